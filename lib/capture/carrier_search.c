/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/carrier_search.h"

#include "capture/rates.h"

#include <sdtv/demod.h>

/* White noise has 1. No carrier comes near it, so wrong readings and snow need no closer look. */
#define MOST_SURPRISE 0.95

static SdtvRfIdentity identify(const SdtvCapture *capture, double rate_hz, const void *samples,
                               size_t size)
{
    SdtvDemodParams params;
    SdtvRfIdentity identity = {0};
    sdtv_demod_params_init(&params);
    params.format = sdtv_capture_sample_format(capture);
    params.iq = capture->modulation == SDTV_MODULATION_IQ;
    params.sample_rate_hz = sdtv_ratio_from_hz(rate_hz);
    identity.verdict = sdtv_demod_identify(&params, samples, size, &identity);
    return identity;
}

SdtvCaptureVerdict sdtv_carrier_search(SdtvCandidate *candidate, bool is_all, size_t *wanted)
{
    SdtvReading *reading = &candidate->reading;
    SdtvCapture *capture = &reading->capture;
    if (candidate->texture.surprise > MOST_SURPRISE)
        return SDTV_CAPTURE_NOTHING;
    size_t count = MIN(sdtv_reading_length(reading), SDTV_DEMOD_IDENTIFY_SAMPLES);
    if (count < SDTV_DEMOD_IDENTIFY_SAMPLES && !is_all) {
        *wanted = (SDTV_DEMOD_IDENTIFY_SAMPLES / sdtv_capture_group_samples(capture) + 1) *
                  sdtv_capture_group_bytes(capture);
        return SDTV_CAPTURE_NEED_MORE;
    }
    if (capture->modulation == SDTV_MODULATION_IQ) {
        capture->n_used = 2;
        capture->used[1] = 1;
    }
    const size_t stride =
        sdtv_sample_bytes(sdtv_capture_sample_format(capture)) * (size_t)capture->n_used;
    g_autofree uint8_t *unpacked = sdtv_capture_is_plain(capture) && capture->first_byte == 0
                                       ? NULL
                                       : g_malloc(count * stride + 1);
    if (unpacked)
        count = sdtv_reading_unpack(reading, 0, unpacked, count);
    const void *samples = unpacked ? unpacked : reading->data;

    /* The header is believed if a format fits at its rate. */
    const double told_hz =
        capture->rate_hz > 0 ? capture->rate_hz : sdtv_capture_header_rate(capture->header_rate_hz);
    SdtvRfIdentity identity = identify(capture, told_hz, samples, count * stride);
    if (identity.verdict != SDTV_RF_FOUND && told_hz > 0 && capture->rate_hz == 0) {
        const SdtvRfIdentity unaided = identify(capture, 0, samples, count * stride);
        identity = unaided.verdict > identity.verdict ? unaided : identity;
    }
    if (identity.verdict == SDTV_RF_NOTHING || !(identity.sample_rate_hz >= SDTV_DEMOD_MIN_RATE_HZ))
        return SDTV_CAPTURE_NOTHING;
    sdtv_capture_settle_rate(capture, identity.sample_rate_hz, SDTV_TAPE_SPEED_TOLERANCE);
    return identity.verdict == SDTV_RF_FOUND ? SDTV_CAPTURE_FOUND : SDTV_CAPTURE_FOREIGN_RF;
}
