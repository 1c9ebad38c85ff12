/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fits a subcarrier to the bursts of one field. */
#pragma once

#include "genlock/burst.h"
#include "genlock/series.h"

/* The rows that decide: clear of the vertical interval, a head switch and a console's short line.
 */
#define SDTV_CARRIER_MARGIN_ROWS 24

/* A line with less than this share of the usual amplitude has lost its burst. */
#define SDTV_BURST_MIN_SHARE 0.35f

/* Copy protection inverts the burst on some lines, half a cycle from their neighbours. */
#define SDTV_BURST_MAX_DEVIATION_CYCLES 0.3

typedef struct {
    float amplitude; /* of what repeats from line to line; noise does not */
    float clarity;   /* its share of the power in the gates */
    bool alternates;
    double advance; /* cycles a line, from -0.5 to 0.5, supposing that even rows carry +V */
} SdtvCarrierFit;

/* `alternates` is -1 to find that out. Rows without a burst are 0. */
SdtvCarrierFit sdtv_carrier_fit(const float complex *bursts, int rows, int alternates);

/* Bursts show the advance only to a whole cycle, and PAL's only to half of one, with the sign of V
 * depending on the choice. */
static inline double sdtv_carrier_ambiguity(const SdtvCarrierFit *fit)
{
    return fit->alternates ? 0.5 : 1;
}

/* The phase of each row's burst as a series without jumps of a whole cycle, with no weight for the
 * rows whose burst is missing, damaged or inverted. `steady` says that neighbours agree. The
 * series' count and breaks are set beforehand. */
void sdtv_carrier_unwrap(SdtvSeries *phases, const float complex *bursts, float amplitude,
                         bool steady);
