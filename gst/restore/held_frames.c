/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "restore/held_frames.h"

#include "common/pictures.h"
#include "common/teletext_meta.h"

#include <math.h>

static bool is_text(const GstMeta *meta)
{
    return meta->info->api == GST_VIDEO_CAPTION_META_API_TYPE ||
           meta->info == gst_meta_get_info(GST_SDTV_TELETEXT_META);
}

/* Metas about the memory, such as its strides, are not true of another buffer. */
static void copy_metas(GstBuffer *to, GstBuffer *from, bool captions)
{
    gpointer state = NULL;
    GstMeta *meta;
    while ((meta = gst_buffer_iterate_meta(from, &state))) {
        const GType api = meta->info->api;
        GstMetaTransformCopy whole = {.size = (gsize)-1};
        if (is_text(meta) == captions && meta->info->transform_func &&
            !gst_meta_api_type_has_tag(api, GST_META_TAG_MEMORY))
            meta->info->transform_func(to, meta, from, _gst_meta_transform_copy, &whole);
    }
}

void gst_sdtv_held_frames_add(GstSdtvHeldFrames *held, GstBuffer *input, GstClockTime period)
{
    /* Not the buffer itself, which its pool may want back. */
    GstBuffer *label = gst_buffer_new();
    gst_buffer_copy_into(label, input, GST_BUFFER_COPY_FLAGS | GST_BUFFER_COPY_TIMESTAMPS, 0,
                         (gsize)-1);
    copy_metas(label, input, false);
    copy_metas(label, input, true);
    if (!GST_BUFFER_DURATION_IS_VALID(label))
        GST_BUFFER_DURATION(label) = period;
    g_queue_push_tail(&held->frames, label);
}

static GstBuffer *frame_at(GstSdtvHeldFrames *held, int64_t number)
{
    return g_queue_peek_nth(&held->frames, (guint)(number - held->first));
}

/* `position` lies in frame `number`, or at its end. */
static GstClockTime time_at(GstSdtvHeldFrames *held, int64_t number, double position)
{
    const GstBuffer *frame = frame_at(held, number);
    const double part = position - (double)number;
    if (part == 0 || !GST_BUFFER_PTS_IS_VALID(frame))
        return GST_BUFFER_PTS(frame);
    if (!GST_BUFFER_DURATION_IS_VALID(frame))
        return GST_CLOCK_TIME_NONE;
    return GST_BUFFER_PTS(frame) + (GstClockTime)(part * (double)GST_BUFFER_DURATION(frame));
}

void gst_sdtv_held_frames_label(GstSdtvHeldFrames *held, GstBuffer *output,
                                const SdtvRestoredFrame *span)
{
    const int64_t first = (int64_t)span->start, last = (int64_t)ceil(span->end) - 1;
    const GstClockTime start = time_at(held, first, span->start);
    const GstClockTime end = time_at(held, last, span->end);
    GST_BUFFER_PTS(output) = start;
    if (!GST_CLOCK_TIME_IS_VALID(start) && span->end - span->start == 1)
        GST_BUFFER_DURATION(output) = GST_BUFFER_DURATION(frame_at(held, first));
    else if (GST_CLOCK_TIME_IS_VALID(start) && GST_CLOCK_TIME_IS_VALID(end) && end > start)
        GST_BUFFER_DURATION(output) = end - start;

    GstBuffer *source = frame_at(held, (int64_t)((span->start + span->end) / 2));
    GST_BUFFER_FLAG_SET(output, GST_BUFFER_FLAGS(source) &
                                    (GST_BUFFER_FLAG_CORRUPTED | GST_BUFFER_FLAG_GAP));
    if (span->start == 0)
        GST_BUFFER_FLAG_SET(output, GST_BUFFER_FLAGS(frame_at(held, 0)) & GST_BUFFER_FLAG_DISCONT);
    gst_sdtv_buffer_set_field_order(output, span->order);
    copy_metas(output, source, false);
    for (; held->n_captions <= last; held->n_captions++)
        copy_metas(output, frame_at(held, held->n_captions), true);

    for (; held->first < (int64_t)span->end; held->first++)
        gst_buffer_unref(g_queue_pop_head(&held->frames));
}

void gst_sdtv_held_frames_clear(GstSdtvHeldFrames *held)
{
    g_queue_clear_full(&held->frames, (GDestroyNotify)gst_buffer_unref);
    held->first = held->n_captions = 0;
}
