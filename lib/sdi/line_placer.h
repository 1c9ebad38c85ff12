/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts the lines that a receiver finds in their places in a frame.
 *
 * A line's number is only certain where its mark changes. Until then lines go where the count says,
 * or from the top if there is no count, and the run of them is moved if that proves wrong. */
#pragma once

#include "sdi/raster.h"

typedef struct {
    const SdtvSdiRaster *raster;
    int line;      /* where the next one goes */
    int run_start; /* the first that may yet have to move */
    int last_mark;
    bool numbered;
    bool headless; /* its first lines were never seen, so it is not given out */
    bool damaged;
} SdtvSdiLinePlacer;

/* Begins a frame with lines of unknown number. */
void sdtv_sdi_line_placer_start(SdtvSdiLinePlacer *placer, const SdtvSdiRaster *raster);

/* Whether a line with `mark` cannot go on from the frame so far. */
bool sdtv_sdi_line_placer_rejects(const SdtvSdiLinePlacer *placer, int mark);

/* Returns where the words of the next line go, which is then `placer->line`. */
uint16_t *sdtv_sdi_line_placer_place(SdtvSdiLinePlacer *placer, uint16_t *frame, int mark);

/* Blanks the lines from `first` to before `end`, and makes `end` the next. */
void sdtv_sdi_line_placer_lose(SdtvSdiLinePlacer *placer, uint16_t *frame, int first, int end);

/* Goes on to line 1 of the next frame. */
void sdtv_sdi_line_placer_wrap(SdtvSdiLinePlacer *placer);
