/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures the noise of one plane at each frequency of a tile. A disc's rises with frequency and a
 * tape's colour noise is all at the bottom, so one figure would not do. */
#pragma once

#include "restore/history.h"

/* Sizes are counted in eighths of an octave. */
#define SDTV_NOISE_BINS 112

typedef struct {
    /* How often each cosine had each size: in what changes from frame to frame once motion is
     * followed, and in the picture itself. Old counts fade. */
    float changes[SDTV_TILE_AREA][SDTV_NOISE_BINS], contents[SDTV_TILE_AREA][SDTV_NOISE_BINS];
    unsigned next_tile;
    float variance[SDTV_TILE_AREA]; /* the result, in the squared units of a plane */
} SdtvNoiseMeter;

/* `others` are predictions of `own` from a frame or so away. With none, nothing is learnt. */
void sdtv_noise_meter_add(SdtvNoiseMeter *meter, const SdtvPlane *own,
                          const SdtvPlane *const *others, int n_others);

/* Over all frequencies. */
float sdtv_noise_meter_variance(const SdtvNoiseMeter *meter);
