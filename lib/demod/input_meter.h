/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The level, clipping and spectrum of a capture, from pieces of it. */
#pragma once

#include "demod/spectrum.h"

#include <sdtv/demod.h>

/* Start with zeros, but for `iq`. */
typedef struct {
    SdtvSpectrum spectrum;
    bool iq;
    double span, clipped; /* sums over the pieces */
} SdtvInputMeter;

/* SDTV_SPECTRUM_SIZE samples. */
void sdtv_input_meter_add(SdtvInputMeter *meter, const void *data, SdtvSampleFormat format);
void sdtv_input_meter_read(const SdtvInputMeter *meter, SdtvDemodStatus *status);
