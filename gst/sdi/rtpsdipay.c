/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-rtpsdipay
 *
 * Sends 270 Mb/s SDI frames as SMPTE ST 2022-6. Each packet has the time of its first word, so a
 * sink that keeps time spreads them over the frame.
 *
 * |[
 * gst-launch-1.0 sditestsrc is-live=true ! rtpsdipay ! udpsink host=127.0.0.1 port=5004
 * ]|
 *
 * Since: 0.1
 */
#include "common/element.h"
#include "sdi/elements.h"
#include "sdi/rtp.h"

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define CUSTOMARY_PAYLOAD_TYPE 98

G_DECLARE_FINAL_TYPE(GstSdtvRtpSdiPay, gst_sdtv_rtp_sdi_pay, GST_SDTV, RTP_SDI_PAY,
                     GstRTPBasePayload)

struct _GstSdtvRtpSdiPay {
    GstRTPBasePayload parent;
    const SdtvSdiRaster *raster;
    SdtvSt2022Sender *sender;
    guint payload_bytes;
    GstClockTime next_time;   /* of the frame after the last */
    gboolean video_timestamp; /* under the object lock */
};

enum {
    PROP_VIDEO_TIMESTAMP = 1,
};

G_DEFINE_TYPE(GstSdtvRtpSdiPay, gst_sdtv_rtp_sdi_pay, GST_TYPE_RTP_BASE_PAYLOAD)
GST_ELEMENT_REGISTER_DEFINE(rtpsdipay, "rtpsdipay", GST_RANK_SECONDARY,
                            gst_sdtv_rtp_sdi_pay_get_type())

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_ST2022_FRAME_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(GST_SDTV_ST2022_RTP_CAPS ", payload = (int) [ 96, 127 ]"));

/* One at a time, since a sink sends a list in a burst. */
static GstFlowReturn push_packets(GstSdtvRtpSdiPay *self, GstClockTime frame_time)
{
    GstRTPBasePayload *base = GST_RTP_BASE_PAYLOAD(self);
    GstFlowReturn flow = GST_FLOW_OK;
    while (flow == GST_FLOW_OK && sdtv_st2022_sender_peek(self->sender)) {
        GstBuffer *buffer =
            gst_rtp_base_payload_allocate_output_buffer(base, self->payload_bytes, 0, 0);
        GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
        gst_rtp_buffer_map(buffer, GST_MAP_WRITE, &rtp);
        const SdtvSt2022Packet packet =
            sdtv_st2022_sender_receive(self->sender, gst_rtp_buffer_get_payload(&rtp));
        gst_rtp_buffer_set_marker(&rtp, packet.marker);
        gst_rtp_buffer_unmap(&rtp);
        if (packet.marker)
            GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_MARKER);
        const gint64 time =
            (gint64)frame_time + packet.first_word * (gint64)GST_SECOND / SDTV_ST2022_CLOCK_HZ;
        GST_BUFFER_PTS(buffer) = (GstClockTime)MAX(time, (gint64)base->segment.start);
        flow = gst_rtp_base_payload_push(base, buffer);
    }
    /* The rest of the frame is lost, so the next starts afresh. */
    if (flow != GST_FLOW_OK)
        g_clear_pointer(&self->sender, sdtv_st2022_sender_free);
    return flow;
}

static void finish(GstSdtvRtpSdiPay *self)
{
    if (!self->sender)
        return;
    sdtv_st2022_sender_send(self->sender, NULL);
    push_packets(self, self->next_time);
    g_clear_pointer(&self->sender, sdtv_st2022_sender_free);
}

static gboolean set_caps(GstRTPBasePayload *base, GstCaps *caps)
{
    GstSdtvRtpSdiPay *self = GST_SDTV_RTP_SDI_PAY(base);
    const SdtvSdiRaster *raster =
        gst_sdtv_sdi_raster_from_structure(gst_caps_get_structure(caps, 0));
    if (raster != self->raster)
        finish(self);
    self->raster = raster;
    gst_rtp_base_payload_set_options(base, "video", TRUE, GST_SDTV_ST2022_ENCODING,
                                     SDTV_ST2022_CLOCK_HZ);
    return raster && gst_rtp_base_payload_set_outcaps(base, NULL);
}

static bool start_sender(GstSdtvRtpSdiPay *self)
{
    GST_OBJECT_LOCK(self);
    const bool with_timestamps = self->video_timestamp;
    GST_OBJECT_UNLOCK(self);
    self->payload_bytes = (guint)sdtv_st2022_payload_bytes(with_timestamps);
    const guint packet_bytes = gst_rtp_buffer_calc_packet_len(self->payload_bytes, 0, 0);
    if (packet_bytes > GST_RTP_BASE_PAYLOAD_MTU(self)) {
        GST_ELEMENT_ERROR(self, LIBRARY, SETTINGS,
                          ("ST 2022-6 packets have %u bytes, and the mtu is less", packet_bytes),
                          (NULL));
        return false;
    }
    GST_DEBUG_OBJECT(self, "sending raster %s in packets of %u bytes", self->raster->name,
                     packet_bytes);
    self->sender = sdtv_st2022_sender_new(self->raster, with_timestamps);
    return true;
}

static GstFlowReturn handle_buffer(GstRTPBasePayload *base, GstBuffer *buffer)
{
    GstSdtvRtpSdiPay *self = GST_SDTV_RTP_SDI_PAY(base);
    g_autoptr(GstBuffer) frame = buffer;
    GstMapInfo map;
    if ((!self->sender && !start_sender(self)) ||
        !gst_sdtv_sdi_frame_map(GST_ELEMENT(self), self->raster, frame, &map, GST_MAP_READ))
        return GST_FLOW_ERROR;
    sdtv_st2022_sender_send(self->sender, (const uint16_t *)map.data);
    gst_buffer_unmap(frame, &map);
    const GstClockTime time =
        GST_BUFFER_PTS_IS_VALID(frame) ? GST_BUFFER_PTS(frame) : self->next_time;
    self->next_time = time + gst_sdtv_sdi_frame_time(self->raster, 1);
    return push_packets(self, time);
}

static void restart(GstSdtvRtpSdiPay *self)
{
    g_clear_pointer(&self->sender, sdtv_st2022_sender_free);
    self->next_time = 0;
}

/* Frames from a stream of bytes have no times, and are counted from zero. */
static GstEvent *in_time(GstEvent *event)
{
    GstSegment segment;
    gst_event_copy_segment(event, &segment);
    if (segment.format == GST_FORMAT_TIME)
        return event;
    gst_event_unref(event);
    gst_segment_init(&segment, GST_FORMAT_TIME);
    return gst_event_new_segment(&segment);
}

static gboolean sink_event(GstRTPBasePayload *base, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS)
        finish(GST_SDTV_RTP_SDI_PAY(base));
    else if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        restart(GST_SDTV_RTP_SDI_PAY(base));
    else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT)
        event = in_time(event);
    return GST_RTP_BASE_PAYLOAD_CLASS(gst_sdtv_rtp_sdi_pay_parent_class)->sink_event(base, event);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_rtp_sdi_pay_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        restart(GST_SDTV_RTP_SDI_PAY(element));
    return result;
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GST_OBJECT_LOCK(object);
    GST_SDTV_RTP_SDI_PAY(object)->video_timestamp = g_value_get_boolean(value);
    GST_OBJECT_UNLOCK(object);
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GST_OBJECT_LOCK(object);
    g_value_set_boolean(value, GST_SDTV_RTP_SDI_PAY(object)->video_timestamp);
    GST_OBJECT_UNLOCK(object);
}

static void gst_sdtv_rtp_sdi_pay_class_init(GstSdtvRtpSdiPayClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(debug_category, "rtpsdipay", 0, "RTP SDI payloader");
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstRTPBasePayloadClass *base = GST_RTP_BASE_PAYLOAD_CLASS(klass);
    object->set_property = set_property;
    object->get_property = get_property;
    g_object_class_install_property(
        object, PROP_VIDEO_TIMESTAMP,
        g_param_spec_boolean("video-timestamp", "Video time stamp",
                             "Add the optional 27 MHz time stamp, which some receivers need", FALSE,
                             GST_SDTV_PARAM_READY));
    gst_element_class_set_static_metadata(
        element, "RTP SDI payloader", "Codec/Payloader/Network/RTP",
        "Puts SDI frames into RTP packets (SMPTE ST 2022-6)", GST_SDTV_AUTHOR);
    gst_element_class_add_static_pad_template(element, &sink_template);
    gst_element_class_add_static_pad_template(element, &src_template);
    element->change_state = change_state;
    base->set_caps = set_caps;
    base->handle_buffer = handle_buffer;
    base->sink_event = sink_event;
}

static void gst_sdtv_rtp_sdi_pay_init(GstSdtvRtpSdiPay *self)
{
    GST_RTP_BASE_PAYLOAD_PT(self) = CUSTOMARY_PAYLOAD_TYPE;
}
