/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Band-limited reading of 16-bit samples at any spacing. */
#pragma once

#include "dsp/genlock.h"

/* Immutable once made, so threads may share one. */
typedef struct SdtvResampler SdtvResampler;

/* Passes the video band, as far as the two rates allow. */
SdtvResampler *sdtv_resampler_new(double input_rate_hz, double output_rate_hz);

/* The same, for steps that are mostly the ratio of the two rates. Going down it is then faster. */
SdtvResampler *sdtv_resampler_new_steady(double input_rate_hz, double output_rate_hz);

/* Passes up to one frequency, and is 50 dB down from the other. It is long, and slow. */
SdtvResampler *sdtv_resampler_new_low_pass(double input_rate_hz, double pass_hz, double stop_hz);

/* Half as long, for input that fills no more than half of its own band. */
SdtvResampler *sdtv_resampler_new_short(void);

/* A Gaussian low-pass, which does not ring at an edge. */
SdtvResampler *sdtv_resampler_new_gaussian(double sigma_samples);
void sdtv_resampler_free(SdtvResampler *resampler);

/* Input must be readable for this many samples either side of every position. */
int sdtv_resampler_reach(const SdtvResampler *resampler);

#define SDTV_RESAMPLE_UNCHANGED ((SdtvResampleLevels){.gain = 1})

/* out[i] is the input at `position + i * step`, in samples from `in`. `count` is at least 16. */
void sdtv_resampler_run(const SdtvResampler *resampler, int16_t *out, int count, const int16_t *in,
                        double position, double step, SdtvResampleLevels levels);

/* The same with only a gain, of 1 or -1, and less to do for a short run. `count` may also be
 * SDTV_RESAMPLE_FEW. */
void sdtv_resampler_probe(const SdtvResampler *resampler, int16_t *out, int count,
                          const int16_t *in, double position, double step, int sign);
