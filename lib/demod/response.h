/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Filters made from the response that they should have. */
#pragma once

#include "demod/rf_formats.h"
#include "dsp/demod.h"

#include <complex.h>

typedef double complex (*SdtvResponse)(double hz, const void *data);

/* Tap k weighs the sample that is k - `before` after the output's own. */
typedef struct {
    int before, count;
    double complex *values;
} SdtvImpulse;

static inline double complex sdtv_complex(double re, double im)
{
    return __builtin_complex(re, im);
}

static inline double complex sdtv_turn(double cycles)
{
    return cexp(2 * G_PI * I * cycles);
}

static inline double sdtv_cycles_of(double complex value)
{
    return carg(value) / (2 * G_PI);
}

static inline double sdtv_power_of(double complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* From 0 at `from` to 1 at `to`, as half a cosine. */
double sdtv_ramp(double at, double from, double to);
double sdtv_band_gain(const SdtvPassband *band, double hz);
double complex sdtv_shelf_gain(SdtvShelf shelf, double hz);

/* How far a filter must reach either way to make an edge so wide. */
double sdtv_reach_s(double edge_hz);

/* The gain at 0 Hz is exact. Each of the functions below frees the taps that it is given. */
SdtvImpulse sdtv_impulse_design(SdtvResponse response, const void *data, double rate_hz,
                                double before_s, double after_s);
/* A complex filter that passes `band`, and not its mirror image. */
SdtvImpulse sdtv_impulse_for_band(const SdtvPassband *band, double rate_hz);

/* For input that is dealt into planes, `stride` apart; one output for each round of them. */
void sdtv_sparse_fir_init(SdtvSparseFir *fir, SdtvImpulse taps, int n_planes, int stride);
void sdtv_sparse_fir_clear(SdtvSparseFir *fir);

/* Returns `taps.before`: the input must start that much ahead of the first output. */
int sdtv_decimator_init(SdtvDecimator *decimator, SdtvImpulse taps, int step);
void sdtv_decimator_clear(SdtvDecimator *decimator);

/* The kernel of that name, for complex input too; `in_im` is NULL for real. */
void sdtv_decimate(float *re, float *im, int count, const float *in_re, const float *in_im,
                   const SdtvDecimator *filter);
