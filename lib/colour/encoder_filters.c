/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/encoder_filters.h"

#include "base/base.h"
#include "dsp/filter.h"

#include <math.h>

/* The TMC2376's band-pass, between its 3 dB points, as a share of the subcarrier's frequency. */
#define BANDPASS_WIDTH 0.18

static SdtvSymmetricFilter quantised(const double *taps, int pairs)
{
    SdtvSymmetricFilter filter = {.pairs = pairs};
    sdtv_filter_quantise(filter.taps, taps, pairs, SDTV_ENCODE_UNITY);
    return filter;
}

static SdtvSymmetricFilter half_band(int pairs, double beta)
{
    double taps[SDTV_ENCODE_MAX_PAIRS];
    for (int k = 0; k < pairs; k++)
        taps[k] = sdtv_sinc(k + 0.5) * sdtv_kaiser((k + 0.5) / pairs, beta);
    return quantised(taps, pairs);
}

/* All, less a band-pass that has a gain of exactly 1 at the subcarrier. */
static SdtvSymmetricFilter notch(double cycles_per_sample)
{
    double taps[SDTV_ENCODE_MAX_PAIRS], gain = 0;
    for (int k = 0; k < SDTV_ENCODE_MAX_PAIRS; k++) {
        const double carrier = cos(2 * G_PI * cycles_per_sample * k);
        taps[k] = carrier * sdtv_kaiser((double)k / SDTV_ENCODE_MAX_PAIRS, 6) * (k ? 1 : 0.5);
        gain += taps[k] * carrier;
    }
    for (int k = 0; k < SDTV_ENCODE_MAX_PAIRS; k++)
        taps[k] = (k == 0) - taps[k] / gain;
    return quantised(taps, SDTV_ENCODE_MAX_PAIRS);
}

static SdtvSymmetricFilter gaussian(double cycles_per_sample_at_3_db)
{
    const double sigma = sqrt(G_LN2) / (2 * G_PI * cycles_per_sample_at_3_db);
    double taps[SDTV_ENCODE_MAX_PAIRS];
    for (int k = 0; k < SDTV_ENCODE_MAX_PAIRS; k++)
        taps[k] = exp(-0.5 * k * k / (sigma * sigma)) * (k ? 1 : 0.5);
    return quantised(taps, SDTV_ENCODE_MAX_PAIRS);
}

void sdtv_encoder_filters_init(SdtvEncoderFilters *filters, double subcarrier_hz)
{
    /* SMPTE 170M asks for less than 2 dB of loss at 1.3 MHz and 20 dB at 3.6 MHz, which meets
     * BT.470 too. This is near the least overshoot that does it. */
    static const double chroma[] = {0.575 / 2, 0.25, -0.0375};
    *filters = (SdtvEncoderFilters){
        .sharp = half_band(SDTV_ENCODE_MAX_PAIRS, 5.5),
        .gentle = half_band(5, 5.5),
        .coarse = half_band(3, 5),
        .luma_notch = notch(subcarrier_hz / SDTV_PIXEL_RATE_HZ),
        .chroma = quantised(chroma, G_N_ELEMENTS(chroma)),
        .chroma_narrow = gaussian(BANDPASS_WIDTH * subcarrier_hz / SDTV_PIXEL_RATE_HZ),
    };
}
