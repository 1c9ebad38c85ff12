/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which lines the rows of a television picture are. */
#pragma once

#include <sdtv/picture.h>

typedef struct {
    int height;
    int lines; /* of the raster */
    SdtvFieldOrder order;
    int first_line[2];         /* of the even rows and of the odd; progressive rows just count up */
    SdtvRatio frame_rate;      /* Hz */
    SdtvRatio pixel_aspect[2]; /* of 720 pixels, at 4:3 and at 16:9 */
} SdtvLayout;

/* NULL for a height that no television picture has. */
const SdtvLayout *sdtv_layout(int height);

int sdtv_layout_line(const SdtvLayout *layout, int row);

/* The row that shows `line`, or -1. */
int sdtv_layout_row(const SdtvLayout *layout, int line);
