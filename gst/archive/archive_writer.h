/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one owner of an archive file.
 *
 * A cluster holds one frame and the sound beside it, or one caption, and is written in one piece.
 * So a file that is cut anywhere opens, and can be carried on from its last whole cluster. The head
 * keeps room to grow, and is written again whenever it changes. Times are those of the job. */
#pragma once

#include "archive/matroska_walk.h"

typedef enum {
    ARCHIVE_CREATE,
    ARCHIVE_OVERWRITE,
    ARCHIVE_APPEND,
} ArchiveMode;

/* A caption that is in the file. */
typedef struct {
    char *text; /* NULL if the track has none yet */
    GstClockTime time;
    guint64 cluster_offset, cluster_stamp;
    bool is_open; /* its end is not known */
} ArchiveCaption;

/* What the file's whole clusters hold. */
typedef struct {
    guint64 n_frames, n_bytes;
    GstClockTime last_frame_time, frames_end;
    guint64 n_samples[ARCHIVE_N_TRACKS];
    ArchiveCaption last_captions[ARCHIVE_N_TRACKS];
} ArchiveContents;

typedef struct ArchiveWriter ArchiveWriter;

/* An old file is not touched until the first cluster is ready. */
ArchiveWriter *archive_writer_open(const char *path, ArchiveMode mode, GError **error);

/* Writes from the descriptor's position, and leaves it open. */
ArchiveWriter *archive_writer_open_fd(int fd, GError **error);

/* Removes a file that it made and left empty. */
void archive_writer_free(ArchiveWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ArchiveWriter, archive_writer_free)

/* The caller fills it, and calls archive_writer_update_head() after a later change. When a file is
 * carried on, it starts as that file's. */
ArchiveHead *archive_writer_head(ArchiveWriter *writer);
const ArchiveContents *archive_writer_contents(const ArchiveWriter *writer);
const char *archive_writer_name(const ArchiveWriter *writer);

/* False for a pipe, whose head cannot change once it is written. */
bool archive_writer_can_seek(const ArchiveWriter *writer);
bool archive_writer_update_head(ArchiveWriter *writer, GError **error);

typedef struct {
    GstBuffer *frame;                   /* with its time and duration, or NULL */
    GstBuffer *sound[ARCHIVE_N_TRACKS]; /* the samples that come next, by track, or NULL */
} ArchiveCluster;

bool archive_writer_add(ArchiveWriter *writer, const ArchiveCluster *cluster, GError **error);

/* Ends the track's open caption, and begins another unless `text` is empty. With no `duration` that
 * one stays open. A caption that is no later than the file's last is in it already. */
bool archive_writer_add_caption(ArchiveWriter *writer, guint track, GstClockTime time,
                                GstClockTime duration, const char *text, GError **error);

/* Writes the index, the report and the length, and waits for the disk. It is worth calling after a
 * failed write, and may be called again for a new report. */
bool archive_writer_finish(ArchiveWriter *writer, bool is_whole, GError **error);

/* How much of a file's end is checked before it is carried on. A power cut may spoil all that the
 * kernel had not yet written. */
#define ARCHIVE_CHECKED_TAIL_BYTES (G_GUINT64_CONSTANT(2) << 30)
