/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "colour/comb_design.h"
#include "support/checkasm.h"

#include <string.h>

#define WIDTH SDTV_PICTURE_WIDTH
#define ROW_SIZE (SDTV_DECODE_READ_BEFORE + WIDTH + SDTV_DECODE_READ_AFTER)

typedef struct {
    int16_t luma[SDTV_DECODE_ROW_ROOM], undotted[SDTV_DECODE_ROW_ROOM];
    int16_t band[SDTV_DECODE_ROW_ROOM], average[SDTV_DECODE_ROW_ROOM / 2];
    SdtvRowExtremes range;
} SampleResults;

static void run_on_samples(const SdtvDecodeKernels *kernels, SampleResults *out,
                           const int16_t *const rows[5], int16_t tap)
{
    float taps[SDTV_BAND_PASS_REACH + 1];
    sdtv_band_pass_design(taps, 0.3, 0.08);
    kernels->luma(out->luma, rows[0], rows[1], 1.7f, 300);
    kernels->undot(out->undotted, rows[0], rows[1], tap);
    kernels->band_pass(out->band, rows[0], taps);
    kernels->average_rows(out->average, rows);
    out->range = kernels->extremes(rows[0]);
}

static void compare_samples(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (int shift = 0; shift < 14; shift++) {
        int16_t samples[5][ROW_SIZE];
        const int16_t *rows[5];
        checkasm_randomise(samples, sizeof samples);
        for (int row = 0; row < 5; row++) {
            for (int x = 0; x < ROW_SIZE; x++)
                samples[row][x] = (int16_t)(samples[row][x] >> (row ? shift : shift / 2));
            rows[row] = samples[row] + SDTV_DECODE_READ_BEFORE;
        }
        const int16_t tap = (int16_t)g_test_rand_int_range(4096, 8193);
        SampleResults expected, got;
        run_on_samples(&twin->decode, &expected, rows, tap);
        run_on_samples(&tuned->decode, &got, rows, tap);
        checkasm_assert_close_i16(expected.luma, got.luma, WIDTH, 1);
        checkasm_assert_close_i16(expected.undotted, got.undotted, WIDTH, 0);
        checkasm_assert_close_i16(expected.band, got.band, SDTV_DECODE_ROW_ROOM, 1);
        checkasm_assert_close_i16(expected.average, got.average, WIDTH / 2, 6);
        g_assert_cmpmem(&expected.range, sizeof got.range, &got.range, sizeof got.range);
    }
}

static void compare_discriminator(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    int16_t samples[SDTV_FM_TAPS + ROW_SIZE];
    SdtvDiscriminator filter = {.middle_cosine = -0.6f, .middle_sine = -0.8f};
    checkasm_randomise(samples, sizeof samples);
    checkasm_randomise(filter.taps, sizeof filter.taps);
    for (int i = 0; i < 2 * SDTV_FM_TAPS; i++)
        filter.taps[i % 2][i / 2] /= 64;
    float expected[SDTV_SITE_ROOM], got[SDTV_SITE_ROOM];
    twin->decode.discriminate(expected, samples + SDTV_FM_TAPS, &filter);
    tuned->decode.discriminate(got, samples + SDTV_FM_TAPS, &filter);
    checkasm_assert_close_f32(expected, got, SDTV_SITES, 5e-5f);
}

#define PLANE_ROWS 16
#define PLANE_SIZE (PLANE_ROWS * SDTV_SITE_STRIDE)

typedef struct {
    int16_t rough[SDTV_SITE_ROOM], cored[SDTV_SITE_ROOM], mixed[SDTV_SITE_ROOM];
    int16_t sites[SDTV_SITE_ROOM], edges[SDTV_DECODE_ROW_ROOM];
    int16_t down[SDTV_DECODE_ROW_ROOM], still[SDTV_DECODE_ROW_ROOM];
    float matches[SDTV_MATCH_MAX_LAGS];
    bool is_hard;
} PlaneResults;

/* `plane` has rows to spare before and after it. */
static void run_on_plane(const SdtvDecodeKernels *kernels, PlaneResults *out, const int16_t *plane,
                         const int16_t *small, int round)
{
    const int step = round % 2 ? SDTV_SITE_STRIDE : 2;
    const int16_t *const rows[] = {plane, plane + 1, plane + 900, plane + 1800};
    *out = (PlaneResults){0};
    kernels->roughness(out->rough, plane, step);
    kernels->core(out->cored, rows, (int16_t)(SDTV_MAX_THRESHOLD >> round / 2));
    kernels->mix_rows(out->mixed, rows, (const float[]){-0.1f, 0.7f, 0.5f, -0.1f});
    kernels->luma_at_sites(out->sites, plane);
    kernels->match_edges(out->matches, round % 2 ? 3 : SDTV_MATCH_MAX_LAGS, small, plane,
                         round % 2 ? SDTV_SITE_STRIDE : 1, step);
    out->is_hard = kernels->find_hard_edges(out->edges, rows[0], rows[2]);
    if (!out->is_hard)
        return;
    memcpy(out->down, rows[3], sizeof out->down);
    memcpy(out->still, rows[3], sizeof out->still);
    kernels->undot_down(out->down, rows[2], 800, (int16_t)(10922 - 400 * round), out->edges);
    kernels->undot_still(out->still, &(SdtvStillRows){rows[0], rows[1], rows[2], small, round % 2},
                         out->edges);
}

static void compare_planes(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (int round = 0; round < 16; round++) {
        int16_t plane[PLANE_SIZE], small[PLANE_SIZE];
        checkasm_randomise(plane, sizeof plane);
        checkasm_randomise(small, sizeof small);
        for (int i = 0; i < PLANE_SIZE; i++) {
            plane[i] = (int16_t)(plane[i] >> round / 2);
            small[i] = (int16_t)(small[i] >> SDTV_MATCH_LUMA_SHIFT);
        }
        PlaneResults expected, got;
        run_on_plane(&twin->decode, &expected, plane + 2 * SDTV_SITE_STRIDE, small + 32, round);
        run_on_plane(&tuned->decode, &got, plane + 2 * SDTV_SITE_STRIDE, small + 32, round);
        checkasm_assert_close_i16(expected.rough, got.rough, SDTV_SITES, 0);
        checkasm_assert_close_i16(expected.cored, got.cored, SDTV_SITES, 0);
        checkasm_assert_close_i16(expected.mixed, got.mixed, SDTV_SITES, 1);
        checkasm_assert_close_i16(expected.sites, got.sites, SDTV_SITES, 0);
        checkasm_assert_close_f32(expected.matches, got.matches, SDTV_MATCH_MAX_LAGS,
                                  expected.matches[0] * 1e-5f);
        g_assert_cmpint(expected.is_hard, ==, got.is_hard);
        checkasm_assert_close_i16(expected.edges, got.edges, got.is_hard * WIDTH, 0);
        checkasm_assert_close_i16(expected.down, got.down, WIDTH, 0);
        checkasm_assert_close_i16(expected.still, got.still, WIDTH, 0);
    }
}

static void assert_close_bins(const SdtvBinRow *twin, const SdtvBinRow *tuned, int n_columns,
                              float tolerance)
{
    for (int column = 0; column < n_columns; column++) {
        checkasm_assert_close_f32(twin->re[column], tuned->re[column], SDTV_TILES, tolerance);
        checkasm_assert_close_f32(twin->im[column], tuned->im[column], SDTV_TILES, tolerance);
    }
}

static void compare_tiles(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    const SdtvDecodeKernels *kernels[] = {&twin->decode, &tuned->decode};
    for (int round = 0; round < 8; round++) {
        SdtvTileBasis basis;
        sdtv_tile_basis_design(&basis, g_test_rand_double_range(0.25, 0.34),
                               round % 2 ? SDTV_MAX_BINS : SDTV_COMB_2D_BINS, round % 2);
        const SdtvTileCarrier carrier = {(float)g_test_rand_double(), (float)g_test_rand_double()};
        const float matrix[2][2] = {{9000, -3000}, {2000, 8000}};
        int16_t samples[ROW_SIZE], row[2][SDTV_DECODE_ROW_ROOM];
        int16_t cb[2][SDTV_DECODE_ROW_ROOM / 2], cr[2][SDTV_DECODE_ROW_ROOM / 2];
        SdtvBinRow bins[2];
        SdtvPackedBand packed[2] = {0};
        checkasm_randomise(samples, sizeof samples);
        for (int i = 0; i < 2; i++) {
            kernels[i]->analyse(&bins[i], samples + SDTV_DECODE_READ_BEFORE, &basis, carrier);
            kernels[i]->analyse_packed(&packed[i], round, samples + SDTV_DECODE_READ_BEFORE, &basis,
                                       carrier);
            kernels[i]->modulate(row[i], &bins[0], &basis, carrier);
            kernels[i]->colour(cb[i], cr[i], &bins[0], &basis, matrix);
        }
        assert_close_bins(&bins[0], &bins[1], basis.n_bins, 2e-4f);
        checkasm_assert_close_i16(packed[0].bins[0][0][0][0], packed[1].bins[0][0][0][0],
                                  sizeof *packed / 2, 2);
        checkasm_assert_close_i16(row[0], row[1], WIDTH, 8);
        checkasm_assert_close_i16(cb[0], cb[1], WIDTH / 2, 5);
        checkasm_assert_close_i16(cr[0], cr[1], WIDTH / 2, 5);
    }
}

static SdtvBand *random_bands(int count)
{
    SdtvBand *bands = sdtv_alloc(count, sizeof *bands);
    g_autoptr(GRand) random = g_rand_new_with_seed(g_test_rand_int());
    for (size_t i = 0; i < count * sizeof *bands / sizeof(float); i++)
        ((float *)bands)[i] = (float)g_rand_double_range(random, -1, 1);
    return bands;
}

/* The vector comb unpacks each imaginary part up to one packed unit high, and mixes many. */
#define COMB_TOLERANCE (3.0f / SDTV_PACKED_WHITE)

static void compare_comb(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    const SdtvDecodeKernels *kernels[] = {&twin->decode, &tuned->decode};
    const SdtvCombSpec specs[] = {{1, false, 227.5, 525},
                                  {1, true, 283.7516, 625},
                                  {SDTV_COMB_FIELDS, false, 227.5, 525},
                                  {SDTV_COMB_FIELDS, true, 227.25, 525}};
    g_autofree SdtvCombTable *table = g_new(SdtvCombTable, 1);
    SdtvCombScratch *scratch = sdtv_alloc(1, sizeof *scratch);
    SdtvBand *out = random_bands(8);
    SdtvPackedBand *bands = sdtv_alloc(2 * SDTV_COMB_FIELDS, sizeof *bands);
    checkasm_randomise(bands, 2 * SDTV_COMB_FIELDS * sizeof *bands);
    for (size_t i = 0; i < SDTV_COMB_FIELDS * sizeof *bands; i++)
        ((int16_t *)bands)[i] /= 6;
    SdtvCombInput in;
    for (int field = 0; field < SDTV_COMB_FIELDS; field++) {
        in.upper[field] = &bands[2 * field];
        in.lower[field] = &bands[2 * field + 1];
    }
    for (size_t s = 0; s < G_N_ELEMENTS(specs); s++) {
        sdtv_comb_design(table, &specs[s]);
        memcpy(out + 4, out, 4 * sizeof *out);
        for (int i = 0; i < 2; i++) {
            kernels[i]->comb((SdtvBandPair){out + 4 * i, out + 4 * i + 2}, &in, table, scratch);
            if (table->n_fields > 1)
                kernels[i]->hold_still(out + 4 * i, &in, 3, table);
        }
        for (int band = 0; band < 4; band++)
            for (int row = 0; row < SDTV_BAND_ROWS; row++)
                assert_close_bins(&out[band].rows[row], &out[4 + band].rows[row], SDTV_MAX_BINS,
                                  COMB_TOLERANCE);
    }
    sdtv_free(scratch);
    sdtv_free(bands);
    sdtv_free(out);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("decode-samples", compare_samples);
    checkasm_add("decode-planes", compare_planes);
    checkasm_add("decode-fm", compare_discriminator);
    checkasm_add("decode-tiles", compare_tiles);
    checkasm_add("decode-comb", compare_comb);
    return g_test_run();
}
