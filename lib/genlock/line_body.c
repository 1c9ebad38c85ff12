/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Looks at what a line holds after its sync. */
#include "genlock/separator.h"

#define PROBE_POINTS 32

/* What every standard and console fills with picture, and the probe's points in that. */
#define PICTURE_START_US 12
#define PICTURE_LENGTH_US 48
#define FIRST_PICTURE_POINT 5
#define LAST_PICTURE_POINT 29

/* A burst swings this many sync heights further than the noise on the tip does. */
#define BURST_START_US 5.9
#define TIP_START_US 1.5
#define SWING_LENGTH_US 1.5
#define MIN_BURST_SWING 0.2f

/* In sync heights above the tip: what is below the first is sync, and above both is not. */
#define LOW_LEVEL 0.2f
#define LOW_RAMP 0.6f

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
    if (!sdtv_separator_read(separator, points, PROBE_POINTS,
                             position + step_us * separator->samples_per_us, step_us))
        return body;
    const int low = (int)(tip + LOW_LEVEL * height), high = low + 1 + (int)(LOW_RAMP * height);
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
    int16_t floor = INT16_MAX;
    for (int i = FIRST_PICTURE_POINT; i <= LAST_PICTURE_POINT; i++)
        floor = MIN(floor, points[i]);
    body.floor = ((float)floor - tip) / height - 1;
    return body;
}

bool sdtv_separator_read_picture(const SdtvSeparator *separator, const SdtvPulse *pulse,
                                 float luma[SDTV_PICTURE_POINTS])
{
    int16_t points[SDTV_PICTURE_POINTS];
    if (!sdtv_separator_read(separator, points, SDTV_PICTURE_POINTS,
                             pulse->position + PICTURE_START_US * separator->samples_per_us,
                             (double)PICTURE_LENGTH_US / SDTV_PICTURE_POINTS))
        return false;
    for (int i = 0; i < SDTV_PICTURE_POINTS; i++)
        luma[i] = (float)points[i] - pulse->back_porch;
    return true;
}

static int swing(const SdtvSeparator *separator, double position)
{
    const int16_t *samples = separator->samples + (size_t)position;
    int16_t lowest = INT16_MAX, highest = INT16_MIN;
    for (int i = 0; i < SWING_LENGTH_US * separator->samples_per_us; i++) {
        lowest = MIN(lowest, samples[i]);
        highest = MAX(highest, samples[i]);
    }
    return highest - lowest;
}

bool sdtv_separator_sees_burst(const SdtvSeparator *separator, const SdtvPulse *pulse)
{
    const int burst =
        swing(separator, pulse->position + BURST_START_US * separator->samples_per_us);
    const int noise = swing(separator, pulse->position + TIP_START_US * separator->samples_per_us);
    return (float)(burst - noise) > MIN_BURST_SWING * pulse->height;
}
