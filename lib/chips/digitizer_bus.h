/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the digitizers put on their pins for a locked field: codes, reference data and syncs. */
#pragma once

#include "chips/digitizer_control.h"

#include <sdtv/chips.h>

#define SDTV_DIGITIZER_MAX_PIXELS 960

/* What begins with a line's GHSYNC, which may come before the line does. */
typedef struct {
    int sync_pixels;
    int field_nibble;
    uint32_t frequency, phase; /* 2^24 is a cycle */
} SdtvDigitizerPulse;

/* Zero it to begin. */
typedef struct {
    SdtvDigitizerPulse pulse; /* of the next row */
    double step_pixels;       /* of that row */
    unsigned lines;
    bool started;
    SdtvDigitizerStatus status;
} SdtvDigitizerBus;

/* Writes the field's lines without a gap, each from 0H, and returns the number of pixels. A pixel
 * is its code, or with `with_pins` two bytes: the pins and then the code. At a `gain` of 1 the sync
 * tip is as programmed. `locked` is the genlock's own opinion. */
size_t sdtv_digitizer_bus_write(SdtvDigitizerBus *bus, const SdtvDigitizerSettings *settings,
                                const SdtvField *field, double gain, bool locked, bool with_pins,
                                uint8_t *out);
