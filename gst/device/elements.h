/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What this folder adds to the plugin. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cvbssrc)
GST_ELEMENT_REGISTER_DECLARE(tvsrc)
GST_ELEMENT_REGISTER_DECLARE(tvsink)
GST_ELEMENT_REGISTER_DECLARE(sdisrc)
GST_ELEMENT_REGISTER_DECLARE(sdisink)
GST_DEVICE_PROVIDER_REGISTER_DECLARE(sdtvdeviceprovider)

static inline gboolean gst_sdtv_register_device(GstPlugin *plugin)
{
    gboolean registered = TRUE;
    registered &= GST_ELEMENT_REGISTER(cvbssrc, plugin);
    registered &= GST_ELEMENT_REGISTER(tvsrc, plugin);
    registered &= GST_ELEMENT_REGISTER(tvsink, plugin);
    registered &= GST_ELEMENT_REGISTER(sdisrc, plugin);
    registered &= GST_ELEMENT_REGISTER(sdisink, plugin);
    registered &= GST_DEVICE_PROVIDER_REGISTER(sdtvdeviceprovider, plugin);
    return registered;
}
