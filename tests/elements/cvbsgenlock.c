/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/dropouts.h"
#include "common/locked.h"
#include "support/generator.h"
#include "support/gst_run.h"

#include <gst/check/gstharness.h>

#define RATE_HZ 13500000
#define CAPS "video/x-cvbs, format=S16LE, sample-rate=13500000/1"

static const GeneratorParams pal = {SDTV_STANDARD_PAL, RATE_HZ};
static const GeneratorParams ntsc = {SDTV_STANDARD_NTSC, RATE_HZ};

static GstHarness *open_harness(GstBus **bus)
{
    GstHarness *harness = gst_harness_new("cvbsgenlock");
    if (bus) {
        *bus = gst_bus_new();
        gst_element_set_bus(harness->element, *bus);
    }
    gst_harness_set_src_caps_str(harness, CAPS);
    return harness;
}

static void close_harness(GstHarness *harness, GstBus *bus)
{
    gst_bus_set_flushing(bus, TRUE);
    gst_harness_teardown(harness);
}

static GstBuffer *fields_of(const GeneratorParams *source, double n_fields, GstClockTime stamp)
{
    g_autoptr(GBytes) capture = generator_capture(source, n_fields, SDTV_SAMPLE_S16LE);
    GstBuffer *buffer = gst_buffer_new_wrapped_bytes(capture);
    GST_BUFFER_PTS(buffer) = stamp;
    return buffer;
}

static GstBuffer *silence(GstClockTime length, GstClockTime stamp)
{
    const size_t size = 2 * gst_util_uint64_scale(length, RATE_HZ, GST_SECOND);
    GstBuffer *buffer = gst_buffer_new_wrapped(g_malloc0(size), size);
    GST_BUFFER_PTS(buffer) = stamp;
    return buffer;
}

static void push(GstHarness *harness, GstBuffer *buffer)
{
    fail_unless_equals_int(gst_harness_push(harness, buffer), GST_FLOW_OK);
}

static int output_int(GstHarness *harness, const char *field)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
    int value = 0;
    fail_unless(gst_structure_get_int(gst_caps_get_structure(caps, 0), field, &value));
    return value;
}

static void assert_next_starts(GstHarness *harness, GstClockTime start, bool discont)
{
    g_autoptr(GstBuffer) field = gst_harness_try_pull(harness);
    fail_unless(field && gst_sdtv_buffer_get_field_info(field));
    fail_unless(ABS(GST_CLOCK_DIFF(start, GST_BUFFER_PTS(field))) < 20, "%" GST_TIME_FORMAT,
                GST_TIME_ARGS(GST_BUFFER_PTS(field)));
    fail_unless_equals_int(GST_BUFFER_IS_DISCONT(field), discont);
}

GST_START_TEST(stamps_and_drains_at_eos)
{
    GstHarness *harness = open_harness(NULL);
    push(harness, fields_of(&pal, 4, 5 * GST_SECOND));
    gst_harness_push_event(harness, gst_event_new_eos());
    fail_unless_equals_int(gst_harness_buffers_in_queue(harness), 4);
    fail_unless_equals_int(output_int(harness, "samples-per-line"), 1135);
    for (int i = 0; i < 4; i++)
        assert_next_starts(harness, 5 * GST_SECOND + i * 20 * GST_MSECOND + i % 2 * 32000, i == 0);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(row_length_by_peer_or_property)
{
    GstHarness *harness = open_harness(NULL);
    gst_harness_set_sink_caps_str(harness,
                                  "video/x-cvbs-locked, samples-per-line={864, 944, 1135}");
    push(harness, fields_of(&pal, 4, 0));
    fail_unless_equals_int(output_int(harness, "samples-per-line"), 864);
    gst_util_set_object_arg(G_OBJECT(harness->element), "samples-per-line", "944");
    push(harness, fields_of(&pal, 2, GST_CLOCK_TIME_NONE));
    fail_unless_equals_int(output_int(harness, "samples-per-line"), 944);
    gst_util_set_object_arg(G_OBJECT(harness->element), "samples-per-line", "780");
    fail_unless_equals_int(gst_harness_push(harness, fields_of(&pal, 2, GST_CLOCK_TIME_NONE)),
                           GST_FLOW_NOT_NEGOTIATED);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(renegotiates)
{
    GstHarness *harness = open_harness(NULL);
    push(harness, fields_of(&pal, 4, 0));
    push(harness, fields_of(&ntsc, 6, GST_CLOCK_TIME_NONE));
    fail_unless_equals_int(output_int(harness, "lines"), 525);

    const GeneratorParams faster = {SDTV_STANDARD_PAL, 20e6};
    gst_harness_set_src_caps_str(harness, "video/x-cvbs, format=S16LE, sample-rate=20000000/1");
    push(harness, fields_of(&faster, 4, GST_SECOND));
    fail_unless_equals_int(output_int(harness, "lines"), 625);
    g_autoptr(GstStructure) stats = NULL;
    guint64 fields = 0;
    g_object_get(harness->element, "stats", &stats, NULL);
    fail_unless(gst_structure_get_uint64(stats, "fields", &fields));
    fail_unless_equals_int(fields, gst_harness_buffers_received(harness));
    gst_harness_teardown(harness);
}
GST_END_TEST

static double figure(GstHarness *harness, const char *property, const char *key)
{
    g_autoptr(GstStructure) stats = NULL;
    double value = 0;
    g_object_get(harness->element, property, &stats, NULL);
    fail_unless(gst_structure_get_double(stats, key, &value));
    return value;
}

GST_START_TEST(stats_are_of_the_whole_run)
{
    const GeneratorParams film = {SDTV_STANDARD_PAL, RATE_HZ, .no_burst = true};
    GstHarness *harness = open_harness(NULL);
    push(harness, fields_of(&pal, 2, 0));
    push(harness, fields_of(&film, 2, GST_CLOCK_TIME_NONE));
    gst_harness_push_event(harness, gst_event_new_eos());
    fail_unless_equals_float(figure(harness, "stats", "colour-share"), 0.5);
    fail_unless_equals_float(figure(harness, "field-stats", "colour-share"), 0);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(dropouts_reach_the_fields)
{
    GstHarness *harness = open_harness(NULL);
    push(harness, fields_of(&pal, 2, 0));
    g_autoptr(GstBuffer) marked = fields_of(&pal, 2, GST_CLOCK_TIME_NONE);
    gst_sdtv_buffer_add_dropout(marked, 50 * 864 + 300, 40);
    push(harness, gst_buffer_copy(marked));
    gst_harness_push_event(harness, gst_event_new_eos());
    for (int i = 0; i < 4; i++) {
        g_autoptr(GstBuffer) field = gst_harness_try_pull(harness);
        const SdtvFieldInfo *info = gst_sdtv_buffer_get_field_info(field);
        fail_unless_equals_int(info->n_dropouts, i == 2);
        fail_unless(i != 2 || info->dropouts[0].row == 50);
    }
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(flush_and_overrun_start_afresh)
{
    GstHarness *harness = open_harness(NULL);
    push(harness, fields_of(&pal, 1.5, 0));
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_harness_push_event(harness, gst_event_new_flush_start());
    gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE));
    gst_harness_push_event(harness, gst_event_new_segment(&segment));
    while (gst_harness_buffers_in_queue(harness))
        gst_buffer_unref(gst_harness_pull(harness));
    push(harness, fields_of(&pal, 2, 40 * GST_MSECOND));
    GstBuffer *after_overrun = fields_of(&pal, 2, 9 * GST_SECOND);
    GST_BUFFER_FLAG_SET(after_overrun, GST_BUFFER_FLAG_DISCONT);
    push(harness, after_overrun);
    gst_harness_push_event(harness, gst_event_new_eos());
    assert_next_starts(harness, 40 * GST_MSECOND, true);
    assert_next_starts(harness, 60032000, false);
    assert_next_starts(harness, 9 * GST_SECOND, true);
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(a_new_stream_does_not_overtake_the_last_field)
{
    GstHarness *harness = open_harness(NULL);
    push(harness, fields_of(&pal, 4, 0));
    gst_harness_push_event(harness, gst_event_new_stream_start("second"));
    fail_unless_equals_int(gst_harness_buffers_in_queue(harness), 4);
    gst_harness_teardown(harness);
}
GST_END_TEST

static void assert_lock_message(GstBus *bus, bool locked, const char *reason, GstClockTime near)
{
    g_autoptr(GstMessage) message = gst_bus_pop_filtered(bus, GST_MESSAGE_ELEMENT);
    fail_unless(message && gst_message_has_name(message, "cvbs-lock"));
    const GstStructure *body = gst_message_get_structure(message);
    gboolean is_locked = FALSE;
    guint64 time = 0;
    fail_unless(gst_structure_get(body, "locked", G_TYPE_BOOLEAN, &is_locked, "timestamp",
                                  G_TYPE_UINT64, &time, NULL));
    fail_unless_equals_int(is_locked, locked);
    fail_unless_equals_string(gst_structure_get_string(body, "reason"), reason);
    fail_unless_equals_string(gst_structure_get_string(body, "standard"), "pal");
    fail_unless(ABS(GST_CLOCK_DIFF(near, time)) <= 41 * GST_MSECOND);
}

GST_START_TEST(marks_a_gap_and_tells_of_lock)
{
    g_autoptr(GstBus) bus = NULL;
    GstHarness *harness = open_harness(&bus);
    push(harness, silence(GST_SECOND, 0));
    push(harness, fields_of(&pal, 4, GST_CLOCK_TIME_NONE));
    push(harness, silence(200 * GST_MSECOND, GST_CLOCK_TIME_NONE));
    push(harness, fields_of(&pal, 6, GST_CLOCK_TIME_NONE));
    GstClockTime start = 1, length = 0;
    for (GstEvent *event; (event = gst_harness_try_pull_event(harness)); gst_event_unref(event))
        if (GST_EVENT_TYPE(event) == GST_EVENT_GAP)
            gst_event_parse_gap(event, &start, &length);
    fail_unless_equals_uint64(start, 0);
    fail_unless(ABS(GST_CLOCK_DIFF(length, GST_SECOND)) < 100);
    assert_lock_message(bus, true, "locked", GST_SECOND);
    assert_lock_message(bus, false, "no-line-sync", 1080 * GST_MSECOND);
    assert_lock_message(bus, true, "locked", 1280 * GST_MSECOND);
    fail_if(gst_bus_pop_filtered(bus, GST_MESSAGE_ELEMENT));
    close_harness(harness, bus);
}
GST_END_TEST

GST_START_TEST(no_signal_is_an_error)
{
    g_autoptr(GstBus) bus = NULL;
    GstHarness *harness = open_harness(&bus);
    push(harness, silence(100 * GST_MSECOND, 0));
    gst_harness_push_event(harness, gst_event_new_eos());
    g_autoptr(GstMessage) message = gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR);
    g_autoptr(GError) error = NULL;
    gst_message_parse_error(message, &error, NULL);
    fail_unless(strstr(error->message, "No composite video signal"));
    close_harness(harness, bus);
}
GST_END_TEST

GST_START_TEST(follows_a_drifting_clock)
{
    GstHarness *harness = open_harness(NULL);
    g_autoptr(GstBuffer) loop = fields_of(&pal, 8, 0);
    for (int i = 0; i < 6; i++) {
        GstBuffer *buffer = gst_buffer_copy(loop);
        GST_BUFFER_PTS(buffer) = i * (160 * GST_MSECOND + 16 * GST_USECOND);
        push(harness, buffer);
    }
    for (int i = 0; i < 42; i++)
        gst_buffer_unref(gst_harness_pull(harness));
    assert_next_starts(harness, 840 * GST_MSECOND + 80 * GST_USECOND, false);
    fail_unless(gst_harness_query_latency(harness) > 20 * GST_MSECOND);
    fail_unless(gst_harness_query_latency(harness) < 40 * GST_MSECOND);
    gst_harness_teardown(harness);
}
GST_END_TEST

/* A sample in the white bar of the last field, in percent, after four more at this gain. */
static int white_after(GstHarness *harness, double gain)
{
    size_t count = 0;
    g_autofree float *volts = generator_make(&pal, 4, &count);
    g_autoptr(GBytes) codes = generator_quantise(volts, count, SDTV_SAMPLE_S16LE, gain);
    push(harness, gst_buffer_new_wrapped_bytes(codes));
    int16_t white = 0;
    for (GstBuffer *field; (field = gst_harness_try_pull(harness)); gst_buffer_unref(field))
        gst_buffer_extract(field, 2 * (120 * 1135 + 260), &white, 2);
    return (white * 100 + SDTV_FIELD_WHITE / 2) / SDTV_FIELD_WHITE;
}

GST_START_TEST(controls_act_while_playing)
{
    GstHarness *harness = open_harness(NULL);
    g_object_set(harness->element, "hold-gain", TRUE, NULL);
    fail_unless_equals_int(white_after(harness, 1), 100);
    fail_unless_equals_int(white_after(harness, 0.8), 80);
    g_signal_emit_by_name(harness->element, "measure-gain");
    fail_unless_equals_int(white_after(harness, 0.8), 100);
    g_object_set(harness->element, "offset", -4000.0, NULL);
    fail_unless_equals_int(white_after(harness, 0.8), 0);
    gst_harness_teardown(harness);
}
GST_END_TEST

/* Keeps the buffers that pass, and counts those that lie straight after the one before. */
typedef struct {
    GPtrArray *kept; /* or NULL */
    const guint8 *last_end;
    int n_adjoining;
} Watch;

static GstPadProbeReturn watch_buffer(GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Watch *watch = data;
    GstMapInfo map;
    fail_unless(gst_buffer_map(info->data, &map, GST_MAP_READ));
    watch->n_adjoining += map.data == watch->last_end;
    watch->last_end = map.data + map.size;
    gst_buffer_unmap(info->data, &map);
    if (watch->kept)
        g_ptr_array_add(watch->kept, gst_buffer_ref(info->data));
    return GST_PAD_PROBE_OK;
}

static GPtrArray *lock_file(const char *path, bool through_queue, Watch *watch)
{
    g_autoptr(GstElement) pipeline = run_parse(
        through_queue ? "filesrc name=in ! cvbsparse name=parser format=s16le sample-rate=27000000 "
                        "! queue ! cvbsgenlock ! appsink name=out sync=false"
                      : "filesrc name=in ! cvbsparse name=parser format=s16le sample-rate=27000000 "
                        "! cvbsgenlock ! appsink name=out sync=false");
    run_set(pipeline, "in", "location", path, NULL);
    g_autoptr(GstElement) parser = gst_bin_get_by_name(GST_BIN(pipeline), "parser");
    g_autoptr(GstPad) pad = gst_element_get_static_pad(parser, "src");
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, watch_buffer, watch, NULL);
    return run_collect(pipeline);
}

static void assert_holds(GstBuffer *buffer, const void *data, size_t size)
{
    fail_unless_equals_int(gst_buffer_get_size(buffer), size);
    fail_unless_equals_int(gst_buffer_memcmp(buffer, 0, data, size), 0);
}

GST_START_TEST(a_file_is_read_straight_into_it)
{
    g_autofree char *path = run_scratch_path("capture.s16");
    g_autoptr(GBytes) capture = generator_capture(
        &(GeneratorParams){SDTV_STANDARD_PAL, 27e6, .snr_db = 40}, 12, SDTV_SAMPLE_S16LE);
    const char *bytes = g_bytes_get_data(capture, NULL);
    fail_unless(g_file_set_contents(path, bytes, (gssize)g_bytes_get_size(capture), NULL));
    g_autoptr(GPtrArray) kept = g_ptr_array_new_with_free_func((GDestroyNotify)gst_buffer_unref);
    Watch watches[] = {{0}, {0}, {kept}};
    g_autoptr(GPtrArray) expected = lock_file(path, true, &watches[0]);
    for (int i = 1; i < 3; i++) {
        g_autoptr(GPtrArray) got = lock_file(path, false, &watches[i]);
        fail_unless_equals_int(got->len, 12);
        for (guint k = 0; k < got->len; k++) {
            gpointer samples = NULL;
            gsize size = 0;
            gst_buffer_extract_dup(gst_sample_get_buffer(expected->pdata[k]), 0, G_MAXSIZE,
                                   &samples, &size);
            assert_holds(gst_sample_get_buffer(got->pdata[k]), samples, size);
            g_free(samples);
        }
    }
    fail_unless(watches[0].n_adjoining == 0 && watches[1].n_adjoining > 8);
    for (guint i = 0; i < kept->len; i++)
        assert_holds(kept->pdata[i], bytes + 2 * GST_BUFFER_OFFSET(kept->pdata[i]),
                     gst_buffer_get_size(kept->pdata[i]));
}
GST_END_TEST

static Suite *cvbsgenlock_suite(void)
{
    Suite *suite = suite_create("cvbsgenlock");
    TCase *cases = tcase_create("general");
    suite_add_tcase(suite, cases);
    tcase_add_test(cases, stamps_and_drains_at_eos);
    tcase_add_test(cases, row_length_by_peer_or_property);
    tcase_add_test(cases, renegotiates);
    tcase_add_test(cases, stats_are_of_the_whole_run);
    tcase_add_test(cases, dropouts_reach_the_fields);
    tcase_add_test(cases, flush_and_overrun_start_afresh);
    tcase_add_test(cases, marks_a_gap_and_tells_of_lock);
    tcase_add_test(cases, a_new_stream_does_not_overtake_the_last_field);
    tcase_add_test(cases, no_signal_is_an_error);
    tcase_add_test(cases, follows_a_drifting_clock);
    tcase_add_test(cases, controls_act_while_playing);
    tcase_add_test(cases, a_file_is_read_straight_into_it);
    return suite;
}

GST_CHECK_MAIN(cvbsgenlock)
