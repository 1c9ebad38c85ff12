/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "formats.h"

#define ANY_NUMBER G_MAXUINT

static void add_pcm(Chain *chain, G_GNUC_UNUSED const Encoding *encoding,
                    G_GNUC_UNUSED const Sound *sound)
{
    chain_end_at_muxer(chain, "audio_%u");
}

static void add_archive_text(Chain *chain, G_GNUC_UNUSED const Encoding *encoding)
{
    chain_end_at_muxer(chain, "text_%u");
}

static void add_mp4_text(Chain *chain, G_GNUC_UNUSED const Encoding *encoding)
{
    chain_end_at_muxer(chain, "subtitle_%u");
}

static void add_srt(Chain *chain, G_GNUC_UNUSED const Encoding *encoding)
{
    chain_add(chain, "srtenc", NULL);
}

void add_speakers(Chain *chain, G_GNUC_UNUSED const Encoding *encoding, const Sound *sound)
{
    add_stereo(chain, sound, SPEAKERS);
    chain_add(chain, "autoaudiosink", NULL);
}

static const Format speakers_format = {
    "speakers", FORMAT_OWN_SINK | FORMAT_NO_FILE | FORMAT_NO_PICTURES | FORMAT_SIGNAL,
    .max_tracks = 1, .add_sound = add_speakers};

static const Format rtp_format = {"rtp",
                                  FORMAT_OWN_SINK | FORMAT_NO_FILE | FORMAT_SIGNAL | FORMAT_SDI,
                                  .max_tracks = 1, .add_picture = add_rtp, add_embedded_sound};

static const Format formats[] = {
    {".mkv", FORMAT_OWN_SINK | FORMAT_MASTER, .max_tracks = ANY_NUMBER, .add_picture = add_archive,
     add_pcm, add_archive_text},
    {".mp4", FORMAT_WHOLE_CUES, 480, ANY_NUMBER, .add_picture = add_mp4, add_aac, add_mp4_text},
    {".mov", FORMAT_INDEX_LAST, .max_tracks = ANY_NUMBER, .add_picture = add_mov, add_mov_sound},
    {".y4m", .add_picture = add_y4m},
    {".png", FORMAT_STILL, .add_picture = add_png},
    {".srt", FORMAT_CAPTIONS | FORMAT_NO_PICTURES | FORMAT_WHOLE_CUES, .add_text = add_srt},
    {".scc", FORMAT_CAPTIONS | FORMAT_NO_PICTURES, .add_picture = add_scc},
    {".t42", FORMAT_CAPTIONS | FORMAT_NO_PICTURES, .add_picture = add_t42},
    {".tbc", FORMAT_OWN_SINK | FORMAT_FIELDS, .add_picture = add_tbc},
    {".sdi", FORMAT_SIGNAL | FORMAT_SDI, .max_tracks = 1, .add_picture = add_sdi,
     add_embedded_sound},
    {".u8", FORMAT_SIGNAL, .sample_format = "U8", add_composite},
    {".s8", FORMAT_SIGNAL, .sample_format = "S8", add_composite},
    {".u16", FORMAT_SIGNAL, .sample_format = "U16LE", add_composite},
    {".s16", FORMAT_SIGNAL, .sample_format = "S16LE", add_composite},
    {".f32", FORMAT_SIGNAL, .sample_format = "F32LE", add_composite},
};

static const Format *find(const char *path)
{
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
        if (has_extension(path, formats[i].name))
            return &formats[i];
    return NULL;
}

const Format *format_for_path(const char *path, const Options *options, GError **error)
{
    if (options->speakers && g_str_equal(path, SPEAKERS))
        return &speakers_format;
    if (g_str_has_prefix(path, "rtp://"))
        return &rtp_format;
    g_autofree char *told = g_strconcat(".", options->to ? options->to : "y4m", NULL);
    const Format *format = find(path);
    if (format || ((options->to || is_standard_stream(path)) && (format = find(told))))
        return format;
    g_autoptr(GString) known = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
        g_string_append_printf(known, " %s", formats[i].name + (options->to != NULL));
    if (options->to)
        set_first_error(error, STATUS_USAGE, "--to takes one of%s, not '%s'", known->str,
                        options->to);
    set_first_error(error, STATUS_USAGE, "the name %s must end in one of%s", path, known->str);
    return NULL;
}
