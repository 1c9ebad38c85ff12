/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What this folder adds to the plugin. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(sdienc)
GST_ELEMENT_REGISTER_DECLARE(sdiserialize)
GST_ELEMENT_REGISTER_DECLARE(sdiparse)
GST_ELEMENT_REGISTER_DECLARE(sdidec)
GST_ELEMENT_REGISTER_DECLARE(sditestsrc)
GST_ELEMENT_REGISTER_DECLARE(sdiembed)
GST_ELEMENT_REGISTER_DECLARE(sdiextract)
GST_ELEMENT_REGISTER_DECLARE(rtpsdipay)
GST_ELEMENT_REGISTER_DECLARE(rtpsdidepay)
GST_TYPE_FIND_REGISTER_DECLARE(sdi)

static inline gboolean gst_sdtv_register_sdi(GstPlugin *plugin)
{
    gboolean registered = TRUE;
    registered &= GST_ELEMENT_REGISTER(sdienc, plugin);
    registered &= GST_ELEMENT_REGISTER(sdiserialize, plugin);
    registered &= GST_ELEMENT_REGISTER(sdiparse, plugin);
    registered &= GST_ELEMENT_REGISTER(sdidec, plugin);
    registered &= GST_ELEMENT_REGISTER(sditestsrc, plugin);
    registered &= GST_ELEMENT_REGISTER(sdiembed, plugin);
    registered &= GST_ELEMENT_REGISTER(sdiextract, plugin);
    registered &= GST_ELEMENT_REGISTER(rtpsdipay, plugin);
    registered &= GST_ELEMENT_REGISTER(rtpsdidepay, plugin);
    registered &= GST_TYPE_FIND_REGISTER(sdi, plugin);
    return registered;
}
