/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fits a subcarrier to the bursts of one field. */
#pragma once

#include "genlock/burst.h"
#include "genlock/series.h"

/* The rows that decide: clear of the vertical interval, a head switch and a console's short line.
 */
#define SDTV_CARRIER_MARGIN_ROWS 24

typedef struct {
    float amplitude; /* of what repeats from line to line; noise does not */
    float clarity;   /* its share of the power in the gates */
    bool alternates;
    double advance; /* cycles a line, from -0.5 to 0.5, supposing that even rows carry +V */
} SdtvCarrierFit;

/* `alternates` is -1 to find that out. Rows without a burst are 0. */
SdtvCarrierFit sdtv_carrier_fit(const float complex *bursts, int rows, int alternates);

/* The phase of each row's burst as a series without jumps of a whole cycle, with no weight for the
 * rows whose burst is missing, damaged or inverted. `steady` says that neighbours agree. The
 * series' count and breaks are set beforehand. */
void sdtv_carrier_unwrap(SdtvSeries *phases, const float complex *bursts, float amplitude,
                         bool steady);
