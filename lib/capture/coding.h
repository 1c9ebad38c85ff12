/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading one channel of a capture, for the code that judges it. */
#pragma once

#include <sdtv/capture.h>

#define SDTV_N_CODINGS (SDTV_CODING_F64BE + 1)

/* Of one stored sample of one channel. */
double sdtv_coding_bytes(SdtvCoding coding);
bool sdtv_coding_is_float(SdtvCoding coding);

/* A look's bytes, read in one way. */
typedef struct {
    SdtvCapture capture;
    const uint8_t *data;
    size_t size;
} SdtvReading;

/* The same with `channel` alone in use. */
SdtvReading sdtv_reading_of_channel(const SdtvReading *reading, int channel);

size_t sdtv_reading_length(const SdtvReading *reading);

/* These give up to `count` samples from about `first`, and return how many. Floats are in the
 * coding's own units, and are of the first channel in use. */
size_t sdtv_reading_unpack(const SdtvReading *reading, size_t first, void *out, size_t count);
size_t sdtv_reading_floats(const SdtvReading *reading, size_t first, float *out, size_t count);
