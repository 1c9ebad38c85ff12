/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pipeline from frames and sound to one output. It is apart from the reader's, so that the file
 * is finished properly whatever becomes of the input. */
#pragma once

#include "formats.h"

#include <gst/audio/audio.h>

typedef struct Writer Writer;

/* `sound` is NULL for none. */
Writer *writer_open(const Encoding *encoding, const GstAudioInfo *sound, GError **error);

/* These take the buffers. A frame's sound is given before the frame. False once writing has failed,
 * which writer_close() explains. */
bool writer_add_frame(Writer *writer, GstBuffer *frame);
bool writer_add_sound(Writer *writer, GstBuffer *sound);

/* For a window. */
void writer_set_title(Writer *writer, const char *title);

typedef struct {
    GstCaps *caps; /* of what went to the element named "encoder", or else to the file; or NULL */
    bool is_begun; /* false if nothing reached the file */
} Written;

/* Finishes the output and frees the writer. */
bool writer_close(Writer *writer, Written *result, GError **error);
