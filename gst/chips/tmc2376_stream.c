/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/second_output.h"
#include "chips/tmc2376_element.h"
#include "common/transform.h"

#define LONGEST_FRAME (40 * GST_MSECOND)
#define FRAMES_HELD 4

struct GstSdtvTmc2376Frame {
    GstVideoFrame video;
    SdtvPicture picture;
    SdtvVgaTiming timing;
};

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS("video/x-raw, format = (string) { BGRx, RGBx, xRGB, xBGR, RGB, BGR, RGB16 }, "
                    "width = (int) [ 4, 8192 ], height = (int) [ 4, 8192 ], "
                    "framerate = (fraction) [ 0/1, MAX ], interlace-mode = (string) progressive"));
#define SAMPLES_CAPS                                                                               \
    "video/x-cvbs, format = (string) { S16LE, U16LE, U8, S8, F32LE }, "                            \
    "sample-rate = (fraction) { 157500000/11, 17734475/1 }"
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(SAMPLES_CAPS));
static GstStaticPadTemplate yc_template = GST_STATIC_PAD_TEMPLATE(
    "yc", GST_PAD_SRC, GST_PAD_REQUEST, GST_STATIC_CAPS(SAMPLES_CAPS ", signal = (string) yc"));

static GstAggregatorClass *parent_class;

/* Tells the chip of the syncs at its input. False after posting an error. */
static bool sense_input(GstSdtvTmc2376 *self, SdtvVgaTiming *timing)
{
    const GstVideoInfo *pictures = &self->pictures;
    gst_sdtv_chip_lock(&self->parent);
    if (sdtv_vga_timing(timing, self->input_timing, pictures->width, pictures->height,
                        (double)pictures->fps_n / MAX(pictures->fps_d, 1), &self->parent.error))
        sdtv_chip_set_input(self->parent.model, timing);
    return gst_sdtv_chip_unlock(&self->parent);
}

static void lose_input(GstSdtvTmc2376 *self)
{
    gst_sdtv_chip_lock(&self->parent);
    sdtv_chip_set_input(self->parent.model, NULL);
    gst_sdtv_chip_unlock(&self->parent);
}

/* Gives the converter the registers for the next frame. `frame_start` is what FLP_RST asks, if
 * anything. */
static bool take_registers(GstSdtvTmc2376 *self, GstClockTime *frame_start)
{
    gst_sdtv_chip_lock(&self->parent);
    if (self->auto_preset)
        sdtv_chip_follow_input(self->parent.model);
    sdtv_chip_converter_configure(self->converter, self->parent.model, &self->status);
    *frame_start = self->frame_start;
    self->frame_start = GST_CLOCK_TIME_NONE;
    return gst_sdtv_chip_unlock(&self->parent);
}

static void unmap_frame(gpointer frame)
{
    gst_video_frame_unmap(&((GstSdtvTmc2376Frame *)frame)->video);
}

static void release_frame(G_GNUC_UNUSED void *user_data, void *frame)
{
    if (frame)
        g_rc_box_release_full(frame, unmap_frame);
}

static void configure_cadence(GstSdtvTmc2376 *self, SdtvStandard standard)
{
    SdtvCadenceParams params;
    sdtv_cadence_params_init(&params);
    params.frame_rate = sdtv_standard_info(standard)->raster->frame_rate;
    params.release = release_frame;
    if (self->cadence)
        sdtv_cadence_configure(self->cadence, &params, NULL);
    else
        self->cadence = sdtv_cadence_new(&params, NULL);
}

static SdtvCadenceFrame time_frame(GstSdtvTmc2376 *self, GstBuffer *buffer)
{
    SdtvCadenceFrame frame = {.time_ns = self->next_input_time,
                              .rate = {self->pictures.fps_n, self->pictures.fps_d}};
    if (GST_BUFFER_PTS_IS_VALID(buffer))
        frame.time_ns = gst_sdtv_chip_running_time(self->sink, GST_BUFFER_PTS(buffer));
    if (GST_BUFFER_DURATION_IS_VALID(buffer))
        frame.duration_ns = (int64_t)MIN(GST_BUFFER_DURATION(buffer), 86400 * GST_SECOND);
    else if (frame.rate.num > 0)
        frame.duration_ns = GST_SECOND * frame.rate.den / frame.rate.num;
    self->next_input_time = frame.time_ns + (frame.duration_ns ? frame.duration_ns : LONGEST_FRAME);
    return frame;
}

/* A gap is left out: the frame store goes on showing what it holds. */
static GstFlowReturn take_input(GstSdtvTmc2376 *self)
{
    g_autoptr(GstBuffer) buffer = gst_aggregator_pad_pop_buffer(self->sink);
    GstSdtvTmc2376Frame frame;
    if (!buffer ||
        (gst_buffer_get_size(buffer) == 0 && GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_GAP)))
        return GST_FLOW_OK;
    if (self->pictures.width == 0)
        return GST_FLOW_NOT_NEGOTIATED;
    if (!sense_input(self, &frame.timing))
        return GST_FLOW_ERROR;
    if (!gst_sdtv_input_map(GST_ELEMENT(self), &frame.video, &self->pictures, buffer))
        return GST_FLOW_ERROR;
    frame.picture = gst_sdtv_picture_within(&frame.video, &self->pictures);
    SdtvCadenceFrame timed = time_frame(self, buffer);
    timed.handle = g_rc_box_dup(sizeof frame, &frame);
    if (!self->has_begun)
        sdtv_cadence_align(self->cadence, MAX(timed.time_ns, 0), MAX(timed.time_ns, 0));
    self->has_begun = true;
    sdtv_cadence_push(self->cadence, &timed);
    return GST_FLOW_OK;
}

static bool update_settings(GstSdtvTmc2376 *self)
{
    const SdtvStandard old_standard = self->status.standard;
    GstClockTime frame_start = GST_CLOCK_TIME_NONE;
    if (!take_registers(self, &frame_start))
        return false;
    if (self->status.standard != old_standard)
        configure_cadence(self, self->status.standard);
    if (GST_CLOCK_TIME_IS_VALID(frame_start))
        sdtv_cadence_align(self->cadence, (int64_t)MIN(frame_start, GST_SDTV_CHIP_MAX_TIME),
                           sdtv_cadence_time(self->cadence, 0));
    if (self->status.restarted || GST_CLOCK_TIME_IS_VALID(frame_start)) {
        self->frame_number = 0;
        self->parent.output.continues = false;
    }
    return true;
}

static void add_offers(GstCaps *offer, const char *signal, SdtvRatio rate_hz)
{
    static const SdtvSampleFormat formats[] = {SDTV_SAMPLE_S16LE, SDTV_SAMPLE_U16LE, SDTV_SAMPLE_U8,
                                               SDTV_SAMPLE_S8, SDTV_SAMPLE_F32LE};
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        GstCaps *caps = gst_sdtv_samples_info_to_caps(
            &(GstSdtvSamplesInfo){.format = formats[i], .rate_hz = rate_hz});
        gst_caps_set_simple(caps, "signal", G_TYPE_STRING, signal, NULL);
        gst_caps_append(offer, caps);
    }
}

/* A pipeline that wants Y/C alone may take it from `src`. */
static GstFlowReturn negotiate(GstSdtvTmc2376 *self)
{
    static const char *const signals[][3] = {[SDTV_SIGNAL_COMPOSITE] = {"composite", "yc"},
                                             [SDTV_SIGNAL_RGBS] = {"rgbs"},
                                             [SDTV_SIGNAL_YPBPR] = {"ypbpr"}};
    GstCaps *offer = gst_caps_new_empty();
    for (const char *const *signal = signals[self->status.signal]; *signal; signal++)
        add_offers(offer, *signal, self->status.sample_rate_hz);
    return gst_sdtv_chip_output_negotiate(&self->parent.output, GST_AGGREGATOR(self), offer,
                                          SDTV_CHIP_CONVERTER_MAX_SAMPLES);
}

static void draw_field(GstSdtvTmc2376 *self, int field)
{
    if (sdtv_chip_converter_stores(self->converter)) {
        GstSdtvTmc2376Frame *frame = sdtv_cadence_choose(self->cadence, field).picture.handle;
        release_frame(NULL, self->stored_frame);
        self->stored_frame = frame ? g_rc_box_acquire(frame) : NULL;
    }
    const GstSdtvTmc2376Frame *frame = self->stored_frame;
    sdtv_chip_converter_draw(self->converter, frame ? &frame->picture : NULL,
                             frame ? &frame->timing : NULL, field);
}

/* `twin` is the frame that went out of `src`, with the result `flow`. */
static GstFlowReturn push_yc(GstSdtvTmc2376 *self, GstPad *pad, GstBuffer *twin, GstFlowReturn flow)
{
    g_autoptr(GstCaps) offer = gst_caps_new_empty();
    add_offers(offer, "yc", self->status.sample_rate_hz);
    g_autoptr(GstCaps) caps = gst_sdtv_chip_choose_caps(pad, offer);
    GstSdtvSamplesInfo info;
    if (!caps || !gst_sdtv_samples_info_from_caps(&info, caps))
        return GST_PAD_IS_FLUSHING(pad) ? flow : GST_FLOW_NOT_NEGOTIATED;
    const size_t stride = gst_sdtv_samples_info_stride(&info);
    void *samples = g_malloc(SDTV_CHIP_CONVERTER_MAX_SAMPLES * stride);
    const size_t count = sdtv_chip_converter_encode(self->converter, self->frame_number,
                                                    info.signal, info.format, samples);
    GstBuffer *buffer = gst_buffer_new_wrapped(samples, count * stride);
    gst_buffer_copy_into(buffer, twin, GST_BUFFER_COPY_TIMESTAMPS | GST_BUFFER_COPY_FLAGS, 0,
                         (gsize)-1);
    return gst_sdtv_second_output_push(pad, caps, buffer, flow);
}

static GstFlowReturn push_frame(GstSdtvTmc2376 *self)
{
    GstSdtvChipOutput *output = &self->parent.output;
    GstBuffer *buffer = NULL;
    GstMapInfo map;
    GstFlowReturn flow = negotiate(self);
    if (flow == GST_FLOW_OK)
        flow = gst_sdtv_chip_output_acquire(output, &buffer, &map);
    if (flow != GST_FLOW_OK)
        return flow;
    draw_field(self, 0);
    draw_field(self, 1);
    const size_t count = sdtv_chip_converter_encode(
        self->converter, self->frame_number, output->info.signal, output->info.format, map.data);
    const int64_t start = sdtv_cadence_time(self->cadence, 0);
    sdtv_cadence_advance(self->cadence);
    self->has_begun = true;
    g_autoptr(GstBuffer) stamps = gst_buffer_new();
    flow = gst_sdtv_chip_output_push(output, GST_AGGREGATOR(self), buffer, &map, count, start,
                                     sdtv_cadence_time(self->cadence, 0), stamps);
    g_autoptr(GstPad) yc = gst_element_get_static_pad(GST_ELEMENT(self), "yc");
    if (yc && GST_BUFFER_PTS_IS_VALID(stamps))
        flow = push_yc(self, yc, stamps, flow);
    self->frame_number++;
    return flow;
}

static GstFlowReturn aggregate(GstAggregator *aggregator, gboolean timeout)
{
    GstSdtvTmc2376 *self = (GstSdtvTmc2376 *)aggregator;
    if (!self->cadence)
        configure_cadence(self, self->status.standard);
    GstFlowReturn flow = take_input(self);
    const bool ended = gst_aggregator_pad_is_eos(self->sink);
    for (bool overdue = timeout; flow == GST_FLOW_OK; overdue = false) {
        if (!update_settings(self))
            return GST_FLOW_ERROR;
        if (ended && !sdtv_cadence_remains(self->cadence, 0))
            return GST_FLOW_EOS;
        if (!ended && !overdue && !sdtv_cadence_ready(self->cadence))
            break;
        flow = push_frame(self);
    }
    return flow;
}

static gboolean sink_event(GstAggregator *aggregator, GstAggregatorPad *pad, GstEvent *event)
{
    GstCaps *caps = NULL;
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS)
        gst_event_parse_caps(event, &caps);
    if (caps && !gst_video_info_from_caps(&((GstSdtvTmc2376 *)aggregator)->pictures, caps)) {
        gst_event_unref(event);
        return FALSE;
    }
    return parent_class->sink_event(aggregator, pad, event);
}

static gboolean propose_allocation(G_GNUC_UNUSED GstAggregator *aggregator,
                                   G_GNUC_UNUSED GstAggregatorPad *pad,
                                   G_GNUC_UNUSED GstQuery *decided, GstQuery *query)
{
    GstCaps *caps = NULL;
    GstVideoInfo info;
    gst_query_parse_allocation(query, &caps, NULL);
    if (!caps || !gst_video_info_from_caps(&info, caps))
        return FALSE;
    gst_query_add_allocation_pool(query, NULL, (guint)info.size, FRAMES_HELD, 0);
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return TRUE;
}

static GstFlowReturn flush(GstAggregator *aggregator)
{
    GstSdtvTmc2376 *self = (GstSdtvTmc2376 *)aggregator;
    g_clear_pointer(&self->cadence, sdtv_cadence_free);
    self->next_input_time = self->frame_number = 0;
    self->has_begun = self->parent.output.continues = false;
    return GST_FLOW_OK;
}

static gboolean start(GstAggregator *aggregator)
{
    GstSdtvTmc2376 *self = (GstSdtvTmc2376 *)aggregator;
    self->converter = sdtv_chip_converter_new();
    self->status.standard = SDTV_STANDARD_NTSC;
    gst_aggregator_set_latency(aggregator, LONGEST_FRAME, LONGEST_FRAME);
    return TRUE;
}

static gboolean stop(GstAggregator *aggregator)
{
    GstSdtvTmc2376 *self = (GstSdtvTmc2376 *)aggregator;
    flush(aggregator);
    release_frame(NULL, g_steal_pointer(&self->stored_frame));
    g_clear_pointer(&self->converter, sdtv_chip_converter_free);
    lose_input(self);
    return parent_class->stop(aggregator);
}

void gst_sdtv_tmc2376_class_init_stream(GstAggregatorClass *klass)
{
    parent_class = g_type_class_peek_parent(klass);
    gst_element_class_add_static_pad_template_with_gtype(GST_ELEMENT_CLASS(klass), &sink_template,
                                                         GST_TYPE_AGGREGATOR_PAD);
    gst_element_class_add_static_pad_template_with_gtype(GST_ELEMENT_CLASS(klass), &src_template,
                                                         GST_TYPE_AGGREGATOR_PAD);
    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &yc_template);
    GST_ELEMENT_CLASS(klass)->request_new_pad = gst_sdtv_second_output_request;
    GST_ELEMENT_CLASS(klass)->release_pad = gst_sdtv_second_output_release;
    klass->sink_event = sink_event;
    klass->propose_allocation = propose_allocation;
    klass->aggregate = aggregate;
    klass->get_next_time = gst_aggregator_simple_get_next_time;
    klass->flush = flush;
    klass->start = start;
    klass->stop = stop;
}
