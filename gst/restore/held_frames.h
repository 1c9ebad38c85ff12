/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The stamps, flags and metas of the frames that a stage holds, which its pictures inherit. */
#pragma once

#include <gst/video/video.h>
#include <sdtv/restore.h>

typedef struct {
    GQueue frames;      /* buffers with no memory */
    int64_t first;      /* the number of the head, as the stage counts */
    int64_t n_captions; /* frames whose captions have gone out */
} GstSdtvHeldFrames;

/* `period` stands in for a duration that the buffer lacks. */
void gst_sdtv_held_frames_add(GstSdtvHeldFrames *held, GstBuffer *input, GstClockTime period);

/* Gives `output` what belongs to that span of the input, and lets go of the frames before its end.
 * Captions and teletext go out once each, whatever becomes of their frame. */
void gst_sdtv_held_frames_label(GstSdtvHeldFrames *held, GstBuffer *output,
                                const SdtvRestoredFrame *span);

void gst_sdtv_held_frames_clear(GstSdtvHeldFrames *held);
