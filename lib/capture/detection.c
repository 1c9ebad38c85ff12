/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/channels.h"
#include "capture/rates.h"
#include "genlock/rf.h"

#include <sdtv/genlock.h>
#include <string.h>

/* Readings are judged on this many bytes. */
#define LOOK_BYTES ((size_t)SDTV_CAPTURE_ALIGNMENT * 1750)

typedef struct {
    SdtvReading stated;
    bool is_all;
    size_t *wanted;
    SdtvCandidates all, chosen;
    SdtvReading found;
} Look;

static void choose(Look *look, SdtvModulation modulation)
{
    sdtv_candidates_choose(&look->chosen, &look->all, modulation);
    for (int i = 0; i < look->chosen.count; i++) {
        look->chosen.items[i].reading.size = look->stated.size;
        look->chosen.items[i].reading.capture.modulation = modulation;
    }
}

static void settle_channels(Look *look, const SdtvFoundLines *lines)
{
    const SdtvCapture *stated = &look->stated.capture;
    if (stated->n_used == 0) {
        sdtv_channels_find_chroma(&look->found, lines,
                                  stated->coding == SDTV_CODING_UNKNOWN && stated->channels == 0);
    } else {
        look->found.capture.n_used = stated->n_used;
        memcpy(look->found.capture.used, stated->used, sizeof stated->used);
    }
}

static SdtvCaptureVerdict find_baseband(Look *look)
{
    choose(look, SDTV_MODULATION_NONE);
    for (int i = 0; i < look->chosen.count; i++) {
        SdtvFoundLines lines;
        const SdtvCaptureVerdict verdict =
            sdtv_line_search(&look->chosen.items[i], look->is_all, &lines, look->wanted);
        if (verdict == SDTV_CAPTURE_FOUND) {
            look->found = look->chosen.items[i].reading;
            settle_channels(look, &lines);
            sdtv_capture_settle_rate(&look->found.capture, lines.rate_hz,
                                     lines.is_progressive ? SDTV_CONSOLE_SPEED_TOLERANCE
                                                          : SDTV_TAPE_SPEED_TOLERANCE);
        }
        if (verdict != SDTV_CAPTURE_NOTHING)
            return verdict;
    }
    return SDTV_CAPTURE_NOTHING;
}

static SdtvCaptureVerdict find_rf(Look *look)
{
    choose(look, SDTV_MODULATION_RF);
    for (int i = 0; i < look->chosen.count; i++) {
        SdtvReading *reading = &look->chosen.items[i].reading;
        reading->size = MIN(reading->size, LOOK_BYTES);
        size_t count = SDTV_RF_SAMPLES;
        g_autofree int16_t *samples = sdtv_reading_digitize(reading, &count);
        if (count == SDTV_RF_SAMPLES && sdtv_is_rf(samples))
            return SDTV_CAPTURE_FOREIGN_RF;
    }
    return SDTV_CAPTURE_NOTHING;
}

static bool is_in_range(const SdtvCapture *capture)
{
    for (int i = 0; i < CLAMP(capture->n_used, 0, 2); i++)
        if (capture->used[i] < 0 || capture->used[i] >= capture->channels)
            return false;
    return capture->coding >= SDTV_CODING_UNKNOWN && capture->coding < SDTV_N_CODINGS &&
           capture->channels >= 0 && capture->channels <= SDTV_CAPTURE_MAX_CHANNELS &&
           capture->n_used >= 0 && capture->n_used <= 2 &&
           (capture->rate_hz == 0 || (capture->rate_hz >= SDTV_GENLOCK_MIN_RATE_HZ &&
                                      capture->rate_hz <= SDTV_GENLOCK_MAX_RATE_HZ));
}

SdtvCaptureVerdict sdtv_capture_detect(SdtvCapture *capture, const uint8_t *data, size_t size,
                                       bool is_all, size_t *wanted)
{
    g_return_val_if_fail(is_in_range(capture), SDTV_CAPTURE_NOTHING);
    if (size < LOOK_BYTES && !is_all) {
        *wanted = LOOK_BYTES;
        return SDTV_CAPTURE_NEED_MORE;
    }
    g_autofree Look *look = g_new(Look, 1);
    look->stated = (SdtvReading){*capture, data, MIN(size, LOOK_BYTES)};
    look->is_all = is_all;
    look->wanted = wanted;
    sdtv_candidates_list(&look->all, &look->stated);
    look->stated.size = size;

    SdtvCaptureVerdict verdict = SDTV_CAPTURE_NOTHING;
    if (capture->modulation <= SDTV_MODULATION_NONE)
        verdict = find_baseband(look);
    if (verdict == SDTV_CAPTURE_NOTHING)
        verdict = find_rf(look);
    if (verdict == SDTV_CAPTURE_FOUND)
        *capture = look->found.capture;
    return verdict;
}
