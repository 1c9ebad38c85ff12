/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What this folder adds to the plugin. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(tmc2072)
GST_ELEMENT_REGISTER_DECLARE(tmc22071a)
GST_ELEMENT_REGISTER_DECLARE(tmc2376)
GST_ELEMENT_REGISTER_DECLARE(clc021)

static inline gboolean gst_sdtv_register_chips(GstPlugin *plugin)
{
    gboolean registered = TRUE;
    registered &= GST_ELEMENT_REGISTER(tmc2072, plugin);
    registered &= GST_ELEMENT_REGISTER(tmc22071a, plugin);
    registered &= GST_ELEMENT_REGISTER(tmc2376, plugin);
    registered &= GST_ELEMENT_REGISTER(clc021, plugin);
    return registered;
}
