/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What can be told of a capture's first samples before its format or rate is known. Frequencies are
 * in cycles a sample. */
#pragma once

#include "demod/response.h"
#include "demod/spectrum.h"

typedef struct {
    float *samples[2]; /* the second is NULL unless they are IQ */
    int count;
    SdtvSpectrum spectrum;
} SdtvGlance;

/* False if there are too few samples. */
bool sdtv_glance_init(SdtvGlance *glance, SdtvSampleFormat format, bool iq, const void *data,
                      size_t size);
void sdtv_glance_clear(SdtvGlance *glance);

/* The middle of the band that holds most power, of those that reach `width` of that either way. */
double sdtv_glance_strongest(const SdtvGlance *glance, double width);

/* A band, at twice its size, every `step` samples. There is one more than `count`. */
typedef struct {
    float *re, *im; /* for sdtv_free() */
    int count;
} SdtvBaseband;

SdtvBaseband sdtv_glance_tune(const SdtvGlance *glance, const SdtvPassband *band, double rate_hz,
                              int step);

/* The mean frequency and size of the steady carrier in a band; zeros if there is none. */
typedef struct {
    double hz, size;
} SdtvSteadyCarrier;

SdtvSteadyCarrier sdtv_glance_carrier(const SdtvGlance *glance, const SdtvPassband *band,
                                      double rate_hz);

/* If IQ is one FM carrier, gives its mean frequency, and a glance at its deviation from that. */
bool sdtv_glance_discriminate(const SdtvGlance *glance, SdtvGlance *deviation, double *centre);

/* The samples in a line, if the FM carrier near `carrier` repeats as television does; or 0. */
double sdtv_glance_line(const SdtvGlance *glance, double carrier);

/* The lag between `shortest` and `longest` after which values repeat as lines do; or 0. They are
 * overwritten. */
double sdtv_line_period(float *values, int count, int shortest, int longest);
