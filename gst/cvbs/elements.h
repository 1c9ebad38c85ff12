/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What this folder adds to the plugin. */
#pragma once

#include "common/teletext_meta.h"

GST_ELEMENT_REGISTER_DECLARE(cvbsgenlock)
GST_ELEMENT_REGISTER_DECLARE(cvbsdec)
GST_ELEMENT_REGISTER_DECLARE(cvbsenc)

static inline gboolean gst_sdtv_register_cvbs(GstPlugin *plugin)
{
    gst_sdtv_teletext_meta_register();
    gboolean registered = TRUE;
    registered &= GST_ELEMENT_REGISTER(cvbsgenlock, plugin);
    registered &= GST_ELEMENT_REGISTER(cvbsdec, plugin);
    registered &= GST_ELEMENT_REGISTER(cvbsenc, plugin);
    return registered;
}
