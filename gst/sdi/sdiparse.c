/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdiparse
 *
 * Finds the raster in serial bits, 16-bit words, 8-bit words or the Linsys packing, from any bit
 * and in either polarity, and gives whole frames. It corrects single wrong bits in XYZ words, and
 * locks again after a slip, a cut or a change of standard. Lines that were lost are blank, and
 * their frame is flagged as corrupted.
 *
 * |[
 * gst-launch-1.0 filesrc location=in.sdi ! sdiparse ! sdidec ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */

/* This is no GstBaseParse, which counts on frames that start at a byte and gives up on a stream
 * after 2 MB, 60 ms, without one. */
#include "common/element.h"
#include "sdi/audio.h"
#include "sdi/elements.h"
#include "sdi/frame_receiver.h"
#include "sdi/timeline.h"

#define PULL_BYTES (256 * 1024)

GST_DEBUG_CATEGORY_STATIC(sdiparse_debug);
#define GST_CAT_DEFAULT sdiparse_debug

G_DECLARE_FINAL_TYPE(GstSdtvSdiParse, gst_sdtv_sdi_parse, GST_SDTV, SDI_PARSE, GstElement)

struct _GstSdtvSdiParse {
    GstElement parent;
    GstPad *sinkpad, *srcpad;

    GstSdtvSdiFrameReceiver reader;
    SdtvSdiPacking stated_packing;
    gint64 first_byte; /* of the stream, that the reader was given */
    const SdtvSdiRaster *raster;
    GstSegment segment;
    guint32 seqnum;
    bool segment_is_due, upstream_has_time, had_frame;
    GList *waiting_events; /* for the caps */

    /* Under the object lock. */
    GstSdtvSdiTimeline timeline;
    SdtvSdiReceiverStatus status;
    GstSegment sought; /* through upstream */
    guint32 sought_seqnum;
};

enum {
    PROP_STATS = 1,
};

G_DEFINE_TYPE(GstSdtvSdiParse, gst_sdtv_sdi_parse, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(sdiparse, "sdiparse", GST_RANK_PRIMARY + 1,
                            gst_sdtv_sdi_parse_get_type())

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS("video/x-sdi"));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SDI_FRAME_CAPS));

static void restart_at(GstSdtvSdiParse *self, gint64 byte)
{
    gst_sdtv_sdi_frame_receiver_start(&self->reader, self->stated_packing);
    self->first_byte = byte;
    GST_OBJECT_LOCK(self);
    gst_sdtv_sdi_timeline_jump(&self->timeline);
    GST_OBJECT_UNLOCK(self);
}

static gboolean push_numbered(GstPad *pad, GstEvent *event, guint32 seqnum)
{
    if (seqnum != GST_SEQNUM_INVALID)
        gst_event_set_seqnum(event, seqnum);
    return gst_pad_push_event(pad, event);
}

static void push_due_events(GstSdtvSdiParse *self)
{
    if (self->segment_is_due)
        push_numbered(self->srcpad, gst_event_new_segment(&self->segment), self->seqnum);
    self->segment_is_due = false;
    for (; self->waiting_events;
         self->waiting_events = g_list_delete_link(self->waiting_events, self->waiting_events))
        gst_pad_push_event(self->srcpad, self->waiting_events->data);
}

/* It makes decodebin plug sdiextract, so it is not said again of the frames that come from that. */
static bool should_announce_audio(GstSdtvSdiParse *self, const SdtvSdiRaster *raster,
                                  GstBuffer *frame)
{
    g_autoptr(GstCaps) input = gst_pad_get_current_caps(self->sinkpad);
    GstMapInfo map;
    if ((input && gst_sdtv_sdi_is_framed(gst_caps_get_structure(input, 0))) ||
        !gst_buffer_map(frame, &map, GST_MAP_READ))
        return false;
    const bool found = sdtv_sdi_frame_has_audio(raster, (const uint16_t *)map.data);
    gst_buffer_unmap(frame, &map);
    return found;
}

static void announce(GstSdtvSdiParse *self, const SdtvSdiRaster *raster, GstBuffer *frame)
{
    if (raster == self->raster)
        return;
    GST_INFO_OBJECT(self, "the raster is %s", raster->name);
    g_autoptr(GstCaps) caps = gst_sdtv_sdi_frame_caps(raster);
    if (should_announce_audio(self, raster, frame))
        gst_caps_set_simple(caps, "audio", G_TYPE_BOOLEAN, TRUE, NULL);
    gst_pad_push_event(self->srcpad, gst_event_new_caps(caps));
    if (!self->raster && !self->upstream_has_time)
        gst_element_post_message(GST_ELEMENT(self),
                                 gst_message_new_duration_changed(GST_OBJECT(self)));
    self->raster = raster;
}

static SdtvSdiPacking publish_status(GstSdtvSdiParse *self)
{
    SdtvSdiReceiverStatus status;
    sdtv_sdi_receiver_get_status(self->reader.receiver, &status);
    GST_OBJECT_LOCK(self);
    self->status = status;
    GST_OBJECT_UNLOCK(self);
    return status.packing;
}

static GstFlowReturn push_frame(gpointer user_data, GstBuffer *buffer, const SdtvSdiFrameInfo *info)
{
    GstSdtvSdiParse *self = user_data;
    g_autoptr(GstBuffer) frame = buffer;
    const SdtvSdiPacking packing = publish_status(self);
    GST_OBJECT_LOCK(self);
    gst_sdtv_sdi_timeline_stamp(&self->timeline, frame, info->raster, packing,
                                8 * self->first_byte + info->end_bit);
    GST_OBJECT_UNLOCK(self);
    self->had_frame = true;
    announce(self, info->raster, frame);
    push_due_events(self);
    if (!self->upstream_has_time) {
        const GstClockTime end = GST_BUFFER_PTS(frame) + GST_BUFFER_DURATION(frame);
        if (GST_BUFFER_PTS(frame) >= self->segment.stop)
            return GST_FLOW_EOS;
        if (end <= self->segment.start)
            return GST_FLOW_OK;
        GST_OBJECT_LOCK(self);
        self->segment.position = MIN(end, self->segment.stop);
        GST_OBJECT_UNLOCK(self);
    }
    return gst_pad_push(self->srcpad, g_steal_pointer(&frame));
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(parent);
    g_autoptr(GstBuffer) in = buffer;
    if (self->upstream_has_time && GST_BUFFER_PTS_IS_VALID(in))
        gst_sdtv_sdi_timeline_anchor(&self->timeline, 8 * self->first_byte + self->reader.bits_fed,
                                     GST_BUFFER_PTS(in));
    GstMapInfo map;
    if (!gst_buffer_map(in, &map, GST_MAP_READ))
        return GST_FLOW_ERROR;
    const GstFlowReturn flow =
        gst_sdtv_sdi_frame_receiver_feed(&self->reader, map.data, map.size, push_frame, self);
    gst_buffer_unmap(in, &map);
    publish_status(self);
    return flow;
}

static void before_end(GstSdtvSdiParse *self)
{
    if (self->had_frame)
        push_due_events(self);
    else if (self->status.locked || self->status.n_lock_losses)
        GST_ELEMENT_ERROR(self, STREAM, DECODE,
                          ("The SDI signal ends before its first whole frame does"), (NULL));
    else
        GST_ELEMENT_ERROR(self, STREAM, WRONG_TYPE,
                          ("No SDI signal was found: the input has no timing references, whether "
                           "it is read as serial bits or as words"),
                          (NULL));
}

static void end_pulling(GstSdtvSdiParse *self, GstFlowReturn flow)
{
    gst_pad_pause_task(self->sinkpad);
    if (flow == GST_FLOW_FLUSHING)
        return;
    if (flow == GST_FLOW_EOS)
        before_end(self);
    else if (flow != GST_FLOW_ERROR)
        GST_ELEMENT_FLOW_ERROR(self, flow);
    if (flow != GST_FLOW_EOS || !(self->segment.flags & GST_SEGMENT_FLAG_SEGMENT)) {
        push_numbered(self->srcpad, gst_event_new_eos(), self->seqnum);
        return;
    }
    const gint64 position = (gint64)self->segment.position;
    GstMessage *done = gst_message_new_segment_done(GST_OBJECT(self), GST_FORMAT_TIME, position);
    gst_message_set_seqnum(done, self->seqnum);
    gst_element_post_message(GST_ELEMENT(self), done);
    push_numbered(self->srcpad, gst_event_new_segment_done(GST_FORMAT_TIME, position),
                  self->seqnum);
}

static void pull_loop(gpointer user_data)
{
    GstSdtvSdiParse *self = user_data;
    g_autoptr(GstEvent) started = gst_pad_get_sticky_event(self->srcpad, GST_EVENT_STREAM_START, 0);
    if (!started) {
        g_autofree char *id = gst_pad_create_stream_id(self->srcpad, GST_ELEMENT(self), NULL);
        GstEvent *start = gst_event_new_stream_start(id);
        gst_event_set_group_id(start, gst_util_group_id_next());
        gst_pad_push_event(self->srcpad, start);
    }
    GstBuffer *buffer = NULL;
    GstFlowReturn flow =
        gst_pad_pull_range(self->sinkpad, (guint64)(self->first_byte + self->reader.bits_fed / 8),
                           PULL_BYTES, &buffer);
    if (flow == GST_FLOW_OK) {
        const bool empty = gst_buffer_get_size(buffer) == 0;
        flow = chain(self->sinkpad, GST_OBJECT(self), buffer);
        flow = empty ? GST_FLOW_EOS : flow;
    }
    if (flow != GST_FLOW_OK)
        end_pulling(self, flow);
}

static void take_segment(GstSdtvSdiParse *self, GstEvent *event)
{
    const GstSegment *segment = NULL;
    gst_event_parse_segment(event, &segment);
    self->seqnum = gst_event_get_seqnum(event);
    self->segment_is_due = true;
    GST_OBJECT_LOCK(self);
    self->upstream_has_time = segment->format == GST_FORMAT_TIME;
    const bool sought = self->seqnum == self->sought_seqnum;
    const bool continues = !self->upstream_has_time && !sought && self->reader.bits_fed > 0;
    if (self->upstream_has_time || sought)
        self->segment = self->upstream_has_time ? *segment : self->sought;
    else if (!continues)
        gst_segment_init(&self->segment, GST_FORMAT_TIME);
    self->timeline.anchor_time = self->timeline.last_time = GST_CLOCK_TIME_NONE;
    GST_OBJECT_UNLOCK(self);
    /* More bytes without a flush, as from one file after another, are the same stream. */
    if (segment->format == GST_FORMAT_BYTES && !continues)
        restart_at(self, (gint64)MIN(segment->start, G_MAXINT64 / 16));
}

static void take_caps(GstSdtvSdiParse *self, GstEvent *event)
{
    GstCaps *caps = NULL;
    gst_event_parse_caps(event, &caps);
    const SdtvSdiPacking packing =
        gst_sdtv_sdi_packing_from_structure(gst_caps_get_structure(caps, 0));
    if (packing == self->stated_packing)
        return;
    self->stated_packing = packing;
    self->first_byte += self->reader.bits_fed / 8;
    gst_sdtv_sdi_frame_receiver_start(&self->reader, packing);
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(parent);
    const GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT) {
        (type == GST_EVENT_CAPS ? take_caps : take_segment)(self, event);
        gst_event_unref(event);
        return TRUE;
    }
    if (type == GST_EVENT_FLUSH_STOP) {
        restart_at(self, 0);
    } else if (type == GST_EVENT_EOS) {
        before_end(self);
    } else if (GST_EVENT_IS_SERIALIZED(event) && type != GST_EVENT_STREAM_START) {
        if (self->raster) {
            push_due_events(self);
        } else if (GST_EVENT_IS_STICKY(event)) {
            self->waiting_events = g_list_append(self->waiting_events, event);
            return TRUE;
        } else if (type == GST_EVENT_GAP) {
            gst_event_unref(event);
            return TRUE;
        }
    }
    return gst_pad_event_default(pad, parent, event);
}

/* The segment that a seek asks for, and the byte to read from; false if it cannot be done. */
static bool plan_seek(GstSdtvSdiParse *self, GstEvent *event, GstSegment *segment, gint64 *byte)
{
    double rate;
    GstFormat format;
    GstSeekFlags flags;
    GstSeekType start_type, stop_type;
    gint64 start, stop;
    gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
    gint64 duration = -1;
    gst_pad_query_duration(self->srcpad, GST_FORMAT_TIME, &duration);
    GST_OBJECT_LOCK(self);
    const GstSdtvSdiStretch first = self->timeline.first;
    *segment = self->segment;
    GST_OBJECT_UNLOCK(self);
    segment->duration = (guint64)duration;
    if (format != GST_FORMAT_TIME || rate <= 0 || !first.raster ||
        !gst_segment_do_seek(segment, rate, format, flags, start_type, (guint64)start, stop_type,
                             (guint64)stop, NULL))
        return false;
    const guint64 frame = gst_sdtv_sdi_stretch_frame_at(&first, segment->position);
    if (flags & GST_SEEK_FLAG_KEY_UNIT)
        segment->start = segment->time = segment->position =
            gst_sdtv_sdi_frame_time(first.raster, frame);
    *byte = gst_sdtv_sdi_stretch_seek_byte(&first, frame);
    return true;
}

/* Upstream as well, where the task may be waiting for bytes. */
static void flush_both_ways(GstSdtvSdiParse *self, GstEvent *event, guint32 seqnum)
{
    gst_event_set_seqnum(event, seqnum);
    gst_pad_push_event(self->sinkpad, gst_event_ref(event));
    gst_pad_push_event(self->srcpad, event);
}

static gboolean seek_by_pulling(GstSdtvSdiParse *self, GstEvent *event, GstSeekFlags flags)
{
    GstSegment segment;
    gint64 byte = 0;
    if (!plan_seek(self, event, &segment, &byte))
        return FALSE;
    const guint32 seqnum = gst_event_get_seqnum(event);
    if (flags & GST_SEEK_FLAG_FLUSH)
        flush_both_ways(self, gst_event_new_flush_start(), seqnum);
    gst_pad_pause_task(self->sinkpad);
    GST_PAD_STREAM_LOCK(self->sinkpad);
    /* A seek without a flush goes on from where the task has stopped by now. */
    plan_seek(self, event, &segment, &byte);
    if (flags & GST_SEEK_FLAG_FLUSH)
        flush_both_ways(self, gst_event_new_flush_stop(TRUE), seqnum);
    GST_OBJECT_LOCK(self);
    self->segment = segment;
    GST_OBJECT_UNLOCK(self);
    self->seqnum = seqnum;
    self->segment_is_due = true;
    restart_at(self, byte);
    const gboolean started = gst_pad_start_task(self->sinkpad, pull_loop, self, NULL);
    GST_PAD_STREAM_UNLOCK(self->sinkpad);
    return started;
}

static gboolean seek_through_upstream(GstSdtvSdiParse *self, GstEvent *event, GstSeekFlags flags)
{
    if (gst_pad_push_event(self->sinkpad, gst_event_ref(event)))
        return TRUE;
    GstSegment segment;
    gint64 byte = 0;
    if (flags & GST_SEEK_FLAG_SEGMENT || !plan_seek(self, event, &segment, &byte))
        return FALSE;
    GST_OBJECT_LOCK(self);
    const bool counts_bytes = !self->upstream_has_time;
    self->sought = segment;
    self->sought_seqnum = gst_event_get_seqnum(event);
    GST_OBJECT_UNLOCK(self);
    return counts_bytes &&
           push_numbered(self->sinkpad,
                         gst_event_new_seek(1, GST_FORMAT_BYTES, flags & GST_SEEK_FLAG_FLUSH,
                                            GST_SEEK_TYPE_SET, byte, GST_SEEK_TYPE_NONE, -1),
                         gst_event_get_seqnum(event));
}

static gboolean src_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(parent);
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return gst_pad_event_default(pad, parent, event);
    g_autoptr(GstEvent) seek = event;
    GstSeekFlags flags;
    gst_event_parse_seek(seek, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
    return GST_PAD_MODE(self->sinkpad) == GST_PAD_MODE_PULL
               ? seek_by_pulling(self, seek, flags)
               : seek_through_upstream(self, seek, flags);
}

static gint64 duration_from_bytes(GstSdtvSdiParse *self)
{
    GST_OBJECT_LOCK(self);
    const GstSdtvSdiStretch first = self->timeline.first;
    GST_OBJECT_UNLOCK(self);
    gint64 bytes = -1;
    if (!first.raster || !gst_pad_peer_query_duration(self->sinkpad, GST_FORMAT_BYTES, &bytes) ||
        bytes < 0)
        return -1;
    return (gint64)gst_sdtv_sdi_stretch_duration(&first, bytes);
}

static gboolean answer_seeking(GstSdtvSdiParse *self, GstQuery *query)
{
    g_autoptr(GstQuery) in_bytes = gst_query_new_seeking(GST_FORMAT_BYTES);
    gboolean seekable = FALSE;
    if (gst_pad_peer_query(self->sinkpad, in_bytes))
        gst_query_parse_seeking(in_bytes, NULL, &seekable, NULL, NULL);
    gst_query_set_seeking(query, GST_FORMAT_TIME, seekable, 0, duration_from_bytes(self));
    return TRUE;
}

static gboolean src_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(parent);
    GST_OBJECT_LOCK(self);
    const bool counts_bytes = !self->upstream_has_time;
    GST_OBJECT_UNLOCK(self);
    GstFormat format = GST_FORMAT_UNDEFINED;
    if (counts_bytes && GST_QUERY_TYPE(query) == GST_QUERY_SEEKING) {
        gst_query_parse_seeking(query, &format, NULL, NULL, NULL);
        return format == GST_FORMAT_TIME && answer_seeking(self, query);
    }
    if (counts_bytes && GST_QUERY_TYPE(query) == GST_QUERY_DURATION) {
        gst_query_parse_duration(query, &format, NULL);
        const gint64 duration = format == GST_FORMAT_TIME ? duration_from_bytes(self) : -1;
        gst_query_set_duration(query, format, duration);
        return duration >= 0;
    }
    if (!gst_pad_query_default(pad, parent, query))
        return FALSE;
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY)
        gst_sdtv_sdi_add_latency(query, GST_SDTV_SDI_LONGEST_FRAME);
    return TRUE;
}

static gboolean sink_activate(GstPad *pad, G_GNUC_UNUSED GstObject *parent)
{
    g_autoptr(GstQuery) query = gst_query_new_scheduling();
    const bool pull = gst_pad_peer_query(pad, query) &&
                      gst_query_has_scheduling_mode_with_flags(query, GST_PAD_MODE_PULL,
                                                               GST_SCHEDULING_FLAG_SEEKABLE);
    return gst_pad_activate_mode(pad, pull ? GST_PAD_MODE_PULL : GST_PAD_MODE_PUSH, TRUE);
}

static gboolean sink_activate_mode(GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
    if (mode != GST_PAD_MODE_PULL)
        return TRUE;
    return active ? gst_pad_start_task(pad, pull_loop, parent, NULL) : gst_pad_stop_task(pad);
}

static void start(GstSdtvSdiParse *self)
{
    GST_OBJECT_LOCK(self);
    gst_sdtv_sdi_timeline_init(&self->timeline);
    gst_segment_init(&self->segment, GST_FORMAT_TIME);
    self->status = (SdtvSdiReceiverStatus){0};
    self->seqnum = self->sought_seqnum = GST_SEQNUM_INVALID;
    self->upstream_has_time = self->had_frame = false;
    GST_OBJECT_UNLOCK(self);
    self->raster = NULL;
    self->segment_is_due = true;
    self->stated_packing = SDTV_SDI_PACKING_AUTO;
    restart_at(self, 0);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(element);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
        start(self);
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_sdi_parse_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
        transition == GST_STATE_CHANGE_READY_TO_NULL) {
        gst_sdtv_sdi_frame_receiver_stop(&self->reader);
        g_clear_list(&self->waiting_events, (GDestroyNotify)gst_mini_object_unref);
    }
    return result;
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(object);
    GST_OBJECT_LOCK(self);
    const SdtvSdiReceiverStatus status = self->status;
    const SdtvSdiRaster *raster = self->timeline.current.raster;
    GST_OBJECT_UNLOCK(self);
    g_value_take_boxed(
        value,
        gst_structure_new(
            "sdiparse-stats", "locked", G_TYPE_BOOLEAN, status.locked, "stream-format",
            G_TYPE_STRING, gst_sdtv_sdi_packing_name(status.packing), "raster", G_TYPE_STRING,
            raster ? raster->name : "unknown", "frames", G_TYPE_UINT64, status.n_frames,
            "damaged-frames", G_TYPE_UINT64, status.n_damaged_frames, "lock-losses", G_TYPE_UINT64,
            status.n_lock_losses, "corrected", G_TYPE_UINT64, status.n_corrected, NULL));
}

static void gst_sdtv_sdi_parse_class_init(GstSdtvSdiParseClass *klass)
{
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(sdiparse_debug, "sdiparse", 0, "SDI parser");
    object->get_property = get_property;
    g_object_class_install_property(object, PROP_STATS, gst_sdtv_param_spec_stats());
    gst_element_class_set_static_metadata(element, "SDI parser", "Codec/Parser/Video",
                                          "Finds the frames in serial bits or words",
                                          GST_SDTV_AUTHOR);
    gst_element_class_add_static_pad_template(element, &sink_template);
    gst_element_class_add_static_pad_template(element, &src_template);
    element->change_state = change_state;
}

static void gst_sdtv_sdi_parse_init(GstSdtvSdiParse *self)
{
    self->sinkpad = gst_pad_new_from_static_template(&sink_template, "sink");
    gst_pad_set_activate_function(self->sinkpad, sink_activate);
    gst_pad_set_activatemode_function(self->sinkpad, sink_activate_mode);
    gst_pad_set_chain_function(self->sinkpad, chain);
    gst_pad_set_event_function(self->sinkpad, sink_event);
    gst_element_add_pad(GST_ELEMENT(self), self->sinkpad);

    self->srcpad = gst_pad_new_from_static_template(&src_template, "src");
    gst_pad_set_event_function(self->srcpad, src_event);
    gst_pad_set_query_function(self->srcpad, src_query);
    gst_pad_use_fixed_caps(self->srcpad);
    gst_element_add_pad(GST_ELEMENT(self), self->srcpad);
}
