/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sidecars of the CVBS file format: NAME.meta, and NAME.dropouts.meta. */
#include "tbc/tbc_database.h"
#include "tbc/tbc_sidecar.h"

#include <math.h>

/* True 4fsc PAL has this many more samples in a frame than its rows add up to. */
#define PAL_EXTRA_SAMPLES 4
/* A level that is further than this from blanking, against white, is in the wrong encoding. */
#define MOST_BLACK 0.25

typedef struct {
    gint64 file_id;
    sqlite3 *dropouts_handle;
    GstSdtvTbcCursor runs;
    GArray *dropouts[2]; /* of the fields of the frame that `runs` has just passed */
} Meta;

static void free_meta(gpointer data)
{
    Meta *self = data;
    sqlite3_finalize(self->runs.query);
    sqlite3_close(self->dropouts_handle);
    for (int field = 0; field < 2; field++)
        g_array_unref(self->dropouts[field]);
    g_free(self);
}

/* A run counts samples from the start of its frame, and may cover many rows. */
static bool add_run(GstSdtvTbcSidecar *sidecar, double first, double count, GError **error)
{
    Meta *self = sidecar->state;
    const int width = sidecar->format.width,
              field_rows = sdtv_tbc_raster(&sidecar->format)->field_rows;
    const double end = fmin(first + count, (double)sidecar->frame_samples);
    if (!(first >= 0 && first < end))
        return true;
    for (int row = (int)first / width; row * width < end; row++)
        if (!gst_sdtv_tbc_add_dropout(self->dropouts[row / field_rows], row % field_rows + 1,
                                      first - row * width, fmin(end - row * width, width), error))
            return false;
    return true;
}

static bool read_runs(GstSdtvTbcSidecar *sidecar, gint64 frame, GError **error)
{
    Meta *self = sidecar->state;
    if (self->runs.step != 0 && self->runs.next_key == frame + 1)
        return true;
    for (int field = 0; field < 2; field++)
        g_array_set_size(self->dropouts[field], 0);
    for (gst_sdtv_tbc_cursor_seek(&self->runs, frame);
         gst_sdtv_tbc_cursor_is_at(&self->runs, frame); gst_sdtv_tbc_cursor_step(&self->runs))
        if (!add_run(sidecar, sqlite3_column_double(self->runs.query, 1),
                     sqlite3_column_double(self->runs.query, 2), error))
            return false;
    return gst_sdtv_tbc_cursor_check(&self->runs, error);
}

static bool read_field(GstSdtvTbcSidecar *sidecar, guint index, GstSdtvTbcRecord *record,
                       GArray *dropouts, GError **error)
{
    Meta *self = sidecar->state;
    *record = (GstSdtvTbcRecord){.is_first = index % 2 == 0};
    if (!dropouts || !self->runs.query)
        return true;
    if (!read_runs(sidecar, index / 2, error))
        return false;
    g_array_append_vals(dropouts, self->dropouts[index % 2]->data, self->dropouts[index % 2]->len);
    return true;
}

bool gst_sdtv_tbc_meta_add_dropouts(GstSdtvTbcSidecar *sidecar, const char *path, GError **error)
{
    Meta *self = sidecar->state;
    if (gst_sdtv_tbc_database_open(path, &self->dropouts_handle, error) &&
        gst_sdtv_tbc_database_prepare(
            self->dropouts_handle, &self->runs.query,
            "SELECT frame_id, sample_start, sample_count FROM dropout_run "
            "WHERE cvbs_file_id = ? AND frame_id >= ? ORDER BY frame_id",
            self->file_id, error))
        return true;
    g_prefix_error(error, "%s: ", path);
    return false;
}

/* Columns are taken by name, since versions add to them, even in the middle. -1 if it is NULL. */
static int column(sqlite3_stmt *row, const char *name)
{
    for (int i = 0; i < sqlite3_column_count(row); i++)
        if (g_strcmp0(sqlite3_column_name(row, i), name) == 0 &&
            sqlite3_column_type(row, i) != SQLITE_NULL)
            return i;
    return -1;
}

static const char *text(sqlite3_stmt *row, const char *name)
{
    const int i = column(row, name);
    const char *value = i < 0 ? NULL : (const char *)sqlite3_column_text(row, i);
    return value ? value : "";
}

/* `number` stays as it is if the column is absent. */
static bool read_number(sqlite3_stmt *row, const char *name, double *number, GError **error)
{
    const int i = column(row, name);
    if (i < 0)
        return true;
    if (sqlite3_column_type(row, i) != SQLITE_INTEGER &&
        sqlite3_column_type(row, i) != SQLITE_FLOAT)
        return gst_sdtv_tbc_fault(error, "%s is not a number", name);
    *number = sqlite3_column_double(row, i);
    return true;
}

/* Returns the column's place among `choices`, or -1. */
static int choose(sqlite3_stmt *row, const char *name, const char *const *choices, GError **error)
{
    for (int i = 0; choices[i]; i++)
        if (g_ascii_strcasecmp(text(row, name), choices[i]) == 0)
            return i;
    g_autofree char *shown = g_strescape(text(row, name), NULL);
    g_autofree char *known = g_strjoinv(", ", (char **)choices);
    gst_sdtv_tbc_fault(error, "%s is \"%.40s\", not one of %s", name, shown, known);
    return -1;
}

/* Only these promise whole frames of the standard's size. Others are read as raw samples. */
static bool check_state(sqlite3_stmt *row, GError **error)
{
    static const char *const states[] = {"STANDARD_STABLE_LOCKED", "STANDARD_STABLE_UNLOCKED",
                                         "STANDARD_TBC_LOCKED", "STANDARD_TBC_UNLOCKED", NULL};
    const char *state = text(row, "signal_state_preset");
    if (choose(row, "signal_state_preset", states, error) >= 0)
        return true;
    if (g_str_has_prefix(state, "NONSTANDARD_") || g_str_has_suffix(state, "_RAW"))
        (*error)->code = GST_STREAM_ERROR_WRONG_TYPE;
    return false;
}

static bool read_format(GstSdtvTbcSidecar *sidecar, sqlite3_stmt *row, GError **error)
{
    static const char *const presets[] = {"NTSC", "PAL", "PAL_M", NULL};
    static const char *const encodings[] = {[SDTV_TBC_ENCODING_U16] = "CVBS_U16_4FSC",
                                            [SDTV_TBC_ENCODING_U10] = "CVBS_U10_4FSC",
                                            [SDTV_TBC_ENCODING_TPG21] = "CVBS_TPG21_4FSC",
                                            [SDTV_TBC_ENCODING_S16] = "CVBS_S16_4FSC",
                                            NULL};
    const int preset = choose(row, "preset", presets, error);
    const int encoding = preset < 0 ? -1 : choose(row, "sample_encoding_preset", encodings, error);
    double black = NAN;
    if (encoding < 0 || !read_number(row, "black_level", &black, error))
        return false;
    SdtvTbcFormat *format = &sidecar->format;
    sdtv_tbc_format_init(format, sdtv_tbc_system(presets[preset]));
    format->encoding = (SdtvTbcEncoding)encoding;
    format->subcarrier_locked = true;
    const int lines = sdtv_tbc_raster(format)->lines;
    sidecar->frame_samples =
        (size_t)format->width * (size_t)lines + (lines == 625 ? PAL_EXTRA_SAMPLES : 0);
    if (isnan(black))
        return true;

    /* The level is in the stored integers, but some writers give 10-bit codes. */
    const double reach = MOST_BLACK * (format->white - format->blanking);
    const double stored = sdtv_tbc_code(format, black);
    format->black = fabs(stored - format->blanking) < reach ? stored : 64 * black;
    return fabs(format->black - format->blanking) < reach ||
           gst_sdtv_tbc_fault(error, "black_level is %.10g, which is far from blanking", black);
}

static bool read_row(GstSdtvTbcSidecar *sidecar, sqlite3_stmt *row, GError **error)
{
    static const char *const types[] = {"composite", "yc", NULL};
    double n_frames = NAN;
    if (!check_state(row, error) || !read_format(sidecar, row, error) ||
        !read_number(row, "number_of_sequential_frames", &n_frames, error))
        return false;
    const int type = choose(row, "signal_type", types, error), id = column(row, "cvbs_file_id");
    if (type < 0)
        return false;
    if (n_frames < 0 || 2 * n_frames > GST_SDTV_TBC_MAX_FIELDS)
        return gst_sdtv_tbc_fault(error, "number_of_sequential_frames is %.10g", n_frames);
    ((Meta *)sidecar->state)->file_id = id < 0 ? 1 : sqlite3_column_int64(row, id);
    sidecar->is_pair = type == 1;
    sidecar->is_counted = !isnan(n_frames);
    sidecar->n_fields = sidecar->is_counted ? 2 * (guint)n_frames : GST_SDTV_TBC_MAX_FIELDS;
    return true;
}

bool gst_sdtv_tbc_meta_open(GstSdtvTbcSidecar *sidecar, GError **error)
{
    Meta *self = g_new0(Meta, 1);
    for (int field = 0; field < 2; field++)
        self->dropouts[field] = g_array_new(FALSE, FALSE, sizeof(SdtvDropout));
    sidecar->state = self;
    sidecar->free_state = free_meta;
    sidecar->read = read_field;

    sqlite3 *handle = NULL;
    sqlite3_stmt *query = NULL;
    bool is_read =
        gst_sdtv_tbc_database_open(sidecar->path, &handle, error) &&
        gst_sdtv_tbc_database_prepare(handle, &query, "SELECT * FROM cvbs_file LIMIT 1", 0, error);
    if (is_read) {
        const int step = sqlite3_step(query);
        is_read = step == SQLITE_ROW    ? read_row(sidecar, query, error)
                  : step == SQLITE_DONE ? gst_sdtv_tbc_fault(error, "the table cvbs_file is empty")
                                        : gst_sdtv_tbc_database_fault(handle, error);
    }
    sqlite3_finalize(query);
    sqlite3_close(handle);
    return is_read;
}
