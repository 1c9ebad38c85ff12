/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The names, limits and errors that all kinds of sidecar share. */
#pragma once

#include <gst/gst.h>
#include <sdtv/tbc.h>

/* Over three days of video. */
#define GST_SDTV_TBC_MAX_FIELDS (1 << 24)
#define GST_SDTV_TBC_MAX_DROPOUTS (1 << 16)

typedef enum {
    GST_SDTV_TBC_JSON,
    GST_SDTV_TBC_SQLITE,
    GST_SDTV_TBC_N_KINDS, /* that are written too */
    GST_SDTV_TBC_META = GST_SDTV_TBC_N_KINDS,
} GstSdtvTbcKind;

typedef enum {
    GST_SDTV_TBC_WIDTH,
    GST_SDTV_TBC_HEIGHT,
    GST_SDTV_TBC_SAMPLE_RATE,
    GST_SDTV_TBC_N_FIELDS,
    GST_SDTV_TBC_BLACK,
    GST_SDTV_TBC_WHITE,
    GST_SDTV_TBC_BLANKING,
    GST_SDTV_TBC_BURST_START,
    GST_SDTV_TBC_BURST_END,
    GST_SDTV_TBC_PICTURE_START,
    GST_SDTV_TBC_PICTURE_END,
    GST_SDTV_TBC_SUBCARRIER_LOCKED, /* this and the rest are booleans */
    GST_SDTV_TBC_WIDESCREEN,
    GST_SDTV_TBC_N_KEYS,
} GstSdtvTbcKey;

/* The parameter's name in a sidecar of that kind. */
const char *gst_sdtv_tbc_key_name(GstSdtvTbcKey key, GstSdtvTbcKind kind);
const char *gst_sdtv_tbc_system_name(SdtvStandard standard, GstSdtvTbcKind kind);

bool gst_sdtv_tbc_add_dropout(GArray *dropouts, double line, double start, double end,
                              GError **error);

/* Sets the error, and returns false. */
bool gst_sdtv_tbc_fault(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);
