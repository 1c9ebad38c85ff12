/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scaler's horizontal pass. */
#define VEC_WIDE
#include "dsp/keep_order.h"

#include "dsp/dsp.h"
#include "dsp/vec.h"

#define LANES VEC_LANES_16
#define ROWS SDTV_ROWS_AT_ONCE
#define ROUNDING (1 << (SDTV_TAP_SHIFT - 1))

typedef struct {
    int16_t *out[ROWS];
    const int16_t *in[ROWS];
} Rows;

#if VEC_BYTES == 64
#define MAX_SHORT_TAPS 32
#define EVEN_LANES 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30
#define ODD_LANES 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31

/* Short filters run across the lanes, and a step takes a pair of taps in each. Sixteen outputs of
 * 32 taps lie too far apart for two registers, so there a vector has eight, with two lanes each. */
VEC_INLINE int lanes_an_output(int n_taps)
{
    return n_taps == 32 ? 2 : 1;
}

/* A word's place is the sample, after its vector's first, that it takes in the first step. */
static void arrange(const SdtvRowTaps *taps)
{
    const int n_taps = taps->n_taps, step_taps = 2 * lanes_an_output(n_taps),
              outputs = LANES / step_taps;
    for (int x = 0; x < taps->count && n_taps <= MAX_SHORT_TAPS; x += outputs) {
        int16_t block[8 * MAX_SHORT_TAPS], *weights = taps->weights + x * n_taps;
        memcpy(block, weights, (size_t)(outputs * n_taps) * sizeof(int16_t));
        for (int i = 0; i < outputs; i++) {
            for (int k = 0; k < n_taps; k++)
                weights[k / step_taps * LANES + i * step_taps + k % step_taps] =
                    block[i * n_taps + k];
            for (int k = 0; k < step_taps; k++)
                taps->places[(x + i) * step_taps + k] =
                    (int16_t)(taps->starts[x + i] - taps->starts[x] + k);
        }
    }
}

/* All that 16 taps need is in two registers, from which each step picks its samples. */
VEC_INLINE void sum_steps(vi32 sums[ROWS], const Rows *rows, const SdtvRowTaps *taps, int x,
                          int n_taps)
{
    const int step_taps = 2 * lanes_an_output(n_taps), start = taps->starts[x];
    const vi16 firsts = vi16_load(taps->places + x * step_taps);
    vnative lows[ROWS], highs[ROWS];
    for (int row = 0; row < ROWS; row++)
        sums[row] = vi32_splat(ROUNDING / lanes_an_output(n_taps));
#pragma GCC unroll 8
    for (int k = 0; k < n_taps; k += step_taps) {
        const vnative places = (vnative)(firsts + (int16_t)(k % 16));
        const vi16 weights =
            vi16_in_register(vi16_load(taps->weights + x * n_taps + k / step_taps * LANES));
#pragma GCC unroll 4
        for (int row = 0; row < ROWS; row++) {
            if (k % 16 == 0) {
                const int16_t *in = rows->in[row] + start + k;
                lows[row] = (vnative)vi16_in_register(vi16_load(in));
                highs[row] =
                    n_taps == 8 ? lows[row] : (vnative)vi16_in_register(vi16_load(in + LANES));
            }
            const vnative samples = n_taps == 8
                                        ? _mm512_permutexvar_epi16(places, lows[row])
                                        : _mm512_permutex2var_epi16(lows[row], places, highs[row]);
            sums[row] = vi32_add_dot_pairs(sums[row], (vi16)samples, weights);
        }
    }
}

VEC_INLINE void resample_short(vi32 sums[ROWS], const Rows *rows, const SdtvRowTaps *taps, int x,
                               int n_taps)
{
    sum_steps(sums, rows, taps, x, n_taps);
    if (lanes_an_output(n_taps) == 1)
        return;
    vi32 later[ROWS];
    sum_steps(later, rows, taps, x + 8, n_taps);
    for (int row = 0; row < ROWS; row++)
        sums[row] = __builtin_shufflevector(sums[row], later[row], EVEN_LANES) +
                    __builtin_shufflevector(sums[row], later[row], ODD_LANES);
}
#elif VEC_BYTES == 32
/* Eight taps fill half of a vector, and those of the output that is four later fill the other. */
static void arrange(const SdtvRowTaps *taps)
{
    for (int x = 0; x < taps->count && taps->n_taps == 8; x += 8) {
        int16_t block[8][8], *weights = taps->weights + x * 8;
        memcpy(block, weights, sizeof block);
        for (int i = 0; i < 8; i++)
            memcpy(weights + (i % 4 * 2 + i / 4) * 8, block[i], sizeof block[i]);
    }
}
#endif

/* Four outputs, whose sums are still in parts; or eight, if two share a vector. */
VEC_INLINE void sum_fours(vi32 sums[ROWS], const Rows *rows, const SdtvRowTaps *taps, int x,
                          int n_taps)
{
    const int16_t *weights = taps->weights + x * n_taps;
    size_t starts[8];
    vi16 firsts[4];
    UNROLL
    for (int i = 0; i < 4; i++) {
        starts[i] = (uint32_t)taps->starts[x + i];
        starts[4 + i] = n_taps < LANES ? (uint32_t)taps->starts[x + 4 + i] : 0;
        firsts[i] = vi16_in_register(vi16_load(weights + i * MAX(n_taps, LANES)));
    }
    UNROLL
    for (int row = 0; row < ROWS; row++) {
        const int16_t *in = rows->in[row];
        vi32 products[4];
        UNROLL
        for (int i = 0; i < 4; i++) {
#if VEC_BYTES == 32
            const vi16 samples =
                n_taps < LANES ? (vi16)_mm256_loadu2_m128i((const __m128i *)(in + starts[4 + i]),
                                                           (const __m128i *)(in + starts[i]))
                               : vi16_load(in + starts[i]);
#else
            const vi16 samples = vi16_load(in + starts[i]);
#endif
            products[i] = vi16_dot_pairs(samples, firsts[i]);
        }
        for (int k = LANES; k < n_taps; k += LANES) {
            UNROLL
            for (int i = 0; i < 4; i++)
                products[i] += vi16_dot_pairs(vi16_load(in + starts[i] + k),
                                              vi16_load(weights + i * n_taps + k));
        }
        sums[row] = (vi32)vi16_in_register((vi16)vi32_sum_fours(products));
    }
}

/* A vector of outputs, each summed along the lanes. */
VEC_INLINE void resample_along(vi32 sums[ROWS], const Rows *rows, const SdtvRowTaps *taps, int x,
                               int n_taps)
{
    const int n_parts = n_taps < LANES ? 1 : VEC_LANES_32 / 4;
    vi32 fours[VEC_LANES_32 / 4][ROWS];
    UNROLL
    for (int part = 0; part < n_parts; part++)
        sum_fours(fours[part], rows, taps, x + 4 * part, n_taps);
    UNROLL
    for (int row = 0; row < ROWS; row++) {
        vi32 parts[VEC_LANES_32 / 4];
        UNROLL
        for (int part = 0; part < n_parts; part++)
            parts[part] = fours[part][row];
        sums[row] = (n_taps < LANES ? parts[0] : vi32_sum_parts(parts)) + ROUNDING;
    }
}

VEC_INLINE void resample_vector(vi32 sums[ROWS], const Rows *rows, const SdtvRowTaps *taps, int x,
                                int n_taps)
{
#if VEC_BYTES == 64
    if (n_taps <= MAX_SHORT_TAPS) {
        resample_short(sums, rows, taps, x, n_taps);
        return;
    }
#endif
    resample_along(sums, rows, taps, x, n_taps);
}

/* `taps` is a copy, which the stores cannot alias. */
VEC_INLINE void resample_taps(const Rows *rows, SdtvRowTaps taps, int n_taps)
{
    for (int x = 0; x < taps.count; x += LANES) {
        vi32 low[ROWS], high[ROWS];
        resample_vector(low, rows, &taps, x, n_taps);
        resample_vector(high, rows, &taps, x + VEC_LANES_32, n_taps);
        UNROLL
        for (int row = 0; row < ROWS; row++)
            vi16_store(rows->out[row] + x,
                       vi16_narrow(low[row] >> SDTV_TAP_SHIFT, high[row] >> SDTV_TAP_SHIFT));
    }
}

/* The common lengths get unrolled loops of their own. */
static void resample(int16_t *const out[ROWS], int16_t *const in[ROWS], const SdtvRowTaps *taps)
{
#if VEC_BYTES == 64
    if (taps->n_taps > MAX_SHORT_TAPS && taps->n_taps % LANES) {
        SdtvScanKernels narrower;
        sdtv_scan_across_kernels_avx2(&narrower);
        narrower.resample(out, in, taps);
        return;
    }
#endif
    Rows rows;
    for (int row = 0; row < ROWS; row++) {
        rows.out[row] = out[row];
        rows.in[row] = in[row];
    }
    if (taps->n_taps == 8)
        resample_taps(&rows, *taps, 8);
    else if (taps->n_taps == 16)
        resample_taps(&rows, *taps, 16);
    else if (taps->n_taps == 32)
        resample_taps(&rows, *taps, 32);
    else if (taps->n_taps > 32)
        resample_taps(&rows, *taps, taps->n_taps);
}

void VEC_NAME(sdtv_scan_across_kernels)(SdtvScanKernels *kernels)
{
#if VEC_BYTES > 16
    kernels->arrange = arrange;
#endif
    kernels->resample = resample;
}
