/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/checkasm.h"

#include <math.h>
#include <string.h>

#define STRIDE 96
#define ROWS 24
#define INSIDE (4 * STRIDE + 8)
#define PITCH 48

static void randomise_samples(int16_t *samples, size_t count)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = (int16_t)g_test_rand_int_range(0, 1024 << SDTV_ROW_SHIFT);
}

static void blocks(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    uint8_t bytes[3][STRIDE * ROWS];
    checkasm_randomise(bytes, sizeof bytes);
    for (int at = INSIDE; at < INSIDE + 40; at++) {
        const uint8_t *a = bytes[0] + at, *b = bytes[1] + at + 1, *c = bytes[2] + at;
        g_assert_cmpint(twin->restore.block_distance(a, b, c, STRIDE), ==,
                        tuned->restore.block_distance(a, b, c, STRIDE));
        const SdtvSlopes slopes[] = {twin->restore.block_slopes(a, b, STRIDE),
                                     tuned->restore.block_slopes(a, b, STRIDE)};
        g_assert_cmpmem(&slopes[0], sizeof slopes[0], &slopes[1], sizeof slopes[1]);
        const SdtvLean leans[] = {twin->restore.block_lean(a, b, c, STRIDE),
                                  tuned->restore.block_lean(a, b, c, STRIDE)};
        g_assert_cmpmem(&leans[0], sizeof leans[0], &leans[1], sizeof leans[1]);
    }
    int16_t in[STRIDE * ROWS];
    randomise_samples(in, G_N_ELEMENTS(in));
    for (int i = 0; i < 128; i++) {
        int16_t out[2][STRIDE * ROWS] = {0};
        twin->restore.shift_block(out[0], in + INSIDE, STRIDE, 8 << i / 64, i % 8, i / 8 % 8);
        tuned->restore.shift_block(out[1], in + INSIDE, STRIDE, 8 << i / 64, i % 8, i / 8 % 8);
        g_assert_cmpmem(out[0], sizeof out[0], out[1], sizeof out[1]);
    }
}

typedef struct {
    int16_t in[ROWS][STRIDE], excess[STRIDE], joined[STRIDE], filled[STRIDE];
    uint8_t narrow[2][STRIDE], halved[STRIDE];
    float split[SDTV_TILE_STEP * PITCH];
} Rows;

static void run_rows(const SdtvRestoreKernels *kernels, Rows *rows, int count)
{
    kernels->narrow_row(rows->narrow[0], rows->in[0], count);
    kernels->narrow_row(rows->narrow[1], rows->in[1], count);
    kernels->halve_rows(rows->halved, rows->narrow[0], rows->narrow[1], count / 2);
    kernels->excess_row(rows->excess, rows->in[0], rows->in[1], rows->in[2], count - 1);
    kernels->split_row(rows->split, PITCH, rows->in[3], count / SDTV_TILE_STEP);
    kernels->join_row(rows->joined, rows->split, PITCH, count / SDTV_TILE_STEP);
    g_assert_cmpmem(rows->joined, 2 * count, rows->in[3], 2 * count);

    const int16_t *row[ROWS];
    for (int i = 0; i < ROWS; i++)
        row[i] = rows->in[i] + 1;
    const SdtvRowAccount still = {
        {row[4], row[5]}, {row[6], row[7]}, {row[8], row[9]}, {row[10], row[11]}};
    const SdtvRowAccount moving = {
        {row[12], row[13]}, {row[14], row[15]}, {row[16], row[17]}, {row[18], row[19]}};
    kernels->fill_row(rows->filled, row, &still, &moving, count);
}

static void rows(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (int count = 16; count < STRIDE; count += 16) {
        Rows expected = {0}, got;
        for (int i = 0; i < ROWS; i++)
            randomise_samples(expected.in[i], STRIDE);
        got = expected;
        run_rows(&twin->restore, &expected, count);
        run_rows(&tuned->restore, &got, count);
        g_assert_cmpmem(&expected, sizeof expected, &got, sizeof got);
    }
}

static void tiles(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    static float in[3][SDTV_TILE][SDTV_TILE_STEP * PITCH],
        sums[2][SDTV_TILE][SDTV_TILE_STEP * PITCH];
    float inverse_noise[SDTV_TILE_AREA];
    for (int k = 0; k < SDTV_TILE_AREA; k++)
        inverse_noise[k] = (float)g_test_rand_double_range(1e-5, 1e-4);
    memset(sums, 0, sizeof sums);
    SdtvTileRow row = {
        .inverse_noise = inverse_noise, .n_neighbours = 2, .n_tiles = 32, .pitch = PITCH};
    for (int y = 0; y < SDTV_TILE; y++) {
        for (int i = 0; i < 3; i++)
            for (int x = 0; x < SDTV_TILE_STEP * PITCH; x++)
                in[i][y][x] = (float)g_test_rand_int_range(8000, 8600);
        row.own[y] = in[0][y];
        row.neighbours[0][y] = in[1][y];
        row.neighbours[1][y] = in[2][y];
    }
    for (int i = 0; i < 2; i++) {
        for (int y = 0; y < SDTV_TILE; y++)
            row.sums[y] = sums[i][y];
        (i ? tuned : twin)->restore.denoise_tiles(&row);
    }
    for (int y = 0; y < SDTV_TILE; y++)
        checkasm_assert_close_f32(sums[0][y], sums[1][y], SDTV_TILE_STEP * PITCH, 0.1f);
}

static void the_transform_is_the_cosine_transform(void)
{
    for (int k = 0; k < SDTV_TILE_AREA; k++) {
        const int u = k % SDTV_TILE, v = k / SDTV_TILE;
        float tile[SDTV_TILE_AREA];
        for (int y = 0; y < SDTV_TILE; y++)
            for (int x = 0; x < SDTV_TILE; x++)
                tile[y * SDTV_TILE + x] =
                    (float)(cos(M_PI * u * (x + 0.5) / 8) * cos(M_PI * v * (y + 0.5) / 8));
        sdtv_dsp()->restore.transform_tile(tile);
        for (int i = 0; i < SDTV_TILE_AREA; i++)
            g_assert_cmpfloat_with_epsilon(tile[i], i == k ? sqrt((u ? 4 : 8) * (v ? 4 : 8)) : 0,
                                           1e-5);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("blocks", blocks);
    checkasm_add("rows", rows);
    checkasm_add("tiles", tiles);
    g_test_add_func("/restore/transform", the_transform_is_the_cosine_transform);
    return g_test_run();
}
