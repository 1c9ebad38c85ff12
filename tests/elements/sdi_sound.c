/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdiembed and sdiextract. */
#include "common/sound_queue.h"
#include "sdi/audio.h"
#include "support/gst_run.h"
#include "support/gst_sdi.h"

#include <gst/app/app.h>

#define SOUND "audio/x-raw, format=S32LE, layout=interleaved, rate=48000"

/* Each sample tells where it belongs. */
static GstBuffer *counting(gint64 first, int count, int channels)
{
    gint32 *samples = g_new(gint32, (gsize)count * channels);
    for (int i = 0; i < count * channels; i++)
        samples[i] = (gint32)((guint32)(first * channels + i + 1) << 8);
    GstBuffer *buffer = gst_buffer_new_wrapped(samples, 4 * (gsize)count * channels);
    GST_BUFFER_PTS(buffer) = gst_util_uint64_scale(first, GST_SECOND, 48000);
    return buffer;
}

static void assert_counts(GstBuffer *sound, int offset, gint64 first, int count, int channels)
{
    g_autoptr(GstBuffer) expected = counting(first, count, channels);
    GstMapInfo map;
    gst_buffer_map(expected, &map, GST_MAP_READ);
    fail_if(gst_buffer_memcmp(sound, 4 * (gsize)offset * channels, map.data, map.size));
    gst_buffer_unmap(expected, &map);
}

GST_START_TEST(sixteen_channels_come_back_exactly)
{
    g_autoptr(GstElement) pipeline = run_parse(
        "sditestsrc num-buffers=6 ! sdiembed name=embed timeout=100000000000 ! sdiserialize ! "
        "sdiparse "
        "! sdiextract ! audio/x-raw ! appsink name=out appsrc name=in format=time caps=\"" SOUND
        ", channels=16, channel-mask=(bitmask)0\" ! embed.");
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "in");
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    for (int i = 0; i < 10; i++)
        gst_app_src_push_buffer(GST_APP_SRC(source), counting(1001 * i, 1001, 16));
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    const int starts[] = {0, 1602, 3203, 4805, 6406, 8008, 9610};
    fail_unless_equals_int(samples->len, 6);
    for (int i = 0; i < 6; i++) {
        GstBuffer *sound = gst_sample_get_buffer(samples->pdata[i]);
        fail_unless_equals_uint64(gst_buffer_get_size(sound),
                                  64 * (gsize)(starts[i + 1] - starts[i]));
        fail_unless_equals_uint64(GST_BUFFER_PTS(sound), starts[i] * GST_SECOND / 48000);
        assert_counts(sound, 0, starts[i], starts[i + 1] - starts[i], 16);
    }
}
GST_END_TEST

/* The queue and the counting that sdiembed places sound by, with time stamps that jitter. */
GST_START_TEST(sound_stays_in_step_for_an_hour)
{
    const SdtvSdiRaster *raster = sdtv_sdi_raster(SDTV_SDI_525);
    GstSdtvSdiSoundQueue queue = {0};
    gst_sdtv_sdi_sound_queue_reset(&queue);
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    GstAudioInfo info;
    gst_audio_info_set_format(&info, GST_AUDIO_FORMAT_S32LE, 48000, 1, NULL);
    gint64 position = GST_SDTV_SDI_NO_POSITION, n_made = 0;
    for (guint64 frame = 0; frame <= 107893; frame++) {
        const int count = sdtv_sdi_audio_samples(raster, frame);
        position =
            gst_sdtv_sdi_sound_position(position, &segment, frame * 1001 * GST_SECOND / 30000, 1);
        for (; queue.end < position + count; n_made += 4410) {
            g_autoptr(GstBuffer) sound = counting(n_made, 4410, 1);
            const GstClockTime time = GST_BUFFER_PTS(sound) + n_made % 11 * GST_MSECOND;
            gst_sdtv_sdi_sound_queue_add(
                &queue, sound, &info, gst_sdtv_sdi_sound_position(queue.end, &segment, time, 960));
        }
        gint32 samples[1602];
        const GstSdtvSdiSoundLoss loss =
            gst_sdtv_sdi_sound_queue_take(&queue, samples, position, count, 1);
        const guint32 due = (guint32)((frame * 8008 + 2) / 5 + 1) << 8;
        g_assert_true(!loss.silent && !loss.late && (guint32)samples[0] == due);
        position += count;
    }
    gst_sdtv_sdi_sound_queue_reset(&queue);
}
GST_END_TEST

static GstBuffer *sound_of(GstBuffer *frame)
{
    g_autoptr(GstBuffer) owned = frame;
    GstMapInfo map;
    gst_buffer_map(owned, &map, GST_MAP_READ);
    SdtvSdiExtractor *extractor = sdtv_sdi_extractor_new(sdtv_sdi_raster(SDTV_SDI_625));
    fail_unless_equals_int(
        sdtv_sdi_extractor_extract(extractor, (const uint16_t *)map.data).n_samples, 1920);
    gint32 *samples = g_new(gint32, 1920);
    sdtv_sdi_extractor_read(extractor, samples, 1);
    sdtv_sdi_extractor_free(extractor);
    gst_buffer_unmap(owned, &map);
    return gst_buffer_new_wrapped(samples, 1920 * sizeof *samples);
}

static void picture_goes_on(bool live)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 4, 0);
    GstHarness *video = gst_harness_new_with_padnames("sdiembed", "sink", "src");
    GstHarness *audio = gst_harness_new_with_element(video->element, "audio", NULL);
    g_object_set(video->element, "timeout", live ? 3600 * GST_SECOND : 10 * GST_MSECOND, "latency",
                 10 * GST_MSECOND, NULL);
    gst_harness_set_live(video, live);
    gst_harness_set_live(audio, live);
    gst_harness_use_systemclock(video);
    gst_harness_set_src_caps_str(video, SDI_FRAMES("625"));
    for (int i = 0; i < 2; i++)
        gst_buffer_unref(gst_harness_push_and_pull(video, sdi_frame(words, SDTV_SDI_625, i)));

    gst_harness_set_src_caps_str(audio, SOUND ", channels=1");
    gst_harness_push(audio, counting(0, 4000, 1));
    gst_harness_push(audio, counting(5500, 2000, 1));
    g_autoptr(GstBuffer) third =
        sound_of(gst_harness_push_and_pull(video, sdi_frame(words, SDTV_SDI_625, 2)));
    assert_counts(third, 0, 3840, 160, 1);
    fail_if(gst_buffer_memcmp(third, 4 * 160, (gint32[1500]){0}, 4 * 1500));
    assert_counts(third, 1660, 5500, 260, 1);
    gst_harness_push_event(audio, gst_event_new_eos());
    gst_buffer_unref(gst_harness_push_and_pull(video, sdi_frame(words, SDTV_SDI_625, 3)));
    sdi_assert_stats(video->element,
                     "frames=(guint64)4, late-samples=(guint64)3840, silent-samples=(guint64)5520");

    sdi_flush(video);
    sdi_flush(audio);
    gst_harness_push(audio, counting(0, 1920, 1));
    g_autoptr(GstBuffer) first =
        sound_of(gst_harness_push_and_pull(video, sdi_frame(words, SDTV_SDI_625, 0)));
    assert_counts(first, 0, 0, 1920, 1);
    gst_harness_teardown(audio);
    gst_harness_teardown(video);
}

GST_START_TEST(missing_or_late_sound_never_stops_the_picture)
{
    picture_goes_on(false);
    picture_goes_on(true);
    g_autoptr(GstElement) unlinked =
        run_parse("sditestsrc num-buffers=3 ! sdiembed timeout=3600000000000 ! appsink name=out");
    g_autoptr(GPtrArray) samples = run_collect(unlinked);
    fail_unless_equals_int(samples->len, 3);
}
GST_END_TEST

GST_START_TEST(frames_without_sound_give_silence)
{
    g_autoptr(GstElement) pipeline =
        run_parse("sditestsrc code=4 num-buffers=2 ! sdiextract "
                  "! audio/x-raw,format=S16LE,channels=4 ! appsink name=out");
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    gst_check_buffer_data(gst_sample_get_buffer(samples->pdata[1]), (gint16[4 * 1920]){0},
                          8 * 1920);
}
GST_END_TEST

static char *write_file_with_sound(void)
{
    g_autofree char *path = run_scratch_path("stream");
    g_autoptr(GstElement) writer = run_parse(
        "sditestsrc num-buffers=8 ! sdiembed name=embed ! sdiserialize ! filesink name=out "
        "audiotestsrc ! audio/x-raw,channels=2 ! embed.");
    run_set(writer, "out", "location", path, NULL);
    fail_if(run_to_end(writer));
    return gst_filename_to_uri(path, NULL);
}

static void assert_prerolls(GstElement *pipeline)
{
    fail_unless_equals_int(gst_element_get_state(pipeline, NULL, NULL, 60 * GST_SECOND),
                           GST_STATE_CHANGE_SUCCESS);
}

GST_START_TEST(playbin_finds_picture_and_sound)
{
    g_autofree char *uri = write_file_with_sound();
    g_autoptr(GstElement) player =
        run_parse(__i__ ? "playbin3 flags=video+audio video-sink=fakesink audio-sink=fakesink"
                        : "playbin flags=video+audio video-sink=fakesink audio-sink=fakesink");
    g_object_set(player, "uri", uri, NULL);
    gst_element_set_state(player, GST_STATE_PAUSED);
    assert_prerolls(player);
    for (int i = 0; i < 2; i++) {
        g_autoptr(GstElement) sink = NULL;
        g_object_get(player, i ? "audio-sink" : "video-sink", &sink, NULL);
        fail_unless(gst_pad_has_current_caps(sink->sinkpads->data));
    }
    fail_unless(
        gst_element_seek_simple(player, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 200 * GST_MSECOND));
    fail_if(run_to_end(player));
}
GST_END_TEST

/* GstDiscoverer mishandles a container whose caps, less these two fields, agree with its file's. */
GST_START_TEST(frames_with_sound_have_other_caps_than_their_file)
{
    g_autofree char *uri = write_file_with_sound();
    g_autoptr(GstElement) pipeline =
        run_parse("filesrc name=in ! typefind ! queue ! sdiparse name=parse ! fakesink");
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "in");
    g_autoptr(GstElement) parser = gst_bin_get_by_name(GST_BIN(pipeline), "parse");
    gst_uri_handler_set_uri(GST_URI_HANDLER(source), uri, NULL);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    assert_prerolls(pipeline);
    g_autoptr(GstCaps) frames = gst_pad_get_current_caps(parser->srcpads->data);
    g_autoptr(GstCaps) file =
        gst_caps_make_writable(gst_pad_get_current_caps(parser->sinkpads->data));
    gst_structure_remove_fields(gst_caps_get_structure(file, 0), "stream-format", "alignment",
                                NULL);
    fail_if(gst_caps_can_intersect(file, frames));
    gst_element_set_state(pipeline, GST_STATE_NULL);
}
GST_END_TEST

static GstPadProbeReturn delay_seek(GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
    if (GST_EVENT_TYPE(info->data) == GST_EVENT_SEEK)
        g_usleep(200000);
    return GST_PAD_PROBE_OK;
}

GST_START_TEST(a_seek_loses_no_sound)
{
    g_autoptr(GstElement) pipeline =
        run_parse("sditestsrc code=4 ! sdiembed name=embed timeout=100000000000 ! fakesink "
                  "audiotestsrc samplesperbuffer=9600 ! embed.");
    g_autoptr(GstElement) embed = gst_bin_get_by_name(GST_BIN(pipeline), "embed");
    g_autoptr(GstPad) audio = gst_element_get_static_pad(embed, "audio");
    gst_pad_add_probe(audio, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, delay_seek, NULL, NULL);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    assert_prerolls(pipeline);
    fail_unless(
        gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SECOND));
    assert_prerolls(pipeline);
    sdi_assert_stats(embed, "frames=(guint64)2, silent-samples=(guint64)0");
    gst_element_set_state(pipeline, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST(a_storm_of_states_and_seeks)
{
    g_autoptr(GstElement) pipeline = run_parse(
        "sditestsrc ! sdiembed name=embed ! sdiserialize ! sdiparse ! sdiextract name=split "
        "split.video ! queue ! rtpsdipay ! rtpsdidepay ! sdidec ! sdienc ! fakesink "
        "split.audio ! queue ! fakesink audiotestsrc ! embed.");
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 0; i < 60; i++) {
        gst_element_set_state(pipeline,
                              g_rand_int_range(random, GST_STATE_READY, GST_STATE_PLAYING + 1));
        if (i % 3 == 0)
            assert_prerolls(pipeline);
        if (i % 6 == 0)
            gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, i * GST_SECOND);
        run_set(pipeline, "embed", "bits", i % 2 ? 20 : 24, NULL);
        fail_if(gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR));
    }
    gst_element_set_state(pipeline, GST_STATE_NULL);
}
GST_END_TEST

GST_START_TEST(either_source_makes_it_live)
{
    GstHarness *video = gst_harness_new_with_padnames("sdiembed", "sink", "src");
    GstHarness *audio = gst_harness_new_with_element(video->element, "audio", NULL);
    gst_harness_set_live(video, __i__ & 1);
    gst_harness_set_live(audio, __i__ >> 1);
    gst_harness_set_upstream_latency(audio, 7 * GST_MSECOND);
    g_autoptr(GstQuery) query = gst_query_new_latency();
    fail_unless(gst_pad_peer_query(video->sinkpad, query));
    gboolean live;
    GstClockTime latency;
    gst_query_parse_latency(query, &live, &latency, NULL);
    const int expected_ms[] = {0, 40, 87, 87};
    fail_unless_equals_int(live, __i__ != 0);
    fail_unless_equals_uint64(latency, expected_ms[__i__] * GST_MSECOND);
    gst_harness_teardown(audio);
    gst_harness_teardown(video);
}
GST_END_TEST

static Suite *sdi_sound_suite(void)
{
    Suite *suite = suite_create("sdi_sound");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, sixteen_channels_come_back_exactly);
    tcase_add_test(tests, sound_stays_in_step_for_an_hour);
    tcase_add_test(tests, missing_or_late_sound_never_stops_the_picture);
    tcase_add_test(tests, frames_without_sound_give_silence);
    tcase_add_loop_test(tests, playbin_finds_picture_and_sound, 0, 2);
    tcase_add_test(tests, frames_with_sound_have_other_caps_than_their_file);
    tcase_add_test(tests, a_seek_loses_no_sound);
    tcase_add_test(tests, a_storm_of_states_and_seeks);
    tcase_add_loop_test(tests, either_source_makes_it_live, 0, 4);
    return suite;
}

GST_CHECK_MAIN(sdi_sound)
