/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The digitizers' flags that are renewed on every line. */
#pragma once

#include <sdtv/signal.h>

/* How much later than one line after the last a row starts, in pixels; `row` is from 1 to the
 * raster's `field_rows`, which stands for the next field's first. */
double sdtv_digitizer_line_step(const SdtvField *field, const SdtvRaster *raster, int row);

/* VALID: the row's sync came within 16 pixels of where it was expected. `step_pixels` is the
 * row's own. */
bool sdtv_digitizer_sync_is_valid(const SdtvField *field, const SdtvStandardInfo *standard, int row,
                                  double step_pixels);

/* BURL: the row has a burst, and the carrier is in phase with it. */
bool sdtv_digitizer_burst_is_aligned(const SdtvField *field, const SdtvStandardInfo *standard,
                                     int row);
