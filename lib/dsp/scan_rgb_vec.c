/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scaler's vertical pass for R'G'B', from two rows at a time to two, and its matrix. */
#define VEC_WIDE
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

VEC_INLINE vi16 splat_weights(const int16_t weights[2])
{
    int32_t both;
    memcpy(&both, weights, sizeof both);
    return (vi16)vi32_splat(both);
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

/* By output, vector of pixels and colour. */
typedef vi32 Sums[2][VECTORS][3];

/* To the outputs from `first` to `last`. */
VEC_INLINE void add_pair(Sums sums, const SdtvRowPair *pair, size_t offset, int first_byte,
                         int first, int last)
{
    const uint8_t *upper = pair->upper + offset, *lower = pair->lower + offset;
#pragma GCC unroll 4
    for (int i = 0; i < VECTORS; i++) {
        const size_t at = (size_t)i * VEC_BYTES;
        if (at % SDTV_CACHE_LINE_BYTES == 0) {
            sdtv_prefetch(upper + at, PREFETCH_BYTES);
            sdtv_prefetch(lower + at, PREFETCH_BYTES);
        }
        const vi16 above = load_pixels(upper + at), below = load_pixels(lower + at);
#pragma GCC unroll 3
        for (int k = 0; k < 3; k++) {
            const vi16 both = side_by_side(above, below, first_byte + k);
            for (int output = first; output <= last; output++)
                sums[output][i][k] = vi32_add_dot_pairs(
                    sums[output][i][k], both,
                    splat_weights(((first_byte + k) / 2 ? pair->swapped : pair->weights)[output]));
        }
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

/* value * weight / 32768, to the nearest. */
VEC_INLINE vu16 weigh(vu16 value, int16_t weight)
{
#if defined(__AVX2__)
    return (vu16)VEC_X86(mulhrs_epi16)((vnative)value, (vnative)vi16_splat(weight));
#elif defined(VEC_NEON)
    return (vu16)vqrdmulhq_n_s16((vi16)value, weight);
#else
    return 2 * (vu16)vi16_multiply_high((vi16)value, vi16_splat(weight)) +
           (((value * (uint16_t)weight >> 14) + 1) >> 1);
#endif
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
VEC_INLINE void sum_blocks(const SdtvRow given[2], const SdtvPairedTaps *taps, SdtvRgbMatrix matrix,
                           int count, int first_byte, bool brightens)
{
    const SdtvRow out[2] = {given[0], given[1]};
    const SdtvRowPair *pairs = taps->pairs, *end = pairs + taps->count;
    const SdtvRowPair *first_end = pairs + taps->first_end,
                      *second_begin = pairs + taps->second_begin;
    const int misalignment = (int)((uintptr_t)pairs->upper / 4 % PIXELS);
    for (int next = -misalignment; next < count; next += BLOCK) {
        const int x = CLAMP(next, 0, count - BLOCK);
        Sums sums = {0};
        for (const SdtvRowPair *pair = pairs; pair < MIN(second_begin, first_end); pair++)
            add_pair(sums, pair, 4 * (size_t)x, first_byte, 0, 0);
        for (const SdtvRowPair *pair = second_begin; pair < first_end; pair++)
            add_pair(sums, pair, 4 * (size_t)x, first_byte, 0, 1);
        convert(&out[0], x, sums[0], &matrix, brightens);
        for (const SdtvRowPair *pair = MAX(second_begin, first_end); pair < end; pair++)
            add_pair(sums, pair, 4 * (size_t)x, first_byte, 1, 1);
        convert(&out[1], x, sums[1], &matrix, brightens);
    }
}

static void sum_rgb(const SdtvRow out[2], const SdtvPairedTaps *taps, const SdtvRgbMatrix *matrix,
                    int count)
{
    if (count < BLOCK) {
        SdtvScanKernels twins;
        sdtv_scan_kernels_c(&twins);
        twins.sum_rgb(out, taps, matrix, count);
    } else if (matrix->first_byte) {
        sum_blocks(out, taps, *matrix, count, 1, matrix->brightens);
    } else if (matrix->brightens) {
        sum_blocks(out, taps, *matrix, count, 0, true);
    } else {
        sum_blocks(out, taps, *matrix, count, 0, false);
    }
}

void VEC_NAME(sdtv_scan_rgb_kernels)(SdtvScanKernels *kernels)
{
    kernels->sum_rgb = sum_rgb;
}
