/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/glance.h"

#include "base/base.h"
#include "demod/mend.h"
#include "dsp/dsp.h"

#include <math.h>

#define MOST_SAMPLES (1 << 19)
#define LEAST_SAMPLES (1 << 15)
#define SPECTRUM_PIECES 32
#define LOWEST_CARRIER 0.006
/* Cycles of the carrier in a line: VHS has 216 at sync tip, and a disc 590 at white. */
#define FEWEST_CYCLES 90
#define MOST_CYCLES 1000
#define LEAST_LIKENESS 0.3
/* A shorter lag that is this nearly as alike is the line; or, if too short for one, a tone. */
#define AS_ALIKE 0.85
#define LIKENESS_SAMPLES 16384

bool sdtv_glance_init(SdtvGlance *glance, SdtvSampleFormat format, const void *data, size_t size)
{
    *glance = (SdtvGlance){.count = (int)MIN(size / sdtv_sample_bytes(format), MOST_SAMPLES)};
    if (glance->count < LEAST_SAMPLES)
        return false;
    glance->samples = sdtv_alloc((size_t)glance->count, sizeof(float));
    sdtv_dsp()->demod.to_float(glance->samples, data, glance->count, format);
    for (int piece = 0; piece < SPECTRUM_PIECES; piece++)
        sdtv_spectrum_add(&glance->spectrum,
                          glance->samples + piece * (glance->count / SPECTRUM_PIECES));
    return true;
}

void sdtv_glance_clear(SdtvGlance *glance)
{
    sdtv_free(glance->samples);
}

double sdtv_glance_strongest(const SdtvGlance *glance, double width)
{
    double best = LOWEST_CARRIER, most = 0;
    for (int bin = (int)(LOWEST_CARRIER * SDTV_SPECTRUM_SIZE); bin < SDTV_SPECTRUM_SIZE / 2;
         bin++) {
        const double at = (double)bin / SDTV_SPECTRUM_SIZE, reach = width * at;
        /* A triangle, so that its top lies on a narrow carrier. */
        double power = 0;
        for (int part = 1; part <= 3; part++)
            power += part * reach *
                     sdtv_spectrum_mean(&glance->spectrum, at - part * reach / 2,
                                        MIN(at + part * reach / 2, 0.5));
        if (power > most)
            most = power, best = at;
    }
    return best;
}

typedef struct {
    float *cycles; /* from the band's middle, a step; NULL if there is no carrier */
    int count, step;
    double middle;
} Deviation;

static Deviation discriminate(const SdtvGlance *glance, const SdtvPassband *band, double rate_hz)
{
    const SdtvDemodKernels *kernels = &sdtv_dsp()->demod;
    Deviation found = {.step = MAX((int)(rate_hz / (band->hz[3] - band->hz[0])), 1),
                       .middle = (band->hz[1] + band->hz[2]) / 2 / rate_hz};
    SdtvDecimator filter;
    sdtv_decimator_init(&filter, sdtv_impulse_for_band(band, rate_hz), found.step);
    found.count = (glance->count - filter.count) / found.step - 1;
    if (found.count > SDTV_DEMOD_GROUP) {
        found.cycles = sdtv_alloc((size_t)found.count + SDTV_DEMOD_GROUP, sizeof(float));
        float *power = sdtv_alloc((size_t)found.count + SDTV_DEMOD_GROUP, sizeof(float));
        kernels->decimate(found.cycles, power, found.count + 1, glance->samples, &filter);
        kernels->discriminate(found.cycles, power, found.cycles, power, found.count,
                              found.middle * found.step);
        if (!sdtv_is_carrier(power, found.count))
            g_clear_pointer(&found.cycles, sdtv_free);
        sdtv_free(power);
    }
    sdtv_decimator_clear(&filter);
    return found;
}

double sdtv_glance_carrier(const SdtvGlance *glance, const SdtvPassband *band, double rate_hz)
{
    if (band->hz[3] > rate_hz / 2)
        return 0;
    const Deviation found = discriminate(glance, band, rate_hz);
    if (!found.cycles)
        return 0;
    double sum = 0;
    for (int i = 0; i < found.count; i++)
        sum += found.cycles[i];
    sdtv_free(found.cycles);
    return found.middle + sum / found.count / found.step;
}

static int likest(const float *likeness, int from, int to)
{
    int best = from;
    for (int lag = from; lag <= to; lag++)
        best = likeness[lag] > likeness[best] ? lag : best;
    return best;
}

static double period_in(const float *likeness, int shortest, int longest)
{
    int dip = 1;
    while (dip < shortest && likeness[dip + 1] < likeness[dip])
        dip++;
    const int whole = likest(likeness, shortest, longest);
    if (!(likeness[whole] > LEAST_LIKENESS * likeness[0]) ||
        likeness[likest(likeness, dip, shortest)] > likeness[whole] * 0.97f)
        return 0;
    int parts = whole / shortest;
    while (parts > 1 && likeness[likest(likeness, whole / parts - 1, whole / parts + 1)] <
                            AS_ALIKE * likeness[whole])
        parts--;
    const float before = likeness[whole - 1], after = likeness[whole + 1];
    const double bend = before + after - 2 * likeness[whole];
    return bend < 0 && MAX(before, after) <= likeness[whole]
               ? (whole + (before - after) / (2 * bend)) / parts
               : 0;
}

double sdtv_line_period(float *values, int count, int shortest, int longest)
{
    const int n_lags = longest + 2;
    const int length = MIN(count - n_lags - SDTV_DEMOD_TAP_GROUP, LIKENESS_SAMPLES) /
                       SDTV_DEMOD_TAP_GROUP * SDTV_DEMOD_TAP_GROUP;
    if (length < longest || shortest < 4)
        return 0;
    double mean = 0;
    for (int i = 0; i < count; i++)
        mean += (double)values[i] / count;
    for (int i = 0; i < count; i++)
        values[i] -= (float)mean;
    g_autofree float *likeness = g_new(float, 2 * (size_t)n_lags);
    const SdtvDecimator itself = {length, 1, {values, values}};
    sdtv_dsp()->demod.decimate(likeness, likeness + n_lags, n_lags, values, &itself);
    return period_in(likeness, shortest, longest);
}

double sdtv_glance_line(const SdtvGlance *glance, double carrier)
{
    const double top = MIN(1.7 * carrier, 0.5);
    const SdtvPassband band = {
        {0.4 * carrier, 0.65 * carrier, MAX(top - 0.25 * carrier, 0.65 * carrier), top}};
    const Deviation found = discriminate(glance, &band, 1);
    if (!found.cycles)
        return 0;
    /* Means over about four cycles, and a leak that stands in for de-emphasis. */
    const int group = MAX((int)(4 / (carrier * found.step)), 1), count = found.count / group;
    float level = 0;
    for (int i = 0; i < count; i++) {
        level /= 2;
        for (int k = 0; k < group; k++)
            level += found.cycles[i * group + k];
        found.cycles[i] = level;
    }
    const double cycles = carrier * found.step * group;
    const double period = sdtv_line_period(found.cycles, count, (int)(FEWEST_CYCLES / cycles),
                                           (int)(MOST_CYCLES / cycles));
    sdtv_free(found.cycles);
    return period * found.step * group;
}
