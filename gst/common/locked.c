/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/locked.h"

#include <sdtv/decoder.h>
#include <string.h>

#define META_NAME "GstSdtvFieldMeta"

typedef struct {
    GstMeta meta;
    SdtvFieldInfo info;
} FieldMeta;

bool gst_sdtv_locked_info_from_caps(GstSdtvLockedInfo *info, const GstCaps *caps)
{
    int lines = 0;
    if (!gst_structure_get(gst_caps_get_structure(caps, 0), "lines", G_TYPE_INT, &lines,
                           "samples-per-line", G_TYPE_INT, &info->samples_per_line, "planes",
                           G_TYPE_INT, &info->planes, NULL))
        return false;
    info->raster = sdtv_raster(lines);
    return info->raster && info->samples_per_line >= SDTV_MIN_SAMPLES_PER_LINE &&
           info->samples_per_line <= SDTV_MAX_SAMPLES_PER_LINE &&
           (info->planes == 1 || info->planes == 2);
}

GstCaps *gst_sdtv_locked_info_to_caps(const GstSdtvLockedInfo *info)
{
    return gst_caps_new_simple("video/x-cvbs-locked", "samples-per-line", G_TYPE_INT,
                               info->samples_per_line, "lines", G_TYPE_INT, info->raster->lines,
                               "planes", G_TYPE_INT, info->planes, NULL);
}

size_t gst_sdtv_locked_info_size(const GstSdtvLockedInfo *info)
{
    return (size_t)(info->samples_per_line * info->raster->field_rows * info->planes) *
           sizeof(int16_t);
}

static gboolean meta_init(GstMeta *meta, G_GNUC_UNUSED gpointer params,
                          G_GNUC_UNUSED GstBuffer *buffer)
{
    memset(&((FieldMeta *)meta)->info, 0, sizeof(SdtvFieldInfo));
    return TRUE;
}

static gboolean meta_transform(GstBuffer *to, GstMeta *meta, G_GNUC_UNUSED GstBuffer *from,
                               GQuark type, gpointer data)
{
    if (!GST_META_TRANSFORM_IS_COPY(type) || ((GstMetaTransformCopy *)data)->region)
        return FALSE;
    *gst_sdtv_buffer_add_field_info(to) = ((FieldMeta *)meta)->info;
    return TRUE;
}

static const GstMetaInfo *meta_info(void)
{
    static const GstMetaInfo *info;
    if (g_once_init_enter(&info)) {
        /* A program that links this code may find that the plugin's copy came first. The tag keeps
         * the base classes from copying the meta on to pictures. */
        static const char *tags[] = {GST_META_TAG_MEMORY_STR, NULL};
        const GstMetaInfo *found = gst_meta_get_info(META_NAME);
        if (!found)
            found = gst_meta_register(gst_meta_api_type_register(META_NAME "API", tags), META_NAME,
                                      sizeof(FieldMeta), meta_init, NULL, meta_transform);
        g_once_init_leave(&info, found);
    }
    return info;
}

SdtvFieldInfo *gst_sdtv_buffer_get_field_info(GstBuffer *buffer)
{
    FieldMeta *meta = (FieldMeta *)gst_buffer_get_meta(buffer, meta_info()->api);
    return meta ? &meta->info : NULL;
}

SdtvFieldInfo *gst_sdtv_buffer_add_field_info(GstBuffer *buffer)
{
    SdtvFieldInfo *info = gst_sdtv_buffer_get_field_info(buffer);
    return info ? info : &((FieldMeta *)gst_buffer_add_meta(buffer, meta_info(), NULL))->info;
}

bool gst_sdtv_field_map(SdtvField *field, GstMapInfo *map, const GstSdtvLockedInfo *info,
                        GstBuffer *buffer, GstMapFlags flags)
{
    field->info = flags & GST_MAP_WRITE ? gst_sdtv_buffer_add_field_info(buffer)
                                        : gst_sdtv_buffer_get_field_info(buffer);
    if (!field->info || gst_buffer_get_size(buffer) < gst_sdtv_locked_info_size(info) ||
        !gst_buffer_map(buffer, map, flags))
        return false;
    field->samples_per_line = info->samples_per_line;
    field->samples = (int16_t *)map->data;
    field->chroma = info->planes == 2
                        ? field->samples + info->samples_per_line * info->raster->field_rows
                        : NULL;
    return true;
}

GstAllocationParams gst_sdtv_field_allocation(void)
{
    return (GstAllocationParams){
        .flags = GST_MEMORY_FLAG_ZERO_PADDED, .align = 63, .padding = SDTV_DECODER_PADDING_BYTES};
}

bool gst_sdtv_field_is_padded(const GstMapInfo *map, const GstSdtvLockedInfo *info)
{
    return GST_MEMORY_IS_ZERO_PADDED(map->memory) && map->size == gst_sdtv_locked_info_size(info) &&
           map->maxsize - map->size >= SDTV_DECODER_PADDING_BYTES;
}
