/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/locked.h"
#include "support/fields.h"
#include "support/gst_run.h"

#include <gst/check/gstharness.h>
#include <gst/controller/controller.h>
#include <gst/video/colorbalance.h>
#include <gst/video/video.h>

#define NTSC SDTV_STANDARD_NTSC
#define PAL SDTV_STANDARD_PAL
#define FIELD_TIME (20 * GST_MSECOND)

/* In 8-bit codes it is 126, 173, 150. */
static SceneColour violet(double x, double y, int field)
{
    return (SceneColour){110.0 / 219, 45.0 / 224, 22.0 / 224};
}

static void set_input(GstHarness *harness, SdtvStandard standard)
{
    const SdtvRaster *raster = sdtv_standard_info(standard)->raster;
    const GstSdtvLockedInfo info = {raster, raster->pixels_per_line, 1};
    gst_harness_set_src_caps(harness, gst_sdtv_locked_info_to_caps(&info));
}

static GstHarness *harness_new(const char *description, SdtvStandard standard, const char *out)
{
    GstHarness *harness = gst_harness_new_parse(description);
    set_input(harness, standard);
    gst_harness_set_sink_caps_str(harness, out);
    return harness;
}

static GstBuffer *field_buffer(SdtvStandard standard, int index, uint32_t flags)
{
    g_autoptr(SdtvField) field = field_new(&(FieldParams){standard, violet}, index);
    GstBuffer *buffer =
        gst_buffer_new_memdup(field->samples, sizeof(int16_t) * field->samples_per_line *
                                                  sdtv_standard_info(standard)->raster->field_rows);
    field->info->flags |= flags;
    *gst_sdtv_buffer_add_field_info(buffer) = *field->info;
    GST_BUFFER_PTS(buffer) = index * FIELD_TIME;
    GST_BUFFER_DURATION(buffer) = FIELD_TIME;
    return buffer;
}

static void push_fields(GstHarness *harness, SdtvStandard standard, int first, int end)
{
    for (int index = first; index < end; index++)
        ck_assert_int_eq(gst_harness_push(harness, field_buffer(standard, index, 0)), GST_FLOW_OK);
}

static GstVideoInfo output_info(GstHarness *harness)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
    GstVideoInfo info;
    fail_unless(caps && gst_video_info_from_caps(&info, caps));
    return info;
}

/* The next picture must start with field `index`. */
static GstBuffer *pull_picture(GstHarness *harness, int index)
{
    GstBuffer *picture = gst_harness_try_pull(harness);
    fail_unless(picture);
    ck_assert_uint_eq(GST_BUFFER_PTS(picture), index * FIELD_TIME);
    return picture;
}

static void expect_pictures(GstHarness *harness, int first, int end)
{
    for (int index = first; index < end; index += 2)
        gst_buffer_unref(pull_picture(harness, index));
    ck_assert_int_eq(gst_harness_buffers_in_queue(harness), 0);
}

/* Takes the picture. */
static void assert_colour(GstBuffer *picture, const GstVideoInfo *info, int y, int cb, int cr)
{
    GstVideoFrame frame;
    guint16 wide[720][4];
    fail_unless(gst_video_frame_map(&frame, info, picture, GST_MAP_READ));
    info->finfo->unpack_func(info->finfo, 0, wide, frame.data, frame.info.stride, 0, 200, 720);
    const bool is_8_bit = info->finfo->bits == 8;
    for (int i = 0; i < 3; i++)
        ck_assert_int_eq(is_8_bit ? ((guint8(*)[4])wide)[300][1 + i]
                                  : (wide[300][1 + i] + 128) >> 8,
                         ((int[]){y, cb, cr})[i]);
    gst_video_frame_unmap(&frame);
    gst_buffer_unref(picture);
}

static guint64 count_of(GstElement *decoder, const char *name)
{
    g_autoptr(GstStructure) stats = NULL;
    guint64 count = 0;
    g_object_get(decoder, "stats", &stats, NULL);
    fail_unless(gst_structure_get_uint64(stats, name, &count));
    return count;
}

static const struct {
    SdtvStandard standard;
    const char *asked;
    GstVideoFormat format;
    int height, par_n, par_d;
    GstVideoFieldOrder order;
} layouts[] = {
    {NTSC, "video/x-raw", GST_VIDEO_FORMAT_UYVY, 480, 10, 11,
     GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST},
    {PAL, "video/x-raw", GST_VIDEO_FORMAT_UYVY, 576, 12, 11, GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST},
    {NTSC, "video/x-raw, height=486, format=v210", GST_VIDEO_FORMAT_v210, 486, 10, 11,
     GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST},
    {PAL, "video/x-raw, height=625, format=I422_10LE, pixel-aspect-ratio=16/11",
     GST_VIDEO_FORMAT_I422_10LE, 625, 16, 11, GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST},
    {NTSC, "video/x-raw, interlace-mode=progressive", GST_VIDEO_FORMAT_UYVY, 240, 5, 11},
    {PAL, "video/x-raw, height=288", GST_VIDEO_FORMAT_UYVY, 288, 6, 11},
};

GST_START_TEST(downstream_chooses_the_picture)
{
    GstHarness *harness = harness_new("cvbsdec", layouts[__i__].standard, layouts[__i__].asked);
    push_fields(harness, layouts[__i__].standard, 0, 2);
    const GstVideoInfo info = output_info(harness);
    const int n_fields = layouts[__i__].order ? 2 : 1;
    ck_assert_int_eq(GST_VIDEO_INFO_FORMAT(&info), layouts[__i__].format);
    ck_assert_int_eq(info.height, layouts[__i__].height);
    ck_assert_int_eq(info.par_n * layouts[__i__].par_d, info.par_d * layouts[__i__].par_n);
    ck_assert_int_eq(GST_VIDEO_INFO_FIELD_ORDER(&info), layouts[__i__].order);
    ck_assert_int_eq(info.colorimetry.matrix, GST_VIDEO_COLOR_MATRIX_BT601);
    ck_assert_int_eq(gst_harness_buffers_in_queue(harness), 2 / n_fields);

    GstBuffer *picture = pull_picture(harness, 0);
    ck_assert_uint_eq(GST_BUFFER_DURATION(picture), n_fields * FIELD_TIME);
    ck_assert_int_eq(GST_BUFFER_FLAG_IS_SET(picture, GST_VIDEO_BUFFER_FLAG_TFF),
                     layouts[__i__].order == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST);
    fail_if(gst_sdtv_buffer_get_field_info(picture));
    assert_colour(picture, &info, 126, 173, 150);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(prefers_fields_that_need_no_resampling)
{
    GstHarness *harness = gst_harness_new("cvbsdec");
    g_autoptr(GstCaps) filter = gst_caps_from_string("video/x-cvbs-locked, lines=625");
    g_autoptr(GstCaps) caps = gst_caps_fixate(gst_pad_peer_query_caps(harness->srcpad, filter));
    GstSdtvLockedInfo info;
    fail_unless(gst_sdtv_locked_info_from_caps(&info, caps));
    ck_assert_int_eq(info.samples_per_line, 864);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(latency_is_what_it_holds_and_eos_drains_it)
{
    const int held = __i__ ? 4 : 1;
    GstHarness *harness = harness_new(__i__ ? "cvbsdec comb=3d" : "cvbsdec", PAL, "video/x-raw");
    push_fields(harness, PAL, 0, held);
    expect_pictures(harness, 0, 0);
    push_fields(harness, PAL, held, held + 1);
    expect_pictures(harness, 0, 2);
    ck_assert_uint_eq(gst_harness_query_latency(harness), held * FIELD_TIME);
    push_fields(harness, PAL, held + 1, 7);
    gst_harness_push_event(harness, gst_event_new_eos());
    expect_pictures(harness, 2, 6);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(a_seek_forgets_fields_and_clips)
{
    GstHarness *harness = harness_new("cvbsdec comb=3d", PAL, "video/x-raw");
    push_fields(harness, PAL, 0, 3);
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    segment.start = segment.time = 104 * FIELD_TIME;
    gst_harness_push_event(harness, gst_event_new_flush_start());
    gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE));
    gst_harness_push_event(harness, gst_event_new_segment(&segment));
    push_fields(harness, PAL, 101, 108);
    gst_harness_push_event(harness, gst_event_new_eos());
    expect_pictures(harness, 104, 108);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(a_gap_follows_the_frames_before_it)
{
    GstHarness *harness = harness_new("cvbsdec comb=3d", PAL, "video/x-raw, height=[1, 1000]");
    fail_unless(gst_harness_push_event(harness, gst_event_new_gap(0, 2 * FIELD_TIME)));
    ck_assert_int_eq(output_info(harness).height, 576);
    push_fields(harness, PAL, 2, 4);
    gst_harness_push_event(harness, gst_event_new_gap(4 * FIELD_TIME, GST_SECOND));
    expect_pictures(harness, 2, 4);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(a_new_standard_renegotiates_and_loses_no_frame)
{
    GstHarness *harness = harness_new("cvbsdec comb=3d", NTSC, "video/x-raw");
    push_fields(harness, NTSC, 0, 4);
    set_input(harness, PAL);
    push_fields(harness, PAL, 4, 5);
    ck_assert_int_eq(output_info(harness).height, 480);
    expect_pictures(harness, 0, 4);
    push_fields(harness, PAL, 5, 9);
    const GstVideoInfo info = output_info(harness);
    ck_assert_int_eq(info.height, 576);
    assert_colour(pull_picture(harness, 4), &info, 126, 173, 150);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(follows_downstream_and_the_aspect_in_mid_stream)
{
    GstHarness *harness = harness_new("cvbsdec", NTSC, "video/x-raw");
    push_fields(harness, NTSC, 0, 3);
    gst_harness_set_sink_caps_str(harness, "video/x-raw, format=v210, height=486");
    push_fields(harness, NTSC, 3, 4);
    ck_assert_int_eq(output_info(harness).height, 486);
    for (int index = 4; index < 6; index++)
        gst_harness_push(harness, field_buffer(NTSC, index, SDTV_FIELD_WIDESCREEN));
    ck_assert_int_eq(output_info(harness).par_n, 40);
    expect_pictures(harness, 0, 6);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(the_comb_may_change_at_any_field)
{
    GstHarness *harness = harness_new("cvbsdec n-threads=3", PAL, "video/x-raw");
    g_autoptr(GstElement) decoder = gst_harness_find_element(harness, "cvbsdec");
    for (int index = 0; index < 16; index++) {
        g_object_set(decoder, "comb", index * 5 / 3 % 4, NULL);
        push_fields(harness, PAL, index, index + 1);
    }
    gst_harness_push_event(harness, gst_event_new_eos());
    expect_pictures(harness, 0, 16);
    ck_assert_uint_eq(count_of(decoder, "frames"), 8);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(frames_without_signal_are_flagged_and_counted)
{
    GstHarness *harness = harness_new("cvbsdec", PAL, "video/x-raw");
    g_autoptr(GstElement) decoder = gst_harness_find_element(harness, "cvbsdec");
    for (int index = 0; index < 6; index++) {
        GstBuffer *field = field_buffer(PAL, index, index == 3 ? SDTV_FIELD_NO_SIGNAL : 0);
        SdtvFieldInfo *info = gst_sdtv_buffer_get_field_info(field);
        info->dropouts[info->n_dropouts++] = (SdtvDropout){100, 300, 400};
        gst_harness_push(harness, field);
    }
    for (int index = 0; index < 6; index += 2) {
        g_autoptr(GstBuffer) picture = pull_picture(harness, index);
        ck_assert_int_eq(GST_BUFFER_FLAG_IS_SET(picture, GST_BUFFER_FLAG_CORRUPTED), index == 2);
    }
    ck_assert_uint_eq(count_of(decoder, "frames-without-signal"), 1);
    ck_assert_uint_eq(count_of(decoder, "dropouts"), 5);
    gst_harness_teardown(harness);
}
GST_END_TEST

static void count_change(GstColorBalance *balance, GstColorBalanceChannel *channel, int value,
                         int *count)
{
    ++*count;
}

GST_START_TEST(colour_balance_and_controllers_set_the_picture)
{
    GstHarness *harness = harness_new("cvbsdec", PAL, "video/x-raw");
    g_autoptr(GstElement) decoder = gst_harness_find_element(harness, "cvbsdec");
    GstColorBalance *balance = GST_COLOR_BALANCE(decoder);
    int changes = 0;
    g_signal_connect(balance, "value-changed", G_CALLBACK(count_change), &changes);
    const GList *channels = gst_color_balance_list_channels(balance);
    GstColorBalanceChannel *hue = g_list_nth_data((GList *)channels, 3);
    ck_assert_str_eq(hue->label, "HUE");
    gst_color_balance_set_value(balance, hue, hue->max_value);
    g_object_set(decoder, "contrast", 0.5, NULL);
    ck_assert_int_eq(gst_color_balance_get_value(balance, channels->next->data), -500);
    ck_assert_int_eq(changes, 2);

    g_autoptr(GstControlSource) source = gst_interpolation_control_source_new();
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), 2 * FIELD_TIME, 0);
    gst_object_add_control_binding(
        GST_OBJECT(decoder),
        gst_direct_control_binding_new_absolute(GST_OBJECT(decoder), "saturation", source));
    push_fields(harness, PAL, 0, 4);
    const GstVideoInfo info = output_info(harness);
    assert_colour(pull_picture(harness, 0), &info, 71, 83, 106);
    assert_colour(pull_picture(harness, 2), &info, 71, 128, 128);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(late_frames_are_not_drawn)
{
    GstHarness *harness = harness_new("cvbsdec", PAL, "video/x-raw");
    push_fields(harness, PAL, 0, 2);
    expect_pictures(harness, 0, 2);
    gst_harness_push_upstream_event(
        harness, gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 1, -1, 5 * FIELD_TIME));
    push_fields(harness, PAL, 2, 8);
    expect_pictures(harness, 6, 8);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(errors_name_their_cause)
{
    GstHarness *harness = harness_new("cvbsdec", PAL, "video/x-raw, height=480");
    g_autoptr(GstBus) bus = gst_bus_new();
    gst_element_set_bus(harness->element, bus);
    push_fields(harness, PAL, 0, 1);
    GstBuffer *field = __i__ ? gst_buffer_new_allocate(NULL, 100, NULL) : field_buffer(PAL, 1, 0);
    ck_assert_int_eq(gst_harness_push(harness, field),
                     __i__ ? GST_FLOW_ERROR : GST_FLOW_NOT_NEGOTIATED);
    g_autoptr(GstMessage) message = gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR);
    g_autoptr(GError) error = NULL;
    gst_message_parse_error(message, &error, NULL);
    fail_unless(strstr(error->message, __i__ ? "not a whole locked field" : "has 625 lines"));
    gst_element_set_bus(harness->element, NULL);
    gst_bus_set_flushing(bus, TRUE);
    gst_harness_teardown(harness);
}
GST_END_TEST

static Suite *cvbsdec_suite(void)
{
    Suite *suite = suite_create("cvbsdec");
    TCase *tests = tcase_create("cvbsdec");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, downstream_chooses_the_picture, 0, G_N_ELEMENTS(layouts));
    tcase_add_test(tests, prefers_fields_that_need_no_resampling);
    tcase_add_loop_test(tests, latency_is_what_it_holds_and_eos_drains_it, 0, 2);
    tcase_add_test(tests, a_seek_forgets_fields_and_clips);
    tcase_add_test(tests, a_gap_follows_the_frames_before_it);
    tcase_add_test(tests, a_new_standard_renegotiates_and_loses_no_frame);
    tcase_add_test(tests, follows_downstream_and_the_aspect_in_mid_stream);
    tcase_add_test(tests, the_comb_may_change_at_any_field);
    tcase_add_test(tests, frames_without_signal_are_flagged_and_counted);
    tcase_add_test(tests, colour_balance_and_controllers_set_the_picture);
    tcase_add_test(tests, late_frames_are_not_drawn);
    tcase_add_loop_test(tests, errors_name_their_cause, 0, 2);
    return suite;
}

GST_CHECK_MAIN(cvbsdec)
