/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SQLite, as the sidecars need it. */
#pragma once

#include <glib.h>
#include <sqlite3.h>
#include <stdbool.h>

/* `options` are those of SQLite's URIs. A lock is waited for. */
int gst_sdtv_tbc_database_connect(const char *path, const char *options, sqlite3 **handle);

/* For reading a file that is not trusted, wherever it lies. Close `handle` even on failure. */
bool gst_sdtv_tbc_database_open(const char *path, sqlite3 **handle, GError **error);

/* The query's first parameter, if it has one, is `capture`. */
bool gst_sdtv_tbc_database_prepare(sqlite3 *handle, sqlite3_stmt **statement, const char *query,
                                   gint64 capture, GError **error);

/* Sets SQLite's message, and returns false. */
bool gst_sdtv_tbc_database_fault(sqlite3 *handle, GError **error);

/* Some writers give dropouts no index, so one sorted query is followed for as long as its keys are
 * asked for in order. The key is its first column, and the least key its second parameter. */
typedef struct {
    sqlite3_stmt *query;
    int step;        /* the result of the last one; 0 before the first */
    gint64 next_key; /* the first that has not been asked for */
} GstSdtvTbcCursor;

void gst_sdtv_tbc_cursor_seek(GstSdtvTbcCursor *cursor, gint64 key);
bool gst_sdtv_tbc_cursor_is_at(const GstSdtvTbcCursor *cursor, gint64 key);
void gst_sdtv_tbc_cursor_step(GstSdtvTbcCursor *cursor);
bool gst_sdtv_tbc_cursor_check(const GstSdtvTbcCursor *cursor, GError **error);
