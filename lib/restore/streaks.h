/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Dropouts that stay within legal levels, which only their shape and brevity give away: a run of
 * one or two rows that stands out from the rows around it and from the frames either side. */
#pragma once

#include "restore/history.h"

/* Mends field `number` in place, and returns how many streaks it had. `others` are predictions of
 * it from two other frames; `noise` is the luma's deviation, in the units of a plane. */
int sdtv_streaks_remove(const SdtvHistory *history, int64_t number,
                        const SdtvPlanes *const others[2], float noise);
