/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The genlock's smaller rules, each on the least signal that goes wrong without it. */
#include "support/locked.h"

#include <math.h>

#define RATE_HZ 13.5e6
#define LINE 864
#define PER_US 13.5

static const GeneratorParams pal = {SDTV_STANDARD_PAL, RATE_HZ};
static const GeneratorParams monochrome = {SDTV_STANDARD_PAL, RATE_HZ, .no_burst = true};

typedef struct {
    GeneratorParams source;
    float *volts;
    size_t count;
    GPtrArray *fields;
} Trial;

static Trial begin(GeneratorParams source, double n_fields)
{
    Trial trial = {source};
    trial.volts = generator_make(&source, n_fields, &trial.count);
    return trial;
}

static void end(Trial *trial)
{
    g_free(trial->volts);
    g_ptr_array_unref(trial->fields);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Trial, end)

/* Scales and then lifts a stretch of a PAL signal, from so long after a line's 0H. */
static void alter(const Trial *trial, int line, double from_us, double to_us, float gain,
                  float lift)
{
    for (int i = line * LINE + (int)(from_us * PER_US); i < line * LINE + to_us * PER_US; i++)
        trial->volts[i] = trial->volts[i] * gain + lift;
}

/* Brings a stretch so many samples earlier. */
static void advance(const Trial *trial, int line, double from_us, double to_us, int samples)
{
    for (int i = line * LINE + (int)(from_us * PER_US); i < line * LINE + to_us * PER_US; i++)
        trial->volts[i] = trial->volts[i + samples];
}

static void run(Trial *trial)
{
    const SdtvGenlockParams params = locked_params(RATE_HZ, SDTV_SAMPLE_S16LE);
    trial->fields = locked_run(
        &params, generator_quantise(trial->volts, trial->count, SDTV_SAMPLE_S16LE, 0.7), 0);
    g_assert_cmpuint(trial->fields->len, >=, 2);
}

static const LockedField *field(const Trial *trial, guint index)
{
    return trial->fields->pdata[index];
}

static CardReading card(const Trial *trial, guint index)
{
    return locked_read_card(field(trial, index), &trial->source);
}

static void damaged_trailing_edge(void)
{
    g_auto(Trial) trial = begin(monochrome, 2);
    alter(&trial, 50, 4, 5.2, 0, -0.3f);
    run(&trial);
    g_assert_cmpfloat(card(&trial, 0).peak_ns, <, 5);
}

static void damaged_bursts(void)
{
    g_auto(Trial) trial = begin(pal, 2);
    advance(&trial, 40, 5.4, 8.2, 1);
    advance(&trial, 60, 5.4, 8.2, 4);
    for (int i = 50 * LINE + 73; i < 50 * LINE + 110; i++)
        trial.volts[i] = 0.2f * trial.volts[i] + 0.02f * trial.volts[i + 1];
    run(&trial);
    g_assert_cmpfloat(card(&trial, 0).peak_ns, <, 1);
}

/* Where the bursts stop, the syncs still follow the flutter. */
static void lines_without_burst(void)
{
    GeneratorParams disc = pal;
    disc.flutter_s = 60e-9;
    disc.snr_db = 50;
    g_auto(Trial) trial = begin(disc, 2);
    for (int line = 50; line < 75; line++)
        alter(&trial, line, 5.3, 8.5, 0, 0);
    run(&trial);
    g_assert_cmpfloat(card(&trial, 0).peak_ns, <, 6);
}

static void dropout_on_the_porch(void)
{
    g_auto(Trial) trial = begin(monochrome, 2);
    alter(&trial, 220, 6, 9, 1, -0.1f);
    run(&trial);
    g_assert_cmpfloat_with_epsilon(locked_mean(field(&trial, 0), 220, 20, 40), 0.3, 0.005);
}

static void lifted_porches(void)
{
    g_auto(Trial) trial = begin(monochrome, 2);
    for (int line = 220; line < 230; line++)
        alter(&trial, line, 5, 9, 1, 0.06f);
    run(&trial);
    g_assert_cmpfloat_with_epsilon(locked_mean(field(&trial, 0), 225, 20, 40), 0.3, 0.005);
}

static void jump_in_level(void)
{
    GeneratorParams source = monochrome;
    source.snr_db = 40;
    g_auto(Trial) trial = begin(source, 2);
    alter(&trial, 219, 62, 405 * 64, 1, 0.1f);
    run(&trial);
    for (int row = 217; row < 223; row++)
        g_assert_cmpfloat_with_epsilon(locked_mean(field(&trial, 0), row, 20, 55), 0.3, 0.008);
}

/* Copy protection shrinks the syncs of the vertical interval. */
static void small_syncs_above_the_picture(void)
{
    g_auto(Trial) trial = begin(monochrome, 2);
    for (int line = 6; line < 21; line++)
        alter(&trial, line, -0.5, 5.2, 0.75f, 0);
    alter(&trial, 15, 20, 40, 0, 0.35f);
    run(&trial);
    g_assert_cmpfloat_with_epsilon(locked_mean(field(&trial, 0), 15, 22, 38), 0.5, 0.005);
}

/* Too small a change for a step between lines, and too large to be averaged away. */
static void gain_moves_between_fields(void)
{
    g_auto(Trial) trial = begin(monochrome, 4);
    alter(&trial, 624, 0, 625 * 64, 1.03f, 0);
    run(&trial);
    g_assert_cmpfloat(card(&trial, 2).luma_error, <, 0.004);
}

/* Hum takes some of the tips to the converter's limit. */
static void some_tips_clipped(void)
{
    g_auto(Trial) trial = begin(monochrome, 2);
    for (int line = 0; line < 625; line++)
        alter(&trial, line, 0, 64, 1, (float)(-0.5 - 0.11 * sin(2 * G_PI * line / 312.5)));
    run(&trial);
    g_assert_cmpfloat(card(&trial, 1).luma_error, <, 0.012);
}

/* A few hertz off, which must not skew the lines that its bursts time. */
static void crystal_of_its_own(void)
{
    GeneratorParams source = pal;
    source.colour_under = true;
    source.clock_error = 1.6e-6;
    g_auto(Trial) trial = begin(source, 3);
    run(&trial);
    g_assert_true(field(&trial, 1)->field.info->flags & SDTV_FIELD_COHERENT);
    g_assert_cmpfloat(card(&trial, 1).jitter_ns, <, 0.5);
}

/* A tape that for a moment runs at just the right speed is still a tape. */
static void tape_at_exact_speed(void)
{
    GeneratorParams exact = pal;
    exact.colour_under = true;
    exact.flutter_s = 10e-9;
    GeneratorParams fast = exact;
    fast.speed_error = 2e-5;
    g_auto(Trial) trial = begin(exact, 4);
    size_t count = 0;
    g_autofree float *first = generator_make(&fast, 2, &count);
    for (size_t i = 0; i < count; i++)
        trial.volts[i] = first[i];
    run(&trial);
    g_assert_false(field(&trial, 2)->field.info->flags & SDTV_FIELD_COHERENT);
}

/* The carrier follows the lines, but too loosely to time them, and not the clock. */
static void loosely_locked_carrier(void)
{
    GeneratorParams source = pal;
    source.jitter_s = 60e-9;
    source.hue_wander = 0.3;
    g_auto(Trial) trial = begin(source, 2);
    run(&trial);
    g_assert_false(field(&trial, 0)->field.info->flags & SDTV_FIELD_COHERENT);
    g_assert_cmpfloat(card(&trial, 0).chroma_error, <, 0.02);
}

/* The bursts of a disc scatter about its syncs by more than their noise. */
static void exact_carrier_scatters(void)
{
    GeneratorParams source = pal;
    source.hue_wander = 0.06;
    g_auto(Trial) trial = begin(source, 2);
    run(&trial);
    g_assert_true(field(&trial, 1)->field.info->flags & SDTV_FIELD_COHERENT);
}

/* An edit leaves an edge of the picture just where sync was. */
static void edge_where_sync_was(void)
{
    g_auto(Trial) trial = begin(monochrome, 2);
    for (int line = 210; line < 290; line++) {
        alter(&trial, line, 15, 30, 0, 0.3f);
        alter(&trial, line, 20, 24.7, 0, 0);
    }
    advance(&trial, 219, 40, 400 * 64, (int)(20 * PER_US));
    run(&trial);
    g_assert_cmpfloat_with_epsilon(locked_mean(field(&trial, 0), 230, 35, 42), 0.3, 0.02);
}

/* White spills on to the front porch. */
static void picture_on_the_front_porch(void)
{
    g_auto(Trial) trial = begin(monochrome, 2);
    for (int line = 40; line < 60; line++)
        alter(&trial, line, -1.6, -0.6, 0, 0.7f);
    run(&trial);
    g_assert_cmpuint(field(&trial, 0)->status.lost_lines, ==, 0);
    g_assert_cmpfloat(card(&trial, 0).peak_ns, <, 5);
}

/* Three lines at sync level are no vertical sync if they come soon after one. */
static void long_dropouts(void)
{
    GeneratorParams source = monochrome;
    source.start_fields = 1.8;
    g_auto(Trial) trial = begin(source, 4.2);
    alter(&trial, 132, 0, 3 * 64, 0, -0.3f);
    run(&trial);
    g_assert_cmpuint(trial.fields->len, ==, 4);
    g_assert_cmpint(card(&trial, 0).number, ==, 2);
}

/* One field of another length is an edit, and not a console. */
static void one_odd_field(void)
{
    g_auto(Trial) trial = begin(monochrome, 7);
    advance(&trial, 625 + 250, 0, 1200 * 64, 10 * LINE);
    run(&trial);
    for (guint i = 0; i < 6; i++)
        g_assert_false(field(&trial, i)->field.info->flags & SDTV_FIELD_PROGRESSIVE);
}

/* Some consoles leak their subcarrier on to the syncs, which is not a sound carrier. */
static void leaked_subcarrier(void)
{
    g_auto(Trial) trial = begin(pal, 2);
    for (size_t i = 0; i < trial.count; i++)
        if (i % LINE < 60)
            trial.volts[i] += (float)(0.03 * sin(2 * G_PI * 4433618.75 / RATE_HZ * (double)i));
    run(&trial);
    g_assert_cmpfloat(card(&trial, 1).chroma_error, <, 0.005);
}

/* The bursts place the lines, and one field's syncs move them little. */
static void fields_lie_on_one_another(void)
{
    g_auto(Trial) trial = begin(pal, 4);
    for (int i = 938 * LINE; i + 1 < (int)trial.count; i++)
        if ((i + 14) % LINE < 85)
            trial.volts[i] += 0.07f * (trial.volts[i + 1] - trial.volts[i]);
    run(&trial);
    g_assert_cmpfloat_with_epsilon(card(&trial, 3).offset_ns, card(&trial, 2).offset_ns, 2.5);
}

static void stretched_lines(void)
{
    GeneratorParams source = monochrome;
    source.flutter_s = 500e-9;
    g_auto(Trial) trial = begin(source, 2);
    run(&trial);
    g_assert_cmpfloat(card(&trial, 1).jitter_ns, <, 1.5);
}

static void step(void)
{
    GeneratorParams source = monochrome;
    source.snr_db = 36;
    g_auto(Trial) trial = begin(source, 2.1);
    advance(&trial, 59, 61, 570 * 64, 14);
    run(&trial);
    g_assert_cmpfloat(card(&trial, 0).peak_ns, <, 15);
}

static void false_sync_on_a_line_without_one(void)
{
    g_auto(Trial) trial = begin(monochrome, 2);
    alter(&trial, 220, -1, 6, 0, 0);
    alter(&trial, 220, 17, 30, 0, 0);
    alter(&trial, 220, 20, 24.7, 0, -0.3f);
    run(&trial);
    g_assert_false(field(&trial, 0)->field.info->lines[220].flags & SDTV_LINE_SYNC);
}

static void change_of_speed(void)
{
    GeneratorParams fast = monochrome;
    fast.speed_error = 0.012;
    g_auto(Trial) trial = begin(monochrome, 3);
    size_t count = 0;
    fast.start_fields = 2 + 24 / 312.5;
    g_autofree float *after = generator_make(&fast, 0.93, &count);
    for (size_t i = 0; i < count; i++)
        trial.volts[(625 + 24) * LINE + i] = after[i];
    run(&trial);
    g_assert_cmpfloat(card(&trial, 2).peak_ns, <, 10);
}

/* Without syncs it runs at the mean speed, and not at that of the last few lines. */
static void flywheel(void)
{
    g_auto(Trial) trial = begin(monochrome, 4);
    for (int k = 0; k < 3; k++)
        advance(&trial, 625 + 177 + k, -2, 7, k + 1);
    alter(&trial, 625 + 180, -1, 400 * 64, 0, 0);
    run(&trial);
    g_assert_cmpfloat_with_epsilon((double)field(&trial, 3)->field.info->start_ns, 938 * 64e3,
                                   1200);
}

/* The longer a sync has been missing, the further it may have drifted. */
static void sparse_syncs(void)
{
    g_auto(Trial) trial = begin(monochrome, 4);
    advance(&trial, 724, 0, 60 * 64, 2);
    for (int line = 721; line < 780; line++)
        if (line % 8 != 0)
            alter(&trial, line, -1, 6, 0, 0);
    run(&trial);
    for (int line = 728; line < 780; line += 8)
        g_assert_true(field(&trial, 2)->field.info->lines[line - 625].flags & SDTV_LINE_SYNC);
}

static void deep_dropout(void)
{
    g_auto(Trial) trial = begin(monochrome, 2);
    alter(&trial, 50, -0.5, 5.2, 2.75f, 0);
    run(&trial);
    g_assert_cmpuint(field(&trial, 0)->status.lost_lines, ==, 1);
}

static void ghosts(void)
{
    static const double echoes[][2] = {{0.4, 1.2}, {0.4, 2},     {0.4, 3.7},
                                       {0.4, 4.8}, {-0.35, 1.5}, {-0.35, 3}};
    for (size_t i = 0; i < G_N_ELEMENTS(echoes); i++) {
        const GeneratorParams source = {SDTV_STANDARD_PAL,     RATE_HZ,
                                        .start_fields = 1.4,   .no_burst = true,
                                        .ghost = echoes[i][0], .ghost_us = echoes[i][1]};
        g_auto(Trial) trial = begin(source, 2.7);
        run(&trial);
        g_assert_cmpuint(field(&trial, 1)->status.lost_lines, <=, 1);
        g_assert_cmpuint(field(&trial, 1)->status.lost_fields, ==, 0);
        g_assert_cmpfloat(field(&trial, 1)->status.timing_error_ns, <, 20);
    }
}

static void ghost_of_broad_pulses(void)
{
    const GeneratorParams source = {SDTV_STANDARD_NTSC, RATE_HZ,      .start_fields = 1.55,
                                    .no_burst = true,   .ghost = 0.4, .ghost_us = 2.15};
    g_auto(Trial) trial = begin(source, 2.6);
    run(&trial);
    g_assert_cmpfloat(field(&trial, 1)->status.timing_error_ns, <, 2);
}

static void assert_bars_in_place(const Trial *trial)
{
    g_assert_cmpfloat(locked_mean(field(trial, 0), CARD_BARS_FIRST_ROW, 13, 17), >, 0.9);
    g_assert_cmpfloat(locked_mean(field(trial, 0), CARD_BARS_FIRST_ROW - 1, 13, 17), <, 0.7);
}

static void starts_inside_a_vertical_sync(void)
{
    const GeneratorParams console = {SDTV_STANDARD_NTSC, RATE_HZ, .start_fields = 3.98 / 262,
                                     .field_lines = 262};
    g_auto(Trial) trial = begin(console, 3);
    run(&trial);
    assert_bars_in_place(&trial);
}

static void second_vertical_sync_lost(void)
{
    const GeneratorParams source = {SDTV_STANDARD_PAL, RATE_HZ, .start_fields = 1.7,
                                    .lose_every_vsync = 4};
    g_auto(Trial) trial = begin(source, 2.9);
    run(&trial);
    assert_bars_in_place(&trial);
}

static void low_stretch_without_lines(void)
{
    g_auto(Trial) trial = begin(monochrome, 5);
    alter(&trial, 625 + 100, -1, 800 * 64, 0, 0);
    alter(&trial, 625 + 250, 0, 3 * 64, 0, -0.3f);
    run(&trial);
    g_assert_cmpfloat_with_epsilon((double)field(&trial, 2)->field.info->duration_ns, 20e6, 1e5);
}

static void two_odd_fields(void)
{
    g_auto(Trial) trial = begin(monochrome, 7);
    advance(&trial, 625 + 250, 0, 1200 * 64, 10 * LINE);
    advance(&trial, 928 + 220, 0, 900 * 64, 40 * LINE);
    run(&trial);
    for (guint i = 0; i < 6; i++)
        g_assert_false(field(&trial, i)->field.info->flags & SDTV_FIELD_PROGRESSIVE);
}

static void slope_along_the_line(void)
{
    GeneratorParams source = monochrome;
    source.hum_volts = 0.3;
    g_auto(Trial) trial = begin(source, 2);
    run(&trial);
    g_assert_cmpfloat_with_epsilon(locked_mean(field(&trial, 0), 300, 52, 60),
                                   locked_mean(field(&trial, 0), 300, 12, 20), 0.002);
}

static void slope_does_not_run_on(void)
{
    GeneratorParams source = monochrome;
    source.snr_db = 26;
    g_auto(Trial) trial = begin(source, 4);
    for (int line = 725; line < 945; line++) {
        alter(&trial, line, -1.5, 62.5, 1, 0.0005f * (float)MIN(line - 725, 110));
        if (line > 835)
            alter(&trial, line, -1, 6, 0, 0.055f);
    }
    run(&trial);
    g_assert_cmpfloat_with_epsilon(locked_mean(field(&trial, 2), 290, 12, 60), 0.3, 0.025);
}

static void floats_that_shrink(void)
{
    g_auto(Trial) trial = begin(pal, 10);
    alter(&trial, 625, 0, 2500 * 64, 1e-4f, 0);
    const SdtvGenlockParams params = locked_params(RATE_HZ, SDTV_SAMPLE_F32LE);
    trial.fields = locked_run(&params, g_bytes_new(trial.volts, trial.count * sizeof(float)), 0);
    g_assert_cmpfloat(card(&trial, trial.fields->len - 2).luma_error, <, 0.01);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_set_nonfatal_assertions();
    g_test_add_func("/genlock/rules/damaged-trailing-edge", damaged_trailing_edge);
    g_test_add_func("/genlock/rules/damaged-bursts", damaged_bursts);
    g_test_add_func("/genlock/rules/lines-without-burst", lines_without_burst);
    g_test_add_func("/genlock/rules/dropout-on-the-porch", dropout_on_the_porch);
    g_test_add_func("/genlock/rules/lifted-porches", lifted_porches);
    g_test_add_func("/genlock/rules/jump-in-level", jump_in_level);
    g_test_add_func("/genlock/rules/small-syncs-above-the-picture", small_syncs_above_the_picture);
    g_test_add_func("/genlock/rules/gain-moves-between-fields", gain_moves_between_fields);
    g_test_add_func("/genlock/rules/some-tips-clipped", some_tips_clipped);
    g_test_add_func("/genlock/rules/crystal-of-its-own", crystal_of_its_own);
    g_test_add_func("/genlock/rules/tape-at-exact-speed", tape_at_exact_speed);
    g_test_add_func("/genlock/rules/loosely-locked-carrier", loosely_locked_carrier);
    g_test_add_func("/genlock/rules/exact-carrier-scatters", exact_carrier_scatters);
    g_test_add_func("/genlock/rules/edge-where-sync-was", edge_where_sync_was);
    g_test_add_func("/genlock/rules/picture-on-the-front-porch", picture_on_the_front_porch);
    g_test_add_func("/genlock/rules/long-dropouts", long_dropouts);
    g_test_add_func("/genlock/rules/one-odd-field", one_odd_field);
    g_test_add_func("/genlock/rules/leaked-subcarrier", leaked_subcarrier);
    g_test_add_func("/genlock/rules/fields-lie-on-one-another", fields_lie_on_one_another);
    g_test_add_func("/genlock/rules/ghost-of-broad-pulses", ghost_of_broad_pulses);
    g_test_add_func("/genlock/rules/stretched-lines", stretched_lines);
    g_test_add_func("/genlock/rules/step", step);
    g_test_add_func("/genlock/rules/false-sync-on-a-line-without-one",
                    false_sync_on_a_line_without_one);
    g_test_add_func("/genlock/rules/change-of-speed", change_of_speed);
    g_test_add_func("/genlock/rules/flywheel", flywheel);
    g_test_add_func("/genlock/rules/sparse-syncs", sparse_syncs);
    g_test_add_func("/genlock/rules/deep-dropout", deep_dropout);
    g_test_add_func("/genlock/rules/ghosts", ghosts);
    g_test_add_func("/genlock/rules/starts-inside-a-vertical-sync", starts_inside_a_vertical_sync);
    g_test_add_func("/genlock/rules/second-vertical-sync-lost", second_vertical_sync_lost);
    g_test_add_func("/genlock/rules/low-stretch-without-lines", low_stretch_without_lines);
    g_test_add_func("/genlock/rules/two-odd-fields", two_odd_fields);
    g_test_add_func("/genlock/rules/slope-along-the-line", slope_along_the_line);
    g_test_add_func("/genlock/rules/slope-does-not-run-on", slope_does_not_run_on);
    g_test_add_func("/genlock/rules/floats-that-shrink", floats_that_shrink);
    return g_test_run();
}
