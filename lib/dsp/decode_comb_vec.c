/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The comb, for a vector or two of tiles at a time. */
#define VEC_WIDE

#include "dsp/decode_comb_cells.h"
#include "dsp/dsp.h"

/* The vertical frequencies of one field's column. */
VEC_INLINE void transform_down(const Tiles *tiles, const SdtvCombInput *in, int column, int field,
                               int v, bool is_3d)
{
    const SdtvCombTable *table = tiles->table;
    const int place = sdtv_packed_place(column, count_bins(is_3d)), lane = tiles->lane + v * LANES;
    const int16_t *const bands[2] = {SDTV_PACKED_BIN(in->upper[field], 0, place, lane),
                                     SDTV_PACKED_BIN(in->lower[field], 0, place, lane)};
    const SdtvWeightPair *window = table->down[field & 1];
    /* If GCC saw that the window is the same each time, it would copy it to the stack. */
    vc16 *cells = &tiles->cells[column * ROWS][v];
    vf32 *power = &tiles->power[column * ROWS][v];
    __asm__ volatile("" : "+r"(window), "+r"(cells), "+r"(power));
    vc16 middle[ROWS], z[4];
    UNROLL
    for (int part = 0; part < 4; part++) {
        UNROLL
        for (int i = 0; i < 4; i++) {
            const int row = part + 4 * i;
            const int16_t *bins =
                bands[row / SDTV_BAND_ROWS] + row % SDTV_BAND_ROWS * 2 * SDTV_TILE_GROUP;
            z[i] = vc16_scale(vc16_load(bins), &window[row]);
        }
        vc16_fft16_first(middle, z, part, FORWARD);
    }
    UNROLL
    for (int part = 0; part < 4; part++) {
        vc16_fft16_second(z, middle, part, FORWARD);
        UNROLL
        for (int i = 0; i < 4; i++) {
            const int down = part + 4 * i;
            if (is_3d) {
                tiles->by_field[field * ROWS + down][v] = z[i];
            } else {
                cells[down * VECTORS] = z[i];
                power[down * VECTORS] = vc16_power(z[i]);
            }
        }
    }
}

VEC_INLINE Turn half_row_turn(const SdtvCombTable *table, int down)
{
    return (Turn){vi16_load_pair(&table->half_row[down][0]),
                  vi16_load_pair(&table->half_row[down][1])};
}

/* Across the fields. The second fields, which are the even ones, are moved by half a row. */
VEC_INLINE void transform_in_time(vc16 z[FIELDS], const Tiles *tiles, int down, int v)
{
    const SdtvCombTable *table = tiles->table;
    vc16 windowed[FIELDS], seconds[4], firsts[4];
    UNROLL
    for (int field = 0; field < FIELDS; field++)
        windowed[field] =
            vc16_scale(tiles->by_field[field * ROWS + down][v], &table->in_time[field]);
    vc16_fft4(seconds, windowed, 2, FORWARD, false);
    vc16_fft4(firsts, windowed + 1, 2, FORWARD, false);
    UNROLL
    for (int i = 0; i < 4; i++)
        vc16_butterfly(z + i, z + 4 + i, vc16_turn(seconds[i], half_row_turn(table, down), FORWARD),
                       vc16_twiddle(firsts[i], 2 * i, FORWARD), true);
}

/* A 3D comb's bands were made for earlier frames, and have left the nearer caches. Each vector asks
 * for its share of the rows, while it has no other need of memory. */
VEC_INLINE void prefetch_next_column(const SdtvPackedBand *band, int column, int lane, int v)
{
    const int place = sdtv_packed_place(column, SDTV_MAX_BINS), bytes = sizeof band->bins[0][0];
    sdtv_prefetch_run(SDTV_PACKED_BIN(band, v * SDTV_BAND_ROWS / VECTORS, place, lane), bytes,
                      bytes / VECTORS);
}

/* A guide's cells are not kept: their powers are added to `guide_sums`. The vectors take turns,
 * since they share each line of the cache. */
VEC_INLINE void transform_3d(const Tiles *tiles, const SdtvCombInput *in, int column,
                             vf32 *guide_sums, bool is_guide)
{
    Cell *cells = tiles->cells + column * count_cells(true);
    Power *power = tiles->power + column * count_cells(true);
#pragma GCC unroll 1
    for (int turn = 0; turn < FIELDS * VECTORS; turn++)
        transform_down(tiles, in, column, turn / VECTORS, turn % VECTORS, true);
#pragma GCC unroll 1
    for (int down = 0; down < ROWS; down++) {
#pragma GCC unroll 1
        for (int v = 0; v < VECTORS; v++) {
            vc16 z[FIELDS];
            vf32 part = {0};
            prefetch_next_column(down % 2 ? in->lower[down / 2] : in->upper[down / 2], column,
                                 tiles->lane, v);
            transform_in_time(z, tiles, down, v);
            UNROLL
            for (int i = 0; i < FIELDS; i++) {
                const vf32 own = power[down * FIELDS + i][v] = vc16_power(z[i]);
                if (is_guide)
                    part = i ? part + own : own;
                else
                    cells[down * FIELDS + i][v] = z[i];
            }
            if (is_guide)
                guide_sums[v] += part;
        }
    }
}

/* Back to rows. */
VEC_INLINE void transform_up(const Tiles *tiles, SdtvBandPair out, int bin, int shown,
                             const vc16 *cells, int step, int v)
{
    const SdtvWeightPair *window = tiles->table->up[shown];
    const int lane = tiles->lane + v * LANES;
    int16_t *bands[2] = {out.upper[shown].rows[0].bins[bin][lane],
                         out.lower[shown].rows[0].bins[bin][lane]};
    __asm__ volatile("" : "+r"(window), "+r"(bands[0]), "+r"(bands[1]));
    vc16 middle[ROWS], z[4];
    UNROLL
    for (int part = 0; part < 4; part++) {
        UNROLL
        for (int i = 0; i < 4; i++)
            z[i] = cells[(part + 4 * i) * step];
        vc16_fft16_first(middle, z, part, BACKWARD);
    }
    UNROLL
    for (int part = 0; part < 4; part++) {
        vc16_fft16_second(z, middle, part, BACKWARD);
        UNROLL
        for (int i = 0; i < 4; i++) {
            const int row = part + 4 * i;
            int16_t *to =
                bands[row / SDTV_BAND_ROWS] + row % SDTV_BAND_ROWS * SDTV_MAX_BINS * SDTV_TILES * 2;
            const vc16 windowed = vc16_scale(z[i], &window[row]);
            vc16_store(to, row < SDTV_BAND_ROWS ? windowed + vc16_load(to) : windowed);
        }
    }
}

VEC_INLINE void transform_back_3d(const Tiles *tiles, SdtvBandPair out, int bin, int v)
{
    const vi16 half = vi16_splat(SDTV_FRACTION_UNITY / 2);
    Cell *cells = tiles->cells + bin * count_cells(true);
    vc16 fields[2][ROWS];
#pragma GCC unroll 1
    for (int down = 0; down < ROWS; down++) {
        vc16 z[FIELDS];
        UNROLL
        for (int i = 0; i < FIELDS; i++)
            z[i] = cells[down * FIELDS + i][v];
        vc16_fft8(z, BACKWARD);
        fields[0][down] = (vc16)vi16_scale((vi16)z[SDTV_COMB_SHOWN], half);
        fields[1][down] = vc16_turn((vc16)vi16_scale((vi16)z[SDTV_COMB_SHOWN + 1], half),
                                    half_row_turn(tiles->table, down), BACKWARD);
    }
#pragma GCC unroll 1
    for (int shown = 0; shown < 2; shown++)
        transform_up(tiles, out, bin, shown, fields[shown], 1, v);
}

/* In the order of sdtv_packed_place(). */
VEC_INLINE int bin_in_turn(int turn, int n_bins)
{
    return n_bins / 2 + (turn % 2 ? -(turn + 1) / 2 : turn / 2);
}

VEC_INLINE void comb_tiles_2d(const Tiles *tiles, SdtvBandPair out, const SdtvCombInput *in)
{
#pragma GCC unroll 1
    for (int turn = 0; turn < SDTV_COMB_2D_BINS; turn++) {
#pragma GCC unroll 1
        for (int v = 0; v < VECTORS; v++)
            transform_down(tiles, in, bin_in_turn(turn, SDTV_COMB_2D_BINS), 0, v, false);
    }
    VEC_NAME(sdtv_comb_weigh_2d)(tiles);
#pragma GCC unroll 1
    for (int bin = SDTV_COMB_2D_BINS - 1; bin >= 0; bin--) {
#pragma GCC unroll 1
        for (int v = 0; v < VECTORS; v++)
            transform_up(tiles, out, bin, 0, &tiles->cells[bin * ROWS][v], VECTORS, v);
    }
}

VEC_INLINE void comb_tiles_3d(const Tiles *tiles, SdtvBandPair out, const SdtvCombInput *in)
{
    Survey survey;
    start_survey(&survey);
#pragma GCC unroll 1
    for (int turn = 0; turn < SDTV_MAX_BINS; turn++) {
        const int distance = (turn + 1) / 2;
        if (turn % 2) {
            for (int v = 0; v < VECTORS; v++)
                survey.guides[distance][v] = vf32_splat(SDTV_COMB_FLOOR);
            transform_3d(tiles, in, sdtv_guide_column(distance), survey.guides[distance], true);
        }
        transform_3d(tiles, in, bin_in_turn(turn, SDTV_MAX_BINS), NULL, false);
        if (turn % 2 == 0)
            VEC_NAME(sdtv_comb_survey_3d)(&survey, tiles, distance);
    }
#pragma GCC unroll 1
    for (int turn = SDTV_MAX_BINS - 1; turn >= 0; turn--) {
        const int bin = bin_in_turn(turn, SDTV_MAX_BINS);
        VEC_NAME(sdtv_comb_weigh_3d)(tiles, &survey, bin);
#pragma GCC unroll 1
        for (int v = 0; v < VECTORS; v++)
            transform_back_3d(tiles, out, bin, v);
    }
}

VEC_INLINE void comb_row(SdtvBandPair out, const SdtvCombInput *in, const SdtvCombTable *table,
                         SdtvCombScratch *scratch, bool is_3d)
{
    const int n_cells = count_cells(is_3d);
    Cell *by_field = (Cell *)scratch, *cells = by_field + n_cells;
    for (int lane = 0; lane < SDTV_TILES; lane += VECTORS * LANES) {
        const Tiles tiles = {table, lane, by_field, cells,
                             (Power *)(cells + SDTV_MAX_BINS * n_cells)};
        if (is_3d)
            comb_tiles_3d(&tiles, out, in);
        else
            comb_tiles_2d(&tiles, out, in);
    }
}

static void comb(SdtvBandPair out, const SdtvCombInput *in, const SdtvCombTable *table,
                 SdtvCombScratch *scratch)
{
    if (table->n_fields > 1)
        comb_row(out, in, table, scratch, true);
    else
        comb_row(out, in, table, scratch, false);
}

void VEC_NAME(sdtv_decode_comb_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->comb = comb;
}
