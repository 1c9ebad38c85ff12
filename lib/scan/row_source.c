/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/row_source.h"

#include "base/base.h"
#include "dsp/dsp.h"
#include "dsp/prefetch.h"

#include <string.h>

#define V210_BLOCK_PIXELS 48
#define V210_BLOCK_BYTES 128
#define RING_PIXEL_BYTES 4
/* The horizontal pass reads on, with no weight, to the end of its longest filter. */
#define ROW_PADDING 1024

const SdtvFormatInfo *sdtv_format_info(SdtvPixelFormat format)
{
    static const SdtvFormatInfo formats[] = {
        [SDTV_PIXEL_UYVY] = {SDTV_PACKING_CHROMA_FIRST, 8, 2, 1, {0}},
        [SDTV_PIXEL_V210] = {SDTV_PACKING_V210, 10, 2, 1, {0}},
        [SDTV_PIXEL_I422_10] = {SDTV_PACKING_PLANAR, 10, 2, 1, {0}},
        [SDTV_PIXEL_YUY2] = {SDTV_PACKING_LUMA_FIRST, 8, 2, 1, {0}},
        [SDTV_PIXEL_I420] = {SDTV_PACKING_PLANAR, 8, 2, 2, {0}},
        [SDTV_PIXEL_NV12] = {SDTV_PACKING_CHROMA_PAIRS, 8, 2, 2, {0}},
        [SDTV_PIXEL_Y42B] = {SDTV_PACKING_PLANAR, 8, 2, 1, {0}},
        [SDTV_PIXEL_Y444] = {SDTV_PACKING_PLANAR, 8, 1, 1, {0}},
        [SDTV_PIXEL_I420_10] = {SDTV_PACKING_PLANAR, 10, 2, 2, {0}},
        [SDTV_PIXEL_Y444_10] = {SDTV_PACKING_PLANAR, 10, 1, 1, {0}},
        [SDTV_PIXEL_RGB] = {SDTV_PACKING_RGB24, 8, 1, 1, {0, 1, 2}},
        [SDTV_PIXEL_BGR] = {SDTV_PACKING_RGB24, 8, 1, 1, {2, 1, 0}},
        [SDTV_PIXEL_RGBX] = {SDTV_PACKING_RGB32, 8, 1, 1, {0, 1, 2}},
        [SDTV_PIXEL_BGRX] = {SDTV_PACKING_RGB32, 8, 1, 1, {2, 1, 0}},
        [SDTV_PIXEL_XRGB] = {SDTV_PACKING_RGB32, 8, 1, 1, {1, 2, 3}},
        [SDTV_PIXEL_XBGR] = {SDTV_PACKING_RGB32, 8, 1, 1, {3, 2, 1}},
        [SDTV_PIXEL_RGB16] = {SDTV_PACKING_RGB16, 8, 1, 1, {0, 1, 2}},
    };
    return &formats[format];
}

static bool needs_ring(const SdtvFormatInfo *format)
{
    return format->packing == SDTV_PACKING_V210 || format->packing == SDTV_PACKING_RGB24 ||
           format->packing == SDTV_PACKING_RGB16;
}

void sdtv_row_source_start(SdtvRowSource *reader, const SdtvReading *reading)
{
    reader->reading = *reading;
    reader->format = sdtv_format_info(reading->picture->format);
    reader->padded_width = (reading->picture->width / 192 + 1) * 192;
    const size_t length = (size_t)reader->padded_width + ROW_PADDING;
    reader->most_rows = MAX(reading->luma_taps->stride, reading->chroma_taps->stride) + 1;
    const size_t n_rows = (size_t)reader->most_rows;
    size_t *capacities = reader->capacities;

    int16_t *samples = sdtv_reserve(reader->chroma_pairs, &capacities[0],
                                    (1 + 3 * SDTV_ROWS_AT_ONCE) * length * sizeof(int16_t));
    reader->chroma_pairs = samples;
    for (int i = 0; i < SDTV_ROWS_AT_ONCE; i++, samples += 3 * length)
        reader->rows[i] = (SdtvRow){samples + length, samples + 2 * length, samples + 3 * length};
    reader->tap_rows = sdtv_reserve(reader->tap_rows, &capacities[1], n_rows * sizeof(uint8_t *));
    reader->row_pairs =
        sdtv_reserve(reader->row_pairs, &capacities[4], n_rows * sizeof(SdtvRowPair));
    reader->carry = sdtv_reserve(reader->carry, &capacities[5], 3 * length * sizeof(int32_t));
    reader->carry_is_for = -1;
    if (!needs_ring(reader->format))
        return;
    reader->ring = sdtv_reserve(reader->ring, &capacities[2],
                                n_rows * (size_t)reader->padded_width * RING_PIXEL_BYTES);
    reader->ring_rows = sdtv_reserve(reader->ring_rows, &capacities[3], n_rows * sizeof(int));
    for (size_t slot = 0; slot < n_rows; slot++)
        reader->ring_rows[slot] = -1;
}

void sdtv_row_source_clear(SdtvRowSource *reader)
{
    sdtv_free(reader->chroma_pairs);
    sdtv_free(reader->tap_rows);
    sdtv_free(reader->row_pairs);
    sdtv_free(reader->carry);
    sdtv_free(reader->ring);
    sdtv_free(reader->ring_rows);
    *reader = (SdtvRowSource){0};
}

static const uint8_t *source_row(const SdtvReading *reading, int plane, int row)
{
    if (reading->rows != SDTV_ROWS_ALL)
        row = 2 * row + (reading->rows == SDTV_ROWS_ODD);
    return reading->picture->planes[plane] + reading->picture->strides[plane] * row;
}

/* Where a plane of an unpacked v210 row begins, in samples. */
static int v210_plane_start(const SdtvRowSource *reader, int plane)
{
    return plane == 0 ? 0 : reader->padded_width * (plane + 1) / 2;
}

/* A row need not be padded to a whole block, so the last is copied out. */
static void unpack_v210(const SdtvRowSource *reader, int16_t *out, const uint8_t *in)
{
    const SdtvRowKernels *kernels = &sdtv_dsp()->rows;
    const int blocks = reader->reading.end / V210_BLOCK_PIXELS, x = blocks * V210_BLOCK_PIXELS;
    const SdtvRow row = {out, out + v210_plane_start(reader, 1), out + v210_plane_start(reader, 2)};
    kernels->unpack_v210(row, in, x);
    uint8_t last[V210_BLOCK_BYTES] = {0};
    memcpy(last, in + blocks * V210_BLOCK_BYTES, (size_t)(reader->reading.end - x + 5) / 6 * 16);
    kernels->unpack_v210((SdtvRow){row.y + x, row.cb + x / 2, row.cr + x / 2}, last,
                         V210_BLOCK_PIXELS);
}

static const uint8_t *ring_row(SdtvRowSource *reader, int row)
{
    const SdtvReading *reading = &reader->reading;
    const int slot = row % reader->most_rows;
    uint8_t *out = reader->ring + slot * reader->padded_width * RING_PIXEL_BYTES;
    if (reader->ring_rows[slot] == row)
        return out;
    reader->ring_rows[slot] = row;
    const uint8_t *in = source_row(reading, 0, row);
    const int x = reading->begin, count = reading->end - x;
    if (reader->format->packing == SDTV_PACKING_V210)
        unpack_v210(reader, (int16_t *)out, in);
    else if (reader->format->packing == SDTV_PACKING_RGB24)
        sdtv_dsp()->scan.widen_rgb24(out + 4 * x, in + 3 * x, count);
    else
        sdtv_dsp()->scan.widen_rgb16(out + 4 * x, in + 2 * x, count);
    return out;
}

static inline const uint8_t *row_to_sum(SdtvRowSource *reader, int plane, int row)
{
    return needs_ring(reader->format) ? ring_row(reader, row)
                                      : source_row(&reader->reading, plane, row);
}

static SdtvColumnTaps column_taps(SdtvRowSource *reader, int plane, int index, int first_byte)
{
    const SdtvTaps *taps = plane == 0 ? reader->reading.luma_taps : reader->reading.chroma_taps;
    for (int k = 0; k < taps->lengths[index]; k++)
        reader->tap_rows[k] = row_to_sum(reader, plane, taps->starts[index] + k) + first_byte;
    return (SdtvColumnTaps){reader->tap_rows, taps->weights + index * taps->stride,
                            taps->lengths[index]};
}

static void read_plane(SdtvRowSource *reader, int plane, int index, int16_t *out)
{
    const SdtvScanKernels *kernels = &sdtv_dsp()->scan;
    const int step = plane == 0 ? 1 : reader->format->chroma_step_x;
    const int x = reader->reading.begin / step;
    const int count = (reader->reading.end + step - 1) / step - x;
    if (reader->format->depth == 8) {
        const SdtvColumnTaps taps = column_taps(reader, plane, index, x);
        kernels->sum_bytes(out + x, &taps, count);
        return;
    }
    const bool v210 = reader->format->packing == SDTV_PACKING_V210;
    const SdtvColumnTaps taps =
        column_taps(reader, plane, index, 2 * (x + (v210 ? v210_plane_start(reader, plane) : 0)));
    kernels->sum_words(out + x, &taps, count, v210 ? 6 - SDTV_ROW_SHIFT : 6);
}

static void read_chroma_pairs(SdtvRowSource *reader, int index, const SdtvRow *out)
{
    const int x = reader->reading.begin / 2, count = (reader->reading.end + 1) / 2 - x;
    const SdtvColumnTaps taps = column_taps(reader, 1, index, 2 * x);
    sdtv_dsp()->scan.sum_byte_pairs(out->cb + x, out->cr + x, &taps, count);
}

static void read_packed_422(SdtvRowSource *reader, int index, const SdtvRow *out)
{
    const SdtvScanKernels *kernels = &sdtv_dsp()->scan;
    const int x = reader->reading.begin / 2, count = (reader->reading.end + 1) / 2 - x;
    const SdtvColumnTaps taps = column_taps(reader, 0, index, 4 * x);
    int16_t *luma = out->y + 2 * x, *chroma = reader->chroma_pairs;
    if (reader->format->packing == SDTV_PACKING_LUMA_FIRST)
        kernels->sum_byte_pairs(luma, chroma, &taps, 2 * count);
    else
        kernels->sum_byte_pairs(chroma, luma, &taps, 2 * count);
    kernels->split_pairs(out->cb + x, out->cr + x, chroma, count);
}

static int16_t weight_of(const SdtvTaps *taps, int index, int row)
{
    const int k = row - taps->starts[index];
    return k >= 0 && k < taps->lengths[index] ? taps->weights[index * taps->stride + k] : 0;
}

/* `next` is the output that may follow. It is left a carry if all of its first rows are read. */
static void read_rgb(SdtvRowSource *reader, int index, int next, const SdtvRow *out)
{
    const SdtvTaps *taps = reader->reading.luma_taps;
    const int x = reader->reading.begin, end = taps->starts[index] + taps->lengths[index];
    const bool takes_carry = reader->carry_is_for == index && reader->carry_end < end;
    const int start = takes_carry ? reader->carry_end : taps->starts[index];
    const bool leaves_carry =
        next < taps->count && taps->starts[next] >= start && taps->starts[next] < end;
    SdtvRowPair *pair = reader->row_pairs;
    for (int row = start; row < end; row += 2, pair++) {
        const bool is_whole = row + 1 < end;
        pair->upper = row_to_sum(reader, 0, row) + 4 * x;
        pair->lower = is_whole ? row_to_sum(reader, 0, row + 1) + 4 * x : pair->upper;
        for (int i = 0; i < 2; i++) {
            const bool counts = i == 0 || is_whole;
            pair->weights[0][i] = pair->swapped[0][!i] = weight_of(taps, index, row + i);
            pair->weights[1][i] = pair->swapped[1][!i] =
                leaves_carry && counts ? weight_of(taps, next, row + i) : 0;
        }
    }
    if (!takes_carry)
        reader->skew = (int)((uintptr_t)reader->row_pairs->upper % SDTV_CACHE_LINE_BYTES / 4);
    reader->carry_is_for = leaves_carry ? next : -1;
    reader->carry_end = end;
    const SdtvPairedTaps paired = {reader->row_pairs, end - start,  reader->carry,
                                   takes_carry,       leaves_carry, reader->skew};
    sdtv_dsp()->scan.sum_rgb(&(SdtvRow){out->y + x, out->cb + x, out->cr + x}, &paired,
                             reader->reading.rgb_matrix, reader->reading.end - x);
}

static void read_ycc(SdtvRowSource *reader, int index, const SdtvRow *out)
{
    const SdtvPacking packing = reader->format->packing;
    if (packing == SDTV_PACKING_LUMA_FIRST || packing == SDTV_PACKING_CHROMA_FIRST) {
        read_packed_422(reader, index, out);
        return;
    }
    read_plane(reader, 0, index, out->y);
    if (packing == SDTV_PACKING_CHROMA_PAIRS) {
        read_chroma_pairs(reader, index, out);
    } else {
        read_plane(reader, 1, index, out->cb);
        read_plane(reader, 2, index, out->cr);
    }
}

void sdtv_row_source_sum(SdtvRowSource *reader, int first, int step, int count)
{
    for (int i = 0, index = first; i < count; i++, index += step) {
        if (sdtv_format_is_rgb(reader->format))
            read_rgb(reader, index, index + step, &reader->rows[i]);
        else
            read_ycc(reader, index, &reader->rows[i]);
    }
}
