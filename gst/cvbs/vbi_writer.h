/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the metas of pictures to the data of their vertical intervals. */
#pragma once

#include <gst/video/video.h>
#include <sdtv/encoder.h>
#include <sdtv/teletext.h>

#define GST_SDTV_VBI_QUEUED_PAIRS 64
#define GST_SDTV_VBI_QUEUED_PACKETS 256

/* A line holds one pair of caption bytes, and a picture may bring more. Zero it to reset it. */
typedef struct {
    uint8_t pairs[2][GST_SDTV_VBI_QUEUED_PAIRS][2];
    int n_pairs[2];
    bool captioned[2];
    bool was_wide;
    uint8_t packets[GST_SDTV_VBI_QUEUED_PACKETS][SDTV_TELETEXT_PACKET_BYTES];
    int n_packets, n_packets_sent;
} GstSdtvVbiWriter;

SdtvVbi gst_sdtv_vbi_writer_take(GstSdtvVbiWriter *writer, GstBuffer *picture,
                                 const GstVideoInfo *info);

/* Gives the frame as many packets as it has room for, and keeps the rest. They last until the next
 * call. Returns how many are lost, for coming faster than they can be sent. */
int gst_sdtv_vbi_writer_take_teletext(GstSdtvVbiWriter *writer, GstBuffer *picture,
                                      SdtvEncoderFrame *frame);
