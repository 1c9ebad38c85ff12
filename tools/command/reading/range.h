/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which frames of an input are wanted, and where decoding must begin to give them. */
#pragma once

#include "decoder.h"

typedef struct {
    GstClockTime start, end; /* `end` is GST_CLOCK_TIME_NONE for that of the input */
    GstClockTime lead_in;
    GstClockTime first_frame; /* of the input */
    bool continues;           /* another run's frames end here, and none may be missed */
} Range;

Range range_new(const Options *options);

bool range_needs_first_frame(const Range *range, const Request *request);

/* Takes in --part and --resume. */
void range_narrow(Range *range, const Request *request, GstClockTime first_frame,
                  GstClockTime duration);

/* Where to seek for pictures of these caps; 0 if it is not worth while. */
GstClockTime range_seek_target(const Range *range, const GstCaps *caps);

/* `time` is that of the first frame after the seek, or GST_CLOCK_TIME_NONE if none came. True if
 * the lead-in had to grow, and so the seek must be made again. */
bool range_grow_lead_in(Range *range, GstClockTime time);

/* Below 0 for a frame before the range, and above 0 for one after it. */
int range_compare(const Range *range, GstClockTime frame_start);
