/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Television as a radio receives it, with nothing told. */
#include "support/demodulated.h"

#include <complex.h>
#include <math.h>

#define TAU (2 * G_PI)
#define NTSC SDTV_STANDARD_NTSC
#define PAL SDTV_STANDARD_PAL
#define FIELDS 4.6
#define FM_HZ_PER_VOLT 4e6

typedef struct {
    const char *name;
    SdtvSource source;
    SdtvStandard standard;
    double rate_hz, carrier_hz, sound_hz;
    bool swapped;    /* I and Q */
    bool positive;   /* AM, with AM sound; or FM with sync at the top */
    bool emphasised; /* FM */
    int narrowed;    /* the radio keeps one sample of so many */
    double offset;   /* the radio's own */
    double fade;     /* the signal falls by this share as it goes */
} Case;

// clang-format off
static const Case cases[] = {
    {"am-bg",       SDTV_SOURCE_AM, PAL,  20e6,  -3.1e6, 5.5e6, .offset = 0.05},
    {"am-i-at-0",   SDTV_SOURCE_AM, PAL,  16e6,  0,      5.9996e6},
    {"am-m",        SDTV_SOURCE_AM, NTSC, 10e6,  -0.7e6, 4.5e6},
    {"am-swapped",  SDTV_SOURCE_AM, PAL,  40e6,  -6.5e6, 6.5e6, .swapped = true},
    {"am-l",        SDTV_SOURCE_AM, PAL,  20e6,  1e6,    6.5e6, .positive = true},
    {"am-fading",   SDTV_SOURCE_AM, NTSC, 14e6,  0.2e6,  .fade = 0.6},
    {"am-narrow",   SDTV_SOURCE_AM, PAL,  19.2e6, 0.1e6, .narrowed = 8},
    {"fm",          SDTV_SOURCE_FM, NTSC, 20e6,  -1e6,   6e6},
    {"fm-inverted", SDTV_SOURCE_FM, PAL,  16e6,  0.5e6,  .positive = true},
    {"fm-ccir-405", SDTV_SOURCE_FM, PAL,  40e6,  2e6,    6.5e6, .emphasised = true},
};
// clang-format on

static GeneratorParams card_of(const Case *test)
{
    return (GeneratorParams){test->standard, test->rate_hz, .start_fields = 1.7};
}

static void emphasise(float *volts, size_t count, double rate_hz)
{
    const double k = rate_hz / (G_PI * 1565e3);
    double in = 0, detail = 0;
    for (size_t i = 0; i < count; i++) {
        detail = (k * (volts[i] - in) + (k - 1) * detail) / (k + 1) + 1e-20;
        in = volts[i];
        volts[i] = (float)(0.5 * (in + 4 * detail));
    }
}

static double complex sound_at(const Case *test, double t)
{
    const double tone = TAU * RF_LEFT_HZ * t;
    if (test->source == SDTV_SOURCE_AM && test->positive)
        return (1 + 0.5 * sin(tone)) * cexp(I * TAU * test->sound_hz * t);
    return test->sound_hz ? cexp(I * (TAU * test->sound_hz * t - 25e3 / RF_LEFT_HZ * cos(tone)))
                          : 0;
}

static GBytes *receive(const Case *test)
{
    const GeneratorParams card = card_of(test);
    const SdtvStandardInfo *standard = sdtv_standard_info(test->standard);
    const int kept = MAX(test->narrowed, 1);
    size_t count = 0;
    g_autofree float *volts = generator_make(&card, FIELDS, &count);
    if (test->emphasised)
        emphasise(volts, count, test->rate_hz);
    float *pairs = g_new0(float, 2 * (count / kept + 2));
    double cycles = 0;
    for (size_t i = 0; i < count; i++) {
        const double t = i / test->rate_hz, level = (volts[i] - standard->sync_volts) /
                                                    (standard->white_volts - standard->sync_volts);
        const double step =
            FM_HZ_PER_VOLT / test->rate_hz *
            ((test->positive ? -1 : 1) * volts[i] + 0.08 * creal(sound_at(test, t)));
        double complex value = test->source == SDTV_SOURCE_FM
                                   ? cexp(I * TAU * (cycles + step / 2))
                                   : (test->positive ? 0.05 + 0.85 * level : 1 - 0.8 * level) +
                                         0.2 * sound_at(test, t);
        cycles += step;
        value = 0.6 * (1 - test->fade * i / count) * value * cexp(I * TAU * test->carrier_hz * t) +
                test->offset;
        /* A triangle stands in for the radio's filter. */
        for (int side = 0; side < 2; side++) {
            const double weight = (side ? i % kept : kept - i % kept) / (double)(kept * kept);
            pairs[2 * (i / kept + side) + test->swapped] += (float)(weight * creal(value));
            pairs[2 * (i / kept + side) + !test->swapped] += (float)(weight * cimag(value));
        }
    }
    return g_bytes_new_take(pairs, 2 * (count / kept) * sizeof *pairs);
}

static void check_picture(const Case *test, const Demodulated *made)
{
    const GeneratorParams card = card_of(test);
    g_autoptr(GPtrArray) fields = demodulated_lock(made);
    g_assert_cmpuint(fields->len, >=, 4);
    const LockedField *field = fields->pdata[3];
    const CardReading reading = locked_read_card(field, &card);
    g_test_message("luma %.3f chroma %.3f", reading.luma_error, reading.chroma_error);
    g_assert_cmpint(reading.number, ==, 5);
    g_assert_cmpfloat(reading.luma_error, <, test->fade ? 0.08 : 0.02);
    g_assert_cmpint(made->status.lacks_colour_band, ==, test->narrowed > 0);
    g_assert_cmpint(!(field->field.info->flags & SDTV_FIELD_BURST_LOCK), ==, test->narrowed > 0);
    /* The FM above is summed sample by sample, which itself loses some chroma. */
    if (!test->narrowed)
        g_assert_cmpfloat(reading.chroma_error, <, test->source == SDTV_SOURCE_FM ? 0.13 : 0.04);
}

static void test_radio(gconstpointer data)
{
    const Case *test = data;
    const double rate_hz = test->rate_hz / MAX(test->narrowed, 1);
    g_autoptr(GBytes) capture = receive(test);
    SdtvDemodParams params = demodulated_params(0, SDTV_SAMPLE_F32LE);
    params.iq = true;
    SdtvRfIdentity identity;
    sdtv_demod_identify(&params, g_bytes_get_data(capture, NULL), g_bytes_get_size(capture),
                        &identity);
    g_assert_cmpint(identity.source, ==, test->source);
    g_assert_cmpint(identity.standard, ==, test->standard);
    g_assert_cmpfloat_with_epsilon(identity.sample_rate_hz / rate_hz, 1, 1e-4);

    params.sample_rate_hz.num = llround(rate_hz);
    g_autoptr(Demodulated) made = demodulated_run(&params, capture);
    check_picture(test, made);
    g_assert_cmpint(made->status.has_sound, ==, test->sound_hz > 0);
    if (test->sound_hz > 0) {
        const Tone tone = demodulated_tone(made, 1, RF_LEFT_HZ, 0.02);
        g_test_message("size %.3f rest %.1f late %.0f", tone.size, tone.rest_db, tone.late_s * 1e6);
        g_assert_cmpfloat(tone.size, >, 0.15);
        g_assert_cmpfloat(tone.rest_db, <, -30);
        g_assert_cmpfloat(fabs(tone.late_s), <, 80e-6); /* the de-emphasis; and so not inverted */
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = g_strconcat("/demod/radio/", cases[i].name, NULL);
        g_test_add_data_func(path, &cases[i], test_radio);
    }
    return g_test_run();
}
