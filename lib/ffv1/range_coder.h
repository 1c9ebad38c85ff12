/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* FFV1's range coder (RFC 9043, 3.8.1), a decision at a time, for headers. The samples go through
 * the kernels in dsp/ffv1.h. */
#pragma once

#include "dsp/ffv1.h"

#include <glib.h>
#include <stdbool.h>

#define RANGE_EVEN_CHANCE 128

/* Where a number's parts lie among its context's states. */
#define RANGE_STATE_IS_ZERO 0
#define RANGE_STATE_EXPONENT 1
#define RANGE_STATE_SIGN 11
#define RANGE_STATE_MANTISSA 22

typedef struct {
    guint8 state;
    bool bit;
} RangeDecision;

/* The most that one number takes: 16 bits with a sign. */
#define RANGE_MAX_DECISIONS 33

/* Returns how many decisions `value` takes. */
int range_spell(RangeDecision *decisions, int value, bool is_signed);

/* The state that follows each state after a 1. */
extern const guint8 range_default_transitions[256];

typedef struct {
    const guint8 *transitions;
    GByteArray *bytes;
    guint32 low, range; /* `low` may hold a carry above its 16 bits */
} RangeCoder;

/* It empties `bytes`, and then writes there. */
void range_start(RangeCoder *coder, const guint8 *transitions, GByteArray *bytes);

void range_code_bit(RangeCoder *coder, guint8 *state, bool bit);
void range_code_number(RangeCoder *coder, guint8 states[SDTV_FFV1_STATES], int value,
                       bool is_signed);

/* Puts out a byte for each of an SdtvFfv1Lane's sums. The range is left to the caller. */
void range_put_sums(RangeCoder *coder, const guint16 *sums, size_t count);

void range_finish(RangeCoder *coder);
