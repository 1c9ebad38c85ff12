/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/comb_design.h"

#include "dsp/filter.h"

#include <math.h>
#include <sdtv/signal.h>

#define HOP SDTV_TILE_HOP
#define ROWS SDTV_TILE_ROWS
#define TURN (2 * G_PI)
#define BAND_PASS_BETA 5.0

/* Cycles for each row of a field, and for each field. */
typedef struct {
    double down, time;
} Frequency;

/* Under this window a flat colour fills just three bins each way. `at` runs from 0 to 1. */
static double hann(double at)
{
    return 0.5 - 0.5 * cos(TURN * at);
}

/* Times hann(), overlapping halves sum to 1; and it ends at 0, so that tiles have no edges. */
static double synthesis_window(double at)
{
    return sqrt(hann(at)) / (pow(hann(at), 1.5) + pow(1 - hann(at), 1.5));
}

static void set_weight(SdtvWeightPair *pairs, int index, long weight)
{
    for (size_t lane = (size_t)index % 2; lane < G_N_ELEMENTS(pairs->lanes); lane += 2)
        pairs[index / 2].lanes[lane] = (int16_t)weight;
}

static long to_fraction(double value)
{
    return lround(CLAMP(value * SDTV_FRACTION_UNITY, -INT16_MAX, INT16_MAX));
}

static void set_pair(SdtvWeightPair *pair, double first, double second)
{
    set_weight(pair, 0, to_fraction(first));
    set_weight(pair, 1, to_fraction(second));
}

static void set_fraction(SdtvWeightPair *pair, double fraction)
{
    set_pair(pair, fraction, fraction);
}

static long to_weight(double value)
{
    return lround(value * SDTV_ANALYSIS_UNITY);
}

/* The sample at the centre is folded on to itself, and so counts twice. Each bin is made blind to
 * the level: that of the whole window in 3D, and in 2D that of the two pixels beside the centre. */
static void design_analysis(SdtvTileBasis *basis, int column, double cycles_per_pixel, bool is_3d)
{
    double window[HOP], flat_response = 0, sum = 0;
    for (int n = 0; n < HOP; n++) {
        window[n] = hann(0.5 + 0.5 * n / HOP) * (n ? 1 : 0.5);
        flat_response += 2 * window[n] * cos(TURN * cycles_per_pixel * n) / HOP;
    }
    for (int n = 0; n < HOP; n++) {
        /* Rounding the running sum leaves the total at 0, so that grey has no chroma at all. */
        const double angle = TURN * cycles_per_pixel * n, before = sum;
        sum += window[n] * cos(angle) - flat_response * (is_3d    ? window[n]
                                                         : n == 1 ? HOP / 2.0
                                                                  : 0);
        set_weight(basis->analysis[column][0], n, to_weight(sum) - to_weight(before));
        set_weight(basis->analysis[column][1], n, to_weight(-window[n] * sin(angle)));
    }
}

static void design_mixing(SdtvTileBasis *basis, double cycles_per_pixel)
{
    double leaks[SDTV_COMB_2D_BINS] = {0};
    for (int n = 1 - HOP; n < HOP; n++) {
        const double size = 2 * hann(0.5 + 0.5 * n / HOP) / HOP,
                     angle = TURN * cycles_per_pixel * n;
        SdtvWeightPair *pair = &basis->mixing[HOP - 1 + n];
        set_pair(pair, size * cos(angle), -size * sin(angle));
        for (int k = 0; k < SDTV_COMB_2D_BINS; k++) {
            const int offset = k - SDTV_COMB_2D_BINS / 2;
            const double further = TURN * offset * n / (2 * HOP);
            leaks[k] += sdtv_weight(pair, 0) * cos(further) + sdtv_weight(pair, 1) * sin(further);
        }
    }
    for (int k = 0; k < SDTV_COMB_2D_BINS; k++)
        set_pair(&basis->leaks[k], leaks[k] / SDTV_FRACTION_UNITY, 0);
}

void sdtv_tile_basis_design(SdtvTileBasis *basis, double cycles_per_pixel, bool is_3d)
{
    const int n_bins = is_3d ? SDTV_MAX_BINS : SDTV_COMB_2D_BINS, middle = n_bins / 2;
    const double spacing = 0.5 / HOP;
    *basis = (SdtvTileBasis){.n_bins = n_bins, .n_columns = n_bins + is_3d * SDTV_GUIDE_BINS};
    for (int k = 0; k < basis->n_columns; k++)
        design_analysis(basis, k,
                        k < n_bins ? cycles_per_pixel + (k - middle) * spacing
                                   : (k - n_bins + 1) * spacing,
                        is_3d);
    if (!is_3d)
        design_mixing(basis, cycles_per_pixel);
    for (int n = 0; n < HOP; n++)
        set_fraction(&basis->synthesis[n], synthesis_window(0.5 + n * spacing) *
                                               SDTV_SYNTHESIS_UNITY / SDTV_FRACTION_UNITY);
}

SdtvChromaMatrix sdtv_chroma_matrix(const float to_cb[2], const float to_cr[2], bool v_is_inverted)
{
    const float *const per_white[] = {to_cb, to_cr};
    const float white = (float)SDTV_FIELD_WHITE * SDTV_SYNTHESIS_UNITY / SDTV_FRACTION_UNITY;
    float largest = 0;
    for (int i = 0; i < 4; i++)
        largest = fmaxf(largest, fabsf(per_white[i / 2][i % 2]) / white);
    SdtvChromaMatrix matrix = {.shift = 14};
    while (ldexpf(largest, matrix.shift) > INT16_MAX)
        matrix.shift--;
    for (int i = 0; i < 4; i++)
        matrix.weights[i / 2][i % 2] =
            (int16_t)lrintf(ldexpf(per_white[i / 2][i % 2] / white, matrix.shift) *
                            (i % 2 && v_is_inverted ? -1.0f : 1.0f));
    return matrix;
}

void sdtv_band_pass_design(float taps[SDTV_BAND_PASS_REACH + 1], double carrier, double half_width)
{
    double raw[SDTV_BAND_PASS_REACH + 1], window[SDTV_BAND_PASS_REACH + 1];
    double raw_sum = 0, window_sum = 0, gain = 0;
    for (int n = 0; n <= SDTV_BAND_PASS_REACH; n++) {
        window[n] = sdtv_kaiser(n / (SDTV_BAND_PASS_REACH + 1.0), BAND_PASS_BETA);
        raw[n] = window[n] * sdtv_sinc(2 * half_width * n) * cos(TURN * carrier * n);
        raw_sum += raw[n] * (n ? 2 : 1);
        window_sum += window[n] * (n ? 2 : 1);
    }
    for (int n = 0; n <= SDTV_BAND_PASS_REACH; n++) {
        raw[n] -= window[n] * raw_sum / window_sum;
        gain += raw[n] * (n ? 2 : 1) * cos(TURN * carrier * n);
    }
    for (int n = 0; n <= SDTV_BAND_PASS_REACH; n++)
        taps[n] = (float)(raw[n] / gain);
}

/* From the wave that turns `advance` cycles with each line sent, by the shortest way. Interlace
 * makes one more cycle a row look like half a cycle more a field. */
static Frequency offset_from(Frequency cell, double advance, const SdtvCombSpec *spec)
{
    const double wraps = floor(cell.down - advance + 0.5);
    const double time = cell.time - advance * spec->lines / 2 - wraps / 2;
    return (Frequency){cell.down - advance - wraps,
                       spec->n_fields > 1 ? time - floor(time + 0.5) : 0};
}

/* How much a wave differs from the next row, frame and field. Returns their sum. */
static double differences(double out[3], Frequency wave, const SdtvCombSpec *spec)
{
    out[0] = 1 - cos(TURN * wave.down);
    out[1] = spec->n_fields > 1 ? 1 - cos(2 * TURN * wave.time) : 0;
    out[2] = spec->n_fields > 1 ? 1 - cos(G_PI * wave.down) * cos(TURN * wave.time) : 0;
    return out[0] + out[1] + out[2];
}

/* In PAL, V lies apart from U, at the frequency of its alternation. */
static Frequency offset_from_chroma(Frequency cell, const SdtvCombSpec *spec)
{
    const Frequency u = offset_from(cell, 0, spec), v = offset_from(cell, 0.5, spec);
    double unused[3];
    const double to_u = differences(unused, u, spec), to_v = differences(unused, v, spec);
    return spec->alternates && to_v < to_u - 1e-6 ? v : u;
}

static void describe_cell(double features[SDTV_FIT_FEATURES], int across, Frequency cell,
                          const SdtvCombSpec *spec)
{
    const Frequency mirror = {-cell.down, -cell.time};
    features[0] = across / 4.0;
    features[1] = log(across * across + 0.7) / 2 - 0.8;
    differences(features + 2, offset_from_chroma(cell, spec), spec);
    differences(features + 5, offset_from(cell, -spec->cycles_per_line, spec), spec);
    differences(features + 8, offset_from(mirror, -spec->cycles_per_line, spec), spec);
    for (int i = 2; i < SDTV_FIT_FEATURES; i++)
        features[i] = log(features[i] + 0.05) / 2 + 0.3;
}

static void evaluate(float weights[SDTV_FIT_WEIGHTS], const SdtvCombFit *fit,
                     const double features[SDTV_FIT_FEATURES])
{
    double hidden[SDTV_FIT_HIDDEN];
    for (int h = 0; h < SDTV_FIT_HIDDEN; h++) {
        double sum = fit->hidden_bias[h];
        for (int i = 0; i < SDTV_FIT_FEATURES; i++)
            sum += features[i] * fit->hidden[i][h];
        hidden[h] = tanh(sum);
    }
    for (int w = 0; w < SDTV_FIT_WEIGHTS; w++) {
        double sum = fit->bias[w];
        for (int i = 0; i < SDTV_FIT_FEATURES; i++)
            sum += features[i] * fit->direct[i][w];
        for (int h = 0; h < SDTV_FIT_HIDDEN; h++)
            sum += hidden[h] * fit->output[h][w];
        weights[w] = (float)exp(sum);
    }
}

static double signed_frequency(int index, int size)
{
    return (double)(2 * index < size ? index : index - size) / size;
}

static uint16_t cell_at(Frequency wave, const SdtvCombSpec *spec)
{
    const Frequency wrapped = offset_from(wave, 0, spec);
    const long down = lround(wrapped.down * ROWS), time = lround(wrapped.time * spec->n_fields);
    return (uint16_t)((down + ROWS) % ROWS * spec->n_fields +
                      (time + spec->n_fields) % spec->n_fields);
}

static SdtvCellWeights design_cell(int across, int index, const SdtvCombFit *fit,
                                   const SdtvCombSpec *spec)
{
    const Frequency cell = {signed_frequency(index / spec->n_fields, ROWS),
                            signed_frequency(index % spec->n_fields, spec->n_fields)};
    const Frequency chroma = offset_from_chroma(cell, spec);
    double features[SDTV_FIT_FEATURES];
    float w[SDTV_FIT_WEIGHTS];
    describe_cell(features, across, cell, spec);
    evaluate(w, fit, features);

    /* Nothing that a flat colour puts in these cells counts as luma, so it passes exactly. */
    const bool flat = ABS(across) <= 1 && fabs(chroma.down) < 1.01 / ROWS &&
                      fabs(chroma.time) < 1.01 / SDTV_COMB_FIELDS;
    return (SdtvCellWeights){
        .to_chroma = {w[0]},
        .to_luma = {flat ? 0 : w[1]},
        .column_chroma = w[2],
        .tile_chroma = w[3],
        .guide_chroma = w[4],
        .own_luma = w[5],
        .common_luma = (flat ? 0 : w[6]) - w[5],
        .column_luma = w[7],
        .tile_luma = w[8],
        .mirror = SDTV_CELL_STEP * cell_at((Frequency){-cell.down, -cell.time}, spec),
        .guide = SDTV_CELL_STEP *
                 cell_at(across < 0 ? (Frequency){-chroma.down, -chroma.time} : chroma, spec),
    };
}

/* The windows halve the bins down the rows, and quarter them across the fields. The comb halves
 * them again for each transform back, and `up` makes all of that good. */
static void design_windows(SdtvCombTable *table, double room)
{
    const bool is_3d = table->n_fields > 1;
    for (int field = 0; field < table->n_fields; field++) {
        const double span = hann((field + 0.5) / table->n_fields);
        const int shown = field - is_3d * SDTV_COMB_SHOWN;
        set_fraction(&table->in_time[field], span / 4);
        for (int row = 0; row < ROWS; row++) {
            const double at = (row + (is_3d && field % 2 == 0 ? 0.75 : 0.25)) / ROWS;
            set_fraction(&table->down[field % 2][row], hann(at) / (2 * room));
            if (shown == 0 || shown == 1)
                set_fraction(&table->up[shown][row],
                             4 * room * synthesis_window(at) / (span * ROWS));
        }
    }
    for (int down = 0; down < ROWS; down++) {
        const double angle = G_PI * signed_frequency(down, ROWS);
        set_fraction(&table->half_row[down][0], cos(angle));
        set_pair(&table->half_row[down][1], sin(angle), -sin(angle));
    }
}

static void copy_mirror_weights(SdtvCombTable *table)
{
    for (int bin = 0; bin < table->n_bins; bin++) {
        for (int cell = 0; cell < table->n_fields * ROWS; cell++) {
            SdtvCellWeights *own = &table->cells[bin][cell];
            const SdtvCellWeights *mirror =
                &table->cells[table->n_bins - 1 - bin][own->mirror / SDTV_CELL_STEP];
            own->to_chroma[1] = mirror->to_chroma[0];
            own->to_luma[1] = mirror->to_luma[0];
        }
    }
}

void sdtv_comb_design(SdtvCombTable *table, const SdtvCombSpec *spec)
{
    const SdtvCombFit *fit = &sdtv_comb_fits[spec->n_fields > 1][spec->alternates];
    table->n_fields = spec->n_fields;
    table->n_bins = spec->n_fields > 1 ? SDTV_MAX_BINS : SDTV_COMB_2D_BINS;
    design_windows(table, spec->is_roomy ? 2 : 1);
    for (int bin = 0; bin < table->n_bins; bin++)
        for (int cell = 0; cell < spec->n_fields * ROWS; cell++)
            table->cells[bin][cell] = design_cell(bin - table->n_bins / 2, cell, fit, spec);
    copy_mirror_weights(table);
    table->luma_turn = (int)lround(sin(-TURN * spec->cycles_per_line * spec->lines));
    table->still_change = (float)exp(fit->still[0]);
    table->still_motion = (float)exp(fit->still[1]);
    table->still_tile_motion = (float)exp(fit->still[2]);
}
