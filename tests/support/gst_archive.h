/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small archive files, written through sdtvarchivesink. A frame and a sample depend only on their
 * places in the job, so any range of it can be written again. */
#pragma once

#include "support/gst_run.h"

#define TAPE_RATE_HZ 48000

typedef struct {
    int first_frame, end_frame;
    int n_sound_tracks;
    int samples_per_buffer; /* 1000 if it is 0 */
    bool has_extras;        /* a caption every 10 frames for 5, time code, and a chapter every 20 */
    const char *settings;   /* of the sink, as in a pipeline */
} Tape;

GstClockTime tape_frame_time(int frame);

/* The pipeline, with the sink "file" set up and every buffer queued. */
GstElement *tape_pipeline(const Tape *tape, const char *path);

/* Returns the text of the error, or NULL. */
char *tape_write(const Tape *tape, const char *path);

GstStructure *archive_inspect(const char *path, bool verify);
guint64 fact_number(const GstStructure *facts, const char *name);
bool archive_is_finished(const char *path);

GBytes *file_bytes(const char *path);
void file_save(const char *path, const void *data, size_t size);
