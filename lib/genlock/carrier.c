/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/carrier.h"

/* A lag refines the advance only if bursts that far apart are this alike, beside neighbours. */
#define MIN_LIKENESS 0.4f

/* A burst this many times too large is a dropout. */
#define MAX_SHARE 2.2f

/* Three blocks make a reference, if they sum to this much of one burst. */
#define BLOCK_ROWS 8
#define MIN_REFERENCE_SHARE 0.5f

/* A wandering carrier may move by over half a cycle a line, so its pace is carried forward. */
#define PACE_KEPT 0.9
#define PACE_GAIN 0.6

static float complex correlate(const float complex *bursts, int first, int end, int lag, int stride)
{
    float complex sum = 0;
    for (int row = first; row + lag < end; row += stride)
        sum += bursts[row + lag] * conjf(bursts[row]);
    return sum;
}

SdtvCarrierFit sdtv_carrier_fit(const float complex *bursts, int rows, int alternates)
{
    const int first = SDTV_CARRIER_MARGIN_ROWS, end = rows - SDTV_CARRIER_MARGIN_ROWS;
    const float complex from_even = correlate(bursts, first, end, 1, 2);
    const float complex from_odd = correlate(bursts, first + 1, end, 1, 2);
    const float repeating = sdtv_magnitude(from_even) + sdtv_magnitude(from_odd);

    /* PAL's burst swings a quarter cycle forward from a +V line, and back from a -V line. */
    const float complex swinging = (from_odd - from_even) * I, plain = from_even + from_odd;
    SdtvCarrierFit fit = {
        .amplitude = sqrtf(repeating / (float)(end - first - 1)),
        .clarity = repeating / (crealf(correlate(bursts, first, end, 0, 1)) + SDTV_TINY),
        .alternates =
            alternates < 0 ? sdtv_magnitude(swinging) > sdtv_magnitude(plain) : alternates,
    };
    fit.advance = sdtv_phase(fit.alternates ? swinging : plain);

    /* Longer lags refine it for as long as the phase holds together. Even ones ignore the swing,
     * and each is short enough for the one before to have settled its whole cycles. */
    static const int lags[] = {2, 12, 96};
    for (size_t i = 0; i < G_N_ELEMENTS(lags); i++) {
        const float complex sum = correlate(bursts, first, end, lags[i], 1);
        if (sdtv_magnitude(sum) * (float)(end - first) <
            MIN_LIKENESS * repeating * (float)(end - first - lags[i]))
            break;
        fit.advance += sdtv_wrap(sdtv_phase(sum) - lags[i] * fit.advance) / lags[i];
    }
    return fit;
}

static bool is_usable(float complex burst, float amplitude)
{
    const float size = sdtv_magnitude(burst);
    return size > SDTV_BURST_MIN_SHARE * amplitude && size < MAX_SHARE * amplitude;
}

/* Each block of rows is unwrapped about the mean of itself and its neighbours. */
static void unwrap_steady(SdtvSeries *phases, const float complex *bursts, float amplitude,
                          int first, int end)
{
    double reference = 0;
    for (int block = first; block < end; block += BLOCK_ROWS) {
        float complex sum = 0;
        for (int row = MAX(block - BLOCK_ROWS, first); row < MIN(block + 2 * BLOCK_ROWS, end);
             row++)
            sum += bursts[row];
        if (sdtv_magnitude(sum) > MIN_REFERENCE_SHARE * amplitude)
            reference += sdtv_wrap(sdtv_phase(sum) - reference);
        for (int row = block; row < MIN(block + BLOCK_ROWS, end); row++) {
            const double deviation = sdtv_wrap(sdtv_phase(bursts[row]) - reference);
            const bool good = is_usable(bursts[row], amplitude) &&
                              fabs(deviation) < SDTV_BURST_MAX_DEVIATION_CYCLES;
            phases->value[row] = reference + (good ? deviation : 0);
            phases->weight[row] = good;
        }
    }
}

static void unwrap_wandering(SdtvSeries *phases, const float complex *bursts, float amplitude,
                             int first, int end)
{
    double phase = 0, pace = 0;
    for (int row = first; row < end; row++) {
        const bool good = is_usable(bursts[row], amplitude);
        const double deviation = good ? sdtv_wrap(sdtv_phase(bursts[row]) - phase - pace) : 0;
        phase += pace + deviation;
        pace = PACE_KEPT * pace +
               (row > first && phases->weight[row - 1] > 0 ? PACE_GAIN * deviation : 0);
        phases->value[row] = phase;
        phases->weight[row] = good;
    }
}

void sdtv_carrier_unwrap(SdtvSeries *phases, const float complex *bursts, float amplitude,
                         bool steady)
{
    for (int first = 0, end = 1; first < phases->count; first = end++) {
        while (end < phases->count && !phases->is_break[end])
            end++;
        (steady ? unwrap_steady : unwrap_wandering)(phases, bursts, amplitude, first, end);
    }
}
