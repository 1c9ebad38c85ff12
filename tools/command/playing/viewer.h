/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A window and the speakers. Its pipeline never pauses or flushes: a pause is a time without
 * frames, and after it, or a seek, they are stamped from the present. */
#pragma once

#include "keys.h"
#include "reading/reader.h"

typedef struct Viewer Viewer;

Viewer *viewer_open(const Options *options, const Frame *first, const Reader *reader,
                    GError **error);

/* Fails if it could not play. A window that was closed is no failure. */
bool viewer_close(Viewer *viewer, GError **error);

/* Whether the frames that it has been given will soon run out. */
bool viewer_wants_frame(const Viewer *viewer);

/* The next frame does not follow the last. */
void viewer_break(Viewer *viewer);

typedef enum {
    SHOW_NOTHING,
    SHOW_PICTURE,
    SHOW_ALL,
} Showing;

/* It reads the frame's sound, even if that is not to be heard. */
void viewer_show(Viewer *viewer, const Frame *frame, Reader *reader, Showing showing);
void viewer_set_title(Viewer *viewer, const char *title);
void viewer_toggle_full(Viewer *viewer);

/* The next key that was pressed in the window, or NULL. Closing it, or a fault, is ACTION_QUIT. */
const Key *viewer_next_key(Viewer *viewer);
