/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/generator.h"

#include <gst/check/check.h>

#define N_FRAMES 5
#define FRAME_SAMPLES 540000
#define PERIOD (40 * GST_MSECOND)
/* In the grey at the foot of a first field. */
#define PROBE (250 * 864 + 400)

typedef struct {
    GstHarness *samples, *pictures;
    GBytes *capture;
} Rig;

static Rig rig_start(bool is_live, GstClockTime timeout)
{
    Rig rig = {gst_harness_new_with_padnames("cvbsoverlay", "sink", "src")};
    g_object_set(rig.samples->element, "timeout", timeout, NULL);
    rig.pictures = gst_harness_new_with_element(rig.samples->element, "overlay", NULL);
    gst_harness_set_live(rig.samples, is_live);
    gst_harness_set_src_caps_str(rig.samples, "video/x-cvbs, format=U8, sample-rate=13500000/1");
    gst_harness_set_src_caps_str(rig.pictures,
                                 "video/x-raw, format=ARGB, width=720, height=576, framerate=25/1");
    rig.capture = generator_capture(&(GeneratorParams){SDTV_STANDARD_PAL, 13.5e6},
                                    2 * N_FRAMES + 0.1, SDTV_SAMPLE_U8);
    return rig;
}

static GstFlowReturn push_picture(Rig *rig, int frame, int grey)
{
    uint8_t *pixels = g_malloc(720 * 576 * 4);
    for (int i = 0; i < 720 * 576 * 4; i++)
        pixels[i] = i % 4 ? grey : 255;
    GstBuffer *buffer = gst_buffer_new_wrapped(pixels, 720 * 576 * 4);
    GST_BUFFER_PTS(buffer) = frame * PERIOD;
    GST_BUFFER_DURATION(buffer) = PERIOD;
    return gst_harness_push(rig->pictures, buffer);
}

static void push_samples(Rig *rig, int n_frames)
{
    g_autoptr(GstBuffer) whole = gst_buffer_new_wrapped_bytes(rig->capture);
    for (int n = 0; n < n_frames; n++) {
        GstBuffer *buffer =
            gst_buffer_copy_region(whole, GST_BUFFER_COPY_MEMORY, n * FRAME_SAMPLES, FRAME_SAMPLES);
        GST_BUFFER_PTS(buffer) = n * PERIOD;
        ck_assert_int_eq(gst_harness_push(rig->samples, buffer), GST_FLOW_OK);
    }
}

/* Returns the stalls. A grey of -1 is any. */
static guint64 check_greys(Rig *rig, const int greys[N_FRAMES])
{
    gst_harness_push_event(rig->samples, gst_event_new_eos());
    ck_assert_uint_eq(gst_harness_buffers_in_queue(rig->samples), N_FRAMES);
    for (int n = 0; n < N_FRAMES; n++) {
        g_autoptr(GstBuffer) buffer = gst_harness_pull(rig->samples);
        ck_assert_uint_eq(GST_BUFFER_PTS(buffer), n * PERIOD);
        ck_assert_uint_eq(gst_buffer_get_size(buffer), FRAME_SAMPLES);
        uint8_t code;
        gst_buffer_extract(buffer, PROBE, &code, 1);
        if (greys[n] >= 0)
            ck_assert_int_le(abs(code - (80 + 112 * greys[n] / 255)), 2);
    }
    g_autoptr(GstStructure) stats = NULL;
    guint64 stalls;
    g_object_get(rig->samples->element, "stats", &stats, NULL);
    ck_assert(gst_structure_get_uint64(stats, "stalls", &stalls));
    return stalls;
}

static void rig_stop(Rig *rig)
{
    gst_harness_teardown(rig->pictures);
    gst_harness_teardown(rig->samples);
    g_bytes_unref(rig->capture);
}

static gpointer push_pictures_until_refused(gpointer rig)
{
    GstFlowReturn flow = GST_FLOW_OK;
    for (int n = 0; flow == GST_FLOW_OK; n++)
        flow = push_picture(rig, n, 50 * n % 255);
    return GINT_TO_POINTER(flow);
}

GST_START_TEST(each_frame_waits_for_its_own_picture)
{
    Rig rig = rig_start(false, 100 * GST_SECOND);
    GThread *thread = g_thread_new(NULL, push_pictures_until_refused, &rig);
    push_samples(&rig, N_FRAMES);
    ck_assert_uint_eq(check_greys(&rig, (const int[]){0, 50, 100, 150, 200}), 0);
    ck_assert_int_eq(GPOINTER_TO_INT(g_thread_join(thread)), GST_FLOW_EOS);
    rig_stop(&rig);
}
GST_END_TEST

GST_START_TEST(a_stalled_overlay_is_waited_for_once)
{
    Rig rig = rig_start(false, GST_MSECOND);
    push_picture(&rig, 0, 255);
    push_samples(&rig, N_FRAMES);
    ck_assert_uint_eq(check_greys(&rig, (const int[]){255, 255, 255, 255, 255}), 1);
    rig_stop(&rig);
}
GST_END_TEST

GST_START_TEST(a_live_signal_never_waits)
{
    Rig rig = rig_start(true, 1000 * GST_SECOND);
    push_picture(&rig, 0, 255);
    push_samples(&rig, N_FRAMES);
    const guint held = N_FRAMES - gst_harness_buffers_in_queue(rig.samples);
    ck_assert_uint_le(held * PERIOD, gst_harness_query_latency(rig.samples));
    ck_assert_uint_eq(check_greys(&rig, (const int[]){-1, 255, 255, 255, 255}), 0);
    rig_stop(&rig);
}
GST_END_TEST

GST_START_TEST(a_flush_forgets_the_samples_and_keeps_a_still)
{
    Rig rig = rig_start(false, 1000 * GST_SECOND);
    push_picture(&rig, 0, 0);
    gst_harness_push_event(rig.pictures, gst_event_new_eos());
    push_samples(&rig, 1);
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_harness_push_event(rig.samples, gst_event_new_flush_start());
    gst_harness_push_event(rig.samples, gst_event_new_flush_stop(TRUE));
    gst_harness_push_event(rig.samples, gst_event_new_segment(&segment));
    push_samples(&rig, N_FRAMES);
    ck_assert_uint_eq(check_greys(&rig, (const int[]){0, 0, 0, 0, 0}), 0);
    rig_stop(&rig);
}
GST_END_TEST

static Suite *cvbsoverlay_suite(void)
{
    Suite *suite = suite_create("cvbsoverlay");
    TCase *cases = tcase_create("general");
    suite_add_tcase(suite, cases);
    tcase_add_test(cases, each_frame_waits_for_its_own_picture);
    tcase_add_test(cases, a_stalled_overlay_is_waited_for_once);
    tcase_add_test(cases, a_live_signal_never_waits);
    tcase_add_test(cases, a_flush_forgets_the_samples_and_keeps_a_still);
    return suite;
}

GST_CHECK_MAIN(cvbsoverlay)
