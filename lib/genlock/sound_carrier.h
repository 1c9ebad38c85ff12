/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds a sound carrier that a receiver has left in the video. It runs on through the sync tips,
 * where nothing else is. */
#pragma once

#include "genlock/timebase.h"
#include "genlock/tone.h"

#define SDTV_N_SOUND_CARRIERS 4

typedef struct {
    SdtvToneFilter filters[SDTV_N_SOUND_CARRIERS];
    double hertz; /* of the lowest one in the signal, or 0 */
} SdtvSoundCarrier;

void sdtv_sound_carrier_init(SdtvSoundCarrier *sound, double rate_hz);

/* Looks at a field with a signal, whose sync is `height` high. True if `hertz` has changed. */
bool sdtv_sound_carrier_follow(SdtvSoundCarrier *sound, const int16_t *samples,
                               const SdtvTimebase *timebase, const SdtvRaster *raster,
                               float height);

/* Reads the video, and leaves the carrier out if there is one. */
SdtvResampler *sdtv_sound_carrier_new_resampler(const SdtvSoundCarrier *sound, double input_rate_hz,
                                                double output_rate_hz);
