/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "restore/temporal_filter.h"

#include "common/messages.h"
#include "common/own_latency.h"
#include "common/transform.h"
#include "restore/held_frames.h"

#define CAPS                                                                                       \
    "video/x-raw, format = (string) " GST_SDTV_PICTURE_FORMATS ", width = (int) [ 16, 2048, 2 ], " \
    "height = (int) [ 8, 1250 ], framerate = " GST_VIDEO_FPS_RANGE

GST_DEBUG_CATEGORY_STATIC(temporal_filter_debug);
#define GST_CAT_DEFAULT temporal_filter_debug

typedef struct {
    GstPad *sink, *source;
    guint n_threads; /* these four are under the object lock */
    guint64 frames_in, frames_out;
    GstClockTime latency;

    GstCaps *input_caps;
    GstVideoInfo input, output;
    bool caps_are_due;
    GQueue early_events; /* that must follow the caps */
    GstSegment segment;
    GstBufferPool *pool;
    SdtvRunner runner;
    void *stage;
    SdtvFieldOrder order; /* of the stage */
    GstSdtvHeldFrames held;
} GstSdtvTemporalFilterPrivate;
typedef GstSdtvTemporalFilterPrivate Private;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE(GstSdtvTemporalFilter, gst_sdtv_temporal_filter,
                                    GST_TYPE_ELEMENT)
#define PRIVATE(self) ((Private *)gst_sdtv_temporal_filter_get_instance_private(self))
#define CLASS(self) GST_SDTV_TEMPORAL_FILTER_GET_CLASS(self)

enum {
    PROP_N_THREADS = 1,
    PROP_STATS
};

bool gst_sdtv_temporal_filter_is_interlaced(GstSdtvTemporalFilter *self)
{
    return GST_VIDEO_INFO_IS_INTERLACED(&PRIVATE(self)->input);
}

bool gst_sdtv_shape_is_one_field(SdtvPictureShape shape)
{
    /* A narrower picture of that height, such as 320x240, is a whole frame. */
    const SdtvLayout *layout = sdtv_layout(shape.height);
    return shape.order == SDTV_FIELD_ORDER_PROGRESSIVE && shape.width >= 2 * shape.height &&
           layout && layout->order == SDTV_FIELD_ORDER_PROGRESSIVE;
}

SdtvPictureShape gst_sdtv_shape_of(const GstVideoInfo *info, GstBuffer *buffer)
{
    GstVideoInfo stated = *info;
    /* tvfilm's caps say progressive, and its flags mark the video that it left alone. */
    if (!GST_VIDEO_INFO_IS_INTERLACED(info) && buffer)
        stated.interlace_mode = GST_VIDEO_INTERLACE_MODE_MIXED;
    SdtvPictureShape shape = {.width = info->width, .height = info->height};
    if (GST_VIDEO_INFO_IS_INTERLACED(info) || !gst_sdtv_shape_is_one_field(shape))
        shape.order = gst_sdtv_field_order(&stated, buffer);
    return shape;
}

static GstClockTime frame_period(const GstVideoInfo *info)
{
    return info->fps_n ? gst_util_uint64_scale_int_ceil(GST_SECOND, info->fps_d, info->fps_n)
                       : GST_CLOCK_TIME_NONE;
}

static void state_latency(GstSdtvTemporalFilter *self, SdtvPictureShape shape)
{
    Private *priv = PRIVATE(self);
    const int frames = CLASS(self)->lookahead(self, shape);
    const GstClockTime latency =
        frames > 0 && priv->input.fps_n ? (guint)frames * frame_period(&priv->input) : 0;
    GST_OBJECT_LOCK(self);
    const bool grew = latency > priv->latency;
    priv->latency = MAX(priv->latency, latency);
    GST_OBJECT_UNLOCK(self);
    if (grew) {
        GST_DEBUG_OBJECT(self, "latency is %" GST_TIME_FORMAT, GST_TIME_ARGS(latency));
        gst_element_post_message(GST_ELEMENT(self), gst_message_new_latency(GST_OBJECT(self)));
    }
}

/* `is_final` is false if the caps are only a guess, which still has the right size. */
static GstCaps *output_caps(GstSdtvTemporalFilter *self, const SdtvRestoredFrame *first,
                            bool *is_final)
{
    GstCaps *caps = gst_caps_copy(PRIVATE(self)->input_caps);
    *is_final =
        !CLASS(self)->describe_output ||
        CLASS(self)->describe_output(gst_caps_get_structure(caps, 0), &PRIVATE(self)->input, first);
    return caps;
}

static bool push_due_caps(GstSdtvTemporalFilter *self, const SdtvRestoredFrame *first)
{
    Private *priv = PRIVATE(self);
    if (!priv->caps_are_due)
        return true;
    bool is_final;
    g_autoptr(GstCaps) caps = output_caps(self, first, &is_final);
    GST_DEBUG_OBJECT(self, "output is %" GST_PTR_FORMAT, caps);
    priv->caps_are_due = !gst_pad_set_caps(priv->source, caps);
    while (!priv->caps_are_due && priv->early_events.length)
        gst_pad_push_event(priv->source, g_queue_pop_head(&priv->early_events));
    return !priv->caps_are_due;
}

static GstFlowReturn push(GstSdtvTemporalFilter *self, GstBuffer *buffer,
                          const SdtvRestoredFrame *frame)
{
    Private *priv = PRIVATE(self);
    if (!push_due_caps(self, frame)) {
        gst_buffer_unref(buffer);
        return GST_PAD_IS_FLUSHING(priv->source) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    }
    GST_OBJECT_LOCK(self);
    priv->frames_out++;
    if (frame && CLASS(self)->count)
        CLASS(self)->count(self, frame);
    GST_OBJECT_UNLOCK(self);
    GST_LOG_OBJECT(self, "pushing %" GST_PTR_FORMAT, buffer);
    return gst_pad_push(priv->source, buffer);
}

static GstFlowReturn push_ready_frames(GstSdtvTemporalFilter *self)
{
    Private *priv = PRIVATE(self);
    GstFlowReturn flow = GST_FLOW_OK;
    while (flow == GST_FLOW_OK) {
        g_autoptr(GstBuffer) buffer = NULL;
        GstVideoFrame mapped;
        flow = gst_buffer_pool_acquire_buffer(priv->pool, &buffer, NULL);
        if (flow != GST_FLOW_OK)
            break;
        if (!gst_video_frame_map(&mapped, &priv->output, buffer, GST_MAP_WRITE)) {
            GST_ELEMENT_ERROR(self, RESOURCE, WRITE, ("Cannot write an output frame"), (NULL));
            return GST_FLOW_ERROR;
        }
        const SdtvPicture picture = gst_sdtv_picture_from_frame(&mapped);
        SdtvRestoredFrame frame;
        const bool drawn = CLASS(self)->receive(priv->stage, &picture, &frame);
        gst_video_frame_unmap(&mapped);
        if (!drawn)
            break;
        gst_sdtv_held_frames_label(&priv->held, buffer, &frame);
        flow = push(self, g_steal_pointer(&buffer), &frame);
    }
    return flow;
}

static void close_stage(GstSdtvTemporalFilter *self)
{
    Private *priv = PRIVATE(self);
    if (priv->stage)
        CLASS(self)->close(g_steal_pointer(&priv->stage));
    gst_sdtv_held_frames_clear(&priv->held);
}

static GstFlowReturn drain(GstSdtvTemporalFilter *self)
{
    if (!PRIVATE(self)->stage)
        return GST_FLOW_OK;
    GST_DEBUG_OBJECT(self, "draining %u frames", PRIVATE(self)->held.frames.length);
    CLASS(self)->end(PRIVATE(self)->stage);
    const GstFlowReturn flow = push_ready_frames(self);
    close_stage(self);
    return flow;
}

/* What the last push left, if it failed, must go before the stage takes more. */
static GstFlowReturn prepare_stage(GstSdtvTemporalFilter *self, SdtvPictureShape shape,
                                   bool is_discontinuous)
{
    Private *priv = PRIVATE(self);
    if (priv->stage && shape.order == priv->order && !is_discontinuous)
        return push_ready_frames(self);
    const GstFlowReturn flow = drain(self);
    if (flow != GST_FLOW_OK || CLASS(self)->lookahead(self, shape) < 0)
        return flow;
    GError *error = NULL;
    GST_DEBUG_OBJECT(self, "starting on field order %d", shape.order);
    priv->order = shape.order;
    priv->stage = CLASS(self)->open(self, shape, priv->runner, &error);
    if (!priv->stage) {
        gst_sdtv_post_error(GST_ELEMENT(self), error);
        return GST_FLOW_ERROR;
    }
    state_latency(self, shape);
    return GST_FLOW_OK;
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstSdtvTemporalFilter *self = GST_SDTV_TEMPORAL_FILTER(parent);
    Private *priv = PRIVATE(self);
    g_autoptr(GstBuffer) input = buffer;
    if (!priv->input_caps)
        return GST_FLOW_NOT_NEGOTIATED;
    GST_OBJECT_LOCK(self);
    priv->frames_in++;
    GST_OBJECT_UNLOCK(self);
    if (priv->segment.format == GST_FORMAT_TIME) {
        const GstClockTime time =
            gst_segment_to_stream_time(&priv->segment, GST_FORMAT_TIME, GST_BUFFER_PTS(input));
        if (GST_CLOCK_TIME_IS_VALID(time))
            gst_object_sync_values(parent, time);
    }
    const GstFlowReturn flow =
        prepare_stage(self, gst_sdtv_shape_of(&priv->input, input), GST_BUFFER_IS_DISCONT(input));
    if (flow != GST_FLOW_OK)
        return flow;
    if (!priv->stage)
        return push(self, g_steal_pointer(&input), NULL);

    GstVideoFrame mapped;
    if (!gst_sdtv_input_map(GST_ELEMENT(self), &mapped, &priv->input, input))
        return GST_FLOW_ERROR;
    const SdtvPicture picture = gst_sdtv_picture_within(&mapped, &priv->input);
    CLASS(self)->send(self, priv->stage, &picture);
    gst_video_frame_unmap(&mapped);
    gst_sdtv_held_frames_add(&priv->held, input, frame_period(&priv->input));
    return push_ready_frames(self);
}

static void drop_pool(Private *priv)
{
    if (priv->pool)
        gst_buffer_pool_set_active(priv->pool, FALSE);
    gst_clear_object(&priv->pool);
}

static bool set_caps(GstSdtvTemporalFilter *self, GstCaps *caps)
{
    Private *priv = PRIVATE(self);
    GstVideoInfo input;
    if (priv->input_caps && gst_caps_is_equal(caps, priv->input_caps))
        return true;
    if (!gst_video_info_from_caps(&input, caps))
        return false;
    drain(self);
    GST_DEBUG_OBJECT(self, "input is %" GST_PTR_FORMAT, caps);
    priv->input = input;
    gst_caps_replace(&priv->input_caps, caps);
    state_latency(self, gst_sdtv_shape_of(&input, NULL));

    bool is_final;
    g_autoptr(GstCaps) output = output_caps(self, NULL, &is_final);
    gst_video_info_from_caps(&priv->output, output);
    drop_pool(priv);
    priv->pool = gst_video_buffer_pool_new();
    GstStructure *config = gst_buffer_pool_get_config(priv->pool);
    gst_buffer_pool_config_set_params(config, output, (guint)priv->output.size, 0, 0);
    priv->caps_are_due = true;
    return gst_buffer_pool_set_config(priv->pool, config) &&
           gst_buffer_pool_set_active(priv->pool, TRUE) && (!is_final || push_due_caps(self, NULL));
}

/* Those that are sticky outlive a flush, apart from the segment. */
static void flush_early_events(Private *priv)
{
    for (guint n = priv->early_events.length; n > 0; n--) {
        GstEvent *event = g_queue_pop_head(&priv->early_events);
        if (GST_EVENT_IS_STICKY(event) && GST_EVENT_TYPE(event) != GST_EVENT_SEGMENT)
            g_queue_push_tail(&priv->early_events, event);
        else
            gst_event_unref(event);
    }
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvTemporalFilter *self = GST_SDTV_TEMPORAL_FILTER(parent);
    Private *priv = PRIVATE(self);
    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS: {
        g_autoptr(GstEvent) owned = event;
        GstCaps *caps;
        gst_event_parse_caps(owned, &caps);
        return set_caps(self, caps);
    }
    case GST_EVENT_FLUSH_STOP:
        GST_DEBUG_OBJECT(self, "flushing");
        close_stage(self);
        flush_early_events(priv);
        return gst_pad_event_default(pad, parent, event);
    case GST_EVENT_EOS:
    case GST_EVENT_GAP:
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_STREAM_GROUP_DONE:
    case GST_EVENT_STREAM_START:
        if (drain(self) == GST_FLOW_NOT_NEGOTIATED)
            GST_ELEMENT_FLOW_ERROR(self, GST_FLOW_NOT_NEGOTIATED);
        push_due_caps(self, NULL);
        return gst_pad_event_default(pad, parent, event);
    case GST_EVENT_SEGMENT:
        drain(self);
        gst_event_copy_segment(event, &priv->segment);
        break;
    default:
        break;
    }
    if (!priv->caps_are_due || !GST_EVENT_IS_SERIALIZED(event))
        return gst_pad_event_default(pad, parent, event);
    g_queue_push_tail(&priv->early_events, event);
    return TRUE;
}

/* What the other pad's peer takes, less what this element changes. */
static void answer_caps(GstSdtvTemporalFilter *self, GstPad *pad, GstQuery *query)
{
    GstPad *other = pad == PRIVATE(self)->sink ? PRIVATE(self)->source : PRIVATE(self)->sink;
    g_autoptr(GstCaps) own = gst_pad_get_pad_template_caps(pad);
    g_autoptr(GstCaps) peers = gst_caps_make_writable(gst_pad_peer_query_caps(other, NULL));
    for (guint i = 0; i < gst_caps_get_size(peers); i++)
        for (const char *const *field = CLASS(self)->changed_fields; field && *field; field++)
            gst_structure_remove_field(gst_caps_get_structure(peers, i), *field);
    g_autoptr(GstCaps) caps = gst_caps_intersect_full(peers, own, GST_CAPS_INTERSECT_FIRST);
    GstCaps *filter;
    gst_query_parse_caps(query, &filter);
    g_autoptr(GstCaps) result =
        filter ? gst_caps_intersect_full(filter, caps, GST_CAPS_INTERSECT_FIRST)
               : gst_caps_ref(caps);
    gst_query_set_caps_result(query, result);
}

static gboolean answer_latency(GstSdtvTemporalFilter *self, GstQuery *query)
{
    if (!gst_pad_peer_query(PRIVATE(self)->sink, query))
        return FALSE;
    GST_OBJECT_LOCK(self);
    gst_sdtv_query_add_latency(query, PRIVATE(self)->latency);
    GST_OBJECT_UNLOCK(self);
    return TRUE;
}

static gboolean query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    GstSdtvTemporalFilter *self = GST_SDTV_TEMPORAL_FILTER(parent);
    if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS) {
        answer_caps(self, pad, query);
        return TRUE;
    }
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY && pad == PRIVATE(self)->source)
        return answer_latency(self, query);
    /* It offers no GstVideoMeta, since a buffer may pass through to a reader that knows none. */
    if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION)
        return TRUE;
    if (GST_QUERY_TYPE(query) == GST_QUERY_SCHEDULING)
        return FALSE;
    return gst_pad_query_default(pad, parent, query);
}

static void start(GstSdtvTemporalFilter *self)
{
    Private *priv = PRIVATE(self);
    GST_OBJECT_LOCK(self);
    const guint n_threads = priv->n_threads;
    priv->frames_in = priv->frames_out = priv->latency = 0;
    if (CLASS(self)->count)
        CLASS(self)->count(self, NULL);
    GST_OBJECT_UNLOCK(self);
    gst_sdtv_runner_start(&priv->runner, n_threads);
    gst_segment_init(&priv->segment, GST_FORMAT_UNDEFINED);
}

static void stop(GstSdtvTemporalFilter *self)
{
    Private *priv = PRIVATE(self);
    close_stage(self);
    drop_pool(priv);
    gst_sdtv_runner_stop(&priv->runner);
    gst_clear_caps(&priv->input_caps);
    g_queue_clear_full(&priv->early_events, (GDestroyNotify)gst_event_unref);
    priv->caps_are_due = false;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
        start(GST_SDTV_TEMPORAL_FILTER(element));
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_temporal_filter_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        stop(GST_SDTV_TEMPORAL_FILTER(element));
    return result;
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GST_OBJECT_LOCK(object);
    PRIVATE(GST_SDTV_TEMPORAL_FILTER(object))->n_threads = g_value_get_uint(value);
    GST_OBJECT_UNLOCK(object);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTemporalFilter *self = GST_SDTV_TEMPORAL_FILTER(object);
    const Private *priv = PRIVATE(self);
    GST_OBJECT_LOCK(self);
    if (id == PROP_STATS)
        g_value_take_boxed(value, CLASS(self)->stats(self, priv->frames_in, priv->frames_out));
    else
        g_value_set_uint(value, priv->n_threads);
    GST_OBJECT_UNLOCK(self);
}

static GstStaticPadTemplate templates[] = {
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(CAPS)),
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(CAPS)),
};

static GstPad *add_pad(GstSdtvTemporalFilter *self, GstStaticPadTemplate *template)
{
    GstPad *pad = gst_pad_new_from_static_template(template, template->name_template);
    gst_pad_set_query_function(pad, query);
    gst_element_add_pad(GST_ELEMENT(self), pad);
    return pad;
}

static void gst_sdtv_temporal_filter_init(GstSdtvTemporalFilter *self)
{
    Private *priv = PRIVATE(self);
    priv->n_threads = 1;
    priv->sink = add_pad(self, &templates[0]);
    priv->source = add_pad(self, &templates[1]);
    gst_pad_set_chain_function(priv->sink, chain);
    gst_pad_set_event_function(priv->sink, sink_event);
}

static void gst_sdtv_temporal_filter_class_init(GstSdtvTemporalFilterClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(temporal_filter_debug, "tvtemporal", 0,
                            "Caps, time and buffers of tvrestore, tvfilm and tvdeinterlace");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    g_object_class_install_property(object_class, PROP_N_THREADS, gst_sdtv_param_spec_n_threads());
    g_object_class_install_property(object_class, PROP_STATS, gst_sdtv_param_spec_stats());
    gst_element_class_add_static_pad_template(element_class, &templates[0]);
    gst_element_class_add_static_pad_template(element_class, &templates[1]);
    element_class->change_state = change_state;
    gst_type_mark_as_plugin_api(G_TYPE_FROM_CLASS(klass), 0);
}
