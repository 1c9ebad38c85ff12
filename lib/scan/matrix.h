/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a source's colours to limited-range BT.601, with gain. */
#pragma once

#include "dsp/scan.h"

#include <sdtv/scaler.h>

/* `places` says which bytes of a pixel are red, green and blue. */
void sdtv_rgb_matrix_init(SdtvRgbMatrix *matrix, const uint8_t places[3], bool full_range,
                          double gain);

/* False if the matrix would change nothing. */
bool sdtv_ycc_matrix_init(SdtvYccMatrix *matrix, const SdtvScalerSource *source, int depth,
                          double gain);
