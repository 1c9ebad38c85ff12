/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The test patterns of the CLC021, and the check field of SMPTE RP 178. */
#include "sdi/encoder.h"

#define N_BARS 8
#define POLARITY_WORD 0x080

typedef struct {
    uint16_t y, cb, cr;
} Colour;

/* By the equations of BT.601. */
static const Colour bars[N_BARS] = {{940, 512, 512}, {646, 176, 567}, {525, 625, 176},
                                    {450, 289, 231}, {335, 735, 793}, {260, 399, 848},
                                    {139, 848, 457}, {64, 512, 512}};
static const Colour pll = {0x110, 0x200, 0x200}, equaliser = {0x198, 0x300, 0x300};

static void fill(uint16_t *words, int count, Colour colour)
{
    for (int i = 0; i < count; i += 4) {
        words[i] = colour.cb;
        words[i + 1] = words[i + 3] = colour.y;
        words[i + 2] = colour.cr;
    }
}

/* Makers differ on where the halves meet; these are the lines of Xilinx's generator. */
static bool in_upper_half(const SdtvSdiRaster *raster, int line)
{
    if (raster->lines == 525)
        return line <= 141 || (line >= 283 && line <= 402);
    return line <= 160 || (line >= 336 && line <= 473);
}

static void draw_line(const SdtvSdiRaster *raster, uint16_t *active, int line,
                      SdtvSdiPattern pattern)
{
    const int count = raster->active_words;
    if (pattern == SDTV_SDI_PATTERN_BARS) {
        for (int bar = 0; bar < N_BARS; bar++)
            fill(active + bar * count / N_BARS, count / N_BARS, bars[bar]);
    } else if (pattern == SDTV_SDI_PATTERN_CHECK_FIELD) {
        fill(active, count, in_upper_half(raster, line) ? equaliser : pll);
        /* It makes a frame's ones odd, so that the patterns come in both polarities. */
        if (line == (raster->lines == 525 ? 20 : 23))
            active[count - 1] = POLARITY_WORD;
    } else if (pattern != SDTV_SDI_PATTERN_BLACK) {
        fill(active, count, pattern == SDTV_SDI_PATTERN_PLL ? pll : equaliser);
    }
}

void sdtv_sdi_pattern_render(SdtvSdiEncoder *encoder, uint16_t *frame, SdtvSdiPattern pattern)
{
    const SdtvSdiRaster *raster = encoder->raster;
    g_return_if_fail(!raster->composite);
    for (int line = 1; line <= raster->lines; line++, frame += raster->line_words) {
        sdtv_sdi_blank(raster, frame, raster->line_words);
        sdtv_sdi_write_trs(raster, frame, line, 0);
        if (!(sdtv_sdi_mark(raster, line) & SDTV_SDI_MARK_V))
            draw_line(raster, frame + sdtv_sdi_active_offset(raster, line), line, pattern);
        sdtv_sdi_encoder_finish_line(encoder, frame, line, NULL, 0);
    }
}
