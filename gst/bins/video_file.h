/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Video and sound files, which GStreamer's own elements decode. */
#pragma once

#include "bins/branch.h"

/* Ends a branch that gives the file's bytes. The pads come once its streams are known. */
void gst_sdtv_video_file_add(GstSdtvBranch *branch, const GstSdtvGlimpse *glimpse,
                             const char *path);
