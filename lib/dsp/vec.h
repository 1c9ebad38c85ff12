/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Vectors of the CPU level's own width, so that one source builds for SSE2, AVX2 and NEON. With
 * AVX-512 they are 64 bytes only in a file that defines VEC_WIDE first. */
#pragma once

#include "dsp/prefetch.h"

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if defined(__AVX512BW__) && defined(VEC_WIDE)
#include <immintrin.h>
#define VEC_BYTES 64
#define VEC_X86(op) _mm512_##op
typedef __m512i vnative;
#elif defined(__AVX2__)
#include <immintrin.h>
#define VEC_BYTES 32
#define VEC_X86(op) _mm256_##op
typedef __m256i vnative;
#elif defined(__SSE2__)
#include <emmintrin.h>
#define VEC_BYTES 16
#define VEC_X86(op) _mm_##op
typedef __m128i vnative;
#elif defined(__aarch64__)
#include <arm_neon.h>
#define VEC_BYTES 16
#define VEC_NEON
#else
#define VEC_BYTES 16
#endif

#define VEC_NAME(name) G_PASTE(name##_, SDTV_VEC_LEVEL)
#ifdef SDTV_SANITIZED /* with a check on every access, inlined kernels take minutes to compile */
#define VEC_INLINE static inline
#else
#define VEC_INLINE static inline __attribute__((always_inline))
#endif
#ifdef SDTV_SANITIZED
#define UNROLL
#else
#define UNROLL _Pragma("GCC unroll 32")
#endif
#define VEC_LANES_32 (VEC_BYTES >> 2)
#define VEC_LANES_16 (VEC_BYTES >> 1)

typedef float vf32 __attribute__((vector_size(VEC_BYTES)));
typedef int32_t vi32 __attribute__((vector_size(VEC_BYTES)));
typedef uint32_t vu32 __attribute__((vector_size(VEC_BYTES)));
typedef int16_t vi16 __attribute__((vector_size(VEC_BYTES)));
typedef uint16_t vu16 __attribute__((vector_size(VEC_BYTES)));

/* Unaligned loads and stores, and one value in every lane. */
#define VEC_ACCESSORS(type, scalar)                                                                \
    VEC_INLINE type type##_load(const scalar *from)                                                \
    {                                                                                              \
        type v;                                                                                    \
        memcpy(&v, from, sizeof v);                                                                \
        return v;                                                                                  \
    }                                                                                              \
    VEC_INLINE void type##_store(scalar *to, type v)                                               \
    {                                                                                              \
        memcpy(to, &v, sizeof v);                                                                  \
    }                                                                                              \
    VEC_INLINE type type##_splat(scalar value)                                                     \
    {                                                                                              \
        return value - (type){0};                                                                  \
    }
VEC_ACCESSORS(vf32, float)
VEC_ACCESSORS(vi32, int32_t)
VEC_ACCESSORS(vi16, int16_t)
VEC_ACCESSORS(vu16, uint16_t)

/* Two values, in every pair of lanes. */
VEC_INLINE vi16 vi16_splat_pair(const int16_t pair[2])
{
    int32_t both;
    memcpy(&both, pair, sizeof both);
    return (vi16)vi32_splat(both);
}

/* Left to itself GCC loads a value again for each use. */
VEC_INLINE vi16 vi16_in_register(vi16 value)
{
#if defined(VEC_X86)
    __asm__("" : "+v"(value));
#endif
    return value;
}

/* a * b + c, fused where the CPU can: float kernels match their twins within rounding only. */
VEC_INLINE vf32 vf32_madd(vf32 a, vf32 b, vf32 c)
{
#if defined(__FMA__)
    return VEC_X86(fmadd_ps)(a, b, c);
#elif defined(VEC_NEON)
    return vfmaq_f32(c, a, b);
#else
    return a * b + c;
#endif
}

VEC_INLINE vf32 vf32_from_i32(vi32 v)
{
    return __builtin_convertvector(v, vf32);
}

/* To the nearest, ties to even. The value must fit. */
VEC_INLINE vi32 vi32_round(vf32 v)
{
#if defined(VEC_X86)
    return (vi32)VEC_X86(cvtps_epi32)(v);
#elif defined(VEC_NEON)
    return vcvtnq_s32_f32(v);
#else
    vi32 rounded;
    for (int i = 0; i < VEC_LANES_32; i++)
        rounded[i] = (int32_t)__builtin_lrintf(v[i]);
    return rounded;
#endif
}

#if defined(VEC_X86)
#define VEC_CHOOSER(type, name, relation, x86, neon, native)                                       \
    VEC_INLINE type type##_##name(type a, type b)                                                  \
    {                                                                                              \
        return (type)VEC_X86(x86)((native)a, (native)b);                                           \
    }
#elif defined(VEC_NEON)
#define VEC_CHOOSER(type, name, relation, x86, neon, native)                                       \
    VEC_INLINE type type##_##name(type a, type b)                                                  \
    {                                                                                              \
        return neon(a, b);                                                                         \
    }
#else
#define VEC_CHOOSER(type, name, relation, x86, neon, native)                                       \
    VEC_INLINE type type##_##name(type a, type b)                                                  \
    {                                                                                              \
        for (size_t i = 0; i < sizeof a / sizeof a[0]; i++)                                        \
            a[i] = a[i] relation b[i] ? a[i] : b[i];                                               \
        return a;                                                                                  \
    }
#endif
/* The float ones give `b` when `a` is not a number. */
VEC_CHOOSER(vf32, min, <, min_ps, vminnmq_f32, vf32)
VEC_CHOOSER(vf32, max, >, max_ps, vmaxnmq_f32, vf32)
VEC_CHOOSER(vi16, min, <, min_epi16, vminq_s16, vnative)
VEC_CHOOSER(vi16, max, >, max_epi16, vmaxq_s16, vnative)

/* Lane i is a[2i] * b[2i] + a[2i + 1] * b[2i + 1]. */
VEC_INLINE vi32 vi16_dot_pairs(vi16 a, vi16 b)
{
#if defined(VEC_X86)
    return (vi32)VEC_X86(madd_epi16)((vnative)a, (vnative)b);
#elif defined(VEC_NEON)
    return vpaddq_s32(vmull_s16(vget_low_s16(a), vget_low_s16(b)), vmull_high_s16(a, b));
#else
    vi32 sums;
    for (int i = 0; i < VEC_LANES_32; i++)
        sums[i] = a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1];
    return sums;
#endif
}

/* `sums` + vi16_dot_pairs(a, b). */
VEC_INLINE vi32 vi32_add_dot_pairs(vi32 sums, vi16 a, vi16 b)
{
#if VEC_BYTES == 64
    /* With the intrinsic, GCC 12 copies the sums to another register and back. */
    __asm__("vpdpwssd %2, %1, %0" : "+v"(sums) : "v"(a), "vm"(b));
    return sums;
#else
    return sums + vi16_dot_pairs(a, b);
#endif
}

/* `low`'s lanes and then `high`'s, saturated. */
VEC_INLINE vi16 vi16_narrow(vi32 low, vi32 high)
{
#if VEC_BYTES == 64
    return (vi16)_mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7),
                                          _mm512_packs_epi32((vnative)low, (vnative)high));
#elif defined(__AVX2__)
    return (vi16)_mm256_permute4x64_epi64(_mm256_packs_epi32((vnative)low, (vnative)high), 0xd8);
#elif defined(VEC_X86)
    return (vi16)_mm_packs_epi32((vnative)low, (vnative)high);
#elif defined(VEC_NEON)
    return vqmovn_high_s32(vqmovn_s32(low), high);
#else
    vi16 narrow;
    for (int i = 0; i < VEC_LANES_32; i++) {
        narrow[i] = (int16_t)CLAMP(low[i], INT16_MIN, INT16_MAX);
        narrow[VEC_LANES_32 + i] = (int16_t)CLAMP(high[i], INT16_MIN, INT16_MAX);
    }
    return narrow;
#endif
}

#define VEC_PAIRING 0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15

/* Lanes 2i and 2i + 1 are first[i] and second[i], saturated. */
VEC_INLINE vi16 vi16_pair_up(vi32 first, vi32 second)
{
#if defined(VEC_X86)
    const vnative both = VEC_X86(packs_epi32)((vnative)first, (vnative)second);
#ifdef __AVX2__
    vnative order;
    memcpy(&order, (const uint8_t[64]){VEC_PAIRING, VEC_PAIRING, VEC_PAIRING, VEC_PAIRING},
           sizeof order);
    return (vi16)VEC_X86(shuffle_epi8)(both, order);
#else
    return (vi16)_mm_unpacklo_epi16(both, _mm_unpackhi_epi64(both, both));
#endif
#elif defined(VEC_NEON)
    const int16x4x2_t zipped = vzip_s16(vqmovn_s32(first), vqmovn_s32(second));
    return vcombine_s16(zipped.val[0], zipped.val[1]);
#else
    vi16 pairs;
    for (int i = 0; i < VEC_LANES_32; i++) {
        pairs[2 * i] = (int16_t)CLAMP(first[i], INT16_MIN, INT16_MAX);
        pairs[2 * i + 1] = (int16_t)CLAMP(second[i], INT16_MIN, INT16_MAX);
    }
    return pairs;
#endif
}

/* The first of each of a's pairs, with the second of b's. */
VEC_INLINE vi16 vi16_mix_pairs(vi16 a, vi16 b)
{
#if VEC_BYTES == 32
    return (vi16)_mm256_blend_epi16((vnative)a, (vnative)b, 0xaa);
#else
    const vi16 firsts = vi16_pair_up(vi32_splat(-1), vi32_splat(0));
    return (a & firsts) | (b & ~firsts);
#endif
}

#define VEC_ZIP_2(i) (i), VEC_LANES_16 + (i), (i) + 1, VEC_LANES_16 + (i) + 1
#define VEC_ZIP_4(i) VEC_ZIP_2(i), VEC_ZIP_2((i) + 2)
#if VEC_BYTES == 64
#define VEC_ZIP(i) VEC_ZIP_4(i), VEC_ZIP_4((i) + 4), VEC_ZIP_4((i) + 8), VEC_ZIP_4((i) + 12)
#elif VEC_BYTES == 32
#define VEC_ZIP(i) VEC_ZIP_4(i), VEC_ZIP_4((i) + 4)
#else
#define VEC_ZIP(i) VEC_ZIP_4(i)
#endif

/* The lanes of the two in turn: of their first halves, or of their second. */
VEC_INLINE vi16 vi16_zip(vi16 even, vi16 odd, int half)
{
    return half ? __builtin_shufflevector(even, odd, VEC_ZIP(VEC_LANES_32))
                : __builtin_shufflevector(even, odd, VEC_ZIP(0));
}

VEC_INLINE void vi16_store_interleaved(int16_t *out, vi16 even, vi16 odd)
{
    vi16_store(out, vi16_zip(even, odd, 0));
    vi16_store(out + VEC_LANES_16, vi16_zip(even, odd, 1));
}

/* a * b / 65536, rounded down. */
VEC_INLINE vi16 vi16_multiply_high(vi16 a, vi16 b)
{
#if defined(VEC_X86)
    return (vi16)VEC_X86(mulhi_epi16)((vnative)a, (vnative)b);
#elif defined(VEC_NEON)
    return vqdmulhq_s16(a, b) >> 1;
#else
    for (int i = 0; i < VEC_LANES_16; i++)
        a[i] = (int16_t)(a[i] * b[i] >> 16);
    return a;
#endif
}

VEC_INLINE vu16 vu16_multiply_high(vu16 a, vu16 b)
{
#if defined(VEC_X86)
    return (vu16)VEC_X86(mulhi_epu16)((vnative)a, (vnative)b);
#elif defined(VEC_NEON)
    return vuzp2q_u16((vu16)vmull_u16(vget_low_u16(a), vget_low_u16(b)),
                      (vu16)vmull_high_u16(a, b));
#else
    for (int i = 0; i < VEC_LANES_16; i++)
        a[i] = (uint16_t)((uint32_t)a[i] * b[i] >> 16);
    return a;
#endif
}

/* value * fraction / 32768, to the nearest. They are not both -32768. */
VEC_INLINE vi16 vi16_scale(vi16 value, vi16 fraction)
{
#if defined(__AVX2__)
    return (vi16)VEC_X86(mulhrs_epi16)((vnative)value, (vnative)fraction);
#elif defined(VEC_X86)
    const vu16 high = (vu16)_mm_mulhi_epi16((vnative)value, (vnative)fraction);
    const vu16 low = (vu16)value * (vu16)fraction;
    return (vi16)(high + high + (vu16)_mm_avg_epu16((vnative)(low >> 14), _mm_setzero_si128()));
#elif defined(VEC_NEON)
    return vqrdmulhq_s16(value, fraction);
#else
    for (int i = 0; i < VEC_LANES_16; i++)
        value[i] = (int16_t)((value[i] * fraction[i] + (1 << 14)) >> 15);
    return value;
#endif
}

#if defined(VEC_X86)
#define VEC_SATURATED(a, operator, b, x86, neon)                                                   \
    (a) = (vi16)VEC_X86(x86)((vnative)(a), (vnative)(b))
#elif defined(VEC_NEON)
#define VEC_SATURATED(a, operator, b, x86, neon) (a) = neon(a, b)
#else
#define VEC_SATURATED(a, operator, b, x86, neon)                                                   \
    for (int i = 0; i < VEC_LANES_16; i++)                                                         \
    (a)[i] = (int16_t)CLAMP((a)[i] operator(b)[i], INT16_MIN, INT16_MAX)
#endif

VEC_INLINE vi16 vi16_add_saturated(vi16 a, vi16 b)
{
    VEC_SATURATED(a, +, b, adds_epi16, vqaddq_s16);
    return a;
}

VEC_INLINE vi16 vi16_subtract_saturated(vi16 a, vi16 b)
{
    VEC_SATURATED(a, -, b, subs_epi16, vqsubq_s16);
    return a;
}

/* VEC_LANES_16 bytes, widened. */
VEC_INLINE vi16 vi16_load_u8(const uint8_t *from)
{
#if VEC_BYTES == 64
    return (vi16)_mm512_cvtepu8_epi16(_mm256_loadu_si256((const __m256i *)from));
#elif defined(__AVX2__)
    return (vi16)_mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)from));
#elif defined(VEC_X86)
    return (vi16)_mm_unpacklo_epi8(_mm_loadl_epi64((const __m128i *)from), _mm_setzero_si128());
#else
    uint8_t narrow __attribute__((vector_size(VEC_BYTES / 2)));
    memcpy(&narrow, from, sizeof narrow);
    return __builtin_convertvector(narrow, vi16);
#endif
}

/* VEC_LANES_32 values, widened. */
VEC_INLINE vi32 vi32_load_i16(const int16_t *from)
{
#if VEC_BYTES == 64
    return (vi32)_mm512_cvtepi16_epi32(_mm256_loadu_si256((const __m256i *)from));
#elif defined(__AVX2__)
    return (vi32)_mm256_cvtepi16_epi32(_mm_loadu_si128((const __m128i *)from));
#elif defined(VEC_X86)
    const __m128i narrow = _mm_loadl_epi64((const __m128i *)from);
    return (vi32)_mm_unpacklo_epi16(narrow, narrow) >> 16;
#else
    int16_t narrow __attribute__((vector_size(VEC_BYTES / 2)));
    memcpy(&narrow, from, sizeof narrow);
    return __builtin_convertvector(narrow, vi32);
#endif
}

/* Within each 128 bits, lane i is the sum of the four lanes of v[i], which may wrap. */
VEC_INLINE vi32 vi32_sum_fours(const vi32 v[4])
{
#if VEC_BYTES == 32
    /* A blend leaves the shuffle units free. */
    __m256 pairs[2];
    for (int i = 0; i < 2; i++) {
        const vnative a = (vnative)v[2 * i], b = (vnative)v[2 * i + 1];
        pairs[i] =
            (__m256)((vu32)_mm256_blend_epi32(a, b, 0xcc) + (vu32)_mm256_alignr_epi8(b, a, 8));
    }
    return (vi32)((vu32)_mm256_shuffle_ps(pairs[0], pairs[1], 0x88) +
                  (vu32)_mm256_shuffle_ps(pairs[0], pairs[1], 0xdd));
#elif defined(VEC_X86)
    /* Faster than the horizontal adds. */
    const vnative a = (vnative)((vu32)VEC_X86(unpacklo_epi32)((vnative)v[0], (vnative)v[1]) +
                                (vu32)VEC_X86(unpackhi_epi32)((vnative)v[0], (vnative)v[1]));
    const vnative b = (vnative)((vu32)VEC_X86(unpacklo_epi32)((vnative)v[2], (vnative)v[3]) +
                                (vu32)VEC_X86(unpackhi_epi32)((vnative)v[2], (vnative)v[3]));
    return (vi32)((vu32)VEC_X86(unpacklo_epi64)(a, b) + (vu32)VEC_X86(unpackhi_epi64)(a, b));
#elif defined(VEC_NEON)
    return vpaddq_s32(vpaddq_s32(v[0], v[1]), vpaddq_s32(v[2], v[3]));
#else
    vi32 sums;
    for (int i = 0; i < 4; i++)
        sums[i] = (int32_t)((int64_t)v[i][0] + v[i][1] + v[i][2] + v[i][3]);
    return sums;
#endif
}

#if VEC_BYTES == 64
/* Each 128 bits are the sum of two neighbouring ones: a's, and then b's. */
VEC_INLINE vi32 vi32_sum_quarters(vi32 a, vi32 b)
{
    return (vi32)_mm512_shuffle_i32x4((vnative)a, (vnative)b, 0x88) +
           (vi32)_mm512_shuffle_i32x4((vnative)a, (vnative)b, 0xdd);
}
#endif

/* Each 128 bits are the sum of all those of one vector. */
VEC_INLINE vi32 vi32_sum_parts(const vi32 v[VEC_LANES_32 / 4])
{
#if VEC_BYTES == 64
    return vi32_sum_quarters(vi32_sum_quarters(v[0], v[1]), vi32_sum_quarters(v[2], v[3]));
#elif VEC_BYTES == 32
    return (vi32)_mm256_blend_epi32((vnative)v[0], (vnative)v[1], 0xf0) +
           (vi32)_mm256_permute2x128_si256((vnative)v[0], (vnative)v[1], 0x21);
#else
    return v[0];
#endif
}
