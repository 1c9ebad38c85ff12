/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numbered pieces of work, shared out among slices while they run. A slice does its own in order,
 * and then takes over the later half of another's. So no thread waits for one that was held up,
 * and the work is cut no more often than that needs. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

/* Pieces that are still to do. They are numbered below 65536. */
typedef struct {
    _Alignas(64) atomic_uint range;
} SdtvShare;

void sdtv_share_set(SdtvShare *share, int first, int end);

/* The next piece, or -1. Only the share's owner may call it. */
int sdtv_share_claim(SdtvShare *share);

/* Fills `own`, which is empty, from the largest of `all`; unless that has fewer than `least`. */
bool sdtv_share_take_over(SdtvShare *own, SdtvShare *all, int n_shares, int least);
