/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE

#include "dsp/decode_samples.h"
#include "dsp/dsp.h"

#define STEP VEC_LANES_16

VEC_INLINE vi16 detail_of(vi16 before, vi16 centre, vi16 after)
{
    return (centre >> 1) - (before >> 2) - (after >> 2);
}

/* The one value that has no opposite is taken for its neighbour. */
VEC_INLINE vi16 size_of(vi16 detail)
{
    return magnitude(vi16_max(detail, vi16_splat(-INT16_MAX)));
}

static void roughness(int16_t *out, const int16_t *in, int distance)
{
    for (int x = 0; x < SDTV_SITES; x += STEP) {
        vi16 sum = {0};
        UNROLL
        for (int row = 0; row < SDTV_BAND_ROWS; row++) {
            const int16_t *at = in + row * SDTV_SITE_STRIDE + x;
            const vi16 detail =
                detail_of(vi16_load(at - distance), vi16_load(at), vi16_load(at + distance));
            sum += vi16_min(size_of(detail), vi16_splat(SDTV_MAX_THRESHOLD));
        }
        vi16_store(out + x, sum);
    }
}

static void core(int16_t *out, const int16_t *const rows[3], int16_t threshold)
{
    const int16_t *before = rows[0], *centres = rows[1], *after = rows[2];
    const vi16 most = vi16_splat(threshold), none = {0};
    for (int x = 0; x < SDTV_SITES; x += STEP) {
        const vi16 centre = vi16_load(centres + x);
        const vi16 detail = detail_of(vi16_load(before + x), centre, vi16_load(after + x));
        const vi16 reach = vi16_min(vi16_max((3 * most - size_of(detail)) >> 1, none), most);
        prefetch_sites(after + x);
        prefetch_sites(out + x);
        vi16_store(out + x, difference(centre, within(detail, none, reach)));
    }
}

static void mix_rows(int16_t *out, const int16_t *const rows[4], const float taps[4])
{
    for (int x = 0; x < SDTV_SITES; x += STEP) {
        vf32 sums[2] = {{0}};
        UNROLL
        for (int i = 0; i < 8; i++)
            sums[i % 2] = vf32_madd(vf32_load_i16(rows[i / 2] + x + i % 2 * VEC_LANES_32),
                                    vf32_splat(taps[i / 2]), sums[i % 2]);
        store_samples(out + x, sums[0], sums[1]);
    }
}

static void average_rows(int16_t *out, const int16_t *const given[5])
{
    const int16_t *const rows[] = {given[0], given[1], given[2], given[3], given[4]};
    const int16_t sixteenth = SDTV_FRACTION_UNITY / 16;
#pragma GCC unroll 2
    for (int x = 0; x < SDTV_SITES; x += STEP) {
        const vi16 near = vi16_add_saturated(vi16_load(rows[1] + x), vi16_load(rows[3] + x));
        const vi16 far = vi16_add_saturated(vi16_load(rows[0] + x), vi16_load(rows[4] + x));
        vi16_store(out + x, vi16_scale(vi16_load(rows[2] + x), vi16_splat(10 * sixteenth)) +
                                vi16_scale(near, vi16_splat(4 * sixteenth)) -
                                vi16_scale(far, vi16_splat(sixteenth)));
    }
}

static void luma_at_sites(int16_t *out, const int16_t *luma)
{
    const vi16 ones = vi16_splat(1);
    for (int x = 0; x < SDTV_SITES; x += STEP) {
        vi32 sums[2];
        UNROLL
        for (int i = 0; i < 2; i++) {
            const int16_t *at = luma + 2 * x + i * STEP;
            prefetch_pixels(at);
            sums[i] = vi16_dot_pairs(vi16_load(at - 1), ones) + vi16_dot_pairs(vi16_load(at), ones);
            sums[i] >>= 2 + SDTV_MATCH_LUMA_SHIFT;
        }
        vi16_store(out + x, vi16_narrow(sums[0], sums[1]));
    }
}

VEC_INLINE vi16 gradient_at(const int16_t *at, int step)
{
    return difference(vi16_load(at + step), vi16_load(at));
}

/* Of one row, or the sum of two rows' after a shift. */
VEC_INLINE vi16 gradients_at(const int16_t *at, int step, int merged, int shift)
{
    return merged == 1 ? gradient_at(at, step)
                       : (gradient_at(at, step) >> shift) +
                             (gradient_at(at + SDTV_SITE_STRIDE, step) >> shift);
}

VEC_INLINE void match_rows(vf32 *totals, int n_lags, const int16_t *luma, const int16_t *chroma,
                           int lag_step, int gradient_step, int merged)
{
    /* Every lag reads the same gradients, so they are made once. */
    _Alignas(64) int16_t gradients[(SDTV_BAND_ROWS + SDTV_MATCH_MAX_LAGS) * SDTV_SITE_STRIDE];
    const int reach = (n_lags - 1) * lag_step, n_rows = SDTV_BAND_ROWS / merged;
    for (int row = 0; row < n_rows + reach / SDTV_SITE_STRIDE; row++) {
        const int16_t *in = chroma + row * merged * SDTV_SITE_STRIDE + SDTV_MATCH_FIRST;
        for (int x = 0; x < SDTV_MATCH_END - SDTV_MATCH_FIRST + reach % SDTV_SITE_STRIDE;
             x += STEP) {
            for (int i = 0; i < merged; i++)
                prefetch_sites(in + (merged - 1 + i) * SDTV_SITE_STRIDE + x);
            vi16_store(gradients + row * SDTV_SITE_STRIDE + x,
                       gradients_at(in + x, gradient_step, merged, 1));
        }
    }
    for (int x = 0; x < SDTV_MATCH_END - SDTV_MATCH_FIRST; x += STEP) {
        vi16 edges[SDTV_BAND_ROWS];
        UNROLL
        for (int row = 0; row < n_rows; row++)
            edges[row] = gradients_at(luma + row * merged * SDTV_SITE_STRIDE + SDTV_MATCH_FIRST + x,
                                      gradient_step, merged, 0);
#pragma GCC unroll 1
        for (int lag = 0; lag < n_lags; lag++) {
            const int16_t *at = gradients + lag * lag_step + x;
            __asm__("" : "+r"(at)); /* or GCC passes rows from lag to lag through the stack */
            vi32 sum = vi16_dot_pairs(edges[0], vi16_load(at));
            UNROLL
            for (int row = 1; row < n_rows; row++)
                sum = vi32_add_dot_pairs(sum, edges[row], vi16_load(at + row * SDTV_SITE_STRIDE));
            totals[lag] += (vf32)((vi32)vf32_from_i32(sum) & INT32_MAX);
        }
    }
}

static void match_edges(float *matches, int n_lags, const int16_t *luma, const int16_t *chroma,
                        int lag_step, int gradient_step)
{
    vf32 totals[SDTV_MATCH_MAX_LAGS] = {0};
    if (lag_step == 1)
        match_rows(totals, n_lags, luma, chroma, 1, gradient_step, 2);
    else
        match_rows(totals, n_lags, luma, chroma, SDTV_SITE_STRIDE, gradient_step, 1);
    for (int lag = 0; lag < n_lags; lag++) {
        float lanes[VEC_LANES_32];
        vf32_store(lanes, totals[lag]);
        for (int half = VEC_LANES_32 / 2; half > 0; half /= 2)
            for (int lane = 0; lane < half; lane++)
                lanes[lane] += lanes[half + lane];
        matches[lag] += lanes[0];
    }
}

void VEC_NAME(sdtv_decode_chroma_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->roughness = roughness;
    kernels->core = core;
    kernels->mix_rows = mix_rows;
    kernels->average_rows = average_rows;
    kernels->luma_at_sites = luma_at_sites;
    kernels->match_edges = match_edges;
}
