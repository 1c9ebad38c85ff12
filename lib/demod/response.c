/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/response.h"

#include "base/base.h"
#include "dsp/dsp.h"

#include <math.h>

/* The share of a filter's reach that its window leaves whole. */
#define FLAT_SHARE 0.5

double sdtv_ramp(double at, double from, double to)
{
    const double along = (at - from) / (to - from);
    return along <= 0 ? 0 : along >= 1 ? 1 : 0.5 - 0.5 * cos(G_PI * along);
}

double sdtv_band_gain(const SdtvPassband *band, double hz)
{
    return sdtv_ramp(hz, band->hz[0], band->hz[1]) * sdtv_ramp(hz, band->hz[3], band->hz[2]);
}

double complex sdtv_shelf_gain(SdtvShelf shelf, double hz)
{
    const double complex s = 2 * G_PI * I * hz;
    return (1 + s * shelf.zero_s) / (1 + s * shelf.pole_s);
}

double sdtv_reach_s(double edge_hz)
{
    return 1.3 / edge_hz;
}

static double window(const SdtvImpulse *taps, int k)
{
    const int reach = k < taps->before ? taps->before + 1 : taps->count - taps->before;
    return sdtv_ramp(abs(k - taps->before), reach, FLAT_SHARE * reach);
}

SdtvImpulse sdtv_impulse_design(SdtvResponse response, const void *data, double rate_hz,
                                double before_s, double after_s)
{
    SdtvImpulse taps = {.before = (int)ceil(before_s * rate_hz)};
    taps.count = taps.before + 1 + (int)ceil(after_s * rate_hz);
    taps.values = g_malloc0_n((size_t)taps.count, sizeof *taps.values);
    const int half_grid = 2 * taps.count;
    for (int bin = -half_grid; bin < half_grid; bin++) {
        const double cycles = (bin + 0.5) / (2 * half_grid);
        double complex term = response(cycles * rate_hz, data) / (2 * half_grid);
        if (term == 0)
            continue;
        term *= sdtv_turn(cycles * taps.before);
        const double complex step = sdtv_turn(-cycles);
        for (int k = 0; k < taps.count; k++, term *= step)
            taps.values[k] += term;
    }
    double complex lacking = response(0, data);
    double whole = 0;
    for (int k = 0; k < taps.count; k++) {
        taps.values[k] *= window(&taps, k);
        lacking -= taps.values[k];
        whole += window(&taps, k);
    }
    for (int k = 0; k < taps.count; k++)
        taps.values[k] += lacking * window(&taps, k) / whole;
    return taps;
}

/* A real sine of size 1 becomes a phasor of size 1. */
static double complex band_response(double hz, const void *band)
{
    return 2 * sdtv_band_gain(band, hz);
}

SdtvImpulse sdtv_impulse_for_band(const SdtvPassband *band, double rate_hz)
{
    const double reach_s = sdtv_reach_s(MIN(band->hz[1] - band->hz[0], band->hz[3] - band->hz[2]));
    return sdtv_impulse_design(band_response, band, rate_hz, reach_s, reach_s);
}

static void split_taps(float *parts[2], SdtvImpulse taps, int room)
{
    for (int part = 0; part < 2; part++) {
        parts[part] = sdtv_alloc((size_t)room, sizeof(float));
        for (int k = 0; k < taps.count; k++)
            parts[part][k] = (float)(part ? cimag(taps.values[k]) : creal(taps.values[k]));
    }
    g_free(taps.values);
}

void sdtv_sparse_fir_init(SdtvSparseFir *fir, SdtvImpulse taps, int n_planes, int stride)
{
    fir->count = taps.count;
    fir->offsets = g_new(int32_t, (size_t)taps.count);
    for (int k = 0; k < taps.count; k++) {
        const int round = (int)sdtv_scale(k - taps.before, 1, n_planes);
        fir->offsets[k] = (k - taps.before - round * n_planes) * stride + round;
    }
    split_taps(fir->taps, taps, taps.count);
}

void sdtv_sparse_fir_clear(SdtvSparseFir *fir)
{
    g_free(fir->offsets);
    sdtv_free(fir->taps[0]);
    sdtv_free(fir->taps[1]);
    *fir = (SdtvSparseFir){0};
}

int sdtv_decimator_init(SdtvDecimator *decimator, SdtvImpulse taps, int step)
{
    decimator->count =
        (taps.count + SDTV_DEMOD_TAP_GROUP - 1) / SDTV_DEMOD_TAP_GROUP * SDTV_DEMOD_TAP_GROUP;
    decimator->step = step;
    split_taps(decimator->taps, taps, decimator->count);
    return taps.before;
}

void sdtv_decimator_clear(SdtvDecimator *decimator)
{
    sdtv_free(decimator->taps[0]);
    sdtv_free(decimator->taps[1]);
    *decimator = (SdtvDecimator){0};
}

void sdtv_decimate(float *re, float *im, int count, const float *in_re, const float *in_im,
                   const SdtvDecimator *filter)
{
    enum {
        PIECE = 256
    };
    const SdtvDemodKernels *kernels = &sdtv_dsp()->demod;
    kernels->decimate(re, im, count, in_re, filter);
    for (int done = 0; in_im && done < count; done += PIECE) {
        float parts[2][PIECE];
        const int n = MIN(PIECE, count - done);
        kernels->decimate(parts[0], parts[1], n, in_im + done * filter->step, filter);
        for (int i = 0; i < n; i++) {
            re[done + i] -= parts[1][i];
            im[done + i] += parts[0][i];
        }
    }
}
