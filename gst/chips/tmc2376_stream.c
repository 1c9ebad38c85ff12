/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/tmc2376_element.h"
#include "common/transform.h"

#define LONGEST_FRAME (40 * GST_MSECOND)
#define FRAMES_HELD 4

struct GstSdtvTmc2376Frame {
    GstVideoFrame video;
    SdtvConverterInput input;
};

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS("video/x-raw, format = (string) { BGRx, RGBx, xRGB, xBGR, RGB, BGR, RGB16 }, "
                    "width = (int) [ 4, 8192 ], height = (int) [ 4, 8192 ], "
                    "framerate = (fraction) [ 0/1, MAX ], interlace-mode = (string) progressive"));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS("video/x-cvbs, format = (string) { S16LE, U16LE, U8, S8, F32LE }, "
                    "sample-rate = (fraction) { 157500000/11, 17734475/1 }"));

static GstAggregatorClass *parent_class;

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
    if (!gst_sdtv_tmc2376_sense_input(self, &frame.input.timing))
        return GST_FLOW_ERROR;
    if (!gst_sdtv_input_map(GST_ELEMENT(self), &frame.video, &self->pictures, buffer))
        return GST_FLOW_ERROR;
    frame.input.picture = gst_sdtv_picture_within(&frame.video, &self->pictures);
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
    const SdtvTmc2376Settings old = self->settings;
    GstClockTime frame_start = GST_CLOCK_TIME_NONE;
    if (!gst_sdtv_tmc2376_take_settings(self, &self->settings, &frame_start))
        return false;
    if (self->settings.standard != old.standard)
        configure_cadence(self, self->settings.standard);
    if (GST_CLOCK_TIME_IS_VALID(frame_start))
        sdtv_cadence_align(self->cadence, (int64_t)MIN(frame_start, GST_SDTV_CHIP_MAX_TIME),
                           sdtv_cadence_time(self->cadence, 0));
    if (self->settings.standard != old.standard || self->settings.resets != old.resets ||
        GST_CLOCK_TIME_IS_VALID(frame_start)) {
        self->frame_number = 0;
        self->parent.output.continues = false;
    }
    return true;
}

/* The chip gives composite and Y/C at once, so downstream chooses between them. */
static GstCaps *make_offer(const SdtvTmc2376Settings *settings)
{
    static const char *const signals[][3] = {[SDTV_TMC2376_DACS_COMPOSITE] = {"composite", "yc"},
                                             [SDTV_TMC2376_DACS_RGB] = {"rgbs"},
                                             [SDTV_TMC2376_DACS_YUV] = {"ypbpr"}};
    static const SdtvSampleFormat formats[] = {SDTV_SAMPLE_S16LE, SDTV_SAMPLE_U16LE, SDTV_SAMPLE_U8,
                                               SDTV_SAMPLE_S8, SDTV_SAMPLE_F32LE};
    GstCaps *offer = gst_caps_new_empty();
    for (const char *const *signal = signals[settings->dacs]; *signal; signal++)
        for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
            GstCaps *caps = gst_sdtv_samples_info_to_caps(&(GstSdtvSamplesInfo){
                .format = formats[i], .rate_hz = sdtv_tmc2376_clock_hz(settings->standard)});
            gst_caps_set_simple(caps, "signal", G_TYPE_STRING, *signal, NULL);
            gst_caps_append(offer, caps);
        }
    return offer;
}

static GstFlowReturn negotiate(GstSdtvTmc2376 *self)
{
    const GstSdtvSamplesInfo *info = &self->parent.output.info;
    const GstFlowReturn flow =
        gst_sdtv_chip_output_negotiate(&self->parent.output, GST_AGGREGATOR(self),
                                       make_offer(&self->settings), SDTV_CONVERTER_MAX_SAMPLES);
    if (flow == GST_FLOW_OK &&
        (!self->converter || !gst_sdtv_chip_same_samples(info, &self->samples))) {
        g_clear_pointer(&self->converter, sdtv_converter_free);
        self->converter = sdtv_converter_new(self->settings.standard, info->format, info->signal);
        self->samples = *info;
    }
    return flow;
}

static void draw_field(GstSdtvTmc2376 *self, int field)
{
    const SdtvTmc2376Settings *now = &self->settings;
    if (!self->has_stored || (!now->freeze && sdtv_converter_can_store(now))) {
        GstSdtvTmc2376Frame *frame = sdtv_cadence_choose(self->cadence, field).picture.handle;
        release_frame(NULL, self->stored_frame);
        self->stored_frame = frame ? g_rc_box_acquire(frame) : NULL;
        self->stored_settings = *now;
        self->has_stored = frame || now->chart;
    }
    const SdtvTmc2376Settings settings =
        sdtv_converter_frozen_settings(&self->stored_settings, now);
    sdtv_converter_draw(self->converter, &settings,
                        self->stored_frame ? &self->stored_frame->input : NULL, field);
}

static GstFlowReturn push_frame(GstSdtvTmc2376 *self)
{
    GstBuffer *buffer = NULL;
    GstMapInfo map;
    GstFlowReturn flow = negotiate(self);
    if (flow == GST_FLOW_OK)
        flow = gst_sdtv_chip_output_acquire(&self->parent.output, &buffer, &map);
    if (flow != GST_FLOW_OK)
        return flow;
    draw_field(self, 0);
    draw_field(self, 1);
    const size_t count =
        sdtv_converter_encode(self->converter, &self->settings, self->frame_number++, map.data);
    const int64_t start = sdtv_cadence_time(self->cadence, 0);
    sdtv_cadence_advance(self->cadence);
    self->has_begun = true;
    return gst_sdtv_chip_output_push(&self->parent.output, GST_AGGREGATOR(self), buffer, &map,
                                     count, start, sdtv_cadence_time(self->cadence, 0));
}

static GstFlowReturn aggregate(GstAggregator *aggregator, gboolean timeout)
{
    GstSdtvTmc2376 *self = (GstSdtvTmc2376 *)aggregator;
    if (!self->cadence)
        configure_cadence(self, self->settings.standard);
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
    ((GstSdtvTmc2376 *)aggregator)->settings.standard = SDTV_STANDARD_NTSC;
    gst_aggregator_set_latency(aggregator, LONGEST_FRAME, LONGEST_FRAME);
    return TRUE;
}

static gboolean stop(GstAggregator *aggregator)
{
    GstSdtvTmc2376 *self = (GstSdtvTmc2376 *)aggregator;
    flush(aggregator);
    release_frame(NULL, g_steal_pointer(&self->stored_frame));
    self->has_stored = false;
    g_clear_pointer(&self->converter, sdtv_converter_free);
    gst_sdtv_tmc2376_lose_input(self);
    return parent_class->stop(aggregator);
}

void gst_sdtv_tmc2376_class_init_stream(GstAggregatorClass *klass)
{
    parent_class = g_type_class_peek_parent(klass);
    gst_element_class_add_static_pad_template_with_gtype(GST_ELEMENT_CLASS(klass), &sink_template,
                                                         GST_TYPE_AGGREGATOR_PAD);
    gst_element_class_add_static_pad_template_with_gtype(GST_ELEMENT_CLASS(klass), &src_template,
                                                         GST_TYPE_AGGREGATOR_PAD);
    klass->sink_event = sink_event;
    klass->propose_allocation = propose_allocation;
    klass->aggregate = aggregate;
    klass->get_next_time = gst_aggregator_simple_get_next_time;
    klass->flush = flush;
    klass->start = start;
    klass->stop = stop;
}
