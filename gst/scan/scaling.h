/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A scaler that follows an element's caps and properties. */
#pragma once

#include "scan/scaler_caps.h"

/* Zeroed, it is stopped. */
typedef struct {
    SdtvScaler *scaler;
    SdtvRunner runner;
    SdtvScalerParams wanted;
    SdtvScalerControls last_possible;
    bool refused;
} GstSdtvScaling;

/* The scaler for the next picture. Impossible controls are an error on the bus at first, and it
 * returns NULL. Once pictures are flowing they are a warning, and the last possible ones stay. */
SdtvScaler *gst_sdtv_scaling_prepare(GstSdtvScaling *scaling, GstElement *element,
                                     const SdtvScalerSource *source, const GstVideoInfo *output,
                                     const GstSdtvScaleSettings *settings);

void gst_sdtv_scaling_stop(GstSdtvScaling *scaling);
