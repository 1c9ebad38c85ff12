/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What sdtvdecodebin's children know, put together. */
#pragma once

#include "bins/decode_bin.h"

GstStructure *gst_sdtv_merged_stats(GstSdtvDecodeBin *self);

GstClockTime gst_sdtv_settling_time(GstSdtvDecodeBin *self);
