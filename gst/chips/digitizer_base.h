/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of tmc2072 and tmc22071a: three composite inputs to one stream of 8-bit codes. */
#pragma once

#include "chips/chip.h"
#include "chips/digitizer_core.h"

typedef struct {
    GstSdtvChip parent;

    SdtvDigitizerCore *core;
    SdtvDigitizerSettings settings; /* that it was last given */
    GstSdtvSamplesInfo input;
    GstClockTimeDiff origin;   /* the running time of its first sample */
    GstClockTimeDiff position; /* and of its next */
    int clock_input;           /* the one that it was last fed from, if any */
} GstSdtvDigitizer;

/* All are called under the chip's lock. */
typedef struct {
    GstSdtvChipClass parent;

    SdtvDigitizerSettings (*get_settings)(GstSdtvDigitizer *digitizer);
    void (*report)(GstSdtvDigitizer *digitizer, const SdtvDigitizerStatus *status);
} GstSdtvDigitizerClass;

GType gst_sdtv_digitizer_get_type(void);
