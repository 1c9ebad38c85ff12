/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the noise out of a plane, a row of tiles at a time. dsp/restore_tiles.h has the method. */
#pragma once

#include "restore/history.h"

/* One thread's room to work in. */
typedef struct {
    float *rows;
} SdtvDenoiser;

typedef struct {
    const SdtvPlane *own, *out;
    const SdtvPlane *neighbours[SDTV_MAX_NEIGHBOURS]; /* moved to match `own` */
    int n_neighbours;
    float inverse_noise[SDTV_TILE_AREA];
} SdtvDenoiseTask;

void sdtv_denoiser_init(SdtvDenoiser *denoiser, int width);
void sdtv_denoiser_clear(SdtvDenoiser *denoiser);

/* Sets `inverse_noise` from the measured variances, and a factor on their deviations. */
void sdtv_denoise_task_set_noise(SdtvDenoiseTask *task, const float variance[SDTV_TILE_AREA],
                                 float strength);

/* Does one of `n_bands` parts of the plane. The result does not depend on their number. */
void sdtv_denoiser_run(const SdtvDenoiser *denoiser, const SdtvDenoiseTask *task, int band,
                       int n_bands);
