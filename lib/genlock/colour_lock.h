/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Burst lock: the subcarrier's standard, frequency and phase on every line of locked fields. */
#pragma once

#include <sdtv/signal.h>

typedef struct SdtvColourLock SdtvColourLock;

/* `standard` may be SDTV_STANDARD_AUTO. */
SdtvColourLock *sdtv_colour_lock_new(const SdtvRaster *raster, SdtvStandard standard,
                                     int samples_per_line);
void sdtv_colour_lock_free(SdtvColourLock *lock);

/* For fields that were locked elsewhere, given in order. It reads the samples and the SECOND,
 * PROGRESSIVE and DISCONT flags, and fills in the standard, the colour flags and levels, the colour
 * field, and each line's carrier and burst. */
void sdtv_colour_lock_measure(SdtvColourLock *lock, const SdtvField *field);
