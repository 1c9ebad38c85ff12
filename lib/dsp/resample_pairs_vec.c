/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pair resampler's kernel. AVX2 holds a pair's outputs in the two halves of a vector, so they
 * share each load, and no sum crosses between the halves. */
#include "dsp/resample_batches.h"

#define GROUP SDTV_PAIR_GROUP
#define VECTORS_A_PAIR (2 * GROUP / VEC_LANES_16)

VEC_INLINE vi16 load_group(const int16_t *from)
{
#if VEC_BYTES == 32
    return (vi16)_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)from));
#else
    return vi16_load(from);
#endif
}

VEC_INLINE vi32 filter_lanes(Walk *walk, Shape shape)
{
    vu32 sums[4] = {{0}};
    UNROLL
    for (int first = 0; first < 4; first += VECTORS_A_PAIR, walk_on(walk)) {
        const int16_t *samples = samples_at(walk), *row = row_at(walk, shape);
        UNROLL
        for (int k = 0; k < shape.taps; k += GROUP) {
            const vi16 group = load_group(samples + k);
            UNROLL
            for (int v = 0; v < VECTORS_A_PAIR; v++)
                sums[first + v] += (vu32)vi16_dot_pairs(group, vi16_load(row + 2 * k + v * GROUP));
        }
    }
    const vi32 parts[] = {(vi32)sums[0], (vi32)sums[1], (vi32)sums[2], (vi32)sums[3]};
    return (vi32)vi16_in_register((vi16)vi32_sum_fours(parts));
}

static void resample_pairs(int16_t *out, int count, const int16_t *in, const SdtvFilterBank *bank,
                           const SdtvResampleSpan *span)
{
    static const Shape of_16 = {.taps = 16, .row_bits = 6, .row_multiple = 1, .in_pairs = true};
    static const Shape of_24 = {.taps = 24, .row_bits = 5, .row_multiple = 3, .in_pairs = true};
    static const Shape of_32 = {.taps = 32, .row_bits = 7, .row_multiple = 1, .in_pairs = true};
    if (bank->taps == of_16.taps)
        resample_batches(out, count, in, bank, *span, of_16, filter_lanes);
    else if (bank->taps == of_24.taps)
        resample_batches(out, count, in, bank, *span, of_24, filter_lanes);
    else
        resample_batches(out, count, in, bank, *span, of_32, filter_lanes);
}

void VEC_NAME(sdtv_resample_pair_kernels)(SdtvGenlockKernels *kernels)
{
    kernels->resample_pairs = resample_pairs;
}
