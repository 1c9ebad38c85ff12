/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "containers.h"

#include <FLAC/stream_encoder.h>
#include <sys/mman.h>
#include <unistd.h>

gint32 container_sample(gint64 index, int bits)
{
    guint32 noise = (guint32)index * 2654435761u;
    noise = (noise ^ noise >> 15) * 2246822519u;
    return (gint32)(((guint32)index << 20) + (noise >> 3)) >> (32 - bits);
}

static FLAC__StreamEncoderWriteStatus append(const FLAC__StreamEncoder *encoder,
                                             const FLAC__byte *data, size_t size, uint32_t samples,
                                             uint32_t frame, void *bytes)
{
    g_byte_array_append(bytes, data, (guint)size);
    return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
}

GByteArray *container_flac(bool ogg, int bits, int block_size, int n_samples,
                           guint64 stated_samples)
{
    GByteArray *bytes = g_byte_array_new();
    FLAC__StreamEncoder *encoder = FLAC__stream_encoder_new();
    FLAC__stream_encoder_set_compression_level(encoder, 0);
    FLAC__stream_encoder_set_channels(encoder, 1);
    FLAC__stream_encoder_set_bits_per_sample(encoder, bits);
    FLAC__stream_encoder_set_sample_rate(encoder, 28636);
    FLAC__stream_encoder_set_streamable_subset(encoder, false);
    FLAC__stream_encoder_set_blocksize(encoder, block_size);
    FLAC__stream_encoder_set_total_samples_estimate(encoder, stated_samples);
    const FLAC__StreamEncoderInitStatus status =
        ogg ? FLAC__stream_encoder_init_ogg_stream(encoder, NULL, append, NULL, NULL, NULL, bytes)
            : FLAC__stream_encoder_init_stream(encoder, append, NULL, NULL, NULL, bytes);
    g_assert_cmpint(status, ==, FLAC__STREAM_ENCODER_INIT_STATUS_OK);

    g_autofree gint32 *samples = g_new(gint32, n_samples);
    for (int i = 0; i < n_samples; i++)
        samples[i] = container_sample(i, bits);
    g_assert_true(FLAC__stream_encoder_process_interleaved(encoder, samples, n_samples));
    FLAC__stream_encoder_finish(encoder);
    FLAC__stream_encoder_delete(encoder);
    return bytes;
}

GByteArray *container_wav(int bits, int n_samples, guint32 stated_bytes)
{
    guint8 header[] =
        "RIFF....WAVEnote\1\0\0\0x\0fmt \20\0\0\0\1\0\1\0\0\x5a\x62\2........data....";
    GST_WRITE_UINT16_LE(header + 42, bits / 8);
    GST_WRITE_UINT32_LE(header + 50, stated_bytes);
    GByteArray *bytes = g_byte_array_append(g_byte_array_new(), header, sizeof header - 1);
    for (int i = 0; i < n_samples; i++) {
        const gint32 sample = GINT32_TO_LE(container_sample(i, bits));
        g_byte_array_append(bytes, (const guint8 *)&sample, bits / 8);
    }
    return bytes;
}

File *container_file(const guint8 *data, size_t size)
{
    const int fd = memfd_create("container", 0);
    g_assert_cmpint(write(fd, data, size), ==, size);
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", fd);
    File *file = file_open(path, NULL);
    close(fd);
    if (file)
        file->name = "the file";
    return file;
}
