/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* FM sound: its tones, their timing, the expanders, and the repairs. */
#include "demod/expander.h"
#include "demod/mend.h"
#include "support/demodulated.h"

#include <math.h>

#define SAMPLE_S (1.0 / SDTV_DEMOD_SOUND_RATE_HZ)

/* What a pole holds a tone back by. */
static double lag_s(double hz, double pole_s)
{
    return atan(2 * G_PI * hz * pole_s) / (2 * G_PI * hz);
}

static void test_disc(void)
{
    const RfParams rf = {SDTV_SOURCE_LASERDISC, SDTV_STANDARD_NTSC, 25e6,
                         .start_fields = 1.7,   .noise = 0.01,      .sound_hz = 100e3};
    g_autoptr(Demodulated) made = demodulated_make(&rf, 2.6);
    for (int side = 0; side < 2; side++) {
        const double hz = side ? RF_RIGHT_HZ : RF_LEFT_HZ;
        const Tone tone = demodulated_tone(made, side, hz, 0.02);
        g_assert_cmpfloat_with_epsilon(tone.size, 1 / 3.0 / hypot(1, 2 * G_PI * hz * 75e-6), 0.005);
        g_assert_cmpfloat_with_epsilon(tone.late_s, lag_s(hz, 75e-6), SAMPLE_S / 3);
        g_assert_cmpfloat(tone.rest_db, <, -35);
    }
}

static void test_video8(void)
{
    RfParams rf = {SDTV_SOURCE_VIDEO8,  SDTV_STANDARD_PAL, 16e6,
                   .start_fields = 1.7, .noise = 0.005,    .sound_hz = 60e3};
    g_autoptr(Demodulated) stereo = demodulated_make(&rf, 4);
    g_assert_cmpfloat(demodulated_tone(stereo, 2, RF_LEFT_HZ, 0.02).rest_db, <, -30);
    g_assert_cmpfloat(demodulated_tone(stereo, 3, RF_RIGHT_HZ, 0.02).rest_db, <, -25);
    rf.mono = true;
    g_autoptr(Demodulated) mono = demodulated_make(&rf, 4);
    g_assert_cmpfloat(demodulated_tone(mono, 0, RF_LEFT_HZ, 0.02).rest_db, <, -30);
    g_assert_cmpfloat(demodulated_tone(mono, 3, RF_RIGHT_HZ, 0.02).size, ==, 0);
}

/* Six head switches, each with a jump in phase and level, and as many dropouts. */
static void test_hifi(gconstpointer data)
{
    const SdtvStandard standard = GPOINTER_TO_INT(data);
    RfParams rf = {
        SDTV_SOURCE_VHS_HIFI, standard,           standard == SDTV_STANDARD_PAL ? 5e6 : 10e6,
        .worn = true,         .dropout_row = 100, .sound_hz = 50e3};
    g_autoptr(GBytes) capture = rf_generator_capture(&rf, 12, SDTV_SAMPLE_U8);
    const SdtvDemodParams params = demodulated_params(0, SDTV_SAMPLE_U8);
    SdtvRfIdentity identity;
    sdtv_demod_identify(&params, g_bytes_get_data(capture, NULL), g_bytes_get_size(capture),
                        &identity);
    g_assert_cmpint(identity.source, ==, SDTV_SOURCE_VHS_HIFI);
    g_assert_cmpint(identity.standard, ==, standard);
    g_assert_cmpfloat_with_epsilon(identity.sample_rate_hz / rf.rate_hz, 1, 0.001);

    g_autoptr(Demodulated) loud = demodulated_make(&rf, 12);
    rf.sound_hz /= 2;
    g_autoptr(Demodulated) soft = demodulated_make(&rf, 12);
    g_assert_false(loud->status.has_picture);
    for (int side = 0; side < 2; side++) {
        const double hz = side ? RF_RIGHT_HZ : RF_LEFT_HZ;
        const Tone tone = demodulated_tone(loud, side, hz, 0.1);
        g_test_message("size %.3f rest %.1f peak %.1f", tone.size, tone.rest_db, tone.peak_rest_db);
        g_assert_cmpfloat(tone.peak_rest_db, <, -34);
        g_assert_cmpfloat_with_epsilon(tone.size, 0.1, 0.02);
        g_assert_cmpfloat_with_epsilon(demodulated_tone(soft, side, hz, 0.1).size / tone.size, 0.25,
                                       0.01);
        g_assert_cmpfloat_with_epsilon(tone.late_s, lag_s(hz, 240e-6) - lag_s(hz, 20e-6),
                                       SAMPLE_S / 2);
    }
}

/* The settled gain for a tone of 2 kHz with this deviation. */
static double cx_gain(double deviation_hz)
{
    const SdtvRfFormat *disc = sdtv_rf_format(0);
    while (disc->source != SDTV_SOURCE_LASERDISC)
        disc++;
    SdtvExpander expander;
    sdtv_expander_init(&expander, disc->sound->expander);
    double gain = 0;
    for (int i = 0; i < 12 * SDTV_DEMOD_SOUND_RATE_HZ; i++) {
        /* The right channel is quiet, and shows the gain that the left one sets for both. */
        double pair[2] = {deviation_hz / 150e3 * sin(2 * G_PI * 2000 * i * SAMPLE_S), 1e-6};
        sdtv_expander_run(&expander, pair);
        gain = pair[1] / 1e-6;
    }
    return gain;
}

static void test_cx(void)
{
    const double unity = cx_gain(40e3);
    g_assert_cmpfloat_with_epsilon(unity, 1, 0.2);
    g_assert_cmpfloat_with_epsilon(cx_gain(80e3) / unity, 2, 0.02);
    g_assert_cmpfloat_with_epsilon(cx_gain(4e3), 0.2, 0.01);
    g_assert_cmpfloat_with_epsilon(cx_gain(1e3), 0.2, 0.01);
}

static void test_slips(void)
{
    float cycles[64], power[64];
    for (int i = 0; i < 64; i++)
        cycles[i] = 0.05f, power[i] = 1;
    cycles[20] -= 0.15f, cycles[21] -= 0.45f, cycles[22] -= 0.4f;
    sdtv_mend_slips(cycles, power, 64, 0.2f, 4);
    for (int i = 0; i < 64; i++) {
        g_assert_cmpfloat_with_epsilon(cycles[i], 0.05, 1e-5);
        g_assert_cmpfloat(power[i], ==, 1);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/demod/sound/disc", test_disc);
    g_test_add_func("/demod/sound/video8", test_video8);
    g_test_add_data_func("/demod/sound/hifi-ntsc", GINT_TO_POINTER(SDTV_STANDARD_NTSC), test_hifi);
    g_test_add_data_func("/demod/sound/hifi-pal", GINT_TO_POINTER(SDTV_STANDARD_PAL), test_hifi);
    g_test_add_func("/demod/sound/cx", test_cx);
    g_test_add_func("/demod/slips", test_slips);
    return g_test_run();
}
