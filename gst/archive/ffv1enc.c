/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdtvffv1enc
 *
 * Encodes 10-bit 4:2:2 pictures without loss, as FFV1 version 3 with key frames only and a CRC on
 * every slice. With several threads it takes a frame for each before it gives any.
 *
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=50 ! sdtvffv1enc ! sdtvarchivesink location=bars.mkv
 * ]|
 */
#include "archive/elements.h"
#include "common/element.h"
#include "common/messages.h"
#include "common/pictures.h"

#include <sdtv/ffv1.h>

GST_DEBUG_CATEGORY_STATIC(ffv1enc_debug);
#define GST_CAT_DEFAULT ffv1enc_debug

/* More would only hold more frames in memory. */
#define MAX_FRAMES_AT_ONCE 16

typedef struct {
    SdtvFfv1 *ffv1;
    GstVideoCodecFrame *frame;
    GBytes *encoded;
} Job;

#define GST_TYPE_SDTV_FFV1_ENC (gst_sdtv_ffv1_enc_get_type())
G_DECLARE_FINAL_TYPE(GstSdtvFfv1Enc, gst_sdtv_ffv1_enc, GST_SDTV, FFV1_ENC, GstVideoEncoder)

struct _GstSdtvFfv1Enc {
    GstVideoEncoder parent;
    guint n_threads;
    SdtvRunner runner;
    GstVideoCodecState *input;
    Job jobs[MAX_FRAMES_AT_ONCE];
    int n_jobs, n_waiting; /* there are no jobs until a frame has shown the field order */
};

G_DEFINE_TYPE(GstSdtvFfv1Enc, gst_sdtv_ffv1_enc, GST_TYPE_VIDEO_ENCODER)
GST_ELEMENT_REGISTER_DEFINE(sdtvffv1enc, "sdtvffv1enc", GST_RANK_NONE, GST_TYPE_SDTV_FFV1_ENC)

enum {
    PROP_N_THREADS = 1
};

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS("video/x-raw, format = (string) I422_10LE, width = (int) [ 8, 1024, 8 ], "
                    "height = (int) [ 4, 4096 ], framerate = " GST_VIDEO_FPS_RANGE));

/* The 1 is that of the name FFV1. Decoders spell the field one way, and matroskamux the other. */
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS("video/x-ffv, ffvversion = (int) 1, ffversion = (int) 1"));

static void run_job(void *data, int index)
{
    GstSdtvFfv1Enc *self = data;
    Job *job = &self->jobs[index];
    GstVideoFrame frame;
    if (!gst_video_frame_map(&frame, &self->input->info, job->frame->input_buffer, GST_MAP_READ))
        return;
    const SdtvPicture picture = gst_sdtv_picture_from_frame(&frame);
    job->encoded = sdtv_ffv1_encode(job->ffv1, &picture);
    gst_video_frame_unmap(&frame);
}

static GstFlowReturn finish_job(GstSdtvFfv1Enc *self, Job *job, GstFlowReturn so_far)
{
    g_autoptr(GBytes) encoded = g_steal_pointer(&job->encoded);
    GstVideoCodecFrame *frame = g_steal_pointer(&job->frame);
    if (so_far == GST_FLOW_OK && !encoded) {
        GST_ELEMENT_ERROR(self, STREAM, FORMAT, ("A buffer holds no whole picture"), (NULL));
        so_far = GST_FLOW_ERROR;
    }
    if (so_far == GST_FLOW_OK) {
        GST_LOG_OBJECT(self, "%" G_GSIZE_FORMAT " bytes", g_bytes_get_size(encoded));
        frame->output_buffer = gst_buffer_new_wrapped_bytes(encoded);
        GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(frame);
    }
    const GstFlowReturn flow = gst_video_encoder_finish_frame(GST_VIDEO_ENCODER(self), frame);
    return so_far == GST_FLOW_OK ? flow : so_far;
}

static GstFlowReturn encode_waiting(GstVideoEncoder *encoder)
{
    GstSdtvFfv1Enc *self = GST_SDTV_FFV1_ENC(encoder);
    if (self->n_waiting > 1)
        self->runner.run(self->runner.user_data, run_job, self, self->n_waiting);
    else if (self->n_waiting == 1)
        run_job(self, 0);
    GstFlowReturn flow = GST_FLOW_OK;
    for (int i = 0; i < self->n_waiting; i++)
        flow = finish_job(self, &self->jobs[i], flow);
    self->n_waiting = 0;
    return flow;
}

static gboolean flush(GstVideoEncoder *encoder)
{
    GstSdtvFfv1Enc *self = GST_SDTV_FFV1_ENC(encoder);
    for (; self->n_waiting > 0; self->n_waiting--)
        gst_video_codec_frame_unref(self->jobs[self->n_waiting - 1].frame);
    return TRUE;
}

static void forget_format(GstSdtvFfv1Enc *self)
{
    for (; self->n_jobs > 0; self->n_jobs--)
        sdtv_ffv1_free(self->jobs[self->n_jobs - 1].ffv1);
    g_clear_pointer(&self->input, gst_video_codec_state_unref);
}

static gboolean set_format(GstVideoEncoder *encoder, GstVideoCodecState *state)
{
    GstSdtvFfv1Enc *self = GST_SDTV_FFV1_ENC(encoder);
    GST_DEBUG_OBJECT(self, "input %" GST_PTR_FORMAT, state->caps);
    encode_waiting(encoder);
    forget_format(self);
    self->input = gst_video_codec_state_ref(state);
    return TRUE;
}

static void set_output(GstSdtvFfv1Enc *self, SdtvFieldOrder order)
{
    GstVideoEncoder *encoder = GST_VIDEO_ENCODER(self);
    g_autoptr(GBytes) configuration = sdtv_ffv1_configuration(self->jobs[0].ffv1);
    GstVideoCodecState *output = gst_video_encoder_set_output_state(
        encoder, gst_static_pad_template_get_caps(&src_template), self->input);
    output->caps = gst_caps_make_writable(output->caps);
    output->codec_data = gst_buffer_new_wrapped_bytes(configuration);
    GstVideoInfo *info = &output->info;
    if (order != SDTV_FIELD_ORDER_PROGRESSIVE) {
        info->interlace_mode = GST_VIDEO_INTERLACE_MODE_INTERLEAVED;
        GST_VIDEO_INFO_FIELD_ORDER(info) = order == SDTV_FIELD_ORDER_TOP_FIRST
                                               ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                                               : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
    }
    if (info->fps_n > 0) {
        const GstClockTime held = gst_util_uint64_scale_int(
            (guint64)(self->n_jobs - 1) * GST_SECOND, info->fps_d, info->fps_n);
        gst_video_encoder_set_latency(encoder, held, held);
    }
    gst_video_codec_state_unref(output);
}

static bool make_jobs(GstSdtvFfv1Enc *self, GstBuffer *first)
{
    const GstVideoInfo *info = &self->input->info;
    SdtvFfv1Params params;
    sdtv_ffv1_params_init(&params);
    params.width = info->width;
    params.height = info->height;
    params.field_order = gst_sdtv_field_order(info, first);
    params.pixel_aspect = (SdtvRatio){info->par_n, info->par_d};
    for (; self->n_jobs < CLAMP(self->runner.n_threads, 1, MAX_FRAMES_AT_ONCE); self->n_jobs++) {
        GError *error = NULL;
        self->jobs[self->n_jobs] = (Job){.ffv1 = sdtv_ffv1_new(&params, &error)};
        if (error) {
            gst_sdtv_post_error(GST_ELEMENT(self), error);
            return false;
        }
    }
    set_output(self, params.field_order);
    return true;
}

static GstFlowReturn handle_frame(GstVideoEncoder *encoder, GstVideoCodecFrame *frame)
{
    GstSdtvFfv1Enc *self = GST_SDTV_FFV1_ENC(encoder);
    if (self->n_jobs == 0 && !make_jobs(self, frame->input_buffer)) {
        gst_video_codec_frame_unref(frame);
        return GST_FLOW_NOT_NEGOTIATED;
    }
    self->jobs[self->n_waiting++].frame = frame;
    return self->n_waiting == self->n_jobs ? encode_waiting(encoder) : GST_FLOW_OK;
}

static gboolean propose_allocation(GstVideoEncoder *encoder, GstQuery *query)
{
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return GST_VIDEO_ENCODER_CLASS(gst_sdtv_ffv1_enc_parent_class)
        ->propose_allocation(encoder, query);
}

static gboolean start(GstVideoEncoder *encoder)
{
    GstSdtvFfv1Enc *self = GST_SDTV_FFV1_ENC(encoder);
    gst_sdtv_runner_start(&self->runner, self->n_threads);
    return TRUE;
}

static gboolean stop(GstVideoEncoder *encoder)
{
    GstSdtvFfv1Enc *self = GST_SDTV_FFV1_ENC(encoder);
    flush(encoder);
    forget_format(self);
    gst_sdtv_runner_stop(&self->runner);
    return TRUE;
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GST_SDTV_FFV1_ENC(object)->n_threads = g_value_get_uint(value);
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    g_value_set_uint(value, GST_SDTV_FFV1_ENC(object)->n_threads);
}

static void gst_sdtv_ffv1_enc_class_init(GstSdtvFfv1EncClass *klass)
{
    GObjectClass *object = G_OBJECT_CLASS(klass);
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstVideoEncoderClass *encoder = GST_VIDEO_ENCODER_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(ffv1enc_debug, "sdtvffv1enc", 0, "FFV1 encoder");
    object->set_property = set_property;
    object->get_property = get_property;
    g_object_class_install_property(object, PROP_N_THREADS, gst_sdtv_param_spec_n_threads());
    gst_element_class_set_static_metadata(element, "FFV1 encoder", "Codec/Encoder/Video",
                                          "Encodes 10-bit 4:2:2 pictures without loss",
                                          GST_SDTV_AUTHOR);
    gst_element_class_add_static_pad_template(element, &sink_template);
    gst_element_class_add_static_pad_template(element, &src_template);
    encoder->start = start;
    encoder->stop = stop;
    encoder->set_format = set_format;
    encoder->handle_frame = handle_frame;
    encoder->finish = encode_waiting;
    encoder->flush = flush;
    encoder->propose_allocation = propose_allocation;
}

static void gst_sdtv_ffv1_enc_init(GstSdtvFfv1Enc *self)
{
    self->n_threads = 1;
}
