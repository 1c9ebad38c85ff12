/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ffv1/range_coder.h"

#include <stdlib.h>
#include <string.h>

#define FULL_RANGE 0xff00

// clang-format off
const guint8 range_default_transitions[256] = {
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
};
// clang-format on

static RangeDecision decision(int state, bool bit)
{
    return (RangeDecision){(guint8)state, bit};
}

int range_spell(RangeDecision *decisions, int value, bool is_signed)
{
    RangeDecision *next = decisions;
    *next++ = decision(RANGE_STATE_IS_ZERO, value == 0);
    if (value == 0)
        return 1;
    const int size = abs(value), exponent = g_bit_nth_msf((gulong)size, -1);
    for (int i = 0; i <= exponent; i++)
        *next++ = decision(RANGE_STATE_EXPONENT + MIN(i, 9), i < exponent);
    for (int i = exponent - 1; i >= 0; i--)
        *next++ = decision(RANGE_STATE_MANTISSA + MIN(i, 9), size >> i & 1);
    if (is_signed)
        *next++ = decision(RANGE_STATE_SIGN + MIN(exponent, 10), value < 0);
    return (int)(next - decisions);
}

void range_start(RangeCoder *coder, const guint8 *transitions, GByteArray *bytes)
{
    *coder = (RangeCoder){transitions, g_byte_array_set_size(bytes, 0), 0, FULL_RANGE};
}

/* Adds one to the bytes before `end`. They are never all 0xff. */
static void carry_into(guint8 *end)
{
    while (++*--end == 0)
        ;
}

static void put_byte(RangeCoder *coder)
{
    if (coder->low >> 16)
        carry_into(coder->bytes->data + coder->bytes->len);
    g_byte_array_append(coder->bytes, &(guint8){(guint8)(coder->low >> 8)}, 1);
    coder->low = (coder->low & 255) << 8;
    coder->range <<= 8;
}

void range_code_bit(RangeCoder *coder, guint8 *state, bool bit)
{
    const guint32 of_one = coder->range * *state >> 8, of_zero = coder->range - of_one;
    coder->low += bit ? of_zero : 0;
    coder->range = bit ? of_one : of_zero;
    *state = bit ? coder->transitions[*state] : (guint8)(256 - coder->transitions[256 - *state]);
    if (coder->range < 256)
        put_byte(coder);
}

void range_code_number(RangeCoder *coder, guint8 states[SDTV_FFV1_STATES], int value,
                       bool is_signed)
{
    RangeDecision decisions[RANGE_MAX_DECISIONS];
    const int count = range_spell(decisions, value, is_signed);
    for (int i = 0; i < count; i++)
        range_code_bit(coder, &states[decisions[i].state], decisions[i].bit);
}

/* From the last to the first, so that the carries run one way. */
void range_put_sums(RangeCoder *coder, const guint16 *sums, size_t count)
{
    if (count == 0)
        return;
    coder->low += sums[0];
    put_byte(coder);
    if (count == 1)
        return;
    /* sums[i] now has its upper byte at out[i], and its lower at the next. */
    const guint length = coder->bytes->len;
    guint8 *out = g_byte_array_set_size(coder->bytes, length + (guint)count - 1)->data + length - 1;
    size_t i = count - 1;
    guint64 sum = sums[i] >> 8;
    for (; i > 4; i -= 4, sum >>= 32) {
        sum += (guint64)sums[i - 4] << 24;
        sum += ((guint64)sums[i - 3] << 16) + ((guint64)sums[i - 2] << 8) + sums[i - 1];
        const guint32 four = GUINT32_TO_BE((guint32)sum);
        memcpy(out + i - 3, &four, sizeof four);
    }
    for (; i > 0; i--, sum >>= 8) {
        sum += i > 1 ? sums[i - 1] : coder->low >> 8;
        out[i] = (guint8)sum;
    }
    if (sum)
        carry_into(out + 1);
    coder->low = (sums[count - 1] & 255U) << 8;
}

void range_finish(RangeCoder *coder)
{
    coder->low += 255;
    put_byte(coder);
}
