/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The filters of the pair resampler. */
#pragma once

#include "dsp/genlock.h"

#include <stdbool.h>

/* Samples from one output to the next, after any halving. */
#define SDTV_PAIR_MAX_STEP 3

typedef struct {
    bool halves;
    int16_t halver[SDTV_HALVER_TAPS];
    SdtvFilterBank bank; /* the caller frees its coefficients, with sdtv_free() */
} SdtvPairDesign;

/* `ratio` is the input's rate over the output's. False if there is no design for it. */
bool sdtv_pair_design(SdtvPairDesign *design, double ratio, const SdtvFilterBank *model);
