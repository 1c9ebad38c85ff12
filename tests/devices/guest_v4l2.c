/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* tvsrc and tvsink on vivid, the kernel's test driver. */
#include "devices/guest.h"

#include <fcntl.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define WEBCAM "/dev/video0"
#define GRABBER "/dev/video1" /* inputs: webcam, tuner, S-Video, HDMI */
#define OUTPUT "/dev/video2"
#define ROW_BYTES 1440
#define CAPTURE "! appsink name=out sync=false max-buffers=2 drop=true"

enum {
    CURRENT_STANDARD,
    NO_SIGNAL,
    NO_LOCK,
    SELECTED_STANDARD = 4
};
enum {
    MENU_NTSC_M = 0,
    MENU_PAL_B = 4
};

static void command(const char *node, unsigned long request, void *argument)
{
    const int fd = open(node, O_RDWR);
    ck_assert_int_eq(ioctl(fd, request, argument), 0);
    close(fd);
}

static void set_control(const char *name, int value)
{
    struct v4l2_queryctrl query = {0};
    do {
        query.id |= V4L2_CTRL_FLAG_NEXT_CTRL;
        command(GRABBER, VIDIOC_QUERYCTRL, &query);
    } while (strcmp((char *)query.name, name) != 0);
    command(GRABBER, VIDIOC_S_CTRL, &(struct v4l2_control){query.id, value});
}

static void reset_vivid(void)
{
    command(GRABBER, VIDIOC_S_INPUT, &(int){2});
    command(GRABBER, VIDIOC_S_STD, &(v4l2_std_id){V4L2_STD_PAL});
    command(OUTPUT, VIDIOC_S_STD, &(v4l2_std_id){V4L2_STD_PAL});
    set_control("Standard Signal Mode", CURRENT_STANDARD);
    set_control("Loop Video", 0);
    set_control("OSD Text Mode", 2);
}

static void assert_picture(GstSample *sample, bool ntsc)
{
    live_assert_caps(sample, ntsc ? "video/x-raw, format=UYVY, width=720, height=480, "
                                    "framerate=30000/1001, pixel-aspect-ratio=10/11, "
                                    "interlace-mode=interleaved, field-order=bottom-field-first"
                                  : "video/x-raw, format=UYVY, width=720, height=576, "
                                    "framerate=25/1, pixel-aspect-ratio=12/11, "
                                    "interlace-mode=interleaved, field-order=top-field-first");
    GstBuffer *buffer = gst_sample_get_buffer(sample);
    ck_assert_int_eq(GST_BUFFER_FLAG_IS_SET(buffer, GST_VIDEO_BUFFER_FLAG_TFF), !ntsc);
    fail_unless(GST_BUFFER_PTS_IS_VALID(buffer));
}

GST_START_TEST(auto_passes_over_the_webcam)
{
    command(GRABBER, VIDIOC_S_INPUT, &(int){0});
    GstElement *pipeline = live_play("tvsrc name=dut standard=pal num-buffers=3 "
                                     "! appsink name=out sync=false",
                                     NULL);
    g_autoptr(GstSample) sample = live_pull(pipeline);
    assert_picture(sample, false);
    ck_assert_int_eq(live_count_rest(pipeline), 2);
    live_assert_stats(pipeline, "device=" GRABBER ", software=false, input=(uint)1, standard=pal");
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(the_standard_is_detected)
{
    set_control("Standard Signal Mode", SELECTED_STANDARD);
    set_control("Standard", __i__ ? MENU_PAL_B : MENU_NTSC_M);
    command(GRABBER, VIDIOC_S_STD, &(v4l2_std_id){__i__ ? V4L2_STD_NTSC : V4L2_STD_PAL});
    GstElement *pipeline = live_play("tvsrc name=dut " CAPTURE, GRABBER);
    g_autoptr(GstSample) sample = live_pull(pipeline);
    assert_picture(sample, !__i__);
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(downstream_may_ask_for_widescreen)
{
    GstElement *pipeline = live_play("tvsrc name=dut standard=pal-m "
                                     "! video/x-raw, pixel-aspect-ratio=40/33 " CAPTURE,
                                     GRABBER);
    g_autoptr(GstSample) sample = live_pull(pipeline);
    live_assert_caps(sample, "video/x-raw, height=480, pixel-aspect-ratio=40/33");
    v4l2_std_id standard;
    command(GRABBER, VIDIOC_G_STD, &standard);
    ck_assert_uint_eq(standard, V4L2_STD_PAL_M);
    live_end(pipeline);
}
GST_END_TEST

static const struct {
    int height;
    const char *caps;
    int first_row; /* of what was sent, in what comes back */
} loops[] = {
    {480, "framerate=30000/1001, pixel-aspect-ratio=10/11, field-order=bottom-field-first", 0},
    {480, "framerate=30000/1001, pixel-aspect-ratio=10/11, field-order=top-field-first", -1},
    {576, "framerate=25/1, pixel-aspect-ratio=12/11, field-order=top-field-first", 0},
};

/* The output starts on PAL, and has to follow the pictures. */
GST_START_TEST(pictures_come_back_through_the_loop)
{
    const bool ntsc = loops[__i__].height == 480;
    const size_t size = (size_t)loops[__i__].height * ROW_BYTES;
    static guint8 sent[576 * ROW_BYTES];
    for (size_t i = 0; i < size; i++)
        sent[i] = (guint32)(i * 2654435761U) >> 24;
    g_autofree char *description =
        g_strdup_printf("appsrc name=in format=time ! video/x-raw, format=UYVY, width=720, "
                        "height=%d, interlace-mode=interleaved, %s ! tvsink name=dut",
                        loops[__i__].height, loops[__i__].caps);
    set_control("Loop Video", 1);
    GstElement *sender = live_play(description, "auto");
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(sender), "in");
    GstElement *receiver = live_play(ntsc ? "tvsrc name=dut standard=ntsc " CAPTURE
                                          : "tvsrc name=dut standard=pal " CAPTURE,
                                     GRABBER);

    const size_t skipped = (size_t)-loops[__i__].first_row * ROW_BYTES;
    for (int tries = 0, same = false; !same; tries++) {
        fail_if(tries > 100, "the picture never came back");
        gst_app_src_push_buffer(GST_APP_SRC(source), gst_buffer_new_memdup(sent, size));
        g_autoptr(GstSample) sample = live_pull(receiver);
        assert_picture(sample, ntsc);
        same = gst_buffer_memcmp(gst_sample_get_buffer(sample), skipped, sent, size - skipped) == 0;
    }
    live_assert_stats(sender, ntsc ? "device=" OUTPUT ", standard=ntsc" : "standard=pal");
    live_end(receiver);
    live_end(sender);
}
GST_END_TEST

GST_START_TEST(each_stream_sets_the_outputs_standard)
{
    GstElement *pipeline = live_new(
        "videotestsrc pattern=black num-buffers=3 ! capsfilter name=size ! tvsink name=dut",
        OUTPUT);
    for (int i = 0; i < 3; i++) {
        g_autoptr(GstCaps) caps =
            gst_caps_new_simple("video/x-raw", "height", G_TYPE_INT, i == 1 ? 486 : 576, NULL);
        run_set(pipeline, "size", "caps", caps, NULL);
        gst_element_set_state(pipeline, GST_STATE_PLAYING);
        gst_message_unref(live_wait(pipeline, GST_MESSAGE_EOS));
        gst_element_set_state(pipeline, GST_STATE_READY);
        v4l2_std_id standard;
        command(OUTPUT, VIDIOC_G_STD, &standard);
        ck_assert_uint_eq(standard, i == 1 ? V4L2_STD_NTSC_M : V4L2_STD_PAL);
    }
    live_end(pipeline);
}
GST_END_TEST

static void expect_lock(GstElement *pipeline, const char *description)
{
    g_autoptr(GstMessage) message = live_wait(pipeline, GST_MESSAGE_ELEMENT);
    g_autoptr(GstStructure) wanted = gst_structure_new_from_string(description);
    fail_unless(gst_structure_is_subset(gst_message_get_structure(message), wanted), "not %s",
                description);
}

GST_START_TEST(a_lost_signal_is_a_status)
{
    GstElement *pipeline = live_play("tvsrc name=dut " CAPTURE, GRABBER);
    expect_lock(pipeline, "cvbs-lock, standard=pal, locked=true, burst-locked=true");
    fail_unless(live_has_signal(pipeline));
    set_control("Standard Signal Mode", NO_SIGNAL);
    expect_lock(pipeline, "cvbs-lock, locked=false, reason=no-signal");
    fail_if(live_has_signal(pipeline));
    for (int i = 0; i < 4; i++)
        gst_sample_unref(live_pull(pipeline));
    set_control("Standard Signal Mode", NO_LOCK);
    expect_lock(pipeline, "cvbs-lock, locked=false, reason=no-line-sync");
    set_control("Standard Signal Mode", CURRENT_STANDARD);
    expect_lock(pipeline, "cvbs-lock, locked=true");
    fail_unless(live_has_signal(pipeline));
    live_end(pipeline);
}
GST_END_TEST

static GstPadProbeReturn count_frame(GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
    g_atomic_int_inc((gint *)count);
    return GST_PAD_PROBE_OK;
}

static void count_frames(GstElement *pipeline, const char *name, const char *pad_name, gint *count)
{
    g_autoptr(GstElement) element = gst_bin_get_by_name(GST_BIN(pipeline), name);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(element, pad_name);
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, count_frame, count, NULL);
}

GST_START_TEST(an_unplugged_grabber_is_flushed_and_named)
{
    gint captured = 0, delivered = 0;
    GstElement *pipeline =
        live_new("tvsrc name=dut ! queue max-size-time=0 max-size-bytes=0 max-size-buffers=8 "
                 "! identity sleep-time=200000 ! fakesink name=end",
                 GRABBER);
    count_frames(pipeline, "dut", "src", &captured);
    count_frames(pipeline, "end", "sink", &delivered);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    LIVE_AWAIT(g_atomic_int_get(&captured) > 5);
    set_control("Disconnect", 1);
    live_expect(pipeline, GST_MESSAGE_ERROR, GRABBER, "unplugged");
    ck_assert_int_eq(g_atomic_int_get(&delivered), g_atomic_int_get(&captured));
    live_expect_end(pipeline);
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(an_unplugged_output_is_named)
{
    gint sent = 0;
    GstElement *pipeline = live_new("videotestsrc pattern=black ! tvsink name=dut", OUTPUT);
    count_frames(pipeline, "dut", "sink", &sent);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    LIVE_AWAIT(g_atomic_int_get(&sent) > 5);
    set_control("Disconnect", 1);
    live_expect(pipeline, GST_MESSAGE_ERROR, OUTPUT, "unplugged");
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(a_busy_grabber_is_named)
{
    GstElement *first = live_play("tvsrc name=dut " CAPTURE, GRABBER);
    gst_sample_unref(live_pull(first));
    live_expect_refusal("tvsrc name=dut ! fakesink", GRABBER, "busy");
    live_expect_refusal("tvsrc name=dut standard=ntsc ! fakesink", GRABBER, "busy");
    for (int i = 0; i < 4; i++)
        gst_sample_unref(live_pull(first));
    live_end(first);
}
GST_END_TEST

GST_START_TEST(what_does_not_fit_is_refused)
{
    live_expect_refusal("tvsrc name=dut ! fakesink", WEBCAM, "no analogue video input");
    live_expect_refusal("tvsrc name=dut ! fakesink", OUTPUT, "no analogue video input");
    live_expect_refusal("tvsrc name=dut input=3 ! fakesink", GRABBER, "no analogue input 3");
    live_expect_refusal("tvsink name=dut output=1", OUTPUT, "no analogue output 1");
    live_expect_refusal("cvbssrc name=dut ! fakesink", GRABBER, "tvsrc");
    live_expect_refusal("sdisink name=dut", OUTPUT, "tvsink");
}
GST_END_TEST

GST_START_TEST(a_forbidden_node_does_not_fall_back)
{
    live_drop_privilege(true);
    live_expect_refusal("tvsrc name=dut ! fakesink", GRABBER, "Permission denied");
    GstElement *pipeline = live_new("tvsrc ! fakesink", NULL);
    ck_assert_int_eq(gst_element_set_state(pipeline, GST_STATE_READY), GST_STATE_CHANGE_FAILURE);
    live_expect(pipeline, GST_MESSAGE_ERROR, "/dev/video", "Permission denied");
    live_end(pipeline);
    live_drop_privilege(false);
}
GST_END_TEST

GST_START_TEST(state_changes_do_no_harm)
{
    static const GstState states[] = {GST_STATE_PAUSED, GST_STATE_READY, GST_STATE_NULL};
    GstElement *pipeline = live_new("tvsrc name=dut " CAPTURE, GRABBER);
    for (int i = 0; i < 6; i++) {
        gst_element_set_state(pipeline, GST_STATE_PLAYING);
        if (i >= 3)
            gst_sample_unref(live_pull(pipeline));
        fail_if(gst_element_set_state(pipeline, states[i % 3]) == GST_STATE_CHANGE_FAILURE);
    }
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(the_monitor_lists_the_analogue_nodes)
{
    g_autofree char *list = guest_list_devices();
    ck_assert_str_eq(list, "tvsrc " GRABBER ", tvsink " OUTPUT);
    g_autofree char *output = NULL;
    fail_unless(
        g_spawn_command_line_sync("gst-device-monitor-1.0 Video", &output, NULL, NULL, NULL));
    fail_unless(strstr(output, "tvsrc device=" GRABBER) && strstr(output, "tvsink device=" OUTPUT));
}
GST_END_TEST

TCase *v4l2_case(void)
{
    TCase *tests = tcase_create("v4l2");
    tcase_add_checked_fixture(tests, reset_vivid, NULL);
    tcase_add_test(tests, auto_passes_over_the_webcam);
    tcase_add_loop_test(tests, the_standard_is_detected, 0, 2);
    tcase_add_test(tests, downstream_may_ask_for_widescreen);
    tcase_add_loop_test(tests, pictures_come_back_through_the_loop, 0, G_N_ELEMENTS(loops));
    tcase_add_test(tests, each_stream_sets_the_outputs_standard);
    tcase_add_test(tests, a_lost_signal_is_a_status);
    tcase_add_test(tests, a_busy_grabber_is_named);
    tcase_add_test(tests, what_does_not_fit_is_refused);
    tcase_add_test(tests, a_forbidden_node_does_not_fall_back);
    tcase_add_test(tests, state_changes_do_no_harm);
    tcase_add_test(tests, the_monitor_lists_the_analogue_nodes);
    tcase_add_test(tests, an_unplugged_grabber_is_flushed_and_named);
    tcase_add_test(tests, an_unplugged_output_is_named);
    return tests;
}
