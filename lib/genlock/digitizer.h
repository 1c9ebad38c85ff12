/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds the latest input as 16-bit samples, whatever its format. */
#pragma once

#include <sdtv/genlock.h>

/* Floats are scaled a block at a time, so that the result does not depend on how they are cut. */
#define SDTV_FLOAT_BLOCK_SAMPLES 8192

typedef struct {
    SdtvSampleFormat format;
    int channels;
    int16_t *planes[2], *blocks[2]; /* each plane lies near the start of its block */
    size_t count, capacity;
    size_t padding; /* samples made up before the first and after the last */
    int64_t origin; /* the number in the capture of planes[][0] */
    bool has_samples;
    SdtvLoan *loan; /* the last one, of the first plane; or NULL */
    bool lends;

    float counts_per_unit, centre; /* of float input */
    int quiet_blocks;
    size_t pending_bytes;
    float pending[2 * SDTV_FLOAT_BLOCK_SAMPLES];
} SdtvDigitizer;

SdtvDigitizer *sdtv_digitizer_new(SdtvSampleFormat format, int channels, size_t capacity,
                                  size_t padding);
void sdtv_digitizer_free(SdtvDigitizer *digitizer);
void sdtv_digitizer_reset(SdtvDigitizer *digitizer, int64_t first_sample);

/* Returns the bytes taken: all of them, unless it is full. */
size_t sdtv_digitizer_write(SdtvDigitizer *digitizer, const uint8_t *data, size_t size);
void sdtv_digitizer_end(SdtvDigitizer *digitizer);

/* Where the next bytes will lie, if they need no converting and no loan is out; or else NULL. */
void *sdtv_digitizer_lend(SdtvDigitizer *digitizer, size_t size, SdtvLoan **loan);

/* Forgets the oldest samples; the others move down. */
void sdtv_digitizer_drop(SdtvDigitizer *digitizer, size_t count);

/* A difference of samples in the input's own units, where an integer format's range is 1. */
double sdtv_digitizer_to_input_units(const SdtvDigitizer *digitizer, double counts);

/* A sample as the input gave it: an integer's code, or a float's value. */
double sdtv_digitizer_to_code(const SdtvDigitizer *digitizer, double sample);
