/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/input_meter.h"

#include "dsp/dsp.h"

#include <math.h>

/* A converter that fills fewer bits than its format, or whose input stage clips first, piles
 * samples up at its own limits. An unclipped carrier puts few on any one level, if it spans many.
 */
#define LEAST_PILE 0.03
#define LEAST_LEVELS 48
#define AT_LIMIT 0.99f

static int count_clipped(const float *samples, float low, float high, SdtvSampleFormat format)
{
    int at_ends[2] = {0}, at_limits = 0;
    float finest = high - low;
    for (int i = 0; i < SDTV_SPECTRUM_SIZE; i++) {
        at_ends[0] += samples[i] == low;
        at_ends[1] += samples[i] == high;
        at_limits += format != SDTV_SAMPLE_F32LE && (samples[i] > AT_LIMIT || samples[i] <= -1);
        const float change = i ? fabsf(samples[i] - samples[i - 1]) : 0;
        finest = change > 0 ? MIN(finest, change) : finest;
    }
    int piled = 0;
    for (int end = 0; end < 2 && high - low > LEAST_LEVELS * finest; end++)
        piled += at_ends[end] > LEAST_PILE * SDTV_SPECTRUM_SIZE ? at_ends[end] : 0;
    return MAX(piled, at_limits);
}

void sdtv_input_meter_add(SdtvInputMeter *meter, const void *data, SdtvSampleFormat format)
{
    float both[2 * SDTV_SPECTRUM_SIZE], samples[2 * SDTV_SPECTRUM_SIZE], low = INFINITY,
                                                                         high = -INFINITY;
    const int parts = meter->iq ? 2 : 1;
    sdtv_dsp()->demod.to_float(both, data, parts * SDTV_SPECTRUM_SIZE, format);
    sdtv_dsp()->demod.deal(samples, SDTV_SPECTRUM_SIZE, both, parts, SDTV_SPECTRUM_SIZE);
    for (int i = 0; i < SDTV_SPECTRUM_SIZE; i++) {
        low = MIN(low, samples[i]);
        high = MAX(high, samples[i]);
    }
    meter->span += (high - low) / 2;
    meter->clipped += (double)count_clipped(samples, low, high, format) / SDTV_SPECTRUM_SIZE;
    sdtv_spectrum_add(&meter->spectrum, samples, meter->iq ? samples + SDTV_SPECTRUM_SIZE : NULL);
}

void sdtv_input_meter_read(const SdtvInputMeter *meter, SdtvDemodStatus *status)
{
    const double start = meter->iq ? -0.5 : 0, width = (0.5 - start) / SDTV_DEMOD_SPECTRUM_BINS,
                 last = width - 1.0 / SDTV_SPECTRUM_SIZE;
    status->level = meter->span / MAX(meter->spectrum.n_pieces, 1);
    status->clipped = meter->clipped / MAX(meter->spectrum.n_pieces, 1);
    for (int bin = 0; bin < SDTV_DEMOD_SPECTRUM_BINS; bin++)
        status->spectrum_db[bin] =
            (float)(10 * log10(sdtv_spectrum_mean(&meter->spectrum, start + bin * width,
                                                  start + bin * width + last) +
                               1e-15));
}
