/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Choosing the filters and the levels for a field. */
#pragma once

#include "colour/comb_design.h"
#include "colour/decoder_rows.h"

/* The filters last designed, with what they were designed for. Zeroed, it holds none. */
typedef struct {
    SdtvTileBasis basis;
    double basis_carrier;
    SdtvCombTable table;
    SdtvCombSpec table_spec;
    float trap[SDTV_BAND_PASS_REACH + 1];
    double trap_carrier;
} SdtvFilterCache;

/* The best that one field allows, up to `wanted`; never 3D. */
SdtvComb sdtv_plan_comb(const SdtvHeldField *field, SdtvComb wanted);

/* The plan points into `cache`. */
SdtvFieldPlan sdtv_plan_field(const SdtvHeldField *field, SdtvComb comb,
                              const SdtvDecoderControls *controls, SdtvFilterCache *cache);
