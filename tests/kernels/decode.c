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
    SdtvLevelRange range;
} SampleResults;

static void run_on_samples(const SdtvDecodeKernels *kernels, SampleResults *out,
                           const int16_t *const rows[5], int16_t tap)
{
    float taps[SDTV_BAND_PASS_REACH + 1];
    sdtv_band_pass_design(taps, 0.3, 0.08);
    kernels->luma(out->luma, rows[0], rows[1], tap % 2 ? 1.7f : 0.92f, 300.4f);
    kernels->undot(out->undotted, rows[0], rows[1], tap, (uint16_t)(5 * (tap - 2048)));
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
        checkasm_assert_close_i16(expected.luma, got.luma, WIDTH, 2);
        checkasm_assert_close_i16(expected.undotted, got.undotted, WIDTH, 0);
        checkasm_assert_close_i16(expected.band, got.band, SDTV_DECODE_ROW_ROOM, 1);
        checkasm_assert_close_i16(expected.average, got.average, WIDTH / 2, 2);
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
    int16_t sites[SDTV_SITE_ROOM];
    SdtvHardEdges edges;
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
    out->is_hard = kernels->find_hard_edges(
        &out->edges, rows[0], rows[2], (int16_t)((1 + round % 3) * SDTV_SOFT_EDGE), round % 4 == 1);
    if (!out->is_hard)
        return;
    memcpy(out->down, rows[3], sizeof out->down);
    memcpy(out->still, rows[3], sizeof out->still);
    kernels->undot_down(out->down, rows[2], 800, (int16_t)(10922 - 400 * round), &out->edges);
    kernels->undot_still(out->still, &(SdtvStillRows){rows[0], rows[1], rows[2], small, round % 2},
                         &out->edges);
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
        /* Hard edges then lie in only a part of the row. */
        for (int x = 0, kept = g_test_rand_int_range(0, SDTV_SITES);
             x < SDTV_SITE_ROOM && round % 3; x++)
            if (ABS(x - kept) > 40)
                plane[2 * SDTV_SITE_STRIDE + x] = plane[2 * SDTV_SITE_STRIDE + 900 + x] = 0;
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
        if (!got.is_hard)
            continue;
        const int first = got.edges.first;
        g_assert_cmpint(expected.edges.first, ==, first);
        g_assert_cmpint(expected.edges.end, ==, got.edges.end);
        checkasm_assert_close_i16(expected.edges.reach + first, got.edges.reach + first,
                                  MIN(got.edges.end, WIDTH) - first, 0);
        checkasm_assert_close_i16(expected.down, got.down, WIDTH, 0);
        checkasm_assert_close_i16(expected.still, got.still, WIDTH, 0);
    }
}

/* The vector transforms round at every step, by about one unit rms in all. */
#define TRANSFORM_TOLERANCE 10

static void randomise_small(void *words, size_t bytes, int divisor)
{
    checkasm_randomise(words, bytes);
    for (size_t i = 0; i < bytes / 2; i++)
        ((int16_t *)words)[i] = (int16_t)(((int16_t *)words)[i] / divisor);
}

static void assert_close_words(const void *twin, const void *tuned, size_t bytes, int tolerance)
{
    checkasm_assert_close_i16(twin, tuned, bytes / 2, tolerance);
}

static void compare_tiles(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    const SdtvDecodeKernels *kernels[] = {&twin->decode, &tuned->decode};
    for (int round = 0; round < 8; round++) {
        const bool is_3d = round % 2, modulates = round > 1;
        SdtvTileBasis basis;
        sdtv_tile_basis_design(&basis, g_test_rand_double_range(0.25, 0.34), is_3d);
        basis.rounds_least = round == 4;
        const SdtvTileCarrier carrier = {(float)g_test_rand_double(), (float)g_test_rand_double(),
                                         (float)g_test_rand_double_range(0.2, 0.4)};
        const SdtvChromaMatrix matrix = {{{18000, -6000}, {4000, 16000}}, 14 + round % 3 / 2};
        int16_t samples[ROW_SIZE], row[2][SDTV_DECODE_ROW_ROOM] = {0};
        int16_t cb[2][SDTV_SITE_ROOM], cr[2][SDTV_SITE_ROOM];
        SdtvBinRow bins[2] = {0}, given;
        SdtvPackedBand packed[2] = {0};
        checkasm_randomise(samples, sizeof samples);
        randomise_small(&given, sizeof given, 12);
        for (int i = 0; i < 2; i++) {
            if (!is_3d)
                kernels[i]->analyse(&bins[i], samples + SDTV_DECODE_READ_BEFORE, &basis, carrier);
            kernels[i]->analyse_packed(&packed[i], round, samples + SDTV_DECODE_READ_BEFORE, &basis,
                                       carrier);
            kernels[i]->synthesise(&(SdtvChromaRows){cb[i], cr[i], modulates ? row[i] : NULL},
                                   &given, &basis, &matrix, carrier);
        }
        /* In 2D a kernel may round each pixel's product. An 8-bit code is about 75. */
        const int tolerance = is_3d || basis.rounds_least ? 3 : 7;
        assert_close_words(&bins[0], &bins[1], sizeof *bins, tolerance);
        assert_close_words(&packed[0], &packed[1], sizeof *packed, tolerance);
        checkasm_assert_close_i16(row[0], row[1], WIDTH, TRANSFORM_TOLERANCE);
        checkasm_assert_close_i16(cb[0], cb[1], SDTV_SITES, TRANSFORM_TOLERANCE);
        checkasm_assert_close_i16(cr[0], cr[1], SDTV_SITES, TRANSFORM_TOLERANCE);
    }
}

static const SdtvCombSpec comb_specs[] = {{1, false, 227.5, 525},
                                          {1, true, 283.7516, 625},
                                          {SDTV_COMB_FIELDS, false, 227.5, 525},
                                          {SDTV_COMB_FIELDS, true, 227.25, 525},
                                          {SDTV_COMB_FIELDS, true, 283.7516, 625}};

typedef struct {
    SdtvCombTable table;
    SdtvCombScratch scratch;
    SdtvPackedBand bands[SDTV_COMB_FIELDS][2];
    SdtvBand out[2][4];
} Comb;

/* Into out[which], whose first two are the upper bands. */
static void run_comb(Comb *comb, const SdtvDsp *dsp, int which)
{
    SdtvBand *out = comb->out[which];
    SdtvCombInput in;
    for (int field = 0; field < SDTV_COMB_FIELDS; field++) {
        in.upper[field] = &comb->bands[field][0];
        in.lower[field] = &comb->bands[field][1];
    }
    dsp->decode.comb((SdtvBandPair){out, out + 2}, &in, &comb->table, &comb->scratch);
    if (comb->table.n_fields > 1)
        dsp->decode.hold_still(out, &in, 3, &comb->table);
}

static void compare_comb(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    Comb *comb = sdtv_alloc(1, sizeof *comb);
    randomise_small(comb->bands, sizeof comb->bands, 6);
    for (size_t s = 0; s < G_N_ELEMENTS(comb_specs); s++) {
        sdtv_comb_design(&comb->table, &comb_specs[s]);
        randomise_small(comb->out[0], sizeof comb->out[0], 6);
        memcpy(comb->out[1], comb->out[0], sizeof comb->out[0]);
        run_comb(comb, twin, 0);
        run_comb(comb, tuned, 1);
        assert_close_words(comb->out[0], comb->out[1], sizeof comb->out[0], TRANSFORM_TOLERANCE);
    }
    sdtv_free(comb);
}

/* A flat colour whose carrier swings by `percent` of white either way. */
static void fill_flat_colour(Comb *comb, int percent)
{
    const int n_bins = comb->table.n_bins, middle = percent * SDTV_FIELD_WHITE / 200;
    memset(comb->bands, 0, sizeof comb->bands);
    memset(comb->out, 0, sizeof comb->out);
    for (int i = 0; i < 2 * SDTV_COMB_FIELDS; i++)
        for (int k = -1; k <= 1; k++)
            for (int n = 0; n < SDTV_BAND_ROWS * SDTV_TILES; n++)
                SDTV_PACKED_BIN(&comb->bands[i / 2][i % 2], n / SDTV_TILES,
                                sdtv_packed_place(n_bins / 2 + k, n_bins), n % SDTV_TILES)
    [0] = (int16_t)(k ? middle / 2 : middle);
}

/* Half as strong again as 100 % bars passes whole. Beyond that it may weaken, but not wrap round.
 */
static void strong_colour_is_clipped(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    Comb *comb = sdtv_alloc(1, sizeof *comb);
    for (size_t s = 0; s < G_N_ELEMENTS(comb_specs); s++) {
        sdtv_comb_design(&comb->table, &comb_specs[s]);
        for (int percent = 95; percent < 190; percent += 30) {
            fill_flat_colour(comb, percent);
            run_comb(comb, twin, 0);
            run_comb(comb, tuned, 1);
            const int middle = comb->table.n_bins / 2;
            const int expected = comb->out[0][2].rows[0].bins[middle][5][0];
            const int got = comb->out[1][2].rows[0].bins[middle][5][0];
            g_assert_cmpfloat_with_epsilon(expected, percent * SDTV_FIELD_WHITE / 200.0, 150);
            g_assert_cmpint(got, >, MIN(expected, SDTV_FIELD_WHITE / 2) * 0.98);
            g_assert_cmpint(got, <=, expected + TRANSFORM_TOLERANCE);
        }
    }
    sdtv_free(comb);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("decode-samples", compare_samples);
    checkasm_add("decode-planes", compare_planes);
    checkasm_add("decode-fm", compare_discriminator);
    checkasm_add("decode-tiles", compare_tiles);
    checkasm_add("decode-comb", compare_comb);
    checkasm_add("decode-strong-colour", strong_colour_is_clipped);
    return g_test_run();
}
