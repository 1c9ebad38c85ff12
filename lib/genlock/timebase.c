/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/timebase.h"

#include <math.h>

/* No measurement is believed better than this, and smoothing stops at this: a seventh of a degree
 * of subcarrier. */
#define LEAST_NOISE_S 0.1e-9
#define ENOUGH_S 0.08e-9

/* Fewer give no mean. */
#define MIN_SPACINGS 9

/* A sync whose width is further than this from the others' has a damaged edge. Its leading edge
 * then counts for little. */
#define WIDTH_NOISES 4
#define WIDTH_SLACK_US 0.04
#define ONE_EDGE_WEIGHT 0.1f

/* The mean spacing between breaks, or `fallback` if there is little else than breaks. */
static double mean_period(const double *start, const bool *is_break, int count, double fallback)
{
    double sum = 0;
    int spacings = 0;
    for (int i = 1; i < count; i++) {
        if (!is_break[i]) {
            sum += start[i] - start[i - 1];
            spacings++;
        }
    }
    return spacings >= MIN_SPACINGS ? sum / spacings : fallback;
}

/* `series` holds the starts. They are smoothed about a straight line, for the sake of precision. */
static void settle(SdtvTimebase *timebase, SdtvSeries *series, double noise_s)
{
    const int count = timebase->count;
    const double origin = series->value[0];
    const double slope = mean_period(series->value, series->is_break, count, timebase->period);
    for (int i = 0; i < count; i++)
        series->value[i] -= origin + i * slope;
    sdtv_series_smooth(series, timebase->fixed_stiffness > 0
                                   ? timebase->fixed_stiffness
                                   : sdtv_series_stiffness(series, noise_s * timebase->rate_hz,
                                                           ENOUGH_S * timebase->rate_hz));
    for (int i = 0; i < count; i++)
        timebase->start[i] = series->value[i] + origin + i * slope;

    timebase->period = mean_period(timebase->start, timebase->is_break, count, slope);
    for (int i = 0; i < count; i++) {
        /* A line that ends in a step keeps its pace up to it. */
        const double length = i + 1 < count && !timebase->is_break[i + 1]
                                  ? timebase->start[i + 1] - timebase->start[i]
                              : i > 0 && !timebase->is_break[i] ? timebase->length[i - 1]
                                                                : timebase->period;
        timebase->length[i] =
            CLAMP(length, (1 - SDTV_LINE_TOLERANCE) * slope, (1 + SDTV_LINE_TOLERANCE) * slope);
    }
}

void sdtv_timebase_measure(SdtvTimebase *timebase, const SdtvLineLock *lines,
                           const SdtvFieldCut *cut)
{
    const int count = timebase->count = cut->raster->field_rows + 2;
    timebase->period = SDTV_TYPICAL_LINE_US * lines->separator.samples_per_us;

    /* A line's two edges move together but have noise of their own, so the scatter of the widths
     * is the noise, whatever the timing does. */
    float widths[SDTV_SERIES_MAX] = {0};
    int n_widths = 0;
    for (int i = 0; i < count; i++) {
        const SdtvLine *line = sdtv_line_lock_line(lines, cut->first_line + i);
        if (line->found && line->pulse.width > 0)
            widths[n_widths++] = line->pulse.width;
    }
    const float width = sdtv_robust_mean(widths, n_widths);
    timebase->sync_width = width;
    const double width_noise = sdtv_robust_noise(widths, n_widths);
    const double width_limit =
        WIDTH_NOISES * width_noise + WIDTH_SLACK_US * lines->separator.samples_per_us;
    timebase->noise_s = MAX(width_noise / 2 / timebase->rate_hz, LEAST_NOISE_S);

    const double standard_width = cut->raster->sync_us * lines->separator.samples_per_us;
    SdtvSeries series = {.count = count};
    for (int i = 0; i < count; i++) {
        const SdtvLine *line = sdtv_line_lock_line(lines, cut->first_line + i);
        const double excess = line->pulse.width - width;
        const bool both_edges = line->found && line->pulse.width > 0 && fabs(excess) < width_limit;
        series.value[i] = line->pulse.position + (both_edges ? excess / 2 : 0);
        series.weight[i] = both_edges ? 1 : line->found ? ONE_EDGE_WEIGHT : 0;
        /* An echo lays the picture over the leading edge, and seldom reaches the other. */
        if (lines->separator.has_echo && line->found && line->pulse.width > 0) {
            series.value[i] = line->pulse.position + line->pulse.width - standard_width;
            series.weight[i] = 1;
        }
        series.is_break[i] = timebase->is_break[i] = line->is_step;
        timebase->has_sync[i] = line->found;
    }
    settle(timebase, &series, timebase->noise_s);
    /* Two edges tell the time at the pulse's middle, and a stretched line reaches that later. */
    for (int i = 0; i < count; i++)
        timebase->start[i] -= (timebase->length[i] / timebase->period - 1) * width / 2;
}

void sdtv_timebase_refine(SdtvTimebase *timebase, const SdtvSeries *lateness_s, double noise_s)
{
    SdtvSeries series = *lateness_s;
    for (int i = 0; i < timebase->count; i++)
        series.value[i] = timebase->start[i] - lateness_s->value[i] * timebase->rate_hz;
    settle(timebase, &series, MAX(noise_s, LEAST_NOISE_S));
}

double sdtv_timebase_describe(const SdtvTimebase *timebase, SdtvFieldInfo *info)
{
    const int rows = timebase->count - 2;
    const double spacing = (timebase->start[rows] - timebase->start[0]) / rows;
    double sum = 0, sum_of_squares = 0;
    for (int row = 0; row < rows; row++)
        sum += timebase->start[row] - timebase->start[0] - row * spacing;
    for (int row = 0; row < rows; row++) {
        const double late = timebase->start[row] - timebase->start[0] - row * spacing - sum / rows;
        const double late_ns = late * (1e9 / timebase->rate_hz);
        info->lines[row].timing_error_ns = (float)late_ns;
        info->lines[row].flags = timebase->has_sync[row] ? SDTV_LINE_SYNC : 0;
        sum_of_squares += late_ns * late_ns;
    }
    return sqrt(sum_of_squares / rows);
}
