/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/scaler_caps.h"

bool gst_sdtv_scan_parse_caps(GstVideoInfo *info, const GstCaps *caps)
{
    SdtvPixelFormat format;
    if (!gst_video_info_from_caps(info, caps) ||
        !gst_sdtv_pixel_format(&format, GST_VIDEO_INFO_FORMAT(info)))
        return false;
    const GstStructure *structure = gst_caps_get_structure(caps, 0);
    /* GStreamer would take 625 rows for BT.709, and standard-definition 4:2:2 for centred. */
    if (GST_VIDEO_INFO_IS_YUV(info) && sdtv_layout(info->height) &&
        !gst_structure_has_field(structure, "colorimetry"))
        gst_video_colorimetry_from_string(&info->colorimetry, GST_VIDEO_COLORIMETRY_BT601);
    if (info->finfo->h_sub[1] == 0 && !gst_structure_has_field(structure, "chroma-site"))
        info->chroma_site = GST_VIDEO_CHROMA_SITE_COSITED;
    return true;
}

SdtvScalerSource gst_sdtv_scan_source(const GstVideoInfo *info, GstBuffer *buffer)
{
    const GstVideoColorRange range = info->colorimetry.range;
    SdtvScalerSource source = {
        .width = info->width,
        .height = info->height,
        .field_order = gst_sdtv_field_order(info, buffer),
        .pixel_aspect = {info->par_n, info->par_d},
        .full_range = GST_VIDEO_INFO_IS_RGB(info) ? range != GST_VIDEO_COLOR_RANGE_16_235
                                                  : range == GST_VIDEO_COLOR_RANGE_0_255,
        .chroma_centred_x = !(info->chroma_site & GST_VIDEO_CHROMA_SITE_H_COSITED),
        .chroma_centred_y = !(info->chroma_site & GST_VIDEO_CHROMA_SITE_V_COSITED),
    };
    gst_sdtv_pixel_format(&source.format, GST_VIDEO_INFO_FORMAT(info));
    if (!gst_video_color_matrix_get_Kr_Kb(info->colorimetry.matrix, &source.kr, &source.kb)) {
        source.kr = SDTV_BT601_KR;
        source.kb = SDTV_BT601_KB;
    }
    return source;
}

static GstSdtvAspects preferred_aspect(const GstVideoInfo *info,
                                       const GstSdtvScaleSettings *settings)
{
    if (settings->aspect != GST_SDTV_ASPECT_ANY)
        return settings->aspect;
    const bool television = info && sdtv_is_television_size(info->width, info->height);
    return television && gst_sdtv_picture_is_wide(info) ? GST_SDTV_ASPECT_16_9
                                                        : GST_SDTV_ASPECT_4_3;
}

/* Makes a field of every structure a list that starts with `first`. */
static void prefer(GstCaps *caps, const char *field, const char *first)
{
    g_auto(GValue) preferred = G_VALUE_INIT;
    g_value_set_string(g_value_init(&preferred, G_TYPE_STRING), first);
    for (guint i = 0; i < gst_caps_get_size(caps); i++) {
        GstStructure *structure = gst_caps_get_structure(caps, i);
        GValue list = G_VALUE_INIT;
        gst_value_list_merge(&list, &preferred, gst_structure_get_value(structure, field));
        gst_structure_take_value(structure, field, &list);
    }
}

/* The same height, then the others of the same raster, then the rest. */
static int distance(int height, int like_height)
{
    return (height != like_height) +
           (sdtv_layout(height)->lines != sdtv_layout(like_height)->lines);
}

static void offer_width(GstCaps *offer, int width, int like_height, GstSdtvAspects aspect)
{
    static const int heights[] = {480, 486, 576, 525, 625, 240, 288};
    for (int rank = 0; rank < 3; rank++) {
        for (size_t i = 0; i < G_N_ELEMENTS(heights); i++) {
            if (distance(heights[i], like_height) != rank)
                continue;
            const int one[] = {heights[i], 0};
            gst_caps_append(offer, gst_sdtv_picture_caps(width, one, aspect));
            gst_caps_append(offer, gst_sdtv_picture_caps(width, one, aspect ^ GST_SDTV_ASPECT_ANY));
        }
    }
}

GstCaps *gst_sdtv_scan_offer(const GstVideoInfo *like, const GstVideoInfo *source,
                             const GstSdtvScaleSettings *settings)
{
    GstCaps *offer = gst_caps_new_empty();
    const GstSdtvAspects aspect = preferred_aspect(source, settings);
    const int width = like ? like->width : SDTV_PICTURE_WIDTH, height = like ? like->height : 480;
    offer_width(offer, width, height, aspect);
    offer_width(offer, width == SDTV_PICTURE_WIDTH ? SDTV_PICTURE_WIDTH_18MHZ : SDTV_PICTURE_WIDTH,
                height, aspect);
    if (like)
        prefer(offer, "format", GST_VIDEO_INFO_NAME(like));
    if (settings->controls.chroma_site == SDTV_CHROMA_CENTRED)
        prefer(offer, "chroma-site", "jpeg");
    return offer;
}

void gst_sdtv_scan_check_aspect(GstElement *element, const GstVideoInfo *output,
                                const GstSdtvScaleSettings *settings)
{
    const bool wide = gst_sdtv_picture_is_wide(output);
    if (!(settings->aspect & (wide ? GST_SDTV_ASPECT_16_9 : GST_SDTV_ASPECT_4_3)))
        GST_ELEMENT_WARNING(
            element, LIBRARY, SETTINGS,
            ("aspect is ignored, because downstream takes only %s pictures", wide ? "16:9" : "4:3"),
            (NULL));
}
