/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The outputs that keep the pictures as they are, and the captions' bytes. */
#include "formats.h"
#include "reading/captions.h"

#include <string.h>
#include <unistd.h>

void add_archive(Chain *chain, const Encoding *encoding)
{
    const Options *options = encoding->options;
    const bool is_piped = is_standard_stream(encoding->path);
    chain_add(chain, "sdtvffv1enc", "name", "encoder", "n-threads",
              number_text(options->threads).text, NULL);
    GstElement *sink =
        chain_add(chain, "sdtvarchivesink", "name", "muxer", is_piped ? "fd" : "location",
                  is_piped ? G_STRINGIFY(STDOUT_FILENO) : encoding->path, "title", options->title,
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
    bool *has_begun = data;
    g_autoptr(GstBuffer) frame = probe->data;
    const GstVideoInfo info = video_info_of(pad);
    GstBuffer *bytes = probe->data = gst_buffer_new();
    if (!*has_begun)
        gst_buffer_append_memory(bytes, text_memory(y4m_header(&info, frame)));
    *has_begun = true;
    gst_buffer_append_memory(bytes, text_memory(g_strdup("FRAME\n")));
    for (int plane = 0; plane < 3; plane++)
        gst_buffer_copy_into(bytes, frame, GST_BUFFER_COPY_MEMORY, info.offset[plane],
                             (gsize)info.stride[plane] * (gsize)info.height);
    bytes->duration = frame->duration;
    return GST_PAD_PROBE_OK;
}

void add_y4m(Chain *chain, G_GNUC_UNUSED const Encoding *encoding)
{
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER, label_y4m_frame, g_new0(bool, 1), g_free);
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

typedef struct {
    bool has_begun, is_in_line;
} SccState;

static void begin_scc_line(GString *text, GstClockTime time)
{
    GstVideoTimeCode code;
    gst_video_time_code_init(&code, 30000, 1001, NULL, GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME, 0, 0,
                             0, 0, 0);
    gst_video_time_code_add_frames(
        &code, (gint64)gst_util_uint64_scale_round(time, 30000, 1001 * GST_SECOND));
    g_string_append_printf(text, "\n%02u:%02u:%02u;%02u\t", code.hours, code.minutes, code.seconds,
                           code.frames);
}

/* A line is a time code and the pairs of the frames that follow it, up to an empty one. */
static GstPadProbeReturn print_scc(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
    SccState *state = data;
    guint8 pairs[MAX_CAPTION_PAIRS][2];
    const guint count = captions_get_pairs(probe->data, pairs);
    g_autoptr(GString) text = g_string_new(NULL);
    bool has_pair = false;
    for (guint i = 0; i < count; i++) {
        if (((pairs[i][0] | pairs[i][1]) & 0x7f) == 0)
            continue;
        if (!state->has_begun)
            g_string_append(text, "Scenarist_SCC V1.0\n");
        if (!state->is_in_line)
            begin_scc_line(text, GST_BUFFER_PTS(probe->data));
        g_string_append_printf(text, "%s%02x%02x", state->is_in_line ? " " : "", pairs[i][0],
                               pairs[i][1]);
        has_pair = state->has_begun = state->is_in_line = true;
    }
    if (state->is_in_line && !has_pair)
        g_string_append_c(text, '\n');
    state->is_in_line = has_pair;
    if (text->len == 0)
        return GST_PAD_PROBE_DROP;
    gst_buffer_unref(probe->data);
    probe->data = gst_buffer_new_memdup(text->str, text->len);
    return GST_PAD_PROBE_OK;
}

void add_scc(Chain *chain, G_GNUC_UNUSED const Encoding *encoding)
{
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER, print_scc, g_new0(SccState, 1), g_free);
}
