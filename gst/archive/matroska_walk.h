/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Goes through any Matroska file once, block by block, and stops at the first damage. */
#pragma once

#include "archive/archive_head.h"

/* A larger block is damage, and a larger description is passed over. */
#define MATROSKA_MAX_ELEMENT_BYTES (256 << 20)

typedef struct {
    guint track;
    GstClockTime time;   /* of the job */
    guint64 duration_ms; /* 0 if it is not stated */
    bool is_laced;
    guint64 offset, size; /* of its data */
} MatroskaBlock;

typedef struct {
    ArchiveHead head; /* as far as it has been met */
    bool has_cues;
    guint64 file_bytes;
    guint64 check_from; /* CRCs are checked in clusters that end after this; it starts at 0 */

    /* The cluster of the latest block. */
    guint64 cluster_offset, cluster_end, cluster_stamp;
    bool is_cluster_checked;

    const char *damage; /* why the walk stopped, to follow a file's name; NULL at a sound end */

    int fd;
    guint64 position, segment_end, stamp_ns;
    GByteArray *data;
} MatroskaWalk;

/* NULL if `path` cannot be read or is not Matroska. */
MatroskaWalk *matroska_walk_open(const char *path, GError **error);
void matroska_walk_free(MatroskaWalk *walk);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(MatroskaWalk, matroska_walk_free)

/* Gives the descriptor back early. What was found stays. */
void matroska_walk_close(MatroskaWalk *walk);

bool matroska_walk_next(MatroskaWalk *walk, MatroskaBlock *block);

/* The block's data, until the next call of either function. False sets `damage`. */
bool matroska_walk_load(MatroskaWalk *walk, const MatroskaBlock *block, EbmlSpan *data);
