/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/least_squares.h"

void sdtv_least_squares_add(SdtvLeastSquares *fit, const float *terms)
{
    for (int i = 0; i < fit->n_terms; i++)
        for (int k = i; k <= fit->n_terms; k++)
            fit->products[i][k] += (double)terms[i] * terms[k];
}

void sdtv_least_squares_fade(SdtvLeastSquares *fit, double factor)
{
    for (int i = 0; i < fit->n_terms; i++)
        for (int k = i; k <= fit->n_terms; k++)
            fit->products[i][k] *= factor;
}

/* The matrix is symmetric and positive, so its upper half will do, without pivoting. */
void sdtv_least_squares_solve(const SdtvLeastSquares *fit, double damping, float *weights)
{
    SdtvLeastSquares work = *fit;
    const int n = fit->n_terms;
    for (int i = 0; i < n; i++) {
        work.products[i][i] += damping;
        for (int row = i + 1; row < n; row++) {
            const double share = work.products[i][row] / work.products[i][i];
            for (int k = row; k <= n; k++)
                work.products[row][k] -= share * work.products[i][k];
        }
    }
    for (int i = n - 1; i >= 0; i--) {
        double rest = work.products[i][n];
        for (int k = i + 1; k < n; k++)
            rest -= work.products[i][k] * weights[k];
        weights[i] = (float)(rest / work.products[i][i]);
    }
}
