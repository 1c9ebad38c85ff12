/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A window and a sinc would need a third more taps. These are fitted by least squares, so that each
 * output uses all of the shared window, and the halver's droop is made good. Frequencies are in
 * cycles an output sample. */
#include "dsp/pair_design.h"

#include "base/base.h"
#include "dsp/filter.h"
#include "dsp/least_squares.h"

#include <complex.h>
#include <math.h>

/* Nearer to 1 the band's edge is too close for so short a filter. */
#define LEAST_RATIO 1.9
/* At a lower ratio the halver would fold too much into the video band. */
#define LEAST_RATIO_TO_HALVE 2.9
#define WINDOW_OUTPUTS 10.5

/* An error counts for less above the video band, and for little from half the output's rate up to
 * what would fold back to 2.9 MHz. */
static const struct {
    double end, weight;
} bands[] = {{5.5 / 13.5, 1}, {0.5, 0.1}, {10.6 / 13.5, 0.012}, {INFINITY, 0.8}};

/* The halver stops what would fold to below this. */
#define HALVER_GUARD 0.68

#define N_FREQUENCIES 96
#define DAMPING 1e-9
/* Rounding the phase is noise, which the 3D comb takes for motion. The shortest window has the
 * fewest samples to an output, and so needs the most phases. */
#define PHASE_BITS 8
#define SHORT_WINDOW_PHASE_BITS 10
/* The taps change so smoothly with the phase that a polynomial through this many gives the rest. */
#define N_NODES 6

typedef struct {
    double per_sample;   /* cycles, after any halving */
    double gain, wanted; /* the halver's and the model's, both weighted */
} Frequency;

/* Of a filter that is symmetric about `centre`. */
static double gain_of(const int16_t *taps, int count, double centre, double per_sample)
{
    double sum = 0;
    for (int k = 0; k < count; k++)
        sum += taps[k] * cos(2 * G_PI * per_sample * (k - centre));
    return sum / SDTV_RESAMPLE_UNITY;
}

/* Dolph and Chebyshev's filter, whose zeros all lie in the stop band. */
static void design_halver(int16_t out[SDTV_HALVER_TAPS], double ratio)
{
    const double edge = sin(G_PI * HALVER_GUARD / ratio);
    double taps[SDTV_HALVER_TAPS] = {1, 1};
    for (int zero = 0; zero < SDTV_HALVER_TAPS / 2 - 1; zero++) {
        const double root = edge * cos(G_PI * (zero + 0.5) / (SDTV_HALVER_TAPS - 1));
        for (int k = SDTV_HALVER_TAPS - 1; k > 0; k--)
            taps[k] += (2 - 4 * root * root) * taps[k - 1] + (k > 1 ? taps[k - 2] : 0);
    }
    sdtv_filter_quantise(out, taps, SDTV_HALVER_TAPS, SDTV_RESAMPLE_UNITY);
}

static void choose_frequencies(Frequency *out, const SdtvPairDesign *design, double ratio,
                               const SdtvFilterBank *model)
{
    for (int i = 0; i < N_FREQUENCIES; i++) {
        const double per_input = (i + 0.5) / (2 * N_FREQUENCIES), cycles = per_input * ratio;
        size_t band = 0;
        while (cycles > bands[band].end)
            band++;
        const double weight = bands[band].weight;
        const double halved =
            gain_of(design->halver, SDTV_HALVER_TAPS, (SDTV_HALVER_TAPS - 1) / 2.0, per_input);
        const double modelled =
            gain_of(model->coefficients, model->taps, model->taps / 2.0 - 1, per_input);
        out[i] = (Frequency){design->halves ? 2 * per_input : per_input,
                             weight * (design->halves ? halved : 1),
                             weight * (band == 0 ? 1 : modelled)};
    }
}

/* The taps that read a window at `place`, in samples from its first. */
static void fit_taps(float *taps, int window, double place, const Frequency *frequencies)
{
    SdtvLeastSquares fit = {.n_terms = window};
    for (const Frequency *f = frequencies; f < frequencies + N_FREQUENCIES; f++) {
        const double complex turn = cexp(2 * G_PI * I * f->per_sample);
        double complex phasor = f->gain * cexp(-2 * G_PI * I * f->per_sample * place);
        float real[SDTV_PAIR_MAX_WINDOW + 1], imaginary[SDTV_PAIR_MAX_WINDOW + 1];
        for (int k = 0; k < window; k++, phasor *= turn) {
            real[k] = (float)creal(phasor);
            imaginary[k] = (float)cimag(phasor);
        }
        real[window] = (float)f->wanted;
        imaginary[window] = 0;
        sdtv_least_squares_add(&fit, real);
        sdtv_least_squares_add(&fit, imaginary);
    }
    sdtv_least_squares_solve(&fit, DAMPING, taps);
}

static double phase_of_node(int node)
{
    return (double)node / (N_NODES - 1);
}

/* Lagrange's polynomial. */
static void interpolate(double *taps, int window, float nodes[N_NODES][SDTV_PAIR_MAX_WINDOW],
                        double phase)
{
    for (int node = 0; node < N_NODES; node++) {
        double share = 1;
        for (int other = 0; other < N_NODES; other++)
            if (other != node)
                share *= (phase - phase_of_node(other)) * (N_NODES - 1) / (node - other);
        for (int k = 0; k < window; k++)
            taps[k] = (node ? taps[k] : 0) + share * nodes[node][k];
    }
}

/* A pair's later output is the mirror image of its earlier one at the opposite phase. */
static void fill_bank(SdtvFilterBank *bank, float nodes[N_NODES][SDTV_PAIR_MAX_WINDOW])
{
    const int window = bank->taps, phases = 1 << bank->phase_bits;
    for (int phase = 0; phase <= phases; phase++) {
        double taps[SDTV_PAIR_MAX_WINDOW];
        int16_t rounded[SDTV_PAIR_MAX_WINDOW];
        interpolate(taps, window, nodes, (double)phase / phases);
        sdtv_filter_quantise(rounded, taps, window, SDTV_PAIR_UNITY);
        for (int k = 0; k < window && phase < phases; k++)
            *sdtv_pair_tap(bank, phase, 0, k) = rounded[k];
        for (int k = 0; k < window && phase > 0; k++)
            *sdtv_pair_tap(bank, phases - phase, 1, k) = rounded[window - 1 - k];
    }
}

bool sdtv_pair_design(SdtvPairDesign *design, double ratio, const SdtvFilterBank *model)
{
    *design = (SdtvPairDesign){.halves = ratio >= LEAST_RATIO_TO_HALVE};
    const double step = design->halves ? ratio / 2 : ratio;
    if (ratio < LEAST_RATIO || step > SDTV_PAIR_MAX_STEP)
        return false;
    const int window = (int)ceil(step * WINDOW_OUTPUTS / SDTV_PAIR_GROUP) * SDTV_PAIR_GROUP;
    if (design->halves)
        design_halver(design->halver, ratio);

    Frequency frequencies[N_FREQUENCIES];
    float nodes[N_NODES][SDTV_PAIR_MAX_WINDOW];
    choose_frequencies(frequencies, design, ratio, model);
    for (int node = 0; node < N_NODES; node++)
        fit_taps(nodes[node], window, window / 2.0 - 1 + phase_of_node(node) - step / 2,
                 frequencies);
    const int phase_bits = window == 2 * SDTV_PAIR_GROUP ? SHORT_WINDOW_PHASE_BITS : PHASE_BITS;
    design->bank = (SdtvFilterBank){sdtv_alloc((size_t)window << phase_bits, 2 * sizeof(int16_t)),
                                    window, phase_bits};
    fill_bank(&design->bank, nodes);
    return true;
}
