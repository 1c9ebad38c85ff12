/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Signals from an encoder that nobody here wrote, decoded with no property set. */
#include "support/gst_peer.h"
#include "support/gst_run.h"

#include <gio/gio.h>
#include <gst/video/video.h>

#define CAPTURE_SECONDS 0.2

typedef struct {
    const char *mode, *type, *options[3];
    int rate_hz, sample_bytes;
    const char *standard;
    bool checks_levels;
} Capture;

static const Capture captures[] = {
    {"ntsc", "int16", {NULL}, 28636363, 2, "ntsc", true},
    {"pal", "uint16", {NULL}, 40000000, 2, "pal", true},
    {"pal", "float", {"--acp", "--vits", "--invert-video"}, 20000000, 4, "pal", true},
    {"ntsc", "int16", {"--acp"}, 13500000, 2, "ntsc", true},
    /* Its SECAM emphasis is right only at this rate. */
    {"secam", "int16", {NULL}, 16000000, 2, "secam", true},
    /* hacktv gives PAL-M the levels of PAL-B. */
    {"525pal", "uint8", {NULL}, 13500000, 1, "pal-m", false},
};

/* 100/0/75/0 bars as BT.601's 10-bit Y', Cb and Cr. */
static const int bars[8][3] = {{940, 512, 512}, {646, 176, 567}, {525, 625, 176}, {450, 289, 231},
                               {335, 735, 793}, {260, 399, 848}, {139, 848, 457}, {64, 512, 512}};

static char *record(const Capture *capture)
{
    g_autofree char *rate = g_strdup_printf("%d", capture->rate_hz);
    /* Without a file to write to, hacktv transmits. */
    g_autoptr(GSubprocess) hacktv = g_subprocess_new(
        G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE, NULL, "hacktv", "-o",
        "file:-", "-m", capture->mode, "-s", rate, "-t", capture->type, "test:colourbars",
        capture->options[0], capture->options[1], capture->options[2], NULL);
    fail_unless(hacktv, "hacktv is not installed");
    size_t size = (size_t)(CAPTURE_SECONDS * capture->rate_hz) * capture->sample_bytes;
    g_autofree char *samples = g_malloc(size);
    fail_unless(g_input_stream_read_all(g_subprocess_get_stdout_pipe(hacktv), samples, size, &size,
                                        NULL, NULL));
    g_subprocess_force_exit(hacktv);
    g_subprocess_wait(hacktv, NULL, NULL);
    char *path = run_scratch_path("capture");
    fail_unless(g_file_set_contents(path, samples, (gssize)size, NULL));
    return path;
}

static int patch_mean(const GstVideoFrame *frame, int plane, int x)
{
    int sum = 0;
    for (int row = 200; row < 216; row++)
        for (int k = -8; k < 8; k++)
            sum += ((const uint16_t *)((const uint8_t *)frame->data[plane] +
                                       row * GST_VIDEO_FRAME_PLANE_STRIDE(
                                                 frame, plane)))[(plane ? x / 2 : x) + k];
    return sum / 256;
}

GST_START_TEST(decodes_bars)
{
    /* The last runs go on through the frame store and over SDI and back. */
    const Capture *capture = &captures[__i__ % G_N_ELEMENTS(captures)];
    g_autofree char *path = record(capture);
    g_autoptr(GstElement) pipeline = run_parse(
        __i__ < G_N_ELEMENTS(captures)
            ? "filesrc name=in ! cvbsparse ! cvbsgenlock name=lock ! cvbsdec "
              "! video/x-raw,format=I422_10LE ! appsink name=out"
            : "filesrc name=in ! cvbsparse ! cvbsgenlock name=lock ! cvbsdec ! framestore ! sdienc "
              "! sdiserialize ! sdiparse ! sdidec ! video/x-raw,format=I422_10LE ! appsink "
              "name=out");
    run_set(pipeline, "in", "location", path, NULL);
    g_autoptr(GPtrArray) pictures = run_collect(pipeline);
    fail_unless(pictures->len >= 5);

    g_autoptr(GstElement) genlock = gst_bin_get_by_name(GST_BIN(pipeline), "lock");
    g_autoptr(GstStructure) stats = NULL;
    g_object_get(genlock, "stats", &stats, NULL);
    fail_unless_equals_string(gst_structure_get_string(stats, "standard"), capture->standard);

    for (guint i = 0; i < 5 && capture->checks_levels; i++) {
        GstVideoInfo info;
        GstVideoFrame frame;
        gst_video_info_from_caps(&info, gst_sample_get_caps(pictures->pdata[i]));
        fail_unless(gst_video_frame_map(&frame, &info, gst_sample_get_buffer(pictures->pdata[i]),
                                        GST_MAP_READ));
        for (int bar = 0; bar < 8; bar++) {
            for (int plane = 0; plane < 3; plane++) {
                const int wanted = bars[bar][plane];
                const int got = patch_mean(&frame, plane, 52 + 88 * bar);
                /* SECAM is still settling from the last edge. */
                const int slack = plane && g_str_equal(capture->standard, "secam") ? 14 : 6;
                fail_unless(ABS(got - wanted) <= slack, "frame %u, bar %d, plane %d: %d, not %d", i,
                            bar, plane, got, wanted);
            }
        }
        gst_video_frame_unmap(&frame);
    }
}
GST_END_TEST

static Suite *hacktv_capture_suite(void)
{
    Suite *suite = suite_create("hacktv_capture");
    TCase *cases = tcase_create("general");
    suite_add_tcase(suite, cases);
    if (peer_is_installed("hacktv"))
        tcase_add_loop_test(cases, decodes_bars, 0, G_N_ELEMENTS(captures) + 2);
    return suite;
}

GST_CHECK_MAIN(hacktv_capture)
