/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "devices/live.h"

#include <unistd.h>

#define PATIENCE (LIVE_PATIENCE_S * GST_SECOND)
#define NOBODY 65534

GstElement *live_new(const char *description, const char *device)
{
    GstElement *pipeline = run_parse(description);
    if (!GST_IS_PIPELINE(pipeline)) {
        g_autoptr(GstElement) alone = pipeline;
        pipeline = gst_object_ref_sink(gst_pipeline_new(NULL));
        gst_bin_add(GST_BIN(pipeline), alone);
    }
    if (device)
        run_set(pipeline, "dut", "device", device, NULL);
    return pipeline;
}

GstElement *live_play(const char *description, const char *device)
{
    GstElement *pipeline = live_new(description, device);
    if (gst_element_set_state(pipeline, GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE)
        live_wait(pipeline, GST_MESSAGE_EOS);
    return pipeline;
}

void live_end(GstElement *pipeline)
{
    ck_assert_int_eq(gst_element_set_state(pipeline, GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
    gst_object_unref(pipeline);
}

static char *text_of(GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *details = NULL;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
        gst_message_parse_error(message, &error, &details);
    else
        gst_message_parse_warning(message, &error, &details);
    GST_INFO("%s", details);
    return g_strdup(error->message);
}

GstMessage *live_wait(GstElement *pipeline, GstMessageType types)
{
    GstMessage *message =
        gst_bus_timed_pop_filtered(GST_ELEMENT_BUS(pipeline), PATIENCE, types | GST_MESSAGE_ERROR);
    fail_unless(message, "no message of the types %#x came", types);
    if (!(GST_MESSAGE_TYPE(message) & types))
        fail("%s: %s", GST_MESSAGE_SRC_NAME(message), text_of(message));
    return message;
}

void live_expect(GstElement *pipeline, GstMessageType type, const char *path, const char *cause)
{
    g_autoptr(GstMessage) message = live_wait(pipeline, type);
    g_autofree char *text = text_of(message);
    fail_unless(strstr(text, path) && strstr(text, cause), "\"%s\" lacks \"%s\" or \"%s\"", text,
                path, cause);
}

void live_expect_end(GstElement *pipeline)
{
    g_autoptr(GstMessage) message =
        gst_bus_timed_pop_filtered(GST_ELEMENT_BUS(pipeline), PATIENCE, GST_MESSAGE_EOS);
    fail_unless(message, "the stream did not end");
}

void live_expect_refusal(const char *description, const char *device, const char *cause)
{
    GstElement *pipeline = live_new(description, device);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    live_expect(pipeline, GST_MESSAGE_ERROR, device, cause);
    live_end(pipeline);
}

GstSample *live_pull(GstElement *pipeline)
{
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    GstSample *sample = gst_app_sink_try_pull_sample(GST_APP_SINK(sink), PATIENCE);
    if (!sample && !gst_app_sink_is_eos(GST_APP_SINK(sink)))
        live_wait(pipeline, 0);
    return sample;
}

guint live_count_rest(GstElement *pipeline)
{
    guint count = 0;
    for (GstSample *sample; (sample = live_pull(pipeline)); count++)
        gst_sample_unref(sample);
    return count;
}

GBytes *live_collect(GstElement *pipeline)
{
    g_autoptr(GstElement) owned = pipeline;
    g_autoptr(GPtrArray) samples = run_collect(owned);
    GByteArray *all = g_byte_array_new();
    for (guint i = 0; i < samples->len; i++) {
        GstBuffer *buffer = gst_sample_get_buffer(samples->pdata[i]);
        const guint start = all->len;
        g_byte_array_set_size(all, start + gst_buffer_get_size(buffer));
        gst_buffer_extract(buffer, 0, all->data + start, all->len - start);
    }
    return g_byte_array_free_to_bytes(all);
}

void live_assert_caps(GstSample *sample, const char *description)
{
    g_autoptr(GstCaps) wanted = gst_caps_from_string(description);
    g_autofree char *text = gst_caps_to_string(gst_sample_get_caps(sample));
    fail_unless(gst_caps_is_subset(gst_sample_get_caps(sample), wanted), "%s is not %s", text,
                description);
}

void live_assert_stats(GstElement *pipeline, const char *fields)
{
    g_autoptr(GstElement) dut = gst_bin_get_by_name(GST_BIN(pipeline), "dut");
    g_autoptr(GstStructure) stats = NULL;
    g_object_get(dut, "stats", &stats, NULL);
    g_autofree char *description =
        g_strconcat(GST_OBJECT_NAME(gst_element_get_factory(dut)), "-stats, ", fields, NULL);
    g_autoptr(GstStructure) wanted = gst_structure_new_from_string(description);
    g_autofree char *text = gst_structure_to_string(stats);
    fail_unless(gst_structure_is_subset(stats, wanted), "%s lacks %s", text, fields);
}

bool live_has_signal(GstElement *pipeline)
{
    g_autoptr(GstElement) dut = gst_bin_get_by_name(GST_BIN(pipeline), "dut");
    gboolean present;
    g_object_get(dut, "signal", &present, NULL);
    return present;
}

void live_assert_bars(GstSample *sample)
{
    /* Cb, Y and Cr from the BT.601 equations, white to black. */
    static const guint8 bars[8][3] = {{128, 235, 128}, {44, 162, 142}, {156, 131, 44},
                                      {72, 112, 58},   {184, 84, 198}, {100, 65, 212},
                                      {212, 35, 114},  {128, 16, 128}};
    live_assert_caps(sample, "video/x-raw, format=UYVY, width=720");
    for (int bar = 0; bar < 8; bar++) {
        guint8 pixel[3];
        gst_buffer_extract(gst_sample_get_buffer(sample), 200 * 1440 + 2 * (90 * bar + 44), pixel,
                           sizeof pixel);
        for (int i = 0; i < 3; i++)
            fail_unless(ABS(pixel[i] - bars[bar][i]) <= 2, "bar %d has %d for %d", bar, pixel[i],
                        bars[bar][i]);
    }
}

GBytes *live_pack_words(GBytes *words)
{
    gsize size;
    const guint16 *word = g_bytes_get_data(words, &size);
    guint8 *packed = g_malloc(size / 8 * 5);
    for (gsize group = 0; group < size / 8; group++) {
        guint64 bits = 0;
        for (int i = 0; i < 4; i++)
            bits |= (guint64)GUINT16_FROM_LE(word[4 * group + i]) << (10 * i);
        bits = GUINT64_TO_LE(bits);
        memcpy(packed + 5 * group, &bits, 5);
    }
    return g_bytes_new_take(packed, size / 8 * 5);
}

void live_drop_privilege(bool dropped)
{
    if (getuid() == 0)
        ck_assert_int_eq(seteuid(dropped ? NOBODY : 0), 0);
}
