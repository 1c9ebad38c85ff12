/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/digitizer_flags.h"

#include <math.h>

#define WINDOW_PIXELS 16
/* An edge is judged by this many pixels either side, which noise and chroma do not get through. */
#define EDGE_PIXELS 8
/* The data sheet says only that BURL falls when the phases diverge. */
#define ALIGNED_DEGREES 30
#define LEAST_BURST_SHARE 0.25

double sdtv_digitizer_line_step(const SdtvField *field, const SdtvRaster *raster, int row)
{
    /* The errors are against lines spaced evenly from row 0 to the row after the last. */
    const SdtvLineInfo *lines = field->info->lines;
    const double step_ns =
        lines[row % raster->field_rows].timing_error_ns - lines[row - 1].timing_error_ns;
    return step_ns * 1e-9 * sdtv_ratio_value(raster->line_rate) * field->samples_per_line;
}

/* Rows lie end to end. What comes before the field is taken as blanking. */
static int edge_mean(const SdtvField *field, int first)
{
    int sum = 0;
    for (int i = MAX(first, 0); i < first + EDGE_PIXELS; i++)
        sum += field->samples[i];
    return sum / EDGE_PIXELS;
}

/* The genlock's own window is narrower than the chip's, so a sync that it passed over is sought. */
static bool has_sync_in_window(const SdtvField *field, const SdtvStandardInfo *standard, int row)
{
    const double slice = 0.5 * SDTV_FIELD_WHITE * standard->sync_volts / standard->white_volts;
    const int start = row * field->samples_per_line - EDGE_PIXELS / 2;
    for (int x = start - WINDOW_PIXELS; x <= start + WINDOW_PIXELS; x++)
        if (edge_mean(field, x) >= slice && edge_mean(field, x + 1) < slice &&
            edge_mean(field, x + 1 + EDGE_PIXELS) < slice)
            return true;
    return false;
}

bool sdtv_digitizer_sync_is_valid(const SdtvField *field, const SdtvStandardInfo *standard, int row,
                                  double step_pixels)
{
    if (field->info->lines[row].flags & SDTV_LINE_SYNC)
        return fabs(step_pixels) <= WINDOW_PIXELS;
    return !(field->info->flags & SDTV_FIELD_NO_SIGNAL) && has_sync_in_window(field, standard, row);
}

bool sdtv_digitizer_burst_is_aligned(const SdtvField *field, const SdtvStandardInfo *standard,
                                     int row)
{
    const SdtvLineInfo *line = &field->info->lines[row];
    const int pixels = field->samples_per_line;
    const double start_lines =
        standard->burst_start_us * 1e-6 * sdtv_ratio_value(standard->raster->line_rate);
    const double pixels_per_cycle = pixels / sdtv_ratio_value(standard->cycles_per_line);
    const int first = (int)(start_lines * pixels + pixels_per_cycle);
    const int count = (int)lround((standard->burst_cycles - 2) * pixels_per_cycle);
    const double swing = !standard->alternates                ? 0
                         : line->flags & SDTV_LINE_V_INVERTED ? G_PI / 4
                                                              : -G_PI / 4;
    double along = 0, across = 0;
    for (int x = first; x < first + count; x++) {
        const double angle =
            2 * G_PI * (line->carrier_phase + (double)line->carrier_cycles * x / pixels) + swing;
        along -= field->samples[row * pixels + x] * sin(angle);
        across -= field->samples[row * pixels + x] * cos(angle);
    }
    return 2 * along / count > LEAST_BURST_SHARE * field->info->burst_level * SDTV_FIELD_WHITE &&
           fabs(atan2(across, along)) < ALIGNED_DEGREES * G_PI / 180;
}
