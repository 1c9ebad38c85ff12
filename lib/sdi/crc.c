/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/crc.h"

#include "dsp/dsp.h"
#include "dsp/prefetch.h"

#include <string.h>

#define RING_WORDS SDTV_SDI_CRC_RING_WORDS
#define STEP_WORDS 6
#define STEP_BITS (10 * STEP_WORDS)

G_STATIC_ASSERT(SDTV_SDI_FOLD_FAR % STEP_WORDS == 0);

/* Zeros before the first word change nothing, so some are put there to give the quotient the
 * alignment of the words. */
void sdtv_sdi_crc_start(SdtvSdiCrc *crc, const uint16_t *first_word)
{
    const uintptr_t lead_bytes =
        (uintptr_t)first_word - (uintptr_t)(crc->quotient + SDTV_SDI_FOLD_FAR);
    crc->next = SDTV_SDI_FOLD_FAR + lead_bytes % SDTV_CACHE_LINE_BYTES / sizeof(uint16_t);
    memset(crc->quotient, 0, crc->next * sizeof(uint16_t));
}

static const uint16_t *words_back(const SdtvSdiCrc *crc, size_t distance)
{
    return &crc->quotient[crc->next + (crc->next < distance ? RING_WORDS : 0) - distance];
}

void sdtv_sdi_crc_feed(SdtvSdiCrc *crc, const uint16_t *words, size_t count)
{
    const SdtvSdiKernels *kernels = &sdtv_dsp()->sdi;
    while (count > 0) {
        const SdtvSdiFoldTaps taps = {words_back(crc, SDTV_SDI_FOLD_NEAR),
                                      words_back(crc, SDTV_SDI_FOLD_MIDDLE),
                                      words_back(crc, SDTV_SDI_FOLD_FAR)};
        uint16_t *next = crc->quotient + crc->next;
        const uint16_t *foremost = MAX(MAX(next, taps.near), MAX(taps.middle, taps.far));
        const size_t taken = MIN(count, (size_t)(crc->quotient + RING_WORDS - foremost));
        kernels->fold(next, &taps, words, taken);
        crc->next = crc->next + taken == RING_WORDS ? 0 : crc->next + taken;
        words += taken;
        count -= taken;
    }
}

/* STEP_BITS steps of the shift register at once. Its taps are after 4, 11 and 16 bits, and over
 * GF(2), 1 / P(x) = P(x) P(x^2) P(x^4) ... */
static uint64_t shift_in(uint64_t value, uint64_t bits)
{
    uint64_t feedback = value ^ bits;
    feedback ^= feedback << 4 ^ feedback << 11 ^ feedback << 16;
    feedback ^= feedback << 8 ^ feedback << 22 ^ feedback << 32;
    feedback ^= feedback << 16 ^ feedback << 44;
    feedback ^= feedback << 32;
    feedback &= (UINT64_C(1) << STEP_BITS) - 1;
    return feedback >> (STEP_BITS - 16) ^ feedback >> (STEP_BITS - 11) ^
           feedback >> (STEP_BITS - 4);
}

uint16_t sdtv_sdi_crc_value(const SdtvSdiCrc *crc)
{
    /* The division ran on through the last words, which are the remainder: undo that first. */
    uint16_t remainder[SDTV_SDI_FOLD_FAR];
    const uint16_t *oldest = words_back(crc, SDTV_SDI_FOLD_FAR);
    const size_t unwrapped = MIN((size_t)(crc->quotient + RING_WORDS - oldest), SDTV_SDI_FOLD_FAR);
    memcpy(remainder, oldest, unwrapped * sizeof *remainder);
    memcpy(remainder + unwrapped, crc->quotient, sizeof remainder - unwrapped * sizeof *remainder);
    /* These read only the first words, which they do not change. */
    for (int i = SDTV_SDI_FOLD_NEAR; i < SDTV_SDI_FOLD_FAR; i++)
        remainder[i] ^= remainder[i - SDTV_SDI_FOLD_NEAR];
    for (int i = SDTV_SDI_FOLD_MIDDLE; i < SDTV_SDI_FOLD_FAR; i++)
        remainder[i] ^= remainder[i - SDTV_SDI_FOLD_MIDDLE];

    uint64_t value = 0;
    for (int i = 0; i < SDTV_SDI_FOLD_FAR; i += STEP_WORDS) {
        uint64_t bits = 0;
        for (int k = 0; k < STEP_WORDS; k++)
            bits |= (uint64_t)(remainder[i + k] & 0x3ff) << 10 * k;
        value = shift_in(value, bits);
    }
    return (uint16_t)value;
}
