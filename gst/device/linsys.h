/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Linsys and DVEO SDI Master cards in raw mode, as in sdi.h and sdicore.c of
 * kierank/dveo-linux-master, commit 5d62458. */
#pragma once

#include "device/find.h"

#include <sys/ioctl.h>

/* Four words in five bytes, neither scrambled nor NRZI. */
#define GST_SDTV_LINSYS_CAPS "video/x-sdi, stream-format = (string) linsys"

#define GST_SDTV_LINSYS_TX_EVENTS _IOR('=', 2, unsigned int)
#define GST_SDTV_LINSYS_RX_EVENTS _IOR('=', 66, unsigned int)
#define GST_SDTV_LINSYS_RX_CARRIER _IOR('=', 68, int)

/* The events of the driver's queue and of the card's FIFO running over, or dry. */
#define GST_SDTV_LINSYS_DATA_LOST 0x3u

typedef struct {
    int fd; /* non-blocking */
    guint64 buffer_bytes, n_buffers;
} GstSdtvLinsys;

bool gst_sdtv_linsys_is_node(const char *path);

/* Sets 10-bit mode and opens a node that must be of that kind. */
bool gst_sdtv_linsys_open(GstSdtvLinsys *node, const char *path, GstSdtvKind kind, GError **error);

/* The reader of a receiver. */
GstElement *gst_sdtv_linsys_reader_new(const char *path);
