/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What each line of the encoder's raster holds, and the fixed shapes that it is drawn from.
 *
 * Lines are drawn on a grid of 27 MHz that has 0H at sample 0. */
#pragma once

#include "base/base.h"

#include <sdtv/encoder.h>

#define SDTV_GRID_HZ (2 * SDTV_PIXEL_RATE_HZ)
#define SDTV_GRID_PER_US (SDTV_GRID_HZ / 1e6)
#define SDTV_GRID_PICTURE (2 * SDTV_PICTURE_WIDTH)
#define SDTV_PADDED_WIDTH 736 /* 720, rounded up for the kernels */
#define SDTV_GRID_BURST_START 135
#define SDTV_GRID_BURST 96

/* A line is drawn with this much of its neighbours. That holds only sync edges, which are all
 * alike, so each line can be resampled alone. */
#define SDTV_GRID_MARGIN 32
#define SDTV_GRID_LINE (1728 + 2 * SDTV_GRID_MARGIN)

typedef enum {
    SDTV_PULSE_NONE,
    SDTV_PULSE_LINE,
    SDTV_PULSE_EQUALISING,
    SDTV_PULSE_BROAD,
    SDTV_N_PULSES,
} SdtvPulse;

typedef enum {
    SDTV_WINDOW_WHOLE,
    SDTV_WINDOW_FIRST_HALF,
    SDTV_WINDOW_SECOND_HALF,
    SDTV_N_WINDOWS,
    SDTV_WINDOW_NONE = SDTV_N_WINDOWS,
} SdtvWindow;

typedef struct {
    SdtvPulse pulses[2]; /* at 0H and at mid-line */
    SdtvWindow window;   /* the part that carries picture */
    int row;             /* -1 for black */
    bool is_picture;     /* and not a row of the vertical interval */
    bool has_setup, has_burst, v_inverted;
    float carrier_sine, carrier_cosine; /* at 0H */
} SdtvLinePlan;

typedef struct {
    int16_t flat[SDTV_GRID_PICTURE], sine[SDTV_GRID_PICTURE], cosine[SDTV_GRID_PICTURE];
} SdtvEnvelopes;

/* The carriers in these start each line at a phase of 0. */
typedef struct {
    SdtvEnvelopes windows[SDTV_N_WINDOWS];
    int16_t syncs[SDTV_N_PULSES][SDTV_N_PULSES][SDTV_GRID_LINE];
    float burst_sine[SDTV_GRID_BURST], burst_cosine[SDTV_GRID_BURST];
} SdtvLineShapes;

void sdtv_line_shapes_init(SdtvLineShapes *shapes, const SdtvStandardInfo *standard,
                           double sync_volts);

/* The whole length of the edges of line blanking. */
double sdtv_picture_edge_us(const SdtvRaster *raster);

int sdtv_frame_lines(const SdtvRaster *raster, int height);

/* All but the burst and the carrier, which alone change with the frame's number. `line` counts
 * from 1. */
SdtvLinePlan sdtv_line_plan(const SdtvRaster *raster, const SdtvEncoderFrame *frame, int line);
void sdtv_plan_colour(SdtvLinePlan *plans, int lines, const SdtvStandardInfo *standard,
                      int64_t frame_number);

/* Raised-cosine edges centred on the two instants; `edge_us` is the whole length of each. */
typedef struct {
    double start_us, end_us, edge_us;
} SdtvPulseShape;

/* Adds a pulse to a line on the grid. */
void sdtv_draw_pulse(int16_t *line, SdtvPulseShape shape, double volts);
