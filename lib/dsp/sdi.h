/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The serial digital interface: its channel code, its CRC, and rows of its 10-bit words. */
#pragma once

#include "dsp/levels.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* With y = x^10, y^1200 + y^256 + y^144 + 1 is a multiple of the EDH polynomial. Dividing by it
 * keeps the CRC, and takes three XORs of whole words. */
#define SDTV_SDI_FOLD_NEAR 944
#define SDTV_SDI_FOLD_MIDDLE 1056
#define SDTV_SDI_FOLD_FAR 1200

#define SDTV_SDI_MAX_SCRAMBLE_BYTES 8192

/* How far before and after its bits `deserialize` may read. */
#define SDTV_SDI_READ_MARGIN_BYTES 16

/* A quotient's words from those distances back. */
typedef struct {
    const uint16_t *near, *middle, *far;
} SdtvSdiFoldTaps;

typedef struct {
    bool scrambled, nrzi;
} SdtvSdiLineCode;

typedef struct {
    /* Rows of pictures; `count` words, a multiple of 48. Words are kept clear of reserved codes. */
    void (*from_uyvy)(uint16_t *words, const uint8_t *in, size_t count);
    void (*from_v210)(uint16_t *words, const uint8_t *in, size_t count);
    void (*from_planes)(uint16_t *words, const uint16_t *y, const uint16_t *cb, const uint16_t *cr,
                        size_t count);
    void (*to_uyvy)(uint8_t *out, const uint16_t *words, size_t count);
    void (*to_v210)(uint8_t *out, const uint16_t *words, size_t count);
    void (*to_planes)(uint16_t *y, uint16_t *cb, uint16_t *cr, const uint16_t *words, size_t count);

    /* Words from two bytes each, and from one. */
    void (*from_words)(uint16_t *words, const uint8_t *in, size_t count);
    void (*from_bytes)(uint16_t *words, const uint8_t *in, size_t count);

    /* How many words come before the first that is below 004 or above 3FB. */
    size_t (*count_plain)(const uint16_t *words, size_t count);

    /* Extends a quotient. The taps may run on into what is written. */
    void (*fold)(uint16_t *quotient, const SdtvSdiFoldTaps *earlier, const uint16_t *words,
                 size_t count);

    /* Four words to five bytes; `count` is a multiple of 4. */
    void (*pack)(uint8_t *out, const uint16_t *words, size_t count);

    /* Scrambles and makes NRZI in place. Takes and returns the last ten levels, the newest on top.
     */
    unsigned (*scramble)(uint8_t *bytes, size_t count, unsigned history);

    /* Words from the levels that start at `bit` (0 to 7) of `in`. */
    void (*deserialize)(uint16_t *words, const uint8_t *in, int bit, size_t count,
                        SdtvSdiLineCode code);
} SdtvSdiKernels;

static inline bool sdtv_sdi_is_reserved(unsigned word)
{
    return word < 0x004 || word > 0x3fb;
}

/* RP 165 reads 3FC to 3FF alike, so that the CRC survives 8-bit equipment. Only the low ten bits
 * of the result count. */
static inline uint16_t sdtv_sdi_crc_word(uint16_t word)
{
    return word >= 0x3fc ? UINT16_MAX : word;
}

/* The levels for up to ten bits of data, of which the caller keeps as many. SMPTE 259M writes the
 * scrambler as x^9 + x^4 + 1; its delays are 5 and 9. */
static inline unsigned sdtv_sdi_line_encode(unsigned data, unsigned history, SdtvSdiLineCode code)
{
    if (code.scrambled) {
        const unsigned earlier = (code.nrzi ? history ^ history << 1 : history) & 0x3ff;
        data ^= earlier >> 5 ^ earlier >> 1;
        data ^= data << 5 ^ data << 9;
    }
    if (code.nrzi) {
        data ^= history >> 9;
        for (int shift = 1; shift <= 8; shift *= 2)
            data ^= data << shift;
    }
    return data;
}

static inline unsigned sdtv_sdi_scramble_byte(uint8_t *byte, unsigned history)
{
    *byte = (uint8_t)sdtv_sdi_line_encode(*byte, history, (SdtvSdiLineCode){true, true});
    return history >> 8 | (unsigned)*byte << 2;
}

static inline unsigned sdtv_sdi_scramble_bytes(uint8_t *bytes, size_t count, unsigned history)
{
    for (size_t i = 0; i < count; i++)
        history = sdtv_sdi_scramble_byte(bytes + i, history);
    return history;
}

SDTV_DECLARE_LEVELS(sdi_scrambler, SdtvSdiKernels)
