/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the lines of the demodulated signal. Colour-under and a disc's codes need them; the time
 * base of the picture is left to the genlock. The lines cover all time, with or without syncs. */
#pragma once

#include "demod/front.h"

typedef enum {
    SDTV_PULSE_NONE,
    SDTV_PULSE_EQUALISING,
    SDTV_PULSE_SYNC,
    SDTV_PULSE_BROAD,
} SdtvPulseKind;

typedef struct {
    double start;  /* 0H */
    double length; /* what the line's time is scaled by; the usual one if the next line jumps */
    SdtvPulseKind pulse;
    bool jumps;       /* it does not follow on from the line before */
    int since_vsync;  /* lines since one with a broad pulse */
    float tip, porch; /* luma levels of a SYNC line */
    float overshoot;  /* of luma, just after that sync */

    /* Of colour-under. */
    double complex burst; /* against a carrier that starts with the line */
    int track;
    bool has_colour, has_burst, v_inverted;
} SdtvRfLine;

typedef struct {
    const SdtvRfFront *front;
    double us;      /* samples in a microsecond */
    double nominal; /* samples in a line */
    float height;   /* of sync */
    SdtvSparseFir smoothing;
    float *smooth;
    float slice;
    int misses;
    SdtvRfLine *lines; /* the last has no length yet */
    int count, capacity;
} SdtvRfLines;

/* `most_samples` is what the bands can hold; `kept` lines may stay from before them. */
void sdtv_rf_lines_init(SdtvRfLines *lines, const SdtvRfFront *front, int most_samples, int kept);
void sdtv_rf_lines_clear(SdtvRfLines *lines);

/* Forgets all lines, and puts the first at `start`. */
void sdtv_rf_lines_reset(SdtvRfLines *lines, double start);

/* Adds the lines that the bands hold whole. What they hold from `end` on is padding. */
void sdtv_rf_lines_find(SdtvRfLines *lines, const SdtvRfBands *bands, int64_t end);

void sdtv_rf_lines_drop(SdtvRfLines *lines, int count);

/* The mean luma from one position to another. */
float sdtv_rf_mean_luma(const SdtvRfBands *bands, double from, double to);

/* The value that `share` of some evenly spaced ones lie below. */
float sdtv_rf_quantile(const float *values, int count, double share);
