/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/gst_scan.h"

/* A message that waits on the element's own bus would keep the element alive for ever. Two kinds
 * also name it as their owner. */
static GstBusSyncReply forget_source(GstBus *bus, GstMessage *message, gpointer data)
{
    if (message->type == GST_MESSAGE_STRUCTURE_CHANGE ||
        message->type == GST_MESSAGE_STREAM_STATUS) {
        gst_message_unref(message);
        return GST_BUS_DROP;
    }
    gst_clear_object(&GST_MESSAGE_SRC(message));
    return GST_BUS_PASS;
}

GstHarness *scan_harness(const char *element, const char *input, const char *output)
{
    GstHarness *harness = gst_harness_new(element);
    g_autoptr(GstBus) bus = gst_bus_new();
    gst_bus_set_sync_handler(bus, forget_source, NULL, NULL);
    gst_element_set_bus(harness->element, bus);
    gst_harness_set_live(harness, FALSE);
    if (output)
        gst_harness_set_sink_caps_str(harness, output);
    if (input)
        gst_harness_set_src_caps_str(harness, input);
    return harness;
}

void scan_set(GstHarness *harness, const char *properties)
{
    g_auto(GStrv) words = g_strsplit_set(properties, " =", -1);
    for (char **word = words; word[0] && word[1]; word += 2) {
        fail_unless(g_object_class_find_property(G_OBJECT_GET_CLASS(harness->element), word[0]));
        gst_util_set_object_arg(G_OBJECT(harness->element), word[0], word[1]);
    }
}

GstBuffer *scan_frame(GstHarness *harness, int even_luma, int odd_luma, GstClockTime time)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->srcpad);
    GstVideoInfo info;
    fail_unless(gst_video_info_from_caps(&info, caps));
    uint16_t *pixels = g_malloc(info.size);
    for (int y = 0; y < info.height; y++)
        for (int x = 0; x < info.width; x++)
            pixels[y * info.width + x] = GUINT16_TO_LE((y % 2 ? odd_luma : even_luma) << 8 | 128);
    GstBuffer *frame = gst_buffer_new_wrapped(pixels, info.size);
    GST_BUFFER_PTS(frame) = time;
    return frame;
}

void scan_push(GstHarness *harness, int even_luma, int odd_luma, GstClockTime time)
{
    fail_unless_equals_int(
        gst_harness_push(harness, scan_frame(harness, even_luma, odd_luma, time)), GST_FLOW_OK);
}

int scan_luma(GstBuffer *frame, int x, int y)
{
    uint8_t luma = 0;
    fail_unless(gst_buffer_extract(frame, (y * 720 + x) * 2 + 1, &luma, 1) == 1);
    return luma;
}

GPtrArray *scan_finish(GstHarness *harness)
{
    fail_unless(gst_harness_push_event(harness, gst_event_new_eos()));
    GPtrArray *frames = g_ptr_array_new_with_free_func((GDestroyNotify)gst_buffer_unref);
    GstBuffer *frame;
    while ((frame = gst_harness_try_pull(harness)))
        g_ptr_array_add(frames, frame);
    return frames;
}

bool scan_passes_qos(GstHarness *harness)
{
    const guint before = gst_harness_upstream_events_received(harness);
    gst_harness_push_upstream_event(harness,
                                    gst_event_new_qos(GST_QOS_TYPE_OVERFLOW, 1, 0, GST_SECOND));
    return gst_harness_upstream_events_received(harness) > before;
}

void scan_assert_stats(GstHarness *harness, int in, int out, int dropped, int repeated)
{
    g_autoptr(GstStructure) stats = NULL;
    g_object_get(harness->element, "stats", &stats, NULL);
    g_autofree char *text = gst_structure_to_string(stats);
    g_autofree char *expected =
        g_strdup_printf("framestore-stats, in=(guint64)%d, out=(guint64)%d, dropped=(guint64)%d, "
                        "repeated=(guint64)%d;",
                        in, out, dropped, repeated);
    fail_unless_equals_string(text, expected);
}

gboolean scan_output_has(GstHarness *harness, const char *fields)
{
    g_autofree char *text = g_strconcat("video/x-raw, ", fields, NULL);
    g_autoptr(GstCaps) wanted = gst_caps_from_string(text);
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
    return caps && gst_caps_is_subset(caps, wanted);
}

void scan_assert_message(GstHarness *harness, GstMessageType type, const char *words)
{
    g_autoptr(GstMessage) message = gst_bus_pop_filtered(GST_ELEMENT_BUS(harness->element), type);
    fail_unless(message, "no message about %s", words);
    g_autoptr(GError) error = NULL;
    gst_structure_get(gst_message_get_structure(message), "gerror", G_TYPE_ERROR, &error, NULL);
    fail_unless(strstr(error->message, words), "%s", error->message);
}
