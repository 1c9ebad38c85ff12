/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Telling what an input is, from its content. */
#pragma once

#include "options/options.h"
#include "samples.h"

typedef enum {
    INPUT_RAW,
    INPUT_FLAC,
    INPUT_OGG_FLAC,
    INPUT_WAV,
    INPUT_TBC,
    INPUT_SDI,
    INPUT_VIDEO,
    INPUT_CAPTURE_CARD,
    INPUT_GRABBER,
    INPUT_SDI_CARD,
} InputKind;

typedef struct {
    const char *path, *name;
    InputKind kind;
    File *file;        /* NULL for a device */
    Samples *samples;  /* for FLAC and WAV */
    bool is_cut_short; /* which is a fault only for a range that reaches the end */

    /* Of a capture, from the options or its header. NULL and 0 leave them to be found. */
    const char *sample_format;
    double sample_rate_hz;
} Input;

Input *input_open(const char *path, const Options *options, GError **error);
void input_free(Input *input);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Input, input_free)

/* For JSON, and for people. */
const char *input_kind_key(const Input *input);
const char *input_kind_text(const Input *input);

/* Whether it holds samples that have yet to be locked. */
bool input_is_capture(const Input *input);

/* The bytes of a file, or of the samples in it. The size is -1 for a pipe. */
gint64 input_size(const Input *input);
size_t input_read(Input *input, gint64 offset, void *data, size_t size);

/* A source element for `size` of those bytes from `offset`, or for all the rest if it is -1. */
GstElement *input_src_new(Input *input, gint64 offset, gint64 size);
