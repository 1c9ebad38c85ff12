/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a file's container states, and GStreamer 1.22's demuxers pass over. Nothing here fails: what
 * cannot be read stays unknown. */
#pragma once

#include "bins/gate.h"

#include <gst/video/video.h>

typedef enum {
    GST_SDTV_SCAN_UNSTATED,
    GST_SDTV_SCAN_PROGRESSIVE,
    GST_SDTV_SCAN_TOP_FIRST,
    GST_SDTV_SCAN_BOTTOM_FIRST,
} GstSdtvScan;

typedef struct {
    guint64 min_size; /* a shorter file is cut short, which demuxers take for its end */
    bool lacks_end;   /* so is this one, though it states no size */
    bool lacks_start; /* the first packets are corrupt, and the demuxer will start after them */
    bool is_matroska;

    /* Of the first video track. */
    GstSdtvScan scan;
    int aspect[2]; /* of a pixel; 0 if unstated */
    GstVideoColorimetry colorimetry;
    GstVideoOrientationMethod orientation;
} GstSdtvContainerFacts;

/* A header is searched for this many parts at most, however the file is made. */
#define GST_SDTV_MAX_HEADER_PARTS 100000

GstSdtvContainerFacts gst_sdtv_container_facts(const GstSdtvGlimpse *glimpse);

void gst_sdtv_quicktime_facts(GstSdtvContainerFacts *facts, const GstSdtvGlimpse *glimpse);

void gst_sdtv_ogg_facts(GstSdtvContainerFacts *facts, const GstSdtvGlimpse *glimpse);

/* Whether a file of `size` bytes is cut short. The size is -1 if it is unknown. */
bool gst_sdtv_container_is_cut(const GstSdtvContainerFacts *facts, gint64 size);

/* From the codes of QuickTime's `fiel`, which Matroska's FieldOrder shares. */
static inline /* The codes for interleaved rows are read as ffmpeg and capture cards write them. */
    GstSdtvScan
    gst_sdtv_scan_from_field_code(guint code)
{
    return code == 1 || code == 9    ? GST_SDTV_SCAN_TOP_FIRST
           : code == 6 || code == 14 ? GST_SDTV_SCAN_BOTTOM_FIRST
                                     : GST_SDTV_SCAN_UNSTATED;
}
