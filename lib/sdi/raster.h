/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where things lie in a frame, and the timing reference signals (TRS) that tell of it.
 * Lines count from 1, and offsets are in words from a line's first. */
#pragma once

#include "base/layout.h"

#include <sdtv/sdi.h>

#define SDTV_SDI_N_FORMATS 6
#define SDTV_SDI_MAX_LINE_WORDS 2304
#define SDTV_SDI_PAL_EXTRA_WORDS 2
#define SDTV_SDI_BLANK_CHROMA 0x200
#define SDTV_SDI_BLANK_LUMA 0x040

/* The raster of `format`, or NULL and an error. */
const SdtvSdiRaster *sdtv_sdi_raster_checked(SdtvSdiFormat format, GError **error);

static inline int sdtv_sdi_line_words(const SdtvSdiRaster *raster, int line)
{
    const bool longer = raster->format == SDTV_SDI_PAL_4FSC && (line == 313 || line == 625);
    return raster->line_words + (longer ? SDTV_SDI_PAL_EXTRA_WORDS : 0);
}

/* In words from the frame's first. The line after the last starts at the frame's end. */
static inline int sdtv_sdi_line_start(const SdtvSdiRaster *raster, int line)
{
    const int longer = raster->format == SDTV_SDI_PAL_4FSC ? (line > 313) + (line > 625) : 0;
    return (line - 1) * raster->line_words + longer * SDTV_SDI_PAL_EXTRA_WORDS;
}

static inline int sdtv_sdi_active_offset(const SdtvSdiRaster *raster, int line)
{
    return sdtv_sdi_line_words(raster, line) - raster->active_words;
}

/* Of the EAV, or of composite's one TRS, which starts at word 790 or 967. */
static inline int sdtv_sdi_trs_offset(const SdtvSdiRaster *raster)
{
    if (!raster->composite)
        return 0;
    return (raster->lines == 525 ? 790 : 967) - raster->active_words;
}

/* With the XYZ or ID word. */
static inline int sdtv_sdi_trs_words(const SdtvSdiRaster *raster)
{
    return raster->composite ? 5 : 4;
}

static inline int sdtv_sdi_after_trs(const SdtvSdiRaster *raster)
{
    return sdtv_sdi_trs_offset(raster) + sdtv_sdi_trs_words(raster);
}

static inline int sdtv_sdi_sav_offset(const SdtvSdiRaster *raster)
{
    return raster->line_words - raster->active_words - 4;
}

/* Composite's sync tip, in SMPTE 244M and EBU Tech 3280. */
static inline uint16_t sdtv_sdi_sync_tip(const SdtvSdiRaster *raster)
{
    return raster->lines == 525 ? 0x010 : 0x004;
}

/* 8-bit equipment leaves the low two bits to chance. */
static inline bool sdtv_sdi_is_high(unsigned word)
{
    return word >= 0x3fc;
}

static inline bool sdtv_sdi_is_low(unsigned word)
{
    return word <= 0x003;
}

static inline bool sdtv_sdi_is_preamble(const uint16_t *words)
{
    return sdtv_sdi_is_high(words[0]) && sdtv_sdi_is_low(words[1]) && sdtv_sdi_is_low(words[2]);
}

/* A mark is what a line's TRS says of its place: F and V, or composite's line and field parity. */
#define SDTV_SDI_NO_MARK (-1)
#define SDTV_SDI_MARK_F 2
#define SDTV_SDI_MARK_V 1

int sdtv_sdi_mark(const SdtvSdiRaster *raster, int line);

/* Older 525-line equipment may clear V early. */
bool sdtv_sdi_mark_fits(const SdtvSdiRaster *raster, int line, int mark);

/* The one line that can have `mark` after a line with `previous`, or 0. */
int sdtv_sdi_line_after(const SdtvSdiRaster *raster, int previous, int mark);

uint16_t sdtv_sdi_xyz(int mark, bool eav);

/* The XYZ word that is at most one bit from `word`, its low two aside, or 0. */
uint16_t sdtv_sdi_xyz_correct(unsigned word);

static inline bool sdtv_sdi_xyz_is_eav(unsigned xyz)
{
    return xyz & 0x040;
}

/* The mark of the EAV, SAV or composite TRS at `trs`, if it is without fault. */
int sdtv_sdi_read_mark(const SdtvSdiRaster *raster, const uint16_t *trs, bool eav);

/* `colour_frame` counts composite's frames from 0 at colour field 1. */
void sdtv_sdi_write_trs(const SdtvSdiRaster *raster, uint16_t *line_words, int line,
                        int colour_frame);

/* Blanking level, from an even offset. */
void sdtv_sdi_blank(const SdtvSdiRaster *raster, uint16_t *words, int count);

/* The lines of a picture whose fields come in `order`. */
SdtvLayout sdtv_sdi_layout(int height, SdtvFieldOrder order);

/* Whether the encoder and the decoder can use `picture` with `raster`. */
bool sdtv_sdi_picture_fits(const SdtvSdiRaster *raster, const SdtvPicture *picture);
