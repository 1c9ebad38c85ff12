/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds the input until its format is known, and then runs the stages on each batch of it. */
#include <sdtv/demod.h>

#include "base/base.h"
#include "demod/carrier_watch.h"
#include "demod/disc_codes.h"
#include "demod/fm_sound.h"
#include "demod/identify.h"
#include "demod/input_meter.h"
#include "demod/radio_front.h"
#include "demod/render.h"
#include "demod/speed_meter.h"

#include <math.h>
#include <string.h>

/* A disc's slope changes with the radius, and a tape's speed with the recording. Both are measured
 * anew after so many batches. */
#define BATCHES_TO_MEASURE 16
#define LEAST_TILT_CHANGE_DB 0.4
#define LEAST_SPEED_LINES 200
/* A radio's levels are set anew when they are this far off. The genlock follows less. */
#define MOST_TIP_ERROR 0.12
#define MOST_HEIGHT_ERROR 0.15
#define SEARCH_STRIDE (SDTV_DEMOD_IDENTIFY_SAMPLES / 3)

struct SdtvDemod {
    SdtvDemodParams params;
    SdtvRfIdentity identity;
    bool ended;

    /* Input that was held to be identified, from sample `first_sample`. */
    uint8_t *held;
    size_t held_bytes, held_used;
    size_t look; /* where in it the format is looked for */
    int64_t first_sample;

    SdtvRfScanner *scanner;
    SdtvRfRenderer *renderer;
    SdtvFmSound *sound;
    SdtvCarrierWatch watch;
    SdtvDiscReader disc;
    SdtvInputMeter meter;

    SdtvTapeSpeed speed, next_speed;
    SdtvSpeedMeter speed_meter;
    SdtvTiltSums tilt;
    double tips, n_tips, lines_at_speed[SDTV_TAPE_SPEED_EP + 1];
    bool had_cx;
};

void sdtv_demod_params_init(SdtvDemodParams *params)
{
    *params = (SdtvDemodParams){.format = SDTV_SAMPLE_S16LE, .sample_rate_hz = {0, 1}};
}

static bool check_params(const SdtvDemodParams *params, bool needs_rate, GError **error)
{
    const SdtvRatio rate = params->sample_rate_hz;
    const double rate_hz = rate.den > 0 ? sdtv_ratio_value(rate) : 0;
    if ((needs_rate || rate.num != 0) &&
        (rate_hz < SDTV_DEMOD_MIN_RATE_HZ || rate_hz > SDTV_DEMOD_MAX_RATE_HZ ||
         rate.num > G_MAXINT32)) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "The sample-rate is %.0f Hz; it must be from %.0f to %.0f MHz", rate_hz,
                    SDTV_DEMOD_MIN_RATE_HZ / 1e6, SDTV_DEMOD_MAX_RATE_HZ / 1e6);
        return false;
    }
    const char *wrong = (unsigned)params->format > SDTV_SAMPLE_F32LE                ? "format"
                        : !sdtv_source_name(params->source)                         ? "source"
                        : params->standard && !sdtv_standard_info(params->standard) ? "standard"
                        : (unsigned)params->speed > SDTV_TAPE_SPEED_EP              ? "speed"
                                                                                    : NULL;
    if (wrong)
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "The %s is unknown", wrong);
    return !wrong;
}

SdtvRfVerdict sdtv_demod_identify(const SdtvDemodParams *params, const void *data, size_t size,
                                  SdtvRfIdentity *identity)
{
    g_return_val_if_fail(params && identity, SDTV_RF_NOTHING);
    SdtvRecording recording;
    *identity = check_params(params, false, NULL) ? sdtv_rf_identify(params, data, size, &recording)
                                                  : (SdtvRfIdentity){0};
    return identity->verdict;
}

SdtvDemod *sdtv_demod_new(const SdtvDemodParams *params, GError **error)
{
    g_return_val_if_fail(params, NULL);
    if (!check_params(params, true, error))
        return NULL;
    SdtvDemod *demod = g_new0(SdtvDemod, 1);
    demod->params = *params;
    demod->meter.iq = params->iq;
    return demod;
}

void sdtv_demod_free(SdtvDemod *demod)
{
    if (!demod)
        return;
    sdtv_fm_sound_free(demod->sound);
    sdtv_rf_renderer_free(demod->renderer);
    sdtv_rf_scanner_free(demod->scanner);
    g_free(demod->held);
    g_free(demod);
}

static void restart_stages(SdtvDemod *demod)
{
    sdtv_rf_scanner_reset(demod->scanner, demod->first_sample);
    if (demod->renderer)
        sdtv_rf_renderer_reset(demod->renderer);
    if (demod->sound)
        sdtv_fm_sound_reset(demod->sound);
    demod->speed_meter = (SdtvSpeedMeter){0};
    demod->tilt = (SdtvTiltSums){0};
    demod->disc.n_words = 0;
}

void sdtv_demod_reset(SdtvDemod *demod, int64_t first_sample)
{
    demod->first_sample = first_sample;
    demod->held_bytes = demod->held_used = demod->look = 0;
    demod->ended = false;
    if (demod->scanner)
        restart_stages(demod);
}

static size_t sample_bytes(const SdtvDemod *demod)
{
    return sdtv_sample_bytes(demod->params.format) * (demod->params.iq ? 2 : 1);
}

static void start(SdtvDemod *demod, const SdtvRecording *recording)
{
    demod->scanner = sdtv_rf_scanner_new(recording, demod->params.format, &demod->params.runner);
    if (recording->format->luma)
        demod->renderer = sdtv_rf_renderer_new(demod->scanner, demod->identity.standard);
    if (recording->has_carrier[0] || recording->has_carrier[1])
        demod->sound = sdtv_fm_sound_new(demod->scanner);
    demod->speed = demod->next_speed =
        recording->speed && demod->params.speed ? demod->params.speed : recording->speed;
    restart_stages(demod);
}

static size_t stride_bytes(const SdtvDemod *demod)
{
    return SEARCH_STRIDE * sample_bytes(demod);
}

/* The stride before the look is kept, since a recording that is found may have begun in it. */
static void identify_held(SdtvDemod *demod)
{
    SdtvRecording recording;
    const SdtvRfIdentity identity = sdtv_rf_identify(&demod->params, demod->held + demod->look,
                                                     demod->held_bytes - demod->look, &recording);
    if (identity.verdict >= demod->identity.verdict)
        demod->identity = identity;
    if (identity.verdict == SDTV_RF_FOUND) {
        start(demod, &recording);
        return;
    }
    demod->held_bytes -= demod->look;
    demod->first_sample += (int64_t)(demod->look / sample_bytes(demod));
    memmove(demod->held, demod->held + demod->look, demod->held_bytes);
    demod->look = stride_bytes(demod);
}

size_t sdtv_demod_send(SdtvDemod *demod, const void *data, size_t size)
{
    if (demod->ended)
        return size;
    if (demod->scanner)
        return demod->held_used < demod->held_bytes
                   ? 0
                   : sdtv_rf_scanner_send(demod->scanner, data, size);
    const size_t wanted = demod->look + SDTV_DEMOD_IDENTIFY_SAMPLES * sample_bytes(demod);
    const size_t taken = MIN(size, wanted - demod->held_bytes);
    if (!demod->held)
        demod->held = g_malloc(wanted + stride_bytes(demod));
    memcpy(demod->held + demod->held_bytes, data, taken);
    demod->held_bytes += taken;
    if (demod->held_bytes == wanted)
        identify_held(demod);
    return taken;
}

void sdtv_demod_end(SdtvDemod *demod)
{
    demod->ended = true;
    while (!demod->scanner && demod->held_bytes > demod->look)
        identify_held(demod);
}

/* A speed is believed when it has been measured twice running. */
static void follow_recording(SdtvDemod *demod)
{
    SdtvRfScanner *scanner = demod->scanner;
    const SdtvRecording *recording = &scanner->front.recording;
    sdtv_speed_meter_add(&demod->speed_meter, scanner);
    demod->tilt.products += scanner->tilt.products;
    demod->tilt.squares += scanner->tilt.squares;
    if ((scanner->batch_start / SDTV_RF_BATCH + 1) % BATCHES_TO_MEASURE != 0)
        return;
    const SdtvSpeedMeter *meter = &demod->speed_meter;
    if (MIN(meter->n_lines[0], meter->n_lines[1]) > LEAST_SPEED_LINES) {
        const SdtvTapeSpeed speed = sdtv_speed_meter_read(meter, recording->format);
        if (speed == demod->next_speed && !demod->params.speed)
            demod->speed = speed;
        demod->next_speed = speed;
        const double change =
            sdtv_rf_front_tilt(&scanner->front, demod->tilt) - recording->tilt_db_per_mhz;
        if (fabs(change) > LEAST_TILT_CHANGE_DB)
            sdtv_rf_front_set_tilt(&scanner->front, recording->tilt_db_per_mhz + change / 2);
    }
    demod->speed_meter = (SdtvSpeedMeter){0};
    demod->tilt = (SdtvTiltSums){0};
}

/* A signal that fades or drifts is kept within the output's range. */
static void follow_radio(SdtvRfScanner *scanner)
{
    const SdtvRfLines *lines = &scanner->lines;
    const SdtvRfFormat *format = scanner->front.recording.format;
    SdtvTuning tuning = scanner->front.recording.tuning;
    double tip = 0, height = 0, count = 0;
    /* The newest lines, which were made with the levels as they are. */
    for (int n = MAX(lines->count - SDTV_RF_LINES_AROUND, 0); n < lines->count; n++) {
        if (lines->lines[n].pulse != SDTV_PULSE_SYNC)
            continue;
        tip += lines->lines[n].tip;
        height += lines->lines[n].porch - lines->lines[n].tip;
        count++;
    }
    if (count < 0.7 * SDTV_RF_LINES_AROUND || !(height / count > lines->height / 2) ||
        (fabs(tip / count) < MOST_TIP_ERROR &&
         fabs(height / count / lines->height - 1) < MOST_HEIGHT_ERROR))
        return;
    sdtv_tuning_correct(&tuning, format, tip / count, height / count);
    sdtv_rf_front_set_tuning(&scanner->front, &tuning);
}

static void count_lines(SdtvDemod *demod)
{
    const SdtvRfScanner *scanner = demod->scanner;
    for (int n = scanner->first_ready; n < scanner->end_ready; n++) {
        if (scanner->lines.lines[n].pulse != SDTV_PULSE_SYNC)
            continue;
        demod->tips += scanner->lines.lines[n].tip;
        demod->n_tips++;
        demod->lines_at_speed[demod->speed]++;
    }
}

static void make_picture(SdtvDemod *demod, SdtvDemodOutput *output)
{
    const SdtvRfScanner *scanner = demod->scanner;
    if (!demod->params.iq)
        sdtv_carrier_watch_run(&demod->watch, scanner);
    sdtv_rf_renderer_run(demod->renderer, demod->speed);
    if (scanner->front.recording.format->has_disc_codes)
        sdtv_disc_reader_run(&demod->disc, scanner);
    demod->had_cx |= demod->disc.cx;
    count_lines(demod);
    if (demod->params.iq)
        follow_radio(demod->scanner);
    else
        follow_recording(demod);

    output->signal = demod->renderer->channels == 2 ? SDTV_SIGNAL_YC : SDTV_SIGNAL_COMPOSITE;
    output->sample_rate_hz = demod->params.sample_rate_hz;
    output->sample_rate_hz.num *= scanner->front.interpolation;
    output->sample_rate_hz.den *= scanner->front.decimation;
    output->samples = demod->renderer->samples;
    output->first_sample = sdtv_rf_scanner_cut(scanner, scanner->first_ready);
    output->n_samples =
        (size_t)(sdtv_rf_scanner_cut(scanner, scanner->end_ready) - output->first_sample);
    output->dropouts = demod->watch.dropouts;
    output->n_dropouts = demod->watch.n_dropouts;
    output->codes = demod->disc.codes;
    output->n_codes = demod->disc.n_codes;
}

static bool step(SdtvDemod *demod)
{
    SdtvRfScanner *scanner = demod->scanner;
    if (demod->held_used < demod->held_bytes)
        demod->held_used += sdtv_rf_scanner_send(scanner, demod->held + demod->held_used,
                                                 demod->held_bytes - demod->held_used);
    if (demod->held_used == demod->held_bytes) {
        g_clear_pointer(&demod->held, g_free);
        if (demod->ended)
            sdtv_rf_scanner_end(scanner);
    }
    /* The batch's middle is the capture's own unless that starts or ends in it. */
    if (scanner->input_bytes == scanner->batch_bytes &&
        scanner->batch_start + SDTV_RF_BATCH >= scanner->first)
        sdtv_input_meter_add(&demod->meter, scanner->input + scanner->batch_bytes / 2,
                             demod->params.format);
    return sdtv_rf_scanner_step(scanner);
}

bool sdtv_demod_receive(SdtvDemod *demod, SdtvDemodOutput *output)
{
    do {
        if (!demod->scanner || !step(demod))
            return false;
        *output = (SdtvDemodOutput){0};
        if (demod->renderer)
            make_picture(demod, output);
        if (demod->sound)
            sdtv_fm_sound_run(
                demod->sound,
                demod->disc.cx || !demod->scanner->front.recording.format->has_disc_codes, output);
    } while (output->n_samples == 0 && output->n_sound_samples == 0);
    return true;
}

void sdtv_demod_get_status(const SdtvDemod *demod, SdtvDemodStatus *status)
{
    *status = (SdtvDemodStatus){.identity = demod->identity,
                                .speed = demod->speed,
                                .has_picture = demod->renderer != NULL,
                                .has_sound = demod->sound != NULL,
                                .cx = demod->had_cx,
                                .carrier_to_noise_db = sdtv_carrier_watch_ratio_db(&demod->watch),
                                .dropouts = demod->watch.total};
    sdtv_input_meter_read(&demod->meter, status);
    if (!demod->renderer)
        return;
    const SdtvRecording *recording = &demod->scanner->front.recording;
    const SdtvRfFormat *format = recording->format;
    status->lacks_colour_band = demod->params.iq && !sdtv_radio_holds_colour(recording);
    status->has_digital_sound = recording->has_digital_sound;
    status->tilt_db_per_mhz = recording->tilt_db_per_mhz;
    status->sync_tip_hz =
        format->tip_hz + demod->tips / MAX(demod->n_tips, 1) * (format->white_hz - format->tip_hz);
    for (SdtvTapeSpeed speed = SDTV_TAPE_SPEED_SP; speed <= SDTV_TAPE_SPEED_EP; speed++)
        if (demod->lines_at_speed[speed] > demod->lines_at_speed[status->speed])
            status->speed = speed;
}

int64_t sdtv_demod_latency_ns(void)
{
    /* A batch at the lowest working rate of a picture, and the lines that are looked ahead. */
    return 20 * SDTV_NS_PER_SECOND / 1000;
}
