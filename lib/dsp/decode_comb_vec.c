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

VEC_INLINE void transform_down(const Tiles *tiles, SdtvBandPair in, int column, int field,
                               bool is_3d, bool is_second)
{
    const SdtvCombTable *table = tiles->table;
    vcf32 middle[ROWS], z[4];
    UNROLL
    for (int part = 0; part < 4; part++) {
        UNROLL
        for (int i = 0; i < 4; i++)
            z[i] = vcf32_scale(vcf32_load_bin(row_of(in, field, part + 4 * i), column, tiles->lane),
                               vf32_splat(table->analysis[field][part + 4 * i]));
        vcf32_fft16_first(middle, z, part);
    }
    UNROLL
    for (int part = 0; part < 4; part++) {
        vcf32_fft16_second(z, middle, part);
        UNROLL
        for (int i = 0; i < 4; i++) {
            const int down = part + 4 * i, cell = column * tiles->n_cells + field * ROWS + down;
            if (is_second)
                z[i] = vcf32_mul(z[i],
                                 vcf32_splat(table->half_row[0][down], -table->half_row[1][down]));
            tiles->cells[cell] = z[i];
            if (!is_3d)
                tiles->power[cell] = vcf32_power(z[i]);
        }
    }
}

VEC_INLINE void transform_3d(const Tiles *tiles, SdtvBandPair in, int column)
{
    for (int field = 0; field < FIELDS; field += 2) {
        transform_down(tiles, in, column, field, true, true);
        transform_down(tiles, in, column, field + 1, true, false);
    }
    for (int down = 0; down < ROWS; down++) {
        const int first = column * tiles->n_cells + down;
        vcf32 z[FIELDS];
        UNROLL
        for (int i = 0; i < FIELDS; i++)
            z[i] = tiles->cells[first + i * ROWS];
        vcf32_fft8(z);
        UNROLL
        for (int i = 0; i < FIELDS; i++) {
            if (column < SDTV_MAX_BINS)
                tiles->cells[first + i * ROWS] = z[i];
            tiles->power[first + i * ROWS] = vcf32_power(z[i]);
        }
    }
}

VEC_INLINE vf32 common_power(const Column *column, int cell, bool is_3d)
{
    return vf32_min(column->power[cell],
                    column->mirror[is_3d ? column->weights[cell].mirror : (ROWS - cell) % ROWS]);
}

VEC_INLINE Column column_of(const Tiles *tiles, int bin)
{
    const int n_bins = tiles->table->n_bins, n_cells = tiles->n_cells;
    return (Column){
        .weights = tiles->table->cells[bin],
        .cells = tiles->cells + bin * n_cells,
        .power = tiles->power + bin * n_cells,
        .mirror = tiles->power + (n_bins - 1 - bin) * n_cells,
        .guide = tiles->power + (n_bins + ABS(bin - n_bins / 2)) * n_cells,
    };
}

VEC_INLINE Evidence measure_column(const Tiles *tiles, int bin, bool is_3d)
{
    const Column column = column_of(tiles, bin);
    /* Two sums of each kind, so that an addition need not wait for the last. */
    vf32 chroma[2] = {{0}}, luma[2] = {{0}}, guide[2] = {vf32_splat(SDTV_COMB_FLOOR)};
    UNROLL
    for (int pair = 0; pair < tiles->n_cells; pair += 2) {
        UNROLL
        for (int i = 0; i < 2; i++) {
            const SdtvCellWeights *w = &column.weights[pair + i];
            chroma[i] = vf32_madd(common_power(&column, pair + i, is_3d), vf32_splat(w->to_chroma),
                                  chroma[i]);
            luma[i] = vf32_madd(column.power[pair + i], vf32_splat(w->to_luma), luma[i]);
            if (is_3d)
                guide[i] += column.guide[pair + i];
        }
    }
    chroma[0] += chroma[1];
    return (Evidence){chroma[0], luma[0] + luma[1],
                      is_3d ? chroma[0] / (guide[0] + guide[1]) : chroma[0]};
}

/* A cell's chroma, swapped for the inverse transform. */
VEC_INLINE vcf32 chroma_of(const Column *column, int cell, bool is_3d)
{
    const SdtvCellWeights *w = &column->weights[cell];
    const vf32 common = common_power(column, cell, is_3d);
    vf32 c = vf32_madd(column->own.chroma, vf32_splat(w->column_chroma), common + SDTV_COMB_FLOOR);
    c = vf32_madd(column->all_chroma, vf32_splat(w->tile_chroma), c);
    if (is_3d)
        c = vf32_madd(column->own.chroma_per_guide * column->guide[w->guide],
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
            z[i] = chroma_of(column, i * ROWS + down, true);
        vcf32_fft8(z);
        fields[0][down] = z[SDTV_COMB_SHOWN];
        fields[1][down] = vcf32_mul(z[SDTV_COMB_SHOWN + 1], vcf32_splat(table->half_row[0][down],
                                                                        -table->half_row[1][down]));
    }
    for (int shown = 0; shown < 2; shown++)
        transform_up(tiles, out, bin, shown, fields[shown], column);
}

VEC_INLINE void comb_tiles(const Tiles *tiles, SdtvBandPair out, SdtvBandPair in, bool is_3d)
{
    const int n_bins = tiles->table->n_bins;
    for (int column = 0; column < n_bins + is_3d * SDTV_GUIDE_BINS; column++) {
        if (is_3d)
            transform_3d(tiles, in, column);
        else
            transform_down(tiles, in, column, 0, false, false);
    }

    /* The luma's floor keeps its square from being a denormal number, which is slow. */
    Evidence columns[SDTV_MAX_BINS];
    vf32 all_chroma = {0}, all_luma = vf32_splat(SDTV_COMB_FLOOR / 1024);
    for (int bin = 0; bin < n_bins; bin++) {
        columns[bin] = measure_column(tiles, bin, is_3d);
        all_chroma += columns[bin].chroma;
        all_luma += columns[bin].luma;
    }
    for (int bin = 0; bin < n_bins; bin++) {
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

VEC_INLINE void comb_row(SdtvBandPair out, SdtvBandPair in, const SdtvCombTable *table,
                         SdtvCombScratch *scratch, bool is_3d)
{
    const int n_cells = is_3d ? FIELDS * ROWS : ROWS;
    vcf32 *cells = (vcf32 *)scratch;
    for (int lane = 0; lane < SDTV_TILES; lane += VEC_LANES_32) {
        const Tiles tiles = {table, lane, n_cells, cells,
                             (vf32 *)(cells + SDTV_MAX_COLUMNS * n_cells)};
        comb_tiles(&tiles, out, in, is_3d);
    }
}

static void comb(SdtvBandPair out, SdtvBandPair in, const SdtvCombTable *table,
                 SdtvCombScratch *scratch)
{
    if (table->n_fields > 1)
        comb_row(out, in, table, scratch, true);
    else
        comb_row(out, in, table, scratch, false);
}

/* The chroma that one parity's four fields have if they are still, and adds how far they are not.
 */
VEC_INLINE vcf32 still_chroma(const vcf32 z[4], int shown, int luma_turn, vf32 *motion)
{
    const vcf32 a = vcf32_sub(z[0], z[2]), b = vcf32_sub(z[1], z[3]);
    if (luma_turn) {
        *motion +=
            vcf32_power(vcf32_scale_add(vcf32_quarter_back(b), vf32_splat((float)-luma_turn), a));
        return vcf32_scale(vcf32_add(z[!shown], z[2 + !shown]), vf32_splat(0.5f));
    }
    *motion += vcf32_power(a) + vcf32_power(b);
    return vcf32_scale(vcf32_add(vcf32_add(z[0], z[1]), vcf32_add(z[2], z[3])), vf32_splat(0.25f));
}

static void hold_still(SdtvBand *out, const SdtvBand *in, int row, const SdtvCombTable *table)
{
    for (int lane = 0; lane < SDTV_TILES; lane += VEC_LANES_32) {
        vcf32 change[SDTV_MAX_BINS][2];
        vf32 motion[SDTV_MAX_BINS], all_motion = {0}, all_change[2] = {{0}};
        for (int bin = 0; bin < table->n_bins; bin++) {
            motion[bin] = (vf32){0};
            UNROLL
            for (int shown = 0; shown < 2; shown++) {
                vcf32 z[4];
                UNROLL
                for (int frame = 0; frame < 4; frame++)
                    z[frame] = vcf32_load_bin(&in[2 * frame + !shown].rows[row], bin, lane);
                change[bin][shown] =
                    vcf32_sub(still_chroma(z, shown, table->luma_turn, &motion[bin]),
                              vcf32_load_bin(&out[shown].rows[row], bin, lane));
                all_change[shown] += vcf32_power(change[bin][shown]);
            }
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
