/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the genlock over a generated capture, and reads the test card off the fields. */
#pragma once

#include "support/generator.h"

#include <sdtv/genlock.h>

typedef struct {
    SdtvField field;
    const SdtvRaster *raster;
    SdtvGenlockStatus status;
} LockedField;

SdtvGenlockParams locked_params(double rate_hz, SdtvSampleFormat format);

/* An empty array of LockedField. */
GPtrArray *locked_array_new(void);

/* Sends bytes and adds the fields that result. `samples_per_line` is 0 for 4fsc. */
void locked_send(SdtvGenlock *genlock, const uint8_t *data, size_t size, int samples_per_line,
                 GPtrArray *fields);
void locked_end(SdtvGenlock *genlock, int samples_per_line, GPtrArray *fields);

/* All of that for a whole capture, which it takes ownership of. */
GPtrArray *locked_run(const SdtvGenlockParams *params, GBytes *capture, int samples_per_line);

typedef struct {
    double offset_ns; /* how late the grating is, on average */
    double jitter_ns; /* rms about that, at the left and at the right */
    double peak_ns;
    double luma_error;   /* of the worst bar, as a share of white */
    double chroma_error; /* the same, demodulated with the carrier that the lines state */
    double streaks;      /* rms of that from row to row */
    int number;
} CardReading;

CardReading locked_read_card(const LockedField *locked, const GeneratorParams *source);

/* The mean of a row between two instants, as a share of white. */
double locked_mean(const LockedField *locked, int row, double start_us, double end_us);
