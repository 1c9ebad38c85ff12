/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the vertical syncs among the tracked lines, and cuts the lines into fields. Places and
 * lengths are in half lines, since a second field's vertical sync starts at mid-line. */
#pragma once

#include "genlock/vsync.h"

#include <stdlib.h>

/* Lines before the start of the capture: a frame may lack its vertical sync and still be whole. */
#define SDTV_RUN_IN_LINES 12

/* Enough for three vertical syncs, one of which may be missing. */
#define SDTV_FIELD_SEARCH_LINES 1100

/* Home computers and tape searches give from 220 to 350 lines a field. */
#define SDTV_MIN_FIELD_LENGTH 440
#define SDTV_MAX_FIELD_LENGTH 700

/* A 525-line raster has room for fields up to this long, less the blank lines at their end. */
#define SDTV_LONGEST_UNCROPPED_LENGTH 540

/* By which a field may differ from a standard one. */
#define SDTV_STANDARD_SLACK 2

typedef struct {
    const SdtvRaster *raster;
    int64_t first_line; /* row 0 */
    int n_lines;        /* until row 0 of the next field */
    uint32_t flags;     /* SECOND, PROGRESSIVE and DISCONT */
    bool has_vsync;
    bool is_filler; /* the same lines come again, so that first and second fields alternate */
    bool is_repeat; /* these lines came before, and stand in for a last field that is cut short */
} SdtvFieldCut;

typedef struct {
    const SdtvRaster *forced_raster; /* or NULL */
    bool block_sync, free_run, low_latency;

    const SdtvRaster *raster;
    int64_t vsync; /* of the field to be cut next */
    bool vsync_found;
    int vsync_pulses; /* of the last one found */
    int since_found;  /* from that to `vsync`, or more than any field */
    bool is_tall;     /* fields that are too long for 525 lines go into 625 */
    bool
        passed_a_field; /* a whole second field lies before the first frame, which is not yet cut */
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

static inline bool sdtv_is_field_length(int length)
{
    return length >= SDTV_MIN_FIELD_LENGTH && length <= SDTV_MAX_FIELD_LENGTH;
}

static inline bool sdtv_is_standard_length(int length)
{
    return abs(length - 525) <= SDTV_STANDARD_SLACK || abs(length - 625) <= SDTV_STANDARD_SLACK;
}

/* Looks for two vertical syncs in lines that were just acquired, and goes back to the first whole
 * frame. */
SdtvFieldSearch sdtv_field_lock_search(SdtvFieldLock *lock, const SdtvLineLock *lines);

/* The same in a capture that ends at `end_line` with only one vertical sync. */
bool sdtv_field_lock_search_last(SdtvFieldLock *lock, const SdtvLineLock *lines, int64_t end_line);

/* Starts with the field whose vertical sync is at `vsync`. */
void sdtv_field_lock_start(SdtvFieldLock *lock, int64_t vsync, int length);

/* Starts the flywheel with line 0 as row 0. */
void sdtv_field_lock_start_blind(SdtvFieldLock *lock);

/* Row 0 of the field to be cut next. */
int64_t sdtv_field_lock_first_line(const SdtvFieldLock *lock);

/* The earliest row 0 that may yet be cut. */
int64_t sdtv_field_lock_first_line_kept(const SdtvFieldLock *lock);

/* False if it needs more lines. */
bool sdtv_field_lock_cut(SdtvFieldLock *lock, const SdtvLineLock *lines, SdtvFieldCut *cut);
