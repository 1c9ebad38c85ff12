/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Moving an input's frames and sound to an output: the work of `convert` and `play`. */
#pragma once

#include "formats.h"

/* One output file. A change between 525 and 625 lines begins another. */
typedef struct {
    char *path;
    GstCaps *caps, *written_caps; /* of the frames, and as in Written */
    guint64 n_buffers;            /* frames, or fields for a .tbc */
    GstClockTime start, end;      /* in the input */
    bool is_whole;                /* it was finished without a fault */
} Part;

typedef struct {
    Input *input;
    Reader *reader;
    GArray *parts;
    const char *sound_path; /* NULL without sound */
    double wall_seconds;
} Transfer;

/* `path` is NULL for the screen. What was done is left in `transfer` even on failure. */
bool transfer_run(Transfer *transfer, Input *input, const Options *options, const Format *format,
                  const char *path, GError **error);
void transfer_clear(Transfer *transfer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Transfer, transfer_clear)

/* Checks every file that writing `path` would make. */
bool transfer_check_output(const char *path, const Options *options, GError **error);
