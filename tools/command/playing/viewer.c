/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "viewer.h"

#include "writing/writer.h"

#ifdef SDTV_HAVE_X11
#include <X11/Xlib.h>
#endif

/* Enough for a sound card's buffer and the deinterlacer, and little enough for keys to feel quick.
 */
#define LEAD (200 * GST_MSECOND)

struct Viewer {
    const Options *options;
    Writer *writer;
    GAsyncQueue *messages;
    GError *error;
    guint64 window;
    bool is_live, is_broken, was_closed;
    GstClockTimeDiff shift; /* from the input's times to the pipeline's */
    GstClockTime end;       /* of the last frame */
};

static void add_window(Chain *chain, const Encoding *encoding)
{
    /* Without a display autovideosink gets as far as trying this one, which then crashes. */
    g_autoptr(GstElementFactory) direct_fb = gst_element_factory_find("dfbvideosink");
    if (direct_fb)
        gst_plugin_feature_set_rank(GST_PLUGIN_FEATURE(direct_fb), GST_RANK_NONE);

    add_deinterlacer(chain, encoding);
    /* A display without Xv takes only RGB, at the size of the window. */
    chain_add(chain, "videoconvert", "dither", "none", NULL);
    chain_add(chain, "videoscale", NULL);
    chain_add_queue(chain, 3);
    chain_add(chain, "autovideosink", "name", "screen", "sync",
              encoding->is_live ? "false" : "true", NULL);
}

static const Format window_format = {"window", FORMAT_OWN_SINK, .max_tracks = 1,
                                     .add_picture = add_window, add_speakers};

Viewer *viewer_open(const Options *options, const Frame *first, const Reader *reader,
                    GError **error)
{
    g_autoptr(GstCaps) caps = frame_caps(first, options);
    g_autoptr(GAsyncQueue) messages = g_async_queue_new_full((GDestroyNotify)gst_message_unref);
    const Encoding encoding = {&window_format,
                               options,
                               "the window",
                               .caps = caps,
                               .sounds = reader_sounds(reader),
                               .is_live = decoder_is_live(reader_decoder(reader)),
                               .messages = messages};
    const Viewer viewer = {options, writer_open(&encoding, error), .is_live = encoding.is_live,
                           .shift = -(GstClockTimeDiff)first->start};
    if (!viewer.writer)
        return NULL;
    Viewer *result = g_memdup2(&viewer, sizeof viewer);
    result->messages = g_steal_pointer(&messages);
    return result;
}

/* 0 until the first frame is shown. */
static GstClockTime now(const Viewer *viewer)
{
    return running_time_of(writer_element(viewer->writer, "frames"));
}

bool viewer_wants_frame(const Viewer *viewer)
{
    return viewer->is_live || viewer->end < now(viewer) + LEAD;
}

void viewer_break(Viewer *viewer)
{
    viewer->is_broken = true;
}

void viewer_show(Viewer *viewer, const Frame *frame, Reader *reader, Showing showing)
{
    /* A machine that is too slow plays slowly, rather than showing nothing. */
    const GstClockTime present = now(viewer);
    if (viewer->is_broken || (!viewer->is_live && viewer->end < present)) {
        viewer->end = MAX(viewer->end, present + LEAD / 2);
        viewer->shift = GST_CLOCK_DIFF(frame->start, viewer->end);
        viewer->is_broken = false;
        writer_move_sound(viewer->writer, viewer->end);
    }
    const GPtrArray *sounds = reader_sounds(reader);
    for (guint i = 0; i < sounds->len; i++)
        for (GstBuffer *piece; (piece = reader_read_sound(reader, sounds->pdata[i], frame->end));
             gst_buffer_unref(piece))
            if (showing == SHOW_ALL)
                writer_add_sound(viewer->writer, i, piece);
    if (showing == SHOW_NOTHING)
        return;

    g_autoptr(GstCaps) caps = frame_caps(frame, viewer->options);
    g_object_set(writer_element(viewer->writer, "frames"), "caps", caps, NULL);
    viewer->end = frame->end + (GstClockTime)viewer->shift;
    writer_add_frame(viewer->writer, frame_buffer(frame, viewer->options,
                                                  frame->start + (GstClockTime)viewer->shift));
}

void viewer_set_title(Viewer *viewer, const char *title)
{
    g_autofree char *valid = g_utf8_make_valid(title, -1);
    gst_element_send_event(writer_element(viewer->writer, "frames"),
                           gst_event_new_tag(gst_tag_list_new(GST_TAG_TITLE, valid, NULL)));
}

/* GStreamer's X11 sinks cannot do this themselves, so the window manager is asked. */
static bool toggle_x11_window(G_GNUC_UNUSED guint64 window)
{
#ifdef SDTV_HAVE_X11
    Display *display = window ? XOpenDisplay(NULL) : NULL;
    if (!display)
        return false;
    enum {
        TOGGLE = 2
    };
    XEvent request = {
        .xclient = {
            ClientMessage, .window = (Window)window,
            .message_type = XInternAtom(display, "_NET_WM_STATE", False), .format = 32,
            .data.l = {TOGGLE, (long)XInternAtom(display, "_NET_WM_STATE_FULLSCREEN", False)}}};
    XSendEvent(display, DefaultRootWindow(display), False,
               SubstructureRedirectMask | SubstructureNotifyMask, &request);
    XCloseDisplay(display);
    return true;
#else
    return false;
#endif
}

void viewer_toggle_full(Viewer *viewer)
{
    GstChildProxy *holder = GST_CHILD_PROXY(writer_element(viewer->writer, "screen"));
    g_autoptr(GObject) sink = gst_child_proxy_get_child_by_index(holder, 0);
    gboolean is_full;
    if (sink && g_object_class_find_property(G_OBJECT_GET_CLASS(sink), "fullscreen")) {
        g_object_get(sink, "fullscreen", &is_full, NULL);
        g_object_set(sink, "fullscreen", !is_full, NULL);
    } else if (!toggle_x11_window(viewer->window)) {
        warn("this window cannot be told to fill the screen; the window manager's own key can");
    }
}

/* True if the message ends the playing. */
static bool note_message(Viewer *viewer, GstMessage *message)
{
    if (gst_message_has_name(message, "have-window-handle"))
        gst_structure_get_uint64(gst_message_get_structure(message), "window-handle",
                                 &viewer->window);
    /* autovideosink falls back to showing nothing, with only a warning. */
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING &&
        g_strcmp0(GST_MESSAGE_SRC_NAME(message), "screen") == 0)
        return !fail(&viewer->error,
                     "there is no display to play on, or no GStreamer sink for it (on Debian, "
                     "install gstreamer1.0-x); 'sdtv probe --plot' needs none");
    if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_ERROR)
        return false;
    g_autoptr(GError) error = NULL;
    g_autofree char *text = message_text(message, NULL);
    gst_message_parse_error(message, &error, NULL);
    if (g_error_matches(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND))
        viewer->was_closed = true;
    if (!viewer->was_closed)
        set_first_error(&viewer->error, STATUS_FAILED, "cannot play: %s", text);
    return true;
}

const Key *viewer_next_key(Viewer *viewer)
{
    static const Key quit = {.action = ACTION_QUIT};
    const Key *key = NULL;
    for (GstMessage *message; !key && (message = g_async_queue_try_pop(viewer->messages));
         gst_message_unref(message))
        key = note_message(viewer, message) ? &quit : key_from_window(message);
    return key;
}

bool viewer_close(Viewer *viewer, GError **error)
{
    Written written;
    writer_close(viewer->writer, &written, NULL);
    gst_clear_caps(&written.caps);
    while (viewer_next_key(viewer))
        ;
    const bool has_played = !viewer->error || fail(error, "%s", viewer->error->message);
    g_clear_error(&viewer->error);
    g_async_queue_unref(viewer->messages);
    g_free(viewer);
    return has_played;
}
