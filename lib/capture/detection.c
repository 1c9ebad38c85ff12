/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/carrier_search.h"
#include "capture/channels.h"
#include "capture/rates.h"

#include <sdtv/demod.h>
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

/* A reading of a known format comes before one that merely has lines. */
static SdtvCaptureVerdict find_carrier(Look *look, SdtvModulation modulation,
                                       SdtvCaptureVerdict best)
{
    const SdtvModulation stated = look->stated.capture.modulation;
    if (stated != SDTV_MODULATION_UNKNOWN && stated != modulation)
        return best;
    choose(look, modulation);
    for (int i = 0; i < look->chosen.count; i++) {
        const SdtvCaptureVerdict verdict =
            sdtv_carrier_search(&look->chosen.items[i], look->is_all, look->wanted);
        if (verdict == SDTV_CAPTURE_FOUND ||
            (verdict == SDTV_CAPTURE_FOREIGN_RF && best == SDTV_CAPTURE_NOTHING)) {
            look->found = look->chosen.items[i].reading;
            best = verdict;
        }
        if (verdict == SDTV_CAPTURE_FOUND || verdict == SDTV_CAPTURE_NEED_MORE)
            return verdict;
    }
    return best;
}

static SdtvCaptureVerdict find_any(Look *look)
{
    SdtvCaptureVerdict verdict = SDTV_CAPTURE_NOTHING;
    if (look->stated.capture.modulation <= SDTV_MODULATION_NONE)
        verdict = find_baseband(look);
    /* One channel of IQ is a carrier too, and so are the pairs of one channel of RF. */
    const bool is_pair = look->stated.capture.channels == 2;
    if (verdict == SDTV_CAPTURE_NOTHING)
        verdict = find_carrier(look, is_pair ? SDTV_MODULATION_IQ : SDTV_MODULATION_RF, verdict);
    if (verdict == SDTV_CAPTURE_NOTHING || (is_pair && verdict == SDTV_CAPTURE_FOREIGN_RF))
        verdict = find_carrier(look, is_pair ? SDTV_MODULATION_RF : SDTV_MODULATION_IQ, verdict);
    return verdict;
}

static bool is_in_range(const SdtvCapture *capture)
{
    for (int i = 0; i < CLAMP(capture->n_used, 0, 2); i++)
        if (capture->used[i] < 0 || capture->used[i] >= capture->channels)
            return false;
    return capture->coding >= SDTV_CODING_UNKNOWN && capture->coding < SDTV_N_CODINGS &&
           capture->channels >= 0 && capture->channels <= SDTV_CAPTURE_MAX_CHANNELS &&
           capture->n_used >= 0 && capture->n_used <= 2 &&
           (capture->rate_hz == 0 || (capture->rate_hz >= SDTV_DEMOD_MIN_RATE_HZ &&
                                      capture->rate_hz <= SDTV_DEMOD_MAX_RATE_HZ));
}

/* A capture may begin with much of it, and trying every reading of it would be slow. */
static bool is_silence(const uint8_t *data, size_t size)
{
    return size > 0 && memcmp(data, data + 1, size - 1) == 0;
}

SdtvCaptureVerdict sdtv_capture_detect(SdtvCapture *capture, const uint8_t *data, size_t size,
                                       bool is_all, size_t *wanted)
{
    g_return_val_if_fail(is_in_range(capture), SDTV_CAPTURE_NOTHING);
    if (size < LOOK_BYTES && !is_all) {
        *wanted = LOOK_BYTES;
        return SDTV_CAPTURE_NEED_MORE;
    }
    if (is_silence(data, size))
        return SDTV_CAPTURE_NOTHING;
    g_autofree Look *look = g_new(Look, 1);
    look->stated = (SdtvReading){*capture, data, MIN(size, LOOK_BYTES)};
    look->is_all = is_all;
    look->wanted = wanted;
    sdtv_candidates_list(&look->all, &look->stated);
    look->stated.size = size;

    const SdtvCaptureVerdict verdict = find_any(look);
    if (verdict == SDTV_CAPTURE_FOUND || verdict == SDTV_CAPTURE_FOREIGN_RF) {
        *capture = look->found.capture;
        capture->leaves_out_signal |=
            capture->modulation == SDTV_MODULATION_RF && capture->channels > 1;
    }
    return verdict;
}
