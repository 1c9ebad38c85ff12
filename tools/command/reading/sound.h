/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sound track, cut to the pictures' times. Its samples are never resampled: the pictures carry
 * the times at which they were captured, and so stay in step whatever the tape's speed. */
#pragma once

#include "chain.h"

#include <gst/audio/audio.h>
#include <stdatomic.h>

/* A decoder that may have tracks. */
typedef struct {
    GstElement *decoder;
    const char *name;
    bool is_own; /* its sound comes with the pictures, and not from --audio */
    bool is_wanted;
    GstClockTimeDiff offset;

    GAsyncQueue *sounds; /* as the decoder's thread finds them */
    atomic_int n_found;
    atomic_bool is_listed; /* no more will be */
    bool has_failed;
    char *cut; /* why it is cut short, which matters only if its end is reached */
} SoundSource;

/* Positions count samples of the recording. */
typedef struct {
    GstAppSink *sink;
    const SoundSource *source;
    GstClockTimeDiff offset; /* the pictures' time at its own time 0 */
    GstAudioInfo info;       /* its rate is 0 until a sample has come */
    bool has_ended;
    int silent_polls;

    GstBuffer *held; /* the latest from the sink */
    gint64 held_start, held_end;
    bool is_counting; /* `held_end` is known */
    GstClockTime start;
    gint64 position;

    gint64 n_heard, n_in_holes, first_hole;
} Sound;

Sound *sound_new(GstAppSink *sink, const SoundSource *source);
void sound_free(Sound *sound);

/* Times are those of the pictures. What lies before this one will be left out. */
void sound_move_to(Sound *sound, GstClockTime time);

/* Spares the reading of a long way to there. */
void sound_seek(Sound *sound);

/* Pulls until the next sample is known. False if nothing came for `timeout`. */
bool sound_fill(Sound *sound, GstClockTime timeout);

/* Whether `info` is known, which it can be before any sample has come. */
bool sound_has_format(Sound *sound);

bool sound_has_reached(const Sound *sound, GstClockTime time);

/* The next piece before `end`, without a stamp. It is silent where nothing is held. */
GstBuffer *sound_take(Sound *sound, GstClockTime end);

/* A sentence on how it failed to cover the pictures, or NULL. */
char *sound_describe_fit(const Sound *sound, bool pictures_are_whole);
