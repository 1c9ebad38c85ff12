/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "formats.h"

#include "common/samples.h"
#include "matroska.h"

#include <string.h>

static GstPadProbeReturn describe_picture(GstPad *pad, GstPadProbeInfo *probe, gpointer caps)
{
    GstVideoInfo info;
    GstMapInfo map;
    probe->data = gst_buffer_make_writable(probe->data);
    if (!gst_video_info_from_caps(&info, caps) ||
        !gst_buffer_map(probe->data, &map, GST_MAP_READWRITE))
        return GST_PAD_PROBE_OK;
    matroska_raise_version(map.data, map.size);
    const bool described = matroska_describe_picture(map.data, map.size, &info);
    gst_buffer_unmap(probe->data, &map);
    if (described)
        return GST_PAD_PROBE_REMOVE;
    if (!GST_BUFFER_FLAG_IS_SET(probe->data, GST_BUFFER_FLAG_HEADER))
        GST_ELEMENT_ERROR(GST_PAD_PARENT(pad), STREAM, MUX,
                          ("This matroskamux's header cannot be given the field order"), (NULL));
    return GST_PAD_PROBE_OK;
}

static void add_matroska(Chain *chain, const Encoding *encoding)
{
    /* The index is held in memory to the end, and would have an entry for every key frame. */
    chain_add(chain, "matroskamux", "name", "muxer", "writing-app", "sdtv " SDTV_VERSION,
              "min-index-interval", "1000000000", NULL);
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER, describe_picture,
                gst_caps_ref(encoding->caps), (GDestroyNotify)gst_caps_unref);
}

static void link_to_muxer(Chain *chain, const char *pad_name)
{
    g_autoptr(GstElement) muxer = gst_bin_get_by_name(GST_BIN(chain->pipeline), "muxer");
    if (!chain->error && !gst_element_link_pads(chain->last, NULL, muxer, pad_name))
        set_first_error(&chain->error, STATUS_FAILED, "%s does not take this sound",
                        GST_ELEMENT_NAME(muxer));
}

static void add_pcm(Chain *chain)
{
    link_to_muxer(chain, "audio_%u");
}

static GstPadProbeReturn drop_if_not_later(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                           gpointer data)
{
    GstClockTime *earliest = data;
    if (GST_BUFFER_PTS(probe->data) < *earliest)
        return GST_PAD_PROBE_DROP;
    *earliest = GST_BUFFER_PTS(probe->data) + 1;
    return GST_PAD_PROBE_OK;
}

/* At the end of a stream greedyh gives an old field again. The yadif method loses new ones too. */
static void add_deinterlacer(Chain *chain)
{
    chain_add(chain, "videoconvert", "dither", "none", NULL);
    chain_filter(chain, gst_caps_from_string("video/x-raw, format = Y42B"));
    chain_add(chain, "deinterlace", "method", "greedyh", "fields", "all", NULL);
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER, drop_if_not_later, g_new0(GstClockTime, 1),
                g_free);
    chain_add(chain, "videoconvert", "dither", "none", NULL);
}

/* OpenH264 holds no frame back, and prints a spurious error when it is asked for one. */
static GstPadProbeReturn skip_draining(GstPad *pad, GstPadProbeInfo *probe,
                                       G_GNUC_UNUSED gpointer data)
{
    if (GST_EVENT_TYPE(probe->data) != GST_EVENT_EOS)
        return GST_PAD_PROBE_OK;
    gst_pad_push_event(GST_VIDEO_ENCODER_SRC_PAD(GST_PAD_PARENT(pad)), probe->data);
    return GST_PAD_PROBE_HANDLED;
}

static void add_h264_encoder(Chain *chain)
{
    if (is_installed("x264enc")) {
        /* In a fragmented file, B-frames would make the picture late. */
        chain_add(chain, "x264enc", "name", "encoder", "pass", "qual", "quantizer", "18", "bitrate",
                  "20000", "speed-preset", "fast", "bframes", "0", NULL);
    } else if (is_installed("openh264enc")) {
        chain_add(chain, "openh264enc", "name", "encoder", "rate-control", "quality", "bitrate",
                  "8000000", "qp-max", "28", NULL);
        chain_probe(chain, "sink", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, skip_draining, NULL, NULL);
        chain_add(chain, "h264parse", NULL);
    } else {
        set_first_error(
            &chain->error, STATUS_FAILED,
            ".mp4 needs x264enc or openh264enc; on Debian, install gstreamer1.0-plugins-ugly");
    }
}

static void add_sharing(Chain *chain, G_GNUC_UNUSED const Encoding *encoding)
{
    add_deinterlacer(chain);
    chain_filter(chain, gst_caps_from_string("video/x-raw, format = I420"));
    chain_add(chain, "queue", "max-size-buffers", "4", NULL);
    add_h264_encoder(chain);
    /* In fragments, so that what is written plays even if the end never is. */
    chain_add(chain, "mp4mux", "name", "muxer", "fragment-duration", "2000", NULL);
}

static void add_sound_converter(Chain *chain)
{
    chain_add(chain, "audioconvert", "dithering", "none", NULL);
    chain_add(chain, "audioresample", NULL);
}

static void add_aac(Chain *chain)
{
    add_sound_converter(chain);
    chain_filter(chain, gst_caps_from_string("audio/x-raw, rate = 48000, channels = [ 1, 2 ]"));
    chain_add(chain, "avenc_aac", "bitrate", "192000", NULL);
    /* The picture's encoder looks a long way ahead. */
    chain_add(chain, "queue", "max-size-buffers", "0", "max-size-time", "0", NULL);
    link_to_muxer(chain, "audio_%u");
}

static void add_still(Chain *chain, const Encoding *encoding)
{
    GstVideoInfo info;
    gst_video_info_from_caps(&info, encoding->caps);
    chain_add(chain, "videoconvert", "dither", "none", NULL);
    chain_add(chain, "videoscale", "method", "lanczos", "add-borders", "false", NULL);
    chain_filter(chain, gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING, "RGB", "width",
                                            G_TYPE_INT,
                                            (info.width * info.par_n + info.par_d / 2) / info.par_d,
                                            "height", G_TYPE_INT, info.height, "pixel-aspect-ratio",
                                            GST_TYPE_FRACTION, 1, 1, NULL));
    chain_add(chain, "pngenc", "name", "encoder", NULL);
}

static void add_tbc(Chain *chain, const Encoding *encoding)
{
    chain_add(chain, "tbcsink", "location", encoding->path, "overwrite",
              encoding->force ? "true" : NULL, NULL);
}

static void add_serializer(Chain *chain, const Encoding *encoding)
{
    chain_add(chain, "sdienc", NULL);
    if (encoding->has_sound) /* which is sure to come */
        chain_add(chain, "sdiembed", "name", "muxer", "timeout", "3600000000000", NULL);
    chain_add(chain, "sdiserialize", NULL);
}

static void add_embedded_sound(Chain *chain)
{
    add_sound_converter(chain);
    link_to_muxer(chain, "audio");
}

static void add_composite(Chain *chain, const Encoding *encoding)
{
    GstCaps *caps = gst_caps_new_simple("video/x-cvbs", "format", G_TYPE_STRING,
                                        encoding->format->sample_format, NULL);
    if (encoding->sample_rate_hz > 0) {
        const SdtvRatio rate = gst_sdtv_rate_from_hz(encoding->sample_rate_hz);
        gst_caps_set_simple(caps, "sample-rate", GST_TYPE_FRACTION, (int)rate.num, (int)rate.den,
                            NULL);
    }
    chain_add(chain, "cvbsenc", "standard", encoding->standard, NULL);
    chain_filter(chain, caps);
}

static void add_screen(Chain *chain, const Encoding *encoding)
{
    /* Without a display autovideosink gets as far as trying this one, which then crashes. */
    g_autoptr(GstElementFactory) direct_fb = gst_element_factory_find("dfbvideosink");
    if (direct_fb)
        gst_plugin_feature_set_rank(GST_PLUGIN_FEATURE(direct_fb), GST_RANK_NONE);

    add_deinterlacer(chain);
    chain_add(chain, "videoscale", NULL);
    chain_add(chain, "queue", "max-size-buffers", "3", NULL);
    chain_add(chain, "autovideosink", "name", "screen", "sync",
              encoding->is_live ? "false" : "true", NULL);
}

static void add_speakers(Chain *chain)
{
    add_sound_converter(chain);
    chain_add(chain, "autoaudiosink", NULL);
}

const Format screen_format = {.wanted = {.rows_525 = 480, .quick = true},
                              .has_own_sink = true,
                              .add_picture = add_screen,
                              .add_sound = add_speakers};

static const Format formats[] = {
    {".mkv", .new_packer = ffv1_packer_new, .add_picture = add_matroska, .add_sound = add_pcm},
    {".mp4", .wanted.rows_525 = 480, .add_picture = add_sharing, .add_sound = add_aac},
    {".y4m", .new_packer = y4m_packer_new},
    {".png", .single_frame = true, .add_picture = add_still},
    {".tbc", .wanted.fields = true, .has_own_sink = true, .add_picture = add_tbc},
    {".sdi", .is_sdi = true, .add_picture = add_serializer, .add_sound = add_embedded_sound},
    {".u8", .sample_format = "U8", .add_picture = add_composite},
    {".s8", .sample_format = "S8", .add_picture = add_composite},
    {".u16", .sample_format = "U16LE", .add_picture = add_composite},
    {".s16", .sample_format = "S16LE", .add_picture = add_composite},
    {".f32", .sample_format = "F32LE", .add_picture = add_composite},
};

const Format *format_for_path(const char *path, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (has_extension(strcmp(path, "-") == 0 ? ".y4m" : path, formats[i].extension))
            return &formats[i];
        g_string_append_printf(known, " %s", formats[i].extension);
    }
    set_first_error(error, STATUS_USAGE, "the name %s must end in one of%s", path, known->str);
    return NULL;
}
