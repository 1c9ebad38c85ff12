/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/sync_data.h"

#include <math.h>
#include <stdlib.h>

/* The separator's filter would blur the edge into the data, so this reads the samples as they are.
 * Places are in microseconds from the leading edge. */
typedef struct {
    double first_us, last_us;
} Window;

static const Window front_porch = {-1.1, -0.4}, bare_tip = {0.2, 0.36}, data = {0.7, 4.2};
static const Window back_porch = {5.3, 8.6};

#define SYNC_US 4.7
#define REACH_US 1.0

/* In heights: how far the front porch may be from flat and from the back one, and how far the data
 * lifts the mean of a tip at the least. */
#define MAX_ROUGHNESS 0.2f
#define MAX_PORCH_MISMATCH 0.25f
#define MIN_DATA_LIFT 0.25f

/* Of the height that is expected. */
#define MAX_HEIGHT_CHANGE 0.4f

/* A search takes only dips that reach this near to the line's lowest sample, in shares of its whole
 * swing. */
#define DEEP_SHARE 0.15f

/* The data of the sync before gives no more dips than this. Snow gives many. */
#define MAX_DIPS 14

typedef struct {
    float mean, roughness;
} Level;

static Level level_in(const SdtvSeparator *separator, double edge, Window window)
{
    const double first = ceil(edge + window.first_us * separator->samples_per_us);
    const int count = MAX((int)(edge + window.last_us * separator->samples_per_us - first) + 1, 1);
    const int16_t *samples = separator->samples + (size_t)first;
    int sum = 0, deviations = 0;
    for (int i = 0; i < count; i++)
        sum += samples[i];
    for (int i = 0, mean = sum / count; i < count; i++)
        deviations += abs(samples[i] - mean);
    const Level level = {(float)(sum * separator->polarity) / (float)count,
                         (float)deviations / (float)count};
    return level;
}

static bool can_read(const SdtvSeparator *separator, double first, double last)
{
    return first + (front_porch.first_us - REACH_US) * separator->samples_per_us >=
               separator->begin + 1 &&
           last + (back_porch.last_us + REACH_US) * separator->samples_per_us < separator->end - 1;
}

/* The first fall through `level` from `first` on, or a negative place. */
static double find_fall(const SdtvSeparator *separator, double first, int count, float level)
{
    const int16_t *samples = separator->samples + (size_t)first;
    const int least = (int)ceilf(level), polarity = separator->polarity;
    for (int i = 0; i < count; i++) {
        const int before = samples[i] * polarity, after = samples[i + 1] * polarity;
        if (after < least && before >= least)
            return floor(first) + i + ((float)before - level) / (float)(before - after);
    }
    return -1;
}

/* The sync whose edge is within a sample or two of `edge`. */
static bool measure_at(const SdtvSeparator *separator, double edge, float height, SdtvPulse *pulse)
{
    const Level front = level_in(separator, edge, front_porch);
    const float tip = level_in(separator, edge, bare_tip).mean, fall = front.mean - tip;
    if (!(front.roughness < MAX_ROUGHNESS * fall) ||
        (height > 0 && fabsf(fall - height) > MAX_HEIGHT_CHANGE * height))
        return false;
    const float back = level_in(separator, edge, back_porch).mean;
    const double reach = bare_tip.last_us * separator->samples_per_us;
    const double position = find_fall(separator, edge - reach, (int)(2 * reach), tip + fall / 2);
    if (position < 0 || level_in(separator, edge, data).mean < tip + MIN_DATA_LIFT * fall)
        return false;
    const bool is_line_sync = fabsf(back - front.mean) < MAX_PORCH_MISMATCH * fall;
    *pulse = (SdtvPulse){.position = position,
                         .width = is_line_sync ? (float)(SYNC_US * separator->samples_per_us) : 0,
                         .tip = tip,
                         .front_porch = front.mean,
                         .back_porch = back,
                         .height = fall};
    return true;
}

bool sdtv_sync_data_measure(const SdtvSeparator *separator, double position, float height,
                            SdtvPulse *pulse)
{
    if (!can_read(separator, position, position))
        return false;
    const double reach = REACH_US / 2 * separator->samples_per_us;
    const float porch = level_in(separator, position, front_porch).mean;
    const double edge =
        find_fall(separator, position - reach, (int)(2 * reach), porch - height / 2);
    return edge >= 0 && measure_at(separator, edge, height, pulse);
}

bool sdtv_sync_data_search(const SdtvSeparator *separator, double position, float height,
                           SdtvPulse *pulse)
{
    const int count = (int)((SDTV_TYPICAL_LINE_US + REACH_US) * separator->samples_per_us);
    const double first = floor(position - count / 2.0);
    if (!can_read(separator, first, first + count))
        return false;
    const int16_t *samples = separator->samples + (size_t)first;
    int16_t lowest = INT16_MAX, highest = INT16_MIN;
    for (int i = 0; i < count; i++) {
        lowest = MIN(lowest, samples[i]);
        highest = MAX(highest, samples[i]);
    }
    const float deep = (float)(separator->polarity > 0 ? lowest : -highest) +
                       DEEP_SHARE * (float)(highest - lowest);
    int dips = 0;
    for (int i = 0; i < count && dips++ < MAX_DIPS; i++) {
        const double edge = find_fall(separator, first + i, count - i, deep);
        if (edge < 0)
            break;
        SdtvPulse rough;
        if (measure_at(separator, edge, height, &rough) && rough.width > 0 &&
            measure_at(separator, rough.position, height, pulse) && pulse->width > 0)
            return true;
        i = (int)(edge - first);
    }
    return false;
}
