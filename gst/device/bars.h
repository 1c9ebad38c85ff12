/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the sources give in software: live 75 % colour bars. Both append to a bin being built. */
#pragma once

#include "device/bin.h"

/* As SDI rasters. SDTV_STANDARD_AUTO means NTSC. */
bool gst_sdtv_bars_sdi(GstSdtvDeviceBin *bin, SdtvStandard standard, GError **error);

/* As composite samples. */
bool gst_sdtv_bars_composite(GstSdtvDeviceBin *bin, SdtvStandard standard, GError **error);
