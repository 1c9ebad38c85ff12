/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdidec
 *
 * Takes the pictures out of SDI frames and checks their EDH, timing references and ancillary
 * packets. A field with errors posts an `sdi-errors` message, and a change in the incoming EDH
 * flags an `sdi-flags` one. A stream without EDH is no error. Captions, time code and other packets
 * become metas. Composite rasters are decoded as cvbsdec does by default.
 *
 * |[
 * gst-launch-1.0 -m filesrc location=in.sdi ! sdiparse ! sdidec ! fakesink
 * ]|
 *
 * Since: 0.1
 */
#include "common/element.h"
#include "common/transform.h"
#include "common/trick_play.h"
#include "sdi/ancillary.h"
#include "sdi/caps.h"
#include "sdi/elements.h"
#include "sdi/monitor.h"

#include <sdtv/composite_sdi.h>

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

/* A damaged packet or two must not change the caps. */
#define FRAMES_TO_FORGET_ASPECT 25

G_DECLARE_FINAL_TYPE(GstSdtvSdiDec, gst_sdtv_sdi_dec, GST_SDTV, SDI_DEC, GstVideoDecoder)

struct _GstSdtvSdiDec {
    GstVideoDecoder parent;
    const SdtvSdiRaster *raster;
    SdtvSdiDecoder *decoder;
    SdtvCompositeSdi *demodulator;
    bool is_wide;
    int frames_without_aspect;
    GArray *packets; /* of the frame in hand */
    GstVideoInfo info;
    bool field_is_open; /* the last frame's second one */
    GstClockTime last_time;
    GstSdtvSdiMonitor monitor;
};

enum {
    PROP_STATS = 1,
};

G_DEFINE_TYPE(GstSdtvSdiDec, gst_sdtv_sdi_dec, GST_TYPE_VIDEO_DECODER)
GST_ELEMENT_REGISTER_DEFINE(sdidec, "sdidec", GST_RANK_SECONDARY, gst_sdtv_sdi_dec_get_type())

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SDI_FRAME_CAPS));

static GstCaps *picture_caps_of(const SdtvSdiRaster *raster, GstSdtvAspects aspects)
{
    static const int heights[2][4] = {{480, 486, 525}, {576, 625}};
    const bool wide = raster->format == SDTV_SDI_525_18MHZ || raster->format == SDTV_SDI_625_18MHZ;
    return gst_sdtv_picture_caps(wide ? 960 : 720, heights[raster->lines == 625],
                                 wide ? GST_SDTV_ASPECT_16_9 : aspects);
}

static GstCaps *picture_caps(const SdtvSdiRaster *raster)
{
    return picture_caps_of(raster, GST_SDTV_ASPECT_ANY);
}

static GstFlowReturn drain(GstVideoDecoder *base)
{
    GstSdtvSdiDec *self = GST_SDTV_SDI_DEC(base);
    g_clear_pointer(&self->demodulator, sdtv_composite_sdi_free);
    if (!self->field_is_open)
        return GST_FLOW_OK;
    SdtvSdiFieldReport report;
    sdtv_sdi_decoder_drain(self->decoder, &report);
    gst_sdtv_sdi_monitor_add(&self->monitor, GST_ELEMENT(self), self->raster, &report,
                             self->last_time);
    self->field_is_open = false;
    return GST_FLOW_OK;
}

static gboolean flush(GstVideoDecoder *base)
{
    return drain(base) == GST_FLOW_OK;
}

static gboolean negotiate(GstVideoDecoder *base)
{
    GstSdtvSdiDec *self = GST_SDTV_SDI_DEC(base);
    if (!self->raster)
        return FALSE;
    GstCaps *stated =
        picture_caps_of(self->raster, self->is_wide ? GST_SDTV_ASPECT_16_9 : GST_SDTV_ASPECT_4_3);
    GstCaps *caps = gst_sdtv_picture_caps_choose(
        base->srcpad, gst_caps_merge(stated, picture_caps(self->raster)));
    if (!caps)
        return FALSE;
    GST_DEBUG_OBJECT(self, "raster %s gives %" GST_PTR_FORMAT, self->raster->name, caps);
    gst_video_info_from_caps(&self->info, caps);
    GstVideoCodecState *state = gst_video_decoder_set_interlaced_output_state(
        base, GST_VIDEO_INFO_FORMAT(&self->info), self->info.interlace_mode,
        (guint)self->info.width, (guint)self->info.height, NULL);
    state->info = self->info;
    state->caps = caps;
    gst_video_codec_state_unref(state);
    return GST_VIDEO_DECODER_CLASS(gst_sdtv_sdi_dec_parent_class)->negotiate(base);
}

static void keep_packet(void *packets, const SdtvSdiPacket *packet)
{
    if (gst_sdtv_sdi_packet_is_for_picture(packet) &&
        ((GArray *)packets)->len < GST_SDTV_SDI_MAX_PACKETS)
        g_array_append_vals(packets, packet, 1);
}

static gboolean set_format(GstVideoDecoder *base, GstVideoCodecState *state)
{
    GstSdtvSdiDec *self = GST_SDTV_SDI_DEC(base);
    const SdtvSdiRaster *raster =
        gst_sdtv_sdi_raster_from_structure(gst_caps_get_structure(state->caps, 0));
    if (!raster || raster == self->raster)
        return raster != NULL;
    drain(base);
    SdtvSdiDecoderParams params;
    sdtv_sdi_decoder_params_init(&params);
    params.format = raster->format;
    params.on_packet = keep_packet;
    params.user_data = self->packets;
    sdtv_sdi_decoder_free(self->decoder);
    self->decoder = sdtv_sdi_decoder_new(&params, NULL);
    self->raster = raster;
    /* The caps wait for the first frame, which tells the aspect. */
    gst_pad_mark_reconfigure(base->srcpad);
    return TRUE;
}

static gboolean decide_allocation(GstVideoDecoder *base, GstQuery *query)
{
    if (!GST_VIDEO_DECODER_CLASS(gst_sdtv_sdi_dec_parent_class)->decide_allocation(base, query))
        return FALSE;
    if (!gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL))
        return TRUE;
    g_autoptr(GstBufferPool) pool = NULL;
    gst_query_parse_nth_allocation_pool(query, 0, &pool, NULL, NULL, NULL);
    GstStructure *config = gst_buffer_pool_get_config(pool);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_set_config(pool, config);
    return TRUE;
}

/* The first lines of a first frame end a field that we never saw; they count with the next. */
static void report(GstSdtvSdiDec *self, SdtvSdiFieldReport reports[2], GstClockTime time)
{
    if (self->field_is_open) {
        gst_sdtv_sdi_monitor_add(&self->monitor, GST_ELEMENT(self), self->raster, &reports[0],
                                 self->last_time);
    } else {
        reports[1].anc_errors += reports[0].anc_errors;
        reports[1].trs_errors += reports[0].trs_errors;
    }
    gst_sdtv_sdi_monitor_add(&self->monitor, GST_ELEMENT(self), self->raster, &reports[1], time);
    self->field_is_open = true;
    self->last_time = time;
}

/* Without an output buffer the frame is only checked. */
static GstFlowReturn decode(GstSdtvSdiDec *self, GstVideoCodecFrame *frame, const uint16_t *words)
{
    SdtvSdiFieldReport reports[2];
    GstVideoFrame output;
    g_array_set_size(self->packets, 0);
    if (!frame->output_buffer) {
        g_clear_pointer(&self->demodulator, sdtv_composite_sdi_free);
        sdtv_sdi_decoder_decode(self->decoder, words, NULL, reports);
    } else if (gst_video_frame_map(&output, &self->info, frame->output_buffer,
                                   GST_MAP_WRITE | GST_VIDEO_FRAME_MAP_FLAG_NO_REF)) {
        const SdtvPicture picture = gst_sdtv_picture_within(&output, &self->info);
        const bool composite = self->raster->composite;
        sdtv_sdi_decoder_decode(self->decoder, words, composite ? NULL : &picture, reports);
        if (composite && !self->demodulator)
            self->demodulator = sdtv_composite_sdi_new(self->raster);
        if (composite)
            sdtv_composite_sdi_decode(self->demodulator, words, &picture);
        gst_video_frame_unmap(&output);
        gst_sdtv_sdi_packets_to_metas(self->packets, self->raster, frame->output_buffer);
        gst_sdtv_buffer_set_field_order(frame->output_buffer, sdtv_layout(picture.height)->order);
        if (GST_BUFFER_FLAG_IS_SET(frame->input_buffer, GST_BUFFER_FLAG_CORRUPTED))
            GST_BUFFER_FLAG_SET(frame->output_buffer, GST_BUFFER_FLAG_CORRUPTED);
    } else {
        GST_ELEMENT_ERROR(self, RESOURCE, WRITE, ("An output buffer cannot be written to"), (NULL));
        return GST_FLOW_ERROR;
    }
    report(self, reports, frame->pts);
    return GST_FLOW_OK;
}

static GstFlowReturn allocate_output(GstVideoDecoder *base, GstVideoCodecFrame *frame)
{
    if (gst_sdtv_pad_needs_caps(base->srcpad) && !gst_video_decoder_negotiate(base))
        return GST_PAD_IS_FLUSHING(base->srcpad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    return gst_video_decoder_allocate_output_frame(base, frame);
}

static void follow_aspect(GstSdtvSdiDec *self, const uint16_t *words)
{
    bool wide = self->is_wide;
    if (gst_sdtv_sdi_frame_read_aspect(self->raster, words, &wide))
        self->frames_without_aspect = 0;
    else if (wide && ++self->frames_without_aspect == FRAMES_TO_FORGET_ASPECT)
        wide = false;
    if (wide != self->is_wide)
        gst_pad_mark_reconfigure(self->parent.srcpad);
    self->is_wide = wide;
}

static GstFlowReturn handle_frame(GstVideoDecoder *base, GstVideoCodecFrame *frame)
{
    GstSdtvSdiDec *self = GST_SDTV_SDI_DEC(base);
    if (GST_BUFFER_IS_DISCONT(frame->input_buffer))
        drain(base);
    const bool late = gst_video_decoder_get_max_decode_time(base, frame) < 0;
    GstFlowReturn flow = GST_FLOW_ERROR;
    GstMapInfo map;
    GST_LOG_OBJECT(self, "%s %" GST_PTR_FORMAT, late ? "only checking" : "decoding",
                   frame->input_buffer);
    if (gst_sdtv_sdi_frame_map(GST_ELEMENT(self), self->raster, frame->input_buffer, &map,
                               GST_MAP_READ)) {
        follow_aspect(self, (const uint16_t *)map.data);
        flow = late ? GST_FLOW_OK : allocate_output(base, frame);
        if (flow == GST_FLOW_OK)
            flow = decode(self, frame, (const uint16_t *)map.data);
        gst_buffer_unmap(frame->input_buffer, &map);
    }
    if (flow != GST_FLOW_OK) {
        gst_video_decoder_release_frame(base, frame);
        return flow;
    }
    return late ? gst_video_decoder_drop_frame(base, frame)
                : gst_video_decoder_finish_frame(base, frame);
}

/* The base class would ask downstream's size and rate of our input, which states no size. */
static GstCaps *getcaps(GstVideoDecoder *base, GstCaps *filter)
{
    g_autoptr(GstCaps) wanted = gst_pad_peer_query_caps(base->srcpad, NULL);
    g_autoptr(GstCaps) result = gst_caps_new_empty();
    const SdtvSdiRaster *raster;
    for (SdtvSdiFormat format = 0; (raster = sdtv_sdi_raster(format)); format++) {
        g_autoptr(GstCaps) pictures = picture_caps(raster);
        if (gst_caps_can_intersect(pictures, wanted))
            gst_caps_append(result, gst_sdtv_sdi_frame_caps(raster));
    }
    return filter ? gst_caps_intersect_full(filter, result, GST_CAPS_INTERSECT_FIRST)
                  : gst_caps_ref(result);
}

static gboolean start(GstVideoDecoder *base)
{
    GstSdtvSdiDec *self = GST_SDTV_SDI_DEC(base);
    self->packets = g_array_new(FALSE, FALSE, sizeof(SdtvSdiPacket));
    GST_OBJECT_LOCK(self);
    self->monitor = (GstSdtvSdiMonitor){0};
    GST_OBJECT_UNLOCK(self);
    return TRUE;
}

static gboolean stop(GstVideoDecoder *base)
{
    GstSdtvSdiDec *self = GST_SDTV_SDI_DEC(base);
    g_clear_pointer(&self->decoder, sdtv_sdi_decoder_free);
    g_clear_pointer(&self->packets, g_array_unref);
    g_clear_pointer(&self->demodulator, sdtv_composite_sdi_free);
    self->raster = NULL;
    self->field_is_open = self->is_wide = false;
    return TRUE;
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvSdiDec *self = GST_SDTV_SDI_DEC(object);
    g_value_take_boxed(value, gst_sdtv_sdi_monitor_stats(&self->monitor, GST_ELEMENT(self)));
}

static void gst_sdtv_sdi_dec_class_init(GstSdtvSdiDecClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(debug_category, "sdidec", 0, "SDI decoder");
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstVideoDecoderClass *base = GST_VIDEO_DECODER_CLASS(klass);
    gst_sdtv_sdi_register_ancillary_meta();
    object->get_property = get_property;
    g_object_class_install_property(object, PROP_STATS, gst_sdtv_param_spec_stats());
    gst_element_class_set_static_metadata(element, "SDI decoder", "Codec/Decoder/Video",
                                          "Takes pictures out of SDI frames and checks their EDH",
                                          GST_SDTV_AUTHOR);
    g_autoptr(GstCaps) pictures = gst_caps_new_empty();
    for (SdtvSdiFormat format = 0; sdtv_sdi_raster(format); format++)
        pictures = gst_caps_merge(pictures, picture_caps(sdtv_sdi_raster(format)));
    GST_MINI_OBJECT_FLAG_SET(pictures, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    gst_element_class_add_static_pad_template(element, &sink_template);
    gst_element_class_add_pad_template(
        element, gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, pictures));
    base->start = start;
    base->stop = stop;
    base->set_format = set_format;
    base->getcaps = getcaps;
    base->negotiate = negotiate;
    base->decide_allocation = decide_allocation;
    base->handle_frame = handle_frame;
    base->flush = flush;
    base->drain = drain;
    base->finish = drain;
}

static void gst_sdtv_sdi_dec_init(GstSdtvSdiDec *self)
{
    GstVideoDecoder *base = GST_VIDEO_DECODER(self);
    gst_video_decoder_set_needs_format(base, TRUE);
    gst_sdtv_trick_play_attach(base);
    gst_video_decoder_set_use_default_pad_acceptcaps(base, TRUE);
    GST_PAD_SET_ACCEPT_TEMPLATE(base->sinkpad);
}
