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
#include "chips/tmc2376_presets.h"
#include "common/element.h"

#define DEFAULT_ADDRESS 0x4a
#define BIPGEN_BIT 0x04u
#define TWO_INPUT_FRAMES_US 40000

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

static void set_address(GstSdtvTmc2376 *self, unsigned address)
{
    gst_sdtv_chip_set_slave(&self->parent, sdtv_tmc2376_slave(&self->model, address <= 0x7f,
                                                              address == 0x4a || address == 0x224));
}

static void reset(GstSdtvChip *chip)
{
    GstSdtvTmc2376 *self = (GstSdtvTmc2376 *)chip;
    sdtv_tmc2376_reset(&self->model);
    set_address(self, chip->model_slave.address);
    self->preset_is_due = true;
    self->mode = SDTV_TMC2376_CHART_MODE;
}

static void write_window(GstSdtvChip *chip, SdtvTmc2376Window window)
{
    const struct {
        uint8_t address;
        int value;
    } registers[] = {{SDTV_TMC2376_IHO, window.iho},   {SDTV_TMC2376_IVO, window.ivo},
                     {SDTV_TMC2376_IHAW, window.ihaw}, {SDTV_TMC2376_ILS, window.ils},
                     {SDTV_TMC2376_IHS, window.ihs},   {SDTV_TMC2376_VSC, window.vsc},
                     {SDTV_TMC2376_OHO, window.oho},   {SDTV_TMC2376_OVO, window.ovo},
                     {SDTV_TMC2376_HSC, window.hsc}};
    for (size_t i = 0; i < G_N_ELEMENTS(registers); i++)
        gst_sdtv_chip_write(chip, registers[i].address, (uint64_t)registers[i].value);
}

/* The counters follow the chart while it is on, so it goes off first. */
static void run_firmware(GstSdtvTmc2376 *self)
{
    GstSdtvChip *chip = &self->parent;
    const SdtvTmc2376Settings settings = sdtv_tmc2376_settings(&self->model);
    const uint64_t cre = gst_sdtv_chip_read(chip, SDTV_TMC2376_CRE);
    gst_sdtv_chip_write(chip, SDTV_TMC2376_CRE, cre & ~BIPGEN_BIT);
    if (chip->wires && cre & BIPGEN_BIT)
        g_usleep(TWO_INPUT_FRAMES_US);
    const int ihc = (int)gst_sdtv_chip_read(chip, SDTV_TMC2376_IHC);
    const int ivc = (int)gst_sdtv_chip_read(chip, SDTV_TMC2376_IVC);
    self->mode = sdtv_tmc2376_classify(settings.standard, ihc, ivc);
    write_window(chip, sdtv_tmc2376_preset(settings.standard, self->mode, settings.zoom));
    if (self->mode == SDTV_TMC2376_CHART_MODE)
        gst_sdtv_chip_write(chip, SDTV_TMC2376_CRE, cre | BIPGEN_BIT);
    self->preset_settings = settings;
    self->preset_is_due = false;
}

static gint load_preset(GstSdtvTmc2376 *self)
{
    gst_sdtv_chip_lock(&self->parent);
    run_firmware(self);
    const int mode = self->mode;
    return gst_sdtv_chip_unlock(&self->parent) ? mode : -1;
}

static void flp_rst(GstSdtvTmc2376 *self, guint64 running_time)
{
    gst_sdtv_chip_lock(&self->parent);
    self->frame_start = running_time;
    gst_sdtv_chip_unlock(&self->parent);
}

static void set_syncs(GstSdtvTmc2376 *self, int lines, double line_rate_hz)
{
    self->preset_is_due |= lines != self->model.lines || line_rate_hz != self->model.line_rate_hz;
    self->model.lines = lines;
    self->model.line_rate_hz = line_rate_hz;
}

bool gst_sdtv_tmc2376_sense_input(GstSdtvTmc2376 *self, SdtvVgaTiming *timing)
{
    const GstVideoInfo *pictures = &self->pictures;
    gst_sdtv_chip_lock(&self->parent);
    if (sdtv_vga_timing(timing, self->input_timing, pictures->width, pictures->height,
                        (double)pictures->fps_n / MAX(pictures->fps_d, 1), &self->parent.error)) {
        const int lines = sdtv_vga_total(timing->vertical);
        set_syncs(self, lines, lines * timing->frame_rate_hz);
    }
    return gst_sdtv_chip_unlock(&self->parent);
}

void gst_sdtv_tmc2376_lose_input(GstSdtvTmc2376 *self)
{
    gst_sdtv_chip_lock(&self->parent);
    set_syncs(self, 0, 0);
    gst_sdtv_chip_unlock(&self->parent);
}

bool gst_sdtv_tmc2376_take_settings(GstSdtvTmc2376 *self, SdtvTmc2376Settings *settings,
                                    GstClockTime *frame_start)
{
    gst_sdtv_chip_lock(&self->parent);
    *settings = sdtv_tmc2376_settings(&self->model);
    if (self->auto_preset && (self->preset_is_due || settings->zoom != self->preset_settings.zoom ||
                              settings->standard != self->preset_settings.standard)) {
        run_firmware(self);
        *settings = sdtv_tmc2376_settings(&self->model);
    }
    *frame_start = self->frame_start;
    self->frame_start = GST_CLOCK_TIME_NONE;
    return gst_sdtv_chip_unlock(&self->parent);
}

static void add_stats(GstSdtvChip *chip, GstStructure *stats)
{
    gst_structure_set(stats, "mode", G_TYPE_INT, ((GstSdtvTmc2376 *)chip)->mode, NULL);
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTmc2376 *self = (GstSdtvTmc2376 *)object;
    gst_sdtv_chip_lock(&self->parent);
    if (id == PROP_ADDRESS) {
        set_address(self, (unsigned)g_value_get_enum(value));
    } else if (id == PROP_INPUT_TIMING) {
        g_free(self->input_timing);
        self->input_timing =
            g_value_get_string(value) ? g_value_dup_string(value) : g_strdup("auto");
    } else {
        self->auto_preset = self->preset_is_due = g_value_get_boolean(value);
    }
    gst_sdtv_chip_unlock(&self->parent);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTmc2376 *self = (GstSdtvTmc2376 *)object;
    gst_sdtv_chip_lock(&self->parent);
    if (id == PROP_ADDRESS)
        g_value_set_enum(value, (gint)self->parent.model_slave.address);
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
                             "or zoom changes",
                             FALSE, GST_SDTV_PARAM_PLAYING));
}

static void gst_sdtv_tmc2376_class_init(GstSdtvTmc2376Class *klass)
{
    install_properties(G_OBJECT_CLASS(klass));
    G_OBJECT_CLASS(klass)->finalize = finalize;
    gst_sdtv_chip_class_use_two_wire(klass);
    gst_sdtv_tmc2376_class_init_stream(&klass->parent);
    klass->map = &sdtv_tmc2376_map;
    klass->reset = reset;
    klass->add_stats = add_stats;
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
    self->parent.model_slave.address = DEFAULT_ADDRESS;
    reset(&self->parent);
    self->sink =
        g_object_new(GST_TYPE_AGGREGATOR_PAD, "name", "sink", "direction", GST_PAD_SINK, "template",
                     gst_element_class_get_pad_template(GST_ELEMENT_GET_CLASS(self), "sink"), NULL);
    GST_PAD_SET_ACCEPT_INTERSECT(GST_PAD(self->sink)); /* caps may leave out the interlace mode */
    gst_element_add_pad(GST_ELEMENT(self), GST_PAD(self->sink));
}
