/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/steady_stamps.h"

#include "common/messages.h"

#include <gst/video/video.h>

/* A wrong guess is off by no more than pictures are reordered, and does not last. */
#define MAX_WRONG_GUESS (500 * GST_MSECOND)
#define LEADING_PICTURES 16
#define PICTURES_TO_BELIEVE_JUMP 8
/* Under pulldown, some muxers stamp as if the frames were evenly spaced. */
#define STAMP_TOLERANCE_FIELDS 1.25
/* A longer jump is a new programme. */
#define MAX_LOSS (10 * GST_SECOND)

typedef struct {
    GstSdtvDecodeBin *bin;
    GstVideoInfo info;
    GstSegment segment;
    GstClockTime origin; /* the last stamp that was believed, or GST_CLOCK_TIME_NONE */
    guint64 n_fields;    /* since then */
    guint64 n_pictures;  /* of the segment */
    int n_disagreeing;
    GstClockTime first_disagreeing;
} Count;

static GstClockTime length_of(const Count *count, guint64 n_fields)
{
    return gst_util_uint64_scale(n_fields, GST_SECOND * (guint64)count->info.fps_d,
                                 2 * (guint64)count->info.fps_n);
}

static void follow_jump(Count *count, GstClockTime stamp)
{
    const GstClockTime due = count->origin + length_of(count, count->n_fields);
    const GstClockTimeDiff error = GST_CLOCK_DIFF(due, stamp);
    if ((double)ABS(error) < STAMP_TOLERANCE_FIELDS * (double)length_of(count, 1)) {
        count->origin = GST_CLOCK_TIME_NONE;
        return;
    }
    if (count->n_disagreeing++ == 0)
        count->first_disagreeing = due;
    if (ABS(error) < MAX_WRONG_GUESS && count->n_disagreeing < PICTURES_TO_BELIEVE_JUMP)
        return;
    /* A stream that was cut from a longer one begins with pictures that cannot be decoded. */
    if (error > 0 && error < MAX_LOSS && count->n_pictures > LEADING_PICTURES)
        gst_sdtv_tell_damage(
            GST_ELEMENT(count->bin),
            gst_segment_to_stream_time(&count->segment, GST_FORMAT_TIME, count->first_disagreeing),
            "pictures are missing");
    count->origin = GST_CLOCK_TIME_NONE;
}

static GstBuffer *restamp(Count *count, GstBuffer *picture)
{
    /* For a film's frame, the decoder leaves out the flag, and only the duration tells. */
    const bool repeats =
        GST_BUFFER_FLAG_IS_SET(picture, GST_VIDEO_BUFFER_FLAG_RFF) ||
        (GST_BUFFER_DURATION_IS_VALID(picture) && 2 * picture->duration > length_of(count, 5));
    count->n_pictures++;
    if (GST_CLOCK_TIME_IS_VALID(count->origin) && GST_BUFFER_PTS_IS_VALID(picture))
        follow_jump(count, picture->pts);
    if (!GST_CLOCK_TIME_IS_VALID(count->origin)) {
        count->origin = picture->pts;
        count->n_fields = 0;
        count->n_disagreeing = 0;
    }
    if (!GST_CLOCK_TIME_IS_VALID(count->origin))
        return picture;
    picture = gst_buffer_make_writable(picture);
    picture->pts = count->origin + length_of(count, count->n_fields);
    count->n_fields += repeats ? 3 : 2;
    picture->duration = count->origin + length_of(count, count->n_fields) - picture->pts;
    return picture;
}

static GstPadProbeReturn on_data(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Count *count = data;
    const GstCaps *caps = gst_sdtv_probed_caps(info);
    GstVideoInfo video;
    if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
        /* Above 30 Hz the flags repeat whole frames, in a way that buffers do not carry. */
        if (count->info.fps_n > 0 && count->info.fps_n <= 30 * (gint64)count->info.fps_d &&
            count->segment.format == GST_FORMAT_TIME && count->segment.rate == 1)
            info->data = restamp(count, info->data);
    } else if (caps && gst_video_info_from_caps(&video, caps)) {
        if (video.fps_n != count->info.fps_n || video.fps_d != count->info.fps_d)
            count->origin = GST_CLOCK_TIME_NONE;
        count->info = video;
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_SEGMENT) {
        gst_event_copy_segment(info->data, &count->segment);
        count->n_pictures = 0;
        count->origin = GST_CLOCK_TIME_NONE;
    }
    return GST_PAD_PROBE_OK;
}

void gst_sdtv_steady_stamps_add(GstSdtvBranch *branch)
{
    Count *count = g_new0(Count, 1);
    count->bin = branch->bin;
    count->origin = GST_CLOCK_TIME_NONE;
    gst_sdtv_branch_probe(branch, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                          on_data, count, g_free);
}
