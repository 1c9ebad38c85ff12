/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The reader of a CX2388x card under the cxadc driver. */
#pragma once

#include "device/node.h"

#define GST_SDTV_CXADC_MAX_INPUT 3
#define GST_SDTV_CXADC_MAX_GAIN 31

/* A negative number, or a depth or rate of 0, keeps what the card is set to. */
typedef struct {
    int input, gain;
    int bits; /* 8 or 16 */
    double rate_hz;
} GstSdtvCxadcSettings;

GstElement *gst_sdtv_cxadc_new(const char *path, const GstSdtvCxadcSettings *settings);

/* Takes effect before the next read. */
void gst_sdtv_cxadc_set_gain(GstElement *reader, int gain);
