/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/checkasm.h"

#include <string.h>

#define MAX_COUNT 400
#define MAX_TAPS 64
#define LENGTH (2 * (MAX_COUNT + SDTV_SCAN_SLACK))

typedef struct {
    int16_t planes[3][LENGTH];
} Output;

static SdtvRow planar(Output *output)
{
    return (SdtvRow){output->planes[0], output->planes[1], output->planes[2]};
}

static void randomise_within(int16_t *values, size_t count, int lowest, int highest)
{
    for (size_t i = 0; i < count; i++)
        values[i] = (int16_t)g_test_rand_int_range(lowest, highest + 1);
}

static void assert_same(const Output *expected, const Output *got, int luma_count, int chroma_count)
{
    for (int plane = 0; plane < 3; plane++)
        checkasm_assert_close_i16(expected->planes[plane], got->planes[plane],
                                  plane ? chroma_count : luma_count, 0);
}

/* Of the exact size, so that a sanitizer sees any read past the end. */
static uint8_t *random_bytes(size_t count)
{
    uint8_t *bytes = g_malloc(count);
    checkasm_randomise(bytes, count);
    return bytes;
}

static void sum(const SdtvScanKernels *kernels, int kind, Output *output,
                const SdtvColumnTaps *taps, int count)
{
    if (kind == 0)
        kernels->sum_bytes(output->planes[0], taps, count);
    else if (kind == 1)
        kernels->sum_byte_pairs(output->planes[0], output->planes[1], taps, count);
    else
        kernels->sum_words(output->planes[0], taps, count, kind == 2 ? 2 : 6);
}

static void compare_columns(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (int count = 1; count <= MAX_COUNT; count += 1 + count / 60) {
        for (int kind = 0; kind < 4; kind++) {
            const uint8_t *rows[MAX_TAPS];
            int16_t weights[MAX_TAPS];
            const SdtvColumnTaps taps = {rows, weights, g_test_rand_int_range(1, 20)};
            randomise_within(weights, MAX_TAPS, count % 2 ? -4000 : 0, 20000 / taps.n_taps);
            for (int k = 0; k < taps.n_taps; k++)
                rows[k] = random_bytes(kind ? 2 * count : count);
            Output expected = {0}, got = {0};
            sum(&twin->scan, kind, &expected, &taps, count);
            sum(&tuned->scan, kind, &got, &taps, count);
            assert_same(&expected, &got, LENGTH, LENGTH);
            for (int k = 0; k < taps.n_taps; k++)
                g_free((void *)rows[k]);
        }
    }
}

/* One output of random rows. Both leave their carries for the next. */
static void compare_rgb_row(const SdtvDsp *const dsps[2], SdtvPairedTaps taps, int32_t *carries[2],
                            const SdtvRgbMatrix *matrix, int count)
{
    SdtvRowPair pairs[MAX_TAPS];
    const int n_pairs = (taps.n_rows + 1) / 2;
    taps.pairs = pairs;
    for (SdtvRowPair *pair = pairs; pair < pairs + n_pairs; pair++) {
        *pair = (SdtvRowPair){random_bytes(4 * count), random_bytes(4 * count)};
        randomise_within(pair->weights[0], 4, -2000 / n_pairs, 7500 / n_pairs);
        if (taps.n_rows % 2 && pair == pairs + n_pairs - 1)
            pair->weights[0][1] = pair->weights[1][1] = 0;
        for (int i = 0; i < 4; i++)
            pair->swapped[i / 2][i % 2] = pair->weights[i / 2][!(i % 2)];
    }
    Output outputs[2] = {0};
    for (int i = 0; i < 2; i++) {
        const SdtvRow row = planar(&outputs[i]);
        taps.carry = carries[i];
        dsps[i]->scan.sum_rgb(&row, &taps, matrix, count);
    }
    assert_same(&outputs[0], &outputs[1], LENGTH, LENGTH);
    for (int k = 0; k < n_pairs; k++) {
        g_free((void *)pairs[k].upper);
        g_free((void *)pairs[k].lower);
    }
}

static void compare_rgb(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (int count = 1; count <= MAX_COUNT; count += 1 + count / 60) {
        _Alignas(64) int32_t carries[2][3 * (MAX_COUNT + SDTV_SCAN_SLACK)];
        SdtvRgbMatrix matrix = {.green_weight = 28000,
                                .offsets = {8000, -77, 1},
                                .highest = 9000,
                                .first_byte = g_test_rand_bit(),
                                .brightens = g_test_rand_bit()};
        randomise_within(matrix.weights[0], 6, -20000, 20000);
        SdtvPairedTaps taps = {.skew = g_test_rand_int_range(0, 16)};
        for (int row = 0; row < 6; row++) {
            taps.n_rows = g_test_rand_int_range(1, row % 3 ? 7 : 24);
            taps.takes_carry = taps.leaves_carry;
            taps.leaves_carry = g_test_rand_int_range(0, 4);
            compare_rgb_row((const SdtvDsp *const[]){twin, tuned}, taps,
                            (int32_t *[]){carries[0], carries[1]}, &matrix, count);
        }
    }
}

static void compare_widening(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (int count = 1; count <= 100; count++) {
        g_autofree uint8_t *rgb24 = random_bytes(3 * count), *rgb16 = random_bytes(2 * count);
        uint8_t expected[2][400], got[2][400];
        twin->scan.widen_rgb24(expected[0], rgb24, count);
        tuned->scan.widen_rgb24(got[0], rgb24, count);
        twin->scan.widen_rgb16(expected[1], rgb16, count);
        tuned->scan.widen_rgb16(got[1], rgb16, count);
        for (int x = 0; x < 2 * count; x++)
            g_assert_cmpmem(&expected[x % 2][x / 2 * 4], 3, &got[x % 2][x / 2 * 4], 3);
    }
}

static void compare_matrices(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (int count = 2; count <= MAX_COUNT; count += 14) {
        Output in, expected = {0}, got = {0};
        randomise_within(in.planes[0], 3 * LENGTH, -8192, 24575);
        twin->scan.split_pairs(expected.planes[0], expected.planes[1], in.planes[0], count);
        tuned->scan.split_pairs(got.planes[0], got.planes[1], in.planes[0], count);
        assert_same(&expected, &got, count, 0);
        checkasm_assert_close_i16(expected.planes[1], got.planes[1], count, 0);

        SdtvYccMatrix ycc = {.luma_weight = 16000,
                             .offsets = {-(1 << 23), 1 << 26, 5},
                             .lowest = {0, 1024, -100},
                             .highest = {16384, 15000, 30000}};
        randomise_within(ycc.chroma_weights[0], 6, -17000, 17000);
        expected = got = in;
        twin->scan.convert_ycc(planar(&expected), &ycc, count);
        tuned->scan.convert_ycc(planar(&got), &ycc, count);
        assert_same(&expected, &got, count, count / 2);
    }
}

static void resample(const SdtvScanKernels *kernels, Output *output, Output *input,
                     const SdtvRowTaps *taps)
{
    int16_t *out[4], *in[4];
    for (int row = 0; row < 4; row++) {
        out[row] = output->planes[row % 3] + row / 3 * LENGTH / 2;
        in[row] = input->planes[row % 3] + row / 3;
    }
    kernels->arrange(taps);
    kernels->resample(out, in, taps);
}

static void compare_resampling(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (int n_taps = 8; n_taps <= MAX_TAPS; n_taps += n_taps == 8 ? 8 : 16) {
        for (int count = 32; count <= MAX_COUNT; count += 32) {
            Output in, expected = {0}, got = {0};
            int16_t weights[MAX_COUNT * MAX_TAPS], places[MAX_COUNT * SDTV_PLACES_AN_OUTPUT];
            int32_t starts[MAX_COUNT];
            randomise_within(in.planes[0], 3 * LENGTH, -8192, 24575);
            randomise_within(weights, count * n_taps, -20000 / n_taps, 60000 / n_taps);
            const double pitch = g_test_rand_double_range(0, MIN(n_taps / 5.5, 780.0 / count));
            for (int x = 0; x < count; x++)
                starts[x] = (int32_t)(x * pitch + 1.5);
            const SdtvRowTaps taps = {starts, weights, places, n_taps, count};
            resample(&twin->scan, &expected, &in, &taps);
            resample(&tuned->scan, &got, &in, &taps);
            assert_same(&expected, &got, LENGTH, LENGTH);
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("scan-columns", compare_columns);
    checkasm_add("scan-rgb", compare_rgb);
    checkasm_add("scan-widening", compare_widening);
    checkasm_add("scan-matrices", compare_matrices);
    checkasm_add("scan-resampling", compare_resampling);
    return g_test_run();
}
