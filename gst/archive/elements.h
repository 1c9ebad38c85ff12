/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What this folder adds to the plugin. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(sdtvffv1enc)
GST_ELEMENT_REGISTER_DECLARE(sdtvarchivesink)

static inline gboolean gst_sdtv_register_archive(GstPlugin *plugin)
{
    gboolean registered = TRUE;
    registered &= GST_ELEMENT_REGISTER(sdtvffv1enc, plugin);
    registered &= GST_ELEMENT_REGISTER(sdtvarchivesink, plugin);
    return registered;
}
