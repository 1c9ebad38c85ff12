/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The TMC2072's and TMC22071A's settings, applied to the genlock. */
#pragma once

#include "chips/digitizer_bus.h"

#include <sdtv/genlock.h>

typedef struct SdtvDigitizerCore SdtvDigitizerCore;

typedef struct {
    size_t pixels;
    int64_t start_ns, duration_ns;
    SdtvDigitizerStatus status;
} SdtvDigitizerField;

SdtvDigitizerCore *sdtv_digitizer_core_new(SdtvSampleFormat format, SdtvRatio sample_rate_hz,
                                           const SdtvDigitizerSettings *settings, GError **error);
void sdtv_digitizer_core_free(SdtvDigitizerCore *digitizer);

/* Applies settings from the next field on. False if they need a new digitizer: after a reset, or
 * for another standard. */
bool sdtv_digitizer_core_configure(SdtvDigitizerCore *digitizer,
                                   const SdtvDigitizerSettings *settings);

/* Send samples to it, and peek at it, but receive its fields with the function below. */
SdtvGenlock *sdtv_digitizer_core_genlock(SdtvDigitizerCore *digitizer);

SdtvRatio sdtv_digitizer_pixel_rate_hz(const SdtvDigitizerSettings *settings);

/* A field must be waiting. `out` has room for SDTV_FIELD_MAX_ROWS lines, and is written as
 * sdtv_digitizer_bus_write() says. */
SdtvDigitizerField sdtv_digitizer_core_receive(SdtvDigitizerCore *digitizer, bool with_pins,
                                               uint8_t *out);
