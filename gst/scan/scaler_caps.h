/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The caps that the scan converter takes and offers, and what they mean to the scaler. */
#pragma once

#include "scan/controls.h"

#define GST_SDTV_SCAN_RATES "framerate = (fraction) [ 0/1, 1000/1 ]"
#define GST_SDTV_SCAN_MODES "interlace-mode = (string) { progressive, interleaved, mixed }"

#define GST_SDTV_SCALER_CAPS                                                                       \
    "video/x-raw, format = (string) { BGRx, RGBx, xRGB, xBGR, BGRA, RGBA, ARGB, ABGR, RGB, BGR, "  \
    "Y444_10LE, I422_10LE, v210, I420_10LE, Y444, UYVY, YUY2, Y42B, I420, NV12, RGB16 }, "         \
    "width = (int) [ 4, 8192 ], height = (int) [ 4, 8192 ], " GST_SDTV_SCAN_RATES                  \
    ", " GST_SDTV_SCAN_MODES

#define GST_SDTV_TELEVISION_CAPS                                                                   \
    "video/x-raw, format = (string) " GST_SDTV_PICTURE_FORMATS ", width = (int) { 720, 960 }, "    \
    "height = (int) { 480, 486, 576, 525, 625, 240, 288 }, " GST_SDTV_SCAN_RATES

#define GST_SDTV_SCAN_OUTPUT_CAPS                                                                  \
    GST_SDTV_TELEVISION_CAPS ", interlace-mode = (string) { progressive, interleaved }"

/* As gst_video_info_from_caps(), with television's defaults for what the caps leave unsaid. */
bool gst_sdtv_scan_parse_caps(GstVideoInfo *info, const GstCaps *caps);

/* `buffer` may be NULL. */
SdtvScalerSource gst_sdtv_scan_source(const GstVideoInfo *info, GstBuffer *buffer);

/* Every television picture, with those most like `like` first. That may be NULL. `source` is the
 * input, or NULL if there is none yet. */
GstCaps *gst_sdtv_scan_offer(const GstVideoInfo *like, const GstVideoInfo *source,
                             const GstSdtvScaleSettings *settings);

/* Warns if downstream's choice overrides the `aspect` property. */
void gst_sdtv_scan_check_aspect(GstElement *element, const GstVideoInfo *output,
                                const GstSdtvScaleSettings *settings);
