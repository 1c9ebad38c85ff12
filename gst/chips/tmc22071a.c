/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tmc22071a
 *
 * The TMC22071A genlocking video digitizer, bit for bit.
 *
 * |[
 * gst-launch-1.0 filesrc location=capture.u8 ! cvbsparse ! tmc22071a registers="FORMAT=1" \
 *     ! filesink location=locked.u8
 * ]|
 */
#include "chips/digitizer_base.h"
#include "chips/elements.h"
#include "common/element.h"

#define CONTROL_BITS 47
#define READ_BITS 59 /* the status lies above the control */

enum {
    PROP_GPIO_LINES = 1,
};

enum {
    PIN_CS,
    PIN_RW,
    PIN_A0,
    PIN_D0,
    PIN_RESET, /* from here they need not be wired */
    PIN_INT,
    PIN_VALID,
};
static const char *const pin_names[] = {"cs", "rw", "a0", "d0", "reset", "int", "valid", NULL};

typedef struct {
    GstSdtvDigitizer parent;
    char *gpio_lines;
} GstSdtvTmc22071a;

typedef GstSdtvDigitizerClass GstSdtvTmc22071aClass;

GType gst_sdtv_tmc22071a_get_type(void);
G_DEFINE_TYPE(GstSdtvTmc22071a, gst_sdtv_tmc22071a, gst_sdtv_digitizer_get_type())
GST_ELEMENT_REGISTER_DEFINE(tmc22071a, "tmc22071a", GST_RANK_NONE, gst_sdtv_tmc22071a_get_type())

static GstSdtvTmc22071a *self_of(void *element)
{
    return element;
}

/* Each call is a system call, which outlasts the 50 ns that the chip needs. */
static void set_pin(GstSdtvChip *chip, int pin, bool high)
{
    gst_sdtv_wires_set(chip->wires, pin, high, &chip->error);
}

static bool get_pin(GstSdtvChip *chip, int pin)
{
    return gst_sdtv_wires_get(chip->wires, pin, &chip->error);
}

static bool read_cycle(GstSdtvChip *chip)
{
    set_pin(chip, PIN_CS, false);
    const bool bit = get_pin(chip, PIN_D0);
    set_pin(chip, PIN_CS, true);
    return bit;
}

static void read_register(GstSdtvChip *chip, G_GNUC_UNUSED uint8_t address, uint8_t *bytes,
                          G_GNUC_UNUSED unsigned count)
{
    get_pin(chip, PIN_D0); /* lets go of it before the chip drives it */
    set_pin(chip, PIN_RW, true);
    set_pin(chip, PIN_A0, true);
    read_cycle(chip);
    set_pin(chip, PIN_A0, false);
    uint64_t value = 0;
    for (int i = 0; i < READ_BITS; i++)
        value = value << 1 | read_cycle(chip);
    GST_WRITE_UINT64_LE(bytes, value);
}

static void write_register(GstSdtvChip *chip, G_GNUC_UNUSED uint8_t address, const uint8_t *bytes,
                           G_GNUC_UNUSED unsigned count)
{
    const uint64_t value = GST_READ_UINT64_LE(bytes);
    set_pin(chip, PIN_RW, false);
    set_pin(chip, PIN_A0, false);
    for (int bit = CONTROL_BITS - 1; bit >= 0; bit--) {
        if (bit == 0)
            set_pin(chip, PIN_A0, true);
        set_pin(chip, PIN_D0, value >> bit & 1);
        set_pin(chip, PIN_CS, false);
        set_pin(chip, PIN_CS, true);
    }
}

static gboolean bus_pins(GstSdtvChip *chip, gboolean cs, gboolean rw, gboolean a0, gboolean d0)
{
    gst_sdtv_chip_lock(chip);
    const bool level = sdtv_chip_drive_port(chip->model, cs, rw, a0, d0);
    gst_sdtv_chip_unlock(chip);
    return level;
}

static void pulse_reset(GstSdtvChip *chip)
{
    set_pin(chip, PIN_RESET, false);
    set_pin(chip, PIN_RESET, true);
}

static void open_gpio(GstSdtvChip *chip)
{
    chip->wires = gst_sdtv_wires_open_gpio(chip->device, self_of(chip)->gpio_lines, pin_names,
                                           PIN_RESET, &chip->error);
    set_pin(chip, PIN_CS, true);
    set_pin(chip, PIN_RESET, true);
}

static void add_pin_stats(GstSdtvChip *chip, GstStructure *stats)
{
    if (gst_sdtv_wires_has_pin(chip->wires, PIN_INT))
        gst_structure_set(stats, "INT", G_TYPE_INT, get_pin(chip, PIN_INT), NULL);
    if (gst_sdtv_wires_has_pin(chip->wires, PIN_VALID))
        gst_structure_set(stats, "VALID", G_TYPE_INT, get_pin(chip, PIN_VALID), NULL);
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    gst_sdtv_chip_lock((GstSdtvChip *)object);
    g_free(self_of(object)->gpio_lines);
    self_of(object)->gpio_lines = g_value_dup_string(value);
    gst_sdtv_chip_unlock((GstSdtvChip *)object);
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    gst_sdtv_chip_lock((GstSdtvChip *)object);
    g_value_set_string(value, self_of(object)->gpio_lines);
    gst_sdtv_chip_unlock((GstSdtvChip *)object);
}

static void finalize(GObject *object)
{
    g_free(self_of(object)->gpio_lines);
    G_OBJECT_CLASS(gst_sdtv_tmc22071a_parent_class)->finalize(object);
}

static void gst_sdtv_tmc22071a_class_init(GstSdtvTmc22071aClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    klass->part = SDTV_CHIP_TMC22071A;
    klass->stats_name = "tmc22071a-stats";
    klass->open = open_gpio;
    klass->read = read_register;
    klass->write = write_register;
    klass->pulse_reset = pulse_reset;
    klass->add_pin_stats = add_pin_stats;

    g_object_class_install_property(object_class, PROP_GPIO_LINES,
                                    gst_sdtv_param_spec_gpio_lines());
    GST_SDTV_ADD_ACTION(klass, "bus-pins", bus_pins, G_TYPE_BOOLEAN, 4, G_TYPE_BOOLEAN,
                        G_TYPE_BOOLEAN, G_TYPE_BOOLEAN, G_TYPE_BOOLEAN);
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(klass), "TMC22071A genlocking digitizer", "Filter/Converter/Video",
        "Locks to composite video and gives 8-bit codes, as the chip does", GST_SDTV_AUTHOR);
}

static void gst_sdtv_tmc22071a_init(G_GNUC_UNUSED GstSdtvTmc22071a *self)
{
}
