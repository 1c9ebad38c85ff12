/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Teletext through cvbsenc and cvbsdec, and between them and their peers. */
#include "support/teletext.h"
#include "support/gst_peer.h"
#include "support/gst_run.h"

#include <gst/video/video.h>

#define META "GstSdtvTeletextMeta"
#define N_LANGUAGES 7
#define SOURCE                                                                                     \
    "videotestsrc name=source num-buffers=9 ! video/x-raw,format=UYVY,width=720,height=576,"       \
    "framerate=25/1,interlace-mode=interleaved ! cvbsenc standard=pal"
#define DECODE " ! cvbsgenlock ! cvbsdec name=decoder ! tvdeinterlace ! appsink name=out"

/* Each frame has a subtitle in another language. The second has more packets than fit. */
static GstPadProbeReturn add_packets(GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    GByteArray *sent = data;
    GstBuffer *picture = info->data = gst_buffer_make_writable(info->data);
    const int frame = (int)GST_BUFFER_OFFSET(picture), start = sent->len;
    const Packet page[] = {packet_header(0x888, PAGE_SUBTITLE | PAGE_ERASE | PAGE_LANGUAGE(frame)),
                           packet_row(8, 22, "\x0b\x0bx#$@[\\]^_`{|}~x\x0a"),
                           packet_header(0x8ff, 0)};
    if (frame < N_LANGUAGES)
        g_byte_array_append(sent, page[0].bytes, sizeof page);
    for (int i = 0; frame == 1 && i < 40; i++)
        g_byte_array_append(sent, packet_row(2, 1 + i % 24, "A page that nobody asked for").bytes,
                            sizeof(Packet));
    g_autoptr(GBytes) bytes = g_bytes_new(sent->data + start, sent->len - start);
    gst_structure_set(gst_custom_meta_get_structure(gst_buffer_add_custom_meta(picture, META)),
                      "packets", G_TYPE_BYTES, bytes, NULL);
    gst_buffer_add_video_time_code_meta_full(picture, 25, 1, NULL, 0, 1, 2, 3, frame, 0);
    return GST_PAD_PROBE_OK;
}

static GstElement *encode(const char *description, GByteArray *sent)
{
    GstElement *pipeline = run_parse(description);
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "source");
    gst_pad_add_probe(source->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, add_packets, sent, NULL);
    return pipeline;
}

/* Appends the packets, and each subtitle with a newline. */
static void collect(GstElement *pipeline, GByteArray *packets, GString *text)
{
    g_autoptr(GPtrArray) pictures = run_collect(pipeline);
    for (guint i = 0; i < pictures->len; i++) {
        GstCustomMeta *meta =
            gst_buffer_get_custom_meta(gst_sample_get_buffer(pictures->pdata[i]), META);
        if (!meta)
            continue;
        const GstStructure *fields = gst_custom_meta_get_structure(meta);
        GBytes *bytes = g_value_get_boxed(gst_structure_get_value(fields, "packets"));
        g_byte_array_append(packets, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes));
        if (gst_structure_has_field(fields, "subtitle"))
            g_string_append_printf(text, "%s\n", gst_structure_get_string(fields, "subtitle"));
    }
}

static void round_trip(GByteArray *sent, GString *text)
{
    g_autoptr(GByteArray) got = g_byte_array_new();
    g_autoptr(GstElement) pipeline = encode(SOURCE DECODE, sent);
    collect(pipeline, got, text);
    ck_assert_uint_eq(got->len, sent->len);
    ck_assert_int_eq(memcmp(got->data, sent->data, sent->len), 0);
}

GST_START_TEST(every_packet_comes_back_in_order)
{
    g_autoptr(GByteArray) sent = g_byte_array_new();
    g_autoptr(GString) text = g_string_new(NULL);
    round_trip(sent, text);
    ck_assert(strstr(text->str, "x#$§ÄÖÜ^_°äöüßx\n"));
}
GST_END_TEST

GST_START_TEST(libzvbi_reads_ours)
{
    g_autofree char *peer =
        g_build_filename(g_getenv("SDTV_SOURCE_DIR"), "tests/pipelines/zvbi_peer.py", NULL);
    if (!peer_is_installed("python3"))
        return;
    g_autofree char *complaint = peer_run((const char *[]){"python3", peer, NULL});
    if (*complaint) {
        g_print("SKIP: libzvbi is not installed\n");
        return;
    }
    g_autoptr(GByteArray) sent = g_byte_array_new();
    g_autofree char *path = run_scratch_path("raster.u8");
    g_autoptr(GstElement) pipeline = encode(
        SOURCE " ! video/x-cvbs,format=U8,sample-rate=13500000/1 ! filesink name=file", sent);
    run_set(pipeline, "file", "location", path, NULL);
    ck_assert_ptr_eq(run_to_end(pipeline), NULL);
    g_autofree char *said = peer_run((const char *[]){"python3", peer, path, "888", NULL});

    /* It must find the same packets, and the same characters in each language. */
    g_autoptr(GString) wanted = g_string_new(NULL);
    for (guint i = 0; i < sent->len; i++)
        g_string_append_printf(wanted, (i + 1) % sizeof(Packet) ? "%02x" : "%02x\n", sent->data[i]);
    g_byte_array_set_size(sent, 0);
    round_trip(sent, wanted);
    g_assert_cmpstr(said, ==, wanted->str);
}
GST_END_TEST

GST_START_TEST(reads_hacktv)
{
    if (!peer_is_installed("hacktv"))
        return;
    g_autofree char *pages = run_scratch_path("page.tti"), *path = run_scratch_path("hacktv.s16"),
                    *output = g_strconcat("file:", path, NULL);
    ck_assert(g_file_set_contents(
        pages, "PN,15000\nSC,0000\nPS,8000\nOL,3,FIRST ROW\nOL,9,and the last\n", -1, NULL));
    g_free(peer_run((const char *[]){"hacktv", "-m", "pal", "-s", "16000000", "-t", "int16", "-o",
                                     output, "--teletext", pages, "--vits", "--ffmt", "lavfi",
                                     "ffmpeg:smptebars=s=702x576:r=25:d=0.3", NULL}));
    g_autoptr(GstElement) pipeline =
        run_parse("filesrc name=in ! cvbsparse format=s16le sample-rate=16000000" DECODE);
    run_set(pipeline, "in", "location", path, NULL);
    run_set(pipeline, "decoder", "teletext-page", 150, NULL);
    g_autoptr(GByteArray) got = g_byte_array_new();
    g_autoptr(GString) text = g_string_new(NULL);
    collect(pipeline, got, text);
    ck_assert_str_eq(text->str, "FIRST ROW\nand the last\n");
}
GST_END_TEST

GST_START_TEST(the_bin_has_a_text_pad)
{
    g_autoptr(GByteArray) sent = g_byte_array_new();
    g_autofree char *path = run_scratch_path("capture.u8");
    g_autoptr(GstElement) writer = encode(
        SOURCE " ! video/x-cvbs,format=U8,sample-rate=27000000/1 ! filesink name=file", sent);
    run_set(writer, "file", "location", path, NULL);
    ck_assert_ptr_eq(run_to_end(writer), NULL);

    g_autoptr(GstElement) reader =
        run_parse("filesrc name=in ! sdtvdecodebin name=bin teletext-page=888 bin.video ! fakesink "
                  "async=false"
                  " bin.text_0 ! text/x-raw,format=utf8 ! appsink name=out async=false");
    run_set(reader, "in", "location", path, NULL);
    g_autoptr(GPtrArray) texts = run_collect(reader);
    ck_assert_uint_ge(texts->len, N_LANGUAGES);
    GstBuffer *last = gst_sample_get_buffer(texts->pdata[texts->len - 1]);
    static const char italian[] = "x£$é°ç→↑#ùàòèìx";
    ck_assert_uint_eq(gst_buffer_get_size(last), strlen(italian));
    ck_assert_int_eq(gst_buffer_memcmp(last, 0, italian, strlen(italian)), 0);
    ck_assert(GST_BUFFER_DURATION_IS_VALID(last));
}
GST_END_TEST

static Suite *teletext_suite(void)
{
    Suite *suite = suite_create("teletext");
    TCase *cases = tcase_create("general");
    suite_add_tcase(suite, cases);
    tcase_add_test(cases, every_packet_comes_back_in_order);
    tcase_add_test(cases, libzvbi_reads_ours);
    tcase_add_test(cases, reads_hacktv);
    tcase_add_test(cases, the_bin_has_a_text_pad);
    return suite;
}

GST_CHECK_MAIN(teletext)
