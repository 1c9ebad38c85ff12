/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The children that turn each kind of input into sdtvdecodebin's pads. */
#pragma once

#include "bins/branch.h"

#define GST_SDTV_STAGE_QUEUE_BYTES (4 << 20)
/* A capture card cannot wait while a disk or an encoder hesitates. */
#define GST_SDTV_DEVICE_QUEUE_BYTES (256 << 20)

/* All the rows that a signal shows, and all their bits. */
#define GST_SDTV_WHOLE_PICTURE_CAPS "video/x-raw, format = I422_10LE, height = (int) { 486, 576 }"

/* These return false after posting an error. `path` may be NULL. */
bool gst_sdtv_chain_for_device(GstSdtvDecodeBin *bin, GstSdtvInputKind kind);
bool gst_sdtv_chain_for_stream(GstSdtvDecodeBin *bin, GstSdtvInputKind kind,
                               const GstSdtvGlimpse *glimpse, const char *path);

/* If a constant rate was asked for. */
void gst_sdtv_chain_add_frame_store(GstSdtvBranch *branch);

/* These end a branch of television pictures, or of locked fields, in the pads that were asked for.
 */
void gst_sdtv_chain_end_pictures(GstSdtvBranch *branch);
void gst_sdtv_chain_end_fields(GstSdtvBranch *branch);
