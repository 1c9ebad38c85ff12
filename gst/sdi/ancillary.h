/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between the metas of pictures and ancillary packets: captions (SMPTE 334), time code (SMPTE
 * 12-2), and any other packet as a GstCustomMeta. */
#pragma once

#include "sdi/caps.h"

#define GST_SDTV_ANCILLARY_META "GstSdtvAncillaryMeta"
#define GST_SDTV_SDI_QUEUED_TRIPLETS 600
#define GST_SDTV_SDI_MAX_PACKETS 4096

void gst_sdtv_sdi_register_ancillary_meta(void);

typedef struct {
    GArray *packets; /* SdtvSdiPacket */
    guint n_refused; /* metas that are malformed, or too long or too many */
    guint16 cdp_sequence;
    guint8 triplets[GST_SDTV_SDI_QUEUED_TRIPLETS]
                   [3]; /* of CEA-708, waiting for a frame with room */
    gsize n_triplets;
    bool has_triplets; /* this frame has a packet of them */
    bool was_wide;
} GstSdtvSdiPacketList;

/* Replaces the list's packets with those of a picture's metas. */
void gst_sdtv_sdi_packets_from_metas(GstSdtvSdiPacketList *list, const SdtvSdiRaster *raster,
                                     GstBuffer *picture);

/* Whether a picture should carry the packet; sound does not. */
bool gst_sdtv_sdi_packet_is_for_picture(const SdtvSdiPacket *packet);

void gst_sdtv_sdi_packets_to_metas(const GArray *packets, const SdtvSdiRaster *raster,
                                   GstBuffer *picture);

/* Adds a packet of SMPTE 2016-3 to those from the metas, or corrects theirs. */
void gst_sdtv_sdi_packets_state_aspect(GstSdtvSdiPacketList *list, const SdtvSdiRaster *raster,
                                       bool wide);

/* False if the frame has no such packet. */
bool gst_sdtv_sdi_frame_read_aspect(const SdtvSdiRaster *raster, const uint16_t *frame, bool *wide);
