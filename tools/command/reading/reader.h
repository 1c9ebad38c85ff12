/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one pipeline from an input to pictures, locked fields and sound, cut to a range. */
#pragma once

#include "decoder.h"
#include "frame.h"
#include "report/findings.h"
#include "sound.h"

typedef struct Reader Reader;

typedef enum {
    READ_FRAME,
    READ_WAITING, /* nothing came within POLL_MS */
    READ_END,
} ReadResult;

Reader *reader_new(const Options *options, const Request *request, GError **error);
void reader_free(Reader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Reader, reader_free)

/* The caller unrefs the frame's sample. */
ReadResult reader_next(Reader *reader, Frame *frame);

/* Of Sound, from the first picture on. */
const GPtrArray *reader_sounds(const Reader *reader);

/* A track's next piece before `end`, silent where the recording has nothing; NULL once there. */
GstBuffer *reader_read_sound(Reader *reader, Sound *sound, GstClockTime end);

/* The input's own tracks that were not read. */
int reader_unread_tracks(const Reader *reader);

GstElement *reader_decoder(const Reader *reader);
const Findings *reader_findings(const Reader *reader);

/* Of the whole input, and where reading will stop; or GST_CLOCK_TIME_NONE. */
GstClockTime reader_duration(const Reader *reader);
GstClockTime reader_range_end(const Reader *reader);

/* Stops the pipeline. Fails if it ended in an error, if an input is damaged or if no frame came. */
bool reader_finish(Reader *reader, GError **error);

/* Whether it came to the end of its range, be there damage or not. */
bool reader_is_complete(const Reader *reader);

/* After reader_finish(): sentences on sound that did not fit the pictures, and a recent locked
 * field, or NULL. */
const GPtrArray *reader_advice(const Reader *reader);
GstSample *reader_recent_field(const Reader *reader);
