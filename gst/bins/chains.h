/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The children that turn each kind of input into sdtvdecodebin's pads. */
#pragma once

#include "bins/branch.h"

/* These return false after posting an error. `path` may be NULL. */
bool gst_sdtv_chain_for_device(GstSdtvDecodeBin *bin, GstSdtvInputKind kind);
bool gst_sdtv_chain_for_stream(GstSdtvDecodeBin *bin, GstSdtvInputKind kind,
                               const GstSdtvGlimpse *glimpse, const char *path);
