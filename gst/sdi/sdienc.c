/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdienc
 *
 * Puts pictures into the 10-bit raster of SMPTE 259M, with timing references, ancillary data and
 * EDH. 720 pixels make 270 Mb/s and 960 make 360 Mb/s. Locked fields make composite rasters, at 143
 * or 177 Mb/s, and so do pictures if downstream asks for `raster=ntsc-4fsc` or `pal-4fsc`.
 *
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=25 ! sdienc ! sdiserialize ! filesink location=out.sdi
 * ]|
 *
 * Since: 0.1
 */

/* This is no GstVideoEncoder, because two locked fields make one frame. */
#include "common/element.h"
#include "common/locked.h"
#include "common/own_latency.h"
#include "common/transform.h"
#include "cvbs/vbi_writer.h"
#include "sdi/ancillary.h"
#include "sdi/caps.h"
#include "sdi/elements.h"
#include "sdi/flaws.h"

#include <sdtv/composite_sdi.h>

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define PICTURES(heights, rate)                                                                    \
    "video/x-raw, format = (string) " GST_SDTV_PICTURE_FORMATS ", width = (int) { 720, 960 }, "    \
    "height = (int) { " heights " }, framerate = (fraction) " rate "; "

G_DECLARE_FINAL_TYPE(GstSdtvSdiEnc, gst_sdtv_sdi_enc, GST_SDTV, SDI_ENC, GstBaseTransform)

struct _GstSdtvSdiEnc {
    GstBaseTransform parent;
    const SdtvSdiRaster *raster;
    SdtvSdiEncoder *encoder;
    GstSdtvSdiPool pool;
    SdtvCompositeSdi *composite; /* NULL for a component raster */
    GstSdtvSdiFlaws flaws;
    guint64 n_frames;
    bool discont;

    GstVideoInfo pictures;
    GstSdtvSdiPacketList list;
    bool warned;
    GstSdtvVbiWriter vbi;

    GstSdtvLockedInfo fields;
    bool takes_fields;
    GstClockTime first_field_time;
};

G_DEFINE_TYPE(GstSdtvSdiEnc, gst_sdtv_sdi_enc, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE(sdienc, "sdienc", GST_RANK_NONE, gst_sdtv_sdi_enc_get_type())

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS(PICTURES("480, 486, 525", "30000/1001")
                                                PICTURES("576, 625", "25/1") GST_SDTV_LOCKED_CAPS));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SDI_FRAME_CAPS));

static GstCaps *input_caps(const SdtvSdiRaster *raster)
{
    g_autoptr(GstCaps) all = gst_static_pad_template_get_caps(&sink_template);
    GstCaps *caps = gst_caps_copy_nth(all, raster->lines == 625);
    gst_caps_set_simple(caps, "width", G_TYPE_INT,
                        raster->composite ? 720 : raster->active_words / 2, NULL);
    if (raster->composite) {
        GstCaps *fields = gst_caps_copy_nth(all, 2);
        gst_caps_set_simple(fields, "lines", G_TYPE_INT, raster->lines, NULL);
        gst_caps_append(caps, fields);
    }
    return caps;
}

static GstCaps *transform_caps(G_GNUC_UNUSED GstBaseTransform *base, GstPadDirection direction,
                               GstCaps *caps, GstCaps *filter)
{
    g_autoptr(GstCaps) result = gst_caps_new_empty();
    const SdtvSdiRaster *raster;
    for (SdtvSdiFormat format = 0; (raster = sdtv_sdi_raster(format)); format++) {
        g_autoptr(GstCaps) input = input_caps(raster);
        g_autoptr(GstCaps) output = gst_sdtv_sdi_frame_caps(raster);
        if (gst_caps_can_intersect(caps, direction == GST_PAD_SINK ? input : output))
            result =
                gst_caps_merge(result, gst_caps_ref(direction == GST_PAD_SINK ? output : input));
    }
    return filter ? gst_caps_intersect_full(filter, result, GST_CAPS_INTERSECT_FIRST)
                  : gst_caps_ref(result);
}

/* Component, unless downstream takes only composite. */
static GstCaps *fixate_caps(GstBaseTransform *base, GstPadDirection direction, GstCaps *caps,
                            GstCaps *other)
{
    g_autoptr(GstCaps) allowed = other;
    g_autoptr(GstCaps) ours = transform_caps(base, direction, caps, NULL);
    GstCaps *common = gst_caps_intersect_full(ours, allowed, GST_CAPS_INTERSECT_FIRST);
    return gst_caps_is_empty(common) ? common : gst_caps_fixate(common);
}

static void restart(GstSdtvSdiEnc *self)
{
    g_clear_pointer(&self->encoder, sdtv_sdi_encoder_free);
    g_clear_pointer(&self->composite, sdtv_composite_sdi_free);
    self->vbi = (GstSdtvVbiWriter){0};
    self->n_frames = 0;
    self->discont = true;
    if (!self->raster)
        return;
    self->encoder =
        sdtv_sdi_encoder_new(&(SdtvSdiEncoderParams){.format = self->raster->format}, NULL);
    self->composite = sdtv_composite_sdi_new(self->raster);
}

static gboolean set_caps(GstBaseTransform *base, GstCaps *in, GstCaps *out)
{
    GstSdtvSdiEnc *self = GST_SDTV_SDI_ENC(base);
    const SdtvSdiRaster *raster =
        gst_sdtv_sdi_raster_from_structure(gst_caps_get_structure(out, 0));
    const bool takes_fields = !gst_structure_has_name(gst_caps_get_structure(in, 0), "video/x-raw");
    if (!raster || !(takes_fields ? gst_sdtv_locked_info_from_caps(&self->fields, in)
                                  : gst_video_info_from_caps(&self->pictures, in)))
        return FALSE;
    GST_DEBUG_OBJECT(self, "raster %s from %" GST_PTR_FORMAT, raster->name, in);
    self->takes_fields = takes_fields;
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

static GstBuffer *new_frame(GstSdtvSdiEnc *self, GstMapInfo *map, GstClockTime time,
                            GstClockTime duration)
{
    GstBuffer *frame =
        gst_sdtv_sdi_pool_acquire(&self->pool, gst_sdtv_sdi_frame_bytes(self->raster));
    GST_BUFFER_PTS(frame) = time;
    GST_BUFFER_DURATION(frame) =
        GST_CLOCK_TIME_IS_VALID(duration) ? duration : gst_sdtv_sdi_frame_time(self->raster, 1);
    if (self->discont)
        GST_BUFFER_FLAG_SET(frame, GST_BUFFER_FLAG_DISCONT);
    self->discont = false;
    gst_sdtv_sdi_flaws_apply(&self->flaws, GST_ELEMENT(self), self->encoder, self->n_frames++);
    GST_LOG_OBJECT(self, "making %" GST_PTR_FORMAT, frame);
    gst_buffer_map(frame, map, GST_MAP_WRITE);
    return frame;
}

/* Returns how many packets found no room. */
static size_t draw_picture(GstSdtvSdiEnc *self, uint16_t *words, const GstVideoFrame *input)
{
    const SdtvPicture picture = gst_sdtv_picture_within(input, &self->pictures);
    const SdtvFieldOrder order = gst_sdtv_field_order(&self->pictures, input->buffer);
    const SdtvSdiPacket *packets = (const SdtvSdiPacket *)self->list.packets->data;
    if (!self->raster->composite)
        return sdtv_sdi_encoder_encode(self->encoder, words, &picture, order, packets,
                                       self->list.packets->len);
    SdtvEncoderFrame frame;
    sdtv_encoder_frame_init(&frame);
    frame.number = (int64_t)self->n_frames - 1;
    frame.picture = picture;
    frame.field_order = order;
    frame.vbi = gst_sdtv_vbi_writer_take(&self->vbi, input->buffer, &self->pictures);
    return sdtv_composite_sdi_encode(self->composite, self->encoder, words, &frame, packets,
                                     self->list.packets->len);
}

static GstFlowReturn encode_picture(GstSdtvSdiEnc *self, GstBuffer *in, GstBuffer **out)
{
    GstVideoFrame input;
    if (!gst_sdtv_input_map(GST_ELEMENT(self), &input, &self->pictures, in))
        return GST_FLOW_ERROR;
    gst_sdtv_sdi_packets_from_metas(&self->list, self->raster, in);
    gst_sdtv_sdi_packets_state_aspect(&self->list, self->raster,
                                      gst_sdtv_picture_is_wide(&self->pictures));
    GstMapInfo map;
    *out = new_frame(self, &map, GST_BUFFER_PTS(in), GST_BUFFER_DURATION(in));
    const size_t n_lost = self->list.n_refused + draw_picture(self, (uint16_t *)map.data, &input);
    gst_buffer_unmap(*out, &map);
    gst_video_frame_unmap(&input);
    if (n_lost && !self->warned)
        GST_ELEMENT_WARNING(self, STREAM, ENCODE,
                            ("Ancillary packets are left out: they are malformed, or their lines "
                             "have no room for them"),
                            (NULL));
    self->warned |= n_lost > 0;
    return GST_FLOW_OK;
}

static GstBuffer *join_fields(GstSdtvSdiEnc *self, GstBuffer *second)
{
    const bool timed = GST_CLOCK_TIME_IS_VALID(self->first_field_time) &&
                       GST_BUFFER_PTS_IS_VALID(second) && GST_BUFFER_DURATION_IS_VALID(second) &&
                       GST_BUFFER_PTS(second) >= self->first_field_time;
    GstMapInfo map;
    GstBuffer *frame = new_frame(self, &map, self->first_field_time,
                                 timed ? GST_BUFFER_PTS(second) + GST_BUFFER_DURATION(second) -
                                             self->first_field_time
                                       : GST_CLOCK_TIME_NONE);
    sdtv_composite_sdi_receive(self->composite, self->encoder, (uint16_t *)map.data);
    gst_buffer_unmap(frame, &map);
    return frame;
}

/* A field without its partner is left out. */
static GstFlowReturn encode_field(GstSdtvSdiEnc *self, GstBuffer *in, GstBuffer **out)
{
    SdtvField field;
    GstMapInfo map;
    if (!gst_sdtv_field_map(&field, &map, &self->fields, in, GST_MAP_READ)) {
        GST_ELEMENT_ERROR(self, STREAM, FORMAT, ("A buffer holds no locked field"), (NULL));
        return GST_FLOW_ERROR;
    }
    const bool completes = sdtv_composite_sdi_send(self->composite, &field);
    gst_buffer_unmap(in, &map);
    const SdtvFieldInfo *info = field.info;
    if (info->flags & SDTV_FIELD_PROGRESSIVE) {
        GST_ELEMENT_ERROR(self, STREAM, FORMAT,
                          ("Composite SDI cannot carry a signal without interlace; put cvbsdec and "
                           "framestore before sdienc"),
                          (NULL));
        return GST_FLOW_ERROR;
    }
    if (completes)
        *out = join_fields(self, in);
    self->first_field_time = GST_BUFFER_PTS(in);
    return GST_FLOW_OK;
}

static GstFlowReturn generate_output(GstBaseTransform *base, GstBuffer **out)
{
    GstSdtvSdiEnc *self = GST_SDTV_SDI_ENC(base);
    g_autoptr(GstBuffer) in = g_steal_pointer(&base->queued_buf);
    if (!in)
        return GST_FLOW_OK;
    return self->takes_fields ? encode_field(self, in, out) : encode_picture(self, in, out);
}

static gboolean sink_event(GstBaseTransform *base, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        restart(GST_SDTV_SDI_ENC(base));
    return GST_BASE_TRANSFORM_CLASS(gst_sdtv_sdi_enc_parent_class)->sink_event(base, event);
}

static gboolean query(GstBaseTransform *base, GstPadDirection direction, GstQuery *query)
{
    if (!gst_sdtv_filter_query(base, direction, query))
        return FALSE;
    if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY)
        return TRUE;
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(base->sinkpad);
    if (!caps || !gst_structure_has_name(gst_caps_get_structure(caps, 0), "video/x-raw"))
        gst_sdtv_query_add_latency(query, GST_SDTV_SDI_LONGEST_FRAME / 2);
    return TRUE;
}

static gboolean start(GstBaseTransform *base)
{
    GstSdtvSdiEnc *self = GST_SDTV_SDI_ENC(base);
    self->list =
        (GstSdtvSdiPacketList){.packets = g_array_new(FALSE, FALSE, sizeof(SdtvSdiPacket))};
    self->warned = false;
    return TRUE;
}

static gboolean stop(GstBaseTransform *base)
{
    GstSdtvSdiEnc *self = GST_SDTV_SDI_ENC(base);
    self->raster = NULL;
    restart(self);
    g_clear_pointer(&self->list.packets, g_array_unref);
    gst_sdtv_sdi_pool_clear(&self->pool);
    return TRUE;
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    gst_sdtv_sdi_flaws_set(&GST_SDTV_SDI_ENC(object)->flaws, object, id, value);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    gst_sdtv_sdi_flaws_get(&GST_SDTV_SDI_ENC(object)->flaws, object, id, value);
}

static void gst_sdtv_sdi_enc_class_init(GstSdtvSdiEncClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(debug_category, "sdienc", 0, "SDI encoder");
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstBaseTransformClass *base = GST_BASE_TRANSFORM_CLASS(klass);
    G_OBJECT_CLASS(klass)->set_property = set_property;
    G_OBJECT_CLASS(klass)->get_property = get_property;
    gst_sdtv_sdi_flaws_install(G_OBJECT_CLASS(klass));
    gst_sdtv_sdi_register_ancillary_meta();
    gst_element_class_set_static_metadata(
        element, "SDI encoder", "Codec/Encoder/Video",
        "Puts pictures or composite fields into a raster of SMPTE 259M, with EDH", GST_SDTV_AUTHOR);
    gst_element_class_add_static_pad_template(element, &sink_template);
    gst_element_class_add_static_pad_template(element, &src_template);
    base->transform_caps = transform_caps;
    base->fixate_caps = fixate_caps;
    base->set_caps = set_caps;
    base->propose_allocation = propose_allocation;
    base->generate_output = generate_output;
    base->sink_event = sink_event;
    base->src_event = gst_sdtv_filter_src_event;
    base->query = query;
    base->start = start;
    base->stop = stop;
}

static void gst_sdtv_sdi_enc_init(GstSdtvSdiEnc *self)
{
    /* Without a transform function, the base class would let buffers in before their caps. */
    gst_base_transform_set_passthrough(GST_BASE_TRANSFORM(self), FALSE);
}
