/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The outputs that hold the bytes of the vertical interval: .scc and .t42. */
#include "formats.h"
#include "reading/captions.h"

static GstPadProbeReturn replace_picture(GstPadProbeInfo *probe, const void *data, gsize size)
{
    if (size == 0)
        return GST_PAD_PROBE_DROP;
    gst_buffer_unref(probe->data);
    probe->data = gst_buffer_new_memdup(data, size);
    return GST_PAD_PROBE_OK;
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
    return replace_picture(probe, text->str, text->len);
}

void add_scc(Chain *chain, G_GNUC_UNUSED const Encoding *encoding)
{
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER, print_scc, g_new0(SccState, 1), g_free);
}

static GstPadProbeReturn copy_packets(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                      G_GNUC_UNUSED gpointer data)
{
    g_autoptr(GByteArray) packets = g_byte_array_new();
    captions_get_teletext(probe->data, packets);
    return replace_picture(probe, packets->data, packets->len);
}

void add_t42(Chain *chain, G_GNUC_UNUSED const Encoding *encoding)
{
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER, copy_packets, NULL, NULL);
}
