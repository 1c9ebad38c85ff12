/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE

#include "dsp/decode_complex.h"
#include "dsp/dsp.h"

#define ROWS SDTV_TILE_ROWS
#define FIELDS SDTV_COMB_FIELDS

/* The spectra of one vector of tiles, column after column. */
typedef struct {
    const SdtvCombTable *table;
    int lane, n_cells;
    vcf32 *by_field; /* one column, half transformed */
    vcf32 *cells;
    vf32 *power;
} Tiles;

typedef struct {
    vf32 chroma, luma, chroma_per_guide;
} Evidence;

/* What all cells of one column weigh their own power against. */
typedef struct {
    const SdtvCellWeights *weights;
    const vcf32 *cells;
    const vf32 *power, *mirror, *guide;
    Evidence own;
    vf32 all_chroma, all_luma;
} Column;

VEC_INLINE SdtvBinRow *row_of(SdtvBandPair bands, int field, int row)
{
    return &(row < SDTV_BAND_ROWS ? bands.upper : bands.lower)[field].rows[row % SDTV_BAND_ROWS];
}

/* Still to be multiplied by SDTV_UNPACKING_SCALE. The real part stays below the imaginary one, as
 * less than its last bit. */
VEC_INLINE vcf32 unpack(vi16 bins)
{
    const vi16 both = vi16_in_register(bins);
    return (vcf32){vf32_from_i32((vi32)((vu32)both << 16)), vf32_from_i32((vi32)both)};
}

/* The vertical frequencies of one field's column. */
VEC_INLINE void transform_down(vcf32 cells[ROWS], vf32 *power, const Tiles *tiles,
                               const SdtvCombInput *in, int column, int field)
{
    const SdtvCombTable *table = tiles->table;
    const int place = sdtv_packed_place(column, table->n_bins);
    const int16_t *const bands[2] = {SDTV_PACKED_BIN(in->upper[field], 0, place, tiles->lane),
                                     SDTV_PACKED_BIN(in->lower[field], 0, place, tiles->lane)};
    vcf32 middle[ROWS], z[4];
    UNROLL
    for (int part = 0; part < 4; part++) {
        vf32 window[4];
        UNROLL
        for (int i = 0; i < 4; i++) {
            const int row = part + 4 * i;
            const int16_t *bins =
                bands[row / SDTV_BAND_ROWS] + row % SDTV_BAND_ROWS * 2 * SDTV_TILE_GROUP;
            z[i] = unpack(vi16_load(bins));
            window[i] = vf32_splat(table->analysis[field][row]);
            /* A 3D comb's bands were made for earlier frames, and have left the nearer caches. */
            if (!power)
                sdtv_prefetch(bins, sizeof in->upper[0]->bins[0][0]);
        }
        vcf32_fft16_first_windowed(middle, z, window, part);
    }
    UNROLL
    for (int part = 0; part < 4; part++) {
        vcf32_fft16_second(z, middle, part);
        UNROLL
        for (int i = 0; i < 4; i++) {
            cells[part + 4 * i] = z[i];
            if (power)
                power[part + 4 * i] = vcf32_power(z[i]);
        }
    }
}

/* Across the fields. The second fields, which are the even ones, are moved by half a row. */
VEC_INLINE void transform_in_time(vcf32 z[FIELDS], const vcf32 *cells, const SdtvCombTable *table,
                                  int down)
{
    const vcf32 half_row = vcf32_splat(table->half_row[0][down], -table->half_row[1][down]);
    vcf32 seconds[4], firsts[4];
    vcf32_fft4(seconds, 1, cells + down, 2 * ROWS);
    vcf32_fft4(firsts, 1, cells + down + ROWS, 2 * ROWS);
    UNROLL
    for (int i = 0; i < 4; i++) {
        const vcf32 second = vcf32_mul(seconds[i], half_row),
                    first = vcf32_twiddle(firsts[i], 2 * i);
        z[i] = vcf32_add(second, first);
        z[4 + i] = vcf32_sub(second, first);
    }
}

/* Returns the sum of the powers, for a guide, whose cells are not kept. */
VEC_INLINE vf32 transform_3d(const Tiles *tiles, const SdtvCombInput *in, int column, bool is_guide)
{
    vf32 *power = tiles->power + column * tiles->n_cells, sum = vf32_splat(SDTV_COMB_FLOOR);
#pragma GCC unroll 1
    for (int field = 0; field < FIELDS; field++)
        transform_down(tiles->by_field + field * ROWS, NULL, tiles, in, column, field);
    for (int down = 0; down < ROWS; down++) {
        vcf32 z[FIELDS];
        vf32 part = {0};
        transform_in_time(z, tiles->by_field, tiles->table, down);
        UNROLL
        for (int i = 0; i < FIELDS; i++) {
            const vf32 own = power[down * FIELDS + i] = vcf32_power(z[i]);
            if (is_guide)
                part = i ? part + own : own;
            else
                tiles->cells[column * tiles->n_cells + down * FIELDS + i] = z[i];
        }
        sum += part;
    }
    return sum;
}

VEC_INLINE vf32 power_at(const vf32 *powers, size_t steps)
{
    return *(const vf32 *)((const char *)powers + steps * (VEC_BYTES / SDTV_CELL_STEP));
}

/* GCC would otherwise add the column's offset to every cell's. */
VEC_INLINE const vf32 *powers_of(const Tiles *tiles, int column)
{
    const vf32 *powers = tiles->power + column * tiles->n_cells;
    __asm__("" : "+r"(powers));
    return powers;
}

VEC_INLINE vf32 common_power(const Column *column, int cell, bool is_3d)
{
    return vf32_min(column->power[cell],
                    is_3d ? power_at(column->mirror, column->weights[cell].mirror)
                          : column->mirror[(ROWS - cell) % ROWS]);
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

VEC_INLINE Evidence measure_column(const Tiles *tiles, int bin, vf32 all_guide, bool is_3d)
{
    const Column column = column_of(tiles, bin);
    /* Two sums of each kind, so that an addition need not wait for the last. */
    vf32 chroma[2] = {{0}}, luma[2] = {{0}};
    UNROLL
    for (int pair = 0; pair < tiles->n_cells; pair += 2) {
        UNROLL
        for (int i = 0; i < 2; i++) {
            const SdtvCellWeights *w = &column.weights[pair + i];
            chroma[i] = vf32_madd(common_power(&column, pair + i, is_3d), vf32_splat(w->to_chroma),
                                  chroma[i]);
            luma[i] = vf32_madd(column.power[pair + i], vf32_splat(w->to_luma), luma[i]);
        }
    }
    chroma[0] += chroma[1];
    return (Evidence){chroma[0], luma[0] + luma[1], is_3d ? chroma[0] / all_guide : chroma[0]};
}

/* A cell's chroma, swapped for the inverse transform. */
VEC_INLINE vcf32 chroma_of(const Column *column, int cell, bool is_3d)
{
    const SdtvCellWeights *w = &column->weights[cell];
    const vf32 common = common_power(column, cell, is_3d);
    vf32 c = vf32_madd(column->own.chroma, vf32_splat(w->column_chroma), common + SDTV_COMB_FLOOR);
    c = vf32_madd(column->all_chroma, vf32_splat(w->tile_chroma), c);
    if (is_3d)
        c = vf32_madd(column->own.chroma_per_guide * power_at(column->guide, w->guide),
                      vf32_splat(w->guide_chroma), c);
    vf32 l =
        vf32_madd(column->own.luma, vf32_splat(w->column_luma), column->all_luma * w->tile_luma);
    l = vf32_madd(column->power[cell], vf32_splat(w->own_luma), l);
    l = vf32_madd(common, vf32_splat(w->common_luma), l);
    c *= c;
    return vcf32_swap(vcf32_scale(column->cells[cell], c / vf32_madd(l, l, c)));
}

/* Back to rows: from `swapped`, or if that is NULL straight from a 2D column. */
VEC_INLINE void transform_up(const Tiles *tiles, SdtvBandPair out, int bin, int shown,
                             const vcf32 *swapped, const Column *column)
{
    vcf32 middle[ROWS], z[4];
    UNROLL
    for (int part = 0; part < 4; part++) {
        UNROLL
        for (int i = 0; i < 4; i++)
            z[i] = swapped ? swapped[part + 4 * i] : chroma_of(column, part + 4 * i, false);
        vcf32_fft16_first(middle, z, part);
    }
    UNROLL
    for (int part = 0; part < 4; part++) {
        vcf32_fft16_second(z, middle, part);
        UNROLL
        for (int i = 0; i < 4; i++) {
            const int row = part + 4 * i;
            SdtvBinRow *to = row_of(out, shown, row);
            const vf32 window = vf32_splat(tiles->table->synthesis[shown][row]);
            vcf32_store_bin(to, bin, tiles->lane,
                            row < SDTV_BAND_ROWS
                                ? vcf32_scale_add(vcf32_swap(z[i]), window,
                                                  vcf32_load_bin(to, bin, tiles->lane))
                                : vcf32_scale(vcf32_swap(z[i]), window));
        }
    }
}

VEC_INLINE void transform_back_3d(const Tiles *tiles, SdtvBandPair out, int bin,
                                  const Column *column)
{
    const SdtvCombTable *table = tiles->table;
    vcf32 fields[2][ROWS];
    for (int down = 0; down < ROWS; down++) {
        vcf32 z[FIELDS];
        UNROLL
        for (int i = 0; i < FIELDS; i++)
            z[i] = chroma_of(column, down * FIELDS + i, true);
        vcf32_fft8(z);
        fields[0][down] = z[SDTV_COMB_SHOWN];
        fields[1][down] = vcf32_mul(z[SDTV_COMB_SHOWN + 1], vcf32_splat(table->half_row[0][down],
                                                                        -table->half_row[1][down]));
    }
    for (int shown = 0; shown < 2; shown++)
        transform_up(tiles, out, bin, shown, fields[shown], column);
}

/* In the order of sdtv_packed_place(). */
VEC_INLINE int bin_in_turn(int turn, int n_bins)
{
    return n_bins / 2 + (turn % 2 ? -(turn + 1) / 2 : turn / 2);
}

VEC_INLINE void comb_tiles(const Tiles *tiles, SdtvBandPair out, const SdtvCombInput *in,
                           bool is_3d)
{
    const int n_bins = tiles->table->n_bins, n_cells = tiles->n_cells;
    Evidence columns[SDTV_MAX_BINS];
    /* The luma's floor keeps its square from being a denormal number, which is slow. */
    vf32 all_chroma = {0}, all_luma = vf32_splat(SDTV_COMB_FLOOR / 1024), all_guide = {0};
    for (int turn = 0; turn < n_bins; turn++) {
        const int bin = bin_in_turn(turn, n_bins);
        if (is_3d && (turn == 0 || turn % 2))
            all_guide = transform_3d(tiles, in, n_bins + (turn + 1) / 2, true);
        if (is_3d)
            transform_3d(tiles, in, bin, false);
        else
            transform_down(tiles->cells + bin * n_cells, tiles->power + bin * n_cells, tiles, in,
                           bin, 0);
        for (int done = MAX(turn - 1, 0); turn % 2 == 0 && done <= turn; done++) {
            const int ready = bin_in_turn(done, n_bins);
            columns[ready] = measure_column(tiles, ready, all_guide, is_3d);
            all_chroma += columns[ready].chroma;
            all_luma += columns[ready].luma;
        }
    }
    for (int turn = n_bins - 1; turn >= 0; turn--) {
        const int bin = bin_in_turn(turn, n_bins);
        Column column = column_of(tiles, bin);
        column.own = columns[bin];
        column.all_chroma = all_chroma;
        column.all_luma = all_luma;
        if (is_3d)
            transform_back_3d(tiles, out, bin, &column);
        else
            transform_up(tiles, out, bin, 0, NULL, &column);
    }
}

VEC_INLINE void comb_row(SdtvBandPair out, const SdtvCombInput *in, const SdtvCombTable *table,
                         SdtvCombScratch *scratch, bool is_3d)
{
    const int n_cells = is_3d ? FIELDS * ROWS : ROWS;
    vcf32 *by_field = (vcf32 *)scratch, *cells = by_field + n_cells;
    for (int lane = 0; lane < SDTV_TILES; lane += VEC_LANES_32) {
        const Tiles tiles = {table,    lane,  n_cells,
                             by_field, cells, (vf32 *)(cells + SDTV_MAX_BINS * n_cells)};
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

VEC_INLINE vi16 wrapping_sum(vi16 a, vi16 b, int sign)
{
    return (vi16)(sign > 0 ? (vu16)a + (vu16)b : (vu16)a - (vu16)b);
}

VEC_INLINE vf32 packed_power(vi16 bins)
{
    return vf32_from_i32(vi16_dot_pairs(bins, bins));
}

/* The chroma that one parity's four fields have if they are still, and adds how far they are not,
 * in packed units. Two packed bins of any legal signal can be added. */
VEC_INLINE vcf32 still_chroma(const vi16 z[4], int shown, int luma_turn, vf32 *motion)
{
    const vi16 a = wrapping_sum(z[0], z[2], -1), b = wrapping_sum(z[1], z[3], -1);
    const vcf32 opposite = unpack(wrapping_sum(z[!shown], z[2 + !shown], 1));
    if (luma_turn) {
        const vi16 swapped = (vi16)((vu32)b << 16 | (vu32)b >> 16);
        const vi16 signs = vi16_pair_up(vi32_splat(-luma_turn), vi32_splat(luma_turn));
        *motion += packed_power(wrapping_sum(a, (vi16)((vu16)swapped * (vu16)signs), 1));
        return vcf32_scale(opposite, vf32_splat(SDTV_UNPACKING_SCALE / 2));
    }
    *motion += packed_power(a) + packed_power(b);
    return vcf32_scale(vcf32_add(opposite, unpack(wrapping_sum(z[shown], z[2 + shown], 1))),
                       vf32_splat(SDTV_UNPACKING_SCALE / 4));
}

static void hold_still(SdtvBand *out, const SdtvCombInput *in, int row, const SdtvCombTable *table)
{
    for (int lane = 0; lane < SDTV_TILES; lane += VEC_LANES_32) {
        vcf32 change[SDTV_MAX_BINS][2];
        vf32 motion[SDTV_MAX_BINS], all_motion = {0}, all_change[2] = {{0}};
        for (int bin = 0; bin < table->n_bins; bin++) {
            motion[bin] = (vf32){0};
            UNROLL
            for (int shown = 0; shown < 2; shown++) {
                vi16 z[4];
                UNROLL
                for (int frame = 0; frame < 4; frame++)
                    z[frame] =
                        vi16_load(SDTV_PACKED_BIN(in->upper[2 * frame + !shown], row,
                                                  sdtv_packed_place(bin, SDTV_MAX_BINS), lane));
                change[bin][shown] =
                    vcf32_sub(still_chroma(z, shown, table->luma_turn, &motion[bin]),
                              vcf32_load_bin(&out[shown].rows[row], bin, lane));
                all_change[shown] += vcf32_power(change[bin][shown]);
            }
            motion[bin] = vf32_max(motion[bin] - SDTV_ROUNDING_MOTION, (vf32){0}) *
                          (1.0f / SDTV_PACKED_WHITE / SDTV_PACKED_WHITE);
            all_motion += motion[bin];
        }
        all_motion = all_motion * table->still_tile_motion + SDTV_COMB_FLOOR * SDTV_COMB_FLOOR;
        for (int bin = 0; bin < table->n_bins; bin++) {
            const vf32 doubt = vf32_madd(motion[bin], vf32_splat(table->still_motion), all_motion);
            UNROLL
            for (int shown = 0; shown < 2; shown++) {
                SdtvBinRow *to = &out[shown].rows[row];
                const vf32 trust = vf32_madd(vcf32_power(change[bin][shown]),
                                             vf32_splat(table->still_change), all_change[shown]);
                const vf32 weight = trust / (trust + doubt);
                vcf32_store_bin(to, bin, lane,
                                vcf32_scale_add(change[bin][shown], weight * weight,
                                                vcf32_load_bin(to, bin, lane)));
            }
        }
    }
}

void VEC_NAME(sdtv_decode_comb_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->comb = comb;
    kernels->hold_still = hold_still;
}
