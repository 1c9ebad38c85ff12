/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows a carrier of exactly the standard's frequency from field to field: its phase against
 * sync, and each field's place in the colour sequence. */
#pragma once

#include "genlock/carrier_model.h"
#include "genlock/recent.h"

/* All zeros to begin with, and after a field without such a carrier. */
typedef struct {
    int colour_field;  /* from 1; 0 if there is none */
    int steady_fields; /* for which the carrier has kept its phase against sync */
    /* What each of those, the newest first, expects of row 0 in the next field. */
    double expected_phases[SDTV_RECENT_FIELDS];
} SdtvColourSequence;

typedef struct {
    const SdtvStandardInfo *standard;
    uint32_t flags; /* SECOND and PROGRESSIVE */
    int n_lines;
} SdtvSequenceField;

/* What follows `before`, given the carrier's `phase` at row 0's gate. That is averaged with the
 * earlier fields' if it carries on from them, so that they lie exactly on one another. If it does
 * not, `steady_fields` is 1. */
SdtvColourSequence sdtv_colour_sequence_follow(const SdtvColourSequence *before,
                                               const SdtvSequenceField *field,
                                               const SdtvCarrierModel *model, double *phase);
