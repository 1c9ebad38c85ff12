/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A GstSdtvChip on the two-wire bus. */
#include "chips/chip_base.h"

static void read_bytes(GstSdtvChip *chip, uint8_t pointer, uint8_t *bytes, unsigned count)
{
    gst_sdtv_wires_read(chip->wires, pointer, bytes, count, &chip->error);
}

static void write_bytes(GstSdtvChip *chip, uint8_t pointer, const uint8_t *bytes, unsigned count)
{
    gst_sdtv_wires_write(chip->wires, pointer, bytes, count, &chip->error);
}

void gst_sdtv_chip_open_i2c(GstSdtvChip *chip)
{
    chip->wires =
        gst_sdtv_wires_open_i2c(chip->device, sdtv_chip_get_bus_address(chip->model), &chip->error);
}

static void bus_start(GstSdtvChip *chip)
{
    gst_sdtv_chip_lock(chip);
    sdtv_chip_bus_start(chip->model);
    gst_sdtv_chip_unlock(chip);
}

static void bus_stop(GstSdtvChip *chip)
{
    gst_sdtv_chip_lock(chip);
    sdtv_chip_bus_stop(chip->model);
    gst_sdtv_chip_unlock(chip);
}

static gboolean bus_write(GstSdtvChip *chip, guint byte)
{
    gst_sdtv_chip_lock(chip);
    const bool ack = sdtv_chip_bus_write(chip->model, (uint8_t)byte);
    return gst_sdtv_chip_unlock(chip) && ack;
}

static guint bus_read(GstSdtvChip *chip, gboolean ack)
{
    gst_sdtv_chip_lock(chip);
    const uint8_t byte = sdtv_chip_bus_read(chip->model, ack);
    gst_sdtv_chip_unlock(chip);
    return byte;
}

static gboolean bus_pins(GstSdtvChip *chip, gboolean scl, gboolean sda)
{
    gst_sdtv_chip_lock(chip);
    const bool level = sdtv_chip_drive_bus(chip->model, scl, sda);
    gst_sdtv_chip_unlock(chip);
    return level;
}

void gst_sdtv_chip_class_use_two_wire(GstSdtvChipClass *klass)
{
    klass->open = gst_sdtv_chip_open_i2c;
    klass->read = read_bytes;
    klass->write = write_bytes;
    GST_SDTV_ADD_ACTION(klass, "bus-start", bus_start, G_TYPE_NONE, 0);
    GST_SDTV_ADD_ACTION(klass, "bus-stop", bus_stop, G_TYPE_NONE, 0);
    GST_SDTV_ADD_ACTION(klass, "bus-write", bus_write, G_TYPE_BOOLEAN, 1, G_TYPE_UINT);
    GST_SDTV_ADD_ACTION(klass, "bus-read", bus_read, G_TYPE_UINT, 1, G_TYPE_BOOLEAN);
    GST_SDTV_ADD_ACTION(klass, "bus-pins", bus_pins, G_TYPE_BOOLEAN, 2, G_TYPE_BOOLEAN,
                        G_TYPE_BOOLEAN);
}
