/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pipeline that takes a card's or a pipe's samples, and a sound card's, to their files. */
#pragma once

#include "options/options.h"
#include "preview.h"

typedef struct {
    const char *sound_device, *sound_path; /* NULL without sound */
    bool is_yc;
    Preview *preview; /* or NULL */
} RecorderSetup;

typedef struct {
    GstClockTime length;
    guint64 n_bytes;
    double lowest, highest; /* of the converter's range */
    double recently_clipped, clipped;
    guint n_overruns;
    GstClockTime first_overrun;
} RecorderStatus;

typedef struct Recorder Recorder;

/* From the first operand to the second, which has been checked. */
Recorder *recorder_start(const Options *options, const RecorderSetup *setup, GError **error);

/* Waits a moment. False once the files are complete, or on a fault. */
bool recorder_run(Recorder *recorder, GError **error);

/* Asks it to write what it holds and end. */
void recorder_stop(Recorder *recorder);

RecorderStatus recorder_status(Recorder *recorder);

/* Closes the files and frees it. One that holds nothing is removed. */
bool recorder_finish(Recorder *recorder, GError **error);
