/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/caps.h"

#define CACHE_LINE_MASK 63

static const char *const packing_names[] = {[SDTV_SDI_PACKING_AUTO] = "unknown",
                                            [SDTV_SDI_PACKING_WORDS] = "words",
                                            [SDTV_SDI_PACKING_BYTES] = "bytes",
                                            [SDTV_SDI_PACKING_LINSYS] = "linsys",
                                            [SDTV_SDI_PACKING_SERIAL] = "serial"};

GstCaps *gst_sdtv_sdi_frame_caps(const SdtvSdiRaster *raster)
{
    return gst_caps_new_simple("video/x-sdi", "stream-format", G_TYPE_STRING, "words", "alignment",
                               G_TYPE_STRING, "frame", "raster", G_TYPE_STRING, raster->name,
                               "framerate", GST_TYPE_FRACTION, (int)raster->frame_rate.num,
                               (int)raster->frame_rate.den, NULL);
}

const SdtvSdiRaster *gst_sdtv_sdi_raster_from_structure(const GstStructure *structure)
{
    const char *name = gst_structure_get_string(structure, "raster");
    const SdtvSdiRaster *raster;
    for (SdtvSdiFormat format = 0; (raster = sdtv_sdi_raster(format)); format++)
        if (g_strcmp0(name, raster->name) == 0)
            break;
    return raster;
}

SdtvSdiPacking gst_sdtv_sdi_packing_from_structure(const GstStructure *structure)
{
    const char *name = gst_structure_get_string(structure, "stream-format");
    for (SdtvSdiPacking packing = 0; packing < G_N_ELEMENTS(packing_names); packing++)
        if (g_strcmp0(name, packing_names[packing]) == 0)
            return packing;
    return SDTV_SDI_PACKING_AUTO;
}

const char *gst_sdtv_sdi_packing_name(SdtvSdiPacking packing)
{
    return packing_names[packing];
}

GstClockTime gst_sdtv_sdi_frame_time(const SdtvSdiRaster *raster, guint64 index)
{
    return gst_util_uint64_scale(index, (guint64)raster->frame_rate.den * GST_SECOND,
                                 (guint64)raster->frame_rate.num);
}

bool gst_sdtv_sdi_frame_map(GstElement *element, const SdtvSdiRaster *raster, GstBuffer *buffer,
                            GstMapInfo *map, GstMapFlags flags)
{
    if (gst_buffer_get_size(buffer) == gst_sdtv_sdi_frame_bytes(raster) &&
        gst_buffer_map(buffer, map, flags)) {
        if ((guintptr)map->data % sizeof(uint16_t) == 0)
            return true;
        gst_buffer_unmap(buffer, map);
    }
    GST_ELEMENT_ERROR(
        element, STREAM, FORMAT,
        ("A buffer of %zu bytes is not one SDI frame of %zu bytes at an even address; "
         "sdiparse makes those",
         gst_buffer_get_size(buffer), gst_sdtv_sdi_frame_bytes(raster)),
        (NULL));
    return false;
}

GstBuffer *gst_sdtv_sdi_pool_acquire(GstSdtvSdiPool *pool, gsize size)
{
    const GstAllocationParams params = {.align = CACHE_LINE_MASK};
    if (size > G_MAXUINT)
        return gst_buffer_new_allocate(NULL, size, (GstAllocationParams *)&params);
    if (!pool->pool || size > pool->size) {
        gst_sdtv_sdi_pool_clear(pool);
        *pool = (GstSdtvSdiPool){gst_buffer_pool_new(), size};
        GstStructure *config = gst_buffer_pool_get_config(pool->pool);
        gst_buffer_pool_config_set_params(config, NULL, (guint)size, 0, 0);
        gst_buffer_pool_config_set_allocator(config, NULL, &params);
        gst_buffer_pool_set_config(pool->pool, config);
        gst_buffer_pool_set_active(pool->pool, TRUE);
    }
    GstBuffer *buffer = NULL;
    if (gst_buffer_pool_acquire_buffer(pool->pool, &buffer, NULL) != GST_FLOW_OK)
        g_error("cannot allocate a buffer of %zu bytes", size);
    gst_buffer_set_size(buffer, (gssize)size);
    return buffer;
}

void gst_sdtv_sdi_pool_clear(GstSdtvSdiPool *pool)
{
    if (pool->pool)
        gst_buffer_pool_set_active(pool->pool, FALSE);
    gst_clear_object(&pool->pool);
}
