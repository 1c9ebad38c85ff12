/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/spectrum.h"

#include "demod/response.h"

#include <math.h>

#define SIZE SDTV_SPECTRUM_SIZE

/* Radix 2, from natural order to bit-reversed. */
static void transform(double complex *values)
{
    for (int half = SIZE / 2; half > 0; half /= 2) {
        const double complex step = sdtv_turn(-0.5 / half);
        double complex twiddle = 1;
        for (int k = 0; k < half; k++, twiddle *= step)
            for (int i = k; i < SIZE; i += 2 * half) {
                const double complex difference = values[i] - values[i + half];
                values[i] += values[i + half];
                values[i + half] = difference * twiddle;
            }
    }
}

void sdtv_spectrum_add(SdtvSpectrum *spectrum, const float *re, const float *im)
{
    double complex values[SIZE], mean = 0, along = 1;
    const double complex step = sdtv_turn(1.0 / SIZE);
    for (int i = 0; i < SIZE; i++)
        mean += im ? 0 : re[i] / SIZE;
    for (int i = 0; i < SIZE; i++, along *= step)
        values[i] =
            (im ? sdtv_complex(re[i], im[i]) : 2 * (re[i] - mean)) * (1 - creal(along)) / SIZE;
    transform(values);
    for (int i = 0, reversed = 0; i < SIZE; i++) {
        spectrum->sums[reversed] += sdtv_power_of(values[i]);
        for (int bit = SIZE / 2; bit && !((reversed ^= bit) & bit);)
            bit /= 2;
    }
    spectrum->n_pieces++;
}

double sdtv_spectrum_mean(const SdtvSpectrum *spectrum, double from, double to)
{
    const long first = lround(from * SIZE), last = lround(to * SIZE);
    double sum = 0;
    for (long bin = first; bin <= last; bin++)
        sum += spectrum->sums[bin & (SIZE - 1)];
    return sum / (double)(last - first + 1) / MAX(spectrum->n_pieces, 1);
}
