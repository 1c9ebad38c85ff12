/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"

#include <math.h>
#include <sdtv/cadence.h>
#include <stdlib.h>

#define MS INT64_C(1000000)
#define NTSC ((SdtvRatio){30000, 1001})
#define PAL ((SdtvRatio){25, 1})

typedef struct {
    SdtvRatio rate;
    bool interlaced;
    int n_frames;
    double speed_error; /* of the stamps, against the nominal rate */
    double jitter_ms;
    bool rounded; /* to milliseconds */
} Source;

typedef struct {
    GArray *shown; /* for each output field: the source's frame or field number, with any blend */
    int n_held, most_held;
} Run;

static void release(void *run, void *handle)
{
    ((Run *)run)->n_held--;
}

static double number_of(SdtvCadencePicture picture, const Source *source)
{
    return (GPOINTER_TO_INT(picture.handle) - 1) * (1 + source->interlaced) + picture.field;
}

static void output(SdtvCadence *cadence, const Source *source, Run *run)
{
    for (int field = 0; field < 2; field++) {
        const SdtvCadenceChoice choice = sdtv_cadence_choose(cadence, field);
        double number = number_of(choice.picture, source);
        if (choice.next_share > 0)
            number += choice.next_share * (number_of(choice.next, source) - number);
        g_array_append_val(run->shown, number);
    }
    sdtv_cadence_advance(cadence);
}

static GArray *convert(Source source, SdtvRatio rate, bool blend)
{
    Run run = {g_array_new(FALSE, FALSE, sizeof(double))};
    const SdtvCadenceParams params = {rate, true, blend, release, &run};
    SdtvCadence *cadence = sdtv_cadence_new(&params, NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int n = 0; n < source.n_frames; n++) {
        double ms = n * 1000 / sdtv_ratio_value(source.rate) / (1 + source.speed_error);
        ms += source.jitter_ms * g_rand_double_range(random, -1, 1);
        run.n_held++;
        sdtv_cadence_push(cadence, &(SdtvCadenceFrame){
                                       .handle = GINT_TO_POINTER(n + 1),
                                       .time_ns = llround((source.rounded ? round(ms) : ms) * MS),
                                       .rate = source.rate,
                                       .interlaced = source.interlaced,
                                   });
        run.most_held = MAX(run.most_held, run.n_held);
        while (sdtv_cadence_ready(cadence))
            output(cadence, &source, &run);
    }
    while (sdtv_cadence_remains(cadence, 0))
        output(cadence, &source, &run);
    sdtv_cadence_free(cadence);
    g_assert_cmpint(run.n_held, ==, 0);
    g_assert_cmpint(run.most_held, <=, blend ? 6 : 4);
    return run.shown;
}

static double at(const GArray *shown, guint field)
{
    return g_array_index(shown, double, field);
}

static int count_steps(const GArray *shown, guint stride, double step)
{
    int count = 0;
    for (guint field = stride; field < shown->len; field += stride)
        count += at(shown, field) - at(shown, field - stride) == step;
    return count;
}

static void every_rate_shows_its_instant(void)
{
    for (int hz = 1; hz <= 240; hz++) {
        g_autoptr(GArray) shown = convert((Source){{hz, 1}, false, 2 * hz}, NTSC, false);
        g_assert_cmpuint(shown->len, ==, 120);
        for (guint field = 0; field < shown->len; field++) {
            const double due = (field * 1001 / 60000.0 + 0.001) * hz;
            g_assert_cmpfloat(at(shown, field), <=, due + 1e-6);
            g_assert_cmpfloat(at(shown, field), >, due - 1 - 1e-6);
        }
    }
}

static void film_gets_three_two(void)
{
    g_autoptr(GArray) shown =
        convert((Source){{24000, 1001}, false, 20000, .rounded = true}, NTSC, false);
    g_assert_cmpuint(shown->len, ==, 50000);
    for (guint field = 0; field < shown->len; field++)
        g_assert_cmpint((int)at(shown, field), ==, field * 2 / 5);
}

/* 60 Hz gains 10 frames on 59.94 in 10500, and jitter adds no drop or repeat to those. */
static void jitter_changes_nothing(void)
{
    g_autoptr(GArray) shown = convert((Source){{60, 1}, false, 10500, .jitter_ms = 3}, NTSC, false);
    /* The first few stamps show how far the jitter goes. */
    g_array_remove_range(shown, 0, 50);
    g_array_set_size(shown, shown->len - 2);
    g_assert_cmpint(count_steps(shown, 1, 2), ==, 10);
    g_assert_cmpint(count_steps(shown, 1, 0), ==, 0);
}

static void off_rate_interlace_slips_whole_frames(void)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        g_autoptr(GArray) shown =
            convert((Source){PAL, true, 10000, sign * 0.001, .jitter_ms = 8}, PAL, true);
        for (guint field = 0; field < shown->len; field += 2) {
            g_assert_cmpfloat(fmod(at(shown, field), 2), ==, 0);
            g_assert_cmpfloat(at(shown, field + 1), ==, at(shown, field) + 1);
        }
        g_assert_cmpint(count_steps(shown, 2, 4), ==, sign > 0 ? 10 : 0);
        g_assert_cmpint(count_steps(shown, 2, 0), ==, sign > 0 ? 0 : 10);
    }
}

static void fields_keep_their_order_between_standards(void)
{
    for (int way = 0; way < 2; way++) {
        const SdtvRatio from = way ? PAL : NTSC, to = way ? NTSC : PAL;
        g_autoptr(GArray) shown = convert((Source){from, true, 1000}, to, false);
        for (guint field = 0; field + 2 < shown->len; field++) {
            const double lag =
                field * sdtv_ratio_value(from) / sdtv_ratio_value(to) - at(shown, field);
            g_assert_true(lag > -0.07 && lag < 1);
            g_assert_cmpfloat(at(shown, field + 1), >=, at(shown, field));
        }
    }
}

static void blending_moves_evenly(void)
{
    const Source sources[] = {{{24, 1}, false, 100}, {{240, 1}, false, 1000}, {PAL, true, 100}};
    for (size_t i = 0; i < G_N_ELEMENTS(sources); i++) {
        g_autoptr(GArray) shown = convert(sources[i], NTSC, true);
        const double hz = sdtv_ratio_value(sources[i].rate) * (1 + sources[i].interlaced);
        for (guint field = 0; field + 6 < shown->len; field++)
            g_assert_cmpfloat_with_epsilon(at(shown, field), field * 1001 / 60000.0 * hz,
                                           0.001 * hz + 1e-6);
    }
}

static void variable_rate_follows_the_stamps(void)
{
    SdtvCadenceParams params;
    sdtv_cadence_params_init(&params);
    params.frame_rate = PAL;
    g_autoptr(SdtvCadence) cadence = sdtv_cadence_new(&params, NULL);
    const int stamps_ms[] = {0, 5, 30, 35, 38, 130, 150}, expected[] = {1, 2, 5, 5, 5, 5, 5, 6, 7};
    for (int n = 0; n < 7; n++)
        sdtv_cadence_push(cadence, &(SdtvCadenceFrame){GINT_TO_POINTER(n + 1), stamps_ms[n] * MS});
    for (int field = 0; field < 9; field++) {
        g_assert_cmpint(GPOINTER_TO_INT(sdtv_cadence_choose(cadence, field % 2).picture.handle), ==,
                        expected[field]);
        if (field % 2)
            sdtv_cadence_advance(cadence);
    }
}

static void a_day_does_not_drift(void)
{
    SdtvCadenceParams params;
    sdtv_cadence_params_init(&params);
    g_autoptr(SdtvCadence) cadence = sdtv_cadence_new(&params, NULL);
    for (int n = 0; n < 2610000; n++) {
        const SdtvCadenceFrame frame = {GINT_TO_POINTER(n + 1), n * INT64_C(100100000) / 3, 0, NTSC,
                                        true};
        sdtv_cadence_push(cadence, &frame);
        g_assert_true(sdtv_cadence_choose(cadence, 1).picture.handle == frame.handle);
        sdtv_cadence_advance(cadence);
    }
    g_assert_cmpint(sdtv_cadence_time(cadence, 0), ==, 87087 * SDTV_NS_PER_SECOND);
}

static void aligns_to_a_past_or_future_instant(void)
{
    g_autoptr(GError) error = NULL;
    SdtvCadenceParams params = {.frame_rate = {0, 1}, .interlaced = true};
    g_assert_null(sdtv_cadence_new(&params, &error));
    g_assert_nonnull(strstr(error->message, "frame_rate"));
    params.frame_rate = PAL;
    g_autoptr(SdtvCadence) cadence = sdtv_cadence_new(&params, NULL);
    sdtv_cadence_align(cadence, 7 * MS, 100 * MS);
    g_assert_cmpint(sdtv_cadence_time(cadence, 0), ==, 127 * MS);
    sdtv_cadence_align(cadence, 1011 * MS, 100 * MS);
    g_assert_cmpint(sdtv_cadence_time(cadence, 0), ==, 131 * MS);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/cadence/every-rate", every_rate_shows_its_instant);
    g_test_add_func("/cadence/film", film_gets_three_two);
    g_test_add_func("/cadence/jitter", jitter_changes_nothing);
    g_test_add_func("/cadence/off-rate", off_rate_interlace_slips_whole_frames);
    g_test_add_func("/cadence/standards", fields_keep_their_order_between_standards);
    g_test_add_func("/cadence/blend", blending_moves_evenly);
    g_test_add_func("/cadence/variable-rate", variable_rate_follows_the_stamps);
    g_test_add_func("/cadence/a-day", a_day_does_not_drift);
    g_test_add_func("/cadence/align", aligns_to_a_past_or_future_instant);
    return g_test_run();
}
