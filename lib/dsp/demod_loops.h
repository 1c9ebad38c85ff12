/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The demodulator's kernels that the compiler vectorises as they stand: both the twins and each CPU
 * level are built from these. */
#pragma once

#include "dsp/demod.h"

#include <math.h>
#include <string.h>

#define PACK_LIMIT 32000.0f

static void to_float(float *restrict out, const void *restrict in, int count,
                     SdtvSampleFormat format)
{
    const uint8_t *bytes = in;
    if (format == SDTV_SAMPLE_F32LE) {
        for (int i = 0; i < count; i++) {
            float value;
            memcpy(&value, bytes + 4 * (size_t)i, sizeof value);
            out[i] = fabsf(value) < SDTV_DEMOD_MOST_INPUT ? value : 0;
        }
    } else if (format == SDTV_SAMPLE_U8 || format == SDTV_SAMPLE_S8) {
        const uint8_t flip = format == SDTV_SAMPLE_U8 ? 0x80 : 0;
        for (int i = 0; i < count; i++)
            out[i] = (float)(int8_t)(bytes[i] ^ flip) * 0x1p-7f;
    } else {
        const uint16_t flip = format == SDTV_SAMPLE_U16LE ? 0x8000 : 0;
        for (int i = 0; i < count; i++) {
            uint16_t value;
            memcpy(&value, bytes + 2 * (size_t)i, sizeof value);
            out[i] = (float)(int16_t)(value ^ flip) * 0x1p-15f;
        }
    }
}

static inline void deal_planes(float *restrict out, ptrdiff_t stride, const float *restrict in,
                               ptrdiff_t n_planes, int count)
{
    for (ptrdiff_t plane = 0; plane < n_planes; plane++)
        for (ptrdiff_t i = 0; i < count; i++)
            out[plane * stride + i] = in[i * n_planes + plane];
}

static void deal(float *out, int stride, const float *in, int n_planes, int count)
{
    if (n_planes == 1)
        deal_planes(out, stride, in, 1, count);
    else if (n_planes == 2)
        deal_planes(out, stride, in, 2, count);
    else if (n_planes == 3)
        deal_planes(out, stride, in, 3, count);
    else if (n_planes == 4)
        deal_planes(out, stride, in, 4, count);
    else
        deal_planes(out, stride, in, n_planes, count);
}

static void mean_of_fours(float *restrict out, const float *restrict in, int count)
{
    for (ptrdiff_t i = 0; i < count; i++)
        out[i] = ((in[4 * i] + in[4 * i + 1]) + (in[4 * i + 2] + in[4 * i + 3])) / 4;
}

static void soften(float *restrict detail, const float *restrict in, int count, float share,
                   float knee)
{
    for (int i = 0; i < count; i++)
        detail[i] = in[i] - share * knee * detail[i] / (knee + fabsf(detail[i]));
}
