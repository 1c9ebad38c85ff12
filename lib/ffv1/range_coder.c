/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ffv1/range_coder.h"

#include <stdlib.h>
#include <string.h>

#define FULL_RANGE 0xff00
#define MAX_HELD_BITS 40

/* Where a number's parts lie among its context's states. */
#define STATE_IS_ZERO 0
#define STATE_EXPONENT 1
#define STATE_SIGN 11
#define STATE_MANTISSA 22

/* RFC 9043's two state transition tables. The second compresses better. */
// clang-format off
static const guint8 transitions[2][256] = {
    [RANGE_TABLE_DEFAULT] = {
        0,   0,   0,   0,   0,   0,   0,   0,  20,  21,  22,  23,  24,  25,  26,  27,
       28,  29,  30,  31,  32,  33,  34,  35,  36,  37,  37,  38,  39,  40,  41,  42,
       43,  44,  45,  46,  47,  48,  49,  50,  51,  52,  53,  54,  55,  56,  56,  57,
       58,  59,  60,  61,  62,  63,  64,  65,  66,  67,  68,  69,  70,  71,  72,  73,
       74,  75,  75,  76,  77,  78,  79,  80,  81,  82,  83,  84,  85,  86,  87,  88,
       89,  90,  91,  92,  93,  94,  94,  95,  96,  97,  98,  99, 100, 101, 102, 103,
      104, 105, 106, 107, 108, 109, 110, 111, 112, 113, 114, 114, 115, 116, 117, 118,
      119, 120, 121, 122, 123, 124, 125, 126, 127, 128, 129, 130, 131, 132, 133, 133,
      134, 135, 136, 137, 138, 139, 140, 141, 142, 143, 144, 145, 146, 147, 148, 149,
      150, 151, 152, 152, 153, 154, 155, 156, 157, 158, 159, 160, 161, 162, 163, 164,
      165, 166, 167, 168, 169, 170, 171, 171, 172, 173, 174, 175, 176, 177, 178, 179,
      180, 181, 182, 183, 184, 185, 186, 187, 188, 189, 190, 190, 191, 192, 194, 194,
      195, 196, 197, 198, 199, 200, 201, 202, 202, 204, 205, 206, 207, 208, 209, 209,
      210, 211, 212, 213, 215, 215, 216, 217, 218, 219, 220, 220, 222, 223, 224, 225,
      226, 227, 227, 229, 229, 230, 231, 232, 234, 234, 235, 236, 237, 238, 239, 240,
      241, 242, 243, 244, 245, 246, 247, 248, 248,   0,   0,   0,   0,   0,   0,   0,
    },
    [RANGE_TABLE_ALTERNATIVE] = {
        0,  10,  10,  10,  10,  16,  16,  16,  28,  16,  16,  29,  42,  49,  20,  49,
       59,  25,  26,  26,  27,  31,  33,  33,  33,  34,  34,  37,  67,  38,  39,  39,
       40,  40,  41,  79,  43,  44,  45,  45,  48,  48,  64,  50,  51,  52,  88,  52,
       53,  74,  55,  57,  58,  58,  74,  60, 101,  61,  62,  84,  66,  66,  68,  69,
       87,  82,  71,  97,  73,  73,  82,  75, 111,  77,  94,  78,  87,  81,  83,  97,
       85,  83,  94,  86,  99,  89,  90,  99, 111,  92,  93, 134,  95,  98, 105,  98,
      105, 110, 102, 108, 102, 118, 103, 106, 106, 113, 109, 112, 114, 112, 116, 125,
      115, 116, 117, 117, 126, 119, 125, 121, 121, 123, 145, 124, 126, 131, 127, 129,
      165, 130, 132, 138, 133, 135, 145, 136, 137, 139, 146, 141, 143, 142, 144, 148,
      147, 155, 151, 149, 151, 150, 152, 157, 153, 154, 156, 168, 158, 162, 161, 160,
      172, 163, 169, 164, 166, 184, 167, 170, 177, 174, 171, 173, 182, 176, 180, 178,
      175, 189, 179, 181, 186, 183, 192, 185, 200, 187, 191, 188, 190, 197, 193, 196,
      197, 194, 195, 196, 198, 202, 199, 201, 210, 203, 207, 204, 205, 206, 208, 214,
      209, 211, 221, 212, 213, 215, 224, 216, 217, 218, 219, 220, 222, 228, 223, 225,
      226, 224, 227, 229, 240, 230, 231, 232, 233, 234, 235, 236, 238, 239, 237, 242,
      241, 243, 242, 244, 245, 246, 247, 248, 249, 250, 251, 252, 252, 253, 254, 255,
    },
};
// clang-format on

int range_transition(RangeTable table, int state)
{
    return transitions[table][state];
}

static Decision decision(int state, bool bit)
{
    return (Decision)(2 * state + bit);
}

int range_spell(Decision *decisions, int value, bool is_signed)
{
    Decision *next = decisions;
    *next++ = decision(STATE_IS_ZERO, value == 0);
    if (value == 0)
        return 1;
    const int size = abs(value), exponent = g_bit_nth_msf((gulong)size, -1);
    for (int i = 0; i <= exponent; i++)
        *next++ = decision(STATE_EXPONENT + MIN(i, 9), i < exponent);
    for (int i = exponent - 1; i >= 0; i--)
        *next++ = decision(STATE_MANTISSA + MIN(i, 9), size >> i & 1);
    if (is_signed)
        *next++ = decision(STATE_SIGN + MIN(exponent, 10), value < 0);
    return (int)(next - decisions);
}

void range_start(RangeCoder *coder, RangeTable table, GByteArray *bytes)
{
    *coder = (RangeCoder){.bytes = g_byte_array_set_size(bytes, 0), .range = FULL_RANGE};
    for (guint state = 1; state < 256; state++) {
        /* A 1 takes the top range * state / 256, rounded down, and a 0 takes the rest. */
        coder->steps[state][0] =
            (RangeStep){0, 256 - state, 255, range_state(256u - transitions[table][256 - state])};
        coder->steps[state][1] =
            (RangeStep){G_MAXUINT32, state, 0, range_state(transitions[table][state])};
    }
}

/* Moves the `n_bits` above the low 16 to the bytes, and any carry into those before them. */
static inline guint8 *put_bytes(guint8 *out, guint64 low, guint n_bits)
{
    const guint64 settled = low >> 16;
    if (G_UNLIKELY(settled >> n_bits))
        for (guint8 *earlier = out - 1; ++*earlier == 0; earlier--)
            ;
    const guint64 word = GUINT64_TO_BE(settled << (63 - n_bits) << 1);
    memcpy(out, &word, sizeof word);
    return out + n_bits / 8;
}

void range_code(RangeCoder *coder, RangeState *restrict states, const Decision *decisions,
                size_t count)
{
    /* A decision makes one byte at most. */
    const guint length = coder->bytes->len;
    guint8 *out = g_byte_array_set_size(coder->bytes, length + (guint)count + 16)->data + length;
    guint64 low = coder->low;
    guint32 range = coder->range;
    guint n_bits = 0;
    for (const Decision *next = decisions; next != decisions + count; next++) {
        const size_t index = *next;
        const RangeStep *step =
            (const RangeStep *)((const char *)coder->steps + ((const guint16 *)states)[index]);
        memcpy((guint16 *)states + (index & ~(size_t)1), &step->next_state, sizeof(RangeState));
        const guint32 scaled = range * step->share + step->rounding, part = scaled >> 8;
        low += (range - part) & step->low_mask;

        /* A part under 256 moves up by a byte. The hint asks for a conditional move. */
        const guint shift = (scaled - 0x10000) >> 28 & 8;
        range =
            __builtin_expect_with_probability(scaled < 0x10000, 1, 0.5) ? scaled & 0xff00 : part;
        low <<= shift;
        n_bits += shift;
        if (G_UNLIKELY(n_bits == MAX_HELD_BITS)) {
            out = put_bytes(out, low, n_bits);
            low &= 0xffff;
            n_bits = 0;
        }
    }
    g_byte_array_set_size(coder->bytes, (guint)(put_bytes(out, low, n_bits) - coder->bytes->data));
    coder->low = (guint32)low & 0xffff;
    coder->range = range;
}

void range_code_number(RangeCoder *coder, RangeState *states, int value, bool is_signed)
{
    Decision decisions[RANGE_MAX_DECISIONS];
    range_code(coder, states, decisions, (size_t)range_spell(decisions, value, is_signed));
}

void range_code_bit(RangeCoder *coder, RangeState *state, bool bit)
{
    range_code(coder, state, &(Decision){bit}, 1);
}

void range_finish(RangeCoder *coder)
{
    const guint length = coder->bytes->len;
    put_bytes(g_byte_array_set_size(coder->bytes, length + 8)->data + length,
              (coder->low + 255) << 8, 8);
    g_byte_array_set_size(coder->bytes, length + 1);
}
