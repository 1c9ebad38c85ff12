/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/figure_series.h"

#include <math.h>
#include <stdbool.h>

#define FIRST_STEP (125 * GST_MSECOND)

typedef enum {
    MEAN,
    DECIBELS_UNDER_ONE, /* of the mean */
    TOTAL,
    LEAST,
    MOST,
} Summary;

static const struct {
    const char *name;
    Summary summary;
} figures[] = {
    [GST_SDTV_FIGURE_SIGNAL_SHARE] = {"signal-share", MEAN},
    [GST_SDTV_FIGURE_COLOUR_SHARE] = {"colour-share", MEAN},
    [GST_SDTV_FIGURE_NOISE_POWER] = {"snr-db", DECIBELS_UNDER_ONE},
    [GST_SDTV_FIGURE_CLIPPED] = {"clipped", MEAN},
    [GST_SDTV_FIGURE_BURST_LEVEL] = {"burst-level", MEAN},
    [GST_SDTV_FIGURE_TIMING_ERROR_NS] = {"timing-error-ns", MEAN},
    [GST_SDTV_FIGURE_SPEED_ERROR] = {"speed-error", MEAN},
    [GST_SDTV_FIGURE_BLACK_LEVEL] = {"black-level", LEAST},
    [GST_SDTV_FIGURE_WHITE_LEVEL] = {"white-level", MOST},
    [GST_SDTV_FIGURE_DROPOUTS] = {"dropouts", TOTAL},
    [GST_SDTV_FIGURE_SDI_ERRORS] = {"sdi-errors", TOTAL},
};

typedef struct {
    double value;
    guint64 count;
} Cell;

struct GstSdtvFigureSeries {
    GstClockTime origin, step; /* the origin is a whole second, so that ranges line up */
    guint n_steps;
    Cell cells[GST_SDTV_MAX_STEPS][GST_SDTV_N_FIGURES];
};

GstSdtvFigureSeries *gst_sdtv_figure_series_new(void)
{
    GstSdtvFigureSeries *series = g_new0(GstSdtvFigureSeries, 1);
    series->step = FIRST_STEP;
    return series;
}

static Cell merge(Summary summary, Cell one, Cell other)
{
    if (!one.count || !other.count)
        return one.count ? one : other;
    return (Cell){summary == LEAST  ? MIN(one.value, other.value)
                  : summary == MOST ? MAX(one.value, other.value)
                                    : one.value + other.value,
                  one.count + other.count};
}

static void lengthen_steps(GstSdtvFigureSeries *series)
{
    for (guint i = 0; i < GST_SDTV_MAX_STEPS; i++)
        for (int k = 0; k < GST_SDTV_N_FIGURES; k++)
            series->cells[i][k] = i < GST_SDTV_MAX_STEPS / 2
                                      ? merge(figures[k].summary, series->cells[2 * i][k],
                                              series->cells[2 * i + 1][k])
                                      : (Cell){0};
    series->n_steps = (series->n_steps + 1) / 2;
    series->step *= 2;
}

void gst_sdtv_figure_series_add(GstSdtvFigureSeries *series, GstSdtvFigure figure,
                                GstClockTime time, double value)
{
    if (series->n_steps == 0)
        series->origin = time - time % GST_SECOND;
    if (time < series->origin || !isfinite(value))
        return;
    while ((time - series->origin) / series->step >= GST_SDTV_MAX_STEPS)
        lengthen_steps(series);
    const guint index = (guint)((time - series->origin) / series->step);
    Cell *cell = &series->cells[index][figure];
    *cell = merge(figures[figure].summary, *cell, (Cell){value, 1});
    series->n_steps = MAX(series->n_steps, index + 1);
}

static double summarise(Summary summary, Cell cell)
{
    const double mean = cell.value / (double)cell.count;
    return summary == MEAN ? mean : summary == DECIBELS_UNDER_ONE ? -10 * log10(mean) : cell.value;
}

void gst_sdtv_figure_series_list(const GstSdtvFigureSeries *series, GValue *list)
{
    g_value_init(list, GST_TYPE_ARRAY);
    for (guint i = 0; i < series->n_steps; i++) {
        const GstClockTime start = series->origin + i * series->step;
        g_autoptr(GstStructure) step =
            gst_structure_new("step", "start", G_TYPE_UINT64, start, "end", G_TYPE_UINT64,
                              start + series->step, NULL);
        bool has_figure = false;
        for (int k = 0; k < GST_SDTV_N_FIGURES; k++) {
            const Cell cell = series->cells[i][k];
            has_figure |= cell.count > 0;
            if (cell.count > 0)
                gst_structure_set(step, figures[k].name, G_TYPE_DOUBLE,
                                  summarise(figures[k].summary, cell), NULL);
        }
        if (!has_figure)
            continue;
        GValue value = G_VALUE_INIT;
        g_value_take_boxed(g_value_init(&value, GST_TYPE_STRUCTURE), g_steal_pointer(&step));
        gst_value_array_append_and_take_value(list, &value);
    }
}
