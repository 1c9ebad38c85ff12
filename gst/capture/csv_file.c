/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures as an oscilloscope's text export: a row for each sample. They are short, so a seek reads
 * from the start. */
#include "capture/container.h"
#include "capture/csv_table.h"

#include <math.h>

#define PIECE_BYTES (256 << 10)
/* A longer gap in the times is told, but not filled. */
#define MAX_FILLED_ROWS 4096

typedef struct {
    GstSdtvCsvTable table;
    float last[SDTV_CAPTURE_MAX_CHANNELS];
    double last_time;
    guint n_bad_rows; /* since the last good one; at the end they are a footer */
} Csv;

static void repeat_last(const Csv *self, GArray *samples, guint count)
{
    for (guint i = 0; i < count; i++)
        g_array_append_vals(samples, self->last, (guint)self->table.n_channels);
}

static void add_fault(GstSdtvContainer *container, const GArray *samples, const char *what)
{
    container->position += samples->len * sizeof(float);
    gst_sdtv_container_add_fault(container, what);
    container->position -= samples->len * sizeof(float);
}

/* Rows that are missing or unreadable keep their time. Where the times are too coarse to show one
 * row more or less, they are not heeded. */
static void fill_gap(GstSdtvContainer *container, GArray *samples, double time)
{
    Csv *self = container->reader;
    const GstSdtvCsvTable *table = &self->table;
    double missing = self->n_bad_rows;
    if (table->time_column >= 0 && table->time_jitter < table->time_step / 10 &&
        !isnan(self->last_time)) {
        const double rounding = fabs(time) * 1e-5;
        const double error = time - self->last_time - table->time_step;
        if (rounding < table->time_step / 2 || fabs(error) > 2 * rounding)
            missing = round(error / table->time_step);
    }
    if (missing != 0)
        add_fault(container, samples, "rows are missing, unreadable or out of order");
    if (missing > 0 && missing <= MAX_FILLED_ROWS)
        repeat_last(self, samples, (guint)missing);
    self->n_bad_rows = 0;
    self->last_time = time;
}

static void take_line(GstSdtvContainer *container, GArray *samples, const guint8 *line,
                      size_t length)
{
    Csv *self = container->reader;
    const GstSdtvCsvTable *table = &self->table;
    double values[GST_SDTV_CSV_MAX_COLUMNS];
    bool is_blank = false;
    const guint numbers =
        gst_sdtv_csv_parse_line(line, length, table->separator, values, &is_blank);
    guint needed = table->time_column >= 0 ? 1u << table->time_column : 0;
    for (int i = 0; i < table->n_channels; i++)
        needed |= 1u << table->columns[i];
    if ((numbers & needed) != needed) {
        self->n_bad_rows += !is_blank;
        return;
    }
    fill_gap(container, samples, table->time_column >= 0 ? values[table->time_column] : 0);
    for (int i = 0; i < table->n_channels; i++)
        self->last[i] = (float)CLAMP(values[table->columns[i]], -1e30, 1e30);
    repeat_last(self, samples, 1);
}

/* Returns the bytes that it has used. */
static size_t take_lines(GstSdtvContainer *container, GArray *samples, const guint8 *data,
                         size_t size, bool is_all)
{
    size_t at = 0;
    while (at < size && samples->len < PIECE_BYTES) {
        const size_t length = gst_sdtv_csv_line_length(data + at, size - at);
        if (at + length == size && !is_all && length < GST_SDTV_CSV_MAX_LINE_BYTES)
            break;
        take_line(container, samples, data + at, length);
        at = MIN(at + length + 1, size);
    }
    return at;
}

static GstBuffer *read_csv(GstSdtvContainer *container)
{
    const Csv *self = container->reader;
    GstSdtvBytes *input = &container->input;
    g_autoptr(GArray) samples = g_array_new(FALSE, FALSE, sizeof(float));
    if (input->offset < self->table.first_row)
        gst_sdtv_bytes_skip(input, self->table.first_row - input->offset);
    for (size_t used = 1; used > 0 && samples->len == 0 && gst_sdtv_bytes_held(input) > 0;) {
        const size_t size = MIN(gst_sdtv_bytes_held(input), PIECE_BYTES);
        used = take_lines(container, samples, gst_adapter_map(input->adapter, size), size,
                          input->has_ended && size == gst_sdtv_bytes_held(input));
        gst_adapter_unmap(input->adapter);
        gst_sdtv_bytes_skip(input, used);
    }
    const gsize size = samples->len * sizeof(float);
    return size ? gst_buffer_new_wrapped(g_array_steal(samples, NULL), size) : NULL;
}

static guint64 locate(G_GNUC_UNUSED GstSdtvContainer *container, G_GNUC_UNUSED guint64 offset)
{
    return 0;
}

static void restart(GstSdtvContainer *container)
{
    Csv *self = container->reader;
    *self = (Csv){self->table, .last_time = NAN};
    container->position = 0;
}

static bool sniff(const guint8 *head, size_t size)
{
    return gst_sdtv_csv_find_table(&(GstSdtvCsvTable){0}, head, size);
}

static bool open_csv(GstSdtvContainer *container, const guint8 *head, size_t size, GError **error)
{
    Csv *self = container->reader = g_new0(Csv, 1);
    gst_sdtv_csv_find_table(&self->table, head, size);
    container->key = "csv";
    container->name = "samples as text";
    container->stored.coding = SDTV_CODING_F32LE;
    container->stored.channels = self->table.n_channels;
    if (self->table.time_column >= 0)
        container->stored.header_rate_hz = 1 / self->table.time_step;
    restart(container);
    return gst_sdtv_container_check_channels(self->table.n_channels, error);
}

static void close_csv(GstSdtvContainer *container)
{
    g_free(container->reader);
}

const GstSdtvContainerKind gst_sdtv_csv_kind = {sniff,    open_csv, close_csv,
                                                read_csv, locate,   restart};
