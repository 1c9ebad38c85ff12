/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the vector comb's transforms share with its weighing of chroma against luma. */
#pragma once

#include "dsp/decode_complex.h"

#define ROWS SDTV_TILE_ROWS
#define FIELDS SDTV_COMB_FIELDS
#define LANES VEC_LANES_32

/* Vectors of tiles that are combed together, and so share the loading of each weight. */
#define VECTORS (VEC_BYTES == 64 ? 1 : 2)

VEC_INLINE int count_bins(bool is_3d)
{
    return is_3d ? SDTV_MAX_BINS : SDTV_COMB_2D_BINS;
}

/* Of one column. */
VEC_INLINE int count_cells(bool is_3d)
{
    return is_3d ? FIELDS * ROWS : ROWS;
}

typedef vc16 Cell[VECTORS];
typedef vf32 Power[VECTORS];

/* The spectra of those tiles, column after column. */
typedef struct {
    const SdtvCombTable *table;
    int lane;
    Cell *by_field; /* one column, half transformed */
    Cell *cells;
    Power *power;
} Tiles;

typedef struct {
    Power chroma, luma;
} Evidence;

typedef struct {
    Evidence columns[SDTV_MAX_BINS], all;
    Power guides[1 + SDTV_GUIDE_BINS]; /* by distance, the sum of each one's powers */
} Survey;

VEC_INLINE void start_survey(Survey *survey)
{
    for (int v = 0; v < VECTORS; v++) {
        survey->all.chroma[v] = vf32_splat(SDTV_COMB_FLOOR);
        survey->all.luma[v] = (vf32){0};
    }
}

/* Weighing leaves half of each cell's chroma, which gives the inverse transform room. */
void VEC_NAME(sdtv_comb_weigh_2d)(const Tiles *tiles);

/* A 3D tile does not fit the nearest cache, so its columns are surveyed and weighed between their
 * transforms. Surveying takes the two at `distance` from the middle. */
void VEC_NAME(sdtv_comb_survey_3d)(Survey *survey, const Tiles *tiles, int distance);
void VEC_NAME(sdtv_comb_weigh_3d)(const Tiles *tiles, const Survey *survey, int bin);
