/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder's signal, decoded by our decoder and by ld-chroma-decoder. */
#include "base/layout.h"
#include "support/gst_peer.h"
#include "support/gst_run.h"

#include <gst/video/video.h>

#define BARS                                                                                       \
    "videotestsrc pattern=smpte75 num-buffers=4 ! "                                                \
    "video/x-raw,format=UYVY,width=720,colorimetry=bt601,"

/* 75 % bars in BT.601's eight-bit codes. */
static const int bars[7][3] = {{180, 128, 128}, {162, 44, 142}, {131, 156, 44}, {112, 72, 58},
                               {84, 184, 198},  {65, 100, 212}, {35, 212, 114}};

static void assert_bars(GstSample *sample, int height)
{
    GstVideoInfo info;
    fail_unless(gst_video_info_from_caps(&info, gst_sample_get_caps(sample)));
    ck_assert_int_eq(info.height, height);
    for (int bar = 0; bar < 7; bar++) {
        guint8 uyvy[4];
        gst_buffer_extract(gst_sample_get_buffer(sample), 100 * 1440 + (2 * bar + 1) * 360 / 14 * 4,
                           uyvy, 4);
        const int got[] = {uyvy[1], uyvy[0], uyvy[2]};
        for (int k = 0; k < 3; k++)
            g_assert_cmpfloat_with_epsilon(got[k], bars[bar][k], 1.5);
    }
}

GST_START_TEST(our_decoder)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(SDTV_STANDARD_NTSC + __i__ / 2);
    const int height = (standard->raster->lines == 525 ? 480 : 576) >> __i__ % 2;
    g_autofree char *description = g_strdup_printf(
        BARS
        "height=%d ! cvbsenc standard=%s ! video/x-cvbs,sample-rate=20000000/1,signal=%s"
        " ! cvbsgenlock ! cvbsdec setup=%s ! video/x-raw,format=UYVY,height=%d ! appsink name=out",
        height, standard->name, __i__ % 3 ? "composite" : "yc",
        height < 480                ? "auto"
        : standard->black_volts > 0 ? "on"
                                    : "off",
        height);
    g_autoptr(GstElement) pipeline = run_parse(description);
    g_autoptr(GPtrArray) pictures = run_collect(pipeline);
    ck_assert_uint_ge(pictures->len, 3);
    assert_bars(pictures->pdata[2], height);
}
GST_END_TEST;

/* Its PAL filter takes 1 % of flat luma for chroma, whoever made the signal. */
GST_START_TEST(ld_chroma_decoder)
{
    static const char *const standards[] = {"ntsc", "pal-m", "pal"};
    const int width = __i__ < 2 ? 760 : 928, height = __i__ < 2 ? 488 : 576;
    g_autofree char *path = run_scratch_path("peer.tbc"), *decoded = run_scratch_path("peer.yuv");
    g_autofree char *description = g_strdup_printf(
        BARS "height=%d ! cvbsenc standard=%s ! cvbsgenlock ! tbcsink name=out overwrite=true",
        __i__ < 2 ? 480 : 576, standards[__i__]);
    g_autoptr(GstElement) pipeline = run_parse(description);
    run_set(pipeline, "out", "location", path, NULL);
    fail_if(run_to_end(pipeline));
    g_free(peer_run(
        (const char *[]){"ld-chroma-decoder", "-t", "1", "-p", "yuv", path, decoded, NULL}));

    g_autofree guint16 *planes = NULL;
    gsize size = 0;
    fail_unless(g_file_get_contents(decoded, (char **)&planes, &size, NULL));
    ck_assert_uint_eq(size, 4 * 3 * 2 * width * height);
    for (int plane = 0; plane < 4 * 3; plane++) {
        for (int place = 0; place < 4 * 7; place++) {
            const int row = 100 + place / 7, bar = place % 7;
            const guint16 *at =
                planes + (plane * height + row) * width + (2 * bar + 1) * width / 14;
            const double code = (at[0] + at[1] + at[2] + at[3]) / (4 * 256.0);
            g_assert_cmpfloat_with_epsilon(code, bars[bar][plane % 3], plane % 3 ? 1 : 2.5);
        }
    }
}
GST_END_TEST;

static Suite *encode_suite(void)
{
    Suite *suite = suite_create("encode");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, our_decoder, 0, 14);
    if (peer_is_installed("ld-chroma-decoder"))
        tcase_add_loop_test(tests, ld_chroma_decoder, 0, 3);
    return suite;
}

GST_CHECK_MAIN(encode)
