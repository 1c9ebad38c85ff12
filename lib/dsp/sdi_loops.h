/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels in plain C that the compiler vectorises well, built once for each CPU level. */
#pragma once

#include "dsp/sdi.h"

#include <glib.h>
#include <string.h>

/* Unless each step is plainly of 16 bits, GCC widens the vectors to 32. */
static inline uint16_t clip_word(int16_t word)
{
    const int16_t lowest = 0x004, highest = 0x3fb;
    const int16_t lowered = MIN(word, highest);
    const int16_t raised = MAX(lowered, lowest);
    return (uint16_t)raised;
}

#if defined(__AVX512BW__) && !defined(__clang__)
#pragma GCC target("prefer-vector-width=512")
#endif

static void from_v210(uint16_t *restrict words, const uint8_t *restrict in, size_t count)
{
    for (size_t i = 0; i < count / 3; i++) {
        uint32_t three;
        memcpy(&three, in + 4 * i, sizeof three);
        for (size_t k = 0; k < 3; k++)
            words[3 * i + k] = clip_word((int16_t)(three >> (10 * k) & 0x3ff));
    }
}

static void from_planes(uint16_t *restrict words, const uint16_t *restrict y,
                        const uint16_t *restrict cb, const uint16_t *restrict cr, size_t count)
{
    for (size_t i = 0; i < count / 4; i++) {
        words[4 * i] = clip_word(cb[i] & 0x3ff);
        words[4 * i + 1] = clip_word(y[2 * i] & 0x3ff);
        words[4 * i + 2] = clip_word(cr[i] & 0x3ff);
        words[4 * i + 3] = clip_word(y[2 * i + 1] & 0x3ff);
    }
}

static void to_uyvy(uint8_t *restrict out, const uint16_t *restrict words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const int16_t rounded = (int16_t)((uint16_t)(words[i] + 2) >> 2);
        const int16_t raised = MAX(rounded, 1);
        out[i] = (uint8_t)MIN(raised, 254);
    }
}

static void to_v210(uint8_t *restrict out, const uint16_t *restrict words, size_t count)
{
    for (size_t i = 0; i < count / 3; i++) {
        const uint32_t three = (words[3 * i] & 0x3ffU) | (words[3 * i + 1] & 0x3ffU) << 10 |
                               (words[3 * i + 2] & 0x3ffU) << 20;
        memcpy(out + 4 * i, &three, sizeof three);
    }
}

static void to_planes(uint16_t *restrict y, uint16_t *restrict cb, uint16_t *restrict cr,
                      const uint16_t *restrict words, size_t count)
{
    for (size_t i = 0; i < count / 4; i++) {
        cb[i] = words[4 * i] & 0x3ff;
        y[2 * i] = words[4 * i + 1] & 0x3ff;
        cr[i] = words[4 * i + 2] & 0x3ff;
        y[2 * i + 1] = words[4 * i + 3] & 0x3ff;
    }
}

static void from_bytes(uint16_t *restrict words, const uint8_t *restrict in, size_t count)
{
    for (size_t i = 0; i < count; i++)
        words[i] = (uint16_t)(in[i] << 2);
}

static inline void use_loops(SdtvSdiKernels *kernels)
{
    kernels->from_v210 = from_v210;
    kernels->from_planes = from_planes;
    kernels->to_uyvy = to_uyvy;
    kernels->to_v210 = to_v210;
    kernels->to_planes = to_planes;
    kernels->from_bytes = from_bytes;
}

/* The rest are the twins of hand-written kernels, which leave their last few words to them. */
static inline void from_uyvy_c(uint16_t *restrict words, const uint8_t *restrict in, size_t count)
{
    for (size_t i = 0; i < count; i++)
        words[i] = clip_word((int16_t)(in[i] << 2));
}

static inline void from_words_c(uint16_t *restrict words, const uint8_t *restrict in, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint16_t word;
        memcpy(&word, in + 2 * i, sizeof word);
        words[i] = GUINT16_FROM_LE(word) & 0x3ff;
    }
}

static inline size_t count_plain_c(const uint16_t *words, size_t count)
{
    size_t i = 0;
    while (i < count && !sdtv_sdi_is_reserved(words[i]))
        i++;
    return i;
}

static inline void fold_c(uint16_t *quotient, const SdtvSdiFoldTaps *earlier, const uint16_t *words,
                          size_t count)
{
    for (size_t i = 0; i < count; i++)
        quotient[i] =
            sdtv_sdi_crc_word(words[i]) ^ earlier->near[i] ^ earlier->middle[i] ^ earlier->far[i];
}

static inline void pack_c(uint8_t *out, const uint16_t *words, size_t count)
{
    for (size_t i = 0; i < count; i += 4, out += 5) {
        const uint64_t bits =
            GUINT64_TO_LE(words[i] | (uint64_t)words[i + 1] << 10 | (uint64_t)words[i + 2] << 20 |
                          (uint64_t)words[i + 3] << 30);
        memcpy(out, &bits, 5);
    }
}

static inline void deserialize_c(uint16_t *words, const uint8_t *in, int bit, size_t count,
                                 SdtvSdiLineCode code)
{
    for (size_t i = 0; i < count; i += 4, in += 5) {
        uint64_t bits;
        memcpy(&bits, in - 2, sizeof bits);
        bits = GUINT64_FROM_LE(bits);
        if (code.nrzi)
            bits ^= bits << 1;
        if (code.scrambled)
            bits ^= bits << 5 ^ bits << 9;
        bits >>= 16 + bit;
        for (size_t k = i; k < MIN(i + 4, count); k++, bits >>= 10)
            words[k] = bits & 0x3ff;
    }
}
