/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One input paces the chip: the selected one, or failing that the first that is still running,
 * whose samples are then replaced by silence. The others are dropped as its time passes them. */
#include "chips/digitizer_base.h"

#include "common/messages.h"

#include <sdtv/genlock.h>

#define NO_INPUT (-1)
#define MAX_SLIP_NS 1000
#define MAX_GAP (3600 * GST_SECOND)
#define SILENCE_BYTES 65536

typedef struct {
    GstAggregatorPad parent;
    int input; /* from 0 */
    GstSdtvSamplesInfo info;
    bool has_caps, has_time;
    GstClockTimeDiff origin; /* the running time from which `bytes` are counted */
    guint64 bytes;
} GstSdtvDigitizerPad;

typedef GstAggregatorPadClass GstSdtvDigitizerPadClass;

GType gst_sdtv_digitizer_pad_get_type(void);
G_DEFINE_TYPE(GstSdtvDigitizerPad, gst_sdtv_digitizer_pad, GST_TYPE_AGGREGATOR_PAD)
G_DEFINE_ABSTRACT_TYPE(GstSdtvDigitizer, gst_sdtv_digitizer, gst_sdtv_chip_get_type())

#define PARENT_CLASS GST_AGGREGATOR_CLASS(gst_sdtv_digitizer_parent_class)

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "vin_%u", GST_PAD_SINK, GST_PAD_REQUEST, GST_STATIC_CAPS(GST_SDTV_SAMPLES_CAPS));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS("video/x-cvbs, format = (string) { U8, U16LE }, "
                                            "sample-rate = (fraction) [ 12000000/1, 16000000/1 ]"));

static GstFlowReturn pad_flush(GstAggregatorPad *base, G_GNUC_UNUSED GstAggregator *aggregator)
{
    GstSdtvDigitizerPad *pad = (GstSdtvDigitizerPad *)base;
    pad->has_time = false;
    pad->origin = 0;
    pad->bytes = 0;
    return GST_FLOW_OK;
}

static void gst_sdtv_digitizer_pad_class_init(GstSdtvDigitizerPadClass *klass)
{
    klass->flush = pad_flush;
}

static void gst_sdtv_digitizer_pad_init(G_GNUC_UNUSED GstSdtvDigitizerPad *pad)
{
}

static GstClockTimeDiff pad_time(const GstSdtvDigitizerPad *pad, guint64 bytes_ahead)
{
    const guint64 sample = (pad->bytes + bytes_ahead) / gst_sdtv_samples_info_stride(&pad->info);
    return pad->origin + (GstClockTimeDiff)gst_sdtv_samples_info_time(&pad->info, sample);
}

static guint64 pad_bytes_in(const GstSdtvDigitizerPad *pad, GstClockTime duration)
{
    return gst_util_uint64_scale_round(duration, (guint64)pad->info.rate_hz.num,
                                       GST_SECOND * (guint64)pad->info.rate_hz.den) *
           gst_sdtv_samples_info_stride(&pad->info);
}

/* Looks at the next buffer: takes its time if it breaks the count, and returns its size. A gap has
 * the size of the samples that are missing. */
static guint64 pad_inspect(GstSdtvDigitizerPad *pad, GstBuffer *buffer)
{
    if (GST_BUFFER_PTS_IS_VALID(buffer) && (!pad->has_time || GST_BUFFER_IS_DISCONT(buffer))) {
        pad->origin = gst_sdtv_chip_running_time(&pad->parent, GST_BUFFER_PTS(buffer));
        pad->bytes = 0;
    }
    pad->has_time = true;
    const gsize size = gst_buffer_get_size(buffer);
    return size == 0 && GST_BUFFER_DURATION_IS_VALID(buffer)
               ? pad_bytes_in(pad, MIN(GST_BUFFER_DURATION(buffer), MAX_GAP))
               : size;
}

static int selected_input(GstSdtvDigitizer *self)
{
    gst_sdtv_chip_lock(&self->parent);
    const int input = sdtv_chip_selected_input(self->parent.model);
    gst_sdtv_chip_unlock(&self->parent);
    return input;
}

static bool configure_core(GstSdtvDigitizer *self)
{
    gst_sdtv_chip_lock(&self->parent);
    const bool goes_on = sdtv_chip_digitizer_configure(self->core, self->parent.model);
    gst_sdtv_chip_unlock(&self->parent);
    return goes_on;
}

static void discard_core(GstSdtvDigitizer *self)
{
    g_clear_pointer(&self->core, sdtv_chip_digitizer_free);
    self->parent.output.continues = false;
}

static GstFlowReturn negotiate(GstSdtvDigitizer *self, SdtvRatio pixel_rate_hz)
{
    GstSdtvSamplesInfo info = {.format = SDTV_SAMPLE_U8, .rate_hz = pixel_rate_hz};
    if (info.rate_hz.num > G_MAXINT) /* 960 pixels on 525 lines */
        info.rate_hz = sdtv_ratio_from_hz(sdtv_ratio_value(info.rate_hz));
    GstCaps *offer = gst_sdtv_samples_info_to_caps(&info);
    info.format = SDTV_SAMPLE_U16LE;
    gst_caps_append(offer, gst_sdtv_samples_info_to_caps(&info));
    return gst_sdtv_chip_output_negotiate(&self->parent.output, GST_AGGREGATOR(self), offer,
                                          SDTV_CHIP_DIGITIZER_MAX_PIXELS);
}

static GstFlowReturn push_field(GstSdtvDigitizer *self, SdtvRatio pixel_rate_hz)
{
    GstSdtvChipOutput *output = &self->parent.output;
    GstBuffer *buffer = NULL;
    GstMapInfo map;
    GstFlowReturn flow = negotiate(self, pixel_rate_hz);
    if (flow == GST_FLOW_OK)
        flow = gst_sdtv_chip_output_acquire(output, &buffer, &map);
    if (flow != GST_FLOW_OK)
        return flow;
    SdtvChipDigitizerField field;
    sdtv_chip_digitizer_receive(self->core, output->info.format == SDTV_SAMPLE_U16LE, map.data,
                                &field);
    configure_core(self); /* so that the status is that of the field when it arrives */
    const GstClockTimeDiff start = self->origin + field.start_ns;
    return gst_sdtv_chip_output_push(output, GST_AGGREGATOR(self), buffer, &map, field.pixels,
                                     start, start + field.duration_ns, NULL);
}

/* Registers act between fields. A reset loses the samples that the genlock holds. */
static GstFlowReturn push_fields(GstSdtvDigitizer *self)
{
    GstFlowReturn flow = GST_FLOW_OK;
    while (flow == GST_FLOW_OK && self->core) {
        SdtvRatio pixel_rate_hz;
        if (!configure_core(self))
            discard_core(self);
        else if (sdtv_chip_digitizer_peek(self->core, &pixel_rate_hz))
            flow = push_field(self, pixel_rate_hz);
        else
            break;
    }
    return flow;
}

static GstFlowReturn drain(GstSdtvDigitizer *self)
{
    if (self->core)
        sdtv_chip_digitizer_end(self->core);
    const GstFlowReturn flow = push_fields(self);
    discard_core(self);
    return flow;
}

static bool start_core(GstSdtvDigitizer *self, const GstSdtvDigitizerPad *pad, guint64 offset)
{
    GError *error = NULL;
    self->input = pad->info;
    self->origin = pad_time(pad, offset);
    gst_sdtv_chip_lock(&self->parent);
    self->core =
        sdtv_chip_digitizer_new(self->parent.model, pad->info.format, pad->info.rate_hz, &error);
    gst_sdtv_chip_unlock(&self->parent);
    if (error)
        gst_sdtv_post_error(GST_ELEMENT(self), error);
    return self->core != NULL;
}

/* Sends bytes `offset` to `size` of the pad's next buffer, or silence if `data` is NULL. */
static GstFlowReturn send(GstSdtvDigitizer *self, GstSdtvDigitizerPad *pad, const uint8_t *data,
                          guint64 offset, guint64 size)
{
    static const uint8_t silence[SILENCE_BYTES];
    const size_t stride = gst_sdtv_samples_info_stride(&pad->info);
    GstFlowReturn flow = push_fields(self);
    while (flow == GST_FLOW_OK && offset < size) {
        if (!self->core && (pad->bytes + offset) % stride) {
            offset++;
            continue;
        }
        if (!self->core && !start_core(self, pad, offset))
            return GST_FLOW_ERROR;
        offset +=
            sdtv_chip_digitizer_send(self->core, data ? data + offset : silence,
                                     data ? size - offset : MIN(size - offset, sizeof silence));
        flow = GST_PAD_IS_FLUSHING(pad) ? GST_FLOW_FLUSHING : push_fields(self);
    }
    return flow;
}

static GstFlowReturn feed(GstSdtvDigitizer *self, GstSdtvDigitizerPad *pad, GstBuffer *buffer,
                          bool selected)
{
    const guint64 size = pad_inspect(pad, buffer);
    /* After a change of input, carry on from the same instant. */
    const GstClockTimeDiff overlap = self->position - pad_time(pad, 0);
    const bool switched =
        self->clock_input != NO_INPUT && pad->input != self->clock_input && overlap > 0;
    const guint64 offset = switched ? MIN(pad_bytes_in(pad, (GstClockTime)overlap), size) : 0;
    GstFlowReturn flow = GST_FLOW_OK;
    if (self->core && (!gst_sdtv_chip_same_samples(&pad->info, &self->input) ||
                       ABS(pad_time(pad, offset) - self->position) > MAX_SLIP_NS))
        flow = drain(self);

    GstMapInfo map = GST_MAP_INFO_INIT;
    const bool mapped =
        selected && gst_buffer_get_size(buffer) && gst_buffer_map(buffer, &map, GST_MAP_READ);
    if (flow == GST_FLOW_OK)
        flow = send(self, pad, map.data, offset, size);
    if (mapped)
        gst_buffer_unmap(buffer, &map);
    pad->bytes += size;
    self->position = pad_time(pad, 0);
    self->clock_input = pad->input;
    return flow;
}

static bool drop_if_passed(GstSdtvDigitizer *self, GstSdtvDigitizerPad *pad)
{
    g_autoptr(GstBuffer) buffer = gst_aggregator_pad_peek_buffer(&pad->parent);
    if (!buffer || !pad->has_caps)
        return false;
    const guint64 size = pad_inspect(pad, buffer);
    if (pad_time(pad, size) > self->position)
        return false;
    pad->bytes += size;
    return gst_aggregator_pad_drop_buffer(&pad->parent);
}

static GstFlowReturn take_next(GstSdtvDigitizer *self, GstSdtvDigitizerPad *const *pads)
{
    const int selected = selected_input(self);
    GstSdtvDigitizerPad *clock = pads[selected];
    for (int i = 0; i < SDTV_CHIP_DIGITIZER_INPUTS && !clock; i++)
        clock = pads[i];
    if (!clock) {
        const GstFlowReturn flow = drain(self);
        return flow == GST_FLOW_OK ? GST_FLOW_EOS : flow;
    }
    for (int i = 0; i < SDTV_CHIP_DIGITIZER_INPUTS; i++)
        if (pads[i] && self->clock_input != NO_INPUT && i != self->clock_input &&
            drop_if_passed(self, pads[i]))
            return GST_FLOW_OK;
    g_autoptr(GstBuffer) buffer = gst_aggregator_pad_pop_buffer(&clock->parent);
    if (!buffer)
        return GST_FLOW_OK;
    return clock->has_caps ? feed(self, clock, buffer, clock->input == selected)
                           : GST_FLOW_NOT_NEGOTIATED;
}

static gboolean collect_pad(G_GNUC_UNUSED GstElement *element, GstPad *base, gpointer pads)
{
    GstSdtvDigitizerPad *pad = (GstSdtvDigitizerPad *)base;
    if (!gst_aggregator_pad_is_eos(&pad->parent))
        gst_object_replace((GstObject **)pads + pad->input, GST_OBJECT(pad));
    return TRUE;
}

static GstFlowReturn aggregate(GstAggregator *aggregator, G_GNUC_UNUSED gboolean timeout)
{
    GstSdtvDigitizerPad *pads[SDTV_CHIP_DIGITIZER_INPUTS] = {NULL};
    gst_element_foreach_sink_pad(GST_ELEMENT(aggregator), collect_pad, pads);
    const GstFlowReturn flow = take_next((GstSdtvDigitizer *)aggregator, pads);
    for (int i = 0; i < SDTV_CHIP_DIGITIZER_INPUTS; i++)
        gst_clear_object(&pads[i]);
    return flow;
}

static bool set_caps(GstAggregator *aggregator, GstSdtvDigitizerPad *pad, GstEvent *event)
{
    GstCaps *caps = NULL;
    gst_event_parse_caps(event, &caps);
    if (pad->has_caps)
        pad->origin = pad_time(pad, 0);
    pad->bytes = 0;
    pad->has_caps = gst_sdtv_samples_info_from_caps(&pad->info, caps) &&
                    pad->info.signal == SDTV_SIGNAL_COMPOSITE;
    if (!pad->has_caps)
        GST_ELEMENT_ERROR(aggregator, STREAM, FORMAT, ("The chip takes only composite video"),
                          (NULL));
    return pad->has_caps;
}

static gboolean sink_event(GstAggregator *aggregator, GstAggregatorPad *base, GstEvent *event)
{
    GstSdtvDigitizerPad *pad = (GstSdtvDigitizerPad *)base;
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT)
        pad->has_time = false;
    if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS && !set_caps(aggregator, pad, event)) {
        gst_event_unref(event);
        return FALSE;
    }
    return PARENT_CLASS->sink_event(aggregator, base, event);
}

/* The inputs are vin_1 to vin_3. A request without a name gets the first that is free. */
static GstAggregatorPad *create_new_pad(GstAggregator *aggregator, GstPadTemplate *template,
                                        const char *wanted, G_GNUC_UNUSED const GstCaps *caps)
{
    for (int input = 0; input < SDTV_CHIP_DIGITIZER_INPUTS; input++) {
        g_autofree char *name = g_strdup_printf("vin_%d", input + 1);
        g_autoptr(GstPad) taken = gst_element_get_static_pad(GST_ELEMENT(aggregator), name);
        if (taken || (wanted && !strchr(wanted, '%') && strcmp(wanted, name) != 0))
            continue;
        GstSdtvDigitizerPad *pad =
            g_object_new(gst_sdtv_digitizer_pad_get_type(), "name", name, "direction", GST_PAD_SINK,
                         "template", template, NULL);
        pad->input = input;
        return &pad->parent;
    }
    return NULL;
}

static GstFlowReturn flush(GstAggregator *aggregator)
{
    GstSdtvDigitizer *self = (GstSdtvDigitizer *)aggregator;
    discard_core(self);
    self->clock_input = NO_INPUT;
    return GST_FLOW_OK;
}

static gboolean start(GstAggregator *aggregator)
{
    const GstClockTime latency = (GstClockTime)sdtv_genlock_latency_ns(sdtv_raster(625));
    gst_aggregator_set_latency(aggregator, latency, latency);
    return TRUE;
}

static gboolean stop(GstAggregator *aggregator)
{
    GstSdtvDigitizer *self = (GstSdtvDigitizer *)aggregator;
    flush(aggregator);
    gst_sdtv_chip_lock(&self->parent);
    sdtv_chip_set_input(self->parent.model, NULL);
    gst_sdtv_chip_unlock(&self->parent);
    return PARENT_CLASS->stop(aggregator);
}

static void gst_sdtv_digitizer_class_init(GstSdtvDigitizerClass *klass)
{
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    gst_element_class_add_static_pad_template_with_gtype(element_class, &sink_template,
                                                         gst_sdtv_digitizer_pad_get_type());
    gst_element_class_add_static_pad_template_with_gtype(element_class, &src_template,
                                                         GST_TYPE_AGGREGATOR_PAD);
    GstAggregatorClass *aggregator_class = GST_AGGREGATOR_CLASS(klass);
    aggregator_class->create_new_pad = create_new_pad;
    aggregator_class->sink_event = sink_event;
    aggregator_class->aggregate = aggregate;
    aggregator_class->flush = flush;
    aggregator_class->start = start;
    aggregator_class->stop = stop;
    gst_type_mark_as_plugin_api(G_TYPE_FROM_CLASS(klass), 0);
}

static void gst_sdtv_digitizer_init(GstSdtvDigitizer *self)
{
    self->clock_input = NO_INPUT;
}
