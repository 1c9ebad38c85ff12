/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The resampler, against tones whose every sample is known. */
#include "dsp/resampler.h"

#include <math.h>
#include <string.h>

#define OUTPUT_HZ 13.5e6
#define INPUT_SAMPLES 4096
#define COUNT 201
#define START 300.37
#define AMPLITUDE 20000

typedef SdtvResampler *(*Maker)(double input_rate_hz, double output_rate_hz);

/* Those of real converters, and either side of each change of method. */
static const double rates_hz[] = {14.318e6, 20e6,   25.6e6, 25.7e6, 27e6, 28.636e6, 30.8e6,
                                  31e6,     35.8e6, 39.1e6, 39.2e6, 40e6, 41.1e6,   41.2e6,
                                  54e6,     61.7e6, 62.5e6, 81e6,   100e6};

/* The worst error in resampling a tone, as a share of it; `passed` is what should come through. */
static double tone_error(const SdtvResampler *resampler, double cycles, double step, double passed)
{
    int16_t in[INPUT_SAMPLES], out[COUNT];
    for (int i = 0; i < INPUT_SAMPLES; i++)
        in[i] = (int16_t)lround(AMPLITUDE * sin(2 * G_PI * cycles * i));
    sdtv_resampler_run(resampler, out, COUNT, in, START, step, SDTV_RESAMPLE_UNCHANGED);
    double worst = 0;
    for (int i = 0; i < COUNT; i++)
        worst = fmax(worst, fabs((double)out[i] / AMPLITUDE -
                                 passed * sin(2 * G_PI * cycles * (START + i * step))));
    return worst;
}

static void check_response(Maker maker, double rate_hz)
{
    /* A tape's lines are longer and shorter than they should be. */
    static const double speeds[] = {1, 0.9981, 1.0019, 0.97, 1.03};
    SdtvResampler *resampler = maker(rate_hz, OUTPUT_HZ);
    for (size_t s = 0; s < G_N_ELEMENTS(speeds); s++) {
        const double step = speeds[s] * rate_hz / OUTPUT_HZ;
        for (int mhz = 0; mhz <= 5; mhz++)
            g_assert_cmpfloat(tone_error(resampler, mhz * 1e6 / rate_hz, step, 1), <, 0.008);
        for (int mhz = 11; mhz * 2e6 < rate_hz; mhz++)
            g_assert_cmpfloat(tone_error(resampler, mhz * 1e6 / rate_hz, step, 0), <, 0.004);
    }
    sdtv_resampler_free(resampler);
}

static void response(const void *maker)
{
    for (size_t i = 0; i < G_N_ELEMENTS(rates_hz); i++)
        check_response(*(const Maker *)maker, rates_hz[i]);
    for (int mhz = 14; mhz <= 100; mhz++)
        check_response(*(const Maker *)maker, mhz * 1e6);
}

static void levels_are_applied(void)
{
    int16_t in[INPUT_SAMPLES], out[COUNT];
    for (size_t i = 0; i < G_N_ELEMENTS(rates_hz); i++) {
        SdtvResampler *resampler = sdtv_resampler_new_steady(rates_hz[i], OUTPUT_HZ);
        for (float gain = 0.3f; fabsf(gain) < 300; gain *= -2.7f) {
            const int16_t level = (int16_t)g_test_rand_int_range(INT16_MIN, INT16_MAX);
            for (int x = 0; x < INPUT_SAMPLES; x++)
                in[x] = level;
            sdtv_resampler_run(resampler, out, COUNT, in, START, rates_hz[i] / OUTPUT_HZ,
                               (SdtvResampleLevels){gain, 9000 - gain * (float)level, -7});
            for (int x = 0; x < COUNT; x++)
                g_assert_cmpint(ABS(out[x] - (9000 - 7 * x)), <=, 2);
        }
        sdtv_resampler_free(resampler);
    }
}

/* An 8-bit converter's codes give the same result at the bottom of a word as at its top. */
static void weak_signal_is_not_rounded_again(void)
{
    int16_t low[INPUT_SAMPLES], high[INPUT_SAMPLES], from_low[COUNT], from_high[COUNT];
    for (int x = 0; x < INPUT_SAMPLES; x++) {
        low[x] = (int16_t)g_test_rand_int_range(0, 256);
        high[x] = (int16_t)((low[x] - 128) * 256);
    }
    SdtvResampler *resampler = sdtv_resampler_new_steady(40e6, OUTPUT_HZ);
    sdtv_resampler_run(resampler, from_low, COUNT, low, START, 40e6 / OUTPUT_HZ,
                       (SdtvResampleLevels){.gain = 150, .offset = -150 * 128});
    sdtv_resampler_run(resampler, from_high, COUNT, high, START, 40e6 / OUTPUT_HZ,
                       (SdtvResampleLevels){.gain = 150.0f / 256});
    sdtv_resampler_free(resampler);
    for (int x = 0; x < COUNT; x++)
        g_assert_cmpint(ABS(from_low[x] - from_high[x]), <, 150 / 10);
}

/* The input is just as long as the reach, so a sanitizer sees any read beyond it. */
static void nothing_beyond_the_reach_counts(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(rates_hz); i++) {
        SdtvResampler *resampler = sdtv_resampler_new_steady(rates_hz[i], OUTPUT_HZ);
        const int reach = sdtv_resampler_reach(resampler);
        for (int count = 16; count < 80; count++) {
            const double step = rates_hz[i] / OUTPUT_HZ, start = reach + g_test_rand_double();
            const int length = (int)(start + (count - 1) * step) + reach + 1;
            int16_t in[INPUT_SAMPLES], expected[COUNT], got[COUNT];
            for (int x = 0; x < INPUT_SAMPLES; x++)
                in[x] = (int16_t)g_test_rand_int();
            g_autofree int16_t *cut = g_memdup2(in + 100, (size_t)length * sizeof *in);
            sdtv_resampler_run(resampler, expected, count, in + 100, start, step,
                               SDTV_RESAMPLE_UNCHANGED);
            sdtv_resampler_run(resampler, got, count, cut, start, step, SDTV_RESAMPLE_UNCHANGED);
            g_assert_cmpint(memcmp(expected, got, (size_t)count * sizeof *got), ==, 0);
        }
        sdtv_resampler_free(resampler);
    }
}

int main(int argc, char **argv)
{
    static const Maker any = sdtv_resampler_new, steady = sdtv_resampler_new_steady;
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/resampler/response", &any, response);
    g_test_add_data_func("/resampler/steady-response", &steady, response);
    g_test_add_func("/resampler/levels-are-applied", levels_are_applied);
    g_test_add_func("/resampler/weak-signal-is-not-rounded-again",
                    weak_signal_is_not_rounded_again);
    g_test_add_func("/resampler/nothing-beyond-the-reach-counts", nothing_beyond_the_reach_counts);
    return g_test_run();
}
