/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The burst lock's rules, one at a time, on fields that hold nothing but bursts. */
#include <sdtv/carrier_finder.h>

#include "base/base.h"

#include <math.h>

#define TAU (2 * G_PI)
#define WIDTH 864

/* All zeros but for the standard is that standard's burst. Phases are in cycles. */
typedef struct {
    SdtvStandard standard;
    double size;        /* a share of white; 0 stands for 0.2 */
    double phase;       /* SC-H */
    double detuning;    /* a line */
    double extra_swing; /* of a PAL burst */
    double end_us;      /* 0 stands for 7.9 */
    double wander;      /* peak, at one cycle in 40 lines */
    double phase_noise; /* peak */
    double noise;       /* peak, as a share of white */
    int blank_every;    /* lines */
    int invert_every;
} Bursts;

static int16_t samples[SDTV_FIELD_MAX_ROWS * WIDTH];
static SdtvFieldInfo info;
static double true_phase[SDTV_FIELD_MAX_ROWS];

static SdtvCarrierFinder *new_finder(int lines)
{
    SdtvCarrierFinderParams params;
    sdtv_carrier_finder_params_init(&params);
    params.lines = lines;
    params.samples_per_line = WIDTH;
    return sdtv_carrier_finder_new(&params, NULL);
}

static void measure(SdtvCarrierFinder *finder, Bursts bursts, int field)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(bursts.standard);
    const double cycles = sdtv_ratio_value(standard->cycles_per_line);
    const double line_us = 1e6 / sdtv_ratio_value(standard->raster->line_rate);
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)field);
    for (int row = 0; row < standard->raster->field_rows; row++) {
        const int line = (field * standard->raster->lines + 1) / 2 + row;
        const double swing = standard->alternates ? 0.125 + bursts.extra_swing : 0;
        true_phase[row] =
            line * (cycles + bursts.detuning) + bursts.phase + bursts.wander * sin(TAU * row / 40);
        const double phase = true_phase[row] + 0.5 + (line % 2 ? swing : -swing) +
                             bursts.phase_noise * g_rand_double_range(random, -1, 1);
        double size = bursts.size ? bursts.size : 0.2;
        if (bursts.blank_every && row % bursts.blank_every == 0)
            size = 0;
        if (bursts.invert_every && row % bursts.invert_every == 0)
            size = -size;
        for (int x = 70; x < 112; x++) {
            const bool is_on = x * line_us / WIDTH < (bursts.end_us ? bursts.end_us : 7.9);
            samples[row * WIDTH + x] = (int16_t)lround(
                SDTV_FIELD_WHITE * (is_on * size * sin(TAU * (phase + cycles * x / WIDTH)) +
                                    bursts.noise * g_rand_double_range(random, -1, 1)));
        }
    }
    info.flags = field % 2 ? SDTV_FIELD_SECOND : 0;
    g_assert_true(sdtv_carrier_finder_measure(finder, &(SdtvField){WIDTH, samples, NULL, &info}));
}

/* The rms of the lines' phase errors at the gate, in one field. */
static double error_with(Bursts bursts)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(bursts.standard);
    SdtvCarrierFinder *finder = new_finder(standard->raster->lines);
    measure(finder, bursts, 0);
    sdtv_carrier_finder_free(finder);
    g_assert_true(info.flags & SDTV_FIELD_BURST_LOCK);
    double sum = 0;
    for (int row = 30; row < 230; row++) {
        const double gained =
            (info.lines[row].carrier_cycles - sdtv_ratio_value(standard->cycles_per_line)) * 0.105;
        sum += pow(sdtv_wrap(info.lines[row].carrier_phase + gained - true_phase[row]), 2);
    }
    return sqrt(sum / 200);
}

static void weak_burst_keeps_lock_but_does_not_gain_it(void)
{
    static const struct {
        double size;
        bool locked;
    } steps[] = {{0.016, false}, {0.03, true}, {0.016, true}, {0.008, false}};
    SdtvCarrierFinder *finder = new_finder(525);
    for (int i = 0; i < (int)G_N_ELEMENTS(steps); i++) {
        measure(finder, (Bursts){SDTV_STANDARD_NTSC, steps[i].size}, i);
        g_assert_cmpint(!!(info.flags & SDTV_FIELD_BURST_LOCK), ==, steps[i].locked);
    }
    sdtv_carrier_finder_free(finder);
}

static void noise_changes_no_standard(void)
{
    SdtvCarrierFinder *finder = new_finder(525);
    measure(finder, (Bursts){SDTV_STANDARD_NTSC, 0.1, .noise = 0.5}, 0);
    g_assert_true(info.flags & SDTV_FIELD_BURST_LOCK);
    measure(finder, (Bursts){SDTV_STANDARD_PAL_M, 0.1, .noise = 0.5}, 1);
    g_assert_cmpint(info.standard, ==, SDTV_STANDARD_NTSC);
    measure(finder, (Bursts){SDTV_STANDARD_NTSC, 1e-9, .noise = 0.9}, 2);
    g_assert_false(info.flags & SDTV_FIELD_BURST_LOCK);
    sdtv_carrier_finder_free(finder);
}

static void noise_adds_nothing(void)
{
    error_with((Bursts){SDTV_STANDARD_NTSC, 0.1, .noise = 0.22});
    g_assert_cmpfloat_with_epsilon(info.burst_level, 0.1, 0.005);
    SdtvCarrierFinder *finder = new_finder(625);
    for (int i = 0; i < 16; i++) {
        measure(finder, (Bursts){SDTV_STANDARD_PAL, 1e-9, .noise = 0.9}, i);
        g_assert_false(info.flags & (SDTV_FIELD_SECAM | SDTV_FIELD_BURST_LOCK));
    }
    sdtv_carrier_finder_free(finder);
}

static void colour_sequence_does_not_flicker(void)
{
    SdtvCarrierFinder *finder = new_finder(525);
    for (int i = 0; i < 6; i++) {
        measure(finder, (Bursts){SDTV_STANDARD_NTSC, .phase = i == 0 ? 0.24 : 0.265}, i);
        g_assert_cmpint(info.colour_field, ==, i % 4 + 1);
    }
    sdtv_carrier_finder_free(finder);
}

static void pal_m_counts_its_own_lines(void)
{
    SdtvCarrierFinder *finder = new_finder(525);
    /* Three lines of 227.25 cycles after its own field 1 began, with V inverted. */
    measure(finder, (Bursts){SDTV_STANDARD_PAL_M, .phase = -0.75, .extra_swing = -0.25}, 0);
    g_assert_cmpint(info.colour_field, ==, 1);
    sdtv_carrier_finder_free(finder);
}

static void wide_swing(void)
{
    g_assert_cmpfloat(
        error_with((Bursts){SDTV_STANDARD_PAL, .detuning = 0.1, .extra_swing = 15.0 / 360}), <,
        0.002);
    g_assert_true(info.flags & SDTV_FIELD_COHERENT);
}

static void short_burst(void)
{
    error_with((Bursts){SDTV_STANDARD_NTSC, .end_us = 7.2});
    g_assert_cmpfloat_with_epsilon(info.burst_level, 0.2, 0.004);
}

static void missing_and_inverted_bursts(void)
{
    g_assert_cmpfloat(error_with((Bursts){SDTV_STANDARD_NTSC, .blank_every = 4, .noise = 0.01}), <,
                      0.003);
    g_assert_cmpfloat_with_epsilon(info.burst_level, 0.2, 0.004);
    g_assert_true(info.flags & SDTV_FIELD_COHERENT);
    g_assert_false(info.lines[96].flags & SDTV_LINE_BURST);
    g_assert_true(info.lines[97].flags & SDTV_LINE_BURST);
    g_assert_cmpfloat(error_with((Bursts){SDTV_STANDARD_NTSC, .invert_every = 7}), <, 0.003);
}

static void phase_noise_does_not_streak(void)
{
    g_assert_cmpfloat(error_with((Bursts){SDTV_STANDARD_NTSC, .phase_noise = 0.05}), <, 0.02);
}

static void wandering_carrier(void)
{
    g_assert_cmpfloat(error_with((Bursts){SDTV_STANDARD_NTSC, .wander = 1.2, .blank_every = 9}), <,
                      0.01);
    g_assert_false(info.flags & SDTV_FIELD_COHERENT);
    g_assert_cmpfloat_with_epsilon(info.lines[80].carrier_cycles, 227.5 + 1.2 * TAU / 40, 0.02);
}

static void refusals(void)
{
    const SdtvCarrierFinderParams wrong[] = {{0}, {525, 100}, {525, 0, SDTV_STANDARD_PAL}};
    for (size_t i = 0; i < G_N_ELEMENTS(wrong); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_null(sdtv_carrier_finder_new(&wrong[i], &error));
        g_assert_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER);
    }
    SdtvCarrierFinder *finder = new_finder(525);
    g_assert_false(sdtv_carrier_finder_measure(finder, &(SdtvField){858, samples, NULL, &info}));
    sdtv_carrier_finder_free(finder);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_set_nonfatal_assertions();
    g_test_add_func("/carrier/weak-burst", weak_burst_keeps_lock_but_does_not_gain_it);
    g_test_add_func("/carrier/noise", noise_changes_no_standard);
    g_test_add_func("/carrier/noise-adds-nothing", noise_adds_nothing);
    g_test_add_func("/carrier/colour-sequence", colour_sequence_does_not_flicker);
    g_test_add_func("/carrier/pal-m", pal_m_counts_its_own_lines);
    g_test_add_func("/carrier/wide-swing", wide_swing);
    g_test_add_func("/carrier/short-burst", short_burst);
    g_test_add_func("/carrier/missing-and-inverted", missing_and_inverted_bursts);
    g_test_add_func("/carrier/phase-noise", phase_noise_does_not_streak);
    g_test_add_func("/carrier/wandering", wandering_carrier);
    g_test_add_func("/carrier/refusals", refusals);
    return g_test_run();
}
