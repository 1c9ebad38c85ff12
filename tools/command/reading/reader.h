/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pipeline from an input to pictures or locked fields, cut to --start and --length. */
#pragma once

#include "input.h"
#include "report/findings.h"

typedef struct Reader Reader;

typedef struct {
    bool fields;         /* locked fields rather than pictures */
    int rows_525;        /* unless --rows says otherwise; 0 for 486 */
    bool constant_rate;  /* through the frame store */
    bool quick;          /* the 2D comb rather than the 3D, unless --comb says otherwise */
    bool keep_field;     /* for reader_recent_field() */
    gint64 offset, size; /* read only these bytes, if `size` is not 0 */
} Wanted;

typedef struct {
    GstSample *sample;
    GstClockTime start, end; /* from the start of the input */
} Frame;

typedef enum {
    READ_FRAME,
    READ_WAITING, /* nothing came within POLL_MS */
    READ_END,
} ReadResult;

Reader *reader_new(Input *input, const Options *options, const Wanted *wanted, GError **error);
void reader_free(Reader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Reader, reader_free)

/* The caller unrefs the frame's sample. */
ReadResult reader_next(Reader *reader, Frame *frame);

/* Of the whole input, or GST_CLOCK_TIME_NONE. */
GstClockTime reader_duration(const Reader *reader);

const Findings *reader_findings(const Reader *reader);

/* Stops the pipeline. Fails if it ended in an error, if the input is damaged or if no frame came.
 */
bool reader_finish(Reader *reader, GError **error);

/* After reader_finish(), a recent locked field, or NULL. */
GstSample *reader_recent_field(const Reader *reader);

/* What a video file holds, before it is made a television picture; NULL for other inputs. */
const GstCaps *reader_video_file_caps(const Reader *reader);
