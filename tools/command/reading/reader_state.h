/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the files of the reader share. */
#pragma once

#include "captions.h"
#include "range.h"
#include "reader.h"
#include "tracks.h"

#define POLL (POLL_MS * GST_MSECOND)

typedef struct {
    GstAppSink *sink; /* NULL if it is not wanted */
    GQueue ahead;     /* of samples */
    guint64 n_given;
    bool is_over, has_ended; /* the range has, and the input */
} Stream;

struct Reader {
    Chain chain;
    GstElement *decoder;
    const char *name;
    Request request;
    Range range;
    bool is_whole_input;

    /* With only fields wanted, they come as the main stream. */
    Stream main, fields;
    GPtrArray *sources, *sounds;
    Captions captions;
    GstToc *chapters;

    bool awaits_preroll, has_just_sought, is_ending;
    int idle_polls;
    GstClockTime origin; /* a device's times count from its first frame */
    GstClockTime position, duration;

    GError *error, *damage;
    GPtrArray *advice;
    Findings findings;
    GstSample *recent_fields[2]; /* the latest with a signal, and the one before */
};

/* From the pipeline's time to the input's. */
static inline GstClockTime reader_time(const Reader *reader, GstClockTime time)
{
    return GST_CLOCK_TIME_IS_VALID(reader->origin) && time > reader->origin ? time - reader->origin
                                                                            : 0;
}

/* reader_messages.c */
void reader_read_messages(Reader *reader);

/* reader_sound.c */

/* Sound that comes with the pictures would hold them up if it were left unread. */
void reader_skip_sound(Reader *reader, GstClockTime time);

/* False if a file that --audio names is of no use. */
bool reader_begin_sound(Reader *reader, GstClockTime time);

/* Notes the files that were cut short, and the sound that did not fit the pictures. */
void reader_judge_ends(Reader *reader);
