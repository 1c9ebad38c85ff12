/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/line_placer.h"

#include <string.h>

void sdtv_sdi_line_placer_start(SdtvSdiLinePlacer *placer, const SdtvSdiRaster *raster)
{
    *placer = (SdtvSdiLinePlacer){raster, .line = 1, .run_start = 1, .last_mark = SDTV_SDI_NO_MARK};
}

bool sdtv_sdi_line_placer_rejects(const SdtvSdiLinePlacer *placer, int mark)
{
    return placer->numbered && mark != SDTV_SDI_NO_MARK &&
           !sdtv_sdi_mark_fits(placer->raster, placer->line, mark) &&
           !sdtv_sdi_line_after(placer->raster, placer->last_mark, mark);
}

static void blank_lines(const SdtvSdiRaster *raster, uint16_t *frame, int first, int end)
{
    const int start = sdtv_sdi_line_start(raster, first);
    if (first < end)
        sdtv_sdi_blank(raster, frame + start, sdtv_sdi_line_start(raster, end) - start);
}

/* Moves the run so that it ends just before `line`. */
static void renumber(SdtvSdiLinePlacer *placer, uint16_t *frame, int line)
{
    const SdtvSdiRaster *raster = placer->raster;
    const int first = line - MIN(placer->line - placer->run_start, line - 1);
    const int from_end = sdtv_sdi_line_start(raster, placer->line);
    const int to_end = sdtv_sdi_line_start(raster, line);
    const int words = MIN(to_end - sdtv_sdi_line_start(raster, first), from_end);
    memmove(frame + to_end - words, frame + from_end - words, (size_t)words * sizeof *frame);
    blank_lines(raster, frame, placer->run_start, first);
    placer->headless = first > 1 && (placer->headless || !placer->numbered);
    placer->damaged = first > 1;
    placer->line = line;
}

uint16_t *sdtv_sdi_line_placer_place(SdtvSdiLinePlacer *placer, uint16_t *frame, int mark)
{
    const int line = sdtv_sdi_line_after(placer->raster, placer->last_mark, mark);
    if (line) {
        if (line != placer->line)
            renumber(placer, frame, line);
        placer->numbered = true;
        placer->run_start = line;
    }
    placer->last_mark = mark;
    return frame + sdtv_sdi_line_start(placer->raster, placer->line);
}

void sdtv_sdi_line_placer_lose(SdtvSdiLinePlacer *placer, uint16_t *frame, int first, int end)
{
    blank_lines(placer->raster, frame, first, end);
    placer->damaged |= first < end;
    placer->line = end;
    placer->last_mark = SDTV_SDI_NO_MARK;
    if (placer->numbered)
        placer->run_start = end;
}

void sdtv_sdi_line_placer_wrap(SdtvSdiLinePlacer *placer)
{
    placer->line = placer->run_start = 1;
    placer->headless = placer->damaged = false;
}
