/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/crc.h"

#include "dsp/dsp.h"

#include <string.h>

#define HISTORY_BYTES (SDTV_SDI_FOLD_FAR * sizeof(uint16_t))

void sdtv_sdi_crc_start(SdtvSdiCrc *crc)
{
    memset(crc->quotient, 0, HISTORY_BYTES);
    crc->fill = SDTV_SDI_FOLD_FAR;
}

void sdtv_sdi_crc_feed(SdtvSdiCrc *crc, const uint16_t *words, size_t count)
{
    const SdtvSdiKernels *kernels = &sdtv_dsp()->sdi;
    while (count > 0) {
        if (crc->fill == SDTV_SDI_CRC_WINDOW_WORDS) {
            memcpy(crc->quotient, crc->quotient + crc->fill - SDTV_SDI_FOLD_FAR, HISTORY_BYTES);
            crc->fill = SDTV_SDI_FOLD_FAR;
        }
        const size_t taken = MIN(count, SDTV_SDI_CRC_WINDOW_WORDS - crc->fill);
        kernels->fold(crc->quotient + crc->fill, words, taken);
        crc->fill += taken;
        words += taken;
        count -= taken;
    }
}

/* Ten steps of the shift register at once, with its taps after 4 and 11 bits and at the end. */
static unsigned shift_in(unsigned value, unsigned word)
{
    unsigned feedback = value ^ word;
    feedback = (feedback ^ feedback << 4 ^ feedback << 8) & 0x3ff;
    return value >> 10 ^ feedback << 6 ^ feedback << 1 ^ feedback >> 6;
}

/* The division ran on through the last words, which are the remainder: undo that first. */
uint16_t sdtv_sdi_crc_value(const SdtvSdiCrc *crc)
{
    const uint16_t *last = crc->quotient + crc->fill - SDTV_SDI_FOLD_FAR;
    unsigned value = 0;
    for (int i = 0; i < SDTV_SDI_FOLD_FAR; i++) {
        unsigned word = last[i];
        if (i >= SDTV_SDI_FOLD_NEAR)
            word ^= last[i - SDTV_SDI_FOLD_NEAR];
        if (i >= SDTV_SDI_FOLD_MIDDLE)
            word ^= last[i - SDTV_SDI_FOLD_MIDDLE];
        value = shift_in(value, word & 0x3ff);
    }
    return (uint16_t)value;
}
