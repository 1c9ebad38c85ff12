/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A run's figures over time, in a fixed amount of memory. */
#pragma once

#include <gst/gst.h>

typedef enum {
    GST_SDTV_FIGURE_SIGNAL_SHARE,
    GST_SDTV_FIGURE_COLOUR_SHARE,
    GST_SDTV_FIGURE_NOISE_POWER,
    GST_SDTV_FIGURE_CLIPPED,
    GST_SDTV_FIGURE_BURST_LEVEL,
    GST_SDTV_FIGURE_TIMING_ERROR_NS,
    GST_SDTV_FIGURE_SPEED_ERROR,
    GST_SDTV_FIGURE_BLACK_LEVEL,
    GST_SDTV_FIGURE_WHITE_LEVEL,
    GST_SDTV_FIGURE_DROPOUTS,
    GST_SDTV_FIGURE_SDI_ERRORS,
    GST_SDTV_N_FIGURES,
} GstSdtvFigure;

/* When a run needs more, each step is made twice as long. */
#define GST_SDTV_MAX_STEPS 2048

typedef struct GstSdtvFigureSeries GstSdtvFigureSeries;

/* Free it with g_free(). */
GstSdtvFigureSeries *gst_sdtv_figure_series_new(void);

void gst_sdtv_figure_series_add(GstSdtvFigureSeries *series, GstSdtvFigure figure,
                                GstClockTime time, double value);

/* Makes `list` an array with a structure for each step, without the figures that it lacks. */
void gst_sdtv_figure_series_list(const GstSdtvFigureSeries *series, GValue *list);
