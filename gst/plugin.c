/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "plugin.h"

static gboolean plugin_init(GstPlugin *plugin)
{
    gboolean registered = GST_TYPE_FIND_REGISTER(sdi, plugin);
    registered &= GST_ELEMENT_REGISTER(cvbsparse, plugin);
    registered &= GST_ELEMENT_REGISTER(cvbsgenlock, plugin);
    registered &= GST_ELEMENT_REGISTER(cvbsdec, plugin);
    registered &= GST_ELEMENT_REGISTER(cvbsenc, plugin);
    registered &= GST_ELEMENT_REGISTER(tbcsrc, plugin);
    registered &= GST_ELEMENT_REGISTER(tbcsink, plugin);
    registered &= GST_ELEMENT_REGISTER(tvscale, plugin);
    registered &= GST_ELEMENT_REGISTER(framestore, plugin);
    registered &= GST_ELEMENT_REGISTER(scanconvert, plugin);
    registered &= GST_ELEMENT_REGISTER(sdienc, plugin);
    registered &= GST_ELEMENT_REGISTER(sdiserialize, plugin);
    registered &= GST_ELEMENT_REGISTER(sdiparse, plugin);
    registered &= GST_ELEMENT_REGISTER(sdidec, plugin);
    registered &= GST_ELEMENT_REGISTER(sditestsrc, plugin);
    registered &= GST_ELEMENT_REGISTER(sdiembed, plugin);
    registered &= GST_ELEMENT_REGISTER(sdiextract, plugin);
    registered &= GST_ELEMENT_REGISTER(rtpsdipay, plugin);
    registered &= GST_ELEMENT_REGISTER(rtpsdidepay, plugin);
    registered &= GST_ELEMENT_REGISTER(tmc2072, plugin);
    registered &= GST_ELEMENT_REGISTER(tmc22071a, plugin);
    registered &= GST_ELEMENT_REGISTER(tmc2376, plugin);
    registered &= GST_ELEMENT_REGISTER(clc021, plugin);
#ifdef SDTV_HAVE_DEVICES
    registered &= GST_ELEMENT_REGISTER(cvbssrc, plugin);
    registered &= GST_ELEMENT_REGISTER(tvsrc, plugin);
    registered &= GST_ELEMENT_REGISTER(tvsink, plugin);
    registered &= GST_ELEMENT_REGISTER(sdisrc, plugin);
    registered &= GST_ELEMENT_REGISTER(sdisink, plugin);
    registered &= GST_DEVICE_PROVIDER_REGISTER(sdtvdeviceprovider, plugin);
#endif
    return registered;
}

#define PACKAGE "gst-sdtv"
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, sdtv,
                  "Standard-definition television: composite video, scan conversion and SDI",
                  plugin_init, SDTV_VERSION, "LGPL", PACKAGE, "Unknown package origin")
