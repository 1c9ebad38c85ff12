/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the vector resamplers share: the walk along the input, and the scaling of their sums. */
#pragma once

#include "dsp/genlock.h"
#include "dsp/vec.h"

/* Outputs made at a time. */
#define BATCH (VEC_BYTES == 16 ? 8 : 16)
#define VECTORS (BATCH / VEC_LANES_32)
#define PREFETCH_BYTES 1024

/* What is a constant in each of the loops. A row of the bank has `row_multiple << row_bits` bytes.
 */
typedef struct {
    int taps, row_bits, row_multiple;
    bool in_pairs;
} Shape;

typedef struct {
    const int16_t *in;
    const char *coefficients;
    uint64_t position, step;
    unsigned whole_shift, row_shift;
    uint32_t within_row;
} Walk;

/* Gives the sums of a vector of outputs, and walks on past them. With AVX2, those of pairs have the
 * earlier outputs in the lower half. */
typedef vi32 (*FilterLanes)(Walk *walk, Shape shape);

VEC_INLINE void walk_on(Walk *walk)
{
    walk->position += walk->step;
    __asm__("" : "+r"(walk->position)); /* or GCC keeps each multiple of the step on the stack */
}

VEC_INLINE const int16_t *samples_at(const Walk *walk)
{
    return walk->in + (walk->position >> walk->whole_shift);
}

/* Two shifts an output are all that there is time for, so a row is found by masking. */
VEC_INLINE const int16_t *row_at(const Walk *walk, Shape shape)
{
    const uint32_t shifted = (uint32_t)walk->position >> walk->row_shift;
    const size_t row = shape.row_bits ? shifted & ~walk->within_row : shifted;
    return (const int16_t *)(walk->coefficients + row * (size_t)shape.row_multiple);
}

VEC_INLINE vf32 lane_indices(Shape shape)
{
    static const float in_turn[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    static const float by_halves[16] = {0, 2, 4, 6, 1, 3, 5, 7};
    return vf32_load(shape.in_pairs && VEC_BYTES == 32 ? by_halves : in_turn);
}

typedef struct {
    vf32 gain, tilt, offset;
} Scaling;

/* `indices` are those of the batch's first vector of outputs. */
VEC_INLINE void store_batch(int16_t *out, const vi32 sums[VECTORS], vf32 indices, Scaling scaling,
                            G_GNUC_UNUSED Shape shape)
{
    vi32 values[VECTORS];
    UNROLL
    for (int v = 0; v < VECTORS; v++, indices += VEC_LANES_32)
        values[v] = vi32_round(vf32_madd(vf32_from_i32(sums[v]), scaling.gain,
                                         vf32_madd(indices, scaling.tilt, scaling.offset)));
#if VEC_BYTES == 64
    _mm256_storeu_si256((__m256i *)out, _mm512_cvtsepi32_epi16((vnative)values[0]));
#else
    vi16 all = vi16_narrow(values[0], values[1]);
#if VEC_BYTES == 32
    if (shape.in_pairs)
        all =
            __builtin_shufflevector(all, all, 0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15);
#endif
    vi16_store(out, all);
#endif
}

VEC_INLINE void sum_batch(vi32 sums[VECTORS], Walk *walk, Shape shape, FilterLanes filter)
{
    UNROLL
    for (int v = 0; v < VECTORS; v++)
        sums[v] = filter(walk, shape);
}

/* A batch is scaled and stored after the next is summed, since it would otherwise hold that up. */
VEC_INLINE void resample_batches(int16_t *out, int count, const int16_t *in,
                                 const SdtvFilterBank *bank, SdtvResampleSpan span, Shape shape,
                                 FilterLanes filter)
{
    const float unity = shape.in_pairs ? SDTV_PAIR_UNITY : SDTV_RESAMPLE_UNITY;
    const Scaling scaling = {vf32_splat(span.gain / unity), vf32_splat(span.tilt),
                             vf32_splat(span.offset)};
    Walk walk = {.in = in,
                 .coefficients = (const char *)bank->coefficients,
                 .position = span.position,
                 .step = span.step << shape.in_pairs,
                 .whole_shift = 32,
                 .row_shift = (unsigned)(32 - bank->phase_bits - shape.row_bits),
                 .within_row = (1U << shape.row_bits) - 1};
#ifdef __BMI2__
    /* With variables for operands, shifting and masking need no copy first. */
    __asm__("" : "+r"(walk.whole_shift), "+r"(walk.within_row));
#endif
    vf32 indices = lane_indices(shape);
    vi32 waiting[VECTORS], sums[VECTORS];
    sum_batch(waiting, &walk, shape, filter);
    int16_t *to = out, *const last = out + count - BATCH;
    for (; to + BATCH <= last; to += BATCH, indices += BATCH) {
        /* Overlapping loads hide the stream from the CPU's own prefetcher. The shortest pairs read
         * only what has just been halved. */
        if (!shape.in_pairs || shape.taps > 2 * SDTV_PAIR_GROUP)
            sdtv_prefetch_run(samples_at(&walk), PREFETCH_BYTES, 2 * SDTV_CACHE_LINE_BYTES);
        sdtv_prefetch(to, PREFETCH_BYTES);
        sum_batch(sums, &walk, shape, filter);
        store_batch(to, waiting, indices, scaling, shape);
        UNROLL
        for (int v = 0; v < VECTORS; v++)
            waiting[v] = sums[v];
    }
    store_batch(to, waiting, indices, scaling, shape);
    if (to < last) {
        walk.position = span.position + (uint64_t)(last - out) * span.step;
        sum_batch(sums, &walk, shape, filter);
        store_batch(last, sums, lane_indices(shape) + (float)(last - out), scaling, shape);
    }
}
