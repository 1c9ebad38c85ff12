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
    bool freeze, blend, force_live, low_latency;
    GstClockTime timeout, frame_start, latency;
    GstSdtvFallback fallback;
    GstSdtvScaleSettings scale;
} GstSdtvStoreSettings;

typedef struct {
    guint64 in, out, dropped, repeated;
} GstSdtvStoreStats;

/* With `low-latency`, the output keeps step with a live source that has the television's rate. */
typedef enum {
    GST_SDTV_STEP_BY_FRAMES, /* each source frame leaves as it comes */
    GST_SDTV_STEP_BY_FIELDS, /* each pair does, as the fields of a frame */
    GST_SDTV_STEP_NONE,
} GstSdtvStep;

typedef struct {
    /* The element sets these. `settings` and `stats` are under its object lock. */
    GstElement *element;
    GstPad *pad;
    GstSdtvStoreSettings settings;
    GstSdtvStoreStats stats;
    GstSdtvStep step; /* under the object lock too */
    bool scales, live, source_is_live;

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
    bool has_first_field; /* of a pair, when in step by fields */
    int pulldown_frames;  /* for this many more, the source counts as flagged film */
    int64_t origin_ns;
    GstClockTime aligned_to;
    SdtvCadencePicture last; /* the last field that was shown; it holds a reference */
    int64_t fresh_until_ns;  /* when the newest picture's own time ran out */
    uint64_t fresh_number;   /* that picture's number, plus 1 */
} GstSdtvPlayout;

GST_DEBUG_CATEGORY_EXTERN(gst_sdtv_frame_store_debug);

/* Forgets the frames and their times, as a flush does. */
void gst_sdtv_playout_reset(GstSdtvPlayout *playout);
void gst_sdtv_playout_stop(GstSdtvPlayout *playout);

/* These take ownership. Unless it is live, they put out each frame that they decide. */
GstFlowReturn gst_sdtv_playout_take_frame(GstSdtvPlayout *playout, GstSdtvStoredFrame *frame);
GstFlowReturn gst_sdtv_playout_take_event(GstSdtvPlayout *playout, GstEvent *event);
GstFlowReturn gst_sdtv_playout_take_gap(GstSdtvPlayout *playout, GstEvent *gap, int64_t end_ns);

/* What `settings` come to with the present caps. Any thread may ask. */
GstSdtvStep gst_sdtv_playout_step(const GstSdtvPlayout *playout,
                                  const GstSdtvStoreSettings *settings);

/* Starts the output with no input, or leaves out the frames before `time_ns`. */
GstFlowReturn gst_sdtv_playout_skip_to(GstSdtvPlayout *playout, int64_t time_ns);

/* Reads the properties for the next frame, which may move it, and gives its running time. The
 * output must have started. */
GstFlowReturn gst_sdtv_playout_next_time(GstSdtvPlayout *playout, int64_t *time_ns);

/* Puts out that frame. */
GstFlowReturn gst_sdtv_playout_output(GstSdtvPlayout *playout);
