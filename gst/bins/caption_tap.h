/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Passes pictures on unchanged, and gives their captions as a stream of its own. */
#pragma once

#include <gst/gst.h>

#define GST_SDTV_CAPTION_CAPS "closedcaption/x-cea-608; closedcaption/x-cea-708"

/* Called once, before the first picture or the end goes on. `captions` is a new pad for the caller
 * to link, or NULL if that picture has none. */
typedef void (*GstSdtvFirstPicture)(GstPad *captions, gpointer data);

GstElement *gst_sdtv_caption_tap_new(GstSdtvFirstPicture callback, gpointer data);
