/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "writer.h"

#include "target.h"

#include <errno.h>
#include <gst/app/app.h>
#include <string.h>
#include <unistd.h>

/* More than the sound's encoder holds back, or the muxer would wait for ever. */
#define QUEUED_FRAMES 8
/* Much less than it takes to encode that many. */
#define WAIT_STEP_US 2000

struct Writer {
    Chain chain;
    const Format *format;
    char *path;
    Packer *packer;
    GstElement *frames, *sound, *sink;
    int fd;      /* -1 if the sink has its own */
    off_t start; /* standard output may be a file that holds something already */
    bool is_begun;

    GAsyncQueue *endings; /* the messages that end the stream */
    atomic_bool has_failed;
};

/* autovideosink falls back to showing nothing, with only a warning. */
static bool is_screen_fault(GstMessage *message)
{
    return GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING &&
           g_strcmp0(GST_MESSAGE_SRC_NAME(message), "screen") == 0;
}

static GstBusSyncReply on_message(G_GNUC_UNUSED GstBus *bus, GstMessage *dropped, gpointer data)
{
    Writer *writer = data;
    g_autoptr(GstMessage) message = dropped;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR || is_screen_fault(message))
        writer->has_failed = true;
    else if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_EOS)
        return GST_BUS_DROP;
    g_async_queue_push(writer->endings, gst_message_ref(message));
    return GST_BUS_DROP;
}

static GstElement *add_source(Chain *chain, GstCaps *caps)
{
    chain->last = NULL;
    GstElement *source = chain_add(chain, "appsrc", "format", "time", "max-bytes", "0", NULL);
    if (source)
        g_object_set(source, "caps", caps, NULL);
    return source;
}

static void build(Writer *writer, const Encoding *encoding, const GstAudioInfo *sound)
{
    Chain *chain = &writer->chain;
    const Format *format = writer->format;
    if (format->new_packer &&
        !(writer->packer = format->new_packer(encoding->caps, encoding->threads)))
        set_first_error(&chain->error, STATUS_FAILED, "a %s file cannot hold pictures of this size",
                        format->extension);
    writer->frames = add_source(chain, writer->packer ? writer->packer->caps : encoding->caps);
    if (format->add_picture)
        format->add_picture(chain, encoding);

    if (!format->has_own_sink)
        writer->sink = chain_add(chain, "fdsink", "sync", "false", NULL);
    if (sound) {
        g_autoptr(GstCaps) caps = gst_audio_info_to_caps(sound);
        writer->sound = add_source(chain, caps);
        format->add_sound(chain);
    }
}

static void writer_free(Writer *writer)
{
    chain_clear(&writer->chain);
    g_async_queue_unref(writer->endings);
    if (writer->packer)
        writer->packer->free(writer->packer);
    g_free(writer->path);
    g_free(writer);
}

/* Not before there are bytes to write, so that an encoder's refusal costs no old file. */
static GstPadProbeReturn begin_file(G_GNUC_UNUSED GstPad *pad, G_GNUC_UNUSED GstPadProbeInfo *probe,
                                    gpointer data)
{
    Writer *writer = data;
    g_autoptr(GError) error = NULL;
    if (!target_empty(writer->fd, writer->path, &error)) {
        GST_ELEMENT_ERROR(writer->sink, RESOURCE, WRITE, (NULL), ("%s", error->message));
        return GST_PAD_PROBE_DROP;
    }
    if (writer->start > 0) /* fdsink went back to 0 */
        lseek(writer->fd, writer->start, SEEK_SET);
    writer->is_begun = true;
    return GST_PAD_PROBE_REMOVE;
}

static bool open_file(Writer *writer, bool force, GError **error)
{
    if (writer->chain.error)
        return fail(error, "%s", writer->chain.error->message);
    if (!writer->sink)
        return true;
    if ((writer->fd = target_open(writer->path, force, error)) < 0)
        return false;
    writer->start = lseek(writer->fd, 0, SEEK_CUR);
    g_object_set(writer->sink, "fd", writer->fd, NULL);
    gst_pad_add_probe(GST_BASE_SINK_PAD(writer->sink),
                      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST, begin_file,
                      writer, NULL);
    return true;
}

Writer *writer_open(const Encoding *encoding, const GstAudioInfo *sound, GError **error)
{
    Writer *writer = g_new(Writer, 1);
    *writer = (Writer){.format = encoding->format,
                       .path = g_strdup(encoding->path),
                       .fd = -1,
                       .endings = g_async_queue_new_full((GDestroyNotify)gst_message_unref)};
    chain_init(&writer->chain);
    build(writer, encoding, sound);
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
static bool wait_for_room(Writer *writer)
{
    while (!writer->has_failed &&
           gst_app_src_get_current_level_buffers(GST_APP_SRC(writer->frames)) >= QUEUED_FRAMES)
        g_usleep(WAIT_STEP_US);
    return !writer->has_failed;
}

bool writer_add_frame(Writer *writer, GstBuffer *frame)
{
    if (writer->packer && !(frame = writer->packer->pack(writer->packer, frame))) {
        writer->has_failed = true;
        return false;
    }

    gst_app_src_push_buffer(GST_APP_SRC(writer->frames), frame);
    return wait_for_room(writer);
}

bool writer_add_sound(Writer *writer, GstBuffer *sound)
{
    gst_app_src_push_buffer(GST_APP_SRC(writer->sound), sound);
    return !writer->has_failed;
}

void writer_set_title(Writer *writer, const char *title)
{
    gst_element_send_event(writer->frames,
                           gst_event_new_tag(gst_tag_list_new(GST_TAG_TITLE, title, NULL)));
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

static bool is_window_closed(GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    gst_message_parse_error(message, &error, NULL);
    return g_error_matches(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND);
}

static bool explain_ending(const Writer *writer, GstMessage *message, GError **error)
{
    if (!message)
        return writer->path ? fail(error, "cannot write %s", target_name(writer->path))
                            : fail(error, "cannot play");
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS)
        return true;
    if (is_screen_fault(message))
        return fail(error, "there is no display to play on, or no GStreamer sink for it (on "
                           "Debian, install gstreamer1.0-x); 'sdtv probe --plot' needs none");
    g_autofree char *text = GST_MESSAGE_SRC(message) == (GstObject *)writer->sink
                                ? file_fault_text(message)
                                : message_error_text(message);
    if (writer->format == &screen_format)
        return is_window_closed(message) || fail(error, "cannot play: %s", text);
    return writer->sink ? fail(error, "cannot write %s: %s", target_name(writer->path), text)
                        : fail(error, "%s", text);
}

static GstCaps *written_caps(const Writer *writer)
{
    g_autoptr(GstElement) encoder = gst_bin_get_by_name(GST_BIN(writer->chain.pipeline), "encoder");
    GstElement *last = encoder ? encoder : writer->sink;
    g_autoptr(GstPad) pad = last ? gst_element_get_static_pad(last, "sink") : NULL;
    return pad ? gst_pad_get_current_caps(pad) : NULL;
}

bool writer_close(Writer *writer, Written *result, GError **error)
{
    gst_app_src_end_of_stream(GST_APP_SRC(writer->frames));
    if (writer->sound)
        gst_app_src_end_of_stream(GST_APP_SRC(writer->sound));
    g_autoptr(GstMessage) ending = writer->has_failed
                                       ? g_async_queue_timeout_pop(writer->endings, POLL_MS * 1000)
                                       : g_async_queue_pop(writer->endings);
    result->caps = written_caps(writer);
    gst_element_set_state(writer->chain.pipeline, GST_STATE_NULL);
    result->is_begun = writer->is_begun || !writer->sink;

    /* A sink that finishes its files as it stops may fail only now. */
    g_autoptr(GstMessage) late = g_async_queue_try_pop(writer->endings);
    bool written =
        explain_ending(writer, ending, error) &&
        (!late || writer->format == &screen_format || explain_ending(writer, late, error));
    if (writer->fd >= 0)
        written = target_close(writer->fd, writer->path, written, error);
    writer_free(writer);
    return written;
}
