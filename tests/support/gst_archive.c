/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/gst_archive.h"

#include <gst/app/app.h>
#include <gst/video/video.h>
#include <stdio.h>

#define WIDTH 64
#define HEIGHT 16

GstClockTime tape_frame_time(int frame)
{
    return gst_util_uint64_scale(frame, 1001 * GST_SECOND, 30000);
}

static void push(GstElement *pipeline, const char *name, GstBuffer *buffer, GstClockTime time)
{
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), name);
    if (!buffer) {
        gst_app_src_end_of_stream(GST_APP_SRC(source));
        return;
    }
    GST_BUFFER_PTS(buffer) = time;
    gst_app_src_push_buffer(GST_APP_SRC(source), buffer);
}

static void push_frames(GstElement *pipeline, const Tape *tape)
{
    for (int frame = tape->first_frame; frame < tape->end_frame; frame++) {
        guint16 codes[2 * WIDTH * HEIGHT];
        g_autoptr(GRand) random = g_rand_new_with_seed(frame);
        for (size_t i = 0; i < G_N_ELEMENTS(codes); i++)
            codes[i] = GUINT16_TO_LE(g_rand_int(random) & 1023);
        GstBuffer *buffer = gst_buffer_new_memdup(codes, sizeof codes);
        GST_BUFFER_DURATION(buffer) = tape_frame_time(frame + 1) - tape_frame_time(frame);
        if (tape->has_extras && frame >= 3)
            gst_buffer_add_video_time_code_meta_full(buffer, 30000, 1001, NULL,
                                                     GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME, 1, 0,
                                                     10 + frame / 30, frame % 30, 0);
        push(pipeline, "video", buffer,
             tape_frame_time(frame) - tape_frame_time(tape->first_frame));
    }
    push(pipeline, "video", NULL, 0);
}

static gint64 sample_at(int frame)
{
    return (gint64)gst_util_uint64_scale_round(tape_frame_time(frame), TAPE_RATE_HZ, GST_SECOND);
}

static void push_sound(GstElement *pipeline, const Tape *tape, int track)
{
    g_autofree char *name = g_strdup_printf("sound%d", track);
    const gint64 step = tape->samples_per_buffer ? tape->samples_per_buffer : 1000,
                 end = sample_at(tape->end_frame);
    const GstClockTime origin = tape_frame_time(tape->first_frame);
    for (gint64 first = sample_at(tape->first_frame); first < end; first += step) {
        const gint64 count = MIN(step, end - first);
        guint16 *samples = g_new(guint16, count);
        for (gint64 i = 0; i < count; i++)
            samples[i] = GUINT16_TO_LE((guint16)((first + i) * (track + 1)));
        push(pipeline, name, gst_buffer_new_wrapped(samples, count * sizeof *samples),
             MAX(gst_util_uint64_scale(first, GST_SECOND, TAPE_RATE_HZ), origin) - origin);
    }
    push(pipeline, name, NULL, 0);
}

static void push_extras(GstElement *pipeline, const Tape *tape)
{
    g_autoptr(GstToc) toc = gst_toc_new(GST_TOC_SCOPE_GLOBAL);
    for (int frame = tape->first_frame; frame < tape->end_frame; frame++) {
        const GstClockTime time = tape_frame_time(frame) - tape_frame_time(tape->first_frame);
        g_autofree char *words = g_strdup_printf("Frame %d", frame);
        if (frame % 5 == 0)
            push(pipeline, "text",
                 frame % 10 ? gst_buffer_new() : gst_buffer_new_memdup(words, strlen(words)), time);
        if (frame % 20 == 0) {
            GstTocEntry *chapter = gst_toc_entry_new(GST_TOC_ENTRY_TYPE_CHAPTER, words);
            gst_toc_entry_set_start_stop_times(chapter, (gint64)time, -1);
            gst_toc_entry_set_tags(chapter, gst_tag_list_new(GST_TAG_TITLE, words, NULL));
            gst_toc_append_entry(toc, chapter);
        }
    }
    push(pipeline, "text", NULL, 0);
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "file");
    gst_toc_setter_set_toc(GST_TOC_SETTER(sink), toc);
}

GstElement *tape_pipeline(const Tape *tape, const char *path)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(
        text,
        "sdtvarchivesink name=file %s appsrc name=video format=time ! video/x-raw, "
        "format=I422_10LE, "
        "width=%d, height=%d, framerate=30000/1001, pixel-aspect-ratio=10/11, colorimetry=bt601, "
        "interlace-mode=interleaved, field-order=bottom-field-first ! sdtvffv1enc ! file.video",
        tape->settings ? tape->settings : "", WIDTH, HEIGHT);
    for (int i = 0; i < tape->n_sound_tracks; i++)
        g_string_append_printf(
            text,
            " appsrc name=sound%d format=time ! audio/x-raw, format=S16LE, rate=%d, "
            "channels=1, layout=interleaved ! file.audio_%d",
            i, TAPE_RATE_HZ, i);
    if (tape->has_extras)
        g_string_append(text,
                        " appsrc name=text format=time ! text/x-raw, format=utf8 ! file.text_0");
    GstElement *pipeline = run_parse(text->str);
    run_set(pipeline, "file", "location", path, "time-offset", tape_frame_time(tape->first_frame),
            NULL);
    push_frames(pipeline, tape);
    for (int i = 0; i < tape->n_sound_tracks; i++)
        push_sound(pipeline, tape, i);
    if (tape->has_extras)
        push_extras(pipeline, tape);
    return pipeline;
}

char *tape_write(const Tape *tape, const char *path)
{
    g_autoptr(GstElement) pipeline = tape_pipeline(tape, path);
    return run_to_end(pipeline);
}

GstStructure *archive_inspect(const char *path, bool verify)
{
    g_autoptr(GstElement) sink =
        gst_object_ref_sink(gst_element_factory_make("sdtvarchivesink", NULL));
    GstStructure *facts = NULL;
    g_signal_emit_by_name(sink, "inspect", path, (gboolean)verify, &facts);
    return facts;
}

guint64 fact_number(const GstStructure *facts, const char *name)
{
    guint64 number = 0;
    fail_unless(gst_structure_get_uint64(facts, name, &number), "%s",
                gst_structure_to_string(facts));
    return number;
}

bool archive_is_finished(const char *path)
{
    g_autoptr(GstStructure) facts = archive_inspect(path, true);
    gboolean is_finished = FALSE;
    fail_unless(gst_structure_get_boolean(facts, "finished", &is_finished));
    return is_finished;
}

GBytes *file_bytes(const char *path)
{
    char *data;
    gsize size;
    fail_unless(g_file_get_contents(path, &data, &size, NULL));
    return g_bytes_new_take(data, size);
}

void file_save(const char *path, const void *data, size_t size)
{
    remove(path);
    fail_unless(
        g_file_set_contents_full(path, data, (gssize)size, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
}
