/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/element.h"

#define MAX_THREADS 64

GType gst_sdtv_register_enum(const char *type_name, const GEnumValue *values)
{
    /* A program that links this code may find that the plugin's copy came first. */
    GType type = g_type_from_name(type_name);
    if (!type) {
        type = g_enum_register_static(type_name, values);
        gst_type_mark_as_plugin_api(type, 0);
    }
    return type;
}

GST_SDTV_DEFINE_ENUM(
    gst_sdtv_standard_get_type, "GstSdtvStandard", {SDTV_STANDARD_AUTO, "Automatic", "auto"},
    {SDTV_STANDARD_NTSC, "NTSC-M", "ntsc"}, {SDTV_STANDARD_NTSC_J, "NTSC without setup", "ntsc-j"},
    {SDTV_STANDARD_NTSC_443, "NTSC on a 4.43 MHz subcarrier", "ntsc-443"},
    {SDTV_STANDARD_PAL, "PAL-B, G and I", "pal"}, {SDTV_STANDARD_PAL_M, "PAL-M", "pal-m"},
    {SDTV_STANDARD_PAL_N, "Argentina's PAL-N", "pal-n"},
    {SDTV_STANDARD_PAL_60, "PAL on 525 lines", "pal-60"}, {SDTV_STANDARD_SECAM, "SECAM", "secam"});

GParamSpec *gst_sdtv_param_spec_stats(void)
{
    return g_param_spec_boxed("stats", "Statistics", "What has been measured and counted",
                              GST_TYPE_STRUCTURE, GST_SDTV_PARAM_READ);
}

GParamSpec *gst_sdtv_param_spec_n_threads(void)
{
    return g_param_spec_uint("n-threads", "Threads",
                             "Threads to work on, 0 for every core; the output is the same", 0,
                             MAX_THREADS, 1, GST_SDTV_PARAM_READY);
}
