/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the files that belong together on the disk, whatever their letter case. */
#pragma once

#include "tbc/tbc_sidecar.h"

/* Those in the roles that exist, beside `path`, in the order of sdtv_tbc_names(). */
GStrv gst_sdtv_tbc_files(const char *path, SdtvTbcRoles roles);

/* The first of them, or NULL. */
char *gst_sdtv_tbc_file(const char *path, SdtvTbcRoles role);

typedef struct {
    char *path;
    GstSdtvTbcKind kind;
    gint64 changed_us;
} GstSdtvTbcCandidate;

/* Its sidecars, with the one changed last first, since each tool updates only its own. */
GArray *gst_sdtv_tbc_find_sidecars(const char *path);

/* Whether `path` is for tbcsrc. Such a file has no header, so it is known by its sidecar. The name
 * alone counts too, so that a missing sidecar is reported as such. */
bool gst_sdtv_tbc_is_input(const char *path);
