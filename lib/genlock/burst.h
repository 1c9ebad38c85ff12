/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures the colour burst of a locked line. */
#pragma once

#include "base/base.h"

#include <complex.h>
#include <math.h>

/* The part of the back porch that every standard's burst covers. */
#define SDTV_GATE_START_US 5.75
#define SDTV_GATE_END_US 7.65
#define SDTV_GATE_MAX_SAMPLES 64
#define SDTV_HALF_GATE_US ((SDTV_GATE_END_US - SDTV_GATE_START_US) / 2)

/* Keeps a divisor from being 0. */
#define SDTV_TINY 1e-9f

/* Where a row's gate lies: `count` samples, a multiple of 16, from `first`. */
typedef struct {
    int first, count;
    double centre; /* the share of the line at which the phase is measured */
    double samples_per_us;
} SdtvGate;

/* Fits one frequency to part of a gate. */
typedef struct {
    int count;
    int16_t sine[SDTV_GATE_MAX_SAMPLES], cosine[SDTV_GATE_MAX_SAMPLES];
} SdtvBurstFilter;

typedef struct {
    SdtvBurstFilter first, second;
} SdtvBurstHalves;

SdtvGate sdtv_gate(const SdtvRaster *raster, int samples_per_line);

void sdtv_burst_filter_init(SdtvBurstFilter *filter, const SdtvGate *gate, double frequency_hz,
                            double start_us, double end_us);

/* A exp(j phi) for a burst A sin(phi) at the gate's centre, in the units of the samples. */
float complex sdtv_burst_measure(const SdtvBurstFilter *filter, const int16_t *gate_samples);

void sdtv_burst_halves_init(SdtvBurstHalves *halves, const SdtvGate *gate, double frequency_hz);

/* Its angle is the phase that the burst gains on the filters from one half to the other. */
float complex sdtv_burst_gain(const SdtvBurstHalves *halves, const int16_t *gate_samples);

/* From 0 to 1. */
static inline float sdtv_fraction(double cycles)
{
    return (float)(sdtv_wrap(cycles - 0.5) + 0.5);
}

/* exp(2 pi j cycles), and its inverse from -0.5 to 0.5. Both are good to 0.002 degrees, and several
 * times faster than the C library's, which would cost as much as finding the syncs. */
static inline float complex sdtv_phasor(double cycles)
{
    const float x = (float)(sdtv_wrap(cycles) * G_PI_2), xx = x * x;
    const float sine = x * (1 + xx * (-1.0f / 6 + xx * (1.0f / 120 - xx * (1.0f / 5040))));
    const float cosine = 1 + xx * (-0.5f + xx * (1.0f / 24 - xx * (1.0f / 720)));
    const float half_real = cosine * cosine - sine * sine, half_imaginary = 2 * sine * cosine;
    return half_real * half_real - half_imaginary * half_imaginary +
           2 * half_real * half_imaginary * I;
}

static inline float sdtv_phase(float complex z)
{
    /* Abramowitz and Stegun 4.4.47. */
    const float across = fabsf(crealf(z)), up = fabsf(cimagf(z));
    const float x = MIN(across, up) / (MAX(across, up) + 1e-30f), xx = x * x;
    float cycles =
        x * (float)(0.5 / G_PI) *
        (0.999866f + xx * (-0.3302995f + xx * (0.180141f + xx * (-0.085133f + xx * 0.0208351f))));
    cycles = up > across ? 0.25f - cycles : cycles;
    cycles = crealf(z) < 0 ? 0.5f - cycles : cycles;
    return copysignf(cycles, cimagf(z));
}

static inline float sdtv_magnitude(float complex z)
{
    return sqrtf(crealf(z) * crealf(z) + cimagf(z) * cimagf(z));
}
