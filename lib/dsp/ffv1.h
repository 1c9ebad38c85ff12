/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* FFV1's samples, to the bytes of its range coder (RFC 9043, 3.8.1).
 *
 * A noisy sample takes about seven binary decisions, and one coder waits on itself at each. So a
 * row of every slice is first spelt out as a list of decisions with their chances, a whole sample
 * at a time, and the slices' coders then run side by side, one in each lane of a vector. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define SDTV_FFV1_LANES 16
#define SDTV_FFV1_LANES_MODELLED 4 /* at once, since a sample often waits on the one before it */
#define SDTV_FFV1_MAX_SLICE_WIDTH 256
#define SDTV_FFV1_CODES 1024 /* differences, by their low 10 bits */
#define SDTV_FFV1_STATES 32  /* of a context; each is the chance of a 1, in 256ths */

/* A sample's context is three differences between its neighbours: left less the corner, the corner
 * less the top, and the second to the left less the left. Each is sorted by its sign and by which
 * of its steps its size reaches. The format looks only at a difference's low byte. */
#define SDTV_FFV1_NO_STEP 256
#define SDTV_FFV1_CONTEXTS 53

typedef struct {
    int16_t down[1], across[3], slope[2];
    int16_t across_weight, slope_weight; /* the number of contexts that those before them make */
} SdtvFfv1Steps;

/* A difference takes an odd number of decisions up to this, and no state twice. */
#define SDTV_FFV1_MAX_SPELLING 21
#define SDTV_FFV1_SPELLING_KINDS (SDTV_FFV1_MAX_SPELLING / 2 + 1)
/* With room for what is written past the last. */
#define SDTV_FFV1_MAX_DECISIONS (SDTV_FFV1_MAX_SLICE_WIDTH * SDTV_FFV1_MAX_SPELLING + 64)
#define SDTV_FFV1_CODED_AT_ONCE 64

/* A decision is its chance in the upper byte, and this in the lower for a 1. 0 does nothing. */
#define SDTV_FFV1_ONE 0xff

typedef struct {
    /* By code. */
    _Alignas(64) int8_t turns[SDTV_FFV1_CODES][SDTV_FFV1_STATES]; /* 1 for a 1, -1 for a 0, or 0 */
    uint16_t bits[SDTV_FFV1_CODES][SDTV_FFV1_STATES];             /* in order, as decisions */
    uint8_t lengths[SDTV_FFV1_CODES];

    /* By half the length: each decision's state, and that as two shuffles within 16 bytes, which
     * put the state where a decision has its chance. */
    uint8_t order[SDTV_FFV1_SPELLING_KINDS][SDTV_FFV1_STATES];
    _Alignas(64) uint8_t from_same_half[SDTV_FFV1_SPELLING_KINDS][2 * SDTV_FFV1_STATES];
    uint8_t from_other_half[SDTV_FFV1_SPELLING_KINDS][2 * SDTV_FFV1_STATES];

    /* The chance c of what happened rises by rises[c / 16], to 255 at most. `next` follows. */
    uint8_t rises[16];
    uint8_t next[2][256]; /* by bit and state */
} SdtvFfv1Tables;

/* One row of one slice. */
typedef struct {
    _Alignas(64) uint8_t states[SDTV_FFV1_CONTEXTS * SDTV_FFV1_STATES];
    uint16_t codes[SDTV_FFV1_MAX_SLICE_WIDTH];
    uint16_t contexts[SDTV_FFV1_MAX_SLICE_WIDTH]; /* as offsets into `states` */

    uint16_t decisions[SDTV_FFV1_MAX_DECISIONS];
    size_t n_decisions;

    /* For each byte that the coder puts out, what it has added to the range's low end since the
     * last. Each is a byte below the one before it, so no carry need be followed here. */
    uint16_t sums[SDTV_FFV1_MAX_DECISIONS];
    size_t n_sums;
} SdtvFfv1Lane;

typedef struct {
    uint16_t sum[SDTV_FFV1_LANES], range[SDTV_FFV1_LANES];
} SdtvFfv1Coders;

typedef struct {
    /* Sets the codes and contexts. Both rows have border samples at -2 and -1, and may be read up
     * to the next multiple of 16. */
    void (*predict)(SdtvFfv1Lane *lane, const int16_t *above, const int16_t *row,
                    const SdtvFfv1Steps *steps, int width);

    /* Sets the decisions of SDTV_FFV1_LANES_MODELLED lanes, and adapts their states. */
    void (*model)(SdtvFfv1Lane *lanes, const SdtvFfv1Tables *tables, int width);

    /* Codes `count` decisions of every lane, a multiple of SDTV_FFV1_CODED_AT_ONCE, to its sums. */
    void (*code)(SdtvFfv1Coders *coders, SdtvFfv1Lane *lanes, size_t count);
} SdtvFfv1Kernels;
