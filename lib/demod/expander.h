/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Undoes the companding of FM sound: CX, and that of VHS Hi-Fi and 8 mm. */
#pragma once

#include "demod/rf_formats.h"

/* A first-order filter. */
typedef struct {
    double now, before, feedback;
    double in, out;
} SdtvSection;

/* Gives (constant + s zero) / (1 + s pole). Without a pole it passes all. */
SdtvSection sdtv_section(double constant, SdtvShelf shelf, double rate_hz);

static inline double sdtv_section_run(SdtvSection *section, double in)
{
    /* The tiny sum keeps silence from decaying into denormals, which are slow. */
    section->out = section->now * in + section->before * section->in + 1e-25 +
                   section->feedback * section->out;
    section->in = in;
    return section->out;
}

typedef struct {
    const SdtvExpanderFormat *format;
    struct {
        SdtvSection weighting[3], after;
        double peak;
    } channels[2];
    double slow; /* CX's control */
    double attack, release;
} SdtvExpander;

void sdtv_expander_init(SdtvExpander *expander, const SdtvExpanderFormat *format);

/* In place, on one sample of each channel at SDTV_DEMOD_SOUND_RATE_HZ. */
void sdtv_expander_run(SdtvExpander *expander, double pair[2]);
