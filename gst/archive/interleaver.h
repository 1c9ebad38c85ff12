/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Gathers frames, sound and captions, however they arrive, into clusters in the order of time.
 * Sound is cut where each frame ends, so the file does not depend on the sizes of buffers. Times
 * are those of the job. */
#pragma once

#include "archive/archive_writer.h"

typedef struct Interleaver Interleaver;

/* The writer's head has its picture and sound tracks. What its file holds already is dropped as it
 * comes again. */
Interleaver *interleaver_new(ArchiveWriter *writer);
void interleaver_free(Interleaver *interleaver);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Interleaver, interleaver_free)

/* These take the buffer. `duration` may be GST_CLOCK_TIME_NONE. */
bool interleaver_add_frame(Interleaver *interleaver, GstBuffer *frame, GstClockTime time,
                           GstClockTime duration, GError **error);

/* A track is one unbroken run of samples. Sound that is stamped within `tolerance` of the end of
 * the track, or not at all, follows on. Otherwise silence is added or samples are dropped, and
 * `moved` says by how much the sound was late (above 0) or early. */
bool interleaver_add_sound(Interleaver *interleaver, guint track, GstBuffer *samples,
                           GstClockTime time, GstClockTime tolerance, GstClockTimeDiff *moved,
                           GError **error);

/* As for archive_writer_add_caption(). The head gains `track` with its first caption. */
void interleaver_add_caption(Interleaver *interleaver, const ArchiveTrack *track, GstClockTime time,
                             GstClockTime duration, const char *text);

/* Nothing more will come for it, so it is not waited for. */
void interleaver_end_track(Interleaver *interleaver, guint track);

/* Whether the track is so far ahead of another that its sender should wait. */
bool interleaver_is_full(const Interleaver *interleaver, guint track);

/* Writes every cluster that is ready. */
bool interleaver_write(Interleaver *interleaver, GError **error);
