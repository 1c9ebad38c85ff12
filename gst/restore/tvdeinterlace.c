/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tvdeinterlace
 *
 * Makes a progressive frame of each field, following motion, so that fine detail neither flashes
 * nor combs. 240p and 288p have their lines doubled. Other progressive pictures pass untouched,
 * except those with the INTERLACED flag, as tvfilm marks its video.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 tbcsrc location=disc.tbc ! cvbsdec ! tvdeinterlace \
 *     ! videoconvert ! videoscale ! autovideosink
 * ]|
 */
#include "restore/elements.h"
#include "restore/temporal_filter.h"

GST_DEBUG_CATEGORY_STATIC(tvdeinterlace_debug);
#define GST_CAT_DEFAULT tvdeinterlace_debug

G_DECLARE_FINAL_TYPE(GstSdtvTvDeinterlace, gst_sdtv_tv_deinterlace, GST_SDTV, TV_DEINTERLACE,
                     GstSdtvTemporalFilter)
struct _GstSdtvTvDeinterlace {
    GstSdtvTemporalFilter parent;
    bool low_latency; /* under the object lock */
};

G_DEFINE_TYPE(GstSdtvTvDeinterlace, gst_sdtv_tv_deinterlace, gst_sdtv_temporal_filter_get_type())
GST_ELEMENT_REGISTER_DEFINE(tvdeinterlace, "tvdeinterlace", GST_RANK_NONE,
                            gst_sdtv_tv_deinterlace_get_type())

enum {
    PROP_LOW_LATENCY = 1
};

static void set_doubled(GstStructure *caps, const char *field, int numerator, int denominator)
{
    if (gst_util_fraction_multiply(numerator, denominator, 2, 1, &numerator, &denominator))
        gst_structure_set(caps, field, GST_TYPE_FRACTION, numerator, denominator, NULL);
}

static bool describe_output(GstStructure *caps, const GstVideoInfo *input,
                            G_GNUC_UNUSED const SdtvRestoredFrame *first)
{
    if (GST_VIDEO_INFO_IS_INTERLACED(input)) {
        gst_structure_set(caps, "interlace-mode", G_TYPE_STRING, "progressive", NULL);
        gst_structure_remove_field(caps, "field-order");
        set_doubled(caps, "framerate", input->fps_n, input->fps_d);
    } else if (gst_sdtv_shape_is_one_field(gst_sdtv_shape_of(input, NULL))) {
        gst_structure_set(caps, "height", G_TYPE_INT, 2 * input->height, NULL);
        /* Square pixels are an aspect that nobody stated. */
        if (input->par_n != input->par_d)
            set_doubled(caps, "pixel-aspect-ratio", input->par_n, input->par_d);
    }
    return true;
}

static SdtvDeinterlacerParams params_for(GstSdtvTemporalFilter *filter, SdtvPictureShape shape)
{
    SdtvDeinterlacerParams params;
    sdtv_deinterlacer_params_init(&params, shape);
    GST_OBJECT_LOCK(filter);
    params.low_latency = GST_SDTV_TV_DEINTERLACE(filter)->low_latency;
    GST_OBJECT_UNLOCK(filter);
    return params;
}

static int lookahead(GstSdtvTemporalFilter *filter, SdtvPictureShape shape)
{
    if (shape.order == SDTV_FIELD_ORDER_PROGRESSIVE &&
        (!gst_sdtv_shape_is_one_field(shape) || gst_sdtv_temporal_filter_is_interlaced(filter)))
        return -1;
    const SdtvDeinterlacerParams params = params_for(filter, shape);
    return sdtv_deinterlacer_lookahead(&params);
}

static void *open_stage(GstSdtvTemporalFilter *filter, SdtvPictureShape shape, SdtvRunner runner,
                        GError **error)
{
    GST_DEBUG_OBJECT(filter, "%s",
                     shape.order == SDTV_FIELD_ORDER_PROGRESSIVE ? "doubling lines"
                                                                 : "deinterlacing");
    SdtvDeinterlacerParams params = params_for(filter, shape);
    params.runner = runner;
    return sdtv_deinterlacer_new(&params, error);
}

static void close_stage(void *stage)
{
    sdtv_deinterlacer_free(stage);
}

static void send_picture(G_GNUC_UNUSED GstSdtvTemporalFilter *filter, void *stage,
                         const SdtvPicture *picture)
{
    sdtv_deinterlacer_send(stage, picture);
}

static bool receive_picture(void *stage, const SdtvPicture *picture, SdtvRestoredFrame *frame)
{
    return sdtv_deinterlacer_receive(stage, picture, frame);
}

static void end_stage(void *stage)
{
    sdtv_deinterlacer_end(stage);
}

static GstStructure *stats(G_GNUC_UNUSED GstSdtvTemporalFilter *filter, guint64 frames_in,
                           guint64 frames_out)
{
    return gst_structure_new("tvdeinterlace-stats", "frames-in", G_TYPE_UINT64, frames_in,
                             "frames-out", G_TYPE_UINT64, frames_out, NULL);
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GST_OBJECT_LOCK(object);
    GST_SDTV_TV_DEINTERLACE(object)->low_latency = g_value_get_boolean(value);
    GST_OBJECT_UNLOCK(object);
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GST_OBJECT_LOCK(object);
    g_value_set_boolean(value, GST_SDTV_TV_DEINTERLACE(object)->low_latency);
    GST_OBJECT_UNLOCK(object);
}

static void gst_sdtv_tv_deinterlace_init(G_GNUC_UNUSED GstSdtvTvDeinterlace *self)
{
}

static void gst_sdtv_tv_deinterlace_class_init(GstSdtvTvDeinterlaceClass *klass)
{
    static const char *const changed[] = {"framerate", "interlace-mode",     "field-order",
                                          "height",    "pixel-aspect-ratio", NULL};
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstSdtvTemporalFilterClass *filter_class = GST_SDTV_TEMPORAL_FILTER_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(tvdeinterlace_debug, "tvdeinterlace", 0, "Deinterlacer");

    object_class->set_property = set_property;
    object_class->get_property = get_property;
    g_object_class_install_property(object_class, PROP_LOW_LATENCY,
                                    g_param_spec_boolean("low-latency", "Low latency",
                                                         "Wait for no later frame", FALSE,
                                                         GST_SDTV_PARAM_READY));
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(klass), "Deinterlacer", "Filter/Effect/Video/Deinterlace",
        "Makes a frame of each field, following motion", GST_SDTV_AUTHOR);

    filter_class->changed_fields = changed;
    filter_class->describe_output = describe_output;
    filter_class->lookahead = lookahead;
    filter_class->open = open_stage;
    filter_class->close = close_stage;
    filter_class->send = send_picture;
    filter_class->receive = receive_picture;
    filter_class->end = end_stage;
    filter_class->stats = stats;
}
