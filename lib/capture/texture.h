/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the samples of a reading follow one another, which tells a right reading from a wrong one
 * without knowing the rate. */
#pragma once

#include "capture/coding.h"

/* No video crosses this share of its range in one step. */
#define SDTV_LEAP_STRIDE 0.75

typedef struct {
    double step;        /* the mean change from one sample to the next, in the coding's units */
    double roughness;   /* the same over the rms about the mean; INFINITY if it is flat */
    double surprise;    /* the share of the rms that two earlier samples do not predict */
    bool is_one_signal; /* not several interleaved, nor noise */
    bool is_doubled;    /* each sample comes twice */
    bool is_sane_throughout; /* as floats */
    double stride;           /* of integers: the largest step, as a share of their range */
    double largest_step;
} SdtvTexture;

SdtvTexture sdtv_texture_measure(const SdtvReading *reading);

/* Whether nearly all of the first channel in use has a size that an instrument might write. */
bool sdtv_reading_has_sane_floats(const SdtvReading *reading);
