/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "range.h"

/* What the genlock and the decoder remember reaches this far back. */
#define SETTLING (1100 * GST_MSECOND)
/* Decoding begins this long before the range, which leaves time to find the first frame. */
#define LEAD_IN (1250 * GST_MSECOND)
/* To skip less than this is not worth a seek. */
#define SHORTEST_SEEK (750 * GST_MSECOND)
/* A frame belongs to the range in which it starts. Two runs may time one frame a few nanoseconds
 * apart, so ranges are cut a little off the round times that both frames and users favour. */
#define CUT_EARLY (137 * GST_USECOND)

Range range_new(const Options *options)
{
    const GstClockTime start = options_start(options);
    /* The input's own sound comes only from where its pictures are sought. */
    const GstClockTimeDiff delay = options->audio_paths ? 0 : options_audio_offset(options, 0);
    return (Range){
        .start = start,
        .end = GST_CLOCK_TIME_IS_VALID(options->length) ? start + options->length
                                                        : GST_CLOCK_TIME_NONE,
        .lead_in = LEAD_IN + (GstClockTime)MAX(delay, 0),
    };
}

bool range_needs_first_frame(const Range *range, const Request *request)
{
    return request->parts || request->resume_at || range->start > range->lead_in + SHORTEST_SEEK;
}

/* Snow before the first frame is in no part, so each part has a frame to begin with. */
void range_narrow(Range *range, const Request *request, GstClockTime first_frame,
                  GstClockTime duration)
{
    range->first_frame = first_frame;
    const GstClockTime start = MAX(range->start, first_frame), end = MIN(range->end, duration);
    if (request->parts && end > start) {
        if (request->part > 1)
            range->start =
                start + gst_util_uint64_scale(end - start, request->part - 1, request->parts);
        if (request->part < request->parts)
            range->end = start + gst_util_uint64_scale(end - start, request->part, request->parts);
    }
    range->continues = request->part > 1 || request->resume_at > range->start;
    range->start = MAX(range->start, request->resume_at);
}

/* The frame store counts its frames from where a seek lands. */
static GstClockTime on_frame_grid(const GstCaps *caps, GstClockTime time)
{
    int frames, seconds;
    if (!caps ||
        !gst_structure_get_fraction(gst_caps_get_structure(caps, 0), "framerate", &frames,
                                    &seconds) ||
        frames <= 0)
        return time;
    const guint64 period = (guint64)seconds * GST_SECOND;
    return gst_util_uint64_scale(gst_util_uint64_scale(time, (guint64)frames, period), period,
                                 (guint64)frames);
}

GstClockTime range_seek_target(const Range *range, const GstCaps *caps)
{
    return range->start > range->lead_in + SHORTEST_SEEK
               ? on_frame_grid(caps, range->start - range->lead_in)
               : 0;
}

/* An unbroken run gives frames through snow, but only once it has had a signal. So a run that
 * begins in snow goes back until it finds one. */
bool range_grow_lead_in(Range *range, GstClockTime time)
{
    if (!range->continues || range->start <= range->first_frame + range->lead_in ||
        range_seek_target(range, NULL) == 0 || time <= range->start - SETTLING)
        return false;
    range->lead_in *= 4;
    return true;
}

int range_compare(const Range *range, GstClockTime frame_start)
{
    const GstClockTime time = frame_start + CUT_EARLY;
    return time < range->start ? -1 : time >= range->end;
}
