/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One track of raw sound, on its way to a pad of sdtvdecodebin. */
#pragma once

#include "bins/branch.h"

typedef enum {
    GST_SDTV_TRACK_CONVERTS = 1 << 0,       /* its source cannot keep to one format and layout */
    GST_SDTV_TRACK_HAS_OWN_SOURCE = 1 << 1, /* it does not come from the pictures' file */
} GstSdtvTrackFlags;

/* Ends `branch` in the next audio pad, whose caps stay those of its first sample. */
void gst_sdtv_sound_track_add(GstSdtvBranch *branch, GstSdtvTrackFlags flags);
