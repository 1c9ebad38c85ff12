/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/input_timing.h"

#include <math.h>

#define MS (GST_SECOND / 1000)
/* 36 years, so that sums of times cannot overflow. */
#define MAX_TIME_NS (INT64_C(1) << 60)
#define MAX_DURATION_NS (3600 * GST_SECOND)
#define WATCH_NS (500 * MS)
#define LATE_NS (10 * MS)
#define EARLY_NS (40 * MS)
#define WILD_NS (2000 * MS)
#define RESTART_NS (1000 * MS)

static void clear_frame(gpointer frame)
{
    gst_buffer_unref(((GstSdtvStoredFrame *)frame)->buffer);
}

void gst_sdtv_stored_frame_unref(GstSdtvStoredFrame *frame)
{
    g_atomic_rc_box_release_full(frame, clear_frame);
}

void gst_sdtv_input_timing_reset(GstSdtvInputTiming *timing)
{
    *timing = (GstSdtvInputTiming){.info = timing->info, .has_caps = timing->has_caps};
    gst_segment_init(&timing->segment, GST_FORMAT_TIME);
}

static bool running_time(const GstSegment *segment, GstClockTime position, int64_t *time_ns)
{
    guint64 time = 0;
    const int sign = gst_segment_to_running_time_full(segment, GST_FORMAT_TIME, position, &time);
    *time_ns = sign * (int64_t)MIN(time, (guint64)MAX_TIME_NS);
    return sign != 0;
}

static GstClockTime duration_of(const GstSdtvInputTiming *timing, GstBuffer *buffer)
{
    const GstVideoInfo *info = &timing->info;
    GstClockTime duration = GST_BUFFER_DURATION(buffer);
    if (!GST_CLOCK_TIME_IS_VALID(duration))
        duration =
            info->fps_n > 0 ? gst_util_uint64_scale_int(GST_SECOND, info->fps_d, info->fps_n) : 0;
    return MIN(duration, (GstClockTime)MAX_DURATION_NS);
}

static bool is_three_fields(const GstVideoInfo *info, int64_t duration_ns)
{
    const double fields = 2.0 * (double)duration_ns / GST_SECOND * info->fps_n / info->fps_d;
    return info->interlace_mode != GST_VIDEO_INTERLACE_MODE_INTERLEAVED && fabs(fields - 3) < 0.1;
}

/* A source that counts time by its own crystal drifts from the pipeline's clock. When every frame
 * for a while has been late, or every one early, the stamps are shifted to meet the arrivals. One
 * that we have held back is early by our doing. */
static void follow_drift(GstSdtvInputTiming *timing, int64_t late_ns, const GstSdtvArrival *arrival)
{
    if (!timing->watching) {
        timing->watching = true;
        timing->held_back = false;
        timing->watch_start_ns = arrival->now_ns;
        timing->least_late_ns = timing->most_late_ns = late_ns;
    }
    timing->least_late_ns = MIN(timing->least_late_ns, late_ns);
    timing->most_late_ns = MAX(timing->most_late_ns, late_ns);
    if (arrival->now_ns - timing->watch_start_ns < WATCH_NS)
        return;
    const int64_t ahead_ns = -timing->most_late_ns - arrival->latency_ns;
    if (timing->least_late_ns > LATE_NS)
        timing->shift_ns += timing->least_late_ns;
    else if (ahead_ns > WILD_NS || (ahead_ns > EARLY_NS && !timing->held_back))
        timing->shift_ns -= ahead_ns;
    timing->watching = false;
}

static int64_t live_time(GstSdtvInputTiming *timing, int64_t stamp_ns,
                         const GstSdtvArrival *arrival)
{
    const int64_t due_ns = arrival->now_ns - arrival->latency_ns;
    follow_drift(timing, due_ns - stamp_ns - timing->shift_ns, arrival);
    const int64_t time_ns = stamp_ns + timing->shift_ns;
    return time_ns > arrival->now_ns + WILD_NS ? due_ns : time_ns;
}

/* Stamps that start again, as in files that were joined, go on from where the others ended. */
static int64_t file_time(GstSdtvInputTiming *timing, int64_t stamp_ns)
{
    if (timing->n_frames > 0 && stamp_ns + timing->shift_ns < timing->last_time_ns - RESTART_NS)
        timing->shift_ns = timing->last_end_ns - stamp_ns;
    return MIN(stamp_ns + timing->shift_ns, MAX_TIME_NS);
}

GstSdtvStoredFrame *gst_sdtv_input_timing_take(GstSdtvInputTiming *timing, GstBuffer *buffer,
                                               const GstSdtvArrival *arrival)
{
    const GstSegment *segment = &timing->segment;
    const GstClockTime start = GST_BUFFER_PTS(buffer), duration = duration_of(timing, buffer);
    int64_t time_ns = arrival ? arrival->now_ns - arrival->latency_ns : timing->last_end_ns;
    GstClockTime end = start + duration;
    if (start < (GstClockTime)MAX_TIME_NS * 4) {
        if (!gst_segment_clip(segment, GST_FORMAT_TIME, start, end, NULL, &end)) {
            gst_buffer_unref(buffer);
            return NULL;
        }
        if (running_time(segment, segment->rate < 0 ? end : start, &time_ns))
            time_ns = arrival ? live_time(timing, time_ns, arrival) : file_time(timing, time_ns);
    }
    const double duration_ns = fmin((double)(end - start) / fabs(segment->rate), MAX_DURATION_NS);
    /* A parser that has to guess a stamp, as the last in a stream, forgets a repeated field. */
    if (is_three_fields(&timing->info, timing->last_end_ns - timing->last_time_ns) &&
        time_ns > timing->last_time_ns)
        time_ns = MAX(time_ns, timing->last_end_ns);
    /* Decoders flag a repeated field, or give its frame half as long again, or only stamp the next
     * one so. Such frames are film, and so progressive whatever else they say. */
    const bool shows_pulldown =
        GST_BUFFER_FLAG_IS_SET(buffer, GST_VIDEO_BUFFER_FLAG_RFF) ||
        is_three_fields(&timing->info, (int64_t)duration) ||
        (timing->n_frames > 0 && is_three_fields(&timing->info, time_ns - timing->last_time_ns));
    GstSdtvStoredFrame *frame = g_atomic_rc_box_new(GstSdtvStoredFrame);
    *frame =
        (GstSdtvStoredFrame){.buffer = buffer,
                             .info = timing->info,
                             .order = shows_pulldown ? SDTV_FIELD_ORDER_PROGRESSIVE
                                                     : gst_sdtv_field_order(&timing->info, buffer),
                             .shows_pulldown = shows_pulldown,
                             .time_ns = time_ns,
                             .duration_ns = (int64_t)duration_ns,
                             .number = timing->n_frames++};
    timing->last_time_ns = time_ns;
    timing->last_end_ns = time_ns + (frame->duration_ns ? frame->duration_ns : 40 * MS);
    return frame;
}

bool gst_sdtv_input_timing_gap_end(const GstSdtvInputTiming *timing, GstEvent *gap, int64_t *end_ns)
{
    GstClockTime start, duration;
    gst_event_parse_gap(gap, &start, &duration);
    GstClockTime end = start + (GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0);
    if (!gst_segment_clip(&timing->segment, GST_FORMAT_TIME, start, end, &start, &end) ||
        !running_time(&timing->segment, timing->segment.rate < 0 ? start : end, end_ns))
        return false;
    *end_ns += timing->shift_ns;
    return true;
}
