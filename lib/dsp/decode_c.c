/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "dsp/dsp.h"

#include <complex.h>
#include <math.h>

#define HOP SDTV_TILE_HOP
#define WEIGHT_UNITY (1 << SDTV_WEIGHT_SHIFT)

static int16_t to_sample(float value)
{
    return (int16_t)lrintf(CLAMP(value, INT16_MIN, INT16_MAX));
}

static float complex carrier_at(SdtvTileCarrier carrier, int tile)
{
    return cexpf(I * (float)(2 * G_PI) * fmodf(carrier.phase + carrier.step * (float)tile, 1));
}

static float complex bin_at(const int16_t *in, const SdtvTileBasis *basis, SdtvTileCarrier carrier,
                            int column, int tile)
{
    const int16_t *centre = in + tile * HOP;
    float re = 0, im = 0;
    for (int n = 0; n < HOP; n++) {
        re += sdtv_weight(basis->analysis[column][0], n) * (float)(centre[n] + centre[-n]);
        im += sdtv_weight(basis->analysis[column][1], n) * (float)(centre[n] - centre[-n]);
    }
    return (re + I * im) * SDTV_ANALYSIS_SCALE *
           (column < basis->n_bins ? conjf(carrier_at(carrier, tile)) : 1);
}

static void analyse(SdtvBinRow *out, const int16_t *in, const SdtvTileBasis *basis,
                    SdtvTileCarrier carrier)
{
    for (int tile = 0; tile < SDTV_TILES; tile++) {
        for (int k = 0; k < basis->n_bins; k++) {
            const float complex bin = bin_at(in, basis, carrier, k, tile);
            out->re[k][tile] = crealf(bin);
            out->im[k][tile] = cimagf(bin);
        }
    }
}

static void analyse_packed(SdtvPackedBand *out, int row, const int16_t *in,
                           const SdtvTileBasis *basis, SdtvTileCarrier carrier)
{
    for (int tile = 0; tile < SDTV_TILES; tile++) {
        for (int k = 0; k < basis->n_columns; k++) {
            const float complex bin = bin_at(in, basis, carrier, k, tile) * SDTV_PACKED_WHITE;
            const int place = sdtv_packed_place(k, basis->n_bins);
            SDTV_PACKED_BIN(out, row, place, tile)[0] = to_sample(crealf(bin));
            SDTV_PACKED_BIN(out, row, place, tile)[1] = to_sample(cimagf(bin));
        }
    }
}

static void modulate(int16_t *out, const SdtvBinRow *in, const SdtvTileBasis *basis,
                     SdtvTileCarrier carrier)
{
    float sums[(SDTV_TILES + 1) * HOP] = {0};
    for (int tile = 0; tile < SDTV_TILES; tile++) {
        float *centre = sums + (tile + 1) * HOP;
        const float complex turn = carrier_at(carrier, tile) * SDTV_FIELD_WHITE / WEIGHT_UNITY;
        for (int k = 0; k < basis->n_bins; k++) {
            const float complex bin = (in->re[k][tile] + I * in->im[k][tile]) * turn;
            for (int n = 0; n < HOP; n++) {
                const float even = sdtv_weight(basis->modulation[n][0], k) * crealf(bin);
                const float odd = sdtv_weight(basis->modulation[n][1], k) * cimagf(bin);
                centre[n] += even - odd;
                centre[-n] += n ? even + odd : 0;
            }
        }
    }
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x++)
        out[x] = to_sample(sums[HOP + x]);
}

/* What one tile gives the chroma site that is `n` sites from its centre. */
static float complex baseband_at(const SdtvBinRow *in, const SdtvTileBasis *basis, int tile, int n)
{
    const int middle = basis->n_bins / 2;
    float complex sum = 0;
    for (int k = -middle; k <= middle && ABS(n) < HOP / 2; k++) {
        const float sine = k ? sdtv_weight(basis->baseband[ABS(n)][1], ABS(k) - 1) : 0;
        sum += (in->re[middle + k][tile] + I * in->im[middle + k][tile]) *
               (sdtv_weight(basis->baseband[ABS(n)][0], ABS(k)) + I * (n * k < 0 ? -sine : sine));
    }
    return sum / WEIGHT_UNITY;
}

static void colour(int16_t *cb, int16_t *cr, const SdtvBinRow *in, const SdtvTileBasis *basis,
                   const float matrix[2][2])
{
    for (int x = 0; x < SDTV_PICTURE_WIDTH / 2; x++) {
        const int tile = x / (HOP / 2), n = x % (HOP / 2);
        const float complex z =
            baseband_at(in, basis, tile, n) + baseband_at(in, basis, tile + 1, n - HOP / 2);
        cb[x] = to_sample(matrix[0][0] * crealf(z) + matrix[0][1] * cimagf(z) + SDTV_ROW_NO_CHROMA);
        cr[x] = to_sample(matrix[1][0] * crealf(z) + matrix[1][1] * cimagf(z) + SDTV_ROW_NO_CHROMA);
    }
}

static void luma(int16_t *out, const int16_t *in, const int16_t *chroma, float gain, float offset)
{
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x++)
        out[x] = to_sample((float)(in[x] - chroma[x]) * gain + offset);
}

static void band_pass(int16_t *out, const int16_t *in, const float taps[SDTV_BAND_PASS_REACH + 1])
{
    for (int x = 0; x < SDTV_DECODE_ROW_ROOM; x++) {
        float sum = 0;
        for (int n = -SDTV_BAND_PASS_REACH; n <= SDTV_BAND_PASS_REACH; n++)
            sum += taps[ABS(n)] * (float)in[x + n];
        out[x] = to_sample(sum);
    }
}

static float complex filtered_at(const int16_t *in, const SdtvDiscriminator *filter)
{
    int re = 0, im = 0;
    for (int tap = 0; tap < SDTV_FM_TAPS; tap++) {
        re += in[tap - SDTV_FM_TAPS_BEFORE] * filter->taps[0][tap];
        im += in[tap - SDTV_FM_TAPS_BEFORE] * filter->taps[1][tap];
    }
    return (float)re + I * (float)im;
}

static void discriminate(float *out, const int16_t *in, const SdtvDiscriminator *filter)
{
    const float most = atanf(SDTV_FM_MOST_TANGENT);
    float complex before = filtered_at(in - 1, filter);
    for (int x = 0; x < SDTV_SITES; x++) {
        const float complex after = filtered_at(in + 2 * x + 1, filter);
        const float complex step =
            after * conjf(before) * (filter->middle_cosine - I * filter->middle_sine);
        const float radians = atan2f(cimagf(step), fmaxf(crealf(step), 1));
        out[x] = CLAMP(radians, -most, most);
        before = after;
    }
}

static SdtvRowExtremes extremes(const int16_t *in)
{
    SdtvRowExtremes found = {SDTV_EMPTY_RANGE, SDTV_EMPTY_RANGE};
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x++) {
        const int mean = sdtv_cycle_mean(in + x);
        found.samples = sdtv_range_with(found.samples, in[x], in[x]);
        found.means = sdtv_range_with(found.means, mean, mean);
    }
    return found;
}

void sdtv_decode_kernels_c(SdtvDecodeKernels *kernels)
{
    kernels->analyse = analyse;
    kernels->analyse_packed = analyse_packed;
    kernels->modulate = modulate;
    kernels->colour = colour;
    kernels->luma = luma;
    kernels->band_pass = band_pass;
    kernels->discriminate = discriminate;
    kernels->extremes = extremes;
    sdtv_decode_comb_kernels_c(kernels);
    sdtv_decode_dot_kernels_c(kernels);
    sdtv_decode_chroma_kernels_c(kernels);
}
