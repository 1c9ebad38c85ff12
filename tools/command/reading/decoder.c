/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder.h"

static GstCaps *picture_caps(const Options *options, int lines, int usual_rows)
{
    const bool is_told = options->rows && sdtv_layout(options->rows)->lines == lines;
    return gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING, "I422_10LE", "height",
                               G_TYPE_INT, is_told ? options->rows : usual_rows, NULL);
}

static GstCaps *wanted_caps(GstElement *decoder, const Options *options, const Request *request)
{
    g_autofree char *kind = NULL;
    g_object_get(decoder, "kind", &kind, NULL);
    if (!request->pictures)
        return gst_caps_new_any();
    if (g_strcmp0(kind, "grabber") == 0) /* which keeps its own rows */
        return gst_caps_from_string("video/x-raw, format = I422_10LE");
    return gst_caps_merge(picture_caps(options, 525, request->rows_525 ? request->rows_525 : 486),
                          picture_caps(options, 625, 576));
}

static void link_video(G_GNUC_UNUSED GstElement *decoder, GstPad *pad, GstElement *next)
{
    if (g_str_equal(GST_PAD_NAME(pad), "video"))
        gst_pad_link_full(pad, next->sinkpads->data, GST_PAD_LINK_CHECK_NOTHING);
}

bool decoder_is_live(GstElement *decoder)
{
    gboolean is_live;
    g_object_get(decoder, "is-live", &is_live, NULL);
    return is_live;
}

void decoder_add_treatments(Chain *chain, const Options *options, bool restore, bool film)
{
    if (restore) {
        chain_add_queue(chain, 2);
        chain_add(chain, "tvrestore", "name", "restore", "n-threads",
                  number_text(options->threads).text, NULL);
    }
    if (film)
        chain_add(chain, "tvfilm", "name", "film", NULL);
}

GstElement *decoder_add(Chain *chain, const Options *options, const Request *request)
{
    chain->last = NULL;
    GstElement *decoder = chain_add(
        chain, "sdtvdecodebin", "location", options->paths[0], "standard", options->standard,
        "sample-format", options->sample_format, "setup", options->setup, "aspect", options->aspect,
        "fit", options->fit, "source", options->source, "tape-speed", options->tape_speed,
        "field-order", options->field_order,
        /* Ranges join only if their frame stores run on one grid. */
        "frame-start", options_have_range(options) ? "0" : NULL, NULL);
    if (!decoder)
        return NULL;
    g_object_set(decoder, "sample-rate", options->sample_rate_hz, "rows", options->rows,
                 "conceal-dropouts", !options->no_conceal, "n-threads", options->threads, "fields",
                 !request->pictures, "constant-rate", request->constant_rate, "brightness",
                 options->brightness, "contrast", options->contrast, "saturation",
                 options->saturation, "hue", options->hue_degrees / 180, NULL);
    g_object_set(decoder, "excerpt", request->excerpt, "fields-pad",
                 request->fields && request->pictures, "overscan", options->overscan,
                 "flicker-filter", options->flicker_filter, NULL);
    g_object_set(decoder, "teletext-page", options->teletext_page, "low-latency",
                 request->low_latency && decoder_is_live(decoder), NULL);
    const char *usual_comb = request->quick || decoder_is_live(decoder) ? "2d" : "3d";
    gst_util_set_object_arg(G_OBJECT(decoder), "comb", options->comb ? options->comb : usual_comb);

    chain->last = NULL;
    chain_filter(chain, wanted_caps(decoder, options, request));
    g_signal_connect(decoder, "pad-added", G_CALLBACK(link_video), chain->last);
    decoder_add_treatments(chain, options, request->restore, request->film);
    return decoder;
}

GstElement *decoder_add_for_sound(Chain *chain, const char *path)
{
    chain->last = NULL;
    return chain_add(chain, "sdtvdecodebin", "location", path, "sound-only", "true", NULL);
}

GstAppSink *decoder_add_side_sink(GstPad *pad, guint max_buffers)
{
    GstElement *sink =
        gst_element_factory_make_full("appsink", "sync", FALSE, "async", FALSE, "max-buffers",
                                      max_buffers, "wait-on-eos", FALSE, NULL);
    gst_bin_add(GST_BIN(GST_ELEMENT_PARENT(GST_PAD_PARENT(pad))), sink);
    gst_pad_link(pad, GST_BASE_SINK_PAD(sink));
    gst_element_sync_state_with_parent(sink);
    return GST_APP_SINK(sink);
}
