/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdienc, sdiserialize and sditestsrc. */
#include "support/gst_run.h"
#include "support/gst_sdi.h"

#include <gst/video/video.h>

#define PAL "video/x-raw, format=UYVY, width=720, height=576, framerate=25/1"
#define NTSC "video/x-raw, format=UYVY, width=720, height=486, framerate=30000/1001"

static GstBuffer *black(int width, int height, int stride)
{
    GstBuffer *buffer = gst_buffer_new_allocate(NULL, (gsize)stride * height, NULL);
    GstMapInfo map;
    gst_buffer_map(buffer, &map, GST_MAP_WRITE);
    for (gsize i = 0; i < map.size; i++)
        map.data[i] = i % stride >= 2 * width ? 0xee : i % 2 ? 0x10 : 0x80;
    gst_buffer_unmap(buffer, &map);
    gst_buffer_add_video_meta_full(buffer, 0, GST_VIDEO_FORMAT_UYVY, width, height, 1,
                                   (gsize[4]){0}, (gint[4]){stride});
    GST_BUFFER_PTS(buffer) = GST_SECOND;
    return buffer;
}

GST_START_TEST(encoder_follows_caps_and_flushes)
{
    const char *const inputs[] = {NTSC, PAL, NTSC ", width=960", PAL ", width=960"};
    const char *const outputs[] = {SDI_FRAMES("525"), SDI_FRAMES("625"), SDI_FRAMES("525-18mhz"),
                                   SDI_FRAMES("625-18mhz")};
    GstHarness *h = sdi_harness("sdienc", NULL);
    for (SdtvSdiFormat format = 0; format < 4; format++) {
        g_autoptr(GArray) expected = model_frames(format, 2, 0);
        model_insert_edh(expected, format);
        gst_harness_set_src_caps_str(h, inputs[format]);
        for (int i = 0; i < 3; i++) {
            if (i == 2)
                sdi_flush(h);
            g_autoptr(GstBuffer) out = gst_harness_push_and_pull(
                h, black(format & 2 ? 960 : 720, format & 1 ? 576 : 486, 2048));
            sdi_assert_frame(out, expected, format, i % 2);
            fail_unless_equals_uint64(GST_BUFFER_PTS(out), GST_SECOND);
        }
        sdi_assert_output_caps(h, outputs[format]);
    }
    fail_unless_equals_int(gst_harness_push(h, gst_buffer_new_allocate(NULL, 100, NULL)),
                           GST_FLOW_ERROR);
    sdi_harness_free(h);
}
GST_END_TEST

/* GStreamer's own parser reads the active part of a line, as v210. */
static void assert_packet(GstBuffer *frame, int line, guint did16, const void *data, gsize size)
{
    uint16_t words[1440];
    uint32_t v210[480];
    gst_buffer_extract(frame, 2 * (gsize)(line * 1716 - 1440), words, sizeof words);
    for (int i = 0; i < 480; i++)
        v210[i] = words[3 * i] | words[3 * i + 1] << 10 | words[3 * i + 2] << 20;
    GstVideoVBIParser *parser = gst_video_vbi_parser_new(GST_VIDEO_FORMAT_v210, 720);
    gst_video_vbi_parser_add_line(parser, (const guint8 *)v210);
    GstVideoAncillary packet = {0};
    fail_unless_equals_int(gst_video_vbi_parser_get_ancillary(parser, &packet),
                           GST_VIDEO_VBI_PARSER_RESULT_OK);
    fail_unless_equals_int(GST_VIDEO_ANCILLARY_DID16(&packet), did16);
    g_assert_cmpmem(packet.data, packet.data_count, data, size);
    gst_video_vbi_parser_free(parser);
}

GST_START_TEST(captions_and_time_code_become_packets)
{
    GstHarness *h = sdi_harness("sdienc", NTSC);
    GstBuffer *in = black(720, 486, 1440);
    gst_buffer_add_video_caption_meta(in, GST_VIDEO_CAPTION_TYPE_CEA608_RAW, (guint8 *)"\x94\x2c",
                                      2);
    gst_buffer_add_video_time_code_meta_full(
        in, 30000, 1001, NULL, GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME, 12, 34, 56, 27, 0);
    g_autoptr(GstBuffer) first = gst_harness_push_and_pull(h, in);
    assert_packet(first, 12, 0x6102, "\x8c\x94\x2c", 3);
    assert_packet(first, 13, 0x6060, "\x70\0\x60\0\x60\0\x50\0\x40\0\x30\0\x20\0\x10\0", 16);

    in = black(720, 486, 1440);
    gst_buffer_add_video_caption_meta(in, GST_VIDEO_CAPTION_TYPE_CEA708_RAW,
                                      (guint8 *)"\xfc\x94\x2c", 3);
    g_autoptr(GstBuffer) second = gst_harness_push_and_pull(h, in);
    /* 20 triplets, of which 19 are padding. */
    char cdp[73] = "\x96\x69\x49\x4f\x43\0\0\x72\xf4\xfc\x94\x2c";
    for (int i = 1; i < 20; i++)
        cdp[9 + 3 * i] = (char)0xfa;
    memcpy(cdp + 69, (guint8[]){0x74, 0, 0, 0x02}, 4);
    assert_packet(second, 12, 0x6101, cdp, sizeof cdp);
    sdi_harness_free(h);
}
GST_END_TEST

GST_START_TEST(a_wide_picture_stays_wide)
{
    static const char *const rasters[] = {"(string)625", "pal-4fsc"};
    for (int i = 0; i < 4; i++) {
        const char *aspect = i % 2 ? "16/11" : "12/11";
        g_autofree char *description = g_strdup_printf(
            "videotestsrc num-buffers=2 ! video/x-raw,height=576,width=720,pixel-aspect-ratio=%s"
            " ! sdienc ! video/x-sdi,raster=%s ! sdiserialize ! sdiparse ! sdidec ! appsink "
            "name=out sync=false",
            aspect, rasters[i / 2]);
        g_autoptr(GstElement) pipeline = run_parse(description);
        g_autoptr(GPtrArray) frames = run_collect(pipeline);
        g_autofree char *wanted = g_strconcat("pixel-aspect-ratio=", aspect, NULL);
        sdi_assert_fields(gst_caps_get_structure(gst_sample_get_caps(frames->pdata[0]), 0), wanted);
    }
}
GST_END_TEST

GST_START_TEST(sources_make_the_errors_that_are_asked_for)
{
    static const char *const sources[] = {"sditestsrc pattern=check-field num-buffers=7",
                                          "videotestsrc num-buffers=7 ! sdienc",
                                          "videotestsrc num-buffers=7 ! sdienc"};
    static const char *const cases[][2] = {
        {"inject=crc inject-every=3",
         "ap-crc=(guint64)2, ff-crc=(guint64)2, trs=(guint64)0, anc=(guint64)0"},
        {"inject=trs inject-every=3", "ff-crc=(guint64)0, trs=(guint64)2, anc=(guint64)0"},
        {"inject=checksum", "ff-crc=(guint64)0, trs=(guint64)0, anc=(guint64)7"},
        {"edh=false", "edh-fields=(guint64)0, errored-fields=(guint64)0"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *description =
            g_strdup_printf("%s %s ! video/x-sdi%s ! sdidec name=dec ! fakesink", sources[__i__],
                            cases[i][0], __i__ == 2 ? ",raster=ntsc-4fsc" : "");
        g_autoptr(GstElement) pipeline = run_parse(description);
        fail_if(run_to_end(pipeline));
        g_autoptr(GstElement) decoder = gst_bin_get_by_name(GST_BIN(pipeline), "dec");
        sdi_assert_stats(decoder, cases[i][1]);
    }
}
GST_END_TEST

GST_START_TEST(other_packets_pass_through_pictures)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 1, 3);
    uint16_t *at = model_line(words, SDTV_SDI_625, 11) + 288;
    at += model_packet(at, 0x41, 0x05, (uint16_t[]){0x244, 0x200, 0x1aa}, 3);
    model_packet(at, 0x43, 0x02, (uint16_t[]){0x151}, 1);
    model_packet(model_line(words, SDTV_SDI_625, 400) + 4, 0xc3, 0x09, (uint16_t[]){0x3fb}, 1);
    model_insert_edh(words, SDTV_SDI_625);
    GstHarness *h = gst_harness_new_parse("sdidec ! video/x-raw,format=v210 ! sdienc");
    gst_harness_set_src_caps_str(h, SDI_FRAMES("625"));
    g_autoptr(GstBuffer) out = gst_harness_push_and_pull(h, sdi_frame(words, SDTV_SDI_625, 0));
    sdi_assert_frame(out, words, SDTV_SDI_625, 0);
    gst_harness_teardown(h);
}
GST_END_TEST

GST_START_TEST(serializer_takes_any_pieces_and_drains)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 1, 2);
    g_autoptr(GArray) expected = g_array_copy(words);
    model_insert_edh(expected, SDTV_SDI_525);
    const size_t count = 300 * 1716 + 3;
    g_autoptr(GByteArray) levels = model_serialize(model_words(expected), count, true, true);
    GstHarness *h = sdi_harness("sdiserialize", "video/x-sdi, stream-format=words, alignment=none");
    gst_harness_push(h, gst_buffer_new_memdup(words->data + 100, 999));
    sdi_flush(h);
    gst_buffer_unref(gst_harness_pull(h));
    for (size_t at = 0; at < 2 * count; at += 4097)
        gst_harness_push(h, gst_buffer_new_memdup(words->data + at, MIN(4097, 2 * count - at)));
    gst_harness_push_event(h, gst_event_new_eos());
    gsize size = 0;
    g_autofree guint8 *got = gst_harness_take_all_data(h, &size);
    g_assert_cmpmem(got, size, levels->data, levels->len);
    sdi_assert_output_caps(h, "video/x-sdi, stream-format=serial");
    sdi_assert_stats(h->element, "lines=525, line=301, f=true, v=false, h=false, nsp=false, "
                                 "edh-written=(guint64)2, sync-positions=(guint64)1");
    for (int i = 0; i < 2; i++) {
        g_autoptr(GstStructure) message = sdi_pop_message(h, "sdi-sync");
        sdi_assert_fields(message, i ? "raster=(string)525" : "raster=unknown, nsp=true");
    }
    sdi_harness_free(h);
}
GST_END_TEST

GST_START_TEST(serializer_modes_change_while_playing)
{
    const uint16_t words[] = {0x3ff, 0, 0, 0x2d8, 0x200, 0x040, 0x200, 0x040};
    GstHarness *h = sdi_harness("sdiserialize", "video/x-sdi, stream-format=words");
    for (int mode = 0; mode < 4; mode++) {
        g_object_set(h->element, "smpte", mode & 1, "nrzi", mode >> 1, NULL);
        g_signal_emit_by_name(h->element, "reset");
        g_autoptr(GstBuffer) out =
            gst_harness_push_and_pull(h, gst_buffer_new_memdup(words, sizeof words));
        g_autoptr(GByteArray) levels = model_serialize(words, 8, mode & 1, mode >> 1);
        gst_check_buffer_data(out, levels->data, levels->len);
    }
    gst_harness_set_sink_caps_str(h, "video/x-sdi, stream-format=linsys");
    g_autoptr(GstBuffer) out = gst_harness_push_and_pull(h, gst_buffer_new_memdup(words, 8));
    gst_check_buffer_data(out, "\xff\x03\x00\x00\xb6", 5);
    sdi_harness_free(h);
}
GST_END_TEST

GST_START_TEST(test_source_has_sixteen_patterns)
{
    static const uint16_t first_words[4][2] = {
        {0x200, 0x040}, {0x200, 0x110}, {0x300, 0x198}, {512, 940}};
    for (guint code = 0; code < 16; code++) {
        g_autoptr(GstElement) pipeline =
            run_parse("sditestsrc name=in num-buffers=2 ! appsink name=out");
        run_set(pipeline, "in", "code", code, NULL);
        g_autoptr(GPtrArray) samples = run_collect(pipeline);
        GstBuffer *frame = gst_sample_get_buffer(samples->pdata[1]);
        const ModelRaster *raster = &model_rasters[code >> 2];
        fail_unless_equals_uint64(gst_buffer_get_size(frame), 2 * model_frame_words(code >> 2));
        fail_unless_equals_uint64(GST_BUFFER_PTS(frame), code & 4 ? 40000000 : 33366666);
        fail_if(gst_buffer_memcmp(frame,
                                  2 * (gsize)(100 * raster->line_words - raster->active_words),
                                  first_words[code & 3], 4));
    }
}
GST_END_TEST

GST_START_TEST(self_test_fails_with_a_fault)
{
    for (int fault = 0; fault < 4; fault++) {
        g_autoptr(GstElement) pipeline =
            run_parse("sditestsrc name=in num-buffers=1 self-test=true ! fakesink");
        run_set(pipeline, "in", "fault", fault, "check-field", fault == 2, NULL);
        fail_if(run_to_end(pipeline));
        g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "in");
        sdi_assert_stats(source, fault ? "self-test=failed" : "self-test=passed");
    }
}
GST_END_TEST

static GstPadProbeReturn change_code(GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
    g_object_set(GST_PAD_PARENT(pad), "code", 7, NULL);
    return GST_PAD_PROBE_OK;
}

GST_START_TEST(test_source_changes_raster_while_playing)
{
    g_autoptr(GstElement) pipeline = run_parse(
        "sditestsrc name=in num-buffers=3 ! sdiserialize ! sdiparse ! sdidec ! appsink name=out");
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "in");
    gst_pad_add_probe(source->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, change_code, NULL, NULL);
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    fail_unless_equals_int(samples->len, 3);
    sdi_assert_fields(gst_caps_get_structure(gst_sample_get_caps(samples->pdata[0]), 0),
                      "height=480");
    sdi_assert_fields(gst_caps_get_structure(gst_sample_get_caps(samples->pdata[1]), 0),
                      "height=576");
    fail_unless_equals_uint64(GST_BUFFER_PTS(gst_sample_get_buffer(samples->pdata[2])), 73366666);
}
GST_END_TEST

GST_START_TEST(serializer_is_not_pulled_or_sought_in_bytes)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 2, 1);
    g_autofree char *path = run_scratch_path("words");
    fail_unless(g_file_set_contents(path, words->data, 2 * (gssize)words->len, NULL));
    g_autoptr(GstElement) pipeline =
        run_parse("filesrc name=in ! sdiserialize name=send edh=off ! sdiparse ! appsink name=out");
    g_autoptr(GstElement) serializer = gst_bin_get_by_name(GST_BIN(pipeline), "send");
    run_set(pipeline, "in", "location", path, NULL);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    gst_element_get_state(pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
    fail_if(gst_element_query_duration(serializer, GST_FORMAT_BYTES, NULL));
    fail_if(gst_element_seek_simple(serializer, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, 1000));
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    fail_unless_equals_int(samples->len, 2);
    for (int i = 0; i < 2; i++)
        sdi_assert_frame(gst_sample_get_buffer(samples->pdata[i]), words, SDTV_SDI_625, i);
}
GST_END_TEST

GST_START_TEST(encoder_refuses_buffers_without_caps)
{
    g_autoptr(GstElement) pipeline = run_parse("fakesrc sizetype=fixed ! sdienc ! fakesink");
    g_autofree char *error = run_to_end(pipeline);
    fail_unless(error);
}
GST_END_TEST

static Suite *sdi_send_suite(void)
{
    Suite *suite = suite_create("sdi_send");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, encoder_follows_caps_and_flushes);
    tcase_add_test(tests, captions_and_time_code_become_packets);
    tcase_add_test(tests, other_packets_pass_through_pictures);
    tcase_add_test(tests, serializer_takes_any_pieces_and_drains);
    tcase_add_test(tests, serializer_modes_change_while_playing);
    tcase_add_test(tests, test_source_has_sixteen_patterns);
    tcase_add_test(tests, self_test_fails_with_a_fault);
    tcase_add_test(tests, test_source_changes_raster_while_playing);
    tcase_add_test(tests, serializer_is_not_pulled_or_sought_in_bytes);
    tcase_add_test(tests, encoder_refuses_buffers_without_caps);
    tcase_add_test(tests, a_wide_picture_stays_wide);
    tcase_add_loop_test(tests, sources_make_the_errors_that_are_asked_for, 0, 3);
    return suite;
}

GST_CHECK_MAIN(sdi_send)
