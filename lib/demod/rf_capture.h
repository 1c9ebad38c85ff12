/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The samples that a format is sought in, and what was said of them. */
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
static inline bool sdtv_rf_is_allowed(const SdtvRfCapture *capture, const SdtvRfFormat *format)
{
    const SdtvStandardInfo *asked = sdtv_standard_info(capture->params->standard);
    const SdtvStandardInfo *own = sdtv_standard_info(format->standard);
    return (!capture->params->source || capture->params->source == format->source) &&
           (!asked || !format->luma ||
            (asked->raster == own->raster &&
             (!format->under || asked->alternates == own->alternates)));
}
