/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A faster way to resample down at one known ratio. Two neighbouring outputs are made from one
 * window of samples, and a high rate is halved first. */
#pragma once

#include "dsp/genlock.h"

#include <stdbool.h>

typedef struct SdtvPairResampler SdtvPairResampler;

/* NULL for a ratio at which it would gain nothing. Its response follows that of `model`, as far as
 * its shorter filter can. */
SdtvPairResampler *sdtv_pair_resampler_new(double ratio, const SdtvFilterBank *model);
void sdtv_pair_resampler_free(SdtvPairResampler *resampler);

int sdtv_pair_resampler_reach(const SdtvPairResampler *resampler);

/* Whether the step is near enough the ratio, and the run short enough. */
bool sdtv_pair_resampler_suits(const SdtvPairResampler *resampler, int count, double step);

/* As sdtv_resampler_run(). */
void sdtv_pair_resampler_run(const SdtvPairResampler *resampler, int16_t *out, int count,
                             const int16_t *in, double position, double step,
                             SdtvResampleLevels levels);
