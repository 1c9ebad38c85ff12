/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Telling what an input is, from its content. */
#pragma once

#include "bins/gate.h"

typedef enum {
    GST_SDTV_INPUT_UNKNOWN, /* or certainly none of ours */
    GST_SDTV_INPUT_CAPTURE, /* and whatever nothing else claims */
    GST_SDTV_INPUT_TBC,
    GST_SDTV_INPUT_SDI,
    GST_SDTV_INPUT_PCAP,
    GST_SDTV_INPUT_VIDEO,
    GST_SDTV_INPUT_PICTURE,
    GST_SDTV_INPUT_SOUND,
    GST_SDTV_INPUT_CAPTURE_CARD, /* those that are live come last */
    GST_SDTV_INPUT_GRABBER,
    GST_SDTV_INPUT_SDI_CARD,
    GST_SDTV_INPUT_SDP,
} GstSdtvInputKind;

/* For programs, and for people; NULL if it is unknown. */
const char *gst_sdtv_input_kind_key(GstSdtvInputKind kind);
const char *gst_sdtv_input_kind_text(GstSdtvInputKind kind);

/* Unknown unless `path` is a device, or describes a stream on the network. */
GstSdtvInputKind gst_sdtv_device_kind(const char *path);

/* `path` may be NULL. `foreign` gets the media type, interned, of bytes that look like a file of
 * another kind, and otherwise NULL. */
GstSdtvInputKind gst_sdtv_stream_kind(const GstSdtvGlimpse *glimpse, const char *path,
                                      const char **foreign);

/* The same, where only its sound is wanted. A capture is then of RF. */
GstSdtvInputKind gst_sdtv_sound_kind(const GstSdtvGlimpse *glimpse);
