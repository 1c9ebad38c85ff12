/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Error detection and handling (SMPTE RP 165): what its CRCs cover, and its packet. */
#pragma once

#include "sdi/anc.h"
#include "sdi/crc.h"

#define SDTV_SDI_EDH_USER_WORDS 16

/* The field (1 or 2) whose packet lies on `line`, or 0. */
static inline int sdtv_sdi_edh_field(const SdtvSdiRaster *raster, int line)
{
    if (line == (raster->lines == 525 ? 272 : 318))
        return 1;
    return line == (raster->lines == 525 ? 9 : 5) ? 2 : 0;
}

static inline int sdtv_sdi_edh_words(const SdtvSdiRaster *raster)
{
    return sdtv_sdi_packet_words(raster, SDTV_SDI_EDH_USER_WORDS);
}

static inline int sdtv_sdi_edh_offset(const SdtvSdiRaster *raster)
{
    return raster->composite ? sdtv_sdi_after_trs(raster)
                             : sdtv_sdi_sav_offset(raster) - sdtv_sdi_edh_words(raster);
}

/* The two CRCs of the field that is passing. A zeroed one has seen nothing. */
typedef struct {
    SdtvSdiCrc ap, ff;
    bool ap_whole, ff_whole;
} SdtvSdiCheckWords;

/* Takes `count` words of `line` from `offset` on. */
void sdtv_sdi_check_words_feed(SdtvSdiCheckWords *check, const SdtvSdiRaster *raster, int line,
                               int offset, const uint16_t *words, int count);

/* Some words were missed, so the CRCs under way are worth nothing. */
void sdtv_sdi_check_words_break(SdtvSdiCheckWords *check);

/* On a packet's line: the CRCs, zero unless all that they cover was seen, and no flags. */
SdtvSdiEdh sdtv_sdi_check_words_take(SdtvSdiCheckWords *check);

void sdtv_sdi_edh_write(const SdtvSdiRaster *raster, uint16_t *words, const SdtvSdiEdh *edh);

/* False if the words are no sound EDH packet. */
bool sdtv_sdi_edh_read(const SdtvSdiRaster *raster, const uint16_t *words, SdtvSdiEdh *edh);

/* Fills in what `report` says of the packet at `words`, and adds its errors. */
void sdtv_sdi_edh_check(const SdtvSdiRaster *raster, const uint16_t *words,
                        const SdtvSdiEdh *computed, SdtvSdiFieldReport *report);

/* Sets the flags that a relay sends on for the field of `report`. */
void sdtv_sdi_edh_relay_flags(SdtvSdiEdh *edh, const SdtvSdiFieldReport *report);
