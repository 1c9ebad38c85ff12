/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/late_caps.h"

static bool waits_for_caps(GstEvent *event)
{
    return GST_EVENT_IS_STICKY(event) && GST_EVENT_TYPE(event) > GST_EVENT_CAPS &&
           GST_EVENT_TYPE(event) != GST_EVENT_EOS;
}

bool gst_sdtv_event_may_pass(GstEvent *event, GstPad *source_pad)
{
    return gst_pad_has_current_caps(source_pad) ||
           !(waits_for_caps(event) || GST_EVENT_TYPE(event) == GST_EVENT_GAP);
}

typedef struct {
    GstPad *pad;
    const GstSegment *segment;
} Way;

static gboolean send_held_event(G_GNUC_UNUSED GstPad *sink_pad, GstEvent **event, gpointer data)
{
    const Way *way = data;
    if (GST_EVENT_TYPE(*event) == GST_EVENT_SEGMENT) {
        GstEvent *segment = gst_event_new_segment(way->segment);
        gst_event_set_seqnum(segment, gst_event_get_seqnum(*event));
        gst_pad_push_event(way->pad, segment);
    } else if (waits_for_caps(*event)) {
        gst_pad_push_event(way->pad, gst_event_ref(*event));
    }
    return TRUE;
}

void gst_sdtv_send_held_events(GstPad *sink_pad, GstPad *source_pad, const GstSegment *segment)
{
    gst_pad_sticky_events_foreach(sink_pad, send_held_event, &(Way){source_pad, segment});
}

void gst_sdtv_take_time_segment(GstEvent **event, GstSegment *segment)
{
    gst_event_copy_segment(*event, segment);
    if (segment->format == GST_FORMAT_TIME)
        return;
    gst_segment_init(segment, GST_FORMAT_TIME);
    gst_event_take(event, gst_event_new_segment(segment));
}

gboolean gst_sdtv_query_without_allocation(GstPad *pad, GstObject *parent, GstQuery *query)
{
    return GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION &&
           gst_pad_query_default(pad, parent, query);
}
