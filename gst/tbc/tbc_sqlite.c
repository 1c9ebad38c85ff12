/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_sidecar.h"

#define MAX_VALUE_BYTES (1 << 20)
#define BUSY_TIMEOUT_MS 2000
#define MOST_FIELDS_TO_STEP_OVER 1000

typedef struct {
    sqlite3 *handle;
    sqlite3_stmt *field;
    /* Some writers give dropouts no index, so one sorted query is followed for as long as fields
     * are asked for in order. */
    sqlite3_stmt *dropouts;
    int dropouts_step;    /* the result of its last step */
    gint64 dropouts_from; /* the first field that it has not passed, or -1 */
} Database;

static void free_database(gpointer data)
{
    Database *self = data;
    sqlite3_finalize(self->field);
    sqlite3_finalize(self->dropouts);
    sqlite3_close(self->handle);
    g_free(self);
}

static bool failed(const Database *self, GError **error)
{
    g_autofree char *message = g_utf8_make_valid(sqlite3_errmsg(self->handle), -1);
    return gst_sdtv_tbc_fault(error, "%s", message);
}

/* The query's first parameter, if it has one, is the capture. */
static bool prepare(Database *self, sqlite3_stmt **statement, const char *query, gint64 capture,
                    GError **error)
{
    if (sqlite3_prepare_v2(self->handle, query, -1, statement, NULL) != SQLITE_OK)
        return failed(self, error);
    if (sqlite3_bind_parameter_count(*statement) > 0)
        sqlite3_bind_int64(*statement, 1, capture);
    return true;
}

static bool read_dropouts(Database *self, guint index, GArray *dropouts, GError **error)
{
    sqlite3_stmt *query = self->dropouts;
    if (self->dropouts_from < 0 || index < self->dropouts_from ||
        index > self->dropouts_from + MOST_FIELDS_TO_STEP_OVER) {
        sqlite3_reset(query);
        sqlite3_bind_int64(query, 2, index);
        self->dropouts_step = sqlite3_step(query);
    }
    self->dropouts_from = index + 1;
    for (; self->dropouts_step == SQLITE_ROW; self->dropouts_step = sqlite3_step(query)) {
        const gint64 field = sqlite3_column_int64(query, 0);
        if (field > index)
            return true;
        if (field == index && !gst_sdtv_tbc_add_dropout(dropouts, sqlite3_column_double(query, 1),
                                                        sqlite3_column_double(query, 2),
                                                        sqlite3_column_double(query, 3), error))
            return false;
    }
    return self->dropouts_step == SQLITE_DONE || failed(self, error);
}

static bool read_record(Database *self, GstSdtvTbcRecord *record, GError **error)
{
    const int step = sqlite3_step(self->field);
    if (step == SQLITE_DONE)
        return gst_sdtv_tbc_fault(error, "field_record has no row for it");
    if (step != SQLITE_ROW)
        return failed(self, error);
    if (sqlite3_column_type(self->field, 0) != SQLITE_INTEGER)
        return gst_sdtv_tbc_fault(error, "is_first_field is neither 0 nor 1");
    *record =
        (GstSdtvTbcRecord){sqlite3_column_int(self->field, 0), sqlite3_column_int(self->field, 1)};
    return true;
}

static bool read_field(GstSdtvTbcSidecar *sidecar, guint index, GstSdtvTbcRecord *record,
                       GArray *dropouts, GError **error)
{
    Database *self = sidecar->state;
    sqlite3_bind_int64(self->field, 2, index);
    const bool found = read_record(self, record, error);
    sqlite3_reset(self->field);
    return found && (!dropouts || !self->dropouts || read_dropouts(self, index, dropouts, error));
}

/* Columns are taken by name, since versions add to them. */
static bool read_capture_row(GstSdtvTbcSidecar *sidecar, sqlite3_stmt *row, gint64 *capture,
                             GError **error)
{
    for (int column = 0; column < sqlite3_column_count(row); column++) {
        const char *name = sqlite3_column_name(row, column);
        const int type = sqlite3_column_type(row, column);
        if (g_strcmp0(name, "capture_id") == 0)
            *capture = sqlite3_column_int64(row, column);
        if (g_strcmp0(name, "system") == 0 && !sidecar->system)
            sidecar->system = g_strdup((const char *)sqlite3_column_text(row, column));
        for (GstSdtvTbcKey key = 0; key < GST_SDTV_TBC_N_KEYS && type != SQLITE_NULL; key++) {
            if (g_strcmp0(name, gst_sdtv_tbc_key_name(key, GST_SDTV_TBC_SQLITE)) != 0)
                continue;
            if (type != SQLITE_INTEGER && type != SQLITE_FLOAT)
                return gst_sdtv_tbc_fault(error, "%s is not a number", name);
            sidecar->parameters[key] = sqlite3_column_double(row, column);
        }
    }
    return true;
}

static bool read_capture(GstSdtvTbcSidecar *sidecar, gint64 *capture, GError **error)
{
    Database *self = sidecar->state;
    sqlite3_stmt *query = NULL;
    if (!prepare(self, &query, "SELECT * FROM capture LIMIT 1", 0, error))
        return false;
    const int step = sqlite3_step(query);
    const bool read = step == SQLITE_ROW ? read_capture_row(sidecar, query, capture, error)
                      : step == SQLITE_DONE
                          ? gst_sdtv_tbc_fault(error, "the table capture is empty")
                          : failed(self, error);
    sqlite3_finalize(query);
    return read;
}

static bool count_fields(GstSdtvTbcSidecar *sidecar, gint64 capture, GError **error)
{
    Database *self = sidecar->state;
    sqlite3_stmt *query = NULL;
    if (!prepare(self, &query, "SELECT count(*) FROM field_record WHERE capture_id = ?", capture,
                 error))
        return false;
    const bool counted = sqlite3_step(query) == SQLITE_ROW || failed(self, error);
    const gint64 count = counted ? sqlite3_column_int64(query, 0) : 0;
    sqlite3_finalize(query);
    if (count > GST_SDTV_TBC_MAX_FIELDS)
        return gst_sdtv_tbc_fault(error, "field_record has more than %d rows",
                                  GST_SDTV_TBC_MAX_FIELDS);
    sidecar->n_fields = (guint)count;
    return counted;
}

int gst_sdtv_tbc_sqlite_connect(const char *path, int mode, sqlite3 **handle)
{
    /* SQLite gives a meaning to names that begin with "file:". */
    g_autofree char *plain = g_strconcat(g_path_is_absolute(path) ? "" : "./", path, NULL);
    const int result = sqlite3_open_v2(plain, handle, mode, NULL);
    return result == SQLITE_OK ? sqlite3_busy_timeout(*handle, BUSY_TIMEOUT_MS) : result;
}

static bool connect_to(Database *self, const char *path, GError **error)
{
    /* A writer that was killed may have left a journal, and only a writer may roll that back. */
    g_autofree char *journal = g_strconcat(path, "-journal", NULL);
    const int mode =
        g_file_test(journal, G_FILE_TEST_EXISTS) ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY;
    if (gst_sdtv_tbc_sqlite_connect(path, mode, &self->handle) != SQLITE_OK)
        return failed(self, error);
    /* The file is not trusted to compute anything: a view could run for ever. */
    sqlite3_db_config(self->handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    sqlite3_db_config(self->handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_drop_modules(self->handle, NULL);
    sqlite3_limit(self->handle, SQLITE_LIMIT_LENGTH, MAX_VALUE_BYTES);
    return true;
}

bool gst_sdtv_tbc_sqlite_open(GstSdtvTbcSidecar *sidecar, GError **error)
{
    Database *self = g_new0(Database, 1);
    self->dropouts_from = -1;
    sidecar->state = self;
    sidecar->free_state = free_database;
    sidecar->read = read_field;
    gint64 capture = 1;
    if (!connect_to(self, sidecar->path, error) || !read_capture(sidecar, &capture, error) ||
        !count_fields(sidecar, capture, error) ||
        !prepare(
            self, &self->field,
            "SELECT is_first_field, pad FROM field_record WHERE capture_id = ? AND field_id = ?",
            capture, error))
        return false;
    const bool has_dropouts =
        sqlite3_table_column_metadata(self->handle, NULL, "drop_outs", NULL, NULL, NULL, NULL, NULL,
                                      NULL) == SQLITE_OK;
    return !has_dropouts || prepare(self, &self->dropouts,
                                    "SELECT field_id, field_line, startx, endx FROM drop_outs "
                                    "WHERE capture_id = ? AND field_id >= ? ORDER BY field_id",
                                    capture, error);
}
