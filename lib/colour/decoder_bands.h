/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A field's rows as the bands of bins that the combs read. */
#pragma once

#include "colour/decoder_field.h"

/* Bands count from line 23, where most pictures start. The tiles over a picture that starts higher
 * reach up to the first band. */
#define SDTV_BAND_ORIGIN 22
#define SDTV_FIRST_BAND (-2)

static inline int sdtv_band_of_row(int row)
{
    return (row - SDTV_BAND_ORIGIN - SDTV_FIRST_BAND * SDTV_BAND_ROWS) / SDTV_BAND_ROWS +
           SDTV_FIRST_BAND;
}

void sdtv_analyse_band(SdtvPackedBand *out, const SdtvHeldField *field, int band,
                       const SdtvTileBasis *basis);

/* Gives the field its own `bands`, from the first on, unless it has them. */
void sdtv_analyse_field(SdtvHeldField *field, const SdtvTileBasis *basis, const SdtvRunner *runner);

/* How many a field has. */
int sdtv_count_bands(const SdtvRaster *raster);
