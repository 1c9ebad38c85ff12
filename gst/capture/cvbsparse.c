/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cvbsparse
 *
 * Reads a raw capture of composite video, finds its sample format and rate if they are not stated,
 * and stamps the samples with their time since sample 0. It seeks by time.
 *
 * |[
 * gst-launch-1.0 filesrc location=capture.u8 ! cvbsparse ! cvbsgenlock ! cvbsdec ! autovideosink
 * ]|
 *
 * Since: 0.1
 */
/* Not a GstBaseParse: that keeps upstream's time, where a FLAC capture's runs a thousand times
 * slow, and seeks accurately only by reading on from the last place that it has been. */
#include "capture/elements.h"
#include "capture/sample_cutter.h"
#include "common/element.h"
#include "common/no_signal.h"

#include <gst/audio/audio.h>
#include <sdtv/genlock.h>

/* Small enough to stay in the cache on its way to the genlock. */
#define PULL_BYTES (SDTV_DETECT_ALIGNMENT * 4096)

/* Read either side of a segment, for the genlock and a 3D comb to settle on. */
#define LEAD_IN (320 * GST_MSECOND)
#define LEAD_OUT (200 * GST_MSECOND)

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

G_DECLARE_FINAL_TYPE(GstSdtvParse, gst_sdtv_parse, GST_SDTV, PARSE, GstElement)

enum {
    FORMAT_AUTO = -1,
    FORMAT_LDS = 100,
};

enum {
    PROP_FORMAT = 1,
    PROP_SAMPLE_RATE,
    PROP_SIGNAL,
};

struct _GstSdtvParse {
    GstElement parent;
    GstPad *sink_pad, *source_pad;

    /* Under the object lock. */
    int format, signal;
    double sample_rate_hz;
    GstSdtvSampleCutter known; /* a copy for queries and seeks, whose adapter is not to be used */
    int audio_rate_hz;         /* 0 unless the input is audio/x-raw */
    GstSegment asked;          /* of a seek that upstream is carrying out */
    guint32 asked_seqnum;

    /* Under the stream lock. */
    GstSdtvSampleCutter cutter;
    GstSegment segment;
    guint32 seqnum;
    bool needs_stream_start, needs_caps, needs_segment, needs_seek, offset_from_stamp;
};

G_DEFINE_TYPE(GstSdtvParse, gst_sdtv_parse, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(cvbsparse, "cvbsparse", GST_RANK_NONE, gst_sdtv_parse_get_type())

static GST_SDTV_DEFINE_ENUM(format_get_type, "GstSdtvCaptureFormat",
                            {FORMAT_AUTO, "Found from the signal", "auto"},
                            {SDTV_SAMPLE_U8, "Unsigned 8-bit", "u8"},
                            {SDTV_SAMPLE_S8, "Signed 8-bit", "s8"},
                            {SDTV_SAMPLE_U16LE, "Unsigned 16-bit", "u16le"},
                            {SDTV_SAMPLE_S16LE, "Signed 16-bit", "s16le"},
                            {SDTV_SAMPLE_F32LE, "32-bit float", "f32le"},
                            {FORMAT_LDS, "Four 10-bit samples in five bytes", "lds"});

static GST_SDTV_DEFINE_ENUM(signal_get_type, "GstSdtvCaptureSignal",
                            {SDTV_SIGNAL_COMPOSITE, "One channel of composite video", "composite"},
                            {SDTV_SIGNAL_YC, "S-video: luma and chroma, interleaved", "yc"});

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
static GstStaticPadTemplate source_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SAMPLES_CAPS));
static GstStaticCaps audio_caps = GST_STATIC_CAPS(
    "audio/x-raw, format = (string) { S16LE, U16LE, U8, S8, F32LE }, "
    "layout = (string) interleaved, channels = (int) [ 1, 2 ], rate = (int) [ 1, MAX ]");

static SdtvCaptureFormat stated_format(GstSdtvParse *self)
{
    GST_OBJECT_LOCK(self);
    const SdtvCaptureFormat stated = {
        .format_known = self->format != FORMAT_AUTO,
        .format = self->format == FORMAT_AUTO || self->format == FORMAT_LDS
                      ? SDTV_SAMPLE_S16LE
                      : (SdtvSampleFormat)self->format,
        .packed = self->format == FORMAT_LDS,
        .signal = (SdtvSignal)self->signal,
        .rate_hz = self->sample_rate_hz,
    };
    GST_OBJECT_UNLOCK(self);
    return stated;
}

static void start_stream(GstSdtvParse *self, const SdtvCaptureFormat *stated, int audio_rate_hz)
{
    gst_sdtv_sample_cutter_start(&self->cutter, stated, audio_rate_hz);
    self->needs_caps = true;
    GST_OBJECT_LOCK(self);
    self->known = self->cutter;
    self->audio_rate_hz = audio_rate_hz;
    GST_OBJECT_UNLOCK(self);
}

/* Any other caps are somebody's guess at raw bytes, and mean nothing. */
static bool set_input_caps(GstSdtvParse *self, GstCaps *caps)
{
    const GstStructure *structure = gst_caps_get_structure(caps, 0);
    SdtvCaptureFormat stated = stated_format(self);
    GstSdtvSamplesInfo samples;
    if (gst_structure_has_name(structure, "video/x-cvbs") &&
        gst_sdtv_samples_info_from_caps(&samples, caps)) {
        const double rate_hz = (double)samples.rate_hz.num / (double)samples.rate_hz.den;
        stated = (SdtvCaptureFormat){true, samples.format, false, samples.signal,
                                     stated.rate_hz > 0 ? stated.rate_hz : rate_hz};
        start_stream(self, &stated, 0);
    } else if (gst_structure_has_name(structure, "audio/x-raw")) {
        static const GstAudioFormat formats[] = {GST_AUDIO_FORMAT_U8, GST_AUDIO_FORMAT_S8,
                                                 GST_AUDIO_FORMAT_U16LE, GST_AUDIO_FORMAT_S16LE,
                                                 GST_AUDIO_FORMAT_F32LE};
        g_autoptr(GstCaps) readable = gst_static_caps_get(&audio_caps);
        GstAudioInfo audio;
        if (!gst_caps_can_intersect(caps, readable) || !gst_audio_info_from_caps(&audio, caps)) {
            GST_ELEMENT_ERROR(
                self, STREAM, FORMAT,
                ("Samples in an audio container must be 8-bit, 16-bit or float, in one "
                 "channel or two; audioconvert can make them so."),
                ("%" GST_PTR_FORMAT, (void *)caps));
            return false;
        }
        stated = (SdtvCaptureFormat){true, SDTV_SAMPLE_U8, false,
                                     audio.channels == 2 ? SDTV_SIGNAL_YC : SDTV_SIGNAL_COMPOSITE,
                                     stated.rate_hz};
        while (formats[stated.format] != GST_AUDIO_INFO_FORMAT(&audio))
            stated.format++;
        start_stream(self, &stated, audio.rate);
        self->offset_from_stamp = true;
    }
    return true;
}

static void push_event(GstSdtvParse *self, GstEvent *event)
{
    gst_event_set_seqnum(event, self->seqnum);
    gst_pad_push_event(self->source_pad, event);
}

static GstFlowReturn identify(GstSdtvParse *self, bool at_end)
{
    const GstSdtvSampleCutterState state = gst_sdtv_sample_cutter_identify(&self->cutter, at_end);
    if (state == GST_SDTV_FRAMER_RF || state == GST_SDTV_FRAMER_NO_SIGNAL) {
        (state == GST_SDTV_FRAMER_RF ? gst_sdtv_post_rf
                                     : gst_sdtv_post_no_signal)(GST_ELEMENT(self));
        return GST_FLOW_ERROR;
    }
    if (state == GST_SDTV_FRAMER_KNOWN && self->needs_caps) {
        g_autoptr(GstCaps) caps = gst_sdtv_samples_info_to_caps(&self->cutter.info);
        GST_INFO_OBJECT(self, "reading %" GST_PTR_FORMAT, (void *)caps);
        GST_OBJECT_LOCK(self);
        self->known = self->cutter;
        GST_OBJECT_UNLOCK(self);
        self->needs_caps = false;
        gst_pad_set_caps(self->source_pad, caps);
        gst_element_post_message(GST_ELEMENT(self),
                                 gst_message_new_duration_changed(GST_OBJECT(self)));
    }
    return GST_FLOW_OK;
}

static GstFlowReturn push_samples(GstSdtvParse *self, bool at_end)
{
    const GstFlowReturn flow = identify(self, at_end);
    if (flow != GST_FLOW_OK || !self->cutter.is_known || self->needs_seek)
        return flow;
    GstBuffer *buffer = gst_sdtv_sample_cutter_take(&self->cutter);
    if (self->needs_segment && (buffer || at_end)) {
        push_event(self, gst_event_new_segment(&self->segment));
        self->needs_segment = false;
        if (buffer)
            GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
    }
    if (!buffer)
        return GST_FLOW_OK;
    if (GST_CLOCK_TIME_IS_VALID(self->segment.stop) &&
        GST_BUFFER_PTS(buffer) > self->segment.stop + LEAD_OUT) {
        gst_buffer_unref(buffer);
        return GST_FLOW_EOS;
    }
    self->segment.position = CLAMP(GST_BUFFER_PTS(buffer), self->segment.start, self->segment.stop);
    return gst_pad_push(self->source_pad, buffer);
}

static guint64 lead_in_offset(const GstSdtvSampleCutter *cutter, GstClockTime start)
{
    return gst_sdtv_sample_cutter_offset(cutter, start - MIN(start, LEAD_IN));
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parent);
    if (self->offset_from_stamp && GST_BUFFER_PTS_IS_VALID(buffer)) {
        const GstSdtvSamplesInfo layout = {.format = self->cutter.format.format,
                                           .signal = self->cutter.format.signal};
        const guint64 sample = gst_util_uint64_scale_int_round(GST_BUFFER_PTS(buffer),
                                                               self->audio_rate_hz, GST_SECOND);
        gst_sdtv_sample_cutter_move(&self->cutter, sample * gst_sdtv_samples_info_stride(&layout));
    }
    self->offset_from_stamp = false;
    gst_adapter_push(self->cutter.adapter, buffer);
    return push_samples(self, false);
}

static void end_segment(GstSdtvParse *self)
{
    if (!(self->segment.flags & GST_SEGMENT_FLAG_SEGMENT)) {
        push_event(self, gst_event_new_eos());
        return;
    }
    const gint64 end = (gint64)self->segment.position;
    GstMessage *message = gst_message_new_segment_done(GST_OBJECT(self), GST_FORMAT_TIME, end);
    gst_message_set_seqnum(message, self->seqnum);
    push_event(self, gst_event_new_segment_done(GST_FORMAT_TIME, end));
    gst_element_post_message(GST_ELEMENT(self), message);
}

static GstFlowReturn pull_once(GstSdtvParse *self)
{
    if (self->needs_stream_start) {
        g_autofree char *id = gst_pad_create_stream_id(self->source_pad, GST_ELEMENT(self), NULL);
        GstEvent *event = gst_event_new_stream_start(id);
        gst_event_set_group_id(event, gst_util_group_id_next());
        gst_pad_push_event(self->source_pad, event);
        self->needs_stream_start = false;
    }
    /* A seek that came before the rate was known has waited for it. */
    if (self->needs_seek && self->cutter.is_known) {
        gst_sdtv_sample_cutter_move(&self->cutter,
                                    lead_in_offset(&self->cutter, self->segment.start));
        self->needs_seek = false;
    }
    GstBuffer *buffer = NULL;
    const guint64 offset = self->cutter.offset + gst_adapter_available(self->cutter.adapter);
    const GstFlowReturn pulled = gst_pad_pull_range(self->sink_pad, offset, PULL_BYTES, &buffer);
    if (pulled != GST_FLOW_OK && pulled != GST_FLOW_EOS)
        return pulled;
    if (buffer)
        gst_adapter_push(self->cutter.adapter, buffer);
    const GstFlowReturn pushed = push_samples(self, pulled == GST_FLOW_EOS);
    return pushed != GST_FLOW_OK || self->needs_seek ? pushed : pulled;
}

static void pull_loop(gpointer data)
{
    GstSdtvParse *self = data;
    const GstFlowReturn flow = pull_once(self);
    if (flow == GST_FLOW_OK)
        return;
    gst_pad_pause_task(self->sink_pad);
    if (flow == GST_FLOW_EOS) {
        end_segment(self);
    } else if (flow != GST_FLOW_FLUSHING) {
        /* Whoever returns an error has said why. */
        if (flow != GST_FLOW_ERROR)
            GST_ELEMENT_FLOW_ERROR(self, flow);
        push_event(self, gst_event_new_eos());
    }
}

static bool apply_seek(GstSegment *segment, GstEvent *event)
{
    double rate = 1;
    GstFormat format;
    GstSeekFlags flags;
    GstSeekType start_type, stop_type;
    gint64 start = 0, stop = 0;
    gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
    return format == GST_FORMAT_TIME && rate > 0 && start_type != GST_SEEK_TYPE_END &&
           stop_type != GST_SEEK_TYPE_END &&
           gst_segment_do_seek(segment, rate, format, flags, start_type, (guint64)start, stop_type,
                               (guint64)stop, NULL);
}

static void push_flush(GstSdtvParse *self, GstEvent *event, guint32 seqnum)
{
    gst_event_set_seqnum(event, seqnum);
    gst_pad_push_event(self->source_pad, gst_event_ref(event));
    gst_pad_push_event(self->sink_pad, event);
}

static bool seek_by_pulling(GstSdtvParse *self, GstEvent *event, bool flush)
{
    if (flush)
        push_flush(self, gst_event_new_flush_start(), gst_event_get_seqnum(event));
    gst_pad_pause_task(self->sink_pad);
    GST_PAD_STREAM_LOCK(self->sink_pad);
    self->seqnum = gst_event_get_seqnum(event);
    apply_seek(&self->segment, event);
    self->needs_seek = self->needs_segment = true;
    if (flush)
        push_flush(self, gst_event_new_flush_stop(TRUE), self->seqnum);
    const bool started = gst_pad_start_task(self->sink_pad, pull_loop, self, NULL);
    GST_PAD_STREAM_UNLOCK(self->sink_pad);
    return started;
}

static bool seek_upstream(GstSdtvParse *self, GstEvent *event, const GstSegment *asked,
                          GstSeekFlags flags)
{
    GST_OBJECT_LOCK(self);
    const GstSdtvSampleCutter known = self->known;
    const int audio_rate_hz = self->audio_rate_hz;
    self->asked = *asked;
    self->asked_seqnum = gst_event_get_seqnum(event);
    GST_OBJECT_UNLOCK(self);
    if (!known.is_known)
        return false;
    guint64 start = lead_in_offset(&known, asked->start);
    if (audio_rate_hz)
        start = gst_util_uint64_scale(start / gst_sdtv_samples_info_stride(&known.info), GST_SECOND,
                                      (guint64)audio_rate_hz);
    GstEvent *seek = gst_event_new_seek(1, audio_rate_hz ? GST_FORMAT_TIME : GST_FORMAT_BYTES,
                                        (flags & GST_SEEK_FLAG_FLUSH) | GST_SEEK_FLAG_ACCURATE,
                                        GST_SEEK_TYPE_SET, (gint64)start, GST_SEEK_TYPE_SET, -1);
    gst_event_set_seqnum(seek, gst_event_get_seqnum(event));
    return gst_pad_push_event(self->sink_pad, seek);
}

static gboolean source_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parent);
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return gst_pad_event_default(pad, parent, event);
    g_autoptr(GstEvent) seek = event;
    GstSeekFlags flags;
    GstSegment asked;
    gst_event_parse_seek(seek, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
    gst_segment_init(&asked, GST_FORMAT_TIME);
    if (!apply_seek(&asked, seek))
        return FALSE;
    return GST_PAD_MODE(self->sink_pad) == GST_PAD_MODE_PULL
               ? seek_by_pulling(self, seek, flags & GST_SEEK_FLAG_FLUSH)
               : seek_upstream(self, seek, &asked, flags);
}

static void take_segment(GstSdtvParse *self, GstEvent *event)
{
    const GstSegment *upstream = NULL;
    gst_event_parse_segment(event, &upstream);
    gst_sdtv_sample_cutter_move(&self->cutter,
                                upstream->format == GST_FORMAT_BYTES ? upstream->start : 0);
    self->seqnum = gst_event_get_seqnum(event);
    self->needs_segment = true;
    GST_OBJECT_LOCK(self);
    self->offset_from_stamp = self->audio_rate_hz > 0;
    if (self->asked_seqnum != GST_SEQNUM_INVALID)
        self->segment = self->asked;
    else
        gst_segment_init(&self->segment, GST_FORMAT_TIME);
    self->asked_seqnum = GST_SEQNUM_INVALID;
    GST_OBJECT_UNLOCK(self);
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parent);
    GstCaps *caps = NULL;
    gboolean handled = TRUE;
    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
        gst_event_parse_caps(event, &caps);
        handled = set_input_caps(self, caps);
        break;
    case GST_EVENT_SEGMENT:
        take_segment(self, event);
        break;
    case GST_EVENT_TAG: /* a container's, about audio that this is not */
    case GST_EVENT_GAP:
        break;
    case GST_EVENT_EOS:
        push_samples(self, true);
        end_segment(self);
        break;
    case GST_EVENT_FLUSH_STOP:
        gst_sdtv_sample_cutter_move(&self->cutter, 0);
        self->needs_segment = true;
        return gst_pad_event_default(pad, parent, event);
    default:
        return gst_pad_event_default(pad, parent, event);
    }
    gst_event_unref(event);
    return handled;
}

static gboolean sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION)
        return FALSE;
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
        return gst_pad_query_default(pad, parent, query);
    /* A converter upstream must be told which audio formats will do. */
    GstCaps *filter = NULL;
    gst_query_parse_caps(query, &filter);
    g_autoptr(GstCaps) readable = gst_static_caps_get(&audio_caps);
    g_autoptr(GstCaps) result =
        !filter ? gst_caps_new_any()
        : !gst_caps_is_any(filter) && gst_caps_can_intersect(filter, readable)
            ? gst_caps_intersect_full(filter, readable, GST_CAPS_INTERSECT_FIRST)
            : gst_caps_ref(filter);
    gst_query_set_caps_result(query, result);
    return TRUE;
}

static gint64 duration(GstSdtvParse *self, GstFormat *upstream_format)
{
    GST_OBJECT_LOCK(self);
    const GstSdtvSampleCutter known = self->known;
    const int audio_rate_hz = self->audio_rate_hz;
    GST_OBJECT_UNLOCK(self);
    *upstream_format = audio_rate_hz ? GST_FORMAT_TIME : GST_FORMAT_BYTES;
    gint64 length = -1;
    if (!known.is_known ||
        !gst_pad_peer_query_duration(self->sink_pad, *upstream_format, &length) || length < 0)
        return -1;
    if (audio_rate_hz)
        return (gint64)gst_sdtv_samples_info_time(
            &known.info,
            gst_util_uint64_scale_int_round((guint64)length, audio_rate_hz, GST_SECOND));
    return (gint64)gst_sdtv_sample_cutter_time(&known, (guint64)length);
}

static gboolean source_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parent);
    GstFormat format, upstream_format;
    if (GST_QUERY_TYPE(query) == GST_QUERY_DURATION) {
        gst_query_parse_duration(query, &format, NULL);
        const gint64 length = format == GST_FORMAT_TIME ? duration(self, &upstream_format) : -1;
        gst_query_set_duration(query, format, length);
        return length >= 0;
    }
    if (GST_QUERY_TYPE(query) == GST_QUERY_SEEKING) {
        gst_query_parse_seeking(query, &format, NULL, NULL, NULL);
        const gint64 length = duration(self, &upstream_format);
        g_autoptr(GstQuery) upstream = gst_query_new_seeking(upstream_format);
        gboolean seekable = FALSE;
        if (format == GST_FORMAT_TIME && gst_pad_peer_query(self->sink_pad, upstream))
            gst_query_parse_seeking(upstream, NULL, &seekable, NULL, NULL);
        gst_query_set_seeking(query, format, seekable, 0, length);
        return TRUE;
    }
    /* Upstream's position is in bytes, or in a container's slow time. */
    return GST_QUERY_TYPE(query) != GST_QUERY_POSITION && gst_pad_query_default(pad, parent, query);
}

static gboolean activate(GstPad *pad, G_GNUC_UNUSED GstObject *parent)
{
    /* An audio parser can be pulled from too, but then gives no caps. */
    g_autoptr(GstCaps) offered = gst_pad_peer_query_caps(pad, NULL);
    g_autoptr(GstQuery) query = gst_query_new_scheduling();
    const bool pull = gst_caps_is_any(offered) && gst_pad_peer_query(pad, query) &&
                      gst_query_has_scheduling_mode_with_flags(query, GST_PAD_MODE_PULL,
                                                               GST_SCHEDULING_FLAG_SEEKABLE);
    return gst_pad_activate_mode(pad, pull ? GST_PAD_MODE_PULL : GST_PAD_MODE_PUSH, TRUE);
}

static gboolean activate_mode(GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
    if (mode != GST_PAD_MODE_PULL)
        return TRUE;
    return active ? gst_pad_start_task(pad, pull_loop, parent, NULL) : gst_pad_stop_task(pad);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvParse *self = GST_SDTV_PARSE(element);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
        const SdtvCaptureFormat stated = stated_format(self);
        if (stated.rate_hz > 0 && stated.rate_hz < SDTV_GENLOCK_MIN_RATE_HZ) {
            GST_ELEMENT_ERROR(
                self, LIBRARY, SETTINGS,
                ("The sample-rate is %g Hz, too low for video; it is in hertz, such as 28636363.",
                 stated.rate_hz),
                (NULL));
            return GST_STATE_CHANGE_FAILURE;
        }
        start_stream(self, &stated, 0);
        gst_segment_init(&self->segment, GST_FORMAT_TIME);
        self->seqnum = gst_util_seqnum_next();
        self->asked_seqnum = GST_SEQNUM_INVALID;
        self->needs_stream_start = self->needs_segment = true;
        self->needs_seek = self->offset_from_stamp = false;
    }
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_parse_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        gst_sdtv_sample_cutter_move(&self->cutter, 0);
    return result;
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    GstSdtvParse *self = GST_SDTV_PARSE(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_FORMAT)
        self->format = g_value_get_enum(value);
    else if (id == PROP_SAMPLE_RATE)
        self->sample_rate_hz = g_value_get_double(value);
    else if (id == PROP_SIGNAL)
        self->signal = g_value_get_enum(value);
    else
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    GstSdtvParse *self = GST_SDTV_PARSE(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_FORMAT)
        g_value_set_enum(value, self->format);
    else if (id == PROP_SAMPLE_RATE)
        g_value_set_double(value, self->sample_rate_hz);
    else if (id == PROP_SIGNAL)
        g_value_set_enum(value, self->signal);
    else
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    GST_OBJECT_UNLOCK(self);
}

static void finalize(GObject *object)
{
    g_object_unref(GST_SDTV_PARSE(object)->cutter.adapter);
    G_OBJECT_CLASS(gst_sdtv_parse_parent_class)->finalize(object);
}

static void gst_sdtv_parse_init(GstSdtvParse *self)
{
    self->format = FORMAT_AUTO;
    self->cutter.adapter = gst_adapter_new();

    self->sink_pad = gst_pad_new_from_static_template(&sink_template, "sink");
    gst_pad_set_activate_function(self->sink_pad, activate);
    gst_pad_set_activatemode_function(self->sink_pad, activate_mode);
    gst_pad_set_chain_function(self->sink_pad, chain);
    gst_pad_set_event_function(self->sink_pad, sink_event);
    gst_pad_set_query_function(self->sink_pad, sink_query);
    gst_element_add_pad(GST_ELEMENT(self), self->sink_pad);

    self->source_pad = gst_pad_new_from_static_template(&source_template, "src");
    gst_pad_set_event_function(self->source_pad, source_event);
    gst_pad_set_query_function(self->source_pad, source_query);
    gst_pad_use_fixed_caps(self->source_pad);
    gst_element_add_pad(GST_ELEMENT(self), self->source_pad);
}

static void gst_sdtv_parse_class_init(GstSdtvParseClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(debug_category, "cvbsparse", 0, "Composite capture parser");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    element_class->change_state = change_state;

    g_object_class_install_property(
        object_class, PROP_FORMAT,
        g_param_spec_enum("format", "Format", "The format of the samples in a raw capture",
                          format_get_type(), FORMAT_AUTO, GST_SDTV_PARAM_READY));
    g_object_class_install_property(
        object_class, PROP_SAMPLE_RATE,
        g_param_spec_double("sample-rate", "Sample rate", "In Hz; 0 finds it", 0,
                            SDTV_GENLOCK_MAX_RATE_HZ, 0, GST_SDTV_PARAM_READY));
    g_object_class_install_property(
        object_class, PROP_SIGNAL,
        g_param_spec_enum("signal", "Signal", "What the channels of a raw capture carry",
                          signal_get_type(), SDTV_SIGNAL_COMPOSITE, GST_SDTV_PARAM_READY));

    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &source_template);
    gst_element_class_set_static_metadata(
        element_class, "Composite capture parser", "Codec/Parser/Video",
        "Turns raw bytes or audio/x-raw into timed composite samples", GST_SDTV_AUTHOR);
}
