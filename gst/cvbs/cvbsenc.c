/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cvbsenc
 *
 * Encodes television pictures as composite video, Y/C, RGB with sync or YPbPr. Downstream caps
 * choose the signal, the format and the sample rate; with no choice made, it is composite S16LE at
 * 27 MHz. Captions, time code and the aspect are written into the vertical interval.
 *
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=50 ! cvbsenc standard=pal \
 *     ! video/x-cvbs,format=S8,sample-rate=27000000/1 ! filesink location=bars.s8
 * ]|
 *
 * Since: 0.1
 */
#include "common/element.h"
#include "common/messages.h"
#include "common/samples.h"
#include "common/transform.h"
#include "cvbs/elements.h"
#include "cvbs/vbi_writer.h"

#define DEFAULT_RATE_HZ 27000000

GST_DEBUG_CATEGORY_STATIC(cvbsenc_debug);
#define GST_CAT_DEFAULT cvbsenc_debug

typedef struct {
    SdtvStandard standard;
    gboolean luma_notch, chroma_bandpass;
    gdouble chroma_gain;
    gboolean captions, vitc, wss;
} Settings;

G_DECLARE_FINAL_TYPE(GstSdtvCvbsEnc, gst_sdtv_cvbs_enc, GST_SDTV, CVBS_ENC, GstBaseTransform)
struct _GstSdtvCvbsEnc {
    GstBaseTransform parent;
    Settings settings; /* under the object lock */

    SdtvEncoder *encoder;
    GstVideoInfo pictures;
    GstSdtvSamplesInfo samples;
    GstSdtvVbiWriter vbi;
    bool has_lost_teletext;
    int64_t frames;
    guint64 samples_made;
};

G_DEFINE_TYPE(GstSdtvCvbsEnc, gst_sdtv_cvbs_enc, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE(cvbsenc, "cvbsenc", GST_RANK_NONE, gst_sdtv_cvbs_enc_get_type())

enum {
    PROP_STANDARD = 1,
    PROP_LUMA_NOTCH,
    PROP_CHROMA_BANDPASS,
    PROP_CHROMA_GAIN,
    PROP_CAPTIONS,
    PROP_VITC,
    PROP_WSS,
};

static Settings current_settings(GstSdtvCvbsEnc *self)
{
    GST_OBJECT_LOCK(self);
    const Settings settings = self->settings;
    GST_OBJECT_UNLOCK(self);
    return settings;
}

static GstCaps *picture_caps(SdtvStandard standard)
{
    static const int heights[] = {480, 576, 486, 525, 625, 240, 288};
    const SdtvStandardInfo *info = sdtv_standard_info(standard);
    GstCaps *caps = gst_caps_new_empty();
    for (size_t i = 0; i < G_N_ELEMENTS(heights); i++) {
        const SdtvLayout *layout = sdtv_layout(heights[i]);
        if (info && info->raster->lines != layout->lines)
            continue;
        GstStructure *structure = gst_structure_new_from_string(
            "video/x-raw, format = (string) " GST_SDTV_PICTURE_FORMATS);
        gst_structure_set(structure, "width", G_TYPE_INT, SDTV_PICTURE_WIDTH, "height", G_TYPE_INT,
                          layout->height, "framerate", GST_TYPE_FRACTION,
                          (int)layout->frame_rate.num, (int)layout->frame_rate.den, NULL);
        gst_caps_append_structure(caps, structure);
    }
    return caps;
}

static GstCaps *filtered(GstCaps *caps, GstCaps *filter)
{
    g_autoptr(GstCaps) all = caps;
    return filter ? gst_caps_intersect_full(filter, all, GST_CAPS_INTERSECT_FIRST)
                  : g_steal_pointer(&all);
}

static GstCaps *transform_caps(GstBaseTransform *base, GstPadDirection direction, GstCaps *caps,
                               GstCaps *filter)
{
    if (gst_caps_is_empty(caps))
        return gst_caps_new_empty();
    if (direction == GST_PAD_SINK)
        return filtered(gst_caps_from_string(GST_SDTV_SAMPLES_CAPS), filter);
    GstCaps *fitting =
        filtered(picture_caps(current_settings(GST_SDTV_CVBS_ENC(base)).standard), filter);
    if (filter && !gst_caps_is_empty(fitting))
        return fitting;
    /* Pictures of the wrong height get as far as set_caps(), which can say what is wrong. */
    return gst_caps_merge(fitting, filtered(picture_caps(SDTV_STANDARD_AUTO), filter));
}

static GstCaps *fixate_caps(G_GNUC_UNUSED GstBaseTransform *base,
                            G_GNUC_UNUSED GstPadDirection direction, G_GNUC_UNUSED GstCaps *caps,
                            GstCaps *other)
{
    other = gst_caps_make_writable(gst_caps_truncate(other));
    gst_structure_fixate_field_nearest_fraction(gst_caps_get_structure(other, 0), "sample-rate",
                                                DEFAULT_RATE_HZ, 1);
    return gst_caps_fixate(other);
}

static SdtvEncoder *make_encoder(GstSdtvCvbsEnc *self, GError **error)
{
    const int lines = sdtv_layout(self->pictures.height)->lines;
    SdtvEncoderParams params;
    sdtv_encoder_params_init(&params);
    params.standard = current_settings(self).standard;
    if (params.standard == SDTV_STANDARD_AUTO)
        params.standard = lines == 525 ? SDTV_STANDARD_NTSC : SDTV_STANDARD_PAL;
    const SdtvStandardInfo *standard = sdtv_standard_info(params.standard);
    if (standard->raster->lines != lines) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "standard=%s has %d lines, but a picture of %d rows needs %d", standard->name,
                    standard->raster->lines, self->pictures.height, lines);
        return NULL;
    }
    GST_DEBUG_OBJECT(self, "encoding %s", standard->name);
    params.sample_rate_hz = self->samples.rate_hz;
    params.format = self->samples.format;
    params.signal = self->samples.signal;
    return sdtv_encoder_new(&params, error);
}

static gboolean set_caps(GstBaseTransform *base, GstCaps *in, GstCaps *out)
{
    GstSdtvCvbsEnc *self = GST_SDTV_CVBS_ENC(base);
    GError *error = NULL;
    GST_DEBUG_OBJECT(self, "from %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, in, out);
    g_clear_pointer(&self->encoder, sdtv_encoder_free);
    if (!gst_video_info_from_caps(&self->pictures, in))
        return FALSE;
    if (gst_sdtv_samples_info_from_caps(&self->samples, out))
        self->encoder = make_encoder(self, &error);
    else
        g_set_error(&error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "The caps' signal must be composite, yc, rgbs or ypbpr");
    if (error)
        gst_sdtv_post_error(GST_ELEMENT(self), error);
    return self->encoder != NULL;
}

static gsize frame_bytes(const GstSdtvCvbsEnc *self)
{
    return sdtv_encoder_max_samples(self->encoder) * gst_sdtv_samples_info_stride(&self->samples);
}

static gboolean transform_size(GstBaseTransform *base, GstPadDirection direction,
                               G_GNUC_UNUSED GstCaps *caps, G_GNUC_UNUSED gsize size,
                               G_GNUC_UNUSED GstCaps *other_caps, gsize *other_size)
{
    const GstSdtvCvbsEnc *self = GST_SDTV_CVBS_ENC(base);
    if (direction != GST_PAD_SINK || !self->encoder)
        return FALSE;
    *other_size = frame_bytes(self);
    return TRUE;
}

/* A pool of our own: fresh megabytes for each frame would cost more than the encoding. */
static gboolean decide_allocation(GstBaseTransform *base, GstQuery *query)
{
    const GstSdtvCvbsEnc *self = GST_SDTV_CVBS_ENC(base);
    if (!self->encoder)
        return FALSE;
    while (gst_query_get_n_allocation_pools(query) > 0)
        gst_query_remove_nth_allocation_pool(query, 0);
    gst_query_add_allocation_pool(query, NULL, (guint)frame_bytes(self), 0, 0);
    return GST_BASE_TRANSFORM_CLASS(gst_sdtv_cvbs_enc_parent_class)->decide_allocation(base, query);
}

static gboolean propose_allocation(G_GNUC_UNUSED GstBaseTransform *base,
                                   G_GNUC_UNUSED GstQuery *decided, GstQuery *query)
{
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return TRUE;
}

/* Flags and metas describe the picture, and mean nothing on samples. */
static gboolean copy_metadata(G_GNUC_UNUSED GstBaseTransform *base, GstBuffer *in, GstBuffer *out)
{
    GST_BUFFER_PTS(out) = GST_BUFFER_PTS(in);
    GST_BUFFER_DURATION(out) = GST_BUFFER_DURATION(in);
    if (GST_BUFFER_IS_DISCONT(in))
        GST_BUFFER_FLAG_SET(out, GST_BUFFER_FLAG_DISCONT);
    return TRUE;
}

static SdtvEncoderFrame describe_frame(GstSdtvCvbsEnc *self, const GstVideoFrame *picture)
{
    const Settings settings = current_settings(self);
    SdtvEncoderFrame frame;
    sdtv_encoder_frame_init(&frame);
    frame.number = self->frames++;
    frame.picture = gst_sdtv_picture_within(picture, &self->pictures);
    frame.field_order = gst_sdtv_field_order(&self->pictures, picture->buffer);
    frame.luma_notch = settings.luma_notch;
    frame.chroma_bandpass = settings.chroma_bandpass;
    frame.chroma_gain = (float)settings.chroma_gain;
    frame.vbi = gst_sdtv_vbi_writer_take(&self->vbi, picture->buffer, &self->pictures);
    frame.vbi.services &= (settings.captions ? SDTV_VBI_CAPTION_1 | SDTV_VBI_CAPTION_2 : 0u) |
                          (settings.vitc ? SDTV_VBI_TIME_CODE : 0u) |
                          (settings.wss ? SDTV_VBI_ASPECT : 0u);
    if (gst_sdtv_vbi_writer_take_teletext(&self->vbi, picture->buffer, &frame) > 0 &&
        !self->has_lost_teletext) {
        self->has_lost_teletext = true;
        GST_ELEMENT_WARNING(
            self, STREAM, ENCODE,
            ("The signal has too few free lines for all of the teletext, and some is left out."),
            (NULL));
    }
    return frame;
}

static GstFlowReturn transform(GstBaseTransform *base, GstBuffer *in, GstBuffer *out)
{
    GstSdtvCvbsEnc *self = GST_SDTV_CVBS_ENC(base);
    GstVideoFrame picture;
    GstMapInfo map;
    if (!self->encoder)
        return GST_FLOW_NOT_NEGOTIATED;
    if (!gst_sdtv_input_map(GST_ELEMENT(self), &picture, &self->pictures, in))
        return GST_FLOW_ERROR;
    if (!gst_buffer_map(out, &map, GST_MAP_WRITE)) {
        gst_video_frame_unmap(&picture);
        GST_ELEMENT_ERROR(self, RESOURCE, WRITE, ("Cannot write to an output buffer"), (NULL));
        return GST_FLOW_ERROR;
    }
    const SdtvEncoderFrame frame = describe_frame(self, &picture);
    const size_t count = sdtv_encoder_encode(self->encoder, &frame, map.data);
    gst_buffer_unmap(out, &map);
    gst_video_frame_unmap(&picture);

    GST_LOG_OBJECT(self, "frame %" G_GINT64_FORMAT ": %zu samples", frame.number, count);
    gst_buffer_set_size(out, (gssize)(count * gst_sdtv_samples_info_stride(&self->samples)));
    GST_BUFFER_OFFSET(out) = self->samples_made;
    self->samples_made += count;
    GST_BUFFER_OFFSET_END(out) = self->samples_made;
    return GST_FLOW_OK;
}

static void restart(GstSdtvCvbsEnc *self)
{
    self->frames = 0;
    self->samples_made = 0;
    memset(&self->vbi, 0, sizeof self->vbi);
    self->has_lost_teletext = false;
}

static gboolean sink_event(GstBaseTransform *base, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        restart(GST_SDTV_CVBS_ENC(base));
    return GST_BASE_TRANSFORM_CLASS(gst_sdtv_cvbs_enc_parent_class)->sink_event(base, event);
}

static gboolean stop(GstBaseTransform *base)
{
    GstSdtvCvbsEnc *self = GST_SDTV_CVBS_ENC(base);
    g_clear_pointer(&self->encoder, sdtv_encoder_free);
    restart(self);
    return TRUE;
}

static gboolean *switch_for(Settings *settings, guint id)
{
    gboolean *const switches[] = {[PROP_LUMA_NOTCH] = &settings->luma_notch,
                                  [PROP_CHROMA_BANDPASS] = &settings->chroma_bandpass,
                                  [PROP_CAPTIONS] = &settings->captions,
                                  [PROP_VITC] = &settings->vitc,
                                  [PROP_WSS] = &settings->wss};
    return switches[id];
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvCvbsEnc *self = GST_SDTV_CVBS_ENC(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_STANDARD)
        self->settings.standard = (SdtvStandard)g_value_get_enum(value);
    else if (id == PROP_CHROMA_GAIN)
        self->settings.chroma_gain = g_value_get_double(value);
    else
        *switch_for(&self->settings, id) = g_value_get_boolean(value);
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    Settings settings = current_settings(GST_SDTV_CVBS_ENC(object));
    if (id == PROP_STANDARD)
        g_value_set_enum(value, (gint)settings.standard);
    else if (id == PROP_CHROMA_GAIN)
        g_value_set_double(value, settings.chroma_gain);
    else
        g_value_set_boolean(value, *switch_for(&settings, id));
}

static void install_properties(GObjectClass *object_class)
{
    GParamSpec *specs[] = {
        [PROP_STANDARD] = g_param_spec_enum(
            "standard", "Standard", "The standard; auto is ntsc or pal, by the picture's height",
            gst_sdtv_standard_get_type(), SDTV_STANDARD_AUTO, GST_SDTV_PARAM_READY),
        [PROP_LUMA_NOTCH] = g_param_spec_boolean(
            "luma-notch", "Luma notch", "Take the subcarrier's band out of luma: less false colour",
            FALSE, GST_SDTV_PARAM_CONTROLLABLE),
        [PROP_CHROMA_BANDPASS] =
            g_param_spec_boolean("chroma-bandpass", "Chroma band-pass",
                                 "Narrow chroma to 18 % of the subcarrier: less dot crawl", FALSE,
                                 GST_SDTV_PARAM_CONTROLLABLE),
        [PROP_CHROMA_GAIN] = g_param_spec_double("chroma-gain", "Chroma gain",
                                                 "Scales modulated chroma, but not the burst", 0, 1,
                                                 1, GST_SDTV_PARAM_CONTROLLABLE),
        [PROP_CAPTIONS] = g_param_spec_boolean(
            "captions", "Captions", "Write the pictures' CEA-608 captions on their lines", TRUE,
            GST_SDTV_PARAM_PLAYING),
        [PROP_VITC] = g_param_spec_boolean("vitc", "VITC", "Write the pictures' time code as VITC",
                                           TRUE, GST_SDTV_PARAM_PLAYING),
        [PROP_WSS] = g_param_spec_boolean("wss", "WSS", "Signal the pictures' aspect", TRUE,
                                          GST_SDTV_PARAM_PLAYING),
    };
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    for (guint id = 1; id < G_N_ELEMENTS(specs); id++)
        g_object_class_install_property(object_class, id, specs[id]);
}

static void gst_sdtv_cvbs_enc_class_init(GstSdtvCvbsEncClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(cvbsenc_debug, "cvbsenc", 0, "Composite video encoder");
    install_properties(G_OBJECT_CLASS(klass));

    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    g_autoptr(GstCaps) pictures = picture_caps(SDTV_STANDARD_AUTO);
    g_autoptr(GstCaps) samples = gst_caps_from_string(GST_SDTV_SAMPLES_CAPS);
    gst_element_class_add_pad_template(
        element_class, gst_pad_template_new("sink", GST_PAD_SINK, GST_PAD_ALWAYS, pictures));
    gst_element_class_add_pad_template(
        element_class, gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, samples));
    gst_element_class_set_static_metadata(
        element_class, "Composite video encoder", "Codec/Encoder/Video",
        "Encodes pictures as composite video, Y/C, RGB or YPbPr at any sample rate",
        GST_SDTV_AUTHOR);

    GstBaseTransformClass *base_class = GST_BASE_TRANSFORM_CLASS(klass);
    base_class->transform_caps = transform_caps;
    base_class->fixate_caps = fixate_caps;
    base_class->set_caps = set_caps;
    base_class->transform_size = transform_size;
    base_class->decide_allocation = decide_allocation;
    base_class->propose_allocation = propose_allocation;
    base_class->copy_metadata = copy_metadata;
    base_class->before_transform = gst_sdtv_filter_sync_controls;
    base_class->transform = transform;
    base_class->sink_event = sink_event;
    base_class->src_event = gst_sdtv_filter_src_event;
    base_class->query = gst_sdtv_filter_query;
    base_class->stop = stop;
}

static void gst_sdtv_cvbs_enc_init(GstSdtvCvbsEnc *self)
{
    self->settings = (Settings){.chroma_gain = 1, .captions = TRUE, .vitc = TRUE, .wss = TRUE};
}
