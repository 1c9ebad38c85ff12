/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels that compilers vectorise well as they stand. overlay_c.c and overlay_vec.c both build
 * them. */
#pragma once

#include "dsp/dsp.h"

#include <math.h>
#include <string.h>

static inline uint32_t word_at(const uint8_t *words, ptrdiff_t x)
{
    uint32_t word;
    memcpy(&word, words + 4 * x, sizeof word);
    return GUINT32_FROM_LE(word);
}

static bool find_opaque(const uint8_t *pixels, int opacity, int count, int *first, int *end)
{
    const uint32_t mask = 0xffu << 8 * opacity;
    uint32_t any = 0;
    for (int x = 0; x < count; x++)
        any |= word_at(pixels, x);
    if (!(any & mask))
        return false;
    for (*first = 0; !(word_at(pixels, *first) & mask);)
        ++*first;
    for (*end = count; !(word_at(pixels, *end - 1) & mask);)
        --*end;
    return true;
}

static inline void weigh_into(float *restrict opacity, float *restrict luma, float *restrict cb,
                              float *restrict cr, const uint8_t *restrict pixels,
                              const uint8_t *restrict order, int count)
{
    for (int x = 0; x < count; x++) {
        float part[4];
        for (int i = 0; i < 4; i++)
            part[i] = (float)(int)(word_at(pixels, x) >> 8 * order[i] & 0xff) * (1 / 255.0f);
        const float y = 0.299f * part[0] + 0.587f * part[1] + 0.114f * part[2]; /* BT.601 */
        opacity[x] = part[3];
        luma[x] = part[3] * y;
        cb[x] = part[3] * (part[2] - y) * (1 / 1.772f);
        cr[x] = part[3] * (part[0] - y) * (1 / 1.402f);
    }
}

static void weigh_pixels(float *const rows[4], const uint8_t *pixels, const uint8_t order[4],
                         int count)
{
    weigh_into(rows[0], rows[1], rows[2], rows[3], pixels, order, count);
}

/* A Gaussian that loses 3 dB at 1.3 MHz, and 23 dB at NTSC's subcarrier. */
static inline float softened(const float *in)
{
    return in[0] + 0.767f * (in[-1] + in[1]) + 0.346f * (in[-2] + in[2]) +
           0.092f * (in[-3] + in[3]) + 0.014f * (in[-4] + in[4]);
}

static void soften_chroma(float *restrict out, const float *chroma, const float *opacity, int count)
{
    for (int x = 0; x < count; x++)
        out[x] = opacity[x] * softened(chroma + x) / (softened(opacity + x) + 1e-9f);
}

#define FOR_EACH_INTEGER_FORMAT(X)                                                                 \
    X(SDTV_SAMPLE_U8, uint8_t, 0, UINT8_MAX, (uint8_t))                                            \
    X(SDTV_SAMPLE_S8, int8_t, INT8_MIN, INT8_MAX, (int8_t))                                        \
    X(SDTV_SAMPLE_U16LE, uint16_t, 0, UINT16_MAX, GUINT16_FROM_LE)                                 \
    X(SDTV_SAMPLE_S16LE, int16_t, INT16_MIN, INT16_MAX, GINT16_FROM_LE)

#define READ_INTEGERS(name, type, lowest, highest, little_endian)                                  \
    for (ptrdiff_t i = 0; format == name && i < count; i++) {                                      \
        type code;                                                                                 \
        memcpy(&code, in + i * channels * (ptrdiff_t)sizeof code, sizeof code);                    \
        out[i] = little_endian(code);                                                              \
    }

/* The sum with 1.5 * 2^23 has no room for a fraction. */
#define WRITE_INTEGERS(name, type, lowest, highest, little_endian)                                 \
    for (ptrdiff_t i = 0; format == name && i < count; i++) {                                      \
        const int32_t whole = (int32_t)(in[i] + 0x1.8p23f - 0x1.8p23f);                            \
        const int32_t raised = MAX(whole, lowest);                                                 \
        const type code = little_endian((type)MIN(raised, highest));                               \
        memcpy(out + i * channels * (ptrdiff_t)sizeof code, &code, sizeof code);                   \
    }

static inline __attribute__((always_inline)) void read_channel(float *restrict out,
                                                               const uint8_t *restrict in,
                                                               SdtvSampleFormat format,
                                                               int channels, int count)
{
    FOR_EACH_INTEGER_FORMAT(READ_INTEGERS)
    for (ptrdiff_t i = 0; format == SDTV_SAMPLE_F32LE && i < count; i++) {
        const uint32_t bits = word_at(in, i * channels);
        memcpy(&out[i], &bits, sizeof bits);
    }
}

static inline __attribute__((always_inline)) void write_channel(uint8_t *restrict out,
                                                                const float *restrict in,
                                                                SdtvSampleFormat format,
                                                                int channels, int count)
{
    FOR_EACH_INTEGER_FORMAT(WRITE_INTEGERS)
    for (ptrdiff_t i = 0; format == SDTV_SAMPLE_F32LE && i < count; i++) {
        const uint32_t bits = word_at((const uint8_t *)in, i);
        memcpy(out + i * channels * (ptrdiff_t)sizeof bits, &bits, sizeof bits);
    }
}

static void read_samples(float *out, const uint8_t *in, SdtvSampleFormat format, int channels,
                         int count)
{
    if (channels == 1)
        read_channel(out, in, format, 1, count);
    else
        read_channel(out, in, format, channels, count);
}

static void write_samples(uint8_t *out, const float *in, SdtvSampleFormat format, int channels,
                          int count)
{
    if (channels == 1)
        write_channel(out, in, format, 1, count);
    else
        write_channel(out, in, format, channels, count);
}

static inline SdtvOverlayKernels overlay_kernels_with(void (*key)(float *, const SdtvKeyRun *))
{
    return (SdtvOverlayKernels){find_opaque,  weigh_pixels,  soften_chroma,
                                read_samples, write_samples, key};
}
