/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sound on its way into SDI frames: buffers, placed by running time in samples. */
#pragma once

#include <gst/audio/audio.h>
#include <sdtv/sdi_sound.h>

#define GST_SDTV_SDI_AUDIO_CAPS(rates)                                                             \
    "audio/x-raw, format = (string) { S32LE, S24LE, S24_32LE, S20LE, S16LE }, "                    \
    "layout = (string) interleaved, rate = (int) " rates ", channels = (int) [ 1, 16 ]"

#define GST_SDTV_SDI_NO_POSITION G_MININT64

/* Where something that is stamped `time` goes: straight after what came before, unless that is off
 * by more than `tolerance` samples. Time stamps jitter, and counting does not. */
gint64 gst_sdtv_sdi_sound_position(gint64 expected, const GstSegment *segment, GstClockTime time,
                                   gint64 tolerance);

typedef struct {
    GQueue chunks;
    gint64 end; /* of what has come, gaps included */
    gint64 n_queued;
} GstSdtvSdiSoundQueue;

/* Empties it. A zeroed one needs this first. */
void gst_sdtv_sdi_sound_queue_reset(GstSdtvSdiSoundQueue *queue);

void gst_sdtv_sdi_sound_queue_add(GstSdtvSdiSoundQueue *queue, GstBuffer *buffer,
                                  const GstAudioInfo *info, gint64 position);

typedef struct {
    gint64 silent; /* samples that nothing came for */
    gint64 late;   /* samples that came after their frame had gone */
} GstSdtvSdiSoundLoss;

/* Fills `samples` from `position` on, and forgets all that lies before their end. */
GstSdtvSdiSoundLoss gst_sdtv_sdi_sound_queue_take(GstSdtvSdiSoundQueue *queue, gint32 *samples,
                                                  gint64 position, int count, int channels);
