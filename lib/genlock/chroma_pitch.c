/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/chroma_pitch.h"

#include "genlock/carrier.h"
#include "genlock/tone.h"

/* Blocks, each one tone filter long, across the picture of some rows. */
#define PICTURE_START_US 12
#define BLOCKS 24
#define ROW_STEP 9
#define MAX_PAIRS (BLOCKS * (SDTV_SERIES_MAX / ROW_STEP + 1))

/* Neighbouring blocks hold one colour if they have this much of the burst's size, and differ by
 * less than this in size and in phase. A rate that is out by 1 % moves the phase by 0.09. */
#define MIN_SIZE 0.4f
#define MAX_SIZE_CHANGE 0.12f
#define MAX_CYCLES 0.1f
#define MIN_PAIRS 24

bool sdtv_chroma_pitch_measure(const SdtvTimebase *timebase, double hertz, double *offset)
{
    SdtvToneFilter filter;
    sdtv_tone_filter_init(&filter, timebase->rate_hz, hertz);
    const double per_us = timebase->rate_hz / 1e6;
    const float complex expected = sdtv_phasor(filter.length * hertz / timebase->rate_hz);
    float gains[MAX_PAIRS];
    int count = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < timebase->count - SDTV_CARRIER_MARGIN_ROWS;
         row += ROW_STEP) {
        const double start = timebase->start[row];
        if (!(start >= 0 && start + SDTV_TYPICAL_LINE_US * per_us < timebase->end))
            continue;
        const int16_t *line = timebase->chroma + (size_t)start;
        const float least =
            MIN_SIZE *
            sdtv_magnitude(sdtv_tone_measure(&filter, line + (int)(SDTV_GATE_START_US * per_us)));
        float complex before = 0;
        for (int block = 0; block < BLOCKS; block++) {
            const float complex now = sdtv_tone_measure(
                &filter, line + (int)(PICTURE_START_US * per_us) + block * filter.length);
            const float size = sdtv_magnitude(now);
            gains[count] = sdtv_phase(now * conjf(before * expected));
            count += size > least &&
                     fabsf(size - sdtv_magnitude(before)) < MAX_SIZE_CHANGE * size &&
                     fabsf(gains[count]) < MAX_CYCLES;
            before = now;
        }
    }
    *offset = sdtv_robust_mean(gains, count) * timebase->period / filter.length;
    return count >= MIN_PAIRS;
}
