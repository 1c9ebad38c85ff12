/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/chip_settings.h"

#include <string.h>

SdtvChip *chip_make(const SdtvRegisterMap *map, const char *settings)
{
    SdtvChip *chip = sdtv_chip_new(map == &sdtv_tmc2072_map     ? SDTV_CHIP_TMC2072
                                   : map == &sdtv_tmc22071a_map ? SDTV_CHIP_TMC22071A
                                                                : SDTV_CHIP_TMC2376);
    chip_set(chip, "%s", settings);
    return chip;
}

uint64_t chip_read(SdtvChip *chip, unsigned address)
{
    uint64_t value;
    g_assert_true(sdtv_chip_read(chip, address, &value));
    return value;
}

void chip_write(SdtvChip *chip, unsigned address, uint64_t value)
{
    g_assert_true(sdtv_chip_write(chip, address, value & sdtv_bit_mask(chip->map->width)));
}

void chip_set(SdtvChip *chip, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    g_autofree char *text = g_strdup_vprintf(format, values);
    va_end(values);
    g_autoptr(GError) error = NULL;
    sdtv_chip_write_list(chip, text, &error);
    g_assert_no_error(error);
}

int chip_get(SdtvChip *chip, const char *field_name)
{
    const SdtvRegisterField *field = chip->map->fields;
    while (strcmp(field->name, field_name) != 0)
        g_assert_true(++field < chip->map->fields + chip->map->n_fields);
    return sdtv_register_field_value(field, chip_read(chip, field->address));
}
