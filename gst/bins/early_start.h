/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* decodebin starts a reader that has its own thread and a lasting pad, such as aiffparse, before it
 * links that pad. If the reader is quick, it stops for good, and without a word. */
#pragma once

#include <gst/gst.h>

/* Makes such readers wait until `decodebin` has plugged them. */
void gst_sdtv_prevent_early_start(GstElement *decodebin);
