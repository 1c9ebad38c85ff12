/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Filter design. It works in double, once, and not on the path of the samples. */
#pragma once

#include <stdint.h>

double sdtv_sinc(double x);

/* The Kaiser window at `x`, which runs from -1 to 1. */
double sdtv_kaiser(double x, double beta);

/* Rounds taps so that they sum to exactly `unity`, and flat grey stays flat. */
void sdtv_filter_quantise(int16_t *out, const double *taps, int count, int unity);
