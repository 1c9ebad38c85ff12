/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns the payload of a capture into timed buffers of whole samples. */
#pragma once

#include "capture/bytes.h"
#include "common/samples.h"

/* Between places in the payload and time. */
typedef struct {
    SdtvCapture capture;
    GstSdtvSamplesInfo info;
} GstSdtvSampleScale;

GstSdtvSampleScale gst_sdtv_sample_scale(const SdtvCapture *capture);

/* Offsets are rounded down to a whole group. */
guint64 gst_sdtv_sample_scale_sample(const GstSdtvSampleScale *scale, guint64 offset);
GstClockTime gst_sdtv_sample_scale_time(const GstSdtvSampleScale *scale, guint64 offset);
guint64 gst_sdtv_sample_scale_offset(const GstSdtvSampleScale *scale, GstClockTime time);

typedef struct {
    GstSdtvBytes payload;
    bool is_discont;
} GstSdtvSampleCutter;

/* Takes a buffer whose OFFSET is its place in the payload. */
void gst_sdtv_sample_cutter_add(GstSdtvSampleCutter *cutter, GstBuffer *buffer);

/* NULL if no whole sample from `earliest` on is held. */
GstBuffer *gst_sdtv_sample_cutter_take(GstSdtvSampleCutter *cutter, const GstSdtvSampleScale *scale,
                                       GstClockTime earliest);
