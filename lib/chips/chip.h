/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One of the three chips that have registers, behind its bus. */
#pragma once

#include "chips/tmc2072.h"
#include "chips/tmc22071a.h"
#include "chips/tmc2376.h"

#include <sdtv/chips.h>

struct SdtvChip {
    SdtvChipPart part;
    const SdtvRegisterMap *map;
    SdtvTmc2072 tmc2072; /* only the part's own is used */
    SdtvTmc22071a tmc22071a;
    SdtvTmc2376 tmc2376;

    SdtvTwoWire bus;
    SdtvTmc22071aPort port;
    SdtvChipWires wires;

    /* For the TMC2376's presets. */
    uint16_t given_bits[SDTV_TMC2376_REGISTERS]; /* that the caller wrote */
    SdtvTmc2376Settings preset_settings;         /* when one was last loaded */
    bool preset_is_due;
    int mode;
};

/* Replaces the bits of `mask` in a register, without counting them as the caller's. */
bool sdtv_chip_change(SdtvChip *chip, uint8_t address, uint64_t mask, uint64_t bits);

/* For the two digitizers. */
SdtvDigitizerSettings sdtv_chip_digitizer_settings(const SdtvChip *chip);
void sdtv_chip_set_digitizer_status(SdtvChip *chip, const SdtvDigitizerStatus *status);
