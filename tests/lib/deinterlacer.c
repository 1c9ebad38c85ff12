/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/scenes.h"

#define N_FRAMES 6

static double ruled(double x, int y, int field)
{
    return y % 15 == 0 ? 220 : 30;
}

static double ruled_pan(double x, int y, int field)
{
    return y % 15 == 0 ? 220 : scene_texture(x + 3 * field, y);
}

static double diagonal_pan(double x, int y, int field)
{
    return scene_texture(x + 2.5 * field, y + 2 * field);
}

static double film_pan(double x, int y, int field)
{
    const int frame = field / 2;
    return scene_texture(x + 6 * frame, y);
}

static double cuts(double x, int y, int field)
{
    const int shot = (field + 1) / 3;
    return scene_texture(x + 1000 * shot, y);
}

/* The error of the worst field, apart from `skipped` at each end. */
static double worst_error(SceneFunc scene, SdtvFieldOrder order, bool low_latency, double noise,
                          int skipped)
{
    static SceneFrame input, output, truth;
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    SdtvDeinterlacerParams params;
    sdtv_deinterlacer_params_init(&params, scene_shape(order));
    params.low_latency = low_latency;
    SdtvDeinterlacer *deinterlacer = sdtv_deinterlacer_new(&params, NULL);
    const SdtvPicture in = scene_picture(&input), out = scene_picture(&output);
    /* A reset must leave nothing of this. */
    sdtv_deinterlacer_send(deinterlacer, &in);
    sdtv_deinterlacer_end(deinterlacer);
    sdtv_deinterlacer_receive(deinterlacer, &out, &(SdtvRestoredFrame){0});
    sdtv_deinterlacer_reset(deinterlacer);
    double worst = 0;
    int field = 0;
    for (int n = 0; n <= N_FRAMES; n++) {
        scene_draw_interlaced(&input, scene, n, order);
        scene_add_noise(&input, noise, random);
        if (n < N_FRAMES)
            sdtv_deinterlacer_send(deinterlacer, &in);
        else
            sdtv_deinterlacer_end(deinterlacer);
        SdtvRestoredFrame frame;
        for (; sdtv_deinterlacer_receive(deinterlacer, &out, &frame); field++) {
            g_assert_cmpfloat(frame.start, ==, field / 2.0);
            scene_draw(&truth, scene, field, field);
            if (field >= skipped && field < 2 * N_FRAMES - skipped)
                worst = MAX(worst, scene_error(&output, &truth));
        }
        g_assert_cmpint(field, ==, 2 * MIN(n + low_latency, N_FRAMES));
    }
    sdtv_deinterlacer_free(deinterlacer);
    g_test_message("order %d, low latency %d: %.2f", order, low_latency, worst);
    return worst;
}

static void still_lines_do_not_flash(void)
{
    for (SdtvFieldOrder order = SDTV_FIELD_ORDER_TOP_FIRST; order <= SDTV_FIELD_ORDER_BOTTOM_FIRST;
         order++) {
        g_assert_cmpfloat(worst_error(ruled, order, false, 0, 0), ==, 0);
        g_assert_cmpfloat(worst_error(ruled, order, true, 0, 2), ==, 0);
        g_assert_cmpfloat(worst_error(ruled, order, false, 2, 0), <, 2.5);
    }
}

/* A field's own rows alone give 4.5 on the texture. */
static void motion_is_followed(void)
{
    for (SdtvFieldOrder order = SDTV_FIELD_ORDER_TOP_FIRST; order <= SDTV_FIELD_ORDER_BOTTOM_FIRST;
         order++) {
        g_assert_cmpfloat(worst_error(diagonal_pan, order, false, 0, 2), <, 1);
        g_assert_cmpfloat(worst_error(diagonal_pan, order, true, 0, 2), <, 1);
        g_assert_cmpfloat(worst_error(ruled_pan, order, false, 0, 2), <, 2);
        g_assert_cmpfloat(worst_error(film_pan, order, false, 0, 2), <, 1.5);
    }
}

static void cuts_do_not_comb(void)
{
    g_assert_cmpfloat(worst_error(cuts, SDTV_FIELD_ORDER_TOP_FIRST, false, 0, 0), <, 5);
    g_assert_cmpfloat(worst_error(cuts, SDTV_FIELD_ORDER_TOP_FIRST, true, 0, 0), <, 5);
}

static void progressive_rows_are_doubled(void)
{
    static SceneFrame input, output;
    scene_draw(&input, diagonal_pan, 0, 0);
    SdtvPicture in = scene_picture(&input), out = scene_picture(&output);
    in.height /= 2;
    SdtvDeinterlacerParams params;
    sdtv_deinterlacer_params_init(&params, (SdtvPictureShape){in.width, in.height});
    SdtvDeinterlacer *deinterlacer = sdtv_deinterlacer_new(&params, NULL);
    sdtv_deinterlacer_send(deinterlacer, &in);
    SdtvRestoredFrame frame;
    g_assert_true(sdtv_deinterlacer_receive(deinterlacer, &out, &frame));
    g_assert_false(sdtv_deinterlacer_receive(deinterlacer, &out, &frame));
    for (int y = 0; y < SCENE_HEIGHT; y++) {
        g_assert_cmpmem(output.y[y], sizeof output.y[y], input.y[y / 2], sizeof input.y[y]);
        g_assert_cmpmem(output.cr[y], sizeof output.cr[y], input.cr[y / 2], sizeof input.cr[y]);
    }
    sdtv_deinterlacer_free(deinterlacer);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/deinterlacer/still", still_lines_do_not_flash);
    g_test_add_func("/deinterlacer/motion", motion_is_followed);
    g_test_add_func("/deinterlacer/cuts", cuts_do_not_comb);
    g_test_add_func("/deinterlacer/doubling", progressive_rows_are_doubled);
    return g_test_run();
}
