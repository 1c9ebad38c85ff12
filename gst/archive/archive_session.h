/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One run of sdtvarchivesink: turns what its pads receive into calls on the interleaver. The caller
 * holds one lock over all of these. Times are running times. */
#pragma once

#include "archive/archive_settings.h"
#include "archive/interleaver.h"

/* Opens the file that the settings name. */
ArchiveWriter *archive_open(const ArchiveSettings *settings, GError **error);

typedef struct ArchiveSession ArchiveSession;

/* It keeps `settings` and `element`, on which it posts warnings. */
ArchiveSession *archive_session_new(GstElement *element, const ArchiveSettings *settings,
                                    GError **error);
void archive_session_free(ArchiveSession *session);

const ArchiveContents *archive_session_contents(const ArchiveSession *session);

/* A track has a pad. False for a sound track once the file is begun. */
bool archive_session_expect(ArchiveSession *session, guint track);

/* These take nothing. */
bool archive_session_set_caps(ArchiveSession *session, guint track, GstCaps *caps, GError **error);
void archive_session_set_tags(ArchiveSession *session, guint track, const GstTagList *tags);
bool archive_session_set_chapters(ArchiveSession *session, const GstToc *toc, GError **error);

/* An empty buffer of sound says that there is none until `time`. */
bool archive_session_add(ArchiveSession *session, guint track, GstBuffer *buffer, GstClockTime time,
                         GError **error);
bool archive_session_end_track(ArchiveSession *session, guint track, GError **error);

/* Whether the track's sender should wait for the others. */
bool archive_session_is_full(const ArchiveSession *session, guint track);

/* Forgets what the track has sent. False if some of that is in the file. */
bool archive_session_flush(ArchiveSession *session, guint track, GError **error);

/* `has_ended` is false after a failure, and when the element stops before the end of its input. */
bool archive_session_finish(ArchiveSession *session, bool has_ended, GError **error);
