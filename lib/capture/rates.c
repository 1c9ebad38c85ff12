/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/rates.h"

#include <math.h>
#include <sdtv/demod.h>

/* A header holds the rate in whole kilohertz at worst. */
#define HEADER_ROUNDING_HZ 1000

/* A header this near the measured rate is right, whatever known rate lies nearer still. */
#define HEADER_SURE_ERROR 0.025
/* An arcade board's lines may be this far from the standard's. */
#define HEADER_POSSIBLE_ERROR 0.055

/* The nearest rate that capture hardware uses, if one is within `tolerance`; otherwise 0. */
static double known_rate(double rate_hz, double tolerance)
{
    /* Multiples of the two subcarriers and of BT.601's clock, then radios and oscilloscopes. */
    static const double known_mhz[] = {
        315.0 / 22, 1575.0 / 88, 945.0 / 44, 315.0 / 11, 1575.0 / 44, 630.0 / 11,
        17.734475,  35.46895,    13.5,       27,         54,          135.0 / 11,
        14.75,      6,           6.25,       20.0 / 3,   8,           10,
        12,         12.5,        15,         16,         20,          24,
        25,         30,          32,         40,         48,          50,
        60,         62.5,        64,         65,         80,          100};
    double best = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(known_mhz); i++) {
        const double error = fabs(rate_hz / (known_mhz[i] * 1e6) - 1);
        if (error <= tolerance) {
            tolerance = error;
            best = known_mhz[i] * 1e6;
        }
    }
    return best;
}

double sdtv_capture_header_rate(double header_rate_hz)
{
    const double rate_hz = header_rate_hz * (header_rate_hz < SDTV_DEMOD_MIN_RATE_HZ ? 1000 : 1);
    if (!(rate_hz >= SDTV_DEMOD_MIN_RATE_HZ && rate_hz <= SDTV_DEMOD_MAX_RATE_HZ))
        return 0;
    const double known_hz = known_rate(rate_hz, HEADER_ROUNDING_HZ / rate_hz);
    return known_hz > 0 ? known_hz : rate_hz;
}

void sdtv_capture_settle_rate(SdtvCapture *capture, double measured_hz, double tolerance)
{
    capture->measured_rate_hz = measured_hz;
    if (capture->rate_hz > 0)
        return;
    const double header_hz = sdtv_capture_header_rate(capture->header_rate_hz);
    const double known_hz = known_rate(measured_hz, tolerance);
    const bool source_is_steady = tolerance <= SDTV_TAPE_SPEED_TOLERANCE;
    const double allowed =
        known_hz > 0 && source_is_steady ? HEADER_SURE_ERROR : HEADER_POSSIBLE_ERROR;
    capture->rate_is_guessed = fabs(header_hz / measured_hz - 1) > allowed;
    capture->rate_hz = !capture->rate_is_guessed ? header_hz
                       : known_hz > 0            ? known_hz
                                                 : measured_hz;
}
