/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/vsync.h"

#include <stdlib.h>

/* Three of the first four broad pulses are enough. */
#define MIN_SCORE 0.6f

/* Saves scoring the half lines that cannot be a vertical sync's start. */
#define MIN_LOWNESS 0.4f

/* A half line that is lower than this holds a broad pulse. */
#define BROAD_LOWNESS 0.6f

/* Copy protection's pulses, which are low too, begin further on than this. */
#define MAX_WIDTH 10

/* A dropout can pass for one broad pulse. */
#define MIN_PULSES_LEFT 2

static float lowness(SdtvVsyncs vsyncs, int64_t half)
{
    return half < 0 || half / 2 >= vsyncs.lines->count
               ? 0
               : sdtv_line_lock_body(vsyncs.lines, half / 2)->lowness[half % 2];
}

static bool is_allowed(SdtvVsyncs vsyncs, int64_t half)
{
    return vsyncs.block_sync || sdtv_line_lock_line(vsyncs.lines, half / 2 + 2)->found;
}

/* 1 where a vertical sync starts cleanly; at most 0.75 half a line to either side. */
static float score(SdtvVsyncs vsyncs, int64_t half)
{
    float sum = 0;
    for (int k = 0; k < SDTV_VSYNC_EDGE_HALVES; k++)
        sum += lowness(vsyncs, half + k) - lowness(vsyncs, half - 1 - k);
    return is_allowed(vsyncs, half) ? sum / SDTV_VSYNC_EDGE_HALVES : 0;
}

int64_t sdtv_vsync_lines_to_judge(int64_t half)
{
    return (half + MAX_WIDTH) / 2 + 1;
}

static int64_t best_of(SdtvVsyncs vsyncs, int64_t first, int64_t last)
{
    int64_t best = first;
    for (int64_t half = first + 1; half <= last; half++)
        if (score(vsyncs, half) > score(vsyncs, best))
            best = half;
    return best;
}

int64_t sdtv_vsync_first(SdtvVsyncs vsyncs, int64_t first, int64_t last)
{
    for (int64_t half = first; half <= last; half++)
        if (lowness(vsyncs, half + 1) > MIN_LOWNESS && score(vsyncs, half) > MIN_SCORE)
            return best_of(vsyncs, half, half + SDTV_VSYNC_NEAR_HALVES);
    return SDTV_NO_VSYNC;
}

static int count_broad(SdtvVsyncs vsyncs, int64_t first, int count)
{
    int broad = 0;
    for (int k = 0; k < count; k++)
        broad += lowness(vsyncs, first + k) > BROAD_LOWNESS;
    return broad;
}

int sdtv_vsync_width(SdtvVsyncs vsyncs, int64_t start)
{
    int width = MAX_WIDTH;
    while (width > 0 && count_broad(vsyncs, start + width - 1, 1) == 0)
        width--;
    return width;
}

int sdtv_vsync_pulses(SdtvVsyncs vsyncs, int64_t start)
{
    return count_broad(vsyncs, start, MAX_WIDTH);
}

/* One that has lost its first pulses seems to start late, and one after a dropout early. But one
 * that has really moved ends in another place too. */
static bool is_in_place(SdtvVsyncs vsyncs, int64_t start, int width)
{
    const bool ends_late = count_broad(vsyncs, start + width, 1) > 0;
    const bool is_early =
        count_broad(vsyncs, start - 1, 1) > count_broad(vsyncs, start + width - 1, 1);
    return is_allowed(vsyncs, start) && count_broad(vsyncs, start, width) >= MIN_PULSES_LEFT &&
           !ends_late && !is_early;
}

int64_t sdtv_vsync_near(SdtvVsyncs vsyncs, int64_t expected, int width)
{
    if (is_in_place(vsyncs, expected, width))
        return expected;
    /* The best place at the edge of the search may be only the flank of one beyond it. */
    const int reach = SDTV_VSYNC_NEAR_HALVES + 1;
    const int64_t best = best_of(vsyncs, expected - reach, expected + reach);
    return score(vsyncs, best) > MIN_SCORE && llabs(best - expected) < reach ? best : SDTV_NO_VSYNC;
}

static bool has_pulse(SdtvVsyncs vsyncs, int64_t half)
{
    const SdtvLineLock *lines = vsyncs.lines;
    const SdtvLine *line = sdtv_line_lock_line(lines, half / 2);
    SdtvPulse pulse;
    return half % 2 == 0 ? line->found
                         : sdtv_separator_measure(&lines->separator,
                                                  line->pulse.position + lines->steady_period / 2,
                                                  lines->height, &pulse);
}

int64_t sdtv_vsync_true_start(SdtvVsyncs vsyncs, int64_t start, int width)
{
    /* With equalising pulses round it, every half line has a pulse unless that was lost. */
    const int64_t end = start + sdtv_vsync_width(vsyncs, start);
    if (!has_pulse(vsyncs, end + 1) || !has_pulse(vsyncs, end + 2))
        return start;
    while (start > MAX(end - width, 0) &&
           (!has_pulse(vsyncs, start - 1) || count_broad(vsyncs, start - 1, 1) > 0))
        start--;
    return start;
}
