/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-sdiserialize
 *
 * Turns parallel words into scrambled NRZI line levels, as the CLC021 does. It finds the raster by
 * itself, so the words may start anywhere and be cut anywhere. If downstream asks for another
 * `stream-format`, it gives the same words, with their EDH, without the channel code.
 *
 * |[
 * gst-launch-1.0 sditestsrc num-buffers=25 ! sdiserialize edh=force ! filesink location=out.sdi
 * ]|
 *
 * Since: 0.1
 */
#include "common/element.h"
#include "common/messages.h"
#include "common/transform.h"
#include "sdi/caps.h"
#include "sdi/elements.h"

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

G_DECLARE_FINAL_TYPE(GstSdtvSdiSerialize, gst_sdtv_sdi_serialize, GST_SDTV, SDI_SERIALIZE,
                     GstBaseTransform)

struct _GstSdtvSdiSerialize {
    GstBaseTransform parent;
    SdtvSdiSerializer *serializer;
    GstSdtvSdiPool pool;

    /* Under the object lock. */
    SdtvSdiSerializerParams params;
    SdtvSdiSerializerStatus status;
    bool reset_wanted;
};

enum {
    PROP_EDH = 1,
    PROP_NRZI,
    PROP_SMPTE,
    PROP_SYNC_DETECT,
    PROP_SYNC_RESET,
    PROP_STATS,
};

G_DEFINE_TYPE(GstSdtvSdiSerialize, gst_sdtv_sdi_serialize, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE(sdiserialize, "sdiserialize", GST_RANK_NONE,
                            gst_sdtv_sdi_serialize_get_type())

// clang-format off
static GST_SDTV_DEFINE_ENUM(edh_mode_get_type, "GstSdtvSdiEdhMode",
    {SDTV_SDI_EDH_OFF, "Send what arrives", "off"},
    {SDTV_SDI_EDH_INSERT, "Add a packet where there is no intact one", "insert"},
    {SDTV_SDI_EDH_FORCE, "Make every packet anew, with no flag set", "force"},
    {SDTV_SDI_EDH_RELAY, "Check what arrives, and send its errors on as flags", "relay"});

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS("video/x-sdi, stream-format = (string) { words, bytes, linsys }"));
static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS,
    GST_STATIC_CAPS("video/x-sdi, stream-format = (string) { serial, words, linsys, bytes }, "
                    "alignment = (string) none"));
// clang-format on

/* What is said of the raster holds on both sides. */
static GstCaps *transform_caps(G_GNUC_UNUSED GstBaseTransform *base, GstPadDirection direction,
                               GstCaps *caps, GstCaps *filter)
{
    g_autoptr(GstCaps) other = gst_static_pad_template_get_caps(
        direction == GST_PAD_SINK ? &src_template : &sink_template);
    g_autoptr(GstCaps) kept = gst_caps_copy(caps);
    for (guint i = 0; i < gst_caps_get_size(kept); i++)
        gst_structure_remove_fields(gst_caps_get_structure(kept, i), "stream-format", "alignment",
                                    "audio", NULL);
    g_autoptr(GstCaps) result = gst_caps_intersect_full(other, kept, GST_CAPS_INTERSECT_FIRST);
    return filter ? gst_caps_intersect_full(filter, result, GST_CAPS_INTERSECT_FIRST)
                  : gst_caps_ref(result);
}

static GstStructure *status_structure(const char *name, const SdtvSdiSerializerStatus *status)
{
    const SdtvSdiRaster *raster = status->raster;
    return gst_structure_new(
        name, "raster", G_TYPE_STRING, raster ? raster->name : "unknown", "lines", G_TYPE_INT,
        raster ? raster->lines : 0, "line", G_TYPE_INT, status->line, "h", G_TYPE_BOOLEAN,
        status->h, "v", G_TYPE_BOOLEAN, status->v, "f", G_TYPE_BOOLEAN, status->f, "nsp",
        G_TYPE_BOOLEAN, status->new_sync_position, "anc", G_TYPE_BOOLEAN, status->ancillary,
        "words", G_TYPE_UINT64, status->n_words, "sync-positions", G_TYPE_UINT64,
        status->n_sync_positions, "anc-flags", G_TYPE_UINT64, status->n_ancillary_flags,
        "edh-written", G_TYPE_UINT64, status->n_edh_written, "errored-fields", G_TYPE_UINT64,
        status->n_errored_fields, NULL);
}

static void publish_status(GstSdtvSdiSerialize *self)
{
    SdtvSdiSerializerStatus status = {0};
    if (self->serializer)
        sdtv_sdi_serializer_get_status(self->serializer, &status);
    GST_OBJECT_LOCK(self);
    const bool news =
        self->serializer && (status.raster != self->status.raster ||
                             status.n_sync_positions != self->status.n_sync_positions);
    self->status = status;
    GST_OBJECT_UNLOCK(self);
    if (news)
        gst_element_post_message(
            GST_ELEMENT(self),
            gst_message_new_element(GST_OBJECT(self), status_structure("sdi-sync", &status)));
}

static void discard_serializer(GstSdtvSdiSerialize *self)
{
    g_clear_pointer(&self->serializer, sdtv_sdi_serializer_free);
    publish_status(self);
}

/* Serializes `in`, or with NULL drains. Returns NULL if that makes no byte. */
static GstBuffer *serialize(GstSdtvSdiSerialize *self, const GstMapInfo *in)
{
    GstBuffer *out = gst_sdtv_sdi_pool_acquire(
        &self->pool, sdtv_sdi_serializer_max_output(self->serializer, in ? in->size : 0));
    GstMapInfo map;
    gst_buffer_map(out, &map, GST_MAP_WRITE);
    const size_t size =
        in ? sdtv_sdi_serializer_write(self->serializer, map.data, in->data, in->size)
           : sdtv_sdi_serializer_drain(self->serializer, map.data);
    gst_buffer_unmap(out, &map);
    gst_buffer_set_size(out, (gssize)size);
    publish_status(self);
    if (size == 0)
        gst_clear_buffer(&out);
    return out;
}

static void drain(GstSdtvSdiSerialize *self)
{
    GstBuffer *rest = self->serializer ? serialize(self, NULL) : NULL;
    if (rest)
        gst_pad_push(GST_BASE_TRANSFORM_SRC_PAD(self), rest);
}

static gboolean set_caps(GstBaseTransform *base, GstCaps *in, GstCaps *out)
{
    GstSdtvSdiSerialize *self = GST_SDTV_SDI_SERIALIZE(base);
    const GstStructure *structure = gst_caps_get_structure(in, 0);
    const SdtvSdiPacking input = gst_sdtv_sdi_packing_from_structure(structure);
    const SdtvSdiPacking output =
        gst_sdtv_sdi_packing_from_structure(gst_caps_get_structure(out, 0));
    GST_DEBUG_OBJECT(self, "from %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, in, out);
    if (input != self->params.input || output != self->params.output) {
        drain(self);
        discard_serializer(self);
    }
    GST_OBJECT_LOCK(self);
    self->params.input = input;
    self->params.output = output;
    self->params.starts_at_line_1 = gst_sdtv_sdi_is_framed(structure);
    GST_OBJECT_UNLOCK(self);
    return TRUE;
}

/* The base class would pass the query on, and so offer memory that is meant for the output. */
static gboolean propose_allocation(G_GNUC_UNUSED GstBaseTransform *base,
                                   G_GNUC_UNUSED GstQuery *decided, G_GNUC_UNUSED GstQuery *query)
{
    return TRUE;
}

static bool apply_settings(GstSdtvSdiSerialize *self)
{
    GST_OBJECT_LOCK(self);
    const SdtvSdiSerializerParams params = self->params;
    const bool reset = self->reset_wanted;
    self->reset_wanted = false;
    GST_OBJECT_UNLOCK(self);
    if (reset)
        discard_serializer(self);
    GError *error = NULL;
    if (self->serializer)
        sdtv_sdi_serializer_set_modes(self->serializer, &params);
    else if (!(self->serializer = sdtv_sdi_serializer_new(&params, &error)))
        gst_sdtv_post_error(GST_ELEMENT(self), error);
    return self->serializer != NULL;
}

static GstFlowReturn generate_output(GstBaseTransform *base, GstBuffer **out)
{
    GstSdtvSdiSerialize *self = GST_SDTV_SDI_SERIALIZE(base);
    g_autoptr(GstBuffer) in = g_steal_pointer(&base->queued_buf);
    if (!in)
        return GST_FLOW_OK;
    GstMapInfo map;
    if (!apply_settings(self) || !gst_buffer_map(in, &map, GST_MAP_READ))
        return GST_FLOW_ERROR;
    *out = serialize(self, &map);
    gst_buffer_unmap(in, &map);
    if (*out) {
        GST_BUFFER_PTS(*out) = GST_BUFFER_PTS(in);
        GST_BUFFER_DURATION(*out) = GST_BUFFER_DURATION(in);
    }
    return GST_FLOW_OK;
}

static gboolean sink_event(GstBaseTransform *base, GstEvent *event)
{
    GstSdtvSdiSerialize *self = GST_SDTV_SDI_SERIALIZE(base);
    GstBaseTransformClass *parent = gst_sdtv_sdi_serialize_parent_class;
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS) {
        drain(self);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP) {
        discard_serializer(self);
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT &&
               !gst_pad_has_current_caps(base->sinkpad)) {
        /* A file says nothing of itself, and is taken for words. */
        g_autoptr(GstCaps) words = gst_caps_from_string("video/x-sdi, stream-format = words");
        gst_pad_send_event(base->sinkpad, gst_event_new_caps(words));
    }
    return parent->sink_event(base, event);
}

static gboolean stop(GstBaseTransform *base)
{
    GstSdtvSdiSerialize *self = GST_SDTV_SDI_SERIALIZE(base);
    g_clear_pointer(&self->serializer, sdtv_sdi_serializer_free);
    gst_sdtv_sdi_pool_clear(&self->pool);
    return TRUE;
}

static gboolean start(GstBaseTransform *base)
{
    discard_serializer(GST_SDTV_SDI_SERIALIZE(base));
    return TRUE;
}

static void reset(GstSdtvSdiSerialize *self)
{
    GST_OBJECT_LOCK(self);
    self->reset_wanted = true;
    GST_OBJECT_UNLOCK(self);
}

static bool *switch_of(GstSdtvSdiSerialize *self, guint id)
{
    bool *const switches[] = {[PROP_NRZI] = &self->params.nrzi,
                              [PROP_SMPTE] = &self->params.smpte,
                              [PROP_SYNC_DETECT] = &self->params.sync_detect,
                              [PROP_SYNC_RESET] = &self->params.sync_resets_scrambler};
    return switches[id];
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvSdiSerialize *self = GST_SDTV_SDI_SERIALIZE(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_EDH)
        self->params.edh = (SdtvSdiEdhMode)g_value_get_enum(value);
    else
        *switch_of(self, id) = g_value_get_boolean(value);
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvSdiSerialize *self = GST_SDTV_SDI_SERIALIZE(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_EDH)
        g_value_set_enum(value, (int)self->params.edh);
    else if (id == PROP_STATS)
        g_value_take_boxed(value, status_structure("sdiserialize-stats", &self->status));
    else
        g_value_set_boolean(value, *switch_of(self, id));
    GST_OBJECT_UNLOCK(self);
}

static void install_properties(GObjectClass *object)
{
    GParamSpec *specs[] = {
        NULL,
        g_param_spec_enum("edh", "EDH", "What to do about RP 165 check words and flags",
                          edh_mode_get_type(), SDTV_SDI_EDH_INSERT, GST_SDTV_PARAM_PLAYING),
        g_param_spec_boolean("nrzi", "NRZI", "Send NRZI; otherwise NRZ", TRUE,
                             GST_SDTV_PARAM_PLAYING),
        g_param_spec_boolean("smpte", "SMPTE mode",
                             "Scramble and look for sync; otherwise send any words as they are",
                             TRUE, GST_SDTV_PARAM_PLAYING),
        g_param_spec_boolean("sync-detect", "Sync detection",
                             "Look for timing references, which clipping, EDH and the status need",
                             TRUE, GST_SDTV_PARAM_PLAYING),
        g_param_spec_boolean("sync-reset", "Reset at new sync",
                             "Clear the scrambler at a new sync position, as the CLC021 does; a "
                             "receiver loses that timing reference",
                             FALSE, GST_SDTV_PARAM_PLAYING),
        gst_sdtv_param_spec_stats(),
    };
    object->set_property = set_property;
    object->get_property = get_property;
    g_object_class_install_properties(object, G_N_ELEMENTS(specs), specs);
}

static void gst_sdtv_sdi_serialize_class_init(GstSdtvSdiSerializeClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(debug_category, "sdiserialize", 0, "SDI serializer");
    GstElementClass *element = GST_ELEMENT_CLASS(klass);
    GstBaseTransformClass *base = GST_BASE_TRANSFORM_CLASS(klass);
    install_properties(G_OBJECT_CLASS(klass));
    /**
     * GstSdtvSdiSerialize::reset:
     *
     * Clears the scrambler, the sync detector, EDH and the counters before the next buffer.
     */
    g_signal_new_class_handler("reset", G_TYPE_FROM_CLASS(klass),
                               G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK(reset), NULL, NULL,
                               NULL, G_TYPE_NONE, 0);
    gst_element_class_set_static_metadata(element, "SDI serializer", "Filter/Converter/Video",
                                          "Turns 10-bit words into scrambled NRZI bits, with EDH",
                                          GST_SDTV_AUTHOR);
    gst_element_class_add_static_pad_template(element, &sink_template);
    gst_element_class_add_static_pad_template(element, &src_template);
    base->transform_caps = transform_caps;
    base->set_caps = set_caps;
    base->propose_allocation = propose_allocation;
    base->generate_output = generate_output;
    base->sink_event = sink_event;
    base->src_event = gst_sdtv_filter_src_event;
    base->query = gst_sdtv_filter_query;
    base->start = start;
    base->stop = stop;
}

static void gst_sdtv_sdi_serialize_init(GstSdtvSdiSerialize *self)
{
    sdtv_sdi_serializer_params_init(&self->params);
    /* Without a transform function, the base class would let buffers in before their caps. */
    gst_base_transform_set_passthrough(GST_BASE_TRANSFORM(self), FALSE);
}
