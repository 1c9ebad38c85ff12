/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cvbsdec
 *
 * Decodes locked composite or Y/C fields to pictures. Downstream caps choose the format and the
 * height; with no choice made they are UYVY, of 480 or 576 rows. Captions and time code in the
 * vertical interval become metas, and WSS sets the aspect. A picture that was made without a signal
 * is flagged CORRUPTED.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=capture.u8 ! cvbsparse ! cvbsgenlock ! cvbsdec comb=3d \
 *     ! videoconvert ! videoscale ! autovideosink
 * ]|
 */
#include "common/element.h"
#include "common/locked.h"
#include "common/messages.h"
#include "common/pictures.h"
#include "common/trick_play.h"
#include "cvbs/cvbsdec_controls.h"
#include "cvbs/cvbsdec_stats.h"
#include "cvbs/elements.h"
#include "cvbs/teletext_tap.h"
#include "cvbs/vbi_reader.h"

/* The decoder works at 13.5 MHz, so fields at that rate need no resampling. */
#define PREFERRED_SINK_CAPS                                                                        \
    "video/x-cvbs-locked, samples-per-line = (int) 858, lines = (int) 525, "                       \
    "planes = (int) [ 1, 2 ]; "                                                                    \
    "video/x-cvbs-locked, samples-per-line = (int) 864, lines = (int) 625, "                       \
    "planes = (int) [ 1, 2 ]; " GST_SDTV_LOCKED_CAPS

GST_DEBUG_CATEGORY_STATIC(cvbsdec_debug);
#define GST_CAT_DEFAULT cvbsdec_debug

G_DECLARE_FINAL_TYPE(GstSdtvCvbsDec, gst_sdtv_cvbs_dec, GST_SDTV, CVBS_DEC, GstSdtvDecControls)
struct _GstSdtvCvbsDec {
    GstSdtvDecControls parent;
    GstSdtvDecStats stats; /* under the object lock */

    GstSdtvLockedInfo input;
    GstVideoInfo output;
    bool negotiated, offered_wide;
    SdtvDecoderParams params;
    SdtvDecoder *decoder;
    GstSdtvVbiReader vbi;
    GstSdtvTeletextTap teletext;
    GQueue waiting;        /* the GstVideoCodecFrames, one a field, that the decoder holds */
    int64_t first_waiting; /* as the decoder counts fields */
};

G_DEFINE_TYPE(GstSdtvCvbsDec, gst_sdtv_cvbs_dec, gst_sdtv_dec_controls_get_type())
GST_ELEMENT_REGISTER_DEFINE(cvbsdec, "cvbsdec", GST_RANK_MARGINAL, gst_sdtv_cvbs_dec_get_type())

enum {
    PROP_STATS = 1
};

static const int heights_525[] = {480, 486, 525, 240, 0}, heights_625[] = {576, 625, 288, 0};

static void forget_fields(GstSdtvCvbsDec *self)
{
    while (self->waiting.length)
        gst_video_decoder_release_frame(GST_VIDEO_DECODER(self), g_queue_pop_head(&self->waiting));
    self->first_waiting = 0;
    if (self->decoder)
        sdtv_decoder_reset(self->decoder);
}

static void report_latency(GstSdtvCvbsDec *self)
{
    const int fields =
        GST_VIDEO_INFO_IS_INTERLACED(&self->output) + sdtv_decoder_lookahead(&self->params);
    const SdtvRatio rate = self->input.raster->frame_rate;
    const GstClockTime latency = gst_util_uint64_scale_ceil(
        (guint64)fields * GST_SECOND, (guint64)rate.den, 2 * (guint64)rate.num);
    GST_DEBUG_OBJECT(self, "latency %" GST_TIME_FORMAT, GST_TIME_ARGS(latency));
    gst_video_decoder_set_latency(GST_VIDEO_DECODER(self), latency, latency);
}

/* The signal's own aspect comes first, but downstream may insist on the other. */
static GstCaps *choose_caps(GstSdtvCvbsDec *self)
{
    const int *heights = self->input.raster->lines == 525 ? heights_525 : heights_625;
    const GstSdtvAspects aspect = self->vbi.is_wide ? GST_SDTV_ASPECT_16_9 : GST_SDTV_ASPECT_4_3;
    GstCaps *offer = gst_sdtv_picture_caps(SDTV_PICTURE_WIDTH, heights, aspect);
    gst_caps_append(
        offer, gst_sdtv_picture_caps(SDTV_PICTURE_WIDTH, heights, GST_SDTV_ASPECT_ANY ^ aspect));
    return gst_sdtv_picture_caps_choose(GST_VIDEO_DECODER_SRC_PAD(self), offer);
}

static gboolean negotiate(GstVideoDecoder *base)
{
    GstSdtvCvbsDec *self = GST_SDTV_CVBS_DEC(base);
    if (!self->input.raster)
        return GST_VIDEO_DECODER_CLASS(gst_sdtv_cvbs_dec_parent_class)->negotiate(base);

    self->negotiated = false;
    g_autoptr(GstCaps) caps = choose_caps(self);
    if (!caps || !gst_video_info_from_caps(&self->output, caps))
        return FALSE;
    GST_DEBUG_OBJECT(self, "output caps %" GST_PTR_FORMAT, caps);
    GstVideoCodecState *state = gst_video_decoder_set_interlaced_output_state(
        base, GST_VIDEO_INFO_FORMAT(&self->output), self->output.interlace_mode,
        (guint)self->output.width, (guint)self->output.height, NULL);
    state->info = self->output;
    state->caps = g_steal_pointer(&caps);
    gst_video_codec_state_unref(state);
    self->offered_wide = self->vbi.is_wide;
    self->negotiated = GST_VIDEO_DECODER_CLASS(gst_sdtv_cvbs_dec_parent_class)->negotiate(base);
    report_latency(self);
    return self->negotiated;
}

/* Rows are packed faster on whole lines of the cache. */
static gboolean decide_allocation(GstVideoDecoder *base, GstQuery *query)
{
    g_autoptr(GstAllocator) allocator = NULL;
    GstAllocationParams params = {0};
    if (gst_query_get_n_allocation_params(query) == 0)
        gst_query_add_allocation_param(query, NULL, &params);
    gst_query_parse_nth_allocation_param(query, 0, &allocator, &params);
    params.align |= 63;
    gst_query_set_nth_allocation_param(query, 0, allocator, &params);
    return GST_VIDEO_DECODER_CLASS(gst_sdtv_cvbs_dec_parent_class)->decide_allocation(base, query);
}

static GstFlowReturn ensure_negotiated(GstSdtvCvbsDec *self)
{
    GstPad *pad = GST_VIDEO_DECODER_SRC_PAD(self);
    if (self->negotiated && self->offered_wide == self->vbi.is_wide &&
        !gst_pad_needs_reconfigure(pad))
        return GST_FLOW_OK;
    if (gst_video_decoder_negotiate(GST_VIDEO_DECODER(self)))
        return GST_FLOW_OK;
    if (GST_PAD_IS_FLUSHING(pad))
        return GST_FLOW_FLUSHING;
    g_autoptr(GstCaps) caps = choose_caps(self);
    if (!caps)
        GST_ELEMENT_ERROR(
            self, CORE, NEGOTIATION,
            ("The signal has %d lines, and what follows the decoder takes none of "
             "its pictures: they are 720 by %s, in UYVY, v210 or I422_10LE.",
             self->input.raster->lines,
             self->input.raster->lines == 525 ? "480, 486, 525 or 240" : "576, 625 or 288"),
            (NULL));
    return GST_FLOW_NOT_NEGOTIATED;
}

static void read_vertical_intervals(GstSdtvCvbsDec *self, GstVideoCodecFrame **inputs, int count)
{
    SdtvField fields[2];
    GstMapInfo maps[2];
    int mapped = 0;
    while (mapped < count && gst_sdtv_field_map(&fields[mapped], &maps[mapped], &self->input,
                                                inputs[mapped]->input_buffer, GST_MAP_READ))
        mapped++;
    if (mapped == count)
        gst_sdtv_vbi_reader_read(&self->vbi, self->input.raster, fields, count);
    if (mapped == count && self->input.raster->lines == 625)
        gst_sdtv_teletext_tap_read(&self->teletext, fields, count,
                                   gst_sdtv_dec_controls_read(&self->parent).teletext_page);
    for (int i = 0; i < mapped; i++)
        gst_buffer_unmap(inputs[i]->input_buffer, &maps[i]);
}

static GstFlowReturn draw(GstSdtvCvbsDec *self, GstVideoCodecFrame *output,
                          const SdtvDecodedFrame *decoded)
{
    GstFlowReturn flow = ensure_negotiated(self);
    if (flow == GST_FLOW_OK)
        flow = gst_video_decoder_allocate_output_frame(GST_VIDEO_DECODER(self), output);
    if (flow != GST_FLOW_OK)
        return flow;

    GstVideoFrame frame;
    if (!gst_video_frame_map(&frame, &self->output, output->output_buffer, GST_MAP_WRITE)) {
        GST_ELEMENT_ERROR(self, RESOURCE, WRITE, ("Could not map a picture to write it."), (NULL));
        return GST_FLOW_ERROR;
    }
    if (decoded->n_fields == 1 && GST_VIDEO_INFO_IS_INTERLACED(&self->output) &&
        GST_CLOCK_TIME_IS_VALID(output->duration))
        output->duration *= 2;
    const SdtvPicture picture = gst_sdtv_picture_from_frame(&frame);
    sdtv_decoder_draw(self->decoder, &picture);
    gst_video_frame_unmap(&frame);
    GST_OBJECT_LOCK(self);
    sdtv_decoder_get_status(self->decoder, &self->stats.status);
    GST_OBJECT_UNLOCK(self);

    gst_sdtv_buffer_set_field_order(output->output_buffer, sdtv_layout(picture.height)->order);
    gst_sdtv_vbi_reader_add_metas(&self->vbi, output->output_buffer);
    gst_sdtv_teletext_tap_add_meta(&self->teletext, output->output_buffer);
    if (decoded->flags & SDTV_FIELD_NO_SIGNAL)
        GST_BUFFER_FLAG_SET(output->output_buffer, GST_BUFFER_FLAG_CORRUPTED);
    if (GST_BUFFER_IS_DISCONT(output->input_buffer))
        GST_BUFFER_FLAG_SET(output->output_buffer, GST_BUFFER_FLAG_DISCONT);
    return GST_FLOW_OK;
}

static void count_frame(GstSdtvCvbsDec *self, const SdtvDecodedFrame *decoded)
{
    const SdtvDecodedFrame *last = &self->stats.last;
    if (!self->stats.frames || decoded->comb != last->comb ||
        decoded->has_colour != last->has_colour)
        GST_DEBUG_OBJECT(self, "from field %" G_GINT64_FORMAT ": comb %d, %s", decoded->first_field,
                         decoded->comb, decoded->has_colour ? "colour" : "monochrome");
    GST_LOG_OBJECT(self, "frame at field %" G_GINT64_FORMAT ": flags 0x%x, %d dropouts",
                   decoded->first_field, decoded->flags, decoded->n_dropouts);
    GST_OBJECT_LOCK(self);
    gst_sdtv_dec_stats_add(&self->stats, decoded);
    self->stats.teletext = self->teletext.status;
    GST_OBJECT_UNLOCK(self);
}

static void apply_controls(GstSdtvCvbsDec *self, GstClockTime pts)
{
    const GstClockTime time =
        gst_segment_to_stream_time(&GST_VIDEO_DECODER(self)->input_segment, GST_FORMAT_TIME, pts);
    if (GST_CLOCK_TIME_IS_VALID(time))
        gst_object_sync_values(GST_OBJECT(self), time);
    const GstSdtvDecSettings settings = gst_sdtv_dec_controls_read(&self->parent);
    sdtv_decoder_set_controls(self->decoder, &settings.controls);
}

/* The picture goes out in its first field's GstVideoCodecFrame, and lasts until its last ends. */
static GstFlowReturn push_frame(GstSdtvCvbsDec *self, const SdtvDecodedFrame *decoded)
{
    GstVideoDecoder *base = GST_VIDEO_DECODER(self);
    for (; self->first_waiting < decoded->first_field; self->first_waiting++)
        gst_video_decoder_release_frame(base, g_queue_pop_head(&self->waiting));
    GstVideoCodecFrame *output = g_queue_pop_head(&self->waiting);
    GstVideoCodecFrame *second = decoded->n_fields > 1 ? g_queue_pop_head(&self->waiting) : NULL;
    self->first_waiting += decoded->n_fields;

    read_vertical_intervals(self, (GstVideoCodecFrame *[]){output, second}, second ? 2 : 1);
    count_frame(self, decoded);
    if (second && GST_CLOCK_TIME_IS_VALID(output->duration) &&
        GST_CLOCK_TIME_IS_VALID(second->duration))
        output->duration += second->duration;

    GstFlowReturn flow = GST_FLOW_OK;
    if (gst_video_decoder_get_max_decode_time(base, output) < 0) {
        GST_DEBUG_OBJECT(self, "dropping a late frame");
        flow = gst_video_decoder_drop_frame(base, output);
    } else {
        apply_controls(self, output->pts);
        flow = draw(self, output, decoded);
        if (flow == GST_FLOW_OK)
            flow = gst_video_decoder_finish_frame(base, output);
        else
            gst_video_decoder_release_frame(base, output);
    }
    if (second)
        gst_video_decoder_release_frame(base, second);
    return flow;
}

static GstFlowReturn push_ready_frames(GstSdtvCvbsDec *self)
{
    /* Any height tells the decoder how to pair fields. The first frame then brings its own aspect,
     * so that the caps need not change at once. */
    int height = self->output.height;
    if (!self->negotiated || gst_pad_needs_reconfigure(GST_VIDEO_DECODER_SRC_PAD(self))) {
        g_autoptr(GstCaps) caps = choose_caps(self);
        if (!caps || !gst_structure_get_int(gst_caps_get_structure(caps, 0), "height", &height))
            height = self->input.raster->lines;
    }
    GstFlowReturn flow = GST_FLOW_OK;
    SdtvDecodedFrame decoded;
    while (flow == GST_FLOW_OK && sdtv_decoder_next(self->decoder, height, &decoded))
        flow = push_frame(self, &decoded);
    return flow;
}

static GstFlowReturn drain(GstVideoDecoder *base)
{
    GstSdtvCvbsDec *self = GST_SDTV_CVBS_DEC(base);
    if (!self->decoder)
        return GST_FLOW_OK;
    GST_DEBUG_OBJECT(self, "draining %u fields", self->waiting.length);
    sdtv_decoder_drain(self->decoder);
    const GstFlowReturn flow = push_ready_frames(self);
    forget_fields(self);
    return flow;
}

/* A new comb waits for the start of a frame, so that no field is lost. */
static GstFlowReturn ensure_decoder(GstSdtvCvbsDec *self, const SdtvFieldInfo *next)
{
    const GstSdtvDecSettings settings = gst_sdtv_dec_controls_read(&self->parent);
    if (!self->decoder ||
        (settings.comb != self->params.comb && !(next->flags & SDTV_FIELD_SECOND))) {
        const GstFlowReturn flow = drain(GST_VIDEO_DECODER(self));
        if (flow != GST_FLOW_OK)
            return flow;
        GError *error = NULL;
        self->params.lines = self->input.raster->lines;
        self->params.comb = settings.comb;
        sdtv_decoder_free(self->decoder);
        self->decoder = sdtv_decoder_new(&self->params, &error);
        if (!self->decoder) {
            gst_sdtv_post_error(GST_ELEMENT(self), error);
            return GST_FLOW_ERROR;
        }
        if (self->negotiated)
            report_latency(self);
    }
    sdtv_decoder_set_controls(self->decoder, &settings.controls);
    return GST_FLOW_OK;
}

typedef struct {
    GstBuffer *buffer;
    GstMapInfo map;
} Mapping;

static void end_mapping(gpointer data)
{
    Mapping *mapping = data;
    gst_buffer_unmap(mapping->buffer, &mapping->map);
    gst_buffer_unref(mapping->buffer);
    g_free(mapping);
}

static GstFlowReturn handle_frame(GstVideoDecoder *base, GstVideoCodecFrame *frame)
{
    GstSdtvCvbsDec *self = GST_SDTV_CVBS_DEC(base);
    SdtvField field;
    GstMapInfo map;
    if (!gst_sdtv_field_map(&field, &map, &self->input, frame->input_buffer, GST_MAP_READ)) {
        GST_ELEMENT_ERROR(self, STREAM, FORMAT,
                          ("A buffer is not a whole locked field with its measurements. "
                           "Fields come from cvbsgenlock or tbcsrc."),
                          (NULL));
        gst_video_decoder_release_frame(base, frame);
        return GST_FLOW_ERROR;
    }
    /* The decoder may read the samples until their frame is drawn. */
    const Mapping mapping = {gst_buffer_ref(frame->input_buffer), map};
    gst_video_codec_frame_set_user_data(frame, g_memdup2(&mapping, sizeof mapping), end_mapping);
    const GstFlowReturn flow = ensure_decoder(self, field.info);
    if (flow != GST_FLOW_OK) {
        gst_video_decoder_release_frame(base, frame);
        return flow;
    }
    if (gst_sdtv_field_is_padded(&map, &self->input))
        sdtv_decoder_push_in_place(self->decoder, &field);
    else
        sdtv_decoder_push(self->decoder, &field);
    g_queue_push_tail(&self->waiting, frame);
    return push_ready_frames(self);
}

static gboolean set_format(GstVideoDecoder *base, GstVideoCodecState *state)
{
    GstSdtvCvbsDec *self = GST_SDTV_CVBS_DEC(base);
    GstSdtvLockedInfo input;
    GST_DEBUG_OBJECT(self, "input caps %" GST_PTR_FORMAT, state->caps);
    if (!gst_sdtv_locked_info_from_caps(&input, state->caps))
        return FALSE;
    drain(base);
    if (input.raster != self->input.raster) {
        g_clear_pointer(&self->decoder, sdtv_decoder_free);
        self->vbi = (GstSdtvVbiReader){0};
        self->negotiated = false;
    }
    self->input = input;
    return TRUE;
}

/* The base class would send a segment or a gap on ahead of the frames that are held. */
static gboolean sink_event(GstVideoDecoder *base, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_GAP || GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
        GST_VIDEO_DECODER_STREAM_LOCK(base);
        drain(base);
        GST_VIDEO_DECODER_STREAM_UNLOCK(base);
    }
    return GST_VIDEO_DECODER_CLASS(gst_sdtv_cvbs_dec_parent_class)->sink_event(base, event);
}

static GstCaps *get_sink_caps(G_GNUC_UNUSED GstVideoDecoder *base, GstCaps *filter)
{
    g_autoptr(GstCaps) caps = gst_caps_from_string(PREFERRED_SINK_CAPS);
    return filter ? gst_caps_intersect_full(caps, filter, GST_CAPS_INTERSECT_FIRST)
                  : g_steal_pointer(&caps);
}

static gboolean flush(GstVideoDecoder *base)
{
    GstSdtvCvbsDec *self = GST_SDTV_CVBS_DEC(base);
    forget_fields(self);
    self->vbi = (GstSdtvVbiReader){0};
    gst_sdtv_teletext_tap_flush(&self->teletext);
    return TRUE;
}

static gboolean start(GstVideoDecoder *base)
{
    GstSdtvCvbsDec *self = GST_SDTV_CVBS_DEC(base);
    sdtv_decoder_params_init(&self->params, 0);
    gst_sdtv_runner_start(&self->params.runner,
                          gst_sdtv_dec_controls_read(&self->parent).n_threads);
    GST_OBJECT_LOCK(self);
    self->stats = (GstSdtvDecStats){0};
    GST_OBJECT_UNLOCK(self);
    return TRUE;
}

static gboolean stop(GstVideoDecoder *base)
{
    GstSdtvCvbsDec *self = GST_SDTV_CVBS_DEC(base);
    flush(base);
    gst_sdtv_teletext_tap_clear(&self->teletext);
    g_clear_pointer(&self->decoder, sdtv_decoder_free);
    gst_sdtv_runner_stop(&self->params.runner);
    self->input.raster = NULL;
    self->negotiated = false;
    return TRUE;
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GST_OBJECT_LOCK(object);
    g_value_take_boxed(value, gst_sdtv_dec_stats_to_structure(&GST_SDTV_CVBS_DEC(object)->stats));
    GST_OBJECT_UNLOCK(object);
}

static void gst_sdtv_cvbs_dec_init(GstSdtvCvbsDec *self)
{
    GstVideoDecoder *base = GST_VIDEO_DECODER(self);
    gst_video_decoder_set_packetized(base, TRUE);
    gst_sdtv_trick_play_attach(base);
    gst_video_decoder_set_needs_format(base, TRUE);
    gst_video_decoder_set_use_default_pad_acceptcaps(base, TRUE);
    GST_PAD_SET_ACCEPT_TEMPLATE(GST_VIDEO_DECODER_SINK_PAD(base));
}

static void add_pad_template(GstElementClass *element_class, const char *name,
                             GstPadDirection direction, GstCaps *caps)
{
    gst_element_class_add_pad_template(element_class,
                                       gst_pad_template_new(name, direction, GST_PAD_ALWAYS, caps));
    gst_caps_unref(caps);
}

static void gst_sdtv_cvbs_dec_class_init(GstSdtvCvbsDecClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GstVideoDecoderClass *decoder_class = GST_VIDEO_DECODER_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(cvbsdec_debug, "cvbsdec", 0, "Composite colour decoder");

    object_class->get_property = get_property;
    g_object_class_install_property(object_class, PROP_STATS, gst_sdtv_param_spec_stats());

    gst_element_class_set_static_metadata(
        element_class, "Composite colour decoder", "Codec/Decoder/Video",
        "Decodes locked NTSC and PAL fields to pictures", GST_SDTV_AUTHOR);
    GstCaps *pictures = gst_sdtv_picture_caps(SDTV_PICTURE_WIDTH, heights_525, GST_SDTV_ASPECT_ANY);
    gst_caps_append(pictures,
                    gst_sdtv_picture_caps(SDTV_PICTURE_WIDTH, heights_625, GST_SDTV_ASPECT_ANY));
    add_pad_template(element_class, "src", GST_PAD_SRC, pictures);
    add_pad_template(element_class, "sink", GST_PAD_SINK,
                     gst_caps_from_string(GST_SDTV_LOCKED_CAPS));

    decoder_class->start = start;
    decoder_class->stop = stop;
    decoder_class->getcaps = get_sink_caps;
    decoder_class->set_format = set_format;
    decoder_class->negotiate = negotiate;
    decoder_class->decide_allocation = decide_allocation;
    decoder_class->handle_frame = handle_frame;
    decoder_class->sink_event = sink_event;
    decoder_class->flush = flush;
    decoder_class->drain = drain;
    decoder_class->finish = drain;
}
