/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/gate.h"

#include <gst/base/gstadapter.h>
#include <string.h>

#define HEAD_BYTES (1 << 20)

G_DECLARE_FINAL_TYPE(GstSdtvGate, gst_sdtv_gate, GST_SDTV, GATE, GstElement)

struct _GstSdtvGate {
    GstElement parent;
    GstPad *sink_pad, *source_pad;
    GstSdtvGateCallback callback;
    gpointer data;

    /* Under the stream lock. */
    GstAdapter *held;
    gsize max_buffer_bytes;
    bool has_asked;
    GstFlowReturn verdict;
    gint64 position; /* -1 once downstream has had enough */

    _Atomic gint64 final_size;
};

G_DEFINE_TYPE(GstSdtvGate, gst_sdtv_gate, GST_TYPE_ELEMENT)

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
static GstStaticPadTemplate source_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

size_t gst_sdtv_glimpse_read(const GstSdtvGlimpse *glimpse, gint64 offset, void *data, size_t size)
{
    if (glimpse->size < 0 || (guint64)offset + size <= glimpse->head_size) {
        if ((guint64)offset >= glimpse->head_size)
            return 0;
        size = MIN(size, glimpse->head_size - (size_t)offset);
        memcpy(data, glimpse->head + offset, size);
        return size;
    }
    g_autoptr(GstBuffer) buffer = NULL;
    return gst_pad_pull_range(glimpse->pad, (guint64)offset, (guint)size, &buffer) == GST_FLOW_OK
               ? gst_buffer_extract(buffer, 0, data, size)
               : 0;
}

bool gst_sdtv_glimpse_has(const GstSdtvGlimpse *glimpse, size_t offset, const char *text)
{
    const size_t length = strlen(text);
    return offset <= glimpse->head_size && length <= glimpse->head_size - offset &&
           memcmp(glimpse->head + offset, text, length) == 0;
}

static void ask(GstSdtvGate *self, gint64 size, const GstCaps *caps)
{
    const gsize head_size = MIN(gst_adapter_available(self->held), HEAD_BYTES);
    g_autofree guint8 *head = g_malloc(head_size + 1);
    if (head_size > 0)
        gst_adapter_copy(self->held, head, 0, head_size);
    const GstSdtvGlimpse glimpse = {head, head_size, size, caps, self->sink_pad};
    self->has_asked = true;
    self->verdict = !self->callback(&glimpse, self->data) ? GST_FLOW_ERROR
                    : gst_pad_is_linked(self->source_pad) ? GST_FLOW_OK
                                                          : GST_FLOW_EOS;
}

static void ask_by_pulling(gpointer data)
{
    GstSdtvGate *self = data;
    GstBuffer *head = NULL;
    gint64 size = -1;
    const GstFlowReturn flow = gst_pad_pull_range(self->sink_pad, 0, HEAD_BYTES, &head);
    if (flow == GST_FLOW_OK)
        gst_adapter_push(self->held, head);
    gst_pad_peer_query_duration(self->sink_pad, GST_FORMAT_BYTES, &size);
    if (flow == GST_FLOW_OK || flow == GST_FLOW_EOS)
        ask(self, size, NULL);
    gst_adapter_clear(self->held);
    gst_pad_pause_task(self->sink_pad);
}

static GstFlowReturn push(GstSdtvGate *self, GstBuffer *buffer)
{
    const gsize size = gst_buffer_get_size(buffer), most = self->max_buffer_bytes;
    if (self->verdict == GST_FLOW_OK && size <= most)
        return gst_pad_push(self->source_pad, buffer);
    GstFlowReturn flow = self->verdict;
    for (gsize at = 0; at < size && flow == GST_FLOW_OK; at += most)
        flow = gst_pad_push(self->source_pad, gst_buffer_copy_region(buffer, GST_BUFFER_COPY_MEMORY,
                                                                     at, MIN(most, size - at)));
    gst_buffer_unref(buffer);
    return flow;
}

static GstFlowReturn release(GstSdtvGate *self)
{
    ask(self, -1, NULL);
    const gsize size = gst_adapter_available(self->held);
    if (size == 0)
        return self->verdict;
    GstBuffer *buffer = gst_buffer_make_writable(gst_adapter_take_buffer(self->held, size));
    GST_BUFFER_OFFSET(buffer) = 0;
    GST_BUFFER_OFFSET_END(buffer) = size;
    return push(self, buffer);
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstSdtvGate *self = GST_SDTV_GATE(parent);
    GstFlowReturn flow = GST_FLOW_OK;
    if (self->position >= 0)
        self->position += (gint64)gst_buffer_get_size(buffer);
    if (self->has_asked) {
        flow = push(self, buffer);
    } else {
        gst_adapter_push(self->held, buffer);
        if (gst_adapter_available(self->held) >= HEAD_BYTES)
            flow = release(self);
    }
    if (flow != GST_FLOW_OK)
        self->position = -1;
    return flow;
}

/* Any other caps are somebody's guess at the bytes. */
static bool is_parsed(const GstCaps *caps)
{
    static const char *const types[] = {"video/x-cvbs", "video/x-cvbs-rf", "audio/x-raw", NULL};
    if (gst_caps_get_size(caps) == 0)
        return false;
    const GstStructure *structure = gst_caps_get_structure(caps, 0);
    return g_strv_contains(types, gst_structure_get_name(structure)) ||
           (gst_structure_has_name(structure, "video/x-sdi") &&
            g_strcmp0(gst_structure_get_string(structure, "alignment"), "frame") == 0);
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvGate *self = GST_SDTV_GATE(parent);
    const bool is_pulled = GST_PAD_MODE(pad) == GST_PAD_MODE_PULL;
    GstCaps *caps = NULL;
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS)
        gst_event_parse_caps(event, &caps);
    if ((caps && !is_parsed(caps)) || (is_pulled && GST_EVENT_IS_STICKY(event))) {
        gst_event_unref(event);
        return TRUE;
    }
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS)
        self->final_size = self->position;
    else if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        self->position = -1;
    if (caps && !self->has_asked)
        ask(self, -1, caps);
    else if (GST_EVENT_TYPE(event) == GST_EVENT_EOS && !self->has_asked)
        release(self);
    const bool is_linked = gst_pad_is_linked(self->source_pad);
    return gst_pad_push_event(self->source_pad, event) || !is_linked;
}

static gboolean query(GstPad *pad, GstObject *parent, GstQuery *asked)
{
    if (GST_QUERY_TYPE(asked) != GST_QUERY_CAPS)
        return gst_pad_query_default(pad, parent, asked);
    GstCaps *filter = NULL;
    gst_query_parse_caps(asked, &filter);
    g_autoptr(GstCaps) caps = filter ? gst_caps_ref(filter) : gst_caps_new_any();
    gst_query_set_caps_result(asked, caps);
    return TRUE;
}

static GstFlowReturn get_range(G_GNUC_UNUSED GstPad *pad, GstObject *parent, guint64 offset,
                               guint size, GstBuffer **buffer)
{
    return gst_pad_pull_range(GST_SDTV_GATE(parent)->sink_pad, offset, size, buffer);
}

static gboolean activate(GstPad *pad, G_GNUC_UNUSED GstObject *parent)
{
    /* An audio parser can be pulled from too, but then gives no caps. */
    g_autoptr(GstCaps) offered = gst_pad_peer_query_caps(pad, NULL);
    g_autoptr(GstQuery) scheduling = gst_query_new_scheduling();
    const bool pulls = !is_parsed(offered) && gst_pad_peer_query(pad, scheduling) &&
                       gst_query_has_scheduling_mode_with_flags(scheduling, GST_PAD_MODE_PULL,
                                                                GST_SCHEDULING_FLAG_SEEKABLE);
    return gst_pad_activate_mode(pad, pulls ? GST_PAD_MODE_PULL : GST_PAD_MODE_PUSH, TRUE);
}

static gboolean activate_sink(GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
    if (mode != GST_PAD_MODE_PULL)
        return TRUE;
    return active ? gst_pad_start_task(pad, ask_by_pulling, parent, NULL) : gst_pad_stop_task(pad);
}

static gboolean activate_source(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstPadMode mode,
                                gboolean active)
{
    return !active || mode != GST_PAD_MODE_PULL ||
           GST_PAD_MODE(GST_SDTV_GATE(parent)->sink_pad) == GST_PAD_MODE_PULL;
}

/* Downstream must use the mode that was chosen here. */
static gboolean source_query(GstPad *pad, GstObject *parent, GstQuery *asked)
{
    if (GST_QUERY_TYPE(asked) != GST_QUERY_SCHEDULING ||
        GST_PAD_MODE(GST_SDTV_GATE(parent)->sink_pad) == GST_PAD_MODE_PULL)
        return query(pad, parent, asked);
    gst_query_add_scheduling_mode(asked, GST_PAD_MODE_PUSH);
    return TRUE;
}

static void finalize(GObject *object)
{
    g_object_unref(GST_SDTV_GATE(object)->held);
    G_OBJECT_CLASS(gst_sdtv_gate_parent_class)->finalize(object);
}

static void gst_sdtv_gate_class_init(GstSdtvGateClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = finalize;
    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &sink_template);
    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &source_template);
}

static void gst_sdtv_gate_init(GstSdtvGate *self)
{
    self->held = gst_adapter_new();
    self->max_buffer_bytes = G_MAXSIZE;
    self->final_size = -1;

    self->sink_pad = gst_pad_new_from_static_template(&sink_template, "sink");
    gst_pad_set_activate_function(self->sink_pad, activate);
    gst_pad_set_activatemode_function(self->sink_pad, activate_sink);
    gst_pad_set_chain_function(self->sink_pad, chain);
    gst_pad_set_event_function(self->sink_pad, sink_event);
    gst_pad_set_query_function(self->sink_pad, query);
    gst_element_add_pad(GST_ELEMENT(self), self->sink_pad);

    self->source_pad = gst_pad_new_from_static_template(&source_template, "src");
    gst_pad_set_activatemode_function(self->source_pad, activate_source);
    gst_pad_set_getrange_function(self->source_pad, get_range);
    GST_PAD_SET_PROXY_SCHEDULING(self->source_pad);
    gst_pad_set_query_function(self->source_pad, source_query);
    gst_element_add_pad(GST_ELEMENT(self), self->source_pad);
}

GstElement *gst_sdtv_gate_new(GstSdtvGateCallback callback, gpointer data)
{
    GstSdtvGate *self = g_object_new(gst_sdtv_gate_get_type(), NULL);
    self->callback = callback;
    self->data = data;
    return GST_ELEMENT(self);
}

void gst_sdtv_gate_limit_buffers(GstElement *gate, gsize bytes)
{
    GST_SDTV_GATE(gate)->max_buffer_bytes = bytes;
}

gint64 gst_sdtv_gate_final_size(GstElement *gate)
{
    return GST_SDTV_GATE(gate)->final_size;
}
