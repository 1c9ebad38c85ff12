/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Other programs read back from the archive file exactly what went in, and have nothing to say. */
#include "support/gst_archive.h"
#include "support/gst_peer.h"

#include <fcntl.h>
#include <gst/app/app.h>
#include <unistd.h>

typedef enum {
    NOISE,    /* every difference, and many carries */
    FLAT,     /* the surest states, and runs of 0xff bytes */
    CHEQUERS, /* differences that wrap */
    GRAIN,    /* each size of difference in each context */
    N_PATTERNS,
} Pattern;

static guint16 code_at(Pattern pattern, int index, GRand *random)
{
    const guint32 noise = g_rand_int(random) & 1023;
    switch (pattern) {
    case NOISE:
        return noise;
    case FLAT:
        return 1023;
    case CHEQUERS:
        return (index + index / 720) % 2 ? 512 * (index / 5000 % 2) : 1023 * (index / 9000 % 2);
    default:
        return (index / 3 + (noise >> index / 2000 % 11)) & 1023;
    }
}

/* Returns its warnings. */
static char *ffmpeg(const char *path, const char *map, const char *format, const char *out)
{
    const char *argv[] = {"ffmpeg",      "-v", "warning", "-nostdin", "-y", "-guess_layout_max",
                          "0",           "-i", path,      "-map",     map,  "-fps_mode",
                          "passthrough", "-f", format,    out,        NULL};
    char *said = NULL;
    fail_unless(g_spawn_sync(NULL, (char **)argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL,
                             &said, NULL, NULL));
    return said;
}

static GBytes *decode(const char *path, const char *map, const char *format)
{
    g_autofree char *out = run_scratch_path("decoded");
    g_autofree char *said = ffmpeg(path, map, format, out);
    /* A stream has no duration. */
    fail_unless(!*said || g_regex_match_simple("^.*Estimating duration.*$", said, 0, 0), "%s",
                said);
    return file_bytes(out);
}

static const struct {
    int width, height, threads;
} sizes[] = {{720, 486, 3}, {960, 240, 1}, {1024, 37, 2}, {8, 4, 1}, {40, 625, 1}};

GST_START_TEST(pictures_come_back_without_loss)
{
    if (!peer_is_installed("ffmpeg"))
        return;
    g_autofree char *path = run_scratch_path("a.mkv"), *raw_path = run_scratch_path("a.yuv");
    const int n_codes = 2 * sizes[__i__].width * sizes[__i__].height;
    g_autofree guint16 *codes = g_new(guint16, N_PATTERNS * n_codes);
    g_autoptr(GRand) random = g_rand_new_with_seed(__i__);
    for (int i = 0; i < N_PATTERNS * n_codes; i++)
        codes[i] = GUINT16_TO_LE(code_at(i / n_codes, i % n_codes, random));
    file_save(raw_path, codes, N_PATTERNS * n_codes * sizeof *codes);
    g_autoptr(GstElement) pipeline =
        run_parse("filesrc name=in ! rawvideoparse name=parse format=i422-10le ! "
                  "sdtvffv1enc name=encoder ! sdtvarchivesink name=file");
    run_set(pipeline, "in", "location", raw_path, NULL);
    run_set(pipeline, "parse", "width", sizes[__i__].width, "height", sizes[__i__].height, NULL);
    /* GStreamer would pad an odd height. */
    g_autoptr(GstElement) parser = gst_bin_get_by_name(GST_BIN(pipeline), "parse");
    g_autofree char *offsets = g_strdup_printf("<0, %d, %d>", n_codes, n_codes * 3 / 2);
    gst_util_set_object_arg(G_OBJECT(parser), "plane-offsets", offsets);
    run_set(pipeline, "encoder", "n-threads", sizes[__i__].threads, NULL);
    run_set(pipeline, "file", "location", path, NULL);
    fail_if(run_to_end(pipeline));
    g_autoptr(GBytes) sent = file_bytes(raw_path), decoded = decode(path, "0:v", "rawvideo");
    fail_unless(g_bytes_equal(sent, decoded));
}
GST_END_TEST

static void assert_sound(GBytes *bytes, int track, size_t n_samples)
{
    const guint16 *samples = g_bytes_get_data(bytes, NULL);
    ck_assert_uint_eq(g_bytes_get_size(bytes), 2 * n_samples);
    size_t n_right = 0;
    while (n_right < n_samples &&
           GUINT16_FROM_LE(samples[n_right]) == (guint16)(n_right * (track + 1)))
        n_right++;
    ck_assert_uint_eq(n_right, n_samples);
}

static void assert_has(const char *text, const char *wanted)
{
    fail_unless(strstr(text, wanted), "no \"%s\" in %.900s", wanted, text);
}

static const Tape full_tape = {0, 45, 2, .has_extras = true, .settings = "title=\"Día 1\""};

GST_START_TEST(ffmpeg_finds_every_track_and_tag)
{
    if (!peer_is_installed("ffmpeg"))
        return;
    g_autofree char *path = run_scratch_path("a.mkv");
    fail_if(tape_write(&full_tape, path));
    for (int track = 0; track < 2; track++) {
        g_autoptr(GBytes) sound = decode(path, track ? "0:a:1" : "0:a:0", "s16le");
        assert_sound(sound, track, 72072);
    }
    g_autoptr(GBytes) srt = decode(path, "0:s", "srt");
    g_autofree char *captions = g_strndup(g_bytes_get_data(srt, NULL), g_bytes_get_size(srt));
    assert_has(captions, "2\n00:00:00,334 --> 00:00:00,501\nFrame 10\n");
    assert_has(captions, "5\n00:00:01,335 --> 00:00:01,502\nFrame 40\n");

    const char *entries = "stream=field_order,sample_aspect_ratio,color_space,color_range,"
                          "r_frame_rate:stream_tags:format=duration:"
                          "format_tags:chapter=start_time:chapter_tags";
    g_autofree char *told = peer_run((const char *[]){"ffprobe", "-v", "error", "-of", "compact",
                                                      "-show_entries", entries, path, NULL});
    const char *const wanted[] = {"field_order=bt",
                                  "sample_aspect_ratio=10:11",
                                  "color_space=smpte170m",
                                  "color_range=tv",
                                  "r_frame_rate=30000/1001",
                                  "TIMECODE=01:00:10;00",
                                  "duration=1.502000",
                                  "title=Día 1",
                                  "start_time=0.667000|tag:title=Frame 20"};
    for (size_t i = 0; i < G_N_ELEMENTS(wanted); i++)
        assert_has(told, wanted[i]);
    fail_if(strstr(told, "language") || strstr(told, "UNFINISHED"));
}
GST_END_TEST

GST_START_TEST(checkers_pass_it)
{
    g_autofree char *path = run_scratch_path("a.mkv");
    Tape tape = full_tape;
    tape.settings = "language=deu report={} job=j";
    fail_if(tape_write(&tape, path));
    if (peer_is_installed("mediainfo")) {
        g_autofree char *told = peer_run((const char *[]){"mediainfo", "--Full", path, NULL});
        assert_has(told, "Per level 1");
        assert_has(told, "Per slice");
        assert_has(told, "Interleaved fields");
        assert_has(told, "Bottom Field First");
        assert_has(told, "German");
        fail_if(strstr(told, "English") || strstr(told, "CRC_Error"));
    }
    if (peer_is_installed("mediaconch")) {
        g_setenv("HOME", "/nonexistent", TRUE); /* or it keeps a database there */
        g_autofree char *told =
            peer_run((const char *[]){"mediaconch", "--Force", "--ParseSpeed=1", path, NULL});
        assert_has(told, "pass!");
    }
}
GST_END_TEST

GST_START_TEST(matroskademux_reads_and_seeks)
{
    g_autofree char *path = run_scratch_path("a.mkv");
    fail_if(tape_write(&(Tape){0, 90, 1}, path));
    g_autoptr(GstElement) pipeline =
        run_parse("filesrc name=in ! matroskademux ! video/x-ffv ! appsink name=out sync=false");
    run_set(pipeline, "in", "location", path, NULL);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    ck_assert_int_eq(gst_element_get_state(pipeline, NULL, NULL, GST_CLOCK_TIME_NONE),
                     GST_STATE_CHANGE_SUCCESS);
    fail_unless(gst_element_seek_simple(pipeline, GST_FORMAT_TIME,
                                        GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_KEY_UNIT,
                                        2100 * GST_MSECOND));
    g_autoptr(GPtrArray) frames = run_collect(pipeline);
    ck_assert_uint_eq(frames->len, 30);
    ck_assert_uint_eq(GST_BUFFER_PTS(gst_sample_get_buffer(frames->pdata[0])), 2002 * GST_MSECOND);
}
GST_END_TEST

GST_START_TEST(buffer_sizes_do_not_show)
{
    g_autofree char *path = run_scratch_path("a.mkv"), *other = run_scratch_path("b.mkv");
    fail_if(tape_write(&(Tape){0, 400, 2, 77, .settings = "job=j"}, path));
    fail_if(tape_write(&(Tape){0, 400, 2, 600000, .settings = "job=j"}, other));
    g_autoptr(GBytes) first = file_bytes(path), second = file_bytes(other);
    fail_unless(g_bytes_equal(first, second));
}
GST_END_TEST

/* A descriptor that only appends is written as a pipe is. */
GST_START_TEST(a_stream_is_whole_too)
{
    g_autofree char *path = run_scratch_path("a.mkv");
    const int fd = open(path, O_WRONLY | O_CREAT | O_APPEND, 0600);
    g_autoptr(GstElement) pipeline = tape_pipeline(&full_tape, NULL);
    run_set(pipeline, "file", "fd", fd, NULL);
    fail_if(run_to_end(pipeline));
    ck_assert_int_eq(close(fd), 0);
    fail_unless(archive_is_finished(path));
    if (!peer_is_installed("ffmpeg"))
        return;
    g_autoptr(GBytes) sound = decode(path, "0:a:1", "s16le"), srt = decode(path, "0:s", "srt");
    assert_sound(sound, 1, 72072);
    fail_unless(g_strstr_len(g_bytes_get_data(srt, NULL), g_bytes_get_size(srt), "Frame 40"));
}
GST_END_TEST

static GstPadProbeReturn drop_a_second(GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
    return GST_BUFFER_PTS(probe->data) / GST_SECOND == 1 ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

GST_START_TEST(a_gap_in_the_sound_is_silence)
{
    if (!peer_is_installed("ffmpeg"))
        return;
    g_autofree char *path = run_scratch_path("a.mkv");
    g_autoptr(GstElement) pipeline = tape_pipeline(&(Tape){0, 90, 1}, path);
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "sound0");
    gst_pad_add_probe(source->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, drop_a_second, NULL, NULL);
    fail_if(run_to_end(pipeline));
    g_autoptr(GBytes) sound = decode(path, "0:a", "s16le");
    const guint16 *samples = g_bytes_get_data(sound, NULL);
    ck_assert_uint_eq(g_bytes_get_size(sound), 2 * 144144);
    ck_assert_uint_eq(GUINT16_FROM_LE(samples[47999]), 47999);
    ck_assert_uint_eq(samples[48000] | samples[95999], 0);
    ck_assert_uint_eq(GUINT16_FROM_LE(samples[96000]), (guint16)96000);
}
GST_END_TEST

/* Frames of 1 MB, spread over 25 hours. With SDTV_SLOW there are 4.6 GB of them. */
GST_START_TEST(a_long_file_can_be_sought)
{
    if (!peer_is_installed("ffprobe"))
        return;
    const int n_frames = g_getenv("SDTV_SLOW") ? 4400 : 10;
    g_autofree char *path = run_scratch_path("a.mkv");
    g_autoptr(GstElement) encoding =
        run_parse("videotestsrc pattern=snow num-buffers=1 ! video/x-raw, width=1024, "
                  "height=900, framerate=25/1 ! sdtvffv1enc ! appsink name=out");
    g_autoptr(GPtrArray) encoded = run_collect(encoding);
    g_autoptr(GstElement) pipeline =
        run_parse("appsrc name=in format=time ! sdtvarchivesink name=file");
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "in");
    run_set(pipeline, "in", "caps", gst_sample_get_caps(encoded->pdata[0]), NULL);
    run_set(pipeline, "file", "location", path, NULL);
    for (int i = 0; i < n_frames; i++) {
        GstBuffer *frame = gst_buffer_copy(gst_sample_get_buffer(encoded->pdata[0]));
        GST_BUFFER_PTS(frame) = 90000 * GST_SECOND / (n_frames - 1) * i;
        gst_app_src_push_buffer(GST_APP_SRC(source), frame);
    }
    gst_app_src_end_of_stream(GST_APP_SRC(source));
    fail_if(run_to_end(pipeline));

    /* Meson sets this, and under it ffprobe 5.1 reads no interval of any file. */
    g_unsetenv("MALLOC_PERTURB_");
    g_autofree char *found = peer_run(
        (const char *[]){"ffprobe", "-v", "warning", "-read_intervals", "90000%", "-of", "csv=p=0",
                         "-show_entries", "packet=pts_time,pos:format=duration", path, NULL});
    g_auto(GStrv) values = g_strsplit_set(g_strchomp(found), ",\n", -1);
    ck_assert_uint_eq(g_strv_length(values), 3);
    ck_assert_str_eq(values[0], "90000.000000");
    ck_assert_uint_gt(g_ascii_strtoull(values[1], NULL, 10), (n_frames - 1) * 900000ull);
    ck_assert_str_eq(values[2], "90000.040000");
}
GST_END_TEST

static Suite *archive_suite(void)
{
    Suite *suite = suite_create("archive");
    TCase *tests = tcase_create("peers");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, pictures_come_back_without_loss, 0, G_N_ELEMENTS(sizes));
    tcase_add_test(tests, ffmpeg_finds_every_track_and_tag);
    tcase_add_test(tests, checkers_pass_it);
    tcase_add_test(tests, matroskademux_reads_and_seeks);
    tcase_add_test(tests, buffer_sizes_do_not_show);
    tcase_add_test(tests, a_stream_is_whole_too);
    tcase_add_test(tests, a_gap_in_the_sound_is_silence);
    tcase_add_test(tests, a_long_file_can_be_sought);
    return suite;
}

GST_CHECK_MAIN(archive)
