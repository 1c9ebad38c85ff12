/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The standards' table and exact time, against published figures; and the sharing of work. */
#include "base/base.h"
#include "base/layout.h"
#include "base/share.h"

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
    g_test_add_func("/base/later-half-is-taken-over", later_half_is_taken_over);
    g_test_add_func("/base/shared-pieces-are-done-once", shared_pieces_are_done_once);
    return g_test_run();
}
