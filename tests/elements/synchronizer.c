/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame store with a live source, on a clock that only the test moves. */
#include "support/gst_run.h"
#include "support/gst_scan.h"

#define MS GST_MSECOND
#define FRAME (40 * MS)
#define FIELD (20 * MS)
#define SOURCE_LATENCY (10 * MS)
#define LATENCY (SOURCE_LATENCY + FRAME)
#define SMALL_INPUT "video/x-raw, format=UYVY, width=32, height=24, framerate=50/1"

typedef struct {
    GstClockTime time, left_at;
    int lumas[2], left_luma;
    guint flags;
} Output;

typedef struct {
    GstHarness *harness;
    GstTestClock *clock;
    Output outputs[500];
    int n_outputs;
} Rig;

static GstPadProbeReturn record(GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Rig *rig = data;
    GstBuffer *frame = info->data;
    fail_unless(rig->n_outputs < G_N_ELEMENTS(rig->outputs));
    rig->outputs[rig->n_outputs] =
        (Output){GST_BUFFER_PTS(frame),
                 gst_clock_get_time(GST_CLOCK(rig->clock)),
                 {scan_luma(frame, 400, 100), scan_luma(frame, 400, 101)},
                 scan_luma(frame, 50, 100),
                 GST_BUFFER_FLAGS(frame)};
    g_atomic_int_inc(&rig->n_outputs);
    return GST_PAD_PROBE_DROP;
}

static Rig *rig_new(const char *element, const char *input, const char *properties)
{
    Rig *rig = g_new0(Rig, 1);
    rig->harness = scan_harness(element, input, "video/x-raw, height=576");
    rig->clock = gst_harness_get_testclock(rig->harness);
    gst_harness_set_live(rig->harness, TRUE);
    gst_harness_set_upstream_latency(rig->harness, SOURCE_LATENCY);
    gst_pad_add_probe(rig->harness->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, record, rig, NULL);
    gst_test_clock_wait_for_next_pending_id(rig->clock, NULL);
    scan_set(rig->harness, properties);
    return rig;
}

static void rig_free(Rig *rig)
{
    gst_harness_teardown(rig->harness);
    gst_object_unref(rig->clock);
    g_free(rig);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rig, rig_free)

/* Waits until the store is asleep, and tells when it is to wake. */
static GstClockTime next_wake(Rig *rig)
{
    GstClockID id;
    gst_test_clock_wait_for_next_pending_id(rig->clock, &id);
    const GstClockTime time = gst_clock_id_get_time(id);
    gst_clock_id_unref(id);
    return time;
}

static void run_until(Rig *rig, GstClockTime time)
{
    while (next_wake(rig) <= time)
        gst_test_clock_crank(rig->clock);
    gst_test_clock_set_time(rig->clock, time);
}

/* The first frame ends the store's wait for a source. */
static void start(Rig *rig, int even_luma, int odd_luma)
{
    run_until(rig, SOURCE_LATENCY);
    const GstClockTime giving_up = next_wake(rig);
    scan_push(rig->harness, even_luma, odd_luma, 0);
    while (next_wake(rig) == giving_up)
        g_usleep(100);
}

static void send(Rig *rig, int luma, GstClockTime stamp, GstClockTime arrival)
{
    run_until(rig, arrival);
    scan_push(rig->harness, luma, luma, stamp);
}

static void assert_on_time(const Rig *rig, int n_outputs)
{
    fail_unless_equals_int(rig->n_outputs, n_outputs);
    for (int n = 0; n < n_outputs; n++) {
        fail_unless_equals_uint64(rig->outputs[n].time, rig->outputs[0].time + n * FRAME);
        fail_unless_equals_uint64(rig->outputs[n].left_at, rig->outputs[n].time + LATENCY);
    }
}

/* Waits for the frames so far, which the store's own thread puts out. */
static void await_outputs(Rig *rig, int count)
{
    while (g_atomic_int_get(&rig->n_outputs) < count)
        g_usleep(100);
    next_wake(rig);
}

/* The source is 1 % fast and uneven, sends frames or fields, and then stalls. */
GST_START_TEST(low_latency_keeps_step_with_the_source)
{
    const int per_frame = 1 + __i__;
    g_autoptr(Rig) rig = rig_new(
        "scanconvert",
        __i__ ? SMALL_INPUT : "video/x-raw, format=UYVY, width=32, height=24, framerate=25/1",
        "low-latency=true");
    GstClockTime stamp = 0;
    for (int n = 0; n < 100 * per_frame; n++) {
        stamp = n * (FRAME - FRAME / 100) / per_frame + n % 3 * MS;
        gst_test_clock_set_time(rig->clock, stamp + SOURCE_LATENCY);
        scan_push(rig->harness, 20 + n, 20 + n, stamp);
        if ((n + 1) % per_frame)
            continue;
        await_outputs(rig, (n + 1) / per_frame);
        const Output *output = &rig->outputs[n / per_frame];
        fail_unless_equals_uint64(output->left_at, stamp + SOURCE_LATENCY);
        fail_unless_equals_int(output->lumas[0], 20 + n - __i__);
        fail_unless_equals_int(output->lumas[1], 20 + n);
    }
    fail_unless_equals_uint64(gst_harness_query_latency(rig->harness),
                              SOURCE_LATENCY + 3 * MS + __i__ * FIELD);
    run_until(rig, stamp + 11 * FRAME);
    fail_unless_equals_int(rig->n_outputs, 110);
}
GST_END_TEST

/* The source is silent, or sends a GAP, or delivers all that it owes at once. */
GST_START_TEST(runs_on_time_through_a_stall)
{
    g_autoptr(Rig) rig = rig_new("scanconvert", SMALL_INPUT, "");
    start(rig, 20, 20);
    for (int n = 1; n < 150; n++) {
        const bool stalled = n >= 50 && n < 100;
        if (n == 50 && __i__ == 1)
            gst_harness_push_event(rig->harness, gst_event_new_gap(GST_SECOND, GST_SECOND));
        if (!stalled || __i__ == 2)
            send(rig, 20 + n, n * FIELD, (stalled ? 100 : n) * FIELD + SOURCE_LATENCY);
    }
    run_until(rig, 74 * FRAME + LATENCY);
    assert_on_time(rig, 75);
    for (int field = 0; field < 150; field++) {
        const bool held = field >= 50 && field < 100;
        fail_unless_equals_int(rig->outputs[field / 2].lumas[field % 2], held ? 69 : 20 + field);
        fail_unless_equals_int(!!(rig->outputs[field / 2].flags & GST_BUFFER_FLAG_GAP), held);
    }
}
GST_END_TEST

GST_START_TEST(times_out_to_black_or_bars_and_recovers)
{
    g_autoptr(Rig) rig = rig_new("framestore", SCAN_PAL_INPUT,
                                 __i__ ? "timeout=600000000 fallback=bars" : "timeout=600000000");
    start(rig, 50, 90);
    send(rig, 70, 20 * FRAME, 20 * FRAME + SOURCE_LATENCY);
    run_until(rig, 20 * FRAME + LATENCY);
    assert_on_time(rig, 21);
    fail_unless(rig->outputs[1].lumas[0] == 50 && rig->outputs[1].lumas[1] == 90);
    fail_unless(rig->outputs[15].lumas[0] == 90 && rig->outputs[15].lumas[1] == 90);
    for (int n = 16; n < 20; n++) {
        fail_unless_equals_int(rig->outputs[n].left_luma, __i__ ? 235 : 16);
        fail_unless_equals_int(rig->outputs[n].lumas[0], __i__ ? 84 : 16);
    }
    fail_unless_equals_int(rig->outputs[20].lumas[0], 70);
    scan_assert_stats(rig->harness, 2, 21, 0, 19);
}
GST_END_TEST

GST_START_TEST(starts_without_a_source)
{
    g_autoptr(Rig) rig = rig_new("scanconvert", NULL, "fallback=bars");
    run_until(rig, GST_SECOND + 4 * FRAME + LATENCY);
    assert_on_time(rig, 5);
    fail_unless_equals_int(rig->outputs[4].left_luma, 235);
    gst_harness_set_src_caps_str(rig->harness, SMALL_INPUT);
    send(rig, 70, GST_SECOND + 6 * FRAME, GST_SECOND + 6 * FRAME + SOURCE_LATENCY);
    run_until(rig, GST_SECOND + 7 * FRAME + LATENCY);
    assert_on_time(rig, 8);
    fail_unless_equals_int(rig->outputs[7].left_luma, 70);
}
GST_END_TEST

/* The source runs 0.5 % slow or fast, and stamps by the pipeline's clock or by its own count. */
GST_START_TEST(follows_a_drifting_source)
{
    const GstClockTime period = __i__ % 2 ? 19900 * GST_USECOND : 20100 * GST_USECOND;
    g_autoptr(Rig) rig = rig_new("scanconvert", SMALL_INPUT, "");
    start(rig, 20, 20);
    for (int n = 1; n * period < 20 * GST_SECOND - FIELD; n++)
        send(rig, 20 + n % 200, n * (__i__ < 2 ? period : FIELD), n * period + SOURCE_LATENCY);
    run_until(rig, 498 * FRAME + LATENCY + 30 * MS);
    assert_on_time(rig, 499);
    int uneven = 0;
    for (int field = 1; field < 996; field++) {
        const int shown = rig->outputs[field / 2].lumas[field % 2];
        const int before = rig->outputs[(field - 1) / 2].lumas[(field - 1) % 2];
        const int lag = (int)(field * FIELD / period + 20 - shown + 300) % 200 - 100;
        fail_unless(lag >= -2 && lag <= 3, "field %d lags by %d", field, lag);
        uneven += (shown - before + 200) % 200 != 1;
    }
    fail_unless(uneven <= 6, "%d uneven steps, where the drift needs 5", uneven);
}
GST_END_TEST

GST_START_TEST(takes_stamps_from_another_epoch)
{
    g_autoptr(Rig) rig = rig_new("scanconvert", SMALL_INPUT, "");
    start(rig, 20, 20);
    for (int n = 1; n < 100; n++)
        send(rig, 20 + n, 5000 * GST_SECOND + n * FIELD, n * FIELD + SOURCE_LATENCY);
    assert_on_time(rig, 49);
    fail_if(scan_passes_qos(rig->harness));
    for (int n = 0; n < 49; n++)
        fail_unless(ABS(rig->outputs[n].lumas[0] - 20 - 2 * n) <= 1);
}
GST_END_TEST

GST_START_TEST(does_not_burst_after_being_held_up)
{
    g_autoptr(Rig) rig = rig_new("scanconvert", SMALL_INPUT, "");
    start(rig, 20, 20);
    run_until(rig, LATENCY);
    gst_test_clock_set_time(rig->clock, 3 * GST_SECOND);
    run_until(rig, 3 * GST_SECOND);
    fail_unless_equals_int(rig->n_outputs, 2);
    fail_unless_equals_uint64(rig->outputs[1].time, 73 * FRAME);
    fail_unless(rig->outputs[1].flags & GST_BUFFER_FLAG_DISCONT);
}
GST_END_TEST

GST_START_TEST(frame_start_sets_the_phase)
{
    g_autoptr(Rig) rig = rig_new("scanconvert", SMALL_INPUT, "frame-start=4007000000");
    start(rig, 20, 20);
    run_until(rig, 200 * MS);
    assert_on_time(rig, 4);
    fail_unless_equals_uint64(rig->outputs[0].time, 7 * MS);
    scan_set(rig->harness, "frame-start=30000000");
    run_until(rig, 290 * MS);
    fail_unless_equals_int(rig->n_outputs, 6);
    fail_unless_equals_uint64(rig->outputs[4].time, 190 * MS);
    fail_unless_equals_uint64(rig->outputs[5].left_at, 230 * MS + LATENCY);
}
GST_END_TEST

GST_START_TEST(reports_its_latency)
{
    g_autoptr(Rig) rig = rig_new("framestore", SCAN_PAL_INPUT, "");
    fail_unless_equals_uint64(gst_harness_query_latency(rig->harness), LATENCY);
    scan_set(rig->harness, "blend=true latency=5000000");
    g_autoptr(GstMessage) message =
        gst_bus_pop_filtered(GST_ELEMENT_BUS(rig->harness->element), GST_MESSAGE_LATENCY);
    fail_unless(message);
    fail_unless_equals_uint64(gst_harness_query_latency(rig->harness), LATENCY + 55 * MS);
    start(rig, 20, 20);
    fail_unless_equals_uint64(next_wake(rig), LATENCY + 55 * MS);
}
GST_END_TEST

GST_START_TEST(force_live_paces_a_file_and_ends)
{
    g_autoptr(Rig) rig = rig_new("framestore", SCAN_PAL_INPUT, "force-live=true");
    gst_harness_set_live(rig->harness, FALSE);
    start(rig, 20, 20);
    for (int n = 1; n < 6; n++)
        scan_push(rig->harness, 20 + n, 20 + n, n * FRAME);
    gst_harness_push_event(rig->harness, gst_event_new_eos());
    run_until(rig, 4 * FRAME);
    fail_unless_equals_int(rig->n_outputs, 4);
    gst_test_clock_crank(rig->clock);
    for (GstEventType type = GST_EVENT_UNKNOWN; type != GST_EVENT_EOS;) {
        g_autoptr(GstEvent) event = gst_harness_pull_event(rig->harness);
        type = GST_EVENT_TYPE(event);
    }
    fail_unless_equals_int(rig->n_outputs, 6);
    fail_unless_equals_int(rig->outputs[5].lumas[0], 25);
}
GST_END_TEST

GST_START_TEST(ends_when_downstream_has_had_enough)
{
    g_autoptr(GstElement) pipeline =
        run_parse("videotestsrc is-live=true ! scanconvert ! fakesink num-buffers=2");
    g_autofree char *error = run_to_end(pipeline);
    fail_if(error, "%s", error);
}
GST_END_TEST

static Suite *synchronizer_suite(void)
{
    Suite *suite = suite_create("synchronizer");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, runs_on_time_through_a_stall, 0, 3);
    tcase_add_loop_test(tests, times_out_to_black_or_bars_and_recovers, 0, 2);
    tcase_add_test(tests, starts_without_a_source);
    tcase_add_loop_test(tests, follows_a_drifting_source, 0, 4);
    tcase_add_test(tests, takes_stamps_from_another_epoch);
    tcase_add_test(tests, does_not_burst_after_being_held_up);
    tcase_add_test(tests, frame_start_sets_the_phase);
    tcase_add_test(tests, reports_its_latency);
    tcase_add_test(tests, force_live_paces_a_file_and_ends);
    tcase_add_test(tests, ends_when_downstream_has_had_enough);
    tcase_add_loop_test(tests, low_latency_keeps_step_with_the_source, 0, 2);
    return suite;
}

GST_CHECK_MAIN(synchronizer)
