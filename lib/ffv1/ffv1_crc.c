/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ffv1/ffv1_crc.h"

#include <sdtv/ffv1.h>

#define CRC_POLYNOMIAL 0x04c11db7u

/* The parity after a byte that is followed by 0 to 7 more. */
static guint32 crc_tables[8][256];

static void make_crc_tables(void)
{
    static gsize made;
    if (!g_once_init_enter(&made))
        return;
    for (guint32 byte = 0; byte < 256; byte++) {
        guint32 crc = byte << 24;
        for (int bit = 0; bit < 64; bit++) {
            crc = crc << 1 ^ (crc >> 31 ? CRC_POLYNOMIAL : 0);
            crc_tables[bit / 8][byte] = crc;
        }
    }
    g_once_init_leave(&made, 1);
}

static guint32 crc_of(const guint8 *data, size_t size)
{
    make_crc_tables();
    const guint8 *end = data + size;
    guint32 crc = 0;
    for (; end - data >= 8; data += 8) {
        const guint32 before = crc;
        crc = 0;
        for (int i = 0; i < 8; i++)
            crc ^= crc_tables[7 - i][data[i] ^ (i < 4 ? before >> (24 - 8 * i) & 255 : 0)];
    }
    for (; data < end; data++)
        crc = crc << 8 ^ crc_tables[0][crc >> 24 ^ *data];
    return crc;
}

void sdtv_ffv1_append_crc(GByteArray *bytes)
{
    const guint32 parity = GUINT32_TO_BE(crc_of(bytes->data, bytes->len));
    g_byte_array_append(bytes, (const guint8 *)&parity, sizeof parity);
}

bool sdtv_ffv1_frame_is_intact(const uint8_t *frame, size_t size)
{
    /* Each slice's parity brings the remainder back to 0. */
    return size > 0 && crc_of(frame, size) == 0;
}
