/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE
#include "dsp/dsp.h"
#include "dsp/vec.h"

/* Outputs made at a time. */
#define BATCH (VEC_BYTES == 16 ? 8 : 16)
#define VECTORS (BATCH / VEC_LANES_32)
#define PREFETCH_BYTES 1024

VEC_INLINE vi32 round_saturated(vf32 values)
{
    return vi32_round(vf32_min(vf32_max(values, vf32_splat(INT16_MIN)), vf32_splat(INT16_MAX)));
}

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

typedef struct {
    const int16_t *in;
    const char *coefficients;
    uint64_t step;
    unsigned whole_shift, row_shift;
    uint32_t within_row;
} Walk;

/* Two shifts an output are all that there is time for, so a row whose size is a power of two is
 * found by masking. */
VEC_INLINE const int16_t *row_at(const Walk *walk, uint64_t position, int taps, bool is_masked)
{
    const uint32_t shifted = (uint32_t)position >> walk->row_shift;
    return (const int16_t *)(walk->coefficients + (is_masked ? shifted & ~walk->within_row
                                                             : shifted * 2 * (size_t)taps));
}

/* Outputs are summed four at a time, so that those sums need not wait for the loads of the rest. */
VEC_INLINE vi32 filter_lanes(const Walk *walk, uint64_t *position, int taps, bool is_masked)
{
    vi32 fours[VEC_LANES_32 / 4];
    UNROLL
    for (int group = 0; group < VEC_LANES_32 / 4; group++) {
        vi32 sums[4];
        UNROLL
        for (int i = 0; i < 4; i++, *position += walk->step) {
            const int16_t *samples = walk->in + (*position >> walk->whole_shift);
            const int16_t *row = row_at(walk, *position, taps, is_masked);
            sums[i] = dot(samples, row, taps);
            for (int k = VEC_LANES_16; k < taps; k += VEC_LANES_16)
                sums[i] += dot(samples + k, row + k, taps - k);
        }
        fours[group] = (vi32)vi16_in_register((vi16)vi32_sum_fours(sums));
    }
    return vi32_sum_parts(fours);
}

VEC_INLINE void sum_batch(vi32 sums[VECTORS], const Walk *walk, uint64_t *position, int taps,
                          bool is_masked)
{
    UNROLL
    for (int v = 0; v < VECTORS; v++)
        sums[v] = filter_lanes(walk, position, taps, is_masked);
}

typedef struct {
    vf32 gain, tilt, offset;
} Scaling;

/* `indices` are those of the batch's first vector of outputs. */
VEC_INLINE void store_batch(int16_t *out, const vi32 sums[VECTORS], vf32 indices, Scaling scaling)
{
    vi32 values[VECTORS];
    UNROLL
    for (int v = 0; v < VECTORS; v++, indices += VEC_LANES_32)
        values[v] = vi32_round(vf32_madd(vf32_from_i32(sums[v]), scaling.gain,
                                         vf32_madd(indices, scaling.tilt, scaling.offset)));
#if VEC_BYTES == 64
    _mm256_storeu_si256((__m256i *)out, _mm512_cvtsepi32_epi16((vnative)values[0]));
#else
    vi16_store(out, vi16_narrow(values[0], values[1]));
#endif
}

/* A batch is scaled and stored after the next is summed, since it would otherwise hold that up. */
VEC_INLINE void resample_taps(int16_t *out, int count, const int16_t *in,
                              const SdtvFilterBank *bank, SdtvResampleSpan span, int taps,
                              bool is_masked)
{
    static const float ramp[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const Scaling scaling = {vf32_splat(span.gain / SDTV_RESAMPLE_UNITY), vf32_splat(span.tilt),
                             vf32_splat(span.offset)};
    const int row_bits = is_masked ? __builtin_ctz(2 * (unsigned)taps) : 0;
    Walk walk = {in,
                 (const char *)bank->coefficients,
                 span.step,
                 32,
                 (unsigned)(32 - bank->phase_bits - row_bits),
                 (1U << row_bits) - 1};
#ifdef __BMI2__
    /* With variables for operands, shifting and masking need no copy first. */
    __asm__("" : "+r"(walk.whole_shift), "+r"(walk.within_row));
#endif
    uint64_t position = span.position;
    vf32 indices = vf32_load(ramp);
    vi32 waiting[VECTORS], sums[VECTORS];
    sum_batch(waiting, &walk, &position, taps, is_masked);
    int16_t *to = out, *const last = out + count - BATCH;
    for (; to + BATCH <= last; to += BATCH, indices += BATCH) {
        /* Overlapping loads hide the stream from the CPU's own prefetcher. */
        sdtv_prefetch_run(in + (position >> 32), PREFETCH_BYTES, 2 * SDTV_CACHE_LINE_BYTES);
        sdtv_prefetch(to, PREFETCH_BYTES);
        sum_batch(sums, &walk, &position, taps, is_masked);
        store_batch(to, waiting, indices, scaling);
        UNROLL
        for (int v = 0; v < VECTORS; v++)
            waiting[v] = sums[v];
    }
    store_batch(to, waiting, indices, scaling);
    if (to < last) {
        position = span.position + (uint64_t)(last - out) * span.step;
        sum_batch(sums, &walk, &position, taps, is_masked);
        store_batch(last, sums, vf32_load(ramp) + (float)(last - out), scaling);
    }
}

static __attribute__((noinline)) void resample_any(int16_t *out, int count, const int16_t *in,
                                                   const SdtvFilterBank *bank,
                                                   const SdtvResampleSpan *span)
{
    resample_taps(out, count, in, bank, *span, bank->taps, false);
}

static void resample(int16_t *out, int count, const int16_t *in, const SdtvFilterBank *bank,
                     const SdtvResampleSpan *span)
{
    if (bank->taps == 16)
        resample_taps(out, count, in, bank, *span, 16, true);
    else if (bank->taps == 32)
        resample_taps(out, count, in, bank, *span, 32, true);
    else
        resample_any(out, count, in, bank, span);
}

/* The compiler vectorises this well, once it knows that the two do not overlap. */
VEC_INLINE void widen_run(int16_t *restrict out, const uint8_t *restrict in, size_t count,
                          uint8_t flip)
{
    const uint16_t top_flip = (uint16_t)(flip << 8);
    for (size_t i = 0; i < count; i++)
        out[i] = (int16_t)(in[i] << 8 ^ top_flip);
}

/* A store that is not aligned costs several. */
VEC_INLINE size_t until_aligned(const int16_t *out, size_t count)
{
    return MIN(-(uintptr_t)out % VEC_BYTES / sizeof *out, count);
}

static void widen(int16_t *out, const uint8_t *in, size_t count, uint8_t flip)
{
    const size_t run = 2 * SDTV_CACHE_LINE_BYTES;
    size_t i = until_aligned(out, count);
    widen_run(out, in, i, flip);
    for (; i + run <= count; i += run) {
        sdtv_prefetch_run(out + i, 4 * PREFETCH_BYTES, 2 * (int)run);
        widen_run(out + i, in + i, run, flip);
    }
    widen_run(out + i, in + i, count - i, flip);
}

static void copy(int16_t *out, const uint8_t *in, size_t count, uint16_t flip)
{
    const size_t run = SDTV_CACHE_LINE_BYTES;
    size_t i = 0;
    for (; i < until_aligned(out, count); i++)
        out[i] = (int16_t)((in[2 * i] | in[2 * i + 1] << 8) ^ flip);
    for (; i + run <= count && G_BYTE_ORDER == G_LITTLE_ENDIAN; i += run) {
        sdtv_prefetch_run(out + i, 4 * PREFETCH_BYTES, 2 * (int)run);
        UNROLL
        for (size_t k = 0; k < run; k += VEC_LANES_16) {
            vu16 words;
            memcpy(&words, in + 2 * (i + k), sizeof words);
            vi16_store(out + i + k, (vi16)(words ^ flip));
        }
    }
    for (; i < count; i++)
        out[i] = (int16_t)((in[2 * i] | in[2 * i + 1] << 8) ^ flip);
}

static void from_float(int16_t *out, const float *in, size_t count, int stride, float centre,
                       float scale)
{
    size_t i = 0;
    for (; stride == 1 && i + VEC_LANES_16 <= count; i += VEC_LANES_16)
        vi16_store(out + i, vi16_narrow(round_saturated((vf32_load(in + i) - centre) * scale),
                                        round_saturated(
                                            (vf32_load(in + i + VEC_LANES_32) - centre) * scale)));
    for (; i < count; i++)
        out[i] = (int16_t)round_saturated(vf32_splat((in[i * (size_t)stride] - centre) * scale))[0];
}

void VEC_NAME(sdtv_genlock_kernels)(SdtvGenlockKernels *kernels)
{
    kernels->resample = resample;
    kernels->widen = widen;
    kernels->copy = copy;
    kernels->from_float = from_float;
    VEC_NAME(sdtv_resample_pair_kernels)(kernels);
}
