/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdisrc and sdisink on a stand-in for the Linsys driver. The tests set its pace. */
#include "devices/cuse.h"
#include "devices/guest.h"

#include <errno.h>
#include <gst/check/gsttestclock.h>
#include <stdatomic.h>
#include <sys/ioctl.h>

#define RECEIVER "/dev/sdirx0"
#define TRANSMITTER "/dev/sditx0"
#define FRAME_BYTES 1126125
#define BUFFER_BYTES 1235520
#define BUFFERS 8
#define BARS(count) "sditestsrc code=3 num-buffers=" #count

enum {
    QUEUE_EVENT = 1
};

static struct {
    atomic_bool carrier, unplugged;
    atomic_uint events, calls, empty_reads;
    atomic_size_t position, received; /* the receiver has bytes until `received` */
    guint8 bytes[8 * FRAME_BYTES];
} * card;

static int open_card(void)
{
    return cuse_get("mode") == 1 ? 0 : -EIO;
}

/* A transfer stops at the end of one of the driver's buffers. */
static size_t within_buffer(size_t size)
{
    return MIN(size, BUFFER_BYTES - card->position % BUFFER_BYTES);
}

static ssize_t read_card(guint8 *bytes, size_t size)
{
    if (card->unplugged)
        return -ENODEV;
    size = MIN(within_buffer(size), card->received - card->position);
    /* Reception starts anywhere in a frame. */
    memcpy(bytes, card->bytes + (card->position + 123455) % FRAME_BYTES, size);
    card->position += size;
    card->empty_reads += size == 0;
    return size ? (ssize_t)size : -EAGAIN;
}

static ssize_t write_card(const guint8 *bytes, size_t size)
{
    if (card->unplugged)
        return -ENODEV;
    if (++card->calls % 5 == 0)
        return -EAGAIN;
    size = within_buffer(size);
    if (card->position + size <= sizeof card->bytes)
        memcpy(card->bytes + card->position, bytes, size);
    card->position += size;
    return (ssize_t)size;
}

static int ask_card(unsigned number, guint32 *value)
{
    if (card->unplugged)
        return -ENODEV;
    if (number == _IOR('=', 2, unsigned) || number == _IOR('=', 66, unsigned))
        *value = atomic_exchange(&card->events, 0);
    else if (number == _IOR('=', 68, int))
        *value = card->carrier;
    else
        return -ENOTTY;
    return 0;
}

static void fit_card(bool receiver)
{
    static const CuseDriver drivers[] = {
        {"sdi", "sditx0", 121, 0, open_card, NULL, NULL, write_card, ask_card},
        {"sdi", "sdirx0", 121, 128, open_card, NULL, read_card, NULL, ask_card},
    };
    card = cuse_share(sizeof *card);
    cuse_start(&drivers[receiver]);
    cuse_set("mode", 0);
    cuse_set("bufsize", BUFFER_BYTES);
    cuse_set("buffers", BUFFERS);
}

static void await_empty_reads(void)
{
    LIVE_AWAIT(card->position == card->received);
    const unsigned before = card->empty_reads;
    LIVE_AWAIT(card->empty_reads > before + 2);
}

static void receive_buffers(int count)
{
    await_empty_reads();
    card->received += (size_t)count * BUFFER_BYTES;
    await_empty_reads();
}

/* Returns the frame that it receives, as words. */
static GBytes *fit_receiver(void)
{
    fit_card(true);
    GBytes *frame = live_collect(live_new(BARS(1) " ! appsink name=out", NULL));
    g_autoptr(GBytes) packed = live_pack_words(frame);
    for (int i = 0; i < 2; i++)
        memcpy(card->bytes + i * FRAME_BYTES, g_bytes_get_data(packed, NULL), FRAME_BYTES);
    return frame;
}

GST_START_TEST(a_receiver_gives_whole_frames)
{
    g_autoptr(GBytes) frame = fit_receiver();
    GstElement *pipeline = live_play("sdisrc name=dut ! appsink name=out sync=false", NULL);
    await_empty_reads();
    fail_if(live_has_signal(pipeline));
    live_expect_refusal("sdisrc name=dut ! fakesink", RECEIVER, "busy");
    live_expect_refusal("sdisink name=dut", RECEIVER, "not a Linsys SDI transmitter");
    live_expect_refusal("cvbssrc name=dut ! fakesink", RECEIVER, "for sdisrc");

    card->carrier = true;
    receive_buffers(4);
    fail_unless(live_has_signal(pipeline));
    card->events = QUEUE_EVENT;
    live_expect(pipeline, GST_MESSAGE_WARNING, RECEIVER, "Overrun");
    live_assert_stats(pipeline, "device=" RECEIVER ", overruns=(guint64)1");
    g_usleep(G_USEC_PER_SEC);
    receive_buffers(4);
    card->unplugged = true;

    /* Each burst is 4.4 frames, and the time between them must show in the stamps. */
    guint whole = 0, leaps = 0;
    GstClockTime last = GST_CLOCK_TIME_NONE;
    for (GstSample *sample; (sample = live_pull(pipeline)); gst_sample_unref(sample)) {
        GstBuffer *buffer = gst_sample_get_buffer(sample);
        whole += !gst_buffer_memcmp(buffer, 0, g_bytes_get_data(frame, NULL), 1716 * 2 * 500);
        leaps += GST_CLOCK_TIME_IS_VALID(last) && GST_BUFFER_PTS(buffer) > last + GST_SECOND / 2;
        last = GST_BUFFER_PTS(buffer);
    }
    live_expect(pipeline, GST_MESSAGE_ERROR, RECEIVER, "unplugged");
    ck_assert_uint_ge(whole, 6);
    ck_assert_uint_eq(leaps, 1);
    live_end(pipeline);
}
GST_END_TEST

/* The pipeline's clock moves only by an hour's pause, in which the carrier comes. */
GST_START_TEST(a_pause_is_not_in_the_time_stamps)
{
    g_bytes_unref(fit_receiver());
    GstElement *pipeline = live_new("sdisrc name=dut ! appsink name=out sync=false", RECEIVER);
    g_autoptr(GstClock) clock = gst_test_clock_new();
    gst_pipeline_use_clock(GST_PIPELINE(pipeline), clock);
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    g_object_set(sink, "async", FALSE, NULL);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    await_empty_reads();
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    gst_test_clock_advance_time(GST_TEST_CLOCK(clock), 3600 * GST_SECOND);
    card->carrier = true;
    card->received += BUFFER_BYTES;
    LIVE_AWAIT(card->position > 0);
    LIVE_AWAIT(live_has_signal(pipeline));
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    receive_buffers(4);
    g_autoptr(GstSample) sample = live_pull(pipeline);
    ck_assert_uint_lt(GST_BUFFER_PTS(gst_sample_get_buffer(sample)), GST_SECOND);
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(a_transmitter_gets_the_packed_words)
{
    fit_card(false);
    g_autoptr(GBytes) words = live_collect(live_new(BARS(6) " ! appsink name=out", NULL));
    g_autoptr(GBytes) packed = live_pack_words(words);
    GstElement *pipeline = live_play(BARS(6) " ! sdisink name=dut", NULL);
    gst_message_unref(live_wait(pipeline, GST_MESSAGE_EOS));
    live_assert_stats(pipeline, "device=" TRANSMITTER ", underruns=(guint64)0");
    live_end(pipeline);
    ck_assert_uint_eq(card->position, 6 * FRAME_BYTES);
    fail_if(memcmp(card->bytes, g_bytes_get_data(packed, NULL), card->position));
}
GST_END_TEST

GST_START_TEST(a_short_clip_is_made_long_enough_to_start)
{
    fit_card(false);
    GstElement *pipeline = live_play(BARS(1) " ! sdisink name=dut", TRANSMITTER);
    gst_message_unref(live_wait(pipeline, GST_MESSAGE_EOS));
    live_end(pipeline);
    /* Half the driver's buffers are 4.4 frames. */
    ck_assert_uint_eq(card->position, 5 * FRAME_BYTES);
    fail_if(memcmp(card->bytes, card->bytes + 4 * FRAME_BYTES, FRAME_BYTES));
}
GST_END_TEST

GST_START_TEST(a_transmitter_reports_its_faults)
{
    fit_card(false);
    GstElement *pipeline = live_play("sditestsrc ! sdisink name=dut", TRANSMITTER);
    LIVE_AWAIT(card->position > BUFFERS * BUFFER_BYTES);
    card->events = QUEUE_EVENT;
    live_expect(pipeline, GST_MESSAGE_WARNING, TRANSMITTER, "Underrun");
    live_assert_stats(pipeline, "underruns=(guint64)1");
    card->unplugged = true;
    live_expect(pipeline, GST_MESSAGE_ERROR, TRANSMITTER, "unplugged");
    live_end(pipeline);
}
GST_END_TEST

GST_START_TEST(a_transmitter_takes_no_faster_raster)
{
    fit_card(false);
    GstElement *pipeline = live_play("sditestsrc code=11 ! sdisink name=dut", TRANSMITTER);
    gst_message_unref(live_wait(pipeline, GST_MESSAGE_ERROR));
    live_end(pipeline);
    ck_assert_uint_eq(card->position, 0);
}
GST_END_TEST

GST_START_TEST(the_monitor_lists_each_direction)
{
    fit_card(__i__);
    g_autofree char *list = guest_list_devices();
    ck_assert_str_eq(list, __i__ ? "sdisrc " RECEIVER : "sdisink " TRANSMITTER);
}
GST_END_TEST

TCase *linsys_case(void)
{
    TCase *tests = tcase_create("linsys");
    tcase_add_checked_fixture(tests, NULL, cuse_stop);
    tcase_add_test(tests, a_receiver_gives_whole_frames);
    tcase_add_test(tests, a_pause_is_not_in_the_time_stamps);
    tcase_add_test(tests, a_transmitter_gets_the_packed_words);
    tcase_add_test(tests, a_short_clip_is_made_long_enough_to_start);
    tcase_add_test(tests, a_transmitter_reports_its_faults);
    tcase_add_test(tests, a_transmitter_takes_no_faster_raster);
    tcase_add_loop_test(tests, the_monitor_lists_each_direction, 0, 2);
    return tests;
}
