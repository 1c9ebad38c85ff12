/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/second_output.h"

#define PROBE_KEY "sdtv-probe"

static GstPad *first_output(GstPad *second)
{
    return gst_element_get_static_pad(GST_PAD_PARENT(second), "src");
}

static void start_stream(GstPad *pad)
{
    g_autoptr(GstEvent) started = gst_pad_get_sticky_event(pad, GST_EVENT_STREAM_START, 0);
    if (started)
        return;
    g_autofree char *id = gst_pad_create_stream_id(pad, GST_PAD_PARENT(pad), GST_PAD_NAME(pad));
    gst_pad_push_event(pad, gst_event_new_stream_start(id));
}

/* Caps and segments wait for the next buffer, which knows the caps. */
static GstPadProbeReturn share_event(G_GNUC_UNUSED GstPad *first, GstPadProbeInfo *probe,
                                     gpointer second)
{
    const GstEventType type = GST_EVENT_TYPE(probe->data);
    if (type == GST_EVENT_EOS)
        start_stream(second);
    if (type == GST_EVENT_EOS || type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP)
        gst_pad_push_event(second, gst_event_ref(probe->data));
    return GST_PAD_PROBE_OK;
}

/* Latency, duration and seeking are the first output's. */
static gboolean query(GstPad *pad, GstObject *element, GstQuery *asked)
{
    if (GST_QUERY_TYPE(asked) == GST_QUERY_CAPS || GST_QUERY_TYPE(asked) == GST_QUERY_ACCEPT_CAPS)
        return gst_pad_query_default(pad, element, asked);
    g_autoptr(GstPad) first = first_output(pad);
    return gst_pad_query(first, asked);
}

/* A bin sends a seek up from every sink, and one is enough. */
static gboolean event(G_GNUC_UNUSED GstPad *pad, G_GNUC_UNUSED GstObject *element, GstEvent *sent)
{
    gst_event_unref(sent);
    return TRUE;
}

GstPad *gst_sdtv_second_output_request(GstElement *element, GstPadTemplate *template,
                                       G_GNUC_UNUSED const char *name,
                                       G_GNUC_UNUSED const GstCaps *caps)
{
    g_autoptr(GstPad) taken = gst_element_get_static_pad(element, template->name_template);
    if (taken)
        return NULL;
    GstPad *pad = gst_pad_new_from_template(template, template->name_template);
    gst_pad_set_query_function(pad, query);
    gst_pad_set_event_function(pad, event);
    gst_element_add_pad(element, pad);
    g_autoptr(GstPad) first = first_output(pad);
    const gulong probe = gst_pad_add_probe(
        first, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH, share_event,
        gst_object_ref(pad), gst_object_unref);
    g_object_set_data(G_OBJECT(pad), PROBE_KEY, GSIZE_TO_POINTER(probe));
    return pad;
}

void gst_sdtv_second_output_release(GstElement *element, GstPad *pad)
{
    g_autoptr(GstPad) first = first_output(pad);
    if (first)
        gst_pad_remove_probe(first, GPOINTER_TO_SIZE(g_object_get_data(G_OBJECT(pad), PROBE_KEY)));
    gst_pad_set_active(pad, FALSE);
    gst_element_remove_pad(element, pad);
}

static void follow_segment(GstPad *pad)
{
    g_autoptr(GstPad) first = first_output(pad);
    g_autoptr(GstEvent) wanted = gst_pad_get_sticky_event(first, GST_EVENT_SEGMENT, 0);
    g_autoptr(GstEvent) sent = gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0);
    if (wanted && wanted != sent)
        gst_pad_push_event(pad, g_steal_pointer(&wanted));
}

GstFlowReturn gst_sdtv_second_output_push(GstPad *pad, GstCaps *caps, GstBuffer *buffer,
                                          GstFlowReturn first)
{
    g_autoptr(GstCaps) current = gst_pad_get_current_caps(pad);
    start_stream(pad);
    if (!current || !gst_caps_is_equal(current, caps))
        gst_pad_push_event(pad, gst_event_new_caps(caps));
    follow_segment(pad);
    const GstFlowReturn second = gst_pad_push(pad, buffer);
    if (first == GST_FLOW_NOT_LINKED || first == GST_FLOW_EOS)
        return second == GST_FLOW_NOT_LINKED ? first : second;
    return first == GST_FLOW_OK && second <= GST_FLOW_NOT_NEGOTIATED ? second : first;
}
