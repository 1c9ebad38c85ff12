/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What this folder adds to the plugin. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cvbsparse)
GST_ELEMENT_REGISTER_DECLARE(cvbsflacenc)
GST_TYPE_FIND_REGISTER_DECLARE(capture)

static inline gboolean gst_sdtv_register_capture(GstPlugin *plugin)
{
    gboolean registered = TRUE;
    registered &= GST_ELEMENT_REGISTER(cvbsparse, plugin);
    registered &= GST_ELEMENT_REGISTER(cvbsflacenc, plugin);
    registered &= GST_TYPE_FIND_REGISTER(capture, plugin);
    return registered;
}
