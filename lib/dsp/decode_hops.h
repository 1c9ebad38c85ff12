/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What analysis and synthesis share: moving between a row and its tiles, which are the lanes of the
 * vectors, and the carrier at each tile. */
#pragma once

#include "dsp/decode_complex.h"
#include "dsp/decode_samples.h"
#include "dsp/zip.h"

#define HOP SDTV_TILE_HOP
#define PAIRS (HOP / 2)
#define LANES VEC_LANES_32

#if LANES == 16
#define ZIP_LOW 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23
#define ZIP_HIGH 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31
#elif LANES == 8 /* within each half, which is all that AVX2 does in one step */
#define ZIP_LOW 0, 8, 1, 9, 4, 12, 5, 13
#define ZIP_HIGH 2, 10, 3, 11, 6, 14, 7, 15
#else
#define ZIP_LOW 0, 4, 1, 5
#define ZIP_HIGH 2, 6, 3, 7
#endif

DEFINE_ZIP(vi32)

/* Lane 0 of each vector, then lane 1 of each, and so on. `count` is 4, or 8 if there are as many
 * lanes. */
VEC_INLINE void transpose(vi32 *v, int count)
{
#if LANES == 8
    vi32 halves[PAIRS];
    UNROLL
    for (int i = 0; i < count; i++) {
        if (i % 4 == 0)
            zip(v + i, 4, 2);
        halves[count == 4 ? i : i % 4 * 2 + i / 4] = v[i];
    }
    UNROLL
    for (int i = 0; i < count / 2; i++) {
        const vi32 a = halves[2 * i], b = halves[2 * i + 1];
        v[i] = __builtin_shufflevector(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
        v[count / 2 + i] = __builtin_shufflevector(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
    }
#else
    zip(v, count, __builtin_ctz((unsigned)count));
#endif
}

/* Which of `count` transposed vectors comes `index`th in a row. */
VEC_INLINE int place_of(int index, int count)
{
    return count > LANES ? index % 2 * LANES + index / 2 : index;
}

/* cos - i sin of `first` cycles, and of `step` more in each lane, times `amplitude`. */
VEC_INLINE vc16 phasors(float first, float step, int lane, float amplitude)
{
    static const float lanes[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    /* Of half the angle, by the square of the cycles. They are good to 0.00001. */
    static const float cosines[] = {0.9999932f, -4.9339343f, 4.0412439f, -1.2220182f};
    static const float sines[] = {3.141582f, -5.1671411f, 2.5418853f, -0.5546041f};
    const vf32 whole =
        vf32_madd(vf32_load(lanes) + (float)lane, vf32_splat(step), vf32_splat(first));
    const vf32 cycles = whole - vf32_from_i32(vi32_round(whole)), square = cycles * cycles;
    vf32 cosine = vf32_splat(cosines[3]), sine = vf32_splat(sines[3]);
    UNROLL
    for (int n = 2; n >= 0; n--) {
        cosine = vf32_madd(cosine, square, vf32_splat(cosines[n]));
        sine = vf32_madd(sine, square, vf32_splat(sines[n]));
    }
    sine *= cycles;
    const vf32 twice = sine * (-2 * amplitude);
    return (vc16)vi16_pair_up(vi32_round(vf32_madd(twice, sine, vf32_splat(amplitude))),
                              vi32_round(twice * cosine));
}
