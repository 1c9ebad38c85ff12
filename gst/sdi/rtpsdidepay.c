/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-rtpsdidepay
 *
 * Receives SMPTE ST 2022-6 at 270 Mb/s as SDI frames. The words of a lost packet become black, its
 * frame is flagged as corrupted, and an `sdi-packets-lost` message tells of it.
 *
 * |[
 * gst-launch-1.0 udpsrc address=127.0.0.1 port=5004 buffer-size=8000000 \
 *     caps=application/x-rtp,media=video,clock-rate=27000000,encoding-name=SMPTE2022-6 \
 *     ! rtpjitterbuffer latency=50 ! rtpsdidepay ! sdidec \
 *     ! videoconvert ! videoscale ! autovideosink
 * ]|
 *
 * Since: 0.1
 */
#include "common/element.h"
#include "common/own_latency.h"
#include "sdi/elements.h"
#include "sdi/frame_receiver.h"
#include "sdi/rtp.h"
#include "sdi/timeline.h"

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

G_DECLARE_FINAL_TYPE(GstSdtvRtpSdiDepay, gst_sdtv_rtp_sdi_depay, GST_SDTV, RTP_SDI_DEPAY,
                     GstRTPBaseDepayload)

struct _GstSdtvRtpSdiDepay {
    GstRTPBaseDepayload parent;
    SdtvSt2022Joiner *joiner;
    GstSdtvSdiFrameReceiver reader;
    GstSdtvSdiTimeline timeline;
    const SdtvSdiRaster *raster;
    GstClockTime time; /* of the packet in hand */
    guint32 ssrc, rtp_time;
    bool counts_ticks; /* since `origin`, for packets that come without a time */
    gint64 ticks;
    GstClockTime origin;
    /* Of the joined stream, round all that was lately made up. */
    gint64 loss_start_bit, loss_end_bit;
    guint lost_in_frame;
    bool warned;
    guint64 n_lost, n_refused; /* under the object lock */
};

enum {
    PROP_LOST = 1,
    PROP_REFUSED,
};

G_DEFINE_TYPE(GstSdtvRtpSdiDepay, gst_sdtv_rtp_sdi_depay, GST_TYPE_RTP_BASE_DEPAYLOAD)
GST_ELEMENT_REGISTER_DEFINE(rtpsdidepay, "rtpsdidepay", GST_RANK_SECONDARY,
                            gst_sdtv_rtp_sdi_depay_get_type())

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_ST2022_RTP_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_ST2022_FRAME_CAPS));

static GstFlowReturn push_frame(gpointer user_data, GstBuffer *frame, const SdtvSdiFrameInfo *info)
{
    GstSdtvRtpSdiDepay *self = user_data;
    GstRTPBaseDepayload *base = GST_RTP_BASE_DEPAYLOAD(self);
    if (info->raster->format > SDTV_SDI_625) {
        gst_buffer_unref(frame);
        return GST_FLOW_OK;
    }
    if (info->raster != self->raster) {
        g_autoptr(GstCaps) caps = gst_sdtv_sdi_frame_caps(info->raster);
        gst_pad_set_caps(base->srcpad, caps);
        self->raster = info->raster;
    }
    gst_sdtv_sdi_timeline_stamp(&self->timeline, frame, info->raster, SDTV_SDI_PACKING_ST2022,
                                info->end_bit);
    /* The lines that 525 does not send would put the first frame just before the segment. */
    GST_BUFFER_PTS(frame) = MAX(GST_BUFFER_PTS(frame), base->segment.start);
    GST_BUFFER_DTS(frame) = GST_BUFFER_PTS(frame);
    if (self->loss_start_bit < info->end_bit &&
        self->loss_end_bit > info->end_bit - self->timeline.current.frame_bits)
        GST_BUFFER_FLAG_SET(frame, GST_BUFFER_FLAG_CORRUPTED);
    if (self->loss_end_bit <= info->end_bit)
        self->loss_start_bit = G_MAXINT64;
    if (self->lost_in_frame) {
        GstStructure *lost =
            gst_structure_new("sdi-packets-lost", "packets", G_TYPE_UINT, self->lost_in_frame,
                              "timestamp", G_TYPE_UINT64, GST_BUFFER_PTS(frame), NULL);
        gst_element_post_message(GST_ELEMENT(self),
                                 gst_message_new_element(GST_OBJECT(self), lost));
        self->lost_in_frame = 0;
    }
    return gst_rtp_base_depayload_push(base, frame);
}

static void take_bytes(void *user_data, const uint8_t *bytes, size_t size, SdtvSt2022Origin origin)
{
    GstSdtvRtpSdiDepay *self = user_data;
    const gint64 bit = self->reader.bits_fed;
    if (origin == SDTV_ST2022_RECEIVED && GST_CLOCK_TIME_IS_VALID(self->time))
        gst_sdtv_sdi_timeline_anchor(&self->timeline, bit, self->time);
    if (origin == SDTV_ST2022_LOST) {
        self->loss_start_bit = MIN(self->loss_start_bit, bit);
        self->loss_end_bit = bit + 8 * (gint64)size;
        self->lost_in_frame++;
    }
    gst_sdtv_sdi_frame_receiver_feed(&self->reader, bytes, size, push_frame, self);
}

static void stop(GstSdtvRtpSdiDepay *self)
{
    g_clear_pointer(&self->joiner, sdtv_st2022_joiner_free);
    gst_sdtv_sdi_frame_receiver_stop(&self->reader);
}

static void start(GstSdtvRtpSdiDepay *self)
{
    self->joiner = sdtv_st2022_joiner_new(take_bytes, self);
    gst_sdtv_sdi_frame_receiver_start(&self->reader, SDTV_SDI_PACKING_ST2022);
    gst_sdtv_sdi_timeline_init(&self->timeline);
    self->loss_start_bit = G_MAXINT64;
    self->lost_in_frame = 0;
    self->counts_ticks = false;
    self->time = GST_CLOCK_TIME_NONE;
}

static void refuse(GstSdtvRtpSdiDepay *self, bool well_formed)
{
    GST_OBJECT_LOCK(self);
    self->n_refused++;
    GST_OBJECT_UNLOCK(self);
    if (!self->warned)
        GST_ELEMENT_WARNING(self, STREAM, DECODE,
                            (well_formed
                                 ? "Packets are ignored: their format is not 525 or 625 lines "
                                   "at 270 Mb/s"
                                 : "Packets are ignored: they are not ST 2022-6"),
                            (NULL));
    self->warned = true;
}

/* A packet capture has no PTS, and its arrival times jitter, so the sender's own stamps count. */
static GstClockTime packet_time(GstSdtvRtpSdiDepay *self, GstRTPBuffer *rtp)
{
    if (GST_BUFFER_PTS_IS_VALID(rtp->buffer))
        return GST_BUFFER_PTS(rtp->buffer);
    const guint32 rtp_time = gst_rtp_buffer_get_timestamp(rtp);
    if (!self->counts_ticks || gst_rtp_buffer_get_ssrc(rtp) != self->ssrc) {
        self->origin = GST_BUFFER_DTS_IS_VALID(rtp->buffer)  ? GST_BUFFER_DTS(rtp->buffer)
                       : GST_CLOCK_TIME_IS_VALID(self->time) ? self->time
                                                             : self->parent.segment.start;
        self->ticks = 0;
    } else {
        self->ticks += (gint32)(rtp_time - self->rtp_time);
    }
    self->counts_ticks = true;
    self->ssrc = gst_rtp_buffer_get_ssrc(rtp);
    self->rtp_time = rtp_time;
    return self->origin +
           gst_util_uint64_scale((guint64)MAX(self->ticks, 0), GST_SECOND, SDTV_ST2022_CLOCK_HZ);
}

static GstBuffer *process_rtp_packet(GstRTPBaseDepayload *base, GstRTPBuffer *rtp)
{
    GstSdtvRtpSdiDepay *self = GST_SDTV_RTP_SDI_DEPAY(base);
    const SdtvSt2022Arrival arrival = {.payload = gst_rtp_buffer_get_payload(rtp),
                                       .size = gst_rtp_buffer_get_payload_len(rtp),
                                       .ssrc = gst_rtp_buffer_get_ssrc(rtp),
                                       .sequence_number = gst_rtp_buffer_get_seq(rtp),
                                       .marker = gst_rtp_buffer_get_marker(rtp)};
    if (!self->joiner)
        start(self);
    self->time = packet_time(self, rtp);
    unsigned lost;
    const SdtvSt2022Verdict verdict = sdtv_st2022_joiner_send(self->joiner, &arrival, &lost);
    if (verdict == SDTV_ST2022_MALFORMED || verdict == SDTV_ST2022_OTHER_FORMAT)
        refuse(self, verdict == SDTV_ST2022_OTHER_FORMAT);
    else if (verdict == SDTV_ST2022_AFTER_OUTAGE)
        self->lost_in_frame += lost;
    else if (verdict == SDTV_ST2022_LATE)
        GST_DEBUG_OBJECT(self, "packet %u is late, and ignored", arrival.sequence_number);
    if (lost) {
        GST_DEBUG_OBJECT(self, "%u packets lost before %u", lost, arrival.sequence_number);
        GST_OBJECT_LOCK(self);
        self->n_lost += lost;
        GST_OBJECT_UNLOCK(self);
    }
    return NULL;
}

/* A loss is made up in place, so downstream needs no gap. */
static gboolean packet_lost(G_GNUC_UNUSED GstRTPBaseDepayload *base, G_GNUC_UNUSED GstEvent *event)
{
    return TRUE;
}

static gboolean handle_event(GstRTPBaseDepayload *base, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        stop(GST_SDTV_RTP_SDI_DEPAY(base));
    return GST_RTP_BASE_DEPAYLOAD_CLASS(gst_sdtv_rtp_sdi_depay_parent_class)
        ->handle_event(base, event);
}

static gboolean src_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    if (!gst_pad_query_default(pad, parent, query))
        return FALSE;
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY)
        gst_sdtv_query_add_latency(query, GST_SDTV_SDI_LONGEST_FRAME);
    return TRUE;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvRtpSdiDepay *self = GST_SDTV_RTP_SDI_DEPAY(element);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
        self->raster = NULL;
        self->warned = false;
        GST_OBJECT_LOCK(self);
        self->n_lost = self->n_refused = 0;
        GST_OBJECT_UNLOCK(self);
    }
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_rtp_sdi_depay_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        stop(self);
    return result;
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvRtpSdiDepay *self = GST_SDTV_RTP_SDI_DEPAY(object);
    GST_OBJECT_LOCK(self);
    g_value_set_uint64(value, id == PROP_LOST ? self->n_lost : self->n_refused);
    GST_OBJECT_UNLOCK(self);
}

static void gst_sdtv_rtp_sdi_depay_class_init(GstSdtvRtpSdiDepayClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(debug_category, "rtpsdidepay", 0, "RTP SDI depayloader");
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstRTPBaseDepayloadClass *base = GST_RTP_BASE_DEPAYLOAD_CLASS(klass);
    /* The base class has taken the name `stats`. */
    GParamSpec *specs[] = {
        NULL,
        g_param_spec_uint64("packets-lost", "Packets lost", "Packets that never came", 0,
                            G_MAXUINT64, 0, GST_SDTV_PARAM_READ),
        g_param_spec_uint64("packets-refused", "Packets refused",
                            "Packets that were malformed or of another format", 0, G_MAXUINT64, 0,
                            GST_SDTV_PARAM_READ),
    };
    object->get_property = get_property;
    g_object_class_install_properties(object, G_N_ELEMENTS(specs), specs);
    gst_element_class_set_static_metadata(
        element, "RTP SDI depayloader", "Codec/Depayloader/Network/RTP",
        "Takes SDI frames out of RTP packets (SMPTE ST 2022-6)", GST_SDTV_AUTHOR);
    gst_element_class_add_static_pad_template(element, &sink_template);
    gst_element_class_add_static_pad_template(element, &src_template);
    element->change_state = change_state;
    base->process_rtp_packet = process_rtp_packet;
    base->packet_lost = packet_lost;
    base->handle_event = handle_event;
}

static void gst_sdtv_rtp_sdi_depay_init(GstSdtvRtpSdiDepay *self)
{
    GST_RTP_BASE_DEPAYLOAD(self)->clock_rate = SDTV_ST2022_CLOCK_HZ;
    gst_pad_set_query_function(GST_RTP_BASE_DEPAYLOAD_SRCPAD(self), src_query);
}
