/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdiextract
 *
 * Takes SMPTE 272M sound out of SDI frames, and passes the frames on unchanged. It gives the
 * channels that the first frame has, or as many as downstream asks for, and silence for those that
 * are missing.
 *
 * |[
 * gst-launch-1.0 filesrc location=in.sdi ! sdiparse ! sdiextract name=sdi \
 *     sdi.video ! queue ! sdidec ! videoconvert ! videoscale ! autovideosink \
 *     sdi.audio ! queue ! audioconvert ! autoaudiosink
 * ]|
 *
 * Since: 0.1
 */
#include "common/element.h"
#include "common/sound_queue.h"
#include "sdi/caps.h"
#include "sdi/elements.h"

#include <gst/base/base.h>

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define DEFAULT_CHANNELS 2
#define MAX_DRIFT (10 * GST_MSECOND)

G_DECLARE_FINAL_TYPE(GstSdtvSdiExtract, gst_sdtv_sdi_extract, GST_SDTV, SDI_EXTRACT, GstElement)

struct _GstSdtvSdiExtract {
    GstElement parent;
    GstPad *sinkpad, *video_pad, *audio_pad;
    GstFlowCombiner *combiner;
    const SdtvSdiRaster *raster;
    SdtvSdiExtractor *extractor;
    GstAudioInfo audio;
    int channels_seen; /* the most so far */
    guint32 off_rate;  /* the channels that were warned of */
    GstClockTime start_time;
    guint64 n_samples; /* since then */
    gint32 *samples;   /* a frame's */

    /* Under the object lock. */
    guint channels, groups;
    int rate_hz;
    guint64 n_errors;
    guint32 seek_seqnum;
};

enum {
    PROP_STATS = 1,
};

G_DEFINE_TYPE(GstSdtvSdiExtract, gst_sdtv_sdi_extract, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(sdiextract, "sdiextract", GST_RANK_PRIMARY,
                            gst_sdtv_sdi_extract_get_type())

/* Any frames are taken, but decodebin plugs this only for those that say they have sound. */
static GstStaticPadTemplate templates[] = {
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS(GST_SDTV_SDI_FRAME_CAPS ", audio = (boolean) true")),
    GST_STATIC_PAD_TEMPLATE("video", GST_PAD_SRC, GST_PAD_SOMETIMES,
                            GST_STATIC_CAPS(GST_SDTV_SDI_FRAME_CAPS)),
    GST_STATIC_PAD_TEMPLATE("audio", GST_PAD_SRC, GST_PAD_SOMETIMES,
                            GST_STATIC_CAPS(GST_SDTV_SDI_AUDIO_CAPS("{ 48000, 44100, 32000 }"))),
};

static bool negotiate_audio(GstSdtvSdiExtract *self, int rate_hz)
{
    g_autoptr(GstCaps) ours =
        gst_caps_make_writable(gst_pad_get_pad_template_caps(self->audio_pad));
    gst_caps_set_simple(ours, "rate", G_TYPE_INT, rate_hz, NULL);
    g_autoptr(GstCaps) theirs = gst_pad_peer_query_caps(self->audio_pad, NULL);
    g_autoptr(GstCaps) exact = gst_caps_copy(ours);
    const int seen = self->channels_seen ? self->channels_seen : DEFAULT_CHANNELS;
    gst_caps_set_simple(exact, "channels", G_TYPE_INT, seen, NULL);
    g_autoptr(GstCaps) caps = gst_caps_intersect_full(
        gst_caps_can_intersect(exact, theirs) ? exact : ours, theirs, GST_CAPS_INTERSECT_FIRST);
    if (gst_caps_is_empty(caps))
        return false;
    caps = gst_caps_make_writable(gst_caps_truncate(caps));
    GstStructure *structure = gst_caps_get_structure(caps, 0);
    int channels = 0;
    gst_structure_fixate_field_nearest_int(structure, "channels", seen);
    gst_structure_get_int(structure, "channels", &channels);
    /* SDI does not say what its channels are for. */
    if (channels > 1 && !gst_structure_has_field(structure, "channel-mask"))
        gst_structure_set(structure, "channel-mask", GST_TYPE_BITMASK,
                          channels == 2 ? gst_audio_channel_get_fallback_mask(2) : 0, NULL);
    caps = gst_caps_fixate(caps);
    if (!gst_audio_info_from_caps(&self->audio, caps))
        return false;
    GST_DEBUG_OBJECT(self, "sound is %" GST_PTR_FORMAT, caps);
    gst_pad_push_event(self->audio_pad, gst_event_new_caps(caps));
    return true;
}

static gboolean copy_sticky(G_GNUC_UNUSED GstPad *pad, GstEvent **event, gpointer audio_pad)
{
    const GstEventType type = GST_EVENT_TYPE(*event);
    if (type > GST_EVENT_CAPS && type != GST_EVENT_EOS && type != GST_EVENT_STREAM_COLLECTION)
        gst_pad_store_sticky_event(audio_pad, *event);
    return TRUE;
}

static GstClockTime time_of(const GstSdtvSdiExtract *self, guint64 sample)
{
    return self->start_time + gst_util_uint64_scale_int(sample, GST_SECOND, self->audio.rate);
}

/* Time is counted in samples for as long as that agrees with the frames. */
static void stamp(GstSdtvSdiExtract *self, GstBuffer *sound, GstClockTime frame_time, int count)
{
    const bool started = GST_CLOCK_TIME_IS_VALID(self->start_time);
    if (!started || (GST_CLOCK_TIME_IS_VALID(frame_time) &&
                     ABS(GST_CLOCK_DIFF(time_of(self, self->n_samples), frame_time)) > MAX_DRIFT)) {
        self->start_time = GST_CLOCK_TIME_IS_VALID(frame_time) ? frame_time : 0;
        self->n_samples = 0;
        GST_BUFFER_FLAG_SET(sound, GST_BUFFER_FLAG_DISCONT);
    }
    GST_BUFFER_PTS(sound) = time_of(self, self->n_samples);
    self->n_samples += (guint64)count;
    GST_BUFFER_DURATION(sound) = time_of(self, self->n_samples) - GST_BUFFER_PTS(sound);
}

static GstFlowReturn push_sound(GstSdtvSdiExtract *self, SdtvSdiAudioInfo info, GstClockTime time)
{
    const bool grew = info.channels > self->channels_seen,
               first = !GST_AUDIO_INFO_IS_VALID(&self->audio);
    const bool new_rate = !first && info.rate_hz != self->audio.rate;
    if (new_rate && GST_CLOCK_TIME_IS_VALID(self->start_time)) {
        self->start_time = time_of(self, self->n_samples);
        self->n_samples = 0;
    }
    self->channels_seen = MAX(self->channels_seen, info.channels);
    if ((gst_pad_check_reconfigure(self->audio_pad) || grew || first || new_rate) &&
        !negotiate_audio(self, info.rate_hz)) {
        gst_pad_mark_reconfigure(self->audio_pad);
        return GST_PAD_IS_FLUSHING(self->audio_pad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    }
    if (first)
        gst_pad_sticky_events_foreach(self->sinkpad, copy_sticky, self->audio_pad);
    GstBuffer *sound =
        gst_buffer_new_allocate(NULL, (gsize)info.n_samples * (gsize)self->audio.bpf, NULL);
    GstMapInfo map;
    gst_buffer_map(sound, &map, GST_MAP_WRITE);
    sdtv_sdi_extractor_read(self->extractor, self->samples, self->audio.channels);
    self->audio.finfo->pack_func(self->audio.finfo, GST_AUDIO_PACK_FLAG_NONE, self->samples,
                                 map.data, info.n_samples * self->audio.channels);
    gst_buffer_unmap(sound, &map);
    stamp(self, sound, time, info.n_samples);
    return gst_pad_push(self->audio_pad, sound);
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstSdtvSdiExtract *self = GST_SDTV_SDI_EXTRACT(parent);
    g_autoptr(GstBuffer) frame = buffer;
    GstMapInfo map;
    if (!self->raster)
        return GST_FLOW_NOT_NEGOTIATED;
    if (!gst_sdtv_sdi_frame_map(GST_ELEMENT(self), self->raster, frame, &map, GST_MAP_READ))
        return GST_FLOW_ERROR;
    if (!self->extractor)
        self->extractor = sdtv_sdi_extractor_new(self->raster);
    const SdtvSdiAudioInfo info =
        sdtv_sdi_extractor_extract(self->extractor, (const uint16_t *)map.data);
    gst_buffer_unmap(frame, &map);
    GST_OBJECT_LOCK(self);
    self->channels = (guint)info.channels;
    self->groups |= info.groups;
    self->rate_hz = info.rate_hz;
    self->n_errors += info.n_errors;
    GST_OBJECT_UNLOCK(self);
    if (info.off_rate & ~self->off_rate)
        GST_ELEMENT_WARNING(
            self, STREAM, FORMAT,
            ("Sound channel %d has another sample rate than the first, and is left silent",
             g_bit_nth_lsf(info.off_rate & ~self->off_rate, -1) + 1),
            (NULL));
    self->off_rate |= info.off_rate;

    const GstFlowReturn flow = push_sound(self, info, GST_BUFFER_PTS(frame));
    gst_flow_combiner_update_pad_flow(self->combiner, self->audio_pad, flow);
    if (flow <= GST_FLOW_NOT_NEGOTIATED)
        return flow;
    return gst_flow_combiner_update_pad_flow(
        self->combiner, self->video_pad, gst_pad_push(self->video_pad, g_steal_pointer(&frame)));
}

static void restart(GstSdtvSdiExtract *self)
{
    g_clear_pointer(&self->extractor, sdtv_sdi_extractor_free);
    gst_flow_combiner_reset(self->combiner);
    self->start_time = GST_CLOCK_TIME_NONE;
}

/* Each sink sends the same seek. */
static gboolean src_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvSdiExtract *self = GST_SDTV_SDI_EXTRACT(parent);
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return gst_pad_event_default(pad, parent, event);
    const guint32 seqnum = gst_event_get_seqnum(event);
    GST_OBJECT_LOCK(self);
    const bool done = seqnum == self->seek_seqnum;
    GST_OBJECT_UNLOCK(self);
    if (done)
        gst_event_unref(event);
    else if (!gst_pad_push_event(self->sinkpad, event))
        return FALSE;
    GST_OBJECT_LOCK(self);
    self->seek_seqnum = seqnum;
    GST_OBJECT_UNLOCK(self);
    return TRUE;
}

static GstPad *add_source_pad(GstSdtvSdiExtract *self, GstStaticPadTemplate *template)
{
    GstPad *pad = gst_pad_new_from_static_template(template, template->name_template);
    gst_pad_set_event_function(pad, src_event);
    gst_pad_use_fixed_caps(pad);
    gst_flow_combiner_add_pad(self->combiner, pad);
    gst_pad_set_active(pad, TRUE);
    gst_element_add_pad(GST_ELEMENT(self), pad);
    return pad;
}

/* Both always come, and then stay, but decodebin cannot take two pads that are there at once. */
static void add_source_pads(GstSdtvSdiExtract *self)
{
    if (self->video_pad)
        return;
    self->video_pad = add_source_pad(self, &templates[1]);
    self->audio_pad = add_source_pad(self, &templates[2]);
    gst_element_no_more_pads(GST_ELEMENT(self));
}

/* Without a collection of ours, playbin3 waits for ever for the stream whose caps come last. */
static void start_streams(GstSdtvSdiExtract *self, GstEvent *upstream)
{
    GstPad *const pads[] = {self->video_pad, self->audio_pad};
    static const GstStreamType types[] = {GST_STREAM_TYPE_VIDEO, GST_STREAM_TYPE_AUDIO};
    const char *upstream_id = NULL;
    guint group = GST_GROUP_ID_INVALID;
    gst_event_parse_stream_start(upstream, &upstream_id);
    if (!gst_event_parse_group_id(upstream, &group))
        group = gst_util_group_id_next();
    g_autoptr(GstStreamCollection) collection = gst_stream_collection_new(upstream_id);
    for (guint i = 0; i < G_N_ELEMENTS(pads); i++) {
        g_autofree char *id = g_strconcat(upstream_id, "/", GST_PAD_NAME(pads[i]), NULL);
        GstStream *stream = gst_stream_new(id, NULL, types[i], GST_STREAM_FLAG_SELECT);
        GstEvent *event = gst_event_new_stream_start(id);
        gst_event_set_group_id(event, group);
        gst_event_set_stream(event, stream);
        gst_stream_collection_add_stream(collection, stream);
        gst_pad_push_event(pads[i], event);
    }
    gst_element_post_message(GST_ELEMENT(self),
                             gst_message_new_stream_collection(GST_OBJECT(self), collection));
    for (guint i = 0; i < G_N_ELEMENTS(pads); i++)
        gst_pad_push_event(pads[i], gst_event_new_stream_collection(collection));
    gst_flow_combiner_reset(self->combiner);
}

static gboolean take_caps(GstSdtvSdiExtract *self, GstEvent *event)
{
    GstCaps *caps = NULL;
    gst_event_parse_caps(event, &caps);
    const SdtvSdiRaster *raster =
        gst_sdtv_sdi_raster_from_structure(gst_caps_get_structure(caps, 0));
    if (raster != self->raster)
        g_clear_pointer(&self->extractor, sdtv_sdi_extractor_free);
    self->raster = raster;
    if (!raster)
        return FALSE;
    g_autoptr(GstCaps) frames = gst_sdtv_sdi_frame_caps(raster);
    return gst_pad_push_event(self->video_pad, gst_event_new_caps(frames));
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvSdiExtract *self = GST_SDTV_SDI_EXTRACT(parent);
    const GstEventType type = GST_EVENT_TYPE(event);
    if (GST_EVENT_IS_SERIALIZED(event))
        add_source_pads(self);
    if (type == GST_EVENT_CAPS || type == GST_EVENT_STREAM_START ||
        type == GST_EVENT_STREAM_COLLECTION) {
        g_autoptr(GstEvent) owned = event;
        if (type == GST_EVENT_STREAM_START)
            start_streams(self, owned);
        return type != GST_EVENT_CAPS || take_caps(self, owned);
    }
    if (type == GST_EVENT_FLUSH_STOP)
        restart(self);
    /* The sound's caps wait for the first frame, and what must follow them waits too. */
    if (GST_EVENT_IS_SERIALIZED(event) && type != GST_EVENT_EOS && type != GST_EVENT_FLUSH_STOP &&
        !GST_AUDIO_INFO_IS_VALID(&self->audio))
        return gst_pad_push_event(self->video_pad, event);
    return gst_pad_event_default(pad, parent, event);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvSdiExtract *self = GST_SDTV_SDI_EXTRACT(element);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
        restart(self);
        gst_audio_info_init(&self->audio);
        self->raster = NULL;
        self->channels_seen = 0;
        GST_OBJECT_LOCK(self);
        self->n_errors = self->channels = self->groups = self->off_rate = 0;
        self->rate_hz = SDTV_SDI_AUDIO_RATE_HZ;
        self->seek_seqnum = GST_SEQNUM_INVALID;
        GST_OBJECT_UNLOCK(self);
    }
    return GST_ELEMENT_CLASS(gst_sdtv_sdi_extract_parent_class)->change_state(element, transition);
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvSdiExtract *self = GST_SDTV_SDI_EXTRACT(object);
    GST_OBJECT_LOCK(self);
    g_value_take_boxed(value, gst_structure_new("sdiextract-stats", "channels", G_TYPE_UINT,
                                                self->channels, "groups", G_TYPE_UINT, self->groups,
                                                "rate", G_TYPE_INT, self->rate_hz, "errors",
                                                G_TYPE_UINT64, self->n_errors, NULL));
    GST_OBJECT_UNLOCK(self);
}

static void finalize(GObject *object)
{
    GstSdtvSdiExtract *self = GST_SDTV_SDI_EXTRACT(object);
    sdtv_sdi_extractor_free(self->extractor);
    gst_flow_combiner_free(self->combiner);
    g_free(self->samples);
    G_OBJECT_CLASS(gst_sdtv_sdi_extract_parent_class)->finalize(object);
}

static void gst_sdtv_sdi_extract_class_init(GstSdtvSdiExtractClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(debug_category, "sdiextract", 0, "SDI audio extractor");
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    object->get_property = get_property;
    object->finalize = finalize;
    g_object_class_install_property(object, PROP_STATS, gst_sdtv_param_spec_stats());
    gst_element_class_set_static_metadata(element, "SDI audio extractor", "Codec/Demuxer",
                                          "Takes sound out of SDI frames (SMPTE 272M)",
                                          GST_SDTV_AUTHOR);
    for (size_t i = 0; i < G_N_ELEMENTS(templates); i++)
        gst_element_class_add_static_pad_template(element, &templates[i]);
    element->change_state = change_state;
}

static void gst_sdtv_sdi_extract_init(GstSdtvSdiExtract *self)
{
    self->combiner = gst_flow_combiner_new();
    self->samples = g_new(gint32, SDTV_SDI_AUDIO_MAX_SAMPLES * SDTV_SDI_AUDIO_CHANNELS);
    self->sinkpad = gst_pad_new_from_static_template(&templates[0], "sink");
    gst_pad_set_chain_function(self->sinkpad, chain);
    gst_pad_set_event_function(self->sinkpad, sink_event);
    GST_PAD_SET_ACCEPT_INTERSECT(self->sinkpad);
    gst_element_add_pad(GST_ELEMENT(self), self->sinkpad);
}
