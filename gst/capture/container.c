/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/container.h"

#include "capture/sniff.h"

/* A header must lie within this many bytes of a pipe's start. */
#define HEAD_BYTES (1 << 20)
#define MAGIC_BYTES 4

static const GstSdtvContainerKind raw_kind = {.read = gst_sdtv_container_read_run};

GstSdtvContainer *gst_sdtv_container_new(const GstSdtvFile *file)
{
    GstSdtvContainer *container = g_new(GstSdtvContainer, 1);
    *container = (GstSdtvContainer){.input.adapter = gst_adapter_new(),
                                    .file = file,
                                    .may_be_text = true,
                                    .payload_bytes = -1,
                                    .faults = g_array_new(FALSE, FALSE, sizeof(GstSdtvFault))};
    sdtv_capture_init(&container->stored);
    return container;
}

void gst_sdtv_container_free(GstSdtvContainer *container)
{
    if (container->reader)
        container->kind->close(container);
    g_object_unref(container->input.adapter);
    g_array_unref(container->faults);
    g_free(container);
}

bool gst_sdtv_is_capture_container(const guint8 *head, size_t size)
{
    return gst_sdtv_flac_kind.sniff(head, size) || gst_sdtv_sound_file_kind.sniff(head, size) ||
           gst_sdtv_sigmf_archive_kind.sniff(head, size);
}

/* Raw samples must not wait for a whole head. */
static bool may_have_header(const GstSdtvContainer *container, const guint8 *head, size_t size)
{
    static const char *const magics[] = {"fLaC", "ID3",  "OggS", "RIFF", "RIFX", "RF64",
                                         "BW64", "riff", "FORM", "caff", ".snd", "dns."};
    for (size_t i = 0; i < G_N_ELEMENTS(magics); i++)
        if (gst_sdtv_has_text(head, size, 0, magics[i]))
            return true;
    return size < MAGIC_BYTES || (container->may_be_text && gst_sdtv_is_text(head, size));
}

void gst_sdtv_container_open_raw(GstSdtvContainer *container)
{
    container->kind = &raw_kind;
    container->key = "raw";
    container->name = "raw samples";
}

static bool open_head(GstSdtvContainer *container, const guint8 *head, size_t size, GError **error)
{
    const GstSdtvContainerKind *const kinds[] = {
        &gst_sdtv_flac_kind, &gst_sdtv_sound_file_kind, &gst_sdtv_sigmf_archive_kind,
        container->may_be_text ? &gst_sdtv_csv_kind : NULL};
    for (size_t i = 0; i < G_N_ELEMENTS(kinds) && kinds[i]; i++) {
        if (!kinds[i]->sniff(head, size))
            continue;
        container->kind = kinds[i];
        container->stored.first_byte = 0;
        if (kinds[i]->open(container, head, size, error))
            return true;
        if (container->reader)
            kinds[i]->close(container);
        container->kind = container->reader = NULL;
        return false;
    }
    gst_sdtv_container_open_raw(container);
    return true;
}

bool gst_sdtv_container_open(GstSdtvContainer *container, GError **error)
{
    GstSdtvBytes *input = &container->input;
    if (container->kind)
        return true;
    while (container->file && !input->has_ended && gst_sdtv_bytes_held(input) < HEAD_BYTES)
        gst_sdtv_bytes_fill(input, container->file, HEAD_BYTES);
    const size_t size = MIN(gst_sdtv_bytes_held(input), HEAD_BYTES);
    if (input->offset > 0 || (size == 0 && input->has_ended)) {
        gst_sdtv_container_open_raw(container);
        return true;
    }
    guint8 start[256];
    if (size > 0)
        gst_adapter_copy(input->adapter, start, 0, MIN(size, sizeof start));
    if (size < HEAD_BYTES && !input->has_ended &&
        may_have_header(container, start, MIN(size, sizeof start)))
        return false;
    const bool opened = open_head(container, gst_adapter_map(input->adapter, size), size, error);
    gst_adapter_unmap(input->adapter);
    return opened;
}

GstBuffer *gst_sdtv_container_read(GstSdtvContainer *container)
{
    GstBuffer *buffer = container->kind->read(container);
    if (buffer) {
        GST_BUFFER_OFFSET(buffer) = container->position;
        container->position += gst_buffer_get_size(buffer);
    }
    return buffer;
}

guint64 gst_sdtv_container_locate(GstSdtvContainer *container, guint64 offset)
{
    return container->kind->locate ? container->kind->locate(container, offset)
                                   : container->payload_start + offset;
}

void gst_sdtv_container_restart(GstSdtvContainer *container, guint64 byte)
{
    gst_sdtv_bytes_move(&container->input, byte);
    if (container->kind && container->kind->restart)
        container->kind->restart(container);
}
