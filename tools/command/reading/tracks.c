/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tracks.h"

static void on_pad_added(G_GNUC_UNUSED GstElement *decoder, GstPad *pad, SoundSource *source)
{
    if (!g_str_has_prefix(GST_PAD_NAME(pad), "audio") || source->is_listed)
        return;
    source->n_found++;
    if (source->is_wanted)
        g_async_queue_push(source->sounds, sound_new(decoder_add_side_sink(pad, 8), source));
}

static void on_no_more_pads(G_GNUC_UNUSED GstElement *decoder, SoundSource *source)
{
    source->is_listed = true;
}

static void source_free(gpointer data)
{
    g_async_queue_unref(((SoundSource *)data)->sounds);
    g_free(((SoundSource *)data)->cut);
    g_free(data);
}

static void add_source(GPtrArray *sources, SoundSource settings)
{
    if (!settings.decoder)
        return;
    SoundSource *source = g_memdup2(&settings, sizeof settings);
    source->sounds = g_async_queue_new_full((GDestroyNotify)sound_free);
    g_signal_connect(source->decoder, "pad-added", G_CALLBACK(on_pad_added), source);
    g_signal_connect(source->decoder, "no-more-pads", G_CALLBACK(on_no_more_pads), source);
    g_ptr_array_add(sources, source);
}

GPtrArray *sound_sources_add(Chain *chain, GstElement *decoder, const Options *options,
                             bool is_wanted)
{
    GPtrArray *sources = g_ptr_array_new_with_free_func(source_free);
    char **paths = is_wanted ? options->audio_paths : NULL;
    add_source(sources, (SoundSource){decoder, input_name(options->paths[0]), .is_own = true,
                                      .is_wanted = is_wanted && !paths,
                                      .offset = options_audio_offset(options, 0)});
    for (guint i = 0; paths && paths[i]; i++)
        add_source(sources,
                   (SoundSource){decoder_add_for_sound(chain, paths[i]), input_name(paths[i]),
                                 .is_wanted = true, .offset = options_audio_offset(options, i)});
    return sources;
}

SoundSource *sound_source_of(const GPtrArray *sources, gpointer element)
{
    for (guint i = 0; i < sources->len; i++) {
        SoundSource *source = sources->pdata[i];
        if (gst_object_has_as_ancestor(element, GST_OBJECT(source->decoder)))
            return source;
    }
    return NULL;
}
