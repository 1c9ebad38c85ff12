/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/burst_timing.h"

#include <string.h>

/* A burst outside these sizes, or further from the others than this, was hit by a dropout and would
 * tear its line. */
#define MIN_SIZE 0.5f
#define MAX_SIZE 1.6f
#define MAX_SCATTERS 5
#define SLACK_CYCLES 0.03f

/* What a line's sync counts for where it has no burst, if syncs are no noisier than bursts. */
#define SYNC_WEIGHT 0.4f
#define LEAST_SCATTER_CYCLES 1e-4f

void sdtv_time_lines_by_burst(SdtvTimebase *timebase, SdtvCarrierModel *model, double hertz,
                              double phase, float scatter)
{
    const double seconds_per_cycle = 1 / hertz;
    const float complex to_zero = sdtv_phasor(-phase);
    const float limit =
        MIN(MAX_SCATTERS * scatter + SLACK_CYCLES, (float)SDTV_BURST_MAX_DEVIATION_CYCLES);
    const float sync_weight =
        SYNC_WEIGHT * MIN(1, powf(model->noise_cycles / MAX(scatter, LEAST_SCATTER_CYCLES), 2));
    SdtvSeries lateness = {.count = timebase->count};
    double before[SDTV_SERIES_MAX];
    memcpy(before, timebase->start, sizeof before);
    for (int row = 0; row < timebase->count; row++) {
        const float deviation = sdtv_phase(model->turned[row] * to_zero);
        const float size = sdtv_magnitude(model->turned[row]);
        const bool good = size > MIN_SIZE * model->amplitude &&
                          size < MAX_SIZE * model->amplitude && fabsf(deviation) < limit;
        lateness.value[row] = good ? deviation * seconds_per_cycle : 0;
        lateness.weight[row] = good ? 1 : timebase->has_sync[row] ? sync_weight : 0;
        lateness.is_break[row] = timebase->is_break[row];
    }
    sdtv_timebase_refine(timebase, &lateness, model->noise_cycles * seconds_per_cycle);
    const double cycles_per_sample = hertz / timebase->rate_hz;
    for (int row = 0; row < timebase->count; row++)
        model->turned[row] *= sdtv_phasor((timebase->start[row] - before[row]) * cycles_per_sample);
}
