/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sources and sinks without hardware. */
#include "devices/live.h"

#include <gst/check/gsttestclock.h>

#define CAPTURE " ! appsink name=out sync=false max-buffers=2"

static const char *const standards[] = {"ntsc", "pal", "ntsc-j", "pal-m", "pal-n"};

static void assert_live(GstElement *pipeline)
{
    g_autoptr(GstQuery) query = gst_query_new_latency();
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "dut");
    gboolean live = FALSE;
    fail_unless(gst_pad_query(source->srcpads->data, query));
    gst_query_parse_latency(query, &live, NULL, NULL);
    fail_unless(live);
    live_assert_stats(pipeline, "device=none, software=true");
}

static void assert_bars_from(const char *description, const char *standard, const char *caps)
{
    GstElement *pipeline = live_new(description, "none");
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "dut");
    gst_util_set_object_arg(G_OBJECT(source), "standard", standard);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    gst_sample_unref(live_pull(pipeline));
    g_autoptr(GstSample) sample = live_pull(pipeline);
    live_assert_caps(sample, caps);
    live_assert_bars(sample);
    assert_live(pipeline);
    live_end(pipeline);
}

GST_START_TEST(tvsrc_decodes_our_own_bars)
{
    const bool is_625 = __i__ == 1 || __i__ == 4;
    assert_bars_from("tvsrc name=dut" CAPTURE, standards[__i__],
                     is_625 ? "video/x-raw, height=576, pixel-aspect-ratio=12/11, "
                              "field-order=top-field-first"
                            : "video/x-raw, height=480, pixel-aspect-ratio=10/11, "
                              "field-order=bottom-field-first");
}
GST_END_TEST

GST_START_TEST(cvbssrc_gives_bars)
{
    assert_bars_from("cvbssrc name=dut ! cvbsgenlock ! cvbsdec ! video/x-raw, format=UYVY" CAPTURE,
                     __i__ ? "pal" : "auto",
                     __i__ ? "video/x-raw, height=576" : "video/x-raw, height=480");
}
GST_END_TEST

GST_START_TEST(sdisrc_gives_bars)
{
    assert_bars_from("sdisrc name=dut ! sdidec ! video/x-raw, format=UYVY" CAPTURE,
                     __i__ ? "pal" : "auto",
                     __i__ ? "video/x-raw, framerate=25/1" : "video/x-raw, framerate=30000/1001");
}
GST_END_TEST

GST_START_TEST(cvbssrc_takes_a_format_and_rate)
{
    GstElement *pipeline = live_play(
        "cvbssrc name=dut format=s8 sample-rate=28636363.636 num-buffers=2" CAPTURE, "none");
    g_autoptr(GstSample) sample = live_pull(pipeline);
    live_assert_caps(sample, "video/x-cvbs, format=S8, sample-rate=315000000/11");
    ck_assert_uint_eq(gst_buffer_get_size(gst_sample_get_buffer(sample)), 525 * 1820);
    ck_assert_uint_eq(live_count_rest(pipeline), 1);
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(cvbssrc_says_why_a_rate_will_not_do)
{
    GstElement *pipeline = live_new("cvbssrc name=dut sample-rate=0.1 ! fakesink", "none");
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    live_expect(pipeline, GST_MESSAGE_ERROR, "sample-rate", "too low");
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(a_closed_source_has_no_signal)
{
    GstElement *pipeline = live_play(__i__ ? "tvsrc name=dut num-buffers=2" CAPTURE
                                           : "sdisrc name=dut num-buffers=2" CAPTURE,
                                     "none");
    ck_assert_uint_eq(live_count_rest(pipeline), 2);
    fail_unless(live_has_signal(pipeline));
    gst_element_set_state(pipeline, GST_STATE_NULL);
    fail_if(live_has_signal(pipeline));
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(tvsink_shows_what_a_tv_would)
{
    GstElement *pipeline = live_new(
        __i__ ? "sditestsrc code=7 num-buffers=6 ! sdidec ! tvsink name=dut"
              : "sditestsrc code=3 num-buffers=6 ! sdidec ! tvsink name=dut standard=pal-m",
        "none");
    g_autoptr(GstCaps) caps = gst_caps_from_string("video/x-raw, format=UYVY");
    run_set(
        pipeline, "dut", "video-sink",
        gst_element_factory_make_full("appsink", "name", "out", "caps", caps, "sync", FALSE, NULL),
        NULL);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    g_autoptr(GstSample) sample = live_pull(pipeline);
    live_assert_bars(sample);
    ck_assert_uint_ge(live_count_rest(pipeline), 4);
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(sdisink_takes_frames_at_their_rate)
{
    GstElement *pipeline = live_new("sditestsrc code=7 num-buffers=3 ! sdisink name=dut", "none");
    g_autoptr(GstClock) clock = gst_test_clock_new();
    gst_pipeline_use_clock(GST_PIPELINE(pipeline), clock);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    /* The last wait is for the end of the last frame. */
    for (guint64 frame = 0; frame <= 3; frame++) {
        fail_unless(gst_test_clock_crank(GST_TEST_CLOCK(clock)));
        ck_assert_uint_eq(gst_clock_get_time(clock), frame * 40 * GST_MSECOND);
    }
    gst_message_unref(live_wait(pipeline, GST_MESSAGE_EOS));
    live_end(pipeline);
}
GST_END_TEST

static const struct {
    const char *element, *pipeline;
} uses[] = {
    {"cvbssrc", "cvbssrc name=dut ! fakesink"},
    {"tvsrc", "tvsrc name=dut ! fakesink"},
    {"sdisrc", "sdisrc name=dut ! fakesink"},
    {"tvsink", "videotestsrc pattern=black ! tvsink name=dut video-sink=fakesink"},
    {"sdisink", "sditestsrc ! sdisink name=dut"},
};

/* A machine that has such devices must not have them touched by a test. */
static bool machine_has_devices(void)
{
    return g_file_test("/sys/class/video4linux", G_FILE_TEST_EXISTS) ||
           g_file_test("/sys/class/cxadc", G_FILE_TEST_EXISTS) ||
           g_file_test("/sys/class/sdi", G_FILE_TEST_EXISTS);
}

GST_START_TEST(only_auto_warns_of_software)
{
    GstElement *pipeline = live_new(uses[__i__].pipeline, "none");
    ck_assert_int_eq(gst_element_set_state(pipeline, GST_STATE_READY), GST_STATE_CHANGE_SUCCESS);
    fail_if(gst_bus_pop_filtered(GST_ELEMENT_BUS(pipeline), GST_MESSAGE_WARNING));
    live_end(pipeline);

    pipeline = live_new(uses[__i__].pipeline, NULL);
    ck_assert_int_eq(gst_element_set_state(pipeline, GST_STATE_READY), GST_STATE_CHANGE_SUCCESS);
    live_expect(pipeline, GST_MESSAGE_WARNING, uses[__i__].element, "runs in software");
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(a_named_device_never_falls_back)
{
    g_autofree char *missing = run_scratch_path("un plugged %s!");
    live_expect_refusal(uses[__i__].pipeline, missing, "No such file");
    g_autofree char *folder = g_path_get_dirname(missing);
    live_expect_refusal(uses[__i__].pipeline, folder,
                        uses[__i__].element[0] == 't' ? "V4L2" : "directory");
}
GST_END_TEST

GST_START_TEST(state_changes_do_no_harm)
{
    GstElement *pipeline = live_new(uses[__i__].pipeline, "none");
    g_autoptr(GRand) random = g_rand_new_with_seed(__i__);
    for (int i = 0; i < 25; i++) {
        const GstState state = g_rand_int_range(random, GST_STATE_NULL, GST_STATE_PLAYING + 1);
        fail_if(gst_element_set_state(pipeline, state) == GST_STATE_CHANGE_FAILURE);
        g_usleep(g_rand_int_range(random, 0, 10000));
    }
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    ck_assert_int_eq(gst_element_get_state(pipeline, NULL, NULL, LIVE_PATIENCE_S * GST_SECOND),
                     GST_STATE_CHANGE_SUCCESS);
    live_end(pipeline);
}
GST_END_TEST

static Suite *software_suite(void)
{
    Suite *suite = suite_create("software");
    TCase *tests = tcase_create("software");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, tvsrc_decodes_our_own_bars, 0, G_N_ELEMENTS(standards));
    tcase_add_loop_test(tests, cvbssrc_gives_bars, 0, 2);
    tcase_add_loop_test(tests, sdisrc_gives_bars, 0, 2);
    tcase_add_test(tests, cvbssrc_takes_a_format_and_rate);
    tcase_add_test(tests, cvbssrc_says_why_a_rate_will_not_do);
    tcase_add_loop_test(tests, a_closed_source_has_no_signal, 0, 2);
    tcase_add_loop_test(tests, tvsink_shows_what_a_tv_would, 0, 2);
    tcase_add_test(tests, sdisink_takes_frames_at_their_rate);
    tcase_add_loop_test(tests, a_named_device_never_falls_back, 0, G_N_ELEMENTS(uses));
    tcase_add_loop_test(tests, state_changes_do_no_harm, 0, G_N_ELEMENTS(uses));
    if (machine_has_devices())
        g_print("Skipping device=auto: this machine has a video driver loaded.\n");
    else
        tcase_add_loop_test(tests, only_auto_warns_of_software, 0, G_N_ELEMENTS(uses));
    return suite;
}

GST_CHECK_MAIN(software)
