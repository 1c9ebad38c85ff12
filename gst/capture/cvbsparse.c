/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cvbsparse
 *
 * Reads a capture: raw samples, FLAC, Ogg FLAC, WAV, AIFF, CAF, AU or an oscilloscope's CSV. It
 * finds whatever is not stated of the sample format, channels and rate, and stamps the samples with
 * their time since sample 0. It seeks by time, and a file also plays in reverse.
 *
 * Damage is told in a warning with the details `sdtv-damage`, and what is left out in one with
 * `sdtv-advice`.
 *
 * |[
 * gst-launch-1.0 filesrc location=capture.flac ! cvbsparse ! cvbsgenlock ! cvbsdec \
 *     ! videoconvert ! videoscale ! autovideosink
 * ]|
 *
 * Since: 0.1
 */
#include "capture/cvbsparse_findings.h"
#include "capture/cvbsparse_settings.h"
#include "capture/elements.h"
#include "capture/radio_files.h"
#include "capture/stream_search.h"
#include "capture/survey.h"
#include "common/element.h"
#include "common/messages.h"
#include "common/parser.h"

#include <sdtv/demod.h>

/* About what the second cache holds. Less would take more calls, and more gains nothing. */
#define PULL_BYTES (SDTV_CAPTURE_ALIGNMENT * 1024)

/* Read either side of a segment, for the genlock and a 3D comb to settle on. */
#define LEAD_IN (320 * GST_MSECOND)
#define LEAD_OUT (200 * GST_MSECOND)

#define MAX_FAULTS_TOLD 100

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

G_DECLARE_FINAL_TYPE(GstSdtvParse, gst_sdtv_parse, GST_SDTV, PARSE, GstSdtvParser)

struct _GstSdtvParse {
    GstSdtvParser parent;

    /* Under the object lock; the findings are written under the stream lock too. */
    GstSdtvParseSettings settings;
    GstSdtvFindings findings;

    /* Under the stream lock. */
    GstSdtvFile file;
    GstFlowReturn file_flow;
    GstSdtvContainer *container;
    GstSdtvStreamSearch search; /* while it holds an array */
    GstSdtvSampleCutter cutter;
    guint64 told_until; /* in the payload, of damage */
    bool caps_are_samples, offset_from_stamp, has_failed;
    guint64 stamped_offset; /* a live source's latest stamp, and its place */
    GstClockTime stamp;
};

G_DEFINE_TYPE(GstSdtvParse, gst_sdtv_parse, gst_sdtv_parser_get_type())
GST_ELEMENT_REGISTER_DEFINE(cvbsparse, "cvbsparse", GST_RANK_NONE, gst_sdtv_parse_get_type())

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
static GstStaticPadTemplate source_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS(GST_SDTV_SAMPLES_CAPS "; " GST_SDTV_RF_CAPS));

static GstSdtvParseSettings read_settings(GstSdtvParse *self)
{
    GST_OBJECT_LOCK(self);
    const GstSdtvParseSettings settings = self->settings;
    GST_OBJECT_UNLOCK(self);
    return settings;
}

static GstSdtvFindings read_findings(GstSdtvParse *self)
{
    GST_OBJECT_LOCK(self);
    const GstSdtvFindings findings = self->findings;
    GST_OBJECT_UNLOCK(self);
    return findings;
}

static void publish(GstSdtvParse *self, const GstSdtvFindings *findings)
{
    GST_OBJECT_LOCK(self);
    self->findings = *findings;
    GST_OBJECT_UNLOCK(self);
}

static GstFlowReturn fail_with(GstSdtvParse *self, GError *error)
{
    gst_sdtv_post_error(GST_ELEMENT(self), error);
    self->has_failed = true;
    return GST_FLOW_ERROR;
}

static void tell_fault(GstSdtvParse *self, const GstSdtvFault *fault)
{
    GstSdtvFindings findings = self->findings;
    if (findings.n_faults++ < MAX_FAULTS_TOLD)
        gst_sdtv_tell_damaged_sample(
            GST_ELEMENT(self), gst_sdtv_sample_scale_time(&findings.scale, fault->offset),
            gst_sdtv_sample_scale_sample(&findings.scale, fault->offset), fault->what);
    publish(self, &findings);
}

/* Each is told once, though a seek may come by it again. */
static void tell_faults(GstSdtvParse *self)
{
    GArray *faults = self->container->faults;
    for (guint i = 0; i < faults->len; i++) {
        const GstSdtvFault *fault = &g_array_index(faults, GstSdtvFault, i);
        if (fault->offset + 1 != self->told_until)
            tell_fault(self, fault);
        self->told_until = fault->offset + 1;
    }
    g_array_set_size(faults, 0);
}

static GstFlowReturn refuse(GstSdtvParse *self, SdtvCaptureVerdict verdict)
{
    const GstSdtvContainer *container = self->container;
    self->has_failed = true;
    if (verdict == SDTV_CAPTURE_FOREIGN_RF)
        gst_sdtv_post_rf(GST_ELEMENT(self));
    else if (container->faults->len > 0)
        GST_ELEMENT_ERROR(self, STREAM, DECODE,
                          ("The file is damaged: %s before any video signal is found.",
                           g_array_index(container->faults, GstSdtvFault, 0).what),
                          (NULL));
    else if (container->stored.header_rate_hz > 0)
        GST_ELEMENT_ERROR(self, STREAM, WRONG_TYPE,
                          ("No video signal was found in these %s, labelled %.0f Hz. They may be "
                           "sound or some other recording, not a capture.",
                           container->name, container->stored.header_rate_hz),
                          (NULL));
    else
        gst_sdtv_post_no_signal(GST_ELEMENT(self));
    return GST_FLOW_ERROR;
}

static GstFlowReturn announce(GstSdtvParse *self, const SdtvCapture *capture)
{
    GstPad *pad = gst_sdtv_parser_source_pad(&self->parent);
    GstSdtvFindings findings = self->findings;
    findings.scale = gst_sdtv_sample_scale(capture);
    findings.is_known = true;
    g_autoptr(GstCaps) caps = gst_sdtv_samples_info_to_caps(&findings.scale.info);
    GST_INFO_OBJECT(self, "%s are %s, %d channels from byte %d: %" GST_PTR_FORMAT, findings.name,
                    gst_sdtv_coding_name(capture->coding), capture->channels, capture->first_byte,
                    (void *)caps);
    if (capture->modulation != SDTV_MODULATION_NONE && !gst_pad_peer_query_accept_caps(pad, caps))
        return refuse(self, SDTV_CAPTURE_FOREIGN_RF);
    publish(self, &findings);
    if (capture->leaves_out_signal)
        gst_sdtv_advise(GST_ELEMENT(self),
                        "The picture is taken from channel %d%s; the rest of the %d channels is "
                        "left out.",
                        capture->used[0] + 1, capture->n_used == 2 ? " and its chroma" : "",
                        capture->channels);
    gst_pad_set_caps(pad, caps);
    gst_element_post_message(GST_ELEMENT(self), gst_message_new_duration_changed(GST_OBJECT(self)));
    return GST_FLOW_OK;
}

static bool open_container(GstSdtvParse *self, GError **error)
{
    if (!gst_sdtv_container_open(self->container, error))
        return false;
    g_autoptr(GstQuery) query = gst_query_new_uri();
    g_autofree char *uri = NULL;
    if (g_str_equal(self->container->key, "raw") && !self->caps_are_samples &&
        read_settings(self).format == SDTV_CODING_UNKNOWN &&
        gst_pad_peer_query(gst_sdtv_parser_sink_pad(&self->parent), query))
        gst_query_parse_uri(query, &uri);
    g_autofree char *path = uri ? g_filename_from_uri(uri, NULL, NULL) : NULL;
    return !path || gst_sdtv_describe_by_name(self->container, path, error);
}

/* Once the container is open. Returns whether all is stated. */
static bool take_header(GstSdtvParse *self, SdtvCapture *stated)
{
    const GstSdtvContainer *container = self->container;
    const GstSdtvParseSettings settings = read_settings(self);
    GST_DEBUG_OBJECT(self, "reads %s, labelled %g Hz", container->name,
                     container->stored.header_rate_hz);
    publish(self, &(GstSdtvFindings){container->key, container->name, container->payload_start,
                                     container->payload_bytes, !container->kind->locate,
                                     .audio_rate_hz = self->findings.audio_rate_hz});
    *stated = container->stored;
    return gst_sdtv_parse_settings_apply(&settings, stated);
}

static void renew(GstSdtvParse *self, const GstSdtvFile *file)
{
    g_clear_pointer(&self->container, gst_sdtv_container_free);
    gst_sdtv_stream_search_clear(&self->search);
    gst_sdtv_bytes_move(&self->cutter.payload, 0);
    self->container = gst_sdtv_container_new(file);
    self->container->may_be_text = read_settings(self).format == SDTV_CODING_UNKNOWN;
    self->told_until = 0;
    self->has_failed = self->caps_are_samples = self->offset_from_stamp = false;
    self->stamp = GST_CLOCK_TIME_NONE;
    publish(self, &(GstSdtvFindings){0});
}

static GstBuffer *read_file(gpointer data, guint64 offset, guint size)
{
    GstSdtvParse *self = data;
    GstBuffer *buffer = NULL;
    const GstFlowReturn flow =
        gst_pad_pull_range(gst_sdtv_parser_sink_pad(&self->parent), offset, size, &buffer);
    if (flow != GST_FLOW_OK && flow != GST_FLOW_EOS)
        self->file_flow = flow;
    return buffer;
}

static GstFlowReturn survey_file(GstSdtvParse *self, SdtvCapture *capture, bool is_stated)
{
    const GstClockTime excerpt = read_settings(self).excerpt;
    if (is_stated && excerpt == 0)
        return announce(self, capture);
    guint64 offset = 0;
    const SdtvCaptureVerdict verdict =
        gst_sdtv_survey(self->container, GST_SDTV_SURVEY_PLACES, capture, &offset);
    if (self->file_flow != GST_FLOW_OK)
        return self->file_flow;
    if (verdict == SDTV_CAPTURE_NOTHING) {
        GST_DEBUG_OBJECT(self, "no signal in a few places, so all is searched");
        gst_sdtv_stream_search_init(&self->search, capture);
        return GST_FLOW_OK;
    }
    const GstFlowReturn flow = announce(self, capture);
    if (flow == GST_FLOW_OK && excerpt > 0) {
        const GstClockTime start = gst_sdtv_sample_scale_time(&self->findings.scale, offset);
        gst_sdtv_parser_limit(&self->parent, start, start + excerpt);
    }
    return flow;
}

static GstFlowReturn open_file(GstSdtvParser *parser)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parser);
    gint64 size = -1;
    if (!gst_pad_peer_query_duration(gst_sdtv_parser_sink_pad(parser), GST_FORMAT_BYTES, &size) ||
        size < 0)
        return GST_FLOW_OK;
    self->file = (GstSdtvFile){read_file, self, (guint64)size};
    self->file_flow = GST_FLOW_OK;
    renew(self, &self->file);
    g_autoptr(GError) error = NULL;
    const bool opened = open_container(self, &error);
    if (self->file_flow != GST_FLOW_OK)
        return self->file_flow;
    if (!opened)
        return fail_with(self, g_steal_pointer(&error));
    SdtvCapture capture;
    const bool is_stated = take_header(self, &capture);
    const GstFlowReturn flow = survey_file(self, &capture, is_stated);
    gst_sdtv_container_restart(self->container, 0);
    return flow;
}

static GstFlowReturn open_stream(GstSdtvParse *self)
{
    GError *error = NULL;
    SdtvCapture stated;
    if (!open_container(self, &error))
        return error ? fail_with(self, error) : GST_FLOW_OK;
    if (take_header(self, &stated))
        return announce(self, &stated);
    gst_sdtv_stream_search_init(&self->search, &stated);
    return GST_FLOW_OK;
}

static void follow_live_stamps(GstSdtvParse *self, GstBuffer *buffer)
{
    const GstClockTime counted =
        gst_sdtv_sample_scale_time(&self->findings.scale, self->stamped_offset);
    const GstClockTime time = GST_BUFFER_PTS(buffer) + self->stamp;
    GST_BUFFER_PTS(buffer) = time - MIN(counted, time);
}

static GstFlowReturn push_samples(GstSdtvParse *self, GstBuffer *payload)
{
    const GstClockTime earliest = gst_sdtv_parser_lead_in_start(&self->parent);
    GstFlowReturn flow = GST_FLOW_OK;
    gst_sdtv_sample_cutter_add(&self->cutter, payload);
    for (GstBuffer *buffer;
         flow == GST_FLOW_OK &&
         (buffer = gst_sdtv_sample_cutter_take(&self->cutter, &self->findings.scale, earliest));) {
        if (GST_CLOCK_TIME_IS_VALID(self->stamp))
            follow_live_stamps(self, buffer);
        flow = gst_sdtv_parser_push(&self->parent, buffer);
    }
    return flow;
}

/* `payload` is NULL at the end. A file is then read again, in case the looks missed a signal. */
static GstFlowReturn search(GstSdtvParse *self, GstBuffer *payload)
{
    const SdtvCaptureVerdict verdict = gst_sdtv_stream_search_add(&self->search, payload);
    if (verdict == SDTV_CAPTURE_NEED_MORE || verdict == SDTV_CAPTURE_NOTHING)
        return verdict == SDTV_CAPTURE_NEED_MORE ? GST_FLOW_OK : refuse(self, verdict);
    g_autoptr(GstBuffer) held = gst_sdtv_stream_search_take(&self->search);
    const GstFlowReturn flow = announce(self, &self->search.found);
    if (flow != GST_FLOW_OK)
        return flow;
    if (!self->container->file)
        return push_samples(self, g_steal_pointer(&held));
    const GstClockTime excerpt = read_settings(self).excerpt;
    const GstClockTime start =
        gst_sdtv_sample_scale_time(&self->findings.scale, self->search.first_found);
    if (excerpt > 0)
        gst_sdtv_parser_limit(&self->parent, start, start + excerpt);
    gst_sdtv_parser_rewind(&self->parent);
    return GST_FLOW_OK;
}

static GstFlowReturn read_payload(GstSdtvParse *self)
{
    GstFlowReturn flow = self->has_failed     ? GST_FLOW_ERROR
                         : self->findings.key ? GST_FLOW_OK
                                              : open_stream(self);
    if (!self->findings.key)
        return flow;
    for (GstBuffer *payload;
         flow == GST_FLOW_OK && (payload = gst_sdtv_container_read(self->container));)
        flow = self->findings.is_known ? push_samples(self, payload) : search(self, payload);
    if (flow == GST_FLOW_OK && !self->findings.is_known && self->container->input.has_ended)
        flow = search(self, NULL);
    if (self->findings.is_known)
        tell_faults(self);
    return flow;
}

static GstFlowReturn feed(GstSdtvParser *parser, GstBuffer *buffer)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parser);
    GstSdtvBytes *input = &self->container->input;
    if (self->offset_from_stamp && GST_BUFFER_PTS_IS_VALID(buffer))
        gst_sdtv_bytes_move(input, gst_util_uint64_scale_int_round(GST_BUFFER_PTS(buffer),
                                                                   self->findings.audio_rate_hz,
                                                                   GST_SECOND) *
                                       sdtv_capture_group_bytes(&self->container->stored));
    self->offset_from_stamp = false;
    if (gst_sdtv_parser_keeps_upstream_time(parser) && GST_BUFFER_PTS_IS_VALID(buffer)) {
        self->stamp = GST_BUFFER_PTS(buffer);
        self->stamped_offset = input->offset + gst_sdtv_bytes_held(input);
        self->cutter.is_discont |= GST_BUFFER_IS_DISCONT(buffer);
    }
    gst_adapter_push(input->adapter, buffer);
    return read_payload(self);
}

static GstFlowReturn finish(GstSdtvParser *parser)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parser);
    self->container->input.has_ended = true;
    return read_payload(self);
}

static bool is_verbatim(GstSdtvParser *parser)
{
    const GstSdtvParse *self = GST_SDTV_PARSE(parser);
    return self->findings.is_known && !self->container->kind->locate &&
           sdtv_capture_is_plain(&self->findings.scale.capture);
}

static void restart(GstSdtvParser *parser, guint64 byte)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parser);
    gst_sdtv_container_restart(self->container, byte);
    gst_sdtv_bytes_move(&self->cutter.payload, 0);
    self->offset_from_stamp = self->findings.audio_rate_hz > 0;
}

static bool set_caps(GstSdtvParser *parser, GstCaps *caps)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parser);
    GError *error = NULL;
    SdtvCapture described;
    if (!gst_sdtv_capture_from_caps(&described, caps, &error))
        return !error || fail_with(self, error) == GST_FLOW_OK;
    const int audio_rate_hz = (int)described.header_rate_hz;
    renew(self, NULL);
    gst_sdtv_container_open_raw(self->container);
    self->container->stored = described;
    self->caps_are_samples = true;
    self->offset_from_stamp = audio_rate_hz > 0;
    publish(self, &(GstSdtvFindings){.audio_rate_hz = audio_rate_hz});
    gst_sdtv_parser_set_upstream_format(parser, audio_rate_hz ? GST_FORMAT_TIME : GST_FORMAT_BYTES);
    return true;
}

/* A card's stamps tell of overruns, and of its clock against the pipeline's. */
static bool take_time(GstSdtvParser *parser)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parser);
    g_autoptr(GstQuery) query = gst_query_new_latency();
    gboolean is_live = FALSE;
    if (self->caps_are_samples && !self->findings.audio_rate_hz &&
        gst_pad_peer_query(gst_sdtv_parser_sink_pad(parser), query))
        gst_query_parse_latency(query, &is_live, NULL, NULL);
    self->stamp = GST_CLOCK_TIME_NONE;
    return is_live;
}

static bool locate(GstSdtvParser *parser, GstClockTime time, gint64 *position)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parser);
    const GstSdtvFindings findings = read_findings(self);
    if (!findings.is_known)
        return false;
    const guint64 offset = gst_sdtv_sample_scale_offset(&findings.scale, time);
    if (gst_sdtv_findings_locate(&findings, offset, position))
        return true;
    if (!gst_sdtv_parser_is_pulling(parser))
        return false;
    *position =
        self->container->file ? (gint64)gst_sdtv_container_locate(self->container, offset) : 0;
    return true;
}

static GstClockTime duration(GstSdtvParser *parser)
{
    const GstSdtvFindings findings = read_findings(GST_SDTV_PARSE(parser));
    return gst_sdtv_findings_duration(&findings, gst_sdtv_parser_sink_pad(parser));
}

static gboolean sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    if (GST_QUERY_TYPE(query) == GST_QUERY_ALLOCATION)
        return FALSE;
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
        return gst_pad_query_default(pad, parent, query);
    /* A converter upstream must be told which audio formats will do. */
    GstCaps *filter = NULL;
    gst_query_parse_caps(query, &filter);
    g_autoptr(GstCaps) readable = gst_caps_from_string(GST_SDTV_PARSE_AUDIO_CAPS);
    g_autoptr(GstCaps) result =
        !filter ? gst_caps_new_any()
        : !gst_caps_is_any(filter) && gst_caps_can_intersect(filter, readable)
            ? gst_caps_intersect_full(filter, readable, GST_CAPS_INTERSECT_FIRST)
            : gst_caps_ref(filter);
    gst_query_set_caps_result(query, result);
    return TRUE;
}

static bool start(GstSdtvParser *parser)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parser);
    const double rate_hz = read_settings(self).sample_rate_hz;
    if (rate_hz > 0 && rate_hz < SDTV_DEMOD_MIN_RATE_HZ) {
        GST_ELEMENT_ERROR(
            self, LIBRARY, SETTINGS,
            ("The sample-rate is %g Hz, too low for video; it is in hertz, such as 28636363.",
             rate_hz),
            (NULL));
        return false;
    }
    renew(self, NULL);
    return true;
}

/* The findings stay, for `stats`. */
static void stop(GstSdtvParser *parser)
{
    GstSdtvParse *self = GST_SDTV_PARSE(parser);
    g_clear_pointer(&self->container, gst_sdtv_container_free);
    gst_sdtv_stream_search_clear(&self->search);
    gst_sdtv_bytes_move(&self->cutter.payload, 0);
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GST_OBJECT_LOCK(object);
    gst_sdtv_parse_settings_set(&GST_SDTV_PARSE(object)->settings, id, value);
    GST_OBJECT_UNLOCK(object);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvParse *self = GST_SDTV_PARSE(object);
    GST_OBJECT_LOCK(self);
    if (id == GST_SDTV_PARSE_PROP_STATS)
        g_value_take_boxed(value, gst_sdtv_findings_stats(&self->findings));
    else
        gst_sdtv_parse_settings_get(&self->settings, id, value);
    GST_OBJECT_UNLOCK(self);
}

static void constructed(GObject *object)
{
    G_OBJECT_CLASS(gst_sdtv_parse_parent_class)->constructed(object);
    gst_pad_set_query_function(gst_sdtv_parser_sink_pad(GST_SDTV_PARSER(object)), sink_query);
}

static void finalize(GObject *object)
{
    g_object_unref(GST_SDTV_PARSE(object)->cutter.payload.adapter);
    G_OBJECT_CLASS(gst_sdtv_parse_parent_class)->finalize(object);
}

static void gst_sdtv_parse_init(GstSdtvParse *self)
{
    gst_sdtv_parse_settings_init(&self->settings);
    self->cutter.payload.adapter = gst_adapter_new();
}

static void gst_sdtv_parse_class_init(GstSdtvParseClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(debug_category, "cvbsparse", 0, "Composite capture parser");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->constructed = constructed;
    object_class->finalize = finalize;
    gst_sdtv_parse_settings_install(object_class);

    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &source_template);
    gst_element_class_set_static_metadata(
        element_class, "Composite capture parser", "Codec/Parser/Video",
        "Turns a capture's bytes or audio/x-raw into timed composite or RF samples",
        GST_SDTV_AUTHOR);

    GstSdtvParserClass *parser = GST_SDTV_PARSER_CLASS(klass);
    parser->pull_bytes = PULL_BYTES;
    parser->lead_in = LEAD_IN;
    parser->lead_out = LEAD_OUT;
    parser->start = start;
    parser->stop = stop;
    parser->set_caps = set_caps;
    parser->take_time = take_time;
    parser->open = open_file;
    parser->restart = restart;
    parser->feed = feed;
    parser->finish = finish;
    parser->is_verbatim = is_verbatim;
    parser->locate = locate;
    parser->duration = duration;
}
