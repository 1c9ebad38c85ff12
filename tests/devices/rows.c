/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The element inside tvsrc and tvsink that lays rows out as V4L2 devices have them. */
#include "device/tvrows.h"
#include "device/v4l2.h"
#include "devices/live.h"

#include <gst/check/gstharness.h>

#define ROW_BYTES 1440
#define NTSC "video/x-raw, width=720, framerate=30000/1001, "
#define PAL "video/x-raw, width=720, framerate=25/1, height=576, "
#define TOP "interlace-mode=interleaved, field-order=top-field-first"
#define BOTTOM "interlace-mode=interleaved, field-order=bottom-field-first"

static GstHarness *start(GstCaps *takes, GstCaps *gives, bool from_device, const char *caps)
{
    g_autoptr(GstElement) rows = gst_object_ref_sink(
        gst_sdtv_tv_rows_new(&(GstSdtvTvRowsParams){takes, gives, from_device}));
    GstHarness *harness = gst_harness_new_with_element(rows, "sink", "src");
    gst_harness_set_src_caps_str(harness, caps);
    return harness;
}

/* Each row starts with its number, big-endian, and has padding after it. */
static GstBuffer *numbered_rows(int height, GstVideoFormat format)
{
    gint stride[GST_VIDEO_MAX_PLANES] = {ROW_BYTES + 32};
    guint8 *bytes = g_malloc0((size_t)height * stride[0]);
    for (int row = 0; row < height; row++)
        GST_WRITE_UINT16_BE(bytes + (size_t)row * stride[0], row);
    GstBuffer *buffer = gst_buffer_new_wrapped(bytes, (size_t)height * stride[0]);
    gst_buffer_add_video_meta_full(buffer, 0, format, 720, height, 1,
                                   (gsize[GST_VIDEO_MAX_PLANES]){0}, stride);
    GST_BUFFER_PTS(buffer) = 7 * GST_SECOND;
    return buffer;
}

static int row_number(GstBuffer *buffer, int row)
{
    guint8 bytes[2];
    gst_buffer_extract(buffer, (size_t)row * ROW_BYTES, bytes, 2);
    return GST_READ_UINT16_BE(bytes);
}

static const struct {
    const char *caps;
    int height;
    int first, second, last; /* the rows that come out in those places */
} layouts[] = {
    {NTSC "format=UYVY, height=480, " BOTTOM, 480, 0, 1, 479},
    {NTSC "format=UYVY, height=480, " TOP, 480, 1, 0, 478},
    {NTSC "format=UYVY, height=480, interlace-mode=progressive", 480, 0, 1, 479},
    {NTSC "format=UYVY, height=486, " BOTTOM, 486, 4, 5, 483},
    {NTSC "format=UYVY, height=486, " TOP, 486, 3, 4, 482},
    {PAL "format=UYVY, " TOP, 576, 0, 1, 575},
    {PAL "format=UYVY, " BOTTOM, 576, 1, 2, 574},
};

GST_START_TEST(the_earlier_field_stays_the_earlier)
{
    const int height = layouts[__i__].height, out_height = height == 576 ? 576 : 480;
    GstHarness *harness =
        start(gst_sdtv_tv_input_caps(0), gst_sdtv_tv_device_caps(0, GST_VIDEO_FORMAT_UYVY), false,
              layouts[__i__].caps);
    g_autoptr(GstBuffer) out =
        gst_harness_push_and_pull(harness, numbered_rows(height, GST_VIDEO_FORMAT_UYVY));
    ck_assert_uint_eq(gst_buffer_get_size(out), out_height * ROW_BYTES);
    ck_assert_int_eq(row_number(out, 0), layouts[__i__].first);
    ck_assert_int_eq(row_number(out, 1), layouts[__i__].second);
    ck_assert_int_eq(row_number(out, out_height - 1), layouts[__i__].last);
    ck_assert_uint_eq(GST_BUFFER_PTS(out), 7 * GST_SECOND);
    gst_harness_teardown(harness);
}
GST_END_TEST

/* As v4l2src describes a YUYV grabber's NTSC. */
GST_START_TEST(a_grabbers_labels_are_put_right)
{
    GstHarness *harness = start(
        gst_sdtv_tv_device_caps(525, GST_VIDEO_FORMAT_YUY2), gst_sdtv_tv_picture_caps(525), true,
        NTSC "format=YUY2, height=480, interlace-mode=interleaved, pixel-aspect-ratio=11/10");
    ck_assert_int_eq(gst_harness_push(harness, gst_buffer_new_allocate(NULL, 1000, NULL)),
                     GST_FLOW_OK);
    GstBuffer *in = numbered_rows(480, GST_VIDEO_FORMAT_YUY2);
    GST_BUFFER_FLAG_SET(in, GST_VIDEO_BUFFER_FLAG_TFF);
    g_autoptr(GstBuffer) out = gst_harness_push_and_pull(harness, in);
    ck_assert_int_eq(row_number(out, 0x123), 0x2301);
    fail_if(GST_BUFFER_FLAG_IS_SET(out, GST_VIDEO_BUFFER_FLAG_TFF));
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
    g_autoptr(GstSample) sample = gst_sample_new(NULL, caps, NULL, NULL);
    live_assert_caps(sample, NTSC "format=UYVY, pixel-aspect-ratio=10/11, " BOTTOM);

    gst_harness_set_sink_caps_str(harness, "video/x-raw, pixel-aspect-ratio=40/33");
    gst_buffer_unref(gst_harness_push_and_pull(harness, numbered_rows(480, GST_VIDEO_FORMAT_YUY2)));
    g_autoptr(GstCaps) wide = gst_pad_get_current_caps(harness->sinkpad);
    gst_sample_set_caps(sample, wide);
    live_assert_caps(sample, NTSC "pixel-aspect-ratio=40/33");
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(a_driver_with_the_other_order_is_labelled_or_moved)
{
    ck_assert_int_eq(gst_sdtv_v4l2_driver_order("em28xx"), SDTV_FIELD_ORDER_TOP_FIRST);
    ck_assert_int_eq(gst_sdtv_v4l2_driver_order("stk1160"), SDTV_FIELD_ORDER_TOP_FIRST);
    ck_assert_int_eq(gst_sdtv_v4l2_driver_order("usbtv"), SDTV_FIELD_ORDER_BOTTOM_FIRST);
    ck_assert_int_eq(gst_sdtv_v4l2_driver_order("bttv"), SDTV_FIELD_ORDER_PROGRESSIVE);
    const bool pal = __i__;
    const int lines = pal ? 625 : 525, height = pal ? 576 : 480;
    g_autoptr(GstElement) rows = gst_object_ref_sink(gst_sdtv_tv_rows_new(
        &(GstSdtvTvRowsParams){gst_sdtv_tv_device_caps(lines, GST_VIDEO_FORMAT_UYVY),
                               gst_sdtv_tv_grabber_caps(lines, true), true, true}));
    GstHarness *harness = gst_harness_new_with_element(rows, "sink", "src");
    gst_harness_set_src_caps_str(harness,
                                 pal ? PAL "format=UYVY, interlace-mode=interleaved"
                                     : NTSC "format=UYVY, height=480, interlace-mode=interleaved");
    g_autoptr(GstBuffer) labelled =
        gst_harness_push_and_pull(harness, numbered_rows(height, GST_VIDEO_FORMAT_UYVY));
    ck_assert_int_eq(row_number(labelled, 100), 100);
    ck_assert_int_eq(GST_BUFFER_FLAG_IS_SET(labelled, GST_VIDEO_BUFFER_FLAG_TFF), !pal);

    gst_harness_set_sink_caps_str(harness, pal ? "video/x-raw, " TOP : "video/x-raw, " BOTTOM);
    g_autoptr(GstBuffer) moved =
        gst_harness_push_and_pull(harness, numbered_rows(height, GST_VIDEO_FORMAT_UYVY));
    ck_assert_int_eq(row_number(moved, 100), pal ? 101 : 99);
    ck_assert_int_eq(GST_BUFFER_FLAG_IS_SET(moved, GST_VIDEO_BUFFER_FLAG_TFF), pal);
    gst_harness_teardown(harness);
}
GST_END_TEST

static Suite *rows_suite(void)
{
    Suite *suite = suite_create("rows");
    TCase *tests = tcase_create("rows");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, the_earlier_field_stays_the_earlier, 0, G_N_ELEMENTS(layouts));
    tcase_add_test(tests, a_grabbers_labels_are_put_right);
    tcase_add_loop_test(tests, a_driver_with_the_other_order_is_labelled_or_moved, 0, 2);
    return suite;
}

GST_CHECK_MAIN(rows)
