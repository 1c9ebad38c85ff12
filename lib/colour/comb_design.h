/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder's filters, for any subcarrier. tools/fit_comb/model.py must say the same. */
#pragma once

#include "dsp/decode.h"

#define SDTV_FIT_FEATURES 11
#define SDTV_FIT_HIDDEN 12
#define SDTV_FIT_WEIGHTS 9

/* A cell's weights are a smooth function of how far it lies from where flat chroma and flat luma
 * fall, so one fit serves every standard. The function is a network with one small hidden layer. */
typedef struct {
    double direct[SDTV_FIT_FEATURES][SDTV_FIT_WEIGHTS], bias[SDTV_FIT_WEIGHTS];
    double hidden[SDTV_FIT_FEATURES][SDTV_FIT_HIDDEN], hidden_bias[SDTV_FIT_HIDDEN];
    double output[SDTV_FIT_HIDDEN][SDTV_FIT_WEIGHTS];
    double still[3];
} SdtvCombFit;

/* By whether the comb is 3D, and by whether V alternates. */
extern const SdtvCombFit sdtv_comb_fits[2][2];

typedef struct {
    int n_fields; /* 1 or SDTV_COMB_FIELDS */
    bool alternates;
    double cycles_per_line; /* in 2D only the fraction matters */
    int lines;
    bool is_roomy; /* for a carrier up to twice as strong as white, with twice the rounding */
} SdtvCombSpec;

void sdtv_comb_design(SdtvCombTable *table, const SdtvCombSpec *spec);

void sdtv_tile_basis_design(SdtvTileBasis *basis, double cycles_per_pixel, bool is_3d);

/* From what a U, and a V, as large as white add to a planar row. */
SdtvChromaMatrix sdtv_chroma_matrix(const float to_cb[2], const float to_cr[2], bool v_is_inverted);

/* Passes the carrier whole and nothing of 0 Hz, and half of what is `half_width` from the carrier.
 * Both are in cycles a pixel. */
void sdtv_band_pass_design(float taps[SDTV_BAND_PASS_REACH + 1], double carrier, double half_width);
