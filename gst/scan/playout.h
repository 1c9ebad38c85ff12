/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame store's output side: caps, segments and one frame after another. It has no thread and
 * no clock, and one thread at a time may call it. */
#pragma once

#include "scan/output_drawer.h"

typedef enum {
    GST_SDTV_FALLBACK_BLACK,
    GST_SDTV_FALLBACK_BARS,
} GstSdtvFallback;

typedef struct {
    bool freeze, blend, force_live;
    GstClockTime timeout, frame_start, latency;
    GstSdtvFallback fallback;
    GstSdtvScaleSettings scale;
} GstSdtvStoreSettings;

typedef struct {
    guint64 in, out, dropped, repeated;
} GstSdtvStoreStats;

typedef struct {
    /* The element sets these. `settings` and `stats` are under its object lock. */
    GstElement *element;
    GstPad *pad;
    GstSdtvStoreSettings settings;
    GstSdtvStoreStats stats;
    bool scales, live;

    GstSdtvStoreSettings current; /* for this frame */
    GstVideoInfo input;
    bool has_input;
    GstSegment input_segment, segment;
    guint32 segment_seqnum;
    bool segment_sent;
    GstSdtvOutputDrawer drawer;
    SdtvCadence *cadence;
    GQueue captions;

    bool started;  /* the cadence has its origin */
    bool resuming; /* the next input frame says where the output goes on */
    bool discont;
    int64_t origin_ns;
    GstClockTime aligned_to;
    SdtvCadencePicture last; /* the last field that was shown; it holds a reference */
    int64_t fresh_until_ns;  /* when the newest picture's own time ran out */
    uint64_t fresh_number;   /* that picture's number, plus 1 */
} GstSdtvPlayout;

/* Forgets the frames and their times, as a flush does. */
void gst_sdtv_playout_reset(GstSdtvPlayout *playout);
void gst_sdtv_playout_stop(GstSdtvPlayout *playout);

/* These take ownership. Unless it is live, they put out each frame that they decide. */
GstFlowReturn gst_sdtv_playout_take_frame(GstSdtvPlayout *playout, GstSdtvStoredFrame *frame);
GstFlowReturn gst_sdtv_playout_take_event(GstSdtvPlayout *playout, GstEvent *event);
GstFlowReturn gst_sdtv_playout_take_gap(GstSdtvPlayout *playout, GstEvent *gap, int64_t end_ns);

/* Starts the output with no input, or leaves out the frames before `time_ns`. */
GstFlowReturn gst_sdtv_playout_skip_to(GstSdtvPlayout *playout, int64_t time_ns);

/* Reads the properties for the next frame, which may move it, and gives its running time. The
 * output must have started. */
GstFlowReturn gst_sdtv_playout_next_time(GstSdtvPlayout *playout, int64_t *time_ns);

/* Puts out that frame. */
GstFlowReturn gst_sdtv_playout_output(GstSdtvPlayout *playout);
