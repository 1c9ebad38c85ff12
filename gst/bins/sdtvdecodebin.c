/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdtvdecodebin
 *
 * Opens any standard-definition input, and gives its pictures, sound and captions: a capture in any
 * container, a .tbc, SDI, a video file or a device. It reads its `location`, or else its sink pad.
 * playbin and playbin3 plug it for captures.
 *
 * |[
 * gst-launch-1.0 sdtvdecodebin location=tape.flac ! videoconvert ! videoscale ! autovideosink
 * ]|
 *
 * Since: 0.2
 */
#include "bins/chains.h"
#include "bins/elements.h"
#include "bins/merged_stats.h"
#include "bins/outlets.h"
#include "bins/overrides.h"
#include "bins/path_source.h"
#include "common/element.h"
#include "common/messages.h"

#include <gio/gio.h>

enum {
    PROP_LOCATION = 1,
    PROP_KIND,
    PROP_IS_LIVE,
    PROP_SETTLING_TIME,
    PROP_STATS,
    PROP_HISTORY,
    PROP_FIRST_OVERRIDE,
};

G_DEFINE_TYPE(GstSdtvDecodeBin, gst_sdtv_decode_bin, GST_TYPE_BIN)
GST_ELEMENT_REGISTER_DEFINE(sdtvdecodebin, "sdtvdecodebin", GST_RANK_PRIMARY,
                            gst_sdtv_decode_bin_get_type())

/* What autopluggers give us. The pad itself takes anything. */
static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS("application/x-sdtv-capture"));

static void set_kind(GstSdtvDecodeBin *self, GstSdtvInputKind kind)
{
    GST_OBJECT_LOCK(self);
    self->kind = kind;
    GST_OBJECT_UNLOCK(self);
}

static void pass_to_bin(GstSdtvDecodeBin *self, GstMessage *message)
{
    GST_BIN_CLASS(gst_sdtv_decode_bin_parent_class)->handle_message(GST_BIN(self), message);
}

static char *find_path(const GstSdtvDecodeBin *self, GstPad *pad)
{
    if (self->plan.location)
        return g_str_equal(self->plan.location, "-") ? NULL : g_strdup(self->plan.location);
    g_autoptr(GstQuery) query = gst_query_new_uri();
    g_autofree char *uri = NULL;
    if (gst_pad_peer_query(pad, query))
        gst_query_parse_uri(query, &uri);
    return uri ? g_filename_from_uri(uri, NULL, NULL) : NULL;
}

static void name_foreign_file(GstSdtvDecodeBin *self, const char *type)
{
    const char *mime_type = g_strcmp0(type, "application/x-id3") == 0 ? "audio/mpeg" : type;
    g_autofree char *description = g_content_type_get_description(mime_type);
    GST_ELEMENT_ERROR(
        self, STREAM, WRONG_TYPE,
        ("It holds no video signal, and looks like another kind of file: %s.", description),
        (NULL));
}

static bool on_glimpse(const GstSdtvGlimpse *glimpse, gpointer data)
{
    GstSdtvDecodeBin *self = data;
    g_autofree char *path = find_path(self, glimpse->pad);
    if (!glimpse->caps && glimpse->head_size == 0) {
        GST_ELEMENT_ERROR(self, RESOURCE, OPEN_READ,
                          ("%s is empty", path                  ? path
                                          : self->plan.location ? "standard input"
                                                                : "the input"),
                          (NULL));
        return false;
    }
    const char *foreign = NULL;
    GstSdtvInputKind kind = self->plan.sound_only ? gst_sdtv_sound_kind(glimpse)
                                                  : gst_sdtv_stream_kind(glimpse, path, &foreign);
    if (!self->plan.sound_only && gst_sdtv_overrides_has(self, "sample-format"))
        kind = GST_SDTV_INPUT_CAPTURE;
    if (!kind) {
        name_foreign_file(self, foreign);
        return false;
    }
    self->foreign_type = kind == GST_SDTV_INPUT_CAPTURE ? foreign : NULL;
    GST_DEBUG_OBJECT(self, "reading it as %s", gst_sdtv_input_kind_text(kind));
    set_kind(self, kind);
    gst_sdtv_decode_bin_note(self, "seekable", G_TYPE_BOOLEAN, glimpse->size >= 0, NULL);
    return gst_sdtv_chain_for_stream(self, kind, glimpse, path);
}

static void add_gate(GstSdtvDecodeBin *self)
{
    self->gate = gst_sdtv_gate_new(on_glimpse, self);
    gst_bin_add(GST_BIN(self), self->gate);
    if (self->plan.location) {
        GstElement *source = gst_sdtv_path_source_new(self->plan.location);
        gst_bin_add(GST_BIN(self), source);
        gst_element_link(source, self->gate);
    } else {
        gst_ghost_pad_set_target(GST_GHOST_PAD(self->sink_pad), self->gate->sinkpads->data);
    }
}

static bool start(GstSdtvDecodeBin *self)
{
    GstSdtvDecodePlan *plan = &self->plan;
    g_object_get(self, "location", &plan->location, "standard", &plan->standard, "source",
                 &plan->source, "rows", &plan->rows, "aspect", &plan->shape, "fields",
                 &plan->fields, "fields-pad", &plan->fields_pad, "constant-rate",
                 &plan->constant_rate, "sound-only", &plan->sound_only, NULL);
    const GstSdtvInputKind device = gst_sdtv_device_kind(plan->location);
    GST_OBJECT_LOCK(self);
    gst_clear_structure(&self->final_stats);
    gst_structure_remove_all_fields(self->facts);
    self->kind = device;
    GST_OBJECT_UNLOCK(self);
    self->is_stopping = false;
    self->is_cut_short = false;
    self->position = GST_CLOCK_TIME_NONE;
    self->foreign_type = NULL;
    gst_sdtv_run_log_reset(self->log);
    self->outlets = gst_sdtv_outlets_new(self);
    if (device)
        return gst_sdtv_chain_for_device(self, device);
    self->is_prerolling = true;
    pass_to_bin(self, gst_message_new_async_start(GST_OBJECT(self)));
    add_gate(self);
    return true;
}

static void forbid_building(GstSdtvDecodeBin *self)
{
    g_rec_mutex_lock(&self->building);
    self->is_stopping = true;
    g_rec_mutex_unlock(&self->building);
}

/* Children may clear their counts when they stop. */
static void keep_stats(GstSdtvDecodeBin *self)
{
    GstStructure *stats = gst_sdtv_merged_stats(self);
    GST_OBJECT_LOCK(self);
    gst_clear_structure(&self->final_stats);
    self->final_stats = stats;
    GST_OBJECT_UNLOCK(self);
}

static void remove_children(GstSdtvDecodeBin *self)
{
    gst_sdtv_decode_bin_finish_preroll(self);
    for (GList *each = GST_BIN_CHILDREN(self); each; each = each->next)
        gst_element_set_state(each->data, GST_STATE_NULL);
    gst_ghost_pad_set_target(GST_GHOST_PAD(self->sink_pad), NULL);
    g_clear_pointer(&self->outlets, gst_sdtv_outlets_free);
    while (GST_BIN_CHILDREN(self))
        gst_bin_remove(GST_BIN(self), GST_BIN_CHILDREN(self)->data);
    g_clear_pointer(&self->plan.location, g_free);
    self->gate = NULL;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvDecodeBin *self = GST_SDTV_DECODE_BIN(element);
    const bool starts = transition == GST_STATE_CHANGE_READY_TO_PAUSED;
    const bool stops = self->outlets && (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
                                         transition == GST_STATE_CHANGE_READY_TO_NULL);
    if (stops) {
        forbid_building(self);
        keep_stats(self);
    }
    const GstStateChangeReturn result = starts && !start(self)
                                            ? GST_STATE_CHANGE_FAILURE
                                            : GST_ELEMENT_CLASS(gst_sdtv_decode_bin_parent_class)
                                                  ->change_state(element, transition);
    if (stops || (starts && result == GST_STATE_CHANGE_FAILURE)) {
        forbid_building(self);
        remove_children(self);
    }
    return starts && self->gate && result == GST_STATE_CHANGE_SUCCESS ? GST_STATE_CHANGE_ASYNC
                                                                      : result;
}

static void note_damage(GstSdtvDecodeBin *self, GstMessage *message)
{
    g_autoptr(GError) warning = NULL;
    gst_message_parse_warning(message, &warning, NULL);
    g_autofree char *text = g_utf8_make_valid(warning->message, -1);
    GST_OBJECT_LOCK(self);
    if (gst_sdtv_warning_is_damage(warning) && !gst_structure_has_field(self->facts, "damage"))
        gst_structure_set(self->facts, "damage", G_TYPE_STRING, text, NULL);
    GST_OBJECT_UNLOCK(self);
}

/* Says in our own words what a child has said badly. */
static bool reword(GstSdtvDecodeBin *self, GstMessage *message)
{
    g_autoptr(GError) fault = NULL;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING) {
        gst_message_parse_warning(message, &fault, NULL);
        const bool is_loss = g_str_has_prefix(fault->message, "CONTINUITY"); /* from tsdemux */
        if (is_loss)
            gst_sdtv_tell_damage(GST_ELEMENT(self), self->position, "packets are missing");
        /* udpsrc's one warning, that it got a smaller buffer, looks like one of damage. */
        return is_loss || g_str_equal(GST_MESSAGE_SRC_NAME(message), "socket");
    }
    if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_ERROR)
        return false;
    /* A demuxer that trips over the end does not say why. */
    if (atomic_exchange(&self->is_cut_short, false))
        gst_sdtv_tell_damage(GST_ELEMENT(self), self->position, "it is cut short");
    gst_message_parse_error(message, &fault, NULL);
    if (self->kind == GST_SDTV_INPUT_PCAP &&
        g_error_matches(fault, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE)) {
        GST_ELEMENT_ERROR(self, STREAM, WRONG_TYPE,
                          ("It is a network capture, but holds no ST 2022-6."), (NULL));
        return true;
    }
    if (!self->foreign_type ||
        !g_error_matches(fault, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE))
        return false;
    name_foreign_file(self, self->foreign_type);
    return true;
}

static void handle_message(GstBin *bin, GstMessage *message)
{
    /* The streams of a child are not those of our pads. */
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_STREAM_COLLECTION ||
        reword(GST_SDTV_DECODE_BIN(bin), message))
        gst_message_unref(message);
    else
        pass_to_bin(GST_SDTV_DECODE_BIN(bin), message);
}

/* Ours and our children's both come this way. */
static gboolean post_message(GstElement *element, GstMessage *message)
{
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING)
        note_damage(GST_SDTV_DECODE_BIN(element), message);
    gst_sdtv_run_log_add_message(GST_SDTV_DECODE_BIN(element)->log, message);
    return GST_ELEMENT_CLASS(gst_sdtv_decode_bin_parent_class)->post_message(element, message);
}

/* A bin sends EOS to its sink pads as well as to its sources, and fails if either does. */
static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    if (gst_pad_is_linked(pad))
        return gst_pad_event_default(pad, parent, event);
    gst_event_unref(event);
    return TRUE;
}

static gboolean sink_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    if (GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS) {
        gst_query_set_accept_caps_result(query, TRUE);
        return TRUE;
    }
    if (GST_QUERY_TYPE(query) != GST_QUERY_CAPS)
        return gst_pad_query_default(pad, parent, query);
    GstCaps *filter = NULL;
    gst_query_parse_caps(query, &filter);
    g_autoptr(GstCaps) caps = filter ? gst_caps_ref(filter) : gst_caps_new_any();
    gst_query_set_caps_result(query, caps);
    return TRUE;
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    GstSdtvDecodeBin *self = GST_SDTV_DECODE_BIN(object);
    if (id != PROP_LOCATION) {
        gst_sdtv_overrides_set(self, value, spec);
        return;
    }
    GST_OBJECT_LOCK(self);
    g_free(self->location);
    self->location = g_value_dup_string(value);
    GST_OBJECT_UNLOCK(self);
    if (!self->outlets)
        set_kind(self, gst_sdtv_device_kind(g_value_get_string(value)));
}

static GstStructure *read_stats(GstSdtvDecodeBin *self)
{
    GST_OBJECT_LOCK(self);
    GstStructure *stats = self->final_stats ? gst_structure_copy(self->final_stats) : NULL;
    GST_OBJECT_UNLOCK(self);
    return stats ? stats : gst_sdtv_merged_stats(self);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    GstSdtvDecodeBin *self = GST_SDTV_DECODE_BIN(object);
    if (id == PROP_STATS) {
        g_value_take_boxed(value, read_stats(self));
    } else if (id == PROP_HISTORY) {
        g_value_take_boxed(value, gst_sdtv_run_log_history(self->log));
    } else if (id == PROP_LOCATION) {
        GST_OBJECT_LOCK(self);
        g_value_set_string(value, self->location);
        GST_OBJECT_UNLOCK(self);
    } else if (id == PROP_KIND) {
        g_autoptr(GstStructure) stats = read_stats(self);
        g_value_set_string(value, gst_structure_get_string(stats, "kind"));
    } else if (id == PROP_IS_LIVE) {
        GST_OBJECT_LOCK(self);
        g_value_set_boolean(value, self->kind >= GST_SDTV_INPUT_CAPTURE_CARD);
        GST_OBJECT_UNLOCK(self);
    } else if (id == PROP_SETTLING_TIME) {
        g_value_set_uint64(value, gst_sdtv_settling_time(self));
    } else {
        gst_sdtv_overrides_get(self, value, spec);
    }
}

static void finalize(GObject *object)
{
    GstSdtvDecodeBin *self = GST_SDTV_DECODE_BIN(object);
    gst_sdtv_run_log_free(self->log);
    g_free(self->location);
    gst_structure_free(self->settings);
    gst_structure_free(self->facts);
    gst_clear_structure(&self->final_stats);
    g_rec_mutex_clear(&self->building);
    G_OBJECT_CLASS(gst_sdtv_decode_bin_parent_class)->finalize(object);
}

static void gst_sdtv_decode_bin_class_init(GstSdtvDecodeBinClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(gst_sdtv_decode_bin_debug, "sdtvdecodebin", 0, "Opens any input");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    element_class->change_state = change_state;
    element_class->post_message = post_message;
    GST_BIN_CLASS(klass)->handle_message = handle_message;

    g_object_class_install_property(
        object_class, PROP_LOCATION,
        g_param_spec_string("location", "Location",
                            "A file, a FIFO, a device or - to read, in place of the sink pad", NULL,
                            GST_SDTV_PARAM_READY));
    g_object_class_install_property(object_class, PROP_KIND,
                                    g_param_spec_string("kind", "Kind",
                                                        "What the input is, once that is known",
                                                        NULL, GST_SDTV_PARAM_READ));
    g_object_class_install_property(object_class, PROP_IS_LIVE,
                                    g_param_spec_boolean("is-live", "Is live",
                                                         "Whether the location is a device", FALSE,
                                                         GST_SDTV_PARAM_READ));
    g_object_class_install_property(
        object_class, PROP_SETTLING_TIME,
        g_param_spec_uint64("settling-time", "Settling time",
                            "Nanoseconds after a seek until all the stages have settled", 0,
                            G_MAXUINT64, 0, GST_SDTV_PARAM_READ));
    g_object_class_install_property(object_class, PROP_STATS, gst_sdtv_param_spec_stats());
    g_object_class_install_property(
        object_class, PROP_HISTORY,
        g_param_spec_boxed("history", "History",
                           "The passages where something was wrong, and the figures over time",
                           GST_TYPE_STRUCTURE, GST_SDTV_PARAM_READ));
    gst_sdtv_overrides_install(object_class, PROP_FIRST_OVERRIDE);

    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_sdtv_outlets_add_templates(element_class);
    /* playbin3 gives a decoder one source pad, and a demuxer any number. */
    gst_element_class_set_static_metadata(
        element_class, "Standard-definition decoder bin", "Codec/Demuxer/Bin",
        "Opens any capture, .tbc, SDI stream, video file or device", GST_SDTV_AUTHOR);
}

static void gst_sdtv_decode_bin_init(GstSdtvDecodeBin *self)
{
    self->settings = gst_structure_new_empty("settings");
    self->facts = gst_structure_new_empty("sdtvdecodebin-stats");
    self->log = gst_sdtv_run_log_new();
    g_rec_mutex_init(&self->building);
    self->sink_pad = gst_ghost_pad_new_no_target_from_template(
        "sink", gst_element_get_pad_template(GST_ELEMENT(self), "sink"));
    gst_pad_set_event_function(self->sink_pad, sink_event);
    gst_pad_set_query_function(self->sink_pad, sink_query);
    gst_element_add_pad(GST_ELEMENT(self), self->sink_pad);
}
