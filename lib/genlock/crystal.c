/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/crystal.h"

#include "genlock/burst.h"

#define MEMORY_FIELDS 32

/* Typical errors, in cycles a line: of two crystals, of a tape's mean speed, and of the frequency
 * within a burst, which a narrow chroma band bends. */
#define CRYSTAL_ERROR 0.025
#define SPEED_ERROR 0.08
#define BURST_ERROR 0.25

/* The odds against a wrong sample rate, before any evidence. */
#define WRONG_RATE_ODDS 3.0

/* Minus the logarithm of a Cauchy density, whose long tails let no one reading decide. */
static double surprise(double error, double typical)
{
    return log(typical + error * error / typical);
}

static double surprise_at(double expected, double typical, const SdtvCarrierReading *reading)
{
    const double error =
        reading->ambiguity * sdtv_wrap((reading->measured - expected) / reading->ambiguity);
    return surprise(error, typical) +
           surprise(expected + error - reading->within_burst, BURST_ERROR);
}

double sdtv_crystal_expect(SdtvCrystal *crystal, const SdtvTimebase *timebase, int n_lines,
                           double hertz, const SdtvCarrierReading *reading)
{
    const int lines = MIN(n_lines, timebase->count - 1);
    const double line_samples = (timebase->start[lines] - timebase->start[0]) / lines;
    crystal->fields = MIN(crystal->fields + 1, MEMORY_FIELDS);
    crystal->line_samples += (line_samples - crystal->line_samples) / crystal->fields;

    const double by_rate = hertz * timebase->period / timebase->rate_hz;
    const double by_lines = reading->standard * timebase->period / crystal->line_samples;
    const double evidence =
        surprise_at(by_rate, CRYSTAL_ERROR, reading) - surprise_at(by_lines, SPEED_ERROR, reading);
    crystal->wrong_rate += (evidence - crystal->wrong_rate) / crystal->fields;
    return crystal->wrong_rate > log(WRONG_RATE_ODDS) ? by_lines : by_rate;
}
