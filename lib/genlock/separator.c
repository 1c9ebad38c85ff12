/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/separator.h"

#include "dsp/prefetch.h"
#include "genlock/sync_data.h"

#include <math.h>

/* Takes out chroma and a disc's pilot, and leaves an edge steep enough to time. */
#define FILTER_SIGMA_US 0.13

/* A profile is the signal from the front porch to the back porch, and these are places in it. An
 * edge is sought within a microsecond, and the profile is read again if it is further off than the
 * windows below allow. */
#define PROFILE_STEP_US (4.7 / 26)
#define PROFILE_POINTS 64
#define LEADING_EDGE 9
#define TRAILING_EDGE 35
#define FILTER_REACH_POINTS 2
#define EDGE_REACH 6
#define CENTRED_POINTS 1.2
#define CENTRING_TRIES 3

/* Points from an edge, both ends included. */
typedef struct {
    int first, last;
} Window;

/* From the leading edge. The rough ones serve before it is centred. The early tip is within an
 * equalising pulse, and the middle is past one. The back porch spans the burst, whose cycles the
 * filter has taken out. */
static const Window rough_porch = {-7, -4}, rough_tip = {5, 9};
static const Window front_porch = {-6, -3}, early_tip = {4, 9}, middle_tip = {14, 20};
static const Window whole_tip = {4, 21}, back_porch = {34, 48};
static const Window tip_start = {3, 6}, tip_end = {20, 23};

/* As close to either edge as the filter allows. */
static const Window just_before = {-4, -2}, just_after = {2, 4};

/* An edge is timed among close points: mostly the nearest few, and otherwise all of these. */
#define NEAR_CENTRE 1
#define FINE_CENTRE 8
#define FINE_POINTS (2 * FINE_CENTRE)
#define FINE_STEP_US 0.04

/* A line and a sync's width. The darkest stretch begins a little after the edge. */
#define SEARCH_POINTS 176
#define SEARCH_STEP_US 0.4
#define SEARCH_PULSE_POINTS 11
#define SEARCH_MARGIN_US 0.5
#define DARKEST_LAG_US 0.35

/* A fall of less than this is a converter's own noise. */
#define MIN_HEIGHT_COUNTS 12.0f

/* In expected heights: the fall that is worth measuring, the most of it that is not picture
 * spilling on to the front porch, and the heights that a step in gain can give. */
#define MIN_FALL 0.25f
#define MAX_FALL 1.3f
#define MIN_HEIGHT 0.4f
#define MAX_HEIGHT 2.5f

/* In falls: how far copy protection is let lift the back porch, and the rise that ends a sync. */
#define MAX_PORCH_LIFT 0.3f
#define MIN_RISE 0.3f

/* In expected heights: what an echo can leave of the smaller step, and of the rise. */
#define ECHOED_STEP 0.7f
#define ECHOED_RISE 0.5f

/* A dropout must not pass for an echo. */
#define MAX_UNEVENNESS 0.5f

/* The mean unevenness at which an echo is taken to have gone. */
#define ECHO_GOES 0.05f
#define ECHO_MEMORY_LINES 256

void sdtv_separator_init(SdtvSeparator *separator, double rate_hz)
{
    *separator = (SdtvSeparator){.samples_per_us = rate_hz / 1e6, .polarity = 1};
    separator->filter = sdtv_resampler_new_gaussian(FILTER_SIGMA_US * separator->samples_per_us);
}

void sdtv_separator_clear(SdtvSeparator *separator)
{
    g_clear_pointer(&separator->filter, sdtv_resampler_free);
}

bool sdtv_separator_read(const SdtvSeparator *separator, int16_t *points, int count,
                         double position, double step_us)
{
    const double step = step_us * separator->samples_per_us;
    const int reach = sdtv_resampler_reach(separator->filter);
    if (!(position >= separator->begin + reach && position + count * step + reach < separator->end))
        return false;
    sdtv_resampler_probe(separator->filter, points, count, separator->samples, position, step,
                         separator->polarity);
    return true;
}

/* Profiles are read from whole quarters of a sample. What is measured then owes nothing to the last
 * bits of the prediction, and so to where tracking began. */
static double on_grid(double position)
{
    return floor(4 * position + 0.5) / 4;
}

static inline float mean(const int16_t *profile, int edge, Window window)
{
    int sum = 0;
    for (int i = window.first; i <= window.last; i++)
        sum += profile[edge + i];
    return (float)sum * (1 / (float)(window.last - window.first + 1));
}

/* Where the points pass `level`, falling if `sign` is 1 and rising if -1, nearest to `centre`. */
static bool find_crossing(const int16_t *points, int centre, int reach, float level, float sign,
                          double *place)
{
    for (int tried = 0; tried < 2 * reach; tried++) {
        const int i = tried % 2 ? centre - 1 - tried / 2 : centre + tried / 2;
        const float before = sign * ((float)points[i] - level);
        const float after = sign * ((float)points[i + 1] - level);
        if (before >= 0 && after < 0) {
            *place = (float)i + before / (before - after);
            return true;
        }
    }
    return false;
}

/* Close readings about where an edge seems to be. */
typedef struct {
    double position;
    bool was_read;
    int16_t points[SDTV_RESAMPLE_FEW];
} Edge;

/* Both of a pulse's edges are read before either is timed, so that the CPU can overlap them. */
static void read_edge(Edge *edge, const SdtvSeparator *separator, double position)
{
    edge->position = position;
    edge->was_read = sdtv_separator_read(
        separator, edge->points, SDTV_RESAMPLE_FEW,
        position - NEAR_CENTRE * (FINE_STEP_US * separator->samples_per_us), FINE_STEP_US);
}

static inline double time_edge(const Edge *edge, const SdtvSeparator *separator, float level,
                               float sign)
{
    const double step = FINE_STEP_US * separator->samples_per_us;
    const double first = edge->position - FINE_CENTRE * step;
    int16_t points[FINE_POINTS];
    double place = 0;
    if (edge->was_read &&
        find_crossing(edge->points, NEAR_CENTRE, NEAR_CENTRE, level, sign, &place))
        return edge->position + (place - NEAR_CENTRE) * step;
    if (sdtv_separator_read(separator, points, FINE_POINTS, first, FINE_STEP_US) &&
        find_crossing(points, FINE_CENTRE, FINE_CENTRE - 1, level, sign, &place))
        return first + place * step;
    return edge->position;
}

/* Reads a profile with a leading edge near its place, which it returns. */
static bool read_profile(const SdtvSeparator *separator, int16_t *profile, double *start,
                         float height, double *edge)
{
    for (int attempt = 0; attempt < CENTRING_TRIES; attempt++) {
        if (!sdtv_separator_read(separator, profile, PROFILE_POINTS, *start, PROFILE_STEP_US))
            return false;
        const float low = mean(profile, LEADING_EDGE, rough_tip),
                    fall = mean(profile, LEADING_EDGE, rough_porch) - low;
        const float level = low + (height > 0 ? MIN(fall, MAX_FALL * height) : fall) / 2;
        if (fall < MAX(MIN_FALL * height, MIN_HEIGHT_COUNTS) ||
            !find_crossing(profile, LEADING_EDGE, EDGE_REACH, level, 1, edge))
            return false;
        if (fabs(*edge - LEADING_EDGE) < CENTRED_POINTS)
            return true;
        *start =
            on_grid(*start + (*edge - LEADING_EDGE) * PROFILE_STEP_US * separator->samples_per_us);
    }
    return false;
}

static bool is_plausible(float found, float height)
{
    return found >= MAX(MIN_HEIGHT * height, MIN_HEIGHT_COUNTS) &&
           (height == 0 || found <= MAX_HEIGHT * height);
}

/* An echo lays the picture over the start of a sync, and the sync over its own end. */
static float unevenness(const int16_t *profile, int leading, const SdtvPulse *pulse)
{
    const float tip_slope = mean(profile, leading, tip_start) - mean(profile, leading, tip_end);
    const float slope = (tip_slope + pulse->front_porch - pulse->back_porch) / 2 / pulse->height;
    return CLAMP(slope, -MAX_UNEVENNESS, MAX_UNEVENNESS);
}

/* Both edges are timed at the middle of the whole pulse, which takes in the least noise. */
static bool measure_by_levels(const SdtvSeparator *separator, double position, float height,
                              SdtvPulse *pulse)
{
    int16_t profile[PROFILE_POINTS];
    const double step = PROFILE_STEP_US * separator->samples_per_us;
    double start = on_grid(position - LEADING_EDGE * step), leading = 0, trailing = 0;
    if (!read_profile(separator, profile, &start, height, &leading))
        return false;

    SdtvPulse found = {.tip = mean(profile, LEADING_EDGE, early_tip),
                       .front_porch = mean(profile, LEADING_EDGE, front_porch),
                       .back_porch = mean(profile, LEADING_EDGE, back_porch)};
    const float fall = found.front_porch - found.tip;
    /* Picture may spill on to the front porch, and copy protection lifts the back porch. */
    const float blanking = MIN(found.back_porch, found.front_porch + MAX_PORCH_LIFT * fall);
    const float middle = (found.tip + blanking) / 2;
    const bool is_line_sync =
        blanking - found.tip > MIN_RISE * fall &&
        mean(profile, LEADING_EDGE, middle_tip) < middle &&
        find_crossing(profile, TRAILING_EDGE, EDGE_REACH, middle, -1, &trailing);
    if (is_line_sync)
        found.tip = mean(profile, LEADING_EDGE, whole_tip);
    found.height = (is_line_sync ? blanking : found.front_porch) - found.tip;
    if (!is_plausible(found.height, height))
        return false;

    const float level = found.tip + found.height / 2;
    Edge edges[2];
    read_edge(&edges[0], separator, start + leading * step);
    if (is_line_sync)
        read_edge(&edges[1], separator, start + trailing * step);
    found.position = time_edge(&edges[0], separator, level, 1);
    if (is_line_sync) {
        found.width = (float)(time_edge(&edges[1], separator, level, -1) - found.position);
        found.unevenness = unevenness(profile, LEADING_EDGE, &found);
    } else if (separator->has_echo && found.back_porch < level + found.height / 4) {
        /* A broad pulse, which has settled by now. */
        found.tip = found.back_porch;
    }
    *pulse = found;
    return true;
}

/* The steepest fall and rise that are a line sync's width apart. */
static void find_edges(const int16_t *profile, int *leading, int *trailing)
{
    int steepest = G_MININT;
    for (int fall = LEADING_EDGE - EDGE_REACH + 1; fall < LEADING_EDGE + EDGE_REACH; fall++) {
        for (int slack = -1; slack <= 1; slack++) {
            const int rise = fall + TRAILING_EDGE - LEADING_EDGE + slack;
            const int down = profile[fall - 1] - profile[fall + 1];
            const int up = profile[rise + 1] - profile[rise - 1];
            if (down + up + 2 * MIN(down, up) > steepest) {
                steepest = down + up + 2 * MIN(down, up);
                *leading = fall;
                *trailing = rise;
            }
        }
    }
}

/* An echo moves the levels but leaves the steps, so each edge is timed at its own middle. */
static bool measure_by_edges(const SdtvSeparator *separator, double position, float height,
                             SdtvPulse *pulse)
{
    int16_t profile[PROFILE_POINTS];
    const double step = PROFILE_STEP_US * separator->samples_per_us;
    const double start = on_grid(position - LEADING_EDGE * step);
    if (!sdtv_separator_read(separator, profile, PROFILE_POINTS, start, PROFILE_STEP_US))
        return false;
    int leading = 0, trailing = 0;
    find_edges(profile, &leading, &trailing);
    const float first_tip = mean(profile, leading, just_after);
    SdtvPulse found = {.tip = mean(profile, trailing, just_before),
                       .front_porch = mean(profile, leading, just_before),
                       .back_porch = mean(profile, leading, back_porch)};
    const float fall = found.front_porch - first_tip;
    const float rise = mean(profile, trailing, just_after) - found.tip;
    /* The picture's echo can shrink the fall, and copy protection can swell the rise. */
    found.height = MIN(rise, MAX(fall, height));
    if (!is_plausible(MIN(fall, rise), ECHOED_STEP * height) || rise < ECHOED_RISE * height)
        return false;
    Edge edges[2];
    read_edge(&edges[0], separator, start + leading * step);
    read_edge(&edges[1], separator, start + trailing * step);
    found.position = time_edge(&edges[0], separator, first_tip + fall / 2, 1);
    found.width =
        (float)(time_edge(&edges[1], separator, found.tip + rise / 2, -1) - found.position);
    found.unevenness = unevenness(profile, leading, &found);
    *pulse = found;
    return true;
}

bool sdtv_separator_measure(const SdtvSeparator *separator, double position, float height,
                            SdtvPulse *pulse)
{
    if (separator->has_data)
        return sdtv_sync_data_measure(separator, position, height, pulse);
    return (separator->has_echo && measure_by_edges(separator, position, height, pulse)) ||
           measure_by_levels(separator, position, height, pulse);
}

void sdtv_separator_prefetch(const SdtvSeparator *separator, double position)
{
    const double step = PROFILE_STEP_US * separator->samples_per_us;
    const double first = position - (LEADING_EDGE + FILTER_REACH_POINTS) * step;
    sdtv_prefetch_run(separator->samples, 2 * (ptrdiff_t)first,
                      2 * (int)((PROFILE_POINTS + 2 * FILTER_REACH_POINTS) * step) +
                          SDTV_CACHE_LINE_BYTES / 2);
}

void sdtv_separator_learn(SdtvSeparator *separator, const SdtvPulse *pulse)
{
    separator->unevenness += (pulse->unevenness - separator->unevenness) / ECHO_MEMORY_LINES;
    separator->has_echo =
        fabsf(separator->unevenness) > (separator->has_echo ? ECHO_GOES : SDTV_ECHO_UNEVENNESS);
}

bool sdtv_separator_search(const SdtvSeparator *separator, double position, float height,
                           SdtvPulse *pulse)
{
    if (separator->has_data)
        return sdtv_sync_data_search(separator, position, height, pulse);
    int16_t points[SEARCH_POINTS];
    const double start =
        position - (SDTV_TYPICAL_LINE_US / 2 + SEARCH_MARGIN_US) * separator->samples_per_us;
    if (!sdtv_separator_read(separator, points, SEARCH_POINTS, start, SEARCH_STEP_US))
        return false;

    /* Sync is the darkest stretch of its length in a line. */
    int sum = 0, lowest = G_MAXINT, darkest = 0;
    for (int i = 0; i < SEARCH_POINTS; i++) {
        sum += points[i] - (i >= SEARCH_PULSE_POINTS ? points[i - SEARCH_PULSE_POINTS] : 0);
        if (i >= SEARCH_PULSE_POINTS - 1 && sum < lowest) {
            lowest = sum;
            darkest = i - (SEARCH_PULSE_POINTS - 1);
        }
    }
    const double edge =
        start + (darkest * SEARCH_STEP_US - DARKEST_LAG_US) * separator->samples_per_us;
    return separator->has_echo
               ? measure_by_edges(separator, edge, height, pulse)
               : measure_by_levels(separator, edge, height, pulse) && pulse->width > 0;
}
