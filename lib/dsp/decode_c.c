/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "dsp/dsp.h"

#include <complex.h>
#include <math.h>

#define HOP SDTV_TILE_HOP

static int16_t to_sample(float value)
{
    return (int16_t)lrintf(CLAMP(value, INT16_MIN, INT16_MAX));
}

static float complex carrier_at(SdtvTileCarrier carrier, int tile)
{
    return cexpf(I * (float)(2 * G_PI) * fmodf(carrier.phase + carrier.per_tile * (float)tile, 1));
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
    return (re + I * im) / (HOP * SDTV_ANALYSIS_UNITY) *
           (column < basis->n_bins ? conjf(carrier_at(carrier, tile)) : 1);
}

static void set_bin(int16_t bin[2], float complex value)
{
    bin[0] = to_sample(crealf(value));
    bin[1] = to_sample(cimagf(value));
}

static void analyse(SdtvBinRow *out, const int16_t *in, const SdtvTileBasis *basis,
                    SdtvTileCarrier carrier)
{
    for (int tile = 0; tile < SDTV_TILES; tile++)
        for (int k = 0; k < basis->n_bins; k++)
            set_bin(out->bins[k][tile], bin_at(in, basis, carrier, k, tile));
}

static void analyse_packed(SdtvPackedBand *out, int row, const int16_t *in,
                           const SdtvTileBasis *basis, SdtvTileCarrier carrier)
{
    for (int tile = 0; tile < SDTV_TILES; tile++)
        for (int k = 0; k < basis->n_columns; k++)
            set_bin(SDTV_PACKED_BIN(out, row, sdtv_packed_place(k, basis->n_bins), tile),
                    bin_at(in, basis, carrier, k, tile));
}

/* What one tile gives the pixel that is `n` from its centre. */
static float complex baseband_at(const SdtvBinRow *in, const SdtvTileBasis *basis,
                                 const float complex roots[2 * HOP], int tile, int n)
{
    float complex sum = 0;
    for (int k = 0; k < basis->n_bins; k++)
        sum += ((float)in->bins[k][tile][0] + I * (float)in->bins[k][tile][1]) *
               roots[(k - basis->n_bins / 2) * n & (2 * HOP - 1)];
    return ABS(n) < HOP ? sum * sdtv_weight(&basis->synthesis[ABS(n)], 0) / SDTV_FRACTION_UNITY : 0;
}

static int16_t matrixed(const SdtvChromaMatrix *matrix, int plane, float complex z)
{
    const float sum =
        (float)matrix->weights[plane][0] * crealf(z) + (float)matrix->weights[plane][1] * cimagf(z);
    return to_sample(sum / (float)(1 << matrix->shift) + SDTV_ROW_NO_CHROMA);
}

static void synthesise(const SdtvChromaRows *out, const SdtvBinRow *in, const SdtvTileBasis *basis,
                       const SdtvChromaMatrix *matrix, SdtvTileCarrier carrier)
{
    float complex roots[2 * HOP], turns[HOP];
    for (int n = 0; n < 2 * HOP; n++)
        roots[n] = cexpf(I * (float)(G_PI * n / HOP));
    for (int n = 0; n < HOP; n++)
        turns[n] = cexpf(I * (float)(2 * G_PI * n) * carrier.per_pixel) * SDTV_FRACTION_UNITY /
                   SDTV_SYNTHESIS_UNITY;
    for (int tile = 0; tile < SDTV_PICTURE_WIDTH / HOP + 1; tile++) {
        const float complex turn = carrier_at(carrier, tile);
        for (int n = 0, x = tile * HOP; n < HOP; n++, x++) {
            const float complex z = baseband_at(in, basis, roots, tile, n) +
                                    baseband_at(in, basis, roots, tile + 1, n - HOP);
            if (out->modulated)
                out->modulated[x] = to_sample(crealf(z * turn * turns[n]));
            if (n % 2 == 0) {
                out->cb[x / 2] = matrixed(matrix, 0, z);
                out->cr[x / 2] = matrixed(matrix, 1, z);
            }
        }
    }
}

static void luma(int16_t *out, const int16_t *in, const int16_t *chroma, float gain, float offset)
{
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x++)
        out[x] = to_sample((float)CLAMP(in[x] - chroma[x], INT16_MIN, INT16_MAX) * gain + offset);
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

static SdtvLevelRange extremes(const int16_t *in)
{
    SdtvLevelRange found = SDTV_EMPTY_RANGE;
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x++)
        found = sdtv_range_with(found, in[x], in[x]);
    return found;
}

void sdtv_decode_kernels_c(SdtvDecodeKernels *kernels)
{
    kernels->analyse = analyse;
    kernels->analyse_packed = analyse_packed;
    kernels->synthesise = synthesise;
    kernels->luma = luma;
    kernels->band_pass = band_pass;
    kernels->discriminate = discriminate;
    kernels->extremes = extremes;
    sdtv_decode_comb_kernels_c(kernels);
    sdtv_decode_dot_kernels_c(kernels);
    sdtv_decode_chroma_kernels_c(kernels);
}
