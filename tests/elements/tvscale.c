/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each control's effect on the picture, in tvscale and in scanconvert alike. */
#include "support/gst_scan.h"

#include <gst/controller/controller.h>
#include <math.h>

#define RGB(size) "video/x-raw, format=RGBx, framerate=30/1, " size
#define VGA RGB("width=640, height=480")
#define HD RGB("width=1280, height=720")
#define NTSC_FRAME (GST_SECOND * 1001 / 30000 + 1)

static const char *const elements[] = {"tvscale", "scanconvert"};

typedef struct {
    double left, top, right, bottom;
} Box;

/* A black picture with a box of one colour, in the input's format. */
static GstBuffer *draw_box(GstHarness *harness, Box box, uint32_t rgb)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->srcpad);
    GstVideoInfo info, drawn;
    gst_video_info_from_caps(&info, caps);
    gst_video_info_set_format(&drawn, GST_VIDEO_FORMAT_xRGB, info.width, info.height);
    drawn.fps_n = info.fps_n;
    uint32_t *pixels = g_malloc0(drawn.size);
    for (int y = (int)box.top; y < box.bottom; y++)
        for (int x = (int)box.left; x < box.right; x++)
            pixels[y * info.width + x] = GUINT32_TO_BE(rgb);
    g_autoptr(GstBuffer) rgb_buffer = gst_buffer_new_wrapped(pixels, drawn.size);

    /* Padded rows, which only the meta tells of. */
    GstVideoAlignment padding = {.padding_right = 48};
    gst_video_info_align(&info, &padding);
    GstBuffer *buffer = gst_buffer_new_allocate(NULL, info.size, NULL);
    gst_buffer_memset(buffer, 0, 0x55, info.size);
    gst_buffer_add_video_meta_full(buffer, 0, info.finfo->format, info.width, info.height,
                                   info.finfo->n_planes, info.offset, info.stride);
    GstVideoFrame from, to;
    fail_unless(gst_video_frame_map(&from, &drawn, rgb_buffer, GST_MAP_READ));
    fail_unless(gst_video_frame_map(&to, &info, buffer, GST_MAP_WRITE));
    GstVideoConverter *converter = gst_video_converter_new(
        &drawn, &info,
        gst_structure_new("options", GST_VIDEO_CONVERTER_OPT_DITHER_METHOD,
                          GST_TYPE_VIDEO_DITHER_METHOD, GST_VIDEO_DITHER_NONE, NULL));
    gst_video_converter_frame(converter, &from, &to);
    gst_video_converter_free(converter);
    gst_video_frame_unmap(&from);
    gst_video_frame_unmap(&to);
    GST_BUFFER_PTS(buffer) = 0;
    return buffer;
}

static GstBuffer *convert_box(const char *element, const char *input, int height,
                              const char *properties, Box box, uint32_t rgb)
{
    g_autofree char *output = g_strdup_printf("video/x-raw, height=%d", height);
    GstHarness *harness = scan_harness(element, NULL, output);
    scan_set(harness, properties);
    gst_harness_set_src_caps_str(harness, input);
    fail_unless_equals_int(gst_harness_push(harness, draw_box(harness, box, rgb)), GST_FLOW_OK);
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    gst_harness_teardown(harness);
    return gst_buffer_ref(frames->pdata[0]);
}

/* The edges of a run of light, from its sum and its centre. The samples are bytes of the frame. */
static void measure_run(GstBuffer *frame, int first_byte, int stride, int count, double dark,
                        double lit, double edges[2])
{
    GstMapInfo map;
    gst_buffer_map(frame, &map, GST_MAP_READ);
    double sum = 0, moment = 0;
    for (int at = 0; at < count; at++) {
        const double light = (map.data[first_byte + at * stride] - dark) / (lit - dark);
        sum += light;
        moment += light * (at + 0.5);
    }
    gst_buffer_unmap(frame, &map);
    edges[0] = moment / sum - sum / 2;
    edges[1] = moment / sum + sum / 2;
}

static void assert_box(GstBuffer *frame, Box expected, double luma, const char *what)
{
    const int x = (expected.left + expected.right) / 2, y = (expected.top + expected.bottom) / 2;
    double across[2], down[2];
    measure_run(frame, y * 1440 + 1, 2, 720, 16, luma, across);
    measure_run(frame, 2 * x + 1, 1440, gst_buffer_get_size(frame) / 1440, 16, luma, down);
    fail_unless(fabs(across[0] - expected.left) < 0.2 && fabs(across[1] - expected.right) < 0.2 &&
                    fabs(down[0] - expected.top) < 0.2 && fabs(down[1] - expected.bottom) < 0.2,
                "%s: %.2f, %.2f to %.2f, %.2f", what, across[0], down[0], across[1], down[1]);
}

GST_START_TEST(geometry_controls_move_the_picture)
{
    const Box vga = {0, 0, 640, 480}, hd = {0, 0, 1280, 720}, patch = {200, 160, 300, 220};
    const struct {
        const char *input, *properties;
        int height;
        Box drawn, shown;
    } cases[] = {
        {VGA, "", 480, vga, {8, 0, 712, 480}},
        {VGA, "", 486, vga, {8, 5, 712, 485}},
        {VGA, "", 576, patch, {228, 192, 338, 264}},
        {HD, "fit=letterbox", 480, hd, {8, 60, 712, 420}},
        {HD, "fit=stretch", 480, patch, {118, 106.67, 173, 146.67}},
        {HD, "fit=crop", 480, patch, {37.33, 106.67, 110.67, 146.67}},
        {HD, "fit=crop pan-x=-1", 480, patch, {154.67, 106.67, 228, 146.67}},
        {HD, "pan-y=1", 480, hd, {8, 120, 712, 480}},
        {HD, "aspect=16:9", 576, hd, {8, 0, 712, 576}},
        {VGA, "aspect=16:9", 480, vga, {96, 0, 624, 480}},
        {VGA, "overscan=0.0625", 480, vga, {52, 30, 668, 450}},
        {VGA, "zoom=2", 480, patch, {96, 80, 316, 200}},
        {VGA, "zoom=2 pan-x=-0.5 pan-y=-1", 480, patch, {272, 320, 492, 440}},
        {VGA,
         "window-x=160 window-y=100 window-width=160 window-height=120",
         480,
         {200, 160, 300, 200},
         {184, 240, 624, 400}},
        {VGA, "output-x=-6 output-y=10", 480, patch, {222, 170, 332, 230}},
        {VGA,
         "output-x=100 output-width=352 output-height=120 fit=stretch",
         480,
         vga,
         {108, 0, 460, 120}},
        {RGB("width=320, height=480, pixel-aspect-ratio=2/1"),
         "",
         480,
         patch,
         {448, 160, 668, 220}},
        {RGB("width=256, height=192"), "", 576, {0, 0, 256, 192}, {8, 0, 712, 576}},
        {RGB("width=3840, height=2160"), "", 576, {960, 540, 1920, 1080}, {184, 180, 360, 288}},
        {RGB("width=256, height=224"), "", 240, {0, 0, 256, 224}, {78, 8, 642, 232}},
        {RGB("width=512, height=224"), "", 288, {0, 0, 512, 224}, {8, 32, 712, 256}},
        {VGA, "", 240, patch, {228, 80, 338, 110}},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GstBuffer) frame = convert_box(elements[__i__], cases[i].input, cases[i].height,
                                                 cases[i].properties, cases[i].drawn, 0x555555);
        assert_box(frame, cases[i].shown, 89, cases[i].properties);
    }
}
GST_END_TEST

GST_START_TEST(flicker_strength_spreads_a_line)
{
    const char *const strengths[] = {"flicker-filter=0", "flicker-filter=0.5", "flicker-filter=1",
                                     ""};
    const double shares[] = {0, 0.125, 0.25, 0.25};
    for (int i = 0; i < 4; i++) {
        g_autoptr(GstBuffer) frame =
            convert_box(elements[__i__], VGA, 480, strengths[i], (Box){0, 100, 640, 101}, 0xffffff);
        for (int y = 99; y <= 101; y++)
            fail_unless(fabs(scan_luma(frame, 360, y) - 16 -
                             219 * (y == 100 ? 1 - 2 * shares[i] : shares[i])) <= 0.5);
    }
}
GST_END_TEST

GST_START_TEST(low_resolutions_keep_their_rows)
{
    for (int height = 240; height <= 288; height += 48) {
        g_autoptr(GstBuffer) frame = convert_box(elements[__i__], RGB("width=320, height=224"),
                                                 height, "", (Box){0, 51, 320, 52}, 0xffffff);
        for (int y = 0; y < height; y++)
            fail_unless_equals_int(scan_luma(frame, 360, y), y == height / 2 - 61 ? 235 : 16);
    }
}
GST_END_TEST

GST_START_TEST(replicate_makes_blocks)
{
    g_autoptr(GstBuffer) frame =
        convert_box(elements[__i__], RGB("width=176, height=120"), 480,
                    "replicate=true fit=stretch flicker-filter=0", (Box){10, 10, 11, 11}, 0xffffff);
    for (int y = 30; y < 54; y++)
        for (int x = 38; x < 62; x++)
            fail_unless_equals_int(scan_luma(frame, x, y), x / 4 == 12 && y / 4 == 10 ? 235 : 16);
}
GST_END_TEST

static void assert_centre(GstBuffer *frame, int y, int cb, int cr, int tolerance, const char *what)
{
    uint8_t got[3];
    gst_buffer_extract(frame, 240 * 1440 + 720, got, 3);
    fail_unless(ABS(got[1] - y) <= tolerance && ABS(got[0] - cb) <= tolerance &&
                    ABS(got[2] - cr) <= tolerance,
                "%s: %d %d %d", what, got[1], got[0], got[2]);
}

GST_START_TEST(gain_scales_and_clips)
{
    const Box all = {0, 0, 640, 480};
    g_autoptr(GstBuffer) half = convert_box(elements[__i__], VGA, 480, "gain=0.5", all, 0xff0000);
    assert_centre(half, 49, 109, 184, 0, "half");
    g_autoptr(GstBuffer) more = convert_box(elements[__i__], VGA, 480, "gain=1.43", all, 0xffb300);
    assert_centre(more, 210, 16, 146, 0, "clipped to yellow");
    g_autoptr(GstBuffer) ycc = convert_box(
        elements[__i__], "video/x-raw, format=I420, width=640, height=480, framerate=30/1", 480,
        "gain=0.5", all, 0xff0000);
    assert_centre(ycc, 49, 109, 184, 1, "Y'CbCr");
}
GST_END_TEST

GST_START_TEST(chroma_site_moves_the_samples)
{
    const char *const sites[] = {"chroma-site=cosited", "chroma-site=centred",
                                 "chroma-site=alternating"};
    /* Where Cb and Cr sample 0 lie, in pixels. */
    const double places[][2] = {{0.5, 0.5}, {1, 1}, {0.5, 1.5}};
    for (int i = 0; i < 6; i++) {
        g_autoptr(GstBuffer) frame =
            convert_box(elements[__i__], VGA, 480, sites[i / 2], (Box){300, 0, 320, 480}, 0xc000c0);
        double edges[2];
        measure_run(frame, 240 * 1440 + i % 2 * 2, 4, 360, 128, 192, edges);
        fail_unless(fabs(edges[0] + edges[1] - 1 + places[i / 2][i % 2] - 349) < 0.15);
    }
}
GST_END_TEST

/* GStreamer's own converter makes the sources. */
GST_START_TEST(every_format_gives_the_same_picture)
{
    g_auto(GStrv) formats = g_strsplit("BGRx RGBx xRGB xBGR BGRA RGBA ARGB ABGR RGB BGR RGB16 "
                                       "Y444_10LE I422_10LE v210 I420_10LE Y444 UYVY YUY2 Y42B "
                                       "I420 NV12",
                                       " ", -1);
    const char *const ycc[] = {"bt601", "bt709", "1:4:0:0", "1:3:0:0"};
    for (int i = 0; formats[i]; i++) {
        for (int k = 0; k < (i < 11 ? 1 : 4); k++) {
            g_autofree char *input = g_strdup_printf(
                "video/x-raw, format=%s, width=324, height=243, framerate=30/1, colorimetry=%s",
                formats[i], i < 11 ? "sRGB" : ycc[k]);
            g_autoptr(GstBuffer) frame =
                convert_box("tvscale", input, 480, "", (Box){108, 54, 216, 162}, 0xc68221);
            assert_centre(frame, 136, 75, 165, 2, input);
            assert_box(frame, (Box){242.67, 106.67, 477.33, 320}, scan_luma(frame, 360, 240),
                       input);
        }
    }
}
GST_END_TEST

GST_START_TEST(threads_change_nothing)
{
    const Box box = {100, 77, 900, 613};
    g_autoptr(GstBuffer) one = convert_box(elements[__i__], HD, 576, "", box, 0x20c080);
    g_autoptr(GstBuffer) many = convert_box(elements[__i__], HD, 576, "n-threads=5", box, 0x20c080);
    GstMapInfo map;
    gst_buffer_map(one, &map, GST_MAP_READ);
    gst_check_buffer_data(many, map.data, map.size);
    gst_buffer_unmap(one, &map);
}
GST_END_TEST

#define GREY "video/x-raw, format=UYVY, width=320, height=240, framerate=30000/1001"

GST_START_TEST(controls_follow_a_controller)
{
    GstHarness *harness = scan_harness(elements[__i__], GREY, NULL);
    g_autoptr(GstControlSource) ramp = gst_interpolation_control_source_new();
    g_object_set(ramp, "mode", GST_INTERPOLATION_MODE_LINEAR, NULL);
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(ramp), 0, 0);
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(ramp), 10 * NTSC_FRAME, 1);
    gst_object_add_control_binding(
        GST_OBJECT(harness->element),
        gst_direct_control_binding_new_absolute(GST_OBJECT(harness->element), "gain", ramp));
    for (int n = 0; n < 10; n++)
        scan_push(harness, 216, 216, n * NTSC_FRAME);
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    fail_unless_equals_int(frames->len, 10);
    for (int n = 0; n < 10; n++)
        fail_unless_equals_int(scan_luma(frames->pdata[n], 360, 240), 16 + 20 * n);

    guint count = 0;
    g_autofree GParamSpec **specs =
        g_object_class_list_properties(G_OBJECT_GET_CLASS(harness->element), &count);
    for (guint i = 0; i < count; i++)
        if (specs[i]->owner_type == G_OBJECT_TYPE(harness->element))
            fail_unless(specs[i]->flags & GST_PARAM_CONTROLLABLE ||
                        g_str_equal(specs[i]->name, "n-threads"));
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(aspect_changes_while_playing)
{
    GstHarness *harness = scan_harness(elements[__i__], GREY, NULL);
    scan_push(harness, 200, 200, 0);
    scan_push(harness, 200, 200, NTSC_FRAME);
    fail_unless(scan_output_has(harness, "height=480, pixel-aspect-ratio=10/11, colorimetry=bt601, "
                                         "chroma-site=cosited, format=UYVY"));
    scan_set(harness, "aspect=16:9 chroma-site=centred");
    scan_push(harness, 200, 200, 2 * NTSC_FRAME);
    fail_unless(scan_output_has(harness, "pixel-aspect-ratio=40/33, chroma-site=jpeg"));
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    fail_unless_equals_int(scan_luma(frames->pdata[0], 50, 240), 200);
    fail_unless_equals_int(scan_luma(frames->pdata[2], 50, 240), 16);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(impossible_requests_name_the_property)
{
    GstHarness *harness = scan_harness(elements[__i__], GREY, NULL);
    scan_set(harness, "window-x=100 window-width=300");
    GstFlowReturn flow = GST_FLOW_OK;
    for (int n = 0; n < 2 && flow == GST_FLOW_OK; n++)
        flow = gst_harness_push(harness, scan_frame(harness, 99, 99, n * NTSC_FRAME));
    fail_unless_equals_int(flow, GST_FLOW_ERROR);
    scan_assert_message(harness, GST_MESSAGE_ERROR, "window-width");
    gst_harness_teardown(harness);

    /* Once pictures flow, they go on. */
    harness = scan_harness(elements[__i__], NULL, "video/x-raw, pixel-aspect-ratio=10/11");
    scan_set(harness, "aspect=16:9 window-width=160");
    gst_harness_set_src_caps_str(harness, GREY);
    for (int n = 0; n < 4; n++) {
        scan_push(harness, 99, 99, n * NTSC_FRAME);
        scan_set(harness, n == 1 ? "window-y=240" : "");
    }
    scan_assert_message(harness, GST_MESSAGE_WARNING, "aspect");
    scan_assert_message(harness, GST_MESSAGE_WARNING, "window-y");
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    assert_box(frames->pdata[3], (Box){184, 0, 536, 480}, 99, "the last possible window");
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(tvscale_keeps_frames_times_and_scan)
{
    GstHarness *harness = scan_harness(
        "tvscale", "video/x-raw, format=UYVY, width=800, height=600, framerate=75/1", NULL);
    scan_push(harness, 50, 50, 1234);
    fail_unless(scan_output_has(harness, "framerate=75/1, interlace-mode=progressive"));
    gst_harness_set_src_caps_str(
        harness, "video/x-raw, format=UYVY, width=1440, height=1080, "
                 "framerate=25/1, interlace-mode=interleaved, field-order=top-field-first");
    scan_push(harness, 60, 180, 5678);
    fail_unless(scan_output_has(
        harness, "framerate=25/1, interlace-mode=interleaved, field-order=top-field-first"));
    g_autoptr(GPtrArray) frames = scan_finish(harness);
    fail_unless_equals_int(frames->len, 2);
    fail_unless_equals_int(GST_BUFFER_PTS(frames->pdata[1]), 5678);
    fail_unless(GST_BUFFER_FLAG_IS_SET(frames->pdata[1], GST_VIDEO_BUFFER_FLAG_TFF));
    fail_unless_equals_int(scan_luma(frames->pdata[1], 360, 240), 60);
    fail_unless_equals_int(scan_luma(frames->pdata[1], 360, 241), 180);
    gst_harness_teardown(harness);
}
GST_END_TEST

static Suite *tvscale_suite(void)
{
    Suite *suite = suite_create("tvscale");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, geometry_controls_move_the_picture, 0, 2);
    tcase_add_loop_test(tests, flicker_strength_spreads_a_line, 0, 2);
    tcase_add_loop_test(tests, low_resolutions_keep_their_rows, 0, 2);
    tcase_add_loop_test(tests, replicate_makes_blocks, 0, 2);
    tcase_add_loop_test(tests, gain_scales_and_clips, 0, 2);
    tcase_add_loop_test(tests, chroma_site_moves_the_samples, 0, 2);
    tcase_add_loop_test(tests, threads_change_nothing, 0, 2);
    tcase_add_loop_test(tests, controls_follow_a_controller, 0, 2);
    tcase_add_loop_test(tests, aspect_changes_while_playing, 0, 2);
    tcase_add_loop_test(tests, impossible_requests_name_the_property, 0, 2);
    tcase_add_test(tests, every_format_gives_the_same_picture);
    tcase_add_test(tests, tvscale_keeps_frames_times_and_scan);
    return suite;
}

GST_CHECK_MAIN(tvscale)
