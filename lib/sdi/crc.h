/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The CRC of RP 165: x^16 + x^12 + x^5 + 1 over 10-bit words, bit 0 first, from zero. */
#pragma once

#include "dsp/sdi.h"

#define SDTV_SDI_CRC_WINDOW_WORDS 4800

typedef struct {
    size_t fill;
    uint16_t quotient[SDTV_SDI_CRC_WINDOW_WORDS];
} SdtvSdiCrc;

void sdtv_sdi_crc_start(SdtvSdiCrc *crc);
void sdtv_sdi_crc_feed(SdtvSdiCrc *crc, const uint16_t *words, size_t count);
uint16_t sdtv_sdi_crc_value(const SdtvSdiCrc *crc);
