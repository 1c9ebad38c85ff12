/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE
#include "dsp/dsp.h"
#include "dsp/vec.h"

/* Outputs made at a time. */
#define BATCH (VEC_BYTES == 16 ? 8 : 16)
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

/* Outputs are summed four at a time, so that those sums need not wait for the loads of the rest. */
VEC_INLINE vf32 filter_lanes(const int16_t *in, const int16_t *coefficients, int taps,
                             int phase_bits, uint64_t *position, uint64_t step)
{
    /* A shift by a variable needs no copy first. */
    unsigned whole_shift = 32;
    __asm__("" : "+r"(whole_shift));
    vi32 fours[VEC_LANES_32 / 4];
#pragma GCC unroll 4
    for (int group = 0; group < VEC_LANES_32 / 4; group++) {
        vi32 sums[4];
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++, *position += step) {
            const int16_t *samples = in + (*position >> (VEC_BYTES > 16 ? whole_shift : 32));
            const int16_t *row =
                coefficients + ((uint32_t)*position >> (32 - phase_bits)) * (size_t)taps;
            sums[i] = dot(samples, row, taps);
            for (int k = VEC_LANES_16; k < taps; k += VEC_LANES_16)
                sums[i] += dot(samples + k, row + k, taps - k);
        }
        fours[group] = (vi32)vi16_in_register((vi16)vi32_sum_fours(sums));
    }
    return vf32_from_i32(vi32_sum_parts(fours));
}

VEC_INLINE void resample_taps(int16_t *out, int count, const int16_t *in,
                              const SdtvFilterBank *bank, const SdtvResampleSpan *span, int taps)
{
    static const float ramp[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const vf32 gain = vf32_splat(span->gain / SDTV_RESAMPLE_UNITY), tilt = vf32_splat(span->tilt);
    const vf32 offset = vf32_splat(span->offset);
    const int16_t *coefficients = bank->coefficients;
    const int phase_bits = bank->phase_bits;
    const uint64_t start = span->position, step = span->step;
    for (int next = 0; next < count; next += BATCH) {
        const int i = MIN(next, count - BATCH);
        uint64_t position = start + (uint64_t)i * step;
        /* Overlapping loads hide the stream from the CPU's own prefetcher. */
        sdtv_prefetch_run(in + (position >> 32), PREFETCH_BYTES, 2 * SDTV_CACHE_LINE_BYTES);
        sdtv_prefetch(out + i, PREFETCH_BYTES);
        vf32 level = vf32_madd(vf32_load(ramp) + (float)i, tilt, offset);
        vi32 halves[2];
#pragma GCC unroll 2
        for (int half = 0; half < BATCH / VEC_LANES_32; half++) {
            halves[half] = vi32_round(vf32_madd(
                filter_lanes(in, coefficients, taps, phase_bits, &position, step), gain, level));
            level += tilt * VEC_LANES_32;
        }
#if VEC_BYTES == 64
        _mm256_storeu_si256((__m256i *)(out + i), _mm512_cvtsepi32_epi16((vnative)halves[0]));
#else
        vi16_store(out + i, vi16_narrow(halves[0], halves[1]));
#endif
    }
}

static __attribute__((noinline)) void resample_any(int16_t *out, int count, const int16_t *in,
                                                   const SdtvFilterBank *bank,
                                                   const SdtvResampleSpan *span)
{
    resample_taps(out, count, in, bank, span, bank->taps);
}

static void resample(int16_t *out, int count, const int16_t *in, const SdtvFilterBank *bank,
                     const SdtvResampleSpan *span)
{
    if (bank->taps == 16)
        resample_taps(out, count, in, bank, span, 16);
    else if (bank->taps == 32)
        resample_taps(out, count, in, bank, span, 32);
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

static void widen(int16_t *out, const uint8_t *in, size_t count, uint8_t flip)
{
    const size_t run = 2 * SDTV_CACHE_LINE_BYTES;
    size_t i = 0;
    for (; i + run <= count; i += run) {
        sdtv_prefetch_run(out + i, 4 * PREFETCH_BYTES, 2 * (int)run);
        widen_run(out + i, in + i, run, flip);
    }
    widen_run(out + i, in + i, count - i, flip);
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
    kernels->from_float = from_float;
}
