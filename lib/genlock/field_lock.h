/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the vertical syncs among the tracked lines, and cuts the lines into fields. Places and
 * lengths are in half lines, since a second field's vertical sync starts at mid-line. */
#pragma once

#include "genlock/line_lock.h"

/* Lines before the start of the capture: a frame may lack its vertical sync and still be whole. */
#define SDTV_RUN_IN_LINES 12

/* Enough for three vertical syncs, one of which may be missing. */
#define SDTV_FIELD_SEARCH_LINES 1100

typedef struct {
    const SdtvRaster *raster;
    int64_t first_line; /* row 0 */
    int n_lines;        /* until row 0 of the next field */
    uint32_t flags;     /* SECOND, PROGRESSIVE and DISCONT */
    bool has_vsync;
    bool is_filler; /* the same lines come again, so that first and second fields alternate */
} SdtvFieldCut;

typedef struct {
    const SdtvRaster *forced_raster; /* or NULL */
    bool block_sync, free_run;

    const SdtvRaster *raster;
    int64_t vsync; /* of the field to be cut next */
    bool vsync_found;
    int previous_length; /* between the last two vertical syncs; 0 if either was missing */
    int flywheel_length;
    bool progressive, second, discont;
    int64_t lines_needed; /* before there is any point in asking again */
} SdtvFieldLock;

typedef enum {
    SDTV_FIELDS_NEED_LINES,
    SDTV_FIELDS_FOUND,
    SDTV_FIELDS_ABSENT,
} SdtvFieldSearch;

/* Looks for two vertical syncs in lines that were just acquired, and goes back to the first whole
 * frame. */
SdtvFieldSearch sdtv_field_lock_search(SdtvFieldLock *lock, const SdtvLineLock *lines);

/* Starts the flywheel with line 0 as row 0. */
void sdtv_field_lock_start_blind(SdtvFieldLock *lock);

/* Row 0 of the field to be cut next. */
int64_t sdtv_field_lock_first_line(const SdtvFieldLock *lock);

/* False if it needs more lines. */
bool sdtv_field_lock_cut(SdtvFieldLock *lock, const SdtvLineLock *lines, SdtvFieldCut *cut);
