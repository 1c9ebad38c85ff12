/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* tvrestore, tvfilm and tvdeinterlace as elements. tests/lib judges their pictures. */
#include "support/scenes.h"

#include <gst/check/check.h>
#include <gst/video/video.h>

#define CAPS "video/x-raw, format=I422_10LE, width=240, height=128, framerate=30/1, "
#define INTERLACED CAPS "interlace-mode=interleaved, field-order=top-field-first"
#define PERIOD (GST_SECOND / 30)

static const char *const names[] = {"tvrestore", "tvfilm", "tvdeinterlace"};

static double video(double x, int y, int field)
{
    return scene_texture(x + 4 * field, y);
}

static double film(double x, int y, int field)
{
    return video(x, y, 2 * field / 5);
}

static GstHarness *start(const char *name, const char *caps)
{
    GstHarness *harness = gst_harness_new(name);
    gst_harness_set_src_caps_str(harness, caps);
    return harness;
}

/* Each frame has its number as a caption and as time code. */
static void push(GstHarness *harness, SceneFunc scene, int first, int count)
{
    for (int n = first; n < first + count; n++) {
        SceneFrame *frame = g_new(SceneFrame, 1);
        scene_draw_interlaced(frame, scene, n, SDTV_FIELD_ORDER_TOP_FIRST);
        GstBuffer *buffer = gst_buffer_new_wrapped(frame, sizeof *frame);
        GST_BUFFER_PTS(buffer) = n * PERIOD;
        GST_BUFFER_DURATION(buffer) = PERIOD;
        gst_buffer_add_video_caption_meta(buffer, GST_VIDEO_CAPTION_TYPE_CEA608_RAW,
                                          (const guint8[]){n, 0}, 2);
        gst_buffer_add_video_time_code_meta_full(buffer, 30, 1, NULL, 0, 0, 0, n / 30, n % 30, 0);
        ck_assert_int_eq(gst_harness_push(harness, buffer), GST_FLOW_OK);
    }
}

static void assert_caps(GstHarness *harness, const char *wanted)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
    g_autoptr(GstCaps) expected = gst_caps_from_string(wanted);
    ck_assert_msg(gst_caps_is_subset(caps, expected), "%s", gst_caps_to_string(caps));
}

/* Time has no hole, and every caption comes once. Returns how many frames are interlaced. */
static int check_whole(GstHarness *harness, int n_in, guint n_out)
{
    gst_harness_push_event(harness, gst_event_new_eos());
    ck_assert_uint_eq(gst_harness_buffers_in_queue(harness), n_out);
    GstClockTime end = 0;
    int caption = 0, n_interlaced = 0;
    while (n_out--) {
        g_autoptr(GstBuffer) buffer = gst_harness_pull(harness);
        ck_assert_uint_eq(GST_BUFFER_PTS(buffer), end);
        const GstVideoTimeCode *code = &gst_buffer_get_video_time_code_meta(buffer)->tc;
        ck_assert_int_le(
            labs((long)(gst_video_time_code_frames_since_daily_jam(code) * PERIOD - end)), PERIOD);
        end += GST_BUFFER_DURATION(buffer);
        n_interlaced += GST_BUFFER_FLAG_IS_SET(buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED);
        gpointer state = NULL;
        const GstMeta *meta;
        while ((meta = gst_buffer_iterate_meta_filtered(buffer, &state,
                                                        GST_VIDEO_CAPTION_META_API_TYPE)))
            ck_assert_int_eq(((const GstVideoCaptionMeta *)meta)->data[0], caption++);
    }
    ck_assert_uint_eq(end, n_in * PERIOD);
    ck_assert_int_eq(caption, n_in);
    return n_interlaced;
}

GST_START_TEST(video_keeps_its_time_and_metas)
{
    GstHarness *harness = start(names[__i__], INTERLACED);
    push(harness, video, 0, 15);
    const bool doubles = __i__ == 2;
    const guint held = 15 - gst_harness_buffers_in_queue(harness) / (doubles ? 2 : 1);
    const guint stated = gst_harness_query_latency(harness) / PERIOD;
    ck_assert(held <= stated && stated <= held + 2 * (__i__ == 1));
    ck_assert_int_eq(check_whole(harness, 15, doubles ? 30 : 15), doubles ? 0 : 15);
    assert_caps(harness,
                doubles ? "video/x-raw, framerate=60/1, interlace-mode=progressive" : INTERLACED);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(film_slows_the_rate_and_marks_video)
{
    GstHarness *harness = start("tvfilm", INTERLACED);
    push(harness, film, 0, 15);
    push(harness, video, 15, 10);
    ck_assert_int_eq(check_whole(harness, 25, 22), 10);
    assert_caps(harness, "video/x-raw, framerate=24/1, interlace-mode=progressive");
    g_autoptr(GstStructure) stats = NULL;
    g_object_get(harness->element, "stats", &stats, NULL);
    double share;
    ck_assert(gst_structure_get_double(stats, "film-share", &share));
    ck_assert(share > 0.59 && share < 0.61);
    ck_assert_str_eq(gst_structure_get_string(stats, "cadence"), "3:2");
    gst_harness_teardown(harness);

    harness = gst_harness_new_parse("tvfilm ! tvdeinterlace");
    gst_harness_set_src_caps_str(harness, INTERLACED);
    push(harness, film, 0, 15);
    push(harness, video, 15, 10);
    ck_assert_int_eq(check_whole(harness, 25, 32), 0);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(a_flush_forgets_and_new_caps_drain)
{
    GstHarness *harness = start(names[__i__], INTERLACED);
    push(harness, video, 50, 1);
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_harness_push_event(harness, gst_event_new_flush_start());
    gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE));
    gst_harness_push_event(harness, gst_event_new_segment(&segment));
    push(harness, video, 0, 4);
    gst_harness_set_src_caps_str(harness, INTERLACED ", pixel-aspect-ratio=16/11");
    push(harness, video, 4, 4);
    check_whole(harness, 8, __i__ == 2 ? 16 : 8);
    assert_caps(harness, "video/x-raw, pixel-aspect-ratio=16/11");
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(progressive_pictures_keep_their_rate)
{
    GstHarness *harness = start(names[__i__], CAPS "interlace-mode=progressive");
    push(harness, video, 0, 5);
    check_whole(harness, 5, 5);
    assert_caps(harness, CAPS "interlace-mode=progressive");
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(lines_of_240p_are_doubled)
{
    GstHarness *harness = start("tvdeinterlace", "video/x-raw, format=UYVY, width=720, height=240, "
                                                 "framerate=60/1, pixel-aspect-ratio=5/11");
    g_autoptr(GstBuffer) out =
        gst_harness_push_and_pull(harness, gst_buffer_new_wrapped(g_malloc0(720 * 480), 720 * 480));
    ck_assert_uint_eq(gst_buffer_get_size(out), 720 * 480 * 2);
    assert_caps(harness, "video/x-raw, height=480, framerate=60/1, pixel-aspect-ratio=10/11");
    ck_assert_uint_eq(gst_harness_query_latency(harness), 0);
    gst_harness_teardown(harness);
}
GST_END_TEST

/* A clean still comes out as it went in, at sizes that fit no block or run. */
GST_START_TEST(every_format_and_odd_size)
{
    static const char *const formats[] = {"UYVY", "v210", "I422_10LE"};
    static const int sizes[][2] = {{18, 9}, {54, 33}, {708, 25}};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        GstBuffer *results[2];
        for (int k = 0; k < 2; k++) {
            g_autofree char *line =
                g_strdup_printf("videotestsrc num-buffers=4 pattern=smpte75 ! video/x-raw, "
                                "format=%s, width=%d, height=%d, "
                                "interlace-mode=interleaved ! %s videoconvert dither=none ! "
                                "capsfilter caps=video/x-raw,format=AYUV64",
                                formats[__i__], sizes[i][0], sizes[i][1],
                                k ? "tvrestore strength=0 n-threads=3 ! tvfilm n-threads=2 !" : "");
            GstHarness *harness = gst_harness_new_parse(line);
            gst_harness_play(harness);
            results[k] = gst_harness_pull(harness);
            gst_harness_teardown(harness);
        }
        GstMapInfo map;
        gst_buffer_map(results[0], &map, GST_MAP_READ);
        ck_assert_int_eq(gst_buffer_memcmp(results[1], 0, map.data, map.size), 0);
        gst_buffer_unmap(results[0], &map);
        gst_buffer_unref(results[0]);
        gst_buffer_unref(results[1]);
    }
}
GST_END_TEST

static Suite *temporal_filters_suite(void)
{
    Suite *suite = suite_create("temporal_filters");
    TCase *cases = tcase_create("general");
    suite_add_tcase(suite, cases);
    tcase_add_loop_test(cases, video_keeps_its_time_and_metas, 0, 3);
    tcase_add_test(cases, film_slows_the_rate_and_marks_video);
    tcase_add_loop_test(cases, a_flush_forgets_and_new_caps_drain, 0, 3);
    tcase_add_loop_test(cases, progressive_pictures_keep_their_rate, 0, 3);
    tcase_add_test(cases, lines_of_240p_are_doubled);
    tcase_add_loop_test(cases, every_format_and_odd_size, 0, 3);
    return suite;
}

GST_CHECK_MAIN(temporal_filters)
