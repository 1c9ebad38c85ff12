/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compilers vectorise this well as it stands. teletext_c.c and teletext_vec.c both build it. */
#pragma once

#include "dsp/dsp.h"

static void trellis_step(float *restrict next_costs, uint8_t *restrict choices, const float *costs,
                         const float *levels, const float *penalties, float sample)
{
    float totals[SDTV_TRELLIS_PATTERNS];
    for (int half = 0; half < SDTV_TRELLIS_PATTERNS; half += SDTV_TRELLIS_STATES) {
        for (int state = 0; state < SDTV_TRELLIS_STATES; state++) {
            const float error = sample - levels[half + state];
            totals[half + state] = costs[state] + penalties[half + state] + error * error;
        }
    }
    for (int state = 0; state < SDTV_TRELLIS_STATES; state++) {
        const float even = totals[2 * state], odd = totals[2 * state + 1];
        next_costs[state] = odd < even ? odd : even;
        choices[state] = odd < even;
    }
}
