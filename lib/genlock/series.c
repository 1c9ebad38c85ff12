/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/series.h"

#include <math.h>

#define MAX_STIFFNESS 1e6
#define MIN_STIFFNESS 1e-3
#define MAX_LAG_LINES 64
#define GUESS_WEIGHT 1e-6 /* keeps a stretch without measurements solvable */
#define LANES 8           /* separate sums, which the compiler can keep in one vector */

/* The robust figures clip each value to so many mean deviations, and settle in a few passes. */
#define ROBUST_PASSES 4
#define RMS_CLIP 3
#define SPREAD_CLIP 2.5f
#define MEAN_CLIP 2
#define RMS_PER_CLIPPED_DEVIATION 1.28f /* of a normal distribution */

/* Fewer second differences than this give no rms. At longer lags every third is enough. */
#define MIN_BENDS 12
#define MAX_BEND_STEP 3

/* The smoother averages about this many lines times the fourth root of the stiffness. */
#define LINES_AVERAGED 2.83

/* Noise of power 1 gives second differences of this power. Movement must show this many times as
 * much, which noise does not by chance. */
#define NOISE_BEND_POWER 6
#define CLEAR_MOVEMENT 2.5

/* Movement first seen at a lag gives a stiffness of at least its cube over this. */
#define LAG_CUBES_PER_STIFFNESS 16

/* A bandwidth that the user fixes may be narrower than any that we choose. */
#define MAX_FIXED_STIFFNESS 1e9

#define LEAST_PIVOT (GUESS_WEIGHT / 16)
#define MEASURED_WEIGHT 0.5f /* anything lighter is a guess */

/* The mean of the deviations from `centre`, each clipped to `limit`; signed, or as magnitudes. */
static inline float clipped_mean(const float *values, int count, float centre, float limit,
                                 bool magnitudes)
{
    float sums[LANES] = {0}, sum = 0;
    int i = 0;
    for (; i + LANES <= count; i += LANES) {
        for (int k = 0; k < LANES; k++) {
            const float deviation =
                magnitudes ? fabsf(values[i + k] - centre) : values[i + k] - centre;
            const float capped = deviation < limit ? deviation : limit;
            sums[k] += magnitudes || capped > -limit ? capped : -limit;
        }
    }
    for (; i < count; i++)
        sum += CLAMP(magnitudes ? fabsf(values[i] - centre) : values[i] - centre, -limit, limit);
    for (int k = 0; k < LANES; k++)
        sum += sums[k];
    return sum / (float)MAX(count, 1);
}

float sdtv_robust_rms(const float *values, int count)
{
    float typical = G_MAXFLOAT / 4;
    for (int pass = 0; pass < ROBUST_PASSES; pass++)
        typical = clipped_mean(values, count, 0, RMS_CLIP * typical, true);
    return RMS_PER_CLIPPED_DEVIATION * typical;
}

float sdtv_robust_mean(const float *values, int count)
{
    float centre = clipped_mean(values, count, 0, G_MAXFLOAT, false), typical = G_MAXFLOAT / 4;
    for (int pass = 0; pass < ROBUST_PASSES; pass++) {
        typical = clipped_mean(values, count, centre, SPREAD_CLIP * typical, true);
        centre += clipped_mean(values, count, centre, MEAN_CLIP * typical, false);
    }
    return centre;
}

float sdtv_robust_noise(const float *values, int count)
{
    /* Two apart, so that what alternates from line to line does not count. */
    float differences[SDTV_SERIES_MAX];
    const int n_differences = CLAMP(count - 2, 0, SDTV_SERIES_MAX);
    for (int i = 0; i < n_differences; i++)
        differences[i] = values[i + 2] - values[i];
    return sdtv_robust_rms(differences, n_differences) / (float)G_SQRT2;
}

/* The rms of second differences `lag` lines apart, or 0 if there are too few to tell. */
static double curvature_rms(const SdtvSeries *series, const int *stretch, int lag)
{
    float bends[SDTV_SERIES_MAX];
    int count = 0;
    for (int i = lag; i + lag < series->count; i += MIN(lag, MAX_BEND_STEP)) {
        if (stretch[i - lag] == stretch[i + lag] && stretch[i - lag] >= 0 && stretch[i] >= 0)
            bends[count++] =
                (float)(series->value[i - lag] - 2 * series->value[i] + series->value[i + lag]);
    }
    return count >= MIN_BENDS ? sdtv_robust_rms(bends, count) : 0;
}

double sdtv_series_stiffness(const SdtvSeries *series, double noise, double enough)
{
    const double needed = pow(noise * noise / (enough * enough) / LINES_AVERAGED, 4);
    const double most = CLAMP(needed, MIN_STIFFNESS, MAX_STIFFNESS);

    int stretch[SDTV_SERIES_MAX];
    for (int i = 0, breaks = 0; i < series->count; i++) {
        breaks += series->is_break[i];
        stretch[i] = series->weight[i] > MEASURED_WEIGHT ? breaks : -1;
    }
    /* Noise alone bends the series equally at every lag. The first lag that shows clearly more
     * gives the strength of the movement, taken as a random walk in speed. */
    const double from_noise = NOISE_BEND_POWER * noise * noise;
    for (int lag = 1; lag <= MAX_LAG_LINES; lag *= 2) {
        const double bend = curvature_rms(series, stretch, lag);
        if (bend * bend > CLEAR_MOVEMENT * from_noise) {
            const double movement = (bend * bend - from_noise) * 3 / (2.0 * lag * lag * lag + lag);
            return CLAMP(noise * noise / movement, MIN_STIFFNESS, most);
        }
        if (most < (double)lag * lag * lag / LAG_CUBES_PER_STIFFNESS)
            break;
    }
    return most;
}

double sdtv_series_stiffness_for(double cycles_per_line)
{
    const double stiffness = pow(2 * G_PI * cycles_per_line, -4);
    return CLAMP(stiffness, MIN_STIFFNESS, MAX_FIXED_STIFFNESS);
}

void sdtv_series_smooth(SdtvSeries *series, double stiffness)
{
    const int count = CLAMP(series->count, 0, SDTV_SERIES_MAX);
    /* bend[i + 1] is the cost of curvature at line i. */
    double bend[SDTV_SERIES_MAX + 3] = {0};
    for (int i = 1; i + 1 < count; i++)
        bend[i + 1] = series->is_break[i] || series->is_break[i + 1] ? 0 : stiffness;

    /* The normal equations have five diagonals: factor them as L D L' and substitute. */
    double near[SDTV_SERIES_MAX] = {0}, far[SDTV_SERIES_MAX] = {0};
    /* Each division waits for the last, so what lies between them is kept short: `lower` is the
     * near diagonal before it is divided. */
    double inverse = 0, lower = 0, near_before = 0, far_before[2] = {0}, solved[2] = {0};
    for (int i = 0; i < count; i++) {
        const double weight = series->weight[i] + GUESS_WEIGHT;
        const double diagonal = weight + bend[i] + 4 * bend[i + 1] + bend[i + 2] -
                                far_before[1] * bend[i] - lower * lower * inverse;
        const double forward =
            weight * series->value[i] - far_before[1] * solved[1] - near_before * solved[0];
        lower = -2 * (bend[i + 1] + bend[i + 2]) - lower * bend[i + 1] * inverse;
        inverse = 1 / MAX(diagonal, LEAST_PIVOT);
        near_before = near[i] = lower * inverse;
        far[i] = bend[i + 2] * inverse;
        series->value[i] = forward * inverse;
        solved[1] = solved[0], solved[0] = forward;
        far_before[1] = far_before[0], far_before[0] = far[i];
    }
    double after[2] = {0};
    for (int i = count - 1; i >= 0; i--) {
        series->value[i] = series->value[i] - far[i] * after[1] - near[i] * after[0];
        after[1] = after[0], after[0] = series->value[i];
    }
}
