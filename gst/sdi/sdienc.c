/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdienc
 *
 * Puts pictures into the 10-bit raster of SMPTE 259M, with timing references, ancillary data and
 * EDH. 720 pixels make 270 Mb/s and 960 make 360 Mb/s.
 *
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=25 ! sdienc ! sdiserialize ! filesink location=out.sdi
 * ]|
 *
 * Since: 0.1
 */
#include "common/element.h"
#include "common/pictures.h"
#include "sdi/caps.h"

#include <gst/base/base.h>

#define PICTURES(heights, rate)                                                                    \
    "video/x-raw, format = (string) " GST_SDTV_PICTURE_FORMATS ", width = (int) { 720, 960 }, "    \
    "height = (int) { " heights " }, framerate = (fraction) " rate

G_DECLARE_FINAL_TYPE(GstSdtvSdiEnc, gst_sdtv_sdi_enc, GST_SDTV, SDI_ENC, GstBaseTransform)

struct _GstSdtvSdiEnc {
    GstBaseTransform parent;
    GstVideoInfo info;
    const SdtvSdiRaster *raster;
    SdtvSdiEncoder *encoder;
    GstSdtvSdiPool pool;
};

G_DEFINE_TYPE(GstSdtvSdiEnc, gst_sdtv_sdi_enc, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE(sdienc, "sdienc", GST_RANK_NONE, gst_sdtv_sdi_enc_get_type())

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(PICTURES("480, 486, 525", "30000/1001") "; " PICTURES("576, 625", "25/1")));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SDI_FRAME_CAPS));

static GstCaps *input_caps(const SdtvSdiRaster *raster)
{
    g_autoptr(GstCaps) all = gst_static_pad_template_get_caps(&sink_template);
    GstCaps *caps = gst_caps_copy_nth(all, raster->lines == 625);
    gst_caps_set_simple(caps, "width", G_TYPE_INT, raster->active_words / 2, NULL);
    return caps;
}

static GstCaps *transform_caps(G_GNUC_UNUSED GstBaseTransform *base, GstPadDirection direction,
                               GstCaps *caps, GstCaps *filter)
{
    g_autoptr(GstCaps) result = gst_caps_new_empty();
    const SdtvSdiRaster *raster;
    for (SdtvSdiFormat format = 0; (raster = sdtv_sdi_raster(format)) && !raster->composite;
         format++) {
        g_autoptr(GstCaps) input = input_caps(raster);
        g_autoptr(GstCaps) output = gst_sdtv_sdi_frame_caps(raster);
        if (gst_caps_can_intersect(caps, direction == GST_PAD_SINK ? input : output))
            result =
                gst_caps_merge(result, gst_caps_ref(direction == GST_PAD_SINK ? output : input));
    }
    return filter ? gst_caps_intersect_full(filter, result, GST_CAPS_INTERSECT_FIRST)
                  : gst_caps_ref(result);
}

static void restart(GstSdtvSdiEnc *self)
{
    g_clear_pointer(&self->encoder, sdtv_sdi_encoder_free);
    if (!self->raster)
        return;
    SdtvSdiEncoderParams params;
    sdtv_sdi_encoder_params_init(&params);
    params.format = self->raster->format;
    self->encoder = sdtv_sdi_encoder_new(&params, NULL);
}

static gboolean set_caps(GstBaseTransform *base, GstCaps *in, GstCaps *out)
{
    GstSdtvSdiEnc *self = GST_SDTV_SDI_ENC(base);
    const SdtvSdiRaster *raster =
        gst_sdtv_sdi_raster_from_structure(gst_caps_get_structure(out, 0));
    if (!raster || !gst_video_info_from_caps(&self->info, in))
        return FALSE;
    if (raster != self->raster) {
        self->raster = raster;
        restart(self);
    }
    return TRUE;
}

static gboolean propose_allocation(G_GNUC_UNUSED GstBaseTransform *base,
                                   G_GNUC_UNUSED GstQuery *decided, GstQuery *query)
{
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return TRUE;
}

static GstFlowReturn generate_output(GstBaseTransform *base, GstBuffer **out)
{
    GstSdtvSdiEnc *self = GST_SDTV_SDI_ENC(base);
    g_autoptr(GstBuffer) in = g_steal_pointer(&base->queued_buf);
    if (!in)
        return GST_FLOW_OK;
    GstVideoFrame frame;
    if (!gst_video_frame_map(&frame, &self->info, in, GST_MAP_READ)) {
        GST_ELEMENT_ERROR(self, STREAM, FORMAT, ("A buffer is too short for its picture"), (NULL));
        return GST_FLOW_ERROR;
    }
    const SdtvPicture picture = gst_sdtv_picture_from_frame(&frame);
    *out = gst_sdtv_sdi_pool_acquire(&self->pool, gst_sdtv_sdi_frame_bytes(self->raster));
    GstMapInfo map;
    gst_buffer_map(*out, &map, GST_MAP_WRITE);
    sdtv_sdi_encoder_encode(self->encoder, (uint16_t *)map.data, &picture,
                            gst_sdtv_field_order(&self->info, in), NULL, 0);
    gst_buffer_unmap(*out, &map);
    gst_video_frame_unmap(&frame);
    gst_buffer_copy_into(*out, in, GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize)-1);
    return GST_FLOW_OK;
}

static gboolean sink_event(GstBaseTransform *base, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        restart(GST_SDTV_SDI_ENC(base));
    return GST_BASE_TRANSFORM_CLASS(gst_sdtv_sdi_enc_parent_class)->sink_event(base, event);
}

static gboolean stop(GstBaseTransform *base)
{
    GstSdtvSdiEnc *self = GST_SDTV_SDI_ENC(base);
    self->raster = NULL;
    restart(self);
    gst_sdtv_sdi_pool_clear(&self->pool);
    return TRUE;
}

static void gst_sdtv_sdi_enc_class_init(GstSdtvSdiEncClass *klass)
{
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstBaseTransformClass *base = GST_BASE_TRANSFORM_CLASS(klass);
    gst_element_class_set_static_metadata(element, "SDI encoder", "Codec/Encoder/Video",
                                          "Puts pictures into the raster of SMPTE 259M, with EDH",
                                          GST_SDTV_AUTHOR);
    gst_element_class_add_static_pad_template(element, &sink_template);
    gst_element_class_add_static_pad_template(element, &src_template);
    base->transform_caps = transform_caps;
    base->set_caps = set_caps;
    base->propose_allocation = propose_allocation;
    base->generate_output = generate_output;
    base->sink_event = sink_event;
    base->stop = stop;
}

static void gst_sdtv_sdi_enc_init(G_GNUC_UNUSED GstSdtvSdiEnc *self)
{
}
