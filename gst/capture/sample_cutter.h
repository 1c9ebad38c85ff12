/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns the bytes of a capture into timed buffers of whole samples, once it has found what they
 * are. */
#pragma once

#include "capture/detect.h"
#include "common/samples.h"

#include <gst/base/gstadapter.h>

typedef struct {
    GstAdapter *adapter;
    guint64 offset;           /* in the capture, of the adapter's first byte */
    SdtvCaptureFormat format; /* what is stated, and then what was found */
    double labelled_rate_hz;  /* a container's word for it, which may be a thousandth; or 0 */
    bool is_known;
    GstSdtvSamplesInfo info; /* once it is known */
    size_t bytes_wanted;
    int rf_looks;
} GstSdtvSampleCutter;

typedef enum {
    GST_SDTV_FRAMER_KNOWN,
    GST_SDTV_FRAMER_SEARCHING,
    GST_SDTV_FRAMER_NO_SIGNAL,
    GST_SDTV_FRAMER_RF,
} GstSdtvSampleCutterState;

/* The owner makes and frees the adapter. */
void gst_sdtv_sample_cutter_start(GstSdtvSampleCutter *cutter, const SdtvCaptureFormat *stated,
                                  double labelled_rate_hz);

/* Drops what is held; the next byte lies at `offset`. */
void gst_sdtv_sample_cutter_move(GstSdtvSampleCutter *cutter, guint64 offset);

/* Searches what the adapter holds, and drops what has no video in it. */
GstSdtvSampleCutterState gst_sdtv_sample_cutter_identify(GstSdtvSampleCutter *cutter, bool at_end);

/* These need the format to be known. An offset is rounded down to a whole sample. */
GstBuffer *gst_sdtv_sample_cutter_take(GstSdtvSampleCutter *cutter);
GstClockTime gst_sdtv_sample_cutter_time(const GstSdtvSampleCutter *cutter, guint64 offset);
guint64 gst_sdtv_sample_cutter_offset(const GstSdtvSampleCutter *cutter, GstClockTime time);
