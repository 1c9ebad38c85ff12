/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scaler's vertical pass for R'G'B', two rows at a time, and its matrix. */
#define VEC_WIDE
#include "dsp/keep_order.h"

#include "dsp/dsp.h"
#include "dsp/vec.h"

#define PIXELS VEC_LANES_32
#define VECTORS 2 /* of pixels, which make one of samples */
#define BLOCK (VECTORS * PIXELS)
#define PREFETCH_BYTES 512

VEC_INLINE vi16 load_pixels(const uint8_t *from)
{
    vi16 pixels;
    memcpy(&pixels, from, sizeof pixels);
    return vi16_in_register(pixels);
}

#if VEC_BYTES == 64
/* Makes each pixel two words from these of its bytes. */
VEC_INLINE vnative words_from(int first, int second)
{
    const vi32 pixels = {0, 4, 8, 12, 0, 4, 8, 12, 0, 4, 8, 12, 0, 4, 8, 12};
    return (vnative)((vu32)(pixels * 0x10001 + (first | second << 16)) | 0x80008000);
}
#endif

/* One byte of each pixel from both rows, as two words. The upper row's stays in its own half of the
 * pixel, so for bytes 2 and 3 it is the second. */
VEC_INLINE vi16 side_by_side(vi16 upper, vi16 lower, int byte)
{
#if VEC_BYTES == 64
    const __mmask64 place = (__mmask64)0x1111111111111111 << (byte & 2);
    const vnative turned = _mm512_shuffle_epi8((vnative)lower, words_from(2 + byte % 2, byte % 2));
    return (vi16)(byte % 2
                      ? _mm512_mask_shuffle_epi8(turned, place, (vnative)upper, words_from(1, 3))
                      : _mm512_mask_blend_epi8(place, turned, (vnative)upper));
#else
#if VEC_BYTES == 32
    const vi16 turned =
        __builtin_shufflevector(lower, lower, 1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14);
    const vu16 both =
        (vu16)(byte / 2 ? vi16_mix_pairs(turned, upper) : vi16_mix_pairs(upper, turned));
#else
    const vu16 both = (vu16)(byte / 2 ? ((vu32)upper & 0xffff0000) | (vu32)lower >> 16
                                      : ((vu32)upper & 0xffff) | (vu32)lower << 16);
#endif
    return (vi16)(byte % 2 ? both >> 8 : both & 255);
#endif
}

/* The same for a row whose partner has no weight, so that anything may stand beside it. */
VEC_INLINE vi16 alone(vi16 upper, int byte)
{
    return (vi16)(byte % 2 ? (vu16)upper >> 8 : (vu16)upper & 255);
}

/* Of this output and the next, by colour. */
typedef vi32 Sums[2][3];

/* What is a constant in the loops that are used most. */
typedef struct {
    int n_rows, first_byte;
    bool takes_carry, leaves_carry, brightens;
} Shape;

VEC_INLINE void add_pair(Sums sums, const SdtvRowPair *pair, size_t offset, Shape shape,
                         bool is_first, bool is_single)
{
    const uint8_t *upper = pair->upper + offset, *lower = pair->lower + offset;
    /* Narrower vectors leave the CPU time to fetch the rows by itself. */
    if (VEC_BYTES == SDTV_CACHE_LINE_BYTES) {
        sdtv_prefetch(upper, PREFETCH_BYTES);
        if (!is_single)
            sdtv_prefetch(lower, PREFETCH_BYTES);
    }
    const vi16 above = load_pixels(upper), below = is_single ? above : load_pixels(lower);
    UNROLL
    for (int k = 0; k < 3; k++) {
        const int byte = shape.first_byte + k;
        const vi16 both = is_single ? alone(above, byte) : side_by_side(above, below, byte);
        const int16_t(*weights)[2] = byte / 2 ? pair->swapped : pair->weights;
        sums[0][k] = vi32_add_dot_pairs(sums[0][k], both, vi16_splat_pair(weights[0]));
        if (shape.leaves_carry)
            sums[1][k] = is_first
                             ? vi16_dot_pairs(both, vi16_splat_pair(weights[1]))
                             : vi32_add_dot_pairs(sums[1][k], both, vi16_splat_pair(weights[1]));
    }
}

VEC_INLINE void sum_vector(vi32 out[3], const SdtvRowPair *pairs, vi32 carry[3], size_t offset,
                           Shape shape)
{
    Sums sums = {0};
    UNROLL
    for (int k = 0; k < 3; k++)
        sums[0][k] = shape.takes_carry ? carry[k] : sums[0][k];
    add_pair(sums, pairs, offset, shape, true, false);
#pragma GCC unroll 2
    for (int i = 1; i < shape.n_rows / 2; i++)
        add_pair(sums, pairs + i, offset, shape, false, false);
    if (shape.n_rows % 2 && shape.n_rows > 1)
        add_pair(sums, pairs + shape.n_rows / 2, offset, shape, false, true);
    UNROLL
    for (int k = 0; k < 3; k++) {
        out[k] = sums[0][k];
        if (shape.leaves_carry)
            carry[k] = sums[1][k];
    }
}

/* Bits 8 to 23 of each. */
VEC_INLINE vi16 middle_bits(vi32 low, vi32 high)
{
#if VEC_BYTES == 64
    const vu16 lanes = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                        16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
    return (vi16)_mm512_permutex2var_epi8((vnative)low, (vnative)(lanes * 0x404 + 0x201),
                                          (vnative)high);
#else
    return vi16_narrow(low >> 8, high >> 8);
#endif
}

VEC_INLINE vu16 weigh(vu16 value, int16_t weight)
{
    return (vu16)vi16_scale((vi16)value, vi16_splat(weight));
}

VEC_INLINE void convert(const SdtvRow *out, int x, vi32 sums[2][3], const SdtvRgbMatrix *matrix,
                        bool brightens)
{
    int16_t *const planes[3] = {out->y, out->cb, out->cr};
    vu16 colours[3];
    for (int k = 0; k < 3; k++) {
        const vi16 sum = middle_bits(sums[0][k], sums[1][k]);
        colours[k] = (vu16)(brightens ? vi16_min(sum, vi16_splat(matrix->highest)) : sum);
    }
    for (int plane = 0; plane < 3; plane++) {
        vu16 sum = weigh(colours[0] - colours[1], matrix->weights[plane][0]) +
                   weigh(colours[2] - colours[1], matrix->weights[plane][1]);
        if (plane == 0)
            sum += weigh(colours[1], matrix->green_weight);
        vi16_store(planes[plane] + x,
                   (vi16)((brightens ? 2 * sum : sum) + (uint16_t)matrix->offsets[plane]));
    }
}

/* `matrix` is a copy, which the stores cannot alias. The second block overlaps the first so that
 * loads are aligned from there on, and the last overlaps the one before it. */
VEC_INLINE void sum_blocks(SdtvRow out, const SdtvPairedTaps *taps, const SdtvRowPair *pairs,
                           SdtvRgbMatrix matrix, int count, Shape shape)
{
    vi32 *carry = (vi32 *)taps->carry;
    for (int next = -(taps->skew % PIXELS); next < count; next += BLOCK) {
        const int x = CLAMP(next, 0, count - BLOCK);
        vi32 sums[VECTORS][3];
        UNROLL
        for (int v = 0; v < VECTORS; v++, carry += 3)
            sum_vector(sums[v], pairs, carry, 4 * (size_t)(x + v * PIXELS), shape);
        convert(&out, x, sums, &matrix, shape.brightens);
    }
}

/* The flicker filter's rows, for the pixel formats and sizes that screens have. */
VEC_INLINE void sum_steadily(const SdtvRow *out, const SdtvPairedTaps *taps,
                             const SdtvRgbMatrix *matrix, int count, int n_rows)
{
    SdtvRowPair pairs[3];
    memcpy(pairs, taps->pairs, (size_t)(n_rows + 1) / 2 * sizeof *pairs);
    sum_blocks(*out, taps, pairs, *matrix, count, (Shape){n_rows, 0, true, true, false});
}

VEC_INLINE void sum_any(const SdtvRow *out, const SdtvPairedTaps *taps, const SdtvRgbMatrix *matrix,
                        int count, int first_byte)
{
    Shape shape = {taps->n_rows, first_byte, taps->takes_carry, true, matrix->brightens};
    if (taps->leaves_carry) {
        sum_blocks(*out, taps, taps->pairs, *matrix, count, shape);
    } else {
        shape.leaves_carry = false;
        sum_blocks(*out, taps, taps->pairs, *matrix, count, shape);
    }
}

static void sum_rgb(const SdtvRow *out, const SdtvPairedTaps *taps, const SdtvRgbMatrix *matrix,
                    int count)
{
    const bool is_steady = taps->takes_carry && taps->leaves_carry && !matrix->brightens;
    if (count < BLOCK) {
        SdtvScanKernels twins;
        sdtv_scan_kernels_c(&twins);
        twins.sum_rgb(out, taps, matrix, count);
    } else if (matrix->first_byte) {
        sum_any(out, taps, matrix, count, 1);
    } else if (is_steady && taps->n_rows == 2) {
        sum_steadily(out, taps, matrix, count, 2);
    } else if (is_steady && taps->n_rows == 3) {
        sum_steadily(out, taps, matrix, count, 3);
    } else if (is_steady && taps->n_rows == 4) {
        sum_steadily(out, taps, matrix, count, 4);
    } else if (is_steady && taps->n_rows == 6) {
        sum_steadily(out, taps, matrix, count, 6);
    } else {
        sum_any(out, taps, matrix, count, 0);
    }
}

void VEC_NAME(sdtv_scan_rgb_kernels)(SdtvScanKernels *kernels)
{
    kernels->sum_rgb = sum_rgb;
}
