/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The manual's recipes for TV output, as far as they go without hardware. */
#include "support/gst_run.h"

#include <gst/video/video.h>

static GstCaps *decklink_template(void)
{
    g_autoptr(GstElementFactory) factory = gst_element_factory_find("decklinkvideosink");
    if (!factory)
        return NULL;
    return gst_static_pad_template_get_caps(
        gst_element_factory_get_static_pad_templates(factory)->data);
}

GST_START_TEST(decklink_takes_every_mode)
{
    static const char *const modes[] = {
        "height=486, pixel-aspect-ratio=10/11, framerate=30000/1001, "
        "field-order=bottom-field-first",
        "height=486, pixel-aspect-ratio=40/33, framerate=30000/1001, "
        "field-order=bottom-field-first",
        "height=576, pixel-aspect-ratio=12/11, framerate=25/1, field-order=top-field-first",
        "height=576, pixel-aspect-ratio=16/11, framerate=25/1, field-order=top-field-first"};
    g_autoptr(GstCaps) template = decklink_template();
    if (!template) {
        g_printerr("Skipped: decklinkvideosink is not installed\n");
        return;
    }
    for (int i = 0; i < 8; i++) {
        g_autofree char *text = g_strdup_printf("video/x-raw, format=%s, width=720, %s",
                                                i % 2 ? "v210" : "UYVY", modes[i / 2]);
        g_autoptr(GstCaps) mode = gst_caps_from_string(text);
        g_autoptr(GstCaps) taken = gst_caps_intersect(template, mode);
        g_autoptr(GstElement) pipeline =
            run_parse("videotestsrc num-buffers=2 ! video/x-raw,format=I420,width=1280,height=720 "
                      "! scanconvert ! appsink name=out");
        run_set(pipeline, "out", "caps", taken, NULL);
        g_autoptr(GPtrArray) samples = run_collect(pipeline);
        fail_unless(gst_caps_is_subset(gst_sample_get_caps(samples->pdata[0]), template), "%s",
                    text);
    }
}
GST_END_TEST

/* Runs of signed bytes below half of sync's depth that last as long as a line sync. */
static int count_line_syncs(GstBuffer *buffer)
{
    GstMapInfo map;
    gst_buffer_map(buffer, &map, GST_MAP_READ);
    int count = 0, run = 0;
    for (size_t i = 0; i < map.size; i++) {
        const gboolean low = (gint8)map.data[i] < -105;
        count += !low && run > 115 && run < 135;
        run = low ? run + 1 : 0;
    }
    gst_buffer_unmap(buffer, &map);
    return count;
}

GST_START_TEST(desktop_and_emulator_reach_the_dac)
{
    static const struct {
        const char *source, *converter;
        int samples, line_syncs; /* in a frame */
    } recipes[] = {
        {"is-live=true ! video/x-raw,format=BGRx,width=1280,height=1024,framerate=50/1",
         "overscan=0.05 ! video/x-raw,height=576", 625 * 1728, 610},
        {"! video/x-raw,format=BGRx,width=256,height=224,pixel-aspect-ratio=8/7,framerate=60/1",
         "replicate=true ! video/x-raw,height=240", 262 * 1716, 253},
    };
    g_autofree char *description =
        g_strdup_printf("videotestsrc num-buffers=6 %s ! scanconvert %s ! cvbsenc ! "
                        "video/x-cvbs,format=S8,sample-rate=27000000/1 ! appsink name=out",
                        recipes[__i__].source, recipes[__i__].converter);
    g_autoptr(GstElement) pipeline = run_parse(description);
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    GstBuffer *frame = gst_sample_get_buffer(samples->pdata[0]);
    fail_unless_equals_int(gst_buffer_get_size(frame), recipes[__i__].samples);
    fail_unless_equals_int(count_line_syncs(frame), recipes[__i__].line_syncs);
}
GST_END_TEST

static Suite *tv_output_suite(void)
{
    Suite *suite = suite_create("tv_output");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, decklink_takes_every_mode);
    tcase_add_loop_test(tests, desktop_and_emulator_reach_the_dac, 0, 2);
    return suite;
}

GST_CHECK_MAIN(tv_output)
