/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/video_file.h"

#include "bins/chain_ends.h"
#include "bins/early_start.h"
#include "bins/end_check.h"
#include "bins/file_raster.h"
#include "bins/outlets.h"
#include "bins/picture_labels.h"
#include "bins/sound_file_src.h"
#include "bins/sound_track.h"
#include "bins/steady_stamps.h"
#include "bins/stream_watch.h"
#include "bins/y4m_parse.h"
#include "common/messages.h"

/* When it cannot seek, avidemux reads one part of its header for each buffer, however large. */
#define DEMUXER_BUFFER_BYTES 4096
/* How far a file's pictures may lie ahead of their sound: two seconds, uncompressed. */
#define INTERLEAVE_BYTES (64 << 20)

/* decodebin's GstAutoplugSelectResult, which no header declares. */
enum {
    AUTOPLUG_TRY,
    AUTOPLUG_EXPOSE,
    AUTOPLUG_SKIP,
};

typedef struct {
    GstSdtvDecodeBin *bin;
    GstSdtvWholeFile whole;
    const char *codec; /* of the pictures; interned */
    bool is_mpeg_stream, is_mpeg2, has_pictures;
} VideoFile;

static const char *type_of(const GstCaps *caps)
{
    return gst_caps_get_size(caps) ? gst_structure_get_name(gst_caps_get_structure(caps, 0)) : "";
}

static bool is_pictures(const GstCaps *caps)
{
    return g_str_has_prefix(type_of(caps), "video/") || g_str_has_prefix(type_of(caps), "image/");
}

static bool is_sound(const GstCaps *caps)
{
    return g_str_has_prefix(type_of(caps), "audio/");
}

static int on_autoplug_select(G_GNUC_UNUSED GstElement *decoder, G_GNUC_UNUSED GstPad *pad,
                              GstCaps *caps, GstElementFactory *factory, VideoFile *file)
{
    if (g_str_equal(GST_OBJECT_NAME(factory), "sdtvdecodebin"))
        return AUTOPLUG_SKIP;
    file->is_mpeg_stream |=
        g_strv_contains((const char *[]){"mpegpsdemux", "tsdemux", NULL}, GST_OBJECT_NAME(factory));
    if (!gst_element_factory_list_is_type(factory, GST_ELEMENT_FACTORY_TYPE_DECODER) ||
        is_sound(caps))
        return AUTOPLUG_TRY;
    if (!is_pictures(caps) || file->bin->plan.sound_only)
        return AUTOPLUG_EXPOSE;
    int version = 0;
    gst_structure_get_int(gst_caps_get_structure(caps, 0), "mpegversion", &version);
    file->is_mpeg2 = version == 1 || version == 2;
    file->codec = g_intern_string(type_of(caps));
    return AUTOPLUG_TRY;
}

static gboolean on_autoplug_continue(G_GNUC_UNUSED GstElement *decoder, G_GNUC_UNUSED GstPad *pad,
                                     GstCaps *caps, const VideoFile *file)
{
    return file->bin->plan.sound_only || gst_sdtv_file_raster_check_limits(file->bin, caps);
}

static void on_unknown_type(G_GNUC_UNUSED GstElement *decoder, G_GNUC_UNUSED GstPad *pad,
                            GstCaps *caps, const VideoFile *file)
{
    if (is_sound(caps))
        GST_ELEMENT_WARNING(file->bin, STREAM, DECODE,
                            ("A sound track cannot be read, as no decoder for %s is installed; "
                             "only the pictures and any other tracks are.",
                             type_of(caps)),
                            (NULL));
}

static void end_pictures(GstSdtvBranch *branch, const VideoFile *file)
{
    if (file->is_mpeg_stream && file->is_mpeg2)
        gst_sdtv_steady_stamps_add(branch);
    if (branch->bin->kind == GST_SDTV_INPUT_PICTURE) {
        gst_sdtv_picture_turn_add(branch, &file->whole.facts);
        gst_sdtv_file_raster_add_still(branch);
        return;
    }
    gst_sdtv_picture_labels_add(branch, &file->whole.facts, file->codec);
    gst_sdtv_file_raster_add(branch);
    gst_sdtv_end_check_add(branch, &file->whole);
    gst_sdtv_chain_end_pictures(branch);
}

static void on_pad_added(G_GNUC_UNUSED GstElement *decoder, GstPad *pad, VideoFile *file)
{
    g_autoptr(GstCaps) current = gst_pad_get_current_caps(pad);
    g_autoptr(GstCaps) caps = current ? gst_caps_ref(current) : gst_pad_query_caps(pad, NULL);
    GstSdtvBranch branch = gst_sdtv_branch_begin(file->bin, pad);
    if (g_str_equal(type_of(caps), "audio/x-raw")) {
        gst_sdtv_sound_track_add(&branch, GST_SDTV_TRACK_CONVERTS);
        if (file->bin->plan.sound_only && gst_sdtv_outlets_count_audio(file->bin->outlets) == 1)
            gst_sdtv_end_check_add(&branch, &file->whole);
    } else if (g_str_equal(type_of(caps), "video/x-raw") && !file->bin->plan.sound_only) {
        if (file->has_pictures)
            GST_ELEMENT_WARNING(file->bin, STREAM, FORMAT,
                                ("Only the first of the video tracks is read."), (NULL));
        else
            end_pictures(&branch, file);
        file->has_pictures = true;
    }
    gst_sdtv_branch_start(&branch);
}

static void on_no_more_pads(G_GNUC_UNUSED GstElement *decoder, const VideoFile *file)
{
    GstSdtvDecodeBin *bin = file->bin;
    if (bin->plan.sound_only ? gst_sdtv_outlets_count_audio(bin->outlets) == 0
                             : !file->has_pictures)
        GST_ELEMENT_ERROR(bin, STREAM, CODEC_NOT_FOUND,
                          ("it has no %s, or no decoder for that is installed",
                           bin->plan.sound_only ? "sound" : "video"),
                          (NULL));
    else if (bin->plan.sound_only)
        gst_sdtv_outlets_complete(bin->outlets);
}

static void free_file(gpointer data)
{
    g_free(((VideoFile *)data)->whole.path);
    g_free(data);
}

static VideoFile *attach_file(GstElement *reader, GstSdtvDecodeBin *bin,
                              const GstSdtvGlimpse *glimpse, const char *path)
{
    VideoFile *file = g_new0(VideoFile, 1);
    file->bin = bin;
    file->whole = (GstSdtvWholeFile){gst_sdtv_container_facts(glimpse), g_strdup(path),
                                     glimpse->size, gst_sdtv_glimpse_has(glimpse, 0, "fLaC")};
    file->codec = "video/x-raw";
    g_object_set_data_full(G_OBJECT(reader), "sdtv-video-file", file, free_file);
    return file;
}

static bool add_sound_file(GstSdtvBranch *branch, const GstSdtvGlimpse *glimpse, const char *path)
{
    GstElement *source = path && glimpse->size >= 0 ? gst_sdtv_sound_file_src_new(path) : NULL;
    if (!source)
        return false;
    const VideoFile *file = attach_file(source, branch->bin, glimpse, path);
    if (!gst_sdtv_branch_append(branch, source))
        return true;
    gst_sdtv_sound_track_add(branch, 0);
    gst_sdtv_end_check_add(branch, &file->whole);
    gst_sdtv_outlets_complete(branch->bin->outlets);
    return true;
}

void gst_sdtv_video_file_add(GstSdtvBranch *branch, const GstSdtvGlimpse *glimpse, const char *path)
{
    if (gst_sdtv_glimpse_has(glimpse, 0, GST_SDTV_Y4M_MAGIC) && !branch->bin->plan.sound_only) {
        gst_sdtv_branch_append(branch, gst_sdtv_y4m_parse_new());
        gst_sdtv_file_raster_add(branch);
        gst_sdtv_chain_end_pictures(branch);
        return;
    }
    if (branch->bin->plan.sound_only && add_sound_file(branch, glimpse, path))
        return;
    gst_sdtv_gate_limit_buffers(branch->bin->gate, DEMUXER_BUFFER_BYTES);
    GstElement *decoder =
        gst_sdtv_branch_add(branch, "decodebin", "max-size-bytes", INTERLEAVE_BYTES, NULL);
    if (!decoder)
        return;
    VideoFile *file = attach_file(decoder, branch->bin, glimpse, path);
    gst_sdtv_prevent_early_start(decoder);
    gst_sdtv_stream_watch_attach(branch->bin, decoder);
    branch->bin->is_cut_short = gst_sdtv_container_is_cut(&file->whole.facts, glimpse->size);
    if (file->whole.facts.lacks_start)
        gst_sdtv_tell_damage(GST_ELEMENT(branch->bin), GST_CLOCK_TIME_NONE,
                             "one of its first Ogg pages is corrupt");
    g_signal_connect(decoder, "autoplug-select", G_CALLBACK(on_autoplug_select), file);
    g_signal_connect(decoder, "autoplug-continue", G_CALLBACK(on_autoplug_continue), file);
    g_signal_connect(decoder, "unknown-type", G_CALLBACK(on_unknown_type), file);
    g_signal_connect(decoder, "pad-added", G_CALLBACK(on_pad_added), file);
    g_signal_connect(decoder, "no-more-pads", G_CALLBACK(on_no_more_pads), file);
}
