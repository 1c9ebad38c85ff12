/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/gst_sdi.h"

GstHarness *sdi_harness(const char *element, const char *input_caps)
{
    GstHarness *harness = gst_harness_new(element);
    g_autoptr(GstBus) bus = gst_bus_new();
    gst_element_set_bus(harness->element, bus);
    if (input_caps)
        gst_harness_set_src_caps_str(harness, input_caps);
    return harness;
}

void sdi_harness_free(GstHarness *harness)
{
    gst_bus_set_flushing(GST_ELEMENT_BUS(harness->element), TRUE);
    gst_harness_teardown(harness);
}

GstStructure *sdi_pop_message(GstHarness *harness, const char *name)
{
    for (;;) {
        g_autoptr(GstMessage) message =
            gst_bus_pop_filtered(GST_ELEMENT_BUS(harness->element), GST_MESSAGE_ELEMENT);
        if (!message || gst_message_has_name(message, name))
            return message ? gst_structure_copy(gst_message_get_structure(message)) : NULL;
    }
}

GstBuffer *sdi_frame(const GArray *words, SdtvSdiFormat format, int index)
{
    const size_t count = model_frame_words(format);
    GstBuffer *buffer = gst_buffer_new_memdup(model_words(words) + index * count, 2 * count);
    GST_BUFFER_PTS(buffer) =
        format & 1 ? index * 40 * GST_MSECOND : index * 1001 * GST_SECOND / 30000;
    return buffer;
}

void sdi_assert_frame(GstBuffer *buffer, const GArray *words, SdtvSdiFormat format, int index)
{
    const size_t count = model_frame_words(format);
    GstMapInfo map;
    fail_unless(buffer && gst_buffer_map(buffer, &map, GST_MAP_READ));
    fail_unless_equals_uint64(gst_buffer_get_size(buffer), 2 * count);
    model_assert_same((const uint16_t *)map.data, model_words(words) + index * count, count);
    gst_buffer_unmap(buffer, &map);
}

void sdi_assert_output_caps(GstHarness *harness, const char *caps)
{
    g_autoptr(GstCaps) got = gst_pad_get_current_caps(harness->sinkpad);
    g_autoptr(GstCaps) expected = gst_caps_from_string(caps);
    fail_unless(got && gst_caps_is_subset(got, expected), "%s is not %s", gst_caps_to_string(got),
                caps);
}

void sdi_assert_fields(const GstStructure *structure, const char *fields)
{
    fail_unless(structure, "nothing has %s", fields);
    g_autofree char *text = g_strconcat(gst_structure_get_name(structure), ", ", fields, NULL);
    g_autoptr(GstStructure) expected = gst_structure_from_string(text, NULL);
    fail_unless(gst_structure_is_subset(structure, expected), "%s lacks %s",
                gst_structure_to_string(structure), fields);
}

void sdi_assert_stats(GstElement *element, const char *fields)
{
    g_autoptr(GstStructure) stats = NULL;
    g_object_get(element, "stats", &stats, NULL);
    sdi_assert_fields(stats, fields);
}

void sdi_flush(GstHarness *harness)
{
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_harness_push_event(harness, gst_event_new_flush_start());
    gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE));
    gst_harness_push_event(harness, gst_event_new_segment(&segment));
}
