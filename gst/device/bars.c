/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/bars.h"

/* The CLC021's pattern codes. */
#define BARS_525 3
#define BARS_625 7

#define MAKING_TIME (3 * GST_MSECOND)

bool gst_sdtv_bars_sdi(GstSdtvDeviceBin *bin, SdtvStandard standard, GError **error)
{
    const SdtvStandardInfo *info = sdtv_standard_info(standard);
    return gst_sdtv_device_bin_make(bin, error, "sditestsrc", "is-live", TRUE, "code",
                                    info && info->raster->lines == 625 ? BARS_625 : BARS_525, NULL);
}

/* The bars are made and not captured, so a whole frame is there just after its start. */
static GstPadProbeReturn state_latency(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                       G_GNUC_UNUSED gpointer data)
{
    if (GST_QUERY_TYPE(probe->data) != GST_QUERY_LATENCY)
        return GST_PAD_PROBE_OK;
    gst_query_set_latency(probe->data, TRUE, MAKING_TIME, GST_CLOCK_TIME_NONE);
    return GST_PAD_PROBE_HANDLED;
}

bool gst_sdtv_bars_composite(GstSdtvDeviceBin *bin, SdtvStandard standard, GError **error)
{
    if (!gst_sdtv_bars_sdi(bin, standard, error) ||
        !gst_sdtv_device_bin_make(bin, error, "sdidec", NULL, NULL))
        return false;
    GstElement *encoder =
        gst_sdtv_device_bin_make(bin, error, "cvbsenc", "standard", standard, NULL);
    if (!encoder)
        return false;
    g_autoptr(GstPad) pad = gst_element_get_static_pad(encoder, "src");
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_QUERY_UPSTREAM | GST_PAD_PROBE_TYPE_PUSH,
                      state_latency, NULL, NULL);
    return true;
}
