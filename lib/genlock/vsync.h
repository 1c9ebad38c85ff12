/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Vertical syncs among the tracked lines. Places and lengths are in half lines, since a second
 * field's starts at mid-line. */
#pragma once

#include "genlock/line_lock.h"

#define SDTV_NO_VSYNC (-1)

/* Half lines compared either side of a vertical sync's start. Consoles have no more than five. */
#define SDTV_VSYNC_EDGE_HALVES 4

/* How far one is sought around its place, and how far past it the next is. */
#define SDTV_VSYNC_NEAR_HALVES 2
#define SDTV_VSYNC_HALVES 16

typedef struct {
    const SdtvLineLock *lines;
    bool block_sync; /* accept one that has no serrations */
} SdtvVsyncs;

/* The first that starts from `first` to `last`, or SDTV_NO_VSYNC. */
int64_t sdtv_vsync_first(SdtvVsyncs vsyncs, int64_t first, int64_t last);

/* One at or near `expected`, where one `width` long is due, or SDTV_NO_VSYNC. */
int64_t sdtv_vsync_near(SdtvVsyncs vsyncs, int64_t expected, int width);

/* From `start` to the end of its last broad pulse. */
int sdtv_vsync_width(SdtvVsyncs vsyncs, int64_t start);

/* The number of its broad pulses. */
int sdtv_vsync_pulses(SdtvVsyncs vsyncs, int64_t start);

/* Where one that should be `width` long began, if pulses are missing before `start`. The samples
 * must still be there. */
int64_t sdtv_vsync_true_start(SdtvVsyncs vsyncs, int64_t start, int width);

/* How many lines must be tracked before one at `half` can be judged. */
int64_t sdtv_vsync_lines_to_judge(int64_t half);
