/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/rf.h"

#include <math.h>

#define CARRIER_SAMPLES 4096
#define LONGEST_HALF_CYCLE 20

/* Half a cycle on, a carrier is at least this much the opposite of itself. */
#define MIN_OPPOSITION 0.35f

/* The frequency must vary, be this like itself a line later, and be more so than at any shorter
 * period by this much. */
#define MIN_MODULATION_POWER 1e-3f
#define MIN_LINE_LIKENESS 0.25f
#define LINE_LEAD 0.05f

/* The frequency is measured over blocks, and a line is this many of them from 6 to 100 MS/s. */
#define BLOCK_SAMPLES 32
#define N_BLOCKS (SDTV_RF_SAMPLES / BLOCK_SAMPLES - 1)
#define SHORTEST_LINE 11
#define LONGEST_LINE 210

static void remove_mean(float *values, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += values[i];
    for (int i = 0; i < count; i++)
        values[i] -= (float)(sum / count);
}

static float autocorrelation(const float *values, int count, int lag)
{
    float sum = 0;
    for (int i = 0; i + lag < count; i++)
        sum += values[i] * values[i + lag];
    return sum / (float)(count - lag);
}

/* A carrier is the opposite of itself half a cycle later. Video and noise never are. */
static bool has_carrier(const int16_t *samples)
{
    float values[CARRIER_SAMPLES];
    for (int i = 0; i < CARRIER_SAMPLES; i++)
        values[i] = samples[i];
    remove_mean(values, CARRIER_SAMPLES);
    const float power = autocorrelation(values, CARRIER_SAMPLES, 0);
    for (int lag = 1; lag <= LONGEST_HALF_CYCLE; lag++)
        if (autocorrelation(values, CARRIER_SAMPLES, lag) < -MIN_OPPOSITION * power)
            return true;
    return false;
}

/* Half cycles in each block, from the zero crossings of the slope, which slights the colour and
 * sound carriers below the picture's. */
static void demodulate(const int16_t *samples, float *half_cycles)
{
    double last = 0;
    for (int i = 2; i < SDTV_RF_SAMPLES; i++) {
        const int before = samples[i - 1] - samples[i - 2], after = samples[i] - samples[i - 1];
        if ((before < 0) == (after < 0))
            continue;
        const double crossing = i - 1 + (double)before / (before - after);
        for (int block = (int)last / BLOCK_SAMPLES; block <= (int)crossing / BLOCK_SAMPLES;
             block++) {
            const double inside = MIN(crossing, (block + 1.0) * BLOCK_SAMPLES) -
                                  MAX(last, (double)block * BLOCK_SAMPLES);
            if (block < N_BLOCKS && inside > 0)
                half_cycles[block] += (float)(inside / (crossing - last));
        }
        last = crossing;
    }
}

bool sdtv_is_rf(const int16_t *samples)
{
    if (!has_carrier(samples))
        return false;
    float frequency[N_BLOCKS] = {0};
    demodulate(samples, frequency);
    remove_mean(frequency, N_BLOCKS);

    /* Its frequency repeats with the lines, and not faster, as a tone's or a pattern's would. */
    const float power = autocorrelation(frequency, N_BLOCKS, 0);
    float previous = power, best[2] = {0};
    bool past_first_dip = false;
    for (int lag = 1; lag <= LONGEST_LINE; lag++) {
        const float likeness = autocorrelation(frequency, N_BLOCKS, lag);
        past_first_dip |= likeness > previous;
        if (past_first_dip)
            best[lag >= SHORTEST_LINE] = MAX(best[lag >= SHORTEST_LINE], likeness);
        previous = likeness;
    }
    return power > MIN_MODULATION_POWER && best[1] > MIN_LINE_LIKENESS * power &&
           best[1] > best[0] + LINE_LEAD * power;
}
