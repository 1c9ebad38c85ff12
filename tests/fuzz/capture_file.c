/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The containers of captures: FLAC, Ogg FLAC, sound files and CSV, from a file and from a pipe. */
#include "capture/container.h"
#include "fuzz/fuzz.h"
#include "support/containers.h"

#include <sndfile.h>

/* A few bytes of FLAC can stand for any amount of silence. */
#define MAX_READS 300

static GstBuffer *read_memory(gpointer bytes, guint64 offset, guint size)
{
    const gsize total = g_bytes_get_size(bytes);
    if (offset >= total)
        return NULL;
    return gst_buffer_new_memdup((const guint8 *)g_bytes_get_data(bytes, NULL) + offset,
                                 MIN(size, total - offset));
}

static void read_on(GstSdtvContainer *container, const GstSdtvFile *file)
{
    for (int i = 0; i < MAX_READS; i++) {
        g_autoptr(GError) error = NULL;
        g_autoptr(GstBuffer) buffer =
            gst_sdtv_container_open(container, &error) ? gst_sdtv_container_read(container) : NULL;
        if (error || (!buffer && container->input.has_ended))
            return;
        if (buffer)
            g_assert_cmpuint(gst_buffer_get_size(buffer), >, 0);
        else
            gst_sdtv_bytes_fill(&container->input, file, 3001);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_setenv("GST_REGISTRY_DISABLE", "yes", FALSE);
    gst_init(NULL, NULL);
    g_autoptr(GBytes) bytes = g_bytes_new_static(data, size);
    const GstSdtvFile file = {read_memory, bytes, size};
    g_autoptr(GstSdtvContainer) pipe = gst_sdtv_container_new(NULL);
    read_on(pipe, &file);

    g_autoptr(GstSdtvContainer) container = gst_sdtv_container_new(&file);
    if (!gst_sdtv_container_open(container, NULL))
        return 0;
    const guint64 length = MAX(container->payload_bytes, 0);
    const guint64 offsets[] = {length / 2 | 1, 0, length + 1};
    for (size_t i = 0; i < G_N_ELEMENTS(offsets); i++) {
        gst_sdtv_container_restart(container, gst_sdtv_container_locate(container, offsets[i]));
        read_on(container, &file);
    }
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    for (int i = 0; i < 6; i++) {
        const FlacParams params = {i % 2, 8 + i / 2 * 8, 192, i + 3, 1 + i % 3};
        GByteArray *flac = container_flac(&params, NULL, 0, 700);
        g_autoptr(GByteArray) joined = container_flac(&params, NULL, 0, 200);
        g_ptr_array_add(seeds, g_byte_array_free_to_bytes(
                                   g_byte_array_append(flac, joined->data, joined->len)));
    }
    /* Blocks of another format, whose own header is lost. */
    for (int wider_first = 0; wider_first < 2; wider_first++) {
        const FlacParams params[] = {{false, 8, 192, 3, 1}, {false, 24, 192, 3, 2}};
        GByteArray *flac = container_flac(&params[wider_first], NULL, 0, 768);
        g_autoptr(GByteArray) other = container_flac(&params[!wider_first], NULL, 0, 1920);
        g_byte_array_append(flac, other->data + 4, other->len - 4);
        g_ptr_array_add(seeds, g_byte_array_free_to_bytes(flac));
    }
    const int formats[] = {SF_FORMAT_WAV,  SF_FORMAT_RF64, SF_FORMAT_W64,
                           SF_FORMAT_AIFF, SF_FORMAT_CAF,  SF_FORMAT_AU};
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
        g_ptr_array_add(seeds, g_byte_array_free_to_bytes(container_sound_file(
                                   formats[i] | SF_FORMAT_PCM_16, 2, 40000, (gint32[40]){0}, 20)));
    static const char description[] = "{\"global\":{\"core:datatype\":\"ci8\"},\"captures\":[{}]}";
    GByteArray *tar = g_byte_array_new_take(g_malloc0(2048), 2048);
    for (int i = 0; i < 2; i++) {
        g_stpcpy((char *)tar->data + 1024 * i, i ? "a.sigmf-data" : "a.sigmf-meta");
        sprintf((char *)tar->data + 1024 * i + 124, "%zo", strlen(description));
        g_stpcpy((char *)tar->data + 1024 * i + 257, "ustar");
        g_stpcpy((char *)tar->data + 1024 * i + 512, description);
    }
    g_ptr_array_add(seeds, g_byte_array_free_to_bytes(tar));
    GString *table = g_string_new("Time;CH1\n");
    for (int row = 0; row < 1100; row++)
        g_string_append_printf(table, "%d;0,%d\n", row, row % 7);
    g_ptr_array_add(seeds, g_string_free_to_bytes(table));
}
