/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes the output of a batch's lines. A tape's chroma is brought to baseband, rid of the next
 * track's, given a clean burst, and put on a steady subcarrier, as a deck's own would be. */
#pragma once

#include "demod/under_lock.h"

typedef struct {
    SdtvRfScanner *scanner;
    const SdtvStandardInfo *standard; /* of the output */
    SdtvUnderLock lock;
    double mixed_to; /* the start of the last line whose chroma is at baseband */
    SdtvSparseFir detail[SDTV_TAPE_SPEED_EP + 1];
    SdtvSparseFir raising[SDTV_RF_COARSE];
    int stride; /* of the planes of scratch memory */
    float **scratch;
    SdtvTapeSpeed speed;
    int channels;
    int16_t *samples; /* from the cut of the first line that is ready */
} SdtvRfRenderer;

SdtvRfRenderer *sdtv_rf_renderer_new(SdtvRfScanner *scanner, SdtvStandard standard);
void sdtv_rf_renderer_free(SdtvRfRenderer *renderer);
void sdtv_rf_renderer_reset(SdtvRfRenderer *renderer);
void sdtv_rf_renderer_run(SdtvRfRenderer *renderer, SdtvTapeSpeed speed);
