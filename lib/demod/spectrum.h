/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The mean power spectrum of pieces of a capture. */
#pragma once

#include <complex.h>

#define SDTV_SPECTRUM_SIZE 1024

/* Start with zeros. Bin k is at k / SDTV_SPECTRUM_SIZE cycles a sample. */
typedef struct {
    double sums[SDTV_SPECTRUM_SIZE];
    double n_pieces;
} SdtvSpectrum;

/* SDTV_SPECTRUM_SIZE samples. `im` is NULL for real ones, whose mean is left out. */
void sdtv_spectrum_add(SdtvSpectrum *spectrum, const float *re, const float *im);

/* The mean over the bins from one frequency to another, in cycles a sample. A real sine of size 1
 * gives 1 in its own bin. */
double sdtv_spectrum_mean(const SdtvSpectrum *spectrum, double from, double to);
