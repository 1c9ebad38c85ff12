/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/resampler.h"

#include "base/base.h"
#include "dsp/dsp.h"
#include "dsp/filter.h"
#include "dsp/pair_resampler.h"

#include <math.h>

#define MAX_TAPS 2560
#define MAX_GAIN 8192 /* so that no result passes 32 bits */
#define KAISER_BETA 5.6

/* That window's length, times the width of the transition that it gives. */
#define TRANSITION_CYCLES 3.5

struct SdtvResampler {
    SdtvFilterBank bank;
    int reach;
    SdtvPairResampler *pairs; /* or NULL */
    const SdtvGenlockKernels *kernels;
};

/* A tap's weight at `distance` samples from the centre of a filter of `taps`. */
typedef double (*Shape)(double distance, int taps, double parameter);

static int whole_groups(double taps)
{
    return MIN((int)ceil(taps / SDTV_RESAMPLE_TAP_GROUP) * SDTV_RESAMPLE_TAP_GROUP, MAX_TAPS);
}

static SdtvResampler *design(Shape shape, double parameter, int taps, int phase_bits)
{
    const int phases = 1 << phase_bits;
    SdtvResampler *resampler = g_new0(SdtvResampler, 1);
    resampler->kernels = &sdtv_dsp()->genlock;
    resampler->bank = (SdtvFilterBank){sdtv_alloc((size_t)phases * (size_t)taps, sizeof(int16_t)),
                                       taps, phase_bits};
    resampler->reach = taps / 2 + 1;
    for (int phase = 0; phase < phases; phase++) {
        double row[MAX_TAPS];
        for (int k = 0; k < taps; k++)
            row[k] = shape(k - (taps / 2.0 - 1) - (double)phase / phases, taps, parameter);
        sdtv_filter_quantise(resampler->bank.coefficients + phase * taps, row, taps,
                             SDTV_RESAMPLE_UNITY);
    }
    return resampler;
}

static double windowed_sinc(double distance, int taps, double cutoff)
{
    return sdtv_sinc(2 * cutoff * distance) * sdtv_kaiser(2 * distance / taps, KAISER_BETA);
}

static double short_sinc(double distance, int taps, double beta)
{
    return sdtv_sinc(distance) * sdtv_kaiser(2 * distance / taps, beta);
}

static double gaussian(double distance, G_GNUC_UNUSED int taps, double sigma)
{
    return exp(-0.5 * distance * distance / (sigma * sigma));
}

SdtvResampler *sdtv_resampler_new(double input_rate_hz, double output_rate_hz)
{
    /* About ten output samples long; near a ratio of 1 the band edge is close, and needs more. */
    const double ratio = input_rate_hz / output_rate_hz;
    const int taps = whole_groups(fmax(ratio * 10.5, 17));

    /* The transition band lies a little above the output's Nyquist frequency: what folds back
     * lands above the video band, and the video band stays flat. */
    const double cutoff = fmin(0.5, (0.5 + fmin(0.08, ratio / taps)) / ratio);
    return design(windowed_sinc, cutoff, taps, ratio < 1.5 ? 9 : ratio < 4 ? 8 : 7);
}

SdtvResampler *sdtv_resampler_new_steady(double input_rate_hz, double output_rate_hz)
{
    SdtvResampler *resampler = sdtv_resampler_new(input_rate_hz, output_rate_hz);
    resampler->pairs = sdtv_pair_resampler_new(input_rate_hz / output_rate_hz, &resampler->bank);
    if (resampler->pairs)
        resampler->reach = MAX(resampler->reach, sdtv_pair_resampler_reach(resampler->pairs));
    return resampler;
}

SdtvResampler *sdtv_resampler_new_low_pass(double input_rate_hz, double pass_hz, double stop_hz)
{
    const int taps = whole_groups(TRANSITION_CYCLES * input_rate_hz / (stop_hz - pass_hz));
    return design(windowed_sinc, (pass_hz + stop_hz) / 2 / input_rate_hz, taps, taps < 512 ? 8 : 6);
}

SdtvResampler *sdtv_resampler_new_short(void)
{
    return design(short_sinc, 7.5, SDTV_RESAMPLE_TAP_GROUP, 9);
}

SdtvResampler *sdtv_resampler_new_gaussian(double sigma_samples)
{
    return design(gaussian, sigma_samples, whole_groups(6 * sigma_samples),
                  sigma_samples < 3   ? 8
                  : sigma_samples < 8 ? 7
                                      : 5);
}

void sdtv_resampler_free(SdtvResampler *resampler)
{
    if (!resampler)
        return;
    sdtv_free(resampler->bank.coefficients);
    sdtv_pair_resampler_free(resampler->pairs);
    g_free(resampler);
}

int sdtv_resampler_reach(const SdtvResampler *resampler)
{
    return resampler->reach;
}

/* NaN gives the lower limit. */
static float bounded(float value, float limit)
{
    const float raised = value > -limit ? value : -limit;
    return raised < limit ? raised : limit;
}

void sdtv_resampler_run(const SdtvResampler *resampler, int16_t *out, int count, const int16_t *in,
                        double position, double step, SdtvResampleLevels levels)
{
    levels = (SdtvResampleLevels){bounded(levels.gain, MAX_GAIN),
                                  bounded(levels.offset, MAX_GAIN * INT16_MAX),
                                  bounded(levels.tilt, INT16_MAX)};
    if (resampler->pairs && sdtv_pair_resampler_suits(resampler->pairs, count, step)) {
        sdtv_pair_resampler_run(resampler->pairs, out, count, in, position, step, levels);
        return;
    }
    SdtvResampleSpan span;
    const int64_t first = sdtv_resample_span(&span, &resampler->bank, position, step, levels);
    resampler->kernels->resample(out, count, in + first, &resampler->bank, &span);
}

void sdtv_resampler_probe(const SdtvResampler *resampler, int16_t *out, int count,
                          const int16_t *in, double position, double step, int sign)
{
    SdtvResampleSpan span;
    in += sdtv_resample_span(&span, &resampler->bank, position, step,
                             (SdtvResampleLevels){.gain = (float)sign});
    if (count == SDTV_RESAMPLE_FEW)
        resampler->kernels->resample_few(out, in, &resampler->bank, &span);
    else
        resampler->kernels->resample(out, count, in, &resampler->bank, &span);
}
