/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/trick_play.h"

#include <stdbool.h>

/* Two decodes may time one frame a little apart. */
#define SAME_FRAME (5 * GST_MSECOND)

/* Only the streaming thread uses it. */
typedef struct {
    GstEvent *coming; /* the true segment, while the decoder has the plain one */
    GstSegment window;
    bool is_active, is_pushing;
    GQueue frames; /* newest first */
    GstClockTime last_pushed;
    GstFlowReturn flow;
} TrickPlay;

static void forget(TrickPlay *play)
{
    g_queue_clear_full(&play->frames, (GDestroyNotify)gst_mini_object_unref);
    gst_clear_event(&play->coming);
    *play = (TrickPlay){.last_pushed = GST_CLOCK_TIME_NONE};
}

static void free_play(gpointer play)
{
    forget(play);
    g_free(play);
}

static void hide_rate(TrickPlay *play, GstPadProbeInfo *probe)
{
    GstEvent *event = probe->data;
    GstSegment segment;
    gst_clear_event(&play->coming);
    gst_event_copy_segment(event, &segment);
    if (segment.rate > 0 && !(segment.flags & GST_SEGMENT_FLAG_TRICKMODE_KEY_UNITS))
        return;
    play->coming = event;
    segment.flags &= ~(guint)(GST_SEGMENT_FLAG_TRICKMODE | GST_SEGMENT_FLAG_TRICKMODE_KEY_UNITS);
    if (segment.rate < 0) {
        /* It starts early, so that a frame across the window's start is not clipped to it. */
        const GstClockTime early = MIN(MIN(segment.start, segment.time), GST_SECOND / 10);
        segment.rate = -segment.rate;
        segment.position = segment.start -= early;
        segment.time -= early;
        segment.stop += GST_CLOCK_TIME_IS_VALID(segment.stop) ? GST_SECOND / 10 : 0;
        /* Nor is any frame late before the whole window is. */
        segment.base += GST_SECOND;
    }
    probe->data = gst_event_new_segment(&segment);
    gst_event_set_seqnum(probe->data, gst_event_get_seqnum(event));
}

static void push_backwards(TrickPlay *play, GstPad *pad)
{
    play->is_pushing = true;
    for (GstBuffer *frame;
         play->flow == GST_FLOW_OK && (frame = g_queue_pop_head(&play->frames));) {
        play->last_pushed = GST_BUFFER_PTS(frame);
        play->flow = gst_pad_push(pad, frame);
    }
    g_queue_clear_full(&play->frames, (GDestroyNotify)gst_mini_object_unref);
    play->is_pushing = false;
}

/* A frame across the edge of two windows goes with the first to be played. */
static GstPadProbeReturn gather(TrickPlay *play, GstPadProbeInfo *probe)
{
    GstBuffer *frame = probe->data;
    const GstClockTime start = GST_BUFFER_PTS(frame);
    if (start < play->window.stop && start + GST_BUFFER_DURATION(frame) > play->window.start &&
        start + SAME_FRAME < play->last_pushed)
        g_queue_push_head(&play->frames, frame);
    else
        gst_buffer_unref(frame);
    GST_PAD_PROBE_INFO_FLOW_RETURN(probe) = play->flow;
    return GST_PAD_PROBE_HANDLED;
}

static void restore_segment(TrickPlay *play, GstPadProbeInfo *probe)
{
    const GstSegment before = play->window;
    play->is_active = play->coming != NULL;
    if (!play->coming)
        return;
    gst_event_copy_segment(play->coming, &play->window);
    if (play->window.stop != before.start)
        play->last_pushed = GST_CLOCK_TIME_NONE;
    gst_event_unref(probe->data);
    probe->data = gst_event_ref(play->coming);
}

static GstPadProbeReturn turn_round(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                    gpointer data)
{
    TrickPlay *play = data;
    if (probe->type & GST_PAD_PROBE_TYPE_BUFFER)
        return play->is_active && play->window.rate < 0 && !play->is_pushing ? gather(play, probe)
                                                                             : GST_PAD_PROBE_OK;
    if (GST_EVENT_TYPE(probe->data) == GST_EVENT_SEGMENT && !play->is_pushing)
        restore_segment(play, probe);
    return GST_PAD_PROBE_OK;
}

/* A window's frames must leave before the next event is stored on the source pad, so the decoder is
 * drained for them as that event arrives. */
static GstPadProbeReturn end_window(GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
    TrickPlay *play = data;
    const GstEventType type = GST_EVENT_TYPE(probe->data);
    GstVideoDecoder *decoder = GST_VIDEO_DECODER(GST_PAD_PARENT(pad));
    if (type == GST_EVENT_FLUSH_STOP) {
        GST_PAD_STREAM_LOCK(pad);
        forget(play);
        GST_PAD_STREAM_UNLOCK(pad);
    }
    if (type != GST_EVENT_SEGMENT && type != GST_EVENT_EOS && type != GST_EVENT_SEGMENT_DONE &&
        type != GST_EVENT_STREAM_START)
        return GST_PAD_PROBE_OK;
    const GstVideoDecoderClass *klass = GST_VIDEO_DECODER_GET_CLASS(decoder);
    if (play->coming && klass->drain) {
        GST_VIDEO_DECODER_STREAM_LOCK(decoder);
        klass->drain(decoder);
        GST_VIDEO_DECODER_STREAM_UNLOCK(decoder);
    }
    if (type == GST_EVENT_STREAM_START)
        forget(play);
    push_backwards(play, GST_VIDEO_DECODER_SRC_PAD(decoder));
    if (type == GST_EVENT_SEGMENT)
        hide_rate(play, probe);
    return GST_PAD_PROBE_OK;
}

void gst_sdtv_trick_play_attach(GstVideoDecoder *decoder)
{
    TrickPlay *play = g_new0(TrickPlay, 1);
    forget(play);
    GstPad *sink = GST_VIDEO_DECODER_SINK_PAD(decoder);
    gst_pad_add_probe(sink, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH,
                      end_window, play, NULL);
    gst_pad_add_probe(GST_VIDEO_DECODER_SRC_PAD(decoder),
                      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, turn_round,
                      play, free_play);
}
