/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the raster of a stream of words from its timing references, and keeps count of the place in
 * it, as a serializer must: without looking ahead. */
#pragma once

#include "sdi/raster.h"

/* A zeroed one has seen nothing. */
typedef struct {
    const SdtvSdiRaster *raster; /* NULL until two TRS lie a known distance apart */
    int offset;                  /* of the next word in its line */
    int line;                    /* 0 if unknown */
    bool line_is_guess;          /* that the stream began with line 1 */
    uint64_t position;           /* of the next word in the stream */
    uint64_t last_trs_position;
    int last_trs_kind;
    int last_mark;
} SdtvSdiFlywheel;

typedef enum {
    SDTV_SDI_TRS_IN_PLACE,
    SDTV_SDI_TRS_RENUMBERED, /* in place, but not on the line that was expected */
    SDTV_SDI_TRS_NEW_POSITION,
} SdtvSdiTrsVerdict;

/* For the TRS that starts at the next word: four words, or five if the fourth is 000. */
SdtvSdiTrsVerdict sdtv_sdi_flywheel_take_trs(SdtvSdiFlywheel *flywheel, const uint16_t *trs);

/* Steps over words, at most to the end of the line. */
void sdtv_sdi_flywheel_advance(SdtvSdiFlywheel *flywheel, int count);
