/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/sound_queue.h"

typedef struct {
    GstBuffer *buffer;
    const GstAudioFormatInfo *format;
    int channels, stride;
    gint64 start, next, end; /* `next` is the first that has not been taken */
} Chunk;

gint64 gst_sdtv_sdi_sound_position(gint64 expected, const GstSegment *segment, GstClockTime time,
                                   gint64 tolerance)
{
    guint64 running = 0;
    const int sign =
        GST_CLOCK_TIME_IS_VALID(time) && segment->format == GST_FORMAT_TIME
            ? gst_segment_to_running_time_full(segment, GST_FORMAT_TIME, time, &running)
            : 0;
    const gint64 stamped =
        sign * (gint64)gst_util_uint64_scale_round(running, SDTV_SDI_AUDIO_RATE_HZ, GST_SECOND);
    if (expected == GST_SDTV_SDI_NO_POSITION)
        return stamped;
    return sign == 0 || ABS(stamped - expected) <= tolerance ? expected : stamped;
}

static void free_chunk(gpointer chunk)
{
    gst_buffer_unref(((Chunk *)chunk)->buffer);
    g_free(chunk);
}

void gst_sdtv_sdi_sound_queue_reset(GstSdtvSdiSoundQueue *queue)
{
    g_queue_clear_full(&queue->chunks, free_chunk);
    queue->end = GST_SDTV_SDI_NO_POSITION;
    queue->n_queued = 0;
}

void gst_sdtv_sdi_sound_queue_add(GstSdtvSdiSoundQueue *queue, GstBuffer *buffer,
                                  const GstAudioInfo *info, gint64 position)
{
    const gint64 count = (gint64)gst_buffer_get_size(buffer) / info->bpf;
    queue->end = position + count;
    if (count == 0)
        return;
    const Chunk chunk = {gst_buffer_ref(buffer),
                         info->finfo,
                         info->channels,
                         info->bpf,
                         position,
                         position,
                         queue->end};
    g_queue_push_tail(&queue->chunks, g_memdup2(&chunk, sizeof chunk));
    queue->n_queued += count;
}

static void unpack(const Chunk *chunk, gint32 *samples, gint64 from, gint64 to, int channels)
{
    GstMapInfo map;
    if (!gst_buffer_map(chunk->buffer, &map, GST_MAP_READ))
        return;
    const guint8 *data = map.data + (from - chunk->start) * chunk->stride;
    /* Where the caps changed within a frame, each sample goes by itself. */
    const gint64 step = chunk->channels == channels ? to - from : 1;
    for (gint64 i = 0; i < to - from; i += step)
        chunk->format->unpack_func(chunk->format, GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE,
                                   samples + i * channels, (gpointer)(data + i * chunk->stride),
                                   (int)step * MIN(channels, chunk->channels));
    gst_buffer_unmap(chunk->buffer, &map);
}

GstSdtvSdiSoundLoss gst_sdtv_sdi_sound_queue_take(GstSdtvSdiSoundQueue *queue, gint32 *samples,
                                                  gint64 position, int count, int channels)
{
    GstSdtvSdiSoundLoss loss = {.silent = count};
    const gint64 end = position + count;
    gint64 filled = position;
    memset(samples, 0, (size_t)(count * channels) * sizeof *samples);
    for (Chunk *chunk; (chunk = g_queue_peek_head(&queue->chunks)) && chunk->next < end;) {
        const gint64 to = MIN(chunk->end, end), from = CLAMP(filled, chunk->next, to);
        if (from < to)
            unpack(chunk, samples + (from - position) * channels, from, to, channels);
        loss.silent -= to - from;
        loss.late += from - chunk->next;
        queue->n_queued -= to - chunk->next;
        filled = MAX(filled, to);
        chunk->next = to;
        if (to == chunk->end)
            free_chunk(g_queue_pop_head(&queue->chunks));
    }
    return loss;
}
