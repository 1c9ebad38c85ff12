/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What this folder adds to the plugin. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(tvrestore)
GST_ELEMENT_REGISTER_DECLARE(tvfilm)
GST_ELEMENT_REGISTER_DECLARE(tvdeinterlace)

static inline gboolean gst_sdtv_register_restore(GstPlugin *plugin)
{
    gboolean registered = TRUE;
    registered &= GST_ELEMENT_REGISTER(tvrestore, plugin);
    registered &= GST_ELEMENT_REGISTER(tvfilm, plugin);
    registered &= GST_ELEMENT_REGISTER(tvdeinterlace, plugin);
    return registered;
}
