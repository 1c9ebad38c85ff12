/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Repairs to a discriminator's output, which is in cycles a sample. */
#pragma once

#include <stdbool.h>

/* So many samples at each end are not to be relied on afterwards. */
#define SDTV_MEND_MARGIN 24

/* Where a sideband or noise outgrows the carrier, the phase slips by a whole cycle: a spike beyond
 * `swing`, which de-emphasis would draw out into a streak. The cycle is put back. A spike of more
 * than `longest` samples is beyond repair, and its power is zeroed, which marks a dropout. */
void sdtv_mend_slips(float *cycles, float *power, int count, float swing, int longest);

/* Bridges the clicks of a head switch or a dropout in a sound carrier, and mutes what is no
 * carrier. */
void sdtv_mend_clicks(float *cycles, const float *power, int count);

/* Whether the envelope is steady, as an FM carrier's is and that of noise or data is not. */
bool sdtv_is_carrier(const float *power, int count);

double sdtv_mean_of(const float *values, int count);
