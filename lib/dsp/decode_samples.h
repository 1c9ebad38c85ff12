/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Operations on vectors of 16-bit samples that the decoder's kernels share. */
#pragma once

#include "dsp/decode.h"
#include "dsp/vec.h"

/* Two rows down in a plane of pixels, and three in one of sites. */
#define SITES_AHEAD_BYTES (3 * SDTV_SITE_STRIDE * 2)

VEC_INLINE void prefetch_pixels(const int16_t *at)
{
    sdtv_prefetch(at, 2 * SDTV_DECODE_ROW_ROOM * sizeof *at);
}

VEC_INLINE void prefetch_sites(const int16_t *at)
{
    sdtv_prefetch(at, SITES_AHEAD_BYTES);
}

VEC_INLINE vf32 vf32_load_i16(const int16_t *from)
{
    return vf32_from_i32(vi32_load_i16(from));
}

VEC_INLINE void store_samples(int16_t *out, vf32 low, vf32 high)
{
    vi16_store(out, vi16_narrow(vi32_round(low), vi32_round(high)));
}

VEC_INLINE vi16 multiply_high(vi16 a, int16_t b)
{
    return vi16_multiply_high(a, vi16_splat(b));
}

/* Unsigned, which matters only for -32768. */
VEC_INLINE vi16 magnitude(vi16 a)
{
#if defined(__AVX2__)
    return (vi16)VEC_X86(abs_epi16)((vnative)a);
#else
    return vi16_max(a, (vi16)(-(vu16)a));
#endif
}

/* The mean of two magnitudes, rounded up. */
VEC_INLINE vi16 mean_size(vi16 a, vi16 b)
{
#if defined(VEC_X86)
    return (vi16)VEC_X86(avg_epu16)((vnative)a, (vnative)b);
#else
    return (vi16)(((vu16)a | (vu16)b) - (((vu16)a ^ (vu16)b) >> 1));
#endif
}

/* How far one magnitude passes another, or 0. */
VEC_INLINE vi16 excess_of(vi16 size, vi16 allowed)
{
#if defined(VEC_X86)
    return (vi16)VEC_X86(subs_epu16)((vnative)size, (vnative)allowed);
#elif defined(VEC_NEON)
    return (vi16)vqsubq_u16((vu16)size, (vu16)allowed);
#else
    return (vi16)(((vu16)size - (vu16)allowed) & ((vu16)size > (vu16)allowed));
#endif
}

/* `size` is 0 wherever `like` is. */
VEC_INLINE vi16 with_sign(vi16 size, vi16 like)
{
#if VEC_BYTES == 32
    return (vi16)_mm256_sign_epi16((vnative)size, (vnative)like);
#else
    return (size ^ like >> 15) - (like >> 15);
#endif
}

VEC_INLINE vi16 within(vi16 value, vi16 centre, vi16 reach)
{
    return vi16_min(vi16_max(value, centre - reach), centre + reach);
}

/* a - b, wrapping round. */
VEC_INLINE vi16 difference(vi16 a, vi16 b)
{
    return (vi16)((vu16)a - (vu16)b);
}

VEC_INLINE SdtvLevelRange range_of(vi16 lows, vi16 highs)
{
    int16_t lanes[2][VEC_LANES_16], low = INT16_MAX, high = INT16_MIN;
    vi16_store(lanes[0], lows);
    vi16_store(lanes[1], highs);
    /* As a loop it is vectorised; unrolled it is not. */
#pragma GCC unroll 1
    for (int i = 0; i < VEC_LANES_16; i++) {
        low = MIN(low, lanes[0][i]);
        high = MAX(high, lanes[1][i]);
    }
    return (SdtvLevelRange){low, high};
}
