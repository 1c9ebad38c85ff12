/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tmc2072
 *
 * The TMC2072 genlocking video digitizer, register for register.
 *
 * |[
 * gst-launch-1.0 filesrc location=capture.u8 ! cvbsparse ! tmc2072 registers="CK_RATE=1,ST=3" \
 *     ! filesink location=locked.u8
 * ]|
 */
#include "chips/digitizer_base.h"
#include "chips/elements.h"
#include "common/element.h"

#define FIRST_ADDRESS 0x40
#define LAST_ADDRESS 0x47
#define PART_NUMBER_POINTER 0x01
#define PART_NUMBER 0x2072

enum {
    PROP_ADDRESS = 1,
};

typedef GstSdtvDigitizer GstSdtvTmc2072;
typedef GstSdtvDigitizerClass GstSdtvTmc2072Class;

GType gst_sdtv_tmc2072_get_type(void);
G_DEFINE_TYPE(GstSdtvTmc2072, gst_sdtv_tmc2072, gst_sdtv_digitizer_get_type())
GST_ELEMENT_REGISTER_DEFINE(tmc2072, "tmc2072", GST_RANK_NONE, gst_sdtv_tmc2072_get_type())

/* Many other chips answer at these addresses, and should not be written to. */
static void open_if_present(GstSdtvChip *chip)
{
    gst_sdtv_chip_open_i2c(chip);
    uint8_t part[2] = {0};
    gst_sdtv_wires_read(chip->wires, PART_NUMBER_POINTER, part, sizeof part, &chip->error);
    if (!chip->error && GST_READ_UINT16_BE(part) != PART_NUMBER)
        g_set_error(&chip->error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
                    "Cannot use %s: the chip at 0x%x is no TMC2072 (its part number reads %04x)",
                    chip->device, sdtv_chip_get_bus_address(chip->model), GST_READ_UINT16_BE(part));
}

static void set_property(GObject *object, G_GNUC_UNUSED guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvChip *chip = (GstSdtvChip *)object;
    gst_sdtv_chip_lock(chip);
    sdtv_chip_set_bus_address(chip->model, g_value_get_uint(value));
    gst_sdtv_chip_unlock(chip);
}

static void get_property(GObject *object, G_GNUC_UNUSED guint id, GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvChip *chip = (GstSdtvChip *)object;
    gst_sdtv_chip_lock(chip);
    g_value_set_uint(value, sdtv_chip_get_bus_address(chip->model));
    gst_sdtv_chip_unlock(chip);
}

static void gst_sdtv_tmc2072_class_init(GstSdtvTmc2072Class *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    gst_sdtv_chip_class_use_two_wire(klass);
    klass->part = SDTV_CHIP_TMC2072;
    klass->stats_name = "tmc2072-stats";
    klass->open = open_if_present;

    g_object_class_install_property(object_class, PROP_ADDRESS,
                                    g_param_spec_uint("address", "Address",
                                                      "The bus address that pins SA2 to SA0 select",
                                                      FIRST_ADDRESS, LAST_ADDRESS, FIRST_ADDRESS,
                                                      G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS));
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(klass), "TMC2072 genlocking digitizer", "Filter/Converter/Video",
        "Locks to composite video and gives 8-bit codes, as the chip does", GST_SDTV_AUTHOR);
}

static void gst_sdtv_tmc2072_init(G_GNUC_UNUSED GstSdtvTmc2072 *self)
{
}
