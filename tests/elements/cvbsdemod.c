/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/dropouts.h"
#include "support/gst_run.h"
#include "support/rf_generator.h"

#include <gst/check/gstharness.h>

#define RATE_HZ 25000000
#define CAPS "video/x-cvbs-rf, format=U8, sample-rate=25000000/1, iq=false"
#define FIELDS 4.6

static const RfParams disc = {
    SDTV_SOURCE_LASERDISC,
    SDTV_STANDARD_NTSC,
    RATE_HZ,
    .start_fields = 1.7,
    .dropout_row = 100,
    .sound_hz = 50e3,
    .efm = true,
    .codes = {{0x8BA000, 0xF00500, 0xF00500}, {0x8BA000, 0x812DDD, 0x812DDD}}};

typedef struct {
    GstHarness *picture, *sound;
    GstBus *bus;
} Bench;

static void on_pad_added(GstElement *element, GstPad *pad, Bench *bench)
{
    bench->sound = gst_harness_new_with_element(element, NULL, NULL);
    gst_harness_add_element_src_pad(bench->sound, pad);
}

static void open_bench(Bench *bench)
{
    *bench = (Bench){gst_harness_new("cvbsdemod"), NULL, gst_bus_new()};
    gst_element_set_bus(bench->picture->element, bench->bus);
    g_signal_connect(bench->picture->element, "pad-added", G_CALLBACK(on_pad_added), bench);
    gst_harness_set_src_caps_str(bench->picture, CAPS);
}

static void close_bench(Bench *bench)
{
    gst_bus_set_flushing(bench->bus, TRUE);
    g_clear_pointer(&bench->sound, gst_harness_teardown);
    gst_harness_teardown(bench->picture);
    gst_object_unref(bench->bus);
}

static void push_all(Bench *bench, const RfParams *rf, double n_fields, GstClockTime stamp)
{
    g_autoptr(GBytes) capture = rf_generator_capture(rf, n_fields, SDTV_SAMPLE_U8);
    GstBuffer *buffer = gst_buffer_new_wrapped_bytes(capture);
    GST_BUFFER_PTS(buffer) = stamp;
    fail_unless_equals_int(gst_harness_push(bench->picture, buffer), GST_FLOW_OK);
    gst_harness_push_event(bench->picture, gst_event_new_eos());
}

/* Checks that the buffers cover the time without a hole. Returns their dropouts. */
static guint assert_covers(GstHarness *harness, GstClockTime start, double n_fields)
{
    GstClockTime end = GST_CLOCK_TIME_NONE;
    guint total = 0;
    for (GstBuffer *buffer; (buffer = gst_harness_try_pull(harness)); gst_buffer_unref(buffer)) {
        guint count = 0;
        fail_unless_equals_uint64(GST_BUFFER_PTS(buffer),
                                  GST_CLOCK_TIME_IS_VALID(end) ? end : start);
        fail_unless_equals_int(GST_BUFFER_IS_DISCONT(buffer), !GST_CLOCK_TIME_IS_VALID(end));
        end = GST_BUFFER_PTS(buffer) + GST_BUFFER_DURATION(buffer);
        gst_sdtv_buffer_get_dropouts(buffer, &count);
        total += count;
    }
    g_assert_cmpfloat_with_epsilon((double)(end - start) / GST_SECOND, n_fields * 1001 / 60000,
                                   25e-6);
    return total;
}

static void assert_said(Bench *bench, GstMessageType type, const char *words)
{
    g_autoptr(GstMessage) message = gst_bus_pop_filtered(bench->bus, type);
    g_autoptr(GError) error = NULL;
    fail_unless(message);
    (type == GST_MESSAGE_ERROR ? gst_message_parse_error : gst_message_parse_warning)(message,
                                                                                      &error, NULL);
    fail_unless(strstr(error->message, words), "%s", error->message);
}

GST_START_TEST(test_disc)
{
    Bench bench;
    open_bench(&bench);
    push_all(&bench, &disc, FIELDS, 3 * GST_SECOND);
    fail_unless(assert_covers(bench.picture, 3 * GST_SECOND, FIELDS) >= 4);
    assert_covers(bench.sound, 3 * GST_SECOND, FIELDS);
    assert_said(&bench, GST_MESSAGE_WARNING, "digital sound");

    g_autoptr(GstStructure) stats = NULL;
    g_object_get(bench.picture->element, "stats", &stats, NULL);
    int first = 0, last = 0, number = 0;
    fail_unless_equals_string(gst_structure_get_string(stats, "source"), "laserdisc");
    fail_unless_equals_string(gst_structure_get_string(stats, "disc-mode"), "cav");
    fail_unless(gst_structure_get(stats, "first-picture", G_TYPE_INT, &first, "last-picture",
                                  G_TYPE_INT, &last, NULL));
    fail_unless(first == 501 && last == 503);
    const GValue *chapter =
        gst_value_array_get_value(gst_structure_get_value(stats, "chapters"), 0);
    fail_unless(gst_structure_get(gst_value_get_structure(chapter), "number", G_TYPE_INT, &number,
                                  "picture", G_TYPE_INT, &first, NULL));
    fail_unless(number == 12 && first == 501);
    g_autoptr(GstEvent) toc = gst_pad_get_sticky_event(bench.picture->sinkpad, GST_EVENT_TOC, 0);
    fail_unless(toc);
    close_bench(&bench);
}
GST_END_TEST

GST_START_TEST(test_hifi_gives_only_sound)
{
    Bench bench;
    open_bench(&bench);
    push_all(&bench,
             &(RfParams){SDTV_SOURCE_VHS_HIFI, SDTV_STANDARD_NTSC, RATE_HZ, .sound_hz = 50e3}, 2,
             0);
    assert_covers(bench.sound, 0, 2);
    fail_unless_equals_int(gst_harness_buffers_received(bench.picture), 0);
    fail_if(gst_bus_pop_filtered(bench.bus, GST_MESSAGE_ERROR));
    close_bench(&bench);
}
GST_END_TEST

GST_START_TEST(test_foreign_rf_is_refused)
{
    Bench bench;
    open_bench(&bench);
    push_all(&bench, &(RfParams){SDTV_SOURCE_VHS, SDTV_STANDARD_NTSC, RATE_HZ, .detune_hz = -1e6},
             2.6, 0);
    assert_said(&bench, GST_MESSAGE_ERROR, "This is RF, but of no tape or disc format");
    close_bench(&bench);
}
GST_END_TEST

static Suite *cvbsdemod_suite(void)
{
    Suite *suite = suite_create("cvbsdemod");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, test_disc);
    tcase_add_test(tests, test_hifi_gives_only_sound);
    tcase_add_test(tests, test_foreign_rf_is_refused);
    return suite;
}

GST_CHECK_MAIN(cvbsdemod)
