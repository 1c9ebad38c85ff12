/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/pair_resampler.h"

#include "base/base.h"
#include "dsp/dsp.h"
#include "dsp/pair_design.h"

#include <math.h>

/* A pair's middle is placed truly, and its outputs lie the designed step apart. This far off, each
 * is 0.07 ns out at 13.5 MHz, about as much as phases are rounded by at 28.6 MS/s. */
#define MOST_STEP_ERROR 0.002

#define MAX_HALVED (SDTV_MAX_SAMPLES_PER_LINE * SDTV_PAIR_MAX_STEP + 2 * SDTV_PAIR_MAX_WINDOW)

/* Scaled by as much, even an 8-bit converter's codes are not rounded again. */
#define MOST_HALVER_BITS 8

struct SdtvPairResampler {
    double ratio;
    SdtvPairDesign design;
    const SdtvGenlockKernels *kernels;
};

SdtvPairResampler *sdtv_pair_resampler_new(double ratio, const SdtvFilterBank *model)
{
    SdtvPairResampler resampler = {.ratio = ratio, .kernels = &sdtv_dsp()->genlock};
    if (!sdtv_pair_design(&resampler.design, ratio, model))
        return NULL;
    return g_memdup2(&resampler, sizeof resampler);
}

void sdtv_pair_resampler_free(SdtvPairResampler *resampler)
{
    if (!resampler)
        return;
    sdtv_free(resampler->design.bank.coefficients);
    g_free(resampler);
}

int sdtv_pair_resampler_reach(const SdtvPairResampler *resampler)
{
    const int reach = resampler->design.bank.taps / 2 + 2;
    return resampler->design.halves ? 2 * reach + SDTV_HALVER_TAPS / 2 : reach;
}

bool sdtv_pair_resampler_suits(const SdtvPairResampler *resampler, int count, double step)
{
    return fabs(step - resampler->ratio) < MOST_STEP_ERROR * resampler->ratio &&
           count <= SDTV_MAX_SAMPLES_PER_LINE;
}

static void run_evenly(const SdtvPairResampler *resampler, int16_t *out, int count,
                       const int16_t *in, double position, double step, SdtvResampleLevels levels)
{
    const SdtvFilterBank *bank = &resampler->design.bank;
    SdtvResampleSpan span;
    const int16_t *window = in + sdtv_resample_span(&span, bank, position + step / 2, step, levels);
    resampler->kernels->resample_pairs(out, count, window, bank, &span);
}

static void run_pairs(const SdtvPairResampler *resampler, int16_t *out, int count,
                      const int16_t *in, double position, double step, SdtvResampleLevels levels)
{
    run_evenly(resampler, out, count & ~1, in, position, step, levels);
    if (count % 2) {
        const int first = count - SDTV_RESAMPLE_LEAST_COUNT;
        levels.offset += (float)first * levels.tilt;
        run_evenly(resampler, out + first, SDTV_RESAMPLE_LEAST_COUNT, in, position + first * step,
                   step, levels);
    }
}

/* A weak signal is scaled up about its blanking as it is halved, or rounding would add to its
 * noise. It is kept to half of the output's scale, so that it clips later than the output does. */
static SdtvHalverLevels scale_halver(SdtvResampleLevels *levels)
{
    const float centre = -levels->offset / levels->gain;
    if (!(fabsf(levels->gain) >= 4 && fabsf(centre) <= INT16_MAX))
        return (SdtvHalverLevels){0};
    const SdtvHalverLevels halver = {(int16_t)centre,
                                     MIN(ilogbf(levels->gain) - 1, MOST_HALVER_BITS)};
    levels->offset += levels->gain * (float)halver.centre;
    levels->gain /= (float)(1 << halver.bits);
    return halver;
}

void sdtv_pair_resampler_run(const SdtvPairResampler *resampler, int16_t *out, int count,
                             const int16_t *in, double position, double step,
                             SdtvResampleLevels levels)
{
    if (!resampler->design.halves) {
        run_pairs(resampler, out, count, in, position, step, levels);
        return;
    }
    _Alignas(64) int16_t halved[MAX_HALVED];
    const int window = resampler->design.bank.taps;
    /* The first window then starts at the first halved sample, or the one after it. */
    const int64_t first = (int64_t)position - window - SDTV_HALVER_TAPS / 2 + 2;
    const double start = (position - (double)first - (SDTV_HALVER_TAPS - 1) / 2.0) / 2;
    const int n_halved = (int)(start + (count - 1) * step / 2) + window / 2 + 1;
    resampler->kernels->halve(halved, n_halved, in + first, resampler->design.halver,
                              scale_halver(&levels));
    run_pairs(resampler, out, count, halved, start, step / 2, levels);
}
