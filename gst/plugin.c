/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive/elements.h"
#include "bins/elements.h"
#include "capture/elements.h"
#include "chips/elements.h"
#include "cvbs/elements.h"
#include "demod/elements.h"
#include "device/elements.h"
#include "overlay/elements.h"
#include "restore/elements.h"
#include "scan/elements.h"
#include "sdi/elements.h"
#include "tbc/elements.h"

static gboolean plugin_init(GstPlugin *plugin)
{
    gboolean registered = TRUE;
    registered &= gst_sdtv_register_capture(plugin);
    registered &= gst_sdtv_register_tbc(plugin);
    registered &= gst_sdtv_register_demod(plugin);
    registered &= gst_sdtv_register_cvbs(plugin);
    registered &= gst_sdtv_register_restore(plugin);
    registered &= gst_sdtv_register_overlay(plugin);
    registered &= gst_sdtv_register_scan(plugin);
    registered &= gst_sdtv_register_sdi(plugin);
    registered &= gst_sdtv_register_chips(plugin);
    registered &= gst_sdtv_register_archive(plugin);
#ifdef SDTV_HAVE_DEVICES
    registered &= gst_sdtv_register_device(plugin);
#endif
    /* Last, as it copies the others' properties. */
    registered &= gst_sdtv_register_bins(plugin);
    return registered;
}

#define PACKAGE "gst-sdtv"
GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, sdtv,
                  "Standard-definition television: composite video, scan conversion and SDI",
                  plugin_init, SDTV_VERSION, "LGPL", PACKAGE, "Unknown package origin")
