/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pipeline from frames, sound and captions to one file. It is apart from the reader's, so that
 * the file is finished properly whatever becomes of the input. */
#pragma once

#include "formats.h"

typedef struct Writer Writer;

Writer *writer_open(const Encoding *encoding, GError **error);

/* Times are the file's. A frame's sound and caption are given before the frame. Each track's sound
 * follows on from its last. */
void writer_add_sound(Writer *writer, guint track, GstBuffer *sound);
void writer_set_caption(Writer *writer, const char *text, GstClockTime time);

/* Leaves a gap in the sound. */
void writer_move_sound(Writer *writer, GstClockTime time);

/* It takes the frame. False once writing has failed, which writer_close() explains. */
bool writer_add_frame(Writer *writer, GstBuffer *frame);

/* The element of that name, or NULL: "frames" is the pictures' appsrc. The writer owns it. */
GstElement *writer_element(const Writer *writer, const char *name);

/* Waits until all that was given has reached the sink. */
void writer_drain(Writer *writer);

typedef struct {
    GstCaps *caps; /* of what went to the element named "encoder", or else to the file; or NULL */
    bool is_begun; /* false if nothing reached the file */
    double share_held; /* of the frames that were given, after a failure */
} Written;

/* Finishes the file and frees the writer. */
bool writer_close(Writer *writer, Written *result, GError **error);
