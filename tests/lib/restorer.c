/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/scenes.h"

#include <math.h>
#include <string.h>

#define N_FRAMES 10
#define MIDDLE 5

static SceneFrame truth[N_FRAMES], input[N_FRAMES], output[N_FRAMES + 1];
static SdtvRestoredFrame told[N_FRAMES + 1];

static double still(double x, int y, int field)
{
    return scene_texture(x, y);
}

static double slow_pan(double x, int y, int field)
{
    return scene_texture(x + 0.7 * field, y);
}

static double fast_pan(double x, int y, int field)
{
    return scene_texture(x + 9 * field, y - 2 * field);
}

static double cut(double x, int y, int field)
{
    return scene_texture(x + (field > 2 * MIDDLE) * 1000, y);
}

/* Only three times the noise above the wall behind it. */
static double faint_box(double x, int y, int field)
{
    return 100 + 12 * (y >= 40 && y < 88 && x >= 20 + 8 * field && x < 60 + 8 * field);
}

static double rules(double x, int y, int field)
{
    const bool is_rule = y == 21 || y == 40 + 2 * (field / 2) || y == 70 + 3 * (field / 2);
    return is_rule && x >= 80 && x < 160 ? 225 : scene_texture(x + 2 * field, y);
}

static double flash(double x, int y, int field)
{
    return scene_texture(x, y) + 40 * (field == 2 * MIDDLE);
}

static void make(SceneFunc scene, SdtvFieldOrder order, double noise)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int n = 0; n < N_FRAMES; n++) {
        scene_draw_interlaced(&truth[n], scene, n, order);
        input[n] = truth[n];
        scene_add_noise(&input[n], noise, random);
    }
}

static void run_backwards(void *user_data, SdtvSliceFunc func, void *job, int n_slices)
{
    while (n_slices--)
        func(job, n_slices);
}

static void feed(SdtvRestorer *restorer, int lookahead)
{
    int n_out = 0;
    for (int n = 0; n <= N_FRAMES; n++) {
        SdtvPicture picture = scene_picture(&input[n % N_FRAMES]);
        if (n < N_FRAMES)
            sdtv_restorer_send(restorer, &picture);
        else
            sdtv_restorer_end(restorer);
        while (picture = scene_picture(&output[n_out]),
               sdtv_restorer_receive(restorer, &picture, &told[n_out]))
            n_out++;
        g_assert_cmpint(n_out, ==, n < N_FRAMES ? MAX(n + 1 - lookahead, 0) : N_FRAMES);
    }
}

static void restore(SdtvFieldOrder order, double strength, int n_threads)
{
    SdtvRestorerParams params;
    sdtv_restorer_params_init(&params, scene_shape(order));
    params.runner = (SdtvRunner){run_backwards, NULL, n_threads};
    SdtvRestorer *restorer = sdtv_restorer_new(&params, NULL);
    SdtvRestorerControls controls;
    sdtv_restorer_controls_init(&controls);
    controls.strength = strength;
    sdtv_restorer_configure(restorer, &controls);
    feed(restorer, sdtv_restorer_lookahead(&params));
    sdtv_restorer_free(restorer);
}

static int count_streaks(void)
{
    int count = 0;
    for (int n = 0; n < N_FRAMES; n++)
        count += told[n].n_streaks;
    return count;
}

static void noise_is_measured_and_halved(void)
{
    const SceneFunc scenes[] = {still, slow_pan, fast_pan};
    for (SdtvFieldOrder order = 0; order <= SDTV_FIELD_ORDER_BOTTOM_FIRST; order++) {
        for (size_t i = 0; i < G_N_ELEMENTS(scenes); i++) {
            make(scenes[i], order, 4);
            restore(order, 1, 1);
            g_test_message("order %d, scene %zu: %.2f left; measured %.2f and %.2f", order, i,
                           scene_error(&output[MIDDLE], &truth[MIDDLE]), told[MIDDLE].luma_noise,
                           told[MIDDLE].chroma_noise);
            g_assert_cmpfloat(scene_error(&output[MIDDLE], &truth[MIDDLE]), <, 2);
            g_assert_cmpfloat_with_epsilon(told[MIDDLE].luma_noise, 4, 0.5);
            g_assert_cmpfloat_with_epsilon(told[MIDDLE].chroma_noise, 4, 0.5);
            g_assert_cmpint(count_streaks(), ==, 0);
        }
    }
}

static void clean_pictures_stay(void)
{
    const SceneFunc scenes[] = {still, slow_pan, fast_pan, cut, flash, faint_box, rules};
    for (size_t i = 0; i < G_N_ELEMENTS(scenes); i++) {
        make(scenes[i], SDTV_FIELD_ORDER_TOP_FIRST, 0);
        restore(SDTV_FIELD_ORDER_TOP_FIRST, 1, 1);
        for (int n = 0; n < N_FRAMES; n++)
            g_assert_cmpfloat(
                scene_error_in(&output[n], &truth[n], 0, 0, SCENE_WIDTH, SCENE_HEIGHT), <, 0.3);
    }
}

static void cuts_leave_no_trail(void)
{
    make(cut, SDTV_FIELD_ORDER_TOP_FIRST, 4);
    restore(SDTV_FIELD_ORDER_TOP_FIRST, 1, 1);
    /* How much of the other scene shows in this one. */
    for (int n = MIDDLE - 1; n <= MIDDLE + 1; n += 2) {
        const SceneFrame *other = &truth[2 * MIDDLE - n];
        double shown = 0, whole = 0;
        for (int y = 0; y < SCENE_HEIGHT; y++) {
            for (int x = 0; x < SCENE_WIDTH; x++) {
                const int gap = other->y[y][x] - truth[n].y[y][x];
                shown += gap * (output[n].y[y][x] - truth[n].y[y][x]);
                whole += gap * gap;
            }
        }
        g_assert_cmpfloat(shown / whole, <, 0.01);
    }
    g_assert_cmpfloat(scene_error(&output[MIDDLE], &truth[MIDDLE]), <, 2.4);
}

static void moving_things_leave_no_trail(void)
{
    make(faint_box, SDTV_FIELD_ORDER_TOP_FIRST, 4);
    restore(SDTV_FIELD_ORDER_TOP_FIRST, 1, 1);
    for (int x = 40; x < 200; x += 4) {
        double sum = 0;
        for (int y = 44; y < 84; y++)
            for (int i = x; i < x + 4; i++)
                sum += output[MIDDLE].y[y][i] - truth[MIDDLE].y[y][i];
        g_assert_cmpfloat(fabs(sum) / (40 * 4 * 4), <, 1);
    }
}

static void streaks_go_and_rules_stay(void)
{
    static const struct {
        int frame, row, x, length, level;
    } streaks[] = {{0, 30, 50, 60, 230},  {3, 100, 40, 15, 230}, {5, 57, 100, 90, 20},
                   {7, 110, 60, 70, 230}, {7, 112, 60, 70, 230}, {9, 11, 120, 40, 230}};
    make(rules, SDTV_FIELD_ORDER_TOP_FIRST, 2);
    for (size_t i = 0; i < G_N_ELEMENTS(streaks); i++)
        for (int x = 0; x < streaks[i].length; x++)
            input[streaks[i].frame].y[streaks[i].row][streaks[i].x + x] = 4 * streaks[i].level;
    restore(SDTV_FIELD_ORDER_TOP_FIRST, 1, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(streaks); i++) {
        const int n = streaks[i].frame;
        const double left = scene_error_in(&output[n], &truth[n], streaks[i].x, streaks[i].row,
                                           streaks[i].length, 1);
        g_test_message("streak %zu leaves %.1f", i, left);
        /* Of about 100. That one draws the search to a rule, so only the rows around can fill it.
         */
        g_assert_cmpfloat(left, <, i == 4 ? 15 : 4);
    }
    g_assert_cmpint(count_streaks(), ==, G_N_ELEMENTS(streaks));
    for (int n = 0; n < N_FRAMES; n++)
        for (int y = 0; y < SCENE_HEIGHT; y++)
            if (rules(100, y, 2 * n) == 225)
                g_assert_cmpfloat(scene_error_in(&output[n], &truth[n], 80, y, 80, 1), <, 4);
}

static void no_strength_changes_nothing(void)
{
    make(slow_pan, SDTV_FIELD_ORDER_BOTTOM_FIRST, 4);
    restore(SDTV_FIELD_ORDER_BOTTOM_FIRST, 0, 1);
    g_assert_cmpmem(output, sizeof input, input, sizeof input);
}

static void threads_and_resets_change_nothing(void)
{
    static SceneFrame first[N_FRAMES];
    make(fast_pan, SDTV_FIELD_ORDER_TOP_FIRST, 4);
    restore(SDTV_FIELD_ORDER_TOP_FIRST, 1, 5);
    memcpy(first, output, sizeof first);
    SdtvRestorerParams params;
    sdtv_restorer_params_init(&params, scene_shape(SDTV_FIELD_ORDER_TOP_FIRST));
    SdtvRestorer *restorer = sdtv_restorer_new(&params, NULL);
    for (int pass = 0; pass < 2; pass++) {
        feed(restorer, sdtv_restorer_lookahead(&params));
        g_assert_cmpmem(output, sizeof first, first, sizeof first);
        sdtv_restorer_reset(restorer);
    }
    sdtv_restorer_free(restorer);
}

static void bad_shapes_are_refused(void)
{
    const SdtvPictureShape shapes[] = {{0, 0}, {721, 576}, {4096, 576}, {720, 4}, {720, 576, 9}};
    for (size_t i = 0; i < G_N_ELEMENTS(shapes); i++) {
        g_autoptr(GError) error = NULL;
        SdtvRestorerParams params;
        sdtv_restorer_params_init(&params, shapes[i]);
        g_assert_null(sdtv_restorer_new(&params, &error));
        g_assert_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/restorer/noise", noise_is_measured_and_halved);
    g_test_add_func("/restorer/clean", clean_pictures_stay);
    g_test_add_func("/restorer/cut", cuts_leave_no_trail);
    g_test_add_func("/restorer/trail", moving_things_leave_no_trail);
    g_test_add_func("/restorer/streaks", streaks_go_and_rules_stay);
    g_test_add_func("/restorer/no-strength", no_strength_changes_nothing);
    g_test_add_func("/restorer/threads", threads_and_resets_change_nothing);
    g_test_add_func("/restorer/bad-shapes", bad_shapes_are_refused);
    return g_test_run();
}
