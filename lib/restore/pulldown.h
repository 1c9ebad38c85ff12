/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells which fields came from one frame of film.
 *
 * Wherever the fields either side of a field differ, it looks like the earlier one, the later one,
 * or neither. Film gives the first two in a fixed pattern, and video the third. The likeliest run
 * of patterns is found by Viterbi's method, so a cadence coasts through still scenes and changes at
 * the very field of an edit. */
#pragma once

#include "restore/history.h"

/* A field's place is settled when this many more have been judged. */
#define SDTV_PULLDOWN_DELAY 12
#define SDTV_PULLDOWN_STATES 8

typedef struct {
    SdtvFilmCadence cadence;
    bool starts_frame, ends_frame; /* of film */
    bool is_late;                  /* the short frame of 3:2, shown half a field after its time */
    bool breaks_cadence;
    bool is_like_earlier; /* by its own evidence, whatever the cadence */
} SdtvFieldPlace;

typedef struct {
    int64_t n_judged;
    int64_t first_moving; /* the first field that gave evidence, or -1 */
    float costs[SDTV_PULLDOWN_STATES];
    uint8_t came_from[SDTV_PULLDOWN_DELAY + 2][SDTV_PULLDOWN_STATES];
    bool is_like_earlier[SDTV_PULLDOWN_DELAY + 2];
    int last_settled; /* its state */
    SdtvLean *blocks;
} SdtvPulldown;

void sdtv_pulldown_init(SdtvPulldown *pulldown, const SdtvHistory *history);
void sdtv_pulldown_clear(SdtvPulldown *pulldown);
void sdtv_pulldown_reset(SdtvPulldown *pulldown);

/* Judges the next field. The one after it has come, unless there will be none. */
void sdtv_pulldown_judge(SdtvPulldown *pulldown, const SdtvHistory *history,
                         const SdtvRunner *runner);

/* Call it for each field in turn, at most SDTV_PULLDOWN_DELAY fields behind the latest judged. */
SdtvFieldPlace sdtv_pulldown_settle(SdtvPulldown *pulldown, int64_t number);

/* Of the latest field judged. */
SdtvFilmCadence sdtv_pulldown_cadence(const SdtvPulldown *pulldown);
