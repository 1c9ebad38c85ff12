/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes a video file's pictures into a television's. */
#pragma once

#include "bins/branch.h"

/* Continues a branch of raw pictures. */
void gst_sdtv_file_raster_add(GstSdtvBranch *branch);

/* Ends a branch that gives one picture, which is held for ever. */
void gst_sdtv_file_raster_add_still(GstSdtvBranch *branch);

/* Posts an error for a size or rate that cannot be converted. Negotiation would fail too, but
 * without naming the limit. */
bool gst_sdtv_file_raster_check_limits(GstSdtvDecodeBin *bin, const GstCaps *caps);
