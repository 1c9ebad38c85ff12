/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/gst_chips.h"

#include "support/gst_run.h"

#define PATIENCE (100 * GST_SECOND)

GstHarness *chip_harness(const char *description, const char *sink_pad, const char *caps)
{
    g_autoptr(GstElement) element = run_parse(description);
    g_autoptr(GstBus) bus = gst_bus_new();
    gst_element_set_bus(element, bus);
    GstHarness *harness = gst_harness_new_with_element(element, sink_pad, "src");
    gst_harness_set_live(harness, FALSE);
    gst_harness_set_src_caps_str(harness, caps);
    return harness;
}

void chip_harness_free(GstHarness *harness)
{
    /* Unread messages would keep the element alive. */
    gst_bus_set_flushing(GST_ELEMENT_BUS(harness->element), TRUE);
    gst_harness_teardown(harness);
}

void chip_settle(GstHarness *harness)
{
    g_autoptr(GstQuery) query = gst_query_new_drain();
    gst_pad_peer_query(harness->srcpad, query);
}

void chip_finish(GstHarness *harness)
{
    fail_unless(gst_harness_push_event(harness, gst_event_new_eos()));
    for (gboolean ended = FALSE; !ended;) {
        g_autoptr(GstEvent) event = gst_harness_pull_event(harness);
        fail_unless(event, "EOS did not come");
        ended = GST_EVENT_TYPE(event) == GST_EVENT_EOS;
    }
}

void chip_flush(GstHarness *harness)
{
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    fail_unless(gst_harness_push_event(harness, gst_event_new_flush_start()));
    fail_unless(gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE)));
    fail_unless(gst_harness_push_event(harness, gst_event_new_segment(&segment)));
    while (gst_harness_buffers_in_queue(harness))
        gst_buffer_unref(gst_harness_pull(harness));
}

GstBuffer *chip_last_buffer(GstHarness *harness)
{
    chip_settle(harness);
    fail_unless(gst_harness_buffers_in_queue(harness) > 0, "nothing came out");
    while (gst_harness_buffers_in_queue(harness) > 1)
        gst_buffer_unref(gst_harness_pull(harness));
    return gst_harness_pull(harness);
}

int chip_stat(GstElement *element, const char *name)
{
    g_autoptr(GstStructure) stats = NULL;
    g_object_get(element, "stats", &stats, NULL);
    g_autofree char *title =
        g_strconcat(GST_OBJECT_NAME(gst_element_get_factory(element)), "-stats", NULL);
    ck_assert_str_eq(gst_structure_get_name(stats), title);
    fail_unless(gst_structure_has_field(stats, name), "stats has no %s", name);
    g_auto(GValue) number = G_VALUE_INIT;
    g_value_transform(gst_structure_get_value(stats, name), g_value_init(&number, G_TYPE_INT));
    return g_value_get_int(&number);
}

gint64 chip_register(GstElement *element, guint address)
{
    gint64 value = 0;
    g_signal_emit_by_name(element, "read-register", address, &value);
    return value;
}

void chip_assert_caps(GstHarness *harness, const char *subset_of)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
    g_autoptr(GstCaps) expected = gst_caps_from_string(subset_of);
    g_autofree char *text = gst_caps_to_string(caps);
    fail_unless(gst_caps_is_subset(caps, expected), "%s is not %s", text, subset_of);
}

void chip_assert_message(GstElement *element, GstMessageType type, const char *text)
{
    g_autoptr(GstMessage) message =
        gst_bus_timed_pop_filtered(GST_ELEMENT_BUS(element), PATIENCE, type);
    fail_unless(message, "no message says %s", text);
    g_autoptr(GError) error = NULL;
    (type == GST_MESSAGE_ERROR ? gst_message_parse_error : gst_message_parse_warning)(message,
                                                                                      &error, NULL);
    fail_unless(strstr(error->message, text), "\"%s\" does not say %s", error->message, text);
}

int chip_bus_send(GstElement *element, const guint8 *bytes, int count)
{
    int acknowledged = 0;
    g_signal_emit_by_name(element, "bus-start");
    for (int i = 0; i < count; i++) {
        gboolean ack = FALSE;
        g_signal_emit_by_name(element, "bus-write", (guint)bytes[i], &ack);
        acknowledged += ack;
    }
    return acknowledged;
}
