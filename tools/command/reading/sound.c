/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sound.h"

#include <math.h>

/* Stamps that are nearer than this to the count of samples are taken for rounding. */
#define STAMP_TOLERANCE (40 * GST_MSECOND)
/* Two recordings are never stopped at quite the same moment. */
#define END_TOLERANCE (250 * GST_MSECOND)

Sound *sound_new(GstAppSink *sink, const SoundSource *source)
{
    Sound *sound = g_new(Sound, 1);
    *sound = (Sound){.sink = sink, .source = source, .offset = source->offset};
    return sound;
}

void sound_free(Sound *sound)
{
    gst_clear_buffer(&sound->held);
    g_free(sound);
}

static gint64 to_samples(const Sound *sound, GstClockTimeDiff time)
{
    return llround((double)time / GST_SECOND * sound->info.rate);
}

static gint64 position_at(const Sound *sound, GstClockTime time)
{
    return to_samples(sound, (GstClockTimeDiff)time) - to_samples(sound, sound->offset);
}

static TimeText time_at(const Sound *sound, gint64 position)
{
    const double time = (double)position / sound->info.rate * GST_SECOND + (double)sound->offset;
    return time_text((GstClockTime)MAX(time, 0));
}

void sound_move_to(Sound *sound, GstClockTime time)
{
    sound->start = time;
    sound->position = position_at(sound, time);
}

/* A whole second is a whole sample; between samples, parsers' stamps are off by one. If the seek
 * is refused, reading gets there all the same. */
void sound_seek(Sound *sound)
{
    const GstClockTimeDiff own_time = (GstClockTimeDiff)sound->start - sound->offset;
    const GstClockTimeDiff target = (own_time / GST_SECOND - 1) * GST_SECOND;
    if (to_samples(sound, target) > sound->held_end &&
        gst_element_seek_simple(GST_ELEMENT(sound->sink), GST_FORMAT_TIME,
                                GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, target))
        sound->is_counting = sound->has_ended = false;
}

bool sound_has_format(Sound *sound)
{
    if (sound->info.rate)
        return true;
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(GST_BASE_SINK_PAD(sound->sink));
    if (caps && gst_audio_info_from_caps(&sound->info, caps))
        sound_move_to(sound, sound->start);
    return sound->info.rate;
}

static void hold(Sound *sound, GstSample *sample)
{
    if (!sound_has_format(sound))
        return;
    GstBuffer *buffer = gst_sample_get_buffer(sample);
    guint64 time;
    const int sign = gst_segment_to_stream_time_full(
        gst_sample_get_segment(sample), GST_FORMAT_TIME, GST_BUFFER_PTS(buffer), &time);
    const gint64 stamped = sign ? to_samples(sound, sign * (gint64)time) : sound->held_end;
    const bool follows =
        sound->is_counting && ABS(stamped - sound->held_end) < to_samples(sound, STAMP_TOLERANCE);
    const gint64 hole_start = MAX(sound->held_end, position_at(sound, sound->start));
    if (sound->n_heard && !follows && stamped > hole_start) {
        sound->first_hole = sound->n_in_holes ? sound->first_hole : hole_start;
        sound->n_in_holes += stamped - hole_start;
    }
    sound->held_start = follows ? sound->held_end : stamped;
    sound->held_end = sound->held_start + (gint64)gst_buffer_get_size(buffer) / sound->info.bpf;
    sound->is_counting = true;
    gst_buffer_replace(&sound->held, buffer);
}

bool sound_fill(Sound *sound, GstClockTime timeout)
{
    while (!sound->has_ended && (!sound->held || sound->held_end <= sound->position)) {
        g_autoptr(GstSample) sample = gst_app_sink_try_pull_sample(sound->sink, timeout);
        if (sample)
            hold(sound, sample);
        else if (gst_app_sink_is_eos(sound->sink))
            sound->has_ended = true;
        else
            return false;
    }
    return true;
}

bool sound_has_reached(const Sound *sound, GstClockTime time)
{
    return sound->position >= position_at(sound, time);
}

GstBuffer *sound_take(Sound *sound, GstClockTime end)
{
    const gint64 from = sound->position;
    const bool is_held = sound->held_start <= from && from < sound->held_end;
    gint64 count = MIN(position_at(sound, end) - from, sound->info.rate);
    if (from < sound->held_end)
        count = MIN(count, (is_held ? sound->held_end : sound->held_start) - from);
    sound->position += count;
    const gsize stride = (gsize)sound->info.bpf, size = (gsize)count * stride;
    if (!is_held)
        return gst_buffer_new_wrapped(g_malloc0(size), size);
    sound->n_heard += count;
    return gst_buffer_copy_region(sound->held, GST_BUFFER_COPY_MEMORY,
                                  (gsize)(from - sound->held_start) * stride, size);
}

char *sound_describe_fit(const Sound *sound, bool pictures_are_whole)
{
    const gint64 tolerance = to_samples(sound, END_TOLERANCE);
    gint64 duration;
    if (sound->n_heard == 0)
        return g_strdup_printf("The sound in %s misses the pictures, so its track is silent. "
                               "Check --audio-offset.",
                               sound->source->name);
    if (sound->position - sound->held_end > tolerance)
        return g_strdup_printf("The sound in %s ends at %s, before the pictures; silence follows.",
                               sound->source->name, time_at(sound, sound->held_end).text);
    if (sound->n_in_holes > 0 && sound->first_hole < sound->position)
        return g_strdup_printf("The sound in %s has holes, the first at %s; %.2f s are silent.",
                               sound->source->name, time_at(sound, sound->first_hole).text,
                               (double)sound->n_in_holes / sound->info.rate);
    if (pictures_are_whole && !sound->source->is_own &&
        gst_element_query_duration(GST_ELEMENT(sound->sink), GST_FORMAT_TIME, &duration) &&
        to_samples(sound, duration - GST_SECOND) > sound->position)
        return g_strdup_printf("The sound in %s goes on to %s, after the pictures, and is cut.",
                               sound->source->name,
                               time_at(sound, to_samples(sound, duration)).text);
    return NULL;
}
