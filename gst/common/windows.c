/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/windows.h"

#include <math.h>

/* A decoder holds this much to turn it round. */
#define REVERSE_WINDOW (500 * GST_MSECOND)

/* Key-unit play shows a frame this often. Below LEAST_HOP it is cheaper to read on than to settle
 * again, and every frame is a key unit. */
#define SHOWN_EVERY (125 * GST_MSECOND)
#define LEAST_HOP (300 * GST_MSECOND)
#define ONE_FRAME (40 * GST_MSECOND)

static GstClockTime hop(const GstSegment *asked)
{
    return (GstClockTime)(MIN(fabs(asked->rate), 1e6) * SHOWN_EVERY);
}

bool gst_sdtv_windows_skip(const GstSegment *asked)
{
    return asked->flags & GST_SEGMENT_FLAG_TRICKMODE_KEY_UNITS && hop(asked) >= LEAST_HOP;
}

/* `edge` is where play enters the window. */
static void place(const GstSegment *asked, GstClockTime edge, GstSegment *window)
{
    const GstClockTime length = gst_sdtv_windows_skip(asked) ? ONE_FRAME : REVERSE_WINDOW;
    *window = *asked;
    window->start = asked->rate > 0 ? edge : edge - MIN(edge - asked->start, length);
    window->stop = asked->rate > 0 ? MIN(edge + length, asked->stop) : edge;
    window->time = asked->time + (window->start - asked->start);
    window->base = gst_segment_to_running_time(asked, GST_FORMAT_TIME, edge);
    window->offset = 0;
    window->position = edge;
}

bool gst_sdtv_window_first(GstSegment *asked, GstClockTime duration, GstSegment *window)
{
    if (asked->rate < 0 && asked->stop > duration)
        asked->stop = asked->position = MAX(duration, asked->start);
    if (asked->rate < 0 && !GST_CLOCK_TIME_IS_VALID(asked->stop))
        return false;
    *window = *asked;
    if (asked->rate < 0 || gst_sdtv_windows_skip(asked))
        place(asked, CLAMP(asked->position, asked->start, asked->stop), window);
    return true;
}

bool gst_sdtv_window_next(const GstSegment *asked, GstSegment *window)
{
    const bool skips = gst_sdtv_windows_skip(asked);
    const GstClockTime step = skips ? hop(asked) : REVERSE_WINDOW;
    if (asked->rate > 0 ? !skips || window->start + step >= asked->stop
                        : window->stop <= asked->start + step)
        return false;
    place(asked, asked->rate > 0 ? window->start + step : window->stop - step, window);
    return true;
}
