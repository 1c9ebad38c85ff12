/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The digitizer's conversions to 16 bits. */
#define VEC_WIDE
#include "dsp/dsp.h"
#include "dsp/vec.h"

#define PREFETCH_BYTES 1024

VEC_INLINE vi32 round_saturated(vf32 values)
{
    return vi32_round(vf32_min(vf32_max(values, vf32_splat(INT16_MIN)), vf32_splat(INT16_MAX)));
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
    kernels->widen = widen;
    kernels->copy = copy;
    kernels->from_float = from_float;
    VEC_NAME(sdtv_resample_kernels)(kernels);
    VEC_NAME(sdtv_resample_few_kernels)(kernels);
    VEC_NAME(sdtv_resample_pair_kernels)(kernels);
    VEC_NAME(sdtv_resample_halve_kernels)(kernels);
}
