/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtvdecodebin's source pads. They behave as a demuxer's do: any may stay unlinked, their streams
 * form one group, and one seek moves them all. */
#pragma once

#include "bins/branch.h"

void gst_sdtv_outlets_add_templates(GstElementClass *klass);

GstSdtvOutlets *gst_sdtv_outlets_new(GstSdtvDecodeBin *bin);

/* Removes the pads too. */
void gst_sdtv_outlets_free(GstSdtvOutlets *outlets);

/* These end a branch in a pad. The first picture brings the pad for its captions, and then
 * no-more-pads. */
void gst_sdtv_outlets_add_video(GstSdtvBranch *branch);
void gst_sdtv_outlets_add_fields(GstSdtvBranch *branch);

/* `has_own_source` is for sound that does not come from the pictures' file. */
void gst_sdtv_outlets_add_audio(GstSdtvBranch *branch, bool has_own_source);

guint gst_sdtv_outlets_count_audio(GstSdtvOutlets *outlets);

/* Signals no-more-pads, where no picture will come to do it. */
void gst_sdtv_outlets_complete(GstSdtvOutlets *outlets);
