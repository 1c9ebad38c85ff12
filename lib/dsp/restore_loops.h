/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels that compilers vectorise well as they stand. restore_c.c and restore_vec.c both build
 * them. */
#pragma once

#include "dsp/dsp.h"

#include <stdlib.h>
#include <string.h>

#define SHIFT_TAPS 6
#define SHIFT_BITS 7

/* Lanczos, three lobes, for each eighth of a sample. Tap 2 is the sample itself. */
static const int16_t shift_taps[8][SHIFT_TAPS] = {
    {0, 0, 128, 0, 0, 0},     {2, -11, 125, 15, -4, 1}, {4, -17, 114, 35, -9, 1},
    {4, -19, 99, 56, -14, 2}, {3, -17, 78, 78, -17, 3}, {2, -14, 56, 99, -19, 4},
    {1, -9, 35, 114, -17, 4}, {1, -4, 15, 125, -11, 2},
};

/* A still scene is believed unless the moving account is better by this much: 2 codes of 8 bits. */
#define STILL_ADVANTAGE 128

static inline int least(int a, int b)
{
    return a < b ? a : b;
}

static inline int most(int a, int b)
{
    return a > b ? a : b;
}

static void narrow_row(uint8_t *restrict out, const int16_t *restrict in, int count)
{
    for (int x = 0; x < count; x++)
        out[x] = (uint8_t)most(0, least(in[x] >> (SDTV_ROW_SHIFT + 2), UINT8_MAX));
}

static void halve_rows(uint8_t *restrict out, const uint8_t *upper, const uint8_t *lower, int count)
{
    for (int x = 0; x < count; x++) {
        const int left = (upper[2 * x] + lower[2 * x] + 1) >> 1;
        const int right = (upper[2 * x + 1] + lower[2 * x + 1] + 1) >> 1;
        out[x] = (uint8_t)((left + right + 1) >> 1);
    }
}

/* Blocks are gathered into one run first, which makes one long loop of eight short ones. */
#define BLOCK_AREA (SDTV_BLOCK_WIDTH * SDTV_BLOCK_ROWS)

static inline void gather(uint8_t *restrict run, const uint8_t *block, ptrdiff_t stride)
{
    for (int y = 0; y < SDTV_BLOCK_ROWS; y++)
        memcpy(run + y * SDTV_BLOCK_WIDTH, block + y * stride, SDTV_BLOCK_WIDTH);
}

static SdtvLean block_lean(const uint8_t *block, const uint8_t *before, const uint8_t *after,
                           ptrdiff_t stride)
{
    uint8_t own[2][BLOCK_AREA], early[3][BLOCK_AREA], late[3][BLOCK_AREA];
    for (int i = 0; i < 3; i++) {
        gather(early[i], before + (i - 1) * stride, stride);
        gather(late[i], after + (i - 1) * stride, stride);
    }
    gather(own[0], block, stride);
    gather(own[1], block + stride, stride);
    int32_t change = 0, lean = 0;
    for (int i = 0; i < BLOCK_AREA; i++) {
        /* 1 6 1 blurs as much as the mean of two rows does. */
        const int16_t a = (int16_t)((early[0][i] + 6 * early[1][i] + early[2][i]) >> 1);
        const int16_t b = (int16_t)((late[0][i] + 6 * late[1][i] + late[2][i]) >> 1);
        const int16_t step = (int16_t)(b - a);
        change += step * step;
        lean += step * (int16_t)(4 * (own[0][i] + own[1][i]) - a - b);
    }
    return (SdtvLean){change / 16, lean / 16};
}

static void excess_row(int16_t *restrict out, const int16_t *in, const int16_t *a, const int16_t *b,
                       int count)
{
    for (int x = 0; x < count; x++) {
        const int16_t low = MIN(a[x], b[x]), high = MAX(a[x], b[x]);
        const int16_t raised = MAX(in[x], low);
        out[x] = (int16_t)(in[x] - MIN(raised, high));
    }
}

static inline void deal_out(float *restrict a, float *restrict b, float *restrict c,
                            float *restrict d, const int16_t *restrict in, ptrdiff_t count)
{
    for (ptrdiff_t i = 0; i < count; i++) {
        a[i] = in[4 * i];
        b[i] = in[4 * i + 1];
        c[i] = in[4 * i + 2];
        d[i] = in[4 * i + 3];
    }
}

static void split_row(float *out, ptrdiff_t pitch, const int16_t *in, int count)
{
    deal_out(out, out + pitch, out + 2 * pitch, out + 3 * pitch, in, count);
}

static void join_row(int16_t *restrict out, const float *restrict in, ptrdiff_t pitch, int count)
{
    for (ptrdiff_t i = 0; i < count; i++)
        for (int k = 0; k < SDTV_TILE_STEP; k++)
            out[SDTV_TILE_STEP * i + k] = (int16_t)(int32_t)(in[k * pitch + i] + 0.5f);
}
