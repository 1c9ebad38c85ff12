/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/secam_lead_in.h"

#include "genlock/carrier.h"

/* The lead-ins are at 4.25 and 4.406 MHz on alternate lines, so the phase that they gain between
 * the halves of the gate differs by 0.15 of a cycle from one line to the next. */
#define MIDDLE_HZ 4.33e6
#define MIN_DIFFERENCE_CYCLES 0.09f
#define MAX_DIFFERENCE_CYCLES 0.22f

/* The share of their size in which lines of one kind must agree. Noise does not. */
#define MIN_AGREEMENT 0.7f

/* Short of a tape's head switch. The step is odd, so as to take in both kinds of line. */
#define END_ROW 280
#define ROW_STEP 5

void sdtv_secam_lead_in_init(SdtvBurstHalves *halves, const SdtvGate *gate)
{
    sdtv_burst_halves_init(halves, gate, MIDDLE_HZ);
}

bool sdtv_secam_lead_in_is_there(const SdtvBurstHalves *halves, SdtvGates gates,
                                 float least_amplitude)
{
    float complex gained[2] = {0};
    float size = 0;
    int count = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < END_ROW; row += ROW_STEP, count++) {
        const float complex gain = sdtv_burst_gain(halves, gates.samples + row * gates.stride);
        gained[row % 2] += gain;
        size += sdtv_magnitude(gain);
    }
    const float agreeing = sdtv_magnitude(gained[0]) + sdtv_magnitude(gained[1]);
    const float difference = fabsf(sdtv_phase(gained[0] * conjf(gained[1])));
    return agreeing > MIN_AGREEMENT * size &&
           agreeing > (float)count * least_amplitude * least_amplitude &&
           difference > MIN_DIFFERENCE_CYCLES && difference < MAX_DIFFERENCE_CYCLES;
}
