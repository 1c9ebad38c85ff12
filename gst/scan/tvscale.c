/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tvscale
 *
 * Scales RGB or Y'CbCr pictures of any size to BT.601 4:2:2 at a television's size, a frame for a
 * frame, with a flicker filter. Downstream caps choose the height.
 *
 * |[
 * gst-launch-1.0 videotestsrc ! tvscale overscan=0.05 ! video/x-raw,height=576 \
 *     ! framestore ! fakesink
 * ]|
 *
 * Since: 0.1
 */
#include "common/transform.h"
#include "scan/elements.h"
#include "scan/scaling.h"

#include <gst/video/gstvideofilter.h>

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

G_DECLARE_FINAL_TYPE(GstSdtvTvScale, gst_sdtv_tv_scale, GST_SDTV, TV_SCALE, GstVideoFilter)

struct _GstSdtvTvScale {
    GstVideoFilter parent;
    GstSdtvScaleSettings settings; /* under the object lock */
    GstVideoInfo input;
    GstSdtvScaling scaling;
};

G_DEFINE_TYPE(GstSdtvTvScale, gst_sdtv_tv_scale, GST_TYPE_VIDEO_FILTER)
GST_ELEMENT_REGISTER_DEFINE(tvscale, "tvscale", GST_RANK_NONE, gst_sdtv_tv_scale_get_type())

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SCALER_CAPS));
static GstStaticPadTemplate source_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SCAN_OUTPUT_CAPS));

static GstSdtvScaleSettings current_settings(GstSdtvTvScale *self)
{
    GST_OBJECT_LOCK(self);
    const GstSdtvScaleSettings settings = self->settings;
    GST_OBJECT_UNLOCK(self);
    return settings;
}

/* Only the frame rate is the same on both sides. */
static GstCaps *transform_caps(G_GNUC_UNUSED GstBaseTransform *transform, GstPadDirection direction,
                               GstCaps *caps, GstCaps *filter)
{
    g_autoptr(GstCaps) other = gst_static_pad_template_get_caps(
        direction == GST_PAD_SINK ? &source_template : &sink_template);
    g_autoptr(GstCaps) result = gst_caps_new_empty();
    for (guint i = 0; i < gst_caps_get_size(caps); i++) {
        GstStructure *structure = gst_structure_copy(gst_caps_get_structure(other, 0));
        const GValue *rate = gst_structure_get_value(gst_caps_get_structure(caps, i), "framerate");
        if (rate)
            gst_structure_set_value(structure, "framerate", rate);
        result = gst_caps_merge_structure(result, structure);
    }
    return filter ? gst_caps_intersect_full(filter, result, GST_CAPS_INTERSECT_FIRST)
                  : gst_caps_ref(result);
}

/* A progressive source stays progressive, unless downstream wants its frames called interlaced. */
static GstCaps *offer_for(GstSdtvTvScale *self, const GstVideoInfo *input)
{
    const GstVideoFilter *filter = GST_VIDEO_FILTER(self);
    const GstSdtvScaleSettings settings = current_settings(self);
    GstCaps *offer =
        gst_sdtv_scan_offer(self->scaling.scaler ? &filter->out_info : NULL, input, &settings);
    gst_caps_set_simple(offer, "framerate", GST_TYPE_FRACTION, input->fps_n, input->fps_d, NULL);
    if (GST_VIDEO_INFO_IS_INTERLACED(input))
        return offer;
    GstCaps *progressive = gst_caps_copy(offer);
    gst_caps_set_simple(progressive, "interlace-mode", G_TYPE_STRING, "progressive", NULL);
    for (guint i = 0; i < gst_caps_get_size(progressive); i++)
        gst_structure_remove_field(gst_caps_get_structure(progressive, i), "field-order");
    gst_caps_append(progressive, offer);
    return progressive;
}

static GstCaps *fixate_caps(GstBaseTransform *transform, GstPadDirection direction, GstCaps *caps,
                            GstCaps *other)
{
    GstVideoInfo input;
    if (direction != GST_PAD_SINK || !gst_sdtv_scan_parse_caps(&input, caps))
        return gst_caps_fixate(other);
    gst_caps_unref(other);
    GstCaps *chosen = gst_sdtv_picture_caps_choose(GST_BASE_TRANSFORM_SRC_PAD(transform),
                                                   offer_for(GST_SDTV_TV_SCALE(transform), &input));
    return chosen ? chosen : gst_caps_new_empty();
}

static gboolean set_info(GstVideoFilter *filter, GstCaps *input_caps,
                         G_GNUC_UNUSED GstVideoInfo *input, G_GNUC_UNUSED GstCaps *output_caps,
                         GstVideoInfo *output)
{
    GST_DEBUG_OBJECT(filter, "scaling %" GST_PTR_FORMAT, input_caps);
    GstSdtvTvScale *self = GST_SDTV_TV_SCALE(filter);
    const GstSdtvScaleSettings settings = current_settings(self);
    gst_sdtv_scan_check_aspect(GST_ELEMENT(self), output, &settings);
    return gst_sdtv_scan_parse_caps(&self->input, input_caps);
}

/* The base class would answer a short buffer with a picture of whatever its memory held. */
static GstFlowReturn submit_input_buffer(GstBaseTransform *transform, gboolean discont,
                                         GstBuffer *buffer)
{
    GstSdtvTvScale *self = GST_SDTV_TV_SCALE(transform);
    if (GST_VIDEO_FILTER(self)->negotiated &&
        !gst_sdtv_input_is_whole(GST_ELEMENT(self), &self->input, buffer)) {
        gst_buffer_unref(buffer);
        return GST_FLOW_ERROR;
    }
    /* Before the base class renegotiates, so that a controlled aspect changes on its own frame. */
    gst_sdtv_filter_sync_controls(transform, buffer);
    return GST_BASE_TRANSFORM_CLASS(gst_sdtv_tv_scale_parent_class)
        ->submit_input_buffer(transform, discont, buffer);
}

static GstFlowReturn transform_frame(GstVideoFilter *filter, GstVideoFrame *in, GstVideoFrame *out)
{
    GstSdtvTvScale *self = GST_SDTV_TV_SCALE(filter);
    const GstSdtvScaleSettings settings = current_settings(self);
    const SdtvScalerSource source = gst_sdtv_scan_source(&self->input, in->buffer);
    SdtvScaler *scaler = gst_sdtv_scaling_prepare(&self->scaling, GST_ELEMENT(self), &source,
                                                  &filter->out_info, &settings);
    if (!scaler)
        return GST_FLOW_ERROR;
    const SdtvPicture from = gst_sdtv_picture_within(in, &self->input);
    const SdtvPicture to = gst_sdtv_picture_within(out, &filter->out_info);
    sdtv_scaler_convert(scaler, &from, &to);
    gst_sdtv_buffer_set_field_order(out->buffer, gst_sdtv_field_order(&filter->out_info, NULL));
    return GST_FLOW_OK;
}

static gboolean stop(GstBaseTransform *transform)
{
    gst_sdtv_scaling_stop(&GST_SDTV_TV_SCALE(transform)->scaling);
    return TRUE;
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    gst_sdtv_scale_set_property(&GST_SDTV_TV_SCALE(object)->settings,
                                GST_BASE_TRANSFORM_SRC_PAD(object), id, value);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    gst_sdtv_scale_get_property(&GST_SDTV_TV_SCALE(object)->settings, GST_ELEMENT(object), id,
                                value);
}

static void gst_sdtv_tv_scale_class_init(GstSdtvTvScaleClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(debug_category, "tvscale", 0, "Television scaler");
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    gst_sdtv_scale_install_properties(object_class);

    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &source_template);
    gst_element_class_set_static_metadata(
        element_class, "Television scaler", "Filter/Converter/Video/Scaler",
        "Scales pictures to BT.601 4:2:2 at a television's size, with a flicker filter",
        GST_SDTV_AUTHOR);

    GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS(klass);
    transform_class->transform_caps = transform_caps;
    transform_class->fixate_caps = fixate_caps;
    transform_class->submit_input_buffer = submit_input_buffer;
    transform_class->src_event = gst_sdtv_filter_src_event;
    transform_class->query = gst_sdtv_filter_query;
    transform_class->stop = stop;
    GST_VIDEO_FILTER_CLASS(klass)->set_info = set_info;
    GST_VIDEO_FILTER_CLASS(klass)->transform_frame = transform_frame;
}

static void gst_sdtv_tv_scale_init(GstSdtvTvScale *self)
{
    gst_sdtv_scale_settings_init(&self->settings);
}
