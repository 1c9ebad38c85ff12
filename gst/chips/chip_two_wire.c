/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The registers of a GstSdtvChip on the two-wire bus, low byte first. */
#include "chips/chip.h"

#define MAX_REGISTER_BYTES 2

static void read_bytes(GstSdtvChip *chip, GstSdtvWires *wires, uint8_t pointer, uint8_t *bytes,
                       unsigned count)
{
    if (wires)
        gst_sdtv_wires_read(wires, pointer, bytes, count, &chip->error);
    else
        for (unsigned i = 0; i < count; i++)
            bytes[i] = chip->model_slave.read(chip->model_slave.chip, (uint8_t)(pointer + i));
}

static void write_bytes(GstSdtvChip *chip, uint8_t pointer, const uint8_t *bytes, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        GST_DEBUG_OBJECT(chip, "%02xh = %02xh", pointer + i, bytes[i]);
        chip->model_slave.write(chip->model_slave.chip, (uint8_t)(pointer + i), bytes[i]);
    }
    if (chip->wires)
        gst_sdtv_wires_write(chip->wires, pointer, bytes, count, &chip->error);
}

static unsigned register_bytes(GstSdtvChip *chip)
{
    return MIN(GST_SDTV_CHIP_GET_CLASS(chip)->map->address_step, MAX_REGISTER_BYTES);
}

static uint64_t read_register(GstSdtvChip *chip, GstSdtvWires *wires, uint8_t address)
{
    uint8_t bytes[MAX_REGISTER_BYTES] = {0};
    read_bytes(chip, wires, address, bytes, register_bytes(chip));
    return GST_READ_UINT16_LE(bytes);
}

static void write_register(GstSdtvChip *chip, uint8_t address, uint64_t value)
{
    const uint8_t bytes[MAX_REGISTER_BYTES] = {(uint8_t)value, (uint8_t)(value >> 8)};
    write_bytes(chip, address, bytes, register_bytes(chip));
}

void gst_sdtv_chip_open_i2c(GstSdtvChip *chip)
{
    chip->wires = gst_sdtv_wires_open_i2c(chip->device, chip->model_slave.address, &chip->error);
}

static uint8_t slave_read(void *user_data, uint8_t pointer)
{
    GstSdtvChip *chip = user_data;
    uint8_t byte = 0xff;
    read_bytes(chip, chip->wires, pointer, &byte, 1);
    return byte;
}

static void slave_write(void *chip, uint8_t pointer, uint8_t value)
{
    write_bytes(chip, pointer, &value, 1);
}

void gst_sdtv_chip_set_slave(GstSdtvChip *chip, SdtvTwoWireSlave slave)
{
    chip->model_slave = slave;
    slave.read = slave_read;
    slave.write = slave_write;
    slave.chip = chip;
    chip->bus = (SdtvTwoWire){.slave = slave};
}

static void bus_start(GstSdtvChip *chip)
{
    gst_sdtv_chip_lock(chip);
    sdtv_two_wire_start(&chip->bus);
    gst_sdtv_chip_unlock(chip);
}

static void bus_stop(GstSdtvChip *chip)
{
    gst_sdtv_chip_lock(chip);
    sdtv_two_wire_stop(&chip->bus);
    gst_sdtv_chip_unlock(chip);
}

static gboolean bus_write(GstSdtvChip *chip, guint byte)
{
    gst_sdtv_chip_lock(chip);
    const bool ack = sdtv_two_wire_write(&chip->bus, (uint8_t)byte);
    return gst_sdtv_chip_unlock(chip) && ack;
}

static guint bus_read(GstSdtvChip *chip, gboolean ack)
{
    gst_sdtv_chip_lock(chip);
    const uint8_t byte = sdtv_two_wire_read(&chip->bus, ack);
    gst_sdtv_chip_unlock(chip);
    return byte;
}

static gboolean bus_pins(GstSdtvChip *chip, gboolean scl, gboolean sda)
{
    gst_sdtv_chip_lock(chip);
    const bool level = sdtv_two_wire_drive(&chip->bus, scl, sda);
    gst_sdtv_chip_unlock(chip);
    return level;
}

void gst_sdtv_chip_class_use_two_wire(GstSdtvChipClass *klass)
{
    klass->open = gst_sdtv_chip_open_i2c;
    klass->read = read_register;
    klass->write = write_register;
    GST_SDTV_ADD_ACTION(klass, "bus-start", bus_start, G_TYPE_NONE, 0);
    GST_SDTV_ADD_ACTION(klass, "bus-stop", bus_stop, G_TYPE_NONE, 0);
    GST_SDTV_ADD_ACTION(klass, "bus-write", bus_write, G_TYPE_BOOLEAN, 1, G_TYPE_UINT);
    GST_SDTV_ADD_ACTION(klass, "bus-read", bus_read, G_TYPE_UINT, 1, G_TYPE_BOOLEAN);
    GST_SDTV_ADD_ACTION(klass, "bus-pins", bus_pins, G_TYPE_BOOLEAN, 2, G_TYPE_BOOLEAN,
                        G_TYPE_BOOLEAN);
}
