/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading the sidecar of a .tbc file, in JSON or SQLite. Fields are read when they are asked for,
 * so memory does not follow the sidecar's size. Errors name the file and the value at fault. */
#pragma once

#include "tbc/tbc.h"

#include <gst/gst.h>
#include <sqlite3.h>

/* Over three days of video. */
#define GST_SDTV_TBC_MAX_FIELDS (1 << 24)
#define GST_SDTV_TBC_MAX_DROPOUTS (1 << 16)

typedef enum {
    GST_SDTV_TBC_JSON,
    GST_SDTV_TBC_SQLITE,
    GST_SDTV_TBC_N_KINDS,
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

typedef struct {
    bool is_first, is_padding;
} GstSdtvTbcRecord;

typedef struct GstSdtvTbcSidecar GstSdtvTbcSidecar;
struct GstSdtvTbcSidecar {
    char *path;
    SdtvTbcFormat format;
    guint n_fields;

    /* The rest belongs to the reader of each kind. Parameters that are absent are NAN. */
    char *system;
    double parameters[GST_SDTV_TBC_N_KEYS];
    bool (*read)(GstSdtvTbcSidecar *sidecar, guint index, GstSdtvTbcRecord *record,
                 GArray *dropouts, GError **error);
    gpointer state;
    GDestroyNotify free_state;
};

/* Of the two sidecars it takes the one changed last, since each tool updates only its own. */
GstSdtvTbcSidecar *gst_sdtv_tbc_sidecar_open(const char *tbc_path, GError **error);
void gst_sdtv_tbc_sidecar_free(GstSdtvTbcSidecar *sidecar);

/* `dropouts`, unless NULL, is set to the field's SdtvDropouts. Fields are quickest in order. */
bool gst_sdtv_tbc_sidecar_read(GstSdtvTbcSidecar *sidecar, guint index, GstSdtvTbcRecord *record,
                               GArray *dropouts, GError **error);

/* Posts the error on the bus, and frees it. */
void gst_sdtv_tbc_post_error(GstElement *element, GError *error);

/* As sqlite3_open_v2(), but any name is a file's, and a lock is waited for. */
int gst_sdtv_tbc_sqlite_connect(const char *path, int mode, sqlite3 **handle);

/* For the readers of each kind. */
bool gst_sdtv_tbc_json_open(GstSdtvTbcSidecar *sidecar, GError **error);
bool gst_sdtv_tbc_sqlite_open(GstSdtvTbcSidecar *sidecar, GError **error);
bool gst_sdtv_tbc_fault(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);
bool gst_sdtv_tbc_add_dropout(GArray *dropouts, double line, double start, double end,
                              GError **error);
