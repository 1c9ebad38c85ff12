/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Who calls the playout, and when. From a file, the source's own thread does, as fast as it can.
 * Live, the input waits in a queue, and a task puts out a frame at each tick of the clock.
 *
 * GstAggregator would do less of this: it needs a thread even for a file, and it runs ahead of the
 * clock whenever it has data. */
#pragma once

#include "scan/playout.h"

typedef enum {
    GST_SDTV_PACE_UNDECIDED,
    GST_SDTV_PACE_FILE,
    GST_SDTV_PACE_LIVE,
} GstSdtvPace;

typedef struct {
    GstPad *sink_pad;
    GstSdtvInputTiming timing; /* the sink pad's thread's */
    GstSdtvPlayout playout;    /* that thread's too, or the task's when live */

    GMutex lock; /* for all that follows; taken before the object lock */
    GCond changed;
    GstSdtvPace pace;
    bool source_is_live, playing, flushing;
    bool shifted; /* the timing has moved the stamps */
    GstFlowReturn flow;
    GQueue items;
    GstClockID wait;
    bool awaits_input;
    int64_t next_output_ns, give_up_ns;
    int64_t source_latency_ns, pipeline_latency_ns;
    int64_t downstream_delay_ns; /* beyond the pipeline's latency */
    bool just_skipped;
} GstSdtvPacer;

void gst_sdtv_pacer_init(GstSdtvPacer *pacer, GstElement *element, GstPad *sink_pad,
                         GstPad *source_pad);
void gst_sdtv_pacer_clear(GstSdtvPacer *pacer);

/* Starting to flush stops the task, which may be pushing: downstream must be flushing already. */
void gst_sdtv_pacer_set_flushing(GstSdtvPacer *pacer, bool flushing);
void gst_sdtv_pacer_set_playing(GstSdtvPacer *pacer, bool playing);

/* Forgets the stream. It must be flushing. */
void gst_sdtv_pacer_stop(GstSdtvPacer *pacer);

/* These take ownership. The event is a serialized one, and not a flush. */
GstFlowReturn gst_sdtv_pacer_take_buffer(GstSdtvPacer *pacer, GstBuffer *buffer);
bool gst_sdtv_pacer_take_event(GstSdtvPacer *pacer, GstEvent *event);

/* Whether downstream's lateness, in a QoS event, says anything about the source's stamps. */
bool gst_sdtv_pacer_keeps_stamps(GstSdtvPacer *pacer);

bool gst_sdtv_pacer_query_latency(GstSdtvPacer *pacer, GstQuery *query);
void gst_sdtv_pacer_set_pipeline_latency(GstSdtvPacer *pacer, GstClockTime latency);
