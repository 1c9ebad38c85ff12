/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/samples.h"
#include "support/containers.h"
#include "support/generator.h"
#include "support/gst_run.h"

#include <fcntl.h>
#include <gst/app/app.h>
#include <gst/check/gstharness.h>
#include <math.h>
#include <unistd.h>

#define RATE_HZ 10000000
#define LOOP_BYTES 1600000 /* eight PAL fields */

static const GeneratorParams pal = {SDTV_STANDARD_PAL, RATE_HZ};

/* `n_loops` of unsigned bytes, `hole_bytes` into a sparse file. */
static char *write_capture(int n_loops, off_t hole_bytes)
{
    char *path = run_scratch_path("capture");
    g_autoptr(GBytes) loop = generator_capture(&pal, 8, SDTV_SAMPLE_U8);
    const int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    for (off_t i = 0; i < n_loops; i++)
        fail_unless_equals_int(
            pwrite(file, g_bytes_get_data(loop, NULL), LOOP_BYTES, hole_bytes + i * LOOP_BYTES),
            LOOP_BYTES);
    close(file);
    return path;
}

static GstElement *open_pipeline(const char *description, const char *path)
{
    GstElement *pipeline = run_parse(description);
    run_set(pipeline, "in", "location", path, NULL);
    return pipeline;
}

GST_START_TEST(finds_the_format_and_keeps_the_time)
{
    g_autofree char *path = write_capture(1, 2 * RATE_HZ);
    g_autoptr(GstElement) pipeline = open_pipeline(
        __i__ ? "filesrc name=in blocksize=4093 ! queue ! cvbsparse ! appsink name=out"
              : "filesrc name=in ! cvbsparse ! appsink name=out",
        path);
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    GstSdtvSamplesInfo info;
    fail_unless(gst_sdtv_samples_info_from_caps(&info, gst_sample_get_caps(samples->pdata[0])));
    fail_unless(info.format == SDTV_SAMPLE_U8 && info.rate_hz.num == RATE_HZ &&
                info.rate_is_guessed);
    guint64 offset = GST_BUFFER_OFFSET(gst_sample_get_buffer(samples->pdata[0]));
    /* What cannot be read twice is given from a little before the signal. */
    fail_unless(__i__ ? offset > RATE_HZ && offset <= 2 * RATE_HZ : offset == 0);
    for (guint i = 0; i < samples->len; i++) {
        GstBuffer *buffer = gst_sample_get_buffer(samples->pdata[i]);
        fail_unless_equals_uint64(GST_BUFFER_PTS(buffer), offset * 100);
        offset += gst_buffer_get_size(buffer);
    }
    fail_unless_equals_uint64(offset, 2 * RATE_HZ + LOOP_BYTES);
}
GST_END_TEST

GST_START_TEST(stated_format_and_lds)
{
    GstHarness *harness = gst_harness_new_parse("cvbsparse format=lds sample-rate=28636363.636");
    gst_harness_set_src_caps_str(harness, "application/octet-stream");
    gst_harness_push(harness, gst_buffer_new_memdup("\xff\xc0\x08", 3));
    gst_harness_push(harness, gst_buffer_new_memdup("\x00\x01\xff", 3));
    g_autoptr(GstBuffer) buffer = gst_harness_pull(harness);
    gst_check_buffer_data(buffer, (int16_t[]){511 * 64, -512 * 64, 0, -511 * 64}, 8);
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(harness->sinkpad);
    g_autoptr(GstCaps) expected =
        gst_caps_from_string("video/x-cvbs, format=S16LE, sample-rate=315000000/11");
    fail_unless(gst_caps_is_subset(caps, expected));
    gst_harness_teardown(harness);
}
GST_END_TEST

static void preroll(GstElement *pipeline)
{
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    fail_unless_equals_int(gst_element_get_state(pipeline, NULL, NULL, 60 * GST_SECOND),
                           GST_STATE_CHANGE_SUCCESS);
}

/* The first field out of the sink is the one that `time` lies in, and the last is at the stop. */
static void assert_seeks(GstElement *pipeline, GstClockTime time)
{
    fail_unless(gst_element_seek(pipeline, 1, GST_FORMAT_TIME,
                                 GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, GST_SEEK_TYPE_SET,
                                 time + GST_MSECOND, GST_SEEK_TYPE_SET, time + 119 * GST_MSECOND));
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    int count = 0;
    for (GstSample *sample; (sample = gst_app_sink_pull_sample(GST_APP_SINK(sink))); count++) {
        const GstClockTime expected = time + count * 20 * GST_MSECOND + count % 2 * 32000;
        fail_unless(ABS(GST_CLOCK_DIFF(expected, GST_BUFFER_PTS(gst_sample_get_buffer(sample)))) <
                    50);
        gst_sample_unref(sample);
    }
    fail_unless_equals_int(count, 6);
    preroll(pipeline);
}

GST_START_TEST(seeks_accurately)
{
    static const char *const descriptions[] = {
        "filesrc name=in ! cvbsparse ! cvbsgenlock ! appsink name=out sync=false",
        "filesrc name=in blocksize=65536 ! queue ! cvbsparse ! cvbsgenlock ! appsink name=out "
        "sync=false",
        /* As a FLAC capture is labelled: with a thousandth of its rate. */
        "filesrc name=in ! rawaudioparse pcm-format=u8 num-channels=1 sample-rate=10000 ! "
        "audioconvert "
        "! cvbsparse ! cvbsgenlock ! appsink name=out sync=false",
    };
    g_autofree char *path = write_capture(6, 0);
    g_autoptr(GstElement) pipeline = open_pipeline(descriptions[__i__], path);
    preroll(pipeline);
    gint64 duration = 0;
    /* rawaudioparse does not know its own until it has played. */
    if (__i__ < 2) {
        fail_unless(gst_element_query_duration(pipeline, GST_FORMAT_TIME, &duration));
        fail_unless_equals_int64(duration, 960 * GST_MSECOND);
    }
    assert_seeks(pipeline, 720 * GST_MSECOND);
    assert_seeks(pipeline, 40 * GST_MSECOND);
    gst_element_set_state(pipeline, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST(seeks_past_four_gigabytes)
{
    g_autofree char *path = write_capture(4, 500LL * RATE_HZ);
    g_autoptr(GBytes) loop = generator_capture(&pal, 8, SDTV_SAMPLE_U8);
    const int file = open(path, O_WRONLY);
    fail_unless_equals_int(write(file, g_bytes_get_data(loop, NULL), LOOP_BYTES), LOOP_BYTES);
    close(file);
    g_autoptr(GstElement) pipeline = open_pipeline(
        "filesrc name=in ! cvbsparse ! cvbsgenlock ! appsink name=out sync=false", path);
    preroll(pipeline);
    assert_seeks(pipeline, 500400 * GST_MSECOND);
    gst_element_set_state(pipeline, GST_STATE_NULL);
}
GST_END_TEST

static GstPadProbeReturn note_time(GstPad *pad, GstPadProbeInfo *probe, gpointer times)
{
    g_autoptr(GstEvent) event = gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0);
    const GstSegment *segment = NULL;
    gst_event_parse_segment(event, &segment);
    const GstClockTime start = GST_BUFFER_PTS(probe->data);
    const GstClockTime pair[] = {
        start, gst_segment_to_running_time(segment, GST_FORMAT_TIME,
                                           CLAMP(start, segment->start, segment->stop))};
    g_array_append_vals(times, pair, 2);
    return GST_PAD_PROBE_OK;
}

GST_START_TEST(plays_backwards_and_by_key_units)
{
    /* The rate, the flags, the first frame's time and the step, in ms; and the number of frames. */
    static const int plays[][5] = {{-1, 0, 920, -40, 24},
                                   {4, GST_SEEK_FLAG_TRICKMODE_KEY_UNITS, 0, 500, 2},
                                   {-4, GST_SEEK_FLAG_TRICKMODE_KEY_UNITS, 920, -500, 2}};
    const int *play = plays[__i__];
    g_autofree char *path = write_capture(6, 0);
    g_autoptr(GstElement) pipeline = open_pipeline(
        "filesrc name=in ! cvbsparse ! cvbsgenlock ! cvbsdec comb=mono ! fakesink name=out", path);
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    g_autoptr(GArray) times = g_array_new(FALSE, FALSE, sizeof(GstClockTime));
    preroll(pipeline);
    gst_pad_add_probe(sink->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, note_time, times, NULL);
    fail_unless(gst_element_seek(pipeline, play[0], GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH | play[1],
                                 GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_SET, 959 * GST_MSECOND));
    fail_if(run_to_end(pipeline));
    const GstClockTime *pair = (GstClockTime *)times->data;
    int count = 0;
    for (guint i = 0; i < times->len; i += 2) {
        fail_unless(i == 0 || pair[i + 1] >= pair[i - 1]);
        /* A window of key units may show the frames either side of its time. */
        if (ABS(GST_CLOCK_DIFF((play[2] + count * play[3]) * GST_MSECOND, pair[i])) <=
            (play[1] ? 21 : 1) * GST_MSECOND)
            count++;
    }
    fail_unless_equals_int(count, play[4]);
    fail_unless(times->len / 2 <= (play[1] ? 3 : 1) * count);
}
GST_END_TEST

static char *type_of(const GByteArray *bytes, const char *name)
{
    g_autofree char *path = run_scratch_path(name);
    fail_unless(g_file_set_contents(path, (char *)bytes->data, bytes->len, NULL));
    g_autoptr(GstElement) pipeline =
        open_pipeline("filesrc name=in ! typefind name=finder ! fakesink", path);
    g_autoptr(GstElement) finder = gst_bin_get_by_name(GST_BIN(pipeline), "finder");
    g_autoptr(GstCaps) caps = NULL;
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    gst_element_get_state(pipeline, NULL, NULL, 60 * GST_SECOND);
    g_object_get(finder, "caps", &caps, NULL);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    return caps ? gst_caps_to_string(caps) : g_strdup("");
}

GST_START_TEST(only_captures_are_claimed)
{
    g_autoptr(GByteArray) raw = g_bytes_unref_to_array(generator_capture(&pal, 4, SDTV_SAMPLE_S8));
    g_autofree gint32 *samples = g_new(gint32, raw->len);
    for (guint i = 0; i < raw->len; i++)
        samples[i] = __i__ ? (gint8)raw->data[i] : (gint32)(90 * sin(i * 0.0864) * sin(i * 0.003));
    for (guint i = 0; i < raw->len; i++)
        raw->data[i] = (guint8)samples[i];
    g_autoptr(GByteArray) flac =
        container_flac(&(FlacParams){false, 8, 4096, .rate_hz = 32000}, samples, 0, raw->len);
    g_autofree char *raw_type = type_of(raw, "a.mp3"), *flac_type = type_of(flac, "a.flac");
    fail_unless_equals_int(g_str_has_prefix(raw_type, "application/x-sdtv-capture"), __i__);
    fail_unless_equals_string(
        flac_type, __i__ ? "application/x-sdtv-capture, container=(string)flac" : "audio/x-flac");
}
GST_END_TEST

GST_START_TEST(rate_is_that_of_the_body)
{
    /* In a file, even a lead-in that passes for a known rate does not count. */
    g_autoptr(GBytes) fast = generator_capture(
        &(GeneratorParams){SDTV_STANDARD_PAL, __i__ ? 9.8e6 : 8e6}, 6, SDTV_SAMPLE_U8);
    g_autofree char *path = write_capture(6, g_bytes_get_size(fast));
    const int file = open(path, O_WRONLY);
    fail_unless(write(file, g_bytes_get_data(fast, NULL), g_bytes_get_size(fast)) > 0);
    close(file);
    g_autoptr(GstElement) pipeline = open_pipeline(
        __i__ ? "filesrc name=in blocksize=65536 ! queue ! cvbsparse ! appsink name=out sync=false"
              : "filesrc name=in ! cvbsparse ! appsink name=out sync=false",
        path);
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    GstSdtvSamplesInfo info;
    fail_unless(gst_sdtv_samples_info_from_caps(&info, gst_sample_get_caps(samples->pdata[0])));
    fail_unless_equals_int64(info.rate_hz.num, RATE_HZ);
    fail_unless_equals_uint64(GST_BUFFER_OFFSET(gst_sample_get_buffer(samples->pdata[0])), 0);
}
GST_END_TEST

GST_START_TEST(radios_files_are_known_by_their_names)
{
    static const char description[] = "{\"global\": {\"core:datatype\": \"ci16_be\"}, "
                                      "\"captures\": [{\"core:header_bytes\": 4}]}";
    g_autofree char *sidecar = run_scratch_path("a.sigmf-meta");
    g_autofree char *path = run_scratch_path(__i__ ? "a.sigmf-data" : "a.CS8");
    fail_unless(g_file_set_contents(sidecar, description, -1, NULL) &&
                g_file_set_contents(path, "\1\2\3\4\5\6\7\10", 8, NULL));
    g_autoptr(GstElement) pipeline =
        open_pipeline("filesrc name=in ! cvbsparse sample-rate=2.4e6 ! appsink name=out", path);
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    GstSdtvSamplesInfo info;
    fail_unless(gst_sdtv_samples_info_from_caps(&info, gst_sample_get_caps(samples->pdata[0])));
    fail_unless(info.modulation == SDTV_MODULATION_IQ &&
                info.format == (__i__ ? SDTV_SAMPLE_S16LE : SDTV_SAMPLE_S8));
    gst_check_buffer_data(gst_sample_get_buffer(samples->pdata[0]),
                          __i__ ? "\6\5\10\7" : "\1\2\3\4\5\6\7\10", __i__ ? 4 : 8);
}
GST_END_TEST

static void assert_error(const char *description, const char *path, const char *words)
{
    g_autoptr(GstElement) pipeline = open_pipeline(description, path);
    g_autofree char *error = run_to_end(pipeline);
    fail_unless(error && strstr(error, words), "%s: %s", description, error);
}

GST_START_TEST(says_what_is_wrong)
{
    g_autofree char *empty = write_capture(0, 0);
    assert_error("filesrc name=in ! cvbsparse ! fakesink", empty, "No composite video signal");
    assert_error("filesrc name=in ! queue ! cvbsparse ! fakesink", empty,
                 "No composite video signal");
    assert_error("filesrc name=in ! cvbsparse format=u8 sample-rate=1e7 ! cvbsgenlock ! fakesink",
                 empty, "No composite video signal");
    assert_error("filesrc name=in ! cvbsparse sample-rate=28636 ! fakesink", empty, "sample-rate");

    const GeneratorParams source = {SDTV_STANDARD_NTSC, 20e6, .no_burst = true};
    size_t count = 0;
    g_autofree float *volts = generator_make(&source, 14, &count);
    double phase = 0;
    for (size_t i = 0; i < count; i++) {
        phase += 2 * G_PI * (3.7 + volts[i]) / 20;
        volts[i] = (float)(0.3 + 0.5 * sin(phase));
    }
    g_autoptr(GBytes) heads = generator_quantise(volts, count, SDTV_SAMPLE_U8, 1);
    g_autofree char *path = run_scratch_path("heads");
    fail_unless(g_file_set_contents(path, g_bytes_get_data(heads, NULL), (gssize)count, NULL));
    assert_error("filesrc name=in ! cvbsparse ! cvbsgenlock ! fakesink", path, "RF");
    assert_error("filesrc name=in ! cvbsparse format=u8 sample-rate=2e7 ! cvbsgenlock ! fakesink",
                 path, "RF");
}
GST_END_TEST

static Suite *cvbsparse_suite(void)
{
    Suite *suite = suite_create("cvbsparse");
    TCase *cases = tcase_create("general");
    suite_add_tcase(suite, cases);
    tcase_add_loop_test(cases, finds_the_format_and_keeps_the_time, 0, 2);
    tcase_add_test(cases, stated_format_and_lds);
    tcase_add_loop_test(cases, seeks_accurately, 0, 3);
    tcase_add_test(cases, seeks_past_four_gigabytes);
    tcase_add_loop_test(cases, plays_backwards_and_by_key_units, 0, 3);
    tcase_add_loop_test(cases, only_captures_are_claimed, 0, 2);
    tcase_add_loop_test(cases, rate_is_that_of_the_body, 0, 2);
    tcase_add_loop_test(cases, radios_files_are_known_by_their_names, 0, 2);
    tcase_add_test(cases, says_what_is_wrong);
    return suite;
}

GST_CHECK_MAIN(cvbsparse)
