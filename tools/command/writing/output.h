/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An output that the user named. A change between 525 and 625 lines begins another file of it:
 * tape.mkv, tape.2.mkv, tape.3.mkv. */
#pragma once

#include "reading/reader.h"
#include "writer.h"

#define MAX_NUMBERED_FILES 100

typedef struct {
    char *path;
    GstCaps *caps, *written_caps; /* of the frames, and as in Written */
    guint64 n_frames;
    guint n_tracks;
    GstClockTime start, end; /* in the input */
    bool is_whole;           /* it was finished without a fault */
} OutputFile;

typedef struct {
    const char *path;
    Encoding encoding; /* of which what is the same for every file is set beforehand */
    int number;        /* of the file that is open, or will be */
    GArray *files;
    Writer *writer;
    GstToc *chapters; /* as the writer last had them */
    bool is_done;
    GError *error;
} Output;

/* Fails if it cannot be written, or would be written over something that it must not. */
bool output_init(Output *output, const char *path, const Options *options, GError **error);
void output_clear(Output *output);

char *output_numbered_path(const Output *output, int number);

bool output_takes(const Output *output, const Frame *frame);

/* Makes sure of a file for this frame. Its sound may then be given to `output->writer`. */
bool output_prepare(Output *output, const Frame *frame, const Reader *reader);

void output_add_frame(Output *output, const Frame *frame);

/* Finishes the file that is open, if one is. */
void output_close(Output *output);
