/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that an archive file says about itself, and the elements that say it.
 *
 * Times are those of the whole job. The file's own begin at `start`, and are in milliseconds. */
#pragma once

#include "archive/archive_tracks.h"

/* So that the chapters always fit in the room that the head keeps for them. */
#define ARCHIVE_MAX_CHAPTERS 256
#define ARCHIVE_MAX_CHAPTER_TITLE_BYTES 96

/* Times are kept under this, so that sums of them cannot overflow. */
#define ARCHIVE_MAX_TIME (GST_SECOND * 3600 * 24 * 3650)

typedef struct {
    GstClockTime time;
    char title[ARCHIVE_MAX_CHAPTER_TITLE_BYTES];
} ArchiveChapter;

typedef struct {
    guint8 uuid[16];
    char *title, *time_code, *job, *report;
    guint part, n_parts;
    GstClockTime start;
    bool is_unfinished;
    ArchiveTrack tracks[ARCHIVE_N_TRACKS]; /* by number */
    ArchiveChapter chapters[ARCHIVE_MAX_CHAPTERS];
    guint n_chapters;
} ArchiveHead;

/* A zeroed one is empty. */
void archive_head_clear(ArchiveHead *head);

/* The same job and part give the same ID, and so the same file. Without a job it is random. */
void archive_head_make_uuid(ArchiveHead *head);

/* Adds it in order, unless it goes on with the chapter before. False if there is no room. */
bool archive_head_add_chapter(ArchiveHead *head, GstClockTime time, const char *title);

/* The file's time stamp for a time of the job, and the reverse. */
guint64 archive_stamp_ms(const ArchiveHead *head, GstClockTime time);
GstClockTime archive_stamp_time(const ArchiveHead *head, guint64 stamp_ms);

/* What is known only as the file ends. Positions count from the segment's body; 0 is none. */
typedef struct {
    guint64 segment_bytes, cues_position, attachments_position;
    GstClockTime end;
} ArchiveEnding;

/* The bytes before the segment's body. */
guint archive_head_preamble_bytes(void);

/* The start of the file, up to its first cluster. `ending` is NULL while the file grows. */
void archive_head_put(GByteArray *out, const ArchiveHead *head, const ArchiveEnding *ending,
                      bool with_chapters);
void archive_head_put_chapters(GByteArray *out, const ArchiveHead *head);
void archive_head_put_report(GByteArray *out, const ArchiveHead *head);

/* Takes in the body of an element of level 1. */
void archive_head_read(ArchiveHead *head, guint32 id, EbmlSpan body);
