/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes the frame store's output buffers from the pictures that were chosen. */
#pragma once

#include "scan/intake.h"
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
} GstSdtvPainter;

/* Gets buffers for `caps`, which `source_pad` already has. False after an error on the bus. */
bool gst_sdtv_painter_start(GstSdtvPainter *painter, GstPad *source_pad, GstCaps *caps);
void gst_sdtv_painter_stop(GstSdtvPainter *painter);

/* `settings` is NULL if pictures are to be left as they are, as far as the caps allow. */
GstFlowReturn gst_sdtv_painter_paint(GstSdtvPainter *painter, const GstSdtvScene *scene,
                                     const GstSdtvScaleSettings *settings, GstBuffer **output);
