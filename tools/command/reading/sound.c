/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sound.h"

#include "chain.h"

#include <errno.h>
#include <gst/app/app.h>
#include <math.h>
#include <unistd.h>

/* Stamps that are nearer than this to the count of samples are taken for rounding. */
#define STAMP_TOLERANCE_MS 40

#define SOUND_CAPS "audio/x-raw, layout = interleaved, format = { S16LE, S24LE, S32LE, F32LE }"

/* Positions count samples of the recording. */
struct Sound {
    Chain chain;
    GstAppSink *sink;
    const char *path;
    GstClockTimeDiff offset;
    GstAudioInfo info;
    GError *damage;
    atomic_bool is_expected; /* so failing to read it is a fault, and not a silent film */

    GstBuffer *held; /* the latest from the file */
    gint64 held_start, held_end;
    bool counting; /* `held_end` is known */
    gint64 origin, position;
};

static GstSample *pull(Sound *sound)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(sound->chain.pipeline);
    do {
        GstSample *sample = gst_app_sink_try_pull_sample(sound->sink, POLL_MS * GST_MSECOND);
        g_autoptr(GstMessage) message = gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR);
        if (message) {
            g_autofree char *text = message_error_text(message);
            set_first_error(&sound->damage, STATUS_FAILED, "cannot read the sound in %s: %s",
                            sound->path, text);
            if (!sample)
                gst_element_set_state(sound->chain.pipeline, GST_STATE_NULL);
        }
        if (sample || gst_app_sink_is_eos(sound->sink))
            return sample;
        if (sound->damage)
            gst_element_set_state(sound->chain.pipeline, GST_STATE_NULL);
    } while (!stop_signal());
    return NULL;
}

static gint64 to_samples(const Sound *sound, GstClockTimeDiff time)
{
    return llround((double)time / GST_SECOND * sound->info.rate);
}

static void hold(Sound *sound, GstSample *sample)
{
    GstBuffer *buffer = gst_sample_get_buffer(sample);
    const GstClockTime time = gst_segment_to_stream_time(gst_sample_get_segment(sample),
                                                         GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
    const gint64 stamped =
        GST_CLOCK_TIME_IS_VALID(time) ? to_samples(sound, (GstClockTimeDiff)time) : sound->held_end;
    const gint64 tolerance = to_samples(sound, STAMP_TOLERANCE_MS * GST_MSECOND);
    sound->held_start =
        sound->counting && ABS(stamped - sound->held_end) < tolerance ? sound->held_end : stamped;
    sound->held_end = sound->held_start + (gint64)gst_buffer_get_size(buffer) / sound->info.bpf;
    sound->counting = true;
    gst_buffer_replace(&sound->held, buffer);
}

static gboolean note_stream(G_GNUC_UNUSED GstElement *decoder, G_GNUC_UNUSED GstPad *pad,
                            GstCaps *caps, Sound *sound)
{
    if (gst_caps_get_size(caps) > 0 &&
        g_str_has_prefix(gst_structure_get_name(gst_caps_get_structure(caps, 0)), "audio/"))
        sound->is_expected = true;
    return TRUE;
}

static void add_decoder(Sound *sound, bool is_sdi)
{
    Chain *chain = &sound->chain;
    chain_add(chain, "filesrc", "location", sound->path, NULL);
    if (is_sdi) {
        /* decodebin would miss sound that begins after the first frame. */
        chain_add(chain, "sdiparse", NULL);
        chain_add(chain, "sdiextract", NULL);
    } else if (chain_add_decoder(chain, "audio/")) {
        g_signal_connect(chain->last, "autoplug-continue", G_CALLBACK(note_stream), sound);
    }
    chain_add_later(chain, "audioconvert", NULL);
    /* Only for a file that changes its rate on the way. */
    chain_add(chain, "audioresample", NULL);
    chain_add(chain, "appsink", "caps", SOUND_CAPS, "sync", "false", "max-buffers", "8", NULL);
    sound->sink = (GstAppSink *)chain->last;
}

static bool start(Sound *sound, bool is_sdi, GError **error)
{
    add_decoder(sound, is_sdi);
    if (sound->chain.error)
        return fail(error, "%s", sound->chain.error->message);
    gst_element_set_state(sound->chain.pipeline, GST_STATE_PLAYING);
    g_autoptr(GstSample) first = pull(sound);
    if (!first || !gst_audio_info_from_caps(&sound->info, gst_sample_get_caps(first))) {
        if (!sound->is_expected || stop_signal())
            return false;
        return sound->damage ? fail(error, "%s", sound->damage->message)
                             : fail(error, "the sound in %s is empty", sound->path);
    }
    gst_app_sink_set_caps(sound->sink, gst_sample_get_caps(first));
    hold(sound, first);
    return true;
}

static bool may_hold_sound(const Input *input)
{
    return input->kind == INPUT_VIDEO || input->kind == INPUT_SDI || input->kind == INPUT_SDI_CARD;
}

bool sound_is_out_of_reach(const Input *input)
{
    return may_hold_sound(input) && (input_size(input) < 0 || g_str_equal(input->path, "-"));
}

Sound *sound_open(const Input *input, const Options *options, GError **error)
{
    const bool is_own = !options->audio_path;
    if (is_own && (!may_hold_sound(input) || sound_is_out_of_reach(input)))
        return NULL;
    if (!is_own && access(options->audio_path, R_OK) != 0) {
        set_first_error(error, STATUS_FAILED, "cannot open %s: %s", options->audio_path,
                        g_strerror(errno));
        return NULL;
    }
    g_autoptr(Sound) sound = g_new0(Sound, 1);
    chain_init(&sound->chain);
    sound->path = is_own ? input->path : options->audio_path;
    sound->offset = options->audio_offset;
    const bool is_sdi = is_own && input->kind == INPUT_SDI;
    sound->is_expected = !is_own || is_sdi;
    return start(sound, is_sdi, error) ? g_steal_pointer(&sound) : NULL;
}

void sound_free(Sound *sound)
{
    chain_clear(&sound->chain);
    gst_clear_buffer(&sound->held);
    g_clear_error(&sound->damage);
    g_free(sound);
}

const GstAudioInfo *sound_info(const Sound *sound)
{
    return &sound->info;
}

void sound_start_at(Sound *sound, GstClockTime time)
{
    const GstClockTimeDiff own_time = (GstClockTimeDiff)time - sound->offset;
    sound->origin = sound->position = to_samples(sound, own_time);

    /* A whole second is a whole sample; between samples, parsers' stamps are off by one. If the
     * seek is refused, reading gets there all the same. */
    const GstClockTimeDiff target = (own_time / GST_SECOND - 1) * GST_SECOND;
    if (to_samples(sound, target) > sound->held_end &&
        gst_element_seek_simple(sound->chain.pipeline, GST_FORMAT_TIME,
                                GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, target))
        sound->counting = false;
}

/* At most `count` samples from the position on. */
static GstBuffer *take(Sound *sound, gint64 count)
{
    while (sound->held_end <= sound->position) {
        g_autoptr(GstSample) sample = pull(sound);
        if (!sample)
            break;
        hold(sound, sample);
    }
    const gsize stride = (gsize)sound->info.bpf;
    if (sound->held_start <= sound->position && sound->position < sound->held_end)
        return gst_buffer_copy_region(sound->held, GST_BUFFER_COPY_MEMORY,
                                      (gsize)(sound->position - sound->held_start) * stride,
                                      (gsize)MIN(count, sound->held_end - sound->position) *
                                          stride);
    if (sound->position < sound->held_start)
        count = MIN(count, sound->held_start - sound->position);
    return gst_buffer_new_wrapped(g_malloc0((gsize)count * stride), (gsize)count * stride);
}

static GstClockTime stamp(const Sound *sound)
{
    return gst_util_uint64_scale_int((guint64)(sound->position - sound->origin), GST_SECOND,
                                     sound->info.rate);
}

GstBuffer *sound_read(Sound *sound, GstClockTime end)
{
    const gint64 count = to_samples(sound, (GstClockTimeDiff)end - sound->offset) - sound->position;
    if (count <= 0)
        return NULL;
    GstBuffer *buffer = take(sound, MIN(count, sound->info.rate));
    GST_BUFFER_PTS(buffer) = stamp(sound);
    sound->position += (gint64)gst_buffer_get_size(buffer) / sound->info.bpf;
    GST_BUFFER_DURATION(buffer) = stamp(sound) - GST_BUFFER_PTS(buffer);
    return buffer;
}

const GError *sound_damage(const Sound *sound)
{
    return sound->damage;
}
