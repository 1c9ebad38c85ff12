/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which carrier a colour-under tape's bursts belong to.
 *
 * Carriers a whole cycle a line apart give the same bursts, and so for PAL do those half a cycle
 * apart, which is 0.2 %. When the lines are further than that from their standard length, either
 * the tape is off speed and its carrier is not, or the sample rate is wrong and both seem off. */
#pragma once

#include "genlock/timebase.h"

/* All zeros to begin with. */
typedef struct {
    int fields;
    double line_samples; /* the mean over those fields, head switches and all */
    double wrong_rate;   /* the evidence for it, less that against */
    int coloured_fields;
    double picture_offset; /* their mean: how far the picture puts the carrier from the crystal */
} SdtvCrystal;

/* All in cycles a line. */
typedef struct {
    double standard; /* the standard's own figure */
    double measured; /* from burst to burst, give or take any multiple of `ambiguity` */
    double ambiguity;
    double within_burst; /* rough, but with no ambiguity */
} SdtvCarrierReading;

/* The cycles that a carrier of `hertz` should have in the field's mean line. */
double sdtv_crystal_expect(SdtvCrystal *crystal, const SdtvTimebase *timebase, int n_lines,
                           double hertz, const SdtvCarrierReading *reading);
