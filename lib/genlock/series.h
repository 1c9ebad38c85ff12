/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One measurement a line through a field, and the smoothing of it.
 *
 * This takes the place of a chip's loop filter. A whole field is at hand, so the filter can look
 * both ways and has no lag, and its bandwidth can be chosen from that very field. */
#pragma once

#include <sdtv/signal.h>

#define SDTV_SERIES_MAX (SDTV_FIELD_MAX_ROWS + 2)

typedef struct {
    int count;
    double value[SDTV_SERIES_MAX];
    float weight[SDTV_SERIES_MAX];  /* 1 for a good measurement, 0 for a guess */
    bool is_break[SDTV_SERIES_MAX]; /* the value jumps here, and nothing is smoothed across */
} SdtvSeries;

/* The stiffness that best tells real movement from measurement noise of rms `noise`, but no more
 * than brings that noise down to `enough`. */
double sdtv_series_stiffness(const SdtvSeries *series, double noise, double enough);

/* The stiffness that passes movement up to this many cycles a line. */
double sdtv_series_stiffness_for(double cycles_per_line);

/* Replaces the values by the curve that minimises weighted error plus stiffness times curvature. */
void sdtv_series_smooth(SdtvSeries *series, double stiffness);

/* The rms of values about zero, and the mean of values, as a few wild ones cannot move them. Both
 * are 0 when `count` is. */
float sdtv_robust_rms(const float *values, int count);
float sdtv_robust_mean(const float *values, int count);

/* The rms of the noise on values that otherwise change slowly. */
float sdtv_robust_noise(const float *values, int count);
