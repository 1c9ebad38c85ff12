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
        memcpy(lane->bits + count, tables->bits[code], COPIED);
        count += length;
    }
    for (size_t i = 0; i < count; i++) {
        const uint8_t chance = lane->states[places[i]];
        lane->chances[i] = chance;
        lane->states[places[i]] = tables->next[lane->bits[i] & 1][chance];
    }
    lane->n_decisions = count;
}

static void model(SdtvFfv1Lane *lanes, const SdtvFfv1Tables *tables, int width)
{
    for (int i = 0; i < SDTV_FFV1_LANES_MODELLED; i++)
        model_lane(&lanes[i], tables, width);
}

static size_t code(SdtvFfv1Coders *restrict coders, uint16_t *restrict out,
                   const SdtvFfv1Lane *lanes, G_GNUC_UNUSED const SdtvFfv1Tables *tables,
                   size_t count)
{
    size_t n_bytes = 0;
    for (size_t i = 0; i < count; i++) {
        for (int lane = 0; lane < SDTV_FFV1_LANES; lane++) {
            const uint32_t is_one = (uint32_t)(int8_t)lanes[lane].bits[i];
            const uint32_t of_one = (uint32_t)coders->range[lane] * lanes[lane].chances[i] >> 8;
            const uint32_t of_zero = coders->range[lane] - of_one;
            const uint32_t range = (of_one & is_one) | (of_zero & ~is_one);
            const uint32_t low = coders->low[lane] + (of_zero & is_one), is_narrow = range < 256;
            const uint32_t byte = coders->tags[lane] | low >> 8;
            out[n_bytes] = (uint16_t)byte;
            n_bytes += is_narrow;
            coders->tags[lane] = (uint16_t)(byte & 0xff00u << is_narrow);
            coders->low[lane] = (uint16_t)(low << 8 * is_narrow);
            coders->range[lane] = (uint16_t)(range << 8 * is_narrow);
        }
    }
    return n_bytes;
}

void sdtv_ffv1_kernels_c(SdtvFfv1Kernels *kernels)
{
    *kernels = (SdtvFfv1Kernels){predict, model, code};
}
