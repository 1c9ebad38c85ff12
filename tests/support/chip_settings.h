/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets a chip model's registers by name, as the elements' `registers` property does. */
#pragma once

#include "chips/tmc2072.h"
#include "chips/tmc22071a.h"
#include "chips/tmc2376.h"

typedef struct {
    const SdtvRegisterMap *map; /* says which of the three this is */
    SdtvTmc2072 tmc2072;
    SdtvTmc22071a tmc22071a;
    SdtvTmc2376 tmc2376;
} Chip;

/* A chip that has been reset and then given `settings`. */
Chip chip_make(const SdtvRegisterMap *map, const char *settings);

uint64_t chip_read(const Chip *chip, unsigned address);
void chip_write(Chip *chip, unsigned address, uint64_t value);
void chip_set(Chip *chip, const char *format, ...) G_GNUC_PRINTF(2, 3);
int chip_get(const Chip *chip, const char *field_name);
