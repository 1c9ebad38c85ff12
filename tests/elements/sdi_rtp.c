/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* rtpsdipay and rtpsdidepay. */
#include "support/gst_run.h"
#include "support/gst_sdi.h"

#include <gio/gio.h>
#include <gst/app/app.h>
#include <gst/rtp/rtp.h>

#define RTP_CAPS "application/x-rtp, media=video, clock-rate=27000000, encoding-name=SMPTE2022-6"
#define N_FRAMES 3

static const struct {
    const char *caps, *header, *start;
    int n_packets, last_bytes;
} known[] = {
    {SDI_FRAMES("525"), "\x08\0\0\0\x01\x01\x71\0", "\xff\xc0\x00\x02\xd8\x80\x04", 819, 557},
    {SDI_FRAMES("625"), "\x08\0\0\0\x01\x11\x81\0", "\xff\xc0\x00\x02\xd8\x80\x04", 982, 144},
};

static GPtrArray *payload(const GArray *words, SdtvSdiFormat format, bool video_timestamp)
{
    GstHarness *h = gst_harness_new("rtpsdipay");
    gst_element_set_state(h->element, GST_STATE_READY);
    g_object_set(h->element, "seqnum-offset", 65000, "timestamp-offset", 0, "video-timestamp",
                 video_timestamp, NULL);
    gst_harness_play(h);
    gst_harness_set_src_caps_str(h, known[format].caps);
    for (int i = 0; i < N_FRAMES; i++)
        fail_unless_equals_int(gst_harness_push(h, sdi_frame(words, format, i)), GST_FLOW_OK);
    gst_harness_push_event(h, gst_event_new_eos());
    sdi_assert_output_caps(h, RTP_CAPS ", payload=98");
    GPtrArray *packets = g_ptr_array_new_with_free_func((GDestroyNotify)gst_mini_object_unref);
    for (GstBuffer *packet; (packet = gst_harness_try_pull(h));)
        g_ptr_array_add(packets, packet);
    gst_harness_teardown(h);
    fail_unless_equals_int(packets->len, N_FRAMES * known[format].n_packets);
    return packets;
}

GST_START_TEST(packets_are_as_the_standard_has_them)
{
    for (SdtvSdiFormat format = SDTV_SDI_525; format <= SDTV_SDI_625; format++) {
        g_autoptr(GArray) words = model_frames(format, N_FRAMES, 1);
        g_autoptr(GPtrArray) packets = payload(words, format, false);
        for (guint i = 0; i < packets->len; i++) {
            const int frame = (int)i / known[format].n_packets,
                      index = (int)i % known[format].n_packets;
            const bool last = index == known[format].n_packets - 1;
            guint8 bytes[1396];
            g_assert_cmpuint(gst_buffer_get_size(packets->pdata[i]), ==, sizeof bytes);
            gst_buffer_extract(packets->pdata[i], 0, bytes, sizeof bytes);
            g_assert_true(bytes[1] == (last << 7 | 98) && bytes[12] == 0x08 && bytes[13] == frame);
            g_assert_cmpmem(bytes + 14, 6, known[format].header + 2, 6);
            if (index == 0)
                g_assert_cmpmem(bytes + 20, 7, known[format].start, 7);
            for (int k = known[format].last_bytes; last && k < 1376; k++)
                g_assert_cmpint(bytes[20 + k], ==, 0);
            g_assert_true(!last || bytes[19 + known[format].last_bytes] == 0x40);

            /* A word lasts one tick, and a 525-line frame starts three lines late. */
            const double word =
                (double)frame * model_frame_words(format) + index * 1100.8 + (format ? 0 : 5148);
            g_assert_cmpfloat_with_epsilon(GST_READ_UINT32_BE(bytes + 4), word, 2.5);
            g_assert_cmpfloat_with_epsilon(GST_BUFFER_PTS(packets->pdata[i]), word / 0.027, 50);
        }
    }
}
GST_END_TEST

GST_START_TEST(a_lost_packet_costs_its_own_words)
{
    for (SdtvSdiFormat format = SDTV_SDI_525; format <= SDTV_SDI_625; format++) {
        g_autoptr(GArray) words = model_frames(format, N_FRAMES, 1),
                          black = model_frames(format, N_FRAMES, 0);
        g_autoptr(GPtrArray) packets = payload(words, format, format == SDTV_SDI_625);
        /* Five in a row, which start and end on whole words, and a frame's last with the next's
         * first. */
        const guint n = known[format].n_packets;
        const size_t first = model_frame_words(format) + (format ? 0 : 5148) + 110080;
        memcpy(model_words(words) + first, model_words(black) + first, 2 * 5504);
        GstHarness *h = sdi_harness("rtpsdidepay", RTP_CAPS);
        for (guint i = 0; i < packets->len; i++)
            if ((i < n + 100 || i >= n + 105) && i != n - 1 && i != n)
                gst_harness_push(h, gst_buffer_ref(packets->pdata[i]));
        for (int i = 0; i < N_FRAMES; i++) {
            g_autoptr(GstBuffer) out = gst_harness_try_pull(h);
            sdi_assert_frame(out, words, format, i);
            fail_unless_equals_int(GST_BUFFER_FLAG_IS_SET(out, GST_BUFFER_FLAG_CORRUPTED),
                                   i == 1 || (i == 0 && format == SDTV_SDI_625));
            g_assert_cmpfloat_with_epsilon(GST_BUFFER_PTS(out),
                                           (double)i * model_frame_words(format) / 0.027, 100);
        }
        guint64 lost = 0;
        g_object_get(h->element, "packets-lost", &lost, NULL);
        fail_unless_equals_uint64(lost, 7);
        g_autoptr(GstStructure) message = sdi_pop_message(h, "sdi-packets-lost");
        sdi_assert_fields(message, format ? "packets=(uint)1" : "packets=(uint)7");
        sdi_harness_free(h);
    }
}
GST_END_TEST

/* As from a packet capture: no PTS, a segment that starts at the first arrival, and two packets
 * that come a second time. */
GST_START_TEST(a_capture_is_timed_and_its_duplicates_ignored)
{
    const GstClockTime start = 1700000000 * GST_SECOND;
    for (SdtvSdiFormat format = SDTV_SDI_525; format <= SDTV_SDI_625; format++) {
        g_autoptr(GArray) words = model_frames(format, N_FRAMES, 1);
        g_autoptr(GPtrArray) packets = payload(words, format, false);
        GstHarness *h = sdi_harness("rtpsdidepay", RTP_CAPS);
        GstSegment segment;
        gst_segment_init(&segment, GST_FORMAT_TIME);
        segment.start = start;
        gst_harness_push_event(h, gst_event_new_segment(&segment));
        for (guint i = 0; i < packets->len; i++) {
            GST_BUFFER_PTS(packets->pdata[i]) = GST_CLOCK_TIME_NONE;
            gst_harness_push(h, gst_buffer_ref(packets->pdata[i]));
            for (guint late = 700; i == 1200 && late < 702; late++)
                gst_harness_push(h, gst_buffer_ref(packets->pdata[late]));
        }
        for (int i = 0; i < N_FRAMES; i++) {
            g_autoptr(GstBuffer) out = gst_harness_try_pull(h);
            sdi_assert_frame(out, words, format, i);
            fail_if(GST_BUFFER_FLAG_IS_SET(out, GST_BUFFER_FLAG_CORRUPTED));
            g_assert_cmpfloat_with_epsilon(GST_BUFFER_PTS(out) - start,
                                           (double)i * model_frame_words(format) / 0.027, 200000);
        }
        sdi_harness_free(h);
    }
}
GST_END_TEST

GST_START_TEST(joins_in_mid_frame_and_follows_a_change)
{
    GstHarness *h = sdi_harness("rtpsdidepay", RTP_CAPS);
    gst_harness_push(h, gst_rtp_buffer_new_allocate(100, 0, 0));
    for (SdtvSdiFormat format = SDTV_SDI_525; format <= SDTV_SDI_625; format++) {
        g_autoptr(GArray) words = model_frames(format, N_FRAMES, 1);
        g_autoptr(GPtrArray) packets = payload(words, format, false);
        sdi_flush(h);
        for (guint i = 333; i < packets->len; i++)
            gst_harness_push(h, gst_buffer_ref(packets->pdata[i]));
        fail_unless_equals_int(gst_harness_buffers_in_queue(h), N_FRAMES - 1);
        for (int i = 1; i < N_FRAMES; i++) {
            g_autoptr(GstBuffer) out = gst_harness_pull(h);
            sdi_assert_frame(out, words, format, i);
        }
        sdi_assert_output_caps(h, known[format].caps);
    }
    guint64 refused = 0;
    g_object_get(h->element, "packets-refused", &refused, NULL);
    fail_unless_equals_uint64(refused, 1);
    sdi_harness_free(h);
}
GST_END_TEST

static GSocket *bind_loopback(int *port)
{
    GSocket *socket =
        g_socket_new(G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_DATAGRAM, G_SOCKET_PROTOCOL_UDP, NULL);
    g_autoptr(GSocketAddress) wanted = g_inet_socket_address_new_from_string("127.0.0.1", 0);
    fail_unless(socket && g_socket_bind(socket, wanted, FALSE, NULL));
    g_autoptr(GSocketAddress) bound = g_socket_get_local_address(socket, NULL);
    *port = g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(bound));
    return socket;
}

/* Holds the sender back while the socket has packets, so that a busy machine loses none. */
static GstPadProbeReturn wait_for_receiver(GstPad *pad, GstPadProbeInfo *info, gpointer socket)
{
    static guint count;
    while (count % 16 == 0 && g_socket_condition_check(socket, G_IO_IN))
        g_usleep(500);
    count++;
    return GST_PAD_PROBE_OK;
}

GST_START_TEST(frames_cross_a_socket)
{
    int port = 0, sending_port = 0;
    g_autoptr(GSocket) socket = bind_loopback(&port), sending_socket = bind_loopback(&sending_port);
    g_autoptr(GstElement) receiver = run_parse(
        "udpsrc name=in address=127.0.0.1 close-socket=false caps=\"" RTP_CAPS "\" "
        "! rtpjitterbuffer latency=200 mode=none ! rtpsdidepay ! appsink name=out sync=false");
    g_autoptr(GstElement) sender = run_parse("appsrc name=in format=time caps=\"" SDI_FRAMES(
        "625") "\" ! rtpsdipay ! udpsink name=out host=127.0.0.1");
    run_set(receiver, "in", "port", port, "socket", socket, NULL);
    run_set(sender, "out", "port", port, "socket", sending_socket, NULL);
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(sender), "in");
    g_autoptr(GstElement) udpsink = gst_bin_get_by_name(GST_BIN(sender), "out");
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(receiver), "out");
    gst_pad_add_probe(udpsink->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, wait_for_receiver, socket,
                      NULL);
    gst_element_set_state(receiver, GST_STATE_PLAYING);
    gst_element_set_state(sender, GST_STATE_PAUSED);

    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, N_FRAMES, 1);
    for (int i = 0; i < N_FRAMES; i++)
        gst_app_src_push_buffer(GST_APP_SRC(source), sdi_frame(words, SDTV_SDI_625, i));
    gst_app_src_end_of_stream(GST_APP_SRC(source));
    fail_if(run_to_end(sender));
    for (int i = 0; i < N_FRAMES; i++) {
        g_autoptr(GstSample) sample =
            gst_app_sink_try_pull_sample(GST_APP_SINK(sink), 30 * GST_SECOND);
        fail_unless(sample);
        sdi_assert_frame(gst_sample_get_buffer(sample), words, SDTV_SDI_625, i);
    }
    gst_element_set_state(receiver, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST(another_sender_is_no_loss)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, N_FRAMES, 1);
    g_autoptr(GPtrArray) packets = payload(words, SDTV_SDI_625, false);
    GstHarness *h = sdi_harness("rtpsdidepay", RTP_CAPS);
    for (guint i = 0; i < packets->len; i++) {
        const guint frame = i / known[SDTV_SDI_625].n_packets;
        GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
        gst_rtp_buffer_map(packets->pdata[i], GST_MAP_WRITE, &rtp);
        gst_rtp_buffer_set_ssrc(&rtp, frame);
        gst_rtp_buffer_set_seq(&rtp, i + 1500 * frame);
        gst_rtp_buffer_unmap(&rtp);
        gst_harness_push(h, gst_buffer_ref(packets->pdata[i]));
    }
    fail_unless_equals_int(gst_harness_buffers_in_queue(h), N_FRAMES);
    for (int i = 0; i < N_FRAMES; i++) {
        g_autoptr(GstBuffer) out = gst_harness_pull(h);
        sdi_assert_frame(out, words, SDTV_SDI_625, i);
    }
    fail_if(sdi_pop_message(h, "sdi-packets-lost"));
    sdi_harness_free(h);
}
GST_END_TEST

GST_START_TEST(frames_without_times_are_counted)
{
    g_autoptr(GstElement) pipeline = run_parse(
        "fakesrc num-buffers=2 sizetype=fixed sizemax=2160000 filltype=zero ! " SDI_FRAMES(
            "625") " ! rtpsdipay ! appsink name=out");
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    GstSample *second = samples->pdata[known[SDTV_SDI_625].n_packets];
    fail_unless_equals_int(gst_sample_get_segment(second)->format, GST_FORMAT_TIME);
    fail_unless_equals_uint64(GST_BUFFER_PTS(gst_sample_get_buffer(second)), 40 * GST_MSECOND);
}
GST_END_TEST

static Suite *sdi_rtp_suite(void)
{
    Suite *suite = suite_create("sdi_rtp");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, packets_are_as_the_standard_has_them);
    tcase_add_test(tests, a_lost_packet_costs_its_own_words);
    tcase_add_test(tests, joins_in_mid_frame_and_follows_a_change);
    tcase_add_test(tests, frames_cross_a_socket);
    tcase_add_test(tests, another_sender_is_no_loss);
    tcase_add_test(tests, frames_without_times_are_counted);
    tcase_add_test(tests, a_capture_is_timed_and_its_duplicates_ignored);
    return suite;
}

GST_CHECK_MAIN(sdi_rtp)
