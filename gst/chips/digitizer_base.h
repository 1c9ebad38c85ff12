/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of tmc2072 and tmc22071a: three composite inputs to one stream of 8-bit codes. */
#pragma once

#include "chips/chip_base.h"

typedef struct {
    GstSdtvChip parent;

    SdtvChipDigitizer *core;
    GstSdtvSamplesInfo input;
    GstClockTimeDiff origin;   /* the running time of its first sample */
    GstClockTimeDiff position; /* and of its next */
    int clock_input;           /* the one that it was last fed from, if any */
} GstSdtvDigitizer;

typedef GstSdtvChipClass GstSdtvDigitizerClass;

GType gst_sdtv_digitizer_get_type(void);
