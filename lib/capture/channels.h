/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the other channels of a capture hold, once one is known to hold syncs. */
#pragma once

#include "capture/line_search.h"

/* Adds chroma to the channel that `video` uses if there is any, and notes what is left out.
 * `may_split` lets the low bytes of 16-bit samples be a channel of 8-bit chroma. */
void sdtv_channels_find_chroma(SdtvReading *video, const SdtvFoundLines *lines, bool may_split);
