/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Vectors of complex numbers, and Fourier transforms that work on each lane by itself. */
#pragma once

#include "dsp/decode.h"
#include "dsp/vec.h"

/* With a sanitizer's check on every access, unrolled transforms take minutes to compile. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) ||                               \
    g_macro__has_feature(address_sanitizer) || g_macro__has_feature(thread_sanitizer)
#define UNROLL
#else
#define UNROLL _Pragma("GCC unroll 16")
#endif

typedef struct {
    vf32 re, im;
} vcf32;

VEC_INLINE vcf32 vcf32_add(vcf32 a, vcf32 b)
{
    return (vcf32){a.re + b.re, a.im + b.im};
}

VEC_INLINE vcf32 vcf32_sub(vcf32 a, vcf32 b)
{
    return (vcf32){a.re - b.re, a.im - b.im};
}

VEC_INLINE vcf32 vcf32_scale(vcf32 a, vf32 gain)
{
    return (vcf32){a.re * gain, a.im * gain};
}

/* a * gain + b. */
VEC_INLINE vcf32 vcf32_scale_add(vcf32 a, vf32 gain, vcf32 b)
{
    return (vcf32){vf32_madd(a.re, gain, b.re), vf32_madd(a.im, gain, b.im)};
}

VEC_INLINE vcf32 vcf32_mul(vcf32 a, vcf32 b)
{
    return (vcf32){vf32_madd(a.re, b.re, -(a.im * b.im)), vf32_madd(a.re, b.im, a.im * b.re)};
}

VEC_INLINE vcf32 vcf32_splat(float re, float im)
{
    return (vcf32){vf32_splat(re), vf32_splat(im)};
}

/* Times -i. */
VEC_INLINE vcf32 vcf32_quarter_back(vcf32 a)
{
    return (vcf32){a.im, -a.re};
}

/* A forward transform between two of these is an inverse one. */
VEC_INLINE vcf32 vcf32_swap(vcf32 a)
{
    return (vcf32){a.im, a.re};
}

VEC_INLINE vf32 vcf32_power(vcf32 a)
{
    return vf32_madd(a.re, a.re, a.im * a.im);
}

VEC_INLINE vcf32 vcf32_load_bin(const SdtvBinRow *row, int column, int lane)
{
    return (vcf32){vf32_load(&row->re[column][lane]), vf32_load(&row->im[column][lane])};
}

VEC_INLINE void vcf32_store_bin(SdtvBinRow *row, int column, int lane, vcf32 value)
{
    vf32_store(&row->re[column][lane], value.re);
    vf32_store(&row->im[column][lane], value.im);
}

/* Times exp(-2 pi i sixteenths / 16), for a constant from 0 to 9. */
VEC_INLINE vcf32 vcf32_twiddle(vcf32 a, int sixteenths)
{
    static const float cosines[] = {1, 0.92387953f, 0.70710678f, 0.38268343f, 0};
    UNROLL
    for (; sixteenths >= 4; sixteenths -= 4)
        a = vcf32_quarter_back(a);
    return sixteenths ? vcf32_mul(a, vcf32_splat(cosines[sixteenths], -cosines[4 - sixteenths]))
                      : a;
}

VEC_INLINE void vcf32_fft4(vcf32 *out, int out_step, const vcf32 *in, int in_step)
{
    const vcf32 a = vcf32_add(in[0], in[2 * in_step]), b = vcf32_sub(in[0], in[2 * in_step]);
    const vcf32 c = vcf32_add(in[in_step], in[3 * in_step]);
    const vcf32 d = vcf32_quarter_back(vcf32_sub(in[in_step], in[3 * in_step]));
    out[0] = vcf32_add(a, c);
    out[out_step] = vcf32_add(b, d);
    out[2 * out_step] = vcf32_sub(a, c);
    out[3 * out_step] = vcf32_sub(b, d);
}

VEC_INLINE void vcf32_fft8(vcf32 z[8])
{
    vcf32 even[4], odd[4];
    vcf32_fft4(even, 1, z, 2);
    vcf32_fft4(odd, 1, z + 1, 2);
    UNROLL
    for (int i = 0; i < 4; i++) {
        const vcf32 turned = vcf32_twiddle(odd[i], 2 * i);
        z[i] = vcf32_add(even[i], turned);
        z[4 + i] = vcf32_sub(even[i], turned);
    }
}

/* A transform of 16 is two passes of four, so that each fits the registers. The first takes inputs
 * `part`, `part` + 4, ...; the second gives outputs `part`, `part` + 4, ... */
VEC_INLINE void vcf32_fft16_first(vcf32 middle[16], const vcf32 in[4], int part)
{
    vcf32 z[4];
    vcf32_fft4(z, 1, in, 1);
    UNROLL
    for (int i = 0; i < 4; i++)
        middle[4 * i + part] = vcf32_twiddle(z[i], i * part);
}

/* The same, of in[i] * window[i]. */
VEC_INLINE void vcf32_fft16_first_windowed(vcf32 middle[16], const vcf32 in[4],
                                           const vf32 window[4], int part)
{
    vcf32 sums[2], differences[2];
    UNROLL
    for (int i = 0; i < 2; i++) {
        const vcf32 first = vcf32_scale(in[i], window[i]);
        sums[i] = vcf32_scale_add(in[2 + i], window[2 + i], first);
        differences[i] =
            vcf32_scale_add((vcf32){-in[2 + i].re, -in[2 + i].im}, window[2 + i], first);
    }
    const vcf32 turned = vcf32_quarter_back(differences[1]);
    const vcf32 z[4] = {vcf32_add(sums[0], sums[1]), vcf32_add(differences[0], turned),
                        vcf32_sub(sums[0], sums[1]), vcf32_sub(differences[0], turned)};
    UNROLL
    for (int i = 0; i < 4; i++)
        middle[4 * i + part] = vcf32_twiddle(z[i], i * part);
}

VEC_INLINE void vcf32_fft16_second(vcf32 out[4], const vcf32 middle[16], int part)
{
    vcf32_fft4(out, 1, middle + 4 * part, 1);
}
