/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Teletext packets for tests. */
#pragma once

#include <sdtv/teletext.h>

typedef struct {
    uint8_t bytes[SDTV_TELETEXT_PACKET_BYTES];
} Packet;

/* A header's C4 to C14, at the bits of their numbers. */
#define PAGE_ERASE (1 << 4)
#define PAGE_SUBTITLE (1 << 6)
#define PAGE_SERIAL (1 << 11)
#define PAGE_LANGUAGE(c12_to_c14) ((c12_to_c14) << 12)

/* `page` is in hexadecimal digits, as 0x888. */
Packet packet_header(int page, int flags);

/* `text` is filled out with spaces. */
Packet packet_row(int magazine, int row, const char *text);

/* A header, a row of text or a row of data. */
Packet packet_at_random(GRand *random);

/* Adds a line's data, with sinc-like pulses, to 864 samples of a locked field. */
void packet_draw(float *samples, const Packet *packet, double late_us, double level);
