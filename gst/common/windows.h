/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cuts a reverse or key-unit seek into windows. A source gives each its own SEGMENT event, and then
 * its data forwards, with enough either side for what follows to settle. Any other seek is one
 * window. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

/* A reverse seek without a stop gets `duration` as one, in `asked` too. False if that is unknown.
 */
bool gst_sdtv_window_first(GstSegment *asked, GstClockTime duration, GstSegment *window);

/* False after the last. The end of the input also ends a forward seek. */
bool gst_sdtv_window_next(const GstSegment *asked, GstSegment *window);

/* Whether the windows hold single pictures, with the rest left out. */
bool gst_sdtv_windows_skip(const GstSegment *asked);
