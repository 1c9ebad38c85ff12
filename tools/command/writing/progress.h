/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The line on a terminal that shows how the work is going. */
#pragma once

#include "reading/reader.h"

typedef struct {
    const Options *options;
    bool is_playing, is_paused, on_terminal;
    gint64 began_us, first_frame_us, shown_us;
    GstClockTime first, position; /* GST_CLOCK_TIME_NONE before the first frame */
    char status[96], title[160];
} Progress;

void progress_begin(Progress *progress, const Options *options, bool is_playing);
void progress_add_frame(Progress *progress, const Frame *frame);

/* Returns the position and the state of the lock, for a window's title, when they have changed, and
 * otherwise NULL. */
const char *progress_show(Progress *progress, const Reader *reader);

void progress_end(Progress *progress);
double progress_seconds(const Progress *progress);
