/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

#include <string.h>

static int scaled(int value, int fraction)
{
    return (value * fraction + (1 << 14)) >> 15;
}

static void mix(int16_t *out, const int16_t *first, const int16_t *second, SdtvMix weights,
                int count)
{
    for (int i = 0; i < count; i++)
        out[i] = (int16_t)(scaled(2 * (first[i] - SDTV_ROW_NO_CHROMA), weights.first) +
                           scaled(2 * (second[i] - SDTV_ROW_NO_CHROMA), weights.second) +
                           weights.offset);
}

static int16_t sum_pairs(const int16_t *left, const int16_t *right,
                         const SdtvSymmetricFilter *shape)
{
    int sum = 0;
    for (int k = 0; k < shape->pairs; k++)
        sum += scaled(left[-k] + right[k], shape->taps[k]);
    return (int16_t)sum;
}

static void filter(int16_t *out, const int16_t *in, const SdtvSymmetricFilter *shape, int count)
{
    for (int i = 0; i < count; i++)
        out[i] = sum_pairs(in + i, in + i, shape);
}

static void double_rate(int16_t *out, const int16_t *in, const SdtvSymmetricFilter *shape,
                        int count)
{
    for (int i = 0; i < count; i++) {
        out[2 * i] = in[i];
        out[2 * i + 1] = sum_pairs(in + i, in + i + 1, shape);
    }
}

static void modulate(int16_t *line, const int16_t *in, const int16_t *envelope, int count)
{
    for (int i = 0; i < count; i++) {
        const int sum = line[i] + scaled(in[i], envelope[i]);
        line[i] = (int16_t)CLAMP(sum, INT16_MIN, INT16_MAX);
    }
}

/* The level as an unsigned 14-bit code. */
static int dac_code(int level)
{
    return CLAMP(level + SDTV_ENCODE_HALF_SPAN - SDTV_ENCODE_BLANKING_TO_MIDDLE, 0,
                 2 * SDTV_ENCODE_HALF_SPAN - 1);
}

static void store(void *out, const int16_t *in, SdtvSampleFormat format, int count)
{
    uint8_t *bytes = out;
    const int sign = format == SDTV_SAMPLE_S8 || format == SDTV_SAMPLE_S16LE ? 0x80 : 0;
    for (int i = 0; i < count; i++) {
        if (format == SDTV_SAMPLE_F32LE) {
            const float volts = (float)in[i] * (1.0f / SDTV_ENCODE_VOLT);
            memcpy(bytes + 4 * i, &volts, sizeof volts);
        } else if (format == SDTV_SAMPLE_U8 || format == SDTV_SAMPLE_S8) {
            bytes[i] = (uint8_t)(dac_code(in[i] + 32) >> 6 ^ sign);
        } else {
            bytes[2 * i] = (uint8_t)(dac_code(in[i]) << 2);
            bytes[2 * i + 1] = (uint8_t)(dac_code(in[i]) >> 6 ^ sign);
        }
    }
}

void sdtv_encode_kernels_c(SdtvEncodeKernels *kernels)
{
    *kernels = (SdtvEncodeKernels){mix, filter, double_rate, modulate, store};
}
