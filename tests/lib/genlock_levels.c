/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gain and black on sources that bend the standard's levels. */
#include "support/locked.h"

#include <math.h>

#define RATE_HZ 13.5e6

static const GeneratorParams ntsc = {SDTV_STANDARD_NTSC, RATE_HZ, .snr_db = 46};
static const GeneratorParams pal = {SDTV_STANDARD_PAL, RATE_HZ, .snr_db = 46};

static void append(GArray *volts, GeneratorParams source, double n_fields)
{
    size_t count = 0;
    g_autofree float *made = generator_make(&source, n_fields, &count);
    g_array_append_vals(volts, made, (guint)count);
}

static GArray *begin(GeneratorParams source, double n_fields)
{
    GArray *volts = g_array_new(FALSE, FALSE, sizeof(float));
    append(volts, source, n_fields);
    return volts;
}

static GPtrArray *run(GArray *volts, double gain)
{
    const SdtvGenlockParams params = locked_params(RATE_HZ, SDTV_SAMPLE_S16LE);
    GBytes *capture =
        generator_quantise((const float *)volts->data, volts->len, SDTV_SAMPLE_S16LE, gain);
    g_array_unref(volts);
    return locked_run(&params, capture, 0);
}

/* The level of the card's grey in a field, over what it should be. */
static double gain_of(const GPtrArray *fields, guint index, const GeneratorParams *source)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(source->standard);
    const double black = standard->black_volts / standard->white_volts;
    double grey = 0;
    for (int row = 210; row < 230; row++)
        grey += locked_mean(fields->pdata[index], row, 15, 55) / 20;
    return grey / (black + (1 - black) * 0.3 * (1 + source->white_boost));
}

/* With setup, even a dark picture shows that it is the sync that is wrong. */
static void small_sync_by_setup(void)
{
    GeneratorParams dark = ntsc;
    dark.sync_crush = 0.15;
    dark.white_boost = -0.55;
    g_autoptr(GPtrArray) fields = run(begin(dark, 2), 1);
    g_assert_cmpfloat_with_epsilon(gain_of(fields, 0, &dark), 1, 0.02);
}

static void small_sync_by_brightness(void)
{
    GeneratorParams dark = pal, bright = pal;
    dark.sync_crush = bright.sync_crush = 0.2;
    dark.white_boost = -0.55;
    GArray *volts = begin(dark, 2);
    append(volts, bright, 4);
    append(volts, dark, 4);
    g_autoptr(GPtrArray) fields = run(volts, 1);
    const double first = gain_of(fields, 1, &dark);
    g_assert_cmpfloat_with_epsilon(first - gain_of(fields, 5, &bright), 0.0025, 0.002);
    g_assert_cmpfloat_with_epsilon(first - gain_of(fields, 9, &dark), 0.005, 0.003);
}

static void sync_that_shrinks(void)
{
    GeneratorParams before = pal;
    before.white_boost = -0.55;
    GeneratorParams after = before;
    after.sync_crush = 0.25;
    GArray *volts = begin(before, 2);
    append(volts, after, 2);
    g_autoptr(GPtrArray) fields = run(volts, 1);
    g_assert_cmpfloat_with_epsilon(gain_of(fields, 3, &after), 1, 0.02);
}

static void clipped_sync(void)
{
    GeneratorParams dark = pal;
    dark.white_boost = -0.55;
    g_autoptr(GPtrArray) fields = run(begin(dark, 2), 1.6);
    g_assert_cmpfloat_with_epsilon(gain_of(fields, 1, &dark), 1, 0.02);
}

/* A microcontroller's codes, whose sync is whole at the very limit, and whose burst is large. */
static void large_burst(void)
{
    for (int trial = 0; trial < 3; trial++) {
        GeneratorParams source = {trial == 2 ? SDTV_STANDARD_NTSC : SDTV_STANDARD_PAL, RATE_HZ,
                                  .burst_boost = 0.33, .snr_db = trial == 0 ? 0 : 46};
        g_autoptr(GPtrArray) fields = run(begin(source, 2), trial < 2 ? 0.8 / 0.6 : 1);
        g_assert_cmpfloat_with_epsilon(gain_of(fields, 1, &source), 1, 0.015);
        g_assert_true(trial > 0 || ((LockedField *)fields->pdata[1])->status.clipped == 0);
    }
}

/* Three lines of sync, and then white but for the line syncs and for `ink`. */
static GArray *draw_page(int lines, float paper, float ink, int n_fields)
{
    GArray *volts = g_array_new(FALSE, FALSE, sizeof(float));
    for (int i = 100 * 864; i < n_fields * lines * 864; i++) {
        const int x = i % 864, row = i / 864 % lines;
        const bool is_ink = row >= 120 && row < 128 && x > 300 && x < 340 && i < 2 * lines * 864;
        const float level = x < 63 || row < 3 ? -0.3f : is_ink ? ink : paper;
        g_array_append_val(volts, level);
    }
    return volts;
}

static void no_porch(void)
{
    g_autoptr(GPtrArray) fields = run(draw_page(310, 0.7f, 0, 5), 1);
    g_assert_cmpfloat_with_epsilon(locked_mean(fields->pdata[0], 124, 23, 24.5), 0, 0.02);
    for (guint i = 0; i < fields->len; i++)
        g_assert_cmpfloat_with_epsilon(locked_mean(fields->pdata[i], 60, 20, 40), 1, 0.02);

    /* Blacker than black is not ink, in a picture that has white too. */
    GArray *picture = draw_page(310, 0, -0.15f, 5);
    for (guint i = 500; i < picture->len; i += 864)
        for (guint x = 0; x < 60 && g_array_index(picture, float, i) == 0; x++)
            g_array_index(picture, float, i + 59 - x) = 0.7f;
    g_autoptr(GPtrArray) with_white = run(picture, 1);
    g_assert_cmpfloat_with_epsilon(locked_mean(with_white->pdata[0], 60, 15, 30), 0, 0.02);

    g_autoptr(GPtrArray) white_on_black = run(draw_page(310, 0, 0.7f, 5), 1);
    for (guint i = 0; i < white_on_black->len; i++)
        g_assert_cmpfloat_with_epsilon(locked_mean(white_on_black->pdata[i], 60, 20, 40), 0, 0.02);
}

static void tall_field(void)
{
    g_autoptr(GPtrArray) fields = run(draw_page(284, 0, 0.5f, 5), 1);
    g_assert_cmpuint(fields->len, ==, 4);
    for (guint i = 0; i < fields->len; i++)
        g_assert_cmpint(((LockedField *)fields->pdata[i])->raster->lines, ==, 625);
}

/* As a decoder takes it. */
static double black_of(const GPtrArray *fields, guint index)
{
    const SdtvFieldInfo *info = ((LockedField *)fields->pdata[index])->field.info;
    return info->flags & SDTV_FIELD_BLACK_KNOWN   ? info->black_level
           : info->flags & SDTV_FIELD_PROGRESSIVE ? 0
                                                  : 0.075;
}

static void black_through_modes(void)
{
    GeneratorParams console = ntsc, tape = ntsc;
    console.field_lines = 262;
    tape.colour_under = true;
    tape.flutter_s = 200e-9;
    GeneratorParams paused = tape;
    paused.field_lines = 260;
    const struct {
        const GeneratorParams *outer, *inner;
        double least, most; /* at the end */
    } runs[] = {{&console, &ntsc, 0, 0},
                {&ntsc, &console, 0.073, 0.0745},
                {&tape, &paused, 0.0749, 0.0751}};
    for (size_t i = 0; i < G_N_ELEMENTS(runs); i++) {
        GArray *volts = begin(*runs[i].outer, 4);
        append(volts, *runs[i].inner, 4);
        append(volts, *runs[i].outer, 4);
        g_autoptr(GPtrArray) fields = run(volts, 1);
        for (guint k = 1; k < fields->len; k++)
            g_assert_cmpfloat_with_epsilon(black_of(fields, k), black_of(fields, k - 1), 0.0002);
        g_assert_cmpfloat(black_of(fields, fields->len - 1), >=, runs[i].least);
        g_assert_cmpfloat(black_of(fields, fields->len - 1), <=, runs[i].most);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_set_nonfatal_assertions();
    g_test_add_func("/genlock/levels/small-sync-by-setup", small_sync_by_setup);
    g_test_add_func("/genlock/levels/small-sync-by-brightness", small_sync_by_brightness);
    g_test_add_func("/genlock/levels/sync-that-shrinks", sync_that_shrinks);
    g_test_add_func("/genlock/levels/clipped-sync", clipped_sync);
    g_test_add_func("/genlock/levels/large-burst", large_burst);
    g_test_add_func("/genlock/levels/no-porch", no_porch);
    g_test_add_func("/genlock/levels/tall-field", tall_field);
    g_test_add_func("/genlock/levels/black-through-modes", black_through_modes);
    return g_test_run();
}
