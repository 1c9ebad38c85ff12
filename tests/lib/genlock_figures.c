/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the genlock says of a signal: each field's figures, a run's, dropouts and line places. */
#include "support/locked.h"

#include <math.h>
#include <sdtv/tally.h>
#include <string.h>

#define RATE_HZ 13.5e6
#define LINE 864

static const GeneratorParams pal = {SDTV_STANDARD_PAL, RATE_HZ, .snr_db = 46};

static SdtvFigures figures_of(GBytes *capture, double rate_hz, SdtvSampleFormat format)
{
    const SdtvGenlockParams params = locked_params(rate_hz, format);
    g_autoptr(GPtrArray) fields = locked_run(&params, capture, 0);
    SdtvTally tally = {0};
    for (guint i = 0; i < fields->len; i++)
        sdtv_tally_add(&tally, ((LockedField *)fields->pdata[i])->field.info);
    SdtvFigures figures;
    sdtv_tally_get_figures(&tally, &figures);
    return figures;
}

static void append(GByteArray *capture, GeneratorParams source, double n_fields, double gain)
{
    size_t count = 0;
    g_autofree float *volts = generator_make(&source, n_fields, &count);
    g_autoptr(GBytes) codes = generator_quantise(volts, count, SDTV_SAMPLE_S16LE, gain);
    g_byte_array_append(capture, g_bytes_get_data(codes, NULL), (guint)g_bytes_get_size(codes));
}

static SdtvFigures figures_of_words(GByteArray *capture)
{
    return figures_of(g_byte_array_free_to_bytes(capture), RATE_HZ, SDTV_SAMPLE_S16LE);
}

static void whole_run(void)
{
    GeneratorParams noisy = pal, film = pal, snow = pal;
    noisy.snr_db = 26;
    film.no_burst = true;
    snow.snr_db = -20;
    GByteArray *capture = g_byte_array_new();
    append(capture, noisy, 4, 0.7);
    append(capture, pal, 2, 1.6);
    append(capture, film, 2, 1);
    append(capture, snow, 2, 0.02);
    const SdtvFigures run = figures_of_words(capture);
    g_assert_cmpuint(run.fields, ==, 10);
    g_assert_cmpfloat(run.signal_share, ==, 0.8);
    g_assert_cmpfloat(run.colour_share, ==, 0.75);
    g_assert_cmpfloat(run.noisy_share, ==, 0.5);
    g_assert_cmpfloat(run.clipped_share, ==, 0.25);
    g_assert_cmpfloat_with_epsilon(run.snr_db, 29, 1);
    g_assert_cmpfloat_with_epsilon(run.burst_level, 1, 0.03);
    g_assert_cmpfloat_with_epsilon(run.field_lines, 312.5, 0.1);
    g_assert_cmpint(run.standard, ==, SDTV_STANDARD_PAL);
    g_assert_cmphex(run.field_flags, ==, SDTV_FIELD_BURST_LOCK | SDTV_FIELD_COHERENT);
    g_assert_cmpfloat(run.lost_samples, ==, 0);
    g_assert_cmpfloat(run.cropped_lines, ==, 0);
}

static void unknown_noise(void)
{
    SdtvFigures none;
    sdtv_tally_get_figures(&(SdtvTally){0}, &none);
    g_assert_true(isnan(none.snr_db) && isnan(none.clipped) && isnan(none.colour_share));

    GeneratorParams source = pal;
    source.snr_db = 0;
    GByteArray *noiseless = g_byte_array_new(), *hot = g_byte_array_new();
    append(noiseless, source, 3, 1);
    g_assert_true(isnan(figures_of_words(noiseless).snr_db));

    /* Clipping takes the noise off the sync tips. */
    source.snr_db = 36;
    append(hot, source, 3, 1.6);
    g_assert_cmpfloat_with_epsilon(figures_of_words(hot).snr_db, 36, 1.5);
}

/* The same codes in each way that a converter of `bits` is saved. */
static void narrow_converters(void)
{
    for (int trial = 0; trial < 16; trial++) {
        const bool hot = trial % 2;
        const int layout = trial / 2 % 4, bits = trial < 8 ? 10 : 12, half = 1 << (bits - 1);
        GByteArray *words = g_byte_array_new();
        append(words, pal, 2.2, hot ? 1.6 : 1);
        g_autoptr(GBytes) wide = g_byte_array_free_to_bytes(words);
        const size_t count = g_bytes_get_size(wide) / 2;
        const int16_t *in = g_bytes_get_data(wide, NULL);
        void *out = g_new(float, count);
        for (size_t i = 0; i < count; i++) {
            const int code = in[i] >> (16 - bits);
            if (layout == 3)
                ((float *)out)[i] = (float)code / (float)half;
            else
                ((int16_t *)out)[i] = (int16_t)(layout == 0 ? code : code + half);
        }
        static const SdtvSampleFormat formats[] = {SDTV_SAMPLE_S16LE, SDTV_SAMPLE_S16LE,
                                                   SDTV_SAMPLE_U16LE, SDTV_SAMPLE_F32LE};
        const SdtvFigures run =
            figures_of(g_bytes_new_take(out, count * sdtv_sample_bytes(formats[layout])), RATE_HZ,
                       formats[layout]);
        g_assert_cmpfloat_with_epsilon(run.clipped, hot ? 4.7 / 64 : 0, hot ? 0.015 : 1e-9);
        if (!hot && layout != 3)
            g_assert_cmpfloat_with_epsilon(run.sync_level, 0.3 / 1.6, 0.003);
    }
}

static void lost_samples(void)
{
    enum {
        LOST = 54,
        FROM = 780
    };
    GByteArray *capture = g_byte_array_new(), *lossy = g_byte_array_new();
    append(capture, pal, 3, 1);
    for (guint at = 0; at + 2 * LINE <= capture->len; at += 2 * LINE) {
        g_byte_array_append(lossy, capture->data + at, 2 * FROM);
        g_byte_array_append(lossy, capture->data + at + 2 * (FROM + LOST),
                            2 * (LINE - FROM - LOST));
    }
    const SdtvFigures run = figures_of(g_byte_array_free_to_bytes(lossy),
                                       RATE_HZ * (LINE - LOST) / LINE, SDTV_SAMPLE_S16LE);
    g_assert_cmpfloat_with_epsilon(run.lost_samples, (double)LOST / LINE, 0.01);

    /* An overrun. */
    g_byte_array_remove_range(capture, 2 * 400 * LINE + 600, 2 * 300);
    g_assert_cmpuint(figures_of_words(capture).line_jumps, ==, 1);

    GeneratorParams search = pal;
    search.speed_error = 0.035;
    search.colour_under = true;
    search.head_switch_s = 5e-6;
    const SdtvFigures fast =
        figures_of(generator_capture(&search, 3, SDTV_SAMPLE_S16LE), RATE_HZ, SDTV_SAMPLE_S16LE);
    g_assert_cmpfloat(fast.lost_samples, ==, 0);
    g_assert_cmpuint(fast.line_jumps, ==, 0);
}

static void cropped_lines(void)
{
    const GeneratorParams tall = {SDTV_STANDARD_NTSC, RATE_HZ, .field_lines = 284,
                                  .block_sync = true};
    const SdtvFigures run =
        figures_of(generator_capture(&tall, 4, SDTV_SAMPLE_S16LE), RATE_HZ, SDTV_SAMPLE_S16LE);
    g_assert_cmpint(run.standard, ==, SDTV_STANDARD_NTSC);
    g_assert_cmpfloat_with_epsilon(run.cropped_lines, 284 - 263, 0.5);
}

static GPtrArray *run_with(SdtvGenlock *genlock, GBytes *capture)
{
    GPtrArray *fields = locked_array_new();
    locked_send(genlock, g_bytes_get_data(capture, NULL), g_bytes_get_size(capture), LINE, fields);
    locked_end(genlock, LINE, fields);
    g_bytes_unref(capture);
    return fields;
}

static void assert_dropout(SdtvDropout got, int row, int start, int end)
{
    g_assert_cmpint(got.row, ==, row);
    g_assert_cmpfloat_with_epsilon(got.start, start, 1.5);
    g_assert_cmpfloat_with_epsilon(got.end, end, 1.5);
}

static void dropouts(void)
{
    const SdtvGenlockParams params = locked_params(RATE_HZ, SDTV_SAMPLE_S16LE);
    SdtvGenlock *genlock = sdtv_genlock_new(&params, NULL);
    sdtv_genlock_add_dropout(genlock, 100 * LINE + 200, 50);
    sdtv_genlock_add_dropout(genlock, (313 + 40) * LINE + 800, 100);
    for (int i = 0; i < 3000; i++)
        sdtv_genlock_add_dropout(genlock, 630 * LINE + i * LINE / 10 + 5, 10);
    g_autoptr(GPtrArray) fields = run_with(genlock, generator_capture(&pal, 4, SDTV_SAMPLE_S16LE));
    sdtv_genlock_free(genlock);
    const SdtvFieldInfo *info[4];
    for (int i = 0; i < 4; i++)
        info[i] = ((LockedField *)fields->pdata[i])->field.info;
    g_assert_cmpint(info[0]->n_dropouts, ==, 1);
    assert_dropout(info[0]->dropouts[0], 100, 200, 250);
    g_assert_cmpint(info[1]->n_dropouts, ==, 2);
    assert_dropout(info[1]->dropouts[0], 40, 800, LINE);
    assert_dropout(info[1]->dropouts[1], 41, 0, 36);
    /* More than a field can list are joined, so that none is left out. */
    g_assert_cmpint(info[2]->n_dropouts, <=, SDTV_FIELD_MAX_DROPOUTS);
    assert_dropout(info[2]->dropouts[info[2]->n_dropouts - 1], 304, 5, 9 * LINE / 10 + 15);
    g_assert_cmpint(info[3]->n_dropouts, ==, 0);
}

static void places(void)
{
    const GeneratorParams source = {SDTV_STANDARD_PAL, RATE_HZ, .flutter_s = 200e-9};
    const SdtvGenlockParams params = locked_params(RATE_HZ, SDTV_SAMPLE_U8);
    SdtvGenlock *genlock = sdtv_genlock_new(&params, NULL);
    SdtvLinePlace got[SDTV_FIELD_MAX_ROWS];
    g_assert_cmpint(sdtv_genlock_get_places(genlock, got), ==, 0);
    size_t count = 0;
    g_autofree float *volts = generator_make(&source, 5, &count);
    g_autoptr(GPtrArray) fields =
        run_with(genlock, generator_quantise(volts, count, SDTV_SAMPLE_U8, -1));
    g_assert_cmpuint(fields->len, ==, 5);
    g_assert_cmpint(sdtv_genlock_get_places(genlock, got), ==, 313);
    for (int row = 30; row < 300; row += 30) {
        const double start = generator_row_time(&source, 4, row) * RATE_HZ;
        g_assert_cmpfloat_with_epsilon(got[row].start, start, 0.2);
        g_assert_cmpfloat_with_epsilon(
            got[row].length, generator_row_time(&source, 4, row + 1) * RATE_HZ - start, 0.2);
        g_assert_cmpfloat_with_epsilon(got[row].blanking, 176, 0.5);
        g_assert_cmpfloat_with_epsilon(got[row].white, 64, 1.5);
    }
    sdtv_genlock_free(genlock);
}

static void silent_floats_are_not_clipped(void)
{
    const size_t count = (size_t)(0.1 * RATE_HZ);
    g_autofree uint8_t *silence = g_malloc0(count * sizeof(float));
    SdtvGenlockParams params = locked_params(RATE_HZ, SDTV_SAMPLE_F32LE);
    params.start_at_once = true;
    SdtvGenlock *genlock = sdtv_genlock_new(&params, NULL);
    g_autoptr(GPtrArray) fields = locked_array_new();
    locked_send(genlock, silence, count * sizeof(float), 858, fields);
    sdtv_genlock_free(genlock);
    g_assert_cmpuint(fields->len, >, 2);
    for (guint i = 0; i < fields->len; i++)
        g_assert_cmpfloat(((const LockedField *)fields->pdata[i])->field.info->clipped, ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_set_nonfatal_assertions();
    g_test_add_func("/genlock/figures/whole-run", whole_run);
    g_test_add_func("/genlock/figures/unknown-noise", unknown_noise);
    g_test_add_func("/genlock/figures/narrow-converters", narrow_converters);
    g_test_add_func("/genlock/figures/lost-samples", lost_samples);
    g_test_add_func("/genlock/figures/cropped-lines", cropped_lines);
    g_test_add_func("/genlock/dropouts", dropouts);
    g_test_add_func("/genlock/places", places);
    g_test_add_func("/genlock/silent-floats-are-not-clipped", silent_floats_are_not_clipped);
    return g_test_run();
}
