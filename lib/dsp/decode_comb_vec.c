/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The comb, for a vector or two of tiles at a time. */
#define VEC_WIDE

#include "dsp/decode_complex.h"
#include "dsp/dsp.h"

#define ROWS SDTV_TILE_ROWS
#define FIELDS SDTV_COMB_FIELDS
#define LANES VEC_LANES_32

/* Vectors of tiles that are combed together, and so share the loading of each weight. */
#define VECTORS (VEC_BYTES == 64 ? 1 : 2)

typedef vc16 Cell[VECTORS];
typedef vf32 Power[VECTORS];

/* The spectra of those tiles, column after column. */
typedef struct {
    const SdtvCombTable *table;
    int lane, n_cells;
    vc16 *by_field; /* one column of one vector, half transformed */
    Cell *cells;
    Power *power;
} Tiles;

typedef struct {
    Power chroma, luma;
} Evidence;

typedef struct {
    const SdtvCellWeights *weights;
    Cell *cells;
    Power *power, *mirror, *guide;
} Column;

/* The vertical frequencies of one field's column. */
VEC_INLINE void transform_down(const Tiles *tiles, const SdtvCombInput *in, int column, int field,
                               int v, bool is_3d)
{
    const SdtvCombTable *table = tiles->table;
    const int place = sdtv_packed_place(column, table->n_bins), lane = tiles->lane + v * LANES;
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
            /* A 3D comb's bands were made for earlier frames, and have left the nearer caches. The
             * vectors take turns to ask for the next column's rows. */
            if (is_3d && row % VECTORS == 0)
                sdtv_prefetch(bins + v * 2 * (SDTV_TILE_GROUP - LANES),
                              sizeof in->upper[0]->bins[0][0]);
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
                tiles->by_field[field * ROWS + down] = z[i];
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
VEC_INLINE void transform_in_time(vc16 z[FIELDS], const vc16 *cells, const SdtvCombTable *table,
                                  int down)
{
    vc16 windowed[FIELDS], seconds[4], firsts[4];
    UNROLL
    for (int field = 0; field < FIELDS; field++)
        windowed[field] = vc16_scale(cells[field * ROWS + down], &table->in_time[field]);
    vc16_fft4(seconds, windowed, 2, FORWARD, false);
    vc16_fft4(firsts, windowed + 1, 2, FORWARD, false);
    UNROLL
    for (int i = 0; i < 4; i++)
        vc16_butterfly(z + i, z + 4 + i, vc16_turn(seconds[i], half_row_turn(table, down), FORWARD),
                       vc16_twiddle(firsts[i], 2 * i, FORWARD), true);
}

/* Returns the sum of the powers, for a guide, whose cells are not kept. */
VEC_INLINE vf32 transform_3d(const Tiles *tiles, const SdtvCombInput *in, int column, int v,
                             bool is_guide)
{
    Cell *cells = tiles->cells + column * tiles->n_cells;
    Power *power = tiles->power + column * tiles->n_cells;
    vf32 sum = vf32_splat(SDTV_COMB_FLOOR);
#pragma GCC unroll 1
    for (int field = 0; field < FIELDS; field++)
        transform_down(tiles, in, column, field, v, true);
#pragma GCC unroll 1
    for (int down = 0; down < ROWS; down++) {
        vc16 z[FIELDS];
        vf32 part = {0};
        transform_in_time(z, tiles->by_field, tiles->table, down);
        UNROLL
        for (int i = 0; i < FIELDS; i++) {
            const vf32 own = power[down * FIELDS + i][v] = vc16_power(z[i]);
            if (is_guide)
                part = i ? part + own : own;
            else
                cells[down * FIELDS + i][v] = z[i];
        }
        sum += part;
    }
    return sum;
}

VEC_INLINE const vf32 *power_at(Power *powers, size_t steps)
{
    return (const vf32 *)((const char *)powers + steps * (sizeof(Power) / SDTV_CELL_STEP));
}

/* GCC would otherwise add the column's offset to every cell's. */
VEC_INLINE Power *powers_of(const Tiles *tiles, int column)
{
    Power *powers = tiles->power + column * tiles->n_cells;
    __asm__("" : "+r"(powers));
    return powers;
}

VEC_INLINE Column column_of(const Tiles *tiles, int bin)
{
    const int n_bins = tiles->table->n_bins, n_cells = tiles->n_cells;
    return (Column){
        .weights = tiles->table->cells[bin],
        .cells = tiles->cells + bin * n_cells,
        .power = powers_of(tiles, bin),
        .mirror = powers_of(tiles, n_bins - 1 - bin),
        .guide = powers_of(tiles, n_bins + ABS(bin - n_bins / 2)),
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

VEC_INLINE void set_evidence(Evidence both[2], int v, Sums sums)
{
    both[0].chroma[v] = sums.chroma;
    both[0].luma[v] = sums.luma;
    both[1].chroma[v] = sums.mirror_chroma;
    both[1].luma[v] = sums.mirror_luma;
}

/* A column and its mirror image, whose cells have their common power in common. */
VEC_INLINE void measure_columns(Evidence both[2], const Tiles *tiles, int bin, bool is_3d)
{
    const Column column = column_of(tiles, bin);
    Sums first = {0}, last = {0};
#pragma GCC unroll 16
    for (int cell = 0; cell < tiles->n_cells; cell++) {
        const SdtvCellWeights *w = &column.weights[cell];
        const vf32 *own = column.power[cell];
        const vf32 *mirror =
            is_3d ? power_at(column.mirror, w->mirror) : column.mirror[(ROWS - cell) % ROWS];
        first = with_cell(first, own[0], mirror[0], w);
        last = with_cell(last, own[VECTORS - 1], mirror[VECTORS - 1], w);
    }
    set_evidence(both, 0, first);
    set_evidence(both, VECTORS - 1, last);
}

/* Leaves half of each cell's chroma, which gives the inverse transform room. */
VEC_INLINE void keep_chroma(const Tiles *tiles, int bin, Evidence own, Evidence all,
                            const Power all_guide, bool is_3d)
{
    const Column column = column_of(tiles, bin);
    Power chroma_per_guide;
    for (int v = 0; v < VECTORS; v++)
        chroma_per_guide[v] = is_3d ? own.chroma[v] / all_guide[v] : own.chroma[v];
    Power shares[FIELDS * ROWS];
#pragma GCC unroll 2
    for (int cell = 0; cell < tiles->n_cells; cell++) {
        const SdtvCellWeights w = column.weights[cell];
        UNROLL
        for (int v = 0; v < VECTORS; v++) {
            const vf32 common =
                vf32_min(column.power[cell][v], power_at(column.mirror, w.mirror)[v]);
            vf32 c = vf32_madd(own.chroma[v], vf32_splat(w.column_chroma), common);
            c = vf32_madd(all.chroma[v], vf32_splat(w.tile_chroma), c);
            if (is_3d)
                c = vf32_madd(chroma_per_guide[v] * power_at(column.guide, w.guide)[v],
                              vf32_splat(w.guide_chroma), c);
            vf32 l = vf32_madd(own.luma[v], vf32_splat(w.column_luma), all.luma[v] * w.tile_luma);
            l = vf32_madd(column.power[cell][v], vf32_splat(w.own_luma), l);
            l = vf32_madd(common, vf32_splat(w.common_luma), l);
            c *= c;
            shares[cell][v] = c / vf32_madd(l, l, c);
        }
    }
#pragma GCC unroll 4
    for (int cell = 0; cell < tiles->n_cells; cell++)
        for (int v = 0; v < VECTORS; v++)
            column.cells[cell][v] = vc16_half_share(column.cells[cell][v], shares[cell][v]);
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
    Cell *cells = tiles->cells + bin * tiles->n_cells;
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

VEC_INLINE void comb_tiles(const Tiles *tiles, SdtvBandPair out, const SdtvCombInput *in,
                           bool is_3d)
{
    const int n_bins = is_3d ? SDTV_MAX_BINS : SDTV_COMB_2D_BINS;
    Evidence columns[SDTV_MAX_BINS], all;
    Power all_guides[SDTV_GUIDE_BINS];
    for (int v = 0; v < VECTORS; v++) {
        all.chroma[v] = vf32_splat(SDTV_COMB_FLOOR);
        all.luma[v] = (vf32){0};
    }
#pragma GCC unroll 1
    for (int turn = 0; turn < n_bins; turn++) {
        const int bin = bin_in_turn(turn, n_bins), guide = (turn + 1) / 2;
        const int n_guide_vectors = is_3d && (turn == 0 || turn % 2) ? VECTORS : 0;
#pragma GCC unroll 1
        for (int v = 0; v < n_guide_vectors; v++)
            all_guides[guide][v] = transform_3d(tiles, in, n_bins + guide, v, true);
#pragma GCC unroll 1
        for (int v = 0; v < VECTORS; v++) {
            if (is_3d)
                transform_3d(tiles, in, bin, v, false);
            else
                transform_down(tiles, in, bin, 0, v, false);
        }
        if (turn % 2)
            continue;
        Evidence both[2];
        measure_columns(both, tiles, bin, is_3d);
        for (int side = 0; side <= (turn > 0); side++) {
            columns[turn - side] = both[side];
            for (int v = 0; v < VECTORS; v++) {
                all.chroma[v] += both[side].chroma[v];
                all.luma[v] += both[side].luma[v];
            }
        }
    }
#pragma GCC unroll 1
    for (int turn = n_bins - 1; turn >= 0; turn--) {
        const int bin = bin_in_turn(turn, n_bins);
        keep_chroma(tiles, bin, columns[turn], all, all_guides[(turn + 1) / 2], is_3d);
#pragma GCC unroll 1
        for (int v = 0; v < VECTORS; v++) {
            if (is_3d)
                transform_back_3d(tiles, out, bin, v);
            else
                transform_up(tiles, out, bin, 0, &tiles->cells[bin * ROWS][v], VECTORS, v);
        }
    }
}

VEC_INLINE void comb_row(SdtvBandPair out, const SdtvCombInput *in, const SdtvCombTable *table,
                         SdtvCombScratch *scratch, bool is_3d)
{
    const int n_cells = is_3d ? FIELDS * ROWS : ROWS;
    vc16 *by_field = (vc16 *)scratch;
    Cell *cells = (Cell *)(by_field + n_cells);
    for (int lane = 0; lane < SDTV_TILES; lane += VECTORS * LANES) {
        const Tiles tiles = {table,    lane,  n_cells,
                             by_field, cells, (Power *)(cells + SDTV_MAX_BINS * n_cells)};
        comb_tiles(&tiles, out, in, is_3d);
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
