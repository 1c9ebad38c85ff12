/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Mends the caps and flags of a video file's decoded pictures, from what its container states. */
#pragma once

#include "bins/branch.h"
#include "bins/container_facts.h"

/* Continues a branch of raw pictures, which it also turns upright. `codec` is their media type in
 * the file. */
void gst_sdtv_picture_labels_add(GstSdtvBranch *branch, const GstSdtvContainerFacts *facts,
                                 const char *codec);

/* The part of that which turns a picture upright. */
void gst_sdtv_picture_turn_add(GstSdtvBranch *branch, const GstSdtvContainerFacts *facts);
