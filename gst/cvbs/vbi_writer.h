/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the metas of pictures to the data of their vertical intervals. */
#pragma once

#include <gst/video/video.h>
#include <sdtv/encoder.h>

#define GST_SDTV_VBI_QUEUED_PAIRS 64

/* A line holds one pair of caption bytes, and a picture may bring more. Zero it to reset it. */
typedef struct {
    uint8_t pairs[2][GST_SDTV_VBI_QUEUED_PAIRS][2];
    int n_pairs[2];
    bool captioned[2];
    bool was_wide;
} GstSdtvVbiWriter;

SdtvVbi gst_sdtv_vbi_writer_take(GstSdtvVbiWriter *writer, GstBuffer *picture,
                                 const GstVideoInfo *info);
