/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdiparse, sdidec and the typefinder. */
#include "support/gst_run.h"
#include "support/gst_sdi.h"

#include <gst/app/app.h>
#include <gst/base/base.h>
#include <gst/video/video.h>

#define N_FILE_FRAMES 6
#define PATIENCE (60 * GST_SECOND)

/* A file that starts in mid-frame, whose whole frames are those of `words` from the second on. */
static char *write_file(const GArray *words)
{
    g_autoptr(GByteArray) levels = model_serialize(model_words(words), words->len, true, true);
    model_delete_bits(levels, 0, 8000003);
    char *path = run_scratch_path("stream");
    fail_unless(g_file_set_contents(path, (char *)levels->data, levels->len, NULL));
    return path;
}

static void assert_prerolls(GstElement *pipeline, const GArray *words, int index)
{
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    fail_unless_equals_int(gst_element_get_state(pipeline, NULL, NULL, PATIENCE),
                           GST_STATE_CHANGE_SUCCESS);
    g_autoptr(GstSample) sample = gst_app_sink_pull_preroll(GST_APP_SINK(sink));
    sdi_assert_frame(gst_sample_get_buffer(sample), words, SDTV_SDI_525, index + 1);
    fail_unless_equals_uint64(GST_BUFFER_PTS(gst_sample_get_buffer(sample)),
                              index * 1001 * GST_SECOND / 30000);
}

GST_START_TEST(parser_seeks_when_pulling_and_pushed)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, N_FILE_FRAMES + 1, 1);
    g_autofree char *path = write_file(words);
    for (int pushed = 0; pushed < 2; pushed++) {
        g_autoptr(GstElement) pipeline =
            run_parse(pushed ? "filesrc name=in ! queue ! sdiparse ! appsink name=out"
                             : "filesrc name=in ! sdiparse ! appsink name=out");
        run_set(pipeline, "in", "location", path, NULL);
        gst_element_set_state(pipeline, GST_STATE_PAUSED);
        assert_prerolls(pipeline, words, 0);
        gint64 duration = 0;
        fail_unless(gst_element_query_duration(pipeline, GST_FORMAT_TIME, &duration));
        fail_unless_equals_int64(duration, 200200000);
        static const int targets[][2] = {{180, 5}, {34, 1}, {0, 0}, {133, 3}};
        for (size_t i = 0; i < G_N_ELEMENTS(targets); i++) {
            fail_unless(gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                                targets[i][0] * GST_MSECOND));
            assert_prerolls(pipeline, words, targets[i][1]);
        }
        for (int i = 0; i < 20; i++)
            gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                    i * 17 * GST_MSECOND);
        fail_unless(gst_element_seek(pipeline, 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                     GST_SEEK_TYPE_SET, 70 * GST_MSECOND, GST_SEEK_TYPE_SET,
                                     140 * GST_MSECOND));
        assert_prerolls(pipeline, words, 2);
        g_autoptr(GPtrArray) samples = run_collect(pipeline);
        fail_unless_equals_int(samples->len, 3);
    }
}
GST_END_TEST

GST_START_TEST(parser_keeps_upstream_time)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 3, 1);
    GstHarness *h = sdi_harness("sdiparse", "video/x-sdi, stream-format=words");
    gst_harness_push(h, gst_buffer_new_memdup(words->data, 100000));
    sdi_flush(h);
    const GstClockTime times[] = {5 * GST_SECOND, 5040 * GST_MSECOND, 9 * GST_SECOND};
    for (int i = 0; i < 3; i++) {
        GstBuffer *in = sdi_frame(words, SDTV_SDI_625, i);
        GST_BUFFER_PTS(in) = times[i];
        g_autoptr(GstBuffer) out = gst_harness_push_and_pull(h, in);
        sdi_assert_frame(out, words, SDTV_SDI_625, i);
        fail_unless_equals_uint64(GST_BUFFER_PTS(out), times[i]);
    }
    sdi_assert_output_caps(h, SDI_FRAMES("625") ", framerate=25/1");
    sdi_assert_stats(h->element, "locked=true, stream-format=words, frames=(guint64)3");
    fail_unless_equals_uint64(gst_harness_query_latency(h), 40 * GST_MSECOND);
    sdi_harness_free(h);
}
GST_END_TEST

GST_START_TEST(no_signal_is_an_error_that_says_so)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 1, 1);
    g_autofree char *path = run_scratch_path("stream"), *zeros = g_malloc0(300000);
    for (int i = 0; i < 3; i++) {
        g_file_set_contents(path, i == 2 ? words->data : zeros, i ? 300000 : 0, NULL);
        g_autoptr(GstElement) pipeline =
            run_parse("filesrc name=in ! sdiparse ! sdidec ! fakesink");
        run_set(pipeline, "in", "location", path, NULL);
        g_autofree char *error = run_to_end(pipeline);
        fail_unless(error && strstr(error, i == 2 ? "first whole frame" : "No SDI signal"), "%s",
                    error);
    }
}
GST_END_TEST

static bool is_claimed(const void *data, gsize size, const char *fields)
{
    g_autoptr(GstCaps) caps = gst_type_find_helper_for_data(NULL, data, size, NULL);
    const bool claimed =
        caps && gst_structure_has_name(gst_caps_get_structure(caps, 0), "video/x-sdi");
    if (claimed && fields)
        sdi_assert_fields(gst_caps_get_structure(caps, 0), fields);
    return claimed;
}

GST_START_TEST(typefinder_claims_sdi_only)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625_18MHZ, 1, 1);
    g_autoptr(GByteArray) levels = model_serialize(model_words(words) + 99999, 100000, true, true);
    fail_unless(is_claimed(levels->data, levels->len, "stream-format=serial"));
    fail_unless(is_claimed(words->data + 77777, 100000, "stream-format=words"));

    g_autoptr(GArray) samples_16 = g_array_copy(words);
    for (guint i = 0; i < samples_16->len; i++)
        model_words(samples_16)[i] |= 0x4000;
    fail_if(is_claimed(samples_16->data, 100000, NULL));

    /* Timing references, but at no raster's spacing. */
    for (int line = 40; line > 0; line--)
        g_array_remove_range(words, (guint)line * 2304 - 100, 2);
    fail_if(is_claimed(words->data, 90000, NULL));
    const char *const others[] = {
        "videotestsrc num-buffers=1 ! video/x-raw,format=v210,width=720,height=576 ! appsink "
        "name=out",
        "videotestsrc num-buffers=1 pattern=snow ! video/x-raw,format=RGB ! appsink name=out",
        "videotestsrc num-buffers=1 pattern=checkers-2 ! video/x-raw,format=GRAY8,width=1728 ! "
        "appsink name=out",
        "audiotestsrc num-buffers=1 samplesperbuffer=90000 wave=square volume=1 ! appsink name=out",
        "videotestsrc num-buffers=1 ! cvbsenc standard=pal-m ! "
        "video/x-cvbs,format=S16LE,sample-rate=315000000/11 ! appsink name=out",
        "videotestsrc num-buffers=1 ! cvbsenc ! video/x-cvbs,format=U16LE,sample-rate=157500000/11 "
        "! appsink name=out"};
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++) {
        g_autoptr(GstElement) pipeline = run_parse(others[i]);
        g_autoptr(GPtrArray) samples = run_collect(pipeline);
        g_autofree gpointer data = NULL;
        gsize size = 0;
        gst_buffer_extract_dup(gst_sample_get_buffer(samples->pdata[0]), 0, 200000, &data, &size);
        fail_if(is_claimed(data, size, NULL), "%s", others[i]);
    }
}
GST_END_TEST

GST_START_TEST(decodebin_opens_a_file)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 3, 1);
    g_autofree char *path = write_file(words);
    g_autoptr(GstElement) pipeline = run_parse("filesrc name=in ! decodebin ! appsink name=out");
    run_set(pipeline, "in", "location", path, NULL);
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    fail_unless_equals_int(samples->len, 2);
    sdi_assert_fields(
        gst_caps_get_structure(gst_sample_get_caps(samples->pdata[0]), 0),
        "width=720, height=480, field-order=top-field-first, pixel-aspect-ratio=10/11");
}
GST_END_TEST

GST_START_TEST(decoder_gives_what_downstream_asks_for)
{
    static const struct {
        const char *wanted, *stated;
        int first_line;
    } cases[] = {
        {"height=486", "field-order=bottom-field-first, pixel-aspect-ratio=10/11", 283},
        {"pixel-aspect-ratio=40/33", "height=480, field-order=top-field-first", 23},
        {"height=525", "interlace-mode=interleaved, colorimetry=bt601", 1},
    };
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 3, 1);
    GstHarness *h = sdi_harness("sdidec", SDI_FRAMES("525"));
    for (int i = 0; i < 3; i++) {
        g_autofree char *wanted =
            g_strconcat("video/x-raw, format=I422_10LE, ", cases[i].wanted, NULL);
        g_autofree char *stated = g_strconcat(wanted, ", ", cases[i].stated, NULL);
        gst_harness_set_sink_caps_str(h, wanted);
        g_autoptr(GstBuffer) out = gst_harness_push_and_pull(h, sdi_frame(words, SDTV_SDI_525, i));
        sdi_assert_output_caps(h, stated);
        const uint16_t *active =
            model_line(words, SDTV_SDI_525, 525 * i + cases[i].first_line) + 276;
        fail_if(gst_buffer_memcmp(out, 0, (uint16_t[]){active[1], active[3], active[5]}, 6));
        fail_unless_equals_uint64(GST_BUFFER_PTS(out), i * 1001 * GST_SECOND / 30000);
    }
    gst_harness_push_event(h, gst_event_new_eos());
    fail_if(sdi_pop_message(h, "sdi-errors"));
    sdi_assert_stats(h->element, "fields=(guint64)6, edh-fields=(guint64)0, edh=false");
    sdi_harness_free(h);
}
GST_END_TEST

static void assert_errors(GstHarness *h, const char *fields)
{
    g_autoptr(GstStructure) message = sdi_pop_message(h, "sdi-errors");
    sdi_assert_fields(message, fields);
}

GST_START_TEST(decoder_counts_errors_by_field_and_second)
{
    const SdtvSdiFormat format = SDTV_SDI_625;
    g_autoptr(GArray) clean = model_frames(format, 2, 0);
    model_insert_edh(clean, format);
    g_autoptr(GArray) faulty = g_array_copy(clean);
    model_line(faulty, format, 625 + 100)[1000] ^= 1;
    model_line(faulty, format, 625 + 400)[3] ^= 0x10;
    memcpy(model_line(faulty, format, 625 + 500) + 4, (uint16_t[]){0, 0x3ff, 0x3ff}, 6);
    model_set_edh_flags(model_edh(faulty, format, 625 + 318), 0, SDTV_SDI_FLAG_EDA,
                        SDTV_SDI_FLAG_IDH);

    GstHarness *h = sdi_harness("sdidec", SDI_FRAMES("625"));
    gst_harness_set_drop_buffers(h, TRUE);
    for (int i = 0; i <= 26; i++) {
        GstBuffer *frame = sdi_frame(i == 3 || i == 26 ? faulty : clean, format, i > 0);
        GST_BUFFER_PTS(frame) = i * 40 * GST_MSECOND;
        fail_unless_equals_int(gst_harness_push(h, frame), GST_FLOW_OK);
    }
    gst_harness_push_event(h, gst_event_new_eos());
    assert_errors(h, "field=(uint)1, timestamp=(guint64)120000000, ap-crc=(uint)1, ff-crc=(uint)1, "
                     "anc=(uint)0, trs=(uint)0");
    g_autoptr(GstStructure) flags = sdi_pop_message(h, "sdi-flags");
    sdi_assert_fields(flags, "anc-flags=(uint)0, ap-flags=(uint)2, ff-flags=(uint)4");
    assert_errors(h, "field=(uint)2, timestamp=(guint64)120000000, ap-crc=(uint)0, ff-crc=(uint)1, "
                     "anc=(uint)1, trs=(uint)1");
    assert_errors(h, "field=(uint)1, timestamp=(guint64)1040000000");
    assert_errors(h, "field=(uint)2, ff-crc=(uint)0, anc=(uint)1, trs=(uint)1");
    fail_if(sdi_pop_message(h, "sdi-errors"));
    sdi_assert_stats(h->element,
                     "errored-fields=(guint64)4, errored-seconds=(guint64)2, ap-flags=(uint)2");
    sdi_harness_free(h);
}
GST_END_TEST

GST_START_TEST(decoder_raises_no_alarm_at_a_flush)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 3, 1);
    model_insert_edh(words, SDTV_SDI_525);
    GstHarness *h = sdi_harness("sdidec", SDI_FRAMES("525"));
    gst_harness_push(h, sdi_frame(words, SDTV_SDI_525, 0));
    sdi_flush(h);
    gst_harness_push(h, sdi_frame(words, SDTV_SDI_525, 2));
    fail_if(sdi_pop_message(h, "sdi-errors"));
    fail_unless_equals_int(gst_harness_push(h, gst_buffer_new_allocate(NULL, 10, NULL)),
                           GST_FLOW_ERROR);
    sdi_harness_free(h);
}
GST_END_TEST

/* A state change shuts the source pad first, while a frame may be on its way. */
GST_START_TEST(decoder_stops_before_its_first_frame)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 1, 1);
    GstHarness *h = sdi_harness("sdidec", SDI_FRAMES("525"));
    g_autoptr(GstPad) source = gst_pad_get_peer(h->sinkpad);
    gst_pad_set_active(source, FALSE);
    fail_unless_equals_int(gst_harness_push(h, sdi_frame(words, SDTV_SDI_525, 0)),
                           GST_FLOW_FLUSHING);
    sdi_harness_free(h);
}
GST_END_TEST

/* The packets come from GStreamer's own encoder. */
GST_START_TEST(packets_become_metas)
{
    guint8 line[1920] = {0};
    GstVideoVBIEncoder *encoder = gst_video_vbi_encoder_new(GST_VIDEO_FORMAT_v210, 720);
    gst_video_vbi_encoder_add_ancillary(encoder, FALSE, 0x61, 0x02, (guint8 *)"\x8c\x94\x2c", 3);
    gst_video_vbi_encoder_add_ancillary(encoder, FALSE, 0x61, 0x02, (guint8 *)"\x0c\x15\x2f", 3);
    gst_video_vbi_encoder_add_ancillary(
        encoder, FALSE, 0x60, 0x60, (guint8 *)"\x78\0\x60\0\x60\0\x50\0\x40\0\x30\0\x20\0\x10\0",
        16);
    gst_video_vbi_encoder_write_line(encoder, line);
    gst_video_vbi_encoder_free(encoder);
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 1, 0);
    for (int i = 0; i < 43; i++)
        model_line(words, SDTV_SDI_525, 15)[276 + i] =
            GST_READ_UINT32_LE(line + i / 3 * 4) >> i % 3 * 10 & 0x3ff;

    GstHarness *h = sdi_harness("sdidec", SDI_FRAMES("525"));
    g_autoptr(GstBuffer) out = gst_harness_push_and_pull(h, sdi_frame(words, SDTV_SDI_525, 0));
    const GstVideoCaptionMeta *captions = gst_buffer_get_video_caption_meta(out);
    fail_unless(captions && captions->caption_type == GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A);
    g_assert_cmpmem(captions->data, captions->size, "\x8c\x94\x2c\x0c\x15\x2f", 6);
    fail_unless(gst_buffer_get_video_time_code_meta(out));
    g_autofree char *code =
        gst_video_time_code_to_string(&gst_buffer_get_video_time_code_meta(out)->tc);
    fail_unless_equals_string(code, "12:34:56;27");
    sdi_harness_free(h);
}
GST_END_TEST

typedef struct {
    GArray *words;
    guint64 offset;
    GAsyncQueue *stalls;
} Download;

static gboolean move_download(GstAppSrc *source, guint64 offset, gpointer download)
{
    ((Download *)download)->offset = offset;
    return TRUE;
}

/* What follows the second frame never comes. */
static void download_more(GstAppSrc *source, guint size, gpointer data)
{
    Download *download = data;
    if (download->offset > 4 * model_frame_words(SDTV_SDI_625)) {
        g_async_queue_push(download->stalls, download);
        return;
    }
    gst_app_src_push_buffer(source,
                            gst_buffer_new_memdup(download->words->data + download->offset, size));
    download->offset += size;
}

GST_START_TEST(parser_seeks_while_its_source_is_stalled)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 3, 1);
    g_autoptr(GAsyncQueue) stalls = g_async_queue_new();
    Download download = {words, 0, stalls};
    g_autoptr(GstElement) pipeline =
        run_parse("appsrc name=in stream-type=random-access size=6480000 ! sdiparse ! fakesink");
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "in");
    gst_app_src_set_callbacks(
        GST_APP_SRC(source),
        &(GstAppSrcCallbacks){.need_data = download_more, .seek_data = move_download}, &download,
        NULL);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    fail_unless(g_async_queue_timeout_pop(stalls, GST_TIME_AS_USECONDS(PATIENCE)));
    fail_unless(gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0));
    fail_unless_equals_int(gst_element_get_state(pipeline, NULL, NULL, PATIENCE),
                           GST_STATE_CHANGE_SUCCESS);
    gst_element_set_state(pipeline, GST_STATE_NULL);
}
GST_END_TEST

static Suite *sdi_receive_suite(void)
{
    Suite *suite = suite_create("sdi_receive");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, parser_seeks_when_pulling_and_pushed);
    tcase_add_test(tests, parser_keeps_upstream_time);
    tcase_add_test(tests, no_signal_is_an_error_that_says_so);
    tcase_add_test(tests, typefinder_claims_sdi_only);
    tcase_add_test(tests, decodebin_opens_a_file);
    tcase_add_test(tests, decoder_gives_what_downstream_asks_for);
    tcase_add_test(tests, decoder_counts_errors_by_field_and_second);
    tcase_add_test(tests, decoder_raises_no_alarm_at_a_flush);
    tcase_add_test(tests, decoder_stops_before_its_first_frame);
    tcase_add_test(tests, packets_become_metas);
    tcase_add_test(tests, parser_seeks_while_its_source_is_stalled);
    return suite;
}

GST_CHECK_MAIN(sdi_receive)
