/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What sdtvdecodebin parses for itself: the headers of containers, Y4M, sound files, session
 * descriptions and network captures. */
#include "bins/container_facts.h"
#include "bins/pcap_parse.h"
#include "bins/sdp_file.h"
#include "bins/sound_file_src.h"
#include "bins/y4m_parse.h"
#include "fuzz/fuzz.h"

#include <glib/gstdio.h>
#include <gst/base/gstbasesrc.h>
#include <unistd.h>

static GstFlowReturn take_picture(GstPad *pad, GstObject *parent, GstBuffer *picture)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
    GstVideoInfo info;
    g_assert(gst_video_info_from_caps(&info, caps) && gst_buffer_get_size(picture) == info.size);
    gst_buffer_unref(picture);
    return GST_FLOW_OK;
}

static GstFlowReturn take_packet(GstPad *pad, GstObject *parent, GstBuffer *packet)
{
    gst_buffer_unref(packet);
    return GST_FLOW_OK;
}

static gboolean take_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    gst_event_unref(event);
    return TRUE;
}

static void parse(GstElement *parser, GstPadChainFunction take, const uint8_t *data, size_t size)
{
    g_autoptr(GstPad) source = gst_object_ref_sink(gst_pad_new("src", GST_PAD_SRC));
    g_autoptr(GstPad) sink = gst_object_ref_sink(gst_pad_new("sink", GST_PAD_SINK));
    gst_pad_set_chain_function(sink, take);
    gst_pad_set_event_function(sink, take_event);
    gst_pad_link(source, parser->sinkpads->data);
    gst_pad_link(parser->srcpads->data, sink);
    gst_pad_set_active(sink, TRUE);
    gst_pad_set_active(source, TRUE);
    gst_element_set_state(parser, GST_STATE_PAUSED);
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_BYTES);
    gst_pad_push_event(source, gst_event_new_stream_start("file"));
    gst_pad_push_event(source, gst_event_new_segment(&segment));
    if (size > 0)
        gst_pad_push(source, gst_buffer_new_memdup(data, size));
    gst_pad_push_event(source, gst_event_new_eos());
    gst_element_set_state(parser, GST_STATE_NULL);
    gst_object_unref(gst_object_ref_sink(parser));
}

static GstFlowReturn give_nothing(GstPad *pad, GstObject *parent, guint64 offset, guint size,
                                  GstBuffer **buffer)
{
    return GST_FLOW_EOS;
}

static void read_facts(const uint8_t *data, size_t size)
{
    g_autoptr(GstPad) source = gst_object_ref_sink(gst_pad_new("src", GST_PAD_SRC));
    g_autoptr(GstPad) sink = gst_object_ref_sink(gst_pad_new("sink", GST_PAD_SINK));
    gst_pad_set_getrange_function(source, give_nothing);
    gst_pad_link(source, sink);
    gst_pad_activate_mode(sink, GST_PAD_MODE_PULL, TRUE);
    for (int is_pipe = 0; is_pipe < 2; is_pipe++) {
        const GstSdtvGlimpse glimpse = {data, size, is_pipe ? -1 : (gint64)size, NULL, sink};
        const GstSdtvContainerFacts facts = gst_sdtv_container_facts(&glimpse);
        g_assert(facts.aspect[0] >= 0 && (facts.aspect[0] > 0) == (facts.aspect[1] > 0));
    }
    gst_pad_activate_mode(sink, GST_PAD_MODE_PULL, FALSE);
}

static void play_sound(GstElement *element)
{
    GstBaseSrc *source = gst_object_ref_sink(element);
    GstBuffer *buffer = NULL;
    for (int i = 0;
         i < 64 && GST_BASE_SRC_GET_CLASS(source)->create(source, 0, 0, &buffer) == GST_FLOW_OK;
         i++)
        gst_clear_buffer(&buffer);
    gst_object_unref(source);
}

/* These readers take a path. No socket is opened. */
static void read_as_file(const uint8_t *data, size_t size)
{
    g_autofree char *path = NULL;
    const int fd = g_file_open_tmp("sdtv-fuzz-XXXXXX", &path, NULL);
    g_assert(write(fd, data, size) == (ssize_t)size);
    close(fd);
    int port = 0;
    GstElement *sound = NULL;
    if (gst_sdtv_is_sdp_file(path)) {
        g_autofree char *address = gst_sdtv_sdp_file_find_stream(path, &port);
        g_assert(!address || (port > 0 && port <= G_MAXUINT16));
    } else if ((sound = gst_sdtv_sound_file_src_new(path))) {
        play_sound(sound);
    }
    g_unlink(path);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_setenv("GST_REGISTRY_DISABLE", "yes", FALSE);
    gst_init(NULL, NULL);
    read_facts(data, size);
    if (size > 0 && data[0] == 'Y')
        parse(gst_sdtv_y4m_parse_new(), take_picture, data, size);
    if (size > 4 && (data[0] == 'v' || memcmp(data, "RIFF", 4) == 0))
        read_as_file(data, size);
    if (gst_sdtv_is_pcap(data, size))
        parse(gst_sdtv_pcap_parse_new(), take_packet, data, size);
    return 0;
}

#define SEED(text) g_ptr_array_add(seeds, g_bytes_new(text, sizeof text - 1))

/* Puts a QuickTime box round all that is there. */
static void wrap(GString *boxes, const char *type, gsize n_leading_zeros)
{
    char header[8];
    while (n_leading_zeros--)
        g_string_prepend_c(boxes, 0);
    GST_WRITE_UINT32_BE(header, boxes->len + sizeof header);
    memcpy(header + 4, type, 4);
    g_string_prepend_len(boxes, header, sizeof header);
}

static GBytes *make_quicktime(void)
{
    static const char labels[] = "\0\0\0\x0a"
                                 "fiel\2\x09\0\0\0\x10"
                                 "pasp\0\0\0\x0c\0\0\0\x0b"
                                 "\0\0\0\x13"
                                 "colrnclx\0\5\0\1\0\6\x80";
    GString *boxes = g_string_new_len(labels, sizeof labels - 1);
    wrap(boxes, "v210", 78);
    wrap(boxes, "stsd", 8);
    wrap(boxes, "stbl", 0);
    wrap(boxes, "minf", 0);
    g_string_prepend_len(boxes, "\0\0\0\x14hdlr\0\0\0\0mhlrvide", 20);
    wrap(boxes, "mdia", 0);
    g_string_prepend_len(boxes, "\0\0\0\x0ctkhd\1\0\0\0", 12);
    wrap(boxes, "trak", 0);
    wrap(boxes, "moov", 0);
    return g_string_free_to_bytes(boxes);
}

/* One packet of 1396 bytes, in IPv4 and UDP. */
static GBytes *make_capture(const char *header, gsize header_size, const char *end, gsize end_size)
{
    static const guint8 packet[28 + 1396] = {0x45, [9] = 17, [24] = 0x05, 0x7c, [28] = 0x80};
    GString *file = g_string_new_len(header, (gssize)header_size);
    g_string_append_len(file, (const char *)packet, sizeof packet);
    return g_string_free_to_bytes(g_string_append_len(file, end, (gssize)end_size));
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    SEED("YUV4MPEG2 W2 H2 F25:1 It A12:11 C420mpeg2 "
         "XCOLORRANGE=FULL\nFRAME\nabcdefFRAME\nabcdefFRA");
    SEED("YUV4MPEG2 W3 H1 Im C422p12\nFRAME ITpp\nabcdefghijklmnFRAME I3pp\nabcdefghijklmn");
    SEED("YUV4MPEG2 W1 H1 Cmono16\nFRAME\nabYUV4MPEG2 W1 H1 Cmono16\nxxFRAME\nab");
    SEED("\x1a\x45\xdf\xa3\x80\x18\x53\x80\x67\xff\x16\x54\xae\x6b\x8a\xae\x88\xe0\x86\x9a\x81\1"
         "\x9d\x81\6");
    SEED("RIFF\x40\0\0\0AVI "
         "LIST\x30\0\0\0hdrlvprp\x24\0\0\0................................\2\0\0\0");
    SEED("OggS\0\4................\0\0\0\0\1\3abc");
    SEED("ID3\4\0\0\0\0\0\1.\xff\xfb..................Xing\0\0\0\3\0\0\0\1\0\0\1\0................."
         "...");
    SEED("v=0\nc=IN IP4 127.0.0.1\nm=video 5004 RTP/AVP 98\na=rtpmap:98 SMPTE2022-6/27000000\n");
    SEED("RIFF\x30\0\0\0WAVEfmt \x10\0\0\0\1\0\2\0\x80\xbb\0\0\0\x65\4\0\6\0\x18\0"
         "data\x0c\0\0\0............");
    SEED("\xff\xd8\xff\xe1\0\x22"
         "Exif\0\0II*\0\x08\0\0\0\1\0\x12\1\3\0\1\0\0\0\6\0\0\0\0\0\0\0");
    g_ptr_array_add(seeds, make_quicktime());
    static const char pcap[] = "\xd4\xc3\xb2\xa1................\x65\0\0\0........\x90\5\0\0....";
    static const char pcapng[] = "\n\r\r\n\x10\0\0\0\x4d\x3c\x2b\x1a....\1\0\0\0\x10\0\0\0\x65\0..."
                                 "...\3\0\0\0\xa0\5\0\0\x90\5\0\0";
    g_ptr_array_add(seeds, make_capture(pcap, sizeof pcap - 1, "", 0));
    g_ptr_array_add(seeds, make_capture(pcapng, sizeof pcapng - 1, "....", 4));
}
