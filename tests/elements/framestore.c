/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame store with a source that is not live. */
#include "common/teletext_meta.h"
#include "support/gst_run.h"
#include "support/gst_scan.h"

#include <gst/app/app.h>

#define MS GST_MSECOND
#define UYVY "video/x-raw, format=UYVY, "
#define PAL_OUTPUT "video/x-raw, height=576"

static void assert_fields(GstBuffer *frame, int even_luma, int odd_luma)
{
    fail_unless_equals_int(scan_luma(frame, 360, 100), even_luma);
    fail_unless_equals_int(scan_luma(frame, 360, 101), odd_luma);
}

GST_START_TEST(television_pictures_are_not_touched)
{
    const char *const kinds[] = {
        ("height=480, framerate=30000/1001, interlace-mode=interleaved, pixel-aspect-ratio=40/33, "
         "field-order=top-field-first"),
        "height=486, framerate=30000/1001, interlace-mode=interleaved",
        "height=576, framerate=25/1, interlace-mode=interleaved, field-order=top-field-first",
        "height=625, framerate=25/1, interlace-mode=interleaved, field-order=top-field-first",
        "height=240, framerate=1125000/18733, interlace-mode=progressive",
        "height=288, framerate=15625/312, interlace-mode=progressive"};
    GstHarness *harness = scan_harness("framestore", NULL, NULL);
    g_autoptr(GPtrArray) sent = g_ptr_array_new_with_free_func((GDestroyNotify)gst_buffer_unref);
    GstClockTime time = 7 * MS;
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        g_autofree char *text = g_strconcat(UYVY "width=720, ", kinds[i], NULL);
        g_autoptr(GstCaps) caps = gst_caps_from_string(text);
        GstVideoInfo info;
        gst_video_info_from_caps(&info, caps);
        gst_harness_set_src_caps_str(harness, text);
        for (int n = 0; n < 3; n++) {
            g_ptr_array_add(sent, scan_frame(harness, 0, 255, time));
            gst_harness_push(harness, gst_buffer_ref(sent->pdata[sent->len - 1]));
            time +=
                gst_util_uint64_scale_int(GST_SECOND, info.fps_d, info.fps_n) + 100 * GST_USECOND;
        }
        fail_unless(scan_output_has(harness, kinds[i]));
    }
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    fail_unless_equals_int(frames->len, sent->len);
    fail_unless_equals_uint64(GST_BUFFER_PTS(frames->pdata[0]), 7 * MS);
    for (guint n = 0; n < frames->len; n++)
        fail_unless(gst_buffer_peek_memory(frames->pdata[n], 0) ==
                    gst_buffer_peek_memory(sent->pdata[n], 0));
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(holes_and_gap_events_are_filled_with_repeats)
{
    GstHarness *harness = scan_harness("framestore", SCAN_PAL_INPUT, NULL);
    scan_push(harness, 20, 21, 0);
    scan_push(harness, 30, 31, 123 * MS);
    gst_harness_push_event(harness, gst_event_new_gap(160 * MS, 80 * MS));
    fail_unless_equals_int(gst_harness_buffers_in_queue(harness), 6);
    scan_push(harness, 40, 41, 240 * MS);
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    fail_unless_equals_int(frames->len, 7);
    for (int n = 0; n < 7; n++) {
        assert_fields(frames->pdata[n], 20 + n / 3 * 10, 21 + n / 3 * 10);
        fail_unless_equals_uint64(GST_BUFFER_PTS(frames->pdata[n]), 40 * MS * n);
        fail_unless_equals_uint64(GST_BUFFER_DURATION(frames->pdata[n]), 40 * MS);
        fail_unless(GST_BUFFER_FLAG_IS_SET(frames->pdata[n], GST_BUFFER_FLAG_GAP) == (n % 3 != 0));
    }
    scan_assert_stats(harness, 3, 7, 0, 4);
    gst_harness_teardown(harness);
}
GST_END_TEST

static void add_caption(GstBuffer *frame, int text)
{
    const guint8 data[] = {0x8c, 0x80, (guint8)(0x80 | text), 0x0b, 0x80, 0x80};
    gst_buffer_add_video_caption_meta(frame, GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, data, 6);
}

/* The source is 10 % slow or fast; in the third run, it has no padding to leave out. */
GST_START_TEST(captions_go_out_once_and_time_code_passes)
{
    GstHarness *harness = scan_harness("framestore", SCAN_PAL_INPUT, NULL);
    g_autoptr(GString) sent = g_string_new(""), got = g_string_new("");
    for (int n = 0; n < 50; n++) {
        GstBuffer *frame = scan_frame(harness, 20 + n, 20 + n, MS * n * (__i__ ? 36 : 44));
        const int text = __i__ == 2 || n % 10 < 7 ? '0' + n : 0;
        add_caption(frame, text);
        if (text)
            g_string_append_c(sent, (char)text);
        gst_buffer_add_video_time_code_meta_full(frame, 25, 1, NULL, 0, 1, 2, n / 25, n % 25, 0);
        gst_harness_push(harness, frame);
    }
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    for (guint n = 0; n < frames->len; n++) {
        GstBuffer *frame = frames->pdata[n];
        const GstVideoTimeCode *code = &gst_buffer_get_video_time_code_meta(frame)->tc;
        fail_unless_equals_int(code->seconds * 25 + code->frames + 20, scan_luma(frame, 0, 0));
        fail_unless(gst_buffer_get_n_meta(frame, GST_VIDEO_CAPTION_META_API_TYPE) <= 1 ||
                    (__i__ == 2 && n == frames->len - 1));
        gpointer state = NULL;
        const GstVideoCaptionMeta *meta;
        while ((meta = (GstVideoCaptionMeta *)gst_buffer_iterate_meta_filtered(
                    frame, &state, GST_VIDEO_CAPTION_META_API_TYPE)))
            if (meta->data[2] != 0x80)
                g_string_append_c(got, (char)(meta->data[2] & 0x7f));
    }
    fail_unless_equals_string(got->str, sent->str);
    scan_assert_stats(harness, 50, __i__ ? 45 : 55, __i__ ? 5 : 0, __i__ ? 0 : 5);
    gst_harness_teardown(harness);
}
GST_END_TEST

/* The source is 10 % slow or fast, so frames are repeated or dropped. */
GST_START_TEST(teletext_goes_out_once)
{
    GstHarness *harness = scan_harness("framestore", SCAN_PAL_INPUT, NULL);
    gst_sdtv_teletext_meta_register();
    for (guint8 n = 0; n < 50; n++) {
        GstBuffer *frame = scan_frame(harness, 20 + n, 20 + n, MS * n * (__i__ ? 36 : 44));
        gst_sdtv_buffer_add_teletext(frame, &n, 1, NULL, 0);
        gst_harness_push(harness, frame);
    }
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    int expected = 0;
    for (guint n = 0; n < frames->len; n++) {
        gpointer state = NULL;
        GBytes *packets;
        while ((packets = gst_sdtv_buffer_next_teletext(frames->pdata[n], &state)))
            fail_unless_equals_int(*(const guint8 *)g_bytes_get_data(packets, NULL), expected++);
    }
    fail_unless_equals_int(expected, 50);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(film_gets_pulldown_and_new_time_code)
{
    GstHarness *harness =
        scan_harness("scanconvert", UYVY "width=64, height=48, framerate=24000/1001", NULL);
    for (int n = 0; n < 24; n++) {
        GstBuffer *frame = scan_frame(harness, 20 + n, 20 + n, n * GST_SECOND * 1001 / 24000);
        gst_buffer_add_video_time_code_meta_full(frame, 24000, 1001, NULL, 0, 1, 2, 3, n, 0);
        gst_harness_push(harness, frame);
    }
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    fail_unless_equals_int(frames->len, 30);
    for (guint n = 0; n < 30; n++) {
        assert_fields(frames->pdata[n], 20 + 4 * n / 5, 20 + (4 * n + 2) / 5);
        const GstVideoTimeCode *code = &gst_buffer_get_video_time_code_meta(frames->pdata[n])->tc;
        fail_unless(code->config.fps_n == 30000 && code->seconds == 3 && code->frames == n);
    }
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(fifty_and_sixty_hertz_keep_the_fields_in_order)
{
    const bool from_pal = __i__;
    GstHarness *harness = scan_harness(
        "framestore",
        from_pal ? SCAN_PAL_INPUT
                 : UYVY "width=720, height=486, framerate=30000/1001, interlace-mode=interleaved",
        from_pal ? "video/x-raw, height=486" : PAL_OUTPUT);
    const double from_ms = from_pal ? 20 : 1001 / 60.0, to_ms = from_pal ? 1001 / 60.0 : 20;
    for (int n = 0; n < 20; n++)
        scan_push(harness, 20 + 2 * n + !from_pal, 20 + 2 * n + from_pal, 2 * n * from_ms * MS);
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    fail_unless_equals_int(frames->len, from_pal ? 24 : 17);
    for (guint field = 0; field < 2 * frames->len; field++)
        fail_unless_equals_int(
            scan_luma(frames->pdata[field / 2], 360, 100 + (field + from_pal) % 2),
            20 + MIN((int)((field * to_ms + 1) / from_ms), 39));
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(blend_mixes_by_time)
{
    GstHarness *harness =
        scan_harness("scanconvert", UYVY "width=64, height=48, framerate=40/1", PAL_OUTPUT);
    scan_set(harness, "blend=true");
    for (int n = 0; n < 9; n++)
        scan_push(harness, 20 + 25 * n, 20 + 25 * n, 25 * MS * n);
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    for (int n = 0; n < 5; n++)
        assert_fields(frames->pdata[n], 20 + 40 * n, 40 + 40 * n);
    gst_harness_teardown(harness);
}
GST_END_TEST

/* Fields that differ, or rows that do in a progressive frame, would flicker if they were held. */
/* The caps say 29.97 Hz, and every second frame lasts three fields. */
GST_START_TEST(soft_pulldown_keeps_its_cadence)
{
    GstHarness *harness = scan_harness(
        "framestore", UYVY "width=720, height=480, framerate=30000/1001, interlace-mode=mixed",
        "video/x-raw, height=480");
    const double field_ns = 1001e9 / 60000;
    for (int n = 0; n < 12; n++) {
        const int first_field = (5 * n + 1) / 2 - (n == 11); /* the last stamp is a guess */
        GstBuffer *frame =
            scan_frame(harness, 20 + n, 20 + n, (GstClockTime)(first_field * field_ns));
        GST_BUFFER_DURATION(frame) = (GstClockTime)((3 - n % 2) * field_ns);
        if (__i__ == 1)
            GST_BUFFER_FLAG_SET(frame, GST_VIDEO_BUFFER_FLAG_INTERLACED |
                                           (n % 2 ? 0 : GST_VIDEO_BUFFER_FLAG_RFF));
        gst_harness_push(harness, frame);
    }
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    fail_unless_equals_int(frames->len, 15);
    for (int field = 0; field < 30; field++)
        fail_unless_equals_int(scan_luma(frames->pdata[field / 2], 360, 100 + field % 2),
                               20 + 2 * field / 5);
    gst_harness_teardown(harness);
}
GST_END_TEST

/* Caps without an order leave it to the flag, even at a height that is top first by custom. */
GST_START_TEST(a_clear_flag_is_bottom_first)
{
    GstHarness *harness = scan_harness(
        "framestore", UYVY "width=720, height=576, framerate=25/1, interlace-mode=interleaved",
        NULL);
    GstBuffer *frame = scan_frame(harness, 50, 90, 0);
    if (__i__ == 1)
        GST_BUFFER_FLAG_SET(frame, GST_VIDEO_BUFFER_FLAG_TFF);
    gst_harness_push(harness, frame);
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    fail_unless_equals_int(scan_luma(frames->pdata[0], 360, 100), __i__ ? 50 : 90);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(freeze_holds_a_picture_that_does_not_flicker)
{
    const bool interlaced = __i__ % 2;
    GstHarness *harness = scan_harness(
        __i__ < 2 ? "framestore" : "scanconvert",
        interlaced ? SCAN_PAL_INPUT
                   : UYVY "width=720, height=576, framerate=25/1, pixel-aspect-ratio=12/11",
        PAL_OUTPUT);
    for (int n = 0; n < 8; n++) {
        g_object_set(harness->element, "freeze", n >= 3 && n < 6, NULL);
        scan_push(harness, 20 + n, 120 + n, 40 * MS * n);
    }
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    for (int n = 2; n < 5; n++)
        assert_fields(frames->pdata[n], interlaced ? 121 : 71, interlaced ? 121 : 71);
    fail_unless_equals_int(
        scan_luma(frames->pdata[5], 360, 100) + scan_luma(frames->pdata[5], 360, 101), 150);
    scan_assert_stats(harness, 8, 8, 3, 3);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(size_format_and_rate_change_without_a_break)
{
    const char *const inputs[] = {
        UYVY "width=64, height=48, framerate=100/1",
        "video/x-raw, format=YUY2, width=800, height=600, framerate=50/1, colorimetry=bt601",
        UYVY "width=320, height=240, framerate=0/1"};
    GstHarness *harness = scan_harness("scanconvert", NULL, PAL_OUTPUT);
    for (int n = 0; n < 15; n++) {
        gst_harness_set_src_caps_str(harness, inputs[n / 5]);
        scan_push(harness, 20 + n, 20 + n, 20 * MS * n);
    }
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    for (int field = 0; field < 15; field++) {
        /* Read as YUY2, the frames have a luma of 128. */
        fail_unless_equals_int(scan_luma(frames->pdata[field / 2], 360, 100 + field % 2),
                               field / 5 == 1 ? 128 : 20 + field);
        fail_unless_equals_uint64(GST_BUFFER_PTS(frames->pdata[field / 2]), 40 * MS * (field / 2));
    }
    int n_caps = 0;
    for (GstEvent *event; (event = gst_harness_try_pull_event(harness)); gst_event_unref(event))
        n_caps += GST_EVENT_TYPE(event) == GST_EVENT_CAPS;
    fail_unless_equals_int(n_caps, 1);
    gst_harness_teardown(harness);
}
GST_END_TEST

static void push_segment(GstHarness *harness, double rate, GstClockTime start, GstClockTime stop,
                         GstClockTime base)
{
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    segment.rate = rate;
    segment.start = segment.time = start;
    segment.stop = stop;
    segment.base = base;
    fail_unless(gst_harness_push_event(harness, gst_event_new_segment(&segment)));
}

GST_START_TEST(flushes_and_segments)
{
    GstHarness *harness = scan_harness("framestore", SCAN_PAL_INPUT, NULL);
    scan_push(harness, 99, 99, 0);
    gst_harness_push_event(harness, gst_event_new_flush_start());
    gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE));
    push_segment(harness, 1, 1000 * MS, 1080 * MS, 0);
    for (int n = 0; n < 5; n++)
        scan_push(harness, 19 + n, 19 + n, (960 + 40 * n) * MS);
    push_segment(harness, 1, 0, 80 * MS, 80 * MS);
    for (int n = 0; n < 2; n++)
        scan_push(harness, 22 + n, 22 + n, 40 * MS * n);
    /* Backwards at twice the speed: a source frame for each field. */
    push_segment(harness, -2, 0, 160 * MS, 160 * MS);
    for (int n = 0; n < 4; n++)
        scan_push(harness, 24 + n, 24 + n, (120 - 40 * n) * MS);
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    const int expected[][3] = {{1000, 20, 20}, {1040, 21, 21}, {0, 22, 22},
                               {40, 23, 23},   {160, 24, 25},  {200, 26, 27}};
    fail_unless_equals_int(frames->len, 6);
    for (int n = 0; n < 6; n++) {
        fail_unless_equals_uint64(GST_BUFFER_PTS(frames->pdata[n]), expected[n][0] * MS);
        assert_fields(frames->pdata[n], expected[n][1], expected[n][2]);
    }
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(faulty_stamps_lose_no_frame)
{
    GstHarness *harness = scan_harness("framestore", SCAN_PAL_INPUT, NULL);
    const GstClockTime stamps[] = {5000 * MS, GST_CLOCK_TIME_NONE, 0,
                                   40 * MS,   100000 * GST_SECOND, G_MAXUINT64 - 5};
    for (int n = 0; n < 6; n++)
        scan_push(harness, 20 + n, 20 + n, stamps[n]);
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    fail_unless_equals_int(frames->len, 6);
    for (int n = 0; n < 6; n++)
        assert_fields(frames->pdata[n], 20 + n, 20 + n);
    scan_assert_message(harness, GST_MESSAGE_WARNING, "jump");
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(bad_buffers_and_caps_are_explained)
{
    GstHarness *harness = scan_harness("framestore", SCAN_PAL_INPUT, NULL);
    fail_unless_equals_int(gst_harness_push(harness, gst_buffer_new_allocate(NULL, 100, NULL)),
                           GST_FLOW_ERROR);
    scan_assert_message(harness, GST_MESSAGE_ERROR, "100 bytes");
    gst_harness_teardown(harness);

    g_autoptr(GstElement) pipeline =
        run_parse("videotestsrc ! scanconvert ! video/x-raw,framerate=30/1 ! fakesink");
    g_autofree char *error = run_to_end(pipeline);
    fail_unless(error && strstr(error, "30000/1001"));
}
GST_END_TEST

static char *checksum_through(const char *converter)
{
    g_autofree char *description = g_strdup_printf(
        "videotestsrc pattern=ball num-buffers=20 ! video/x-raw,format=BGRx,width=800,"
        "height=450,framerate=75/1 ! %s ! video/x-raw,format=v210,height=486 ! appsink name=out",
        converter);
    g_autoptr(GstElement) pipeline = run_parse(description);
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    fail_unless_equals_int(samples->len, 8);
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_MD5);
    for (guint n = 0; n < samples->len; n++) {
        GstMapInfo map;
        gst_buffer_map(gst_sample_get_buffer(samples->pdata[n]), &map, GST_MAP_READ);
        g_checksum_update(sum, map.data, map.size);
        gst_buffer_unmap(gst_sample_get_buffer(samples->pdata[n]), &map);
    }
    return g_strdup(g_checksum_get_string(sum));
}

/* framestore passes downstream's choice of rows and depth on to tvscale. */
GST_START_TEST(two_steps_give_what_one_does)
{
    g_autofree char *one = checksum_through("scanconvert");
    g_autofree char *two = checksum_through("tvscale ! framestore");
    fail_unless_equals_string(one, two);
}
GST_END_TEST

static void disturb(GstElement *pipeline, GRand *random)
{
    const int action = g_rand_int_range(random, 0, 8);
    g_autofree char *text = g_strdup_printf("video/x-raw, height=%d", action % 2 ? 576 : 240);
    g_autoptr(GstCaps) caps = gst_caps_from_string(text);
    if (action < 4)
        gst_element_set_state(pipeline, MIN(GST_STATE_READY + action, GST_STATE_PLAYING));
    else if (action == 4)
        gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SECOND);
    else
        run_set(pipeline, "filter", "caps", caps, NULL);
    run_set(pipeline, "store", "freeze", action == 6, "blend", action % 2, "zoom",
            g_rand_double_range(random, 0.5, 3), "frame-start", 3 * MS * action, NULL);
    g_usleep(g_rand_int_range(random, 0, action == 3 ? 100000 : 2000));
}

GST_START_TEST(survives_a_storm)
{
    g_autofree char *description = g_strdup_printf(
        "videotestsrc is-live=%d ! video/x-raw,format=I420,width=64,height=48,framerate=200/1 ! "
        "scanconvert name=store n-threads=2 force-live=%d ! "
        "capsfilter name=filter caps-change-mode=delayed ! "
        "appsink name=out sync=true max-buffers=1 drop=true",
        __i__ == 1, __i__ == 2);
    g_autoptr(GstElement) pipeline = run_parse(description);
    g_autoptr(GRand) random = g_rand_new_with_seed(__i__);
    for (int round = 0; round < 200; round++)
        disturb(pipeline, random);
    gst_element_set_state(pipeline, GST_STATE_READY);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    g_autoptr(GstSample) sample = gst_app_sink_try_pull_sample(GST_APP_SINK(sink), 60 * GST_SECOND);
    fail_unless(sample);
    gst_element_set_state(pipeline, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST(lateness_is_passed_on_while_the_stamps_are_kept)
{
    GstHarness *harness = scan_harness("framestore", SCAN_PAL_INPUT, NULL);
    scan_push(harness, 20, 20, 5000 * MS);
    fail_unless(scan_passes_qos(harness));
    scan_push(harness, 20, 20, 0);
    fail_if(scan_passes_qos(harness));
    gst_harness_teardown(harness);
}
GST_END_TEST

static void count_return(gpointer n_held, GstMiniObject *frame)
{
    --*(guint *)n_held;
}

/* A source with a pool of a fixed size would wait for ever. */
GST_START_TEST(holds_no_more_frames_than_it_asks_for)
{
    GstHarness *harness =
        scan_harness("scanconvert", UYVY "width=64, height=48, framerate=240/1", PAL_OUTPUT);
    g_object_set(harness->element, "blend", __i__, NULL);
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->srcpad);
    g_autoptr(GstQuery) query = gst_query_new_allocation(caps, FALSE);
    fail_unless(gst_pad_peer_query(harness->srcpad, query));
    guint n_asked = 0, n_held = 0;
    gst_query_parse_nth_allocation_pool(query, 0, NULL, NULL, &n_asked, NULL);
    for (int n = 0; n < 60; n++) {
        GstBuffer *frame = scan_frame(harness, 20, 20, n * GST_SECOND / 240);
        gst_mini_object_weak_ref(GST_MINI_OBJECT(frame), count_return, &n_held);
        n_held++;
        gst_harness_push(harness, frame);
        fail_unless(n_held <= n_asked, "%u frames are held", n_held);
    }
    gst_harness_teardown(harness);
}
GST_END_TEST

static Suite *framestore_suite(void)
{
    Suite *suite = suite_create("framestore");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, television_pictures_are_not_touched);
    tcase_add_test(tests, holes_and_gap_events_are_filled_with_repeats);
    tcase_add_loop_test(tests, captions_go_out_once_and_time_code_passes, 0, 3);
    tcase_add_loop_test(tests, teletext_goes_out_once, 0, 2);
    tcase_add_test(tests, film_gets_pulldown_and_new_time_code);
    tcase_add_loop_test(tests, fifty_and_sixty_hertz_keep_the_fields_in_order, 0, 2);
    tcase_add_test(tests, blend_mixes_by_time);
    tcase_add_loop_test(tests, freeze_holds_a_picture_that_does_not_flicker, 0, 4);
    tcase_add_test(tests, size_format_and_rate_change_without_a_break);
    tcase_add_test(tests, flushes_and_segments);
    tcase_add_test(tests, faulty_stamps_lose_no_frame);
    tcase_add_test(tests, bad_buffers_and_caps_are_explained);
    tcase_add_test(tests, two_steps_give_what_one_does);
    tcase_add_loop_test(tests, survives_a_storm, 0, 3);
    tcase_add_test(tests, lateness_is_passed_on_while_the_stamps_are_kept);
    tcase_add_loop_test(tests, holds_no_more_frames_than_it_asks_for, 0, 2);
    tcase_add_loop_test(tests, soft_pulldown_keeps_its_cadence, 0, 2);
    tcase_add_loop_test(tests, a_clear_flag_is_bottom_first, 0, 2);
    return suite;
}

GST_CHECK_MAIN(framestore)
