/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For elements that know their caps only once they have seen some of the signal. No event may
 * overtake the caps, so those that come first wait on the sink pad. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

/* False if the event must not be sent from `source_pad` now. */
bool gst_sdtv_event_may_pass(GstEvent *event, GstPad *source_pad);

/* Sends the events that waited, with `segment` for the sink pad's own. */
void gst_sdtv_send_held_events(GstPad *sink_pad, GstPad *source_pad, const GstSegment *segment);

/* Reads a segment event. One that is not in time is replaced with one that starts at 0. */
void gst_sdtv_take_time_segment(GstEvent **event, GstSegment *segment);

/* A sink pad's query function, which keeps allocation queries from passing. */
gboolean gst_sdtv_query_without_allocation(GstPad *pad, GstObject *parent, GstQuery *query);
