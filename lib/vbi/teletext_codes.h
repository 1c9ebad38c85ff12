/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The form of a teletext line, from ETSI EN 300 706. Bytes are sent low bit first. */
#pragma once

#include <sdtv/teletext.h>

#define TELETEXT_BITS_PER_LINE 444
#define TELETEXT_BITS 360
#define TELETEXT_PREAMBLE 0x275555u /* the run-in and the framing code */
#define TELETEXT_PREAMBLE_BITS 24
#define TELETEXT_BIT_US (64.0 / TELETEXT_BITS_PER_LINE)
/* Of the first bit's middle, after 0H. The thirteenth's is at 12 us. */
#define TELETEXT_START_US (12 - 12 * TELETEXT_BIT_US)
#define TELETEXT_LEVEL 0.66 /* of white */

#define TELETEXT_ADDRESS_BYTES 2
#define TELETEXT_HEADER_BYTES 10 /* with the address; all are Hamming 8/4 */
#define TELETEXT_LAST_TEXT_ROW 25

static inline bool teletext_has_odd_parity(unsigned byte)
{
    return __builtin_parity(byte);
}

static inline uint8_t teletext_hamming_byte(int nibble)
{
    static const uint8_t bytes[16] = {0x15, 0x02, 0x49, 0x5e, 0x64, 0x73, 0x38, 0x2f,
                                      0xd0, 0xc7, 0x8c, 0x9b, 0xa1, 0xb6, 0xfd, 0xea};
    return bytes[nibble];
}

/* Hamming 8/4 with at most `wrong_bits`, which is 0 or 1; else -1. */
static inline int teletext_nibble(unsigned byte, int wrong_bits)
{
    for (int nibble = 0; nibble < 16; nibble++)
        if (__builtin_popcount(byte ^ teletext_hamming_byte(nibble)) <= wrong_bits)
            return nibble;
    return -1;
}

/* -1 if the address is damaged. */
static inline int teletext_row(const uint8_t *packet)
{
    const int low = teletext_nibble(packet[0], 1), high = teletext_nibble(packet[1], 1);
    return low < 0 || high < 0 ? -1 : low >> 3 | high << 1;
}

typedef enum {
    TELETEXT_ANY_BYTE,
    TELETEXT_PARITY_BYTE,
    TELETEXT_HAMMING_BYTE,
    TELETEXT_N_CODINGS
} TeletextCoding;

/* Rows past the text have codings of their own, after a designation code. Row 31 is data. */
static inline TeletextCoding teletext_coding(int row, int index)
{
    if (index < (row == 0 ? TELETEXT_HEADER_BYTES : TELETEXT_ADDRESS_BYTES))
        return TELETEXT_HAMMING_BYTE;
    if (row >= 0 && row <= TELETEXT_LAST_TEXT_ROW)
        return TELETEXT_PARITY_BYTE;
    return row > 0 && index == TELETEXT_ADDRESS_BYTES ? TELETEXT_HAMMING_BYTE : TELETEXT_ANY_BYTE;
}

static inline bool teletext_is_legal(unsigned byte, TeletextCoding coding)
{
    return coding == TELETEXT_HAMMING_BYTE
               ? teletext_nibble(byte, 0) >= 0
               : coding == TELETEXT_ANY_BYTE || teletext_has_odd_parity(byte);
}

/* Of the whole line. Those before and after it are 0. */
static inline int teletext_bit(const uint8_t *packet, int number)
{
    if (number < 0 || number >= TELETEXT_BITS)
        return 0;
    if (number < TELETEXT_PREAMBLE_BITS)
        return (int)(TELETEXT_PREAMBLE >> number & 1);
    return packet[(number - TELETEXT_PREAMBLE_BITS) / 8] >> number % 8 & 1;
}
