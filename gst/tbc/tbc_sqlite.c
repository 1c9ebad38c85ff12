/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_database.h"
#include "tbc/tbc_sidecar.h"

typedef struct {
    sqlite3 *handle;
    sqlite3_stmt *field;
    GstSdtvTbcCursor dropouts;
} Database;

static void free_database(gpointer data)
{
    Database *self = data;
    sqlite3_finalize(self->field);
    sqlite3_finalize(self->dropouts.query);
    sqlite3_close(self->handle);
    g_free(self);
}

static bool read_dropouts(Database *self, guint index, GArray *dropouts, GError **error)
{
    sqlite3_stmt *row = self->dropouts.query;
    for (gst_sdtv_tbc_cursor_seek(&self->dropouts, index);
         gst_sdtv_tbc_cursor_is_at(&self->dropouts, index);
         gst_sdtv_tbc_cursor_step(&self->dropouts))
        if (!gst_sdtv_tbc_add_dropout(dropouts, sqlite3_column_double(row, 1),
                                      sqlite3_column_double(row, 2), sqlite3_column_double(row, 3),
                                      error))
            return false;
    return gst_sdtv_tbc_cursor_check(&self->dropouts, error);
}

static bool read_record(Database *self, GstSdtvTbcRecord *record, GError **error)
{
    const int step = sqlite3_step(self->field);
    if (step == SQLITE_DONE)
        return gst_sdtv_tbc_fault(error, "field_record has no row for it");
    if (step != SQLITE_ROW)
        return gst_sdtv_tbc_database_fault(self->handle, error);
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
    return found &&
           (!dropouts || !self->dropouts.query || read_dropouts(self, index, dropouts, error));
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
    if (!gst_sdtv_tbc_database_prepare(self->handle, &query, "SELECT * FROM capture LIMIT 1", 0,
                                       error))
        return false;
    const int step = sqlite3_step(query);
    const bool read = step == SQLITE_ROW ? read_capture_row(sidecar, query, capture, error)
                      : step == SQLITE_DONE
                          ? gst_sdtv_tbc_fault(error, "the table capture is empty")
                          : gst_sdtv_tbc_database_fault(self->handle, error);
    sqlite3_finalize(query);
    return read;
}

static bool count_fields(GstSdtvTbcSidecar *sidecar, gint64 capture, GError **error)
{
    Database *self = sidecar->state;
    sqlite3_stmt *query = NULL;
    if (!gst_sdtv_tbc_database_prepare(self->handle, &query,
                                       "SELECT count(*) FROM field_record WHERE capture_id = ?",
                                       capture, error))
        return false;
    const bool counted =
        sqlite3_step(query) == SQLITE_ROW || gst_sdtv_tbc_database_fault(self->handle, error);
    const gint64 count = counted ? sqlite3_column_int64(query, 0) : 0;
    sqlite3_finalize(query);
    if (count > GST_SDTV_TBC_MAX_FIELDS)
        return gst_sdtv_tbc_fault(error, "field_record has more than %d rows",
                                  GST_SDTV_TBC_MAX_FIELDS);
    sidecar->n_fields = (guint)count;
    return counted;
}

/* Not every version has the table. */
static void read_sound_rate(GstSdtvTbcSidecar *sidecar, gint64 capture)
{
    Database *self = sidecar->state;
    g_autoptr(GError) error = NULL;
    sqlite3_stmt *query = NULL;
    if (gst_sdtv_tbc_database_prepare(
            self->handle, &query,
            "SELECT sample_rate FROM pcm_audio_parameters WHERE capture_id = ?", capture, &error) &&
        sqlite3_step(query) == SQLITE_ROW)
        sidecar->sound_rate_hz = sqlite3_column_double(query, 0);
    sqlite3_finalize(query);
}

bool gst_sdtv_tbc_sqlite_open(GstSdtvTbcSidecar *sidecar, GError **error)
{
    Database *self = g_new0(Database, 1);

    sidecar->state = self;
    sidecar->free_state = free_database;
    sidecar->read = read_field;
    gint64 capture = 1;
    if (!gst_sdtv_tbc_database_open(sidecar->path, &self->handle, error) ||
        !read_capture(sidecar, &capture, error) || !count_fields(sidecar, capture, error) ||
        !gst_sdtv_tbc_database_prepare(
            self->handle, &self->field,
            "SELECT is_first_field, pad FROM field_record WHERE capture_id = ? AND field_id = ?",
            capture, error))
        return false;
    read_sound_rate(sidecar, capture);
    const bool has_dropouts =
        sqlite3_table_column_metadata(self->handle, NULL, "drop_outs", NULL, NULL, NULL, NULL, NULL,
                                      NULL) == SQLITE_OK;
    return !has_dropouts ||
           gst_sdtv_tbc_database_prepare(self->handle, &self->dropouts.query,
                                         "SELECT field_id, field_line, startx, endx FROM drop_outs "
                                         "WHERE capture_id = ? AND field_id >= ? ORDER BY field_id",
                                         capture, error);
}
