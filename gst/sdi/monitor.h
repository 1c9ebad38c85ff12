/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Adds up a decoder's reports, and tells the application of each field that has errors. */
#pragma once

#include "sdi/caps.h"

/* Zeroed, it has seen nothing. The element's object lock guards it. */
typedef struct {
    guint64 fields, edh_fields, errored_fields, errored_seconds;
    guint64 ap_crc_errors, ff_crc_errors, anc_errors, trs_errors;
    guint64 ticks;           /* of the signal so far */
    guint64 next_new_second; /* the first that has not been counted as errored */
    SdtvSdiFieldReport last;
} GstSdtvSdiMonitor;

/* `time` is that of the frame which the field is part of. */
void gst_sdtv_sdi_monitor_add(GstSdtvSdiMonitor *monitor, GstElement *element,
                              const SdtvSdiRaster *raster, const SdtvSdiFieldReport *report,
                              GstClockTime time);

GstStructure *gst_sdtv_sdi_monitor_stats(const GstSdtvSdiMonitor *monitor, GstElement *element);
