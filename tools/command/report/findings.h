/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the elements of a pipeline measured. */
#pragma once

#include "common.h"

/* A stretch without lock. */
typedef struct {
    GstClockTime start, end; /* `end` is GST_CLOCK_TIME_NONE while it lasts */
    const char *reason;      /* interned */
} Loss;

typedef struct {
    /* sdtvdecodebin's. */
    GstStructure *stats;
    GArray *losses;       /* up to a limit */
    const char *standard; /* NULL unless the input is composite */
    bool locked;

    /* Of the frames that were taken. The decoder's own times count from `origin`. */
    guint64 n_frames;
    GstClockTime origin, start, end;
} Findings;

void findings_init(Findings *findings);
void findings_clear(Findings *findings);

void findings_read_stats(Findings *findings, GstElement *decoder);

void findings_note_frame(Findings *findings, GstClockTime origin, GstClockTime start,
                         GstClockTime end);

/* `status` is a `cvbs-lock` message's. */
void findings_note_lock(Findings *findings, const GstStructure *status, GstClockTime time);

/* One element's part, or NULL. */
const GstStructure *findings_stats(const Findings *findings, const char *key);
