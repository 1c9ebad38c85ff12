/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/teletext_meta.h"

void gst_sdtv_teletext_meta_register(void)
{
    /* With no tags, it outlives scaling and conversion. */
    static const char *tags[] = {NULL};
    if (!gst_meta_get_info(GST_SDTV_TELETEXT_META))
        gst_meta_register_custom(GST_SDTV_TELETEXT_META, tags, NULL, NULL, NULL);
}

void gst_sdtv_buffer_add_teletext(GstBuffer *buffer, const void *packets, size_t size,
                                  const char *subtitle, int page)
{
    GstStructure *fields =
        gst_custom_meta_get_structure(gst_buffer_add_custom_meta(buffer, GST_SDTV_TELETEXT_META));
    g_autoptr(GBytes) bytes = g_bytes_new(packets, size);
    gst_structure_set(fields, "packets", G_TYPE_BYTES, bytes, NULL);
    if (subtitle)
        gst_structure_set(fields, "subtitle", G_TYPE_STRING, subtitle, "page", G_TYPE_UINT,
                          (guint)page, NULL);
}

GBytes *gst_sdtv_buffer_next_teletext(GstBuffer *buffer, gpointer *state)
{
    const GstMetaInfo *info = gst_meta_get_info(GST_SDTV_TELETEXT_META);
    GstMeta *meta;
    while (info && (meta = gst_buffer_iterate_meta_filtered(buffer, state, info->api))) {
        const GValue *packets = gst_structure_get_value(
            gst_custom_meta_get_structure((GstCustomMeta *)meta), "packets");
        if (packets && G_VALUE_HOLDS(packets, G_TYPE_BYTES) && g_value_get_boxed(packets))
            return g_value_get_boxed(packets);
    }
    return NULL;
}
