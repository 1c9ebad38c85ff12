/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/filter.h"

#include <glib.h>
#include <math.h>

double sdtv_sinc(double x)
{
    return fabs(x) < 1e-9 ? 1 : sin(G_PI * x) / (G_PI * x);
}

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; term > 1e-12 * sum; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

double sdtv_kaiser(double x, double beta)
{
    return fabs(x) > 1 ? 0 : bessel_i0(beta * sqrt(1 - x * x)) / bessel_i0(beta);
}

void sdtv_filter_quantise(int16_t *out, const double *taps, int count, int unity)
{
    double total = 0, partial = 0;
    for (int k = 0; k < count; k++)
        total += taps[k];
    /* Rounding the running sum carries each tap's error into the next. */
    long given = 0;
    for (int k = 0; k < count; k++) {
        partial += taps[k];
        const long due = lround(partial / total * unity);
        out[k] = (int16_t)(due - given);
        given = due;
    }
}
