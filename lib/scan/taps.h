/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scaler's filters, as one set of weights for each output sample. */
#pragma once

#include "dsp/scan.h"

/* Positions are in samples of the source, with sample n at n. */
typedef struct {
    double first_centre, pitch; /* of the outputs */
    int count;
    int lowest, highest; /* samples beyond these are taken to repeat them */
    double spread;       /* the outputs that share one sample's worth of detail: 2 for a field */
    double flicker;      /* 0 to 1 */
    bool replicate;      /* when enlarging */
    bool padded;         /* laid out for the horizontal kernel */
} SdtvTapsParams;

/* Zeroed, it is empty. Designing again keeps the memory where that is enough. */
typedef struct {
    int count, stride;
    int begin, end; /* the samples that have any weight */
    int32_t *starts, *lengths;
    int16_t *weights;
    SdtvRowTaps across; /* if they are padded */
    double *exact;
    size_t capacities[5];
} SdtvTaps;

void sdtv_taps_design(SdtvTaps *taps, const SdtvTapsParams *params);
void sdtv_taps_clear(SdtvTaps *taps);

/* Memory of at least `bytes` from sdtv_alloc(): `memory` itself if its `capacity` is enough. */
void *sdtv_reserve(void *memory, size_t *capacity, size_t bytes);
