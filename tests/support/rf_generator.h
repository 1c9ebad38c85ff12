/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The RF at a deck's heads or a disc's pickup, for the generator's card. It is made as a recorder
 * makes it, from its own table of facts, and shares no code with the demodulator. */
#pragma once

#include "support/generator.h"

#include <sdtv/demod.h>

#define RF_LEFT_HZ 1000
#define RF_RIGHT_HZ 400

/* All zeros, but for the first three, is a perfect recording. */
typedef struct {
    SdtvSource source;
    SdtvStandard standard;
    double rate_hz;
    int variant; /* of the source's rows for that standard */
    SdtvTapeSpeed speed;
    uint32_t seed;
    double start_fields;
    double detune_hz; /* of the picture's carrier */
    bool no_burst;

    /* Wow and flutter; a head switch with a step in time, level and every carrier's phase; a second
     * head that is 3 dB weaker; the next track's chroma; and noise. */
    bool worn;
    double tilt_db_per_mhz; /* at the carrier */
    double noise;           /* rms at 40 MS/s, for a carrier of size 1; `worn` has 0.03 */
    int dropout_row;        /* the carrier fades from 30 to 40 us of this row of each field */

    /* Tones: RF_LEFT_HZ and RF_RIGHT_HZ, sines from sample 0, with this deviation. */
    double sound_hz;
    bool mono;
    bool efm; /* noise in the band of a disc's digital sound */

    /* A disc's lines 16 to 18, in first and in second fields. The first field's words count up in
     * their last digit. */
    uint32_t codes[2][3];

    double level; /* the carrier's size over full scale; 0 stands for 0.45 */
} RfParams;

/* What the card is made with. */
GeneratorParams rf_generator_card(const RfParams *params);

GBytes *rf_generator_capture(const RfParams *params, double n_fields, SdtvSampleFormat format);
