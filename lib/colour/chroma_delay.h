/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measuring how far chroma lies to the right of its luma, and how far below. */
#pragma once

#include "colour/decoder_planes.h"

/* Lags each way: in chroma samples, and in a field's lines. */
#define SDTV_DELAY_REACH 8
#define SDTV_DROP_REACH 3
#define SDTV_DELAY_FIELDS 32

/* How well the edges of luma and chroma match, at each lag. */
typedef struct {
    float across[2 * SDTV_DELAY_REACH + 1], down[2 * SDTV_DROP_REACH + 1];
} SdtvEdgeMatch;

/* The last fields' matches and nothing older, so that where a decode began soon stops mattering.
 * Zeroed, it holds none. */
typedef struct {
    SdtvEdgeMatch fields[SDTV_DELAY_FIELDS];
    int next;
} SdtvDelayHistory;

typedef struct {
    float pixels, lines;
} SdtvChromaDelay;

/* `chroma` is Cb and Cr, laid out as `planes` are. With no noise to outweigh, half as many rows do.
 */
SdtvEdgeMatch sdtv_edge_match(const SdtvPlanes *planes, const int16_t *const chroma[2],
                              bool is_clean);

void sdtv_delay_history_add(SdtvDelayHistory *history, const SdtvEdgeMatch *match);

/* Either part is 0 unless it is plain, and larger than pictures have of themselves. */
SdtvChromaDelay sdtv_chroma_delay(const SdtvDelayHistory *history, const SdtvEdgeMatch *latest);
