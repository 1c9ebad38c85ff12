/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/playout.h"

#include "scan/carried_metas.h"

#include <math.h>

GST_DEBUG_CATEGORY(gst_sdtv_frame_store_debug);
#define GST_CAT_DEFAULT gst_sdtv_frame_store_debug

/* A longer hole in a file is a fault in its stamps, and is not filled with repeats. */
#define MAX_GAP_NS (3600 * GST_SECOND)
/* After this, a stalled picture is held as one field, or what moves in it would shake. */
#define STILL_AFTER_NS (GST_SECOND / 4)

/* Consoles and emulators are up to a percent off the television's rate. */
#define IN_STEP_TOLERANCE 0.02
/* 3:2 repeats a field in every second frame, and 25 Hz film in every third at the least. */
#define PULLDOWN_SPAN_FRAMES 4

#define RETURN_UNLESS_OK(call)                                                                     \
    G_STMT_START                                                                                   \
    {                                                                                              \
        const GstFlowReturn flow_ = (call);                                                        \
        if (flow_ != GST_FLOW_OK)                                                                  \
            return flow_;                                                                          \
    }                                                                                              \
    G_STMT_END

static void count(GstSdtvPlayout *playout, guint64 *counter)
{
    GST_OBJECT_LOCK(playout->element);
    ++*counter;
    GST_OBJECT_UNLOCK(playout->element);
}

static void release_frame(void *user_data, void *handle)
{
    GstSdtvPlayout *playout = user_data;
    GstSdtvStoredFrame *frame = handle;
    if (!frame->shown)
        count(playout, &playout->stats.dropped);
    gst_sdtv_stored_frame_unref(frame);
}

static void remember(GstSdtvPlayout *playout, SdtvCadencePicture picture)
{
    if (picture.handle)
        (void)g_atomic_rc_box_acquire(picture.handle);
    if (playout->last.handle)
        gst_sdtv_stored_frame_unref(playout->last.handle);
    playout->last = picture;
}

void gst_sdtv_playout_reset(GstSdtvPlayout *playout)
{
    g_clear_pointer(&playout->cadence, sdtv_cadence_free);
    gst_sdtv_captions_clear(&playout->captions);
    if (!playout->current.freeze)
        remember(playout, (SdtvCadencePicture){0});
    gst_segment_init(&playout->input_segment, GST_FORMAT_TIME);
    playout->segment_seqnum = GST_SEQNUM_INVALID;
    playout->segment_sent = playout->started = playout->resuming = false;
    playout->fresh_number = 0;
    playout->has_first_field = false;
    playout->pulldown_frames = 0;
}

void gst_sdtv_playout_stop(GstSdtvPlayout *playout)
{
    playout->current.freeze = playout->has_input = false;
    gst_sdtv_playout_reset(playout);
    gst_sdtv_output_drawer_stop(&playout->drawer);
}

static void read_settings(GstSdtvPlayout *playout)
{
    GST_OBJECT_LOCK(playout->element);
    playout->current = playout->settings;
    GST_OBJECT_UNLOCK(playout->element);
}

/* scanconvert keeps the output that it has, and framestore follows its input. */
static GstCaps *choose_caps(GstSdtvPlayout *playout)
{
    const GstVideoInfo *input = playout->has_input ? &playout->input : NULL;
    const GstVideoInfo *output = playout->drawer.pool ? &playout->drawer.info : NULL;
    return gst_sdtv_picture_caps_choose(
        playout->pad,
        gst_sdtv_scan_offer(playout->scales ? output : input, input, &playout->current.scale));
}

static bool has_caps(GstSdtvPlayout *playout, const GstCaps *caps)
{
    g_autoptr(GstCaps) current = gst_pad_get_current_caps(playout->pad);
    return caps && current && gst_caps_is_equal(caps, current);
}

static void ensure_stream_start(GstSdtvPlayout *playout)
{
    g_autoptr(GstEvent) sent = gst_pad_get_sticky_event(playout->pad, GST_EVENT_STREAM_START, 0);
    if (sent)
        return;
    g_autofree char *id = gst_pad_create_stream_id(playout->pad, playout->element, NULL);
    GstEvent *event = gst_event_new_stream_start(id);
    gst_event_set_group_id(event, gst_util_group_id_next());
    gst_pad_push_event(playout->pad, event);
}

static GstFlowReturn negotiate(GstSdtvPlayout *playout)
{
    if (!gst_pad_check_reconfigure(playout->pad) && playout->drawer.pool)
        return GST_FLOW_OK;
    g_autoptr(GstCaps) caps = choose_caps(playout);
    ensure_stream_start(playout);
    if (!has_caps(playout, caps) && !(caps && gst_pad_set_caps(playout->pad, caps))) {
        gst_pad_mark_reconfigure(playout->pad);
        if (GST_PAD_IS_FLUSHING(playout->pad))
            return GST_FLOW_FLUSHING;
        GST_ELEMENT_ERROR(playout->element, CORE, NEGOTIATION,
                          ("Downstream takes no television picture: the choices are UYVY, v210 or "
                           "I422_10LE, 720 wide, interlaced with 480 or 486 rows at 30000/1001 Hz "
                           "or 576 at 25 Hz, or progressive with 240 or 288 rows"),
                          (NULL));
        return GST_FLOW_NOT_NEGOTIATED;
    }
    GST_DEBUG_OBJECT(playout->element, "giving %" GST_PTR_FORMAT, caps);
    if (!gst_sdtv_output_drawer_start(&playout->drawer, playout->pad, caps))
        return GST_FLOW_ERROR;
    gst_sdtv_scan_check_aspect(playout->element, &playout->drawer.info, &playout->current.scale);
    return GST_FLOW_OK;
}

/* Live, the output outlasts any segment of the input, and is stamped with running time. So is a
 * stream at another speed, since the frames come at the television's rate all the same. */
static void send_segment(GstSdtvPlayout *playout)
{
    const GstSegment *input = &playout->input_segment;
    GstSegment *segment = &playout->segment;
    *segment = *input;
    if (playout->live || input->rate != 1)
        gst_segment_init(segment, GST_FORMAT_TIME);
    if (!playout->live && input->rate != 1) {
        segment->flags = input->flags;
        segment->start = segment->position = segment->base = input->base;
        segment->applied_rate = input->rate * input->applied_rate;
        segment->time = gst_segment_to_stream_time(input, GST_FORMAT_TIME,
                                                   input->rate > 0 ? input->start : input->stop);
    }
    GstEvent *event = gst_event_new_segment(segment);
    if (playout->segment_seqnum != GST_SEQNUM_INVALID)
        gst_event_set_seqnum(event, playout->segment_seqnum);
    gst_pad_push_event(playout->pad, event);
    playout->segment_sent = true;
}

static void align(GstSdtvPlayout *playout, int64_t earliest_ns)
{
    playout->aligned_to = playout->current.frame_start;
    if (GST_CLOCK_TIME_IS_VALID(playout->aligned_to))
        playout->origin_ns = (int64_t)MIN(playout->aligned_to, (guint64)1 << 60);
    sdtv_cadence_align(playout->cadence, playout->origin_ns, earliest_ns);
}

static void configure_cadence(GstSdtvPlayout *playout)
{
    const GstVideoInfo *info = &playout->drawer.info;
    const SdtvCadenceParams params = {.frame_rate = {info->fps_n, info->fps_d},
                                      .interlaced = GST_VIDEO_INFO_IS_INTERLACED(info),
                                      .blend = playout->current.blend,
                                      .release = release_frame,
                                      .user_data = playout};
    if (!playout->cadence) {
        playout->cadence = sdtv_cadence_new(&params, NULL);
        return;
    }
    const int64_t after_next_ns = sdtv_cadence_time(playout->cadence, 1);
    sdtv_cadence_configure(playout->cadence, &params, NULL);
    const int64_t next_ns = sdtv_cadence_time(playout->cadence, 0);
    const bool new_rate = sdtv_cadence_time(playout->cadence, 1) != after_next_ns;
    if (new_rate)
        playout->origin_ns = next_ns;
    if (new_rate || playout->current.frame_start != playout->aligned_to) {
        align(playout, next_ns);
        playout->discont |= sdtv_cadence_time(playout->cadence, 0) != next_ns;
    }
}

static GstSdtvStep choose_step(const GstSdtvPlayout *playout)
{
    const GstVideoInfo *in = &playout->input, *out = &playout->drawer.info;
    if (!playout->has_input || in->fps_n == 0)
        return GST_SDTV_STEP_BY_FRAMES;
    const double ratio = (double)in->fps_n / in->fps_d * out->fps_d / out->fps_n;
    if (fabs(ratio - 1) < IN_STEP_TOLERANCE)
        return GST_SDTV_STEP_BY_FRAMES;
    return GST_VIDEO_INFO_IS_INTERLACED(out) && !GST_VIDEO_INFO_IS_INTERLACED(in) &&
                   fabs(ratio / 2 - 1) < IN_STEP_TOLERANCE
               ? GST_SDTV_STEP_BY_FIELDS
               : GST_SDTV_STEP_NONE;
}

static void update_step(GstSdtvPlayout *playout)
{
    const GstSdtvStep step = choose_step(playout);
    GST_OBJECT_LOCK(playout->element);
    const bool changes = step != playout->step;
    playout->step = step;
    GST_OBJECT_UNLOCK(playout->element);
    if (changes && playout->current.low_latency)
        gst_element_post_message(playout->element,
                                 gst_message_new_latency(GST_OBJECT(playout->element)));
}

/* Brings the caps, the segment and the cadence up to date with the properties. */
static GstFlowReturn refresh(GstSdtvPlayout *playout)
{
    read_settings(playout);
    RETURN_UNLESS_OK(negotiate(playout));
    if (!playout->segment_sent)
        send_segment(playout);
    configure_cadence(playout);
    update_step(playout);
    return GST_FLOW_OK;
}

GstFlowReturn gst_sdtv_playout_skip_to(GstSdtvPlayout *playout, int64_t time_ns)
{
    RETURN_UNLESS_OK(refresh(playout));
    if (!playout->started) {
        playout->origin_ns = playout->fresh_until_ns = time_ns;
        playout->started = true;
    } else if (time_ns <= sdtv_cadence_time(playout->cadence, 0)) {
        return GST_FLOW_OK;
    }
    GST_DEBUG_OBJECT(playout->element, "going on from %" GST_STIME_FORMAT, GST_STIME_ARGS(time_ns));
    align(playout, time_ns);
    playout->discont = true;
    return GST_FLOW_OK;
}

static GstClockTime position_at(const GstSegment *segment, int64_t time_ns)
{
    guint64 position = 0;
    const int sign = gst_segment_position_from_running_time_full(segment, GST_FORMAT_TIME,
                                                                 (guint64)time_ns, &position);
    return sign > 0 ? position : 0;
}

GstFlowReturn gst_sdtv_playout_next_time(GstSdtvPlayout *playout, int64_t *time_ns)
{
    const GstSegment *input = &playout->input_segment;
    const GstClockTime stream_time = gst_segment_to_stream_time(
        input, GST_FORMAT_TIME, position_at(input, sdtv_cadence_time(playout->cadence, 0)));
    if (GST_CLOCK_TIME_IS_VALID(stream_time))
        gst_object_sync_values(GST_OBJECT(playout->element), stream_time);
    RETURN_UNLESS_OK(refresh(playout));
    *time_ns = sdtv_cadence_time(playout->cadence, 0);
    return GST_FLOW_OK;
}

static GstSdtvScene still_scene(SdtvCadencePicture picture, bool frozen)
{
    return (GstSdtvScene){.fields = {{.picture = picture}, {.picture = picture}}, .frozen = frozen};
}

/* What the cadence chose, unless the picture is frozen or too old. */
static GstSdtvScene choose_scene(GstSdtvPlayout *playout)
{
    const SdtvCadence *cadence = playout->cadence;
    const int last_field = GST_VIDEO_INFO_IS_INTERLACED(&playout->drawer.info);
    const GstSdtvScene scene = {
        .fields = {sdtv_cadence_choose(cadence, 0), sdtv_cadence_choose(cadence, last_field)}};
    const GstSdtvStoredFrame *newest = scene.fields[1].picture.handle;
    const int64_t now_ns = sdtv_cadence_time(cadence, 0);
    if (newest && newest->number + 1 != playout->fresh_number) {
        playout->fresh_number = newest->number + 1;
        playout->fresh_until_ns = MAX(now_ns + newest->duration_ns, sdtv_cadence_time(cadence, 1));
    }
    if (playout->current.freeze && (playout->last.handle || newest))
        return still_scene(playout->last.handle ? playout->last : scene.fields[0].picture, true);
    const int64_t stale_ns = now_ns - playout->fresh_until_ns;
    if (!newest || (stale_ns >= 0 && (guint64)stale_ns >= playout->current.timeout))
        return (GstSdtvScene){.bars = playout->current.fallback == GST_SDTV_FALLBACK_BARS};
    if (playout->live && stale_ns > STILL_AFTER_NS)
        return still_scene(scene.fields[1].picture, false);
    return scene;
}

/* Whether the scene has any picture that has not been shown. */
static bool mark_shown(const GstSdtvScene *scene)
{
    bool any_new = false;
    for (int i = 0; i < 4; i++) {
        const SdtvCadenceChoice *choice = &scene->fields[i / 2];
        GstSdtvStoredFrame *frame = i % 2 ? choice->next.handle : choice->picture.handle;
        any_new |= frame && (!frame->shown || choice->next_share > 0);
        if (frame)
            frame->shown = true;
    }
    return any_new;
}

static bool is_repeat(const GstSdtvPlayout *playout, const GstSdtvScene *scene)
{
    const SdtvCadencePicture *end = &scene->fields[1].picture;
    const bool later_field =
        end->handle == playout->last.handle && end->field > playout->last.field;
    return !mark_shown(scene) && !later_field;
}

static void label(GstSdtvPlayout *playout, GstBuffer *buffer, const GstSdtvScene *scene, bool last)
{
    const SdtvCadence *cadence = playout->cadence;
    const GstVideoInfo *info = &playout->drawer.info;
    const int64_t start_ns = sdtv_cadence_time(cadence, 0);
    GST_BUFFER_PTS(buffer) = position_at(&playout->segment, start_ns);
    GST_BUFFER_DURATION(buffer) = (GstClockTime)(sdtv_cadence_time(cadence, 1) - start_ns);
    gst_sdtv_buffer_set_field_order(buffer, gst_sdtv_field_order(info, NULL));
    if (playout->discont)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
    playout->discont = false;

    const GstSdtvStoredFrame *frame = scene->fields[0].picture.handle;
    if (frame) {
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAGS(frame->buffer) & GST_BUFFER_FLAG_CORRUPTED);
        gst_sdtv_copy_metas(buffer, info, frame, start_ns - frame->time_ns,
                            !playout->scales && frame->info.height == info->height);
    }
    if (playout->fresh_number > 0)
        gst_sdtv_captions_attach(&playout->captions, buffer, playout->fresh_number - 1, last);
}

static GstFlowReturn output(GstSdtvPlayout *playout, bool last)
{
    const GstSdtvScene scene = choose_scene(playout);
    GstBuffer *buffer = NULL;
    RETURN_UNLESS_OK(gst_sdtv_output_drawer_draw(
        &playout->drawer, &scene, playout->scales ? &playout->current.scale : NULL, &buffer));
    label(playout, buffer, &scene, last);
    if (is_repeat(playout, &scene)) {
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_GAP);
        count(playout, &playout->stats.repeated);
    }
    count(playout, &playout->stats.out);
    remember(playout, scene.fields[1].picture);
    sdtv_cadence_advance(playout->cadence);
    playout->has_first_field = false;
    GST_LOG_OBJECT(playout->element, "putting out %" GST_PTR_FORMAT, buffer);
    return gst_pad_push(playout->pad, buffer);
}

GstFlowReturn gst_sdtv_playout_output(GstSdtvPlayout *playout)
{
    return output(playout, false);
}

static GstFlowReturn output_next(GstSdtvPlayout *playout, bool last)
{
    int64_t time_ns;
    RETURN_UNLESS_OK(gst_sdtv_playout_next_time(playout, &time_ns));
    return output(playout, last);
}

/* Puts out the frames that the input so far lasts into: at least one, if it had any. */
static GstFlowReturn drain(GstSdtvPlayout *playout)
{
    const SdtvCadence *cadence = playout->cadence;
    while (playout->started &&
           (sdtv_cadence_remains(cadence, 0) ||
            (playout->fresh_number == 0 && sdtv_cadence_choose(cadence, 0).picture.handle)))
        RETURN_UNLESS_OK(output_next(playout, !sdtv_cadence_remains(cadence, 1)));
    return GST_FLOW_OK;
}

static GstFlowReturn make_way_for(GstSdtvPlayout *playout, const GstSdtvStoredFrame *frame)
{
    const int64_t base_ns = (int64_t)MIN(playout->input_segment.base, (guint64)1 << 60);
    if (!playout->started)
        return gst_sdtv_playout_skip_to(playout, MAX(frame->time_ns, base_ns));
    if (playout->resuming)
        RETURN_UNLESS_OK(gst_sdtv_playout_skip_to(playout, base_ns));
    if (playout->live || frame->time_ns - sdtv_cadence_time(playout->cadence, 0) <= MAX_GAP_NS)
        return refresh(playout);
    GST_ELEMENT_WARNING(playout->element, STREAM, FAILED,
                        ("The time stamps jump by more than an hour, which is not filled"), (NULL));
    RETURN_UNLESS_OK(drain(playout));
    playout->origin_ns = frame->time_ns;
    return gst_sdtv_playout_skip_to(playout, frame->time_ns);
}

GstSdtvStep gst_sdtv_playout_step(const GstSdtvPlayout *playout,
                                  const GstSdtvStoreSettings *settings)
{
    GST_OBJECT_LOCK(playout->element);
    const GstSdtvStep step = playout->step;
    GST_OBJECT_UNLOCK(playout->element);
    return settings->low_latency && !GST_CLOCK_TIME_IS_VALID(settings->frame_start)
               ? step
               : GST_SDTV_STEP_NONE;
}

/* Moves the next output frame to this one's time, but never to within half a frame of the last. */
static void step_to(GstSdtvPlayout *playout, GstSdtvStoredFrame *frame)
{
    const int64_t next_ns = sdtv_cadence_time(playout->cadence, 0);
    const int64_t half_ns = (sdtv_cadence_time(playout->cadence, 1) - next_ns) / 2;
    if (playout->has_first_field) {
        frame->time_ns = next_ns + half_ns;
        return;
    }
    playout->origin_ns = frame->time_ns = MAX(frame->time_ns, next_ns - half_ns);
    align(playout, frame->time_ns);
}

/* The caps of film with repeated fields state the rate of the fields, which its frames lack. */
static bool has_steady_rate(GstSdtvPlayout *playout, const GstSdtvStoredFrame *frame)
{
    if (frame->shows_pulldown)
        playout->pulldown_frames = PULLDOWN_SPAN_FRAMES;
    else if (playout->pulldown_frames > 0)
        playout->pulldown_frames--;
    return playout->input_segment.rate == 1 && playout->pulldown_frames == 0;
}

GstFlowReturn gst_sdtv_playout_take_frame(GstSdtvPlayout *playout, GstSdtvStoredFrame *frame)
{
    count(playout, &playout->stats.in);
    const GstFlowReturn flow = make_way_for(playout, frame);
    playout->resuming = false;
    if (flow != GST_FLOW_OK) {
        release_frame(playout, frame);
        return flow;
    }
    gst_sdtv_captions_collect(&playout->captions, frame);
    const GstSdtvStep step = playout->live && playout->source_is_live
                                 ? gst_sdtv_playout_step(playout, &playout->current)
                                 : GST_SDTV_STEP_NONE;
    if (step != GST_SDTV_STEP_NONE)
        step_to(playout, frame);
    const bool steady = has_steady_rate(playout, frame) && step == GST_SDTV_STEP_NONE;
    sdtv_cadence_push(playout->cadence,
                      &(SdtvCadenceFrame){
                          .handle = frame,
                          .time_ns = frame->time_ns,
                          .duration_ns = frame->duration_ns,
                          .rate = {steady ? frame->info.fps_n : 0, frame->info.fps_d},
                          .interlaced = frame->order != SDTV_FIELD_ORDER_PROGRESSIVE,
                      });
    if (step == GST_SDTV_STEP_BY_FIELDS && !playout->has_first_field)
        playout->has_first_field = true;
    else if (step != GST_SDTV_STEP_NONE)
        return output_next(playout, false);
    while (!playout->live && sdtv_cadence_ready(playout->cadence))
        RETURN_UNLESS_OK(output_next(playout, false));
    return GST_FLOW_OK;
}

GstFlowReturn gst_sdtv_playout_take_gap(GstSdtvPlayout *playout, GstEvent *gap, int64_t end_ns)
{
    g_autoptr(GstEvent) owned = gap;
    if (playout->live)
        return GST_FLOW_OK;
    RETURN_UNLESS_OK(refresh(playout));
    if (!playout->started || playout->resuming ||
        end_ns - sdtv_cadence_time(playout->cadence, 0) > MAX_GAP_NS) {
        gst_pad_push_event(playout->pad, gst_event_ref(owned));
        return GST_FLOW_OK;
    }
    while (sdtv_cadence_time(playout->cadence, 1) <= end_ns)
        RETURN_UNLESS_OK(output_next(playout, false));
    return GST_FLOW_OK;
}

/* Frames of the old kind go out before the output follows the input to a new one. */
static GstFlowReturn take_caps(GstSdtvPlayout *playout, GstEvent *event)
{
    GstCaps *caps;
    gst_event_parse_caps(event, &caps);
    const GstVideoInfo before = playout->input;
    playout->has_input = gst_sdtv_scan_parse_caps(&playout->input, caps);
    read_settings(playout);
    g_autoptr(GstCaps) chosen = choose_caps(playout);
    if (has_caps(playout, chosen))
        return GST_FLOW_OK;
    if (!playout->live) {
        const GstVideoInfo after = playout->input;
        playout->input = before;
        const GstFlowReturn flow = drain(playout);
        playout->input = after;
        RETURN_UNLESS_OK(flow);
    }
    gst_pad_mark_reconfigure(playout->pad);
    return negotiate(playout);
}

static GstFlowReturn take_segment(GstSdtvPlayout *playout, GstEvent *event)
{
    const GstSegment *segment;
    gst_event_parse_segment(event, &segment);
    const bool changes = !playout->live && !gst_segment_is_equal(segment, &playout->input_segment);
    if (changes) {
        RETURN_UNLESS_OK(drain(playout));
        playout->segment_sent = false;
        playout->resuming = true;
    }
    playout->input_segment = *segment;
    playout->segment_seqnum = gst_event_get_seqnum(event);
    return playout->has_input ? refresh(playout) : GST_FLOW_OK;
}

GstFlowReturn gst_sdtv_playout_take_event(GstSdtvPlayout *playout, GstEvent *event)
{
    g_autoptr(GstEvent) owned = event;
    const GstEventType type = GST_EVENT_TYPE(owned);
    if (type == GST_EVENT_CAPS)
        return take_caps(playout, owned);
    if (type == GST_EVENT_SEGMENT)
        return take_segment(playout, owned);
    GstFlowReturn flow = GST_FLOW_OK;
    if (type == GST_EVENT_EOS || (type == GST_EVENT_SEGMENT_DONE && !playout->live))
        flow = drain(playout);
    gst_pad_push_event(playout->pad, gst_event_ref(owned));
    return flow;
}
