/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Counts what is wrong with the lines of a field. */
#pragma once

#include "genlock/sync.h"
#include "genlock/timebase.h"

/* Fills in the lost and cropped lines and the jumps. False if the field has no signal. */
bool sdtv_count_line_faults(const SdtvSync *sync, const SdtvFieldCut *cut, SdtvFieldInfo *info);

/* The share of every line that is missing from the capture, or 0. A converter that drops samples
 * leaves lines which are short beside both their sync and their burst, whose frequency is
 * `burst_pitch` times what such lines should have. */
float sdtv_lost_share_of_line(const SdtvRaster *raster, const SdtvTimebase *timebase,
                              double burst_pitch);
