/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The command's own parsers: WAV, FLAC's framing, and the Matroska header that it rewrites. */
#include "command/matroska.h"
#include "containers.h"
#include "fuzz/fuzz.h"

static void read_here_and_there(Samples *samples)
{
    static guint8 data[5001];
    const gint64 offsets[] = {0, samples->size / 2 | 1, MAX(samples->size - 100, 0), 1};
    for (size_t i = 0; i < G_N_ELEMENTS(offsets); i++)
        g_assert_cmpuint(samples->read(samples, offsets[i], data, sizeof data), <=, sizeof data);
    samples->free(samples);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(File) file = container_file(data, size);
    if (!file)
        return 0;
    Samples *samples = wav_is_wav(file)                            ? wav_open(file, NULL)
                       : flac_is_native(file) || flac_is_ogg(file) ? flac_open(file, NULL)
                                                                   : NULL;
    if (samples)
        read_here_and_there(samples);

    static const GstVideoInfo info = {.width = 720, .height = 576, .par_n = 12, .par_d = 11};
    g_autofree guint8 *header = g_memdup2(data, size);
    matroska_raise_version(header, size);
    matroska_describe_picture(header, size, &info);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    /* A segment, its tracks, one track, and a picture's description with room to spare. */
    static const guint8 matroska[100] = {0x18, 0x53, 0x80, 0x67, 0xff, 0x16, 0x54,
                                         0xae, 0x6b, 0xd4, 0xae, 0xd2, 0xe0, 0xd0};
    g_ptr_array_add(seeds, g_bytes_new_static(matroska, sizeof matroska));
    for (int bits = 8; bits <= 24; bits += 8) {
        g_ptr_array_add(seeds, g_byte_array_free_to_bytes(container_wav(bits, 100, 100)));
        g_ptr_array_add(seeds,
                        g_byte_array_free_to_bytes(container_flac(bits == 16, bits, 192, 1000, 0)));
    }
}
