/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reverse and key-unit play for a decoder whose source sends windows (common/windows.h).
 * GstVideoDecoder's own would drain after every key unit, which here is every field. So it is shown
 * a plain forward segment, and its frames are chosen and turned round as they leave. */
#pragma once

#include <gst/video/gstvideodecoder.h>

void gst_sdtv_trick_play_attach(GstVideoDecoder *decoder);
