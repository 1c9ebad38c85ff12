/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a tape does to teletext, learnt from the lines themselves, and the search that undoes it.
 *
 * A sample is foretold from the bits around it and from the samples before it. The second part
 * follows the response's long tail and whitens the noise. A table for each pattern of bits takes up
 * what is not linear, such as the clipping of a recorder's emphasis. */
#pragma once

#include "dsp/dsp.h"
#include "dsp/least_squares.h"
#include "vbi/teletext_line.h"

#define SDTV_CHANNEL_MEMORY 4 /* samples */
#define SDTV_CHANNEL_TERMS (SDTV_TRELLIS_BITS + 1 + SDTV_CHANNEL_MEMORY)

typedef struct {
    SdtvLeastSquares fit;
    float weights[SDTV_CHANNEL_TERMS]; /* of the bits, of 1, and of the samples before */
    /* For each pattern: how often it came, and sums of the samples before and of its own. */
    float seen[SDTV_TRELLIS_PATTERNS], sums[SDTV_TRELLIS_PATTERNS][SDTV_CHANNEL_MEMORY + 1];
    float levels[SDTV_TRELLIS_PATTERNS];
    float penalties[TELETEXT_N_CODINGS][SDTV_TRELLIS_PATTERNS]; /* of a byte's last bit */
    uint8_t choices[TELETEXT_BITS + SDTV_TRELLIS_BITS][SDTV_TRELLIS_STATES];
} SdtvTeletextChannel;

/* A guess to start from: a low-pass filter that leaves each bit this share of its height. */
void sdtv_teletext_channel_init(SdtvTeletextChannel *channel, float height);

/* Finds the likeliest legal packet. */
void sdtv_teletext_channel_search(SdtvTeletextChannel *channel, const SdtvBitSamples *bits,
                                  uint8_t packet[SDTV_TELETEXT_PACKET_BYTES]);

/* What the packet leaves unexplained in each sample; returns the mean square. */
float sdtv_teletext_channel_errors(const SdtvTeletextChannel *channel, const SdtvBitSamples *bits,
                                   const uint8_t *packet, float errors[TELETEXT_BITS]);

/* Corrects the line's timing and levels, to explain it better. */
void sdtv_teletext_channel_align(const SdtvTeletextChannel *channel, const SdtvBitSamples *bits,
                                 const uint8_t *packet, SdtvTeletextLine *line);

/* Takes note of a line that was read. Nothing changes until the update, after which what was noted
 * so far counts `memory` times as much. */
void sdtv_teletext_channel_learn(SdtvTeletextChannel *channel, const SdtvBitSamples *bits,
                                 const uint8_t *packet);
void sdtv_teletext_channel_update(SdtvTeletextChannel *channel, float memory);
