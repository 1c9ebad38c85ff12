/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The registers of the TMC2072 genlocking digitizer. */
#pragma once

#include "chips/digitizer_control.h"
#include "chips/registers.h"
#include "chips/two_wire.h"

typedef struct {
    uint8_t registers[0x11];
    unsigned resets, gain_requests;
    SdtvDigitizerStatus status;
} SdtvTmc2072;

extern const SdtvRegisterMap sdtv_tmc2072_map;

/* A pulse on the RESET pin. `chip` is zeroed, or has been in use. */
void sdtv_tmc2072_reset(SdtvTmc2072 *chip);

/* The chip on a bus, with its pins SA2 to SA0 at `address_pins`. */
SdtvTwoWireSlave sdtv_tmc2072_slave(SdtvTmc2072 *chip, unsigned address_pins);

uint8_t sdtv_tmc2072_read(const SdtvTmc2072 *chip, uint8_t pointer);
void sdtv_tmc2072_write(SdtvTmc2072 *chip, uint8_t pointer, uint8_t value);

SdtvDigitizerSettings sdtv_tmc2072_settings(const SdtvTmc2072 *chip);
