/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cvbsoverlay
 *
 * Keys the RGBA pictures of its `overlay` pad into composite or Y/C samples, on the source's own
 * lines and subcarrier. Buffers keep their sizes and stamps, and samples outside the key are not
 * touched. If the overlay stalls or ends, its last picture stays. A signal that it cannot lock to
 * passes as it is.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=in.u8 ! cvbsparse ! cvbsoverlay name=key ! filesink
 * location=out.u8 \ filesrc location=logo.png ! pngdec ! videoconvert ! videoscale ! key.overlay
 * ]|
 */
#include "common/element.h"
#include "common/messages.h"
#include "common/own_latency.h"
#include "common/samples.h"
#include "common/transform.h"
#include "overlay/elements.h"
#include "overlay/overlay_pad.h"

#include <sdtv/overlay.h>

#define DEFAULT_TIMEOUT (2 * GST_SECOND)

GST_DEBUG_CATEGORY_STATIC(cvbsoverlay_debug);
#define GST_CAT_DEFAULT cvbsoverlay_debug

G_DECLARE_FINAL_TYPE(GstSdtvCvbsOverlay, gst_sdtv_cvbs_overlay, GST_SDTV, CVBS_OVERLAY, GstElement)
struct _GstSdtvCvbsOverlay {
    GstElement parent;
    GstPad *sink, *source;
    GstSdtvOverlayPad *pictures;

    /* Under the object lock. */
    SdtvStandard standard;
    GstClockTime timeout;
    GstClockTime longest_buffer;
    SdtvOverlayStatus status;

    GstSdtvSamplesInfo input;
    SdtvOverlayParams params;
    SdtvOverlay *overlay;
    SdtvOverlayStatus earlier; /* the counts of the overlays that earlier caps needed */
    GstSegment segment;
    GQueue waiting;          /* buffers whose samples the overlay holds */
    guint64 bytes_sent;      /* since it was reset */
    GstClockTimeDiff origin; /* the stamp that the first of them has, judged by the latest */
    bool has_warned;
};

G_DEFINE_TYPE(GstSdtvCvbsOverlay, gst_sdtv_cvbs_overlay, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(cvbsoverlay, "cvbsoverlay", GST_RANK_NONE,
                            gst_sdtv_cvbs_overlay_get_type())

enum {
    PROP_STANDARD = 1,
    PROP_TIMEOUT,
    PROP_STATS
};

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SAMPLES_CAPS));
static GstStaticPadTemplate source_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SAMPLES_CAPS));

static void publish_status(GstSdtvCvbsOverlay *self)
{
    SdtvOverlayStatus status;
    sdtv_overlay_get_status(self->overlay, &status);
    status.keyed_fields += self->earlier.keyed_fields;
    status.passed_fields += self->earlier.passed_fields;
    if (status.is_locked != self->status.is_locked)
        GST_DEBUG_OBJECT(self, "lock is %s", status.is_locked ? "gained" : "lost");
    GST_OBJECT_LOCK(self);
    self->status = status;
    GST_OBJECT_UNLOCK(self);
    if (status.secam_fields && !self->has_warned) {
        self->has_warned = true;
        GST_ELEMENT_WARNING(self, STREAM, NOT_IMPLEMENTED,
                            ("The signal is SECAM, whose colour cannot be mixed, so it passes "
                             "without the overlay."),
                            (NULL));
    }
}

/* The middle of the field decides, so that a small error in a stamp does not change the picture. */
static GstBuffer *picture_for(GstSdtvCvbsOverlay *self, const SdtvFieldInfo *field,
                              GstVideoInfo *info)
{
    GstClockTime time =
        (GstClockTime)MAX(self->origin + field->start_ns + field->duration_ns / 2, 0);
    if (self->segment.format == GST_FORMAT_TIME &&
        gst_segment_to_running_time_full(&self->segment, GST_FORMAT_TIME, time, &time) <= 0)
        time = 0;
    GST_OBJECT_LOCK(self);
    const GstClockTime timeout = self->params.is_live ? 0 : self->timeout;
    GST_OBJECT_UNLOCK(self);
    const guint64 stalls = gst_sdtv_overlay_pad_stalls(self->pictures);
    GstBuffer *buffer = gst_sdtv_overlay_pad_picture_at(self->pictures, time, timeout, info);
    if (gst_sdtv_overlay_pad_stalls(self->pictures) > stalls)
        GST_ELEMENT_WARNING(self, STREAM, FAILED,
                            ("The overlay stalled at %" GST_TIME_FORMAT
                             ", and the signal goes on with its last picture.",
                             GST_TIME_ARGS(time)),
                            (NULL));
    GST_LOG_OBJECT(self, "the field at %" GST_TIME_FORMAT " gets %" GST_PTR_FORMAT,
                   GST_TIME_ARGS(time), buffer);
    return buffer;
}

static GstFlowReturn key_fields(GstSdtvCvbsOverlay *self)
{
    for (const SdtvFieldInfo *field; (field = sdtv_overlay_peek(self->overlay));) {
        GstVideoInfo info;
        GstVideoFrame frame;
        g_autoptr(GstBuffer) buffer = picture_for(self, field, &info);
        if (!buffer) {
            sdtv_overlay_key(self->overlay, NULL);
        } else if (gst_sdtv_input_map(GST_ELEMENT(self), &frame, &info, buffer)) {
            const SdtvPicture picture = gst_sdtv_picture_within(&frame, &info);
            sdtv_overlay_key(self->overlay, &picture);
            gst_video_frame_unmap(&frame);
        } else {
            return GST_FLOW_ERROR;
        }
        publish_status(self);
    }
    return GST_FLOW_OK;
}

static GstFlowReturn push_finished(GstSdtvCvbsOverlay *self)
{
    GstFlowReturn flow = GST_FLOW_OK;
    while (flow == GST_FLOW_OK && self->waiting.length &&
           gst_buffer_get_size(g_queue_peek_head(&self->waiting)) <=
               sdtv_overlay_ready(self->overlay)) {
        GstBuffer *buffer = g_queue_pop_head(&self->waiting);
        GstMapInfo map;
        if (gst_buffer_map(buffer, &map, GST_MAP_WRITE)) {
            sdtv_overlay_receive(self->overlay, map.data, map.size);
            gst_buffer_unmap(buffer, &map);
        }
        flow = gst_pad_push(self->source, buffer);
    }
    return flow;
}

static void forget(GstSdtvCvbsOverlay *self)
{
    g_queue_clear_full(&self->waiting, (GDestroyNotify)gst_buffer_unref);
    self->bytes_sent = 0;
    if (self->overlay)
        sdtv_overlay_reset(self->overlay);
}

static GstFlowReturn drain(GstSdtvCvbsOverlay *self)
{
    if (!self->waiting.length)
        return GST_FLOW_OK;
    sdtv_overlay_end(self->overlay);
    GstFlowReturn flow = key_fields(self);
    if (flow == GST_FLOW_OK)
        flow = push_finished(self);
    forget(self);
    return flow;
}

static GstClockTime time_of_bytes(const GstSdtvCvbsOverlay *self, guint64 bytes)
{
    return gst_sdtv_samples_info_time(&self->input,
                                      bytes / gst_sdtv_samples_info_stride(&self->input));
}

/* The samples go out in a buffer like the one that brought them, whose pool may want that back. */
static void take_note_of(GstSdtvCvbsOverlay *self, GstBuffer *input)
{
    const gsize size = gst_buffer_get_size(input);
    GstBuffer *output = gst_buffer_new_allocate(NULL, size, NULL);
    gst_buffer_copy_into(output, input, GST_BUFFER_COPY_METADATA, 0, (gsize)-1);
    g_queue_push_tail(&self->waiting, output);
    if (GST_BUFFER_PTS_IS_VALID(input))
        self->origin = GST_CLOCK_DIFF(time_of_bytes(self, self->bytes_sent), GST_BUFFER_PTS(input));
    self->bytes_sent += size;

    GST_OBJECT_LOCK(self);
    const bool is_longer = time_of_bytes(self, size) > self->longest_buffer;
    if (is_longer)
        self->longest_buffer = time_of_bytes(self, size);
    GST_OBJECT_UNLOCK(self);
    if (is_longer && self->params.is_live)
        gst_element_post_message(GST_ELEMENT(self), gst_message_new_latency(GST_OBJECT(self)));
}

static bool is_upstream_live(GstSdtvCvbsOverlay *self)
{
    g_autoptr(GstQuery) query = gst_query_new_latency();
    gboolean is_live = FALSE;
    if (gst_pad_peer_query(self->sink, query))
        gst_query_parse_latency(query, &is_live, NULL, NULL);
    return is_live;
}

/* Not until the first buffer, when upstream can say whether it is live. */
static bool open_overlay(GstSdtvCvbsOverlay *self)
{
    SdtvOverlayParams params;
    sdtv_overlay_params_init(&params);
    params.genlock.format = self->input.format;
    params.genlock.sample_rate_hz = self->input.rate_hz;
    params.genlock.signal = self->input.signal;
    params.is_live = is_upstream_live(self);
    GST_OBJECT_LOCK(self);
    params.genlock.standard = self->standard;
    self->earlier = self->status;
    GST_OBJECT_UNLOCK(self);
    GST_DEBUG_OBJECT(self, "starting, %s", params.is_live ? "live" : "not live");
    GError *error = NULL;
    self->params = params;
    self->overlay = sdtv_overlay_new(&params, &error);
    if (!self->overlay)
        gst_sdtv_post_error(GST_ELEMENT(self), error);
    return self->overlay;
}

static GstFlowReturn chain(GstPad *pad, GstObject *parent, GstBuffer *owned)
{
    GstSdtvCvbsOverlay *self = GST_SDTV_CVBS_OVERLAY(parent);
    g_autoptr(GstBuffer) buffer = owned;
    if (!gst_pad_has_current_caps(pad))
        return GST_FLOW_NOT_NEGOTIATED;
    if (!self->overlay && !open_overlay(self))
        return GST_FLOW_ERROR;
    GstMapInfo map;
    if (!gst_buffer_map(buffer, &map, GST_MAP_READ)) {
        GST_ELEMENT_ERROR(self, RESOURCE, READ, ("The samples cannot be read."), (NULL));
        return GST_FLOW_ERROR;
    }
    take_note_of(self, buffer);
    GstFlowReturn flow = GST_FLOW_OK;
    for (size_t done = 0; flow == GST_FLOW_OK && done < map.size;) {
        done += sdtv_overlay_send(self->overlay, map.data + done, map.size - done);
        flow = key_fields(self);
    }
    gst_buffer_unmap(buffer, &map);
    return flow == GST_FLOW_OK ? push_finished(self) : flow;
}

static gboolean sink_event(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvCvbsOverlay *self = GST_SDTV_CVBS_OVERLAY(parent);
    GstCaps *caps;
    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
        drain(self);
        gst_event_parse_caps(event, &caps);
        GST_DEBUG_OBJECT(self, "input is %" GST_PTR_FORMAT, caps);
        g_clear_pointer(&self->overlay, sdtv_overlay_free);
        if (!gst_sdtv_samples_info_from_caps(&self->input, caps)) {
            gst_event_unref(event);
            return FALSE;
        }
        break;
    case GST_EVENT_SEGMENT:
        drain(self);
        gst_event_copy_segment(event, &self->segment);
        break;
    case GST_EVENT_GAP:
    case GST_EVENT_SEGMENT_DONE:
        drain(self);
        break;
    case GST_EVENT_EOS:
        drain(self);
        if (!self->status.keyed_fields && !self->status.is_locked && !self->has_warned)
            GST_ELEMENT_WARNING(self, STREAM, FAILED,
                                ("No signal was found to lock to, so nothing was keyed."), (NULL));
        gst_sdtv_overlay_pad_set_reader(self->pictures, GST_FLOW_EOS);
        break;
    case GST_EVENT_FLUSH_START:
        gst_sdtv_overlay_pad_set_reader(self->pictures, GST_FLOW_FLUSHING);
        break;
    case GST_EVENT_FLUSH_STOP:
    case GST_EVENT_STREAM_START:
        if (GST_EVENT_TYPE(event) == GST_EVENT_STREAM_START)
            drain(self);
        forget(self);
        gst_sdtv_overlay_pad_set_reader(self->pictures, GST_FLOW_OK);
        break;
    default:
        break;
    }
    return gst_pad_push_event(self->source, event);
}

/* The overlay follows a seek if it can. If not, its pictures are simply taken as they come. */
static gboolean source_event(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvCvbsOverlay *self = GST_SDTV_CVBS_OVERLAY(parent);
    g_autoptr(GstEvent) seek =
        GST_EVENT_TYPE(event) == GST_EVENT_SEEK ? gst_event_ref(event) : NULL;
    const gboolean is_done = gst_pad_push_event(self->sink, event);
    if (is_done && seek)
        gst_pad_push_event(GST_PAD(self->pictures), g_steal_pointer(&seek));
    return is_done;
}

/* A buffer leaves when the one that finishes it has come, so that one's length counts too. */
static GstClockTime own_latency(GstSdtvCvbsOverlay *self)
{
    SdtvOverlayParams params;
    sdtv_overlay_params_init(&params);
    GST_OBJECT_LOCK(self);
    params.genlock.standard = self->standard;
    const GstClockTime latency =
        (GstClockTime)sdtv_overlay_latency_ns(&params) + self->longest_buffer;
    GST_OBJECT_UNLOCK(self);
    return latency;
}

static gboolean query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    GstSdtvCvbsOverlay *self = GST_SDTV_CVBS_OVERLAY(parent);
    if (GST_QUERY_TYPE(query) == GST_QUERY_SCHEDULING ||
        GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION)
        return FALSE;
    if (!gst_pad_query_default(pad, parent, query))
        return FALSE;
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY)
        gst_sdtv_query_add_latency(query, own_latency(self));
    return TRUE;
}

/* Only the samples pass through. */
static GstIterator *linked_pads(GstPad *pad, GstObject *parent)
{
    const GstSdtvCvbsOverlay *self = GST_SDTV_CVBS_OVERLAY(parent);
    g_auto(GValue) other = G_VALUE_INIT;
    g_value_set_object(g_value_init(&other, GST_TYPE_PAD),
                       pad == self->sink ? self->source : self->sink);
    return gst_iterator_new_single(GST_TYPE_PAD, &other);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvCvbsOverlay *self = GST_SDTV_CVBS_OVERLAY(element);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
        GST_OBJECT_LOCK(self);
        self->status = (SdtvOverlayStatus){0};
        self->longest_buffer = 0;
        GST_OBJECT_UNLOCK(self);
        self->origin = 0;
        self->has_warned = false;
        gst_segment_init(&self->segment, GST_FORMAT_UNDEFINED);
        gst_sdtv_overlay_pad_set_reader(self->pictures, GST_FLOW_OK);
    } else if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
        gst_sdtv_overlay_pad_set_reader(self->pictures, GST_FLOW_FLUSHING);
    }
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_cvbs_overlay_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
        forget(self);
        g_clear_pointer(&self->overlay, sdtv_overlay_free);
    }
    return result;
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvCvbsOverlay *self = GST_SDTV_CVBS_OVERLAY(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_STANDARD)
        self->standard = (SdtvStandard)g_value_get_enum(value);
    else
        self->timeout = g_value_get_uint64(value);
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvCvbsOverlay *self = GST_SDTV_CVBS_OVERLAY(object);
    const guint64 stalls = gst_sdtv_overlay_pad_stalls(self->pictures);
    GST_OBJECT_LOCK(self);
    if (id == PROP_STANDARD)
        g_value_set_enum(value, (int)self->standard);
    else if (id == PROP_TIMEOUT)
        g_value_set_uint64(value, self->timeout);
    else
        g_value_take_boxed(value,
                           gst_structure_new("cvbsoverlay-stats", "locked", G_TYPE_BOOLEAN,
                                             self->status.is_locked, "keyed-fields", G_TYPE_UINT64,
                                             self->status.keyed_fields, "passed-fields",
                                             G_TYPE_UINT64, self->status.passed_fields, "stalls",
                                             G_TYPE_UINT64, stalls, NULL));
    GST_OBJECT_UNLOCK(self);
}

static GstPad *add_sample_pad(GstSdtvCvbsOverlay *self, GstStaticPadTemplate *template)
{
    GstPad *pad = gst_pad_new_from_static_template(template, template->name_template);
    GST_PAD_SET_PROXY_CAPS(pad);
    gst_pad_set_query_function(pad, query);
    gst_pad_set_iterate_internal_links_function(pad, linked_pads);
    gst_element_add_pad(GST_ELEMENT(self), pad);
    return pad;
}

static void gst_sdtv_cvbs_overlay_init(GstSdtvCvbsOverlay *self)
{
    self->timeout = DEFAULT_TIMEOUT;
    self->sink = add_sample_pad(self, &sink_template);
    self->source = add_sample_pad(self, &source_template);
    gst_pad_set_chain_function(self->sink, chain);
    gst_pad_set_event_function(self->sink, sink_event);
    gst_pad_set_event_function(self->source, source_event);
    self->pictures = gst_sdtv_overlay_pad_new();
    gst_element_add_pad(GST_ELEMENT(self), GST_PAD(self->pictures));
}

static void gst_sdtv_cvbs_overlay_class_init(GstSdtvCvbsOverlayClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(cvbsoverlay_debug, "cvbsoverlay", 0, "Genlocked overlay");

    object_class->set_property = set_property;
    object_class->get_property = get_property;
    g_object_class_install_property(
        object_class, PROP_STANDARD,
        g_param_spec_enum("standard", "Standard", "The signal's standard",
                          gst_sdtv_standard_get_type(), SDTV_STANDARD_AUTO, GST_SDTV_PARAM_READY));
    g_object_class_install_property(
        object_class, PROP_TIMEOUT,
        g_param_spec_uint64("timeout", "Timeout",
                            "Nanoseconds to wait for a late picture before going on with the last "
                            "one; a live signal never waits",
                            0, G_MAXINT64, DEFAULT_TIMEOUT, GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(object_class, PROP_STATS, gst_sdtv_param_spec_stats());

    gst_element_class_set_static_metadata(
        element_class, "Genlocked overlay", "Filter/Editor/Video",
        "Keys RGBA pictures into composite video, on its own lines and subcarrier",
        GST_SDTV_AUTHOR);
    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &source_template);
    gst_element_class_add_static_pad_template(element_class, &gst_sdtv_overlay_pad_template);
    element_class->change_state = change_state;
}
