/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What this folder adds to the plugin. */
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(cvbsoverlay)

static inline gboolean gst_sdtv_register_overlay(GstPlugin *plugin)
{
    return GST_ELEMENT_REGISTER(cvbsoverlay, plugin);
}
