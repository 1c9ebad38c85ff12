/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tbcsrc
 *
 * Reads a `.tbc` file from ld-decode, vhs-decode or tbcsink, or a file in the CVBS format, as
 * locked fields. The location may be either half of a luma and chroma pair. It needs a sidecar:
 * `NAME.tbc.json`, `NAME.tbc.db` or `NAME.meta`. It seeks, also to key units and in reverse.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 tbcsrc location=capture.tbc ! cvbsdec \
 *     ! videoconvert ! videoscale ! autovideosink
 * ]|
 */
#include "common/element.h"
#include "common/locked.h"
#include "common/messages.h"
#include "common/windows.h"
#include "tbc/elements.h"
#include "tbc/tbc_input.h"

#include <gst/base/gstpushsrc.h>
#include <sdtv/carrier_finder.h>

GST_DEBUG_CATEGORY_EXTERN(gst_sdtv_tbc_src_debug);
#define GST_CAT_DEFAULT gst_sdtv_tbc_src_debug

/* Either side of an accurate seek, for the carrier and a decoder's comb to settle. */
#define LEAD_FIELDS 4

G_DECLARE_FINAL_TYPE(GstSdtvTbcSrc, gst_sdtv_tbc_src, GST_SDTV, TBC_SRC, GstPushSrc)
struct _GstSdtvTbcSrc {
    GstPushSrc parent;
    /* Under the object lock. */
    char *location;
    GstCaps *caps;
    GstClockTime duration;
    GstSeekFlags seek_flags;
    GstSdtvTbcInput *input; /* opened at the start, or earlier to find the sound */

    GstSdtvLockedInfo locked;
    SdtvCarrierFinder *finder;

    /* The base class sees a forward seek. Downstream sees its windows. */
    GstSegment asked, window;
    bool has_windows, has_lead;
    guint32 segment_seqnum;

    guint next, end; /* fields; no frame begins at or after `end` */
    bool second_is_due, discont, has_frames, warned_of_order;
};

G_DEFINE_TYPE(GstSdtvTbcSrc, gst_sdtv_tbc_src, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DEFINE(tbcsrc, "tbcsrc", GST_RANK_NONE, gst_sdtv_tbc_src_get_type())

enum {
    PROP_LOCATION = 1,
    PROP_SOUND,
};

/* A field's time is its place in the file, so sound decoded beside it stays in step. A second
 * field's first row comes half a line after the field begins. */
static GstClockTime field_time(const GstSdtvTbcSrc *self, guint index, bool second)
{
    const SdtvRatio rate = self->locked.raster->line_rate;
    return gst_util_uint64_scale((guint64)index * (guint64)self->locked.raster->lines + second,
                                 GST_SECOND * (guint64)rate.den, 2 * (guint64)rate.num);
}

/* Times are rounded down, so a field's own time may fall just short of it. */
static guint field_at(const GstSdtvTbcSrc *self, GstClockTime time)
{
    const SdtvRatio rate = self->locked.raster->frame_rate;
    return (guint)gst_util_uint64_scale(MIN(time, self->duration) + 1, 2 * (guint64)rate.num,
                                        GST_SECOND * (guint64)rate.den);
}

/* Notes are only gathered as the files are opened, since there may be no bus by then. */
static void post_notes(GstSdtvTbcSrc *self)
{
    for (GError *note; (note = g_queue_pop_head(&self->input->notes)); g_error_free(note))
        gst_element_message_full(GST_ELEMENT(self), GST_MESSAGE_WARNING, note->domain, note->code,
                                 g_utf8_make_valid(note->message, -1), NULL, __FILE__, GST_FUNCTION,
                                 __LINE__);
}

/* With the object's lock. */
static bool open_input(GstSdtvTbcSrc *self, GError **error)
{
    if (!self->input && !self->location)
        g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND, "No location is set");
    else if (!self->input)
        self->input = gst_sdtv_tbc_input_open(self->location, error);
    return self->input != NULL;
}

static gboolean stop(GstBaseSrc *base)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    GST_OBJECT_LOCK(self);
    gst_clear_caps(&self->caps);
    self->duration = GST_CLOCK_TIME_NONE;
    self->seek_flags = GST_SEEK_FLAG_NONE;
    g_clear_pointer(&self->input, gst_sdtv_tbc_input_free);
    GST_OBJECT_UNLOCK(self);
    g_clear_pointer(&self->finder, sdtv_carrier_finder_free);
    self->warned_of_order = self->has_frames = false;
    return TRUE;
}

static SdtvCarrierFinder *make_finder(const SdtvTbcFormat *format, GError **error)
{
    SdtvCarrierFinderParams params;
    sdtv_carrier_finder_params_init(&params);
    params.lines = sdtv_tbc_raster(format)->lines;
    params.samples_per_line = format->width;
    /* Files of the two main systems may hold another subcarrier, as those of tbcsink do. */
    if (format->standard == SDTV_STANDARD_PAL_M)
        params.standard = SDTV_STANDARD_PAL_M;
    return sdtv_carrier_finder_new(&params, error);
}

static gboolean start(GstBaseSrc *base)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    GError *error = NULL;
    GST_OBJECT_LOCK(self);
    if (open_input(self, &error) && (self->finder = make_finder(&self->input->format, &error))) {
        self->locked = (GstSdtvLockedInfo){.raster = sdtv_tbc_raster(&self->input->format),
                                           .samples_per_line = self->input->format.width,
                                           .planes = self->input->n_planes};
        self->caps = gst_sdtv_locked_info_to_caps(&self->locked);
        self->duration = field_time(self, self->input->n_fields, false);
    }
    GST_OBJECT_UNLOCK(self);
    if (error) {
        gst_sdtv_post_error(GST_ELEMENT(self), error);
        stop(base);
        return FALSE;
    }
    GST_DEBUG_OBJECT(self, "%u fields of %" GST_PTR_FORMAT, self->input->n_fields, self->caps);
    post_notes(self);
    return TRUE;
}

static GstCaps *get_caps(GstBaseSrc *base, GstCaps *filter)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    GST_OBJECT_LOCK(self);
    g_autoptr(GstCaps) caps =
        self->caps ? gst_caps_ref(self->caps) : gst_pad_get_pad_template_caps(base->srcpad);
    GST_OBJECT_UNLOCK(self);
    return filter ? gst_caps_intersect_full(filter, caps, GST_CAPS_INTERSECT_FIRST)
                  : g_steal_pointer(&caps);
}

static gboolean decide_allocation(GstBaseSrc *base, GstQuery *query)
{
    while (gst_query_get_n_allocation_pools(query) > 0)
        gst_query_remove_nth_allocation_pool(query, 0);
    gst_query_add_allocation_pool(
        query, NULL, (guint)gst_sdtv_locked_info_size(&GST_SDTV_TBC_SRC(base)->locked), 0, 0);
    return GST_BASE_SRC_CLASS(gst_sdtv_tbc_src_parent_class)->decide_allocation(base, query);
}

static gboolean is_seekable(G_GNUC_UNUSED GstBaseSrc *base)
{
    return TRUE;
}

/* A segment does not keep all the flags of its seek. */
static gboolean event(GstBaseSrc *base, GstEvent *received)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    if (GST_EVENT_TYPE(received) == GST_EVENT_SEEK) {
        GST_OBJECT_LOCK(self);
        gst_event_parse_seek(received, NULL, NULL, &self->seek_flags, NULL, NULL, NULL, NULL);
        GST_OBJECT_UNLOCK(self);
    }
    return GST_BASE_SRC_CLASS(gst_sdtv_tbc_src_parent_class)->event(base, received);
}

/* A fault in a field's record is reported when the field is read. */
static guint start_of_frame(GstSdtvTbcSrc *self, guint field)
{
    bool is_first = true;
    g_autoptr(GError) error = NULL;
    if (field > 0 && field < self->input->n_fields)
        gst_sdtv_tbc_input_is_first(self->input, field, &is_first, &error);
    return field - !is_first;
}

static void enter_window(GstSdtvTbcSrc *self, GstClockTime from)
{
    const guint lead = self->has_lead ? LEAD_FIELDS : 0, first = field_at(self, from);
    const GstClockTime stop = self->window.stop;
    self->next = from >= self->duration ? self->input->n_fields
                                        : start_of_frame(self, first - MIN(first, lead));
    self->end = stop == 0 ? 0 : field_at(self, stop - MIN(stop, 2)) + 1 + lead;
    self->second_is_due = false;
    self->discont = true;
    sdtv_carrier_finder_reset(self->finder);
    GST_DEBUG_OBJECT(self, "fields %u to %u for %" GST_SEGMENT_FORMAT, self->next, self->end,
                     &self->window);
}

static void snap_to_frame(GstSdtvTbcSrc *self, GstSegment *segment, GstSeekFlags flags)
{
    guint field = start_of_frame(self, field_at(self, segment->start));
    const GstClockTime before = field_time(self, field, false),
                       after = field_time(self, field + 2, false);
    const GstSeekFlags snap = flags & GST_SEEK_FLAG_SNAP_NEAREST;
    const bool goes_on = snap == GST_SEEK_FLAG_SNAP_NEAREST
                             ? segment->start > (before + after) / 2
                             : snap == GST_SEEK_FLAG_SNAP_AFTER && segment->start > before;
    segment->start = segment->position = segment->time =
        goes_on ? MIN(after, segment->stop) : before;
}

static gboolean do_seek(GstBaseSrc *base, GstSegment *segment)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    GST_OBJECT_LOCK(self);
    const GstSeekFlags flags = self->seek_flags;
    GST_OBJECT_UNLOCK(self);
    if (!self->finder)
        return FALSE;
    if (flags & GST_SEEK_FLAG_KEY_UNIT && segment->rate > 0)
        snap_to_frame(self, segment, flags);
    self->asked = *segment;
    self->segment_seqnum = GST_SEQNUM_INVALID;
    if (!gst_sdtv_window_first(&self->asked, self->duration, &self->window))
        return FALSE;
    self->has_windows = segment->rate < 0 || gst_sdtv_windows_skip(segment);
    self->has_lead = self->has_windows || flags & GST_SEEK_FLAG_ACCURATE;
    enter_window(self, self->has_windows ? self->window.start : segment->position);
    /* Going backwards, the base class would mark every buffer as a break. */
    segment->rate = ABS(segment->rate);
    return TRUE;
}

static GstPadProbeReturn show_window(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                     gpointer data)
{
    GstSdtvTbcSrc *self = data;
    if (GST_EVENT_TYPE(probe->data) != GST_EVENT_SEGMENT || !self->has_windows)
        return GST_PAD_PROBE_OK;
    /* The base class's has the number of the seek, and the later windows' have none yet. */
    if (self->segment_seqnum == GST_SEQNUM_INVALID)
        self->segment_seqnum = gst_event_get_seqnum(probe->data);
    gst_event_unref(probe->data);
    probe->data = gst_event_new_segment(&self->window);
    gst_event_set_seqnum(probe->data, self->segment_seqnum);
    return GST_PAD_PROBE_OK;
}

/* A decoder that has filled a window says EOS, which the base class would take for the end. */
static GstPadProbeReturn outlast_window(GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
    const GstSdtvTbcSrc *self = data;
    g_autoptr(GstPad) peer = self->has_windows ? gst_pad_get_peer(pad) : NULL;
    if (!peer)
        return GST_PAD_PROBE_OK;
    const GstFlowReturn flow = gst_pad_chain(peer, probe->data);
    GST_PAD_PROBE_INFO_FLOW_RETURN(probe) = flow == GST_FLOW_EOS ? GST_FLOW_OK : flow;
    return GST_PAD_PROBE_HANDLED;
}

static bool go_to_next_window(GstSdtvTbcSrc *self)
{
    if (!self->has_windows || !gst_sdtv_window_next(&self->asked, &self->window) ||
        self->window.start >= self->duration)
        return false;
    enter_window(self, self->window.start);
    if (self->segment_seqnum != GST_SEQNUM_INVALID)
        gst_pad_push_event(GST_BASE_SRC_PAD(self), gst_event_new_segment(&self->window));
    return true;
}

static gboolean query(GstBaseSrc *base, GstQuery *asked)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    GST_OBJECT_LOCK(self);
    const GstClockTime duration = self->duration;
    GST_OBJECT_UNLOCK(self);
    GstFormat format = GST_FORMAT_UNDEFINED;
    if (GST_QUERY_TYPE(asked) == GST_QUERY_DURATION)
        gst_query_parse_duration(asked, &format, NULL);
    else if (GST_QUERY_TYPE(asked) == GST_QUERY_SEEKING)
        gst_query_parse_seeking(asked, &format, NULL, NULL, NULL);
    if (format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(duration))
        return GST_BASE_SRC_CLASS(gst_sdtv_tbc_src_parent_class)->query(base, asked);
    if (GST_QUERY_TYPE(asked) == GST_QUERY_DURATION)
        gst_query_set_duration(asked, format, (gint64)duration);
    else
        gst_query_set_seeking(asked, format, TRUE, 0, (gint64)duration);
    return TRUE;
}

/* Moves on to a first field that a second one follows. */
static GstFlowReturn find_frame(GstSdtvTbcSrc *self, GError **error)
{
    for (; self->next + 1 < self->input->n_fields && self->next < self->end; self->next++) {
        bool is_first[2];
        if (!gst_sdtv_tbc_input_is_first(self->input, self->next, &is_first[0], error) ||
            !gst_sdtv_tbc_input_is_first(self->input, self->next + 1, &is_first[1], error))
            return GST_FLOW_ERROR;
        if (is_first[0] && !is_first[1])
            return GST_FLOW_OK;
        GST_DEBUG_OBJECT(self, "field %u has no partner", self->next);
        if (self->next > 0 && !self->warned_of_order) {
            GST_ELEMENT_WARNING(self, STREAM, FORMAT,
                                ("%s: field %u breaks the order of first and second fields; "
                                 "fields without a partner are left out",
                                 self->input->sidecar->path, self->next + 1),
                                (NULL));
            self->warned_of_order = true;
        }
        self->discont = true;
    }
    return GST_FLOW_EOS;
}

static bool read_field(GstSdtvTbcSrc *self, const SdtvField *field, GError **error)
{
    const bool second = self->second_is_due;
    if (!gst_sdtv_tbc_input_read(self->input, self->next, second, field, error))
        return false;
    SdtvFieldInfo *info = field->info;
    info->flags |= self->discont ? SDTV_FIELD_DISCONT : 0;
    info->start_ns = (int64_t)field_time(self, self->next, second);
    info->duration_ns = (int64_t)field_time(self, self->next + 1, !second) - info->start_ns;
    sdtv_carrier_finder_measure(self->finder, field);
    sdtv_tbc_reader_correct_burst(self->input->reader, info);
    GST_LOG_OBJECT(self, "field %u: flags %#x, %d dropouts", self->next, info->flags,
                   info->n_dropouts);
    return true;
}

static GstFlowReturn fill_field(GstSdtvTbcSrc *self, GstBuffer *buffer, GError **error)
{
    GstFlowReturn found = self->second_is_due ? GST_FLOW_OK : find_frame(self, error);
    while (found == GST_FLOW_EOS && go_to_next_window(self))
        found = find_frame(self, error);
    if (found != GST_FLOW_OK)
        return found;
    SdtvField field;
    GstMapInfo map;
    if (!gst_sdtv_field_map(&field, &map, &self->locked, buffer, GST_MAP_WRITE))
        return GST_FLOW_ERROR;
    const bool read = read_field(self, &field, error);
    gst_buffer_unmap(buffer, &map);
    if (!read)
        return GST_FLOW_ERROR;
    GST_BUFFER_PTS(buffer) = (GstClockTime)field.info->start_ns;
    GST_BUFFER_DURATION(buffer) = (GstClockTime)field.info->duration_ns;
    GST_BUFFER_OFFSET(buffer) = self->next++;
    GST_BUFFER_OFFSET_END(buffer) = self->next;
    if (self->discont)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
    self->discont = false;
    self->has_frames = true;
    self->second_is_due = !self->second_is_due;
    return GST_FLOW_OK;
}

static GstFlowReturn fill(GstPushSrc *base, GstBuffer *buffer)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(base);
    GError *error = NULL;
    const bool from_start = self->next == 0;
    GstFlowReturn flow = fill_field(self, buffer, &error);
    const bool is_at_end = flow == GST_FLOW_EOS && self->next + 1 >= self->input->n_fields;
    if (is_at_end && from_start && !self->has_frames) {
        gst_sdtv_tbc_fault(&error, "%s: no first field is followed by a second one",
                           self->input->sidecar->path);
        flow = GST_FLOW_ERROR;
    }
    if (is_at_end && self->input->shortfall)
        g_queue_push_tail(&self->input->notes, g_steal_pointer(&self->input->shortfall));
    post_notes(self);
    if (error)
        gst_sdtv_post_error(GST_ELEMENT(self), error);
    return flow;
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(object);
    GST_OBJECT_LOCK(self);
    g_free(self->location);
    self->location = g_value_dup_string(value);
    if (!self->caps)
        g_clear_pointer(&self->input, gst_sdtv_tbc_input_free);
    GST_OBJECT_UNLOCK(self);
}

/* A fault in the files is reported at the start. */
static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTbcSrc *self = GST_SDTV_TBC_SRC(object);
    g_autoptr(GError) error = NULL;
    GST_OBJECT_LOCK(self);
    if (id == PROP_LOCATION)
        g_value_set_string(value, self->location);
    else if (open_input(self, &error))
        g_value_set_boxed(value, self->input->sound);
    GST_OBJECT_UNLOCK(self);
}

static void finalize(GObject *object)
{
    g_free(GST_SDTV_TBC_SRC(object)->location);
    g_clear_pointer(&GST_SDTV_TBC_SRC(object)->input, gst_sdtv_tbc_input_free);
    G_OBJECT_CLASS(gst_sdtv_tbc_src_parent_class)->finalize(object);
}

static void gst_sdtv_tbc_src_class_init(GstSdtvTbcSrcClass *klass)
{
    static GstStaticPadTemplate source = GST_STATIC_PAD_TEMPLATE(
        "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_LOCKED_CAPS));
    GST_DEBUG_CATEGORY_INIT(gst_sdtv_tbc_src_debug, "tbcsrc", 0, ".tbc file source");

    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    g_object_class_install_property(object_class, PROP_LOCATION,
                                    g_param_spec_string("location", "Location",
                                                        "The .tbc file to read", NULL,
                                                        GST_SDTV_PARAM_READY));

    g_object_class_install_property(
        object_class, PROP_SOUND,
        g_param_spec_boxed(
            "sound", "Sound",
            "The files of sound beside it: their URIs, and the rate of one without a header",
            GST_TYPE_STRUCTURE, GST_SDTV_PARAM_READ));

    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &source);
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(klass), ".tbc file source", "Source/File/Video",
        "Reads the time-base corrected fields of ld-decode and vhs-decode", GST_SDTV_AUTHOR);

    GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS(klass);
    base_class->start = start;
    base_class->stop = stop;
    base_class->get_caps = get_caps;
    base_class->decide_allocation = decide_allocation;
    base_class->is_seekable = is_seekable;
    base_class->do_seek = do_seek;
    base_class->query = query;
    base_class->event = event;
    GST_PUSH_SRC_CLASS(klass)->fill = fill;
}

static void gst_sdtv_tbc_src_init(GstSdtvTbcSrc *self)
{
    self->duration = GST_CLOCK_TIME_NONE;
    gst_pad_add_probe(GST_BASE_SRC_PAD(self), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, show_window,
                      self, NULL);
    gst_pad_add_probe(GST_BASE_SRC_PAD(self), GST_PAD_PROBE_TYPE_BUFFER, outlast_window, self,
                      NULL);
    gst_base_src_set_format(GST_BASE_SRC(self), GST_FORMAT_TIME);
    /* The base class would end the stream between the fields of a frame. */
    gst_base_src_set_automatic_eos(GST_BASE_SRC(self), FALSE);
}
