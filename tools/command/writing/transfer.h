/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Moving an input's frames, sound and captions to its outputs, in one pass. */
#pragma once

#include "output.h"

typedef struct {
    const Options *options;
    Output *outputs; /* up to one without a path */
    Request request;
    Reader *reader;
    GstCaps *caps; /* of the first frame, or NULL if none came */
    double wall_seconds;
    atomic_uint_fast64_t time_done; /* of the input, for another thread to watch */
    bool was_finished;              /* as --resume found the file */
} Transfer;

/* Works out what the outputs need of the input, and fails if they and the options do not agree. */
bool transfer_plan(Transfer *transfer, const Options *options, GError **error);

/* Reads to the end. The outputs' last files stay open, and what was done stays in `transfer` even
 * on failure. */
bool transfer_run(Transfer *transfer, GError **error);

/* Finishes the files. */
bool transfer_close(Transfer *transfer, GError **error);

void transfer_clear(Transfer *transfer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Transfer, transfer_clear)
