/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/registers.h"

#include <string.h>

bool sdtv_register_exists(const SdtvRegisterMap *map, uint64_t address)
{
    return address <= map->last_address && address % map->address_step == 0;
}

static bool parse_number(const char *text, uint64_t maximum, uint64_t *number)
{
    const guint base = g_str_has_prefix(text, "0x") ? 16 : g_str_has_prefix(text, "0b") ? 2 : 10;
    guint64 value = 0;
    const bool parsed =
        g_ascii_string_to_unsigned(base == 10 ? text : text + 2, base, 0, maximum, &value, NULL);
    *number = value;
    return parsed;
}

/* An address stands for a field that is the whole register. */
static bool find_field(const SdtvRegisterMap *map, const char *name, SdtvRegisterField *field)
{
    for (int i = 0; i < map->n_fields; i++) {
        *field = map->fields[i];
        if (g_ascii_strcasecmp(field->name, name) == 0)
            return true;
    }
    uint64_t address = 0;
    if (!parse_number(name, UINT8_MAX, &address) || !sdtv_register_exists(map, address))
        return false;
    *field = (SdtvRegisterField){name, (uint8_t)address, 0, (uint8_t)map->width, false};
    return true;
}

static bool parse_setting(const SdtvRegisterMap *map, char *name, SdtvRegisterSetting *setting,
                          GError **error)
{
    char *equals = strchr(name, '=');
    if (equals)
        *equals = '\0';
    SdtvRegisterField field;
    uint64_t value = 0;
    if (!find_field(map, name, &field)) {
        g_autofree char *shown = g_strescape(name, NULL);
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "registers: the %s has no register or field \"%.40s\"", map->chip_name, shown);
        return false;
    }
    if (field.read_only) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "registers: %s is read-only", name);
        return false;
    }
    if (!equals || !parse_number(equals + 1, sdtv_bit_mask(field.width), &value)) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "registers: write %s=VALUE, with a value from 0 to 0x%" G_GINT64_MODIFIER "x",
                    name, (guint64)sdtv_bit_mask(field.width));
        return false;
    }
    *setting = (SdtvRegisterSetting){field.address, sdtv_register_field_mask(&field),
                                     value << field.shift};
    return true;
}

int sdtv_registers_parse(const SdtvRegisterMap *map, const char *text,
                         SdtvRegisterSetting *settings, GError **error)
{
    g_auto(GStrv) items = g_strsplit_set(text, ", \t\r\n", -1);
    int count = 0;
    for (char **item = items; *item; item++) {
        SdtvRegisterSetting setting;
        if (!**item)
            continue;
        if (!parse_setting(map, *item, &setting, error))
            return -1;
        SdtvRegisterSetting *last = count ? &settings[count - 1] : NULL;
        if (last && last->address == setting.address && !(last->mask & setting.mask)) {
            last->mask |= setting.mask;
            last->bits |= setting.bits;
        } else if (count < SDTV_MAX_REGISTER_SETTINGS) {
            settings[count++] = setting;
        } else {
            g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "registers: more than %d settings",
                        SDTV_MAX_REGISTER_SETTINGS);
            return -1;
        }
    }
    return count;
}
