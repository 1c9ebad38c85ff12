/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captions, time code and the aspect from end to end, and against other writers and readers. */
#include "support/gst_peer.h"
#include "support/gst_run.h"

#include <gst/video/video.h>
#include <stdbool.h>

#define FRAMES 6
#define SOURCE "videotestsrc name=in num-buffers=6 ! video/x-raw,format=UYVY,width=720,"
#define DECODE " ! cvbsgenlock ! cvbsdec ! appsink name=out"

/* Bytes of odd parity, different in each frame and field. */
static guint8 caption_byte(guint frame, int field, int index)
{
    const guint8 letter = (guint8)('A' + 4 * frame + 2 * field + index);
    return letter | !__builtin_parity(letter) << 7;
}

static void add_caption_meta(GstBuffer *buffer, guint frame, GstVideoCaptionType type)
{
    const guint8 a = caption_byte(frame, 0, 0), b = caption_byte(frame, 0, 1);
    const guint8 c = caption_byte(frame, 1, 0), d = caption_byte(frame, 1, 1);
    const guint8 annex_a[] = {0x80, a, b, 0, c, d};
    const guint8 cdp[] = {0x96, 0x69, 22, 0x4f, 0x43, 0, 0, 0x72, 0xe3, 0xfc, a,
                          b,    0xfd, c,  d,    0xfe, 1, 2, 0x74, 0,    0,    0};
    if (type == GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A)
        gst_buffer_add_video_caption_meta(buffer, type, annex_a, sizeof annex_a);
    else if (type == GST_VIDEO_CAPTION_TYPE_CEA708_RAW)
        gst_buffer_add_video_caption_meta(buffer, type, cdp + 9, 9);
    else if (type == GST_VIDEO_CAPTION_TYPE_CEA708_CDP)
        gst_buffer_add_video_caption_meta(buffer, type, cdp, sizeof cdp);
    /* Raw pairs are field 1's alone; here they all come with the first picture. */
    for (guint k = 0; type == GST_VIDEO_CAPTION_TYPE_CEA608_RAW && frame == 0 && k < FRAMES; k++)
        gst_buffer_add_video_caption_meta(
            buffer, type, (guint8[]){caption_byte(k, 0, 0), caption_byte(k, 0, 1)}, 2);
}

static GstPadProbeReturn add_metas(GstPad *pad, GstPadProbeInfo *info, gpointer type)
{
    GstBuffer *buffer = info->data = gst_buffer_make_writable(info->data);
    const guint frame = (guint)GST_BUFFER_OFFSET(buffer);
    const bool is_525 = GST_BUFFER_DURATION(buffer) < 39 * GST_MSECOND;
    add_caption_meta(buffer, frame, GPOINTER_TO_INT(type));
    gst_buffer_add_video_time_code_meta_full(buffer, is_525 ? 30000 : 25, is_525 ? 1001 : 1, NULL,
                                             is_525 ? GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME : 0, 21,
                                             47, 58, 17 + frame, 0);
    return GST_PAD_PROBE_OK;
}

static GstElement *with_metas(const char *description, GstVideoCaptionType type)
{
    GstElement *pipeline = run_parse(description);
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "in");
    g_autoptr(GstPad) pad = gst_element_get_static_pad(source, "src");
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, add_metas, GINT_TO_POINTER(type), NULL);
    return pipeline;
}

static void assert_captions(const GPtrArray *pictures, int n_fields)
{
    ck_assert_uint_eq(pictures->len, FRAMES);
    for (guint frame = 0; frame < FRAMES; frame++) {
        const GstVideoCaptionMeta *meta =
            gst_buffer_get_video_caption_meta(gst_sample_get_buffer(pictures->pdata[frame]));
        fail_unless(meta && meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A);
        ck_assert_uint_eq(meta->size, 3 * n_fields);
        for (int field = 0; field < n_fields; field++) {
            ck_assert_int_eq(meta->data[3 * field] >> 7, !field);
            ck_assert_int_eq(meta->data[3 * field + 1], caption_byte(frame, field, 0));
            ck_assert_int_eq(meta->data[3 * field + 2], caption_byte(frame, field, 1));
        }
    }
}

static int aspect_numerator(GstSample *picture)
{
    GstVideoInfo info;
    fail_unless(gst_video_info_from_caps(&info, gst_sample_get_caps(picture)));
    return info.par_n;
}

GST_START_TEST(round_trip)
{
    static const int aspects[][2] = {{10, 11}, {12, 11}, {40, 33}, {16, 11}};
    const GstVideoCaptionType type = GST_VIDEO_CAPTION_TYPE_CEA608_RAW + __i__;
    g_autofree char *description =
        g_strdup_printf(SOURCE "height=%d,pixel-aspect-ratio=%d/%d ! cvbsenc" DECODE,
                        __i__ % 2 ? 576 : 480, aspects[__i__][0], aspects[__i__][1]);
    g_autoptr(GstElement) pipeline = with_metas(description, type);
    g_autoptr(GPtrArray) pictures = run_collect(pipeline);
    assert_captions(pictures, type == GST_VIDEO_CAPTION_TYPE_CEA608_RAW ? 1 : 2);
    for (guint frame = 0; frame < FRAMES; frame++) {
        const GstVideoTimeCodeMeta *meta =
            gst_buffer_get_video_time_code_meta(gst_sample_get_buffer(pictures->pdata[frame]));
        fail_unless(meta);
        g_autofree char *got = gst_video_time_code_to_string(&meta->tc);
        g_autofree char *wanted =
            g_strdup_printf("21:47:58%c%u", __i__ % 2 ? '.' : ',', 17 + frame);
        ck_assert_str_eq(got, wanted);
        ck_assert_int_eq(aspect_numerator(pictures->pdata[frame]), aspects[__i__][0]);
    }
}
GST_END_TEST;

static GstPadProbeReturn change_signalling(GstPad *pad, GstPadProbeInfo *info, gpointer pipeline)
{
    const guint64 frame_made = GST_BUFFER_PTS(info->data) / (40 * GST_MSECOND);
    g_autoptr(GstCaps) wide =
        gst_caps_from_string("video/x-raw,height=576,pixel-aspect-ratio=16/11");
    if (frame_made == 1)
        run_set(pipeline, "shape", "caps", wide, NULL);
    if (frame_made == 5)
        run_set(pipeline, "encoder", "wss", FALSE, NULL);
    return GST_PAD_PROBE_OK;
}

/* Frames 0 and 1 say 4:3, frames 2 to 5 say 16:9, and the rest say nothing. */
GST_START_TEST(aspect_changes_slowly)
{
    g_autoptr(GstElement) pipeline =
        run_parse("videotestsrc num-buffers=57 ! capsfilter name=shape caps=video/x-raw,height=576 "
                  "! cvbsenc name=encoder" DECODE);
    g_autoptr(GstElement) encoder = gst_bin_get_by_name(GST_BIN(pipeline), "encoder");
    g_autoptr(GstPad) pad = gst_element_get_static_pad(encoder, "src");
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, change_signalling, pipeline, NULL);
    g_autoptr(GPtrArray) pictures = run_collect(pipeline);
    ck_assert_uint_eq(pictures->len, 57);
    for (guint frame = 0; frame < pictures->len; frame++)
        ck_assert_int_eq(aspect_numerator(pictures->pdata[frame]),
                         frame >= 4 && frame < 55 ? 16 : 12);
}
GST_END_TEST;

/* line21encoder draws with libzvbi's code, and the encoder passes its lines on as picture. */
GST_START_TEST(reads_line21encoder)
{
    g_autoptr(GstElement) pipeline = with_metas(
        SOURCE "height=486,interlace-mode=interleaved,framerate=30000/1001 ! line21encoder"
               " ! cvbsenc captions=false standard=ntsc-j" DECODE,
        GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A);
    g_autoptr(GPtrArray) pictures = run_collect(pipeline);
    assert_captions(pictures, 2);
}
GST_END_TEST;

/* Its test signals and copy protection are no data of ours. */
GST_START_TEST(reads_hacktv)
{
    static const char *const modes[] = {"4:3", "16:9", "16:9-letterbox"};
    g_autofree char *path = run_scratch_path("hacktv.s16"),
                    *output = g_strconcat("file:", path, NULL);
    g_free(peer_run((const char *[]){"hacktv", "-m", "pal", "-s", "16000000", "-t", "int16", "-o",
                                     output, "--wss", modes[__i__], "--vits", "--acp", "--ffmt",
                                     "lavfi", "ffmpeg:smptebars=s=702x576:r=25:d=0.3", NULL}));
    g_autoptr(GstElement) pipeline =
        run_parse("filesrc name=in ! cvbsparse format=s16le sample-rate=16000000" DECODE);
    run_set(pipeline, "in", "location", path, NULL);
    g_autoptr(GPtrArray) pictures = run_collect(pipeline);
    ck_assert_uint_ge(pictures->len, 3);
    for (guint frame = 0; frame < pictures->len; frame++) {
        GstBuffer *picture = gst_sample_get_buffer(pictures->pdata[frame]);
        ck_assert_int_eq(aspect_numerator(pictures->pdata[frame]), __i__ == 1 ? 16 : 12);
        fail_if(gst_buffer_get_video_caption_meta(picture) ||
                gst_buffer_get_video_time_code_meta(picture));
    }
}
GST_END_TEST;

/* At 13.5 MHz the samples are a grey picture of the raster, which ffmpeg's filters can read. */
GST_START_TEST(ffmpeg_reads_ours)
{
    const bool is_625 = __i__;
    g_autofree char *path = run_scratch_path("raster.u8");
    g_autofree char *description = g_strdup_printf(
        SOURCE
        "height=%d ! cvbsenc ! video/x-cvbs,format=U8,sample-rate=13500000/1 ! filesink name=out",
        is_625 ? 576 : 480);
    g_autoptr(GstElement) pipeline = with_metas(description, GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A);
    run_set(pipeline, "out", "location", path, NULL);
    fail_if(run_to_end(pipeline));
    g_autofree char *filters = g_strdup_printf("crop=720:22:%d:0,readvitc=thr_b=0.35:thr_w=0.55,"
                                               "readeia608=scan_min=20,metadata=print:file=-",
                                               is_625 ? 132 : 122);
    g_autofree char *found = peer_run((const char *[]){
        "ffmpeg", "-nostdin", "-f", "rawvideo", "-pix_fmt", "gray", "-s",
        is_625 ? "864x625" : "858x525", "-i", path, "-vf", filters, "-f", "null", "-", NULL});
    for (guint frame = 0; frame < FRAMES; frame++) {
        g_autofree char *time =
            g_strdup_printf("tc_str=21:47:58%c%u", is_625 ? ':' : ';', 17 + frame);
        g_autofree char *caption =
            g_strdup_printf("cc=0x%02X%02X", caption_byte(frame, 0, 0), caption_byte(frame, 0, 1));
        fail_unless(strstr(found, time) && strstr(found, caption), "%s", found);
    }
}
GST_END_TEST;

static Suite *vertical_interval_suite(void)
{
    Suite *suite = suite_create("vertical_interval");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, round_trip, 0, 4);
    tcase_add_test(tests, aspect_changes_slowly);
    if (gst_registry_check_feature_version(gst_registry_get(), "line21encoder", 1, 22, 0))
        tcase_add_test(tests, reads_line21encoder);
    if (peer_is_installed("hacktv"))
        tcase_add_loop_test(tests, reads_hacktv, 0, 3);
    if (peer_is_installed("ffmpeg"))
        tcase_add_loop_test(tests, ffmpeg_reads_ours, 0, 2);
    return suite;
}

GST_CHECK_MAIN(vertical_interval)
