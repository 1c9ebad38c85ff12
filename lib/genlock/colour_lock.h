/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Burst lock: the subcarrier's standard, frequency and phase on every line of locked fields. */
#pragma once

#include "genlock/burst.h"
#include "genlock/timebase.h"

typedef struct SdtvColourLock SdtvColourLock;

/* `standard` may be SDTV_STANDARD_AUTO. */
SdtvColourLock *sdtv_colour_lock_new(const SdtvRaster *raster, SdtvStandard standard,
                                     int samples_per_line);
void sdtv_colour_lock_free(SdtvColourLock *lock);

/* For fields that were locked elsewhere, given in order. It reads the samples and the SECOND,
 * PROGRESSIVE and DISCONT flags, and fills in the standard, the colour flags and levels, the colour
 * field, and each line's carrier and burst. */
void sdtv_colour_lock_measure(SdtvColourLock *lock, const SdtvField *field);

/* The same in two steps, for the genlock, which has not yet made the field. The first reads each
 * row's gate, `stride` samples apart, and corrects `timebase` by the bursts if they keep step with
 * the lines. `n_lines` is the field's length, or 0 if it is the standard's. The second fills in
 * `info`, with levels multiplied by `gain`. */
void sdtv_colour_lock_analyse(SdtvColourLock *lock, const int16_t *gates, ptrdiff_t stride,
                              uint32_t field_flags, int n_lines, SdtvTimebase *timebase);
void sdtv_colour_lock_describe(const SdtvColourLock *lock, float gain, SdtvFieldInfo *info);

/* As of the last field analysed. The level is 0 without burst lock. */
const SdtvStandardInfo *sdtv_colour_lock_standard(const SdtvColourLock *lock);
float sdtv_colour_lock_burst_level(const SdtvColourLock *lock);

/* The bursts' frequency over the standard's, with lines taken to be of standard length. */
double sdtv_colour_lock_burst_pitch(const SdtvColourLock *lock);
