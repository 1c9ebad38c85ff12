/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The children that turn each kind of input into sdtvdecodebin's pads. */
#pragma once

#include "bins/branch.h"

#define GST_SDTV_STAGE_QUEUE_BYTES (4 << 20)

/* These return false after posting an error. `path` may be NULL. */
bool gst_sdtv_chain_for_device(GstSdtvDecodeBin *bin, GstSdtvInputKind kind);
bool gst_sdtv_chain_for_stream(GstSdtvDecodeBin *bin, GstSdtvInputKind kind,
                               const GstSdtvGlimpse *glimpse, const char *path);

/* Ends a branch of television pictures in the pads that were asked for. */
void gst_sdtv_chain_end_pictures(GstSdtvBranch *branch);
