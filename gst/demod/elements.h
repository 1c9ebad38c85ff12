/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What this folder adds to the plugin. */
#pragma once

#include <gst/gst.h>

static inline gboolean gst_sdtv_register_demod(G_GNUC_UNUSED GstPlugin *plugin)
{
    gboolean registered = TRUE;
    return registered;
}
