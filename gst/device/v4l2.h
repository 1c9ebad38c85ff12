/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The analogue side of a V4L2 node, which v4l2src and v4l2sink leave alone: connector, standard and
 * lock. A node may be open twice, so this works beside them. */
#pragma once

#include "device/node.h"

#include <gst/video/video.h>
#include <sdtv/picture.h>

typedef struct {
    char *path, *name;
    int fd;
    bool is_output;
    SdtvFieldOrder
        driver_order;  /* PROGRESSIVE unless its driver has one order for every standard */
    guint32 connector; /* the index of the input or output */
    guint64 standard;  /* a v4l2_std_id */
} GstSdtvV4l2;

typedef struct {
    bool signal, line_lock, colour;
} GstSdtvV4l2Status;

/* Changes nothing. Fails with GST_RESOURCE_ERROR_SETTINGS if the node has no connector with
 * analogue standards in that direction. */
GstSdtvV4l2 *gst_sdtv_v4l2_open(const char *path, bool is_output, GError **error);
void gst_sdtv_v4l2_close(GstSdtvV4l2 *v4l2);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstSdtvV4l2, gst_sdtv_v4l2_close)

/* -1 keeps the present connector if it is analogue, and otherwise takes the first that is. */
bool gst_sdtv_v4l2_select(GstSdtvV4l2 *v4l2, int connector, GError **error);

/* SDTV_STANDARD_AUTO takes what a grabber detects, and otherwise keeps the present standard. */
bool gst_sdtv_v4l2_set_standard(GstSdtvV4l2 *v4l2, SdtvStandard standard, GError **error);

/* For `driver_order`, by the name that a driver gives itself. */
SdtvFieldOrder gst_sdtv_v4l2_driver_order(const char *driver);

int gst_sdtv_v4l2_lines(const GstSdtvV4l2 *v4l2);
const char *gst_sdtv_v4l2_standard_name(const GstSdtvV4l2 *v4l2);

/* UYVY, or else YUY2. */
bool gst_sdtv_v4l2_pick_format(GstSdtvV4l2 *v4l2, GstVideoFormat *format, GError **error);

/* Of the selected input. Some drivers never report a fault. All false if the node cannot say. */
GstSdtvV4l2Status gst_sdtv_v4l2_status(const GstSdtvV4l2 *v4l2);

/* Fails once the device has been unplugged. */
bool gst_sdtv_v4l2_check(const GstSdtvV4l2 *v4l2, GError **error);
