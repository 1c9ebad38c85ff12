/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/radio_search.h"

#include "base/base.h"
#include "demod/mend.h"
#include "demod/radio_front.h"
#include "demod/survey.h"

#include <math.h>

/* The strongest line may be the sound's, or the radio's own at 0 Hz. */
#define PEAKS_TRIED 3
#define PEAK_BINS 6
/* Means of this many samples show lines of 2 to 30 MS/s; those of the next, the rest. */
#define FINE_GROUP 4
#define COARSE_GROUP 32
#define SHORTEST_LINE 28
#define LONGEST_LINE 500
#define TYPICAL_LINE_HZ 15680
/* Sync is from a quarter of the video's range to all of it, and slices well if taken as this. */
#define GUESSED_SYNC 0.36
#define SOUND_TOLERANCE_HZ 30e3
/* CCIR 405 raises the burst fourfold against sync. */
#define EMPHASISED_BURST 2.0
/* A carrier that turns less than this in a glance cannot be told from the radio's own offset. */
#define LEAST_TURNS 30
#define STRONGER_SIDEBAND 2

/* A detector's output, in means of a group of samples: the size of AM, or FM's cycles a sample. */
typedef struct {
    float *values;
    int count, group;
    double carrier; /* cycles a sample */
} Detected;

static const SdtvRfFormat *first_row(const SdtvRfCapture *capture, SdtvSource source, int lines)
{
    const SdtvRfFormat *format;
    for (int row = 0; (format = sdtv_rf_format(row)); row++)
        if (format->source == source && sdtv_rf_is_allowed(capture, format) &&
            (!lines || sdtv_rf_raster(format)->lines == lines))
            break;
    return format;
}

static Detected detect_size(const SdtvGlance *glance, double peak, int group)
{
    const double width = 0.4 / group;
    const SdtvPassband band = {{peak - width, peak - width / 4, peak + width / 4, peak + width}};
    SdtvBaseband tuned = sdtv_glance_tune(glance, &band, 1, group);
    double complex turn = 0;
    for (int i = 0; i < tuned.count; i++) {
        const double complex now = sdtv_complex(tuned.re[i], tuned.im[i]);
        turn += sdtv_complex(tuned.re[i + 1], tuned.im[i + 1]) * conj(now);
        tuned.re[i] = (float)sqrt(sdtv_power_of(now)) / 2;
    }
    sdtv_free(tuned.im);
    return (Detected){tuned.re, tuned.count, group,
                      peak + sdtv_cycles_of(turn * sdtv_turn(-peak * group)) / group};
}

static Detected detect_frequency(const SdtvGlance *deviation, double centre, int group)
{
    const SdtvPassband band = {{-0.4 / group, -0.1 / group, 0.1 / group, 0.4 / group}};
    SdtvBaseband tuned = sdtv_glance_tune(deviation, &band, 1, group);
    for (int i = 0; i < tuned.count; i++)
        tuned.re[i] /= 2;
    sdtv_free(tuned.im);
    return (Detected){tuned.re, tuned.count, group, centre};
}

static void measure_offset(const SdtvGlance *glance, double carrier, float offset[2])
{
    for (int part = 0; part < 2 && fabs(carrier) * glance->count > LEAST_TURNS; part++)
        offset[part] = (float)sdtv_mean_of(glance->samples[part], glance->count);
}

/* The sideband that is the stronger beyond the vestige; of two alike, the one with more room. */
static int guess_sense(const SdtvGlance *glance, double carrier, double rate_hz)
{
    const double from = 1.5e6 / rate_hz, to = 3.5e6 / rate_hz;
    const double above =
        carrier + from < 0.5
            ? sdtv_spectrum_mean(&glance->spectrum, carrier + from, MIN(carrier + to, 0.5))
            : 0;
    const double below =
        carrier - from > -0.5
            ? sdtv_spectrum_mean(&glance->spectrum, MAX(carrier - to, -0.5), carrier - from)
            : 0;
    return above > STRONGER_SIDEBAND * below   ? 1
           : below > STRONGER_SIDEBAND * above ? -1
           : carrier > 0                       ? -1
                                               : 1;
}

static void set_rate(const SdtvRfCapture *capture, SdtvRecording *recording, double rate_hz,
                     double carrier)
{
    recording->rate_hz = capture->stated_hz > 0 ? capture->stated_hz : rate_hz;
    recording->tuning.carrier_hz = carrier * recording->rate_hz;
}

/* Reads it with sync at either end of the range. Leaves the recording with its rate and levels. */
static SdtvSurvey find_syncs(const SdtvRfCapture *capture, SdtvSource source, Detected detected,
                             SdtvRecording *recording)
{
    const double ends[2] = {sdtv_rf_quantile(detected.values, detected.count, 0.03),
                            sdtv_rf_quantile(detected.values, detected.count, 0.97)};
    const double line_samples = detected.group * sdtv_line_period(detected.values, detected.count,
                                                                  SHORTEST_LINE, LONGEST_LINE);
    sdtv_free(detected.values);
    const double rate_hz = line_samples * TYPICAL_LINE_HZ;
    if (rate_hz < SDTV_DEMOD_MIN_RATE_HZ || rate_hz > SDTV_DEMOD_MAX_RATE_HZ ||
        !(ends[1] > ends[0]) ||
        (capture->stated_hz > 0 &&
         fabs(rate_hz / capture->stated_hz - 1) > SDTV_RF_MOST_RATE_ERROR))
        return (SdtvSurvey){0};
    for (int attempt = 0; attempt < 2; attempt++) {
        const int tip = attempt == (source == SDTV_SOURCE_FM); /* the usual way first */
        *recording = (SdtvRecording){.format = first_row(capture, source, 0)};
        SdtvTuning *tuning = &recording->tuning;
        set_rate(capture, recording, rate_hz, detected.carrier);
        tuning->sense = guess_sense(&capture->glance, detected.carrier, recording->rate_hz);
        tuning->tip = ends[tip];
        tuning->gain =
            sdtv_rf_sync_height(recording->format) / GUESSED_SYNC / (ends[!tip] - ends[tip]);
        if (source == SDTV_SOURCE_AM)
            measure_offset(&capture->glance, detected.carrier, tuning->offset);
        const SdtvSurvey survey =
            sdtv_survey(recording, capture->params->format, capture->data, capture->size);
        if (!survey.lines || !(survey.height > 0) ||
            !(recording->format = first_row(capture, source, survey.lines)))
            continue;
        set_rate(capture, recording, survey.line_samples * sdtv_rf_line_hz(recording->format),
                 detected.carrier);
        sdtv_tuning_correct(tuning, recording->format, survey.tip, survey.height);
        if (recording->rate_hz >= SDTV_DEMOD_MIN_RATE_HZ)
            return survey;
    }
    return (SdtvSurvey){0};
}

/* The size of the sound carrier at `hz`, or 0. */
static double sound_size(const SdtvGlance *glance, const SdtvRecording *recording, double hz)
{
    const SdtvPassband band = sdtv_sound_band(recording->format->sound, 0, hz);
    const SdtvSteadyCarrier found = sdtv_glance_carrier(glance, &band, recording->rate_hz);
    return fabs(found.hz - hz) < SOUND_TOLERANCE_HZ ? found.size : 0;
}

/* The sound carrier tells the system, and on AM the sense. Without one, the first row stays. */
static void choose_row(const SdtvRfCapture *capture, const SdtvGlance *glance, bool emphasised,
                       SdtvRecording *best)
{
    const SdtvRecording found = *best;
    const bool is_am = found.format->source == SDTV_SOURCE_AM;
    SdtvRecording tried = found;
    best->format = NULL;
    for (int row = 0; (tried.format = sdtv_rf_format(row)); row++) {
        const SdtvRfFormat *format = tried.format;
        if (format->source != found.format->source || format->standard != found.format->standard ||
            !sdtv_rf_is_allowed(capture, format) ||
            (format->luma->de_emphasis[0].pole_s > 0) != emphasised)
            continue;
        best->format = best->format ? best->format : format;
        /* Only positive modulation has AM sound. */
        if (is_am && format->sound->is_am != (found.tuning.gain > 0))
            continue;
        for (tried.tuning.sense = 1; tried.tuning.sense >= (is_am ? -1 : 1);
             tried.tuning.sense -= 2) {
            tried.tuning.sound_size = sound_size(
                glance, &tried, is_am ? sdtv_radio_sound_hz(&tried) : format->sound->carrier_hz[0]);
            tried.has_carrier[0] = true;
            if (tried.tuning.sound_size > best->tuning.sound_size)
                *best = tried;
        }
    }
}

static bool find_fm(const SdtvRfCapture *capture, SdtvRecording *recording)
{
    SdtvGlance deviation;
    double centre = 0;
    if (!first_row(capture, SDTV_SOURCE_FM, 0) ||
        !sdtv_glance_discriminate(&capture->glance, &deviation, &centre))
        return false;
    SdtvSurvey survey = {0};
    for (int group = FINE_GROUP; group <= COARSE_GROUP && !survey.lines;
         group *= COARSE_GROUP / FINE_GROUP)
        survey = find_syncs(capture, SDTV_SOURCE_FM, detect_frequency(&deviation, centre, group),
                            recording);
    if (survey.lines)
        choose_row(capture, &deviation, survey.burst > EMPHASISED_BURST, recording);
    sdtv_glance_clear(&deviation);
    return survey.lines;
}

static double take_peak(SdtvSpectrum *spectrum)
{
    int best = 0;
    for (int bin = 0; bin < SDTV_SPECTRUM_SIZE; bin++)
        best = spectrum->sums[bin] > spectrum->sums[best] ? bin : best;
    for (int bin = best - PEAK_BINS; bin <= best + PEAK_BINS; bin++)
        spectrum->sums[bin & (SDTV_SPECTRUM_SIZE - 1)] = 0;
    return sdtv_wrap((double)best / SDTV_SPECTRUM_SIZE);
}

static bool find_am(const SdtvRfCapture *capture, SdtvRecording *recording)
{
    SdtvSpectrum spectrum = capture->glance.spectrum;
    for (int tried = 0; tried < PEAKS_TRIED && first_row(capture, SDTV_SOURCE_AM, 0); tried++) {
        const double peak = take_peak(&spectrum);
        for (int group = FINE_GROUP; group <= COARSE_GROUP; group *= COARSE_GROUP / FINE_GROUP) {
            Detected detected = detect_size(&capture->glance, peak, group);
            /* The widest band may hold the sound too, which pulls the mean frequency. */
            const Detected narrow = detect_size(&capture->glance, peak, 4 * COARSE_GROUP);
            sdtv_free(narrow.values);
            detected.carrier = narrow.carrier;
            if (find_syncs(capture, SDTV_SOURCE_AM, detected, recording).lines) {
                choose_row(capture, &capture->glance, false, recording);
                return true;
            }
        }
    }
    return false;
}

/* FM first: a filter's slope would turn it into AM of a kind. */
SdtvRfVerdict sdtv_radio_search(const SdtvRfCapture *capture, SdtvRecording *recording)
{
    if (find_fm(capture, recording) || find_am(capture, recording))
        return SDTV_RF_FOUND;
    *recording = (SdtvRecording){0};
    return SDTV_RF_NOTHING;
}
