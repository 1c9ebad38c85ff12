/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What tbcsink says in its sidecars, as JSON text and as rows of a database. */
#pragma once

#include "tbc/tbc_database.h"
#include "tbc/tbc_sidecar.h"

typedef struct {
    int phase_id, sync_confidence;
    double burst_ire;
    int n_dropouts;
    SdtvDropout dropouts[SDTV_FIELD_MAX_DROPOUTS];
} GstSdtvTbcEntry;

/* The document is the text of each frame in turn, and then the ending. */
void gst_sdtv_tbc_json_add_frame(GString *text, guint first_field, const GstSdtvTbcEntry fields[2]);
void gst_sdtv_tbc_json_add_ending(GString *text, const SdtvTbcFormat *format, guint n_fields);

/* One transaction, which also makes the tables for the first frame. SQLite's message, or NULL. */
char *gst_sdtv_tbc_sqlite_add_frame(sqlite3 *database, const SdtvTbcFormat *format,
                                    guint first_field, const GstSdtvTbcEntry fields[2]);
