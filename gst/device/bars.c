/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/bars.h"

/* The CLC021's pattern codes. */
#define BARS_525 3
#define BARS_625 7

bool gst_sdtv_bars_sdi(GstSdtvDeviceBin *bin, SdtvStandard standard, GError **error)
{
    const SdtvStandardInfo *info = sdtv_standard_info(standard);
    return gst_sdtv_device_bin_make(bin, error, "sditestsrc", "is-live", TRUE, "code",
                                    info && info->raster->lines == 625 ? BARS_625 : BARS_525, NULL);
}

bool gst_sdtv_bars_composite(GstSdtvDeviceBin *bin, SdtvStandard standard, GError **error)
{
    return gst_sdtv_bars_sdi(bin, standard, error) &&
           gst_sdtv_device_bin_make(bin, error, "sdidec", NULL, NULL) &&
           gst_sdtv_device_bin_make(bin, error, "cvbsenc", "standard", standard, NULL);
}
