/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a reader gives. */
#pragma once

#include "options/options.h"

typedef struct {
    GstSample *sample;
    bool is_field;           /* a locked field, and not a picture */
    GstClockTime start, end; /* from the start of the input */
    const char *caption;     /* what a viewer would read on a picture; until the next is read */
    GstToc *chapters;        /* those that are known by now, or NULL; likewise */
} Frame;

/* With the shape that --aspect gives, which for a signal is only a label. */
GstCaps *frame_caps(const Frame *frame, const Options *options);

/* A buffer for another pipeline, stamped `time`. */
GstBuffer *frame_buffer(const Frame *frame, const Options *options, GstClockTime time);
