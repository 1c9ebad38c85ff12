/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chip's registers by the names in its data sheet, and lists of settings such as
 * "V_STD=2, 0x0d=3". */
#pragma once

#include <sdtv/common.h>

#define SDTV_MAX_REGISTER_SETTINGS 256

typedef struct {
    const char *name;
    uint8_t address, shift, width;
    bool read_only;
} SdtvRegisterField;

/* Makes an enum from a list of X(name, address, shift, width). */
#define SDTV_REGISTER_FIELD_ID(name, ...) name,

typedef struct {
    const char *chip_name;
    const SdtvRegisterField *fields;
    int n_fields;
    unsigned last_address, address_step;
    int width; /* bits that a write takes */
} SdtvRegisterMap;

/* Replaces the bits of `mask` in one register. */
typedef struct {
    uint8_t address;
    uint64_t mask, bits;
} SdtvRegisterSetting;

static inline uint64_t sdtv_bit_mask(int width)
{
    return (UINT64_C(1) << width) - 1;
}

static inline int sdtv_register_field_value(const SdtvRegisterField *field, uint64_t value)
{
    return (int)(value >> field->shift & sdtv_bit_mask(field->width));
}

static inline uint64_t sdtv_register_field_mask(const SdtvRegisterField *field)
{
    return sdtv_bit_mask(field->width) << field->shift;
}

bool sdtv_register_exists(const SdtvRegisterMap *map, uint64_t address);

/* Fills at most SDTV_MAX_REGISTER_SETTINGS, in the order of the text, and returns how many, or -1.
 * Neighbours that set different bits of one register become one setting, and so one write. */
int sdtv_registers_parse(const SdtvRegisterMap *map, const char *text,
                         SdtvRegisterSetting *settings, GError **error);
