/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measures one frequency in the input's own samples. */
#pragma once

#include "genlock/burst.h"

#include <sdtv/genlock.h>

/* As long as a burst. It passes what is within about 0.5 MHz. */
#define SDTV_TONE_US 2
#define SDTV_TONE_MAX_SAMPLES ((int)SDTV_GENLOCK_MAX_RATE_HZ / 1000000 * SDTV_TONE_US)

typedef struct {
    int length;
    int16_t sine[SDTV_TONE_MAX_SAMPLES], cosine[SDTV_TONE_MAX_SAMPLES];
} SdtvToneFilter;

void sdtv_tone_filter_init(SdtvToneFilter *filter, double rate_hz, double hertz);

/* The amplitude, and the phase at the first sample. */
float complex sdtv_tone_measure(const SdtvToneFilter *filter, const int16_t *samples);
