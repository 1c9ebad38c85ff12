/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/chroma_pitch.h"

#include "genlock/carrier.h"

#include <sdtv/genlock.h>

/* Blocks as long as a burst, across the picture of some rows. */
#define BLOCK_US 2
#define MAX_BLOCK_SAMPLES ((int)SDTV_GENLOCK_MAX_RATE_HZ / 1000000 * BLOCK_US)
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

typedef struct {
    int length;
    float sine[MAX_BLOCK_SAMPLES], cosine[MAX_BLOCK_SAMPLES];
} Filter;

/* A Hann window, made blind to the luma's level. */
static void design(Filter *filter, double rate_hz, double hertz)
{
    const int length = filter->length = (int)(BLOCK_US * rate_hz / 1e6);
    float window[MAX_BLOCK_SAMPLES];
    float complex leak = 0;
    for (int i = 0; i < length; i++) {
        window[i] = (1 - crealf(sdtv_phasor((i + 0.5) / length))) / (float)length;
        leak += window[i] * sdtv_phasor(-i * hertz / rate_hz);
    }
    for (int i = 0; i < length; i++) {
        const float complex tap = window[i] * (sdtv_phasor(-i * hertz / rate_hz) - leak);
        filter->cosine[i] = crealf(tap);
        filter->sine[i] = cimagf(tap);
    }
}

static float complex demodulate(const Filter *filter, const int16_t *samples)
{
    float real = 0, imaginary = 0;
    for (int i = 0; i < filter->length; i++) {
        real += filter->cosine[i] * (float)samples[i];
        imaginary += filter->sine[i] * (float)samples[i];
    }
    return real + imaginary * I;
}

bool sdtv_chroma_pitch_measure(const SdtvTimebase *timebase, double hertz, double *offset)
{
    Filter filter;
    design(&filter, timebase->rate_hz, hertz);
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
            sdtv_magnitude(demodulate(&filter, line + (int)(SDTV_GATE_START_US * per_us)));
        float complex before = 0;
        for (int block = 0; block < BLOCKS; block++) {
            const float complex now = demodulate(&filter, line + (int)(PICTURE_START_US * per_us) +
                                                              block * filter.length);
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
