/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* FFV1's range coder (RFC 9043, 3.8.1), without a branch that depends on the data.
 *
 * A noisy sample takes about nine binary decisions, and a coder that branches on each spends most
 * of its time mispredicting. Here numbers are first spelt out as a list of decisions, and the list
 * is then coded in one straight loop. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Each context has this many adaptive states, which start at even chances. */
#define RANGE_CONTEXT_STATES 32
#define RANGE_EVEN_CHANCE 128

/* Twice the index of a state, plus the bit. */
typedef guint16 Decision;

/* The most that one number takes: 16 bits with a sign. */
#define RANGE_MAX_DECISIONS 33

/* Spells `value` in the states of context 0, and returns how many decisions that took. */
int range_spell(Decision *decisions, int value, bool is_signed);

typedef enum {
    RANGE_TABLE_DEFAULT,
    RANGE_TABLE_ALTERNATIVE,
} RangeTable;

/* The state that follows `state` after a 1. */
int range_transition(RangeTable table, int state);

/* The chance of a 1, held as the byte offsets of its two steps in a coder. */
typedef struct {
    guint16 step_offsets[2];
} RangeState;

typedef struct {
    guint32 low_mask, share, rounding;
    RangeState next_state;
} RangeStep;

/* `chance` is in 256ths. */
static inline RangeState range_state(guint chance)
{
    return (RangeState){{(guint16)(2 * chance * sizeof(RangeStep)),
                         (guint16)((2 * chance + 1) * sizeof(RangeStep))}};
}

typedef struct {
    GByteArray *bytes;
    guint32 low, range;
    RangeStep steps[256][2]; /* by state and bit */
} RangeCoder;

/* It empties `bytes`, and then writes there. */
void range_start(RangeCoder *coder, RangeTable table, GByteArray *bytes);

void range_code(RangeCoder *coder, RangeState *states, const Decision *decisions, size_t count);
void range_code_number(RangeCoder *coder, RangeState *states, int value, bool is_signed);
void range_code_bit(RangeCoder *coder, RangeState *state, bool bit);

void range_finish(RangeCoder *coder);
