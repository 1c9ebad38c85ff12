/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells a VHS tape's speed, which no flag does. The slower speeds are recorded with non-linear
 * emphasis, which leaves an overshoot after each sync; and in NTSC with one track's carrier half a
 * line rate above the other's. */
#pragma once

#include "demod/scanner.h"

/* Start with zeros. */
typedef struct {
    double overshoot, height;
    double tips[2], n_lines[2]; /* by field */
    int field;
    bool in_vsync;
} SdtvSpeedMeter;

/* The lines that are ready. */
void sdtv_speed_meter_add(SdtvSpeedMeter *meter, const SdtvRfScanner *scanner);

/* AUTO for a format without speeds. */
SdtvTapeSpeed sdtv_speed_meter_read(const SdtvSpeedMeter *meter, const SdtvRfFormat *format);
