/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The demodulator as a stream: pieces, threads, seeks, leaders, refusals, dropouts and figures. */
#include "support/demodulated.h"

#include <math.h>
#include <string.h>

#define RATE_HZ 20e6

static const RfParams tape = {SDTV_SOURCE_VIDEO8,  SDTV_STANDARD_NTSC, RATE_HZ,
                              .start_fields = 1.7, .worn = true,       .dropout_row = 140,
                              .sound_hz = 50e3};

static GBytes *tape_capture(void)
{
    static GBytes *capture;
    if (!capture)
        capture = rf_generator_capture(&tape, 4.6, SDTV_SAMPLE_U8);
    return capture;
}

static void run_backwards(void *user_data, SdtvSliceFunc func, void *job, int n_slices)
{
    while (n_slices-- > 0)
        func(job, n_slices);
}

static void assert_same(const GArray *a, const GArray *b)
{
    const size_t size = g_array_get_element_size((GArray *)a);
    g_assert_cmpmem(a->data, a->len * size, b->data, b->len * size);
}

static void test_pieces_and_threads(void)
{
    SdtvDemodParams params = demodulated_params(RATE_HZ, SDTV_SAMPLE_U8);
    g_autoptr(Demodulated) whole = demodulated_run(&params, tape_capture());
    params.runner = (SdtvRunner){run_backwards, NULL, 3};
    SdtvDemod *demod = sdtv_demod_new(&params, NULL);
    gsize size = 0;
    const uint8_t *data = g_bytes_get_data(tape_capture(), &size);
    g_autoptr(Demodulated) cut = demodulated_by(demod, data, size, 7919);
    assert_same(whole->samples, cut->samples);
    assert_same(whole->sound, cut->sound);
    assert_same(whole->dropouts, cut->dropouts);
    g_assert_cmpint(whole->first_sample, ==, 0);
    g_assert_cmpuint(whole->samples->len / 2, ==, size / 4 * 4);
    g_assert_cmpfloat_with_epsilon(whole->sound->len / 2.0,
                                   size / RATE_HZ * SDTV_DEMOD_SOUND_RATE_HZ, 1);

    /* After a seek the same samples come, once a few batches have passed. */
    const size_t first = 400001, settled = 800000;
    sdtv_demod_reset(demod, first);
    g_autoptr(Demodulated) later = demodulated_by(demod, data + first, size - first, 100000);
    g_assert_cmpint(later->first_sample, ==, 400004);
    for (size_t i = 2 * settled; i < whole->samples->len; i++)
        g_assert_cmpint(abs(g_array_index(whole->samples, int16_t, i) -
                            g_array_index(later->samples, int16_t, i - 2 * later->first_sample)),
                        <=, 1);
    sdtv_demod_free(demod);
}

static void test_sample_formats(void)
{
    SdtvDemodParams params = demodulated_params(RATE_HZ, SDTV_SAMPLE_U8);
    g_autoptr(Demodulated) wanted = demodulated_run(&params, tape_capture());
    gsize count = 0;
    const uint8_t *codes = g_bytes_get_data(tape_capture(), &count);
    g_autofree float *volts = g_new(float, count);
    for (size_t i = 0; i < count; i++)
        volts[i] = (float)(0.3 + 0.8 * (codes[i] - 128) / 128);
    for (params.format = SDTV_SAMPLE_S8; params.format < SDTV_SAMPLE_F32LE; params.format++) {
        g_autoptr(GBytes) capture = generator_quantise(volts, count, params.format, 1);
        g_autoptr(Demodulated) made = demodulated_run(&params, capture);
        assert_same(made->samples, wanted->samples);
    }
}

static void test_dropouts(void)
{
    const SdtvDemodParams params = demodulated_params(RATE_HZ, SDTV_SAMPLE_U8);
    g_autoptr(Demodulated) made = demodulated_run(&params, tape_capture());
    const GeneratorParams card = rf_generator_card(&tape);
    int found = 0;
    for (guint i = 0; i < made->dropouts->len; i++) {
        const SdtvDemodDropout *dropout = &g_array_index(made->dropouts, SdtvDemodDropout, i);
        if (dropout->count < 2e-6 * RATE_HZ + 100)
            continue; /* a head switch */
        const double due_us = 1e6 * generator_row_time(&card, 2 + found++, tape.dropout_row) + 30;
        g_assert_cmpfloat_with_epsilon(dropout->first / RATE_HZ * 1e6, due_us, 6); /* wow */
        g_assert_cmpfloat_with_epsilon(dropout->count / RATE_HZ * 1e6, 12.5, 1.5);
        /* Nothing in it could pass for a sync: it is in the bars, which are above blanking. */
        for (int64_t at = dropout->first; at < dropout->first + dropout->count; at++)
            g_assert_cmpint(g_array_index(made->samples, int16_t, 2 * at), >, -6000);
    }
    g_assert_cmpint(found, ==, 4);
}

static GBytes *noise_then(size_t count, GBytes *capture)
{
    GByteArray *bytes = g_byte_array_set_size(g_byte_array_new(), count);
    g_autoptr(GRand) dice = g_rand_new_with_seed(1);
    for (size_t i = 0; i < count; i++)
        bytes->data[i] = 120 + (g_rand_int(dice) & 15);
    if (capture)
        g_byte_array_append(bytes, g_bytes_get_data(capture, NULL), g_bytes_get_size(capture));
    return g_byte_array_free_to_bytes(bytes);
}

static void test_leader(void)
{
    const size_t leader = 4500000;
    g_autoptr(GBytes) capture = noise_then(leader, tape_capture());
    const SdtvDemodParams params = demodulated_params(RATE_HZ, SDTV_SAMPLE_U8);
    g_autoptr(Demodulated) made = demodulated_run(&params, capture);
    g_assert_cmpint(made->status.identity.source, ==, SDTV_SOURCE_VIDEO8);
    g_assert_cmpint(made->first_sample, <=, leader);
    g_assert_cmpint(made->first_sample + made->samples->len / 2, ==,
                    g_bytes_get_size(capture) / 4 * 4);
}

static SdtvRfVerdict verdict_of(GBytes *capture, double rate_hz, SdtvSource source)
{
    SdtvDemodParams params = demodulated_params(rate_hz, SDTV_SAMPLE_U8);
    params.source = source;
    SdtvRfIdentity identity;
    return sdtv_demod_identify(&params, g_bytes_get_data(capture, NULL), g_bytes_get_size(capture),
                               &identity);
}

static void test_refusals(void)
{
    g_autoptr(GBytes) noise = noise_then(1000000, NULL);
    g_autoptr(GBytes) baseband = generator_capture(
        &(GeneratorParams){SDTV_STANDARD_NTSC, RATE_HZ, .start_fields = 0.3}, 2.5, SDTV_SAMPLE_U8);
    const RfParams low = {SDTV_SOURCE_VHS, SDTV_STANDARD_NTSC, RATE_HZ, .start_fields = 1.7,
                          .detune_hz = -0.7e6};
    g_autoptr(GBytes) foreign = rf_generator_capture(&low, 2.6, SDTV_SAMPLE_U8);
    g_assert_cmpint(verdict_of(noise, 0, SDTV_SOURCE_AUTO), ==, SDTV_RF_NOTHING);
    g_assert_cmpint(verdict_of(baseband, 0, SDTV_SOURCE_AUTO), ==, SDTV_RF_NOTHING);
    g_assert_cmpint(verdict_of(foreign, 0, SDTV_SOURCE_AUTO), ==, SDTV_RF_UNKNOWN);
    g_assert_cmpint(verdict_of(foreign, 0, SDTV_SOURCE_VHS), ==, SDTV_RF_FOUND);
    g_assert_cmpint(verdict_of(tape_capture(), 2 * RATE_HZ, SDTV_SOURCE_AUTO), ==, SDTV_RF_UNKNOWN);
    g_assert_cmpint(verdict_of(tape_capture(), 0, SDTV_SOURCE_VHS_HIFI), ==, SDTV_RF_UNKNOWN);

    g_autoptr(GError) error = NULL;
    const SdtvDemodParams no_rate = demodulated_params(0, SDTV_SAMPLE_U8);
    g_assert_null(sdtv_demod_new(&no_rate, &error));
    g_assert_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER);
}

static void test_monochrome(void)
{
    const RfParams rf = {SDTV_SOURCE_VHS,     SDTV_STANDARD_PAL, RATE_HZ,
                         .start_fields = 1.7, .worn = true,      .no_burst = true};
    g_autoptr(Demodulated) made = demodulated_make(&rf, 2.6);
    g_autoptr(GPtrArray) fields = demodulated_lock(made);
    g_assert_cmpint(made->status.identity.source, ==, SDTV_SOURCE_VHS);
    g_assert_cmpuint(fields->len, >=, 2);
    for (guint i = 0; i < fields->len; i++)
        g_assert_false(((LockedField *)fields->pdata[i])->field.info->flags &
                       SDTV_FIELD_BURST_LOCK);
}

static void test_figures(void)
{
    RfParams rf = {SDTV_SOURCE_VHS,  SDTV_STANDARD_NTSC, RATE_HZ,     .start_fields = 1.7,
                   .no_burst = true, .noise = 0.08,      .level = 0.3};
    g_autoptr(Demodulated) quiet = demodulated_make(&rf, 2.6);
    /* A carrier of power 0.5, and 6 MHz of the noise's 20. */
    g_assert_cmpfloat_with_epsilon(quiet->status.carrier_to_noise_db,
                                   10 * log10(0.5 / (0.08 * 0.08 * 6 / 20)), 2);
    g_assert_cmpfloat_with_epsilon(quiet->status.level, 0.34, 0.04);
    g_assert_cmpfloat_with_epsilon(quiet->status.sync_tip_hz, 3.4e6, 20e3);
    g_assert_cmpfloat(quiet->status.clipped, ==, 0);
    const float *spectrum = quiet->status.spectrum_db;
    g_assert_cmpfloat(spectrum[(int)(3.9e6 / RATE_HZ * 2 * SDTV_DEMOD_SPECTRUM_BINS)], >,
                      spectrum[230] + 15);

    rf.level = 1.3;
    g_autoptr(Demodulated) loud = demodulated_make(&rf, 2.6);
    g_assert_cmpfloat_with_epsilon(loud->status.clipped, 2 / G_PI * acos(1 / 1.3), 0.05);
}

static void test_disc_codes(void)
{
    RfParams rf = {SDTV_SOURCE_LASERDISC,
                   SDTV_STANDARD_PAL,
                   25e6,
                   .start_fields = 1.7,
                   .worn = true,
                   .efm = true,
                   .codes = {{0x8DC000, 0xF12340, 0xF12340}, {0x8DC000, 0x827DDD, 0x827DDD}}};
    g_autoptr(Demodulated) cav = demodulated_make(&rf, 2.6);
    const SdtvDiscCode *codes = (SdtvDiscCode *)cav->codes->data;
    g_assert_cmpuint(cav->codes->len, ==, 3);
    g_assert_cmpint(codes[0].picture, ==, 12341);
    g_assert_cmpint(codes[1].chapter, ==, 27);
    g_assert_cmpint(codes[2].picture, ==, 12342);
    g_assert_false(codes[0].clv);
    g_assert_true(cav->status.cx && cav->status.has_digital_sound && !cav->status.has_sound);

    /* 1:04 on the clock, and 25 seconds and 6 frames. */
    rf = (RfParams){SDTV_SOURCE_LASERDISC, SDTV_STANDARD_NTSC, 25e6, .start_fields = 1.7,
                    .codes = {{0x8CE506, 0xF1DD03, 0xF1DD03}, {0x8BA000, 0x87FFFF}}};
    g_autoptr(Demodulated) clv = demodulated_make(&rf, 2.6);
    codes = (SdtvDiscCode *)clv->codes->data;
    g_assert_true(codes[0].clv && !clv->status.cx);
    g_assert_cmpint(codes[0].picture, ==, (64 * 60 + 25) * 30 + 6);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/demod/pieces-threads-and-seeks", test_pieces_and_threads);
    g_test_add_func("/demod/sample-formats", test_sample_formats);
    g_test_add_func("/demod/dropouts", test_dropouts);
    g_test_add_func("/demod/leader", test_leader);
    g_test_add_func("/demod/refusals", test_refusals);
    g_test_add_func("/demod/monochrome", test_monochrome);
    g_test_add_func("/demod/figures", test_figures);
    g_test_add_func("/demod/disc-codes", test_disc_codes);
    return g_test_run();
}
