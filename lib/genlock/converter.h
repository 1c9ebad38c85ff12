/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The limits of the converter that made the samples, which may be narrower than their format:
 * 12 bits at the bottom of 16, or 8 bits saved as floats. It is taken to be the narrowest that can
 * have given every sample so far. */
#pragma once

#include "genlock/digitizer.h"

typedef struct {
    double lowest, highest; /* so far, in codes */
    int low, high;          /* samples at or beyond these are at a limit */
    double range;           /* as a share of the format's */
} SdtvConverter;

void sdtv_converter_reset(SdtvConverter *converter);

/* Takes note of some of the digitizer's samples. */
void sdtv_converter_see(SdtvConverter *converter, const SdtvDigitizer *digitizer,
                        const int16_t *samples, int count);

static inline bool sdtv_converter_is_at_limit(const SdtvConverter *converter, int sample)
{
    return sample <= converter->low || sample >= converter->high;
}
