/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What sdtvarchivesink is told, as its properties. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

typedef struct {
    char *location, *title, *language, *job, *report;
    int fd;
    bool overwrite, append, is_interrupted;
    guint part, n_parts;
    GstClockTime time_offset;
} ArchiveSettings;

enum {
    ARCHIVE_PROP_LOCATION = 1,
    ARCHIVE_PROP_FD,
    ARCHIVE_PROP_OVERWRITE,
    ARCHIVE_PROP_APPEND,
    ARCHIVE_PROP_TITLE,
    ARCHIVE_PROP_LANGUAGE,
    ARCHIVE_PROP_JOB,
    ARCHIVE_PROP_PART,
    ARCHIVE_PROP_PARTS,
    ARCHIVE_PROP_TIME_OFFSET,
    ARCHIVE_PROP_REPORT,
    ARCHIVE_PROP_INTERRUPTED,
    ARCHIVE_PROP_STATS,
};

void archive_settings_install(GObjectClass *object);
void archive_settings_clear(ArchiveSettings *settings);

/* Of any property but `stats`. */
void archive_settings_set(ArchiveSettings *settings, guint id, const GValue *value);
void archive_settings_get(ArchiveSettings *settings, guint id, GValue *value);
