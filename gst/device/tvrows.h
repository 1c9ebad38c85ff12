/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts pictures into the layout of analogue V4L2 devices: 480 rows with the bottom field first, or
 * 576 with the top one first. It asks neither neighbour for its caps until a stream starts, and
 * holds none of a driver's few buffers. */
#pragma once

#include <gst/video/video.h>
#include <stdbool.h>

typedef struct {
    GstCaps *takes, *gives; /* UYVY or YUY2, 720 wide; the element takes ownership of both */
    bool from_device;       /* the rows are laid out so already, whatever their flags say */
    bool other_order;       /* but this device has the other field first */

    /* Optional. Called with 525 or 625 before downstream is asked what it takes. */
    bool (*prepare)(GstElement *parent, int lines, GError **error);
} GstSdtvTvRowsParams;

GstElement *gst_sdtv_tv_rows_new(const GstSdtvTvRowsParams *params);

/* `lines` is 525, 625, or 0 for both. */

/* That layout in UYVY with every field stated, at 4:3 and then at 16:9. */
GstCaps *gst_sdtv_tv_picture_caps(int lines);

/* Those, and the same with the other field first. */
GstCaps *gst_sdtv_tv_grabber_caps(int lines, bool other_order_first);

/* That layout without the aspect and field order, which v4l2src and v4l2sink get wrong. */
GstCaps *gst_sdtv_tv_device_caps(int lines, GstVideoFormat format);

/* All that can be put into that layout, with the layout itself first. */
GstCaps *gst_sdtv_tv_input_caps(int lines);
