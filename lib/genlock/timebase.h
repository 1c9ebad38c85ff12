/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where each line of a field starts and how long it is, in input samples. */
#pragma once

#include "genlock/field_lock.h"
#include "genlock/series.h"

typedef struct {
    double rate_hz;
    double fixed_stiffness; /* 0 suits the smoothing to the signal */
    const int16_t *chroma;  /* the input that carries it, which ends at `end` */
    double end;
    int count; /* the field's rows, and two more */
    double start[SDTV_SERIES_MAX];
    double length[SDTV_SERIES_MAX];
    bool is_break[SDTV_SERIES_MAX];
    bool has_sync[SDTV_SERIES_MAX];
    double period;     /* the mean length */
    double sync_width; /* the mean; 0 without syncs */
    double noise_s;    /* rms, of one line's measurement */
} SdtvTimebase;

/* From the syncs. `rate_hz` and `fixed_stiffness` are set beforehand. */
void sdtv_timebase_measure(SdtvTimebase *timebase, const SdtvLineLock *lines,
                           const SdtvFieldCut *cut);

/* Corrects it by a better measurement, of rms error `noise_s`, of how many seconds late each line's
 * start is. */
void sdtv_timebase_refine(SdtvTimebase *timebase, const SdtvSeries *lateness_s, double noise_s);

/* Fills in each line's timing error and SYNC flag, and returns the error's rms. */
double sdtv_timebase_describe(const SdtvTimebase *timebase, SdtvFieldInfo *info);
