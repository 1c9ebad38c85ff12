/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/faults.h"

/* The rows above this have no line syncs if the vertical sync has no serrations. */
#define FIRST_SYNC_ROW 10

/* A field has a signal while it has found two line syncs for every three that it has lost. */
#define FOUND_PARTS 2
#define LOST_PARTS 3

/* The picture starts here, and a tape's head switch lies within the last few lines. */
#define FIRST_PICTURE_ROW 22
#define HEAD_SWITCH_LINES 14

/* A line holds picture if it rises this many sync heights above blanking. */
#define PICTURE_HEIGHTS 0.5f

/* No console's line is this much short: the shortest is by 1.5 %. */
#define MIN_LOST_SHARE 0.025

/* Tape that runs fast has short lines too, but its syncs shrink with them. */
#define MIN_SYNC_AGREEMENT 0.5

static int count_cropped(const SdtvLineLock *lines, const SdtvFieldCut *cut)
{
    if (!(cut->flags & SDTV_FIELD_PROGRESSIVE))
        return 0;
    int cropped = 0;
    for (int row = cut->raster->field_rows; row < cut->n_lines; row++) {
        const SdtvLine *line = sdtv_line_lock_line(lines, cut->first_line + row);
        cropped += cut->first_line + row < lines->count && line->found &&
                   sdtv_line_lock_body(lines, cut->first_line + row)->peak > PICTURE_HEIGHTS;
    }
    return cropped;
}

bool sdtv_count_line_faults(const SdtvSync *sync, const SdtvFieldCut *cut, SdtvFieldInfo *info)
{
    /* Lines beyond either end of the capture are not lost. */
    const double begin = (double)sync->digitizer->padding, end = sdtv_sync_input_end(sync);
    int found = 0, lost = 0, jumps = 0;
    for (int row = 0; row < MIN(cut->n_lines, cut->raster->field_rows); row++) {
        const SdtvLine *line = sdtv_line_lock_line(sync->lines, cut->first_line + row);
        const double position = line->pulse.position;
        found += line->found;
        lost += !line->found && row >= FIRST_SYNC_ROW && position > begin &&
                position + sync->line_samples < end;
        jumps += line->found && line->is_jump && row >= FIRST_PICTURE_ROW &&
                 row < cut->n_lines - HEAD_SWITCH_LINES;
    }
    info->lost_lines = (uint16_t)lost;
    info->line_jumps = (uint16_t)jumps;
    info->cropped_lines = (uint16_t)count_cropped(sync->lines, cut);
    return LOST_PARTS * found > FOUND_PARTS * lost;
}

float sdtv_lost_share_of_line(const SdtvRaster *raster, const SdtvTimebase *timebase,
                              double burst_pitch)
{
    const double sync_share = raster->sync_us * 1e-6 * sdtv_ratio_value(raster->line_rate);
    const double by_burst = 1 - burst_pitch;
    const double by_sync = 1 - sync_share * timebase->period / MAX(timebase->sync_width, 1);
    return by_burst > MIN_LOST_SHARE && by_sync > MIN_SYNC_AGREEMENT * by_burst ? (float)by_burst
                                                                                : 0;
}
