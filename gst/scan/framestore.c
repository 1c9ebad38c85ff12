/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-framestore
 *
 * Makes television pictures at any rate into interlaced frames at exactly the television's rate.
 * With a live source it is a frame synchronizer, which runs on the pipeline's clock whatever the
 * source does.
 *
 * |[
 * gst-launch-1.0 filesrc location=capture.u8 ! cvbsparse ! cvbsgenlock ! cvbsdec \
 *     ! framestore ! fakesink
 * ]|
 *
 * Since: 0.1
 */
#include "scan/framestore.h"
#include "scan/elements.h"

/* The last frame shown, one for each field of the next, and the one that decides it. */
#define FRAMES_HELD 4
/* One more for each field. */
#define FRAMES_HELD_TO_BLEND 6

enum {
    PROP_FREEZE = 1,
    PROP_BLEND,
    PROP_TIMEOUT,
    PROP_FALLBACK,
    PROP_FRAME_START,
    PROP_LATENCY,
    PROP_FORCE_LIVE,
    PROP_LOW_LATENCY,
    PROP_STATS,
    N_PROPERTIES,
};

G_DEFINE_TYPE(GstSdtvFrameStore, gst_sdtv_frame_store, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(framestore, "framestore", GST_RANK_NONE,
                            gst_sdtv_frame_store_get_type())

// clang-format off
static GST_SDTV_DEFINE_ENUM(fallback_get_type, "GstSdtvFallback",
    {GST_SDTV_FALLBACK_BLACK, "Black", "black"},
    {GST_SDTV_FALLBACK_BARS, "Colour bars", "bars"});

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS(GST_SDTV_TELEVISION_CAPS ", " GST_SDTV_SCAN_MODES));
static GstStaticPadTemplate source_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SCAN_OUTPUT_CAPS));
// clang-format on

static GstSdtvPacer *pacer_of(gpointer object)
{
    return &((GstSdtvFrameStore *)object)->pacer;
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    return gst_sdtv_pacer_take_buffer(pacer_of(parent), buffer);
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    const GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP) {
        const gboolean forwarded = gst_pad_event_default(pad, parent, event);
        gst_sdtv_pacer_set_flushing(pacer_of(parent), type == GST_EVENT_FLUSH_START);
        return forwarded;
    }
    return GST_EVENT_IS_SERIALIZED(event) ? gst_sdtv_pacer_take_event(pacer_of(parent), event)
                                          : gst_pad_event_default(pad, parent, event);
}

static gboolean keep_listed_field(GQuark field, G_GNUC_UNUSED GValue *value, gpointer names)
{
    return g_strv_contains(names, g_quark_to_string(field));
}

/* Those of `possible` that agree with downstream in the fields called `names`. */
static GstCaps *agreeing(GstCaps *possible, const GstCaps *downstream, const char *const *names)
{
    g_autoptr(GstCaps) wanted = gst_caps_copy(downstream);
    for (guint i = 0; i < gst_caps_get_size(wanted); i++)
        gst_structure_filter_and_map_in_place(gst_caps_get_structure(wanted, i), keep_listed_field,
                                              (gpointer)names);
    return gst_caps_intersect_full(possible, wanted, GST_CAPS_INTERSECT_FIRST);
}

/* Any television picture can be converted, but a source that has the choice should make what
 * downstream takes, so that its rows and its bits are not lost on the way. */
static GstCaps *sink_caps(GstPad *pad, GstSdtvPlayout *playout, GstCaps *filter)
{
    static const char *const tiers[][5] = {{"format", "width", "height", "pixel-aspect-ratio"},
                                           {"format", "width", "height"},
                                           {"format"}};
    g_autoptr(GstCaps) all = gst_pad_get_pad_template_caps(pad);
    g_autoptr(GstCaps) possible =
        filter ? gst_caps_intersect_full(filter, all, GST_CAPS_INTERSECT_FIRST) : gst_caps_ref(all);
    if (playout->scales)
        return g_steal_pointer(&possible);
    g_autoptr(GstCaps) downstream = gst_pad_peer_query_caps(playout->pad, NULL);
    for (size_t tier = 0; tier < G_N_ELEMENTS(tiers); tier++) {
        g_autoptr(GstCaps) best = agreeing(possible, downstream, tiers[tier]);
        if (!gst_caps_is_empty(best))
            return filter ? g_steal_pointer(&best)
                          : gst_caps_merge(g_steal_pointer(&best), g_steal_pointer(&possible));
    }
    return g_steal_pointer(&possible);
}

static gboolean propose_allocation(GstObject *self, GstQuery *query)
{
    GstCaps *caps;
    GstVideoInfo info;
    gst_query_parse_allocation(query, &caps, NULL);
    if (!caps || !gst_video_info_from_caps(&info, caps))
        return FALSE;
    GST_OBJECT_LOCK(self);
    const guint held = pacer_of(self)->playout.settings.blend ? FRAMES_HELD_TO_BLEND : FRAMES_HELD;
    GST_OBJECT_UNLOCK(self);
    gst_query_add_allocation_pool(query, NULL, (guint)info.size, held, 0);
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return TRUE;
}

static gboolean sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION)
        return propose_allocation(parent, query);
    /* These would have to wait their turn in the queue, and the output does not depend on them. */
    if (GST_QUERY_IS_SERIALIZED(query))
        return GST_QUERY_TYPE(query) == GST_QUERY_DRAIN;
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
        return gst_pad_query_default(pad, parent, query);
    GstCaps *filter;
    gst_query_parse_caps(query, &filter);
    g_autoptr(GstCaps) caps = sink_caps(pad, &pacer_of(parent)->playout, filter);
    gst_query_set_caps_result(query, caps);
    return TRUE;
}

static gboolean source_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY)
        return gst_sdtv_pacer_query_latency(pacer_of(parent), query);
    return gst_pad_query_default(pad, parent, query);
}

static gboolean source_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    /* A source whose stamps lag ours would be told that every frame is late, and send none. */
    if (GST_EVENT_TYPE(event) == GST_EVENT_QOS && !gst_sdtv_pacer_keeps_stamps(pacer_of(parent))) {
        gst_event_unref(event);
        return TRUE;
    }
    if (GST_EVENT_TYPE(event) == GST_EVENT_LATENCY) {
        GstClockTime latency;
        gst_event_parse_latency(event, &latency);
        gst_sdtv_pacer_set_pipeline_latency(pacer_of(parent), latency);
    }
    return gst_pad_event_default(pad, parent, event);
}

static gboolean activate_source(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstPadMode mode,
                                gboolean active)
{
    if (mode != GST_PAD_MODE_PUSH)
        return FALSE;
    gst_sdtv_pacer_set_flushing(pacer_of(parent), !active);
    return TRUE;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvPacer *pacer = pacer_of(element);
    GST_OBJECT_LOCK(element);
    const bool force_live = pacer->playout.settings.force_live;
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
        pacer->playout.stats = (GstSdtvStoreStats){0};
    GST_OBJECT_UNLOCK(element);
    gst_sdtv_pacer_set_playing(pacer, GST_STATE_TRANSITION_NEXT(transition) == GST_STATE_PLAYING);

    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_frame_store_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        gst_sdtv_pacer_stop(pacer);
    if (result == GST_STATE_CHANGE_SUCCESS && force_live &&
        GST_STATE_TRANSITION_NEXT(transition) == GST_STATE_PAUSED)
        return GST_STATE_CHANGE_NO_PREROLL;
    return result;
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvStoreSettings *settings = &pacer_of(object)->playout.settings;
    GST_OBJECT_LOCK(object);
    const GstSdtvStoreSettings before = *settings;
    if (id == PROP_FREEZE)
        settings->freeze = g_value_get_boolean(value);
    else if (id == PROP_BLEND)
        settings->blend = g_value_get_boolean(value);
    else if (id == PROP_TIMEOUT)
        settings->timeout = g_value_get_uint64(value);
    else if (id == PROP_FALLBACK)
        settings->fallback = (GstSdtvFallback)g_value_get_enum(value);
    else if (id == PROP_FRAME_START)
        settings->frame_start = g_value_get_uint64(value);
    else if (id == PROP_LATENCY)
        settings->latency = g_value_get_uint64(value);
    else if (id == PROP_LOW_LATENCY)
        settings->low_latency = g_value_get_boolean(value);
    else
        settings->force_live = g_value_get_boolean(value);
    const bool new_latency = settings->blend != before.blend ||
                             settings->latency != before.latency ||
                             settings->low_latency != before.low_latency;
    const bool holds_more = settings->blend && !before.blend;
    GST_OBJECT_UNLOCK(object);
    if (holds_more)
        gst_pad_push_event(pacer_of(object)->sink_pad, gst_event_new_reconfigure());
    if (new_latency)
        gst_element_post_message(GST_ELEMENT(object), gst_message_new_latency(GST_OBJECT(object)));
}

static GstStructure *stats_structure(const GstSdtvStoreStats *stats)
{
    return gst_structure_new("framestore-stats", "in", G_TYPE_UINT64, stats->in, "out",
                             G_TYPE_UINT64, stats->out, "dropped", G_TYPE_UINT64, stats->dropped,
                             "repeated", G_TYPE_UINT64, stats->repeated, NULL);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    const GstSdtvPlayout *playout = &pacer_of(object)->playout;
    GST_OBJECT_LOCK(object);
    if (id == PROP_FREEZE)
        g_value_set_boolean(value, playout->settings.freeze);
    else if (id == PROP_BLEND)
        g_value_set_boolean(value, playout->settings.blend);
    else if (id == PROP_TIMEOUT)
        g_value_set_uint64(value, playout->settings.timeout);
    else if (id == PROP_FALLBACK)
        g_value_set_enum(value, (int)playout->settings.fallback);
    else if (id == PROP_FRAME_START)
        g_value_set_uint64(value, playout->settings.frame_start);
    else if (id == PROP_LATENCY)
        g_value_set_uint64(value, playout->settings.latency);
    else if (id == PROP_LOW_LATENCY)
        g_value_set_boolean(value, playout->settings.low_latency);
    else if (id == PROP_FORCE_LIVE)
        g_value_set_boolean(value, playout->settings.force_live);
    else
        g_value_take_boxed(value, stats_structure(&playout->stats));
    GST_OBJECT_UNLOCK(object);
}

static void install_properties(GObjectClass *object_class)
{
    GParamSpec *specs[N_PROPERTIES] = {
        [PROP_FREEZE] = g_param_spec_boolean("freeze", "Freeze", "Hold the picture that is showing",
                                             FALSE, GST_SDTV_PARAM_CONTROLLABLE),
        [PROP_BLEND] = g_param_spec_boolean(
            "blend", "Blend", "Mix the two source pictures around each field's instant", FALSE,
            GST_SDTV_PARAM_CONTROLLABLE),
        [PROP_TIMEOUT] = g_param_spec_uint64(
            "timeout", "Time-out",
            "Nanoseconds to hold the last picture before the fallback is shown; -1 for ever", 0,
            G_MAXUINT64, GST_CLOCK_TIME_NONE, GST_SDTV_PARAM_PLAYING),
        [PROP_FALLBACK] =
            g_param_spec_enum("fallback", "Fallback", "What to show when there is no picture",
                              fallback_get_type(), GST_SDTV_FALLBACK_BLACK, GST_SDTV_PARAM_PLAYING),
        [PROP_FRAME_START] = g_param_spec_uint64(
            "frame-start", "Frame start",
            "A running time, past or future, at which an output frame starts; -1 for any", 0,
            G_MAXUINT64, GST_CLOCK_TIME_NONE, GST_SDTV_PARAM_PLAYING),
        [PROP_LATENCY] = g_param_spec_uint64(
            "latency", "Latency", "More nanoseconds to wait for a live source that is uneven", 0,
            10 * GST_SECOND, 0, GST_SDTV_PARAM_PLAYING),
        [PROP_FORCE_LIVE] = g_param_spec_boolean("force-live", "Force live",
                                                 "Run on the clock even if the source is not live",
                                                 FALSE, GST_SDTV_PARAM_READY),
        [PROP_LOW_LATENCY] = g_param_spec_boolean(
            "low-latency", "Low latency",
            "Pass a live source's frames on as they come, if they have the television's rate",
            FALSE, GST_SDTV_PARAM_PLAYING),
        [PROP_STATS] = gst_sdtv_param_spec_stats(),
    };
    g_object_class_install_properties(object_class, N_PROPERTIES, specs);
}

static void finalize(GObject *object)
{
    gst_sdtv_pacer_clear(pacer_of(object));
    G_OBJECT_CLASS(gst_sdtv_frame_store_parent_class)->finalize(object);
}

/* Pads are made here, because only now does the object have a subclass's templates. */
static void constructed(GObject *object)
{
    GstElement *element = GST_ELEMENT(object);
    GstPad *sink = gst_pad_new_from_template(gst_element_get_pad_template(element, "sink"), "sink");
    gst_pad_set_chain_function(sink, chain);
    gst_pad_set_event_function(sink, sink_event);
    gst_pad_set_query_function(sink, sink_query);
    GST_PAD_SET_ACCEPT_TEMPLATE(sink);
    GST_PAD_SET_ACCEPT_INTERSECT(sink);
    GstPad *source = gst_pad_new_from_template(gst_element_get_pad_template(element, "src"), "src");
    gst_pad_set_event_function(source, source_event);
    gst_pad_set_query_function(source, source_query);
    gst_pad_set_activatemode_function(source, activate_source);
    gst_sdtv_pacer_init(pacer_of(object), element, sink, source);
    gst_element_add_pad(element, sink);
    gst_element_add_pad(element, source);
    G_OBJECT_CLASS(gst_sdtv_frame_store_parent_class)->constructed(object);
}

static void gst_sdtv_frame_store_class_init(GstSdtvFrameStoreClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->constructed = constructed;
    object_class->finalize = finalize;
    install_properties(object_class);
    GST_DEBUG_CATEGORY_INIT(gst_sdtv_frame_store_debug, "framestore", 0,
                            "Frame store and scan converter");

    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    element_class->change_state = change_state;
    gst_element_class_add_static_pad_template(element_class, &source_template);
    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_set_static_metadata(
        element_class, "Frame store", "Filter/Converter/Video",
        "Makes frames at any rate into interlaced frames at exactly the television's rate",
        GST_SDTV_AUTHOR);
}

static void gst_sdtv_frame_store_init(GstSdtvFrameStore *self)
{
    GstSdtvStoreSettings *settings = &self->pacer.playout.settings;
    settings->timeout = settings->frame_start = GST_CLOCK_TIME_NONE;
    gst_sdtv_scale_settings_init(&settings->scale);
}
