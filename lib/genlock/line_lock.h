/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows the line syncs one by one, with a flywheel where there are none. */
#pragma once

#include "genlock/separator.h"

#include <sdtv/genlock.h>

#define SDTV_LINE_HISTORY 2048

/* Tracking a line reads no further than this past its predicted start. */
#define SDTV_LINE_LOOKAHEAD (SDTV_ACQUIRE_LINES + 2)

typedef struct {
    SdtvPulse pulse;   /* only the position, a prediction, unless `found` */
    float tip, height; /* as they were known then */
    int polarity;
    bool found;
    bool is_step; /* the timing jumped since the line before: a head switch or an edit */
    bool is_jump; /* and by more than flutter or a dropout can account for */
} SdtvLine;

/* A steady signal needs only the bodies around its vertical sync, so each is probed when asked for.
 */
typedef struct {
    bool is_known;
    SdtvLineBody body;
} SdtvProbedBody;

typedef struct {
    SdtvSeparator separator;
    bool auto_polarity;
    int64_t count; /* of lines tracked */
    double next;   /* where the next one should start */
    double period, steady_period;
    double scatter; /* the mean error of the predictions */
    float tip, height;
    int64_t missing; /* lines since a sync was last accepted */
    SdtvLine lines[SDTV_LINE_HISTORY];
    SdtvProbedBody *bodies; /* one for each of those */
} SdtvLineLock;

SdtvLineLock *sdtv_line_lock_new(double rate_hz, SdtvPolarity polarity);
void sdtv_line_lock_free(SdtvLineLock *lock);

/* Begins again with line 0 at `acquisition->position`. */
void sdtv_line_lock_start(SdtvLineLock *lock, const SdtvAcquisition *acquisition);

/* Each adds a line: the first by its sync, the second `period` samples after the last. */
void sdtv_line_lock_track(SdtvLineLock *lock);
void sdtv_line_lock_run_free(SdtvLineLock *lock, double period);

/* Says that the last line added holds nothing. */
void sdtv_line_lock_blank_last(SdtvLineLock *lock);

/* The line's samples must not have been dropped. */
const SdtvLineBody *sdtv_line_lock_body(const SdtvLineLock *lock, int64_t index);

/* Moves every position down, after samples were dropped. Lines before `first` are done with. */
void sdtv_line_lock_shift(SdtvLineLock *lock, int64_t first, double samples);

/* Whether most lines from `first` until `end` had a sync. */
bool sdtv_line_lock_has_signal(const SdtvLineLock *lock, int64_t first, int64_t end);

static inline const SdtvLine *sdtv_line_lock_line(const SdtvLineLock *lock, int64_t index)
{
    return &lock->lines[index & (SDTV_LINE_HISTORY - 1)];
}
