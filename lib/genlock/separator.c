/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/separator.h"

#include <math.h>
#include <stdlib.h>

/* Takes out chroma and a disc's pilot, and leaves an edge steep enough to time. */
#define FILTER_SIGMA_US 0.13

/* A profile is the signal from the front porch to the back porch, and these are places in it. */
#define PROFILE_STEP_US (4.7 / 26)
#define PROFILE_POINTS 64
#define LEADING_EDGE 9
#define TRAILING_EDGE 35
#define EDGE_REACH 6

#define FINE_POINTS 16
#define FINE_STEP_US 0.04

#define SEARCH_POINTS 176
#define SEARCH_STEP_US 0.4
#define SEARCH_PULSE_POINTS 11

#define PROBE_POINTS 32

#define MIN_HEIGHT_COUNTS 12.0f

/* The mean unevenness at which an echo is taken to have come, and to have gone. */
#define ECHO_COMES 0.15f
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

static bool read_points(const SdtvSeparator *separator, int16_t *points, int count, double position,
                        double step_us)
{
    const double step = step_us * separator->samples_per_us;
    const int reach = sdtv_resampler_reach(separator->filter);
    if (!(position >= separator->begin + reach && position + count * step + reach < separator->end))
        return false;
    sdtv_resampler_run(separator->filter, points, count, separator->samples, position, step,
                       (SdtvResampleLevels){.gain = (float)separator->polarity});
    return true;
}

static inline float mean(const int16_t *points, int first, int last)
{
    int sum = 0;
    for (int i = first; i <= last; i++)
        sum += points[i];
    return (float)sum / (float)(last - first + 1);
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

static double refine_edge(const SdtvSeparator *separator, double position, float level, float sign)
{
    int16_t points[FINE_POINTS];
    const int centre = FINE_POINTS / 2;
    const double step = FINE_STEP_US * separator->samples_per_us, start = position - centre * step;
    double place = 0;
    if (read_points(separator, points, FINE_POINTS, start, FINE_STEP_US) &&
        find_crossing(points, centre, centre - 1, level, sign, &place))
        return start + place * step;
    return position;
}

/* Reads a profile with a leading edge near its place, which it returns. */
static bool read_profile(const SdtvSeparator *separator, int16_t *profile, double *start,
                         float height, double *edge)
{
    for (int attempt = 0; attempt < 3; attempt++) {
        if (!read_points(separator, profile, PROFILE_POINTS, *start, PROFILE_STEP_US))
            return false;
        const float low = mean(profile, 14, 18), fall = mean(profile, 2, 5) - low;
        const float level = low + (height > 0 ? MIN(fall, 1.3f * height) : fall) / 2;
        if (fall < MAX(0.25f * height, MIN_HEIGHT_COUNTS) ||
            !find_crossing(profile, LEADING_EDGE, EDGE_REACH, level, 1, edge))
            return false;
        if (fabs(*edge - LEADING_EDGE) < 1.2)
            return true;
        *start += (*edge - LEADING_EDGE) * PROFILE_STEP_US * separator->samples_per_us;
    }
    return false;
}

static bool is_plausible(float found, float height)
{
    return found >= MAX(0.4f * height, MIN_HEIGHT_COUNTS) &&
           (height == 0 || found <= 2.5f * height);
}

/* An echo lays the picture over the start of a sync, and the sync over its own end. */
static float unevenness(const int16_t *profile, int leading, const SdtvPulse *pulse)
{
    const float tip_slope =
        mean(profile, leading + 3, leading + 6) - mean(profile, leading + 20, leading + 23);
    const float slope = (tip_slope + pulse->front_porch - pulse->back_porch) / 2 / pulse->height;
    return CLAMP(slope, -0.5f, 0.5f);
}

/* Both edges are timed at the middle of the whole pulse, which takes in the least noise. */
static bool measure_by_levels(const SdtvSeparator *separator, double position, float height,
                              SdtvPulse *pulse)
{
    int16_t profile[PROFILE_POINTS];
    const double step = PROFILE_STEP_US * separator->samples_per_us;
    double start = position - LEADING_EDGE * step, leading = 0, trailing = 0;
    if (!read_profile(separator, profile, &start, height, &leading))
        return false;

    /* The back porch's window spans the burst, whose cycles the filter has taken out. */
    SdtvPulse found = {.tip = mean(profile, 13, 18),
                       .front_porch = mean(profile, 3, 6),
                       .back_porch = mean(profile, 43, 57)};
    const float fall = found.front_porch - found.tip;
    /* Picture may spill on to the front porch, and copy protection lifts the back porch. */
    const float blanking = MIN(found.back_porch, found.front_porch + 0.3f * fall);
    const float middle = (found.tip + blanking) / 2;
    const bool is_line_sync =
        blanking - found.tip > 0.3f * fall && mean(profile, 23, 29) < middle &&
        find_crossing(profile, TRAILING_EDGE, EDGE_REACH, middle, -1, &trailing);
    if (is_line_sync)
        found.tip = mean(profile, 13, 30);
    found.height = (is_line_sync ? blanking : found.front_porch) - found.tip;
    if (!is_plausible(found.height, height))
        return false;

    const float level = found.tip + found.height / 2;
    found.position = refine_edge(separator, start + leading * step, level, 1);
    if (is_line_sync) {
        found.width =
            (float)(refine_edge(separator, start + trailing * step, level, -1) - found.position);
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
    const double start = position - LEADING_EDGE * step;
    if (!read_points(separator, profile, PROFILE_POINTS, start, PROFILE_STEP_US))
        return false;
    int leading = 0, trailing = 0;
    find_edges(profile, &leading, &trailing);
    const float early_tip = mean(profile, leading + 2, leading + 4);
    SdtvPulse found = {.tip = mean(profile, trailing - 4, trailing - 2),
                       .front_porch = mean(profile, leading - 4, leading - 2),
                       .back_porch = mean(profile, leading + 34, leading + 48)};
    const float fall = found.front_porch - early_tip;
    const float rise = mean(profile, trailing + 2, trailing + 4) - found.tip;
    /* The picture's echo can shrink the fall, and copy protection can swell the rise. */
    found.height = MIN(rise, MAX(fall, height));
    if (!is_plausible(MIN(fall, rise), 0.7f * height) || rise < 0.5f * height)
        return false;
    found.position = refine_edge(separator, start + leading * step, early_tip + fall / 2, 1);
    found.width =
        (float)(refine_edge(separator, start + trailing * step, found.tip + rise / 2, -1) -
                found.position);
    found.unevenness = unevenness(profile, leading, &found);
    *pulse = found;
    return true;
}

bool sdtv_separator_measure(const SdtvSeparator *separator, double position, float height,
                            SdtvPulse *pulse)
{
    return (separator->has_echo && measure_by_edges(separator, position, height, pulse)) ||
           measure_by_levels(separator, position, height, pulse);
}

void sdtv_separator_learn(SdtvSeparator *separator, const SdtvPulse *pulse)
{
    separator->unevenness += (pulse->unevenness - separator->unevenness) / ECHO_MEMORY_LINES;
    separator->has_echo =
        fabsf(separator->unevenness) > (separator->has_echo ? ECHO_GOES : ECHO_COMES);
}

bool sdtv_separator_search(const SdtvSeparator *separator, double position, float height,
                           SdtvPulse *pulse)
{
    int16_t points[SEARCH_POINTS];
    const double start = position - (SDTV_TYPICAL_LINE_US / 2 + 0.5) * separator->samples_per_us;
    if (!read_points(separator, points, SEARCH_POINTS, start, SEARCH_STEP_US))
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
    const double edge = start + (darkest * SEARCH_STEP_US - 0.35) * separator->samples_per_us;
    if (!separator->has_echo)
        return measure_by_levels(separator, edge, height, pulse) && pulse->width > 0;

    /* An echo pulls the darkest stretch to one side. */
    pulse->height = 0;
    for (int side = -1; side <= 1; side++) {
        SdtvPulse found;
        if (measure_by_edges(separator, edge + side * 1.6 * separator->samples_per_us, height,
                             &found) &&
            found.height > pulse->height)
            *pulse = found;
    }
    return pulse->height > 0;
}

static int compare_doubles(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static double median(double *values, int count)
{
    qsort(values, (size_t)count, sizeof *values, compare_doubles);
    return values[count / 2];
}

static bool read_train(SdtvSeparator *separator, double position, SdtvAcquisition *acquisition)
{
    enum {
        TRIES = SDTV_ACQUIRE_LINES - 2,
        NEEDED = 9
    };
    const double line = SDTV_TYPICAL_LINE_US * separator->samples_per_us;
    double spacings[TRIES], heights[TRIES], tips[TRIES], starts[TRIES], slopes[TRIES];
    double previous = -INFINITY;
    const float porch_limit = separator->has_echo ? 2 : 0.75f;
    int count = 0;
    position += line / 2;
    for (int tried = 0; tried < TRIES && count + TRIES - tried >= NEEDED;
         tried++, position += line) {
        SdtvPulse pulse;
        if (!sdtv_separator_search(separator, position, 0, &pulse))
            continue;
        if (fabs(pulse.position - previous - line) < SDTV_LINE_TOLERANCE * line &&
            fabsf(pulse.front_porch - pulse.back_porch) < porch_limit * pulse.height) {
            starts[count] = previous;
            spacings[count] = pulse.position - previous;
            heights[count] = pulse.height;
            slopes[count] = pulse.unevenness;
            tips[count++] = pulse.tip;
        }
        position = previous = pulse.position;
    }
    if (count < NEEDED)
        return false;

    const double typical = median(spacings, count);
    const float height = (float)median(heights, count), tip = (float)median(tips, count);
    double sum = 0;
    int agreeing = 0, twins = 0;
    for (int i = 0; i < count; i++) {
        /* At twice the true rate, a whole blanking interval looks like every other line's sync. */
        SdtvPulse twin;
        twins += sdtv_separator_measure(separator, starts[i] + typical / 2, height, &twin) &&
                 twin.width > 0 && twin.tip < tip + 0.25f * height;
        if (fabs(spacings[i] - typical) < 0.5 * separator->samples_per_us) {
            sum += spacings[i];
            agreeing++;
        }
    }
    *acquisition = (SdtvAcquisition){starts[0], sum / MAX(agreeing, 1), tip, height};
    separator->unevenness = (float)median(slopes, count);
    return agreeing >= NEEDED && 2 * twins < count;
}

bool sdtv_separator_find_train(SdtvSeparator *separator, bool by_edges, int polarity,
                               double position, SdtvAcquisition *acquisition)
{
    SdtvSeparator trial = *separator;
    SdtvAcquisition found;
    trial.has_echo = by_edges;
    trial.polarity = polarity;
    if (!read_train(&trial, position, &found) || (by_edges && fabsf(trial.unevenness) < ECHO_COMES))
        return false;
    *separator = trial;
    *acquisition = found;
    return true;
}

bool sdtv_separator_acquire(SdtvSeparator *separator, double position, bool either_polarity,
                            SdtvAcquisition *acquisition)
{
    /* A picture passes more easily for edges than for levels, so levels settle the polarity if they
     * can. Edges still get their turn, since an echo can make levels find the wrong place. */
    const int other = -separator->polarity;
    bool found = sdtv_separator_find_train(separator, false, -other, position, acquisition);
    if (!found && either_polarity)
        found = sdtv_separator_find_train(separator, false, other, position, acquisition);
    found |= sdtv_separator_find_train(separator, true, separator->polarity, position, acquisition);
    if (!found && either_polarity)
        found = sdtv_separator_find_train(separator, true, other, position, acquisition);
    return found;
}

SdtvLineBody sdtv_separator_probe(const SdtvSeparator *separator, double position, float tip,
                                  float height)
{
    /* In each half line these points lie within a broad pulse, and clear of any other. */
    enum {
        FIRST = 3,
        COUNT = 8
    };
    const double step_us = SDTV_TYPICAL_LINE_US / PROBE_POINTS;
    int16_t points[PROBE_POINTS];
    SdtvLineBody body = {0};
    if (!read_points(separator, points, PROBE_POINTS,
                     position + step_us * separator->samples_per_us, step_us))
        return body;
    const int low = (int)(tip + 0.2f * height), high = low + 1 + (int)(0.6f * height);
    for (int half = 0; half < 2; half++) {
        int sum = 0;
        for (int i = 0; i < COUNT; i++)
            sum += CLAMP(points[half * PROBE_POINTS / 2 + FIRST + i], low, high) - low;
        body.lowness[half] = 1 - (float)sum / (float)(COUNT * (high - low));
    }
    int16_t peak = INT16_MIN;
    for (int i = 0; i < PROBE_POINTS; i++)
        peak = MAX(peak, points[i]);
    body.peak = ((float)peak - tip) / height - 1;
    return body;
}
