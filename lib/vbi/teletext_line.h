/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds teletext on a line, and samples it once a bit. */
#pragma once

#include "vbi/teletext_codes.h"

#define SDTV_BIT_PHASES 32
#define SDTV_BIT_MAX_TAPS 48

/* Filters that read a line at any instant, without what lies above a frequency. */
typedef struct {
    int samples_per_line, n_taps;
    float taps[SDTV_BIT_PHASES][SDTV_BIT_MAX_TAPS];
} SdtvBitFilter;

typedef struct {
    const int16_t *samples;
    double start, step;  /* of the bits' middles, in samples */
    float middle, swing; /* a bit is the one, plus or minus the other */
} SdtvTeletextLine;

/* Sampled from this far before the first bit, to as far after the last. */
#define SDTV_BIT_MARGIN 4

typedef struct {
    float all[TELETEXT_BITS + 2 * SDTV_BIT_MARGIN]; /* -1 for a 0 and +1 for a 1 */
} SdtvBitSamples;

static inline float sdtv_bit_sample(const SdtvBitSamples *bits, int number)
{
    return bits->all[number + SDTV_BIT_MARGIN];
}

void sdtv_bit_filter_init(SdtvBitFilter *filter, int samples_per_line, double cutoff_hz);

/* False if the line does not begin as teletext does. `filter` must stop the run-in, which a tape
 * loses. */
bool sdtv_teletext_line_find(SdtvTeletextLine *line, const SdtvBitFilter *filter,
                             const int16_t *samples);

void sdtv_teletext_line_sample(const SdtvTeletextLine *line, const SdtvBitFilter *filter,
                               SdtvBitSamples *bits);
