/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "ffv1/ffv1_model.h"
#include "support/checkasm.h"

#include <string.h>

typedef struct {
    SdtvFfv1Tables tables;
    SdtvFfv1Lane lanes[2][SDTV_FFV1_LANES];
} Bench;

static void fill_row(int16_t *row, int bits)
{
    for (int x = 0; x < SDTV_FFV1_MAX_SLICE_WIDTH + 2; x++)
        row[x] = (int16_t)g_test_rand_int_range(0, 1 << bits);
}

static void compare_row(Bench *bench, const SdtvDsp *const dsps[2], SdtvFfv1Coders coders[2],
                        int width)
{
    for (int i = 0; i < SDTV_FFV1_LANES; i++) {
        int16_t above[SDTV_FFV1_MAX_SLICE_WIDTH + 2], row[SDTV_FFV1_MAX_SLICE_WIDTH + 2];
        fill_row(above, i % 11);
        fill_row(row, i % 11);
        for (int k = 0; k < 2; k++)
            dsps[k]->ffv1.predict(&bench->lanes[k][i], above + 2, row + 2,
                                  &sdtv_ffv1_steps[width % 2], width);
        g_assert_cmpmem(bench->lanes[0][i].codes, 2 * width, bench->lanes[1][i].codes, 2 * width);
        g_assert_cmpmem(bench->lanes[0][i].contexts, 2 * width, bench->lanes[1][i].contexts,
                        2 * width);
    }
    size_t count = (size_t)width * SDTV_FFV1_MAX_SPELLING;
    count += -count % SDTV_FFV1_CODED_AT_ONCE;
    for (int k = 0; k < 2; k++) {
        for (int i = 0; i < SDTV_FFV1_LANES; i += SDTV_FFV1_LANES_MODELLED)
            dsps[k]->ffv1.model(&bench->lanes[k][i], &bench->tables, width);
        for (SdtvFfv1Lane *lane = bench->lanes[k]; lane < bench->lanes[k] + SDTV_FFV1_LANES; lane++)
            memset(lane->decisions + lane->n_decisions, 0, 2 * (count - lane->n_decisions));
        dsps[k]->ffv1.code(&coders[k], bench->lanes[k], count);
    }
    for (int i = 0; i < SDTV_FFV1_LANES; i++) {
        const SdtvFfv1Lane *twin = &bench->lanes[0][i], *tuned = &bench->lanes[1][i];
        g_assert_cmpmem(twin->decisions, 2 * twin->n_decisions, tuned->decisions,
                        2 * tuned->n_decisions);
        g_assert_cmpmem(twin->sums, 2 * twin->n_sums, tuned->sums, 2 * tuned->n_sums);
        g_assert_cmpmem(twin->states, sizeof twin->states, tuned->states, sizeof tuned->states);
    }
    g_assert_cmpmem(&coders[0], sizeof coders[0], &coders[1], sizeof coders[1]);
}

static void compare_all(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    Bench *bench = sdtv_alloc(1, sizeof *bench);
    SdtvFfv1Coders coders[2];
    sdtv_ffv1_tables_init(&bench->tables);
    for (int i = 0; i < SDTV_FFV1_LANES; i++) {
        for (size_t state = 0; state < sizeof bench->lanes[0][i].states; state++)
            bench->lanes[0][i].states[state] = bench->lanes[1][i].states[state] =
                (uint8_t)g_test_rand_int_range(1, 256);
        coders[0].sum[i] = 0;
        coders[0].range[i] = 0xff00;
    }
    coders[1] = coders[0];
    for (int width = 1; width <= SDTV_FFV1_MAX_SLICE_WIDTH; width += width < 40 ? 1 : 9)
        compare_row(bench, (const SdtvDsp *const[]){twin, tuned}, coders, width);
    sdtv_free(bench);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("rows", compare_all);
    return g_test_run();
}
