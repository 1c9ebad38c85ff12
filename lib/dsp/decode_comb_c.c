/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The comb, one tile at a time, with its transforms written as plain sums. */
#include "dsp/dsp.h"

#include <complex.h>
#include <math.h>

#define ROWS SDTV_TILE_ROWS
#define MAX_CELLS (SDTV_COMB_FIELDS * ROWS)

typedef struct {
    const SdtvCombTable *table;
    int lane, n_cells;
    float complex roots[ROWS];
    float complex cells[SDTV_MAX_COLUMNS][MAX_CELLS];
    float power[SDTV_MAX_COLUMNS][MAX_CELLS];
} Tile;

static float power_of(float complex z)
{
    return crealf(z) * crealf(z) + cimagf(z) * cimagf(z);
}

static float complex value_of(const int16_t bin[2])
{
    return (float)bin[0] + I * (float)bin[1];
}

static float complex packed_bin(const SdtvCombInput *in, int field, int row, int place, int lane)
{
    const SdtvPackedBand *band = (row < SDTV_BAND_ROWS ? in->upper : in->lower)[field];
    return value_of(SDTV_PACKED_BIN(band, row % SDTV_BAND_ROWS, place, lane));
}

static void set_bin(int16_t bin[2], float complex value)
{
    bin[0] = (int16_t)lrintf(CLAMP(crealf(value), INT16_MIN, INT16_MAX));
    bin[1] = (int16_t)lrintf(CLAMP(cimagf(value), INT16_MIN, INT16_MAX));
}

static float fraction(const SdtvWeightPair *pair)
{
    return sdtv_weight(pair, 0) / SDTV_FRACTION_UNITY;
}

static SdtvBinRow *row_of(SdtvBandPair bands, int field, int row)
{
    return &(row < SDTV_BAND_ROWS ? bands.upper : bands.lower)[field].rows[row % SDTV_BAND_ROWS];
}

/* What the wave of `cell` is at row 0 of `field`. */
static float complex wave_start(const Tile *tile, int cell, int field)
{
    const SdtvCombTable *table = tile->table;
    const int down = cell / table->n_fields, time = cell % table->n_fields;
    const float complex turn = tile->roots[time * field * ROWS / table->n_fields % ROWS];
    const bool is_second = table->n_fields > 1 && field % 2 == 0;
    return is_second ? turn * (fraction(&table->half_row[down][0]) +
                               I * fraction(&table->half_row[down][1]))
                     : turn;
}

static void transform(Tile *tile, const SdtvCombInput *in, int column)
{
    const int n_fields = tile->table->n_fields;
    const int place = sdtv_packed_place(column, tile->table->n_bins);
    for (int cell = 0; cell < tile->n_cells; cell++)
        tile->cells[column][cell] = 0;
    for (int field = 0; field < n_fields; field++) {
        const float in_time = n_fields > 1 ? fraction(&tile->table->in_time[field]) : 1;
        for (int down = 0; down < ROWS; down++) {
            float complex sum = 0;
            for (int row = 0; row < ROWS; row++)
                sum += packed_bin(in, field, row, place, tile->lane) * in_time *
                       fraction(&tile->table->down[field % 2][row]) *
                       conjf(tile->roots[down * row % ROWS]);
            for (int cell = down * n_fields; cell < (down + 1) * n_fields; cell++)
                tile->cells[column][cell] += sum * conjf(wave_start(tile, cell, field));
        }
    }
    for (int cell = 0; cell < tile->n_cells; cell++)
        tile->power[column][cell] = power_of(tile->cells[column][cell]);
}

static float common_power(const Tile *tile, int bin, int cell)
{
    const SdtvCombTable *table = tile->table;
    return fminf(
        tile->power[bin][cell],
        tile->power[table->n_bins - 1 - bin][table->cells[bin][cell].mirror / SDTV_CELL_STEP]);
}

static void keep_chroma(Tile *tile)
{
    const SdtvCombTable *table = tile->table;
    float chroma[SDTV_MAX_BINS] = {0}, luma[SDTV_MAX_BINS] = {0}, all_chroma = SDTV_COMB_FLOOR,
          all_luma = 0;
    for (int bin = 0; bin < table->n_bins; bin++) {
        for (int cell = 0; cell < tile->n_cells; cell++) {
            chroma[bin] += table->cells[bin][cell].to_chroma[0] * common_power(tile, bin, cell);
            luma[bin] += table->cells[bin][cell].to_luma[0] * tile->power[bin][cell];
        }
        all_chroma += chroma[bin];
        all_luma += luma[bin];
    }
    for (int bin = 0; bin < table->n_bins; bin++) {
        const float *guide = tile->power[sdtv_guide_column(ABS(bin - table->n_bins / 2))];
        const bool is_guided = table->n_fields > 1 && bin != table->n_bins / 2;
        float all_guide = SDTV_COMB_FLOOR;
        for (int cell = 0; cell < tile->n_cells && is_guided; cell++)
            all_guide += guide[cell];
        for (int cell = 0; cell < tile->n_cells; cell++) {
            const SdtvCellWeights *w = &table->cells[bin][cell];
            const float common = common_power(tile, bin, cell);
            const float share = is_guided ? guide[w->guide / SDTV_CELL_STEP] / all_guide : 0;
            const float c = common + chroma[bin] * (w->column_chroma + w->guide_chroma * share) +
                            all_chroma * w->tile_chroma;
            const float l = tile->power[bin][cell] * w->own_luma + common * w->common_luma +
                            luma[bin] * w->column_luma + all_luma * w->tile_luma;
            tile->cells[bin][cell] *= c * c / (c * c + l * l);
        }
    }
}

static void transform_back(const Tile *tile, SdtvBandPair out, int bin, int shown)
{
    const int field = tile->table->n_fields > 1 ? SDTV_COMB_SHOWN + shown : 0;
    /* The vector comb halves the cells for each transform back. */
    const float scale = tile->table->n_fields > 1 ? 0.25f : 0.5f;
    float complex in_field[ROWS] = {0};
    for (int cell = 0; cell < tile->n_cells; cell++)
        in_field[cell / tile->table->n_fields] +=
            tile->cells[bin][cell] * wave_start(tile, cell, field);
    for (int row = 0; row < ROWS; row++) {
        float complex sum = 0;
        for (int down = 0; down < ROWS; down++)
            sum += in_field[down] * tile->roots[down * row % ROWS];
        int16_t *to = row_of(out, shown, row)->bins[bin][tile->lane];
        set_bin(to, sum * scale * fraction(&tile->table->up[shown][row]) +
                        (row < SDTV_BAND_ROWS ? value_of(to) : 0));
    }
}

static void comb(SdtvBandPair out, const SdtvCombInput *in, const SdtvCombTable *table,
                 SdtvCombScratch *scratch)
{
    G_STATIC_ASSERT(sizeof(Tile) <= sizeof *scratch);
    Tile *tile = (Tile *)scratch;
    const bool is_3d = table->n_fields > 1;
    tile->table = table;
    tile->n_cells = table->n_fields * ROWS;
    for (int i = 0; i < ROWS; i++)
        tile->roots[i] = cexpf(I * (float)(2 * G_PI * i / ROWS));
    for (tile->lane = 0; tile->lane < SDTV_TILES; tile->lane++) {
        for (int column = 0; column < table->n_bins + is_3d * SDTV_GUIDE_BINS; column++)
            transform(tile, in, column);
        keep_chroma(tile);
        for (int bin = 0; bin < table->n_bins; bin++)
            for (int shown = 0; shown <= is_3d; shown++)
                transform_back(tile, out, bin, shown);
    }
}

static void hold_tile_still(SdtvBand *out, const SdtvCombInput *in, int row, int lane,
                            const SdtvCombTable *table)
{
    float complex change[2][SDTV_MAX_BINS];
    float motion[SDTV_MAX_BINS] = {0}, all_motion = 0, all_change[2] = {0};
    for (int bin = 0; bin < table->n_bins; bin++) {
        for (int shown = 0; shown < 2; shown++) {
            float complex z[4];
            for (int frame = 0; frame < 4; frame++)
                z[frame] = packed_bin(in, 2 * frame + !shown, row,
                                      sdtv_packed_place(bin, table->n_bins), lane);
            const float complex a = z[0] - z[2], b = z[1] - z[3];
            const float complex still = table->luma_turn ? (z[!shown] + z[2 + !shown]) / 2
                                                         : (z[0] + z[1] + z[2] + z[3]) / 4;
            motion[bin] += table->luma_turn ? power_of(a + I * (float)table->luma_turn * b)
                                            : power_of(a) + power_of(b);
            change[shown][bin] = still - value_of(out[shown].rows[row].bins[bin][lane]);
            all_change[shown] += power_of(change[shown][bin]);
        }
        motion[bin] = fmaxf(motion[bin] - SDTV_ROUNDING_MOTION, 0);
        all_motion += motion[bin];
    }
    for (int bin = 0; bin < table->n_bins; bin++) {
        const float doubt = table->still_motion * motion[bin] +
                            table->still_tile_motion * all_motion + SDTV_COMB_FLOOR / 1024;
        for (int shown = 0; shown < 2; shown++) {
            int16_t *to = out[shown].rows[row].bins[bin][lane];
            const float trust =
                table->still_change * power_of(change[shown][bin]) + all_change[shown];
            const float weight = trust / (trust + doubt);
            set_bin(to, value_of(to) + weight * weight * change[shown][bin]);
        }
    }
}

static void hold_still(SdtvBand *out, const SdtvCombInput *in, int row, const SdtvCombTable *table)
{
    for (int lane = 0; lane < SDTV_TILES; lane++)
        hold_tile_still(out, in, row, lane, table);
}

void sdtv_decode_comb_kernels_c(SdtvDecodeKernels *kernels)
{
    kernels->comb = comb;
    kernels->hold_still = hold_still;
}
