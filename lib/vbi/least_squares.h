/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A small linear fit, by its normal equations. */
#pragma once

#define SDTV_FIT_MAX_TERMS 16

typedef struct {
    int n_terms;
    double products[SDTV_FIT_MAX_TERMS][SDTV_FIT_MAX_TERMS + 1]; /* the last is with the target */
} SdtvFit;

/* `terms` holds the terms, and then the value that their weighted sum should have. */
void sdtv_fit_add(SdtvFit *fit, const float *terms);

/* Makes what was added so far count for less. */
void sdtv_fit_fade(SdtvFit *fit, double factor);

/* `damping`, which is positive, draws weights that the data leave open towards 0. */
void sdtv_fit_solve(const SdtvFit *fit, double damping, float *weights);
