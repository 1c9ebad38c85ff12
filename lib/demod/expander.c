/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/expander.h"

#include <math.h>

#define RATE_HZ SDTV_DEMOD_SOUND_RATE_HZ
/* CX follows a change of more than this, over its unity level, quickly; a smaller one slowly. */
#define CX_LARGE_CHANGE 0.26
#define CX_ATTACK_S 30e-3
#define CX_RELEASE_S 200e-3
#define CX_SETTLING_S 2.0
/* What its first detector reads of a sine's peak. */
#define CX_SINE_READING 0.8

SdtvSection sdtv_section(double constant, SdtvShelf shelf, double rate_hz)
{
    if (shelf.pole_s == 0)
        return (SdtvSection){.now = 1};
    const double pole = 2 * rate_hz * shelf.pole_s, zero = 2 * rate_hz * shelf.zero_s;
    return (SdtvSection){.now = (constant + zero) / (1 + pole),
                         .before = (constant - zero) / (1 + pole),
                         .feedback = (pole - 1) / (pole + 1)};
}

void sdtv_expander_init(SdtvExpander *expander, const SdtvExpanderFormat *format)
{
    *expander = (SdtvExpander){.format = format,
                               .slow = NAN,
                               .attack = 1 / (format->attack_s * RATE_HZ),
                               .release = 1 / (format->release_s * RATE_HZ)};
    const double high_pass_s = format->high_pass_hz > 0 ? 1 / (2 * G_PI * format->high_pass_hz) : 0;
    for (int channel = 0; channel < 2; channel++) {
        SdtvSection *weighting = expander->channels[channel].weighting;
        weighting[0] = sdtv_section(1, format->weighting[0], RATE_HZ);
        weighting[1] = sdtv_section(1, format->weighting[1], RATE_HZ);
        weighting[2] = sdtv_section(0, (SdtvShelf){high_pass_s, high_pass_s}, RATE_HZ);
        expander->channels[channel].after = sdtv_section(1, format->after, RATE_HZ);
    }
}

static double follow(const SdtvExpander *expander, double *peak, double heard)
{
    *peak +=
        heard > *peak ? (heard - *peak) * expander->attack : (1e-20 - *peak) * expander->release;
    return *peak;
}

static double cx_control(SdtvExpander *expander, double heard)
{
    const SdtvExpanderFormat *format = expander->format;
    const double peak = follow(expander, &expander->channels[0].peak, heard) / CX_SINE_READING;
    /* With nothing to go by, the gain starts where it changes nothing. */
    if (isnan(expander->slow))
        expander->slow = format->unity;
    const double change = MAX(peak, format->knee) - expander->slow;
    const double large = MAX(fabs(change) - CX_LARGE_CHANGE * format->unity, 0);
    expander->slow +=
        (change / CX_SETTLING_S + (change > 0 ? large / CX_ATTACK_S : -large / CX_RELEASE_S)) /
        RATE_HZ;
    return expander->slow;
}

void sdtv_expander_run(SdtvExpander *expander, double pair[2])
{
    double heard[2];
    for (int channel = 0; channel < 2; channel++) {
        double value = pair[channel];
        for (int i = 0; i < 3; i++)
            value = sdtv_section_run(&expander->channels[channel].weighting[i], value);
        heard[channel] = fabs(value);
    }
    const bool is_cx = expander->format->is_cx;
    const double shared = is_cx ? cx_control(expander, MAX(heard[0], heard[1])) : 0;
    for (int channel = 0; channel < 2; channel++) {
        const double level =
            is_cx ? shared : follow(expander, &expander->channels[channel].peak, heard[channel]);
        pair[channel] = sdtv_section_run(&expander->channels[channel].after,
                                         pair[channel] * level / expander->format->unity);
    }
}
