/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Waiting for each track's sound, without holding up the pictures that it comes with. */
#include "reader_state.h"

/* A demuxer cannot reach the sound after a hole until the pictures before that are taken. So they
 * are read ahead, and a track that is silent for this many of them, and then for this many polls,
 * is taken to have a hole. */
#define FRAMES_AHEAD 48
#define HOLE_POLLS 20

static void read_ahead(Reader *reader, GstClockTime timeout)
{
    GstSample *sample = gst_app_sink_try_pull_sample(reader->main.sink, timeout);
    if (sample)
        g_queue_push_tail(&reader->main.ahead, sample);
}

static bool has_given_up(Reader *reader, const SoundSource *source)
{
    reader_read_messages(reader);
    return source->has_failed || reader->error || stop_signal();
}

static void wait_for_sound(Reader *reader, Sound *sound)
{
    const SoundSource *source = sound->source;
    GQueue *ahead = &reader->main.ahead;
    while (!sound_fill(sound, sound->silent_polls < HOLE_POLLS ? POLL / 10 : 0)) {
        if (has_given_up(reader, source)) {
            sound->has_ended = !sound_fill(sound, POLL) || sound->has_ended;
            return;
        }
        if (!source->is_own)
            continue;
        if (ahead->length < FRAMES_AHEAD && !gst_app_sink_is_eos(reader->main.sink))
            read_ahead(reader, POLL / 10);
        else if (sound->silent_polls >= HOLE_POLLS)
            return;
        else if (!sound_fill(sound, POLL))
            sound->silent_polls++;
    }
    sound->silent_polls = 0;
}

static void collect_sounds(Reader *reader, SoundSource *source)
{
    for (Sound *sound; (sound = g_async_queue_try_pop(source->sounds));) {
        if (source->is_own)
            sound->offset -= (GstClockTimeDiff)reader->origin;
        g_ptr_array_add(reader->sounds, sound);
    }
}

void reader_skip_sound(Reader *reader, GstClockTime time)
{
    collect_sounds(reader, reader->sources->pdata[0]);
    for (guint i = 0; i < reader->sounds->len; i++) {
        sound_move_to(reader->sounds->pdata[i], time);
        sound_fill(reader->sounds->pdata[i], 0);
    }
}

bool reader_begin_sound(Reader *reader, GstClockTime time)
{
    bool is_usable = true;
    for (guint i = 0; i < reader->sources->len; i++) {
        SoundSource *source = reader->sources->pdata[i];
        while (!source->is_listed && !has_given_up(reader, source))
            g_usleep(POLL_MS * 10);
        collect_sounds(reader, source);
        is_usable &= source->is_own || source->n_found > 0;
    }
    for (guint i = 0; i < reader->sounds->len;) {
        Sound *sound = reader->sounds->pdata[i];
        if (!sound->source->is_own) {
            wait_for_sound(reader, sound); /* for its rate */
            sound_move_to(sound, time);
            sound_seek(sound);
        }
        sound_move_to(sound, time);
        wait_for_sound(reader, sound);
        if (sound_has_format(sound)) {
            i++;
            continue;
        }
        set_first_error(&reader->damage, STATUS_FAILED, "the sound in %s is empty",
                        sound->source->name);
        is_usable &= sound->source->is_own;
        gst_app_sink_set_drop(sound->sink, TRUE);
        g_ptr_array_remove_index(reader->sounds, i);
    }
    return is_usable;
}

GstBuffer *reader_read_sound(Reader *reader, Sound *sound, GstClockTime end)
{
    if (sound_has_reached(sound, end))
        return NULL;
    wait_for_sound(reader, sound);
    return sound_take(sound, end);
}

void reader_judge_ends(Reader *reader)
{
    const SoundSource *own = reader->sources->pdata[0];
    if (own->cut && (reader->main.has_ended || reader->error))
        set_first_error(&reader->damage, STATUS_FAILED, "%s", own->cut);
    for (guint i = 0; reader->main.n_given && !stop_signal() && i < reader->sounds->len; i++) {
        const Sound *sound = reader->sounds->pdata[i];
        char *misfit = sound_describe_fit(sound, reader->is_whole_input && reader->main.has_ended);
        if (misfit)
            g_ptr_array_add(reader->advice, misfit);
        if (sound->source->cut && sound->has_ended)
            set_first_error(&reader->damage, STATUS_FAILED, "%s", sound->source->cut);
    }
}
