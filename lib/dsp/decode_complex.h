/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Vectors of complex numbers in 16 bits, and Fourier transforms that work on each lane by itself.
 */
#pragma once

#include "dsp/decode_tiles.h"
#include "dsp/vec.h"

/* Real and imaginary parts in turn. They are signed, but the type is not, so that sums may wrap. */
typedef vu16 vc16;

/* A forward transform turns its inputs clockwise. */
typedef enum {
    FORWARD,
    BACKWARD,
} Direction;

#define EACH_2(pair, n) pair(n), pair((n) + 2)
#define EACH_4(pair, n) EACH_2(pair, n), EACH_2(pair, (n) + 4)
#if VEC_BYTES == 64
#define EACH_LANE(pair) EACH_4(pair, 0), EACH_4(pair, 8), EACH_4(pair, 16), EACH_4(pair, 24)
#elif VEC_BYTES == 32
#define EACH_LANE(pair) EACH_4(pair, 0), EACH_4(pair, 8)
#else
#define EACH_LANE(pair) EACH_4(pair, 0)
#endif
#define SWAPPED(n) (n) + 1, (n)
#define FIRST_TWICE(n) (n), (n)
#define SECOND_TWICE(n) (n) + 1, (n) + 1
#define PLUS_MINUS(n) 1, UINT16_MAX

VEC_INLINE vc16 vc16_load(const int16_t *from)
{
    return (vc16)vi16_load(from);
}

VEC_INLINE void vc16_store(int16_t *to, vc16 value)
{
    vi16_store(to, (vi16)value);
}

VEC_INLINE vi16 vi16_load_pair(const SdtvWeightPair *pair)
{
#if VEC_BYTES == 64
    return vi16_splat_pair(pair->lanes);
#else
    return *(const vi16 *)pair->lanes;
#endif
}

VEC_INLINE vc16 vc16_scale(vc16 a, const SdtvWeightPair *fraction)
{
    return (vc16)vi16_scale((vi16)a, vi16_load_pair(fraction));
}

/* SSE2 reorders words only four at a time. */
#if VEC_BYTES == 16 && defined(VEC_X86)
#define ORDER_OF_FOUR(a, b, c, d) ((a) | (b) << 2 | (c) << 4 | (d) << 6)
#define SSE2_ORDER(...) ORDER_OF_FOUR(__VA_ARGS__)
#define REORDER_PAIRS(a, pair)                                                                     \
    (vc16) _mm_shufflehi_epi16(_mm_shufflelo_epi16((vnative)(a), SSE2_ORDER(EACH_2(pair, 0))),     \
                               SSE2_ORDER(EACH_2(pair, 0)))
#else
#define REORDER_PAIRS(a, pair) __builtin_shufflevector(a, a, EACH_LANE(pair))
#endif

VEC_INLINE vc16 vc16_swap(vc16 a)
{
    return REORDER_PAIRS(a, SWAPPED);
}

VEC_INLINE vc16 vc16_real_twice(vc16 a)
{
    return REORDER_PAIRS(a, FIRST_TWICE);
}

VEC_INLINE vc16 vc16_imaginary_twice(vc16 a)
{
    return REORDER_PAIRS(a, SECOND_TWICE);
}

VEC_INLINE vc16 vc16_quarter_turn(vc16 a, Direction direction)
{
    const vc16 signs = {EACH_LANE(PLUS_MINUS)};
#if VEC_BYTES == 32
    return (vc16)_mm256_sign_epi16((vnative)vc16_swap(a),
                                   (vnative)(direction == FORWARD ? signs : -signs));
#else
    return vc16_swap(a) * (direction == FORWARD ? signs : -signs);
#endif
}

/* An angle: its cosine twice, and its sine beside its negative. */
typedef struct {
    vi16 cosines, sines;
} Turn;

/* The turn that, forward, multiplies by `phasor`. */
VEC_INLINE Turn turn_of(vc16 phasor)
{
    const vc16 signs = {EACH_LANE(PLUS_MINUS)};
    return (Turn){(vi16)vc16_real_twice(phasor), (vi16)(vc16_imaginary_twice(phasor) * -signs)};
}

VEC_INLINE vc16 vc16_turn(vc16 a, Turn turn, Direction direction)
{
    const vc16 along = (vc16)vi16_scale((vi16)a, turn.cosines);
    const vc16 across = (vc16)vi16_scale((vi16)vc16_swap(a), turn.sines);
    return direction == FORWARD ? along + across : along - across;
}

VEC_INLINE vf32 vc16_power(vc16 a)
{
    return vf32_from_i32(vi16_dot_pairs((vi16)a, (vi16)a));
}

/* a * share / 2, for a share from 0 to 1. */
VEC_INLINE vc16 vc16_half_share(vc16 a, vf32 share)
{
    /* The last bit of this float is a 16384th, and its low 16 are 0. */
    const float bias = 768;
    return (vc16)vi16_scale((vi16)a, (vi16)vc16_real_twice((vc16)(share + bias)));
}

/* Of a constant number of 32nds of a cycle, over SDTV_FRACTION_UNITY. */
VEC_INLINE int cosine_of(int thirty_seconds)
{
    static const int quadrant[] = {32768, 32138, 30274, 27246, 23170, 18205, 12540, 6393, 0};
    const int angle = ABS((thirty_seconds + 16) % 32 - 16);
    return angle <= 8 ? quadrant[angle] : -quadrant[16 - angle];
}

/* sum + a * cosine_of(), written so that the compiler finds equal products. */
VEC_INLINE vc16 vc16_add_cosine(vc16 sum, vc16 a, int thirty_seconds)
{
    const int cosine = cosine_of(thirty_seconds), size = ABS(cosine);
    if (size == 0)
        return sum;
    if (size < SDTV_FRACTION_UNITY)
        a = (vc16)vi16_scale((vi16)a, vi16_splat((int16_t)size));
    return cosine > 0 ? sum + a : sum - a;
}

/* By a constant number of sixteenths of a cycle, from 0 to 9 but not 8. */
VEC_INLINE vc16 vc16_twiddle(vc16 a, int sixteenths, Direction direction)
{
    if (sixteenths % 4 == 0)
        return sixteenths ? vc16_quarter_turn(a, direction) : a;
    const vc16 signs = {EACH_LANE(PLUS_MINUS)};
    const Turn turn = {vi16_splat((int16_t)cosine_of(2 * sixteenths)),
                       (vi16)(signs * (uint16_t)cosine_of(2 * sixteenths + 24))};
    return vc16_turn(a, turn, direction);
}

/* Only a transform's last sums can overflow, and they clip. */
VEC_INLINE void vc16_butterfly(vc16 *sum, vc16 *difference, vc16 a, vc16 b, bool is_last)
{
    *sum = is_last ? (vc16)vi16_add_saturated((vi16)a, (vi16)b) : a + b;
    *difference = is_last ? (vc16)vi16_subtract_saturated((vi16)a, (vi16)b) : a - b;
}

VEC_INLINE void vc16_fft4(vc16 out[4], const vc16 *in, int step, Direction direction, bool is_last)
{
    vc16_butterfly(out, out + 2, in[0] + in[2 * step], in[step] + in[3 * step], is_last);
    vc16_butterfly(out + 1, out + 3, in[0] - in[2 * step],
                   vc16_quarter_turn(in[step] - in[3 * step], direction), is_last);
}

VEC_INLINE void vc16_fft8(vc16 z[8], Direction direction)
{
    vc16 even[4], odd[4];
    vc16_fft4(even, z, 2, direction, false);
    vc16_fft4(odd, z + 1, 2, direction, false);
    UNROLL
    for (int i = 0; i < 4; i++)
        vc16_butterfly(z + i, z + 4 + i, even[i], vc16_twiddle(odd[i], 2 * i, direction), true);
}

/* A transform of 16 is two passes of four. The first takes inputs `part`, `part` + 4, ...; the
 * second gives outputs `part`, `part` + 4, ... */
VEC_INLINE void vc16_fft16_first(vc16 middle[16], const vc16 in[4], int part, Direction direction)
{
    vc16 z[4];
    vc16_fft4(z, in, 1, direction, false);
    UNROLL
    for (int i = 0; i < 4; i++)
        middle[4 * i + part] = vc16_twiddle(z[i], i * part, direction);
}

VEC_INLINE void vc16_fft16_second(vc16 out[4], const vc16 middle[16], int part, Direction direction)
{
    vc16_fft4(out, middle + 4 * part, 1, direction, true);
}
