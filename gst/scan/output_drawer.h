/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes the frame store's output buffers from the pictures that were chosen. */
#pragma once

#include "scan/input_timing.h"
#include "scan/scaling.h"

#include <sdtv/cadence.h>

/* The choices' handles are GstSdtvStoredFrames. Without any, the picture is black or bars. */
typedef struct {
    SdtvCadenceChoice fields[2];
    bool frozen;
    bool bars;
} GstSdtvScene;

typedef struct {
    GstElement *element;
    GstVideoInfo info; /* of the output */
    GstBufferPool *pool;
    GstSdtvScaling scaling;
} GstSdtvOutputDrawer;

/* Gets buffers for `caps`, which `source_pad` already has. False after an error on the bus. */
bool gst_sdtv_output_drawer_start(GstSdtvOutputDrawer *drawer, GstPad *source_pad, GstCaps *caps);
void gst_sdtv_output_drawer_stop(GstSdtvOutputDrawer *drawer);

/* `settings` is NULL if pictures are to be left as they are, as far as the caps allow. */
GstFlowReturn gst_sdtv_output_drawer_draw(GstSdtvOutputDrawer *drawer, const GstSdtvScene *scene,
                                          const GstSdtvScaleSettings *settings, GstBuffer **output);
