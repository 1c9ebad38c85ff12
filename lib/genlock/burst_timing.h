/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A carrier that keeps step with the lines times them ten times better than their syncs do, and
 * those then only say where, on average, the lines start. */
#pragma once

#include "genlock/carrier_model.h"

/* Corrects the time base, and the turned bursts to match. They lie at `phase` on average, and
 * `scatter` about it; both are in cycles of a carrier of `hertz`. */
void sdtv_time_lines_by_burst(SdtvTimebase *timebase, SdtvCarrierModel *model, double hertz,
                              double phase, float scatter);
