/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rows of numbers in an oscilloscope's text export, however a spreadsheet has saved it. */
#pragma once

#include <sdtv/capture.h>

#define GST_SDTV_CSV_MAX_COLUMNS 16
#define GST_SDTV_CSV_MAX_LINE_BYTES 4096

typedef struct {
    char separator;
    size_t first_row; /* its byte, after any titles */
    int time_column;  /* one that rises evenly, as times and sample numbers do; or -1 */
    double time_step;
    double time_jitter; /* the most that a step is off, as the times are rounded */
    int n_channels;
    int columns[GST_SDTV_CSV_MAX_COLUMNS]; /* of the channels */
} GstSdtvCsvTable;

/* False unless `head` ends in at least a thousand like rows. */
bool gst_sdtv_csv_find_table(GstSdtvCsvTable *table, const guint8 *head, size_t size);

/* Up to the line's end, or `size` if it has none. */
size_t gst_sdtv_csv_line_length(const guint8 *data, size_t size);

/* Fills in GST_SDTV_CSV_MAX_COLUMNS values. Returns a bit for each that is a number, and says
 * whether the line holds nothing but separators. */
guint gst_sdtv_csv_parse_line(const guint8 *line, size_t length, char separator, double *values,
                              bool *is_blank);
