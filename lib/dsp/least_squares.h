/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A small linear fit, by its normal equations. */
#pragma once

#define SDTV_LEAST_SQUARES_MAX_TERMS 32

typedef struct {
    int n_terms;
    double products[SDTV_LEAST_SQUARES_MAX_TERMS]
                   [SDTV_LEAST_SQUARES_MAX_TERMS + 1]; /* the last is with the target */
} SdtvLeastSquares;

/* `terms` holds the terms, and then the value that their weighted sum should have. */
void sdtv_least_squares_add(SdtvLeastSquares *fit, const float *terms);

/* Makes what was added so far count for less. */
void sdtv_least_squares_fade(SdtvLeastSquares *fit, double factor);

/* `damping`, which is positive, draws weights that the data leave open towards 0. */
void sdtv_least_squares_solve(const SdtvLeastSquares *fit, double damping, float *weights);
