/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of the elements that give time to a run of bytes. It pulls where it can, and does the
 * segments, seeks and queries; a subclass reads, and knows where a time lies.
 *
 * GstBaseParse will not do: it keeps upstream's time, where a FLAC capture's runs a thousand times
 * slow; seeks accurately only by reading on from the last place that it has been; counts on frames
 * that start at a byte; and gives up after 2 MB without one. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

G_DECLARE_DERIVABLE_TYPE(GstSdtvParser, gst_sdtv_parser, GST_SDTV, PARSER, GstElement)

/* The subclass adds pad templates named `sink` and `src`. */
struct _GstSdtvParserClass {
    GstElementClass parent_class;
    guint pull_bytes;
    GstClockTime lead_in, lead_out; /* read either side of a segment */
    GstClockTime latency;

    bool (*start)(GstSdtvParser *parser);
    void (*stop)(GstSdtvParser *parser);
    bool (*set_caps)(GstSdtvParser *parser, GstCaps *caps);

    /* Upstream begins a segment in time. Returns whether that time is kept. */
    bool (*take_time)(GstSdtvParser *parser);

    /* Optional: in pull mode, before any byte is fed. It is called again if it does not succeed. */
    GstFlowReturn (*open)(GstSdtvParser *parser);

    /* The next byte to be fed lies at `byte`. */
    void (*restart)(GstSdtvParser *parser, guint64 byte);
    GstFlowReturn (*feed)(GstSdtvParser *parser, GstBuffer *buffer);
    GstFlowReturn (*finish)(GstSdtvParser *parser);

    /* Optional: whether the bytes that are fed will be pushed as they are. */
    bool (*is_verbatim)(GstSdtvParser *parser);

    /* Where to read from for `time`, in upstream's format; false if that cannot be known yet.
     * Unless it pulls, this runs beside the streaming thread, as the rest always do. */
    bool (*locate)(GstSdtvParser *parser, GstClockTime time, gint64 *position);
    GstClockTime (*duration)(GstSdtvParser *parser);
    GstClockTime (*snap)(GstSdtvParser *parser, GstClockTime time); /* optional: to a key unit */
};

GstPad *gst_sdtv_parser_sink_pad(GstSdtvParser *parser);
GstPad *gst_sdtv_parser_source_pad(GstSdtvParser *parser);
bool gst_sdtv_parser_is_pulling(GstSdtvParser *parser);
bool gst_sdtv_parser_keeps_upstream_time(GstSdtvParser *parser);

/* BYTES, unless upstream seeks and counts in a time of its own. */
void gst_sdtv_parser_set_upstream_format(GstSdtvParser *parser, GstFormat format);

/* The rest are for the streaming thread. */

/* Takes a stamped buffer, after the caps. It is dropped if it lies before the segment's lead-in. */
GstFlowReturn gst_sdtv_parser_push(GstSdtvParser *parser, GstBuffer *buffer);
GstClockTime gst_sdtv_parser_lead_in_start(GstSdtvParser *parser);

/* In pull mode: goes back to the start of the segment; or gives only part of the stream, unless
 * there has been a seek. */
void gst_sdtv_parser_rewind(GstSdtvParser *parser);
void gst_sdtv_parser_limit(GstSdtvParser *parser, GstClockTime start, GstClockTime stop);
