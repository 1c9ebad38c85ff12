/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-clc021
 *
 * The CLC021 SMPTE 259M serializer. Its input pins are properties, and its outputs are in `stats`.
 *
 * |[
 * gst-launch-1.0 sditestsrc num-buffers=10 ! clc021 tpg=true code=3 ! filesink location=bars.sdi
 * ]|
 */
#include "chips/elements.h"
#include "chips/second_output.h"
#include "chips/wires.h"
#include "common/element.h"
#include "common/messages.h"
#include "common/transform.h"
#include "sdi/caps.h"

#include <gst/base/gstbasetransform.h>
#include <sdtv/clc021.h>

GST_DEBUG_CATEGORY_STATIC(clc021_debug);
#define GST_CAT_DEFAULT clc021_debug

#define CODE_BITS 4
/* Words come a buffer at a time, so the clock counts as lost once the next is this late. */
#define CLOCK_LOST_AFTER (200 * GST_MSECOND)
#define SERIAL_CAPS "video/x-sdi, stream-format = (string) serial, alignment = (string) none"

/* The switches come first in both, in the model's order. */
enum {
    PROP_FIRST_SWITCH = 1,
    PROP_CODE = PROP_FIRST_SWITCH + SDTV_CLC021_SWITCHES,
    PROP_DEVICE,
    PROP_GPIO_LINES,
    PROP_STATS,
};

enum {
    PIN_D0 = SDTV_CLC021_SWITCHES,
    PIN_LOCK_DETECT = PIN_D0 + CODE_BITS,
    PIN_TEST_OUT,
    PIN_PAL,
};

static const char *const pin_names[] = {
    "reset", "nrzi", "smpte", "sync-detect", "edh",      "edh-force", "tpg", "d0",
    "d1",    "d2",   "d3",    "lock-detect", "test-out", "pal",       NULL};

/* Every input has a pull-down, so a function that is active low is on by default. */
static const struct {
    bool active_low;
    const char *nick, *blurb;
} switches[SDTV_CLC021_SWITCHES] = {
    {false, "Reset", "Pin 1 high: hold the chip in reset, with its output static"},
    {true, "NRZI", "Pin 2 low: convert NRZ to NRZI"},
    {true, "SMPTE mode", "Pin 10 low: scramble, and allow sync detection and EDH"},
    {true, "Sync detect", "Pin 41 low: find and clip the timing references"},
    {true, "EDH", "Pin 9 low: insert EDH packets where there are none"},
    {false, "EDH force", "Pin 8 high: replace the EDH packets that arrive as well"},
    {false, "Test pattern", "Pin 29 high: send the pattern of `code` in place of the input"},
};

typedef struct {
    GstBaseTransform parent;
    SdtvClc021 *model;
    GstSdtvSdiPool pool;

    GMutex lock; /* over the rest */
    SdtvClc021Inputs inputs;
    SdtvClc021Outputs outputs;
    GstClockTime words_last_until; /* by the element's clock; none while they are being sent */
    char *device, *gpio_lines;
    GstSdtvWires *wires;
    GError *error; /* posted when the lock is released */
} GstSdtvClc021;

typedef GstBaseTransformClass GstSdtvClc021Class;

GType gst_sdtv_clc021_get_type(void);
G_DEFINE_TYPE(GstSdtvClc021, gst_sdtv_clc021, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE(clc021, "clc021", GST_RANK_NONE, gst_sdtv_clc021_get_type())

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS("video/x-sdi, stream-format = (string) words"));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(SERIAL_CAPS));
static GstStaticPadTemplate complement_template = GST_STATIC_PAD_TEMPLATE(
    "complement", GST_PAD_SRC, GST_PAD_REQUEST, GST_STATIC_CAPS(SERIAL_CAPS));

static bool unlock(GstSdtvClc021 *self)
{
    GError *error = g_steal_pointer(&self->error);
    g_mutex_unlock(&self->lock);
    if (!error)
        return true;
    gst_sdtv_post_error(GST_ELEMENT(self), error);
    return false;
}

/* D0 to D3 carry video too, so they are driven only for the generator, and ahead of its pin. */
static void drive_pins(GstSdtvClc021 *self)
{
    const SdtvClc021Inputs *inputs = &self->inputs;
    for (int bit = 0; bit < CODE_BITS && inputs->on[SDTV_CLC021_TPG]; bit++)
        gst_sdtv_wires_set(self->wires, PIN_D0 + bit, inputs->code >> bit & 1, &self->error);
    for (int pin = 0; pin < SDTV_CLC021_SWITCHES; pin++)
        gst_sdtv_wires_set(self->wires, pin, inputs->on[pin] != switches[pin].active_low,
                           &self->error);
    for (int bit = 0; bit < CODE_BITS && !inputs->on[SDTV_CLC021_TPG]; bit++)
        gst_sdtv_wires_get(self->wires, PIN_D0 + bit, &self->error);
}

static bool words_have_stopped(GstSdtvClc021 *self)
{
    const GstClockTime now = gst_element_get_current_clock_time(GST_ELEMENT(self));
    return GST_CLOCK_TIME_IS_VALID(now) && now > self->words_last_until;
}

static GstStructure *make_stats(GstSdtvClc021 *self)
{
    const SdtvClc021Outputs *out = &self->outputs;
    if (!self->wires)
        return gst_structure_new(
            "clc021-stats", "lock-detect", G_TYPE_BOOLEAN,
            out->lock_detect && !words_have_stopped(self), "test-out", G_TYPE_BOOLEAN,
            out->test_out, "pal", G_TYPE_BOOLEAN, out->pal, "h", G_TYPE_BOOLEAN, out->h, "v",
            G_TYPE_BOOLEAN, out->v, "f", G_TYPE_BOOLEAN, out->f, "nsp", G_TYPE_BOOLEAN, out->nsp,
            "anc", G_TYPE_BOOLEAN, out->anc, "sync-positions", G_TYPE_UINT64, out->n_sync_positions,
            "anc-flags", G_TYPE_UINT64, out->n_ancillary_flags, NULL);
    GstStructure *stats = gst_structure_new_empty("clc021-stats");
    for (int pin = PIN_LOCK_DETECT; pin <= PIN_PAL; pin++)
        if (gst_sdtv_wires_has_pin(self->wires, pin))
            gst_structure_set(stats, pin_names[pin], G_TYPE_BOOLEAN,
                              gst_sdtv_wires_get(self->wires, pin, &self->error), NULL);
    return stats;
}

static void set_switch(SdtvClc021Inputs *inputs, SdtvClc021Switch which, bool on)
{
    const bool changes = on != inputs->on[which];
    inputs->on[which] = on;
    inputs->resets += changes && which == SDTV_CLC021_RESET;
    inputs->tpg_starts += changes && which == SDTV_CLC021_TPG;
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvClc021 *self = (GstSdtvClc021 *)object;
    g_mutex_lock(&self->lock);
    if (id < PROP_CODE) {
        set_switch(&self->inputs, id - PROP_FIRST_SWITCH, g_value_get_boolean(value));
    } else if (id == PROP_CODE) {
        self->inputs.code = g_value_get_uint(value);
    } else {
        char **text = id == PROP_DEVICE ? &self->device : &self->gpio_lines;
        g_free(*text);
        *text = g_value_dup_string(value);
    }
    if (self->wires)
        drive_pins(self);
    unlock(self);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvClc021 *self = (GstSdtvClc021 *)object;
    g_mutex_lock(&self->lock);
    if (id < PROP_CODE)
        g_value_set_boolean(value, self->inputs.on[id - PROP_FIRST_SWITCH]);
    else if (id == PROP_CODE)
        g_value_set_uint(value, self->inputs.code);
    else if (id == PROP_STATS)
        g_value_take_boxed(value, make_stats(self));
    else
        g_value_set_string(value, id == PROP_DEVICE ? self->device : self->gpio_lines);
    unlock(self);
}

static void report(GstSdtvClc021 *self, SdtvClc021Outputs outputs)
{
    g_mutex_lock(&self->lock);
    self->outputs = outputs;
    self->words_last_until = GST_CLOCK_TIME_NONE;
    g_mutex_unlock(&self->lock);
}

static void note_words_sent(GstSdtvClc021 *self, GstClockTime duration)
{
    const GstClockTime now = gst_element_get_current_clock_time(GST_ELEMENT(self));
    g_mutex_lock(&self->lock);
    if (GST_CLOCK_TIME_IS_VALID(now))
        self->words_last_until =
            now + (GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0) + CLOCK_LOST_AFTER;
    g_mutex_unlock(&self->lock);
}

static GstCaps *transform_caps(G_GNUC_UNUSED GstBaseTransform *base, GstPadDirection direction,
                               GstCaps *caps, GstCaps *filter)
{
    g_autoptr(GstCaps) other =
        gst_caps_is_empty(caps) ? gst_caps_new_empty()
                                : gst_static_pad_template_get_caps(
                                      direction == GST_PAD_SINK ? &src_template : &sink_template);
    return filter ? gst_caps_intersect_full(filter, other, GST_CAPS_INTERSECT_FIRST)
                  : g_steal_pointer(&other);
}

/* Serializes `in`, or with NULL drains. Returns NULL if that makes no byte. */
static GstBuffer *serialize(GstSdtvClc021 *self, const GstMapInfo *in)
{
    g_mutex_lock(&self->lock);
    const SdtvClc021Inputs inputs = self->inputs;
    g_mutex_unlock(&self->lock);
    g_autoptr(GstBuffer) out = gst_sdtv_sdi_pool_acquire(
        &self->pool, sdtv_clc021_max_output(self->model, in ? in->size : 0));
    GstMapInfo map;
    gst_buffer_map(out, &map, GST_MAP_WRITE);
    const size_t size = in ? sdtv_clc021_write(self->model, &inputs, map.data, in->data, in->size)
                           : sdtv_clc021_drain(self->model, map.data);
    gst_buffer_unmap(out, &map);
    gst_buffer_set_size(out, (gssize)size);
    return size ? g_steal_pointer(&out) : NULL;
}

static GstBuffer *complement_of(GstBuffer *levels)
{
    GstBuffer *complement = gst_buffer_copy_deep(levels);
    GstMapInfo map;
    gst_buffer_map(complement, &map, GST_MAP_READWRITE);
    sdtv_clc021_complement(map.data, map.data, map.size);
    gst_buffer_unmap(complement, &map);
    return complement;
}

/* Takes `levels`. */
static GstFlowReturn push(GstSdtvClc021 *self, GstBuffer *levels)
{
    g_autoptr(GstPad) second = gst_element_get_static_pad(GST_ELEMENT(self), "complement");
    GstBuffer *complement = second ? complement_of(levels) : NULL;
    GST_LOG_OBJECT(self, "sending %" GST_PTR_FORMAT, levels);
    const GstFlowReturn flow = gst_pad_push(self->parent.srcpad, levels);
    if (!second)
        return flow;
    g_autoptr(GstCaps) caps = gst_pad_get_pad_template_caps(second);
    return gst_sdtv_second_output_push(second, caps, complement, flow);
}

static GstFlowReturn generate_output(GstBaseTransform *base, G_GNUC_UNUSED GstBuffer **out)
{
    GstSdtvClc021 *self = (GstSdtvClc021 *)base;
    g_autoptr(GstBuffer) in = g_steal_pointer(&base->queued_buf);
    GstMapInfo map;
    if (!in || gst_buffer_get_size(in) == 0)
        return GST_FLOW_OK;
    if (!gst_buffer_map(in, &map, GST_MAP_READ))
        return GST_FLOW_ERROR;
    GstBuffer *levels = serialize(self, &map);
    gst_buffer_unmap(in, &map);
    report(self, sdtv_clc021_outputs(self->model));
    GstFlowReturn flow = GST_FLOW_OK;
    if (levels) {
        gst_buffer_copy_into(levels, in, GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize)-1);
        if (GST_BUFFER_IS_DISCONT(in))
            GST_BUFFER_FLAG_SET(levels, GST_BUFFER_FLAG_DISCONT);
        flow = push(self, levels);
    }
    note_words_sent(self, GST_BUFFER_DURATION(in));
    return flow;
}

static void end_stream(GstSdtvClc021 *self, bool keeps_rest)
{
    /* The clock stops. The other outputs hold their levels. */
    SdtvClc021Outputs outputs = sdtv_clc021_outputs(self->model);
    outputs.lock_detect = false;
    report(self, outputs);
    g_autoptr(GstBuffer) rest = serialize(self, NULL);
    if (rest && keeps_rest)
        push(self, g_steal_pointer(&rest));
}

static gboolean sink_event(GstBaseTransform *base, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS || GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        end_stream((GstSdtvClc021 *)base, GST_EVENT_TYPE(event) == GST_EVENT_EOS);
    return GST_BASE_TRANSFORM_CLASS(gst_sdtv_clc021_parent_class)->sink_event(base, event);
}

static gboolean start(GstBaseTransform *base)
{
    ((GstSdtvClc021 *)base)->model = sdtv_clc021_new();
    return TRUE;
}

static gboolean stop(GstBaseTransform *base)
{
    g_clear_pointer(&((GstSdtvClc021 *)base)->model, sdtv_clc021_free);
    gst_sdtv_sdi_pool_clear(&((GstSdtvClc021 *)base)->pool);
    report((GstSdtvClc021 *)base, (SdtvClc021Outputs){0});
    return TRUE;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvClc021 *self = (GstSdtvClc021 *)element;
    g_mutex_lock(&self->lock);
    if (transition == GST_STATE_CHANGE_NULL_TO_READY && gst_sdtv_wires_are_named(self->device)) {
        self->wires =
            gst_sdtv_wires_open_gpio(self->device, self->gpio_lines, pin_names, 0, &self->error);
        drive_pins(self);
    }
    if (self->error || transition == GST_STATE_CHANGE_READY_TO_NULL)
        g_clear_pointer(&self->wires, gst_sdtv_wires_close);
    if (!unlock(self))
        return GST_STATE_CHANGE_FAILURE;
    return GST_ELEMENT_CLASS(gst_sdtv_clc021_parent_class)->change_state(element, transition);
}

static void finalize(GObject *object)
{
    GstSdtvClc021 *self = (GstSdtvClc021 *)object;
    g_free(self->device);
    g_free(self->gpio_lines);
    g_mutex_clear(&self->lock);
    G_OBJECT_CLASS(gst_sdtv_clc021_parent_class)->finalize(object);
}

static void install_properties(GObjectClass *object_class)
{
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    for (guint i = 0; i < SDTV_CLC021_SWITCHES; i++)
        g_object_class_install_property(
            object_class, PROP_FIRST_SWITCH + i,
            g_param_spec_boolean(pin_names[i], switches[i].nick, switches[i].blurb,
                                 switches[i].active_low, GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(
        object_class, PROP_CODE,
        g_param_spec_uint("code", "Code", "Pins D3 to D0: the test pattern, as for sditestsrc", 0,
                          15, 0, GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(object_class, PROP_DEVICE, gst_sdtv_param_spec_chip_device());
    g_object_class_install_property(object_class, PROP_GPIO_LINES,
                                    gst_sdtv_param_spec_gpio_lines());
    g_object_class_install_property(object_class, PROP_STATS, gst_sdtv_param_spec_stats());
}

static void gst_sdtv_clc021_class_init(GstSdtvClc021Class *klass)
{
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    install_properties(G_OBJECT_CLASS(klass));
    G_OBJECT_CLASS(klass)->finalize = finalize;
    GST_DEBUG_CATEGORY_INIT(clc021_debug, "clc021", 0, "CLC021 SDI serializer");
    element_class->change_state = change_state;
    element_class->request_new_pad = gst_sdtv_second_output_request;
    element_class->release_pad = gst_sdtv_second_output_release;
    gst_element_class_add_static_pad_template(element_class, &complement_template);
    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &src_template);
    gst_element_class_set_static_metadata(
        element_class, "CLC021 SDI serializer", "Filter/Converter/Video",
        "Serializes 10-bit words as SMPTE 259M with EDH, as the chip does", GST_SDTV_AUTHOR);
    klass->transform_caps = transform_caps;
    klass->generate_output = generate_output;
    klass->sink_event = sink_event;
    klass->src_event = gst_sdtv_filter_src_event;
    klass->query = gst_sdtv_filter_query;
    klass->start = start;
    klass->stop = stop;
}

static void gst_sdtv_clc021_init(GstSdtvClc021 *self)
{
    g_mutex_init(&self->lock);
    self->device = g_strdup("none");
    for (int i = 0; i < SDTV_CLC021_SWITCHES; i++)
        self->inputs.on[i] = switches[i].active_low;
}
