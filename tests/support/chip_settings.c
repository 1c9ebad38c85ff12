/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/chip_settings.h"

#include <string.h>

Chip chip_make(const SdtvRegisterMap *map, const char *settings)
{
    Chip chip = {.map = map};
    sdtv_tmc2072_reset(&chip.tmc2072);
    sdtv_tmc22071a_reset(&chip.tmc22071a);
    sdtv_tmc2376_reset(&chip.tmc2376);
    chip_set(&chip, "%s", settings);
    return chip;
}

uint64_t chip_read(const Chip *chip, unsigned address)
{
    if (chip->map == &sdtv_tmc2072_map)
        return sdtv_tmc2072_read(&chip->tmc2072, (uint8_t)address);
    if (chip->map == &sdtv_tmc22071a_map)
        return sdtv_tmc22071a_read(&chip->tmc22071a);
    return (uint64_t)sdtv_tmc2376_read(&chip->tmc2376, (uint8_t)(address + 1)) << 8 |
           sdtv_tmc2376_read(&chip->tmc2376, (uint8_t)address);
}

void chip_write(Chip *chip, unsigned address, uint64_t value)
{
    if (chip->map == &sdtv_tmc2072_map) {
        sdtv_tmc2072_write(&chip->tmc2072, (uint8_t)address, (uint8_t)value);
    } else if (chip->map == &sdtv_tmc22071a_map) {
        sdtv_tmc22071a_write(&chip->tmc22071a, value);
    } else {
        sdtv_tmc2376_write(&chip->tmc2376, (uint8_t)address, (uint8_t)value);
        sdtv_tmc2376_write(&chip->tmc2376, (uint8_t)(address + 1), (uint8_t)(value >> 8));
    }
}

void chip_set(Chip *chip, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_strdup_vprintf(format, values);
    va_end(values);
    SdtvRegisterSetting settings[SDTV_MAX_REGISTER_SETTINGS];
    g_autoptr(GError) error = NULL;
    const int count = sdtv_registers_parse(chip->map, text, settings, &error);
    g_assert_no_error(error);
    for (int i = 0; i < count; i++)
        chip_write(chip, settings[i].address,
                   (chip_read(chip, settings[i].address) & ~settings[i].mask) | settings[i].bits);
}

int chip_get(const Chip *chip, const char *field_name)
{
    const SdtvRegisterField *field = chip->map->fields;
    while (strcmp(field->name, field_name) != 0)
        g_assert_true(++field < chip->map->fields + chip->map->n_fields);
    return sdtv_register_field_value(field, chip_read(chip, field->address));
}
