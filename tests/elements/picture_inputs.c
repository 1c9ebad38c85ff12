/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every element that reads pictures must take, or refuse. */
#include "support/gst_run.h"
#include "support/gst_scan.h"

static const char *const readers[] = {"tvscale", "framestore", "scanconvert", "cvbsenc", "sdienc"};

static GstBuffer *only_output(const char *element, int width, int height)
{
    GstHarness *harness = scan_harness(element, SCAN_PAL_INPUT, NULL);
    GstBuffer *picture = gst_buffer_new_allocate(NULL, 2 * (gsize)width * height, NULL);
    for (int y = 0; y < height; y++)
        gst_buffer_memset(picture, 2 * (gsize)width * y, 100 + y % 50, 2 * 720);
    gst_buffer_add_video_meta(picture, 0, GST_VIDEO_FORMAT_UYVY, width, height);
    GST_BUFFER_PTS(picture) = 0;
    fail_unless_equals_int(gst_harness_push(harness, picture), GST_FLOW_OK);
    g_autoptr(GPtrArray) outputs = scan_finish(harness);
    gst_harness_teardown(harness);
    return gst_buffer_ref(outputs->pdata[0]);
}

/* Hardware decoders describe their whole surface in the meta, and the picture in the caps. */
GST_START_TEST(a_frame_may_be_larger_than_its_caps)
{
    g_autoptr(GstBuffer) plain = only_output(readers[__i__], 720, 576);
    g_autoptr(GstBuffer) padded = only_output(readers[__i__], 768, 608);
    GstMapInfo map;
    gst_buffer_map(plain, &map, GST_MAP_READ);
    fail_if(gst_buffer_memcmp(padded, 0, map.data, map.size));
    gst_buffer_unmap(plain, &map);
}
GST_END_TEST

GST_START_TEST(a_frame_smaller_than_its_caps_is_an_error)
{
    for (int with_meta = 0; with_meta < 2; with_meta++) {
        GstHarness *harness = scan_harness(readers[__i__], SCAN_PAL_INPUT, NULL);
        GstBuffer *picture = gst_buffer_new_allocate(NULL, 2 * 720 * 480, NULL);
        if (with_meta)
            gst_buffer_add_video_meta(picture, 0, GST_VIDEO_FORMAT_UYVY, 720, 480);
        fail_unless_equals_int(gst_harness_push(harness, picture), GST_FLOW_ERROR);
        scan_assert_message(harness, GST_MESSAGE_ERROR, "does not hold the 720x576 picture");
        gst_harness_teardown(harness);
    }
}
GST_END_TEST

GST_START_TEST(pictures_may_come_as_bytes)
{
    g_autofree char *description = g_strdup_printf(
        "fakesrc num-buffers=2 sizetype=fixed sizemax=829440 filltype=zero ! " SCAN_PAL_INPUT
        " ! %s ! appsink name=out",
        readers[__i__]);
    g_autoptr(GstElement) pipeline = run_parse(description);
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    fail_unless(samples->len >= 2);
}
GST_END_TEST

static Suite *picture_inputs_suite(void)
{
    Suite *suite = suite_create("picture_inputs");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, a_frame_may_be_larger_than_its_caps, 0, G_N_ELEMENTS(readers));
    tcase_add_loop_test(tests, a_frame_smaller_than_its_caps_is_an_error, 0, G_N_ELEMENTS(readers));
    tcase_add_loop_test(tests, pictures_may_come_as_bytes, 0, G_N_ELEMENTS(readers));
    return suite;
}

GST_CHECK_MAIN(picture_inputs)
