/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The carrier's cycles in a line do not depend on the sample rate, and leave only a few rows of the
 * table. The capture is then read as each of those, and the best fit is taken. */
#include "demod/identify.h"

#include "demod/radio_search.h"
#include "demod/survey.h"

#include <math.h>

#define PICTURE_CARRIER_WIDTH 0.12
#define SOUND_CARRIER_WIDTH 0.04
/* How far outside a format's range the strongest band may lie. */
#define CARRIER_SLACK 0.12
#define MOST_MISFIT 14
#define MOST_COLOUR_MISFIT 22
/* A later row must fit better by this much. */
#define CLEARLY 0.5
/* A row whose sync tip is this far from one that was measured need not be tried. */
#define TIP_REACH_HZ 0.45e6
#define TYPICAL_LINE_HZ 15680
#define SOUND_CARRIER_TOLERANCE 0.008

static bool could_be(const SdtvRfCapture *capture, const SdtvRfFormat *format, double carrier,
                     double line_samples)
{
    const double rate_hz = line_samples * sdtv_rf_line_hz(format),
                 slack = capture->params->source ? 0.4 : CARRIER_SLACK;
    return format->luma && sdtv_rf_is_allowed(capture, format) &&
           (capture->stated_hz == 0 ||
            fabs(rate_hz / capture->stated_hz - 1) < SDTV_RF_MOST_RATE_ERROR) &&
           carrier * rate_hz > format->tip_hz * (1 - slack) &&
           carrier * rate_hz < format->white_hz * (1 + slack) && rate_hz > 2.2 * format->white_hz &&
           rate_hz <= SDTV_DEMOD_MAX_RATE_HZ;
}

static bool fits(const SdtvRfCapture *capture, const SdtvRfFormat *format, const SdtvSurvey *survey)
{
    return survey->lines == sdtv_rf_raster(format)->lines &&
           (capture->params->source ||
            (survey->misfit < MOST_MISFIT && survey->colour_misfit < MOST_COLOUR_MISFIT));
}

static SdtvRfVerdict find_picture(const SdtvRfCapture *capture, SdtvRecording *best)
{
    const double carrier = sdtv_glance_strongest(&capture->glance, PICTURE_CARRIER_WIDTH);
    const double line_samples = sdtv_glance_line(&capture->glance, carrier);
    if (line_samples == 0)
        return SDTV_RF_NOTHING;
    best->rate_hz = capture->stated_hz > 0 ? capture->stated_hz : line_samples * TYPICAL_LINE_HZ;
    SdtvSurvey known = {0};
    double least = INFINITY;
    const SdtvRfFormat *format;
    for (int row = 0; least > CLEARLY && (format = sdtv_rf_format(row)); row++) {
        if (!could_be(capture, format, carrier, line_samples) ||
            (known.lines &&
             (known.lines != sdtv_rf_raster(format)->lines ||
              (!capture->params->source && fabs(known.tip_hz - format->tip_hz) > TIP_REACH_HZ))))
            continue;
        SdtvRecording guess = {
            format,
            capture->stated_hz > 0 ? capture->stated_hz : line_samples * sdtv_rf_line_hz(format),
            .tilt_db_per_mhz = known.lines ? known.tilt_db_per_mhz : format->luma->tilt_db_per_mhz};
        const SdtvSurvey survey =
            sdtv_survey(&guess, capture->params->format, capture->data, capture->size);
        known = survey.lines ? survey : known;
        if (!fits(capture, format, &survey) ||
            survey.misfit + survey.colour_misfit > least - CLEARLY)
            continue;
        least = survey.misfit + survey.colour_misfit;
        *best =
            (SdtvRecording){format,
                            capture->stated_hz > 0 ? capture->stated_hz
                                                   : survey.line_samples * sdtv_rf_line_hz(format),
                            survey.tilt_db_per_mhz, .speed = survey.speed};
    }
    return best->format ? SDTV_RF_FOUND : SDTV_RF_UNKNOWN;
}

/* Where a sound carrier is, over where it should be; 0 if it is not there. */
static double sound_carrier(const SdtvRfCapture *capture, const SdtvSoundFormat *sound, int channel,
                            double rate_hz)
{
    const SdtvPassband band = sdtv_sound_band(sound, channel, sound->carrier_hz[channel]);
    return sdtv_glance_carrier(&capture->glance, &band, rate_hz).hz / sound->carrier_hz[channel];
}

static double power_between(const SdtvRfCapture *capture, double rate_hz, double from_hz,
                            double to_hz)
{
    return sdtv_spectrum_mean(&capture->glance.spectrum, from_hz / rate_hz, to_hz / rate_hz);
}

/* EFM fills the band up to 1.75 MHz, and AC-3 takes the right carrier's place. No disc has anything
 * at 2 MHz. */
static bool has_digital_sound(const SdtvRfCapture *capture, const SdtvRecording *disc)
{
    const double floor = power_between(capture, disc->rate_hz, 1.9e6, 2.05e6);
    return (power_between(capture, disc->rate_hz, 0.3e6, 0.45e6) > 16 * floor &&
            power_between(capture, disc->rate_hz, 1.3e6, 1.5e6) > 2.5 * floor) ||
           (disc->has_carrier[0] && !disc->has_carrier[1] &&
            sdtv_rf_raster(disc->format)->lines == 525 &&
            power_between(capture, disc->rate_hz, 2.8e6, 2.96e6) > 10 * floor);
}

static void find_sound(const SdtvRfCapture *capture, SdtvRecording *recording)
{
    const SdtvSoundFormat *sound = recording->format->sound;
    for (int channel = 0; sound && channel < 2; channel++)
        recording->has_carrier[channel] =
            fabs(sound_carrier(capture, sound, channel, recording->rate_hz) - 1) <
            4 * SOUND_CARRIER_TOLERANCE;
    recording->has_digital_sound =
        recording->format->has_disc_codes && has_digital_sound(capture, recording);
}

/* The two carriers' ratio tells the standard, and then their places tell the rate. */
static SdtvRfVerdict find_sound_alone(const SdtvRfCapture *capture, SdtvRecording *best)
{
    const double strongest = sdtv_glance_strongest(&capture->glance, SOUND_CARRIER_WIDTH);
    double least = 2 * SOUND_CARRIER_TOLERANCE;
    const SdtvRfFormat *format;
    for (int row = 0; (format = sdtv_rf_format(row)); row++) {
        for (int channel = 0; !format->luma && sdtv_rf_is_allowed(capture, format) && channel < 2;
             channel++) {
            double rate_hz = capture->stated_hz;
            if (rate_hz == 0) {
                rate_hz = format->sound->carrier_hz[channel] / strongest;
                rate_hz /= sound_carrier(capture, format->sound, channel, rate_hz);
            }
            if (!(rate_hz <= SDTV_DEMOD_MAX_RATE_HZ))
                continue;
            const double error = fabs(sound_carrier(capture, format->sound, 0, rate_hz) - 1) +
                                 fabs(sound_carrier(capture, format->sound, 1, rate_hz) - 1);
            if (error < least) {
                least = error;
                *best = (SdtvRecording){format, rate_hz, .has_carrier = {true, true}};
            }
        }
    }
    return best->format ? SDTV_RF_FOUND : SDTV_RF_NOTHING;
}

static SdtvRfVerdict find_recording(const SdtvRfCapture *capture, SdtvRecording *recording)
{
    const SdtvRfVerdict verdict = find_picture(capture, recording);
    if (verdict == SDTV_RF_FOUND)
        find_sound(capture, recording);
    return verdict == SDTV_RF_NOTHING ? find_sound_alone(capture, recording) : verdict;
}

SdtvRfIdentity sdtv_rf_identify(const SdtvDemodParams *params, const uint8_t *data, size_t size,
                                SdtvRecording *recording)
{
    SdtvRfCapture capture = {
        params, data,
        MIN(size,
            SDTV_DEMOD_IDENTIFY_SAMPLES * sdtv_sample_bytes(params->format) * (params->iq ? 2 : 1)),
        .stated_hz = params->sample_rate_hz.num > 0 ? sdtv_ratio_value(params->sample_rate_hz) : 0};
    SdtvRfIdentity identity = {0};
    *recording = (SdtvRecording){0};
    if (!sdtv_glance_init(&capture.glance, params->format, params->iq, data, size))
        return identity;
    identity.verdict =
        params->iq ? sdtv_radio_search(&capture, recording) : find_recording(&capture, recording);
    sdtv_glance_clear(&capture.glance);
    identity.sample_rate_hz = recording->rate_hz;
    if (recording->format) {
        identity.source = recording->format->source;
        identity.standard = params->standard && recording->format->luma
                                ? params->standard
                                : recording->format->standard;
    }
    return identity;
}
