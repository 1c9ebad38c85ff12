/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sync may be crushed or clipped, which makes a gain that is set from it too high. The burst then
 * seems large; but it may really be, so a second witness is needed. */
#pragma once

#include "genlock/levels.h"

typedef struct {
    float factor; /* the sync is taken to be this many times smaller than it should be */
    float target; /* which the factor glides to */
    float last_burst, last_height;
} SdtvCrush;

typedef struct {
    const SdtvLineLock *lines;
    const SdtvFieldCut *cut;
    const SdtvStandardInfo *standard;
    float burst;  /* at the gain that sync gives, where 1 is the standard's */
    float height; /* of sync, in input counts */
    bool tips_are_cut;
} SdtvCrushField;

void sdtv_crush_reset(SdtvCrush *crush);

/* For each field that has a burst. */
void sdtv_crush_follow(SdtvCrush *crush, const SdtvCrushField *field);
