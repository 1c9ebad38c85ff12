/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "ffv1/ffv1_model.h"

#include "ffv1/range_coder.h"

#include <string.h>

/* The rises and the steps were fitted to five frames: a disc, a tape, generated bars, and a
 * photograph with and without noise. A table of 16 is one shuffle. Every slice learns its states
 * afresh, so more contexts would compress worse. */
static const uint8_t rises[16] = {24, 14, 8, 7, 11, 10, 9, 5, 7, 5, 5, 4, 2, 2, 1, 1};

const SdtvFfv1Steps sdtv_ffv1_steps[2] = {
    {{1}, {2, 6, 18}, {8, 32}, 3, 3 * 7},
    {{1}, {6, SDTV_FFV1_NO_STEP, SDTV_FFV1_NO_STEP}, {2, 8}, 3, 3 * 3},
};

/* A shuffle gives 0 for this. */
#define NO_BYTE 0x80

static void add_spelling(SdtvFfv1Tables *tables, int code)
{
    RangeDecision decisions[RANGE_MAX_DECISIONS];
    const int length =
        range_spell(decisions, code < SDTV_FFV1_CODES / 2 ? code : code - SDTV_FFV1_CODES, true);
    tables->lengths[code] = (uint8_t)length;
    for (int i = 0; i < length; i++) {
        const uint8_t state = decisions[i].state;
        const bool is_in_same_half = state / 16 == i / 8 % 2;
        tables->turns[code][state] = decisions[i].bit ? 1 : -1;
        tables->bits[code][i] = decisions[i].bit ? SDTV_FFV1_ONE : 0;
        tables->order[length / 2][i] = state;
        tables->from_same_half[length / 2][2 * i + 1] = is_in_same_half ? state % 16 : NO_BYTE;
        tables->from_other_half[length / 2][2 * i + 1] = is_in_same_half ? NO_BYTE : state % 16;
    }
}

void sdtv_ffv1_tables_init(SdtvFfv1Tables *tables)
{
    memset(tables, 0, sizeof *tables);
    memset(tables->from_same_half, NO_BYTE, sizeof tables->from_same_half);
    memset(tables->from_other_half, NO_BYTE, sizeof tables->from_other_half);
    for (int code = 0; code < SDTV_FFV1_CODES; code++)
        add_spelling(tables, code);
    memcpy(tables->rises, rises, sizeof rises);
    for (int state = 1; state < 256; state++) {
        tables->next[1][state] = (uint8_t)MIN(state + rises[state / 16], 255);
        tables->next[0][256 - state] = (uint8_t)(256 - tables->next[1][state]);
    }
}
