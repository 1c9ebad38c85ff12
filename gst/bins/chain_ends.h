/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The stages that the chains of all inputs end in. */
#pragma once

#include "bins/branch.h"

#define GST_SDTV_STAGE_QUEUE_BYTES (4 << 20)
/* A capture card cannot wait while a disk or an encoder hesitates. */
#define GST_SDTV_DEVICE_QUEUE_BYTES (256 << 20)

/* All the rows that a signal shows, and all their bits. */
#define GST_SDTV_WHOLE_PICTURE_CAPS "video/x-raw, format = I422_10LE, height = (int) { 486, 576 }"

/* If a constant rate was asked for. */
void gst_sdtv_chain_add_frame_store(GstSdtvBranch *branch);

/* These end a branch of television pictures, or of locked fields, in the pads that were asked for.
 */
void gst_sdtv_chain_end_pictures(GstSdtvBranch *branch);
void gst_sdtv_chain_end_fields(GstSdtvBranch *branch);
