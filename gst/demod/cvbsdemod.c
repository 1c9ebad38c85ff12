/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cvbsdemod
 *
 * Demodulates the FM at a deck's heads or a disc's pickup, and AM or FM television in a radio's
 * IQ, for cvbsgenlock. It finds the format.
 * Tape gives luma and chroma apart, and dropouts travel with the samples. Sound that the carriers
 * hold leaves by the `audio` pad, and a disc's chapters as a table of contents. A capture of a VHS
 * deck's Hi-Fi heads gives only sound.
 *
 * |[
 * gst-launch-1.0 filesrc location=rf.u8 ! cvbsparse ! cvbsdemod ! cvbsgenlock ! cvbsdec \
 *     ! videoconvert ! videoscale ! autovideosink
 * ]|
 *
 * Since: 0.2
 */
#include "common/dropouts.h"
#include "common/element.h"
#include "common/late_caps.h"
#include "common/messages.h"
#include "common/own_latency.h"
#include "demod/disc_index.h"
#include "demod/elements.h"
#include "demod/rf_messages.h"
#include "demod/rf_stats.h"

#include <gst/audio/audio.h>
#include <gst/base/gstflowcombiner.h>

/* RF of no known format is refused after this long. A deck that is starting up passes sooner. */
#define PATIENCE GST_SECOND

#define SOUND_FORMAT GST_AUDIO_NE(F32)
#define SOUND_RATE G_STRINGIFY(SDTV_DEMOD_SOUND_RATE_HZ)
#define SOUND_CAPS                                                                                 \
    "audio/x-raw, format = (string) " SOUND_FORMAT ", layout = (string) interleaved, "             \
    "rate = (int) " SOUND_RATE ", channels = (int) 2, channel-mask = (bitmask) 3"

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

G_DECLARE_FINAL_TYPE(GstSdtvDemod, gst_sdtv_demod, GST_SDTV, DEMOD, GstElement)

enum {
    PROP_SOURCE = 1,
    PROP_TAPE_SPEED,
    PROP_STANDARD,
    PROP_N_THREADS,
    PROP_STATS,
};

struct _GstSdtvDemod {
    GstElement parent;
    GstPad *sink_pad, *source_pad;

    /* Under the object lock. */
    SdtvDemodParams params;
    guint n_threads;
    SdtvDemodStatus status;
    GstSdtvSamplesInfo input;
    GstSdtvDiscIndex disc;

    /* Under the stream lock. */
    SdtvDemod *demod;
    SdtvRunner runner;
    GstPad *sound_pad;
    GstFlowCombiner *flows;
    GstSdtvSamplesInfo output;
    GstSegment segment;
    guint64 first_sample, bytes_sent; /* since the demodulator was reset */
    GstClockTimeDiff skew;            /* of a live source's stamps against the count */
    GstClockTime refusal_time;
    bool has_pads, picture_discont, sound_discont, failed;
};

G_DEFINE_TYPE(GstSdtvDemod, gst_sdtv_demod, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(cvbsdemod, "cvbsdemod", GST_RANK_MARGINAL, gst_sdtv_demod_get_type())

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_RF_CAPS));
static GstStaticPadTemplate source_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(
        "video/x-cvbs, format = (string) S16LE, sample-rate = (fraction) [ 1/1, MAX ]"));
static GstStaticPadTemplate sound_template =
    GST_STATIC_PAD_TEMPLATE("audio", GST_PAD_SRC, GST_PAD_SOMETIMES, GST_STATIC_CAPS(SOUND_CAPS));

static gboolean source_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    if (!gst_pad_query_default(pad, parent, query))
        return FALSE;
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY)
        gst_sdtv_query_add_latency(query, (GstClockTime)sdtv_demod_latency_ns());
    return TRUE;
}

static GstPad *new_source_pad(GstStaticPadTemplate *template)
{
    GstPad *pad = gst_pad_new_from_static_template(template, template->name_template);
    gst_pad_set_query_function(pad, source_query);
    gst_pad_use_fixed_caps(pad);
    return pad;
}

static void add_sound_pad(GstSdtvDemod *self)
{
    GstPad *pad = self->sound_pad = new_source_pad(&sound_template);
    gst_pad_set_active(pad, TRUE);
    g_autofree char *id = gst_pad_create_stream_id(pad, GST_ELEMENT(self), "audio");
    g_autoptr(GstEvent) upstream =
        gst_pad_get_sticky_event(self->sink_pad, GST_EVENT_STREAM_START, 0);
    g_autoptr(GstCaps) caps = gst_static_pad_template_get_caps(&sound_template);
    GstEvent *start = gst_event_new_stream_start(id);
    guint group = 0;
    if (upstream && gst_event_parse_group_id(upstream, &group))
        gst_event_set_group_id(start, group);
    gst_pad_push_event(pad, start);
    gst_pad_set_caps(pad, caps);
    gst_sdtv_send_held_events(self->sink_pad, pad, &self->segment);
    gst_flow_combiner_add_pad(self->flows, pad);
    gst_element_add_pad(GST_ELEMENT(self), pad);
}

static void announce(GstSdtvDemod *self, const SdtvDemodStatus *status)
{
    GST_INFO_OBJECT(self, "found %s, %s", sdtv_source_name(status->identity.source),
                    sdtv_standard_info(status->identity.standard)->name);
    self->has_pads = true;
    if (status->has_picture)
        gst_flow_combiner_add_pad(self->flows, self->source_pad);
    if (status->has_sound)
        add_sound_pad(self);
    gst_element_no_more_pads(GST_ELEMENT(self));
    gst_sdtv_rf_advise(GST_ELEMENT(self), status);
}

static void negotiate(GstSdtvDemod *self, const SdtvDemodOutput *made)
{
    const GstSdtvSamplesInfo output = {.format = SDTV_SAMPLE_S16LE,
                                       .rate_hz = made->sample_rate_hz,
                                       .signal = made->signal,
                                       .rate_is_guessed = self->input.rate_is_guessed};
    if (output.signal == self->output.signal && output.rate_hz.num == self->output.rate_hz.num &&
        output.rate_hz.den == self->output.rate_hz.den)
        return;
    self->output = output;
    g_autoptr(GstCaps) caps = gst_sdtv_samples_info_to_caps(&output);
    GST_DEBUG_OBJECT(self, "giving %" GST_PTR_FORMAT, (void *)caps);
    gst_pad_set_caps(self->source_pad, caps);
    gst_sdtv_send_held_events(self->sink_pad, self->source_pad, &self->segment);
}

static GstClockTime time_of(const GstSdtvDemod *self, SdtvRatio rate_hz, int64_t sample)
{
    const guint64 counted = gst_util_uint64_scale(
        (guint64)MAX(sample, 0), GST_SECOND * (guint64)rate_hz.den, (guint64)rate_hz.num);
    return (GstClockTime)MAX((GstClockTimeDiff)counted + self->skew, 0);
}

static void stamp(const GstSdtvDemod *self, GstBuffer *buffer, SdtvRatio rate_hz, int64_t first,
                  size_t count, bool *discont)
{
    GST_BUFFER_PTS(buffer) = time_of(self, rate_hz, first);
    GST_BUFFER_DURATION(buffer) =
        time_of(self, rate_hz, first + (int64_t)count) - GST_BUFFER_PTS(buffer);
    GST_BUFFER_OFFSET(buffer) = (guint64)first;
    GST_BUFFER_OFFSET_END(buffer) = (guint64)first + count;
    if (*discont)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
    *discont = false;
}

static GstFlowReturn push_sound(GstSdtvDemod *self, const SdtvDemodOutput *made)
{
    GstBuffer *buffer =
        gst_buffer_new_memdup(made->sound, made->n_sound_samples * 2 * sizeof(float));
    stamp(self, buffer, (SdtvRatio){SDTV_DEMOD_SOUND_RATE_HZ, 1}, made->first_sound_sample,
          made->n_sound_samples, &self->sound_discont);
    if (self->segment.rate > 0 && !(self->segment.flags & (GST_SEGMENT_FLAG_TRICKMODE_NO_AUDIO |
                                                           GST_SEGMENT_FLAG_TRICKMODE_KEY_UNITS)))
        return gst_flow_combiner_update_pad_flow(self->flows, self->sound_pad,
                                                 gst_pad_push(self->sound_pad, buffer));
    gst_pad_push_event(self->sound_pad,
                       gst_event_new_gap(GST_BUFFER_PTS(buffer), GST_BUFFER_DURATION(buffer)));
    gst_buffer_unref(buffer);
    return GST_FLOW_OK;
}

static void note_disc_codes(GstSdtvDemod *self, const SdtvDemodOutput *made)
{
    bool changed = false;
    GST_OBJECT_LOCK(self);
    for (size_t i = 0; i < made->n_codes; i++)
        changed |=
            gst_sdtv_disc_index_add(&self->disc, &made->codes[i],
                                    time_of(self, made->sample_rate_hz, made->codes[i].sample));
    GST_OBJECT_UNLOCK(self);
    if (changed) {
        g_autoptr(GstToc) toc = gst_sdtv_disc_index_to_toc(&self->disc);
        gst_pad_push_event(self->source_pad,
                           gst_event_new_toc(toc, gst_pad_has_current_caps(self->source_pad)));
    }
}

static GstFlowReturn push_picture(GstSdtvDemod *self, const SdtvDemodOutput *made)
{
    negotiate(self, made);
    note_disc_codes(self, made);
    GstBuffer *buffer = gst_buffer_new_memdup(
        made->samples, made->n_samples * gst_sdtv_samples_info_stride(&self->output));
    stamp(self, buffer, made->sample_rate_hz, made->first_sample, made->n_samples,
          &self->picture_discont);
    for (size_t i = 0; i < made->n_dropouts; i++)
        gst_sdtv_buffer_add_dropout(buffer, made->dropouts[i].first - made->first_sample,
                                    made->dropouts[i].count);
    GST_LOG_OBJECT(self, "%" GST_PTR_FORMAT, (void *)buffer);
    return gst_flow_combiner_update_pad_flow(self->flows, self->source_pad,
                                             gst_pad_push(self->source_pad, buffer));
}

static void publish_status(GstSdtvDemod *self)
{
    GST_OBJECT_LOCK(self);
    sdtv_demod_get_status(self->demod, &self->status);
    GST_OBJECT_UNLOCK(self);
}

static GstFlowReturn push_output(GstSdtvDemod *self)
{
    GstFlowReturn flow = GST_FLOW_OK;
    for (SdtvDemodOutput made; flow == GST_FLOW_OK && sdtv_demod_receive(self->demod, &made);) {
        publish_status(self);
        if (!self->has_pads)
            announce(self, &self->status);
        if (self->sound_pad && made.n_sound_samples > 0)
            flow = push_sound(self, &made);
        if (flow == GST_FLOW_OK && made.n_samples > 0)
            flow = push_picture(self, &made);
    }
    return flow;
}

static GstFlowReturn drain(GstSdtvDemod *self)
{
    if (self->bytes_sent == 0)
        return GST_FLOW_OK;
    self->bytes_sent = 0;
    sdtv_demod_end(self->demod);
    return push_output(self);
}

static void refuse(GstSdtvDemod *self)
{
    self->failed = true;
    gst_sdtv_rf_refuse(GST_ELEMENT(self), self->params.source, &self->status);
}

/* Samples are numbered from their stamps, so that a seek gives the same ones as a whole run. */
static GstFlowReturn follow_stamps(GstSdtvDemod *self, GstBuffer *buffer)
{
    const GstClockTime given = GST_BUFFER_PTS(buffer);
    const guint64 sample =
        self->first_sample + self->bytes_sent / gst_sdtv_samples_info_stride(&self->input);
    const GstClockTimeDiff skew =
        GST_CLOCK_DIFF(gst_sdtv_samples_info_time(&self->input, sample), given);
    GstFlowReturn flow = GST_FLOW_OK;
    if (self->bytes_sent > 0 && GST_CLOCK_TIME_IS_VALID(given) &&
        ABS(skew - self->skew) > GST_USECOND) {
        if (GST_BUFFER_IS_DISCONT(buffer))
            flow = drain(self);
        else
            self->skew = skew;
    }
    if (self->bytes_sent == 0) {
        const GstClockTime start = GST_CLOCK_TIME_IS_VALID(given) ? given : self->segment.start;
        self->first_sample = gst_util_uint64_scale_round(
            start, (guint64)self->input.rate_hz.num, GST_SECOND * (guint64)self->input.rate_hz.den);
        self->skew = 0;
        self->picture_discont = self->sound_discont = true;
        self->refusal_time = GST_CLOCK_TIME_NONE;
        sdtv_demod_reset(self->demod, (int64_t)self->first_sample);
    }
    return flow;
}

static bool has_lost_patience(GstSdtvDemod *self)
{
    publish_status(self);
    const GstClockTime now = gst_sdtv_samples_info_time(
        &self->input, self->bytes_sent / gst_sdtv_samples_info_stride(&self->input));
    if (self->status.identity.verdict == SDTV_RF_UNKNOWN)
        self->refusal_time = MIN(self->refusal_time, now + PATIENCE);
    return now > self->refusal_time;
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *owned)
{
    GstSdtvDemod *self = GST_SDTV_DEMOD(parent);
    g_autoptr(GstBuffer) buffer = owned;
    GstMapInfo map;
    if (!self->demod)
        return GST_FLOW_NOT_NEGOTIATED;
    GstFlowReturn flow = follow_stamps(self, buffer);
    if (!gst_buffer_map(buffer, &map, GST_MAP_READ)) {
        GST_ELEMENT_ERROR(self, RESOURCE, READ, ("The samples cannot be read."), (NULL));
        return GST_FLOW_ERROR;
    }
    for (size_t done = 0; flow == GST_FLOW_OK && done < map.size;) {
        done += sdtv_demod_send(self->demod, map.data + done, map.size - done);
        flow = push_output(self);
    }
    self->bytes_sent += map.size;
    gst_buffer_unmap(buffer, &map);
    if (flow == GST_FLOW_OK && !self->has_pads && has_lost_patience(self)) {
        refuse(self);
        return GST_FLOW_ERROR;
    }
    return flow;
}

static bool set_input_caps(GstSdtvDemod *self, GstCaps *caps)
{
    GstSdtvSamplesInfo input;
    if (!gst_sdtv_samples_info_from_caps(&input, caps))
        return false;
    if (self->demod && input.format == self->input.format &&
        input.modulation == self->input.modulation &&
        input.rate_hz.num == self->input.rate_hz.num &&
        input.rate_hz.den == self->input.rate_hz.den)
        return true;
    GST_DEBUG_OBJECT(self, "taking %" GST_PTR_FORMAT, (void *)caps);
    drain(self);
    g_clear_pointer(&self->demod, sdtv_demod_free);

    GST_OBJECT_LOCK(self);
    SdtvDemodParams params = self->params;
    self->input = input;
    GST_OBJECT_UNLOCK(self);
    params.format = input.format;
    params.iq = input.modulation == SDTV_MODULATION_IQ;
    params.sample_rate_hz = input.rate_hz;
    params.runner = self->runner;
    GError *error = NULL;
    self->demod = sdtv_demod_new(&params, &error);
    if (error) {
        gst_sdtv_post_error(GST_ELEMENT(self), error);
        self->failed = true;
    }
    return self->demod != NULL;
}

static void finish(GstSdtvDemod *self)
{
    const GstFlowReturn flow = drain(self);
    if (flow == GST_FLOW_NOT_NEGOTIATED || flow == GST_FLOW_NOT_LINKED) {
        GST_ELEMENT_FLOW_ERROR(self, flow);
    } else if (self->demod && !self->has_pads && !self->failed) {
        publish_status(self);
        refuse(self);
    }
}

static gboolean forward_event(GstSdtvDemod *self, GstEvent *event)
{
    gboolean handled = TRUE;
    if (self->sound_pad && GST_EVENT_TYPE(event) != GST_EVENT_STREAM_START)
        gst_pad_push_event(self->sound_pad, gst_event_ref(event));
    if (gst_sdtv_event_may_pass(event, self->source_pad))
        handled = gst_pad_push_event(self->source_pad, gst_event_ref(event)) || self->sound_pad;
    gst_event_unref(event);
    return handled;
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvDemod *self = GST_SDTV_DEMOD(parent);
    GstCaps *caps = NULL;
    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS: {
        gst_event_parse_caps(event, &caps);
        const bool accepted = set_input_caps(self, caps);
        gst_event_unref(event);
        return accepted;
    }
    case GST_EVENT_SEGMENT:
        drain(self);
        gst_flow_combiner_reset(self->flows);
        gst_sdtv_take_time_segment(&event, &self->segment);
        break;
    case GST_EVENT_STREAM_START:
    case GST_EVENT_GAP:
    case GST_EVENT_SEGMENT_DONE:
        drain(self);
        break;
    case GST_EVENT_EOS:
        finish(self);
        break;
    case GST_EVENT_FLUSH_STOP:
        self->bytes_sent = 0;
        gst_flow_combiner_reset(self->flows);
        break;
    default:
        break;
    }
    return GST_EVENT_IS_SERIALIZED(event) ? forward_event(self, event)
                                          : gst_pad_event_default(pad, parent, event);
}

static void start(GstSdtvDemod *self)
{
    GST_OBJECT_LOCK(self);
    self->status = (SdtvDemodStatus){0};
    self->disc = (GstSdtvDiscIndex){0};
    gst_sdtv_runner_start(&self->runner, self->n_threads);
    GST_OBJECT_UNLOCK(self);
    gst_segment_init(&self->segment, GST_FORMAT_TIME);
    self->flows = gst_flow_combiner_new();
    self->output = (GstSdtvSamplesInfo){0};
    self->bytes_sent = 0;
    self->has_pads = self->failed = false;
}

static void stop(GstSdtvDemod *self)
{
    g_clear_pointer(&self->demod, sdtv_demod_free);
    g_clear_pointer(&self->flows, gst_flow_combiner_free);
    gst_sdtv_runner_stop(&self->runner);
    if (self->sound_pad)
        gst_element_remove_pad(GST_ELEMENT(self), g_steal_pointer(&self->sound_pad));
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
        start(GST_SDTV_DEMOD(element));
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_demod_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        stop(GST_SDTV_DEMOD(element));
    return result;
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    GstSdtvDemod *self = GST_SDTV_DEMOD(object);
    GST_OBJECT_LOCK(self);
    switch (id) {
    case PROP_SOURCE:
        self->params.source = (SdtvSource)g_value_get_enum(value);
        break;
    case PROP_TAPE_SPEED:
        self->params.speed = (SdtvTapeSpeed)g_value_get_enum(value);
        break;
    case PROP_STANDARD:
        self->params.standard = (SdtvStandard)g_value_get_enum(value);
        break;
    case PROP_N_THREADS:
        self->n_threads = g_value_get_uint(value);
        break;
    default:
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    }
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    GstSdtvDemod *self = GST_SDTV_DEMOD(object);
    GST_OBJECT_LOCK(self);
    switch (id) {
    case PROP_SOURCE:
        g_value_set_enum(value, (int)self->params.source);
        break;
    case PROP_TAPE_SPEED:
        g_value_set_enum(value, (int)self->params.speed);
        break;
    case PROP_STANDARD:
        g_value_set_enum(value, (int)self->params.standard);
        break;
    case PROP_N_THREADS:
        g_value_set_uint(value, self->n_threads);
        break;
    case PROP_STATS: {
        GstStructure *stats = gst_sdtv_rf_stats(&self->status, &self->input);
        gst_sdtv_disc_index_describe(&self->disc, stats);
        g_value_take_boxed(value, stats);
        break;
    }
    default:
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    }
    GST_OBJECT_UNLOCK(self);
}

static void gst_sdtv_demod_init(GstSdtvDemod *self)
{
    sdtv_demod_params_init(&self->params);
    self->n_threads = 1;

    self->sink_pad = gst_pad_new_from_static_template(&sink_template, "sink");
    gst_pad_set_chain_function(self->sink_pad, chain);
    gst_pad_set_event_function(self->sink_pad, sink_event);
    gst_pad_set_query_function(self->sink_pad, gst_sdtv_query_without_allocation);
    gst_element_add_pad(GST_ELEMENT(self), self->sink_pad);

    self->source_pad = new_source_pad(&source_template);
    gst_element_add_pad(GST_ELEMENT(self), self->source_pad);
}

static void gst_sdtv_demod_class_init(GstSdtvDemodClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(debug_category, "cvbsdemod", 0, "RF demodulator");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    element_class->change_state = change_state;

    GParamSpec *specs[] = {
        [PROP_SOURCE] =
            g_param_spec_enum("source", "Source", "What the RF is from", gst_sdtv_source_get_type(),
                              SDTV_SOURCE_AUTO, GST_SDTV_PARAM_READY),
        [PROP_TAPE_SPEED] = g_param_spec_enum(
            "tape-speed", "Tape speed", "Of VHS and S-VHS, whose emphasis depends on it",
            gst_sdtv_tape_speed_get_type(), SDTV_TAPE_SPEED_AUTO, GST_SDTV_PARAM_READY),
        [PROP_STANDARD] = g_param_spec_enum(
            "standard", "Standard", "The colour standard and line count",
            gst_sdtv_standard_get_type(), SDTV_STANDARD_AUTO, GST_SDTV_PARAM_READY),
        [PROP_N_THREADS] = gst_sdtv_param_spec_n_threads(),
        [PROP_STATS] = gst_sdtv_param_spec_stats(),
    };
    g_object_class_install_properties(object_class, G_N_ELEMENTS(specs), specs);

    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &source_template);
    gst_element_class_add_static_pad_template(element_class, &sound_template);
    gst_element_class_set_static_metadata(
        element_class, "RF demodulator", "Codec/Demuxer/Converter/Video",
        "Demodulates the RF of a tape, disc or radio to composite video and sound",
        GST_SDTV_AUTHOR);
}
