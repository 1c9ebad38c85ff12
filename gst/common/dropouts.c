/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/dropouts.h"

#define META_NAME "GstSdtvDropoutMeta"

typedef struct {
    GstMeta meta;
    GArray *spans;
} DropoutMeta;

static gboolean meta_init(GstMeta *meta, G_GNUC_UNUSED gpointer params,
                          G_GNUC_UNUSED GstBuffer *buffer)
{
    ((DropoutMeta *)meta)->spans = g_array_new(FALSE, FALSE, sizeof(GstSdtvSampleSpan));
    return TRUE;
}

static void meta_free(GstMeta *meta, G_GNUC_UNUSED GstBuffer *buffer)
{
    g_array_unref(((DropoutMeta *)meta)->spans);
}

static gboolean meta_transform(GstBuffer *to, G_GNUC_UNUSED GstMeta *meta, GstBuffer *from,
                               GQuark type, gpointer data)
{
    if (!GST_META_TRANSFORM_IS_COPY(type) || ((GstMetaTransformCopy *)data)->region)
        return FALSE;
    guint count = 0;
    const GstSdtvSampleSpan *spans = gst_sdtv_buffer_get_dropouts(from, &count);
    for (guint i = 0; i < count; i++)
        gst_sdtv_buffer_add_dropout(to, spans[i].first, spans[i].count);
    return TRUE;
}

static const GstMetaInfo *meta_info(void)
{
    static const GstMetaInfo *info;
    if (g_once_init_enter(&info)) {
        /* A program that links this code may find that the plugin's copy came first. */
        static const char *tags[] = {GST_META_TAG_MEMORY_STR, NULL};
        const GstMetaInfo *found = gst_meta_get_info(META_NAME);
        if (!found)
            found = gst_meta_register(gst_meta_api_type_register(META_NAME "API", tags), META_NAME,
                                      sizeof(DropoutMeta), meta_init, meta_free, meta_transform);
        g_once_init_leave(&info, found);
    }
    return info;
}

void gst_sdtv_buffer_add_dropout(GstBuffer *buffer, gint64 first, gint64 count)
{
    GstMeta *meta = gst_buffer_get_meta(buffer, meta_info()->api);
    if (!meta)
        meta = gst_buffer_add_meta(buffer, meta_info(), NULL);
    g_array_append_vals(((DropoutMeta *)meta)->spans, &(GstSdtvSampleSpan){first, count}, 1);
}

const GstSdtvSampleSpan *gst_sdtv_buffer_get_dropouts(GstBuffer *buffer, guint *count)
{
    const DropoutMeta *meta = (DropoutMeta *)gst_buffer_get_meta(buffer, meta_info()->api);
    *count = meta ? meta->spans->len : 0;
    return meta ? (const GstSdtvSampleSpan *)meta->spans->data : NULL;
}
