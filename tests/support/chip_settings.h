/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sets a chip model's registers by name, as the elements' `registers` property does. */
#pragma once

#include "chips/chip.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SdtvChip, sdtv_chip_free)

/* A chip that has been reset and then given `settings`. */
SdtvChip *chip_make(const SdtvRegisterMap *map, const char *settings);

uint64_t chip_read(SdtvChip *chip, unsigned address);
void chip_write(SdtvChip *chip, unsigned address, uint64_t value);
void chip_set(SdtvChip *chip, const char *format, ...) G_GNUC_PRINTF(2, 3);
int chip_get(SdtvChip *chip, const char *field_name);
