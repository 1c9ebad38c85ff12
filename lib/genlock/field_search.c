/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the first fields in lines that were just acquired. */
#include "genlock/field_lock.h"

/* A field has a signal if this many lines from this one on have. */
#define FIRST_SYNC_LINE 16
#define SIGNAL_LINES 24

#define SEARCH_STEP_LINES 32

static bool has_bursts(const SdtvLineLock *lines, int64_t vsync)
{
    int bursts = 0;
    for (int i = 0; i < SIGNAL_LINES; i++) {
        const SdtvLine *line = sdtv_line_lock_line(lines, vsync / 2 + FIRST_SYNC_LINE + i);
        bursts += line->found && sdtv_separator_sees_burst(&lines->separator, &line->pulse);
    }
    return 2 * bursts > SIGNAL_LINES;
}

static bool field_has_signal(const SdtvLineLock *lines, int64_t vsync)
{
    const int64_t first = vsync / 2 + FIRST_SYNC_LINE;
    return sdtv_line_lock_has_signal(lines, first, first + SIGNAL_LINES);
}

static void start_at_first_whole_frame(SdtvFieldLock *lock, SdtvVsyncs vsyncs, int64_t vsync,
                                       int length)
{
    /* An arcade board's tall field fits a 625-line raster. A console's colour needs its own. */
    lock->is_tall = length > SDTV_LONGEST_UNCROPPED_LENGTH && !has_bursts(vsyncs.lines, vsync);
    sdtv_field_lock_start(lock, vsync, length);
    lock->vsync_pulses = sdtv_vsync_pulses(vsyncs, vsync);
    while (sdtv_field_lock_first_line(lock) > length / 2 && lock->vsync > length &&
           field_has_signal(vsyncs.lines, lock->vsync - length))
        lock->vsync -= length;
    lock->passed_a_field = !lock->progressive && lock->vsync % 2 == 1;
    if (lock->passed_a_field)
        lock->vsync += length;
    lock->vsync_found = true;
}

static int length_of_gap(int64_t gap)
{
    return (int)(gap % 2 == 0 && sdtv_is_standard_length((int)(gap / 2)) ? gap / 2 : gap);
}

/* Either may have lost or gained pulses at its start, and then their ends tell the length. */
static int measure_length(SdtvVsyncs vsyncs, int64_t *earlier, int64_t later)
{
    const int widths[] = {sdtv_vsync_width(vsyncs, *earlier), sdtv_vsync_width(vsyncs, later)};
    int length = length_of_gap(later - *earlier);
    const int by_ends = length_of_gap(later + widths[1] - *earlier - widths[0]);
    if (!sdtv_raster(length) && sdtv_raster(by_ends)) {
        *earlier += widths[0] - sdtv_raster(by_ends)->broad_pulses;
        length = by_ends;
    }
    if (sdtv_raster(length))
        *earlier = sdtv_vsync_true_start(vsyncs, *earlier, sdtv_raster(length)->broad_pulses);
    return length;
}

static int64_t last_to_judge(const SdtvLineLock *lines)
{
    return 2 * (lines->count - sdtv_vsync_lines_to_judge(SDTV_VSYNC_NEAR_HALVES));
}

SdtvFieldSearch sdtv_field_lock_search(SdtvFieldLock *lock, const SdtvLineLock *lines)
{
    const SdtvVsyncs vsyncs = {lines, lock->block_sync};
    int64_t earlier = SDTV_NO_VSYNC;
    for (int64_t half = 2 * SDTV_VSYNC_EDGE_HALVES;;) {
        const int64_t vsync = sdtv_vsync_first(vsyncs, half, last_to_judge(lines));
        if (vsync == SDTV_NO_VSYNC)
            break;
        bool is_pair =
            earlier != SDTV_NO_VSYNC && sdtv_line_lock_has_signal(lines, earlier / 2, vsync / 2);
        if (is_pair) {
            int64_t start = earlier;
            const int length = measure_length(vsyncs, &start, vsync);
            /* A capture that begins inside a vertical sync seems to have one at its very start. */
            is_pair = earlier >= 2 * (SDTV_RUN_IN_LINES + 1) || sdtv_raster(length);
            if (is_pair && sdtv_is_field_length(length)) {
                start_at_first_whole_frame(lock, vsyncs, start, length);
                return SDTV_FIELDS_FOUND;
            }
        }
        /* One that comes too soon after another is taken for a dropout. */
        if (!is_pair || vsync - earlier > SDTV_MAX_FIELD_LENGTH)
            earlier = vsync;
        half = vsync + SDTV_VSYNC_HALVES;
    }
    lock->lines_needed = lines->count + SEARCH_STEP_LINES;
    return lines->count < SDTV_FIELD_SEARCH_LINES ? SDTV_FIELDS_NEED_LINES : SDTV_FIELDS_ABSENT;
}

bool sdtv_field_lock_search_last(SdtvFieldLock *lock, const SdtvLineLock *lines, int64_t end_line)
{
    const SdtvVsyncs vsyncs = {lines, lock->block_sync};
    const int64_t vsync =
        sdtv_vsync_first(vsyncs, 2 * SDTV_VSYNC_EDGE_HALVES, last_to_judge(lines));
    if (vsync == SDTV_NO_VSYNC)
        return false;
    /* With no second one to measure to, the broad pulses tell the raster, or the lines' number. */
    const int64_t before = vsync / 2 - SDTV_RUN_IN_LINES, after = end_line - vsync / 2;
    const int64_t first = after > before ? vsync / 2 : SDTV_RUN_IN_LINES;
    const int64_t longest = MAX(before, after);
    const bool is_625 = sdtv_vsync_width(vsyncs, vsync) == sdtv_raster(625)->broad_pulses ||
                        2 * longest > SDTV_LONGEST_UNCROPPED_LENGTH;
    if (2 * longest > SDTV_MAX_FIELD_LENGTH ||
        !sdtv_line_lock_has_signal(lines, first, first + longest))
        return false;
    start_at_first_whole_frame(lock, vsyncs, vsync,
                               lock->forced_raster ? lock->forced_raster->lines
                               : is_625            ? 625
                                                   : 525);
    return true;
}
