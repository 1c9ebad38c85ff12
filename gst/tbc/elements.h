/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What this folder adds to the plugin. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(tbcsrc)
GST_ELEMENT_REGISTER_DECLARE(tbcsink)

static inline gboolean gst_sdtv_register_tbc(GstPlugin *plugin)
{
    gboolean registered = TRUE;
    registered &= GST_ELEMENT_REGISTER(tbcsrc, plugin);
    registered &= GST_ELEMENT_REGISTER(tbcsink, plugin);
    return registered;
}
