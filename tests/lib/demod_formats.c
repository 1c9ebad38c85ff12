/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every row of the table, from a worn recording at some rate, with nothing told. */
#include "support/demodulated.h"

#include <complex.h>
#include <math.h>

#define NTSC SDTV_STANDARD_NTSC
#define PAL SDTV_STANDARD_PAL
#define CXADC (315e6 / 11)

typedef struct {
    const char *name;
    RfParams rf;
} Case;

// clang-format off
static const Case cases[] = {
    {"vhs-ntsc",       {SDTV_SOURCE_VHS, NTSC, 40e6, .speed = SDTV_TAPE_SPEED_SP, .tilt_db_per_mhz = -3}},
    {"vhs-ntsc-lp",    {SDTV_SOURCE_VHS, NTSC, 16e6, .speed = SDTV_TAPE_SPEED_LP, .tilt_db_per_mhz = -2}},
    {"vhs-ntsc-ep",    {SDTV_SOURCE_VHS, NTSC, CXADC, .speed = SDTV_TAPE_SPEED_EP, .tilt_db_per_mhz = -3}},
    {"vhs-pal",        {SDTV_SOURCE_VHS, PAL, 62.5e6, .speed = SDTV_TAPE_SPEED_SP, .detune_hz = 100e3}},
    {"vhs-pal-lp",     {SDTV_SOURCE_VHS, PAL, 20e6, .speed = SDTV_TAPE_SPEED_LP, .tilt_db_per_mhz = -2}},
    {"vhs-pal-m",      {SDTV_SOURCE_VHS, SDTV_STANDARD_PAL_M, 17897727, .speed = SDTV_TAPE_SPEED_SP, .detune_hz = -100e3}},
    {"s-vhs-ntsc",     {SDTV_SOURCE_SVHS, NTSC, CXADC, .speed = SDTV_TAPE_SPEED_SP, .tilt_db_per_mhz = -2}},
    {"s-vhs-ntsc-ep",  {SDTV_SOURCE_SVHS, NTSC, CXADC, .speed = SDTV_TAPE_SPEED_EP, .tilt_db_per_mhz = -2}},
    {"s-vhs-pal",      {SDTV_SOURCE_SVHS, PAL, 40e6, .speed = SDTV_TAPE_SPEED_SP, .tilt_db_per_mhz = -2}},
    {"video8-ntsc",    {SDTV_SOURCE_VIDEO8, NTSC, 20e6, .sound_hz = 50e3, .mono = true}},
    {"video8-pal",     {SDTV_SOURCE_VIDEO8, PAL, CXADC, .tilt_db_per_mhz = -2, .sound_hz = 50e3}},
    {"hi8-ntsc",       {SDTV_SOURCE_HI8, NTSC, 40e6, .tilt_db_per_mhz = -2, .sound_hz = 50e3}},
    {"hi8-pal",        {SDTV_SOURCE_HI8, PAL, CXADC}},
    {"betamax-ntsc",   {SDTV_SOURCE_BETAMAX, NTSC, 20e6, .tilt_db_per_mhz = -2}},
    {"betamax-hifi",   {SDTV_SOURCE_BETAMAX, NTSC, 20e6, 1}},
    {"betamax-pal",    {SDTV_SOURCE_BETAMAX, PAL, CXADC, .tilt_db_per_mhz = -2}},
    {"u-matic-ntsc",   {SDTV_SOURCE_UMATIC, NTSC, 20e6}},
    {"u-matic-pal",    {SDTV_SOURCE_UMATIC, PAL, 20e6, .tilt_db_per_mhz = -2}},
    {"u-matic-high",   {SDTV_SOURCE_UMATIC, PAL, CXADC, 1}},
    {"u-matic-sp",     {SDTV_SOURCE_UMATIC, PAL, CXADC, 2}},
    {"laserdisc-ntsc", {SDTV_SOURCE_LASERDISC, NTSC, CXADC, .tilt_db_per_mhz = -1.5, .sound_hz = 50e3}},
    {"laserdisc-pal",  {SDTV_SOURCE_LASERDISC, PAL, 40e6, .tilt_db_per_mhz = -1.5, .sound_hz = 50e3}},
};
// clang-format on

static void check_fields(const Demodulated *made, const RfParams *rf)
{
    const GeneratorParams card = rf_generator_card(rf);
    /* The slow speeds' emphasis drives each sync into the dark clip, and what is clipped is lost.
     */
    const bool clips_sync = rf->source == SDTV_SOURCE_VHS && rf->speed > SDTV_TAPE_SPEED_SP;
    g_autoptr(GPtrArray) fields = demodulated_lock(made);
    g_assert_cmpuint(fields->len, >=, 2);
    for (int i = 0; i < 2; i++) {
        const LockedField *field = fields->pdata[i];
        const CardReading reading = locked_read_card(field, &card);
        g_test_message("luma %.3f chroma %.3f streaks %.3f offset %.0f jitter %.1f",
                       reading.luma_error, reading.chroma_error, reading.streaks, reading.offset_ns,
                       reading.jitter_ns);
        g_assert_cmpint(field->field.info->standard, ==, rf->standard);
        g_assert_cmpint(reading.number, ==, 2 + i);
        g_assert_cmpfloat(reading.luma_error, <, clips_sync ? 0.065 : 0.02);
        /* Real discs hardly have the upper sideband that this one has, and it strengthens burst and
         * chroma alike. */
        g_assert_cmpfloat(reading.chroma_error, <, made->signal == SDTV_SIGNAL_YC ? 0.035 : 0.11);
        g_assert_cmpfloat(reading.streaks, <, 0.03);
        g_assert_cmpfloat(fabs(reading.offset_ns), <, clips_sync ? 120 : 50);
        g_assert_cmpfloat(reading.jitter_ns, <, 4);
    }
}

static void test_format(gconstpointer data)
{
    RfParams rf = ((const Case *)data)->rf;
    rf.seed = (uint32_t)((const Case *)data - cases);
    rf.worn = true;
    rf.start_fields = 1.7;
    g_autoptr(GBytes) capture = rf_generator_capture(&rf, 2.6, SDTV_SAMPLE_U8);

    SdtvDemodParams params = demodulated_params(0, SDTV_SAMPLE_U8);
    SdtvRfIdentity identity;
    g_assert_cmpint(sdtv_demod_identify(&params, g_bytes_get_data(capture, NULL),
                                        g_bytes_get_size(capture), &identity),
                    ==, SDTV_RF_FOUND);
    g_assert_cmpstr(sdtv_source_name(identity.source), ==, sdtv_source_name(rf.source));
    g_assert_cmpint(identity.standard, ==, rf.standard);
    g_assert_cmpfloat_with_epsilon(identity.sample_rate_hz / rf.rate_hz, 1, 0.001);

    params = demodulated_params(rf.rate_hz, SDTV_SAMPLE_U8);
    g_autoptr(Demodulated) made = demodulated_run(&params, capture);
    g_assert_cmpint(made->status.speed, ==, rf.speed);
    g_assert_cmpint(made->status.has_sound, ==, rf.sound_hz > 0);
    g_assert_false(made->status.has_digital_sound);
    g_assert_cmpfloat_with_epsilon(made->status.tilt_db_per_mhz, rf.tilt_db_per_mhz, 0.8);
    g_assert_cmpuint(made->status.dropouts, <=, 3); /* at the head switches */
    check_fields(made, &rf);
}

/* The size of one frequency in the chroma of a row's picture. */
static double size_at(const LockedField *locked, int row, double hz)
{
    const int width = locked->field.samples_per_line;
    double complex sum = 0;
    for (int x = width / 4; x < width * 3 / 4; x++)
        sum += locked->field.chroma[row * width + x] * cexp(2 * G_PI * I * hz * 64e-6 * x / width);
    return cabs(sum) * 4 / width / SDTV_FIELD_WHITE;
}

static void test_mesecam(void)
{
    const RfParams rf = {SDTV_SOURCE_VHS, SDTV_STANDARD_SECAM, 20e6, .start_fields = 1.7,
                         .worn = true};
    g_autoptr(Demodulated) made = demodulated_make(&rf, 2.6);
    g_autoptr(GPtrArray) fields = demodulated_lock(made);
    const LockedField *field = fields->pdata[0];
    g_assert_cmpint(made->status.identity.standard, ==, SDTV_STANDARD_SECAM);
    g_assert_true(field->field.info->flags & SDTV_FIELD_SECAM);
    for (int row = 100; row < 104; row++) {
        const double hz = (625 + row) % 2 ? 4.25e6 : 4.40625e6;
        g_assert_cmpfloat_with_epsilon(size_at(field, row, hz), 0.115, 0.035);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = g_strconcat("/demod/format/", cases[i].name, NULL);
        g_test_add_data_func(path, &cases[i], test_format);
    }
    g_test_add_func("/demod/format/mesecam", test_mesecam);
    return g_test_run();
}
