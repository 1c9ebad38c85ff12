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
 * gst-launch-1.0 filesrc location=in.sdi ! sdiparse ! sdidec \
 *     ! videoconvert ! videoscale ! autovideosink
 * ]|
 *
 * Since: 0.1
 */
#include "common/element.h"
#include "common/parser.h"
#include "sdi/elements.h"
#include "sdi/frame_receiver.h"
#include "sdi/timeline.h"

#include <sdtv/sdi_sound.h>

#define PULL_BYTES (256 * 1024)

GST_DEBUG_CATEGORY_STATIC(sdiparse_debug);
#define GST_CAT_DEFAULT sdiparse_debug

G_DECLARE_FINAL_TYPE(GstSdtvSdiParse, gst_sdtv_sdi_parse, GST_SDTV, SDI_PARSE, GstSdtvParser)

struct _GstSdtvSdiParse {
    GstSdtvParser parent;

    GstSdtvSdiFrameReceiver reader;
    SdtvSdiPacking stated_packing;
    gint64 first_byte; /* of the stream, that the reader was given */
    const SdtvSdiRaster *raster;
    bool had_frame;

    /* Under the object lock. */
    GstSdtvSdiTimeline timeline;
    SdtvSdiReceiverStatus status;
};

enum {
    PROP_STATS = 1,
};

G_DEFINE_TYPE(GstSdtvSdiParse, gst_sdtv_sdi_parse, gst_sdtv_parser_get_type())
GST_ELEMENT_REGISTER_DEFINE(sdiparse, "sdiparse", GST_RANK_PRIMARY + 1,
                            gst_sdtv_sdi_parse_get_type())

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS("video/x-sdi"));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SDI_FRAME_CAPS));

static void restart(GstSdtvParser *parser, guint64 byte)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(parser);
    gst_sdtv_sdi_frame_receiver_start(&self->reader, self->stated_packing);
    self->first_byte = (gint64)byte;
    GST_OBJECT_LOCK(self);
    gst_sdtv_sdi_timeline_jump(&self->timeline);
    GST_OBJECT_UNLOCK(self);
}

/* It makes decodebin plug sdiextract, so it is not said again of the frames that come from that. */
static bool should_announce_audio(GstSdtvSdiParse *self, const SdtvSdiRaster *raster,
                                  GstBuffer *frame)
{
    g_autoptr(GstCaps) input = gst_pad_get_current_caps(gst_sdtv_parser_sink_pad(&self->parent));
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
    gst_pad_push_event(gst_sdtv_parser_source_pad(&self->parent), gst_event_new_caps(caps));
    if (!self->raster && !gst_sdtv_parser_keeps_upstream_time(&self->parent))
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

static GstFlowReturn push_frame(gpointer user_data, GstBuffer *frame, const SdtvSdiFrameInfo *info)
{
    GstSdtvSdiParse *self = user_data;
    const SdtvSdiPacking packing = publish_status(self);
    GST_OBJECT_LOCK(self);
    gst_sdtv_sdi_timeline_stamp(&self->timeline, frame, info->raster, packing,
                                8 * self->first_byte + info->end_bit);
    GST_OBJECT_UNLOCK(self);
    self->had_frame = true;
    announce(self, info->raster, frame);
    return gst_sdtv_parser_push(&self->parent, frame);
}

static GstFlowReturn feed(GstSdtvParser *parser, GstBuffer *buffer)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(parser);
    g_autoptr(GstBuffer) in = buffer;
    if (gst_sdtv_parser_keeps_upstream_time(&self->parent) && GST_BUFFER_PTS_IS_VALID(in))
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

static GstFlowReturn finish(GstSdtvParser *parser)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(parser);
    if (self->had_frame)
        return GST_FLOW_OK;
    if (self->status.locked || self->status.n_lock_losses)
        GST_ELEMENT_ERROR(self, STREAM, DECODE,
                          ("The SDI signal ends before its first whole frame does"), (NULL));
    else
        GST_ELEMENT_ERROR(self, STREAM, WRONG_TYPE,
                          ("No SDI signal was found: the input has no timing references, whether "
                           "it is read as serial bits or as words"),
                          (NULL));
    return GST_FLOW_ERROR;
}

static bool take_time(GstSdtvParser *parser)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(parser);
    GST_OBJECT_LOCK(self);
    self->timeline.anchor_time = self->timeline.last_time = GST_CLOCK_TIME_NONE;
    GST_OBJECT_UNLOCK(self);
    return true;
}

static bool set_caps(GstSdtvParser *parser, GstCaps *caps)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(parser);
    const SdtvSdiPacking packing =
        gst_sdtv_sdi_packing_from_structure(gst_caps_get_structure(caps, 0));
    if (packing == self->stated_packing)
        return true;
    self->stated_packing = packing;
    self->first_byte += self->reader.bits_fed / 8;
    gst_sdtv_sdi_frame_receiver_start(&self->reader, packing);
    return true;
}

static GstSdtvSdiStretch first_stretch(GstSdtvParser *parser)
{
    GST_OBJECT_LOCK(parser);
    const GstSdtvSdiStretch first = GST_SDTV_SDI_PARSE(parser)->timeline.first;
    GST_OBJECT_UNLOCK(parser);
    return first;
}

static bool locate(GstSdtvParser *parser, GstClockTime time, gint64 *byte)
{
    const GstSdtvSdiStretch first = first_stretch(parser);
    if (first.raster)
        *byte = gst_sdtv_sdi_stretch_seek_byte(&first, gst_sdtv_sdi_stretch_frame_at(&first, time));
    return first.raster != NULL;
}

static GstClockTime snap(GstSdtvParser *parser, GstClockTime time)
{
    const GstSdtvSdiStretch first = first_stretch(parser);
    return first.raster
               ? gst_sdtv_sdi_frame_time(first.raster, gst_sdtv_sdi_stretch_frame_at(&first, time))
               : time;
}

static GstClockTime duration(GstSdtvParser *parser)
{
    const GstSdtvSdiStretch first = first_stretch(parser);
    gint64 bytes = -1;
    if (!first.raster ||
        !gst_pad_peer_query_duration(gst_sdtv_parser_sink_pad(parser), GST_FORMAT_BYTES, &bytes) ||
        bytes < 0)
        return GST_CLOCK_TIME_NONE;
    return gst_sdtv_sdi_stretch_duration(&first, bytes);
}

static bool start(GstSdtvParser *parser)
{
    GstSdtvSdiParse *self = GST_SDTV_SDI_PARSE(parser);
    GST_OBJECT_LOCK(self);
    gst_sdtv_sdi_timeline_init(&self->timeline);
    self->status = (SdtvSdiReceiverStatus){0};
    GST_OBJECT_UNLOCK(self);
    self->had_frame = false;
    self->raster = NULL;
    self->stated_packing = SDTV_SDI_PACKING_AUTO;
    restart(parser, 0);
    return true;
}

static void stop(GstSdtvParser *parser)
{
    gst_sdtv_sdi_frame_receiver_stop(&GST_SDTV_SDI_PARSE(parser)->reader);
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

    GstSdtvParserClass *parser = GST_SDTV_PARSER_CLASS(klass);
    parser->pull_bytes = PULL_BYTES;
    parser->latency = GST_SDTV_SDI_LONGEST_FRAME;
    parser->start = start;
    parser->stop = stop;
    parser->set_caps = set_caps;
    parser->take_time = take_time;
    parser->restart = restart;
    parser->feed = feed;
    parser->finish = finish;
    parser->locate = locate;
    parser->snap = snap;
    parser->duration = duration;
}

static void gst_sdtv_sdi_parse_init(G_GNUC_UNUSED GstSdtvSdiParse *self)
{
}
