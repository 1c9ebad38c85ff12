/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/mend.h"

#include "dsp/dsp.h"

#include <math.h>
#include <string.h>

/* Samples either side of a spike that hold the rest of its cycle. */
#define SLIP_SKIRT 1
/* The variance of the power over its square: 0 for a carrier, and 1 for noise. */
#define MOST_UNSTEADINESS 0.45
/* A click bends the sound this many times more sharply than the rest of the block does. */
#define CLICK_BEND 7
#define LEAST_CLICK_CYCLES 0.002f
#define BEND_SPAN 2
#define LOST_POWER 0.1f
/* The band's filter rings for so many samples around a click. */
#define CLICK_SKIRT 8

/* A straight line from values[from] to values[to]. */
static void bridge(float *values, int from, int to, float lift)
{
    for (int i = from + 1; i < to; i++)
        values[i] = values[from] +
                    (values[to] - values[from]) * (float)(i - from) / (float)(to - from) + lift;
}

void sdtv_mend_slips(float *cycles, float *power, int count, float swing, int longest)
{
    const int last = count - SLIP_SKIRT - 1;
    for (int i = SLIP_SKIRT + 1; i < last;) {
        const int start = i + sdtv_dsp()->demod.find_outside(cycles + i, last - i, -swing, swing);
        if (start == last)
            return;
        for (i = start + 1; i < last && fabsf(cycles[i]) > swing;)
            i++;
        const int from = start - SLIP_SKIRT - 1, to = i + SLIP_SKIRT;
        float excess = -(cycles[from] + cycles[to]) / 2 * (float)(to - from - 1);
        for (int k = from + 1; k < to; k++)
            excess += cycles[k];
        if (fabsf(excess) > 0.5f)
            bridge(cycles, from, to, (excess - roundf(excess)) / (float)(to - from - 1));
        if (i - start > longest)
            memset(power + start, 0, (size_t)(i - start) * sizeof *power);
    }
}

double sdtv_mean_of(const float *values, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += values[i];
    return sum / count;
}

bool sdtv_is_carrier(const float *power, int count)
{
    const double mean = sdtv_mean_of(power, count);
    double squares = 0;
    for (int i = 0; i < count; i++)
        squares += (power[i] - mean) * (power[i] - mean);
    return squares < MOST_UNSTEADINESS * mean * mean * count;
}

static float bend(const float *at)
{
    return fabsf(at[0] - (at[-BEND_SPAN] + at[BEND_SPAN]) / 2);
}

void sdtv_mend_clicks(float *cycles, const float *power, int count)
{
    if (!sdtv_is_carrier(power, count)) {
        memset(cycles, 0, (size_t)count * sizeof *cycles);
        return;
    }
    const int last = count - BEND_SPAN;
    float usual = 0;
    for (int i = BEND_SPAN; i < last; i++)
        usual += bend(cycles + i);
    const float most = MAX(CLICK_BEND * usual / (float)count, LEAST_CLICK_CYCLES);
    const float lost = LOST_POWER * (float)sdtv_mean_of(power, count);
    for (int i = BEND_SPAN; i < last; i++) {
        if (bend(cycles + i) <= most && power[i] >= lost)
            continue;
        const int from = MAX(i - CLICK_SKIRT, 0);
        int to = i + CLICK_SKIRT;
        for (; i < MIN(to, last); i++)
            if (bend(cycles + i) > most || power[i] < lost)
                to = i + CLICK_SKIRT;
        /* At a block's end there is only one side to go by. */
        if (to >= count)
            cycles[count - 1] = cycles[from];
        else if (from == 0)
            cycles[0] = cycles[to];
        bridge(cycles, from, MIN(to, count - 1), 0);
    }
}
