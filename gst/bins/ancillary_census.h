/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Counts the kinds of ancillary packet in SDI, from the metas that sdidec makes of them. */
#pragma once

#include <gst/gst.h>

/* Further kinds are not counted. */
#define GST_SDTV_MAX_PACKET_KINDS 64

/* All zeros to begin with. */
typedef struct {
    guint n_kinds;
    struct {
        guint id; /* the DID, then the SDID */
        guint64 count;
        GstClockTime first;
    } kinds[GST_SDTV_MAX_PACKET_KINDS];
} GstSdtvAncillaryCensus;

void gst_sdtv_ancillary_census_add(GstSdtvAncillaryCensus *census, GstBuffer *picture);

/* Makes `list` an array with a structure for each kind. */
void gst_sdtv_ancillary_census_list(const GstSdtvAncillaryCensus *census, GValue *list);
