/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the combs share with the decoding of single lines of NTSC and PAL. */
#pragma once

#include "colour/decoder_plan.h"

SdtvTileCarrier sdtv_qam_carrier(const SdtvHeldField *field, int row);

/* Fills a row of the chroma planes from its bins, and `modulated` too unless that is NULL. */
void sdtv_qam_write_chroma(const SdtvFieldPlan *plan, int row, const SdtvBinRow *bins,
                           int16_t *modulated);
