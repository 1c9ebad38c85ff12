/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* matroskamux 1.22 leaves out the field order and the chroma siting, and rounds the aspect to whole
 * pixels (81:89 for 10:11). This rewrites its description of the picture on the way to the file. */
#pragma once

#include <gst/video/video.h>
#include <stdbool.h>

/* `header` holds the start of a Segment, through its tracks, of which the first is the picture.
 * No other element moves. False, with nothing changed, if the track is absent or lacks the room. */
bool matroska_describe_picture(guint8 *header, size_t size, const GstVideoInfo *info);

/* If `header` starts a file, makes it state the version of Matroska that those elements came in. */
void matroska_raise_version(guint8 *header, size_t size);

/* The size that a file which starts with `header` should have. 0 if it is not Matroska or does not
 * say. */
guint64 matroska_stated_size(guint8 *header, size_t size);
