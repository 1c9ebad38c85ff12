/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-cvbsgenlock
 *
 * Locks to composite video, and gives it as clamped fields with a whole number of samples a line.
 * It finds the polarity and the standard. When lock is gained or lost it posts a `cvbs-lock`
 * element message, with a `timestamp` and the fields of `field-stats`.
 *
 * |[
 * gst-launch-1.0 filesrc location=capture.u8 ! cvbsparse ! cvbsgenlock ! cvbsdec \
 *     ! videoconvert ! videoscale ! autovideosink
 * ]|
 *
 * Since: 0.1
 */
#include "common/dropouts.h"
#include "common/element.h"
#include "common/late_caps.h"
#include "common/loans.h"
#include "common/locked.h"
#include "common/messages.h"
#include "cvbs/cvbsgenlock_settings.h"
#include "cvbs/elements.h"
#include "cvbs/lock_report.h"

/* A first field that comes later than the next whole frame could have follows a gap. */
#define LEAST_GAP (100 * GST_MSECOND)

/* A live source's stamps are followed no faster than this, in parts of one. */
#define SLEW_DIVISOR 1000

/* A change in the length of fields that the stated latency has room for. */
#define LATENCY_SLACK (200 * GST_USECOND)

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

G_DECLARE_FINAL_TYPE(GstSdtvGenlock, gst_sdtv_genlock, GST_SDTV, GENLOCK, GstElement)

enum {
    PROP_STATS = GST_SDTV_GENLOCK_N_SETTINGS,
    PROP_FIELD_STATS,
};

struct _GstSdtvGenlock {
    GstElement parent;
    GstPad *sink_pad, *source_pad;

    /* Under the object lock. */
    GstSdtvGenlockSettings settings;
    bool measure_gain;
    SdtvGenlockStatus status;
    SdtvTally run, last_field;
    GstClockTime field_length; /* that the low latency allows for */
    GstSdtvSamplesInfo input;

    /* Under the stream lock. */
    SdtvGenlock *genlock;
    SdtvRunner runner;
    SdtvGenlockStatus earlier; /* the counts of the genlocks that earlier caps needed */
    GstSdtvLockedInfo output;
    GstBufferPool *pool;
    GstSegment segment;
    guint64 bytes_sent;    /* since the genlock was reset */
    GstClockTime origin;   /* the stamp of the first of them */
    GstClockTime position; /* the end of what was last pushed */
    bool discont, has_given_field, was_locked, failed;
};

G_DEFINE_TYPE(GstSdtvGenlock, gst_sdtv_genlock, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(cvbsgenlock, "cvbsgenlock", GST_RANK_MARGINAL,
                            gst_sdtv_genlock_get_type())

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_SAMPLES_CAPS));
static GstStaticPadTemplate source_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_LOCKED_CAPS));

static void drop_pool(GstSdtvGenlock *self)
{
    if (self->pool)
        gst_buffer_pool_set_active(self->pool, FALSE);
    gst_clear_object(&self->pool);
    self->output = (GstSdtvLockedInfo){0};
}

static void drop_genlock(GstSdtvGenlock *self)
{
    drop_pool(self);
    gst_sdtv_pad_lend_from(self->sink_pad, NULL);
    g_clear_pointer(&self->genlock, sdtv_genlock_free);
}

/* 0 if downstream takes none. */
static int choose_samples_per_line(GstSdtvGenlock *self, const GstSdtvLockedInfo *wanted,
                                   bool is_free)
{
    g_autoptr(GstCaps) offer = gst_sdtv_locked_info_to_caps(wanted);
    if (is_free)
        gst_caps_set_simple(offer, "samples-per-line", GST_TYPE_INT_RANGE,
                            SDTV_MIN_SAMPLES_PER_LINE, SDTV_MAX_SAMPLES_PER_LINE, NULL);
    g_autoptr(GstCaps) taken = gst_pad_peer_query_caps(self->source_pad, offer);
    if (gst_caps_is_empty(taken))
        return 0;
    g_autoptr(GstStructure) first = gst_structure_copy(gst_caps_get_structure(taken, 0));
    if (gst_structure_has_field_typed(first, "samples-per-line", GST_TYPE_INT_RANGE))
        gst_structure_fixate_field_nearest_int(first, "samples-per-line", wanted->samples_per_line);
    gst_structure_fixate(first);
    int chosen = 0;
    gst_structure_get_int(first, "samples-per-line", &chosen);
    return chosen;
}

static bool negotiate(GstSdtvGenlock *self, const SdtvRaster *raster)
{
    if (!gst_pad_check_reconfigure(self->source_pad) && raster == self->output.raster)
        return true;
    GST_OBJECT_LOCK(self);
    const int asked = self->settings.samples_per_line;
    GST_OBJECT_UNLOCK(self);
    GstSdtvLockedInfo output = {raster,
                                asked > GST_SDTV_SAMPLES_4FSC ? asked : raster->samples_4fsc,
                                self->input.signal == SDTV_SIGNAL_YC ? 2 : 1};
    output.samples_per_line =
        choose_samples_per_line(self, &output, asked == GST_SDTV_SAMPLES_AUTO);
    if (raster == self->output.raster && output.samples_per_line == self->output.samples_per_line)
        return true;
    drop_pool(self);
    const bool had_caps = gst_pad_has_current_caps(self->source_pad);
    g_autoptr(GstCaps) caps = gst_sdtv_locked_info_to_caps(&output);
    GST_DEBUG_OBJECT(self, "output %" GST_PTR_FORMAT, (void *)caps);
    if (output.samples_per_line == 0 || !gst_pad_set_caps(self->source_pad, caps))
        return false;
    if (!had_caps)
        gst_sdtv_send_held_events(self->sink_pad, self->source_pad, &self->segment);

    self->output = output;
    self->pool = gst_buffer_pool_new();
    GstStructure *config = gst_buffer_pool_get_config(self->pool);
    gst_buffer_pool_config_set_params(config, caps, (guint)gst_sdtv_locked_info_size(&output), 0,
                                      0);
    const GstAllocationParams allocation = gst_sdtv_field_allocation();
    gst_buffer_pool_config_set_allocator(config, NULL, &allocation);
    return gst_buffer_pool_set_config(self->pool, config) &&
           gst_buffer_pool_set_active(self->pool, TRUE);
}

static void apply_controls(GstSdtvGenlock *self)
{
    const guint64 time =
        gst_segment_to_stream_time(&self->segment, GST_FORMAT_TIME, self->position);
    if (GST_CLOCK_TIME_IS_VALID(time))
        gst_object_sync_values(GST_OBJECT(self), time);
    GST_OBJECT_LOCK(self);
    sdtv_genlock_set_controls(self->genlock, &self->settings.params.controls);
    if (self->measure_gain)
        sdtv_genlock_measure_gain(self->genlock);
    self->measure_gain = false;
    GST_OBJECT_UNLOCK(self);
}

static SdtvGenlockStatus publish_status(GstSdtvGenlock *self)
{
    SdtvGenlockStatus status;
    sdtv_genlock_get_status(self->genlock, &status);
    status.fields += self->earlier.fields;
    status.lost_lines += self->earlier.lost_lines;
    status.lost_fields += self->earlier.lost_fields;
    GST_OBJECT_LOCK(self);
    self->status = status;
    GST_OBJECT_UNLOCK(self);
    return status;
}

static void announce_lock(GstSdtvGenlock *self, const SdtvFieldInfo *info, GstClockTime time)
{
    GST_OBJECT_LOCK(self);
    self->last_field = (SdtvTally){0};
    sdtv_tally_add(&self->last_field, info);
    sdtv_tally_add(&self->run, info);
    GST_OBJECT_UNLOCK(self);
    const SdtvGenlockStatus status = publish_status(self);
    if ((status.state == SDTV_LOCK_LOCKED) == self->was_locked)
        return;
    self->was_locked = !self->was_locked;
    GstStructure *report =
        gst_sdtv_lock_report("cvbs-lock", &self->last_field, &status, &self->input);
    gst_structure_set(report, "timestamp", G_TYPE_UINT64, time, NULL);
    GST_INFO_OBJECT(self, "%" GST_PTR_FORMAT, (void *)report);
    gst_element_post_message(GST_ELEMENT(self), gst_message_new_element(GST_OBJECT(self), report));
}

static GstClockTime field_length_of(const SdtvRaster *raster)
{
    return gst_util_uint64_scale((guint64)raster->field_rows * GST_SECOND,
                                 (guint64)raster->line_rate.den, (guint64)raster->line_rate.num);
}

/* A low latency has no room for a longer field than the signal's, so it follows the signal. */
static void follow_field_length(GstSdtvGenlock *self, const SdtvRaster *raster,
                                const SdtvFieldInfo *info)
{
    GstClockTime length = field_length_of(raster);
    if (info->flags & SDTV_FIELD_PROGRESSIVE)
        length = MAX(length, (GstClockTime)info->duration_ns);
    GST_OBJECT_LOCK(self);
    const bool changed = self->settings.params.controls.low_latency &&
                         ABS(GST_CLOCK_DIFF(length, self->field_length)) > LATENCY_SLACK;
    if (changed)
        self->field_length = length;
    GST_OBJECT_UNLOCK(self);
    if (changed)
        gst_element_post_message(GST_ELEMENT(self), gst_message_new_latency(GST_OBJECT(self)));
}

static GstFlowReturn push_field(GstSdtvGenlock *self, const SdtvRaster *raster)
{
    if (!negotiate(self, raster))
        return GST_PAD_IS_FLUSHING(self->source_pad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    GstBuffer *buffer = NULL;
    SdtvField field;
    GstMapInfo map;
    const GstFlowReturn flow = gst_buffer_pool_acquire_buffer(self->pool, &buffer, NULL);
    if (flow != GST_FLOW_OK)
        return flow;
    if (!gst_sdtv_field_map(&field, &map, &self->output, buffer, GST_MAP_WRITE)) {
        gst_buffer_unref(buffer);
        g_return_val_if_reached(GST_FLOW_ERROR);
    }
    sdtv_genlock_receive(self->genlock, &field);
    gst_buffer_unmap(buffer, &map);

    const GstClockTime start = self->origin + (GstClockTime)field.info->start_ns;
    GST_BUFFER_PTS(buffer) = start;
    GST_BUFFER_DURATION(buffer) = (GstClockTime)field.info->duration_ns;
    if (field.info->flags & SDTV_FIELD_NO_SIGNAL)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
    if (self->discont) {
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
        if (start > self->position + LEAST_GAP)
            gst_pad_push_event(self->source_pad,
                               gst_event_new_gap(self->position, start - self->position));
    }
    self->position = start + GST_BUFFER_DURATION(buffer);
    self->discont = false;
    self->has_given_field = true;
    GST_LOG_OBJECT(self, "field at %" GST_TIME_FORMAT ", flags 0x%x, %u lost lines, %d dropouts",
                   GST_TIME_ARGS(start), field.info->flags, field.info->lost_lines,
                   field.info->n_dropouts);
    follow_field_length(self, raster, field.info);
    announce_lock(self, field.info, start);
    return gst_pad_push(self->source_pad, buffer);
}

static GstFlowReturn push_fields(GstSdtvGenlock *self)
{
    GstFlowReturn flow = GST_FLOW_OK;
    for (const SdtvRaster *raster;
         flow == GST_FLOW_OK && (raster = sdtv_genlock_peek(self->genlock));) {
        flow = push_field(self, raster);
        apply_controls(self);
    }
    return flow;
}

static void restart(GstSdtvGenlock *self)
{
    if (self->genlock)
        sdtv_genlock_reset(self->genlock, 0);
    self->bytes_sent = 0;
    self->discont = true;
}

static GstFlowReturn drain(GstSdtvGenlock *self)
{
    if (self->bytes_sent == 0)
        return GST_FLOW_OK;
    GST_DEBUG_OBJECT(self, "draining after %" G_GUINT64_FORMAT " bytes", self->bytes_sent);
    sdtv_genlock_end(self->genlock);
    const GstFlowReturn flow = push_fields(self);
    restart(self);
    return flow;
}

/* Time is counted from the samples, and moves only where upstream's stamps really leave the count:
 * slowly as a live converter's clock drifts, and at once after an overrun. */
static GstFlowReturn follow_stamps(GstSdtvGenlock *self, GstBuffer *buffer)
{
    const size_t stride = gst_sdtv_samples_info_stride(&self->input);
    const GstClockTime stamp = GST_BUFFER_PTS(buffer);
    const GstClockTimeDiff error = GST_CLOCK_DIFF(
        self->origin + gst_sdtv_samples_info_time(&self->input, self->bytes_sent / stride), stamp);
    GstFlowReturn flow = GST_FLOW_OK;
    if (self->bytes_sent > 0 && GST_CLOCK_TIME_IS_VALID(stamp) && ABS(error) > GST_USECOND) {
        const GstClockTimeDiff most = (GstClockTimeDiff)gst_sdtv_samples_info_time(
                                          &self->input, gst_buffer_get_size(buffer) / stride) /
                                      SLEW_DIVISOR;
        GST_LOG_OBJECT(self, "the stamp is %" G_GINT64_FORMAT " ns from the count", error);
        if (GST_BUFFER_IS_DISCONT(buffer))
            flow = drain(self);
        else
            self->origin =
                (GstClockTime)MAX((GstClockTimeDiff)self->origin + CLAMP(error, -most, most), 0);
    }
    if (self->bytes_sent == 0)
        self->origin = GST_CLOCK_TIME_IS_VALID(stamp) ? stamp : self->position;
    return flow;
}

static void send_dropouts(GstSdtvGenlock *self, GstBuffer *buffer)
{
    const gint64 first = (gint64)(self->bytes_sent / gst_sdtv_samples_info_stride(&self->input));
    guint count = 0;
    const GstSdtvSampleSpan *spans = gst_sdtv_buffer_get_dropouts(buffer, &count);
    for (guint i = 0; i < count; i++)
        sdtv_genlock_add_dropout(self->genlock, first + spans[i].first, spans[i].count);
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *owned)
{
    GstSdtvGenlock *self = GST_SDTV_GENLOCK(parent);
    g_autoptr(GstBuffer) buffer = owned;
    GstMapInfo map;
    if (!self->genlock)
        return GST_FLOW_NOT_NEGOTIATED;
    GstFlowReturn flow = follow_stamps(self, buffer);
    if (!gst_buffer_map(buffer, &map, GST_MAP_READ)) {
        GST_ELEMENT_ERROR(self, RESOURCE, READ, ("The samples cannot be read."), (NULL));
        return GST_FLOW_ERROR;
    }
    if (self->discont)
        apply_controls(self);
    send_dropouts(self, buffer);
    for (size_t done = 0; flow == GST_FLOW_OK && done < map.size;) {
        done += sdtv_genlock_send(self->genlock, map.data + done, map.size - done);
        flow = push_fields(self);
    }
    self->bytes_sent += map.size;
    gst_buffer_unmap(buffer, &map);

    if (!self->has_given_field && publish_status(self).state == SDTV_LOCK_RF) {
        gst_sdtv_post_rf(GST_ELEMENT(self));
        self->failed = true;
        return GST_FLOW_ERROR;
    }
    return flow;
}

static bool set_input_caps(GstSdtvGenlock *self, GstCaps *caps)
{
    GstSdtvSamplesInfo input;
    if (!gst_sdtv_samples_info_from_caps(&input, caps))
        return false;
    if (self->genlock && input.format == self->input.format && input.signal == self->input.signal &&
        input.rate_hz.num == self->input.rate_hz.num &&
        input.rate_hz.den == self->input.rate_hz.den)
        return true;
    GST_DEBUG_OBJECT(self, "input %" GST_PTR_FORMAT, (void *)caps);
    drain(self);
    drop_genlock(self);

    GST_OBJECT_LOCK(self);
    SdtvGenlockParams params = self->settings.params;
    self->earlier = self->status;
    self->input = input;
    GST_OBJECT_UNLOCK(self);
    params.format = input.format;
    params.sample_rate_hz = input.rate_hz;
    params.signal = input.signal;
    params.runner = self->runner;
    GError *error = NULL;
    self->genlock = sdtv_genlock_new(&params, &error);
    gst_sdtv_pad_lend_from(self->sink_pad, self->genlock);
    if (error) {
        gst_sdtv_post_error(GST_ELEMENT(self), error);
        self->failed = true;
    }
    return self->genlock != NULL;
}

static void finish(GstSdtvGenlock *self)
{
    const GstFlowReturn flow = drain(self);
    if (flow == GST_FLOW_NOT_NEGOTIATED)
        GST_ELEMENT_FLOW_ERROR(self, flow);
    /* Without caps, it is for upstream to say what went wrong. */
    else if (flow == GST_FLOW_OK && self->genlock && !self->has_given_field && !self->failed)
        gst_sdtv_post_no_signal(GST_ELEMENT(self));
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvGenlock *self = GST_SDTV_GENLOCK(parent);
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
        gst_sdtv_take_time_segment(&event, &self->segment);
        self->position = self->segment.start;
        GST_DEBUG_OBJECT(self, "segment %" GST_SEGMENT_FORMAT, (void *)&self->segment);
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
        restart(self);
        break;
    default:
        break;
    }
    if (!gst_sdtv_event_may_pass(event, self->source_pad)) {
        gst_event_unref(event);
        return TRUE;
    }
    return gst_pad_event_default(pad, parent, event);
}

static void add_latency(GstSdtvGenlock *self, GstQuery *query)
{
    GST_OBJECT_LOCK(self);
    const bool is_low = self->settings.params.controls.low_latency;
    /* Ordinarily the longer raster's, since the signal may change to it at any time. */
    const GstClockTime own = is_low ? self->field_length + SDTV_GENLOCK_LOW_LATENCY_NS
                                    : (GstClockTime)sdtv_genlock_latency_ns(sdtv_raster(625));
    GST_OBJECT_UNLOCK(self);
    gboolean live = FALSE;
    GstClockTime least = 0, most = 0;
    gst_query_parse_latency(query, &live, &least, &most);
    /* Without an upper bound a sink would add its own 20 ms of slack. */
    if (is_low)
        most = least;
    gst_query_set_latency(query, live, least + own,
                          GST_CLOCK_TIME_IS_VALID(most) ? most + own : most);
}

static gboolean source_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    if (!gst_pad_query_default(pad, parent, query))
        return FALSE;
    if (GST_QUERY_TYPE(query) == GST_QUERY_LATENCY) {
        add_latency(GST_SDTV_GENLOCK(parent), query);
    }
    return TRUE;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvGenlock *self = GST_SDTV_GENLOCK(element);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
        GST_OBJECT_LOCK(self);
        self->status = (SdtvGenlockStatus){0};
        self->run = self->last_field = (SdtvTally){0};
        self->field_length = field_length_of(sdtv_raster(625));
        self->input = (GstSdtvSamplesInfo){0};
        gst_sdtv_runner_start(&self->runner, self->settings.n_threads);
        GST_OBJECT_UNLOCK(self);
        gst_segment_init(&self->segment, GST_FORMAT_TIME);
        self->position = 0;
        self->has_given_field = self->was_locked = self->failed = false;
        restart(self);
    }
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_genlock_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
        drop_genlock(self);
        gst_sdtv_runner_stop(&self->runner);
    }
    return result;
}

static void measure_gain(GstSdtvGenlock *self)
{
    GST_OBJECT_LOCK(self);
    self->measure_gain = true;
    GST_OBJECT_UNLOCK(self);
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvGenlock *self = GST_SDTV_GENLOCK(object);
    GST_OBJECT_LOCK(self);
    const int samples_per_line = self->settings.samples_per_line;
    gst_sdtv_genlock_settings_set(&self->settings, id, value);
    if (self->settings.samples_per_line != samples_per_line)
        gst_pad_mark_reconfigure(self->source_pad);
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvGenlock *self = GST_SDTV_GENLOCK(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_STATS)
        g_value_take_boxed(value, gst_sdtv_lock_report("cvbsgenlock-stats", &self->run,
                                                       &self->status, &self->input));
    else if (id == PROP_FIELD_STATS)
        g_value_take_boxed(value, gst_sdtv_lock_report("cvbsgenlock-field-stats", &self->last_field,
                                                       &self->status, &self->input));
    else
        gst_sdtv_genlock_settings_get(&self->settings, id, value);
    GST_OBJECT_UNLOCK(self);
}

static void gst_sdtv_genlock_init(GstSdtvGenlock *self)
{
    gst_sdtv_genlock_settings_init(&self->settings);

    self->sink_pad = gst_pad_new_from_static_template(&sink_template, "sink");
    gst_pad_set_chain_function(self->sink_pad, chain);
    gst_pad_set_event_function(self->sink_pad, sink_event);
    gst_pad_set_query_function(self->sink_pad, gst_sdtv_query_without_allocation);
    gst_element_add_pad(GST_ELEMENT(self), self->sink_pad);

    self->source_pad = gst_pad_new_from_static_template(&source_template, "src");
    gst_pad_set_query_function(self->source_pad, source_query);
    gst_element_add_pad(GST_ELEMENT(self), self->source_pad);
}

static void gst_sdtv_genlock_class_init(GstSdtvGenlockClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(debug_category, "cvbsgenlock", 0, "Composite genlock");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    element_class->change_state = change_state;

    gst_sdtv_genlock_settings_install(object_class);
    g_object_class_install_property(object_class, PROP_STATS, gst_sdtv_param_spec_stats());
    g_object_class_install_property(object_class, PROP_FIELD_STATS,
                                    g_param_spec_boxed("field-stats", "Field statistics",
                                                       "The figures of the last field alone",
                                                       GST_TYPE_STRUCTURE, GST_SDTV_PARAM_READ));

    /**
     * GstSdtvGenlock::measure-gain:
     *
     * Sets the gain anew from the next field, even if it is held.
     */
    g_signal_new_class_handler("measure-gain", G_TYPE_FROM_CLASS(klass),
                               G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK(measure_gain), NULL,
                               NULL, NULL, G_TYPE_NONE, 0);

    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &source_template);
    gst_element_class_set_static_metadata(
        element_class, "Composite genlock", "Codec/Parser/Converter/Video",
        "Locks to composite video and gives clamped, line-locked fields", GST_SDTV_AUTHOR);
}
