/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/teletext.h"

#include <math.h>

/* From the standard's equations, and not from the product's table. */
static uint8_t hamming(int nibble)
{
    const int d1 = nibble & 1, d2 = nibble >> 1 & 1, d3 = nibble >> 2 & 1, d4 = nibble >> 3 & 1;
    const int p1 = 1 ^ d1 ^ d3 ^ d4, p2 = 1 ^ d1 ^ d2 ^ d4, p3 = 1 ^ d1 ^ d2 ^ d3;
    const int p4 = 1 ^ p1 ^ d1 ^ p2 ^ d2 ^ p3 ^ d3 ^ d4;
    return p1 | d1 << 1 | p2 << 2 | d2 << 3 | p3 << 4 | d3 << 5 | p4 << 6 | d4 << 7;
}

static uint8_t with_parity(int code)
{
    return code | !__builtin_parity(code) << 7;
}

Packet packet_row(int magazine, int row, const char *text)
{
    Packet packet = {{hamming(magazine % 8 | row % 2 << 3), hamming(row / 2)}};
    for (int i = 2; i < SDTV_TELETEXT_PACKET_BYTES; i++)
        packet.bytes[i] = with_parity(*text ? *text++ : ' ');
    return packet;
}

Packet packet_header(int page, int flags)
{
    Packet packet = packet_row(page >> 8, 0, "");
    const int nibbles[] = {page, page >> 4,       0,          flags >> 1 & 8,
                           0,    flags >> 3 & 12, flags >> 7, flags >> 11};
    for (int i = 0; i < 8; i++)
        packet.bytes[2 + i] = hamming(nibbles[i] & 15);
    return packet;
}

Packet packet_at_random(GRand *random)
{
    const int row = g_rand_int_range(random, 0, 32), magazine = g_rand_int_range(random, 1, 9);
    Packet packet = packet_row(magazine, row, "");
    for (int i = 2; i < SDTV_TELETEXT_PACKET_BYTES; i++) {
        const int value = g_rand_int_range(random, 0, 256);
        packet.bytes[i] = (row == 0 && i < 10) || (row > 25 && i == 2) ? hamming(value & 15)
                          : row <= 25                                  ? with_parity(value & 127)
                                                                       : value;
    }
    return packet;
}

void packet_draw(float *samples, const Packet *packet, double late_us, double level)
{
    for (int bit = 0; bit < 360; bit++) {
        if (!((bit < 16 ? 0x55 : bit < 24 ? 0x27 : packet->bytes[bit / 8 - 3]) >> bit % 8 & 1))
            continue;
        const double middle = (12 + late_us + (bit - 12) / 6.9375) * 13.5;
        for (int x = (int)middle - 8; x <= (int)middle + 9; x++) {
            const double t = (x - middle) / 13.5 * 6.9375 + 1e-6, roll_off = 0.44;
            samples[x] += (float)(level * SDTV_FIELD_WHITE * sin(M_PI * t) / (M_PI * t) *
                                  cos(M_PI * roll_off * t) / (1 - pow(2 * roll_off * t, 2)));
        }
    }
}
