/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The resampler's kernel for any step. */
#define VEC_WIDE
#include "dsp/resample_batches.h"

/* The products of up to a vector of taps, of which `left` remain. */
VEC_INLINE vi32 dot(const int16_t *samples, const int16_t *row, G_GNUC_UNUSED int left)
{
#if VEC_BYTES == 64
    if (left < VEC_LANES_16)
        return (vi32)_mm512_zextsi256_si512(
            _mm256_madd_epi16(_mm256_loadu_si256((const __m256i *)samples),
                              _mm256_loadu_si256((const __m256i *)row)));
#endif
    return vi16_dot_pairs(vi16_load(samples), vi16_load(row));
}

/* Outputs are summed four at a time, so that those sums need not wait for the loads of the rest. */
VEC_INLINE vi32 filter_lanes(Walk *walk, Shape shape)
{
    vi32 fours[VEC_LANES_32 / 4];
    UNROLL
    for (int group = 0; group < VEC_LANES_32 / 4; group++) {
        vi32 sums[4];
        UNROLL
        for (int i = 0; i < 4; i++, walk_on(walk)) {
            const int16_t *samples = samples_at(walk), *row = row_at(walk, shape);
            sums[i] = dot(samples, row, shape.taps);
            for (int k = VEC_LANES_16; k < shape.taps; k += VEC_LANES_16)
                sums[i] += dot(samples + k, row + k, shape.taps - k);
        }
        fours[group] = (vi32)vi16_in_register((vi16)vi32_sum_fours(sums));
    }
    return vi32_sum_parts(fours);
}

static __attribute__((noinline)) void resample_any(int16_t *out, int count, const int16_t *in,
                                                   const SdtvFilterBank *bank,
                                                   const SdtvResampleSpan *span)
{
    const Shape shape = {.taps = bank->taps, .row_multiple = 2 * bank->taps};
    resample_batches(out, count, in, bank, *span, shape, filter_lanes);
}

static void resample(int16_t *out, int count, const int16_t *in, const SdtvFilterBank *bank,
                     const SdtvResampleSpan *span)
{
    static const Shape of_16 = {.taps = 16, .row_bits = 5, .row_multiple = 1};
    static const Shape of_32 = {.taps = 32, .row_bits = 6, .row_multiple = 1};
    if (bank->taps == of_16.taps)
        resample_batches(out, count, in, bank, *span, of_16, filter_lanes);
    else if (bank->taps == of_32.taps)
        resample_batches(out, count, in, bank, *span, of_32, filter_lanes);
    else
        resample_any(out, count, in, bank, span);
}

void VEC_NAME(sdtv_resample_kernels)(SdtvGenlockKernels *kernels)
{
    kernels->resample = resample;
}
