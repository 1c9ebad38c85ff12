/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/crystal.h"

#include "genlock/burst.h"
#include "genlock/chroma_pitch.h"

#define MEMORY_FIELDS 32

/* Typical errors, in cycles a line: of two crystals, of a tape's mean speed, and of the frequency
 * within a burst, which a narrow chroma band bends. */
#define CRYSTAL_ERROR 0.025
#define SPEED_ERROR 0.08
#define BURST_ERROR 0.25

/* The same of the frequency within the picture, which hues that change across it bend. */
#define PICTURE_ERROR 0.1

/* The odds against a wrong sample rate, before any evidence. */
#define WRONG_RATE_ODDS 3.0

/* Minus the logarithm of a Cauchy density, whose long tails let no one reading decide. */
static double surprise(double error, double typical)
{
    return log(typical + error * error / typical);
}

/* The carrier that the bursts allow nearest to `expected`. */
static double nearest(double expected, const SdtvCarrierReading *reading)
{
    return expected +
           reading->ambiguity * sdtv_wrap((reading->measured - expected) / reading->ambiguity);
}

static double surprise_at(double expected, double typical, const SdtvCarrierReading *reading)
{
    const double carrier = nearest(expected, reading);
    return surprise(carrier - expected, typical) +
           surprise(carrier - reading->within_burst, BURST_ERROR);
}

/* The bursts cannot tell a rate that is out by just their ambiguity from a tape that is as much off
 * speed. The picture can, and what it showed is kept through scenes without colour. */
static double picture_evidence(SdtvCrystal *crystal, const SdtvTimebase *timebase, double hertz,
                               double if_rate_is_right, double if_rate_is_wrong)
{
    double offset = 0;
    if (sdtv_chroma_pitch_measure(timebase, hertz, &offset)) {
        crystal->coloured_fields = MIN(crystal->coloured_fields + 1, MEMORY_FIELDS);
        crystal->picture_offset += (offset - crystal->picture_offset) / crystal->coloured_fields;
    }
    const double shown = hertz * timebase->period / timebase->rate_hz + crystal->picture_offset;
    return crystal->coloured_fields == 0 ? 0
                                         : surprise(if_rate_is_right - shown, PICTURE_ERROR) -
                                               surprise(if_rate_is_wrong - shown, PICTURE_ERROR);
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
    const double if_right = nearest(by_rate, reading), if_wrong = nearest(by_lines, reading);
    if (fabs(if_right - if_wrong) < reading->ambiguity / 2)
        return by_rate;
    const double wrong_rate =
        crystal->wrong_rate + picture_evidence(crystal, timebase, hertz, if_right, if_wrong);
    return wrong_rate > log(WRONG_RATE_ODDS) ? by_lines : by_rate;
}
