/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/fm_sound.h"

#include "base/base.h"
#include "demod/expander.h"
#include "dsp/filter.h"

#include <math.h>
#include <string.h>

#define RATE_HZ SDTV_DEMOD_SOUND_RATE_HZ
#define CUTOFF_HZ 22e3
#define REACH_S 0.3e-3
#define KAISER_BETA 7.0
#define PHASES 16
/* Takes out the carrier's mistuning. */
#define HIGH_PASS_S 0.03

struct SdtvFmSound {
    const SdtvRfScanner *scanner;
    const SdtvSoundFormat *format;
    double rate_hz; /* of the deviations */
    int reach, n_taps;
    float *taps; /* PHASES + 1 rows */
    SdtvSection de_emphasis[2], high_pass[2];
    SdtvExpander expander;
    float *held[2]; /* `n_taps` from before the batch, and the batch */
    float *out;
    int64_t next; /* sample of the output */
};

static int batch_count(const SdtvFmSound *sound)
{
    return SDTV_RF_BATCH / sound->scanner->front.sound_step;
}

static void design_taps(SdtvFmSound *sound)
{
    sound->reach = (int)(REACH_S * sound->rate_hz) / SDTV_DEMOD_TAP_GROUP * SDTV_DEMOD_TAP_GROUP +
                   SDTV_DEMOD_TAP_GROUP;
    sound->n_taps = 2 * sound->reach;
    sound->taps = sdtv_alloc((PHASES + 1) * (size_t)sound->n_taps, sizeof(float));
    const double band = 2 * CUTOFF_HZ / sound->rate_hz;
    for (int phase = 0; phase <= PHASES; phase++)
        for (int k = 0; k < sound->n_taps; k++) {
            const double distance = k + 1 - sound->reach - (double)phase / PHASES;
            sound->taps[phase * sound->n_taps + k] =
                (float)(band * sdtv_sinc(band * distance) *
                        sdtv_kaiser(distance / sound->reach, KAISER_BETA));
        }
}

SdtvFmSound *sdtv_fm_sound_new(const SdtvRfScanner *scanner)
{
    SdtvFmSound *sound = g_new0(SdtvFmSound, 1);
    sound->scanner = scanner;
    sound->format = scanner->front.recording.format->sound;
    sound->rate_hz = scanner->front.rate_hz / scanner->front.sound_step;
    design_taps(sound);
    for (int channel = 0; channel < 2; channel++)
        sound->held[channel] =
            sdtv_alloc((size_t)sound->n_taps + (size_t)batch_count(sound), sizeof(float));
    sound->out = g_new(float, 2 * (size_t)(batch_count(sound) * (RATE_HZ / sound->rate_hz) + 2));
    sdtv_fm_sound_reset(sound);
    return sound;
}

void sdtv_fm_sound_free(SdtvFmSound *sound)
{
    if (!sound)
        return;
    sdtv_free(sound->taps);
    sdtv_free(sound->held[0]);
    sdtv_free(sound->held[1]);
    g_free(sound->out);
    g_free(sound);
}

static int64_t first_sample_from(const SdtvFmSound *sound, int64_t position)
{
    return (int64_t)ceil((double)position * RATE_HZ / sound->scanner->front.rate_hz);
}

void sdtv_fm_sound_reset(SdtvFmSound *sound)
{
    for (int channel = 0; channel < 2; channel++) {
        sound->de_emphasis[channel] = sdtv_section(1, sound->format->de_emphasis, sound->rate_hz);
        sound->high_pass[channel] = sdtv_section(0, (SdtvShelf){HIGH_PASS_S, HIGH_PASS_S}, RATE_HZ);
        memset(sound->held[channel], 0,
               (size_t)(sound->n_taps + batch_count(sound)) * sizeof(float));
    }
    if (sound->format->expander)
        sdtv_expander_init(&sound->expander, sound->format->expander);
    sound->next = first_sample_from(sound, sound->scanner->first);
}

static void de_emphasise(SdtvFmSound *sound)
{
    const int count = batch_count(sound);
    SdtvSection sections[2] = {sound->de_emphasis[0], sound->de_emphasis[1]};
    for (int channel = 0; channel < 2; channel++)
        memmove(sound->held[channel], sound->held[channel] + count,
                (size_t)sound->n_taps * sizeof(float));
    for (int i = 0; i < count; i++)
        for (int channel = 0; channel < 2; channel++)
            sound->held[channel][sound->n_taps + i] =
                (float)sdtv_section_run(&sections[channel], sound->scanner->sound[channel][i]);
    memcpy(sound->de_emphasis, sections, sizeof sections);
}

/* A channel at `position` among the held samples, over its peak deviation. */
static double read_at(const SdtvFmSound *sound, int channel, double position)
{
    if (!sound->scanner->front.recording.has_carrier[channel])
        return 0;
    const double phase = (position - floor(position)) * PHASES;
    float *row = sound->taps + (int)phase * sound->n_taps, early = 0, late = 0;
    const SdtvDecimator filter = {sound->n_taps, 0, {row, row + sound->n_taps}};
    sound->scanner->front.kernels->decimate(
        &early, &late, 1, sound->held[channel] + (int)position + 1 - sound->reach, &filter);
    return (early + (late - early) * (phase - floor(phase))) * sound->rate_hz /
           sound->format->peak_hz[channel];
}

/* One carrier alone is heard on both sides. */
static void to_left_and_right(const SdtvFmSound *sound, const double pair[2], float *out)
{
    const bool *has = sound->scanner->front.recording.has_carrier;
    const double level = sound->format->peak_level;
    for (int side = 0; side < 2; side++)
        out[side] = (float)(level * (sound->format->sum_and_difference
                                         ? pair[0] + (side ? -pair[1] : pair[1])
                                         : pair[has[side] ? side : !side]));
}

void sdtv_fm_sound_run(SdtvFmSound *sound, bool expand, SdtvDemodOutput *output)
{
    const SdtvRfScanner *scanner = sound->scanner;
    const int64_t origin = scanner->batch_start / scanner->front.sound_step - sound->n_taps;
    const int64_t end =
        scanner->end < INT64_MAX ? first_sample_from(sound, scanner->end) : INT64_MAX;
    de_emphasise(sound);
    output->sound = sound->out;
    output->first_sound_sample = sound->next;
    for (float *out = sound->out; sound->next < end; sound->next++, out += 2) {
        const double position = (double)sound->next * sound->rate_hz / RATE_HZ - (double)origin;
        if (position >= batch_count(sound) + sound->reach)
            break;
        double pair[2];
        for (int channel = 0; channel < 2; channel++)
            pair[channel] =
                sdtv_section_run(&sound->high_pass[channel], read_at(sound, channel, position));
        if (expand && sound->format->expander)
            sdtv_expander_run(&sound->expander, pair);
        to_left_and_right(sound, pair, out);
    }
    output->n_sound_samples = (size_t)(sound->next - output->first_sound_sample);
}
