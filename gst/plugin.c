/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <gst/gst.h>

#define ELEMENTS(X)                                                                                \
    X(cvbsparse)                                                                                   \
    X(cvbsgenlock) X(cvbsdec) X(cvbsenc) X(tbcsrc) X(tbcsink) X(tvscale) X(framestore)             \
        X(scanconvert) X(sdienc) X(sdiserialize) X(sdiparse) X(sdidec) X(sditestsrc) X(rtpsdipay)  \
            X(rtpsdidepay) X(cvbssrc) X(tvsrc) X(tvsink) X(sdisrc) X(sdisink) X(tmc2072)           \
                X(tmc22071a) X(tmc2376) X(clc021) X(sdiembed) X(sdiextract)

#define FEATURES(X) X(gst_type_find_register_sdi) X(gst_device_provider_register_sdtvdeviceprovider)

#define DECLARE(function) __attribute__((weak)) gboolean function(GstPlugin *plugin);
#define DECLARE_ELEMENT(name) DECLARE(gst_element_register_##name)
ELEMENTS(DECLARE_ELEMENT)
FEATURES(DECLARE)

static gboolean plugin_init(GstPlugin *plugin)
{
    gboolean registered = TRUE;
#define REGISTER(function) registered &= !function || function(plugin);
#define REGISTER_ELEMENT(name) REGISTER(gst_element_register_##name)
    ELEMENTS(REGISTER_ELEMENT)
    FEATURES(REGISTER)
    return registered;
}

#define PACKAGE "gst-sdtv"
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, sdtv,
                  "Standard-definition television: composite video, scan conversion and SDI",
                  plugin_init, SDTV_VERSION, "LGPL", PACKAGE, "Unknown package origin")
