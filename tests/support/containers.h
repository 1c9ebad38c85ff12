/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures in containers, written by libFLAC and libsndfile, for element tests and fuzz seeds. */
#pragma once

#include <FLAC/stream_encoder.h>
#include <glib.h>
#include <sndfile.h>
#include <stdbool.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct {
    bool ogg;
    int bits, block_size, level, channels, rate_hz, serial;
    guint64 stated_samples;
} FlacParams;

/* Noise on a ramp: no run of it repeats. */
static inline gint32 container_sample(gint64 index, int bits)
{
    guint32 noise = (guint32)index * 2654435761u;
    noise = (noise ^ noise >> 15) * 2246822519u;
    return (gint32)(((guint32)index << 20) + (noise >> 3)) >> (32 - bits);
}

static inline FLAC__StreamEncoderWriteStatus container_append(const FLAC__StreamEncoder *encoder,
                                                              const FLAC__byte *data, size_t size,
                                                              uint32_t samples, uint32_t frame,
                                                              void *bytes)
{
    g_byte_array_append(bytes, data, (guint)size);
    return FLAC__STREAM_ENCODER_WRITE_STATUS_OK;
}

/* Of `samples`, or if that is NULL of container_sample() from `first` on. */
static inline GByteArray *container_flac(const FlacParams *params, const gint32 *samples,
                                         gint64 first, int n_samples)
{
    const int channels = MAX(params->channels, 1);
    GByteArray *bytes = g_byte_array_new();
    FLAC__StreamEncoder *encoder = FLAC__stream_encoder_new();
    FLAC__stream_encoder_set_compression_level(encoder, params->level);
    FLAC__stream_encoder_set_channels(encoder, channels);
    FLAC__stream_encoder_set_bits_per_sample(encoder, params->bits);
    FLAC__stream_encoder_set_sample_rate(encoder, params->rate_hz ? params->rate_hz : 10000);
    FLAC__stream_encoder_set_streamable_subset(encoder, false);
    FLAC__stream_encoder_set_blocksize(encoder, params->block_size);
    FLAC__stream_encoder_set_ogg_serial_number(encoder, params->serial);
    FLAC__stream_encoder_set_total_samples_estimate(encoder, params->stated_samples);
    const FLAC__StreamEncoderInitStatus status =
        params->ogg
            ? FLAC__stream_encoder_init_ogg_stream(encoder, NULL, container_append, NULL, NULL,
                                                   NULL, bytes)
            : FLAC__stream_encoder_init_stream(encoder, container_append, NULL, NULL, NULL, bytes);
    g_assert_cmpint(status, ==, FLAC__STREAM_ENCODER_INIT_STATUS_OK);

    g_autofree gint32 *made = samples ? NULL : g_new(gint32, (gsize)n_samples * channels);
    for (int i = 0; made && i < n_samples * channels; i++)
        made[i] = container_sample(first + i, params->bits);
    g_assert_true(
        FLAC__stream_encoder_process_interleaved(encoder, made ? made : samples, n_samples));
    FLAC__stream_encoder_finish(encoder);
    FLAC__stream_encoder_delete(encoder);
    return bytes;
}

/* `format` is libsndfile's. The samples are interleaved, and at the top of their 32 bits. */
static inline GByteArray *container_sound_file(int format, int channels, int rate_hz,
                                               const gint32 *samples, int n_samples)
{
    const int fd = memfd_create("sound", 0);
    SF_INFO info = {.samplerate = rate_hz, .channels = channels, .format = format};
    SNDFILE *sound = sf_open_fd(dup(fd), SFM_WRITE, &info, SF_TRUE);
    g_assert_nonnull(sound);
    g_assert_cmpint(sf_writef_int(sound, samples, n_samples), ==, n_samples);
    sf_close(sound);
    GByteArray *bytes = g_byte_array_set_size(g_byte_array_new(), (guint)lseek(fd, 0, SEEK_END));
    g_assert_cmpint(pread(fd, bytes->data, bytes->len, 0), ==, bytes->len);
    close(fd);
    return bytes;
}
