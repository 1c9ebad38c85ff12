/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each of the digitizer's controls, by its effect on the fields. */
#include "support/locked.h"

#include <math.h>

#define RATE_HZ 20e6

static const GeneratorParams ntsc = {SDTV_STANDARD_NTSC, RATE_HZ};

static GPtrArray *run(const GeneratorParams *source, const SdtvGenlockParams *params,
                      int samples_per_line)
{
    return locked_run(params, generator_capture(source, 4, SDTV_SAMPLE_S16LE), samples_per_line);
}

static SdtvGenlockParams defaults(void)
{
    return locked_params(RATE_HZ, SDTV_SAMPLE_S16LE);
}

static void samples_per_line(void)
{
    static const int widths[] = {780, 858, 864, 944, 960, 2048};
    const SdtvGenlockParams params = defaults();
    for (size_t i = 0; i < G_N_ELEMENTS(widths); i++) {
        g_autoptr(GPtrArray) fields = run(&ntsc, &params, widths[i]);
        const CardReading card = locked_read_card(fields->pdata[2], &ntsc);
        g_assert_cmpfloat(fabs(card.offset_ns), <, 1);
        g_assert_cmpfloat(card.chroma_error, <, 0.004);
    }
}

static void offset(void)
{
    SdtvGenlockParams params = defaults();
    params.controls.offset_ns = 37;
    g_autoptr(GPtrArray) fields = run(&ntsc, &params, 0);
    const CardReading card = locked_read_card(fields->pdata[2], &ntsc);
    g_assert_cmpfloat_with_epsilon(card.offset_ns, -37, 0.5);
    g_assert_cmpfloat(card.chroma_error, <, 0.004);
}

static void free_run(void)
{
    GeneratorParams fast = ntsc;
    fast.speed_error = 10e-6;
    SdtvGenlockParams params = defaults();
    params.controls.free_run = true;
    g_autoptr(GPtrArray) fields = run(&fast, &params, 0);
    const LockedField *first = fields->pdata[0], *third = fields->pdata[2];
    g_assert_cmpint(third->status.state, ==, SDTV_LOCK_FREE_RUN);
    g_assert_cmpint(llabs(third->field.info->start_ns - 33366667), <=, 1);
    /* The picture slides by the speed error, and its levels are right. */
    g_assert_cmpfloat_with_epsilon(locked_read_card(third, &fast).offset_ns -
                                       locked_read_card(first, &fast).offset_ns,
                                   -333.7, 2);
    g_assert_cmpfloat(locked_read_card(first, &fast).luma_error, <, 0.01);
}

static void loop_bandwidth(void)
{
    const GeneratorParams tape = {SDTV_STANDARD_NTSC, RATE_HZ, .flutter_s = 100e-9,
                                  .no_burst = true};
    SdtvGenlockParams params = defaults();
    params.controls.loop_bandwidth_hz = 20;
    g_autoptr(GPtrArray) narrow = run(&tape, &params, 0);
    params.controls.loop_bandwidth_hz = 4000;
    g_autoptr(GPtrArray) wide = run(&tape, &params, 0);
    g_assert_cmpfloat(locked_read_card(narrow->pdata[2], &tape).jitter_ns, >, 50);
    g_assert_cmpfloat(locked_read_card(wide->pdata[2], &tape).jitter_ns, <, 3);
}

static void clamp_off(void)
{
    GeneratorParams humming = ntsc;
    humming.hum_volts = 0.1;
    SdtvGenlockParams params = defaults();
    for (int clamp = 0; clamp < 2; clamp++) {
        params.controls.clamp = clamp;
        g_autoptr(GPtrArray) fields = run(&humming, &params, 0);
        double low = 1, high = -1;
        for (int row = 12; row < 260; row++) {
            low = fmin(low, locked_mean(fields->pdata[2], row, 8.2, 9.2));
            high = fmax(high, locked_mean(fields->pdata[2], row, 8.2, 9.2));
        }
        g_assert_cmpfloat_with_epsilon(high - low, clamp ? 0 : 0.28, 0.02);
    }
}

static void held_gain(void)
{
    size_t count = 0;
    g_autofree float *volts = generator_make(&ntsc, 4, &count);
    SdtvGenlockParams params = defaults();
    params.controls.hold_gain = true;
    SdtvGenlock *genlock = sdtv_genlock_new(&params, NULL);
    g_autoptr(GPtrArray) fields = locked_array_new();
    for (int pass = 0; pass < 3; pass++) {
        g_autoptr(GBytes) codes =
            generator_quantise(volts, count, SDTV_SAMPLE_S16LE, pass ? 0.7 : 1);
        if (pass == 2)
            sdtv_genlock_measure_gain(genlock);
        locked_send(genlock, g_bytes_get_data(codes, NULL), 2 * count, 0, fields);
        g_assert_cmpfloat_with_epsilon(locked_mean(fields->pdata[fields->len - 1], 120, 13, 17),
                                       pass == 1 ? 0.7 : 1, 0.005);
    }
    sdtv_genlock_free(genlock);
}

static void s_video(void)
{
    const GeneratorParams source = {SDTV_STANDARD_PAL, RATE_HZ, .wow_s = 5e-6, .flutter_s = 1e-7,
                                    .colour_under = true};
    size_t count = 0;
    g_autofree float *volts = generator_make_yc(&source, 4, &count);
    for (SdtvSampleFormat format = SDTV_SAMPLE_U8; format <= SDTV_SAMPLE_F32LE; format++) {
        SdtvGenlockParams params = locked_params(RATE_HZ, format);
        params.signal = SDTV_SIGNAL_YC;
        g_autoptr(GPtrArray) fields =
            locked_run(&params, generator_quantise(volts, 2 * count, format, 0.9), 0);
        const SdtvField *field = &((LockedField *)fields->pdata[2])->field;
        const CardReading card = locked_read_card(fields->pdata[2], &source);
        g_assert_cmpfloat(card.jitter_ns, <, 3);
        g_assert_cmpfloat(card.chroma_error, <, 0.015);
        g_assert_cmpint(abs(field->chroma[220 * 1135 + 500]), <, 100);
        g_assert_cmpint(abs(field->samples[120 * 1135 + 370] - field->samples[120 * 1135 + 372]), <,
                        200);
    }
}

static void overrides(void)
{
    SdtvGenlockParams params = defaults();
    params.standard = SDTV_STANDARD_NTSC_J;
    g_autoptr(GPtrArray) named = run(&ntsc, &params, 0);
    g_assert_cmpint(((LockedField *)named->pdata[0])->field.info->standard, ==,
                    SDTV_STANDARD_NTSC_J);

    params.polarity = SDTV_POLARITY_INVERTED;
    g_autoptr(GPtrArray) none = run(&ntsc, &params, 0);
    g_assert_cmpint(none->len, ==, 0);

    params.start_at_once = true;
    g_autoptr(GPtrArray) blind = run(&ntsc, &params, 0);
    g_assert_cmpint(blind->len, ==, 4);
    g_assert_true(((LockedField *)blind->pdata[3])->field.info->flags & SDTV_FIELD_NO_SIGNAL);

    GeneratorParams block = ntsc;
    block.block_sync = true;
    params = defaults();
    params.controls.block_sync = false;
    g_autoptr(GPtrArray) refused = run(&block, &params, 0);
    g_autoptr(GPtrArray) serrated = run(&ntsc, &params, 0);
    g_assert_cmpint(refused->len, ==, 0);
    g_assert_cmpint(serrated->len, ==, 4);
}

static void status(void)
{
    const GeneratorParams source = {SDTV_STANDARD_PAL,    13.5e6,
                                    .speed_error = 0.001, .jitter_s = 80e-9,
                                    .colour_under = true, .snr_db = 35};
    const SdtvGenlockParams params = locked_params(source.rate_hz, SDTV_SAMPLE_S16LE);
    g_autoptr(GPtrArray) fields = run(&source, &params, 864);
    const SdtvGenlockStatus *got = &((LockedField *)fields->pdata[2])->status;
    g_assert_cmpfloat_with_epsilon(got->sync_level, 0.3 / 1.6, 0.002);
    g_assert_cmpfloat_with_epsilon(got->burst_level, 1, 0.02);
    g_assert_cmpfloat_with_epsilon(got->snr_db, 35, 1);
    g_assert_cmpfloat_with_epsilon(got->timing_error_ns, 80, 25);
    g_assert_cmpfloat_with_epsilon(got->line_rate_hz, 15640.6, 0.5);
    g_assert_cmpfloat(got->clipped, ==, 0);
    g_assert_cmpuint(got->fields, ==, 3);

    size_t count = 0;
    g_autofree float *volts = generator_make(&source, 4, &count);
    g_autoptr(GPtrArray) hot =
        locked_run(&params, generator_quantise(volts, count, SDTV_SAMPLE_S16LE, 1.6), 0);
    g_assert_cmpfloat_with_epsilon(((LockedField *)hot->pdata[2])->status.clipped, 4.7 / 64, 0.01);
}

static void refusals(void)
{
    g_autoptr(GError) error = NULL;
    SdtvGenlockParams params = locked_params(48000, SDTV_SAMPLE_U8);
    g_assert_null(sdtv_genlock_new(&params, &error));
    g_assert_nonnull(strstr(error->message, "sample-rate"));
    g_clear_error(&error);
    params = defaults();
    params.signal = SDTV_SIGNAL_RGBS;
    g_assert_null(sdtv_genlock_new(&params, &error));
    g_assert_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/genlock/samples-per-line", samples_per_line);
    g_test_add_func("/genlock/offset", offset);
    g_test_add_func("/genlock/free-run", free_run);
    g_test_add_func("/genlock/loop-bandwidth", loop_bandwidth);
    g_test_add_func("/genlock/clamp-off", clamp_off);
    g_test_add_func("/genlock/held-gain", held_gain);
    g_test_add_func("/genlock/s-video", s_video);
    g_test_add_func("/genlock/overrides", overrides);
    g_test_add_func("/genlock/status", status);
    g_test_add_func("/genlock/refusals", refusals);
    return g_test_run();
}
