/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdiembed
 *
 * Embeds up to 16 channels of 48 kHz sound in SDI frames, as SMPTE 272M lays down, matching them by
 * running time. A frame whose sound is missing or late goes out with silence.
 *
 * |[
 * gst-launch-1.0 sditestsrc num-buffers=25 ! sdiembed name=embed ! sdiserialize \
 *     ! filesink location=out.sdi audiotestsrc ! embed.
 * ]|
 *
 * Since: 0.1
 */

/* This is no GstAggregator, which waits for ever for a pad that is not live. */
#include "common/element.h"
#include "common/own_latency.h"
#include "common/sound_queue.h"
#include "sdi/caps.h"
#include "sdi/elements.h"

#include <gst/base/base.h>

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define DEFAULT_BITS 24
#define DEFAULT_LATENCY (40 * GST_MSECOND)
#define DEFAULT_TIMEOUT (2 * GST_SECOND)
#define MAX_WAIT (3600 * GST_SECOND)
#define MAX_QUEUED_SAMPLES SDTV_SDI_AUDIO_RATE_HZ
#define JITTER_SAMPLES (SDTV_SDI_AUDIO_RATE_HZ / 50)
#define SILENT_CHANNELS 2

typedef struct {
    guint bits;
    GstClockTime latency, timeout;
} Settings;

G_DECLARE_FINAL_TYPE(GstSdtvSdiEmbed, gst_sdtv_sdi_embed, GST_SDTV, SDI_EMBED, GstBaseTransform)

struct _GstSdtvSdiEmbed {
    GstBaseTransform parent;
    GstPad *audio_pad;
    const SdtvSdiRaster *raster;
    SdtvSdiEmbedder *embedder;
    gint64 position; /* of the next frame's first sample */
    bool warned;
    gint32 *samples; /* a frame's */

    /* The rest is under the object lock. */
    GCond changed;
    Settings settings;
    GstSdtvSdiSoundQueue queue;
    GstAudioInfo audio;
    GstSegment audio_segment;
    bool audio_flushing, audio_ended, audio_stalled;
    bool video_flushing, video_ended;
    bool seeking;              /* a flushing seek has yet to reach both sources */
    GstClockTime live_latency; /* ours and upstream's; NONE unless a source is live */
    bool video_is_live;
    guint64 n_frames, n_silent, n_late, n_crowded_out;
};

enum {
    PROP_BITS = 1,
    PROP_LATENCY,
    PROP_TIMEOUT,
    PROP_STATS,
};

G_DEFINE_TYPE(GstSdtvSdiEmbed, gst_sdtv_sdi_embed, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE(sdiembed, "sdiembed", GST_RANK_NONE, gst_sdtv_sdi_embed_get_type())
#define PARENT_CLASS GST_BASE_TRANSFORM_CLASS(gst_sdtv_sdi_embed_parent_class)

// clang-format off
static GST_SDTV_DEFINE_ENUM(bits_get_type, "GstSdtvSdiAudioBits",
    {20, "20 bits", "20"},
    {24, "24 bits, with extended packets", "24"});

static GstStaticPadTemplate templates[] = {
    GST_STATIC_PAD_TEMPLATE("audio", GST_PAD_SINK, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS(GST_SDTV_SDI_AUDIO_CAPS("48000"))),
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS(GST_SDTV_SDI_FRAME_CAPS)),
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS(GST_SDTV_SDI_FRAME_CAPS)),
};
// clang-format on

static void set_flag(GstSdtvSdiEmbed *self, bool *flag, bool value)
{
    GST_OBJECT_LOCK(self);
    *flag = value;
    g_cond_broadcast(&self->changed);
    GST_OBJECT_UNLOCK(self);
}

static GstFlowReturn audio_chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstSdtvSdiEmbed *self = GST_SDTV_SDI_EMBED(parent);
    g_autoptr(GstBuffer) sound = buffer;
    GstFlowReturn flow = GST_FLOW_OK;
    GST_OBJECT_LOCK(self);
    while (self->queue.n_queued >= MAX_QUEUED_SAMPLES && !self->audio_flushing &&
           !self->video_ended)
        g_cond_wait(&self->changed, GST_OBJECT_GET_LOCK(self));
    if (self->audio_flushing || self->video_ended) {
        flow = self->audio_flushing ? GST_FLOW_FLUSHING : GST_FLOW_EOS;
    } else if (!GST_AUDIO_INFO_IS_VALID(&self->audio)) {
        flow = GST_FLOW_NOT_NEGOTIATED;
    } else {
        gst_sdtv_sdi_sound_queue_add(
            &self->queue, sound, &self->audio,
            gst_sdtv_sdi_sound_position(self->queue.end, &self->audio_segment,
                                        GST_BUFFER_PTS(sound),
                                        GST_BUFFER_IS_DISCONT(sound) ? 1 : JITTER_SAMPLES));
        self->audio_stalled = false;
        g_cond_broadcast(&self->changed);
    }
    GST_OBJECT_UNLOCK(self);
    return flow;
}

static void reset_audio(GstSdtvSdiEmbed *self)
{
    gst_sdtv_sdi_sound_queue_reset(&self->queue);
    gst_segment_init(&self->audio_segment, GST_FORMAT_TIME);
    self->audio_flushing = self->audio_ended = self->audio_stalled = false;
}

static void take_gap(GstSdtvSdiEmbed *self, GstEvent *event)
{
    GstClockTime time, duration;
    gst_event_parse_gap(event, &time, &duration);
    const GstClockTime end = time + (GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0);
    self->queue.end = gst_sdtv_sdi_sound_position(self->queue.end, &self->audio_segment, end, 0);
}

/* Downstream hears only of the pictures' stream. */
static gboolean audio_event(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvSdiEmbed *self = GST_SDTV_SDI_EMBED(parent);
    const GstEventType type = GST_EVENT_TYPE(event);
    gboolean taken = TRUE;
    GstCaps *caps = NULL;
    GST_OBJECT_LOCK(self);
    if (type == GST_EVENT_CAPS) {
        gst_event_parse_caps(event, &caps);
        taken = gst_audio_info_from_caps(&self->audio, caps);
    } else if (type == GST_EVENT_SEGMENT) {
        gst_event_copy_segment(event, &self->audio_segment);
    } else if (type == GST_EVENT_GAP) {
        take_gap(self, event);
    } else if (type == GST_EVENT_FLUSH_START) {
        self->audio_flushing = true;
    } else if (type == GST_EVENT_FLUSH_STOP) {
        reset_audio(self);
    } else if (type == GST_EVENT_EOS || type == GST_EVENT_STREAM_START) {
        self->audio_ended = type == GST_EVENT_EOS;
    }
    g_cond_broadcast(&self->changed);
    GST_OBJECT_UNLOCK(self);
    gst_event_unref(event);
    return taken;
}

static gboolean audio_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    const GstQueryType type = GST_QUERY_TYPE(query);
    return (type == GST_QUERY_CAPS || type == GST_QUERY_ACCEPT_CAPS) &&
           gst_pad_query_default(pad, parent, query);
}

/* A live frame waits until it is due, and any other for the time-out, unless sound has stalled. */
static gint64 patience_us(GstSdtvSdiEmbed *self, GstClockTime running_time)
{
    GstElement *element = GST_ELEMENT(self);
    if (!GST_CLOCK_TIME_IS_VALID(self->live_latency) || !element->clock ||
        !GST_CLOCK_TIME_IS_VALID(running_time))
        return self->audio_stalled ? 0 : (gint64)GST_TIME_AS_USECONDS(self->settings.timeout);
    const GstClockTime due = (GstClockTime)element->base_time + running_time + self->live_latency;
    const GstClockTimeDiff left = GST_CLOCK_DIFF(gst_clock_get_time(element->clock), due);
    /* Pictures that are not live come as early as downstream lets them. */
    const GstClockTime most =
        self->live_latency + (self->video_is_live ? 0 : self->settings.timeout);
    return GST_TIME_AS_USECONDS(CLAMP(left, 0, (GstClockTimeDiff)most));
}

/* With the object lock held. Sound that is all too late for this frame is thrown out meanwhile. */
static void wait_for_sound(GstSdtvSdiEmbed *self, gint64 end, GstClockTime running_time)
{
    /* The pictures start again first, while the queue still holds the sound from before. */
    while (self->seeking && !self->video_flushing)
        g_cond_wait(&self->changed, GST_OBJECT_GET_LOCK(self));
    const gint64 deadline = g_get_monotonic_time() + patience_us(self, running_time);
    while (self->queue.end < end && !self->audio_ended && !self->video_flushing) {
        if (self->queue.n_queued >= MAX_QUEUED_SAMPLES) {
            self->n_late += (guint64)gst_sdtv_sdi_sound_queue_take(&self->queue, self->samples,
                                                                   self->position, 0, 1)
                                .late;
            g_cond_broadcast(&self->changed);
        }
        if (!g_cond_wait_until(&self->changed, GST_OBJECT_GET_LOCK(self), deadline)) {
            self->audio_stalled = true;
            break;
        }
    }
}

/* Fills `samples` for a frame, and returns how many channels it has; 0 when flushing. */
static int gather_sound(GstSdtvSdiEmbed *self, GstBuffer *frame, int *bits)
{
    const GstSegment *segment = &GST_BASE_TRANSFORM(self)->segment;
    const int count = sdtv_sdi_embedder_samples(self->embedder);
    const bool linked = gst_pad_is_linked(self->audio_pad);
    self->position =
        gst_sdtv_sdi_sound_position(self->position, segment, GST_BUFFER_PTS(frame), JITTER_SAMPLES);
    GST_OBJECT_LOCK(self);
    if (linked)
        wait_for_sound(
            self, self->position + count,
            segment->format == GST_FORMAT_TIME
                ? gst_segment_to_running_time(segment, GST_FORMAT_TIME, GST_BUFFER_PTS(frame))
                : GST_CLOCK_TIME_NONE);
    int channels = GST_AUDIO_INFO_IS_VALID(&self->audio) ? self->audio.channels : SILENT_CHANNELS;
    if (self->video_flushing) {
        channels = 0;
    } else {
        const GstSdtvSdiSoundLoss loss = gst_sdtv_sdi_sound_queue_take(
            &self->queue, self->samples, self->position, count, channels);
        self->n_frames++;
        self->n_silent += (guint64)loss.silent;
        self->n_late += (guint64)loss.late;
    }
    *bits = (int)self->settings.bits;
    g_cond_broadcast(&self->changed);
    GST_OBJECT_UNLOCK(self);
    self->position += count;
    return channels;
}

static void warn_once(GstSdtvSdiEmbed *self, const char *text)
{
    if (!self->warned)
        GST_ELEMENT_WARNING(self, STREAM, MUX, ("%s", text), (NULL));
    self->warned = true;
}

static GstFlowReturn transform_ip(GstBaseTransform *base, GstBuffer *frame)
{
    GstSdtvSdiEmbed *self = GST_SDTV_SDI_EMBED(base);
    if (!self->embedder) {
        GST_DEBUG_OBJECT(self, "starting on raster %s", self->raster->name);
        self->embedder = sdtv_sdi_embedder_new(self->raster);
    }
    int bits = 0;
    const int channels = gather_sound(self, frame, &bits);
    if (channels == 0)
        return GST_FLOW_FLUSHING;
    if (channels > sdtv_sdi_embedder_max_channels(self->raster)) {
        GST_ELEMENT_ERROR(self, STREAM, FORMAT,
                          ("Composite SDI has room for 4 channels of sound, not %d", channels),
                          (NULL));
        return GST_FLOW_ERROR;
    }
    if (bits > sdtv_sdi_embedder_max_bits(self->raster, channels)) {
        bits = sdtv_sdi_embedder_max_bits(self->raster, channels);
        warn_once(self, "Composite SDI has room for only 20 bits of more than two channels");
    }
    GstMapInfo map;
    if (!gst_sdtv_sdi_frame_map(GST_ELEMENT(self), self->raster, frame, &map, GST_MAP_READWRITE))
        return GST_FLOW_ERROR;
    GST_LOG_OBJECT(self, "embedding %d channels of %d bits", channels, bits);
    const int crowded_out = sdtv_sdi_embedder_embed(self->embedder, (uint16_t *)map.data,
                                                    self->samples, channels, bits);
    gst_buffer_unmap(frame, &map);
    if (crowded_out)
        warn_once(self, "Other ancillary packets leave no room for some of the sound");
    GST_OBJECT_LOCK(self);
    self->n_crowded_out += (guint64)crowded_out;
    GST_OBJECT_UNLOCK(self);
    return GST_FLOW_OK;
}

static void restart(GstSdtvSdiEmbed *self)
{
    g_clear_pointer(&self->embedder, sdtv_sdi_embedder_free);
    self->position = GST_SDTV_SDI_NO_POSITION;
}

static gboolean set_caps(GstBaseTransform *base, GstCaps *in, G_GNUC_UNUSED GstCaps *out)
{
    GstSdtvSdiEmbed *self = GST_SDTV_SDI_EMBED(base);
    const SdtvSdiRaster *raster = gst_sdtv_sdi_raster_from_structure(gst_caps_get_structure(in, 0));
    if (raster != self->raster)
        g_clear_pointer(&self->embedder, sdtv_sdi_embedder_free);
    self->raster = raster;
    return raster != NULL;
}

static gboolean sink_event(GstBaseTransform *base, GstEvent *event)
{
    GstSdtvSdiEmbed *self = GST_SDTV_SDI_EMBED(base);
    const GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP)
        set_flag(self, &self->video_flushing, type == GST_EVENT_FLUSH_START);
    if (type == GST_EVENT_EOS || type == GST_EVENT_FLUSH_STOP || type == GST_EVENT_STREAM_START)
        set_flag(self, &self->video_ended, type == GST_EVENT_EOS);
    if (type == GST_EVENT_FLUSH_STOP)
        restart(self);
    return PARENT_CLASS->sink_event(base, event);
}

static gboolean src_event(GstBaseTransform *base, GstEvent *event)
{
    GstSdtvSdiEmbed *self = GST_SDTV_SDI_EMBED(base);
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return PARENT_CLASS->src_event(base, event);
    g_autoptr(GstEvent) seek = event;
    GstSeekFlags flags;
    gst_event_parse_seek(seek, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
    set_flag(self, &self->seeking, flags & GST_SEEK_FLAG_FLUSH);
    const gboolean done = PARENT_CLASS->src_event(base, gst_event_ref(seek));
    if (done)
        gst_pad_push_event(self->audio_pad, gst_event_ref(seek));
    set_flag(self, &self->seeking, false);
    return done;
}

/* A live frame needs the sound of its last instant, which a live source has a frame later. */
static void add_latency(GstSdtvSdiEmbed *self, GstQuery *query)
{
    g_autoptr(GstQuery) of_sound = gst_query_new_latency();
    gboolean live, sound_is_live = FALSE;
    GstClockTime least, sound_least = 0;
    gst_query_parse_latency(query, &live, &least, NULL);
    if (gst_pad_peer_query(self->audio_pad, of_sound))
        gst_query_parse_latency(of_sound, &sound_is_live, &sound_least, NULL);
    GST_OBJECT_LOCK(self);
    const GstClockTime total =
        MAX(least, sound_is_live ? sound_least + GST_SDTV_SDI_LONGEST_FRAME : 0) +
        self->settings.latency;
    self->live_latency = live || sound_is_live ? total : GST_CLOCK_TIME_NONE;
    self->video_is_live = live;
    GST_OBJECT_UNLOCK(self);
    if (live)
        gst_sdtv_query_add_latency(query, total - least);
    else if (sound_is_live)
        gst_query_set_latency(query, TRUE, total, GST_CLOCK_TIME_NONE);
}

static gboolean query(GstBaseTransform *base, GstPadDirection direction, GstQuery *query)
{
    if (direction != GST_PAD_SRC || GST_QUERY_TYPE(query) != GST_QUERY_LATENCY)
        return PARENT_CLASS->query(base, direction, query);
    if (!gst_pad_peer_query(base->sinkpad, query))
        return FALSE;
    add_latency(GST_SDTV_SDI_EMBED(base), query);
    return TRUE;
}

/* Sinks ask for the latency only once they have a frame, and the first must not wait for that. */
static void before_transform(GstBaseTransform *base, G_GNUC_UNUSED GstBuffer *frame)
{
    if (GST_SDTV_SDI_EMBED(base)->position != GST_SDTV_SDI_NO_POSITION)
        return;
    g_autoptr(GstQuery) latency = gst_query_new_latency();
    query(base, GST_PAD_SRC, latency);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvSdiEmbed *self = GST_SDTV_SDI_EMBED(element);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
        restart(self);
        self->warned = false;
        GST_OBJECT_LOCK(self);
        reset_audio(self);
        gst_audio_info_init(&self->audio);
        self->video_flushing = self->video_ended = false;
        self->live_latency = GST_CLOCK_TIME_NONE;
        self->n_frames = self->n_silent = self->n_late = self->n_crowded_out = 0;
        GST_OBJECT_UNLOCK(self);
    } else if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
        set_flag(self, &self->audio_flushing, true);
        set_flag(self, &self->video_flushing, true);
    }
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(PARENT_CLASS)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
        restart(self);
        gst_sdtv_sdi_sound_queue_reset(&self->queue);
    }
    return result;
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvSdiEmbed *self = GST_SDTV_SDI_EMBED(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_BITS)
        self->settings.bits = (guint)g_value_get_enum(value);
    else
        *(id == PROP_LATENCY ? &self->settings.latency : &self->settings.timeout) =
            g_value_get_uint64(value);
    GST_OBJECT_UNLOCK(self);
    if (id == PROP_LATENCY)
        gst_element_post_message(GST_ELEMENT(self), gst_message_new_latency(GST_OBJECT(self)));
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvSdiEmbed *self = GST_SDTV_SDI_EMBED(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_BITS)
        g_value_set_enum(value, (int)self->settings.bits);
    else if (id != PROP_STATS)
        g_value_set_uint64(value,
                           id == PROP_LATENCY ? self->settings.latency : self->settings.timeout);
    else
        g_value_take_boxed(value, gst_structure_new("sdiembed-stats", "frames", G_TYPE_UINT64,
                                                    self->n_frames, "silent-samples", G_TYPE_UINT64,
                                                    self->n_silent, "late-samples", G_TYPE_UINT64,
                                                    self->n_late, "crowded-out-samples",
                                                    G_TYPE_UINT64, self->n_crowded_out, NULL));
    GST_OBJECT_UNLOCK(self);
}

static void finalize(GObject *object)
{
    g_cond_clear(&GST_SDTV_SDI_EMBED(object)->changed);
    g_free(GST_SDTV_SDI_EMBED(object)->samples);
    G_OBJECT_CLASS(PARENT_CLASS)->finalize(object);
}

static void install_properties(GObjectClass *object)
{
    GParamSpec *specs[] = {
        NULL,
        g_param_spec_enum("bits", "Bits", "How many bits of each sample are sent", bits_get_type(),
                          DEFAULT_BITS, GST_SDTV_PARAM_PLAYING),
        g_param_spec_uint64("latency", "Latency",
                            "How long a live frame waits for sound that is overdue, in nanoseconds",
                            0, MAX_WAIT, DEFAULT_LATENCY, GST_SDTV_PARAM_PLAYING),
        g_param_spec_uint64(
            "timeout", "Timeout",
            "How long a frame that is not live waits, in nanoseconds; after that, none "
            "does until sound comes again",
            0, MAX_WAIT, DEFAULT_TIMEOUT, GST_SDTV_PARAM_PLAYING),
        gst_sdtv_param_spec_stats(),
    };
    object->set_property = set_property;
    object->get_property = get_property;
    object->finalize = finalize;
    g_object_class_install_properties(object, G_N_ELEMENTS(specs), specs);
}

static void gst_sdtv_sdi_embed_class_init(GstSdtvSdiEmbedClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(debug_category, "sdiembed", 0, "SDI audio embedder");
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstBaseTransformClass *base = GST_BASE_TRANSFORM_CLASS(klass);
    install_properties(G_OBJECT_CLASS(klass));
    gst_element_class_set_static_metadata(element, "SDI audio embedder", "Codec/Muxer",
                                          "Puts sound into SDI frames (SMPTE 272M)",
                                          GST_SDTV_AUTHOR);
    for (size_t i = 0; i < G_N_ELEMENTS(templates); i++)
        gst_element_class_add_static_pad_template(element, &templates[i]);
    element->change_state = change_state;
    base->set_caps = set_caps;
    base->before_transform = before_transform;
    base->transform_ip = transform_ip;
    base->sink_event = sink_event;
    base->src_event = src_event;
    base->query = query;
}

static void gst_sdtv_sdi_embed_init(GstSdtvSdiEmbed *self)
{
    self->settings = (Settings){DEFAULT_BITS, DEFAULT_LATENCY, DEFAULT_TIMEOUT};
    g_cond_init(&self->changed);
    self->samples = g_new(gint32, SDTV_SDI_AUDIO_MAX_SAMPLES * SDTV_SDI_AUDIO_CHANNELS);
    self->audio_pad = gst_pad_new_from_static_template(&templates[0], "audio");
    gst_pad_set_chain_function(self->audio_pad, audio_chain);
    gst_pad_set_event_function(self->audio_pad, audio_event);
    gst_pad_set_query_function(self->audio_pad, audio_query);
    gst_element_add_pad(GST_ELEMENT(self), self->audio_pad);
}
