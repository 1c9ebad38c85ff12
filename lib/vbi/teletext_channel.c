/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/teletext_channel.h"

#include <math.h>
#include <string.h>

/* So many of a pattern's bits come after the sample's own. */
#define AHEAD 3
#define CONSTANT SDTV_TRELLIS_BITS
#define PAST (CONSTANT + 1)
/* Samples before this are not used, since the run-in's first ones may be missing. */
#define FIRST_BIT 12
#define FORBIDDEN 1e9f
/* A pattern's own level counts half when it has been seen this often. */
#define PATTERN_PRIOR 8
#define DAMPING 0.5f
/* The address is settled by the time that this many bits have been searched. */
#define ADDRESS_HORIZON (TELETEXT_PREAMBLE_BITS + 8 * TELETEXT_ADDRESS_BYTES + 24)
/* One correction of timing is trusted this far, in bits. */
#define MAX_SHIFT 0.5f

static float linear_level(const SdtvTeletextChannel *self, unsigned pattern)
{
    float level = self->weights[CONSTANT];
    for (int k = 0; k < SDTV_TRELLIS_BITS; k++)
        level += pattern >> k & 1 ? self->weights[k] : -self->weights[k];
    return level;
}

static void set_levels(SdtvTeletextChannel *self)
{
    for (unsigned pattern = 0; pattern < SDTV_TRELLIS_PATTERNS; pattern++) {
        float sum = self->sums[pattern][SDTV_CHANNEL_MEMORY];
        for (int k = 0; k < SDTV_CHANNEL_MEMORY; k++)
            sum -= self->weights[PAST + k] * self->sums[pattern][k];
        self->levels[pattern] = (sum + PATTERN_PRIOR * linear_level(self, pattern)) /
                                (self->seen[pattern] + PATTERN_PRIOR);
    }
}

void sdtv_teletext_channel_init(SdtvTeletextChannel *self, float height)
{
    memset(self, 0, offsetof(SdtvTeletextChannel, choices));
    self->fit.n_terms = SDTV_CHANNEL_TERMS;
    float *own = &self->weights[SDTV_TRELLIS_BITS - 1 - AHEAD];
    /* A sharp filter rings, and one that is lower does not. */
    own[0] = height;
    own[-1] = own[1] = fminf(0.25f, 1 - height);
    own[-2] = own[2] = (1 - height) / 2 - own[1];
    set_levels(self);
    for (TeletextCoding coding = 0; coding < TELETEXT_N_CODINGS; coding++)
        for (unsigned pattern = 0; pattern < SDTV_TRELLIS_PATTERNS; pattern++)
            if (!teletext_is_legal(pattern >> (SDTV_TRELLIS_BITS - 8), coding))
                self->penalties[coding][pattern] = FORBIDDEN;
}

static unsigned next_pattern(unsigned pattern, const uint8_t *packet, int number)
{
    return pattern >> 1 | (unsigned)teletext_bit(packet, number + AHEAD) << (SDTV_TRELLIS_BITS - 1);
}

static unsigned pattern_before(const uint8_t *packet, int number)
{
    unsigned pattern = 0;
    for (int i = number - SDTV_TRELLIS_BITS; i < number; i++)
        pattern = next_pattern(pattern, packet, i);
    return pattern;
}

/* A sample, less what the ones before it foretell. */
static float whitened(const SdtvTeletextChannel *self, const SdtvBitSamples *bits, int number)
{
    float value = sdtv_bit_sample(bits, number);
    for (int k = 0; k < SDTV_CHANNEL_MEMORY; k++)
        value -= self->weights[PAST + k] * sdtv_bit_sample(bits, number - 1 - k);
    return value;
}

/* Decides the packet's bits before `end`. The search starts with the preamble behind it. */
static void run_trellis(SdtvTeletextChannel *self, const SdtvBitSamples *bits, int row, int end,
                        uint8_t *packet)
{
    float costs[2][SDTV_TRELLIS_STATES];
    for (int state = 0; state < SDTV_TRELLIS_STATES; state++)
        costs[0][state] = FORBIDDEN;
    costs[0][TELETEXT_PREAMBLE >> (TELETEXT_PREAMBLE_BITS - (SDTV_TRELLIS_BITS - 1))] = 0;
    /* Black follows the last bit, and helps to decide it. */
    const int last = end < TELETEXT_BITS ? end : end + SDTV_BIT_MARGIN + AHEAD;
    for (int bit = TELETEXT_PREAMBLE_BITS; bit < last; bit++) {
        const TeletextCoding coding = bit % 8 == 7 && bit < TELETEXT_BITS
                                          ? teletext_coding(row, (bit - TELETEXT_PREAMBLE_BITS) / 8)
                                          : TELETEXT_ANY_BYTE;
        float *next = costs[(bit + 1) % 2];
        sdtv_dsp()->teletext.trellis_step(next, self->choices[bit], costs[bit % 2], self->levels,
                                          self->penalties[coding],
                                          whitened(self, bits, bit - AHEAD));
        for (int state = SDTV_TRELLIS_STATES / 2;
             bit >= TELETEXT_BITS && state < SDTV_TRELLIS_STATES; state++)
            next[state] = FORBIDDEN;
    }
    unsigned state = 0;
    for (unsigned other = 1; other < SDTV_TRELLIS_STATES; other++)
        state = costs[last % 2][other] < costs[last % 2][state] ? other : state;
    for (int bit = last - 1; bit >= TELETEXT_PREAMBLE_BITS; bit--) {
        const unsigned pattern = 2 * state + self->choices[bit][state];
        if (bit % 8 == 7 && bit < end)
            packet[(bit - TELETEXT_PREAMBLE_BITS) / 8] =
                (uint8_t)(pattern >> (SDTV_TRELLIS_BITS - 8));
        state = pattern % SDTV_TRELLIS_STATES;
    }
}

void sdtv_teletext_channel_search(SdtvTeletextChannel *self, const SdtvBitSamples *bits,
                                  uint8_t packet[SDTV_TELETEXT_PACKET_BYTES])
{
    /* The row says which bytes are legal. */
    run_trellis(self, bits, -1, ADDRESS_HORIZON, packet);
    const int row = teletext_row(packet);
    run_trellis(self, bits, row, TELETEXT_BITS, packet);
    if (teletext_row(packet) != row)
        run_trellis(self, bits, teletext_row(packet), TELETEXT_BITS, packet);
}

float sdtv_teletext_channel_errors(const SdtvTeletextChannel *self, const SdtvBitSamples *bits,
                                   const uint8_t *packet, float errors[TELETEXT_BITS])
{
    memset(errors, 0, FIRST_BIT * sizeof *errors);
    unsigned pattern = pattern_before(packet, FIRST_BIT);
    float sum = 0;
    for (int i = FIRST_BIT; i < TELETEXT_BITS; i++) {
        pattern = next_pattern(pattern, packet, i);
        errors[i] = whitened(self, bits, i) - self->levels[pattern];
        sum += errors[i] * errors[i];
    }
    return sum / (TELETEXT_BITS - FIRST_BIT);
}

void sdtv_teletext_channel_align(const SdtvTeletextChannel *self, const SdtvBitSamples *bits,
                                 const uint8_t *packet, SdtvTeletextLine *line)
{
    float errors[TELETEXT_BITS], white[TELETEXT_BITS + SDTV_BIT_MARGIN], of_one = 1;
    sdtv_teletext_channel_errors(self, bits, packet, errors);
    for (int i = 0; i < (int)G_N_ELEMENTS(white); i++)
        white[i] = whitened(self, bits, i);
    for (int k = 0; k < SDTV_CHANNEL_MEMORY; k++)
        of_one -= self->weights[PAST + k];
    SdtvLeastSquares fit = {.n_terms = 4};
    for (int i = FIRST_BIT; i < TELETEXT_BITS; i++) {
        const float slope = 0.9f * (white[i + 1] - white[i - 1]) -
                            0.32f * (white[i + 2] - white[i - 2]) +
                            0.11f * (white[i + 3] - white[i - 3]);
        const float along = (float)i / TELETEXT_BITS - 0.5f;
        sdtv_least_squares_add(
            &fit, (const float[]){of_one, white[i] - errors[i], slope, slope * along, errors[i]});
    }
    float excess[4];
    sdtv_least_squares_solve(&fit, DAMPING, excess);
    const double early = CLAMP(excess[2], -MAX_SHIFT, MAX_SHIFT);
    const double stretch = CLAMP(excess[3], -MAX_SHIFT, MAX_SHIFT);
    line->middle += line->swing * CLAMP(excess[0], -0.5f, 0.5f);
    line->swing *= 1 + CLAMP(excess[1], -0.5f, 0.5f);
    line->start -= (early - stretch / 2) * line->step;
    line->step *= 1 - stretch / TELETEXT_BITS;
}

void sdtv_teletext_channel_learn(SdtvTeletextChannel *self, const SdtvBitSamples *bits,
                                 const uint8_t *packet)
{
    unsigned pattern = pattern_before(packet, FIRST_BIT);
    for (int i = FIRST_BIT; i < TELETEXT_BITS; i++) {
        pattern = next_pattern(pattern, packet, i);
        float terms[SDTV_CHANNEL_TERMS + 1] = {
            [CONSTANT] = 1, [SDTV_CHANNEL_TERMS] = sdtv_bit_sample(bits, i)};
        for (int k = 0; k < SDTV_TRELLIS_BITS; k++)
            terms[k] = pattern >> k & 1 ? 1 : -1;
        for (int k = 0; k < SDTV_CHANNEL_MEMORY; k++)
            terms[PAST + k] = sdtv_bit_sample(bits, i - 1 - k);
        sdtv_least_squares_add(&self->fit, terms);
        for (int k = 0; k <= SDTV_CHANNEL_MEMORY; k++)
            self->sums[pattern][k] += terms[PAST + k];
        self->seen[pattern]++;
    }
}

void sdtv_teletext_channel_update(SdtvTeletextChannel *self, float memory)
{
    sdtv_least_squares_solve(&self->fit, DAMPING, self->weights);
    sdtv_least_squares_fade(&self->fit, memory);
    set_levels(self);
    for (int pattern = 0; pattern < SDTV_TRELLIS_PATTERNS; pattern++) {
        /* A pattern that is no longer seen is cleared before it becomes denormal, and slow. */
        const float factor = self->seen[pattern] > 1e-3f ? memory : 0;
        for (int k = 0; k <= SDTV_CHANNEL_MEMORY; k++)
            self->sums[pattern][k] *= factor;
        self->seen[pattern] *= factor;
    }
}
