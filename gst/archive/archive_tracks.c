/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive/archive_tracks.h"

#include <string.h>

#define CODEC_FFV1 "V_FFV1"
#define CODEC_INTEGER_PCM "A_PCM/INT/LIT"
#define CODEC_FLOAT_PCM "A_PCM/FLOAT/IEEE"

enum {
    INTERLACED = 1,
    PROGRESSIVE = 2,
    /* The orders for fields whose rows are interleaved. ffprobe calls them "tb" and "bt". */
    TOP_FIELD_FIRST = 9,
    BOTTOM_FIELD_FIRST = 14,
    UNIT_ASPECT_RATIO = 3,
    SITING_COLLOCATED = 1,
    RANGE_BROADCAST = 1,
    RANGE_FULL = 2,
};

bool archive_is_language(const char *language)
{
    return g_regex_match_simple("^[a-z]{2,3}(-[A-Za-z0-9]{1,8}){0,6}$", language,
                                G_REGEX_DOLLAR_ENDONLY | G_REGEX_RAW, 0);
}

static GByteArray *begin_entry(guint number, guint type, const char *codec, const char *name,
                               const char *language)
{
    GByteArray *out = g_byte_array_new();
    ebml_put_uint(out, ID_TRACK_NUMBER, number);
    ebml_put_uint(out, ID_TRACK_UID, number);
    ebml_put_uint(out, ID_TRACK_TYPE, type);
    ebml_put_uint(out, ID_FLAG_DEFAULT, number <= ARCHIVE_FIRST_SOUND_TRACK);
    ebml_put_uint(out, ID_FLAG_LACING, 0);
    ebml_put_text(out, ID_NAME, name);
    /* A track that states no language is in English. */
    ebml_put_text(out, ID_LANGUAGE, language && strlen(language) == 3 ? language : "und");
    if (language && strlen(language) != 3)
        ebml_put_text(out, ID_LANGUAGE_BCP47, language);
    ebml_put_text(out, ID_CODEC_ID, codec);
    return out;
}

static void end_entry(ArchiveTrack *track, GByteArray *out)
{
    archive_track_init_from_entry(track, (EbmlSpan){out->data, out->data + out->len});
    g_byte_array_unref(out);
}

static void put_colour(GByteArray *out, const GstVideoColorimetry *colorimetry)
{
    const guint colour = ebml_open(out);
    ebml_put_uint(out, ID_MATRIX, gst_video_color_matrix_to_iso(colorimetry->matrix));
    ebml_put_uint(out, ID_CHROMA_SITING_HORIZONTAL, SITING_COLLOCATED);
    ebml_put_uint(out, ID_CHROMA_SITING_VERTICAL, SITING_COLLOCATED);
    ebml_put_uint(out, ID_RANGE,
                  colorimetry->range == GST_VIDEO_COLOR_RANGE_0_255 ? RANGE_FULL : RANGE_BROADCAST);
    ebml_put_uint(out, ID_TRANSFER, gst_video_transfer_function_to_iso(colorimetry->transfer));
    ebml_put_uint(out, ID_PRIMARIES, gst_video_color_primaries_to_iso(colorimetry->primaries));
    ebml_close(out, colour, ID_COLOUR);
}

static void put_video(GByteArray *out, const GstVideoInfo *info)
{
    int aspect_n = 4, aspect_d = 3;
    gst_util_fraction_multiply(info->width, info->height, info->par_n, info->par_d, &aspect_n,
                               &aspect_d);
    const GstVideoFieldOrder order = GST_VIDEO_INFO_FIELD_ORDER(info);
    const guint video = ebml_open(out);
    ebml_put_uint(out, ID_FLAG_INTERLACED,
                  GST_VIDEO_INFO_IS_INTERLACED(info) ? INTERLACED : PROGRESSIVE);
    if (GST_VIDEO_INFO_IS_INTERLACED(info) && order != GST_VIDEO_FIELD_ORDER_UNKNOWN)
        ebml_put_uint(out, ID_FIELD_ORDER,
                      order == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST ? TOP_FIELD_FIRST
                                                                     : BOTTOM_FIELD_FIRST);
    ebml_put_uint(out, ID_PIXEL_WIDTH, (guint)info->width);
    ebml_put_uint(out, ID_PIXEL_HEIGHT, (guint)info->height);
    ebml_put_uint(out, ID_DISPLAY_WIDTH, (guint)aspect_n);
    ebml_put_uint(out, ID_DISPLAY_HEIGHT, (guint)aspect_d);
    ebml_put_uint(out, ID_DISPLAY_UNIT, UNIT_ASPECT_RATIO);
    put_colour(out, &info->colorimetry);
    ebml_close(out, video, ID_VIDEO);
}

bool archive_track_init_video(ArchiveTrack *track, const GstCaps *caps)
{
    const GValue *codec_data =
        gst_structure_get_value(gst_caps_get_structure(caps, 0), "codec_data");
    GstVideoInfo info;
    GstMapInfo map;
    if (!gst_video_info_from_caps(&info, caps) || info.width < 1 || info.height < 1 ||
        !codec_data || !GST_VALUE_HOLDS_BUFFER(codec_data) ||
        !gst_buffer_map(gst_value_get_buffer(codec_data), &map, GST_MAP_READ))
        return false;
    GByteArray *out = begin_entry(ARCHIVE_VIDEO_TRACK, TRACK_TYPE_VIDEO, CODEC_FFV1, NULL, NULL);
    if (info.fps_n > 0)
        ebml_put_uint(out, ID_DEFAULT_DURATION,
                      gst_util_uint64_scale_int(GST_SECOND, info.fps_d, info.fps_n));
    /* MediaInfo needs the picture's size before it reads the codec's record. */
    put_video(out, &info);
    ebml_put_binary(out, ID_CODEC_PRIVATE, map.data, map.size);
    gst_buffer_unmap(gst_value_get_buffer(codec_data), &map);
    end_entry(track, out);
    return true;
}

void archive_track_init_sound(ArchiveTrack *track, guint number, const GstAudioInfo *info,
                              const char *name, const char *language)
{
    GByteArray *out = begin_entry(
        number, TRACK_TYPE_AUDIO,
        GST_AUDIO_INFO_IS_FLOAT(info) ? CODEC_FLOAT_PCM : CODEC_INTEGER_PCM, name, language);
    const guint audio = ebml_open(out);
    ebml_put_float(out, ID_SAMPLING_FREQUENCY, info->rate);
    ebml_put_uint(out, ID_CHANNELS, (guint)info->channels);
    ebml_put_uint(out, ID_BIT_DEPTH, (guint)GST_AUDIO_INFO_WIDTH(info));
    ebml_close(out, audio, ID_AUDIO);
    end_entry(track, out);
}

void archive_track_init_text(ArchiveTrack *track, guint number, const char *name,
                             const char *language)
{
    end_entry(track, begin_entry(number, TRACK_TYPE_SUBTITLE, "S_TEXT/UTF8", name, language));
}

static void read_pcm_format(ArchiveTrack *track, EbmlSpan audio)
{
    const double rate_hz = ebml_float(ebml_child(audio, ID_SAMPLING_FREQUENCY));
    const guint64 channels = ebml_uint(ebml_child(audio, ID_CHANNELS));
    const guint64 bits = ebml_uint(ebml_child(audio, ID_BIT_DEPTH));
    if (!(rate_hz >= 1 && rate_hz <= ARCHIVE_MAX_RATE_HZ) || channels > ARCHIVE_MAX_CHANNELS ||
        bits > 64)
        return;
    track->rate_hz = (guint)rate_hz;
    track->sample_bytes = (guint)(channels * (bits / 8));
    track->silence = bits == 8 ? 0x80 : 0;
}

/* Before FFV1 had an ID it went under Video for Windows', with its name in a bitmap's header. */
static bool is_wrapped_ffv1(const char *codec, EbmlSpan header)
{
    const size_t name_offset = 16;
    return g_strcmp0(codec, "V_MS/VFW/FOURCC") == 0 && ebml_size(header) >= name_offset + 4 &&
           memcmp(header.start + name_offset, "FFV1", 4) == 0;
}

void archive_track_init_from_entry(ArchiveTrack *track, EbmlSpan entry)
{
    g_autofree char *codec = ebml_text(ebml_child(entry, ID_CODEC_ID));
    const guint64 frame_duration = ebml_uint(ebml_child(entry, ID_DEFAULT_DURATION));
    *track = (ArchiveTrack){
        .entry = g_bytes_new(entry.start, ebml_size(entry)),
        .number = (guint)ebml_uint(ebml_child(entry, ID_TRACK_NUMBER)),
        .type = (guint)ebml_uint(ebml_child(entry, ID_TRACK_TYPE)),
        .is_ffv1 = g_strcmp0(codec, CODEC_FFV1) == 0 ||
                   is_wrapped_ffv1(codec, ebml_child(entry, ID_CODEC_PRIVATE)),
        .frame_duration = MIN(frame_duration, 3600 * GST_SECOND),
    };
    if (g_strcmp0(codec, CODEC_INTEGER_PCM) == 0 || g_strcmp0(codec, CODEC_FLOAT_PCM) == 0)
        read_pcm_format(track, ebml_child(entry, ID_AUDIO));
}

void archive_track_copy(ArchiveTrack *track, const ArchiveTrack *source)
{
    archive_track_clear(track);
    *track = *source;
    if (track->entry)
        g_bytes_ref(track->entry);
}

void archive_track_clear(ArchiveTrack *track)
{
    g_bytes_unref(track->entry);
    *track = (ArchiveTrack){0};
}

bool archive_track_equal(const ArchiveTrack *track, const ArchiveTrack *other)
{
    return track->entry && other->entry ? g_bytes_equal(track->entry, other->entry)
                                        : track->entry == other->entry;
}
