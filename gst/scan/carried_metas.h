/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What travels beside the pictures through the frame store: captions, teletext and time code. */
#pragma once

#include "scan/input_timing.h"

/* Queues a frame's captions and teletext, which go out once each whatever becomes of the frame. */
void gst_sdtv_captions_collect(GQueue *waiting, const GstSdtvStoredFrame *frame);

/* Gives `output` those of the frames up to `number`. Line 21 holds one pair a field, so CEA-608
 * that does not fit waits for the next frame, unless this is the `last`. */
void gst_sdtv_captions_attach(GQueue *waiting, GstBuffer *output, uint64_t number, bool last);

void gst_sdtv_captions_clear(GQueue *waiting);

/* Copies the metas that still hold for `output`, which starts `elapsed_ns` after `frame` does.
 * Time code is relabelled if it counts at another rate. */
void gst_sdtv_copy_metas(GstBuffer *output, const GstVideoInfo *output_info,
                         const GstSdtvStoredFrame *frame, int64_t elapsed_ns, bool same_geometry);
