/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

#include <stdlib.h>

static int16_t saturate(int32_t value)
{
    return (int16_t)CLAMP(value, INT16_MIN, INT16_MAX);
}

/* Of the little-endian words, or the single bytes, at `offset`. */
static uint16_t sum_column(const SdtvColumnTaps *taps, uint16_t sum, int offset, bool words,
                           int shift)
{
    for (int k = 0; k < taps->n_taps; k++) {
        const uint8_t *at = taps->rows[k] + offset;
        const uint32_t sample = (uint16_t)((words ? at[0] | at[1] << 8 : at[0]) << shift);
        const uint32_t product = sample * (uint32_t)abs(taps->weights[k]) >> 15;
        sum = (uint16_t)(taps->weights[k] < 0 ? sum - product : sum + product);
    }
    return sum;
}

static int16_t column_value(uint16_t sum)
{
    return (int16_t)((sum >> 1) - SDTV_COLUMN_LIFT / 2);
}

static void sum_bytes(int16_t *out, const SdtvColumnTaps *taps, int count)
{
    const uint16_t start = sdtv_column_start(taps);
    for (int x = 0; x < count; x++)
        out[x] = column_value(sum_column(taps, start, x, false, 8));
}

/* The odd byte is summed with the even one still below it, whose share is then taken away. */
static void sum_byte_pairs(int16_t *even, int16_t *odd, const SdtvColumnTaps *taps, int count)
{
    const uint16_t start = sdtv_column_start(taps);
    for (int x = 0; x < count; x++) {
        const uint16_t low = sum_column(taps, start, 2 * x, true, 8);
        const uint16_t both = sum_column(taps, start, 2 * x, true, 0);
        even[x] = column_value(low);
        odd[x] = column_value((uint16_t)(both - (low >> 8) + (SDTV_COLUMN_LIFT >> 8)));
    }
}

static void sum_words(int16_t *out, const SdtvColumnTaps *taps, int count, int shift)
{
    const uint16_t start = sdtv_column_start(taps);
    for (int x = 0; x < count; x++)
        out[x] = column_value(sum_column(taps, start, 2 * x, true, shift));
}

static void widen_rgb24(uint8_t *out, const uint8_t *in, int count)
{
    for (int x = 0; x < count; x++)
        for (int byte = 0; byte < 3; byte++)
            out[4 * x + byte] = in[3 * x + byte];
}

static void widen_rgb16(uint8_t *out, const uint8_t *in, int count)
{
    for (int x = 0; x < count; x++, in += 2, out += 4) {
        const int pixel = in[0] | in[1] << 8;
        out[0] = (uint8_t)((pixel >> 11) * 33 >> 2);
        out[1] = (uint8_t)((pixel >> 5 & 63) * 65 >> 4);
        out[2] = (uint8_t)((pixel & 31) * 33 >> 2);
    }
}

static void split_pairs(int16_t *first, int16_t *second, const int16_t *pairs, int count)
{
    for (int x = 0; x < count; x++) {
        first[x] = pairs[2 * x];
        second[x] = pairs[2 * x + 1];
    }
}

static int32_t sum_colour(const SdtvPairedTaps *taps, int output, int byte)
{
    int32_t sum = 0;
    for (const SdtvRowPair *pair = taps->pairs; pair < taps->pairs + (taps->n_rows + 1) / 2; pair++)
        sum += pair->weights[output][0] * pair->upper[byte] +
               pair->weights[output][1] * pair->lower[byte];
    return sum;
}

static int weigh(int16_t weight, int value)
{
    return (weight * (int16_t)value + 16384) >> 15;
}

static void sum_rgb(const SdtvRow *out, const SdtvPairedTaps *taps, const SdtvRgbMatrix *matrix,
                    int count)
{
    int16_t *const planes[3] = {out->y, out->cb, out->cr};
    for (int x = 0; x < count; x++) {
        int colours[3];
        for (int k = 0; k < 3; k++) {
            const int byte = 4 * x + matrix->first_byte + k;
            int32_t *carry = &taps->carry[3 * x + k];
            const int sum =
                (int16_t)((sum_colour(taps, 0, byte) + (taps->takes_carry ? *carry : 0)) >> 8);
            if (taps->leaves_carry)
                *carry = sum_colour(taps, 1, byte);
            colours[k] = matrix->brightens ? MIN(sum, matrix->highest) : sum;
        }
        for (int plane = 0; plane < 3; plane++) {
            const int sum = (plane ? 0 : weigh(matrix->green_weight, colours[1])) +
                            weigh(matrix->weights[plane][0], colours[0] - colours[1]) +
                            weigh(matrix->weights[plane][1], colours[2] - colours[1]);
            planes[plane][x] = (int16_t)(sum * (1 + matrix->brightens) + matrix->offsets[plane]);
        }
    }
}

static int32_t chroma_share(SdtvRow row, const SdtvYccMatrix *matrix, int plane, int x)
{
    return matrix->chroma_weights[plane][0] * row.cb[x] +
           matrix->chroma_weights[plane][1] * row.cr[x];
}

static int16_t ycc_value(const SdtvYccMatrix *matrix, int plane, int32_t sum)
{
    const int32_t value = (sum + matrix->offsets[plane]) >> SDTV_MATRIX_SHIFT;
    return (int16_t)CLAMP(value, matrix->lowest[plane], matrix->highest[plane]);
}

static void convert_ycc(SdtvRow row, const SdtvYccMatrix *matrix, int count)
{
    for (int x = 0; x < count / 2; x++) {
        const int32_t here = chroma_share(row, matrix, 0, x);
        const int32_t between = (here + chroma_share(row, matrix, 0, x + 1)) >> 1;
        row.y[2 * x] = ycc_value(matrix, 0, matrix->luma_weight * row.y[2 * x] + here);
        row.y[2 * x + 1] = ycc_value(matrix, 0, matrix->luma_weight * row.y[2 * x + 1] + between);
        const int16_t cb = ycc_value(matrix, 1, chroma_share(row, matrix, 1, x));
        row.cr[x] = ycc_value(matrix, 2, chroma_share(row, matrix, 2, x));
        row.cb[x] = cb;
    }
}

static void arrange(G_GNUC_UNUSED const SdtvRowTaps *taps)
{
}

static void resample_row(int16_t *out, const int16_t *in, const SdtvRowTaps *taps)
{
    const int16_t *weights = taps->weights;
    for (int x = 0; x < taps->count; x++, weights += taps->n_taps) {
        int32_t sum = 1 << (SDTV_TAP_SHIFT - 1);
        for (int k = 0; k < taps->n_taps; k++)
            sum += weights[k] * in[taps->starts[x] + k];
        out[x] = saturate(sum >> SDTV_TAP_SHIFT);
    }
}

static void resample(int16_t *const out[SDTV_ROWS_AT_ONCE], int16_t *const in[SDTV_ROWS_AT_ONCE],
                     const SdtvRowTaps *taps)
{
    for (int row = 0; row < SDTV_ROWS_AT_ONCE; row++)
        resample_row(out[row], in[row], taps);
}

void sdtv_scan_kernels_c(SdtvScanKernels *kernels)
{
    *kernels = (SdtvScanKernels){sum_bytes,   sum_byte_pairs, sum_words,   sum_rgb, widen_rgb24,
                                 widen_rgb16, split_pairs,    convert_ycc, arrange, resample};
}
