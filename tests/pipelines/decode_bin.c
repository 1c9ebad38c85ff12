/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtvdecodebin as programs use it. tests/command has the files that other programs write. */
#include "support/gst_run.h"

#include <gst/app/app.h>
#include <gst/video/video.h>
#include <sys/stat.h>

#define FRAMES 12
#define FRAME (40 * GST_MSECOND)
#define PATIENCE (100 * GST_SECOND)
#define PICTURES                                                                                   \
    "videotestsrc name=in num-buffers=12 pattern=black ! "                                         \
    "video/x-raw,format=UYVY,width=720,height=576,framerate=25/1,pixel-aspect-ratio=12/11,"        \
    "interlace-mode=interleaved,field-order=top-field-first"
#define SAMPLES PICTURES " ! cvbsenc ! video/x-cvbs,format=U8,sample-rate=13500000/1"
#define SOUND                                                                                      \
    "audiotestsrc num-buffers=12 samplesperbuffer=1920 ! audio/x-raw,rate=48000,channels=2"

static const struct {
    const char *name, *kind, *recipe;
    guint n_tracks;
} inputs[] = {
    {"a.u8", "raw", SAMPLES " ! filesink name=file", 0},
    {"a.tbc", "tbc", SAMPLES " ! cvbsgenlock ! tbcsink name=file", 0},
    {"a.sdi", "sdi",
     PICTURES " ! sdienc ! sdiembed name=e ! sdiserialize ! filesink name=file " SOUND " ! e.audio",
     1},
    {"a.mkv", "video",
     PICTURES " ! matroskamux name=m ! filesink name=file " SOUND " ! m. " SOUND " ! m.", 2},
};

static bool with_captions;

/* A frame's number is its brightness. */
static GstPadProbeReturn paint(GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    GstBuffer *picture = info->data = gst_buffer_make_writable(info->data);
    GstMapInfo map;
    gst_buffer_map(picture, &map, GST_MAP_WRITE);
    for (gsize i = 1; i < map.size; i += 2)
        map.data[i] = (guint8)(32 + 16 * GST_BUFFER_OFFSET(picture));
    gst_buffer_unmap(picture, &map);
    if (with_captions)
        gst_buffer_add_video_caption_meta(picture, GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A,
                                          (guint8[]){0x80, 0xc1, 0xc2}, 3);
    return GST_PAD_PROBE_OK;
}

static char *make_input(int index)
{
    char *path = run_scratch_path(inputs[index].name);
    g_autoptr(GstElement) pipeline = run_parse(inputs[index].recipe);
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "in");
    gst_pad_add_probe(source->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, paint, NULL, NULL);
    run_set(pipeline, "file", "location", path, NULL);
    g_autofree char *error = run_to_end(pipeline);
    fail_if(error, "%s", error);
    return path;
}

static int number_of(GstSample *sample)
{
    guint8 luma = 0;
    gst_buffer_extract(gst_sample_get_buffer(sample), 300 * 1440 + 721, &luma, 1);
    return (luma - 32 + 8) / 16;
}

/* A program that takes every pad. */
typedef struct {
    GstElement *pipeline, *bin;
    GString *pads;
} Client;

static void on_pad(GstElement *bin, GstPad *pad, Client *client)
{
    GstElement *sink =
        gst_element_factory_make_full("appsink", "name", GST_PAD_NAME(pad), "sync", FALSE, NULL);
    g_string_append_printf(client->pads, "%s ", GST_PAD_NAME(pad));
    gst_bin_add(GST_BIN(client->pipeline), sink);
    gst_element_sync_state_with_parent(sink);
    fail_unless_equals_int(gst_pad_link(pad, sink->sinkpads->data), GST_PAD_LINK_OK);
}

static void on_last_pad(GstElement *bin, Client *client)
{
    g_string_append_c(client->pads, '.');
}

static void client_open(Client *client, const char *path)
{
    *client = (Client){gst_object_ref_sink(gst_pipeline_new(NULL)),
                       gst_element_factory_make_full("sdtvdecodebin", "location", path, NULL),
                       g_string_new(NULL)};
    gst_bin_add(GST_BIN(client->pipeline), client->bin);
    g_signal_connect(client->bin, "pad-added", G_CALLBACK(on_pad), client);
    g_signal_connect(client->bin, "no-more-pads", G_CALLBACK(on_last_pad), client);
}

static void client_reach(Client *client, GstState state)
{
    gst_element_set_state(client->pipeline, state);
    fail_unless_equals_int(gst_element_get_state(client->pipeline, NULL, NULL, PATIENCE),
                           GST_STATE_CHANGE_SUCCESS);
}

static void client_clear(Client *client)
{
    client_reach(client, GST_STATE_NULL);
    gst_object_unref(client->pipeline);
    g_string_free(client->pads, TRUE);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Client, client_clear)

static GPtrArray *client_drain(Client *client, const char *pad)
{
    GPtrArray *samples = g_ptr_array_new_with_free_func((GDestroyNotify)gst_sample_unref);
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(client->pipeline), pad);
    fail_unless(sink, "there is no pad %s, only %s", pad, client->pads->str);
    for (GstSample *sample; (sample = gst_app_sink_try_pull_sample(GST_APP_SINK(sink), PATIENCE));)
        g_ptr_array_add(samples, sample);
    fail_unless(gst_app_sink_is_eos(GST_APP_SINK(sink)));
    return samples;
}

static GstClockTime sound_length(const GPtrArray *samples)
{
    GstClockTime length = 0;
    for (guint i = 0; i < samples->len; i++)
        length += GST_BUFFER_DURATION(gst_sample_get_buffer(samples->pdata[i]));
    return length;
}

GST_START_TEST(every_stream_is_offered_and_a_seek_moves_them_all)
{
    g_autofree char *path = make_input(__i__);
    g_auto(Client) client;
    client_open(&client, path);
    client_reach(&client, GST_STATE_PAUSED);
    fail_unless_equals_int(client.bin->numsrcpads, 1 + inputs[__i__].n_tracks);
    fail_unless(g_str_has_suffix(client.pads->str, " ."), "%s", client.pads->str);
    gint64 duration = 0;
    fail_unless(gst_element_query_duration(client.pipeline, GST_FORMAT_TIME, &duration));
    fail_unless(ABS(duration - FRAMES * FRAME) <= FRAME);

    fail_unless(gst_element_seek_simple(client.pipeline, GST_FORMAT_TIME,
                                        GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
                                        7 * FRAME + GST_MSECOND));
    client_reach(&client, GST_STATE_PLAYING);
    g_autoptr(GPtrArray) pictures = client_drain(&client, "video");
    fail_unless_equals_int(number_of(pictures->pdata[0]), 7);
    fail_unless(pictures->len >= 4 && pictures->len <= 5);
    for (guint track = 0; track < inputs[__i__].n_tracks; track++) {
        g_autofree char *name = g_strdup_printf("audio_%u", track);
        g_autoptr(GPtrArray) sound = client_drain(&client, name);
        fail_unless(ABS(GST_CLOCK_DIFF(sound_length(sound), 5 * FRAME)) <= FRAME);
    }

    client_reach(&client, GST_STATE_NULL);
    g_autoptr(GstStructure) stats = NULL;
    g_object_get(client.bin, "stats", &stats, NULL);
    fail_unless_equals_string(gst_structure_get_string(stats, "kind"), inputs[__i__].kind);
    fail_if(gst_structure_has_field(stats, "damage"));
}
GST_END_TEST

/* Pulled, pushed and used twice, with its sound left unlinked. */
GST_START_TEST(the_sink_pad_gives_the_same_pictures)
{
    static const char *const descriptions[] = {
        "sdtvdecodebin name=file ! video/x-raw ! appsink name=out",
        "filesrc name=file ! sdtvdecodebin ! video/x-raw ! appsink name=out",
        "filesrc name=file ! queue ! sdtvdecodebin ! video/x-raw ! appsink name=out"};
    g_autofree char *path = make_input(__i__);
    g_autoptr(GPtrArray) usual = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(descriptions); i++) {
        g_autoptr(GstElement) pipeline = run_parse(descriptions[i]);
        run_set(pipeline, "file", "location", path, NULL);
        g_autoptr(GPtrArray) pictures = run_collect(pipeline);
        usual = usual ? usual : g_ptr_array_ref(pictures);
        fail_unless(pictures->len >= FRAMES - 1 && pictures->len == usual->len);
        for (guint k = 0; k < pictures->len; k++)
            fail_unless_equals_int(number_of(pictures->pdata[k]), number_of(usual->pdata[0]) + k);
    }
}
GST_END_TEST

GST_START_TEST(captions_and_fields_have_pads_of_their_own)
{
    with_captions = true;
    g_autofree char *path = make_input(0);
    with_captions = false;
    g_auto(Client) client;
    client_open(&client, path);
    g_object_set(client.bin, "fields-pad", TRUE, NULL);
    for (int run = 0; run < 2; run++) {
        client_reach(&client, GST_STATE_PLAYING);
        fail_unless_equals_string(client.pads->str, "fields video text_0 .");
        g_autoptr(GPtrArray) pictures = client_drain(&client, "video");
        g_autoptr(GPtrArray) fields = client_drain(&client, "fields");
        g_autoptr(GPtrArray) captions = client_drain(&client, "text_0");
        fail_unless_equals_int(fields->len / 2, pictures->len);
        fail_unless_equals_int(captions->len, pictures->len);
        fail_if(gst_buffer_memcmp(gst_sample_get_buffer(captions->pdata[2]), 1, "\xc1\xc2", 2));
        client_reach(&client, GST_STATE_READY);
        while (GST_BIN_CHILDREN(client.pipeline)->data != client.bin) {
            gst_element_set_state(GST_BIN_CHILDREN(client.pipeline)->data, GST_STATE_NULL);
            gst_bin_remove(GST_BIN(client.pipeline), GST_BIN_CHILDREN(client.pipeline)->data);
        }
        g_string_truncate(client.pads, 0);
    }
}
GST_END_TEST

static void count_frame(GstElement *sink, GstBuffer *buffer, GstPad *pad, int *count)
{
    g_atomic_int_inc(count);
}

static void play(const char *path)
{
    g_autofree char *uri = gst_filename_to_uri(path, NULL);
    for (int i = 0; i < 2; i++) {
        int n_frames = 0;
        GstElement *sink = gst_element_factory_make_full("fakesink", "signal-handoffs", TRUE, NULL);
        g_signal_connect(sink, "handoff", G_CALLBACK(count_frame), &n_frames);
        g_autoptr(GstElement) player = run_parse(i ? "playbin3" : "playbin");
        g_object_set(player, "uri", uri, "video-sink", sink, NULL);
        g_autofree char *error = run_to_end(player);
        fail_if(error, "%s", error);
        fail_unless(n_frames >= FRAMES - 1, "%d frames", n_frames);
    }
}

GST_START_TEST(players_show_captures)
{
    with_captions = __i__ == 0;
    g_autofree char *path = make_input(__i__);
    with_captions = false;
    play(path);
}
GST_END_TEST

/* GStreamer's finder of lyrics is certain of these bytes, so the extension must put ours first. */
GST_START_TEST(players_show_a_capture_that_begins_like_text)
{
    g_autofree char *made = make_input(0), *path = run_scratch_path("tape.raw"), *bytes = NULL;
    gsize size = 0;
    fail_unless(g_file_get_contents(made, &bytes, &size, NULL));
    static const char lyrics[] = {'[', 'I', 'D', 'x'};
    memcpy(bytes, lyrics, sizeof lyrics);
    fail_unless(g_file_set_contents(path, bytes, (gssize)size, NULL));
    play(path);
}
GST_END_TEST

/* At any moment: while a FIFO has no writer, and while the chain is being built. */
GST_START_TEST(it_stops_when_asked)
{
    g_autofree char *fifo = run_scratch_path("fifo"), *path = make_input(3);
    fail_if(mkfifo(fifo, 0600));
    for (gulong wait_us = 0; wait_us < 8000; wait_us += 400) {
        g_auto(Client) client;
        client_open(&client, wait_us == 4000 ? fifo : path);
        gst_element_set_state(client.pipeline, GST_STATE_PLAYING);
        g_usleep(wait_us);
    }
}
GST_END_TEST

GST_START_TEST(what_cannot_be_opened_is_named)
{
    static const char *const cases[][3] = {{"missing", NULL, "No such file"},
                                           {"empty", "", "is empty"},
                                           {"paper", "%PDF-1.4\n\1\2\3 and so on", "(?i)pdf"},
                                           {"a.tbc.json", "{\"fields\": []}", "(?i)json"},
                                           {"notes", "Side A is the wedding.\n", "(?i)text"},
                                           {"a.y4m", "YUV4MPEG2 W720 H576 C999\n", "999"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *path = run_scratch_path(cases[i][0]);
        fail_unless(!cases[i][1] || g_file_set_contents(path, cases[i][1], -1, NULL));
        g_auto(Client) client;
        client_open(&client, path);
        g_autofree char *error = run_to_end(client.pipeline);
        fail_unless(error && g_regex_match_simple(cases[i][2], error, 0, 0), "%s", error);
    }
}
GST_END_TEST

static Suite *decode_bin_suite(void)
{
    Suite *suite = suite_create("decode_bin");
    TCase *cases = tcase_create("general");
    suite_add_tcase(suite, cases);
    tcase_add_loop_test(cases, every_stream_is_offered_and_a_seek_moves_them_all, 0,
                        G_N_ELEMENTS(inputs));
    tcase_add_loop_test(cases, the_sink_pad_gives_the_same_pictures, 0, G_N_ELEMENTS(inputs));
    tcase_add_test(cases, captions_and_fields_have_pads_of_their_own);
    tcase_add_loop_test(cases, players_show_captures, 0, 2);
    tcase_add_test(cases, players_show_a_capture_that_begins_like_text);
    tcase_add_test(cases, it_stops_when_asked);
    tcase_add_test(cases, what_cannot_be_opened_is_named);
    return suite;
}

GST_CHECK_MAIN(decode_bin)
