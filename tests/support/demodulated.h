/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the demodulator over a capture, and the genlock over what it gives. */
#pragma once

#include "support/locked.h"
#include "support/rf_generator.h"

typedef struct {
    SdtvSignal signal;
    SdtvRatio rate_hz;
    int64_t first_sample, first_sound_sample;
    GArray *samples; /* int16_t */
    GArray *sound;   /* float */
    GArray *dropouts, *codes;
    SdtvDemodStatus status;
} Demodulated;

SdtvDemodParams demodulated_params(double rate_hz, SdtvSampleFormat format);

/* Sends pieces of at most `piece` bytes, ends, and checks that the output has no hole. */
Demodulated *demodulated_by(SdtvDemod *demod, const uint8_t *data, size_t size, size_t piece);
Demodulated *demodulated_run(const SdtvDemodParams *params, GBytes *capture);

/* A generated capture in 8 bits, with nothing told but its rate. */
Demodulated *demodulated_make(const RfParams *rf, double n_fields);

void demodulated_free(Demodulated *made);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Demodulated, demodulated_free)

/* LockedField. */
GPtrArray *demodulated_lock(const Demodulated *made);

typedef struct {
    double size, late_s;          /* against a sine from sample 0 */
    double rest_db, peak_rest_db; /* all else, against it */
} Tone;

/* Over the last `seconds` but a little. `side` is 0 or 1; or 2 for the sum, and 3 the difference.
 */
Tone demodulated_tone(const Demodulated *made, int side, double hz, double seconds);
