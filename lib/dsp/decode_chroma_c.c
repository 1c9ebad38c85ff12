/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is done to chroma once it is demodulated. */
#include "dsp/dsp.h"

#include <math.h>

static int detail_of(int before, int centre, int after)
{
    return (centre >> 1) - (before >> 2) - (after >> 2);
}

static void roughness(int16_t *out, const int16_t *in, int distance)
{
    for (int x = 0; x < SDTV_SITES; x++) {
        int sum = 0;
        for (int row = 0; row < SDTV_BAND_ROWS; row++) {
            const int16_t *at = in + row * SDTV_SITE_STRIDE + x;
            sum += MIN(ABS(detail_of(at[-distance], *at, at[distance])), SDTV_MAX_THRESHOLD);
        }
        out[x] = (int16_t)sum;
    }
}

static void core(int16_t *out, const int16_t *const rows[3], int16_t threshold)
{
    for (int x = 0; x < SDTV_SITES; x++) {
        const int detail = detail_of(rows[0][x], rows[1][x], rows[2][x]);
        const int reach = CLAMP((3 * threshold - ABS(detail)) >> 1, 0, threshold);
        out[x] = (int16_t)(rows[1][x] - CLAMP(detail, -reach, reach));
    }
}

static void mix_rows(int16_t *out, const int16_t *const rows[4], const float taps[4])
{
    for (int x = 0; x < SDTV_SITES; x++) {
        float sum = 0;
        for (int i = 0; i < 4; i++)
            sum += taps[i] * (float)rows[i][x];
        out[x] = (int16_t)lrintf(CLAMP(sum, INT16_MIN, INT16_MAX));
    }
}

static void average_rows(int16_t *out, const int16_t *const rows[5])
{
    for (int x = 0; x < SDTV_SITES; x++) {
        const int near = CLAMP(rows[1][x] + rows[3][x], INT16_MIN, INT16_MAX);
        const int far = CLAMP(rows[0][x] + rows[4][x], INT16_MIN, INT16_MAX);
        out[x] = (int16_t)((10 * rows[2][x] + 4 * near - far + 8) >> 4);
    }
}

static void luma_at_sites(int16_t *out, const int16_t *luma)
{
    for (int x = 0; x < SDTV_SITES; x++)
        out[x] = (int16_t)((luma[2 * x - 1] + 2 * luma[2 * x] + luma[2 * x + 1]) >>
                           (2 + SDTV_MATCH_LUMA_SHIFT));
}

static int gradient_at(const int16_t *at, int step)
{
    return (int16_t)(at[step] - at[0]);
}

static int match_block(const int16_t *luma, const int16_t *chroma, int step, int merged)
{
    int sum = 0;
    for (int row = 0; row < SDTV_BAND_ROWS; row += merged) {
        for (int x = 0; x < 2; x++) {
            int of_luma = 0, of_chroma = 0;
            for (int at = row * SDTV_SITE_STRIDE + x, i = 0; i < merged;
                 i++, at += SDTV_SITE_STRIDE) {
                of_luma += gradient_at(luma + at, step);
                of_chroma += gradient_at(chroma + at, step) >> (merged - 1);
            }
            sum += of_luma * of_chroma;
        }
    }
    return ABS(sum);
}

static void match_edges(float *matches, int n_lags, const int16_t *luma, const int16_t *chroma,
                        int lag_step, int gradient_step)
{
    for (int lag = 0; lag < n_lags; lag++)
        for (int x = SDTV_MATCH_FIRST; x < SDTV_MATCH_END; x += 2)
            matches[lag] += (float)match_block(luma + x, chroma + lag * lag_step + x, gradient_step,
                                               lag_step == 1 ? 2 : 1);
}

void sdtv_decode_chroma_kernels_c(SdtvDecodeKernels *kernels)
{
    kernels->roughness = roughness;
    kernels->core = core;
    kernels->mix_rows = mix_rows;
    kernels->average_rows = average_rows;
    kernels->luma_at_sites = luma_at_sites;
    kernels->match_edges = match_edges;
}
