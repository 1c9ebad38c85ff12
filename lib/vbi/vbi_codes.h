/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The layout of each service, shared by its writer and its reader. Bits are one to a byte. */
#pragma once

#include "base/base.h"

/* CTA-608-E: seven cycles of run-in, the start bits 001, and two bytes, lowest bit first. */
#define CAPTION_BITS_PER_LINE 32.0
#define CAPTION_START_US 10.5
#define CAPTION_RUN_IN_CYCLES 7
#define CAPTION_BITS 19

/* IEC 60461: nine groups of the sync bits 10 and a byte. The last byte is a CRC, x^8 + 1. */
#define VITC_BITS_PER_LINE 115.0
#define VITC_BITS 90
#define VITC_GROUP_BITS 10
#define VITC_DROP_FRAME_BIT 14

/* EN 300 294: 53 elements of run-in and start code, then 14 bits of six elements. */
#define WSS_ELEMENT_US 0.2
#define WSS_START_US 11.0
#define WSS_PREAMBLE UINT64_C(0x1f1c71c71e3c1f)
#define WSS_PREAMBLE_ELEMENTS 53
#define WSS_BITS 14
#define WSS_ELEMENTS (WSS_PREAMBLE_ELEMENTS + 6 * WSS_BITS)
#define WSS_FULL_4_3 0x8u
#define WSS_FULL_16_9 0x7u

/* IEC 61880: the reference bits 10, 14 bits of which the first says 16:9, and a CRC of 6. */
#define VIDEO_ID_BIT_US (8 * 88 / 315.0)
#define VIDEO_ID_START_US 11.2
#define VIDEO_ID_BITS 22

static inline double vbi_line_us(const SdtvRaster *raster)
{
    return 1e6 / sdtv_ratio_value(raster->line_rate);
}

/* Lines within a field; the second field's are `field_rows` further on. */
static inline int vbi_caption_line(const SdtvRaster *raster)
{
    return raster->lines == 525 ? 21 : 22;
}

static inline int vbi_aspect_line(const SdtvRaster *raster)
{
    return raster->lines == 525 ? 20 : 23;
}

/* x^6 + x + 1, preset to ones. It is 0 over the bits and their CRC, sent highest first. */
static inline unsigned video_id_crc(const uint8_t *bits, int count)
{
    unsigned crc = 0x3f;
    for (int i = 0; i < count; i++)
        crc = ((crc << 1) ^ ((crc >> 5) != bits[i] ? 0x03 : 0)) & 0x3f;
    return crc;
}
