/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tmc2376
 *
 * The TMC2376 PC-to-TV converter, register for register. It shows its test chart until its
 * registers say otherwise; `auto-preset` sets them as the data sheet's firmware does.
 *
 * |[
 * gst-launch-1.0 videotestsrc num-buffers=60 ! video/x-raw,width=640,height=480 \
 *     ! tmc2376 auto-preset=true registers="PAL=1,FLICKON=1" ! filesink location=pal.s16
 * ]|
 */
#include "chips/elements.h"
#include "chips/tmc2376_element.h"
#include "common/element.h"

#define DEFAULT_ADDRESS 0x4a

enum {
    PROP_ADDRESS = 1,
    PROP_INPUT_TIMING,
    PROP_AUTO_PRESET,
};

typedef GstSdtvChipClass GstSdtvTmc2376Class;

GType gst_sdtv_tmc2376_get_type(void);
G_DEFINE_TYPE(GstSdtvTmc2376, gst_sdtv_tmc2376, gst_sdtv_chip_get_type())
GST_ELEMENT_REGISTER_DEFINE(tmc2376, "tmc2376", GST_RANK_NONE, gst_sdtv_tmc2376_get_type())

static GType address_get_type(void);
GST_SDTV_DEFINE_ENUM(address_get_type, "GstSdtvTmc2376Address", {0x4a, "7 bits, SA0 high", "0x4a"},
                     {0x6a, "7 bits, SA0 low", "0x6a"}, {0x224, "10 bits, SA0 high", "0x224"},
                     {0x276, "10 bits, SA0 low", "0x276"});

static gint load_preset(GstSdtvTmc2376 *self)
{
    gst_sdtv_chip_lock(&self->parent);
    const int mode = sdtv_chip_load_preset(self->parent.model);
    return gst_sdtv_chip_unlock(&self->parent) ? mode : -1;
}

static void flp_rst(GstSdtvTmc2376 *self, guint64 running_time)
{
    gst_sdtv_chip_lock(&self->parent);
    self->frame_start = running_time;
    gst_sdtv_chip_unlock(&self->parent);
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTmc2376 *self = (GstSdtvTmc2376 *)object;
    gst_sdtv_chip_lock(&self->parent);
    if (id == PROP_ADDRESS) {
        sdtv_chip_set_bus_address(self->parent.model, (unsigned)g_value_get_enum(value));
    } else if (id == PROP_INPUT_TIMING) {
        g_free(self->input_timing);
        self->input_timing =
            g_value_get_string(value) ? g_value_dup_string(value) : g_strdup("auto");
    } else {
        self->auto_preset = g_value_get_boolean(value);
    }
    gst_sdtv_chip_unlock(&self->parent);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTmc2376 *self = (GstSdtvTmc2376 *)object;
    gst_sdtv_chip_lock(&self->parent);
    if (id == PROP_ADDRESS)
        g_value_set_enum(value, (gint)sdtv_chip_get_bus_address(self->parent.model));
    else if (id == PROP_INPUT_TIMING)
        g_value_set_string(value, self->input_timing);
    else
        g_value_set_boolean(value, self->auto_preset);
    gst_sdtv_chip_unlock(&self->parent);
}

static void finalize(GObject *object)
{
    g_free(((GstSdtvTmc2376 *)object)->input_timing);
    G_OBJECT_CLASS(gst_sdtv_tmc2376_parent_class)->finalize(object);
}

static void install_properties(GObjectClass *object_class)
{
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    g_object_class_install_property(
        object_class, PROP_ADDRESS,
        g_param_spec_enum("address", "Address", "The bus address that pins SA10/7 and SA0 select",
                          address_get_type(), DEFAULT_ADDRESS,
                          G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
    g_object_class_install_property(
        object_class, PROP_INPUT_TIMING,
        g_param_spec_string("input-timing", "Input timing",
                            "The source's blanking: auto, a mode such as VGA_m3, or front porch, "
                            "sync and back porch in pixels and in lines, as 16,96,48,10,2,33",
                            "auto", GST_SDTV_PARAM_PLAYING));
    g_object_class_install_property(
        object_class, PROP_AUTO_PRESET,
        g_param_spec_boolean("auto-preset", "Automatic preset",
                             "Load the data sheet's preset whenever the input's mode, the standard "
                             "or zoom changes; registers that were given are kept",
                             FALSE, GST_SDTV_PARAM_PLAYING));
}

static void gst_sdtv_tmc2376_class_init(GstSdtvTmc2376Class *klass)
{
    install_properties(G_OBJECT_CLASS(klass));
    G_OBJECT_CLASS(klass)->finalize = finalize;
    gst_sdtv_chip_class_use_two_wire(klass);
    gst_sdtv_tmc2376_class_init_stream(&klass->parent);
    klass->part = SDTV_CHIP_TMC2376;
    klass->stats_name = "tmc2376-stats";
    GST_SDTV_ADD_ACTION(klass, "load-preset", load_preset, G_TYPE_INT, 0);
    GST_SDTV_ADD_ACTION(klass, "flp-rst", flp_rst, G_TYPE_NONE, 1, G_TYPE_UINT64);
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(klass), "TMC2376 PC-to-TV converter", "Filter/Converter/Video",
        "Converts RGB pictures to analogue television, as the chip does", GST_SDTV_AUTHOR);
}

static void gst_sdtv_tmc2376_init(GstSdtvTmc2376 *self)
{
    self->input_timing = g_strdup("auto");
    self->frame_start = GST_CLOCK_TIME_NONE;
    self->sink =
        g_object_new(GST_TYPE_AGGREGATOR_PAD, "name", "sink", "direction", GST_PAD_SINK, "template",
                     gst_element_class_get_pad_template(GST_ELEMENT_GET_CLASS(self), "sink"), NULL);
    GST_PAD_SET_ACCEPT_INTERSECT(GST_PAD(self->sink)); /* caps may leave out the interlace mode */
    gst_element_add_pad(GST_ELEMENT(self), GST_PAD(self->sink));
}
