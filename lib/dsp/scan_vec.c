/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE
#include "dsp/dsp.h"
#include "dsp/vec.h"

#include <stdlib.h>

#define LANES VEC_LANES_16
#define UNROLL 4
#define BLOCK (UNROLL * LANES)
#define CACHE_LINE_BYTES 64
#define PREFETCH_BYTES 512

#define ZIP_4(first)                                                                               \
    (first), (first) + LANES, (first) + 1, (first) + 1 + LANES, (first) + 2, (first) + 2 + LANES,  \
        (first) + 3, (first) + 3 + LANES
#if VEC_BYTES == 64
#define ZIP(first) ZIP_4(first), ZIP_4((first) + 4), ZIP_4((first) + 8), ZIP_4((first) + 12)
#elif VEC_BYTES == 32
#define ZIP(first) ZIP_4(first), ZIP_4((first) + 4)
#else
#define ZIP(first) ZIP_4(first)
#endif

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

VEC_INLINE vi16 zip(vi16 a, vi16 b, int half)
{
    return half ? __builtin_shufflevector(a, b, ZIP(LANES / 2))
                : __builtin_shufflevector(a, b, ZIP(0));
}

VEC_INLINE vi16 splat_pair(int16_t first, int16_t second)
{
    return zip(vi16_splat(first), vi16_splat(second), 0);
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
#if VEC_BYTES == 64
    return (vu16)_mm512_cvtepu8_epi16(_mm256_loadu_si256((const __m256i *)from)) << 8;
#elif defined(__AVX2__)
    return (vu16)_mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)from)) << 8;
#elif defined(VEC_X86)
    return (vu16)_mm_unpacklo_epi8(_mm_setzero_si128(), _mm_loadl_epi64((const __m128i *)from));
#else
    uint8_t bytes __attribute__((vector_size(LANES)));
    memcpy(&bytes, from, sizeof bytes);
    return __builtin_convertvector(bytes, vu16) << 8;
#endif
}

VEC_INLINE vu16 multiply_high(vu16 a, vu16 b)
{
#if defined(VEC_X86)
    return (vu16)VEC_X86(mulhi_epu16)((vnative)a, (vnative)b);
#elif defined(VEC_NEON)
    return vuzp2q_u16((vu16)vmull_u16(vget_low_u16(a), vget_low_u16(b)),
                      (vu16)vmull_high_u16(a, b));
#else
    for (int i = 0; i < LANES; i++)
        a[i] = (uint16_t)((uint32_t)a[i] * b[i] >> 16);
    return a;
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
    for (int i = 0; i < UNROLL; i++) {
        const vu16 loaded =
            samples == BYTES ? load_bytes_high(row + i * LANES) : load_words(row + i * VEC_BYTES);
        /* The CPU does not see so many streams coming by itself. */
        if (i * VEC_BYTES % CACHE_LINE_BYTES == 0)
            __builtin_prefetch(
                (const void *)((uintptr_t)row + PREFETCH_BYTES + (size_t)i * VEC_BYTES));
        const vu16 product = multiply_high(loaded << shift, weight);
        sums[i] = negative ? sums[i] - product : sums[i] + product;
        if (samples == BYTE_PAIRS) {
            const vu16 both = multiply_high(loaded, weight);
            sums[UNROLL + i] = negative ? sums[UNROLL + i] - both : sums[UNROLL + i] + both;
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

VEC_INLINE void sum_block(int16_t *out, int16_t *odd, const SortedTaps *taps, int x, vu16 start,
                          Samples samples, int shift)
{
    const int offset = samples == BYTES ? x : 2 * x;
    vu16 sums[2 * UNROLL];
    for (int i = 0; i < 2 * UNROLL; i++)
        sums[i] = start;
    for (int k = 0; k < taps->n_adding; k++)
        add_row(sums, taps->rows[k] + offset, samples, shift, (vu16)vi32_splat(taps->weights[k]),
                false);
    for (int k = taps->n_adding; k < taps->n_taps; k++)
        add_row(sums, taps->rows[k] + offset, samples, shift, (vu16)vi32_splat(taps->weights[k]),
                true);
    for (int i = 0; i < UNROLL; i++) {
        vi16_store(out + x + i * LANES, column_value(sums[i]));
        if (samples == BYTE_PAIRS)
            vi16_store(odd + x + i * LANES,
                       column_value(sums[UNROLL + i] - (sums[i] >> 8) + (SDTV_COLUMN_LIFT >> 8)));
    }
}

/* The second block overlaps the first so that loads are aligned from there on, and a last block
 * that would pass the end overlaps the one before it. */
VEC_INLINE void sum_columns(int16_t *out, int16_t *odd, const SdtvColumnTaps *taps, int count,
                            Samples samples, int shift)
{
    SortedTaps sorted;
    sort_taps(&sorted, taps);
    const vu16 start = vu16_splat(sdtv_column_start(taps));
    const int misalignment = (int)((uintptr_t)taps->rows[0] / (samples == BYTES ? 1 : 2) % LANES);
    for (int next = -misalignment; next < count; next += BLOCK)
        sum_block(out, odd, &sorted, CLAMP(next, 0, count - BLOCK), start, samples, shift);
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
        const vi16 wide[2] = {zip((vi16)red_green, (vi16)blue, 0),
                              zip((vi16)red_green, (vi16)blue, 1)};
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

static void convert_rgb(SdtvRow out, const int16_t *even, const int16_t *odd,
                        const SdtvRgbMatrix *matrix, int count)
{
    int16_t *const planes[3] = {out.y, out.cb, out.cr};
    const vi16 highest = vi16_splat(matrix->highest);
    vi16 of_even[3], of_odd[3];
    vi32 offsets[3];
    for (int plane = 0; plane < 3; plane++) {
        const int16_t *weights = matrix->weights[plane];
        of_even[plane] = splat_pair(weights[0], weights[2]);
        of_odd[plane] = splat_pair(weights[1], weights[3]);
        offsets[plane] = vi32_splat(matrix->offsets[plane]);
    }
    for (int x = 0; x < count; x += LANES) {
        vi16 evens[2], odds[2];
        for (int half = 0; half < 2; half++) {
            evens[half] = vi16_min(vi16_load(even + 2 * x + half * LANES), highest);
            odds[half] = vi16_min(vi16_load(odd + 2 * x + half * LANES), highest);
        }
        for (int plane = 0; plane < 3; plane++) {
            vi32 sums[2];
            for (int half = 0; half < 2; half++)
                sums[half] = (vi16_dot_pairs(evens[half], of_even[plane]) +
                              vi16_dot_pairs(odds[half], of_odd[plane]) + offsets[plane]) >>
                             SDTV_MATRIX_SHIFT;
            vi16_store(planes[plane] + x, vi16_narrow(sums[0], sums[1]));
        }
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
            const vi16 chroma = zip(vi16_load(row.cb + x), vi16_load(row.cr + x), half);
            const vi16 next = zip(vi16_load(row.cb + x + 1), vi16_load(row.cr + x + 1), half);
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
                       zip(ycc_values(&matrix, 0, even), ycc_values(&matrix, 0, odd), half));
        vi16_store(row.cb + x, ycc_values(&matrix, 1, cb));
        vi16_store(row.cr + x, ycc_values(&matrix, 2, cr));
    }
}

#ifdef __AVX2__
/* In each 128-bit part, lane i is the sum of that part of v[i]. */
VEC_INLINE vnative sum_parts(const vi32 v[4])
{
    const vnative *n = (const vnative *)v;
    const vnative a = VEC_X86(add_epi32)(VEC_X86(unpacklo_epi32)(n[0], n[1]),
                                         VEC_X86(unpackhi_epi32)(n[0], n[1]));
    const vnative b = VEC_X86(add_epi32)(VEC_X86(unpacklo_epi32)(n[2], n[3]),
                                         VEC_X86(unpackhi_epi32)(n[2], n[3]));
    return VEC_X86(add_epi32)(VEC_X86(unpacklo_epi64)(a, b), VEC_X86(unpackhi_epi64)(a, b));
}
#endif

#if VEC_BYTES == 64
#define MAX_SHORT_TAPS 16

/* Short filters run across the lanes, one output in each: pair k of 16 outputs, then pair k + 1. */
static void arrange_weights(int16_t *weights, int n_taps, int count)
{
    for (int x = 0; x < count && n_taps <= MAX_SHORT_TAPS; x += 16, weights += 16 * n_taps) {
        int16_t block[16 * MAX_SHORT_TAPS];
        memcpy(block, weights, 16 * (size_t)n_taps * sizeof(int16_t));
        for (int i = 0; i < 16; i++)
            for (int k = 0; k < n_taps; k += 2)
                memcpy(weights + 16 * k + 2 * i, block + i * n_taps + k, 2 * sizeof(int16_t));
    }
}

/* All that 16 outputs need is in two registers, from which each pair of taps picks its samples. */
VEC_INLINE vi32 resample_short(const int16_t *in, const int32_t *starts, const int16_t *weights,
                               int n_taps)
{
    const vnative low = (vnative)vi16_load(in + starts[0]);
    const vnative high = (vnative)vi16_load(in + starts[0] + LANES);
    const vi32 firsts = vi32_load(starts) - starts[0];
    vi16 places = (vi16)(firsts | (firsts + 1) << 16);
    vi32 sums = {0};
    for (int k = 0; k < n_taps; k += 2, places += 2) {
        const vnative samples = n_taps == 8 ? _mm512_permutexvar_epi16((vnative)places, low)
                                            : _mm512_permutex2var_epi16(low, (vnative)places, high);
        sums =
            (vi32)_mm512_dpwssd_epi32((vnative)sums, samples, (vnative)vi16_load(weights + 16 * k));
    }
    return sums;
}

/* The sums of parts 0 and 1 and of parts 2 and 3, of `a` and then of `b`. */
VEC_INLINE vnative add_neighbours(vnative a, vnative b)
{
    return _mm512_add_epi32(_mm512_shuffle_i32x4(a, b, 0x88), _mm512_shuffle_i32x4(a, b, 0xdd));
}

VEC_INLINE vi32 sum_each(const vi32 v[VEC_LANES_32])
{
    return (vi32)add_neighbours(add_neighbours(sum_parts(v), sum_parts(v + 4)),
                                add_neighbours(sum_parts(v + 8), sum_parts(v + 12)));
}

#elif VEC_BYTES == 32
#define MAX_SHORT_TAPS 8

/* With eight taps, a vector serves two outputs. */
VEC_INLINE vi32 resample_short(const int16_t *in, const int32_t *starts, const int16_t *weights,
                               int n_taps)
{
    vi32 products[4];
    for (int i = 0; i < 4; i++) {
        const __m256i samples = _mm256_loadu2_m128i((const __m128i *)(in + starts[2 * i + 1]),
                                                    (const __m128i *)(in + starts[2 * i]));
        products[i] = vi16_dot_pairs((vi16)samples, vi16_load(weights + 2 * i * n_taps));
    }
    return (vi32)_mm256_permutevar8x32_epi32(sum_parts(products),
                                             _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

VEC_INLINE vi32 sum_each(const vi32 v[VEC_LANES_32])
{
    const __m256i low = sum_parts(v), high = sum_parts(v + 4);
    return (vi32)_mm256_blend_epi32(low, high, 0xf0) +
           (vi32)_mm256_permute2x128_si256(low, high, 0x21);
}

#else
#define sum_each vi32_sum_each
#endif

VEC_INLINE vi32 resample_vector(const int16_t *in, const int32_t *starts, const int16_t *weights,
                                int n_taps)
{
#ifdef MAX_SHORT_TAPS
    if (n_taps <= MAX_SHORT_TAPS)
        return resample_short(in, starts, weights, n_taps);
#endif
    vi32 sums[VEC_LANES_32] = {0};
    for (int k = 0; k < n_taps; k += LANES)
        for (int i = 0; i < VEC_LANES_32; i++)
            sums[i] +=
                vi16_dot_pairs(vi16_load(in + starts[i] + k), vi16_load(weights + i * n_taps + k));
    return sum_each(sums);
}

VEC_INLINE void resample_row(int16_t *out, const int16_t *in, const int32_t *starts,
                             const int16_t *weights, int n_taps, int count)
{
    for (int x = 0; x < count; x += LANES) {
        vi32 halves[2];
        for (int half = 0; half < 2; half++) {
            const int at = x + half * VEC_LANES_32;
            halves[half] = (resample_vector(in, starts + at, weights + at * n_taps, n_taps) +
                            (1 << (SDTV_TAP_SHIFT - 1))) >>
                           SDTV_TAP_SHIFT;
        }
        vi16_store(out + x, vi16_narrow(halves[0], halves[1]));
    }
}

static void resample(int16_t *out, const int16_t *in, const int32_t *starts, const int16_t *weights,
                     int n_taps, int count)
{
    /* The common lengths get unrolled loops of their own. */
    if (n_taps == 8)
        resample_row(out, in, starts, weights, 8, count);
    else if (n_taps == 16)
        resample_row(out, in, starts, weights, 16, count);
    else if (n_taps == 32)
        resample_row(out, in, starts, weights, 32, count);
    else if (n_taps % LANES == 0)
        resample_row(out, in, starts, weights, n_taps, count);
    else
        narrower().resample(out, in, starts, weights, n_taps, count);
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
    kernels->convert_rgb = convert_rgb;
    kernels->convert_ycc = convert_ycc;
#if VEC_BYTES == 64
    kernels->arrange_weights = arrange_weights;
#endif
    kernels->resample = resample;
}
