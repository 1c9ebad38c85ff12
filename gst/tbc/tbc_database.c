/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_database.h"

#include <fcntl.h>
#include <gst/gst.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_VALUE_BYTES (1 << 20)
#define BUSY_TIMEOUT_MS 2000
#define MOST_KEYS_TO_STEP_OVER 1000

/* In the file's header, 2 here says that it keeps a write-ahead log. */
#define READ_VERSION_OFFSET 19

int gst_sdtv_tbc_database_connect(const char *path, const char *options, sqlite3 **handle)
{
    g_autofree char *escaped = g_uri_escape_string(path, "/", FALSE);
    g_autofree char *uri =
        g_strdup_printf("file:%s%s?%s", g_path_is_absolute(path) ? "//" : "./", escaped, options);
    const int result = sqlite3_open_v2(uri, handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_URI, NULL);
    return result == SQLITE_OK ? sqlite3_busy_timeout(*handle, BUSY_TIMEOUT_MS) : result;
}

bool gst_sdtv_tbc_database_fault(sqlite3 *handle, GError **error)
{
    g_autofree char *message = g_utf8_make_valid(sqlite3_errmsg(handle), -1);
    g_set_error_literal(error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, message);
    return false;
}

static bool keeps_log(const char *path)
{
    guint8 version = 0;
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return false;
    const bool is_read = pread(fd, &version, 1, READ_VERSION_OFFSET) == 1;
    close(fd);
    return is_read && version == 2;
}

static bool has_companion(const char *path, const char *suffix)
{
    g_autofree char *companion = g_strconcat(path, suffix, NULL);
    struct stat status;
    return stat(companion, &status) == 0 && status.st_size > 0;
}

bool gst_sdtv_tbc_database_open(const char *path, sqlite3 **handle, GError **error)
{
    /* To read a log, SQLite makes an index of it in a file beside it. Where there is no log it is
     * told not to look, and where it cannot write it keeps the index in memory. */
    g_autofree char *folder = g_path_get_dirname(path);
    const bool has_log = has_companion(path, "-wal");
    const bool indexes_in_memory = has_log && faccessat(AT_FDCWD, folder, W_OK, AT_EACCESS) != 0;
    const char *options = indexes_in_memory ? "mode=ro&vfs=unix-none" : "mode=ro";
    if (!has_log && keeps_log(path))
        options = "mode=ro&immutable=1";
    else if (has_companion(path, "-journal")) /* only a writer may roll back one that was killed */
        options = "mode=rw";
    if (gst_sdtv_tbc_database_connect(path, options, handle) != SQLITE_OK)
        return gst_sdtv_tbc_database_fault(*handle, error);
    /* The file is not trusted to compute anything: a view could run for ever. */
    sqlite3_db_config(*handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_db_config(*handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_db_config(*handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_drop_modules(*handle, NULL);
    sqlite3_limit(*handle, SQLITE_LIMIT_LENGTH, MAX_VALUE_BYTES);
    return !indexes_in_memory ||
           sqlite3_exec(*handle, "PRAGMA locking_mode = EXCLUSIVE", NULL, NULL, NULL) ==
               SQLITE_OK ||
           gst_sdtv_tbc_database_fault(*handle, error);
}

bool gst_sdtv_tbc_database_prepare(sqlite3 *handle, sqlite3_stmt **statement, const char *query,
                                   gint64 capture, GError **error)
{
    if (sqlite3_prepare_v2(handle, query, -1, statement, NULL) != SQLITE_OK)
        return gst_sdtv_tbc_database_fault(handle, error);
    if (sqlite3_bind_parameter_count(*statement) > 0)
        sqlite3_bind_int64(*statement, 1, capture);
    return true;
}

void gst_sdtv_tbc_cursor_step(GstSdtvTbcCursor *cursor)
{
    cursor->step = sqlite3_step(cursor->query);
}

void gst_sdtv_tbc_cursor_seek(GstSdtvTbcCursor *cursor, gint64 key)
{
    if (cursor->step == 0 || key < cursor->next_key ||
        key > cursor->next_key + MOST_KEYS_TO_STEP_OVER) {
        sqlite3_reset(cursor->query);
        sqlite3_bind_int64(cursor->query, 2, key);
        gst_sdtv_tbc_cursor_step(cursor);
    }
    cursor->next_key = key + 1;
    while (cursor->step == SQLITE_ROW && sqlite3_column_int64(cursor->query, 0) < key)
        gst_sdtv_tbc_cursor_step(cursor);
}

bool gst_sdtv_tbc_cursor_is_at(const GstSdtvTbcCursor *cursor, gint64 key)
{
    return cursor->step == SQLITE_ROW && sqlite3_column_int64(cursor->query, 0) == key;
}

bool gst_sdtv_tbc_cursor_check(const GstSdtvTbcCursor *cursor, GError **error)
{
    return cursor->step == SQLITE_ROW || cursor->step == SQLITE_DONE ||
           gst_sdtv_tbc_database_fault(sqlite3_db_handle(cursor->query), error);
}
