/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/video_file.h"

#include "bins/chains.h"
#include "bins/file_raster.h"
#include "bins/outlets.h"
#include "bins/sound_track.h"
#include "bins/y4m_parse.h"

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
    bool has_pictures;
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
                              GstCaps *caps, GstElementFactory *factory, const VideoFile *file)
{
    if (gst_element_factory_get_element_type(factory) == gst_sdtv_decode_bin_get_type())
        return AUTOPLUG_SKIP;
    const bool is_wanted = is_sound(caps) || (is_pictures(caps) && !file->bin->plan.sound_only);
    return is_wanted || !gst_element_factory_list_is_type(factory, GST_ELEMENT_FACTORY_TYPE_DECODER)
               ? AUTOPLUG_TRY
               : AUTOPLUG_EXPOSE;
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

static void end_pictures(GstSdtvBranch *branch)
{
    gst_sdtv_file_raster_add(branch);
    gst_sdtv_chain_end_pictures(branch);
}

static void on_pad_added(G_GNUC_UNUSED GstElement *decoder, GstPad *pad, VideoFile *file)
{
    g_autoptr(GstCaps) current = gst_pad_get_current_caps(pad);
    g_autoptr(GstCaps) caps = current ? gst_caps_ref(current) : gst_pad_query_caps(pad, NULL);
    GstSdtvBranch branch = gst_sdtv_branch_begin(file->bin, pad);
    if (g_str_equal(type_of(caps), "audio/x-raw")) {
        gst_sdtv_sound_track_add(&branch, GST_SDTV_TRACK_CONVERTS);
    } else if (g_str_equal(type_of(caps), "video/x-raw") && !file->bin->plan.sound_only) {
        if (file->has_pictures)
            GST_ELEMENT_WARNING(file->bin, STREAM, FORMAT,
                                ("Only the first of the video tracks is read."), (NULL));
        else
            end_pictures(&branch);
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

void gst_sdtv_video_file_add(GstSdtvBranch *branch, const GstSdtvGlimpse *glimpse)
{
    if (gst_sdtv_glimpse_has(glimpse, 0, GST_SDTV_Y4M_MAGIC) && !branch->bin->plan.sound_only) {
        gst_sdtv_branch_append(branch, gst_sdtv_y4m_parse_new());
        end_pictures(branch);
        return;
    }
    gst_sdtv_gate_limit_buffers(branch->bin->gate, DEMUXER_BUFFER_BYTES);
    GstElement *decoder =
        gst_sdtv_branch_add(branch, "decodebin", "max-size-bytes", INTERLEAVE_BYTES, NULL);
    if (!decoder)
        return;
    VideoFile *file = g_new0(VideoFile, 1);
    file->bin = branch->bin;
    g_object_set_data_full(G_OBJECT(decoder), "sdtv-video-file", file, g_free);
    g_signal_connect(decoder, "autoplug-select", G_CALLBACK(on_autoplug_select), file);
    g_signal_connect(decoder, "autoplug-continue", G_CALLBACK(on_autoplug_continue), file);
    g_signal_connect(decoder, "unknown-type", G_CALLBACK(on_unknown_type), file);
    g_signal_connect(decoder, "pad-added", G_CALLBACK(on_pad_added), file);
    g_signal_connect(decoder, "no-more-pads", G_CALLBACK(on_no_more_pads), file);
}
