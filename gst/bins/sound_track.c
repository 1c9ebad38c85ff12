/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/sound_track.h"

#include "bins/outlets.h"

#include <gst/audio/audio.h>

#define SOUND_CAPS "audio/x-raw, layout = interleaved, format = { S16LE, S24LE, S32LE, F32LE }"

/* Sound may lie this far ahead of its pictures: 20 s of SDI's usual four channels. */
#define QUEUE_BYTES (16 << 20)

/* Done in the streaming thread, so that the next caps cannot overtake it. */
static GstPadProbeReturn keep_first_caps(GstPad *pad, GstPadProbeInfo *info,
                                         G_GNUC_UNUSED gpointer data)
{
    GstCaps *caps = gst_sdtv_probed_caps(info);
    if (!caps)
        return GST_PAD_PROBE_OK;
    g_object_set(GST_PAD_PARENT(pad), "caps", caps, NULL);
    return GST_PAD_PROBE_REMOVE;
}

typedef struct {
    GstSdtvDecodeBin *bin;
    GstAudioInfo first;
} Changes;

static GstPadProbeReturn tell_of_change(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
                                        gpointer data)
{
    Changes *changes = data;
    const GstCaps *caps = gst_sdtv_probed_caps(info);
    const GstAudioInfo *first = &changes->first;
    GstAudioInfo now;
    if (!caps || !gst_audio_info_from_caps(&now, caps))
        return GST_PAD_PROBE_OK;
    if (!first->rate)
        changes->first = now;
    if (now.rate == first->rate && now.channels == first->channels)
        return GST_PAD_PROBE_OK;
    GST_ELEMENT_WARNING(changes->bin, STREAM, FORMAT,
                        ("A sound track changes to %d channels at %d Hz. It is converted to the %d "
                         "at %d Hz that it began with.",
                         now.channels, now.rate, first->channels, first->rate),
                        (NULL));
    return GST_PAD_PROBE_REMOVE;
}

/* Such a query waits for the queue to empty, and so would hold up the pictures. */
static GstPadProbeReturn refuse_to_wait(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
                                        G_GNUC_UNUSED gpointer data)
{
    return GST_QUERY_IS_SERIALIZED((GstQuery *)info->data) ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

void gst_sdtv_sound_track_add(GstSdtvBranch *branch, GstSdtvTrackFlags flags)
{
    GstElement *converter =
        flags & GST_SDTV_TRACK_CONVERTS ? gst_sdtv_branch_add(branch, "audioconvert", NULL) : NULL;
    GstElement *resampler = gst_sdtv_branch_add(branch, "audioresample", NULL);
    if (resampler)
        gst_pad_add_probe((converter ? converter : resampler)->sinkpads->data,
                          GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, tell_of_change,
                          g_memdup2(&(Changes){.bin = branch->bin}, sizeof(Changes)), g_free);
    gst_sdtv_branch_add_filter(branch, gst_caps_from_string(SOUND_CAPS));
    gst_sdtv_branch_probe(branch, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, keep_first_caps, NULL, NULL);
    gst_sdtv_branch_probe(branch, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, refuse_to_wait, NULL, NULL);
    gst_sdtv_branch_add_queue(branch, QUEUE_BYTES);
    gst_sdtv_outlets_add_audio(branch, flags & GST_SDTV_TRACK_HAS_OWN_SOURCE);
}
