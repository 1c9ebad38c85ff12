/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/pacer.h"

#include "common/transform.h"

#define MS (GST_SECOND / 1000)
/* The longest frame: the wait for the second field, or for a whole frame that is late. */
#define OWN_LATENCY_NS (40 * MS)
/* In step with the source, a frame has only to be drawn. */
#define DRAWING_NS (3 * MS)
#define LONGEST_FIELD_NS (20 * MS)
#define MAX_LATENCY_NS (3600 * GST_SECOND)
/* How long a live source may take over its first frame before the output starts without it. */
#define PATIENCE_NS (1000 * MS)
/* How far the output may fall behind the clock before it skips, and the input run ahead of it. */
#define SLACK_NS (250 * MS)
#define MAX_ITEMS 256
#define NO_TIME INT64_MIN

typedef struct {
    GstSdtvStoredFrame *frame;
    GstEvent *event;
    int64_t gap_end_ns;
} Item;

static void free_item(gpointer data)
{
    Item *item = data;
    if (item->frame)
        gst_sdtv_stored_frame_unref(item->frame);
    gst_clear_event(&item->event);
    g_free(item);
}

void gst_sdtv_pacer_init(GstSdtvPacer *pacer, GstElement *element, GstPad *sink_pad,
                         GstPad *source_pad)
{
    pacer->sink_pad = sink_pad;
    pacer->playout.element = pacer->playout.drawer.element = element;
    pacer->playout.pad = source_pad;
    pacer->flushing = true;
    g_mutex_init(&pacer->lock);
    g_cond_init(&pacer->changed);
}

void gst_sdtv_pacer_clear(GstSdtvPacer *pacer)
{
    g_cond_clear(&pacer->changed);
    g_mutex_clear(&pacer->lock);
}

static GstSdtvStoreSettings settings_of(GstSdtvPacer *pacer)
{
    GST_OBJECT_LOCK(pacer->playout.element);
    const GstSdtvStoreSettings settings = pacer->playout.settings;
    GST_OBJECT_UNLOCK(pacer->playout.element);
    return settings;
}

static int64_t bounded(GstClockTime time)
{
    return (int64_t)MIN(time, (GstClockTime)MAX_LATENCY_NS);
}

/* With the lock held. */
static GstSdtvStep step_of(GstSdtvPacer *pacer)
{
    const GstSdtvStoreSettings settings = settings_of(pacer);
    return pacer->source_is_live ? gst_sdtv_playout_step(&pacer->playout, &settings)
                                 : GST_SDTV_STEP_NONE;
}

/* From a frame's running time to when it goes out. With the lock held. */
static int64_t latency_of(GstSdtvPacer *pacer)
{
    const GstSdtvStoreSettings settings = settings_of(pacer);
    const GstSdtvStep step = step_of(pacer);
    const int64_t own_ns = step == GST_SDTV_STEP_BY_FRAMES ? DRAWING_NS
                           : step == GST_SDTV_STEP_BY_FIELDS
                               ? DRAWING_NS + LONGEST_FIELD_NS
                               : OWN_LATENCY_NS + (settings.blend ? SDTV_CADENCE_BLEND_NS : 0);
    return pacer->source_latency_ns + own_ns + bounded(settings.latency);
}

/* A sink may make each frame wait for longer than we do. With the lock held. */
static int64_t longest_delay(GstSdtvPacer *pacer)
{
    const int64_t latency_ns = latency_of(pacer);
    return MAX(latency_ns, pacer->pipeline_latency_ns) + pacer->downstream_delay_ns;
}

static int64_t running_time(GstSdtvPacer *pacer)
{
    g_autoptr(GstClock) clock = gst_element_get_clock(pacer->playout.element);
    if (!clock)
        return NO_TIME;
    return GST_CLOCK_DIFF(gst_element_get_base_time(pacer->playout.element),
                          gst_clock_get_time(clock));
}

/* With the lock held. */
static void wake(GstSdtvPacer *pacer)
{
    g_cond_broadcast(&pacer->changed);
    if (pacer->wait)
        gst_clock_id_unschedule(pacer->wait);
}

/* Asks upstream whether it is live, and with what latency. */
static bool ask_source(GstSdtvPacer *pacer)
{
    g_autoptr(GstQuery) query = gst_query_new_latency();
    gboolean live = FALSE;
    GstClockTime latency = 0;
    if (!gst_pad_peer_query(pacer->sink_pad, query))
        return false;
    gst_query_parse_latency(query, &live, &latency, NULL);
    g_mutex_lock(&pacer->lock);
    pacer->source_is_live = live;
    pacer->source_latency_ns = live ? bounded(latency) : 0;
    g_mutex_unlock(&pacer->lock);
    return true;
}

/* With the lock held. A pipeline that plays with no clock is as good as a file. */
static bool should_be_live(GstSdtvPacer *pacer)
{
    return (pacer->source_is_live || settings_of(pacer).force_live) &&
           !(pacer->playing && running_time(pacer) == NO_TIME);
}

bool gst_sdtv_pacer_keeps_stamps(GstSdtvPacer *pacer)
{
    g_mutex_lock(&pacer->lock);
    const bool keeps = pacer->pace == GST_SDTV_PACE_FILE && !pacer->shifted;
    g_mutex_unlock(&pacer->lock);
    return keeps;
}

bool gst_sdtv_pacer_query_latency(GstSdtvPacer *pacer, GstQuery *query)
{
    if (!ask_source(pacer) && !settings_of(pacer).force_live)
        return false;
    g_mutex_lock(&pacer->lock);
    const bool live = pacer->pace == GST_SDTV_PACE_LIVE || should_be_live(pacer);
    const GstClockTime latency = live ? (GstClockTime)latency_of(pacer) : 0;
    /* In step there is no store to wait in, which keeps a sink from adding its own 20 ms. */
    const bool stores = !live || step_of(pacer) == GST_SDTV_STEP_NONE;
    gst_query_set_latency(query, live, latency, stores ? GST_CLOCK_TIME_NONE : latency);
    g_mutex_unlock(&pacer->lock);
    return true;
}

void gst_sdtv_pacer_set_pipeline_latency(GstSdtvPacer *pacer, GstClockTime latency)
{
    g_mutex_lock(&pacer->lock);
    pacer->pipeline_latency_ns = bounded(latency);
    g_mutex_unlock(&pacer->lock);
}

static GstFlowReturn play_item(GstSdtvPlayout *playout, Item item)
{
    if (item.frame)
        return gst_sdtv_playout_take_frame(playout, item.frame);
    if (GST_EVENT_TYPE(item.event) == GST_EVENT_GAP)
        return gst_sdtv_playout_take_gap(playout, item.event, item.gap_end_ns);
    const bool ends = GST_EVENT_TYPE(item.event) == GST_EVENT_EOS;
    const GstFlowReturn flow = gst_sdtv_playout_take_event(playout, item.event);
    return ends && playout->live && flow >= GST_FLOW_NOT_LINKED ? GST_FLOW_EOS : flow;
}

/* Hands over what is queued; live, only as much as the next frame needs. With the lock held. */
static GstFlowReturn feed(GstSdtvPacer *pacer)
{
    GstSdtvPlayout *playout = &pacer->playout;
    GstFlowReturn flow = GST_FLOW_OK;
    playout->live = pacer->pace == GST_SDTV_PACE_LIVE;
    playout->source_is_live = pacer->source_is_live;
    while (flow == GST_FLOW_OK && !pacer->flushing && pacer->items.length > 0 &&
           !(playout->live && playout->started && sdtv_cadence_ready(playout->cadence))) {
        g_autofree Item *item = g_queue_pop_head(&pacer->items);
        g_cond_broadcast(&pacer->changed);
        g_mutex_unlock(&pacer->lock);
        flow = play_item(playout, *item);
        g_mutex_lock(&pacer->lock);
    }
    return flow;
}

/* Until `time_ns`, or until something changes. With the lock held. */
static void wait_until(GstSdtvPacer *pacer, int64_t time_ns)
{
    GstElement *element = pacer->playout.element;
    g_autoptr(GstClock) clock = gst_element_get_clock(element);
    if (!clock || pacer->flushing || !pacer->playing)
        return;
    GstClockID wait =
        gst_clock_new_single_shot_id(clock, gst_element_get_base_time(element) + (guint64)time_ns);
    pacer->wait = wait;
    g_mutex_unlock(&pacer->lock);
    gst_clock_id_wait(wait, NULL);
    g_mutex_lock(&pacer->lock);
    pacer->wait = NULL;
    gst_clock_id_unref(wait);
}

/* Waits for the first frame, or starts without it. With the lock held. */
static GstFlowReturn await_input(GstSdtvPacer *pacer, int64_t now_ns)
{
    if (pacer->give_up_ns == NO_TIME)
        pacer->give_up_ns = MAX(now_ns, 0) + MIN(PATIENCE_NS, bounded(settings_of(pacer).timeout));
    if (now_ns < pacer->give_up_ns) {
        pacer->awaits_input = true;
        wait_until(pacer, pacer->give_up_ns);
        pacer->awaits_input = false;
        return GST_FLOW_OK;
    }
    GstFlowReturn flow = GST_FLOW_OK;
    const bool live = pacer->pace == GST_SDTV_PACE_LIVE;
    g_mutex_unlock(&pacer->lock);
    if (live)
        flow = gst_sdtv_playout_skip_to(&pacer->playout, now_ns);
    else
        ask_source(pacer);
    g_mutex_lock(&pacer->lock);
    if (pacer->pace == GST_SDTV_PACE_UNDECIDED && should_be_live(pacer))
        pacer->pace = GST_SDTV_PACE_LIVE;
    else if (!live)
        pacer->give_up_ns = now_ns + PATIENCE_NS;
    return flow;
}

/* Frames that are long overdue are left out, so that no burst follows a hold-up. To be as late
 * again at once means that downstream delays every frame. With the lock held. */
static bool must_skip(GstSdtvPacer *pacer, int64_t age_ns)
{
    const int64_t overdue_ns = age_ns - longest_delay(pacer);
    const bool skips = overdue_ns > SLACK_NS && !pacer->just_skipped;
    if (overdue_ns > SLACK_NS && !skips)
        pacer->downstream_delay_ns += overdue_ns;
    else if (overdue_ns < 0)
        pacer->downstream_delay_ns = MAX(0, pacer->downstream_delay_ns + overdue_ns);
    pacer->just_skipped = skips;
    return skips;
}

/* Puts out the next frame, or waits for its time. With the lock held. */
static GstFlowReturn tick(GstSdtvPacer *pacer, int64_t now_ns)
{
    GstSdtvPlayout *playout = &pacer->playout;
    int64_t time_ns = 0;
    g_mutex_unlock(&pacer->lock);
    GstFlowReturn flow = gst_sdtv_playout_next_time(playout, &time_ns);
    g_mutex_lock(&pacer->lock);
    if (flow != GST_FLOW_OK)
        return flow;
    pacer->next_output_ns = time_ns;
    g_cond_broadcast(&pacer->changed);
    /* In step, frames leave as they come, and this only repeats one when the next is well overdue.
     */
    const bool in_step = step_of(pacer) != GST_SDTV_STEP_NONE;
    const int64_t half_frame_ns = (sdtv_cadence_time(playout->cadence, 1) - time_ns) / 2;
    const int64_t due_ns = time_ns + latency_of(pacer) + (in_step ? half_frame_ns : 0);
    if (in_step && pacer->items.length > 0 && !sdtv_cadence_ready(playout->cadence))
        return GST_FLOW_OK;
    if (now_ns < due_ns) {
        pacer->awaits_input = in_step;
        wait_until(pacer, due_ns);
        pacer->awaits_input = false;
        return GST_FLOW_OK;
    }
    if (must_skip(pacer, now_ns - time_ns)) {
        time_ns = now_ns - longest_delay(pacer) - OWN_LATENCY_NS;
        g_mutex_unlock(&pacer->lock);
        flow = gst_sdtv_playout_skip_to(playout, time_ns);
        g_mutex_lock(&pacer->lock);
        if (flow == GST_FLOW_OK)
            flow = feed(pacer);
    }
    g_mutex_unlock(&pacer->lock);
    if (flow == GST_FLOW_OK)
        flow = gst_sdtv_playout_output(playout);
    g_mutex_lock(&pacer->lock);
    return flow;
}

static GstFlowReturn step(GstSdtvPacer *pacer)
{
    const int64_t now_ns = pacer->playing ? running_time(pacer) : NO_TIME;
    if (now_ns == NO_TIME || pacer->pace == GST_SDTV_PACE_FILE) {
        g_cond_wait(&pacer->changed, &pacer->lock);
        return GST_FLOW_OK;
    }
    if (pacer->pace == GST_SDTV_PACE_UNDECIDED)
        return await_input(pacer, now_ns);
    const GstFlowReturn flow = feed(pacer);
    if (flow != GST_FLOW_OK || pacer->flushing)
        return flow;
    return pacer->playout.started ? tick(pacer, now_ns) : await_input(pacer, now_ns);
}

static void run_task(gpointer data)
{
    GstSdtvPacer *pacer = data;
    g_mutex_lock(&pacer->lock);
    const GstFlowReturn flow = pacer->flushing ? GST_FLOW_FLUSHING : step(pacer);
    const bool stops = flow != GST_FLOW_OK && flow != GST_FLOW_NOT_LINKED;
    if (stops) {
        pacer->flow = flow;
        g_cond_broadcast(&pacer->changed);
        gst_pad_pause_task(pacer->playout.pad);
    }
    g_mutex_unlock(&pacer->lock);
    /* The task ends the stream as a source would, since one that has stalled will not. */
    if (flow == GST_FLOW_NOT_NEGOTIATED)
        GST_ELEMENT_FLOW_ERROR(pacer->playout.element, flow);
    if (stops && flow != GST_FLOW_FLUSHING)
        gst_pad_push_event(pacer->playout.pad, gst_event_new_eos());
}

/* With the lock held. */
static void start_task(GstSdtvPacer *pacer)
{
    if (pacer->playing && !pacer->flushing && pacer->pace != GST_SDTV_PACE_FILE &&
        pacer->flow == GST_FLOW_OK)
        gst_pad_start_task(pacer->playout.pad, run_task, pacer, NULL);
}

void gst_sdtv_pacer_set_playing(GstSdtvPacer *pacer, bool playing)
{
    g_mutex_lock(&pacer->lock);
    pacer->playing = playing;
    wake(pacer);
    start_task(pacer);
    g_mutex_unlock(&pacer->lock);
}

/* Sticky events outlive a flush, but for those that it cancels. */
static void flush_items(GstSdtvPacer *pacer)
{
    for (guint left = pacer->items.length; left > 0; left--) {
        Item *item = g_queue_pop_head(&pacer->items);
        if (item->event && GST_EVENT_IS_STICKY(item->event) &&
            GST_EVENT_TYPE(item->event) != GST_EVENT_SEGMENT &&
            GST_EVENT_TYPE(item->event) != GST_EVENT_EOS)
            g_queue_push_tail(&pacer->items, item);
        else
            free_item(item);
    }
}

void gst_sdtv_pacer_set_flushing(GstSdtvPacer *pacer, bool flushing)
{
    g_mutex_lock(&pacer->lock);
    pacer->flushing = true;
    wake(pacer);
    g_mutex_unlock(&pacer->lock);
    gst_pad_pause_task(pacer->playout.pad);
    if (flushing)
        return;
    gst_sdtv_input_timing_reset(&pacer->timing);
    gst_sdtv_playout_reset(&pacer->playout);
    g_mutex_lock(&pacer->lock);
    flush_items(pacer);
    pacer->flushing = pacer->just_skipped = false;
    pacer->flow = GST_FLOW_OK;
    pacer->next_output_ns = pacer->give_up_ns = NO_TIME;
    pacer->downstream_delay_ns = 0;
    start_task(pacer);
    g_mutex_unlock(&pacer->lock);
}

void gst_sdtv_pacer_stop(GstSdtvPacer *pacer)
{
    gst_pad_stop_task(pacer->playout.pad);
    gst_sdtv_playout_stop(&pacer->playout);
    pacer->timing.has_caps = false;
    g_mutex_lock(&pacer->lock);
    g_queue_clear_full(&pacer->items, free_item);
    pacer->pace = GST_SDTV_PACE_UNDECIDED;
    pacer->source_is_live = false;
    pacer->source_latency_ns = pacer->pipeline_latency_ns = 0;
    g_mutex_unlock(&pacer->lock);
}

/* The first data settles it, since upstream can answer by then. */
static void decide_pace(GstSdtvPacer *pacer)
{
    g_mutex_lock(&pacer->lock);
    if (pacer->pace == GST_SDTV_PACE_UNDECIDED) {
        g_mutex_unlock(&pacer->lock);
        ask_source(pacer);
        g_mutex_lock(&pacer->lock);
    }
    if (pacer->pace == GST_SDTV_PACE_UNDECIDED) {
        pacer->pace = should_be_live(pacer) ? GST_SDTV_PACE_LIVE : GST_SDTV_PACE_FILE;
        wake(pacer);
    }
    g_mutex_unlock(&pacer->lock);
}

/* With the lock held. */
static bool is_full(GstSdtvPacer *pacer, const GstSdtvStoredFrame *frame)
{
    if (pacer->pace != GST_SDTV_PACE_LIVE || pacer->flushing || pacer->flow != GST_FLOW_OK)
        return false;
    return pacer->items.length >= MAX_ITEMS ||
           (frame && pacer->items.length > 0 &&
            frame->time_ns > pacer->next_output_ns + longest_delay(pacer) + SLACK_NS);
}

static GstFlowReturn submit(GstSdtvPacer *pacer, Item item)
{
    g_mutex_lock(&pacer->lock);
    pacer->shifted = pacer->timing.shift_ns != 0;
    while (is_full(pacer, item.frame)) {
        pacer->timing.held_back = true;
        g_cond_wait(&pacer->changed, &pacer->lock);
    }
    /* A new stream may follow the end of one. */
    if (item.event && GST_EVENT_TYPE(item.event) == GST_EVENT_STREAM_START &&
        pacer->flow == GST_FLOW_EOS) {
        pacer->flow = GST_FLOW_OK;
        start_task(pacer);
    }
    GstFlowReturn flow = pacer->flushing ? GST_FLOW_FLUSHING : pacer->flow;
    Item *queued = g_memdup2(&item, sizeof item);
    if (flow == GST_FLOW_OK)
        g_queue_push_tail(&pacer->items, queued);
    else
        free_item(queued);
    if (flow == GST_FLOW_OK && pacer->pace == GST_SDTV_PACE_FILE)
        flow = feed(pacer);
    else if (pacer->awaits_input)
        wake(pacer);
    g_mutex_unlock(&pacer->lock);
    return flow;
}

GstFlowReturn gst_sdtv_pacer_take_buffer(GstSdtvPacer *pacer, GstBuffer *buffer)
{
    if (!pacer->timing.has_caps) {
        gst_buffer_unref(buffer);
        return GST_FLOW_NOT_NEGOTIATED;
    }
    if (!gst_sdtv_input_is_whole(pacer->playout.element, &pacer->timing.info, buffer)) {
        gst_buffer_unref(buffer);
        return GST_FLOW_ERROR;
    }
    decide_pace(pacer);
    g_mutex_lock(&pacer->lock);
    const bool timed = pacer->pace == GST_SDTV_PACE_LIVE && pacer->source_is_live && pacer->playing;
    const GstSdtvArrival arrival = {timed ? running_time(pacer) : NO_TIME,
                                    pacer->source_latency_ns + bounded(settings_of(pacer).latency)};
    g_mutex_unlock(&pacer->lock);
    GstSdtvStoredFrame *frame = gst_sdtv_input_timing_take(
        &pacer->timing, buffer, arrival.now_ns == NO_TIME ? NULL : &arrival);
    return frame ? submit(pacer, (Item){.frame = frame}) : GST_FLOW_OK;
}

/* A stream of bytes has no times, so its frames are counted from zero. */
static GstEvent *take_segment(GstSdtvInputTiming *timing, GstEvent *event)
{
    gst_event_copy_segment(event, &timing->segment);
    if (timing->segment.format == GST_FORMAT_TIME)
        return event;
    gst_event_unref(event);
    gst_segment_init(&timing->segment, GST_FORMAT_TIME);
    return gst_event_new_segment(&timing->segment);
}

bool gst_sdtv_pacer_take_event(GstSdtvPacer *pacer, GstEvent *event)
{
    GstSdtvInputTiming *timing = &pacer->timing;
    const GstEventType type = GST_EVENT_TYPE(event);
    Item item = {.event = type == GST_EVENT_SEGMENT ? take_segment(timing, event) : event};
    if (type == GST_EVENT_CAPS) {
        GstCaps *caps;
        gst_event_parse_caps(event, &caps);
        timing->has_caps = gst_sdtv_scan_parse_caps(&timing->info, caps);
    }
    if ((type == GST_EVENT_CAPS && !timing->has_caps) ||
        (type == GST_EVENT_GAP &&
         !gst_sdtv_input_timing_gap_end(timing, event, &item.gap_end_ns))) {
        gst_event_unref(event);
        return type == GST_EVENT_GAP;
    }
    if (type == GST_EVENT_GAP || type == GST_EVENT_EOS || type == GST_EVENT_SEGMENT_DONE)
        decide_pace(pacer);
    const GstFlowReturn flow = submit(pacer, item);
    /* The end of a stream has no way to carry back the failure of the frames that it drained. */
    if (type == GST_EVENT_EOS && flow == GST_FLOW_NOT_NEGOTIATED)
        GST_ELEMENT_FLOW_ERROR(pacer->playout.element, flow);
    return flow == GST_FLOW_OK || flow == GST_FLOW_EOS || flow == GST_FLOW_NOT_LINKED;
}
