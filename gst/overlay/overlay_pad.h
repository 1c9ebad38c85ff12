/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cvbsoverlay's second input. Its own thread leaves pictures here, and the samples' thread takes
 * the one that is due. Nothing that arrives on it goes downstream. */
#pragma once

#include <gst/video/video.h>

G_DECLARE_FINAL_TYPE(GstSdtvOverlayPad, gst_sdtv_overlay_pad, GST_SDTV, OVERLAY_PAD, GstPad)

extern GstStaticPadTemplate gst_sdtv_overlay_pad_template;

GstSdtvOverlayPad *gst_sdtv_overlay_pad_new(void);

/* The last picture that starts by `running_time`, with its caps in `info`; NULL if there is none.
 * It waits up to `timeout` for a picture that is late, and then no more until one has come. */
GstBuffer *gst_sdtv_overlay_pad_picture_at(GstSdtvOverlayPad *pad, GstClockTime running_time,
                                           GstClockTime timeout, GstVideoInfo *info);

/* What becomes of the samples: GST_FLOW_OK, or FLUSHING or EOS, which end any wait. */
void gst_sdtv_overlay_pad_set_reader(GstSdtvOverlayPad *pad, GstFlowReturn state);

/* Waits that timed out, since the pad was activated. */
guint64 gst_sdtv_overlay_pad_stalls(GstSdtvOverlayPad *pad);
