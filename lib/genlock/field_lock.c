/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/field_lock.h"

#include "genlock/series.h"

#include <stdlib.h>

/* Half lines compared either side of a vertical sync's start. Consoles have no more than five. */
#define EDGE_HALVES 4

/* Scores: of a vertical sync, of one that is too clean to doubt wherever it is, and what a dropout
 * can add to the half line beside the true one. */
#define MIN_SCORE 0.6f
#define SURE_SCORE 0.85f
#define DROPOUT_SCORE 0.13f

/* Saves scoring the half lines that cannot be a vertical sync's start. */
#define MIN_LOWNESS 0.4f

/* Half lines: how far a vertical sync is sought around its place, and how long it can be. */
#define NEAR_HALVES 2
#define VSYNC_HALVES 16

/* A signal has this share of its line syncs. Snow has low stretches too, so a vertical sync in a
 * new place needs this many lines of signal before it, and a field as many after its own. */
#define SIGNAL_THIRDS 2
#define SIGNAL_LINES 24
#define FIRST_SYNC_LINE 16

/* Half lines by which a field may differ from a standard one, and from the one before it. */
#define STANDARD_SLACK 2
#define MAX_CHANGE 48

#define SEARCH_STEP_LINES 32

/* Home computers and tape searches give from 220 to 350 lines a field. */
#define MIN_LENGTH 440
#define MAX_LENGTH 700
#define LONGEST_525_LENGTH 582

#define NONE (-1)

static float lowness(const SdtvLineLock *lines, int64_t half)
{
    return half < 0 ? 0 : sdtv_line_lock_line(lines, half / 2)->body.lowness[half % 2];
}

/* 1 where a vertical sync starts cleanly; at most 0.75 half a line to either side. */
static float score(const SdtvFieldLock *lock, const SdtvLineLock *lines, int64_t half)
{
    float sum = 0;
    for (int k = 0; k < EDGE_HALVES; k++)
        sum += lowness(lines, half + k) - lowness(lines, half - 1 - k);
    if (!lock->block_sync && !sdtv_line_lock_line(lines, half / 2 + 2)->found)
        return 0;
    return sum / EDGE_HALVES;
}

static int64_t lines_to_judge(int64_t half)
{
    return (half + 2 * EDGE_HALVES) / 2 + 1;
}

static int64_t best_of(const SdtvFieldLock *lock, const SdtvLineLock *lines, int64_t first,
                       int64_t last)
{
    int64_t best = first;
    for (int64_t half = first + 1; half <= last; half++)
        if (score(lock, lines, half) > score(lock, lines, best))
            best = half;
    return best;
}

static int64_t first_vsync(const SdtvFieldLock *lock, const SdtvLineLock *lines, int64_t first,
                           int64_t last)
{
    for (int64_t half = first; half <= last; half++)
        if (lowness(lines, half + 1) > MIN_LOWNESS && score(lock, lines, half) > MIN_SCORE)
            return best_of(lock, lines, half, half + NEAR_HALVES);
    return NONE;
}

static bool is_field_length(int64_t length)
{
    return length >= MIN_LENGTH && length <= MAX_LENGTH;
}

static bool is_standard_length(int length)
{
    return abs(length - 525) <= STANDARD_SLACK || abs(length - 625) <= STANDARD_SLACK;
}

static bool is_interlaced_length(int length)
{
    return length % 2 == 1 && is_standard_length(length);
}

static const SdtvRaster *raster_of(const SdtvFieldLock *lock, int length)
{
    return lock->forced_raster ? lock->forced_raster
                               : sdtv_raster(length <= LONGEST_525_LENGTH ? 525 : 625);
}

static int64_t first_line_at(const SdtvRaster *raster, int64_t vsync)
{
    return (vsync + 1) / 2 - (raster->first_broad_line - 1);
}

int64_t sdtv_field_lock_first_line(const SdtvFieldLock *lock)
{
    return first_line_at(lock->raster, lock->vsync);
}

static bool has_signal(const SdtvLineLock *lines, int64_t first, int64_t last)
{
    int64_t found = 0;
    for (int64_t index = first; index < last; index++)
        found += sdtv_line_lock_line(lines, index)->found;
    return 3 * found > SIGNAL_THIRDS * (last - first);
}

static void start(SdtvFieldLock *lock, int64_t vsync, int length)
{
    lock->raster = raster_of(lock, length);
    lock->vsync = vsync;
    lock->vsync_found = false;
    lock->previous_length = 0;
    lock->flywheel_length = length;
    lock->progressive = !is_interlaced_length(length);
    lock->second = false;
    lock->discont = true;
    lock->lines_needed = 0;
}

void sdtv_field_lock_start_blind(SdtvFieldLock *lock)
{
    const SdtvRaster *raster = raster_of(lock, 525);
    start(lock, 2 * (raster->first_broad_line - 1), raster->lines);
}

static void start_at_first_whole_frame(SdtvFieldLock *lock, const SdtvLineLock *lines,
                                       int64_t vsync, int length)
{
    start(lock, vsync, length);
    while (first_line_at(lock->raster, lock->vsync - length) > 0 && lock->vsync > length &&
           has_signal(lines, (lock->vsync - length) / 2 + FIRST_SYNC_LINE,
                      (lock->vsync - length) / 2 + FIRST_SYNC_LINE + SIGNAL_LINES))
        lock->vsync -= length;
    if (!lock->progressive && lock->vsync % 2 == 1)
        lock->vsync += length;
    lock->vsync_found = true;
}

SdtvFieldSearch sdtv_field_lock_search(SdtvFieldLock *lock, const SdtvLineLock *lines)
{
    const int64_t last = 2 * (lines->count - EDGE_HALVES - 2);
    int64_t earlier = NONE;
    for (int64_t half = 2 * EDGE_HALVES;;) {
        const int64_t vsync = first_vsync(lock, lines, half, last);
        if (vsync == NONE)
            break;
        const int gap = (int)(vsync - earlier);
        const int length = gap % 2 == 0 && is_standard_length(gap / 2) ? gap / 2 : gap;
        /* A capture that begins inside a vertical sync seems to have one at its very start. */
        const bool is_doubtful = earlier < 2 * (SDTV_RUN_IN_LINES + 1) && !sdtv_raster(length);
        if (earlier != NONE && !is_doubtful && is_field_length(length) &&
            has_signal(lines, earlier / 2, vsync / 2)) {
            start_at_first_whole_frame(lock, lines, earlier, length);
            return SDTV_FIELDS_FOUND;
        }
        /* One that comes too soon after another is taken for a dropout. */
        if (earlier == NONE || is_doubtful || vsync - earlier > MAX_LENGTH ||
            !has_signal(lines, earlier / 2, vsync / 2))
            earlier = vsync;
        half = vsync + VSYNC_HALVES;
    }
    lock->lines_needed = lines->count + SEARCH_STEP_LINES;
    return lines->count < SDTV_FIELD_SEARCH_LINES ? SDTV_FIELDS_NEED_LINES : SDTV_FIELDS_ABSENT;
}

/* The vertical sync after the current one, or NONE. False if it needs more lines to say. */
static bool find_next_vsync(SdtvFieldLock *lock, const SdtvLineLock *lines, int64_t *next)
{
    const int64_t expected = lock->vsync + lock->flywheel_length;
    /* A change of raster can move row 0 on, and the field must still have all its rows. */
    const int64_t all_rows = lock->vsync / 2 + 1 + lock->raster->field_rows + 2;
    lock->lines_needed = MAX(lines_to_judge(expected + NEAR_HALVES), all_rows);
    *next = NONE;
    if (lines->count < lock->lines_needed)
        return false;
    if (lock->free_run)
        return true;

    /* A dropout can shift the best place by half a line, but not by as much as a real move does. */
    const int64_t best = best_of(lock, lines, expected - NEAR_HALVES, expected + NEAR_HALVES);
    const float best_score = score(lock, lines, best);
    if (best_score > SURE_SCORE ||
        (best_score > MIN_SCORE && llabs(best - expected) < NEAR_HALVES)) {
        *next = score(lock, lines, expected) > best_score - DROPOUT_SCORE ? expected : best;
        return true;
    }
    const int64_t last = expected + lock->flywheel_length / 2;
    lock->lines_needed =
        MAX(lines_to_judge(last + NEAR_HALVES), lock->vsync / 2 + 1 + SDTV_SERIES_MAX);
    if (lines->count < lock->lines_needed)
        return false;
    for (int64_t from = lock->vsync + lock->flywheel_length / 2; *next == NONE;) {
        const int64_t vsync = first_vsync(lock, lines, from, last);
        if (vsync == NONE)
            break;
        if (has_signal(lines, vsync / 2 - SIGNAL_LINES, vsync / 2))
            *next = vsync;
        from = vsync + VSYNC_HALVES;
    }
    return true;
}

/* Two lengths in a row must agree before the raster or the interlace changes: an edit gives one. */
static void learn(SdtvFieldLock *lock, int length)
{
    const int previous = lock->previous_length;
    if (!is_field_length(length))
        return;
    const bool after_loss = previous == 0 && is_standard_length(length);
    if (!after_loss && !(is_field_length(previous) && abs(length - previous) < MAX_CHANGE))
        return;
    if (after_loss || is_interlaced_length(length) == is_interlaced_length(previous)) {
        lock->progressive = !is_interlaced_length(length);
        lock->flywheel_length = length;
    }
    if (!lock->second && raster_of(lock, length) != lock->raster) {
        lock->raster = raster_of(lock, length);
        lock->discont = true;
    }
}

bool sdtv_field_lock_cut(SdtvFieldLock *lock, const SdtvLineLock *lines, SdtvFieldCut *cut)
{
    if (lock->free_run)
        lock->flywheel_length = lock->progressive ? lock->raster->lines - 1 : lock->raster->lines;
    int64_t next = NONE;
    if (!find_next_vsync(lock, lines, &next))
        return false;
    const bool next_found = next != NONE;
    const int length = next_found ? (int)(next - lock->vsync) : lock->flywheel_length;
    const int measured_length = next_found && lock->vsync_found ? length : 0;
    learn(lock, measured_length);
    lock->lines_needed = sdtv_field_lock_first_line(lock) + lock->raster->field_rows + 2;
    if (lines->count < lock->lines_needed)
        return false;

    const bool is_filler = !lock->progressive && (lock->vsync % 2 == 1) != lock->second;
    const int64_t first_line = sdtv_field_lock_first_line(lock);
    *cut = (SdtvFieldCut){
        .raster = lock->raster,
        .first_line = first_line,
        .n_lines = (int)(first_line_at(lock->raster, lock->vsync + length) - first_line),
        .flags = (lock->second ? SDTV_FIELD_SECOND : 0U) |
                 (lock->progressive ? SDTV_FIELD_PROGRESSIVE : 0U) |
                 (lock->discont || is_filler ? SDTV_FIELD_DISCONT : 0U),
        .has_vsync = lock->vsync_found,
        .is_filler = is_filler,
    };
    lock->second = !lock->second;
    lock->discont = is_filler || (!lock->progressive && length != lock->flywheel_length);
    lock->lines_needed = 0;
    if (!is_filler) {
        lock->vsync += length;
        lock->vsync_found = next_found;
        lock->previous_length = measured_length;
    }
    return true;
}
