/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/burst.h"

#include "base/base.h"

#define UNITY 16384

/* Whole vectors of samples. */
#define GATE_GROUP 16

/* The window fades in and out over this share of its length, to keep other frequencies out. */
#define TAPER_SHARE 0.2

SdtvGate sdtv_gate(const SdtvRaster *raster, int samples_per_line)
{
    SdtvGate gate = {.samples_per_us =
                         samples_per_line * sdtv_ratio_value(raster->line_rate) / 1e6};
    gate.first = (int)ceil(SDTV_GATE_START_US * gate.samples_per_us);
    gate.count = ((int)(SDTV_GATE_END_US * gate.samples_per_us) - gate.first + GATE_GROUP) /
                 GATE_GROUP * GATE_GROUP;
    gate.centre =
        (SDTV_GATE_START_US + SDTV_GATE_END_US) / 2 * gate.samples_per_us / samples_per_line;
    return gate;
}

void sdtv_burst_filter_init(SdtvBurstFilter *filter, const SdtvGate *gate, double frequency_hz,
                            double start_us, double end_us)
{
    /* A weighted least-squares fit of a sine, a cosine and a constant, so that neither the porch's
     * level nor a part cycle in the window moves the phase. */
    double weight[SDTV_GATE_MAX_SAMPLES], sine[SDTV_GATE_MAX_SAMPLES],
        cosine[SDTV_GATE_MAX_SAMPLES];
    double total = 0, mean_sine = 0, mean_cosine = 0;
    for (int i = 0; i < gate->count; i++) {
        const double us = (gate->first + i) / gate->samples_per_us;
        const double inside = MIN(us - start_us, end_us - us) / (TAPER_SHARE * (end_us - start_us));
        const double angle =
            2 * G_PI * frequency_hz * 1e-6 * (us - (SDTV_GATE_START_US + SDTV_GATE_END_US) / 2);
        weight[i] = CLAMP(inside, 0, 1);
        sine[i] = sin(angle);
        cosine[i] = cos(angle);
        total += weight[i];
        mean_sine += weight[i] * sine[i];
        mean_cosine += weight[i] * cosine[i];
    }
    double ss = 0, sc = 0, cc = 0;
    for (int i = 0; i < gate->count; i++) {
        sine[i] -= mean_sine / total;
        cosine[i] -= mean_cosine / total;
        ss += weight[i] * sine[i] * sine[i];
        sc += weight[i] * sine[i] * cosine[i];
        cc += weight[i] * cosine[i] * cosine[i];
    }
    filter->count = gate->count;
    for (int i = 0; i < gate->count; i++) {
        const double scale = UNITY * weight[i] / (ss * cc - sc * sc);
        filter->sine[i] = (int16_t)lround(scale * (cc * sine[i] - sc * cosine[i]));
        filter->cosine[i] = (int16_t)lround(scale * (ss * cosine[i] - sc * sine[i]));
    }
}

float complex sdtv_burst_measure(const SdtvBurstFilter *filter, const int16_t *gate_samples)
{
    int32_t in_phase = 0, quadrature = 0;
    for (int i = 0; i < filter->count; i++) {
        in_phase += gate_samples[i] * filter->sine[i];
        quadrature += gate_samples[i] * filter->cosine[i];
    }
    return (float)in_phase / UNITY + (float)quadrature / UNITY * I;
}

void sdtv_burst_halves_init(SdtvBurstHalves *halves, const SdtvGate *gate, double frequency_hz)
{
    const double middle_us = SDTV_GATE_START_US + SDTV_HALF_GATE_US;
    sdtv_burst_filter_init(&halves->first, gate, frequency_hz, SDTV_GATE_START_US, middle_us);
    sdtv_burst_filter_init(&halves->second, gate, frequency_hz, middle_us, SDTV_GATE_END_US);
}

float complex sdtv_burst_gain(const SdtvBurstHalves *halves, const int16_t *gate_samples)
{
    return sdtv_burst_measure(&halves->second, gate_samples) *
           conjf(sdtv_burst_measure(&halves->first, gate_samples));
}
