/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scaler's vertical pass for Y'CbCr, its matrix, and unpacking. */
#define VEC_WIDE
#include "dsp/dsp.h"
#include "dsp/vec.h"

#include <stdlib.h>

#define LANES VEC_LANES_16
#define VECTORS 4
#define BLOCK (VECTORS * LANES)
#define PREFETCH_BYTES 512

/* For rows that are shorter than a block. */
static SdtvScanKernels narrower(void)
{
    SdtvScanKernels kernels;
    sdtv_scan_kernels_c(&kernels);
#if VEC_BYTES == 64
    sdtv_scan_kernels_avx2(&kernels);
#endif
    return kernels;
}

VEC_INLINE vi16 splat_pair(int16_t first, int16_t second)
{
    return vi16_splat_pair((const int16_t[]){first, second});
}

VEC_INLINE vu16 load_words(const uint8_t *from)
{
    vu16 words;
    memcpy(&words, from, sizeof words);
    return words;
}

/* A byte in the top half of each lane. */
VEC_INLINE vu16 load_bytes_high(const uint8_t *from)
{
#if VEC_BYTES == 16 && defined(VEC_X86)
    return (vu16)_mm_unpacklo_epi8(_mm_setzero_si128(), _mm_loadl_epi64((const __m128i *)from));
#else
    return (vu16)vi16_load_u8(from) << 8;
#endif
}

typedef enum {
    BYTES,
    BYTE_PAIRS,
    WORDS,
} Samples;

VEC_INLINE void add_row(vu16 *sums, const uint8_t *row, Samples samples, int shift, vu16 weight,
                        bool negative)
{
    for (int i = 0; i < VECTORS; i++) {
        const vu16 loaded =
            samples == BYTES ? load_bytes_high(row + i * LANES) : load_words(row + i * VEC_BYTES);
        if (i * VEC_BYTES % SDTV_CACHE_LINE_BYTES == 0)
            sdtv_prefetch(row, PREFETCH_BYTES + i * VEC_BYTES);
        const vu16 product = vu16_multiply_high(loaded << shift, weight);
        sums[i] = negative ? sums[i] - product : sums[i] + product;
        if (samples == BYTE_PAIRS) {
            const vu16 both = vu16_multiply_high(loaded, weight);
            sums[VECTORS + i] = negative ? sums[VECTORS + i] - both : sums[VECTORS + i] + both;
        }
    }
}

VEC_INLINE vi16 column_value(vu16 sum)
{
    return (vi16)(sum >> 1) - SDTV_COLUMN_LIFT / 2;
}

/* The taps in the form that the inner loop wants: those that add and then those that subtract, each
 * weight twice in a word, which a load alone can spread over a vector. */
typedef struct {
    const uint8_t *rows[SDTV_MAX_COLUMN_TAPS];
    int32_t weights[SDTV_MAX_COLUMN_TAPS];
    int n_adding, n_taps;
} SortedTaps;

static void sort_taps(SortedTaps *sorted, const SdtvColumnTaps *taps)
{
    int front = 0, back = taps->n_taps;
    for (int k = 0; k < taps->n_taps; k++) {
        const int at = taps->weights[k] >= 0 ? front++ : --back;
        sorted->rows[at] = taps->rows[k];
        sorted->weights[at] = (int32_t)(2U * (unsigned)abs(taps->weights[k]) * 0x10001U);
    }
    sorted->n_adding = front;
    sorted->n_taps = taps->n_taps;
}

/* The sums of a block's samples, or of its even bytes and then of its odd ones. */
VEC_INLINE void sum_block(vu16 sums[2 * VECTORS], const SortedTaps *taps, int offset, vu16 start,
                          Samples samples, int shift)
{
    for (int i = 0; i < VECTORS; i++) {
        sums[i] = start;
        sums[VECTORS + i] = start + (SDTV_COLUMN_LIFT >> 8);
    }
    for (int k = 0; k < taps->n_adding; k++)
        add_row(sums, taps->rows[k] + offset, samples, shift, (vu16)vi32_splat(taps->weights[k]),
                false);
    for (int k = taps->n_adding; k < taps->n_taps; k++)
        add_row(sums, taps->rows[k] + offset, samples, shift, (vu16)vi32_splat(taps->weights[k]),
                true);
    for (int i = 0; i < VECTORS; i++)
        sums[VECTORS + i] -= sums[i] >> 8;
}

/* How far before its start a row's first block would begin, for loads to be aligned. That block
 * overlaps the second instead, as a last one that would pass the end overlaps the one before it. */
VEC_INLINE int misalignment(const SdtvColumnTaps *taps, unsigned item_bytes, unsigned per_load)
{
    return (int)((uintptr_t)taps->rows[0] / item_bytes % per_load);
}

VEC_INLINE void sum_columns(int16_t *out, int16_t *odd, const SdtvColumnTaps *taps, int count,
                            Samples samples, int shift)
{
    SortedTaps sorted;
    sort_taps(&sorted, taps);
    const vu16 start = vu16_splat(sdtv_column_start(taps));
    const int item_bytes = samples == BYTES ? 1 : 2;
    for (int next = -misalignment(taps, (unsigned)item_bytes, LANES); next < count; next += BLOCK) {
        const int x = CLAMP(next, 0, count - BLOCK);
        vu16 sums[2 * VECTORS];
        sum_block(sums, &sorted, x * item_bytes, start, samples, shift);
        for (int i = 0; i < VECTORS; i++) {
            vi16_store(out + x + i * LANES, column_value(sums[i]));
            if (samples == BYTE_PAIRS)
                vi16_store(odd + x + i * LANES, column_value(sums[VECTORS + i]));
        }
    }
}

static void sum_bytes(int16_t *out, const SdtvColumnTaps *taps, int count)
{
    if (count < BLOCK)
        narrower().sum_bytes(out, taps, count);
    else
        sum_columns(out, NULL, taps, count, BYTES, 0);
}

static void sum_byte_pairs(int16_t *even, int16_t *odd, const SdtvColumnTaps *taps, int count)
{
    if (count < BLOCK)
        narrower().sum_byte_pairs(even, odd, taps, count);
    else
        sum_columns(even, odd, taps, count, BYTE_PAIRS, 8);
}

static void sum_words(int16_t *out, const SdtvColumnTaps *taps, int count, int shift)
{
    if (count < BLOCK)
        narrower().sum_words(out, taps, count, shift);
    else
        sum_columns(out, NULL, taps, count, WORDS, shift);
}

static void widen_rgb24(uint8_t *out, const uint8_t *in, int count)
{
    int x = 0;
#if defined(__AVX2__) || defined(VEC_NEON)
    /* Sixteen bytes are read for every four pixels. */
    for (; x + 6 <= count; x += 4) {
        uint8_t bytes __attribute__((vector_size(16)));
        memcpy(&bytes, in + 3 * x, sizeof bytes);
        bytes = __builtin_shufflevector(bytes, bytes, 0, 1, 2, 2, 3, 4, 5, 5, 6, 7, 8, 8, 9, 10, 11,
                                        11);
        memcpy(out + 4 * x, &bytes, sizeof bytes);
    }
#endif
    for (; x + 1 < count; x++)
        memcpy(out + 4 * x, in + 3 * x, 4);
    memcpy(out + 4 * x, in + 3 * x, 3);
}

static void widen_rgb16(uint8_t *out, const uint8_t *in, int count)
{
    int x = 0;
    for (; x + LANES <= count; x += LANES) {
        const vu16 pixels = load_words(in + 2 * x);
        const vu16 red_green = (pixels >> 11) * 33 >> 2 | (pixels >> 5 & 63) * 65 >> 4 << 8;
        const vu16 blue = (pixels & 31) * 33 >> 2;
        const vi16 wide[2] = {vi16_zip((vi16)red_green, (vi16)blue, 0),
                              vi16_zip((vi16)red_green, (vi16)blue, 1)};
        memcpy(out + 4 * x, wide, sizeof wide);
    }
    narrower().widen_rgb16(out + 4 * x, in + 2 * x, count - x);
}

static void split_pairs(int16_t *first, int16_t *second, const int16_t *pairs, int count)
{
    const vi16 take_first = splat_pair(1, 0);
    for (int x = 0; x < count; x += LANES) {
        const vi16 low = vi16_load(pairs + 2 * x), high = vi16_load(pairs + 2 * x + LANES);
        vi16_store(first + x,
                   vi16_narrow(vi16_dot_pairs(low, take_first), vi16_dot_pairs(high, take_first)));
        vi16_store(second + x, vi16_narrow((vi32)low >> 16, (vi32)high >> 16));
    }
}

VEC_INLINE vi16 ycc_values(const SdtvYccMatrix *matrix, int plane, const vi32 sums[2])
{
    const vi16 values = vi16_narrow((sums[0] + matrix->offsets[plane]) >> SDTV_MATRIX_SHIFT,
                                    (sums[1] + matrix->offsets[plane]) >> SDTV_MATRIX_SHIFT);
    return vi16_min(vi16_max(values, vi16_splat(matrix->lowest[plane])),
                    vi16_splat(matrix->highest[plane]));
}

static void convert_ycc(SdtvRow row, const SdtvYccMatrix *shared, int count)
{
    /* A copy, which the stores cannot alias. */
    const SdtvYccMatrix matrix = *shared;
    const vi16 of_even = splat_pair(matrix.luma_weight, 0);
    const vi16 of_odd = splat_pair(0, matrix.luma_weight);
    vi16 of_chroma[3];
    for (int plane = 0; plane < 3; plane++)
        of_chroma[plane] =
            splat_pair(matrix.chroma_weights[plane][0], matrix.chroma_weights[plane][1]);
    for (int x = 0; x < count / 2; x += LANES) {
        vi32 even[2], odd[2], cb[2], cr[2];
        for (int half = 0; half < 2; half++) {
            const vi16 chroma = vi16_zip(vi16_load(row.cb + x), vi16_load(row.cr + x), half);
            const vi16 next = vi16_zip(vi16_load(row.cb + x + 1), vi16_load(row.cr + x + 1), half);
            const vi16 luma = vi16_load(row.y + 2 * x + half * LANES);
            const vi32 here = vi16_dot_pairs(chroma, of_chroma[0]);
            even[half] = vi16_dot_pairs(luma, of_even) + here;
            odd[half] =
                vi16_dot_pairs(luma, of_odd) + ((here + vi16_dot_pairs(next, of_chroma[0])) >> 1);
            cb[half] = vi16_dot_pairs(chroma, of_chroma[1]);
            cr[half] = vi16_dot_pairs(chroma, of_chroma[2]);
        }
        for (int half = 0; half < 2; half++)
            vi16_store(row.y + 2 * x + half * LANES,
                       vi16_zip(ycc_values(&matrix, 0, even), ycc_values(&matrix, 0, odd), half));
        vi16_store(row.cb + x, ycc_values(&matrix, 1, cb));
        vi16_store(row.cr + x, ycc_values(&matrix, 2, cr));
    }
}

void VEC_NAME(sdtv_scan_kernels)(SdtvScanKernels *kernels)
{
    if (G_BYTE_ORDER != G_LITTLE_ENDIAN)
        return;
    kernels->sum_bytes = sum_bytes;
    kernels->sum_byte_pairs = sum_byte_pairs;
    kernels->sum_words = sum_words;
    kernels->widen_rgb24 = widen_rgb24;
    kernels->widen_rgb16 = widen_rgb16;
    kernels->split_pairs = split_pairs;
    kernels->convert_ycc = convert_ycc;
    VEC_NAME(sdtv_scan_rgb_kernels)(kernels);
    VEC_NAME(sdtv_scan_across_kernels)(kernels);
}
