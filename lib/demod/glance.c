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

static float *new_plane(int count)
{
    return sdtv_alloc((size_t)count + 2 * SDTV_DEMOD_GROUP, sizeof(float));
}

bool sdtv_glance_init(SdtvGlance *glance, SdtvSampleFormat format, bool iq, const void *data,
                      size_t size)
{
    const int parts = iq ? 2 : 1;
    const int count = (int)MIN(size / sdtv_sample_bytes(format) / (size_t)parts, MOST_SAMPLES);
    if (count < LEAST_SAMPLES)
        return false;
    *glance = (SdtvGlance){{new_plane(parts * count)}, .count = count};
    float *mixed = new_plane(parts * count);
    sdtv_dsp()->demod.to_float(mixed, data, parts * count, format);
    sdtv_dsp()->demod.deal(glance->samples[0], count, mixed, parts, count);
    sdtv_free(mixed);
    glance->samples[1] = iq ? glance->samples[0] + count : NULL;
    for (int piece = 0; piece < SPECTRUM_PIECES; piece++) {
        const int at = piece * (count / SPECTRUM_PIECES);
        sdtv_spectrum_add(&glance->spectrum, glance->samples[0] + at,
                          iq ? glance->samples[1] + at : NULL);
    }
    return true;
}

void sdtv_glance_clear(SdtvGlance *glance)
{
    sdtv_free(glance->samples[0]);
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

SdtvBaseband sdtv_glance_tune(const SdtvGlance *glance, const SdtvPassband *band, double rate_hz,
                              int step)
{
    SdtvDecimator filter;
    sdtv_decimator_init(&filter, sdtv_impulse_for_band(band, rate_hz), step);
    const int count = MAX((glance->count - filter.count) / step, 0);
    const SdtvBaseband tuned = {new_plane(count), new_plane(count), MAX(count - 1, 1)};
    sdtv_decimate(tuned.re, tuned.im, count, glance->samples[0], glance->samples[1], &filter);
    sdtv_decimator_clear(&filter);
    return tuned;
}

typedef struct {
    float *cycles; /* from the band's middle, a step; NULL if there is no carrier */
    int count, step;
    double middle, size;
} Deviation;

static Deviation discriminate(const SdtvGlance *glance, const SdtvPassband *band, double rate_hz)
{
    const int step = MAX((int)(rate_hz / (band->hz[3] - band->hz[0])), 1);
    const SdtvBaseband tuned = sdtv_glance_tune(glance, band, rate_hz, step);
    Deviation found = {tuned.re, tuned.count, step,
                       .middle = (band->hz[1] + band->hz[2]) / 2 / rate_hz};
    sdtv_dsp()->demod.discriminate(tuned.re, tuned.im, tuned.re, tuned.im, tuned.count,
                                   found.middle * step);
    found.size = sqrt(sdtv_mean_of(tuned.im, tuned.count));
    if (tuned.count < SDTV_DEMOD_GROUP || !sdtv_is_carrier(tuned.im, tuned.count))
        g_clear_pointer(&found.cycles, sdtv_free);
    sdtv_free(tuned.im);
    return found;
}

SdtvSteadyCarrier sdtv_glance_carrier(const SdtvGlance *glance, const SdtvPassband *band,
                                      double rate_hz)
{
    if (band->hz[3] > rate_hz / 2 || band->hz[0] < -rate_hz / 2)
        return (SdtvSteadyCarrier){0};
    const Deviation found = discriminate(glance, band, rate_hz);
    if (!found.cycles)
        return (SdtvSteadyCarrier){0};
    const double cycles = found.middle + sdtv_mean_of(found.cycles, found.count) / found.step;
    sdtv_free(found.cycles);
    return (SdtvSteadyCarrier){cycles * rate_hz, found.size};
}

bool sdtv_glance_discriminate(const SdtvGlance *glance, SdtvGlance *deviation, double *centre)
{
    const SdtvDemodKernels *kernels = &sdtv_dsp()->demod;
    const int count = glance->count - 1;
    float *cycles = new_plane(count), *power = new_plane(count);
    double complex turn = 0;
    for (int i = 0; i < count; i++)
        turn += sdtv_complex(glance->samples[0][i + 1], glance->samples[1][i + 1]) *
                sdtv_complex(glance->samples[0][i], -glance->samples[1][i]);
    *centre = sdtv_cycles_of(turn);
    kernels->discriminate(cycles, power, glance->samples[0], glance->samples[1], count, *centre);
    const bool is_carrier = sdtv_is_carrier(power, count);
    sdtv_free(power);
    *deviation = (SdtvGlance){{cycles}, .count = count};
    if (!is_carrier)
        sdtv_glance_clear(deviation);
    return is_carrier;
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
    const double mean = sdtv_mean_of(values, count);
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
