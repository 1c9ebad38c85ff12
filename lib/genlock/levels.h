/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The clamp and the automatic gain: each line's blanking level and sync height, in input counts. */
#pragma once

#include "genlock/survey.h"

typedef struct {
    bool clamp, hold_gain;

    /* Kept from field to field. */
    int polarity;
    float held_blanking, held_height;
    int height_lines; /* that `held_height` is the mean of; 0 to measure it anew */
    bool blanking_known;
    float crush; /* the sync is this many times smaller than it should be */

    float blanking[SDTV_SERIES_MAX]; /* at the back porch */
    float tilt[SDTV_SERIES_MAX];     /* its change over the line */
    float height[SDTV_SERIES_MAX];
} SdtvLevels;

/* The levels to use until a field has been measured. */
void sdtv_levels_reset(SdtvLevels *levels, float blanking, float height, int polarity);

void sdtv_levels_measure(SdtvLevels *levels, const SdtvLineLock *lines, const SdtvFieldCut *cut,
                         const SdtvSurvey *survey);

/* Sync may be crushed or clipped, which makes the gain too high. `burst` is the burst's size at
 * that gain, where 1 is right, and `white_heights` is white in sync heights. */
void sdtv_levels_check_crush(SdtvLevels *levels, const SdtvLineLock *lines, const SdtvFieldCut *cut,
                             bool tips_are_cut, float burst, float white_heights);
