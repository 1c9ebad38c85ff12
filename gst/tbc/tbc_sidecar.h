/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading the sidecar of a .tbc file, in JSON or SQLite, or the CVBS format's .meta. Fields are
 * read when they are asked for, so memory does not follow the sidecar's size. Errors name the file
 * and the value at fault. */
#pragma once

#include "tbc/tbc_terms.h"

typedef struct {
    bool is_first, is_padding;
} GstSdtvTbcRecord;

typedef struct GstSdtvTbcSidecar GstSdtvTbcSidecar;
struct GstSdtvTbcSidecar {
    char *path;
    SdtvTbcFormat format;
    guint n_fields;
    double sound_rate_hz; /* of a .pcm; 0 if it is not stated */

    /* The CVBS format's: frames follow without padding, and need not be counted. */
    size_t frame_samples; /* 0 for a .tbc */
    bool is_counted, is_pair;

    /* The rest belongs to the reader of each kind. Parameters that are absent are NAN. */
    char *system;
    double parameters[GST_SDTV_TBC_N_KEYS];
    bool (*read)(GstSdtvTbcSidecar *sidecar, guint index, GstSdtvTbcRecord *record,
                 GArray *dropouts, GError **error);
    gpointer state;
    GDestroyNotify free_state;
};

GstSdtvTbcSidecar *gst_sdtv_tbc_sidecar_open(const char *path, GstSdtvTbcKind kind, GError **error);
void gst_sdtv_tbc_sidecar_free(GstSdtvTbcSidecar *sidecar);

/* `dropouts`, unless NULL, is set to the field's SdtvDropouts. Fields are quickest in order. */
bool gst_sdtv_tbc_sidecar_read(GstSdtvTbcSidecar *sidecar, guint index, GstSdtvTbcRecord *record,
                               GArray *dropouts, GError **error);

/* Has a .meta sidecar list the dropouts in the database at `path`. */
bool gst_sdtv_tbc_meta_add_dropouts(GstSdtvTbcSidecar *sidecar, const char *path, GError **error);

/* For the readers of each kind. */
bool gst_sdtv_tbc_json_open(GstSdtvTbcSidecar *sidecar, GError **error);
bool gst_sdtv_tbc_sqlite_open(GstSdtvTbcSidecar *sidecar, GError **error);
bool gst_sdtv_tbc_meta_open(GstSdtvTbcSidecar *sidecar, GError **error);
