/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pair resampler's kernels. AVX2 holds a pair's outputs in the two halves of a vector, so they
 * share each load, and no sum crosses between the halves. */
#include "dsp/dsp.h"
#include "dsp/vec.h"

#define GROUP SDTV_PAIR_GROUP
#define BATCH VEC_LANES_16
#define PREFETCH_BYTES 1024

typedef struct {
    const int16_t *in;
    const char *coefficients;
    uint64_t pair_step;
    unsigned whole_shift, row_shift;
    uint32_t within_row;
} Walk;

/* A row's bytes are a power of two, or three times one. */
VEC_INLINE int row_multiple(int window)
{
    return window % 3 ? 1 : 3;
}

VEC_INLINE vi16 load_group(const int16_t *from)
{
#if VEC_BYTES == 32
    return (vi16)_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)from));
#else
    return vi16_load(from);
#endif
}

/* The outputs come in the order of `lane_order`. */
VEC_INLINE vi32 filter_lanes(const Walk *walk, uint64_t *position, int window)
{
    enum {
        VECTORS_A_PAIR = 2 * GROUP / VEC_LANES_16
    };
    vi32 sums[4] = {{0}};
    UNROLL
    for (int first = 0; first < 4; first += VECTORS_A_PAIR, *position += walk->pair_step) {
        const int16_t *samples = walk->in + (*position >> walk->whole_shift);
        const size_t row = (uint32_t)*position >> walk->row_shift & ~walk->within_row;
        const int16_t *taps =
            (const int16_t *)(walk->coefficients + row * (size_t)row_multiple(window));
        UNROLL
        for (int k = 0; k < window; k += GROUP) {
            const vi16 group = load_group(samples + k);
            UNROLL
            for (int v = 0; v < VECTORS_A_PAIR; v++)
                sums[first + v] =
                    (vi32)((vu32)sums[first + v] +
                           (vu32)vi16_dot_pairs(group, vi16_load(taps + 2 * k + v * GROUP)));
        }
    }
    return (vi32)vi16_in_register((vi16)vi32_sum_fours(sums));
}

#if VEC_BYTES == 32
static const vf32 lane_order = {0, 2, 4, 6, 1, 3, 5, 7};

VEC_INLINE vi16 narrow_in_order(vi32 low, vi32 high)
{
    const vi16 both = vi16_narrow(low, high);
    return __builtin_shufflevector(both, both, 0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11,
                                   15);
}
#else
static const vf32 lane_order = {0, 1, 2, 3};
#define narrow_in_order vi16_narrow
#endif

VEC_INLINE void store_batch(int16_t *out, const vi32 sums[2], vf32 gain, vf32 offsets, vf32 rise)
{
    vi16_store(
        out, narrow_in_order(vi32_round(vf32_madd(vf32_from_i32(sums[0]), gain, offsets)),
                             vi32_round(vf32_madd(vf32_from_i32(sums[1]), gain, offsets + rise))));
}

/* A batch is scaled and stored after the next is summed, since it would otherwise hold that up. */
VEC_INLINE void resample_window(int16_t *out, int count, const int16_t *in,
                                const SdtvFilterBank *bank, SdtvResampleSpan span, int window)
{
    const int row_bits = __builtin_ctz(4 * (unsigned)window);
    Walk walk = {in,
                 (const char *)bank->coefficients,
                 2 * span.step,
                 32,
                 (unsigned)(32 - bank->phase_bits - row_bits),
                 (1U << row_bits) - 1};
#ifdef __BMI2__
    /* With variables for operands, shifting and masking need no copy first. */
    __asm__("" : "+r"(walk.whole_shift), "+r"(walk.within_row));
#endif
    const vf32 gain = vf32_splat(span.gain / SDTV_PAIR_UNITY), tilt = vf32_splat(span.tilt);
    const vf32 offset = vf32_splat(span.offset), rise = tilt * VEC_LANES_32;
    uint64_t position = span.position;
    vf32 indices = lane_order;
    vi32 waiting[2], sums[2];
    UNROLL
    for (int v = 0; v < 2; v++)
        waiting[v] = filter_lanes(&walk, &position, window);
    int16_t *to = out, *const last = out + count - BATCH;
    for (; to + BATCH <= last; to += BATCH, indices += BATCH) {
        /* Overlapping loads hide the stream from the CPU's own prefetcher. */
        if (window > 2 * GROUP)
            sdtv_prefetch_run(in + (position >> 32), PREFETCH_BYTES, 2 * SDTV_CACHE_LINE_BYTES);
        sdtv_prefetch(to, PREFETCH_BYTES);
        UNROLL
        for (int v = 0; v < 2; v++)
            sums[v] = filter_lanes(&walk, &position, window);
        store_batch(to, waiting, gain, vf32_madd(indices, tilt, offset), rise);
        memcpy(waiting, sums, sizeof waiting);
    }
    store_batch(to, waiting, gain, vf32_madd(indices, tilt, offset), rise);
    if (to < last) {
        position = span.position + (uint64_t)(last - out) * span.step;
        UNROLL
        for (int v = 0; v < 2; v++)
            sums[v] = filter_lanes(&walk, &position, window);
        store_batch(last, sums, gain, vf32_madd(lane_order + (float)(last - out), tilt, offset),
                    rise);
    }
}

static void resample_pairs(int16_t *out, int count, const int16_t *in, const SdtvFilterBank *bank,
                           const SdtvResampleSpan *span)
{
    if (bank->taps == 2 * GROUP)
        resample_window(out, count, in, bank, *span, 2 * GROUP);
    else if (bank->taps == 3 * GROUP)
        resample_window(out, count, in, bank, *span, 3 * GROUP);
    else
        resample_window(out, count, in, bank, *span, SDTV_PAIR_MAX_WINDOW);
}

VEC_INLINE void halve_batch(int16_t *out, const int16_t *in, const vi16 *taps, vi32 start,
                            vi32 shift)
{
    vi32 sums[2] = {start, start};
    UNROLL
    for (int i = 0; i < SDTV_HALVER_TAPS; i++)
        sums[i % 2] = vi32_add_dot_pairs(
            sums[i % 2], vi16_load(in + i % 2 * VEC_LANES_16 + i / 2 * 2), taps[i / 2]);
#ifdef __AVX2__
    vi16_store(out, vi16_narrow(sums[0] >> shift, sums[1] >> shift));
#else
    vi16_store(out, vi16_narrow(sums[0] >> shift[0], sums[1] >> shift[0]));
#endif
}

static void halve(int16_t *out, int count, const int16_t *in, const int16_t taps[SDTV_HALVER_TAPS],
                  SdtvHalverLevels levels)
{
    vi16 pairs[SDTV_HALVER_TAPS / 2];
    for (int i = 0; i < SDTV_HALVER_TAPS / 2; i++)
        pairs[i] = vi16_splat_pair(taps + 2 * i);
    const vi32 start = vi32_splat(sdtv_halver_start(levels));
    const vi32 shift = (vi32)vi16_in_register((vi16)vi32_splat(SDTV_RESAMPLE_BITS - levels.bits));
    for (int i = 0; i < count - BATCH; i += BATCH) {
        sdtv_prefetch(in + 2 * i, 2 * PREFETCH_BYTES);
        halve_batch(out + i, in + 2 * i, pairs, start, shift);
    }
    halve_batch(out + count - BATCH, in + 2 * (count - BATCH), pairs, start, shift);
}

void VEC_NAME(sdtv_resample_pair_kernels)(SdtvGenlockKernels *kernels)
{
    kernels->resample_pairs = resample_pairs;
    kernels->halve = halve;
}
