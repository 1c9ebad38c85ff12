/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/framer.h"

#include <string.h>

void sdtv_sdi_framer_start(SdtvSdiFramer *framer, const SdtvSdiRaster *raster)
{
    *framer = (SdtvSdiFramer){raster, .line = 1, .run_start = 1, .last_mark = SDTV_SDI_NO_MARK};
}

bool sdtv_sdi_framer_rejects(const SdtvSdiFramer *framer, int mark)
{
    return framer->numbered && mark != SDTV_SDI_NO_MARK &&
           !sdtv_sdi_mark_fits(framer->raster, framer->line, mark) &&
           !sdtv_sdi_line_after(framer->raster, framer->last_mark, mark);
}

static void blank_lines(const SdtvSdiRaster *raster, uint16_t *frame, int first, int end)
{
    const int start = sdtv_sdi_line_start(raster, first);
    if (first < end)
        sdtv_sdi_blank(raster, frame + start, sdtv_sdi_line_start(raster, end) - start);
}

/* Moves the run so that it ends just before `line`. */
static void renumber(SdtvSdiFramer *framer, uint16_t *frame, int line)
{
    const SdtvSdiRaster *raster = framer->raster;
    const int first = line - MIN(framer->line - framer->run_start, line - 1);
    const int from_end = sdtv_sdi_line_start(raster, framer->line);
    const int to_end = sdtv_sdi_line_start(raster, line);
    const int words = MIN(to_end - sdtv_sdi_line_start(raster, first), from_end);
    memmove(frame + to_end - words, frame + from_end - words, (size_t)words * sizeof *frame);
    blank_lines(raster, frame, framer->run_start, first);
    framer->headless = first > 1 && (framer->headless || !framer->numbered);
    framer->damaged = first > 1;
    framer->line = line;
}

uint16_t *sdtv_sdi_framer_place(SdtvSdiFramer *framer, uint16_t *frame, int mark)
{
    const int line = sdtv_sdi_line_after(framer->raster, framer->last_mark, mark);
    if (line) {
        if (line != framer->line)
            renumber(framer, frame, line);
        framer->numbered = true;
        framer->run_start = line;
    }
    framer->last_mark = mark;
    return frame + sdtv_sdi_line_start(framer->raster, framer->line);
}

void sdtv_sdi_framer_lose(SdtvSdiFramer *framer, uint16_t *frame, int first, int end)
{
    blank_lines(framer->raster, frame, first, end);
    framer->damaged |= first < end;
    framer->line = end;
    framer->last_mark = SDTV_SDI_NO_MARK;
    if (framer->numbered)
        framer->run_start = end;
}

void sdtv_sdi_framer_wrap(SdtvSdiFramer *framer)
{
    framer->line = framer->run_start = 1;
    framer->headless = framer->damaged = false;
}
