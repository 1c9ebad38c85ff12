/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The line that begins a YUV4MPEG2 file, and the samples of its frames. */
#pragma once

#include <gst/video/video.h>
#include <stdbool.h>

#define GST_SDTV_Y4M_MAGIC "YUV4MPEG2 "

typedef struct {
    GstVideoInfo info; /* of the pictures that are made, which have 8 bits or 10 */
    int bits;          /* of the file's samples */
    int n_planes;      /* in the file: 1 for grey, 4 with alpha */
    bool states_rate, states_aspect;
} GstSdtvY4mHeader;

/* `line` lacks its newline. Returns NULL, or a sentence that the caller frees. */
char *gst_sdtv_y4m_header_parse(GstSdtvY4mHeader *header, const char *line);

GstCaps *gst_sdtv_y4m_header_caps(const GstSdtvY4mHeader *header);

/* Of a frame's samples in the file. */
gsize gst_sdtv_y4m_frame_bytes(const GstSdtvY4mHeader *header);

/* `picture` has room for `info.size` bytes. */
void gst_sdtv_y4m_unpack(const GstSdtvY4mHeader *header, const guint8 *samples, guint8 *picture);
