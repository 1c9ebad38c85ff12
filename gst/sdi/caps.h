/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* video/x-sdi: its caps, and buffers that hold frames. */
#pragma once

#include <gst/gst.h>
#include <sdtv/sdi.h>

#define GST_SDTV_SDI_COMPONENT_RASTERS "\"525\", \"625\", 525-18mhz, 625-18mhz"
#define GST_SDTV_SDI_FRAMES_OF(rasters)                                                            \
    "video/x-sdi, stream-format = (string) words, alignment = (string) frame, "                    \
    "raster = (string) { " rasters " }"
#define GST_SDTV_SDI_FRAME_CAPS                                                                    \
    GST_SDTV_SDI_FRAMES_OF(GST_SDTV_SDI_COMPONENT_RASTERS ", ntsc-4fsc, pal-4fsc")

#define GST_SDTV_SDI_LONGEST_FRAME (40 * GST_MSECOND)

GstCaps *gst_sdtv_sdi_frame_caps(const SdtvSdiRaster *raster);

/* NULL and AUTO if the structure does not name one. */
const SdtvSdiRaster *gst_sdtv_sdi_raster_from_structure(const GstStructure *structure);
SdtvSdiPacking gst_sdtv_sdi_packing_from_structure(const GstStructure *structure);

static inline bool gst_sdtv_sdi_is_framed(const GstStructure *structure)
{
    return g_strcmp0(gst_structure_get_string(structure, "alignment"), "frame") == 0;
}

/* As a `stream-format`; "unknown" for AUTO. */
const char *gst_sdtv_sdi_packing_name(SdtvSdiPacking packing);

static inline gsize gst_sdtv_sdi_frame_bytes(const SdtvSdiRaster *raster)
{
    return (gsize)raster->frame_words * sizeof(uint16_t);
}

/* When frame number `index` starts. */
GstClockTime gst_sdtv_sdi_frame_time(const SdtvSdiRaster *raster, guint64 index);

/* Posts an error if `buffer` is not one frame. Undo it with gst_buffer_unmap(). */
bool gst_sdtv_sdi_frame_map(GstElement *element, const SdtvSdiRaster *raster, GstBuffer *buffer,
                            GstMapInfo *map, GstMapFlags flags);

/* Buffers of a size that may grow, used again so that their pages stay mapped. Zeroed, it is empty.
 */
typedef struct {
    GstBufferPool *pool;
    gsize size;
} GstSdtvSdiPool;

GstBuffer *gst_sdtv_sdi_pool_acquire(GstSdtvSdiPool *pool, gsize size);
void gst_sdtv_sdi_pool_clear(GstSdtvSdiPool *pool);
