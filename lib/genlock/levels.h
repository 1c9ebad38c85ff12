/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The clamp and the automatic gain: each line's blanking level and sync height, in input counts. */
#pragma once

#include "genlock/recent.h"
#include "genlock/survey.h"

/* Copy protection alters the syncs above this row. */
#define SDTV_FIRST_GAIN_ROW 22

typedef struct {
    bool clamp, hold_gain;

    /* Kept from field to field. */
    int polarity;
    float held_blanking, held_height;
    SdtvRecent heights; /* that `held_height` is the mean of; empty to measure it anew */
    bool blanking_known;
    bool porch_is_white;

    float blanking[SDTV_SERIES_MAX]; /* at the back porch */
    float tilt[SDTV_SERIES_MAX];     /* its change over the line */
    float height[SDTV_SERIES_MAX];
} SdtvLevels;

/* The levels to use until a field has been measured. */
void sdtv_levels_reset(SdtvLevels *levels, float blanking, float height, int polarity);

void sdtv_levels_measure(SdtvLevels *levels, const SdtvLineLock *lines, const SdtvFieldCut *cut,
                         const SdtvSurvey *survey);

/* Early home computers have no porches, and go from sync straight to white paper. That shows in ink
 * which is darker than the porch, and then this moves the field's blanking down to where it would
 * be. `sync_fraction` is the standard's sync over its white. */
void sdtv_levels_check_porch(SdtvLevels *levels, const SdtvLineLock *lines, const SdtvFieldCut *cut,
                             bool has_colour, float sync_fraction);
