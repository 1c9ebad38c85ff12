/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The copies that are handed over: .mp4 for watching, and .mov for editing. */
#include "formats.h"
#include "target.h"

/* What a television's overscan hides on a tape: ragged edges, half lines and the head switch. */
#define MASK_SIDE_PIXELS 12
#define MASK_TOP_ROWS 2
#define MASK_BOTTOM_ROWS 12

/* The 480 rows among the 486 that another output asked for. */
#define ROWS_ABOVE_480 5

/* Of the primaries, the transfer and the matrix (SMPTE RDD 36). */
#define PRORES_COLOUR_OFFSET 22

typedef struct {
    const char *name;
    const char *x264_quantizer;
    const char *openh264_bitrate, *openh264_max_quantizer;
} Quality;

static const Quality qualities[] = {
    {"high", "18", "8000000", "28"},
    {"low", "28", "1200000", "42"},
    {"medium", "23", "3000000", "35"},
    {"best", "13", "20000000", "18"},
};

void add_deinterlacer(Chain *chain, const Encoding *encoding)
{
    chain_add(chain, "tvdeinterlace", "n-threads", number_text(encoding->options->threads).text,
              "low-latency", encoding->is_live ? "true" : NULL, NULL);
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

static void add_h264_encoder(Chain *chain, const Options *options)
{
    const Quality *quality = qualities;
    while (options->quality && !g_str_equal(options->quality, quality->name))
        quality++;
    if (is_installed("x264enc")) {
        /* In a fragmented file, B-frames would make the picture late. */
        chain_add(chain, "x264enc", "name", "encoder", "pass", "qual", "quantizer",
                  quality->x264_quantizer, "bitrate", "20000", "speed-preset", "fast", "bframes",
                  "0", NULL);
    } else if (is_installed("openh264enc")) {
        chain_add(chain, "openh264enc", "name", "encoder", "rate-control", "quality", "bitrate",
                  quality->openh264_bitrate, "qp-max", quality->openh264_max_quantizer, NULL);
        chain_probe(chain, "sink", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, skip_draining, NULL, NULL);
        chain_add(chain, "h264parse", NULL);
    } else {
        set_first_error(
            &chain->error, STATUS_FAILED,
            ".mp4 needs x264enc or openh264enc; on Debian, install gstreamer1.0-plugins-ugly");
    }
}

/* Black takes the place of what is cut off, so that the picture keeps its size and shape. */
static void add_mask(Chain *chain)
{
    for (int sign = 1; sign >= -1; sign -= 2)
        if (chain_add(chain, sign > 0 ? "videocrop" : "videobox", NULL))
            g_object_set(chain->last, "left", sign * MASK_SIDE_PIXELS, "right",
                         sign * MASK_SIDE_PIXELS, "top", sign * MASK_TOP_ROWS, "bottom",
                         sign * MASK_BOTTOM_ROWS, NULL);
}

static void add_muxer(Chain *chain, const Encoding *encoding, const char *factory,
                      const char *fragment_ms)
{
    add_picture_mark(chain);
    /* The muxer waits for a caption to end. */
    chain_add_queue(chain, encoding->has_captions && encoding->format->add_text ? 0 : 8);
    GstElement *muxer =
        chain_add(chain, factory, "name", "muxer", "fragment-duration", fragment_ms, NULL);
    if (muxer && encoding->options->title)
        gst_tag_setter_add_tags(GST_TAG_SETTER(muxer), GST_TAG_MERGE_REPLACE, GST_TAG_TITLE,
                                encoding->options->title, NULL);
}

void add_mp4(Chain *chain, const Encoding *encoding)
{
    int rows = 0;
    gst_structure_get_int(gst_caps_get_structure(encoding->caps, 0), "height", &rows);
    add_deinterlacer(chain, encoding);
    if (rows == 486 && !encoding->options->rows && chain_add(chain, "videocrop", NULL))
        g_object_set(chain->last, "top", ROWS_ABOVE_480, "bottom", 6 - ROWS_ABOVE_480, NULL);
    chain_add(chain, "videoconvert", "dither", "none", NULL);
    chain_filter(chain, gst_caps_from_string("video/x-raw, format = I420"));
    if (encoding->options->mask)
        add_mask(chain);
    chain_add_queue(chain, 4);
    add_h264_encoder(chain, encoding->options);
    /* In fragments, so that what is written plays even if the end never is. */
    add_muxer(chain, encoding, "mp4mux", "2000");
    /* FFmpeg, and so most players, cannot tell when a caption in a fragment ends. */
    if (!chain->error && encoding->has_captions && !target_is_stream(encoding->path))
        gst_util_set_object_arg(G_OBJECT(chain->last), "fragment-mode", "first-moov-then-finalise");
}

/* A film's own 5.1 is mixed down. Other channels are seldom what a header calls them: a head-switch
 * signal, time code, another language, or silence. */
static bool is_surround(const Sound *sound)
{
    return sound->source->is_own && sound->info.channels > 4 &&
           !GST_AUDIO_INFO_IS_UNPOSITIONED(&sound->info);
}

void add_stereo(Chain *chain, const Sound *sound, const char *destination)
{
    const int channels = sound->info.channels;
    g_autoptr(GString) matrix = g_string_new("<");
    for (int out = 0; out < 2; out++)
        for (int in = 0; in < channels; in++)
            g_string_append_printf(matrix, "%s(float)%d%s", in ? "" : "<", in == out,
                                   in + 1 < channels ? ","
                                   : out             ? ">>"
                                                     : ">,");
    if (channels > 2)
        warn(is_surround(sound) ? "the %d channels of %s are mixed down to two for %s"
                                : "of the %d channels of %s, only the first two go to %s",
             channels, sound->source->name, destination);
    chain_add(chain, "audioconvert", "dithering", "none", "mix-matrix",
              channels > 1 && !is_surround(sound) ? matrix->str : NULL, NULL);
    chain_filter(chain, gst_caps_from_string(
                            channels > 1 ? "audio/x-raw, channels = 2, channel-mask = (bitmask) 3"
                                         : "audio/x-raw, channels = 1"));
    chain_add(chain, "audioresample", NULL);
    chain_filter(chain, gst_caps_from_string("audio/x-raw, rate = 48000"));
}

/* The encoder's first packet only primes a decoder, and a fragmented file has no edit list to say
 * so. Without it the sound fades in over 21 ms, rather than being that late throughout. */
static GstPadProbeReturn drop_priming(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                      gpointer data)
{
    GstClockTime *priming = data;
    if (*priming == 0) {
        *priming = GST_BUFFER_DURATION(probe->data);
        return GST_PAD_PROBE_DROP;
    }
    GstBuffer *packet = probe->data = gst_buffer_make_writable(probe->data);
    packet->dts = packet->pts = packet->pts - MIN(packet->pts, *priming);
    return GST_PAD_PROBE_OK;
}

void add_aac(Chain *chain, const Encoding *encoding, const Sound *sound)
{
    add_stereo(chain, sound, encoding->path);
    /* GStreamer turns libavcodec's "auto" for these two into "always", which mixes the channels. */
    chain_add(chain, "avenc_aac", "bitrate", "192000", "aac-ms", "false", "aac-is", "false", NULL);
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER, drop_priming, g_new0(GstClockTime, 1),
                g_free);
    chain_add_queue(chain, 0); /* The picture's encoder looks a long way ahead. */
    chain_end_at_muxer(chain, "audio_%u");
}

/* gst-libav leaves the colour in each frame's header unspecified, and players believe that rather
 * than the file's own tag. */
static GstPadProbeReturn state_colour(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                      gpointer codes)
{
    probe->data = gst_buffer_make_writable(probe->data);
    gst_buffer_fill(probe->data, PRORES_COLOUR_OFFSET, codes, 3);
    return GST_PAD_PROBE_OK;
}

void add_mov(Chain *chain, const Encoding *encoding)
{
    GstVideoInfo info;
    gst_video_info_from_caps(&info, encoding->caps);
    const bool is_interlaced = GST_VIDEO_INFO_IS_INTERLACED(&info) && !encoding->film;
    chain_add(chain, "avenc_prores_ks", "name", "encoder", "profile", "hq", "threads",
              number_text(encoding->options->threads).text, "flags", is_interlaced ? "ildct" : NULL,
              NULL);
    /* QuickTime has one code, BT.709's, for the transfer of both. */
    const guint8 codes[] = {(guint8)gst_video_color_primaries_to_iso(info.colorimetry.primaries), 1,
                            (guint8)gst_video_color_matrix_to_iso(info.colorimetry.matrix)};
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER, state_colour,
                g_memdup2(codes, sizeof codes), g_free);
    add_muxer(chain, encoding, "qtmux", NULL);
}

/* QuickTime's PCM has no floats, and above two channels no positions. */
void add_mov_sound(Chain *chain, G_GNUC_UNUSED const Encoding *encoding, const Sound *sound)
{
    if (sound->info.channels > 2)
        chain_add(chain, "capssetter", "caps", "audio/x-raw, channel-mask = (bitmask) 0", NULL);
    chain_add(chain, "audioconvert", "dithering", "none", NULL);
    chain_add_queue(chain, 0);
    chain_end_at_muxer(chain, "audio_%u");
}
