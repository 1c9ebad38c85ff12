/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/stored.h"

#include <math.h>

static const struct {
    int bits;
    char type; /* signed, unsigned or float */
    bool is_big_endian;
} codings[] = {
    [SDTV_CODING_U8] = {8, 'u'},           [SDTV_CODING_S8] = {8, 's'},
    [SDTV_CODING_U16LE] = {16, 'u'},       [SDTV_CODING_S16LE] = {16, 's'},
    [SDTV_CODING_F32LE] = {32, 'f'},       [SDTV_CODING_LDS] = {10, 'u', true},
    [SDTV_CODING_U16BE] = {16, 'u', true}, [SDTV_CODING_S16BE] = {16, 's', true},
    [SDTV_CODING_S24LE] = {24, 's'},       [SDTV_CODING_S24BE] = {24, 's', true},
    [SDTV_CODING_S32LE] = {32, 's'},       [SDTV_CODING_S32BE] = {32, 's', true},
    [SDTV_CODING_F32BE] = {32, 'f', true}, [SDTV_CODING_F64LE] = {64, 'f'},
    [SDTV_CODING_F64BE] = {64, 'f', true},
};

static uint64_t word_of(double value, SdtvCoding coding)
{
    const union {
        float narrow;
        uint32_t bits;
    } single = {(float)value};
    const union {
        double wide;
        uint64_t bits;
    } twice = {value};
    if (codings[coding].type == 'f')
        return codings[coding].bits == 32 ? single.bits : twice.bits;
    const int64_t half = INT64_C(1) << (codings[coding].bits - 1);
    const int64_t code = llrint(value * (double)half);
    return (uint64_t)(CLAMP(code, -half, half - 1) + (codings[coding].type == 'u' ? half : 0));
}

GByteArray *stored_samples(const float *volts, size_t count, SdtvCoding coding, double gain)
{
    const size_t bits = codings[coding].bits, size = count * bits / 8;
    uint8_t *bytes = g_malloc0(size + 2);
    for (size_t i = 0; i < count; i++) {
        const uint64_t word = word_of(volts[i] * gain, coding);
        uint8_t *to = bytes + i * bits / 8;
        if (coding == SDTV_CODING_LDS) {
            to[0] |= word >> (2 + i * bits % 8);
            to[1] |= word << (6 - i * bits % 8);
        }
        for (size_t k = 0; coding != SDTV_CODING_LDS && k < bits / 8; k++)
            to[codings[coding].is_big_endian ? bits / 8 - 1 - k : k] = (uint8_t)(word >> 8 * k);
    }
    return g_byte_array_new_take(bytes, size);
}
