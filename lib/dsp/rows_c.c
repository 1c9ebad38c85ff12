/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

#include <string.h>

#define SHIFT_8 (SDTV_ROW_SHIFT + 2)

static uint8_t code_8(int16_t value)
{
    const int code = (value + (1 << (SHIFT_8 - 1))) >> SHIFT_8;
    return (uint8_t)CLAMP(code, 1, 254);
}

static uint32_t code_10(int16_t value)
{
    const int code = (value + (1 << (SDTV_ROW_SHIFT - 1))) >> SDTV_ROW_SHIFT;
    return (uint32_t)CLAMP(code, 4, 1019);
}

static int16_t from_code_10(uint32_t code)
{
    return (int16_t)((code & 1023) << SDTV_ROW_SHIFT);
}

static void pack_uyvy(uint8_t *out, const SdtvRow *row, int width)
{
    for (int x = 0; x < width / 2; x++, out += 4) {
        out[0] = code_8(row->cb[x]);
        out[1] = code_8(row->y[2 * x]);
        out[2] = code_8(row->cr[x]);
        out[3] = code_8(row->y[2 * x + 1]);
    }
}

static void unpack_uyvy(SdtvRow row, const uint8_t *in, int width)
{
    for (int x = 0; x < width / 2; x++, in += 4) {
        row.cb[x] = (int16_t)(in[0] << SHIFT_8);
        row.y[2 * x] = (int16_t)(in[1] << SHIFT_8);
        row.cr[x] = (int16_t)(in[2] << SHIFT_8);
        row.y[2 * x + 1] = (int16_t)(in[3] << SHIFT_8);
    }
}

static uint32_t join(int16_t low, int16_t middle, int16_t high)
{
    return GUINT32_TO_LE(code_10(low) | code_10(middle) << 10 | code_10(high) << 20);
}

static void split(uint32_t word, int16_t *low, int16_t *middle, int16_t *high)
{
    word = GUINT32_FROM_LE(word);
    *low = from_code_10(word);
    *middle = from_code_10(word >> 10);
    *high = from_code_10(word >> 20);
}

static void pack_v210(uint8_t *out, SdtvRow row, int width)
{
    for (int x = 0; x < width; x += 6, out += 16) {
        const int16_t *y = row.y + x, *cb = row.cb + x / 2, *cr = row.cr + x / 2;
        const uint32_t words[4] = {join(cb[0], y[0], cr[0]), join(y[1], cb[1], y[2]),
                                   join(cr[1], y[3], cb[2]), join(y[4], cr[2], y[5])};
        memcpy(out, words, sizeof words);
    }
}

static void unpack_v210(SdtvRow row, const uint8_t *in, int width)
{
    for (int x = 0; x < width; x += 6, in += 16) {
        int16_t *y = row.y + x, *cb = row.cb + x / 2, *cr = row.cr + x / 2;
        uint32_t words[4];
        memcpy(words, in, sizeof words);
        split(words[0], &cb[0], &y[0], &cr[0]);
        split(words[1], &y[1], &cb[1], &y[2]);
        split(words[2], &cr[1], &y[3], &cb[2]);
        split(words[3], &y[4], &cr[2], &y[5]);
    }
}

static void pack_10(uint16_t *out, const int16_t *in, int count)
{
    for (int x = 0; x < count; x++)
        out[x] = (uint16_t)code_10(in[x]);
}

static void unpack_10(int16_t *out, const uint16_t *in, int count)
{
    for (int x = 0; x < count; x++)
        out[x] = from_code_10(in[x]);
}

void sdtv_rows_kernels_c(SdtvRowKernels *kernels)
{
    *kernels = (SdtvRowKernels){pack_uyvy, pack_v210, unpack_uyvy, unpack_v210, pack_10, unpack_10};
}
