/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

#include <glib.h>
#include <string.h>

#define LEVEL(difference, steps) level(difference, steps, G_N_ELEMENTS(steps))

static int level(int difference, const int16_t *steps, size_t n_steps)
{
    const int wrapped = (difference & 255) - (difference & 128) * 2;
    int sum = 0;
    for (size_t i = 0; i < n_steps; i++)
        sum += (wrapped >= steps[i]) - (wrapped <= -steps[i]);
    return sum;
}

static void predict(SdtvFfv1Lane *lane, const int16_t *above, const int16_t *row,
                    const SdtvFfv1Steps *steps, int width)
{
    for (int x = 0; x < width; x++) {
        const int left = row[x - 1], top = above[x], corner = above[x - 1];
        const int lesser = MIN(left, top), greater = MAX(left, top), slope = left + top - corner;
        const int difference = row[x] - CLAMP(slope, lesser, greater);
        const int context = LEVEL(left - corner, steps->down) +
                            steps->across_weight * LEVEL(corner - top, steps->across) +
                            steps->slope_weight * LEVEL(row[x - 2] - left, steps->slope);
        lane->codes[x] =
            (uint16_t)((context < 0 ? -difference : difference) & (SDTV_FFV1_CODES - 1));
        lane->contexts[x] = (uint16_t)(ABS(context) * SDTV_FFV1_STATES);
    }
}

/* The lengths are hard to predict, so each row is first spelt out in copies of one size. */
static void model_lane(SdtvFfv1Lane *restrict lane, const SdtvFfv1Tables *restrict tables,
                       int width)
{
    enum {
        COPIED = 24
    };
    uint16_t places[SDTV_FFV1_MAX_DECISIONS];
    size_t count = 0;
    for (int x = 0; x < width; x++) {
        const size_t code = lane->codes[x], length = tables->lengths[code];
        for (size_t i = 0; i < COPIED; i++)
            places[count + i] = (uint16_t)(lane->contexts[x] + tables->order[length / 2][i]);
        memcpy(lane->decisions + count, tables->bits[code], COPIED * sizeof(uint16_t));
        count += length;
    }
    for (size_t i = 0; i < count; i++) {
        const uint8_t chance = lane->states[places[i]];
        const uint16_t bit = lane->decisions[i];
        lane->decisions[i] = (uint16_t)(chance << 8 | bit);
        lane->states[places[i]] = tables->next[bit & 1][chance];
    }
    lane->n_decisions = count;
}

static void model(SdtvFfv1Lane *lanes, const SdtvFfv1Tables *tables, int width)
{
    for (int i = 0; i < SDTV_FFV1_LANES_MODELLED; i++)
        model_lane(&lanes[i], tables, width);
}

static void code(SdtvFfv1Coders *coders, SdtvFfv1Lane *lanes, size_t count)
{
    for (int index = 0; index < SDTV_FFV1_LANES; index++) {
        SdtvFfv1Lane *lane = &lanes[index];
        uint32_t sum = coders->sum[index], range = coders->range[index];
        size_t n_sums = 0;
        for (size_t i = 0; i < count; i++) {
            const bool is_one = lane->decisions[i] & SDTV_FFV1_ONE;
            const uint32_t of_one = range * (lane->decisions[i] >> 8) >> 8;
            sum += is_one ? range - of_one : 0;
            range = is_one ? of_one : range - of_one;
            if (range < 256) {
                lane->sums[n_sums++] = (uint16_t)sum;
                sum = 0;
                range <<= 8;
            }
        }
        lane->n_sums = n_sums;
        coders->sum[index] = (uint16_t)sum;
        coders->range[index] = (uint16_t)range;
    }
}

void sdtv_ffv1_kernels_c(SdtvFfv1Kernels *kernels)
{
    *kernels = (SdtvFfv1Kernels){predict, model, code};
}
