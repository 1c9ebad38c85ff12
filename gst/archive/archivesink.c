/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdtvarchivesink
 *
 * Writes FFV1, any number of PCM tracks and captions to a Matroska file, with a CRC-32 on every
 * element of level 1. A file that is cut short anywhere opens, and can be carried on. See
 * docs/archive.md.
 *
 * It does not preroll, and takes no data until it plays.
 *
 * |[
 * gst-launch-1.0 sdtvarchivesink name=file location=bars.mkv title=Bars \
 *     videotestsrc num-buffers=50 ! sdtvffv1enc ! file.video \
 *     audiotestsrc num-buffers=72 ! file.audio_0
 * ]|
 */
#include "archive/archive_join.h"
#include "archive/archive_session.h"
#include "archive/elements.h"
#include "archive/inspect.h"
#include "common/element.h"
#include "common/messages.h"

#include <pthread.h>

GST_DEBUG_CATEGORY_EXTERN(gst_sdtv_archive_debug);
#define GST_CAT_DEFAULT gst_sdtv_archive_debug

typedef struct {
    GstPad *pad; /* NULL if the track has none */
    GstSegment segment;
    bool is_flushing, has_ended;
} Port;

#define GST_TYPE_SDTV_ARCHIVE_SINK (gst_sdtv_archive_sink_get_type())
G_DECLARE_FINAL_TYPE(GstSdtvArchiveSink, gst_sdtv_archive_sink, GST_SDTV, ARCHIVE_SINK, GstElement)

struct _GstSdtvArchiveSink {
    GstElement parent;

    /* POSIX's rather than GLib's, which ThreadSanitizer cannot see. */
    pthread_mutex_t lock;
    pthread_cond_t changed;
    ArchiveSettings settings;
    Port ports[ARCHIVE_N_TRACKS];
    ArchiveSession *session; /* from PAUSED on */
    bool is_playing, is_stopping, has_failed;
    gint has_said_why; /* atomic */
    bool is_finished;  /* and the file has the settings' report */
    guint32 seqnum;

    /* Under the object's lock, so that a slow disk does not hold up whoever asks. */
    guint64 n_frames, n_bytes;
    GstClockTime end;
};

G_DEFINE_TYPE_WITH_CODE(GstSdtvArchiveSink, gst_sdtv_archive_sink, GST_TYPE_ELEMENT,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_TOC_SETTER, NULL))
GST_ELEMENT_REGISTER_DEFINE(sdtvarchivesink, "sdtvarchivesink", GST_RANK_NONE,
                            GST_TYPE_SDTV_ARCHIVE_SINK)

static GstStaticPadTemplate video_template = GST_STATIC_PAD_TEMPLATE(
    "video", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS("video/x-ffv, ffvversion = (int) 1"));

static GstStaticPadTemplate audio_template = GST_STATIC_PAD_TEMPLATE(
    "audio_%u", GST_PAD_SINK, GST_PAD_REQUEST,
    GST_STATIC_CAPS(
        "audio/x-raw, format = (string) { S16LE, S24LE, S32LE, F32LE, F64LE, U8 }, "
        "layout = (string) interleaved, rate = (int) [ 1, " G_STRINGIFY(
            ARCHIVE_MAX_RATE_HZ) " ], "
                                 "channels = (int) [ 1, " G_STRINGIFY(ARCHIVE_MAX_CHANNELS) " ]"));

static GstStaticPadTemplate text_template =
    GST_STATIC_PAD_TEMPLATE("text_%u", GST_PAD_SINK, GST_PAD_REQUEST,
                            GST_STATIC_CAPS("text/x-raw, format = (string) utf8"));

static guint track_of(GstPad *pad)
{
    return GPOINTER_TO_UINT(gst_pad_get_element_private(pad));
}

static void publish(GstSdtvArchiveSink *self, const ArchiveContents *contents)
{
    GST_OBJECT_LOCK(self);
    self->n_frames = contents->n_frames;
    self->n_bytes = contents->n_bytes;
    self->end = contents->frames_end;
    GST_OBJECT_UNLOCK(self);
}

/* Ends a turn with the lock. The first `error`, which it takes, closes the file and is posted. */
static bool unlock(GstSdtvArchiveSink *self, GError *error)
{
    g_autoptr(GError) owned = error;
    const bool is_new_failure = error && !self->has_failed;
    if (is_new_failure && self->session)
        archive_session_finish(self->session, false, NULL);
    self->has_failed |= is_new_failure;
    if (self->session)
        publish(self, archive_session_contents(self->session));
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    if (is_new_failure) {
        gst_sdtv_post_error(GST_ELEMENT(self), g_error_copy(owned));
        g_atomic_int_set(&self->has_said_why, TRUE);
    }
    return !error;
}

static GstFlowReturn flow_of(const GstSdtvArchiveSink *self, guint track)
{
    if (self->is_stopping || self->ports[track].is_flushing || !self->session)
        return GST_FLOW_FLUSHING;
    if (!self->has_failed)
        return GST_FLOW_OK;
    /* Another track's source would post its own vague error ahead of the cause. */
    return g_atomic_int_get(&self->has_said_why) ? GST_FLOW_ERROR : GST_FLOW_FLUSHING;
}

static GstFlowReturn wait_for_turn(GstSdtvArchiveSink *self, guint track)
{
    while (flow_of(self, track) == GST_FLOW_OK &&
           (!self->is_playing || archive_session_is_full(self->session, track)))
        pthread_cond_wait(&self->changed, &self->lock);
    return flow_of(self, track);
}

/* Takes the buffer. NULL if none of it is in the segment. */
static GstBuffer *clip(GstPad *pad, const GstSegment *segment, GstBuffer *buffer)
{
    if (segment->format != GST_FORMAT_TIME || !GST_BUFFER_PTS_IS_VALID(buffer))
        return buffer;
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
    GstAudioInfo info;
    if (caps && g_str_has_prefix(GST_PAD_NAME(pad), "audio") && gst_buffer_get_size(buffer) > 0 &&
        gst_audio_info_from_caps(&info, caps))
        return gst_audio_buffer_clip(buffer, segment, info.rate, info.bpf);
    const GstClockTime start = GST_BUFFER_PTS(buffer);
    const GstClockTime stop = GST_BUFFER_DURATION_IS_VALID(buffer)
                                  ? start + GST_BUFFER_DURATION(buffer)
                                  : GST_CLOCK_TIME_NONE;
    if (!gst_segment_clip(segment, GST_FORMAT_TIME, start, stop, NULL, NULL))
        gst_clear_buffer(&buffer);
    return buffer;
}

static GstClockTime running_time(const GstSegment *segment, GstClockTime time)
{
    if (segment->format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(time))
        return GST_CLOCK_TIME_NONE;
    guint64 running = 0;
    return gst_segment_to_running_time_full(segment, GST_FORMAT_TIME, time, &running) > 0 ? running
                                                                                          : 0;
}

static bool take_set_chapters(GstSdtvArchiveSink *self, GError **error)
{
    g_autoptr(GstToc) toc = gst_toc_setter_get_toc(GST_TOC_SETTER(self));
    return !toc || archive_session_set_chapters(self->session, toc, error);
}

static GstFlowReturn chain(GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstSdtvArchiveSink *self = GST_SDTV_ARCHIVE_SINK(parent);
    const guint track = track_of(pad);
    const GstSegment *segment = &self->ports[track].segment;
    g_autoptr(GstBuffer) clipped = clip(pad, segment, buffer);
    GError *error = NULL;
    pthread_mutex_lock(&self->lock);
    const GstFlowReturn flow = wait_for_turn(self, track);
    if (flow == GST_FLOW_OK && clipped &&
        archive_session_add(self->session, track, clipped,
                            running_time(segment, GST_BUFFER_PTS(clipped)), &error) &&
        track == ARCHIVE_VIDEO_TRACK)
        take_set_chapters(self, &error);
    return unlock(self, error) ? flow : GST_FLOW_ERROR;
}

static bool have_all_ended(const GstSdtvArchiveSink *self)
{
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++)
        if (self->ports[track].pad && !self->ports[track].has_ended)
            return false;
    return true;
}

/* Ends the turn with the lock. */
static bool end_track(GstSdtvArchiveSink *self, guint track)
{
    GError *error = NULL;
    self->ports[track].has_ended = true;
    const bool is_last = archive_session_end_track(self->session, track, &error) &&
                         have_all_ended(self) && take_set_chapters(self, &error) &&
                         archive_session_finish(self->session, true, &error);
    self->is_finished = is_last;
    const guint32 seqnum = self->seqnum;
    const bool is_sound = unlock(self, error);
    if (is_last) {
        GstMessage *message = gst_message_new_eos(GST_OBJECT(self));
        if (seqnum != GST_SEQNUM_INVALID)
            gst_message_set_seqnum(message, seqnum);
        gst_element_post_message(GST_ELEMENT(self), message);
    }
    return is_sound;
}

static bool on_end(GstSdtvArchiveSink *self, guint track, GstEvent *event)
{
    pthread_mutex_lock(&self->lock);
    if (wait_for_turn(self, track) != GST_FLOW_OK) {
        unlock(self, NULL);
        return false;
    }
    self->seqnum = gst_event_get_seqnum(event);
    return end_track(self, track);
}

static bool on_gap(GstSdtvArchiveSink *self, GstPad *pad, GstEvent *event)
{
    GstClockTime time, duration;
    gst_event_parse_gap(event, &time, &duration);
    if (!g_str_has_prefix(GST_PAD_NAME(pad), "audio") || !GST_CLOCK_TIME_IS_VALID(duration))
        return true;
    GstBuffer *nothing = gst_buffer_new();
    GST_BUFFER_PTS(nothing) = time + duration;
    return chain(pad, GST_OBJECT(self), nothing) == GST_FLOW_OK;
}

static void describe(ArchiveSession *session, guint track, GstEvent *event, GError **error)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
        GstCaps *caps;
        gst_event_parse_caps(event, &caps);
        archive_session_set_caps(session, track, caps, error);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_TAG) {
        GstTagList *tags;
        gst_event_parse_tag(event, &tags);
        archive_session_set_tags(session, track, tags);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_TOC && track == ARCHIVE_VIDEO_TRACK) {
        g_autoptr(GstToc) toc = NULL;
        gst_event_parse_toc(event, &toc, NULL);
        archive_session_set_chapters(session, toc, error);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
        archive_session_flush(session, track, error);
    }
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvArchiveSink *self = GST_SDTV_ARCHIVE_SINK(parent);
    g_autoptr(GstEvent) owned = event;
    const GstEventType type = GST_EVENT_TYPE(owned);
    Port *port = &self->ports[track_of(pad)];
    if (type == GST_EVENT_EOS)
        return on_end(self, track_of(pad), event);
    if (type == GST_EVENT_GAP)
        return on_gap(self, pad, event);
    GError *error = NULL;
    pthread_mutex_lock(&self->lock);
    if (type == GST_EVENT_SEGMENT)
        gst_event_copy_segment(event, &port->segment);
    if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP) {
        port->is_flushing = type == GST_EVENT_FLUSH_START;
        port->has_ended = false;
    }
    if (self->session && !self->has_failed)
        describe(self->session, track_of(pad), event, &error);
    return unlock(self, error);
}

static GstPad *make_pad(GstSdtvArchiveSink *self, GstPadTemplate *template, const char *name,
                        guint track)
{
    GstPad *pad = gst_pad_new_from_template(template, name);
    gst_pad_set_element_private(pad, GUINT_TO_POINTER(track));
    gst_pad_set_chain_function(pad, chain);
    gst_pad_set_event_function(pad, sink_event);
    GST_PAD_SET_ACCEPT_TEMPLATE(pad);
    self->ports[track] = (Port){.pad = pad};
    return pad;
}

static GstPad *request_pad(GstElement *element, GstPadTemplate *template, const char *name,
                           G_GNUC_UNUSED const GstCaps *caps)
{
    GstSdtvArchiveSink *self = GST_SDTV_ARCHIVE_SINK(element);
    const bool is_sound = g_str_has_prefix(template->name_template, "audio");
    const guint first = is_sound ? ARCHIVE_FIRST_SOUND_TRACK : ARCHIVE_FIRST_TEXT_TRACK;
    const bool is_named = name && !g_str_equal(name, template->name_template);
    GstPad *pad = NULL;
    pthread_mutex_lock(&self->lock);
    for (guint index = 0; !pad && index < ARCHIVE_MAX_TRACKS_OF_A_KIND; index++) {
        g_autofree char *own_name = g_strdup_printf("%s_%u", is_sound ? "audio" : "text", index);
        if (!self->ports[first + index].pad && (!is_named || g_str_equal(name, own_name)) &&
            (!self->session || archive_session_expect(self->session, first + index)))
            pad = make_pad(self, template, own_name, first + index);
    }
    unlock(self, NULL);
    if (pad)
        gst_element_add_pad(element, pad);
    return pad;
}

static void release_pad(GstElement *element, GstPad *pad)
{
    GstSdtvArchiveSink *self = GST_SDTV_ARCHIVE_SINK(element);
    const guint track = track_of(pad);
    pthread_mutex_lock(&self->lock);
    self->ports[track].pad = NULL;
    self->ports[track].is_flushing = true;
    if (self->session && !self->has_failed && !self->ports[track].has_ended)
        end_track(self, track);
    else
        unlock(self, NULL);
    gst_element_remove_pad(element, pad);
}

static bool open_session(GstSdtvArchiveSink *self)
{
    GError *error = NULL;
    pthread_mutex_lock(&self->lock);
    self->is_stopping = self->has_failed = self->is_finished = false;
    g_atomic_int_set(&self->has_said_why, FALSE);
    publish(self, &(ArchiveContents){0});
    self->session = archive_session_new(GST_ELEMENT(self), &self->settings, &error);
    for (guint track = 0; self->session && track < ARCHIVE_N_TRACKS; track++) {
        self->ports[track] = (Port){.pad = self->ports[track].pad};
        if (self->ports[track].pad)
            archive_session_expect(self->session, track);
    }
    return unlock(self, error);
}

static void close_session(GstSdtvArchiveSink *self)
{
    GError *error = NULL;
    pthread_mutex_lock(&self->lock);
    if (self->session && !self->has_failed && !self->is_finished)
        archive_session_finish(self->session, have_all_ended(self), &error);
    g_clear_pointer(&self->session, archive_session_free);
    unlock(self, error);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvArchiveSink *self = GST_SDTV_ARCHIVE_SINK(element);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED && !open_session(self))
        return GST_STATE_CHANGE_FAILURE;
    pthread_mutex_lock(&self->lock);
    self->is_playing = GST_STATE_TRANSITION_NEXT(transition) == GST_STATE_PLAYING;
    self->is_stopping = GST_STATE_TRANSITION_NEXT(transition) <= GST_STATE_READY;
    unlock(self, NULL);
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_archive_sink_parent_class)->change_state(element, transition);
    if (GST_STATE_TRANSITION_NEXT(transition) <= GST_STATE_READY)
        close_session(self);
    return result;
}

/* Pipelines send their seeks to their sinks. */
static gboolean send_event(GstElement *element, GstEvent *event)
{
    GstSdtvArchiveSink *self = GST_SDTV_ARCHIVE_SINK(element);
    g_autoptr(GstEvent) owned = event;
    g_autoptr(GstIterator) pads = gst_element_iterate_sink_pads(GST_ELEMENT(self));
    bool is_taken = false;
    for (GValue item = G_VALUE_INIT;
         GST_EVENT_IS_UPSTREAM(owned) && gst_iterator_next(pads, &item) == GST_ITERATOR_OK;
         g_value_unset(&item))
        is_taken |= gst_pad_push_event(g_value_get_object(&item), gst_event_ref(owned));
    return is_taken || GST_EVENT_TYPE(owned) == GST_EVENT_LATENCY;
}

static gboolean query(GstElement *element, GstQuery *query)
{
    /* It does not wait for the clock, so it is no part of a pipeline's latency. */
    if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY)
        return gst_pad_peer_query(GST_SDTV_ARCHIVE_SINK(element)->ports[ARCHIVE_VIDEO_TRACK].pad,
                                  query);
    gst_query_set_latency(query, FALSE, 0, GST_CLOCK_TIME_NONE);
    return TRUE;
}

static GstStructure *inspect(G_GNUC_UNUSED GstSdtvArchiveSink *self, const char *path,
                             gboolean verify)
{
    return gst_sdtv_archive_inspect(path ? path : "", verify);
}

static char *join(GstSdtvArchiveSink *self, const char *const *paths)
{
    ArchiveSettings settings = self->settings;
    settings.append = false;
    g_autoptr(GError) error = NULL;
    g_autoptr(ArchiveWriter) writer = archive_open(&settings, &error);
    if (writer) {
        archive_writer_head(writer)->title = g_strdup(settings.title);
        const bool is_whole = archive_join(writer, paths, &error);
        archive_writer_finish(writer, is_whole, is_whole ? &error : NULL);
        publish(self, archive_writer_contents(writer));
    }
    return error ? g_strdup(error->message) : NULL;
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvArchiveSink *self = GST_SDTV_ARCHIVE_SINK(object);
    pthread_mutex_lock(&self->lock);
    archive_settings_set(&self->settings, id, value);
    self->is_finished &= id != ARCHIVE_PROP_REPORT && id != ARCHIVE_PROP_INTERRUPTED;
    pthread_mutex_unlock(&self->lock);
}

static GstStructure *make_stats(GstSdtvArchiveSink *self)
{
    GST_OBJECT_LOCK(self);
    GstStructure *stats =
        gst_structure_new("sdtv-archive-stats", "frames", G_TYPE_UINT64, self->n_frames, "end",
                          G_TYPE_UINT64, self->end, "bytes", G_TYPE_UINT64, self->n_bytes, NULL);
    GST_OBJECT_UNLOCK(self);
    return stats;
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvArchiveSink *self = GST_SDTV_ARCHIVE_SINK(object);
    if (id == ARCHIVE_PROP_STATS)
        g_value_take_boxed(value, make_stats(self));
    else
        archive_settings_get(&self->settings, id, value);
}

static void finalize(GObject *object)
{
    GstSdtvArchiveSink *self = GST_SDTV_ARCHIVE_SINK(object);
    archive_settings_clear(&self->settings);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    G_OBJECT_CLASS(gst_sdtv_archive_sink_parent_class)->finalize(object);
}

static void gst_sdtv_archive_sink_class_init(GstSdtvArchiveSinkClass *klass)
{
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(gst_sdtv_archive_debug, "sdtvarchivesink", 0, "Archive file writer");
    object->set_property = set_property;
    object->get_property = get_property;
    object->finalize = finalize;
    archive_settings_install(object);

    const GSignalFlags action = G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION;
    g_signal_new_class_handler("inspect", G_TYPE_FROM_CLASS(klass), action, G_CALLBACK(inspect),
                               NULL, NULL, NULL, GST_TYPE_STRUCTURE, 2, G_TYPE_STRING,
                               G_TYPE_BOOLEAN);
    g_signal_new_class_handler("join", G_TYPE_FROM_CLASS(klass), action, G_CALLBACK(join), NULL,
                               NULL, NULL, G_TYPE_STRING, 1, G_TYPE_STRV);

    gst_element_class_set_static_metadata(element, "Archive file writer", "Sink/File",
                                          "Writes FFV1, PCM and captions to Matroska, with CRCs",
                                          GST_SDTV_AUTHOR);
    gst_element_class_add_static_pad_template(element, &video_template);
    gst_element_class_add_static_pad_template(element, &audio_template);
    gst_element_class_add_static_pad_template(element, &text_template);
    element->request_new_pad = request_pad;
    element->release_pad = release_pad;
    element->change_state = change_state;
    element->send_event = send_event;
    element->query = query;
}

static void gst_sdtv_archive_sink_init(GstSdtvArchiveSink *self)
{
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->changed, NULL);
    self->settings.fd = -1;
    GST_OBJECT_FLAG_SET(self, GST_ELEMENT_FLAG_SINK);
    GstPadTemplate *template = gst_element_get_pad_template(GST_ELEMENT(self), "video");
    gst_element_add_pad(GST_ELEMENT(self), make_pad(self, template, "video", ARCHIVE_VIDEO_TRACK));
}
