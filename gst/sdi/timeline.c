/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/timeline.h"

/* A seek lands this part of a frame early, which allows for slips and short cuts before it. */
#define LEAD_IN_DIVISOR 4
/* A last frame counts towards the duration even if slips have cost it this many bits. */
#define SLIP_BITS 64

void gst_sdtv_sdi_timeline_init(GstSdtvSdiTimeline *timeline)
{
    *timeline = (GstSdtvSdiTimeline){0};
    gst_sdtv_sdi_timeline_jump(timeline);
}

void gst_sdtv_sdi_timeline_jump(GstSdtvSdiTimeline *timeline)
{
    timeline->current = timeline->first;
    timeline->next_index = 0;
    timeline->anchor_time = timeline->last_time = GST_CLOCK_TIME_NONE;
}

void gst_sdtv_sdi_timeline_anchor(GstSdtvSdiTimeline *timeline, gint64 bit, GstClockTime time)
{
    timeline->anchor_bit = bit;
    timeline->anchor_time = time;
}

static GstClockTime time_of(const GstSdtvSdiStretch *stretch, guint64 index)
{
    return stretch->start_time + gst_sdtv_sdi_frame_time(stretch->raster, index);
}

static GstClockTime time_from_anchor(const GstSdtvSdiTimeline *timeline, gint64 bit)
{
    const SdtvRatio rate = timeline->current.raster->frame_rate;
    const gint64 bits = bit - timeline->anchor_bit;
    const guint64 num = (guint64)rate.den * GST_SECOND;
    const guint64 den = (guint64)(rate.num * timeline->current.frame_bits);
    const gint64 time = (gint64)timeline->anchor_time +
                        (bits < 0 ? -(gint64)gst_util_uint64_scale_ceil((guint64)-bits, num, den)
                                  : (gint64)gst_util_uint64_scale((guint64)bits, num, den));
    /* GST_CLOCK_TIME_NONE is -1. */
    return (GstClockTime)MAX(time, (gint64)timeline->last_time + 1);
}

void gst_sdtv_sdi_timeline_stamp(GstSdtvSdiTimeline *timeline, GstBuffer *frame,
                                 const SdtvSdiRaster *raster, SdtvSdiPacking packing,
                                 gint64 end_bit)
{
    GstSdtvSdiStretch *stretch = &timeline->current;
    const gint64 frame_bits = (gint64)raster->frame_words * sdtv_sdi_packing_bits(packing);
    const gint64 start_bit = end_bit - frame_bits;
    if (stretch->raster) {
        const gint64 nearest =
            (start_bit - stretch->start_bit + stretch->frame_bits / 2) / stretch->frame_bits;
        timeline->next_index = MAX(timeline->next_index, (guint64)MAX(nearest, 0));
    }
    if (raster != stretch->raster || frame_bits != stretch->frame_bits) {
        *stretch =
            (GstSdtvSdiStretch){raster, frame_bits, start_bit,
                                stretch->raster ? time_of(stretch, timeline->next_index) : 0};
        timeline->next_index = 0;
    }
    if (!timeline->first.raster)
        timeline->first = *stretch;

    const GstClockTime counted = time_of(stretch, timeline->next_index++);
    GST_BUFFER_DURATION(frame) = time_of(stretch, timeline->next_index) - counted;
    timeline->last_time = GST_CLOCK_TIME_IS_VALID(timeline->anchor_time)
                              ? time_from_anchor(timeline, start_bit)
                              : counted;
    GST_BUFFER_PTS(frame) = timeline->last_time;
}

guint64 gst_sdtv_sdi_stretch_frame_at(const GstSdtvSdiStretch *stretch, GstClockTime time)
{
    /* Time stamps are rounded down, so a frame's own lies up to a nanosecond before it. */
    const SdtvRatio rate = stretch->raster->frame_rate;
    return gst_util_uint64_scale_ceil(time + 1, (guint64)rate.num, (guint64)rate.den * GST_SECOND) -
           1;
}

gint64 gst_sdtv_sdi_stretch_seek_byte(const GstSdtvSdiStretch *stretch, guint64 frame)
{
    const gint64 bit = stretch->start_bit + (gint64)frame * stretch->frame_bits;
    return MAX(bit - stretch->frame_bits / LEAD_IN_DIVISOR, 0) / 8;
}

GstClockTime gst_sdtv_sdi_stretch_duration(const GstSdtvSdiStretch *stretch, gint64 bytes)
{
    const gint64 bits = 8 * MIN(bytes, G_MAXINT64 / 16) - stretch->start_bit + SLIP_BITS;
    return time_of(stretch, (guint64)MAX(bits / stretch->frame_bits, 0));
}
