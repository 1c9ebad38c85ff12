/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The outputs that keep the pictures as they are. */
#include "formats.h"
#include "target.h"

#include <string.h>

/* Film and video differ by a fifth. */
#define MAX_Y4M_SPEED_ERROR 0.15

void add_archive(Chain *chain, const Encoding *encoding)
{
    const Options *options = encoding->options;
    const int fd = target_inherited_fd(encoding->path);
    chain_add(chain, "sdtvffv1enc", "name", "encoder", "n-threads",
              number_text(options->threads).text, NULL);
    GstElement *sink =
        chain_add(chain, "sdtvarchivesink", "name", "muxer", fd >= 0 ? "fd" : "location",
                  fd >= 0 ? number_text(fd).text : encoding->path, "title", options->title,
                  "language", options->language, "job", encoding->job, NULL);
    if (sink)
        g_object_set(sink, "overwrite", encoding->force, "append", options->resume, "part",
                     options->part, "parts", options->parts, "time-offset", encoding->start, NULL);
}

static GstMemory *text_memory(char *text)
{
    return gst_memory_new_wrapped(0, text, strlen(text), 0, strlen(text), text, g_free);
}

static GstVideoInfo video_info_of(GstPad *pad)
{
    GstVideoInfo info;
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
    gst_video_info_from_caps(&info, caps);
    return info;
}

typedef struct {
    bool is_film, has_begun;
} Y4m;

static char *y4m_header(const GstVideoInfo *info, const GstBuffer *frame)
{
    const GstVideoFieldOrder order = GST_VIDEO_INFO_FIELD_ORDER(info);
    const bool is_top_first = order ? order == GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                                    : GST_BUFFER_FLAG_IS_SET(frame, GST_VIDEO_BUFFER_FLAG_TFF);
    return g_strdup_printf("YUV4MPEG2 W%d H%d F%d:%d I%c A%d:%d C422p10 XCOLORRANGE=LIMITED\n",
                           info->width, info->height, info->fps_n, info->fps_d,
                           GST_VIDEO_INFO_IS_INTERLACED(info) ? "bt"[is_top_first] : 'p',
                           info->par_n, info->par_d);
}

/* y4menc knows only 8 bits. A television picture's rows have no padding, so none is copied. */
static GstPadProbeReturn label_y4m_frame(GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
    Y4m *y4m = data;
    g_autoptr(GstBuffer) frame = probe->data;
    const GstVideoInfo info = video_info_of(pad);
    GstBuffer *bytes = probe->data = gst_buffer_new();
    if (!y4m->has_begun)
        gst_buffer_append_memory(bytes, text_memory(y4m_header(&info, frame)));
    y4m->has_begun = true;
    if (ABS(time_seconds(frame->duration) * info.fps_n / info.fps_d - 1) > MAX_Y4M_SPEED_ERROR &&
        y4m->is_film)
        warn("Y4M has one frame rate, so film and video in one file cannot both play at their "
             "speed");
    gst_buffer_append_memory(bytes, text_memory(g_strdup("FRAME\n")));
    for (int plane = 0; plane < 3; plane++)
        gst_buffer_copy_into(bytes, frame, GST_BUFFER_COPY_MEMORY, info.offset[plane],
                             (gsize)info.stride[plane] * (gsize)info.height);
    bytes->duration = frame->duration;
    return GST_PAD_PROBE_OK;
}

void add_y4m(Chain *chain, const Encoding *encoding)
{
    const Y4m y4m = {.is_film = encoding->options->film};
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER, label_y4m_frame,
                g_memdup2(&y4m, sizeof y4m), g_free);
    add_picture_mark(chain);
}

void add_png(Chain *chain, const Encoding *encoding)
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

void add_tbc(Chain *chain, const Encoding *encoding)
{
    chain_add(chain, "tbcsink", "name", "muxer", "location", encoding->path, "overwrite",
              encoding->force ? "true" : NULL, NULL);
}
