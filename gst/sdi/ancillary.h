/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between the metas of pictures and ancillary packets: captions (SMPTE 334), time code (SMPTE
 * 12-2), and any other packet as a GstCustomMeta. */
#pragma once

#include "sdi/caps.h"

#define GST_SDTV_ANCILLARY_META "GstSdtvAncillaryMeta"
#define GST_SDTV_SDI_MAX_PACKETS 4096

void gst_sdtv_sdi_register_ancillary_meta(void);

typedef struct {
    GArray *packets; /* SdtvSdiPacket */
    guint n_refused; /* metas that are malformed, or too long or too many */
    guint16 cdp_sequence;
} GstSdtvSdiPacketList;

/* Replaces the list's packets with those of a picture's metas. */
void gst_sdtv_sdi_packets_from_metas(GstSdtvSdiPacketList *list, const SdtvSdiRaster *raster,
                                     GstBuffer *picture);

/* Whether a picture should carry the packet; sound does not. */
bool gst_sdtv_sdi_packet_is_for_picture(const SdtvSdiPacket *packet);

void gst_sdtv_sdi_packets_to_metas(const GArray *packets, const SdtvSdiRaster *raster,
                                   GstBuffer *picture);
