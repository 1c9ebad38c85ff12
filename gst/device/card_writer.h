/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The writer of a Linsys transmitter, a FIFO or an empty file, at the pace that it takes bytes. It
 * lives in a GstSdtvDeviceBin, whose `stats` it fills. Each buffer is a frame. */
#pragma once

#include <gst/gst.h>

GstElement *gst_sdtv_writer_new(const char *path);
