/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/field_lock.h"

#include "genlock/series.h"

/* Half way between the standards' fields. */
#define LONGEST_525_LENGTH 582

/* Snow has low stretches too, so a vertical sync in a new place needs this many lines of signal
 * before it. */
#define SIGNAL_LINES 24

/* By which a field may differ from the one before it, and be of the same source. */
#define MAX_CHANGE 48

static bool is_interlaced_length(int length)
{
    return length % 2 == 1 && sdtv_is_standard_length(length);
}

static const SdtvRaster *raster_of(const SdtvFieldLock *lock, int length)
{
    const int longest = lock->is_tall ? SDTV_LONGEST_UNCROPPED_LENGTH : LONGEST_525_LENGTH;
    return lock->forced_raster ? lock->forced_raster : sdtv_raster(length <= longest ? 525 : 625);
}

static int64_t first_line_at(const SdtvRaster *raster, int64_t vsync)
{
    return (vsync + 1) / 2 - (raster->first_broad_line - 1);
}

int64_t sdtv_field_lock_first_line(const SdtvFieldLock *lock)
{
    return first_line_at(lock->raster, lock->vsync);
}

int64_t sdtv_field_lock_first_line_kept(const SdtvFieldLock *lock)
{
    return first_line_at(lock->raster,
                         lock->vsync - (lock->passed_a_field ? lock->flywheel_length : 0));
}

void sdtv_field_lock_start(SdtvFieldLock *lock, int64_t vsync, int length)
{
    lock->raster = raster_of(lock, length);
    lock->vsync = vsync;
    lock->vsync_found = false;
    lock->vsync_pulses = lock->raster->broad_pulses;
    lock->since_found = SDTV_MAX_FIELD_LENGTH;
    lock->passed_a_field = false;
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
    lock->is_tall = false;
    sdtv_field_lock_start(lock, 2 * (raster->first_broad_line - 1), raster->lines);
}

/* One that has left its place, between `from` and `last`. */
static int64_t find_moved_vsync(SdtvVsyncs vsyncs, int64_t from, int64_t last)
{
    for (;;) {
        const int64_t vsync = sdtv_vsync_first(vsyncs, from, last);
        if (vsync == SDTV_NO_VSYNC ||
            sdtv_line_lock_has_signal(vsyncs.lines, vsync / 2 - SIGNAL_LINES, vsync / 2))
            return vsync;
        from = vsync + SDTV_VSYNC_HALVES;
    }
}

/* The vertical sync after the current one, or SDTV_NO_VSYNC. False if it needs more lines to say.
 */
static bool find_next_vsync(SdtvFieldLock *lock, const SdtvLineLock *lines, int64_t *next)
{
    const SdtvVsyncs vsyncs = {lines, lock->block_sync};
    const int64_t expected = lock->vsync + lock->flywheel_length;
    /* A change of raster can move row 0 on, and the field must still have all its rows. */
    const int64_t all_rows = lock->vsync / 2 + 1 + lock->raster->field_rows + 2;
    lock->lines_needed =
        MAX(sdtv_vsync_lines_to_judge(expected + SDTV_VSYNC_NEAR_HALVES), all_rows);
    *next = SDTV_NO_VSYNC;
    if (lines->count < lock->lines_needed)
        return false;
    if (lock->free_run)
        return true;
    *next =
        sdtv_vsync_near(vsyncs, expected,
                        lock->progressive ? lock->vsync_pulses
                                          : MAX(lock->vsync_pulses, lock->raster->broad_pulses));
    if (*next != SDTV_NO_VSYNC)
        return true;

    const int64_t half_way = lock->vsync + lock->flywheel_length / 2;
    if (lock->low_latency) {
        /* One that is late is not waited for: it cuts the flywheel's next field short. */
        *next = find_moved_vsync(
            vsyncs, lock->vsync_found ? half_way : lock->vsync + SDTV_VSYNC_NEAR_HALVES, expected);
        return true;
    }
    const int64_t last = expected + lock->flywheel_length / 2;
    lock->lines_needed = MAX(sdtv_vsync_lines_to_judge(last + SDTV_VSYNC_NEAR_HALVES),
                             lock->vsync / 2 + 1 + SDTV_SERIES_MAX);
    if (lines->count < lock->lines_needed)
        return false;
    *next = find_moved_vsync(vsyncs, half_way, last);
    return true;
}

/* From the last vertical sync that was found to one `length` after the current one, or 0. */
static int measure_length(const SdtvFieldLock *lock, int length)
{
    if (lock->vsync_found)
        return length;
    return lock->low_latency && sdtv_is_field_length(lock->since_found + length)
               ? lock->since_found + length
               : 0;
}

/* Two lengths in a row must agree before the raster or the interlace changes: an edit gives one. */
static void learn(SdtvFieldLock *lock, int length)
{
    const int previous = lock->previous_length;
    if (!sdtv_is_field_length(length))
        return;
    const bool after_loss = previous == 0 && sdtv_is_standard_length(length);
    if (!after_loss && !(sdtv_is_field_length(previous) && abs(length - previous) < MAX_CHANGE))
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
    int64_t next = SDTV_NO_VSYNC;
    if (!find_next_vsync(lock, lines, &next))
        return false;
    const bool next_found = next != SDTV_NO_VSYNC;
    const int length = next_found ? (int)(next - lock->vsync) : lock->flywheel_length;
    const int measured_length = next_found ? measure_length(lock, length) : 0;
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
    lock->passed_a_field = false;
    if (is_filler)
        return true;
    /* A late vertical sync may yet end a field that the flywheel has just ended. */
    if (next_found || !lock->low_latency || !lock->vsync_found)
        lock->previous_length = measured_length;
    lock->since_found = lock->vsync_found ? length : SDTV_MAX_FIELD_LENGTH;
    lock->vsync += length;
    lock->vsync_found = next_found;
    if (next_found)
        lock->vsync_pulses = sdtv_vsync_pulses((SdtvVsyncs){.lines = lines}, next);
    return true;
}
