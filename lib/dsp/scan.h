/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scaler's passes. Between them, samples have the scale of an SdtvRow. */
#pragma once

#include "dsp/levels.h"
#include "dsp/rows.h"

#define SDTV_TAP_SHIFT 14
#define SDTV_MATRIX_SHIFT 13

/* Kernels that work on the scaler's own rows may read and write this many samples past the end. */
#define SDTV_SCAN_SLACK 64

#define SDTV_MAX_COLUMN_TAPS 512

/* The source rows that make one output row. The weights sum to 1 << SDTV_TAP_SHIFT. */
typedef struct {
    const uint8_t *const *rows;
    const int16_t *weights;
    int n_taps;
} SdtvColumnTaps;

/* Sums of columns are kept in 16 bits, one bit finer than a row and lifted by this, so that an
 * undershoot does not wrap. */
#define SDTV_COLUMN_LIFT 16384

/* Each product is rounded down, by nothing for black and otherwise by a half on average. */
static inline uint16_t sdtv_column_start(const SdtvColumnTaps *taps)
{
    int roundings = 0;
    for (int k = 0; k < taps->n_taps; k++)
        roundings += (taps->weights[k] > 0) - (taps->weights[k] < 0);
    return (uint16_t)(SDTV_COLUMN_LIFT + roundings * 3 / 8);
}

/* Two source rows, and their weights in this output row and in the next: the upper's first, and
 * swapped. */
typedef struct {
    const uint8_t *upper, *lower;
    int16_t weights[2][2], swapped[2][2];
} SdtvRowPair;

/* Neighbouring outputs share about half of their rows. So that those are read once, an output can
 * leave their sums in `carry` for the next, which must have the same `skew` and pixel count. */
typedef struct {
    const SdtvRowPair *pairs;
    int n_rows;     /* if that is odd, the last lower row is readable and has no weight */
    int32_t *carry; /* aligned, with 3 * (the pixels + SDTV_SCAN_SLACK) in the kernel's own order */
    bool takes_carry, leaves_carry;
    int skew; /* pixels by which the rows start after a cache line does; only for speed */
} SdtvPairedTaps;

/* Y, Cb and Cr from the sums of three bytes of a pixel, the first of which is byte 0 or 1. The
 * weights are in 32768ths, of the middle sum, which is green and counts only in Y, and of the outer
 * ones less that. A matrix that brightens clips the sums to `highest` first, and doubles the
 * result.
 */
typedef struct {
    int16_t green_weight, weights[3][2], offsets[3], highest;
    int first_byte;
    bool brightens;
} SdtvRgbMatrix;

/* Y, Cb and Cr from Y, Cb and Cr. Luma has no part in chroma. */
typedef struct {
    int16_t luma_weight, chroma_weights[3][2];
    int32_t offsets[3];
    int16_t lowest[3], highest[3];
} SdtvYccMatrix;

/* The horizontal pass: output x is from sample starts[x] on, with the x-th set of `n_taps` weights.
 * `n_taps` is 8 or a multiple of 16, and `count` is a multiple of 32. The starts never fall, and
 * with up to 32 taps, those of 16 outputs span at most 3 * n_taps. */
typedef struct {
    const int32_t *starts;
    int16_t *weights;
    int16_t *places; /* room for SDTV_PLACES_AN_OUTPUT each, for `arrange` */
    int n_taps, count;
} SdtvRowTaps;

#define SDTV_PLACES_AN_OUTPUT 4

/* Rows share the work of fetching the taps. */
#define SDTV_ROWS_AT_ONCE 4

typedef struct {
    /* The vertical pass. It reads exactly `count` bytes, pairs of bytes or 16-bit words of each
     * row. A word that is shifted left by `shift` has its sample in the top bits. */
    void (*sum_bytes)(int16_t *out, const SdtvColumnTaps *taps, int count);
    void (*sum_byte_pairs)(int16_t *even, int16_t *odd, const SdtvColumnTaps *taps, int count);
    void (*sum_words)(int16_t *out, const SdtvColumnTaps *taps, int count, int shift);

    /* The same for pixels of four bytes, through the matrix to 4:4:4. */
    void (*sum_rgb)(const SdtvRow *out, const SdtvPairedTaps *taps, const SdtvRgbMatrix *matrix,
                    int count);

    /* To four bytes a pixel, of which the last is undefined. They read exactly `count` pixels. */
    void (*widen_rgb24)(uint8_t *out, const uint8_t *in, int count);
    void (*widen_rgb16)(uint8_t *out, const uint8_t *in, int count);

    void (*split_pairs)(int16_t *first, int16_t *second, const int16_t *pairs, int count);

    /* In place, on 4:2:2. The last pixel needs the chroma sample after the row's last. */
    void (*convert_ycc)(SdtvRow row, const SdtvYccMatrix *matrix, int count);

    /* Puts taps in the order that this level's `resample` reads them in. */
    void (*arrange)(const SdtvRowTaps *taps);
    void (*resample)(int16_t *const out[SDTV_ROWS_AT_ONCE], int16_t *const in[SDTV_ROWS_AT_ONCE],
                     const SdtvRowTaps *taps);
} SdtvScanKernels;

SDTV_DECLARE_LEVELS(scan_rgb, SdtvScanKernels)
SDTV_DECLARE_LEVELS(scan_across, SdtvScanKernels)
