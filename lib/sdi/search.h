/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds where lines start in bytes of unknown packing. */
#pragma once

#include "sdi/packing.h"
#include "sdi/raster.h"

/* A search looks for a line that starts in the first STEP bytes, and reads the whole window. */
#define SDTV_SDI_SEARCH_STEP_BYTES 8192
#define SDTV_SDI_SEARCH_WINDOW_BYTES (SDTV_SDI_SEARCH_STEP_BYTES + 14336)

typedef struct {
    const SdtvSdiRaster *raster;
    SdtvSdiCoding coding;
    size_t bit; /* of a line's first word */
} SdtvSdiLock;

typedef struct {
    uint16_t words[SDTV_SDI_SEARCH_WINDOW_BYTES];
} SdtvSdiSearchScratch;

/* Where words have no fixed place in the bytes, their low bits count: a TRS that is read one or two
 * bits early differs from a true one only in those. */
static inline bool sdtv_sdi_starts_trs(const uint16_t *words, SdtvSdiPacking packing)
{
    return sdtv_sdi_is_preamble(words) && (packing == SDTV_SDI_PACKING_WORDS || words[1] == 0);
}

/* The first line of three in a row. `window` has SDTV_SDI_READ_MARGIN_BYTES either side. */
bool sdtv_sdi_search(SdtvSdiLock *lock, const uint8_t *window, SdtvSdiPacking packing,
                     SdtvSdiSearchScratch *scratch);

/* The same for plain memory that may be anything, so it asks for more evidence. */
bool sdtv_sdi_detect(SdtvSdiLock *lock, const uint8_t *data, size_t size);
