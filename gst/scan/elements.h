/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What this folder adds to the plugin. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(tvscale)
GST_ELEMENT_REGISTER_DECLARE(framestore)
GST_ELEMENT_REGISTER_DECLARE(scanconvert)

static inline gboolean gst_sdtv_register_scan(GstPlugin *plugin)
{
    gboolean registered = TRUE;
    registered &= GST_ELEMENT_REGISTER(tvscale, plugin);
    registered &= GST_ELEMENT_REGISTER(framestore, plugin);
    registered &= GST_ELEMENT_REGISTER(scanconvert, plugin);
    return registered;
}
