/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How much of each of the comb's cells is chroma. SdtvCellWeights gives the rule. */
#define VEC_WIDE

#include "dsp/decode_comb_cells.h"

/* A share is divided out this many cells after it is weighed. As one chain of steps, it is too long
 * for the CPU to overlap with the next. */
#define LAG 8

typedef struct {
    const SdtvCellWeights *weights;
    Cell *cells;
    Power *power, *mirror, *guide;
} Column;

VEC_INLINE const vf32 *power_at(Power *powers, size_t steps)
{
    return (const vf32 *)((const char *)powers + steps * (sizeof(Power) / SDTV_CELL_STEP));
}

/* GCC would otherwise add the column's offset to every cell's. */
VEC_INLINE Power *in_register(Power *powers)
{
    __asm__("" : "+r"(powers));
    return powers;
}

VEC_INLINE Column column_of(const Tiles *tiles, int bin, bool is_3d)
{
    const int n_bins = count_bins(is_3d), n_cells = count_cells(is_3d);
    return (Column){
        .weights = tiles->table->cells[bin],
        .cells = tiles->cells + bin * n_cells,
        .power = in_register(tiles->power + bin * n_cells),
        .mirror = in_register(tiles->power + (n_bins - 1 - bin) * n_cells),
        .guide =
            is_3d ? in_register(tiles->power + sdtv_guide_column(ABS(bin - n_bins / 2)) * n_cells)
                  : NULL,
    };
}

/* Of one vector. With arrays here, GCC would keep the sums in memory. */
typedef struct {
    vf32 chroma, luma, mirror_chroma, mirror_luma;
} Sums;

VEC_INLINE Sums with_cell(Sums sums, vf32 own, vf32 mirror, const SdtvCellWeights *w)
{
    const vf32 common = vf32_min(own, mirror);
    return (Sums){vf32_madd(common, vf32_splat(w->to_chroma[0]), sums.chroma),
                  vf32_madd(own, vf32_splat(w->to_luma[0]), sums.luma),
                  vf32_madd(common, vf32_splat(w->to_chroma[1]), sums.mirror_chroma),
                  vf32_madd(mirror, vf32_splat(w->to_luma[1]), sums.mirror_luma)};
}

VEC_INLINE void add_evidence(Survey *survey, int bin, int v, vf32 chroma, vf32 luma)
{
    survey->all.chroma[v] += survey->columns[bin].chroma[v] = chroma;
    survey->all.luma[v] += survey->columns[bin].luma[v] = luma;
}

/* A column and its mirror image, whose cells have their common power in common. */
VEC_INLINE void survey_columns(Survey *survey, const Tiles *tiles, int distance, bool is_3d)
{
    const int middle = count_bins(is_3d) / 2, n_cells = count_cells(is_3d);
    const Column column = column_of(tiles, middle + distance, is_3d);
    Sums first = {0}, last = {0};
#pragma GCC unroll 2
    for (int cell = 0; cell < n_cells; cell++) {
        const SdtvCellWeights *w = &column.weights[cell];
        const vf32 *own = column.power[cell];
        const vf32 *mirror = power_at(column.mirror, w->mirror);
        first = with_cell(first, own[0], mirror[0], w);
        last = with_cell(last, own[VECTORS - 1], mirror[VECTORS - 1], w);
    }
    UNROLL
    for (int v = 0; v < VECTORS; v++) {
        const Sums sums = v ? last : first;
        add_evidence(survey, middle + distance, v, sums.chroma, sums.luma);
        if (distance > 0)
            add_evidence(survey, middle - distance, v, sums.mirror_chroma, sums.mirror_luma);
    }
}

/* What a column's cells are weighed against. */
typedef struct {
    Evidence own, all;
    Power chroma_per_guide;
} Surroundings;

typedef struct {
    Power part, whole;
} Share;

VEC_INLINE void weigh_cell(Share *share, const Column *column, int cell, const Surroundings *around,
                           bool is_guided)
{
    const SdtvCellWeights w = column->weights[cell];
    UNROLL
    for (int v = 0; v < VECTORS; v++) {
        const vf32 power = column->power[cell][v];
        const vf32 common = vf32_min(power, power_at(column->mirror, w.mirror)[v]);
        vf32 c = vf32_madd(around->own.chroma[v], vf32_splat(w.column_chroma), common);
        c = vf32_madd(around->all.chroma[v], vf32_splat(w.tile_chroma), c);
        if (is_guided)
            c = vf32_madd(around->chroma_per_guide[v] * power_at(column->guide, w.guide)[v],
                          vf32_splat(w.guide_chroma), c);
        vf32 l = vf32_madd(around->own.luma[v], vf32_splat(w.column_luma),
                           around->all.luma[v] * w.tile_luma);
        l = vf32_madd(power, vf32_splat(w.own_luma), l);
        l = vf32_madd(common, vf32_splat(w.common_luma), l);
        share->part[v] = c * c;
        share->whole[v] = vf32_madd(l, l, c * c);
    }
}

VEC_INLINE void keep_share(Cell cell, const Share *share)
{
    UNROLL
    for (int v = 0; v < VECTORS; v++)
        cell[v] = vc16_half_share(cell[v], share->part[v] / share->whole[v]);
}

/* The last LAG cells are left waiting. Those of the column before are finished, if `follows`. */
VEC_INLINE void weigh_column(Share waiting[LAG], const Tiles *tiles, const Survey *survey, int bin,
                             bool follows, bool is_3d, bool is_guided)
{
    const Column column = column_of(tiles, bin, is_3d);
    const int n_cells = count_cells(is_3d), first = follows ? 0 : LAG;
    Surroundings around;
    around.own = survey->columns[bin];
    around.all = survey->all;
    for (int v = 0; v < VECTORS && is_guided; v++)
        around.chroma_per_guide[v] =
            around.own.chroma[v] / survey->guides[ABS(bin - SDTV_MAX_BINS / 2)][v];
#pragma GCC unroll 1
    for (int cell = 0; cell < first; cell++)
        weigh_cell(&waiting[cell], &column, cell, &around, is_guided);
#pragma GCC unroll 1
    for (int cell = first; cell < n_cells; cell++) {
        Share *share = &waiting[(unsigned)cell % LAG];
        keep_share(column.cells[cell - LAG], share);
        weigh_cell(share, &column, cell, &around, is_guided);
    }
}

VEC_INLINE void keep_waiting(Cell *end, const Share waiting[LAG])
{
#pragma GCC unroll 1
    for (int i = 0; i < LAG; i++)
        keep_share(end[i - LAG], &waiting[i]);
}

void VEC_NAME(sdtv_comb_weigh_2d)(const Tiles *tiles)
{
    Survey survey;
    Share waiting[LAG];
    start_survey(&survey);
#pragma GCC unroll 1
    for (int distance = 0; distance <= SDTV_COMB_2D_BINS / 2; distance++)
        survey_columns(&survey, tiles, distance, false);
    weigh_column(waiting, tiles, &survey, 0, false, false, false);
#pragma GCC unroll 1
    for (int bin = 1; bin < SDTV_COMB_2D_BINS; bin++)
        weigh_column(waiting, tiles, &survey, bin, true, false, false);
    keep_waiting(tiles->cells + SDTV_COMB_2D_BINS * ROWS, waiting);
}

void VEC_NAME(sdtv_comb_survey_3d)(Survey *survey, const Tiles *tiles, int distance)
{
    survey_columns(survey, tiles, distance, true);
}

void VEC_NAME(sdtv_comb_weigh_3d)(const Tiles *tiles, const Survey *survey, int bin)
{
    Share waiting[LAG];
    if (bin == SDTV_MAX_BINS / 2)
        weigh_column(waiting, tiles, survey, bin, false, true, false);
    else
        weigh_column(waiting, tiles, survey, bin, false, true, true);
    keep_waiting(tiles->cells + (bin + 1) * count_cells(true), waiting);
}
