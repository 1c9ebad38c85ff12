/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between places in a stream of SDI, in bits, and time. */
#pragma once

#include "sdi/caps.h"

/* A stretch of one raster, whose first frame starts at `start_bit` and `start_time`. */
typedef struct {
    const SdtvSdiRaster *raster; /* NULL before the first frame */
    gint64 frame_bits;
    gint64 start_bit;
    GstClockTime start_time;
} GstSdtvSdiStretch;

typedef struct {
    GstSdtvSdiStretch first, current;
    guint64 next_index; /* in the current stretch */
    GstClockTime anchor_time;
    gint64 anchor_bit;
    GstClockTime last_time;
} GstSdtvSdiTimeline;

/* Starts afresh; or, after a seek, remembers only where the stream's first frame lies. */
void gst_sdtv_sdi_timeline_init(GstSdtvSdiTimeline *timeline);
void gst_sdtv_sdi_timeline_jump(GstSdtvSdiTimeline *timeline);

/* Upstream says when `bit` came. Without that, time is counted in frames. */
void gst_sdtv_sdi_timeline_anchor(GstSdtvSdiTimeline *timeline, gint64 bit, GstClockTime time);

/* Gives the frame that ends at `end_bit` its time and duration. */
void gst_sdtv_sdi_timeline_stamp(GstSdtvSdiTimeline *timeline, GstBuffer *frame,
                                 const SdtvSdiRaster *raster, SdtvSdiPacking packing,
                                 gint64 end_bit);

/* For a stretch with a raster: the frame that shows at `time`, a byte from which a receiver gets
 * that frame whole, and how long the whole frames before `bytes` last. */
guint64 gst_sdtv_sdi_stretch_frame_at(const GstSdtvSdiStretch *stretch, GstClockTime time);
gint64 gst_sdtv_sdi_stretch_seek_byte(const GstSdtvSdiStretch *stretch, guint64 frame);
GstClockTime gst_sdtv_sdi_stretch_duration(const GstSdtvSdiStretch *stretch, gint64 bytes);
