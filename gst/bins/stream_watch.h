/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the damage within a video or sound file that demuxers and decoders pass over in silence. */
#pragma once

#include "bins/decode_bin.h"

/* Watches the demuxers, parsers and decoders that `decodebin` plugs. */
void gst_sdtv_stream_watch_attach(GstSdtvDecodeBin *bin, GstElement *decodebin);
