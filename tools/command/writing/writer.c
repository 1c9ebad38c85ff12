/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "writer.h"

#include "reading/decoder.h"
#include "target.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* More than the sound's encoder holds back, or the muxer would wait for ever. */
#define QUEUED_FRAMES 8
/* Much less than it takes to encode that many. */
#define WAIT_STEP_US 2000
/* A muxer holds the pictures until a caption's end is known, so a long one is given in pieces. */
#define LONGEST_CUE (10 * GST_SECOND)

typedef struct {
    GstAppSrc *source;
    int rate, stride;
    guint64 position;
    bool has_moved;
} Track;

struct Writer {
    Chain chain;
    const Format *format;
    char *path;
    GstAppSrc *frames, *text; /* NULL where they are not wanted */
    GArray *tracks;

    char *caption;
    bool misses_captions;
    GstClockTime caption_start, end;
    guint64 n_frames;

    GstElement *file_sink; /* NULL if the format has its own */
    int fd;
    off_t start; /* standard output may be a file that holds something already */
    bool is_begun;
    GstClockTime sent_end, held_end; /* of the pictures that went to it, and that it wrote */

    GAsyncQueue *messages;
    GAsyncQueue *endings; /* the messages that end the stream */
    GstMessage *ending;
    bool is_drained;
    atomic_bool has_failed;
};

static GstBusSyncReply on_message(G_GNUC_UNUSED GstBus *bus, GstMessage *dropped, gpointer data)
{
    Writer *writer = data;
    g_autoptr(GstMessage) message = dropped;
    const GstMessageType type = GST_MESSAGE_TYPE(message);
    g_autofree char *warning =
        type == GST_MESSAGE_WARNING ? message_text(message, target_name(writer->path)) : NULL;
    if (writer->messages && type & (GST_MESSAGE_ERROR | GST_MESSAGE_WARNING | GST_MESSAGE_ELEMENT))
        g_async_queue_push(writer->messages, gst_message_ref(message));
    else if (warning)
        warn("%s", warning);
    if (type == GST_MESSAGE_ERROR)
        writer->has_failed = true;
    if (type == GST_MESSAGE_ERROR || type == GST_MESSAGE_EOS)
        g_async_queue_push(writer->endings, gst_message_ref(message));
    return GST_BUS_DROP;
}

/* It takes the caps. */
static GstAppSrc *add_source(Chain *chain, const char *name, GstCaps *caps, const char *language)
{
    chain->last = NULL;
    GstElement *source =
        chain_add(chain, "appsrc", "name", name, "format", "time", "max-bytes", "0", NULL);
    if (source)
        g_object_set(source, "caps", caps, NULL);
    if (source && language)
        gst_element_send_event(
            source, gst_event_new_tag(gst_tag_list_new(GST_TAG_LANGUAGE_CODE, language, NULL)));
    gst_caps_unref(caps);
    return (GstAppSrc *)source;
}

static void add_file_sink(Writer *writer)
{
    if (!writer->file_sink && !(writer->format->flags & FORMAT_OWN_SINK))
        writer->file_sink =
            chain_add(&writer->chain, "fdsink", "sync", "false", "async", "false", NULL);
}

static void build(Writer *writer, const Encoding *encoding)
{
    Chain *chain = &writer->chain;
    const Format *format = writer->format;
    const char *language = encoding->options->language;
    if (format->add_picture) {
        writer->frames = add_source(chain, "frames", gst_caps_ref(encoding->caps), NULL);
        decoder_add_treatments(chain, encoding->options, encoding->restore, encoding->film);
        if (encoding->constant_rate && encoding->sounds->len > 0)
            chain_add(chain, "framestore", NULL);
        format->add_picture(chain, encoding);
        add_file_sink(writer);
    }
    for (guint i = 0; i < MIN(encoding->sounds->len, format->max_tracks); i++) {
        const Sound *sound = encoding->sounds->pdata[i];
        const Track track = {
            add_source(chain, NULL, gst_audio_info_to_caps(&sound->info), language),
            sound->info.rate, sound->info.bpf};
        g_array_append_val(writer->tracks, track);
        format->add_sound(chain, encoding, sound);
    }
    /* A track that may stay empty can be left out again only of an archive file on a disk. */
    const bool may_stay_empty =
        !writer->frames || (!writer->file_sink && !target_is_stream(writer->path));
    if (format->add_text && (encoding->has_captions || may_stay_empty)) {
        writer->text =
            add_source(chain, NULL, gst_caps_from_string("text/x-raw, format = utf8"), language);
        format->add_text(chain, encoding);
        add_file_sink(writer);
    }
}

static void writer_free(Writer *writer)
{
    chain_clear(&writer->chain);
    g_async_queue_unref(writer->endings);
    g_clear_pointer(&writer->ending, gst_message_unref);
    g_array_unref(writer->tracks);
    g_free(writer->caption);
    g_free(writer->path);
    g_free(writer);
}

static gboolean count_picture(GstBuffer **buffer, G_GNUC_UNUSED guint index, gpointer data)
{
    if (GST_BUFFER_FLAG_IS_SET(*buffer, PICTURE_FLAG) && GST_BUFFER_DURATION_IS_VALID(*buffer))
        ((Writer *)data)->sent_end += GST_BUFFER_DURATION(*buffer);
    return TRUE;
}

/* The file is emptied only when there are bytes for it, so an encoder's refusal costs no old one.
 */
static GstPadProbeReturn on_bytes(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
    Writer *writer = data;
    g_autoptr(GError) error = NULL;
    if (writer->has_failed && writer->is_begun)
        return GST_PAD_PROBE_DROP;
    if (!writer->is_begun && !target_empty(writer->fd, writer->path, &error)) {
        GST_ELEMENT_ERROR(writer->file_sink, RESOURCE, WRITE, (NULL), ("%s", error->message));
        return GST_PAD_PROBE_DROP;
    }
    if (!writer->is_begun && writer->start > 0) /* fdsink went back to 0 */
        lseek(writer->fd, writer->start, SEEK_SET);
    writer->is_begun = true;
    writer->held_end = writer->sent_end;
    if (probe->type & GST_PAD_PROBE_TYPE_BUFFER_LIST)
        gst_buffer_list_foreach(probe->data, count_picture, writer);
    else
        count_picture((GstBuffer **)&probe->data, 0, writer);
    return GST_PAD_PROBE_OK;
}

static bool open_file(Writer *writer, bool force, GError **error)
{
    if (writer->chain.error)
        set_first_error(error, writer->chain.error->code, "%s", writer->chain.error->message);
    if (writer->chain.error || !writer->file_sink)
        return !writer->chain.error;
    if ((writer->fd = target_open(writer->path, force, error)) < 0)
        return false;
    writer->start = lseek(writer->fd, 0, SEEK_CUR);
    g_object_set(writer->file_sink, "fd", writer->fd, NULL);
    gst_pad_add_probe(GST_BASE_SINK_PAD(writer->file_sink),
                      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST, on_bytes, writer,
                      NULL);
    return true;
}

Writer *writer_open(const Encoding *encoding, GError **error)
{
    Writer *writer = g_new(Writer, 1);
    *writer = (Writer){.format = encoding->format,
                       .path = g_strdup(encoding->path),
                       .tracks = g_array_new(FALSE, FALSE, sizeof(Track)),
                       .caption = g_strdup(""),
                       .fd = -1,
                       .messages = encoding->messages,
                       .endings = g_async_queue_new_full((GDestroyNotify)gst_message_unref)};
    chain_init(&writer->chain);
    build(writer, encoding);
    if (!open_file(writer, encoding->force, error)) {
        writer_free(writer);
        return NULL;
    }
    g_autoptr(GstBus) bus = gst_element_get_bus(writer->chain.pipeline);
    gst_bus_set_sync_handler(bus, on_message, writer, NULL);
    if (gst_element_set_state(writer->chain.pipeline, GST_STATE_PLAYING) ==
        GST_STATE_CHANGE_FAILURE)
        writer->has_failed = true;
    return writer;
}

/* appsrc's own blocking would not end when an element further on fails. */
bool writer_add_frame(Writer *writer, GstBuffer *frame)
{
    writer->end = frame->pts + (GST_BUFFER_DURATION_IS_VALID(frame) ? frame->duration : 0);
    writer->n_frames++;
    if (!writer->frames) {
        gst_buffer_unref(frame);
        return !writer->has_failed;
    }
    gst_app_src_push_buffer(writer->frames, frame);
    while (!writer->has_failed &&
           gst_app_src_get_current_level_buffers(writer->frames) >= QUEUED_FRAMES)
        g_usleep(WAIT_STEP_US);
    return !writer->has_failed;
}

void writer_add_sound(Writer *writer, guint index, GstBuffer *sound)
{
    if (index >= writer->tracks->len)
        return;
    Track *track = &g_array_index(writer->tracks, Track, index);
    GstBuffer *buffer = gst_buffer_copy(sound);
    buffer->pts = gst_util_uint64_scale_int(track->position, GST_SECOND, track->rate);
    GST_BUFFER_FLAGS(buffer) = track->has_moved ? GST_BUFFER_FLAG_DISCONT : 0;
    track->has_moved = false;
    track->position += gst_buffer_get_size(buffer) / (gsize)track->stride;
    buffer->duration =
        gst_util_uint64_scale_int(track->position, GST_SECOND, track->rate) - buffer->pts;
    gst_app_src_push_buffer(track->source, buffer);
}

static void push_text(Writer *writer, const char *text, GstClockTime start, GstClockTime duration)
{
    /* mp4mux would take a cue of no bytes for a gap. */
    const gsize size = MAX(strlen(text), GST_CLOCK_TIME_IS_VALID(duration) ? 1 : 0);
    GstBuffer *buffer = size ? gst_buffer_new_memdup(text, size) : gst_buffer_new();
    buffer->pts = start;
    buffer->duration = duration;
    gst_app_src_push_buffer(writer->text, buffer);
}

static void end_cue(Writer *writer, GstClockTime time)
{
    const GstClockTime start = writer->caption_start;
    /* Beside pictures, empty cues fill the time between the others. */
    if (time > start && (*writer->caption || writer->frames))
        push_text(writer, writer->caption, start, time - start);
    writer->caption_start = time;
}

void writer_set_caption(Writer *writer, const char *text, GstClockTime time)
{
    const bool is_new = !g_str_equal(text, writer->caption);
    if (!writer->text) {
        if (is_new && writer->format->add_text && !writer->misses_captions)
            warn("captions begin only at %s, too late for a track in %s; a .srt keeps them",
                 time_text(time).text, writer->path);
        writer->misses_captions |= is_new;
        return;
    }
    const GstClockTime longest = *writer->caption ? LONGEST_CUE : GST_SECOND;
    if (!(writer->format->flags & FORMAT_WHOLE_CUES)) {
        if (is_new)
            push_text(writer, text, time, GST_CLOCK_TIME_NONE);
    } else if (is_new || (writer->frames && time >= writer->caption_start + longest)) {
        end_cue(writer, time);
    }
    g_free(writer->caption);
    writer->caption = g_strdup(text);
}

void writer_move_sound(Writer *writer, GstClockTime time)
{
    for (guint i = 0; i < writer->tracks->len; i++) {
        Track *track = &g_array_index(writer->tracks, Track, i);
        track->position = gst_util_uint64_scale_int(time, track->rate, GST_SECOND);
        track->has_moved = true;
    }
}

GstElement *writer_element(const Writer *writer, const char *name)
{
    g_autoptr(GstElement) element = gst_bin_get_by_name(GST_BIN(writer->chain.pipeline), name);
    return element;
}

void writer_drain(Writer *writer)
{
    if (writer->is_drained)
        return;
    writer->is_drained = true;
    if (writer->text && writer->format->flags & FORMAT_WHOLE_CUES)
        end_cue(writer, writer->end);
    if (writer->text)
        gst_app_src_end_of_stream(writer->text);
    if (writer->frames)
        gst_app_src_end_of_stream(writer->frames);
    for (guint i = 0; i < writer->tracks->len; i++)
        gst_app_src_end_of_stream(g_array_index(writer->tracks, Track, i).source);
    if (!writer->frames && !writer->text && writer->tracks->len == 0)
        writer->ending = gst_message_new_eos(NULL);
    else
        writer->ending = writer->has_failed
                             ? g_async_queue_timeout_pop(writer->endings, POLL_MS * 1000)
                             : g_async_queue_pop(writer->endings);
}

/* fdsink's messages name a descriptor, and keep the cause for the debug text. */
static char *file_fault_text(GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *debug = NULL;
    gst_message_parse_error(message, &error, &debug);
    if (g_error_matches(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT))
        return g_strdup(g_strerror(ENOSPC));
    const char *cause = debug ? g_strrstr(debug, ": ") : NULL;
    return g_strdup(cause ? cause + 2 : error->message);
}

static bool explain_ending(const Writer *writer, GstMessage *message, GError **error)
{
    const char *name = target_name(writer->path);
    if (!message)
        return fail(error, "cannot write %s", name);
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS)
        return true;
    g_autofree char *text = GST_MESSAGE_SRC(message) == (GstObject *)writer->file_sink
                                ? file_fault_text(message)
                                : message_text(message, NULL);
    return strstr(text, "annot write") ? fail(error, "%s", text)
                                       : fail(error, "cannot write %s: %s", name, text);
}

static GstCaps *written_caps(const Writer *writer)
{
    GstElement *encoder = writer_element(writer, "encoder");
    GstElement *last = encoder ? encoder : writer->file_sink;
    return last ? gst_pad_get_current_caps(last->sinkpads->data) : NULL;
}

static void count_held(const Writer *writer, Written *result)
{
    GstElement *sink = writer->file_sink ? NULL : writer_element(writer, "muxer");
    g_autoptr(GstStructure) stats = NULL;
    guint64 frames = 0;
    if (sink)
        g_object_get(sink, "stats", &stats, NULL);
    if (stats && gst_structure_get_uint64(stats, "frames", &frames)) {
        result->is_begun = frames > 0;
        result->share_held = (double)frames * (writer->format->flags & FORMAT_FIELDS ? 2 : 1) /
                             (double)writer->n_frames;
    } else {
        result->is_begun = writer->is_begun || !writer->file_sink;
        result->share_held = writer->format->flags & FORMAT_INDEX_LAST
                                 ? 0
                                 : (double)writer->held_end / (double)MAX(writer->end, 1);
    }
}

bool writer_close(Writer *writer, Written *result, GError **error)
{
    writer_drain(writer);
    result->caps = written_caps(writer);
    gst_element_set_state(writer->chain.pipeline, GST_STATE_NULL);
    count_held(writer, result);

    /* A sink that finishes its files as it stops may fail only now. */
    g_autoptr(GstMessage) late = g_async_queue_try_pop(writer->endings);
    bool is_written = explain_ending(writer, writer->ending, error) &&
                      (!late || explain_ending(writer, late, error));
    if (writer->fd >= 0)
        is_written =
            target_close(writer->fd, writer->path, is_written && writer->is_begun, error) ||
            (is_written && !writer->is_begun);
    writer_free(writer);
    return is_written;
}
