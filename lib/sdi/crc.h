/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The CRC of RP 165: x^16 + x^12 + x^5 + 1 over 10-bit words, bit 0 first, from zero. */
#pragma once

#include "dsp/sdi.h"

/* A longer ring would crowd the nearest cache, and a shorter one be fed in more pieces. */
#define SDTV_SDI_CRC_RING_WORDS 4320

typedef struct {
    uint16_t quotient[SDTV_SDI_CRC_RING_WORDS];
    size_t next;
} SdtvSdiCrc;

/* `first_word` is where the first word to be fed lies. It is not read. */
void sdtv_sdi_crc_start(SdtvSdiCrc *crc, const uint16_t *first_word);
void sdtv_sdi_crc_feed(SdtvSdiCrc *crc, const uint16_t *words, size_t count);
uint16_t sdtv_sdi_crc_value(const SdtvSdiCrc *crc);
