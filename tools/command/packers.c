/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "packers.h"

#include "common/element.h"
#include "common/pictures.h"

#include <sdtv/ffv1.h>

/* y4menc knows only 8 bits. */
typedef struct {
    Packer packer;
    GstVideoInfo info;
    GString *header; /* empty once it is written */
} Y4mPacker;

static GstBuffer *y4m_pack(Packer *packer, GstBuffer *buffer)
{
    Y4mPacker *self = (Y4mPacker *)packer;
    g_autoptr(GstBuffer) owned = buffer;
    GstVideoFrame frame;
    if (!gst_video_frame_map(&frame, &self->info, owned, GST_MAP_READ))
        return NULL;
    GString *out = g_string_sized_new(self->header->len + self->info.size + 8);
    g_string_printf(out, "%sFRAME\n", self->header->str);
    g_string_truncate(self->header, 0);
    const SdtvPicture picture = gst_sdtv_picture_from_frame(&frame);
    for (int plane = 0; plane < 3; plane++)
        for (int row = 0; row < picture.height; row++)
            g_string_append_len(out,
                                (const char *)picture.planes[plane] + row * picture.strides[plane],
                                2 * GST_VIDEO_FRAME_COMP_WIDTH(&frame, plane));
    gst_video_frame_unmap(&frame);
    g_autoptr(GBytes) bytes = g_string_free_to_bytes(out);
    return gst_buffer_new_wrapped_bytes(bytes);
}

static void y4m_free(Packer *packer)
{
    g_string_free(((Y4mPacker *)packer)->header, TRUE);
    gst_caps_unref(packer->caps);
    g_free(packer);
}

Packer *y4m_packer_new(const GstCaps *caps, G_GNUC_UNUSED int threads)
{
    GstVideoInfo info;
    if (!gst_video_info_from_caps(&info, caps))
        return NULL;
    Y4mPacker *self = g_new(Y4mPacker, 1);
    *self = (Y4mPacker){{gst_caps_new_empty_simple("application/x-yuv4mpeg"), y4m_pack, y4m_free},
                        info,
                        g_string_new(NULL)};
    g_string_printf(self->header,
                    "YUV4MPEG2 W%d H%d F%d:%d I%c A%d:%d C422p10 XCOLORRANGE=LIMITED\n", info.width,
                    info.height, info.fps_n, info.fps_d, "ptb"[gst_sdtv_field_order(&info, NULL)],
                    info.par_n, info.par_d);
    return &self->packer;
}

typedef struct {
    Packer packer;
    GstVideoInfo info;
    SdtvFfv1 *ffv1;
} Ffv1Packer;

static GstBuffer *ffv1_pack(Packer *packer, GstBuffer *buffer)
{
    Ffv1Packer *self = (Ffv1Packer *)packer;
    g_autoptr(GstBuffer) owned = buffer;
    GstVideoFrame frame;
    if (!gst_video_frame_map(&frame, &self->info, owned, GST_MAP_READ))
        return NULL;
    const SdtvPicture picture = gst_sdtv_picture_from_frame(&frame);
    g_autoptr(GBytes) bytes = sdtv_ffv1_encode(self->ffv1, &picture);
    gst_video_frame_unmap(&frame);
    GstBuffer *packed = gst_buffer_new_wrapped_bytes(bytes);
    gst_buffer_copy_into(packed, owned, GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize)-1);
    return packed;
}

static void ffv1_packer_free(Packer *packer)
{
    Ffv1Packer *self = (Ffv1Packer *)packer;
    sdtv_ffv1_free(self->ffv1);
    gst_caps_unref(packer->caps);
    g_free(packer);
}

static GstCaps *ffv1_caps(const SdtvFfv1 *ffv1, const GstCaps *picture_caps)
{
    g_autoptr(GBytes) configuration = sdtv_ffv1_configuration(ffv1);
    g_autoptr(GstBuffer) codec_data = gst_buffer_new_wrapped_bytes(configuration);
    GstCaps *caps = gst_caps_copy(picture_caps);
    GstStructure *structure = gst_caps_get_structure(caps, 0);
    gst_structure_set_name(structure, "video/x-ffv");
    /* The 1 is that of the name FFV1. Decoders spell the field one way, and matroskamux the other.
     */
    gst_structure_set(structure, "ffvversion", G_TYPE_INT, 1, "ffversion", G_TYPE_INT, 1,
                      "codec_data", GST_TYPE_BUFFER, codec_data, NULL);
    return caps;
}

Packer *ffv1_packer_new(const GstCaps *caps, G_GNUC_UNUSED int threads)
{
    GstVideoInfo info;
    if (!gst_video_info_from_caps(&info, caps))
        return NULL;
    SdtvFfv1 *ffv1 = sdtv_ffv1_new(&(SdtvFfv1Params){info.width,
                                                     info.height,
                                                     gst_sdtv_field_order(&info, NULL),
                                                     {info.par_n, info.par_d},
                                                     {0}},
                                   NULL);
    if (!ffv1)
        return NULL;
    Ffv1Packer *self = g_new(Ffv1Packer, 1);
    *self = (Ffv1Packer){{ffv1_caps(ffv1, caps), ffv1_pack, ffv1_packer_free}, info, ffv1};
    return &self->packer;
}
