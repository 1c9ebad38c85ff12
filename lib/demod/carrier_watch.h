/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Watches the envelope of the picture's carrier, for dropouts and for noise. */
#pragma once

#include "demod/scanner.h"

#define SDTV_MOST_BATCH_DROPOUTS 1024

typedef struct {
    SdtvDemodDropout dropouts[SDTV_MOST_BATCH_DROPOUTS]; /* in the lines that are ready */
    size_t n_dropouts;
    uint64_t total;
    double noise, n_noise; /* sums of the log of the noise power over the carrier's */
} SdtvCarrierWatch;

/* Also covers the short dropouts in the luma, so it comes before that is rendered. */
void sdtv_carrier_watch_run(SdtvCarrierWatch *watch, const SdtvRfScanner *scanner);

/* NaN if it is not known. */
double sdtv_carrier_watch_ratio_db(const SdtvCarrierWatch *watch);
