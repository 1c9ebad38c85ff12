/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* json-glib holds a whole document in memory, at many times its size. This finds where the parts of
 * a sidecar lie, so that it can be given one at a time. */
#pragma once

#include <json-glib/json-glib.h>
#include <stdbool.h>

typedef struct GstSdtvJsonIndex GstSdtvJsonIndex;

/* The file may be UTF-8 or, with a byte-order mark, UTF-16. */
GstSdtvJsonIndex *gst_sdtv_json_index_open(const char *path, GError **error);
void gst_sdtv_json_index_free(GstSdtvJsonIndex *index);

guint gst_sdtv_json_index_n_fields(const GstSdtvJsonIndex *index);

/* The object is the index's, and lasts until the next call. */
JsonObject *gst_sdtv_json_index_parameters(GstSdtvJsonIndex *index, GError **error);
JsonObject *gst_sdtv_json_index_sound(GstSdtvJsonIndex *index); /* NULL if there is none */
JsonObject *gst_sdtv_json_index_field(GstSdtvJsonIndex *index, guint field, GError **error);
