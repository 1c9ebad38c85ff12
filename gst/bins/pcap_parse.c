/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/pcap_parse.h"

#include "bins/udp_frame.h"
#include "common/element.h"
#include "common/messages.h"
#include "sdi/rtp.h"

#include <gst/base/gstbaseparse.h>
#include <string.h>

#define MAGIC_MICROSECONDS 0xa1b2c3d4
#define MAGIC_NANOSECONDS 0xa1b23c4d
#define FILE_HEADER_BYTES 24
#define RECORD_HEADER_BYTES 16

#define BLOCK_SECTION 0x0a0d0d0a
#define BLOCK_INTERFACE 1
#define BLOCK_SIMPLE_PACKET 3
#define BLOCK_PACKET 6
#define BYTE_ORDER_MARK 0x1a2b3c4d
#define LEAST_BLOCK_BYTES 12

#define MAX_RECORD_BYTES (16 << 20)
#define MAX_INTERFACES 64
/* RTP's header, ST 2022-6's without or with its stamp, and the words. Its FEC is longer. */
#define PACKET_BYTES (12 + 8 + 1376)
#define STAMPED_PACKET_BYTES (PACKET_BYTES + 4)

G_DECLARE_FINAL_TYPE(GstSdtvPcapParse, gst_sdtv_pcap_parse, GST_SDTV, PCAP_PARSE, GstBaseParse)

struct _GstSdtvPcapParse {
    GstBaseParse parent;
    bool has_begun, has_blocks, is_big_endian;
    guint n_interfaces, link_types[MAX_INTERFACES];
    bool has_flow, has_told_of_others;
    GstSdtvFlow flow;
};

G_DEFINE_TYPE(GstSdtvPcapParse, gst_sdtv_pcap_parse, GST_TYPE_BASE_PARSE)

/* A header, a record or a block. */
typedef struct {
    gsize size;
    gsize frame_offset, frame_size; /* 0 if it holds no frame */
    guint interface;
} Record;

static bool is_magic(guint32 word)
{
    return word == MAGIC_MICROSECONDS || word == MAGIC_NANOSECONDS;
}

bool gst_sdtv_is_pcap(const guint8 *head, size_t size)
{
    if (size < FILE_HEADER_BYTES)
        return false;
    if (GST_READ_UINT32_LE(head) == BLOCK_SECTION)
        return GST_READ_UINT32_LE(head + 8) == BYTE_ORDER_MARK ||
               GST_READ_UINT32_BE(head + 8) == BYTE_ORDER_MARK;
    return is_magic(GST_READ_UINT32_LE(head)) || is_magic(GST_READ_UINT32_BE(head));
}

static guint32 word_at(const GstSdtvPcapParse *self, const guint8 *bytes)
{
    return self->is_big_endian ? GST_READ_UINT32_BE(bytes) : GST_READ_UINT32_LE(bytes);
}

/* It needs RECORD_HEADER_BYTES. */
static gsize measure_record(GstSdtvPcapParse *self, const guint8 *bytes)
{
    if (GST_READ_UINT32_LE(bytes) == BLOCK_SECTION && (self->has_blocks || !self->has_begun)) {
        self->has_blocks = true;
        self->is_big_endian = GST_READ_UINT32_BE(bytes + 8) == BYTE_ORDER_MARK;
    } else if (!self->has_begun) {
        self->is_big_endian = is_magic(GST_READ_UINT32_BE(bytes));
        return FILE_HEADER_BYTES;
    }
    return self->has_blocks ? word_at(self, bytes + 4)
                            : (gsize)word_at(self, bytes + 8) + RECORD_HEADER_BYTES;
}

static Record read_block(GstSdtvPcapParse *self, const guint8 *bytes, gsize size)
{
    const guint32 type = word_at(self, bytes);
    if (type == BLOCK_SECTION)
        self->n_interfaces = 0;
    else if (type == BLOCK_INTERFACE && self->n_interfaces < MAX_INTERFACES)
        self->link_types[self->n_interfaces++] =
            self->is_big_endian ? GST_READ_UINT16_BE(bytes + 8) : GST_READ_UINT16_LE(bytes + 8);
    else if (type == BLOCK_PACKET && size >= 32)
        return (Record){size, 28, MIN(word_at(self, bytes + 20), size - 32),
                        word_at(self, bytes + 8)};
    else if (type == BLOCK_SIMPLE_PACKET && size >= 16)
        return (Record){size, 12, MIN(word_at(self, bytes + 8), size - 16), 0};
    return (Record){.size = size};
}

static Record read_record(GstSdtvPcapParse *self, const guint8 *bytes, gsize size)
{
    const bool is_first = !self->has_begun;
    self->has_begun = true;
    if (self->has_blocks)
        return read_block(self, bytes, size);
    if (!is_first)
        return (Record){size, RECORD_HEADER_BYTES, size - RECORD_HEADER_BYTES, 0};
    self->link_types[self->n_interfaces++] = word_at(self, bytes + 20) & 0xffff;
    return (Record){.size = size};
}

static bool is_wanted(GstSdtvPcapParse *self, const GstSdtvDatagram *datagram,
                      const guint8 *payload)
{
    const bool is_st2022 =
        (datagram->size == PACKET_BYTES || datagram->size == STAMPED_PACKET_BYTES) &&
        payload[0] >> 6 == 2;
    if (is_st2022 && !self->has_flow) {
        g_autoptr(GstCaps) caps = gst_caps_from_string(GST_SDTV_ST2022_RTP_CAPS);
        gst_pad_set_caps(GST_BASE_PARSE_SRC_PAD(self), caps);
        self->flow = datagram->flow;
        self->has_flow = true;
    }
    const bool is_ours =
        self->has_flow && memcmp(&self->flow, &datagram->flow, sizeof self->flow) == 0;
    if (is_st2022 && !is_ours && !self->has_told_of_others) {
        self->has_told_of_others = true;
        GST_ELEMENT_WARNING(
            self, STREAM, FORMAT,
            ("It holds several streams. Only the first, to port %u, is read.", self->flow.port),
            (NULL));
    }
    return is_ours;
}

static GstFlowReturn take_packet(GstSdtvPcapParse *self, GstBaseParseFrame *frame,
                                 const guint8 *bytes, Record record)
{
    GstSdtvDatagram datagram;
    const guint8 *data = bytes + record.frame_offset;
    if (record.interface >= self->n_interfaces ||
        !gst_sdtv_find_datagram(self->link_types[record.interface], data, record.frame_size,
                                &datagram) ||
        datagram.offset >= record.frame_size || !is_wanted(self, &datagram, data + datagram.offset))
        return GST_FLOW_OK;
    if (datagram.offset + datagram.size > record.frame_size) {
        GST_ELEMENT_ERROR(self, STREAM, FORMAT,
                          ("Only the start of each packet was kept. Capture it with tcpdump -s 0."),
                          (NULL));
        return GST_FLOW_ERROR;
    }
    frame->out_buffer = gst_buffer_new_memdup(data + datagram.offset, datagram.size);
    return GST_FLOW_OK;
}

static GstFlowReturn parse(GstSdtvPcapParse *self, GstBaseParseFrame *frame, const GstMapInfo *map,
                           gsize *size)
{
    const gsize needed =
        map->size < RECORD_HEADER_BYTES ? RECORD_HEADER_BYTES : measure_record(self, map->data);
    if (needed < LEAST_BLOCK_BYTES || needed > MAX_RECORD_BYTES) {
        gst_sdtv_tell_damage(GST_ELEMENT(self), GST_CLOCK_TIME_NONE,
                             "the record at byte %" G_GUINT64_FORMAT " makes no sense",
                             frame->offset);
        return GST_FLOW_EOS;
    }
    if (needed <= map->size) {
        gst_base_parse_set_min_frame_size(GST_BASE_PARSE(self), RECORD_HEADER_BYTES);
        *size = needed;
        return take_packet(self, frame, map->data, read_record(self, map->data, needed));
    }
    if (!GST_BASE_PARSE_DRAINING(self)) {
        gst_base_parse_set_min_frame_size(GST_BASE_PARSE(self), (guint)needed);
        return GST_FLOW_OK;
    }
    gst_sdtv_tell_damage(GST_ELEMENT(self), GST_CLOCK_TIME_NONE, "it is cut short");
    *size = map->size;
    return GST_FLOW_OK;
}

static GstFlowReturn handle_frame(GstBaseParse *base, GstBaseParseFrame *frame, gint *skip)
{
    GstMapInfo map;
    if (!gst_buffer_map(frame->buffer, &map, GST_MAP_READ))
        return GST_FLOW_ERROR;
    gsize size = 0;
    const GstFlowReturn flow = parse(GST_SDTV_PCAP_PARSE(base), frame, &map, &size);
    gst_buffer_unmap(frame->buffer, &map);
    if (frame->out_buffer)
        return gst_base_parse_finish_frame(base, frame, (int)size);
    *skip = (int)size;
    return flow;
}

/* Other traffic was skipped, which is no break in the stream. The depayloader times it. */
static GstFlowReturn pre_push_frame(G_GNUC_UNUSED GstBaseParse *base, GstBaseParseFrame *frame)
{
    GstBuffer *packet = frame->out_buffer ? frame->out_buffer : frame->buffer;
    GST_BUFFER_FLAG_UNSET(packet, (guint)GST_BUFFER_FLAG_DISCONT);
    packet->pts = packet->dts = GST_CLOCK_TIME_NONE;
    return GST_FLOW_OK;
}

static gboolean source_event(GstBaseParse *base, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return GST_BASE_PARSE_CLASS(gst_sdtv_pcap_parse_parent_class)->src_event(base, event);
    gst_event_unref(event);
    return FALSE;
}

static void gst_sdtv_pcap_parse_class_init(GstSdtvPcapParseClass *klass)
{
    static GstStaticPadTemplate templates[] = {
        GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY),
        GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS,
                                GST_STATIC_CAPS(GST_SDTV_ST2022_RTP_CAPS)),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(templates); i++)
        gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &templates[i]);
    gst_element_class_set_static_metadata(GST_ELEMENT_CLASS(klass), "pcap parser", "Codec/Parser",
                                          "Reads ST 2022-6 from a network capture",
                                          GST_SDTV_AUTHOR);
    GST_BASE_PARSE_CLASS(klass)->handle_frame = handle_frame;
    GST_BASE_PARSE_CLASS(klass)->pre_push_frame = pre_push_frame;
    GST_BASE_PARSE_CLASS(klass)->src_event = source_event;
}

static void gst_sdtv_pcap_parse_init(G_GNUC_UNUSED GstSdtvPcapParse *self)
{
}

GstElement *gst_sdtv_pcap_parse_new(void)
{
    return g_object_new(gst_sdtv_pcap_parse_get_type(), NULL);
}
