/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/csv_table.h"

#include "capture/bytes.h"
#include "capture/sniff.h"

#include <math.h>

#define LEAST_ROWS 1000
#define MAX_FIELD_BYTES 64
#define VOTING_ROWS 32

/* In order of trust: a comma may be a decimal one, and spaces may pad. */
static const char separators[] = ";\t|, ";

bool gst_sdtv_is_text(const guint8 *data, size_t size)
{
    const bool is_utf16 = gst_sdtv_has_text(data, size, 0, "\xff\xfe") ||
                          gst_sdtv_has_text(data, size, 0, "\xfe\xff");
    for (size_t i = 0; i < size; i++)
        if (data[i] < ' ' && !g_ascii_isspace(data[i]) && !(is_utf16 && (data[i] == 0 || i % 2)) &&
            data[i] != '\x1a')
            return false;
    return true;
}

size_t gst_sdtv_csv_line_length(const guint8 *data, size_t size)
{
    size_t length = 0;
    while (length < size && data[length] != '\n' && data[length] != '\r')
        length++;
    return length;
}

static bool parse_number(char *field, double *value)
{
    char *end = NULL;
    g_strdelimit(field, ",", '.');
    *value = g_ascii_strtod(field, &end);
    /* A unit may follow, but not a prefix, which could differ from row to row. */
    return end != field && isfinite(*value) && end[strspn(end, " VvSs")] == 0;
}

/* Bytes beyond ASCII and zeros are skipped, which does for marks of byte order and for UTF-16. */
guint gst_sdtv_csv_parse_line(const guint8 *line, size_t length, char separator, double *values,
                              bool *is_blank)
{
    char field[MAX_FIELD_BYTES + 1];
    size_t used = 0;
    guint numbers = 0;
    bool is_quoted = false;
    *is_blank = true;
    for (size_t at = 0, column = 0; at <= length && column < GST_SDTV_CSV_MAX_COLUMNS; at++) {
        const char c = at == length ? separator : (char)line[at];
        if (at == length || (c == separator && !is_quoted)) {
            field[used] = 0;
            *is_blank &= used == 0;
            if (used < MAX_FIELD_BYTES && parse_number(field, &values[column]))
                numbers |= 1u << column;
            column += separator != ' ' || used > 0;
            used = 0;
        } else if (c == '"') {
            is_quoted = !is_quoted;
        } else if (used < MAX_FIELD_BYTES && gst_sdtv_has_text(line, length, at, "\xe2\x88\x92")) {
            field[used++] = '-';
        } else if (used < MAX_FIELD_BYTES && line[at] > (used ? 0 : ' ') && line[at] < 0x80) {
            field[used++] = c;
        }
    }
    return numbers;
}

typedef struct {
    const guint8 *data;
    size_t size, next;
    char separator;
    size_t start; /* of the latest row */
    guint numbers;
    double values[GST_SDTV_CSV_MAX_COLUMNS];
} Rows;

/* Gives only whole lines that are not blank. */
static bool next_row(Rows *rows)
{
    for (bool is_blank = true; is_blank;) {
        rows->start = rows->next;
        const size_t length =
            gst_sdtv_csv_line_length(rows->data + rows->start, rows->size - rows->start);
        if (rows->start + length >= rows->size)
            return false;
        rows->next += length + 1;
        rows->numbers = gst_sdtv_csv_parse_line(rows->data + rows->start, length, rows->separator,
                                                rows->values, &is_blank);
    }
    return true;
}

/* The columns that are numbers in most of some rows from the middle. A separator that is not there
 * gives none, and 0 stands for a single column. */
static guint vote(const guint8 *head, size_t size, char separator)
{
    Rows rows = {head, size, size / 2, .separator = separator};
    int votes[GST_SDTV_CSV_MAX_COLUMNS] = {0};
    next_row(&rows);
    for (int row = 0; row < VOTING_ROWS && next_row(&rows); row++)
        for (int column = 0; column < GST_SDTV_CSV_MAX_COLUMNS; column++)
            votes[column] +=
                rows.numbers >> column & 1 &&
                (!separator || memchr(head + rows.start, separator, rows.next - rows.start));
    guint columns = 0;
    for (int column = 0; column < GST_SDTV_CSV_MAX_COLUMNS; column++)
        columns |= (guint)(votes[column] > VOTING_ROWS / 2) << column;
    return columns;
}

typedef struct {
    double first, last, least_step, most_step;
    int n_falls;
} Course;

/* Titles may hold numbers too, so the table begins where a long run of rows does. */
static int follow_columns(GstSdtvCsvTable *table, Rows *rows, guint columns, Course *courses)
{
    int n_rows = 0;
    while (next_row(rows)) {
        if ((rows->numbers & columns) != columns) {
            if (n_rows >= LEAST_ROWS)
                break;
            n_rows = 0;
            continue;
        }
        table->first_row = n_rows == 0 ? rows->start : table->first_row;
        for (int column = 0; column < GST_SDTV_CSV_MAX_COLUMNS; column++) {
            Course *course = &courses[column];
            const double value = columns >> column & 1 ? rows->values[column] : 0;
            const double step = value - course->last;
            *course = n_rows == 0
                          ? (Course){value, value, INFINITY, -INFINITY, 0}
                          : (Course){course->first, value, MIN(course->least_step, step),
                                     MAX(course->most_step, step), course->n_falls + (step < 0)};
        }
        n_rows++;
    }
    return n_rows;
}

static void name_columns(GstSdtvCsvTable *table, guint columns, const Course *courses, int n_rows)
{
    for (int column = 0; column < GST_SDTV_CSV_MAX_COLUMNS; column++) {
        const Course *course = &courses[column];
        const double step = (course->last - course->first) / (n_rows - 1);
        if (!(columns >> column & 1))
            continue;
        if (course->n_falls > 0) {
            table->columns[table->n_channels++] = column;
        } else if (step > 0 && (table->time_column < 0 || step < table->time_step)) {
            table->time_column = column;
            table->time_step = step;
            table->time_jitter = step - course->least_step;
        }
    }
}

bool gst_sdtv_csv_find_table(GstSdtvCsvTable *table, const guint8 *head, size_t size)
{
    if (!gst_sdtv_is_text(head, size))
        return false;
    *table = (GstSdtvCsvTable){.time_column = -1};
    guint columns = 0;
    for (size_t i = 0; i < sizeof separators && !columns; i++)
        columns = vote(head, size, table->separator = separators[i]);
    Rows rows = {head, size, .separator = table->separator};
    Course courses[GST_SDTV_CSV_MAX_COLUMNS] = {0};
    const int n_rows = columns ? follow_columns(table, &rows, columns, courses) : 0;
    if (n_rows < LEAST_ROWS)
        return false;
    name_columns(table, columns, courses, n_rows);
    return table->n_channels > 0;
}
