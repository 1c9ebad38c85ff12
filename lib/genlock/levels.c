/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/levels.h"

#include <math.h>

/* Fewer readings than this in a field say nothing. */
#define MIN_LINES 24

/* A level has moved if it is this many times its noise from where it was, and a share of the sync
 * height besides: a field's mean height, one line's height, and a back porch over the front one. */
#define NOISES 4
#define MOVED_HEIGHT 0.015f
#define STEPPED_HEIGHT 0.04f
#define LIFTED_PORCH 0.06f

/* A step in gain is believed when so many lines agree on its size to within this share. It is
 * measured from a running height, which starts as the mean of as many. */
#define GAIN_STEP_LINES 3
#define STEP_AGREEMENT 0.25f
#define RUNNING_MEMORY_LINES 16

/* A dropout on the porch shows as a wrong height. */
#define DROPOUT_NOISES 5
#define DROPOUT_HEIGHT 0.06f

/* A change of blanking that is no hum or tilt, and is not smoothed over. */
#define JUMP_NOISES 8
#define JUMP_HEIGHT 0.2f

/* The clamp is smoothed until its noise is this share of the sync height: a quarter of a code. */
#define ENOUGH_HEIGHTS 0.0025
#define LEAST_NOISE_COUNTS 1e-3

/* Beyond the measurements a slope must not run on for long. */
#define RUN_ON_ROWS 2

/* With noise on it, a tip is clipped this many heights before its mean reaches the limit. */
#define CLIP_MARGIN 0.03f

/* Ink lies between these, in sync heights from a porch that is white. It must be on this many
 * lines, and no more than that may rise this far above the porch. */
#define DARKEST_INK (-0.85f)
#define LIGHTEST_INK (-0.3f)
#define MIN_INK_LINES 4
#define ABOVE_PAPER 0.15f

typedef struct {
    int count;
    int row[SDTV_SERIES_MAX];
    float porch[SDTV_SERIES_MAX], height[SDTV_SERIES_MAX];
    bool is_clipped[SDTV_SERIES_MAX];
} Readings;

void sdtv_levels_reset(SdtvLevels *levels, float blanking, float height, int polarity)
{
    levels->polarity = polarity;
    levels->held_blanking = blanking;
    levels->held_height = height;
    levels->heights.count = 0;
    levels->blanking_known = false;
    levels->porch_is_white = false;
}

static bool tip_is_clipped(const SdtvSurvey *survey, const SdtvPulse *pulse, int polarity)
{
    return survey->tips != SDTV_TIPS_AT_END &&
           sdtv_converter_is_at_limit(&survey->converter,
                                      (int)(pulse->tip - CLIP_MARGIN * pulse->height) * polarity);
}

/* The lines with a line sync, and a back porch that copy protection has not lifted. */
static void take_readings(Readings *readings, const SdtvLineLock *lines, const SdtvFieldCut *cut,
                          const SdtvSurvey *survey)
{
    const SdtvPulse *pulses[SDTV_SERIES_MAX];
    float lifts[SDTV_SERIES_MAX] = {0};
    int count = 0;
    for (int row = 0; row < cut->raster->field_rows + 2; row++) {
        const SdtvLine *line = sdtv_line_lock_line(lines, cut->first_line + row);
        if (line->found && line->pulse.width > 0 && line->polarity == lines->separator.polarity) {
            pulses[count] = &line->pulse;
            lifts[count] = line->pulse.back_porch - line->pulse.front_porch;
            readings->row[count++] = row;
        }
    }
    const float most =
        MAX(sdtv_robust_mean(lifts, count), 0) + NOISES * sdtv_robust_noise(lifts, count);
    readings->count = 0;
    for (int i = 0; i < count; i++) {
        if (lifts[i] < most + LIFTED_PORCH * pulses[i]->height) {
            readings->row[readings->count] = readings->row[i];
            readings->porch[readings->count] = pulses[i]->back_porch;
            readings->is_clipped[readings->count] =
                tip_is_clipped(survey, pulses[i], lines->separator.polarity);
            /* An echo of the sync lowers the porch, but not the step. */
            readings->height[readings->count++] =
                MAX(pulses[i]->back_porch - pulses[i]->tip, pulses[i]->height);
        }
    }
}

static void keep_unclipped(Readings *kept, const Readings *readings)
{
    kept->count = 0;
    for (int i = 0; i < readings->count; i++) {
        kept->row[kept->count] = readings->row[i];
        kept->height[kept->count] = readings->height[i];
        kept->count += !readings->is_clipped[i];
    }
}

static bool steps_at(const Readings *readings, int first, float from, float limit)
{
    if (first + GAIN_STEP_LINES > readings->count)
        return false;
    const float step = readings->height[first] - from;
    for (int i = first; i < first + GAIN_STEP_LINES; i++)
        if (fabsf(readings->height[i] - from) < limit ||
            fabsf(readings->height[i] - from - step) > limit + STEP_AGREEMENT * fabsf(step))
            return false;
    return true;
}

/* A steady height is averaged over many fields; one that has clearly moved is taken at once. */
static void remember_height(SdtvLevels *levels, const float *heights, int count, float noise)
{
    const float height = MAX(sdtv_robust_mean(heights, count), 1);
    if (fabsf(height - levels->held_height) >
        MOVED_HEIGHT * height + NOISES * noise / sqrtf((float)count))
        levels->heights.count = 0;
    levels->held_height = (float)sdtv_recent_add(&levels->heights, height, count);
}

/* The gain is constant between steps, which are marked as breaks. */
static void follow_gain(SdtvLevels *levels, const Readings *readings, float noise,
                        SdtvSeries *clamp)
{
    int first = 0, row = 0;
    while (first < readings->count - MIN_LINES / 2 && readings->row[first] < SDTV_FIRST_GAIN_ROW)
        first++;
    while (first < readings->count) {
        float running = sdtv_robust_mean(readings->height + first,
                                         MIN(readings->count - first, GAIN_STEP_LINES));
        int end = first + 1;
        for (; end < readings->count; end++) {
            const float limit = STEPPED_HEIGHT * running + NOISES * noise;
            const float change = readings->height[end] - running;
            if (fabsf(change) < limit)
                running += change / RUNNING_MEMORY_LINES;
            else if (!levels->hold_gain && steps_at(readings, end, running, limit))
                break;
        }
        remember_height(levels, readings->height + first, end - first, noise);
        for (; row < (end < readings->count ? readings->row[end] : clamp->count); row++)
            levels->height[row] = levels->held_height;
        if (row < clamp->count)
            clamp->is_break[row] = true;
        first = end;
    }
}

static void follow_blanking(SdtvLevels *levels, const Readings *readings, float height_noise,
                            SdtvSeries *clamp)
{
    const float noise = sdtv_robust_noise(readings->porch, readings->count);
    const float typical_height = sdtv_robust_mean(readings->height, readings->count);
    float last = readings->porch[0];
    for (int i = 0, row = 0; row < clamp->count; row++) {
        if (i < readings->count && readings->row[i] == row) {
            const float error = MIN(fabsf(readings->height[i] - levels->height[row]),
                                    fabsf(readings->height[i] - typical_height));
            if (error < DROPOUT_NOISES * height_noise + DROPOUT_HEIGHT * typical_height ||
                readings->is_clipped[i]) {
                clamp->is_break[row] |= fabsf(readings->porch[i] - last) >
                                        JUMP_NOISES * noise + JUMP_HEIGHT * typical_height;
                clamp->weight[row] = 1;
                last = readings->porch[i];
            }
            i++;
        }
        clamp->value[row] = last;
    }
    sdtv_series_smooth(clamp,
                       sdtv_series_stiffness(clamp, MIN(noise, height_noise) + LEAST_NOISE_COUNTS,
                                             ENOUGH_HEIGHTS * typical_height));
    const int first_row = MAX(readings->row[0] - RUN_ON_ROWS, 0);
    const int last_row = MIN(readings->row[readings->count - 1] + RUN_ON_ROWS, clamp->count - 1);
    for (int row = 0; row < clamp->count; row++)
        levels->blanking[row] = (float)clamp->value[CLAMP(row, first_row, last_row)];
    for (int row = 0; row + 1 < clamp->count; row++)
        if (!clamp->is_break[row + 1])
            levels->tilt[row] = levels->blanking[row + 1] - levels->blanking[row];
    levels->held_blanking = levels->blanking[readings->row[readings->count / 2]];
    levels->blanking_known = true;
}

void sdtv_levels_measure(SdtvLevels *levels, const SdtvLineLock *lines, const SdtvFieldCut *cut,
                         const SdtvSurvey *survey)
{
    Readings readings;
    take_readings(&readings, lines, cut, survey);
    const bool measurable = readings.count >= MIN_LINES;
    if (measurable && levels->polarity != lines->separator.polarity)
        sdtv_levels_reset(levels, readings.porch[0], lines->height, lines->separator.polarity);

    SdtvSeries clamp = {.count = cut->raster->field_rows + 2};
    for (int row = 0; row < clamp.count; row++) {
        levels->blanking[row] = levels->held_blanking;
        levels->tilt[row] = 0;
        levels->height[row] = levels->held_height;
    }
    if (!measurable)
        return;
    const float noise = sdtv_robust_noise(readings.height, readings.count);
    /* Clipped syncs set the gain only if there have been no others. */
    Readings unclipped;
    keep_unclipped(&unclipped, &readings);
    if (levels->heights.count == 0 || (!levels->hold_gain && unclipped.count >= MIN_LINES))
        follow_gain(levels, unclipped.count >= MIN_LINES ? &unclipped : &readings, noise, &clamp);
    if (levels->clamp || !levels->blanking_known)
        follow_blanking(levels, &readings, noise, &clamp);
}

void sdtv_levels_check_porch(SdtvLevels *levels, const SdtvLineLock *lines, const SdtvFieldCut *cut,
                             bool has_colour, float sync_fraction)
{
    if (has_colour || !(cut->flags & SDTV_FIELD_PROGRESSIVE)) {
        levels->porch_is_white = false;
        return;
    }
    int n_ink = 0, n_above = 0;
    for (int row = SDTV_FIRST_GAIN_ROW; row < MIN(cut->n_lines, cut->raster->field_rows); row++) {
        if (!sdtv_line_lock_line(lines, cut->first_line + row)->found)
            continue;
        const SdtvLineBody *body = sdtv_line_lock_body(lines, cut->first_line + row);
        n_ink += body->floor > DARKEST_INK && body->floor < LIGHTEST_INK;
        n_above += body->peak > ABOVE_PAPER;
    }
    /* A blank page keeps what the last one showed. */
    levels->porch_is_white =
        n_above < MIN_INK_LINES && (levels->porch_is_white || n_ink >= MIN_INK_LINES);
    for (int row = 0; levels->porch_is_white && row < cut->raster->field_rows; row++) {
        const float white = levels->height[row] / (1 + sync_fraction);
        levels->blanking[row] -= white;
        levels->height[row] -= white;
    }
}
