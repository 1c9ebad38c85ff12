/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/converter.h"

#include <math.h>

/* The end codes of an 8-bit converter, in 16 bits. Wider ones at the top of the word fall in them.
 */
#define FULL_LOW (INT16_MIN + 127)
#define FULL_HIGH (INT16_MAX - 255)

/* Converters come in even widths. */
#define NARROWEST_BITS 8
#define BITS_STEP 2

/* Floats that were once integers end at -1, and within a code of 8 bits of 1. */
#define FLOAT_LOW (-0.998)
#define FLOAT_HIGH 0.991
#define FLOAT_REACH 1.002

static void set_limits(SdtvConverter *converter, double low, double high, double range)
{
    converter->low = (int)CLAMP(low, FULL_LOW, FULL_HIGH);
    converter->high = (int)CLAMP(high, FULL_LOW, FULL_HIGH);
    converter->range = range;
}

void sdtv_converter_reset(SdtvConverter *converter)
{
    converter->lowest = INFINITY;
    converter->highest = -INFINITY;
    set_limits(converter, FULL_LOW, FULL_HIGH, 1);
}

/* Floats that have been flat so far have no scale, and so no limits. */
static void fit_floats(SdtvConverter *converter, const SdtvDigitizer *digitizer)
{
    if (digitizer->counts_per_unit > 0 && converter->lowest > -FLOAT_REACH &&
        converter->highest < FLOAT_REACH)
        set_limits(converter, (FLOAT_LOW - digitizer->centre) * digitizer->counts_per_unit,
                   (FLOAT_HIGH - digitizer->centre) * digitizer->counts_per_unit, 1);
}

/* A narrow converter's codes start at 0, or lie either side of the format's middle. */
static void fit_words(SdtvConverter *converter, const SdtvDigitizer *digitizer)
{
    const double middle = sdtv_digitizer_to_code(digitizer, 0);
    for (int bits = NARROWEST_BITS; bits < 16; bits += BITS_STEP) {
        const double codes = 1 << bits, firsts[] = {middle - codes / 2, 0};
        for (size_t i = 0; i < G_N_ELEMENTS(firsts); i++) {
            if (converter->lowest >= firsts[i] && converter->highest < firsts[i] + codes) {
                converter->range = codes / 65536;
                converter->low = (int)(firsts[i] - middle);
                converter->high = converter->low + (int)codes - 1;
                return;
            }
        }
    }
}

void sdtv_converter_see(SdtvConverter *converter, const SdtvDigitizer *digitizer,
                        const int16_t *samples, int count)
{
    int16_t lowest = INT16_MAX, highest = INT16_MIN;
    for (int i = 0; i < count; i++) {
        lowest = MIN(lowest, samples[i]);
        highest = MAX(highest, samples[i]);
    }
    converter->lowest = MIN(converter->lowest, sdtv_digitizer_to_code(digitizer, lowest));
    converter->highest = MAX(converter->highest, sdtv_digitizer_to_code(digitizer, highest));
    set_limits(converter, FULL_LOW, FULL_HIGH, 1);
    if (digitizer->format == SDTV_SAMPLE_F32LE)
        fit_floats(converter, digitizer);
    else if (sdtv_sample_bytes(digitizer->format) == 2)
        fit_words(converter, digitizer);
}
