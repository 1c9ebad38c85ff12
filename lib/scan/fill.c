/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/rows.h"
#include "scan/geometry.h"

#include <math.h>

#define N_BARS 8

/* BT.601's 10-bit codes. */
static const int codes[N_BARS][3] = {{940, 512, 512}, {646, 176, 567}, {525, 625, 176},
                                     {450, 289, 231}, {335, 735, 793}, {260, 399, 848},
                                     {139, 848, 457}, {64, 512, 512}};

/* A step is a raised cosine over four samples, so that it does not ring. */
static int16_t bars_at(SdtvRect screen, int plane, int x)
{
    const double pitch = screen.width / N_BARS, samples = plane == 0 ? 1 : 2;
    const double place = (x * samples + 0.5 - screen.x) / pitch;
    const int edge = CLAMP((int)lround(place), 1, N_BARS - 1);
    const double past = CLAMP((place - edge) * pitch / (2 * samples), -1, 1);
    const int before = codes[edge - 1][plane], after = codes[edge][plane];
    return (int16_t)lround((before + (after - before) * (1 + sin(G_PI / 2 * past)) / 2) *
                           (1 << SDTV_ROW_SHIFT));
}

void sdtv_picture_fill(const SdtvPicture *picture, bool bars)
{
    const SdtvRect screen = sdtv_screen(picture->width, sdtv_layout(picture->height));
    int16_t rows[2][3][SDTV_PICTURE_WIDTH_18MHZ];
    for (int plane = 0; plane < 3; plane++) {
        for (int x = 0; x < picture->width; x++) {
            rows[0][plane][x] = plane == 0 ? SDTV_ROW_BLACK : SDTV_ROW_NO_CHROMA;
            rows[1][plane][x] = bars_at(screen, plane, x);
        }
    }
    for (int row = 0; row < picture->height; row++) {
        const bool lit = bars && row >= screen.y && row < screen.y + screen.height;
        sdtv_picture_write_row(picture, row, &(SdtvRow){rows[lit][0], rows[lit][1], rows[lit][2]});
    }
}
