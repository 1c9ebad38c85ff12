/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds which row of the table a capture is. */
#pragma once

#include "demod/front.h"
#include "demod/glance.h"

/* A stated rate may be this far from what the lines say. */
#define SDTV_RF_MOST_RATE_ERROR 0.04

typedef struct {
    const SdtvDemodParams *params;
    const uint8_t *data;
    size_t size;
    double stated_hz; /* or 0 */
    SdtvGlance glance;
} SdtvRfCapture;

/* By the source and standard that were named. */
bool sdtv_rf_is_allowed(const SdtvRfCapture *capture, const SdtvRfFormat *format);

/* `recording` is filled in if the verdict is FOUND. */
SdtvRfIdentity sdtv_rf_identify(const SdtvDemodParams *params, const uint8_t *data, size_t size,
                                SdtvRecording *recording);
