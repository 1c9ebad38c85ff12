/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The standards' table, exact time and the resampler, against published figures. */
#include "base/base.h"
#include "base/layout.h"
#include "base/share.h"
#include "dsp/resampler.h"

#include <math.h>

static void subcarriers(void)
{
    static const double hertz[] = {3579545.45, 3579545.45, 4433618.75, 4433618.75,
                                   3575611.89, 3582056.25, 4433618.75, 4286000};
    for (int i = 0; i < SDTV_N_STANDARDS; i++)
        g_assert_cmpfloat_with_epsilon(sdtv_subcarrier_hz(sdtv_standard_info(i + 1)), hertz[i],
                                       0.01);
    g_assert_null(sdtv_standard_info(SDTV_STANDARD_AUTO));
}

static void rows_and_lines(void)
{
    static const int known[][3] = {{486, 0, 283},   {486, 1, 21},   {486, 485, 263},
                                   {480, 479, 525}, {576, 1, 336},  {576, 574, 310},
                                   {240, 239, 262}, {625, 624, 313}};
    for (size_t i = 0; i < G_N_ELEMENTS(known); i++) {
        g_assert_cmpint(sdtv_layout_line(sdtv_layout(known[i][0]), known[i][1]), ==, known[i][2]);
        g_assert_cmpint(sdtv_layout_row(sdtv_layout(known[i][0]), known[i][2]), ==, known[i][1]);
    }
    g_assert_cmpint(sdtv_layout_row(sdtv_layout(480), 21), ==, -1);
    g_assert_cmpfloat_with_epsilon(sdtv_ratio_value(sdtv_layout(240)->frame_rate), 60.054, 0.001);
}

static void exact_time(void)
{
    /* A year of samples at 315/11 MHz. */
    const int64_t year_s = 365 * 86400LL * 11;
    g_assert_cmpint(sdtv_scale(year_s / 11 * 315000000, 11 * SDTV_NS_PER_SECOND, 315000000), ==,
                    year_s * SDTV_NS_PER_SECOND);
    g_assert_cmpint(sdtv_scale(-1, 1, 3), ==, -1);
}

/* The worst error in resampling a tone, as a share of it; `passed` is what should come through. */
static double tone_error(double input_hz, double output_hz, double tone_hz, double passed)
{
    enum {
        COUNT = 200,
        AMPLITUDE = 20000
    };
    int16_t in[4096], out[COUNT];
    for (size_t i = 0; i < G_N_ELEMENTS(in); i++)
        in[i] = (int16_t)lround(AMPLITUDE * sin(2 * G_PI * tone_hz / input_hz * (double)i));
    SdtvResampler *resampler = sdtv_resampler_new(input_hz, output_hz);
    const double step = input_hz / output_hz;
    sdtv_resampler_run(resampler, out, COUNT, in, 300.37, step, SDTV_RESAMPLE_UNCHANGED);
    sdtv_resampler_free(resampler);
    double worst = 0;
    for (int i = 0; i < COUNT; i++)
        worst =
            fmax(worst, fabs((double)out[i] / AMPLITUDE -
                             passed * sin(2 * G_PI * tone_hz / input_hz * (300.37 + i * step))));
    return worst;
}

static void resampler_response(void)
{
    static const double rates_hz[] = {14.318e6, 20e6, 28.636e6, 40e6, 54e6, 100e6};
    for (size_t i = 0; i < G_N_ELEMENTS(rates_hz); i++) {
        for (int mhz = 0; mhz <= 5; mhz++)
            g_assert_cmpfloat(tone_error(rates_hz[i], 13.5e6, mhz * 1e6, 1), <, 0.008);
        for (int mhz = 11; mhz * 2e6 < rates_hz[i]; mhz++)
            g_assert_cmpfloat(tone_error(rates_hz[i], 13.5e6, mhz * 1e6, 0), <, 0.004);
    }
}

enum {
    SHARERS = 4,
    PIECES = 20000
};

static SdtvShare shares[SHARERS];
static int times_done[PIECES];

static void *work_through(void *own)
{
    do
        for (int piece; (piece = sdtv_share_claim(own)) >= 0;)
            g_atomic_int_inc(&times_done[piece]);
    while (sdtv_share_take_over(own, shares, SHARERS, 2));
    return NULL;
}

static void later_half_is_taken_over(void)
{
    SdtvShare three[3] = {0};
    sdtv_share_set(&three[0], 0, 4);
    sdtv_share_set(&three[1], 10, 17);
    g_assert_false(sdtv_share_take_over(&three[2], three, 3, 8));
    g_assert_true(sdtv_share_take_over(&three[2], three, 3, 7));
    for (int piece = 10; piece < 17; piece++)
        g_assert_cmpint(sdtv_share_claim(&three[piece < 14 ? 1 : 2]), ==, piece);
    g_assert_cmpint(sdtv_share_claim(&three[1]), ==, -1);
    g_assert_cmpint(sdtv_share_claim(&three[2]), ==, -1);
}

static void shared_pieces_are_done_once(void)
{
    for (int round = 1; round <= 100; round++) {
        GThread *threads[SHARERS];
        sdtv_share_set(shares, 0, PIECES);
        for (int i = 0; i < SHARERS; i++)
            threads[i] = g_thread_new("sharer", work_through, &shares[i]);
        for (int i = 0; i < SHARERS; i++)
            g_thread_join(threads[i]);
        for (int piece = 0; piece < PIECES; piece++)
            g_assert_cmpint(times_done[piece], ==, round);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/base/subcarriers", subcarriers);
    g_test_add_func("/base/rows-and-lines", rows_and_lines);
    g_test_add_func("/base/exact-time", exact_time);
    g_test_add_func("/base/resampler-response", resampler_response);
    g_test_add_func("/base/later-half-is-taken-over", later_half_is_taken_over);
    g_test_add_func("/base/shared-pieces-are-done-once", shared_pieces_are_done_once);
    return g_test_run();
}
