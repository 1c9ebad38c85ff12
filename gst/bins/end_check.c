/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/end_check.h"

#include "archive/inspect.h"
#include "common/messages.h"

#define LENGTH_TOLERANCE GST_MSECOND

typedef struct {
    GstSdtvDecodeBin *bin;
    const GstSdtvWholeFile *file;
    GstSegment segment;
    GstClockTime end; /* of the last buffer, in stream time */
    bool is_done;
} EndCheck;

static bool is_cut_short(const EndCheck *check, gint64 duration)
{
    const GstSdtvWholeFile *file = check->file;
    const gint64 size = file->size >= 0 ? file->size : gst_sdtv_gate_final_size(check->bin->gate);
    return gst_sdtv_container_is_cut(&file->facts, size) ||
           (file->length_is_exact && GST_CLOCK_TIME_IS_VALID(check->end) &&
            (gint64)(check->end + LENGTH_TOLERANCE) < duration);
}

static void check_sums(const EndCheck *check)
{
    GstClockTime time = GST_CLOCK_TIME_NONE;
    g_autofree char *damage = gst_sdtv_matroska_find_damage(check->file->path, &time);
    if (damage && time >= check->segment.time)
        GST_ELEMENT_WARNING_WITH_DETAILS(check->bin, STREAM, DECODE, ("%s", damage), (NULL),
                                         ("timestamp", G_TYPE_UINT64, time, NULL));
}

static void check_end(EndCheck *check, GstPad *pad)
{
    gint64 duration = -1;
    gst_pad_query_duration(pad, GST_FORMAT_TIME, &duration);
    const GstClockTime stop =
        gst_segment_to_stream_time(&check->segment, GST_FORMAT_TIME, check->segment.stop);
    const bool was_asked_to_stop =
        GST_CLOCK_TIME_IS_VALID(stop) && (gint64)stop < duration && check->end >= stop;
    if (check->is_done || was_asked_to_stop || check->segment.rate < 0)
        return;
    check->is_done = true;
    if (is_cut_short(check, duration))
        gst_sdtv_tell_damage(GST_ELEMENT(check->bin), check->end, "it is cut short");
    else if (check->file->facts.is_matroska && check->file->path && check->file->size >= 0)
        check_sums(check);
}

static GstPadProbeReturn on_data(GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    EndCheck *check = data;
    if (info->type & GST_PAD_PROBE_TYPE_BUFFER) {
        const GstBuffer *buffer = info->data;
        if (GST_BUFFER_PTS_IS_VALID(buffer) && GST_BUFFER_DURATION_IS_VALID(buffer) &&
            check->segment.format == GST_FORMAT_TIME)
            gst_segment_to_stream_time_full(&check->segment, GST_FORMAT_TIME,
                                            buffer->pts + buffer->duration, &check->end);
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_SEGMENT) {
        gst_event_copy_segment(info->data, &check->segment);
    } else if (GST_EVENT_TYPE(info->data) == GST_EVENT_EOS &&
               check->segment.format == GST_FORMAT_TIME) {
        check_end(check, pad);
    }
    return GST_PAD_PROBE_OK;
}

void gst_sdtv_end_check_add(GstSdtvBranch *branch, const GstSdtvWholeFile *file)
{
    EndCheck check = {.bin = branch->bin, .file = file, .end = GST_CLOCK_TIME_NONE};
    gst_segment_init(&check.segment, GST_FORMAT_TIME);
    gst_sdtv_branch_probe(branch, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                          on_data, g_memdup2(&check, sizeof check), g_free);
}
