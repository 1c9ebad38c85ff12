/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the elements that read pictures, or turn one run of bytes into another, have in common. */
#pragma once

#include "common/pictures.h"

#include <gst/base/base.h>

/* The part of a mapped frame that `info` describes. A GstVideoMeta may make the frame larger. */
SdtvPicture gst_sdtv_picture_within(const GstVideoFrame *frame, const GstVideoInfo *info);

/* Both post an error if the buffer does not hold the picture that `info` describes. Undo the second
 * with gst_video_frame_unmap(). */
bool gst_sdtv_input_is_whole(GstElement *element, const GstVideoInfo *info, GstBuffer *buffer);
bool gst_sdtv_input_map(GstElement *element, GstVideoFrame *frame, const GstVideoInfo *info,
                        GstBuffer *buffer);

/* Sets the controlled properties for a buffer, if it has a time. */
void gst_sdtv_filter_sync_controls(GstBaseTransform *filter, GstBuffer *buffer);

/* GstBaseTransform's `query` and `src_event` for an element whose output bytes are not its input's.
 * The base class would let downstream pull, measure and seek upstream's bytes as if they were. */
gboolean gst_sdtv_filter_query(GstBaseTransform *filter, GstPadDirection direction,
                               GstQuery *query);
gboolean gst_sdtv_filter_src_event(GstBaseTransform *filter, GstEvent *event);
