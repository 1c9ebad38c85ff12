/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/taps.h"

#include "base/base.h"
#include "dsp/dsp.h"
#include "dsp/filter.h"

#include <math.h>
#include <string.h>

/* Nearly Lanczos-3. At this radius, 1024, 1920 and 3840 pixels need just 8, 16 and 32 taps. */
#define LANCZOS_RADIUS 2.75
#define TABLE_STEPS 512

typedef struct {
    double width, pitch, flicker, radius;
    bool raised_cosine, blocks;
} Kernel;

void *sdtv_reserve(void *memory, size_t *capacity, size_t bytes)
{
    if (memory && bytes <= *capacity)
        return memory;
    sdtv_free(memory);
    *capacity = bytes + bytes / 4;
    return sdtv_alloc(*capacity, 1);
}

/* From a table, because a zoom that moves has its filters designed again for every picture. */
static double lanczos(double x)
{
    static double table[3 * TABLE_STEPS];
    static gsize ready;
    if (g_once_init_enter(&ready)) {
        for (int i = 0; i < LANCZOS_RADIUS * TABLE_STEPS; i++) {
            const double at = (double)i / TABLE_STEPS;
            table[i] = sdtv_sinc(at) * sdtv_sinc(at / LANCZOS_RADIUS);
        }
        g_once_init_leave(&ready, 1);
    }
    const double at = fabs(x) * TABLE_STEPS;
    if (at >= LANCZOS_RADIUS * TABLE_STEPS)
        return 0;
    const int i = (int)at;
    return table[i] + (at - i) * (table[i + 1] - table[i]);
}

/* The flicker filter is 1, 2, 1 over output rows. When the picture shrinks, a raised cosine four
 * rows wide passes through those same weights, gives both fields equal light wherever a line lies,
 * and stops aliases too, with half the taps of the two filters in series. */
static Kernel kernel_for(const SdtvTapsParams *params)
{
    Kernel kernel = {.width = fmax(1, params->pitch * params->spread),
                     .pitch = params->pitch,
                     .flicker = params->flicker,
                     .blocks = params->replicate && params->pitch * params->spread < 1,
                     .raised_cosine = params->pitch >= 1 && params->spread == 1};
    kernel.radius = LANCZOS_RADIUS * kernel.width;
    if (kernel.raised_cosine && kernel.flicker == 1)
        kernel.radius = 2 * kernel.pitch;
    else if (!kernel.raised_cosine && kernel.flicker > 0)
        kernel.radius += kernel.pitch;
    return kernel;
}

/* As a block, a sample's weight is the share of the output pixel that it covers. */
static double sharp_weight(const Kernel *kernel, double x)
{
    if (!kernel->blocks)
        return lanczos(x / kernel->width);
    return fmin(fmax((0.5 - fabs(x)) / kernel->pitch + 0.5, 0), 1);
}

static double weight_at(const Kernel *kernel, double x)
{
    const double sharp = sharp_weight(kernel, x);
    if (kernel->flicker == 0)
        return sharp;
    const double rows = fabs(x) / kernel->pitch;
    double soft = 0;
    if (!kernel->raised_cosine)
        soft = (sharp_weight(kernel, x - kernel->pitch) + 2 * sharp +
                sharp_weight(kernel, x + kernel->pitch)) /
               4;
    else if (rows < 2)
        soft = (1 + cos(G_PI / 2 * rows)) / 4;
    return sharp + kernel->flicker * (soft - sharp);
}

static void design_one(SdtvTaps *taps, const SdtvTapsParams *params, const Kernel *kernel,
                       int index)
{
    const double centre = params->first_centre + index * params->pitch;
    const int first = (int)floor(centre - kernel->radius + 1e-6) + 1;
    const int last = (int)ceil(centre + kernel->radius - 1e-6) - 1;
    const int start = CLAMP(first, params->lowest, params->highest);
    int length = CLAMP(last, params->lowest, params->highest) - start + 1;
    memset(taps->exact, 0, (size_t)length * sizeof(double));
    for (int n = first; n <= last; n++)
        taps->exact[CLAMP(n, params->lowest, params->highest) - start] +=
            weight_at(kernel, n - centre);

    int16_t *weights = taps->weights + index * taps->stride;
    sdtv_filter_quantise(weights, taps->exact, length, 1 << SDTV_TAP_SHIFT);
    int skipped = 0;
    while (weights[length - 1] == 0)
        length--;
    while (!params->padded && weights[skipped] == 0)
        skipped++;
    length -= skipped;
    memmove(weights, weights + skipped, (size_t)length * sizeof(int16_t));
    memset(weights + length, 0, (size_t)(taps->stride - length) * sizeof(int16_t));
    taps->starts[index] = start + skipped;
    taps->lengths[index] = length;
    taps->begin = MIN(taps->begin, start + skipped);
    taps->end = MAX(taps->end, start + skipped + length);
}

static int round_up(int value, int step)
{
    return (value + step - 1) / step * step;
}

void sdtv_taps_design(SdtvTaps *taps, const SdtvTapsParams *params)
{
    const Kernel kernel = kernel_for(params);
    taps->stride = (int)ceil(2 * kernel.radius - 1e-6);
    taps->count = params->count;
    if (params->padded) {
        taps->stride = taps->stride <= 8 ? 8 : round_up(taps->stride, 16);
        taps->count = round_up(taps->count, 32);
    }
    const size_t count = (size_t)taps->count, stride = (size_t)taps->stride;
    size_t *capacities = taps->capacities;
    taps->starts = sdtv_reserve(taps->starts, &capacities[0], count * sizeof(int32_t));
    taps->lengths = sdtv_reserve(taps->lengths, &capacities[1], count * sizeof(int32_t));
    taps->weights = sdtv_reserve(taps->weights, &capacities[2], count * stride * sizeof(int16_t));
    taps->exact = sdtv_reserve(taps->exact, &capacities[3], stride * sizeof(double));
    taps->begin = params->highest;
    taps->end = params->lowest + 1;
    for (int index = 0; index < taps->count; index++)
        design_one(taps, params, &kernel, index);
    if (!params->padded)
        return;
    int16_t *places = sdtv_reserve(taps->across.places, &capacities[4],
                                   count * SDTV_PLACES_AN_OUTPUT * sizeof(int16_t));
    taps->across = (SdtvRowTaps){taps->starts, taps->weights, places, taps->stride, taps->count};
    sdtv_dsp()->scan.arrange(&taps->across);
}

void sdtv_taps_clear(SdtvTaps *taps)
{
    sdtv_free(taps->starts);
    sdtv_free(taps->lengths);
    sdtv_free(taps->weights);
    sdtv_free(taps->across.places);
    sdtv_free(taps->exact);
    *taps = (SdtvTaps){0};
}
