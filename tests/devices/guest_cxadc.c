/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cvbssrc on a stand-in for the cxadc driver, with that driver's ring, settings and quirks. */
#include "devices/cuse.h"
#include "devices/guest.h"

#include <errno.h>
#include <gio/gio.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/stat.h>

#define NODE "/dev/cxadc0"
#define SETTING(name) "device/parameters/" name
#define RING (64 << 20)
#define STEP (2 << 20)
#define PAGE 4096
#define CAPTURE "! appsink name=out sync=false max-buffers=4"
#define SLOW_HZ 10500000

/* Unless it is given a signal, the card starts each page with its place in the stream. */
static struct {
    atomic_bool in_use, dead, unplugged;
    atomic_int input, tenbit, tenxfsc; /* as the last open found them */
    _Atomic double bytes_per_us;
    gint64 opened_us;
    guint64 offset;
    size_t signal_size;
    guint8 signal[1 << 20];
} * card;

static int open_card(void)
{
    if (card->in_use)
        return -EBUSY;
    if (card->dead)
        return CUSE_BLOCK;
    card->in_use = true;
    card->input = cuse_get(SETTING("vmux"));
    card->tenbit = cuse_get(SETTING("tenbit"));
    card->tenxfsc = cuse_get(SETTING("tenxfsc"));
    card->opened_us = g_get_monotonic_time();
    card->offset = 0;
    return 0;
}

static void release_card(void)
{
    card->in_use = false;
}

/* Like the driver, it knows the reader's place only within the ring. */
static ssize_t read_card(guint8 *bytes, size_t size)
{
    if (card->unplugged)
        return -ENODEV;
    const guint64 captured =
        (double)(g_get_monotonic_time() - card->opened_us) * card->bytes_per_us;
    const guint64 announced = captured / STEP * STEP;
    const guint64 waiting = (announced - card->offset) % RING;
    size = card->dead ? 0 : MIN(size, waiting);
    for (size_t i = 0; i < size; i += PAGE) {
        const guint64 place = announced - waiting + i;
        if (card->signal_size)
            memcpy(bytes + i, card->signal + place % card->signal_size, PAGE);
        else
            memcpy(bytes + i, &place, sizeof place);
    }
    card->offset += size;
    return (ssize_t)size;
}

static int ignore_ioctl(unsigned number, guint32 *value)
{
    return 0;
}

static void fit_card(void)
{
    static const CuseDriver driver = {"cxadc",      "cxadc0",  240,  0,           open_card,
                                      release_card, read_card, NULL, ignore_ioctl};
    card = cuse_share(sizeof *card);
    card->bytes_per_us = SLOW_HZ * 1e-6;
    cuse_start(&driver);
    cuse_set(SETTING("vmux"), 1);
    cuse_set(SETTING("level"), 16);
    cuse_set(SETTING("tenbit"), 0);
    cuse_set(SETTING("tenxfsc"), SLOW_HZ);
    cuse_set(SETTING("crystal"), 28636363);
}

static const struct {
    int crystal, tenxfsc_before;
    const char *properties, *caps;
    int input, gain, tenbit, tenxfsc;
} setups[] = {
    {28636363, 0, "", "format=U8, sample-rate=315000000/11", 1, 0, 0, 0},
    {28636363, 1, "input=3 gain=-1", "format=U8, sample-rate=393750000/11", 3, 16, 0, 1},
    {28636363, 27, "input=0 gain=31", "sample-rate=27000000/1", 0, 31, 0, 27},
    {28636363, 99, "", "sample-rate=393750000/11", 1, 0, 0, 99},
    {28636363, 1, "sample-rate=28636000", "sample-rate=315000000/11", 1, 0, 0, 0},
    {28636363, 0, "sample-rate=40e6", "sample-rate=[39999998/1, 40000002/1]", 1, 0, 0, 2},
    {28636363, 0, "format=u16le", "format=U16LE, sample-rate=157500000/11", 1, 0, 1, 0},
    {40000000, 0, "format=u16le sample-rate=13.5e6", "sample-rate=13500000/1", 1, 0, 1, 27000000},
};

GST_START_TEST(settings_reach_the_card)
{
    cuse_set(SETTING("crystal"), setups[__i__].crystal);
    cuse_set(SETTING("tenxfsc"), setups[__i__].tenxfsc_before);
    g_autofree char *description =
        g_strdup_printf("cvbssrc name=dut %s " CAPTURE, setups[__i__].properties);
    g_autofree char *caps = g_strconcat("video/x-cvbs, ", setups[__i__].caps, NULL);
    GstElement *pipeline = live_play(description, NULL);
    g_autoptr(GstSample) sample = live_pull(pipeline);
    live_assert_caps(sample, caps);
    live_assert_stats(pipeline, "device=" NODE ", software=false");
    ck_assert_int_eq(card->input, setups[__i__].input);
    ck_assert_int_eq(cuse_get(SETTING("level")), setups[__i__].gain);
    ck_assert_int_eq(card->tenbit, setups[__i__].tenbit);
    ck_assert_int_eq(card->tenxfsc, setups[__i__].tenxfsc);
    live_end(pipeline);
    fail_if(card->in_use);
}
GST_END_TEST

GST_START_TEST(bad_settings_are_never_written)
{
    live_expect_refusal("cvbssrc name=dut input=2 sample-rate=38e6 ! fakesink", NODE,
                        "not at 38000000 Hz");
    live_expect_refusal("cvbssrc name=dut format=u16le sample-rate=27e6 ! fakesink", NODE,
                        "at 16 bits");
    live_expect_refusal("cvbssrc name=dut sample-rate=50 ! fakesink", NODE, "not at 50 Hz");
    live_expect_refusal("cvbssrc name=dut format=s8 ! fakesink", NODE, "not s8");
    live_expect_refusal("sdisrc name=dut ! fakesink", NODE, "for cvbssrc");
    cuse_set(SETTING("crystal"), 28);
    live_expect_refusal("cvbssrc name=dut ! fakesink", NODE, "crystal is set to 28 Hz");
    ck_assert_int_eq(card->opened_us, 0);
    ck_assert_int_eq(cuse_get(SETTING("vmux")), 1);
    ck_assert_int_eq(cuse_get(SETTING("level")), 16);
    ck_assert_int_eq(cuse_get(SETTING("tenbit")), 0);
    ck_assert_int_eq(cuse_get(SETTING("tenxfsc")), SLOW_HZ);
}
GST_END_TEST

GST_START_TEST(a_busy_card_keeps_its_gain)
{
    GstElement *pipeline = live_play("cvbssrc name=dut gain=5 ! fakesink", NODE);
    live_expect_refusal("cvbssrc name=dut gain=20 ! fakesink", NODE, "busy");
    ck_assert_int_eq(cuse_get(SETTING("level")), 5);
    run_set(pipeline, "dut", "gain", 9, NULL);
    LIVE_AWAIT(cuse_get(SETTING("level")) == 9);
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(only_changes_need_privilege)
{
    live_drop_privilege(true);
    live_expect_refusal("cvbssrc name=dut ! fakesink", NODE, "Permission denied");
    live_drop_privilege(false);
    ck_assert_int_eq(chmod(NODE, 0666), 0);
    live_drop_privilege(true);
    live_expect_refusal("cvbssrc name=dut ! fakesink", NODE, "parameters/level");
    GstElement *pipeline = live_play("cvbssrc name=dut gain=16 input=1 " CAPTURE, NODE);
    gst_sample_unref(live_pull(pipeline));
    live_end(pipeline);
    live_drop_privilege(false);
}
GST_END_TEST

typedef struct {
    guint64 first_place, next_place;
    GstClockTime first_time;
} Trail;

/* Checks a buffer's stamp against the place that the card wrote in it. Returns the bytes missed. */
static guint64 follow(GstElement *pipeline, Trail *trail)
{
    g_autoptr(GstSample) sample = live_pull(pipeline);
    GstBuffer *buffer = gst_sample_get_buffer(sample);
    guint64 place;
    gst_buffer_extract(buffer, 0, &place, sizeof place);
    if (!trail->next_place)
        *trail = (Trail){place, place, GST_BUFFER_PTS(buffer)};
    else
        ck_assert_int_eq(GST_BUFFER_IS_DISCONT(buffer), place != trail->next_place);
    ck_assert_uint_eq(GST_BUFFER_PTS(buffer) - trail->first_time,
                      gst_util_uint64_scale(place - trail->first_place, GST_SECOND, SLOW_HZ));
    const guint64 missed = place - trail->next_place;
    trail->next_place = place + gst_buffer_get_size(buffer);
    return missed;
}

GST_START_TEST(an_overrun_is_reported_and_time_holds)
{
    Trail trail = {0};
    GstElement *pipeline = live_play("cvbssrc name=dut " CAPTURE, NODE);
    for (int i = 0; i < 20; i++)
        ck_assert_uint_eq(follow(pipeline, &trail), 0);
    live_assert_stats(pipeline, "overruns=(guint64)0, lost-samples=(guint64)0");
    g_usleep((RING + 4 * STEP) / card->bytes_per_us);
    guint64 missed = 0;
    for (int i = 0; i < 30; i++)
        missed += follow(pipeline, &trail);
    ck_assert_uint_eq(missed, RING);
    live_expect(pipeline, GST_MESSAGE_WARNING, NODE, "6.39 s");
    live_assert_stats(pipeline, "overruns=(guint64)1, lost-samples=(guint64)67108864");
    live_end(pipeline);
}
GST_END_TEST

static double clock_rate(GstClock *clock)
{
    GstClockTime numerator, denominator;
    gst_clock_get_calibration(clock, NULL, NULL, &numerator, &denominator);
    return (double)numerator / (double)denominator;
}

GST_START_TEST(the_pipeline_runs_on_the_cards_clock)
{
    card->bytes_per_us = 1.05 * SLOW_HZ * 1e-6;
    GstElement *pipeline = live_play("cvbssrc name=dut ! fakesink", NODE);
    g_autoptr(GstClock) clock = gst_pipeline_get_clock(GST_PIPELINE(pipeline));
    LIVE_AWAIT(fabs(clock_rate(clock) - 1.05) < 0.01);
    live_assert_stats(pipeline, "overruns=(guint64)0");

    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "dut");
    g_autoptr(GstQuery) query = gst_query_new_latency();
    gboolean live;
    GstClockTime least;
    fail_unless(gst_pad_query(source->srcpads->data, query));
    gst_query_parse_latency(query, &live, &least, NULL);
    fail_unless(live && least >= gst_util_uint64_scale(STEP, GST_SECOND, SLOW_HZ));
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(a_pause_is_no_overrun)
{
    GstElement *pipeline = live_play("cvbssrc name=dut " CAPTURE, NODE);
    g_autoptr(GstSample) first = live_pull(pipeline);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    g_usleep(3 * STEP / card->bytes_per_us);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    GstClockTime end = GST_BUFFER_PTS(gst_sample_get_buffer(first));
    for (int i = 0, resumed = false; !resumed; i++) {
        g_autoptr(GstSample) sample = live_pull(pipeline);
        GstBuffer *buffer = gst_sample_get_buffer(sample);
        fail_unless(i < 12 && GST_BUFFER_PTS(buffer) >= end);
        end = GST_BUFFER_PTS(buffer) + GST_BUFFER_DURATION(buffer);
        resumed = GST_BUFFER_IS_DISCONT(buffer);
    }
    live_assert_stats(pipeline, "overruns=(guint64)0");
    live_end(pipeline);
}
GST_END_TEST

/* The stop must not be the three seconds of silence running out, which would post an error. */
GST_START_TEST(it_stops_while_the_card_is_silent)
{
    GstElement *pipeline = live_play("cvbssrc name=dut ! fakesink", NODE);
    card->dead = true;
    g_usleep(100000);
    gst_element_set_state(pipeline, GST_STATE_READY);
    fail_if(gst_bus_pop_filtered(GST_ELEMENT_BUS(pipeline), GST_MESSAGE_ERROR));
    fail_if(card->in_use);
    live_end(pipeline);
    live_expect_refusal("cvbssrc name=dut ! fakesink", NODE, "no samples");
}
GST_END_TEST

/* Nobody empties the sink meanwhile, which may delay the error but must not hide it. */
GST_START_TEST(a_failed_card_is_named)
{
    GstElement *pipeline = live_play("cvbssrc name=dut ! appsink name=out sync=false", NODE);
    gst_sample_unref(live_pull(pipeline));
    *(__i__ ? &card->dead : &card->unplugged) = true;
    live_expect(pipeline, GST_MESSAGE_ERROR, NODE, __i__ ? "no samples" : "unplugged");
    live_count_rest(pipeline);
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(the_signal_decodes)
{
    /* Two frames hold NTSC's colour sequence, and at 4fsc they are 955,500 samples. */
    g_autoptr(GBytes) bars = live_collect(live_new(
        "cvbssrc device=none format=u8 sample-rate=14318181.818 num-buffers=2 ! appsink name=out",
        NULL));
    const size_t size = g_bytes_get_size(bars);
    ck_assert_uint_eq(size, 2 * 525 * 910);
    memcpy(card->signal, g_bytes_get_data(bars, NULL), size);
    memcpy(card->signal + size, card->signal, PAGE);
    card->signal_size = size;
    card->bytes_per_us = 14.318181818;
    GstElement *pipeline = live_play("cvbssrc name=dut sample-rate=14318182 ! cvbsgenlock ! cvbsdec"
                                     " ! video/x-raw, format=UYVY " CAPTURE,
                                     NODE);
    gst_sample_unref(live_pull(pipeline));
    g_autoptr(GstSample) sample = live_pull(pipeline);
    live_assert_bars(sample);
    live_end(pipeline);
}
GST_END_TEST

static GSubprocess *start_recording(const char *option)
{
    GSubprocess *recorder =
        g_subprocess_new(G_SUBPROCESS_FLAGS_STDERR_PIPE, NULL, guest_command, "record", "-f",
                         "--no-preview", "--length=2", NODE, "/run/tmp/tape.flac", option, NULL);
    fail_unless(recorder != NULL);
    return recorder;
}

static char *finish_recording(GSubprocess *recorder, int status)
{
    char *said = NULL;
    fail_unless(g_subprocess_communicate_utf8(recorder, NULL, NULL, NULL, &said, NULL));
    fail_unless(g_subprocess_get_exit_status(recorder) == status, "it said: %s", said);
    g_object_unref(recorder);
    return said;
}

/* From the STREAMINFO block, which follows the magic and its own header. */
static double flac_samples(const char *path)
{
    g_autofree char *bytes = NULL;
    gsize size = 0;
    fail_unless(g_file_get_contents(path, &bytes, &size, NULL) && size > 42);
    return GST_READ_UINT32_BE(bytes + 22);
}

GST_START_TEST(a_recording_tells_of_an_overrun)
{
    GSubprocess *recorder = start_recording(NULL);
    LIVE_AWAIT(card->in_use && card->offset >= 2 * STEP);
    g_subprocess_send_signal(recorder, SIGSTOP);
    g_usleep((RING + 4 * STEP) / card->bytes_per_us);
    g_subprocess_send_signal(recorder, SIGCONT);
    g_autofree char *said = finish_recording(recorder, 1);
    fail_unless(g_regex_match_simple("overrun at 0:00:0[01]\\.\\d+: 6\\.39 s", said, 0, 0), "%s",
                said);
    fail_unless(flac_samples("/run/tmp/tape.flac") >= 2 * SLOW_HZ);
}
GST_END_TEST

/* The kernel's dummy sound card runs in real time, and gives silence. */
GST_START_TEST(a_recording_has_sound_for_all_of_its_length)
{
    g_free(finish_recording(start_recording("--sound-device=hw:0"), 0));
    const double video_s = flac_samples("/run/tmp/tape.flac") / SLOW_HZ;
    const double sound_s = flac_samples("/run/tmp/tape.sound.flac") / 48000;
    fail_unless(video_s >= 2 && sound_s > video_s - 0.1, "%.2f s of sound, %.2f of video", sound_s,
                video_s);
}
GST_END_TEST

GST_START_TEST(the_monitor_lists_the_card)
{
    g_autofree char *list = guest_list_devices();
    ck_assert_str_eq(list, "cvbssrc " NODE);
    ck_assert_int_eq(card->opened_us, 0);
}
GST_END_TEST

TCase *cxadc_case(void)
{
    TCase *tests = tcase_create("cxadc");
    tcase_add_checked_fixture(tests, fit_card, cuse_stop);
    tcase_add_loop_test(tests, settings_reach_the_card, 0, G_N_ELEMENTS(setups));
    tcase_add_test(tests, bad_settings_are_never_written);
    tcase_add_test(tests, a_busy_card_keeps_its_gain);
    tcase_add_test(tests, only_changes_need_privilege);
    tcase_add_test(tests, an_overrun_is_reported_and_time_holds);
    tcase_add_test(tests, the_pipeline_runs_on_the_cards_clock);
    tcase_add_test(tests, a_pause_is_no_overrun);
    tcase_add_test(tests, it_stops_while_the_card_is_silent);
    tcase_add_loop_test(tests, a_failed_card_is_named, 0, 2);
    tcase_add_test(tests, the_signal_decodes);
    if (guest_command) {
        tcase_add_test(tests, a_recording_tells_of_an_overrun);
        tcase_add_test(tests, a_recording_has_sound_for_all_of_its_length);
    }
    tcase_add_test(tests, the_monitor_lists_the_card);
    return tests;
}
