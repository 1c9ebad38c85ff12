/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A field once its luma and chroma are apart, and before they are mended, filtered and aligned. */
#pragma once

#include "colour/decoder_field.h"
#include "dsp/decode.h"

enum {
    SDTV_PLANE_Y,
    SDTV_PLANE_CB,
    SDTV_PLANE_CR,
    SDTV_N_PLANES
};

/* The samples are those of planar rows, and rows count as the held field's do. */
typedef struct {
    int16_t *samples[SDTV_N_PLANES];
    int64_t index;          /* as fields are pushed; negative while it holds none */
    uint32_t flags;         /* SdtvFieldFlags */
    int first_row, end_row; /* those that are decoded */
    bool has_colour;        /* or else the chroma planes hold nothing */
    SdtvDamage damage[2][SDTV_FIELD_MAX_ROWS]; /* of luma, and of chroma */
} SdtvPlanes;

static inline int16_t *sdtv_plane_row(const SdtvPlanes *planes, int plane, int row)
{
    return planes->samples[plane] + row * (plane ? SDTV_SITE_STRIDE : SDTV_DECODE_ROW_ROOM);
}

/* The decoded row that stands for `row`, which may lie a little beyond them: its mirror image. */
static inline int sdtv_planes_mirror(const SdtvPlanes *planes, int row)
{
    const int last = planes->end_row - 1;
    return row < planes->first_row ? 2 * planes->first_row - row
           : row > last            ? 2 * last - row
                                   : row;
}

/* Repeats a chroma row's end samples outwards, so that filters find no edge there. */
static inline void sdtv_extend_sites(int16_t *row)
{
    const int16_t first = row[0], last = row[SDTV_SITES - 1];
    for (int x = 0; x < SDTV_SITE_MARGIN; x++)
        row[x - SDTV_SITE_MARGIN] = first;
    for (int x = 0; x < SDTV_SITE_MARGIN; x++)
        row[SDTV_SITES + x] = last;
}
