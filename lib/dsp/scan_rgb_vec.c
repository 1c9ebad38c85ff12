/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scaler's vertical pass for R'G'B', two rows at a time, and its matrix. */
#define VEC_WIDE
#include "dsp/dsp.h"
#include "dsp/vec.h"

#define PIXELS VEC_LANES_32
#define VECTORS (VEC_BYTES == 64 ? 4 : 2)
#define BLOCK (VECTORS * PIXELS)
#define PREFETCH_BYTES 512

typedef struct {
    const uint8_t *upper, *lower;
    int16_t weights[2], swapped[2];
} RowPair;

/* An odd row out is paired with itself, at no weight. */
static int pair_rows(RowPair *pairs, const SdtvColumnTaps *taps)
{
    for (int k = 0; k < taps->n_taps; k += 2) {
        const bool is_pair = k + 1 < taps->n_taps;
        const int16_t first = taps->weights[k], second = is_pair ? taps->weights[k + 1] : 0;
        pairs[k / 2] =
            (RowPair){taps->rows[k], taps->rows[k + is_pair], {first, second}, {second, first}};
    }
    return (taps->n_taps + 1) / 2;
}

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

VEC_INLINE void add_pair(vi32 sums[VECTORS][3], const RowPair *pair, size_t offset, int first_byte)
{
    const uint8_t *upper = pair->upper + offset, *lower = pair->lower + offset;
    const vi16 weights = splat_weights(pair->weights), swapped = splat_weights(pair->swapped);
#pragma GCC unroll 4
    for (int i = 0; i < VECTORS; i++) {
        const size_t at = (size_t)i * VEC_BYTES;
        if (at % SDTV_CACHE_LINE_BYTES == 0) {
            sdtv_prefetch(upper + at, PREFETCH_BYTES);
            sdtv_prefetch(lower + at, PREFETCH_BYTES);
        }
        const vi16 above = load_pixels(upper + at), below = load_pixels(lower + at);
        for (int k = 0; k < 3; k++)
            sums[i][k] = vi32_add_dot_pairs(sums[i][k], side_by_side(above, below, first_byte + k),
                                            (first_byte + k) / 2 ? swapped : weights);
    }
}

VEC_INLINE void convert(const SdtvRow *out, int x, vi32 sums[2][3], const SdtvRgbMatrix *matrix,
                        bool brightens)
{
    int16_t *const planes[3] = {out->y, out->cb, out->cr};
    vi16 colours[3];
    for (int k = 0; k < 3; k++) {
        colours[k] =
            vi16_narrow(sums[0][k] >> SDTV_RGB_SUM_SHIFT, sums[1][k] >> SDTV_RGB_SUM_SHIFT);
        if (brightens)
            colours[k] = vi16_min(colours[k], vi16_splat(matrix->highest));
    }
    for (int plane = 0; plane < 3; plane++) {
        vu16 sum = {0};
        for (int k = 0; k < 3; k++)
            sum += (vu16)vi16_multiply_high(colours[k], vi16_splat(matrix->weights[plane][k]));
        vi16_store(planes[plane] + x,
                   (vi16)((brightens ? 2 * sum : sum) + (uint16_t)matrix->offsets[plane]));
    }
}

/* `out` and `matrix` are copies, which the stores cannot alias. The second block overlaps the first
 * so that loads are aligned from there on, and the last overlaps the one before it. */
VEC_INLINE void sum_blocks(SdtvRow out, const SdtvColumnTaps *taps, SdtvRgbMatrix matrix, int count,
                           int first_byte, bool brightens)
{
    RowPair pairs[SDTV_MAX_COLUMN_TAPS / 2];
    const RowPair *end = pairs + pair_rows(pairs, taps);
    const int misalignment = (int)((uintptr_t)taps->rows[0] / 4 % PIXELS);
    for (int next = -misalignment; next < count; next += BLOCK) {
        const int x = CLAMP(next, 0, count - BLOCK);
        vi32 sums[VECTORS][3];
        for (int i = 0; i < 3 * VECTORS; i++)
            sums[i / 3][i % 3] = vi32_splat(SDTV_RGB_SUM_START);
        for (const RowPair *pair = pairs; pair < end; pair++)
            add_pair(sums, pair, 4 * (size_t)x, first_byte);
#pragma GCC unroll 2
        for (int i = 0; i < VECTORS; i += 2)
            convert(&out, x + i * PIXELS, sums + i, &matrix, brightens);
    }
}

static void sum_rgb(const SdtvRow *out, const SdtvColumnTaps *taps, const SdtvRgbMatrix *matrix,
                    int count)
{
    if (count < BLOCK) {
        SdtvScanKernels twins;
        sdtv_scan_kernels_c(&twins);
        twins.sum_rgb(out, taps, matrix, count);
    } else if (matrix->first_byte) {
        sum_blocks(*out, taps, *matrix, count, 1, matrix->brightens);
    } else {
        sum_blocks(*out, taps, *matrix, count, 0, matrix->brightens);
    }
}

void VEC_NAME(sdtv_scan_rgb_kernels)(SdtvScanKernels *kernels)
{
    kernels->sum_rgb = sum_rgb;
}
