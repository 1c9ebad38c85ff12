/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/chip.h"

#include "chips/tmc2376_presets.h"
#include "chips/vga_modes.h"

#include <string.h>

#define TMC2072_FIRST_ADDRESS 0x40u
#define TMC2376_FIRST_ADDRESS 0x4au
#define MAX_REGISTER_BYTES 8

static unsigned register_bytes(const SdtvChip *chip)
{
    return chip->part == SDTV_CHIP_TMC22071A ? MAX_REGISTER_BYTES : chip->map->address_step;
}

static uint64_t bytes_value(const uint8_t *bytes, unsigned count)
{
    uint64_t value = 0;
    while (count-- > 0)
        value = value << 8 | bytes[count];
    return value;
}

static uint8_t model_byte(const SdtvChip *chip, unsigned pointer)
{
    if (chip->part == SDTV_CHIP_TMC22071A)
        return (uint8_t)(sdtv_tmc22071a_read(&chip->tmc22071a) >> 8 * pointer);
    return chip->part == SDTV_CHIP_TMC2072 ? sdtv_tmc2072_read(&chip->tmc2072, (uint8_t)pointer)
                                           : sdtv_tmc2376_read(&chip->tmc2376, (uint8_t)pointer);
}

static uint64_t model_setting(const SdtvChip *chip, unsigned address)
{
    uint64_t value = 0;
    for (unsigned i = register_bytes(chip); i-- > 0;)
        value = value << 8 | model_byte(chip, address + i);
    return value & sdtv_bit_mask(chip->map->width);
}

static bool read_bytes(SdtvChip *chip, unsigned pointer, uint8_t *bytes, unsigned count)
{
    if (chip->wires.read)
        return chip->wires.read(chip->wires.user_data, pointer, bytes, count);
    for (unsigned i = 0; i < count; i++)
        bytes[i] = model_byte(chip, pointer + i);
    return true;
}

static bool write_bytes(SdtvChip *chip, unsigned pointer, const uint8_t *bytes, unsigned count)
{
    if (chip->part == SDTV_CHIP_TMC22071A)
        sdtv_tmc22071a_write(&chip->tmc22071a, bytes_value(bytes, count));
    else if (chip->part == SDTV_CHIP_TMC2072)
        sdtv_tmc2072_write(&chip->tmc2072, (uint8_t)pointer, bytes[0]);
    else
        for (unsigned i = 0; i < count; i++)
            sdtv_tmc2376_write(&chip->tmc2376, (uint8_t)(pointer + i), bytes[i]);
    return !chip->wires.write || chip->wires.write(chip->wires.user_data, pointer, bytes, count);
}

static bool write_register(SdtvChip *chip, unsigned address, uint64_t value)
{
    uint8_t bytes[MAX_REGISTER_BYTES];
    for (unsigned i = 0; i < MAX_REGISTER_BYTES; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
    return write_bytes(chip, address, bytes, register_bytes(chip));
}

static void note_given(SdtvChip *chip, unsigned address, uint64_t mask)
{
    if (chip->part == SDTV_CHIP_TMC2376 && address / 2 < SDTV_TMC2376_REGISTERS)
        chip->given_bits[address / 2] |= (uint16_t)mask;
}

bool sdtv_chip_read(SdtvChip *chip, unsigned address, uint64_t *value)
{
    uint8_t bytes[MAX_REGISTER_BYTES] = {0};
    const bool read = sdtv_register_exists(chip->map, address) &&
                      read_bytes(chip, address, bytes, register_bytes(chip));
    *value = bytes_value(bytes, MAX_REGISTER_BYTES);
    return read;
}

bool sdtv_chip_write(SdtvChip *chip, unsigned address, uint64_t value)
{
    if (!sdtv_register_exists(chip->map, address) || value > sdtv_bit_mask(chip->map->width))
        return false;
    note_given(chip, address, UINT64_MAX);
    return write_register(chip, address, value);
}

bool sdtv_chip_change(SdtvChip *chip, uint8_t address, uint64_t mask, uint64_t bits)
{
    const uint64_t kept = sdtv_bit_mask(chip->map->width) & ~mask;
    uint64_t old = 0;
    return (!kept || sdtv_chip_read(chip, address, &old)) &&
           write_register(chip, address, (old & kept) | (bits & mask));
}

bool sdtv_chip_write_list(SdtvChip *chip, const char *list, GError **error)
{
    SdtvRegisterSetting settings[SDTV_MAX_REGISTER_SETTINGS];
    const int count = sdtv_registers_parse(chip->map, list, settings, error);
    for (int i = 0; i < count; i++) {
        note_given(chip, settings[i].address, settings[i].mask);
        sdtv_chip_change(chip, settings[i].address, settings[i].mask, settings[i].bits);
    }
    return count >= 0;
}

static bool starts_register(const SdtvRegisterMap *map, int index)
{
    return index == 0 || map->fields[index - 1].address != map->fields[index].address;
}

static bool starts_control_register(const SdtvRegisterMap *map, int index)
{
    return starts_register(map, index) && !map->fields[index].read_only;
}

char *sdtv_chip_get_list(SdtvChip *chip)
{
    const SdtvRegisterField *fields = chip->map->fields;
    GString *text = g_string_new(NULL);
    for (int i = 0; i < chip->map->n_fields; i++)
        if (starts_control_register(chip->map, i))
            g_string_append_printf(text, "%s0x%02x=0x%02" G_GINT64_MODIFIER "x",
                                   text->len ? "," : "", fields[i].address,
                                   (guint64)model_setting(chip, fields[i].address));
    return g_string_free(text, FALSE);
}

static void foreach_pin(const SdtvChip *chip, SdtvChipFieldFunc func, void *user_data)
{
    const bool is_tmc2072 = chip->part == SDTV_CHIP_TMC2072;
    const SdtvDigitizerStatus *status =
        is_tmc2072 ? &chip->tmc2072.status : &chip->tmc22071a.status;
    func(user_data, "INT", status->locked);
    func(user_data, "VALID", status->sync_valid);
    if (is_tmc2072) {
        func(user_data, "BURL", status->burst_locked);
        func(user_data, "FID", status->field_id & 3);
    }
}

void sdtv_chip_foreach_field(SdtvChip *chip, SdtvChipFieldFunc func, void *user_data)
{
    uint64_t value = 0;
    for (int i = 0; i < chip->map->n_fields; i++) {
        const SdtvRegisterField *field = &chip->map->fields[i];
        if (starts_register(chip->map, i) && !sdtv_chip_read(chip, field->address, &value))
            return;
        func(user_data, field->name, sdtv_register_field_value(field, value));
    }
    if (chip->part == SDTV_CHIP_TMC2376)
        func(user_data, "mode", chip->mode);
    else if (!chip->wires.read)
        foreach_pin(chip, func, user_data);
}

static void send_settings(SdtvChip *chip)
{
    const SdtvRegisterField *fields = chip->map->fields;
    for (int i = 0; chip->wires.read && i < chip->map->n_fields; i++)
        if (starts_control_register(chip->map, i))
            write_register(chip, fields[i].address, model_setting(chip, fields[i].address));
}

void sdtv_chip_connect(SdtvChip *chip, const SdtvChipWires *wires)
{
    chip->wires = wires ? *wires : (SdtvChipWires){0};
    send_settings(chip);
}

static uint8_t slave_read(void *chip, uint8_t pointer)
{
    uint8_t byte = 0xff;
    read_bytes(chip, pointer, &byte, 1);
    return byte;
}

static void slave_write(void *chip, uint8_t pointer, uint8_t value)
{
    note_given(chip, pointer, UINT64_MAX);
    write_bytes(chip, pointer, &value, 1);
}

bool sdtv_chip_set_bus_address(SdtvChip *chip, unsigned address)
{
    SdtvTwoWireSlave slave = chip->part == SDTV_CHIP_TMC2072
                                 ? sdtv_tmc2072_slave(&chip->tmc2072, address)
                                 : sdtv_tmc2376_slave(&chip->tmc2376, address <= 0x7f,
                                                      address == 0x4a || address == 0x224);
    if (chip->part == SDTV_CHIP_TMC22071A || slave.address != address)
        return false;
    slave.read = slave_read;
    slave.write = slave_write;
    slave.chip = chip;
    chip->bus = (SdtvTwoWire){.slave = slave};
    return true;
}

unsigned sdtv_chip_get_bus_address(const SdtvChip *chip)
{
    return chip->bus.slave.address;
}

void sdtv_chip_bus_start(SdtvChip *chip)
{
    if (chip->part != SDTV_CHIP_TMC22071A)
        sdtv_two_wire_start(&chip->bus);
}

bool sdtv_chip_bus_write(SdtvChip *chip, uint8_t byte)
{
    return sdtv_two_wire_write(&chip->bus, byte);
}

uint8_t sdtv_chip_bus_read(SdtvChip *chip, bool ack)
{
    return sdtv_two_wire_read(&chip->bus, ack);
}

void sdtv_chip_bus_stop(SdtvChip *chip)
{
    sdtv_two_wire_stop(&chip->bus);
}

bool sdtv_chip_drive_bus(SdtvChip *chip, bool scl, bool sda)
{
    return chip->part == SDTV_CHIP_TMC22071A ? sda : sdtv_two_wire_drive(&chip->bus, scl, sda);
}

static uint64_t port_read(void *chip)
{
    uint64_t value;
    sdtv_chip_read(chip, 0, &value);
    return value;
}

static void port_write(void *chip, uint64_t control)
{
    write_register(chip, 0, control);
}

bool sdtv_chip_drive_port(SdtvChip *chip, bool cs, bool rw, bool a0, bool d0)
{
    return chip->part == SDTV_CHIP_TMC22071A ? sdtv_tmc22071a_drive(&chip->port, cs, rw, a0, d0)
                                             : d0;
}

void sdtv_chip_reset(SdtvChip *chip)
{
    sdtv_tmc2072_reset(&chip->tmc2072);
    sdtv_tmc22071a_reset(&chip->tmc22071a);
    sdtv_tmc2376_reset(&chip->tmc2376);
    sdtv_chip_set_bus_address(chip, chip->bus.slave.address);
    chip->port = sdtv_tmc22071a_port(&chip->tmc22071a);
    chip->port.read = port_read;
    chip->port.write = port_write;
    chip->port.chip = chip;
    memset(chip->given_bits, 0, sizeof chip->given_bits);
    chip->preset_is_due = true;
    chip->mode = SDTV_TMC2376_CHART_MODE;
    send_settings(chip);
}

SdtvChip *sdtv_chip_new(SdtvChipPart part)
{
    static const SdtvRegisterMap *const maps[] = {[SDTV_CHIP_TMC2072] = &sdtv_tmc2072_map,
                                                  [SDTV_CHIP_TMC22071A] = &sdtv_tmc22071a_map,
                                                  [SDTV_CHIP_TMC2376] = &sdtv_tmc2376_map};
    if ((unsigned)part >= G_N_ELEMENTS(maps))
        return NULL;
    SdtvChip *chip = g_new0(SdtvChip, 1);
    chip->part = part;
    chip->map = maps[part];
    sdtv_chip_set_bus_address(chip, part == SDTV_CHIP_TMC2072 ? TMC2072_FIRST_ADDRESS
                                                              : TMC2376_FIRST_ADDRESS);
    sdtv_chip_reset(chip);
    return chip;
}

void sdtv_chip_free(SdtvChip *chip)
{
    g_free(chip);
}

SdtvDigitizerSettings sdtv_chip_digitizer_settings(const SdtvChip *chip)
{
    return chip->part == SDTV_CHIP_TMC2072 ? sdtv_tmc2072_settings(&chip->tmc2072)
                                           : sdtv_tmc22071a_settings(&chip->tmc22071a);
}

void sdtv_chip_set_digitizer_status(SdtvChip *chip, const SdtvDigitizerStatus *status)
{
    chip->tmc2072.status = *status;
    sdtv_tmc22071a_report(&chip->tmc22071a, status);
}

int sdtv_chip_selected_input(const SdtvChip *chip)
{
    return sdtv_chip_digitizer_settings(chip).input;
}

void sdtv_chip_set_input(SdtvChip *chip, const SdtvVgaTiming *timing)
{
    const int lines = timing ? sdtv_vga_total(timing->vertical) : 0;
    const double line_rate_hz = timing ? lines * timing->frame_rate_hz : 0;
    chip->preset_is_due |=
        lines != chip->tmc2376.lines || line_rate_hz != chip->tmc2376.line_rate_hz;
    chip->tmc2376.lines = lines;
    chip->tmc2376.line_rate_hz = line_rate_hz;
    if (!timing)
        sdtv_chip_set_digitizer_status(
            chip, &(SdtvDigitizerStatus){.gain_requests_served =
                                             sdtv_chip_digitizer_settings(chip).gain_requests});
}
