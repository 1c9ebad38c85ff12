/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rules of the genlock's parts whose effect a later step would hide. */
#include "genlock/burst_reader.h"
#include "genlock/carrier.h"
#include "genlock/separator.h"

#define ROWS 263
#define LINE 864

static float complex bursts[SDTV_SERIES_MAX];

static void long_lags_need_likeness(void)
{
    for (int row = 0; row < ROWS; row++)
        bursts[row] = sdtv_phasor(0.1 * row + 0.3 * sin(2 * G_PI * row / 40));
    g_assert_cmpfloat_with_epsilon(sdtv_carrier_fit(bursts, ROWS, 0).advance, 0.1, 0.01);
}

static void pace_is_carried_forward(void)
{
    SdtvSeries phases = {.count = 100};
    for (int row = 0; row < phases.count; row++)
        bursts[row] = sdtv_phasor(0.004 * row * row);
    sdtv_carrier_unwrap(&phases, bursts, 1, false);
    g_assert_cmpfloat_with_epsilon(phases.value[99], 0.004 * 99 * 99, 0.01);
}

static void gaps_and_dropouts_move_no_phase(void)
{
    SdtvSeries phases = {.count = ROWS};
    for (int row = 0; row < ROWS; row++)
        bursts[row] = row >= 96 && row < 160 ? 0.001f * sdtv_phasor((row - 96) / 64.0) : 1;
    bursts[50] = 3 * sdtv_phasor(0.2);
    sdtv_carrier_unwrap(&phases, bursts, 1, true);
    g_assert_cmpfloat(phases.weight[50], ==, 0);
    g_assert_cmpfloat_with_epsilon(phases.value[200], 0, 0.01);
}

static void noise_has_no_pitch(void)
{
    static int16_t noise[ROWS * SDTV_GATE_MAX_SAMPLES];
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (size_t i = 0; i < G_N_ELEMENTS(noise); i++)
        noise[i] = (int16_t)g_rand_int_range(random, -9000, 9000);
    SdtvBurstReader reader;
    sdtv_burst_reader_init(&reader, sdtv_raster(525), LINE);
    g_assert_cmpfloat(sdtv_burst_reader_pitch(&reader, (SdtvGates){noise, SDTV_GATE_MAX_SAMPLES},
                                              SDTV_BAND_358, 100),
                      ==, 1);
}

/* Whether pulses of a line sync's width, `spacing` samples apart, pass for a train of them. */
static bool is_train(int spacing, int16_t front_porch, int16_t back_porch)
{
    static int16_t samples[32 * LINE];
    for (int i = 0; i < (int)G_N_ELEMENTS(samples); i++) {
        const int x = i % spacing;
        samples[i] = (int16_t)(x < 63    ? i % LINE / spacing * 100
                               : x < 200 ? back_porch
                                         : front_porch);
    }
    SdtvSeparator separator;
    SdtvAcquisition found;
    sdtv_separator_init(&separator, 13.5e6);
    separator.samples = samples;
    separator.end = 32 * LINE;
    const bool result = sdtv_separator_find_train(&separator, false, 1, 600, &found);
    sdtv_separator_clear(&separator);
    return result;
}

static void trains(void)
{
    g_assert_true(is_train(LINE, 5000, 5000));
    g_assert_false(is_train(LINE / 2, 5000, 5000));
    g_assert_false(is_train(LINE, 5000, 2500));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_set_nonfatal_assertions();
    g_test_add_func("/genlock/parts/long-lags", long_lags_need_likeness);
    g_test_add_func("/genlock/parts/pace", pace_is_carried_forward);
    g_test_add_func("/genlock/parts/gaps", gaps_and_dropouts_move_no_phase);
    g_test_add_func("/genlock/parts/pitch", noise_has_no_pitch);
    g_test_add_func("/genlock/parts/trains", trains);
    return g_test_run();
}
