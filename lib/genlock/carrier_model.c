/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/carrier_model.h"

#include <string.h>

/* The burst's angle from +U. */
#define PLAIN_BURST_CYCLES 0.5
#define SWINGING_BURST_CYCLES 0.375

/* The swing is measured only if the bursts agree this well without it. */
#define MIN_AGREEMENT_FOR_SWING 0.5f

/* A gate with less than this share of the rough amplitude holds no burst. */
#define EMPTY_GATE_SHARE 0.25f

/* So that a clean signal's weights stay finite. */
#define LEAST_NOISE_CYCLES 1e-4f

/* Bursts hold together if their mean is this much of their size. Copy protection inverts a fifth.
 */
#define MIN_AGREEMENT 0.45f
#define SCATTER_ROW_STEP 3

/* The residual is smoothed until its noise is this: a thirtieth of a degree. */
#define ENOUGH_CYCLES 1e-4

/* Phase noise that is the burst's alone would streak the picture, so a steady carrier is always
 * smoothed over a few lines. */
#define STEADY_STIFFNESS 2

void sdtv_carrier_model_base_on_lines(SdtvCarrierModel *model)
{
    memset(model->base, 0, sizeof model->base);
    memset(model->base_cycles, 0, sizeof model->base_cycles);
}

void sdtv_carrier_model_base_on_time(SdtvCarrierModel *model, const SdtvTimebase *timebase,
                                     double hertz)
{
    const double cycles_per_sample = hertz / timebase->rate_hz;
    for (int row = 0; row < model->rows; row++) {
        model->base_cycles[row] = timebase->length[row] * cycles_per_sample;
        model->base[row] = (timebase->start[row] - timebase->start[0]) * cycles_per_sample +
                           model->gate_centre * model->base_cycles[row];
        model->turned[row] = model->bursts[row] * sdtv_phasor(-model->base[row]);
    }
}

void sdtv_carrier_model_set_advance(SdtvCarrierModel *model, const SdtvCarrierFit *fit,
                                    double expected)
{
    const double ambiguity = sdtv_carrier_ambiguity(fit);
    model->alternates = fit->alternates;
    model->advance = expected + ambiguity * sdtv_wrap((fit->advance - expected) / ambiguity);
    /* Half a cycle a line more or less turns V over. */
    model->inverted_parity = fabs(sdtv_wrap(model->advance - fit->advance)) < 1.0 / 4;
}

float complex sdtv_carrier_model_turn(SdtvCarrierModel *model)
{
    float complex sums[2] = {0};
    float size = SDTV_TINY;
    for (int row = 0; row < model->rows; row++) {
        const double angle = !model->alternates                           ? PLAIN_BURST_CYCLES
                             : sdtv_carrier_model_is_inverted(model, row) ? -SWINGING_BURST_CYCLES
                                                                          : SWINGING_BURST_CYCLES;
        model->turned[row] =
            model->bursts[row] * sdtv_phasor(-model->base[row] - model->advance * row - angle);
        if (row >= SDTV_CARRIER_MARGIN_ROWS && row < model->rows - SDTV_CARRIER_MARGIN_ROWS) {
            sums[row % 2] += model->turned[row];
            size += sdtv_magnitude(model->turned[row]);
        }
    }
    /* Not every source swings by exactly 45 degrees: a PAL NES swings by 60. */
    if (model->alternates && sdtv_magnitude(sums[0] + sums[1]) > MIN_AGREEMENT_FOR_SWING * size) {
        const float complex to_middle = sdtv_phasor(sdtv_phase(sums[1] * conjf(sums[0])) / 2);
        for (int row = 0; row < model->rows; row++)
            model->turned[row] *= row % 2 ? conjf(to_middle) : to_middle;
        return (sums[0] * to_middle + sums[1] * conjf(to_middle)) / size;
    }
    return (sums[0] + sums[1]) / size;
}

void sdtv_carrier_model_measure(SdtvCarrierModel *model, float rough)
{
    float sizes[SDTV_SERIES_MAX] = {0};
    int count = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < model->rows; row++) {
        sizes[count] = sdtv_magnitude(model->bursts[row]);
        count += sizes[count] > EMPTY_GATE_SHARE * rough;
    }
    /* Noise adds its power to the sizes, but never accounts for half of the rough amplitude. */
    const float mean = sdtv_robust_mean(sizes, count), noise = sdtv_robust_noise(sizes, count);
    model->amplitude = sqrtf(MAX(mean * mean - noise * noise, rough * rough / 4));
    model->noise_cycles = MAX(noise / model->amplitude / (float)(2 * G_PI), LEAST_NOISE_CYCLES);
}

float sdtv_carrier_model_scatter(const SdtvCarrierModel *model, float complex mean)
{
    float deviations[SDTV_SERIES_MAX] = {0};
    int count = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < model->rows - SDTV_CARRIER_MARGIN_ROWS;
         row += SCATTER_ROW_STEP) {
        if (sdtv_magnitude(model->turned[row]) > SDTV_BURST_MIN_SHARE * model->amplitude) {
            deviations[count] = sdtv_phase(model->turned[row] * conjf(mean));
            count += fabsf(deviations[count]) < (float)SDTV_BURST_MAX_DEVIATION_CYCLES;
        }
    }
    return sdtv_magnitude(mean) > MIN_AGREEMENT ? sdtv_robust_rms(deviations, count) : 1;
}

void sdtv_carrier_model_track(SdtvCarrierModel *model, const SdtvTimebase *timebase, bool steady)
{
    SdtvSeries *residual = &model->residual;
    residual->count = model->rows;
    for (int row = 0; row < residual->count; row++)
        residual->is_break[row] = timebase && timebase->is_break[row];
    sdtv_carrier_unwrap(residual, model->turned, model->amplitude, steady);
    const double stiffness = sdtv_series_stiffness(residual, model->noise_cycles, ENOUGH_CYCLES);
    sdtv_series_smooth(residual, steady ? MAX(stiffness, STEADY_STIFFNESS) : stiffness);
}

void sdtv_carrier_model_describe(const SdtvCarrierModel *model, int row, bool coherent,
                                 SdtvLineInfo *line)
{
    const SdtvSeries *residual = &model->residual;
    const bool runs_on = !coherent && row + 1 < residual->count && !residual->is_break[row + 1];
    const double cycles = model->base_cycles[row] + model->advance +
                          (runs_on ? residual->value[row + 1] - residual->value[row] : 0);
    line->carrier_cycles = (float)cycles;
    line->carrier_phase = sdtv_fraction(model->base[row] + model->advance * row +
                                        residual->value[row] - cycles * model->gate_centre);
    line->flags |= (residual->weight[row] > 0 ? SDTV_LINE_BURST : 0U) |
                   (sdtv_carrier_model_is_inverted(model, row) ? SDTV_LINE_V_INVERTED : 0U);
}
