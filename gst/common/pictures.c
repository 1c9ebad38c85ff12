/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/pictures.h"

/* BT.601 with the primaries of BT.470 B and G, which GStreamer has no name for. */
#define COLORIMETRY_625 "2:4:16:3"
#define COMMON_FIELDS                                                                              \
    "video/x-raw, format = (string) " GST_SDTV_PICTURE_FORMATS                                     \
    ", chroma-site = { cosited, mpeg2 }, colorimetry = (string) "

static GstStructure *picture_structure(int width, const SdtvLayout *layout, bool wide)
{
    /* Much equipment knows 625-line pictures only as bt601, which differs in its primaries, and
     * co-sited 4:2:2 only as mpeg2, which is the same. */
    GstStructure *structure = gst_structure_new_from_string(
        layout->lines == 625 ? COMMON_FIELDS "{ \"" COLORIMETRY_625 "\", bt601 }"
                             : COMMON_FIELDS "bt601");
    const SdtvRatio aspect = layout->pixel_aspect[wide];
    const bool interlaced = layout->order != SDTV_FIELD_ORDER_PROGRESSIVE;
    gst_structure_set(structure, "width", G_TYPE_INT, width, "height", G_TYPE_INT, layout->height,
                      "framerate", GST_TYPE_FRACTION, (int)layout->frame_rate.num,
                      (int)layout->frame_rate.den, "pixel-aspect-ratio", GST_TYPE_FRACTION,
                      (int)aspect.num * SDTV_PICTURE_WIDTH, (int)aspect.den * width,
                      "interlace-mode", G_TYPE_STRING, interlaced ? "interleaved" : "progressive",
                      NULL);
    if (interlaced)
        gst_structure_set(structure, "field-order", G_TYPE_STRING,
                          layout->order == SDTV_FIELD_ORDER_TOP_FIRST ? "top-field-first"
                                                                      : "bottom-field-first",
                          NULL);
    return structure;
}

GstCaps *gst_sdtv_picture_caps(int width, const int *heights, GstSdtvAspects aspects)
{
    GstCaps *caps = gst_caps_new_empty();
    for (; *heights; heights++) {
        if (aspects & GST_SDTV_ASPECT_4_3)
            gst_caps_append_structure(caps, picture_structure(width, sdtv_layout(*heights), false));
        if (aspects & GST_SDTV_ASPECT_16_9)
            gst_caps_append_structure(caps, picture_structure(width, sdtv_layout(*heights), true));
    }
    return caps;
}

GstCaps *gst_sdtv_picture_caps_choose(GstPad *source_pad, GstCaps *offer)
{
    g_autoptr(GstCaps) owned = offer;
    g_autoptr(GstCaps) taken = gst_pad_peer_query_caps(source_pad, owned);
    GstCaps *common = gst_caps_intersect_full(owned, taken, GST_CAPS_INTERSECT_FIRST);
    if (gst_caps_is_empty(common)) {
        gst_caps_unref(common);
        return NULL;
    }
    return gst_caps_fixate(common);
}

bool gst_sdtv_picture_is_wide(const GstVideoInfo *info)
{
    const SdtvLayout *layout = sdtv_layout(info->height);
    if (!layout || info->par_n == info->par_d)
        return false;
    const double aspect = (double)info->par_n / info->par_d * info->width / SDTV_PICTURE_WIDTH;
    return 2 * aspect >
           sdtv_ratio_value(layout->pixel_aspect[0]) + sdtv_ratio_value(layout->pixel_aspect[1]);
}

SdtvFieldOrder gst_sdtv_field_order(const GstVideoInfo *info, GstBuffer *buffer)
{
    const bool mixed = info->interlace_mode == GST_VIDEO_INTERLACE_MODE_MIXED;
    if (!GST_VIDEO_INFO_IS_INTERLACED(info) ||
        (mixed && buffer && !GST_BUFFER_FLAG_IS_SET(buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED)))
        return SDTV_FIELD_ORDER_PROGRESSIVE;
    if (GST_VIDEO_INFO_FIELD_ORDER(info) == GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST)
        return SDTV_FIELD_ORDER_BOTTOM_FIRST;
    if (GST_VIDEO_INFO_FIELD_ORDER(info) == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST ||
        (buffer && GST_BUFFER_FLAG_IS_SET(buffer, GST_VIDEO_BUFFER_FLAG_TFF)))
        return SDTV_FIELD_ORDER_TOP_FIRST;
    /* GStreamer defines a clear flag as bottom first. Without a buffer, only the height is known.
     */
    const SdtvLayout *layout = sdtv_layout(info->height);
    return buffer || (layout && layout->order == SDTV_FIELD_ORDER_BOTTOM_FIRST)
               ? SDTV_FIELD_ORDER_BOTTOM_FIRST
               : SDTV_FIELD_ORDER_TOP_FIRST;
}

void gst_sdtv_buffer_set_field_order(GstBuffer *buffer, SdtvFieldOrder order)
{
    GST_BUFFER_FLAGS(buffer) &=
        ~(guint)(GST_VIDEO_BUFFER_FLAG_INTERLACED | GST_VIDEO_BUFFER_FLAG_TFF |
                 GST_VIDEO_BUFFER_FLAG_RFF | GST_VIDEO_BUFFER_FLAG_ONEFIELD);
    if (order != SDTV_FIELD_ORDER_PROGRESSIVE)
        GST_BUFFER_FLAG_SET(buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED);
    if (order == SDTV_FIELD_ORDER_TOP_FIRST)
        GST_BUFFER_FLAG_SET(buffer, GST_VIDEO_BUFFER_FLAG_TFF);
}

bool gst_sdtv_pixel_format(SdtvPixelFormat *format, GstVideoFormat video_format)
{
    static const struct {
        GstVideoFormat theirs;
        SdtvPixelFormat ours;
    } formats[] = {
        {GST_VIDEO_FORMAT_UYVY, SDTV_PIXEL_UYVY},
        {GST_VIDEO_FORMAT_v210, SDTV_PIXEL_V210},
        {GST_VIDEO_FORMAT_I422_10LE, SDTV_PIXEL_I422_10},
        {GST_VIDEO_FORMAT_YUY2, SDTV_PIXEL_YUY2},
        {GST_VIDEO_FORMAT_I420, SDTV_PIXEL_I420},
        {GST_VIDEO_FORMAT_NV12, SDTV_PIXEL_NV12},
        {GST_VIDEO_FORMAT_Y42B, SDTV_PIXEL_Y42B},
        {GST_VIDEO_FORMAT_Y444, SDTV_PIXEL_Y444},
        {GST_VIDEO_FORMAT_I420_10LE, SDTV_PIXEL_I420_10},
        {GST_VIDEO_FORMAT_Y444_10LE, SDTV_PIXEL_Y444_10},
        {GST_VIDEO_FORMAT_RGB, SDTV_PIXEL_RGB},
        {GST_VIDEO_FORMAT_BGR, SDTV_PIXEL_BGR},
        {GST_VIDEO_FORMAT_RGBx, SDTV_PIXEL_RGBX},
        {GST_VIDEO_FORMAT_RGBA, SDTV_PIXEL_RGBX},
        {GST_VIDEO_FORMAT_BGRx, SDTV_PIXEL_BGRX},
        {GST_VIDEO_FORMAT_BGRA, SDTV_PIXEL_BGRX},
        {GST_VIDEO_FORMAT_xRGB, SDTV_PIXEL_XRGB},
        {GST_VIDEO_FORMAT_ARGB, SDTV_PIXEL_XRGB},
        {GST_VIDEO_FORMAT_xBGR, SDTV_PIXEL_XBGR},
        {GST_VIDEO_FORMAT_ABGR, SDTV_PIXEL_XBGR},
        {GST_VIDEO_FORMAT_RGB16, SDTV_PIXEL_RGB16},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (formats[i].theirs == video_format) {
            *format = formats[i].ours;
            return true;
        }
    }
    return false;
}

SdtvPicture gst_sdtv_picture_from_frame(const GstVideoFrame *frame)
{
    SdtvPicture picture = {.width = GST_VIDEO_FRAME_WIDTH(frame),
                           .height = GST_VIDEO_FRAME_HEIGHT(frame)};
    if (!gst_sdtv_pixel_format(&picture.format, GST_VIDEO_FRAME_FORMAT(frame)))
        g_return_val_if_reached(picture);
    for (guint plane = 0; plane < GST_VIDEO_FRAME_N_PLANES(frame); plane++) {
        picture.planes[plane] = GST_VIDEO_FRAME_PLANE_DATA(frame, plane);
        picture.strides[plane] = GST_VIDEO_FRAME_PLANE_STRIDE(frame, plane);
    }
    return picture;
}
