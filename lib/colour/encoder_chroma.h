/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A row's colour differences, on their way to the encoder's grid. */
#pragma once

#include "colour/encoder_filters.h"
#include "colour/encoder_raster.h"
#include "dsp/rows.h"

/* The row in hand, with the filters and the two spare rows that work on it. */
typedef struct {
    const SdtvEncodeKernels *kernels;
    SdtvEncoderFilters filters;
    SdtvRow samples;
    int16_t *stages[2];
} SdtvEncoderRow;

/* What a colour system draws one line from. */
typedef struct {
    const SdtvStandardInfo *standard;
    const SdtvLineShapes *shapes;
    const SdtvLinePlan *plan;
    const SdtvEncoderRow *row;
    const SdtvSymmetricFilter *low_pass;
    int64_t lines_before; /* since the first frame began */
    double swing_volts;   /* from black to white */
    double gain;          /* of the colour, from 0 to 1 */
} SdtvChromaLine;

/* Repeats the end samples outwards, so that filters find no edge there. */
const int16_t *sdtv_extend_row(int16_t *row, int count);

/* The weight in an SdtvMix that takes a planar row's `range` to so many volts. */
int16_t sdtv_mix_weight(double volts, int range);

/* Adds cb_volts * Cb + cr_volts * Cr, times the envelope. Without a low-pass it keeps all of
 * BT.601's band. */
void sdtv_add_colour(const SdtvEncoderRow *row, int16_t *picture, double cb_volts, double cr_volts,
                     const SdtvSymmetricFilter *low_pass, const int16_t *envelope);

/* For levels under a volt. The bias makes truncation round, in a form that the compiler
 * vectorises. */
static inline int sdtv_encode_round(float level)
{
    return (int)(level + (SDTV_ENCODE_VOLT + 0.5f)) - SDTV_ENCODE_VOLT;
}
