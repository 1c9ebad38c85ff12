/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a train of line syncs, with nothing known of its place or levels. */
#include "genlock/separator.h"

#include <math.h>
#include <stdlib.h>

/* A train is this many pairs of syncs whose spacings agree, and whose porches do to within so many
 * heights, which the edges of a picture seldom do. */
#define TRAIN_PAIRS 9
#define TRAIN_SLACK_US 0.5
#define PORCH_MISMATCH 0.75f
#define ECHOED_PORCH_MISMATCH 2

/* A pulse at mid-line is a sync too if its tip is within this many heights. */
#define TWIN_TIP 0.25f

/* Sound in syncs is rare and slow to look for, so that is given up after a few lines.
 */
#define DATA_TRIES 3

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
        TRIES = SDTV_ACQUIRE_LINES - 2
    };
    const double line = SDTV_TYPICAL_LINE_US * separator->samples_per_us;
    double spacings[TRIES], heights[TRIES], tips[TRIES], starts[TRIES], slopes[TRIES];
    double previous = -INFINITY;
    const float porch_limit = separator->has_echo ? ECHOED_PORCH_MISMATCH : PORCH_MISMATCH;
    int count = 0;
    position += line / 2;
    for (int tried = 0; tried < TRIES && count + TRIES - tried >= TRAIN_PAIRS;
         tried++, position += line) {
        SdtvPulse pulse;
        if (!sdtv_separator_search(separator, position, 0, &pulse)) {
            if (separator->has_data && count == 0 && tried >= DATA_TRIES)
                break;
            continue;
        }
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
    if (count < TRAIN_PAIRS)
        return false;

    const double typical = median(spacings, count);
    const float height = (float)median(heights, count), tip = (float)median(tips, count);
    double sum = 0;
    int agreeing = 0, twins = 0;
    for (int i = 0; i < count; i++) {
        /* At twice the true rate, a whole blanking interval looks like every other line's sync. */
        SdtvPulse twin;
        twins += sdtv_separator_measure(separator, starts[i] + typical / 2, height, &twin) &&
                 twin.width > 0 && twin.tip < tip + TWIN_TIP * height;
        if (fabs(spacings[i] - typical) < TRAIN_SLACK_US * separator->samples_per_us) {
            sum += spacings[i];
            agreeing++;
        }
    }
    *acquisition = (SdtvAcquisition){starts[0], sum / MAX(agreeing, 1), tip, height};
    separator->unevenness = (float)median(slopes, count);
    return agreeing >= TRAIN_PAIRS && 2 * twins < count;
}

typedef enum {
    BY_LEVELS,
    BY_EDGES,
    BY_DATA
} Way;

static bool find_train(SdtvSeparator *separator, Way way, int polarity, double position,
                       SdtvAcquisition *acquisition)
{
    SdtvSeparator trial = *separator;
    SdtvAcquisition found;
    trial.has_echo = way == BY_EDGES;
    trial.has_data = way == BY_DATA;
    trial.polarity = polarity;
    if (!read_train(&trial, position, &found) ||
        (trial.has_echo && fabsf(trial.unevenness) < SDTV_ECHO_UNEVENNESS))
        return false;
    *separator = trial;
    *acquisition = found;
    return true;
}

bool sdtv_separator_find_train(SdtvSeparator *separator, bool by_edges, int polarity,
                               double position, SdtvAcquisition *acquisition)
{
    if (!by_edges)
        return find_train(separator, BY_LEVELS, polarity, position, acquisition);
    return find_train(separator, BY_DATA, polarity, position, acquisition) ||
           find_train(separator, BY_EDGES, polarity, position, acquisition);
}

bool sdtv_separator_acquire(SdtvSeparator *separator, double position, bool either_polarity,
                            SdtvAcquisition *acquisition)
{
    /* A picture passes more easily for edges than for levels, so levels settle the polarity if they
     * can. Edges still get their turn, since an echo can make levels find the wrong place. */
    const int other = -separator->polarity;
    if (find_train(separator, BY_DATA, -other, position, acquisition))
        return true;
    bool found = find_train(separator, BY_LEVELS, -other, position, acquisition);
    if (!found && either_polarity)
        found = find_train(separator, BY_LEVELS, other, position, acquisition);
    found |= find_train(separator, BY_EDGES, separator->polarity, position, acquisition);
    if (!found && either_polarity)
        found = sdtv_separator_find_train(separator, true, other, position, acquisition);
    return found;
}
