/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/raster.h"

#include <string.h>

#define ID_LAST_CODE 31
#define ID_MARK_BITS 0xf9

/* SMPTE 125M, 267M and 244M, ITU-R BT.656 and EBU Tech 3280. */
static const SdtvSdiRaster rasters[SDTV_SDI_N_FORMATS] = {
    {SDTV_SDI_525, "525", 525, {30000, 1001}, false, 1716, 1440, 900900},
    {SDTV_SDI_625, "625", 625, {25, 1}, false, 1728, 1440, 1080000},
    {SDTV_SDI_525_18MHZ, "525-18mhz", 525, {30000, 1001}, false, 2288, 1920, 1201200},
    {SDTV_SDI_625_18MHZ, "625-18mhz", 625, {25, 1}, false, 2304, 1920, 1440000},
    {SDTV_SDI_NTSC_4FSC, "ntsc-4fsc", 525, {30000, 1001}, true, 910, 768, 477750},
    {SDTV_SDI_PAL_4FSC, "pal-4fsc", 625, {25, 1}, true, 1135, 948, 709379},
};

const SdtvSdiRaster *sdtv_sdi_raster(SdtvSdiFormat format)
{
    return (unsigned)format < SDTV_SDI_N_FORMATS ? &rasters[format] : NULL;
}

const SdtvSdiRaster *sdtv_sdi_raster_checked(SdtvSdiFormat format, GError **error)
{
    const SdtvSdiRaster *raster = sdtv_sdi_raster(format);
    if (!raster)
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "format %d is no SDI format", format);
    return raster;
}

static bool within(int line, int first, int last)
{
    return line >= first && line <= last;
}

int sdtv_sdi_mark(const SdtvSdiRaster *raster, int line)
{
    if (raster->composite) {
        const int first_field_lines = raster->lines / 2 + 1;
        const bool second = line > first_field_lines;
        return MIN(second ? line - first_field_lines : line, ID_LAST_CODE) << 3 | second;
    }
    const bool ntsc = raster->lines == 525;
    const bool first_field = ntsc ? within(line, 4, 265) : line <= 312;
    const bool picture = ntsc ? within(line, 20, 263) || line >= 283
                              : within(line, 23, 310) || within(line, 336, 623);
    return (first_field ? 0 : SDTV_SDI_MARK_F) | (picture ? 0 : SDTV_SDI_MARK_V);
}

static bool v_is_optional(const SdtvSdiRaster *raster, int line)
{
    return !raster->composite && raster->lines == 525 &&
           (within(line, 10, 19) || within(line, 273, 282));
}

bool sdtv_sdi_mark_fits(const SdtvSdiRaster *raster, int line, int mark)
{
    return (v_is_optional(raster, line) ? mark | SDTV_SDI_MARK_V : mark) ==
           sdtv_sdi_mark(raster, line);
}

int sdtv_sdi_line_after(const SdtvSdiRaster *raster, int previous, int mark)
{
    if (previous == mark || previous == SDTV_SDI_NO_MARK || mark == SDTV_SDI_NO_MARK)
        return 0;
    for (int line = 1, before = raster->lines; line <= raster->lines; before = line++)
        if (sdtv_sdi_mark(raster, line) == mark && sdtv_sdi_mark(raster, before) == previous)
            return v_is_optional(raster, before) ? 0 : line;
    return 0;
}

/* By F, V and H. */
static const uint16_t xyz_words[8] = {0x200, 0x274, 0x2ac, 0x2d8, 0x31c, 0x368, 0x3b0, 0x3c4};

uint16_t sdtv_sdi_xyz(int mark, bool eav)
{
    return xyz_words[mark << 1 | eav];
}

uint16_t sdtv_sdi_xyz_correct(unsigned word)
{
    if (word == xyz_words[word >> 6 & 7])
        return (uint16_t)word;
    for (size_t i = 0; i < G_N_ELEMENTS(xyz_words); i++) {
        const unsigned wrong = (word ^ xyz_words[i]) & 0x3fc;
        if ((wrong & (wrong - 1)) == 0)
            return xyz_words[i];
    }
    return 0;
}

int sdtv_sdi_read_mark(const SdtvSdiRaster *raster, const uint16_t *trs, bool eav)
{
    if (!sdtv_sdi_is_preamble(trs))
        return SDTV_SDI_NO_MARK;
    if (raster->composite)
        return sdtv_sdi_is_low(trs[3]) && trs[4] == sdtv_sdi_with_parity(trs[4])
                   ? trs[4] & ID_MARK_BITS
                   : SDTV_SDI_NO_MARK;
    const int mark = trs[3] >> 7 & 3;
    return (trs[3] & ~3) == sdtv_sdi_xyz(mark, eav) ? mark : SDTV_SDI_NO_MARK;
}

void sdtv_sdi_write_trs(const SdtvSdiRaster *raster, uint16_t *line_words, int line,
                        int colour_frame)
{
    const int mark = sdtv_sdi_mark(raster, line);
    if (raster->composite) {
        const uint16_t trs[] = {0x3ff, 0, 0, 0,
                                sdtv_sdi_with_parity((unsigned)(mark | colour_frame << 1))};
        memcpy(line_words + sdtv_sdi_trs_offset(raster), trs, sizeof trs);
        return;
    }
    const uint16_t eav[] = {0x3ff, 0, 0, sdtv_sdi_xyz(mark, true)};
    const uint16_t sav[] = {0x3ff, 0, 0, sdtv_sdi_xyz(mark, false)};
    memcpy(line_words, eav, sizeof eav);
    memcpy(line_words + sdtv_sdi_sav_offset(raster), sav, sizeof sav);
}

void sdtv_sdi_blank(const SdtvSdiRaster *raster, uint16_t *words, int count)
{
    uint16_t pair[2] = {SDTV_SDI_BLANK_CHROMA, SDTV_SDI_BLANK_LUMA};
    if (raster->composite)
        pair[0] = pair[1] = raster->lines == 525 ? 0x0f0 : 0x100;
    for (int i = 0; i < count / 2; i++)
        memcpy(words + 2 * i, pair, sizeof pair);
    if (count % 2)
        words[count - 1] = pair[0];
}

SdtvLayout sdtv_sdi_layout(int height, SdtvFieldOrder order)
{
    SdtvLayout layout = *sdtv_layout(height);
    if (order == SDTV_FIELD_ORDER_PROGRESSIVE || order == layout.order || height == layout.lines)
        return layout;
    /* The picture moves up a row, where 525 lines have one to spare; 576 rows move down. */
    const int even = layout.first_line[0], odd = layout.first_line[1];
    layout.first_line[0] = layout.lines == 525 ? odd - 1 : odd;
    layout.first_line[1] = layout.lines == 525 ? even : even + 1;
    layout.height -= layout.lines == 625;
    return layout;
}

bool sdtv_sdi_picture_fits(const SdtvSdiRaster *raster, const SdtvPicture *picture)
{
    const SdtvLayout *layout = sdtv_layout(picture->height);
    return !raster->composite && layout && layout->lines == raster->lines &&
           layout->order != SDTV_FIELD_ORDER_PROGRESSIVE &&
           picture->width == raster->active_words / 2 && picture->format <= SDTV_PIXEL_I422_10;
}
