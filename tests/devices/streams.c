/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cvbssrc, sdisrc and sdisink on FIFOs and files. */
#include "devices/live.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#define SDI_BARS "sditestsrc code=3 num-buffers=4"
#define COLLECT " ! appsink name=out"

static char *make_fifo(void)
{
    char *path = run_scratch_path("fifo");
    unlink(path);
    ck_assert_int_eq(mkfifo(path, 0600), 0);
    return path;
}

typedef struct {
    const char *path;
    GBytes *bytes;
} Feed;

/* Pieces of odd sizes, so that reads end inside samples and groups of words. */
static gpointer feed_fifo(gpointer data)
{
    const Feed *feed = data;
    gsize size;
    const guint8 *bytes = g_bytes_get_data(feed->bytes, &size);
    g_usleep(50000);
    const int fd = open(feed->path, O_WRONLY);
    for (gsize done = 0, piece = 1; done < size; piece = piece * 7 % 200003) {
        const ssize_t written = write(fd, bytes + done, MIN(piece, size - done));
        fail_unless(written > 0);
        done += written;
        g_usleep(100);
    }
    close(fd);
    return NULL;
}

static GBytes *read_through(const char *description, GBytes *bytes, bool fifo)
{
    g_autofree char *path = fifo ? make_fifo() : run_scratch_path("file");
    if (!fifo) {
        fail_unless(g_file_set_contents(path, g_bytes_get_data(bytes, NULL),
                                        (gssize)g_bytes_get_size(bytes), NULL));
        return live_collect(live_new(description, path));
    }
    Feed feed = {path, bytes};
    GThread *writer = g_thread_new("writer", feed_fifo, &feed);
    GBytes *got = live_collect(live_new(description, path));
    g_thread_join(writer);
    return got;
}

static GBytes *composite_bars(void)
{
    return live_collect(live_new("sditestsrc code=7 num-buffers=5 ! sdidec ! cvbsenc "
                                 "! video/x-cvbs, format=S16LE, sample-rate=20000000/1" COLLECT,
                                 NULL));
}

GST_START_TEST(every_sample_arrives)
{
    g_autoptr(GBytes) sent = composite_bars();
    g_autoptr(GBytes) got =
        read_through("cvbssrc name=dut format=s16le sample-rate=20e6 "
                     "! video/x-cvbs, format=S16LE, sample-rate=20000000/1" COLLECT,
                     sent, __i__);
    fail_unless(g_bytes_equal(got, sent));
}
GST_END_TEST

GST_START_TEST(an_unstated_format_is_found)
{
    g_autoptr(GBytes) sent = composite_bars();
    g_autoptr(GBytes) got = read_through("cvbssrc name=dut ! video/x-cvbs, format=S16LE, "
                                         "sample-rate=[19990000/1, 20010000/1]" COLLECT,
                                         sent, true);
    fail_unless(g_bytes_equal(got, sent));
}
GST_END_TEST

GST_START_TEST(sdisrc_unpacks_whole_frames)
{
    g_autoptr(GBytes) words = live_collect(live_new(SDI_BARS COLLECT, NULL));
    g_autoptr(GBytes) packed = live_pack_words(words);
    g_autoptr(GBytes) got = read_through("sdisrc name=dut" COLLECT, packed, __i__);
    fail_unless(g_bytes_equal(got, words));
}
GST_END_TEST

GST_START_TEST(num_buffers_counts_what_comes_out)
{
    g_autoptr(GBytes) words = live_collect(live_new(SDI_BARS COLLECT, NULL));
    g_autoptr(GBytes) bytes = __i__ ? live_pack_words(words) : composite_bars();
    g_autofree char *path = run_scratch_path("file");
    fail_unless(g_file_set_contents(path, g_bytes_get_data(bytes, NULL),
                                    (gssize)g_bytes_get_size(bytes), NULL));
    GstElement *pipeline =
        live_new(__i__ ? "sdisrc name=dut" COLLECT : "cvbssrc name=dut" COLLECT, path);
    for (guint count = 0; count < 4; count++) {
        run_set(pipeline, "dut", "num-buffers", count, NULL);
        gst_element_set_state(pipeline, GST_STATE_PLAYING);
        ck_assert_uint_eq(live_count_rest(pipeline), count);
        gst_message_unref(live_wait(pipeline, GST_MESSAGE_EOS));
        gst_element_set_state(pipeline, GST_STATE_NULL);
    }
    live_end(pipeline);
}
GST_END_TEST

static int bytes_waiting(int fd)
{
    int count = 0;
    ioctl(fd, FIONREAD, &count);
    return count;
}

/* The reader comes late, and the pipeline is paused in the middle of a frame. */
GST_START_TEST(sdisink_packs_through_short_writes)
{
    g_autoptr(GBytes) words = live_collect(live_new(SDI_BARS COLLECT, NULL));
    g_autoptr(GBytes) packed = live_pack_words(words);
    g_autofree char *path = make_fifo();
    GstElement *pipeline = live_play(SDI_BARS " ! sdisink name=dut", path);
    g_usleep(50000);
    const int fd = open(path, O_RDONLY);
    LIVE_AWAIT(bytes_waiting(fd) > 0);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    gst_element_get_state(pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);

    const size_t size = g_bytes_get_size(packed);
    g_autofree guint8 *got = g_malloc(size + 1);
    for (size_t done = 0; done < size;) {
        const ssize_t count = read(fd, got + done, MIN(size - done, 30011));
        fail_unless(count > 0);
        done += count;
    }
    gst_message_unref(live_wait(pipeline, GST_MESSAGE_EOS));
    live_end(pipeline);
    ck_assert_int_eq(read(fd, got + size, 1), 0);
    fail_if(memcmp(got, g_bytes_get_data(packed, NULL), size));
    close(fd);
}
GST_END_TEST

GST_START_TEST(a_reader_that_leaves_is_an_error_not_a_signal)
{
    g_autofree char *path = make_fifo();
    const int fd = open(path, O_RDONLY | O_NONBLOCK);
    GstElement *pipeline = live_play("sditestsrc ! sdisink name=dut", path);
    LIVE_AWAIT(bytes_waiting(fd) > 0);
    close(fd);
    live_expect(pipeline, GST_MESSAGE_ERROR, path, "Broken pipe");
    live_end(pipeline);
}
GST_END_TEST

static const char *const users[] = {
    "cvbssrc name=dut format=u8 sample-rate=27e6 ! fakesink",
    "sdisrc name=dut ! fakesink",
    "sditestsrc ! sdisink name=dut",
};

/* With nobody at the far end, then with somebody idle. A stop that blocked would never end. */
GST_START_TEST(it_stops_while_blocked)
{
    g_autofree char *path = make_fifo();
    const int fd = __i__ % 2 ? open(path, O_RDWR) : -1;
    GstElement *pipeline = live_play(users[__i__ / 2], path);
    fail_if(gst_bus_timed_pop_filtered(GST_ELEMENT_BUS(pipeline), 100 * GST_MSECOND,
                                       GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
    live_end(pipeline);
    if (fd >= 0)
        close(fd);
}
GST_END_TEST

GST_START_TEST(a_forbidden_path_is_named)
{
    g_autofree char *path = make_fifo();
    ck_assert_int_eq(chmod(path, 0), 0);
    /* The plugins may lie where only root can read them. */
    live_end(live_play(users[__i__], "none"));
    live_drop_privilege(true);
    live_expect_refusal(users[__i__], path, "Permission denied");
    live_drop_privilege(false);
}
GST_END_TEST

GST_START_TEST(sdisink_overwrites_nothing)
{
    g_autofree char *path = run_scratch_path("tape.sdi");
    g_autofree char *after = NULL;
    fail_unless(g_file_set_contents(path, "only copy", -1, NULL));
    live_expect_refusal("sditestsrc ! sdisink name=dut", path, "overwritten");
    fail_unless(g_file_get_contents(path, &after, NULL, NULL));
    ck_assert_str_eq(after, "only copy");
    live_expect_refusal("sditestsrc ! sdisink name=dut", "/dev/full", "No space left");
}
GST_END_TEST

static Suite *streams_suite(void)
{
    Suite *suite = suite_create("streams");
    TCase *tests = tcase_create("streams");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, every_sample_arrives, 0, 2);
    tcase_add_test(tests, an_unstated_format_is_found);
    tcase_add_loop_test(tests, sdisrc_unpacks_whole_frames, 0, 2);
    tcase_add_loop_test(tests, num_buffers_counts_what_comes_out, 0, 2);
    tcase_add_test(tests, sdisink_packs_through_short_writes);
    tcase_add_test(tests, a_reader_that_leaves_is_an_error_not_a_signal);
    tcase_add_loop_test(tests, it_stops_while_blocked, 0, 2 * G_N_ELEMENTS(users));
    tcase_add_loop_test(tests, a_forbidden_path_is_named, 0, G_N_ELEMENTS(users));
    tcase_add_test(tests, sdisink_overwrites_nothing);
    return suite;
}

GST_CHECK_MAIN(streams)
