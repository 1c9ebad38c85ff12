/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scaler's vertical pass: rows of a source in any format, summed into one planar row. */
#pragma once

#include "scan/matrix.h"
#include "scan/taps.h"

typedef enum {
    SDTV_PACKING_PLANAR,
    SDTV_PACKING_CHROMA_PAIRS, /* a luma plane, and one of Cb and Cr */
    SDTV_PACKING_LUMA_FIRST,
    SDTV_PACKING_CHROMA_FIRST,
    SDTV_PACKING_V210,
    SDTV_PACKING_RGB32,
    SDTV_PACKING_RGB24,
    SDTV_PACKING_RGB16,
} SdtvPacking;

typedef struct {
    SdtvPacking packing;
    int depth;
    int chroma_step_x, chroma_step_y;
    uint8_t rgb_places[3];
} SdtvFormatInfo;

const SdtvFormatInfo *sdtv_format_info(SdtvPixelFormat format);

static inline bool sdtv_format_is_rgb(const SdtvFormatInfo *format)
{
    return format->packing >= SDTV_PACKING_RGB32;
}

/* What to read. The taps count the rows of the field, if the source is one. */
typedef struct {
    const SdtvPicture *picture;
    SdtvRows rows;
    int begin, end; /* columns */
    const SdtvTaps *luma_taps, *chroma_taps;
    const SdtvRgbMatrix *rgb_matrix;
} SdtvReading;

/* One thread's memory. Zeroed, it is empty. */
typedef struct {
    SdtvReading reading;
    const SdtvFormatInfo *format;
    SdtvRow rows[SDTV_ROWS_AT_ONCE];
    int16_t *chroma_pairs;
    int most_rows; /* of the source, for one output */
    const uint8_t **tap_rows;
    SdtvRowPair *row_pairs;
    /* R'G'B' only: the sums, for one output, of the source's rows before `carry_end`. */
    int32_t *carry;
    int carry_is_for, carry_end, skew;
    /* Formats that the kernels cannot sum are unpacked into a ring of rows, each just once. */
    uint8_t *ring;
    int *ring_rows;
    int padded_width;
    size_t capacities[6];
} SdtvRowSource;

/* Call before each picture. */
void sdtv_row_source_start(SdtvRowSource *reader, const SdtvReading *reading);

/* Makes up to SDTV_ROWS_AT_ONCE `rows` the sums by taps `first`, `first + step` and so on. Each
 * column is at its own place, and chroma has the source's horizontal sampling. */
void sdtv_row_source_sum(SdtvRowSource *reader, int first, int step, int count);

void sdtv_row_source_clear(SdtvRowSource *reader);
