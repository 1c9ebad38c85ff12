/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* video/x-cvbs-locked: one field a buffer, with a meta. Of its caps only the name and
 * `samples-per-line` are public. */
#pragma once

#include <gst/gst.h>
#include <sdtv/signal.h>

#define GST_SDTV_LOCKED_CAPS                                                                       \
    "video/x-cvbs-locked, samples-per-line = (int) [ 640, 2048 ], lines = (int) { 525, 625 }, "    \
    "planes = (int) [ 1, 2 ]"

typedef struct {
    const SdtvRaster *raster;
    int samples_per_line;
    int planes; /* 2 when chroma came separately; it follows the luma plane */
} GstSdtvLockedInfo;

bool gst_sdtv_locked_info_from_caps(GstSdtvLockedInfo *info, const GstCaps *caps);
GstCaps *gst_sdtv_locked_info_to_caps(const GstSdtvLockedInfo *info);
size_t gst_sdtv_locked_info_size(const GstSdtvLockedInfo *info);

/* The buffer's meta, added zeroed if it has none. The buffer must be writable. */
SdtvFieldInfo *gst_sdtv_buffer_add_field_info(GstBuffer *buffer);

/* NULL if the buffer has none. */
SdtvFieldInfo *gst_sdtv_buffer_get_field_info(GstBuffer *buffer);

/* Fails if the buffer is too short or lacks the meta; a writer's gets one. Undo it with
 * gst_buffer_unmap(). */
bool gst_sdtv_field_map(SdtvField *field, GstMapInfo *map, const GstSdtvLockedInfo *info,
                        GstBuffer *buffer, GstMapFlags flags);

/* How to allocate fields that the decoder need not copy, and whether a mapped one is such. */
GstAllocationParams gst_sdtv_field_allocation(void);
bool gst_sdtv_field_is_padded(const GstMapInfo *map, const GstSdtvLockedInfo *info);
