/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "stages.h"

#include "common/pictures.h"
#include "mediatype.h"

/* A capture card cannot wait while a disk or an encoder hesitates. */
#define DEVICE_QUEUE_BYTES "268435456"
#define FILE_QUEUE_BYTES "4194304"

typedef struct {
    Chain *chain;
    Input *input;
    const Options *options;
    const Wanted *wanted;
    char threads[16];
    const char *rate; /* NULL if unknown */
} Plan;

/* Each queue starts a thread, so that the stages work side by side. */
static void add_queue(const Plan *plan, const char *bytes)
{
    chain_add(plan->chain, "queue", "max-size-buffers", "0", "max-size-time", "0", "max-size-bytes",
              bytes, NULL);
}

static void add_bytes(const Plan *plan)
{
    const Wanted *wanted = plan->wanted;
    chain_append(plan->chain,
                 input_src_new(plan->input, wanted->offset, wanted->size ? wanted->size : -1));
}

static int rows_for(const Options *options, const Wanted *wanted, int lines)
{
    if (options->rows && sdtv_layout(options->rows)->lines == lines)
        return options->rows;
    return lines == 625 ? 576 : wanted->rows_525 ? wanted->rows_525 : 486;
}

static GstCaps *picture_caps(int rows)
{
    return gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING, "I422_10LE", "height",
                               G_TYPE_INT, rows, NULL);
}

static void add_row_filter(const Plan *plan)
{
    chain_filter(plan->chain,
                 gst_caps_merge(picture_caps(rows_for(plan->options, plan->wanted, 525)),
                                picture_caps(rows_for(plan->options, plan->wanted, 625))));
}

/* Ranges join only if their frame stores run on one grid. */
static const char *frame_start(const Options *options)
{
    return options_have_range(options) ? "0" : NULL;
}

static void add_frame_store(const Plan *plan)
{
    if (plan->wanted->constant_rate)
        chain_add(plan->chain, "framestore", "name", "frame-store", "frame-start",
                  frame_start(plan->options), NULL);
}

static void add_genlock(const Plan *plan, const char *name)
{
    chain_add(plan->chain, "cvbsgenlock", "name", name, "standard", plan->options->standard,
              "n-threads", plan->threads, NULL);
}

static void add_colour_decoder(const Plan *plan)
{
    const Options *options = plan->options;
    const bool quick = plan->wanted->quick || !plan->input->file;
    add_queue(plan, FILE_QUEUE_BYTES);
    chain_add(plan->chain, "cvbsdec", "name", "decoder", "comb",
              options->comb ? options->comb
              : quick       ? "2d"
                            : "3d",
              "setup", options->setup, "conceal-dropouts", options->no_conceal ? "false" : NULL,
              "n-threads", plan->threads, NULL);
    add_row_filter(plan);
    add_frame_store(plan);
}

static void add_fields(const Plan *plan)
{
    Input *input = plan->input;
    if (input->kind == INPUT_TBC) {
        chain_add(plan->chain, "tbcsrc", "name", "tbc", "location", input->path, NULL);
        return;
    }
    if (input->file) {
        add_bytes(plan);
        chain_add(plan->chain, "cvbsparse", "format", input->sample_format, "sample-rate",
                  plan->rate, "signal",
                  input->samples && input->samples->channels == 2 ? "yc" : NULL, NULL);
        add_queue(plan, FILE_QUEUE_BYTES);
    } else {
        chain_add(plan->chain, "cvbssrc", "name", "device", "device", input->path, "gain", "-1",
                  "format", input->sample_format, "sample-rate", plan->rate, NULL);
        add_queue(plan, DEVICE_QUEUE_BYTES);
    }
    add_genlock(plan, "signal");
}

/* The raster for a video file when no option names one: 625 lines suit 25 and 50 Hz. */
static int lines_for(const Options *options, const GstVideoInfo *info)
{
    if (options->rows)
        return sdtv_layout(options->rows)->lines;
    if (options->standard)
        return options_standard_lines(options);
    if (info->fps_n == 0)
        return info->height == 576 ? 625 : 525;
    const double rate_hz = (double)info->fps_n / info->fps_d;
    return ABS(rate_hz - 25) < 0.5 || ABS(rate_hz - 50) < 1 ? 625 : 525;
}

typedef struct {
    const Options *options;
    Wanted wanted;
    GstElement *filter;
} RasterChoice;

static GstPadProbeReturn choose_raster(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                       gpointer data)
{
    const RasterChoice *choice = data;
    GstCaps *source_caps;
    GstVideoInfo source;
    if (GST_EVENT_TYPE(probe->data) != GST_EVENT_CAPS)
        return GST_PAD_PROBE_OK;
    gst_event_parse_caps(probe->data, &source_caps);
    if (!gst_video_info_from_caps(&source, source_caps))
        return GST_PAD_PROBE_OK;

    const Options *options = choice->options;
    const int rows = rows_for(options, &choice->wanted, lines_for(options, &source));
    const bool wide =
        options->aspect ? options_are_wide(options) : gst_sdtv_picture_is_wide(&source);
    const SdtvRatio aspect = sdtv_layout(rows)->pixel_aspect[wide];
    g_autoptr(GstCaps) caps = picture_caps(rows);
    gst_caps_set_simple(caps, "pixel-aspect-ratio", GST_TYPE_FRACTION, (int)aspect.num,
                        (int)aspect.den, NULL);
    g_object_set(choice->filter, "caps", caps, NULL);
    return GST_PAD_PROBE_REMOVE;
}

/* Negotiation would fail too, but without naming the limit. */
static gboolean check_limits(GstElement *decoder, G_GNUC_UNUSED GstPad *pad, GstCaps *caps,
                             GstElement *scaler)
{
    const char *const keys[] = {"width", "height", "framerate"};
    g_autoptr(GstPad) sink = gst_element_get_static_pad(scaler, "sink");
    g_autoptr(GstCaps) limits = gst_pad_get_pad_template_caps(sink);
    for (size_t i = 0; gst_caps_is_fixed(caps) && i < G_N_ELEMENTS(keys); i++) {
        const GValue *value = gst_structure_get_value(gst_caps_get_structure(caps, 0), keys[i]);
        const GValue *range = gst_structure_get_value(gst_caps_get_structure(limits, 0), keys[i]);
        if (!value || !range || gst_value_intersect(NULL, value, range))
            continue;
        g_autofree char *found = gst_value_serialize(value), *allowed = gst_value_serialize(range);
        GST_ELEMENT_ERROR(decoder, STREAM, FORMAT,
                          ("its %s is %s, but must be within %s", keys[i], found, allowed), (NULL));
        return FALSE;
    }
    return TRUE;
}

static GstPadProbeReturn check_pad_limits(GstPad *pad, GstPadProbeInfo *probe, gpointer scaler)
{
    GstCaps *caps;
    if (GST_EVENT_TYPE(probe->data) == GST_EVENT_CAPS) {
        gst_event_parse_caps(probe->data, &caps);
        check_limits(GST_PAD_PARENT(pad), pad, caps, scaler);
    }
    return GST_PAD_PROBE_OK;
}

static void add_video_file(const Plan *plan)
{
    Chain *chain = plan->chain;
    add_bytes(plan);
    /* In decodebin 1.28, y4mdec may start before it is linked, and then stops without a word. */
    const bool is_direct = media_is_y4m(plan->input->file) && is_installed("y4mdec");
    GstElement *decoder =
        is_direct ? chain_add(chain, "y4mdec", NULL) : chain_add_decoder(chain, "video/");
    if (is_direct)
        chain_add(chain, "videoconvert", "name", "video-file", NULL);
    else
        chain_add_later(chain, "videoconvert", "video-file");
    GstElement *converter = chain->last;
    add_queue(plan, FILE_QUEUE_BYTES);
    GstElement *scaler = chain_add(chain, "scanconvert", "name", "frame-store", "frame-start",
                                   frame_start(plan->options), "n-threads", plan->threads, NULL);
    if (!chain_add(chain, "capsfilter", NULL))
        return;
    if (is_direct)
        gst_pad_add_probe(decoder->srcpads->data, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                          check_pad_limits, scaler, NULL);
    else
        g_signal_connect(decoder, "autoplug-continue", G_CALLBACK(check_limits), scaler);
    const RasterChoice choice = {plan->options, *plan->wanted, chain->last};
    g_autoptr(GstPad) pad = gst_element_get_static_pad(converter, "sink");
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, choose_raster,
                      g_memdup2(&choice, sizeof choice), g_free);
}

static void add_grabber(const Plan *plan)
{
    chain_add(plan->chain, "tvsrc", "name", "device", "device", plan->input->path, "standard",
              plan->options->standard, NULL);
    chain_add(plan->chain, "videoconvert", "matrix-mode", "none", "chroma-mode", "none", NULL);
    chain_filter(plan->chain, gst_caps_from_string("video/x-raw, format = I422_10LE"));
    add_queue(plan, DEVICE_QUEUE_BYTES);
    add_frame_store(plan);
}

static void add_sdi(const Plan *plan)
{
    if (options_are_progressive(plan->options))
        set_first_error(&plan->chain->error, STATUS_FAILED,
                        "%s is SDI, which is interlaced and cannot give --rows %d",
                        plan->input->name, plan->options->rows);
    if (plan->input->file) {
        add_bytes(plan);
    } else {
        chain_add(plan->chain, "sdisrc", "name", "device", "device", plan->input->path, NULL);
        add_queue(plan, DEVICE_QUEUE_BYTES);
    }
    chain_add(plan->chain, "sdiparse", NULL);
    chain_add(plan->chain, "sdidec", "name", "sdi", NULL);
    add_row_filter(plan);
    add_frame_store(plan);
}

static void add_pictures(const Plan *plan)
{
    if (plan->input->kind == INPUT_VIDEO)
        add_video_file(plan);
    else if (plan->input->kind == INPUT_GRABBER)
        add_grabber(plan);
    else
        add_sdi(plan);
}

void stages_add(Chain *chain, Input *input, const Options *options, const Wanted *wanted)
{
    char rate[G_ASCII_DTOSTR_BUF_SIZE];
    Plan plan = {chain, input, options, wanted, "", NULL};
    g_snprintf(plan.threads, sizeof plan.threads, "%d", options->threads);
    if (input->sample_rate_hz > 0)
        plan.rate = g_ascii_dtostr(rate, sizeof rate, input->sample_rate_hz);

    if (input_is_capture(input) || input->kind == INPUT_TBC) {
        add_fields(&plan);
        if (!wanted->fields)
            add_colour_decoder(&plan);
        return;
    }
    add_pictures(&plan);
    if (wanted->fields) {
        chain_add(chain, "cvbsenc", "standard", options->standard, NULL);
        add_genlock(&plan, NULL);
    }
}
