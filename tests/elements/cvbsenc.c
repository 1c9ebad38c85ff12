/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/gst_run.h"

#include <gst/check/gstharness.h>
#include <gst/controller/controller.h>
#include <gst/video/video.h>
#include <stdbool.h>

#define NTSC "video/x-raw, format=UYVY, width=720, height=480, framerate=30000/1001"
#define PAL "video/x-raw, format=UYVY, width=720, height=576, framerate=25/1"

static GstHarness *harness_new(const char *in, const char *out)
{
    GstHarness *harness = gst_harness_new("cvbsenc");
    gst_harness_set_caps_str(harness, in, out);
    return harness;
}

/* Fine coloured stripes, which every option changes. */
static GstBuffer *picture(int height, int stride, GstClockTime time)
{
    guint8 *data = g_malloc((gsize)height * stride);
    for (int i = 0; i < height * stride; i++)
        data[i] = 60 + i % stride % 14 * 9;
    GstBuffer *buffer = gst_buffer_new_wrapped(data, (gsize)height * stride);
    gst_buffer_add_video_meta_full(buffer, 0, GST_VIDEO_FORMAT_UYVY, 720, height, 1, (gsize[4]){0},
                                   (gint[4]){stride});
    GST_BUFFER_PTS(buffer) = time;
    GST_BUFFER_DURATION(buffer) = 40 * GST_MSECOND;
    return buffer;
}

static GstBuffer *encode(GstHarness *harness, GstBuffer *buffer)
{
    GstBuffer *samples = gst_harness_push_and_pull(harness, buffer);
    fail_unless(samples);
    return samples;
}

static void flush(GstHarness *harness)
{
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_harness_push_event(harness, gst_event_new_flush_start());
    gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE));
    gst_harness_push_event(harness, gst_event_new_segment(&segment));
}

static bool same(GstBuffer *first, GstBuffer *second)
{
    GstMapInfo map;
    gst_buffer_map(first, &map, GST_MAP_READ);
    const bool equal = map.size == gst_buffer_get_size(second) &&
                       gst_buffer_memcmp(second, 0, map.data, map.size) == 0;
    gst_buffer_unmap(first, &map);
    return equal;
}

GST_START_TEST(defaults_and_eos)
{
    g_autoptr(GstElement) pipeline =
        run_parse("videotestsrc num-buffers=3 ! cvbsenc standard=pal-n ! appsink name=out");
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    g_autoptr(GstCaps) wanted =
        gst_caps_from_string("video/x-cvbs, format=S16LE, sample-rate=27000000/1");
    ck_assert_uint_eq(samples->len, 3);
    fail_unless(gst_caps_is_equal(gst_sample_get_caps(samples->pdata[2]), wanted));
    ck_assert_uint_eq(gst_buffer_get_size(gst_sample_get_buffer(samples->pdata[2])), 2 * 1080000);
}
GST_END_TEST;

GST_START_TEST(samples_are_counted)
{
    GstHarness *harness =
        harness_new(PAL, "video/x-cvbs, format=U8, sample-rate=157500000/11, signal=yc");
    guint64 total = 0;
    for (int frame = 0; frame < 11; frame++) {
        g_autoptr(GstBuffer) samples =
            encode(harness, picture(576, 1440, 40 * GST_MSECOND * frame));
        ck_assert_uint_eq(GST_BUFFER_PTS(samples), 40 * GST_MSECOND * frame);
        ck_assert_uint_eq(GST_BUFFER_DURATION(samples), 40 * GST_MSECOND);
        ck_assert_uint_eq(GST_BUFFER_OFFSET(samples), total);
        total += gst_buffer_get_size(samples) / 2;
    }
    ck_assert_uint_eq(total, 157500000 / 25);
    gst_harness_teardown(harness);
}
GST_END_TEST;

GST_START_TEST(flush_restarts_and_strides_do_not_matter)
{
    GstHarness *harness = harness_new(NTSC, "video/x-cvbs");
    g_autoptr(GstBuffer) first = encode(harness, picture(480, 1440, 0));
    flush(harness);
    g_autoptr(GstBuffer) again = encode(harness, picture(480, 1501, 0));
    g_autoptr(GstBuffer) next = encode(harness, picture(480, 1440, 0));
    fail_unless(same(first, again));
    fail_if(same(first, next));
    gst_harness_teardown(harness);
}
GST_END_TEST;

GST_START_TEST(renegotiation)
{
    GstHarness *harness = harness_new(NTSC, "video/x-cvbs, format=U8");
    g_autoptr(GstBuffer) ntsc = encode(harness, picture(480, 1440, 0));
    ck_assert_uint_eq(gst_buffer_get_size(ntsc), 900900);
    gst_harness_set_src_caps_str(harness, PAL);
    g_autoptr(GstBuffer) pal = encode(harness, picture(576, 1440, 0));
    ck_assert_uint_eq(gst_buffer_get_size(pal), 1080000);
    gst_harness_set_sink_caps_str(
        harness, "video/x-cvbs, format=F32LE, sample-rate=13500000/1, signal=rgbs");
    g_autoptr(GstBuffer) rgbs = encode(harness, picture(576, 1440, 0));
    ck_assert_uint_eq(gst_buffer_get_size(rgbs), 540000 * 4 * 4);
    gst_harness_set_src_caps_str(
        harness, "video/x-raw, format=UYVY, width=720, height=288, framerate=15625/312");
    g_autoptr(GstBuffer) progressive = encode(harness, picture(288, 1440, 0));
    ck_assert_uint_eq(gst_buffer_get_size(progressive), 312 * 864 * 4 * 4);
    gst_harness_teardown(harness);
}
GST_END_TEST;

static GstBuffer *encode_afresh_with_metas(GstHarness *harness)
{
    GstBuffer *buffer = picture(576, 1440, 0);
    gst_buffer_add_video_caption_meta(buffer, GST_VIDEO_CAPTION_TYPE_CEA608_RAW,
                                      (guint8[]){0x94, 0x2c}, 2);
    gst_buffer_add_video_time_code_meta_full(buffer, 25, 1, NULL, 0, 1, 2, 3, 4, 0);
    flush(harness);
    return encode(harness, buffer);
}

/* The library's tests measure what each one does. */
GST_START_TEST(properties_act_while_playing)
{
    static const char *const changes[][3] = {
        {"luma-notch", "true", "false"}, {"chroma-bandpass", "true", "false"},
        {"chroma-gain", "0.75", "1"},    {"captions", "false", "true"},
        {"vitc", "false", "true"},       {"wss", "false", "true"}};
    GstHarness *harness = harness_new(PAL, "video/x-cvbs");
    g_autoptr(GstBuffer) plain = encode_afresh_with_metas(harness);
    for (size_t k = 0; k < G_N_ELEMENTS(changes); k++) {
        for (int back = 0; back < 2; back++) {
            gst_util_set_object_arg(G_OBJECT(harness->element), changes[k][0],
                                    changes[k][1 + back]);
            g_autoptr(GstBuffer) samples = encode_afresh_with_metas(harness);
            fail_unless(same(plain, samples) == back, "%s", changes[k][0]);
        }
    }
    gst_harness_teardown(harness);
}
GST_END_TEST;

GST_START_TEST(gain_is_controllable)
{
    GstHarness *harness = harness_new(PAL, "video/x-cvbs");
    g_autoptr(GstControlSource) source = gst_interpolation_control_source_new();
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), 0, 0.25);
    gst_object_add_control_binding(
        GST_OBJECT(harness->element),
        gst_direct_control_binding_new(GST_OBJECT(harness->element), "chroma-gain", source));
    gst_buffer_unref(encode(harness, picture(576, 1440, 0)));
    double gain = 0;
    g_object_get(harness->element, "chroma-gain", &gain, NULL);
    fail_unless_equals_float(gain, 0.25);
    gst_harness_teardown(harness);
}
GST_END_TEST;

GST_START_TEST(impossible_requests_are_named)
{
    static const char *const cases[][2] = {
        {"cvbsenc ! video/x-cvbs,sample-rate=6000000/1", "sample-rate of 6 MHz is too low"},
        {"cvbsenc ! video/x-cvbs,signal=scart", "signal must be"},
        {"video/x-raw,height=576 ! cvbsenc standard=ntsc", "standard=ntsc has 525 lines"},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        g_autofree char *description =
            g_strdup_printf("videotestsrc num-buffers=1 ! %s ! fakesink", cases[k][0]);
        g_autoptr(GstElement) pipeline = run_parse(description);
        g_autofree char *error = run_to_end(pipeline);
        fail_unless(error && strstr(error, cases[k][1]), "%s", error);
    }
}
GST_END_TEST;

static Suite *cvbsenc_suite(void)
{
    Suite *suite = suite_create("cvbsenc");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, defaults_and_eos);
    tcase_add_test(tests, samples_are_counted);
    tcase_add_test(tests, flush_restarts_and_strides_do_not_matter);
    tcase_add_test(tests, renegotiation);
    tcase_add_test(tests, properties_act_while_playing);
    tcase_add_test(tests, gain_is_controllable);
    tcase_add_test(tests, impossible_requests_are_named);
    return suite;
}

GST_CHECK_MAIN(cvbsenc)
