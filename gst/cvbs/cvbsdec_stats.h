/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What cvbsdec counts and measures, for its `stats`. */
#pragma once

#include <gst/gst.h>
#include <sdtv/decoder.h>
#include <sdtv/teletext.h>

#define GST_SDTV_LEVEL_BINS 512

/* Zeroed, it has seen no frame. */
typedef struct {
    guint64 frames, frames_without_signal, frames_with_colour, dropouts;
    guint64 black_levels[GST_SDTV_LEVEL_BINS], white_levels[GST_SDTV_LEVEL_BINS];
    SdtvDecodedFrame last;
    SdtvDecoderStatus status;
    SdtvTeletextStatus teletext;
} GstSdtvDecStats;

void gst_sdtv_dec_stats_add(GstSdtvDecStats *stats, const SdtvDecodedFrame *frame);

GstStructure *gst_sdtv_dec_stats_to_structure(const GstSdtvDecStats *stats);
