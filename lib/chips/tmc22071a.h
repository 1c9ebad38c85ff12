/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The control and status registers of the TMC22071A genlocking digitizer, and its one-bit port. */
#pragma once

#include "chips/digitizer_control.h"
#include "chips/registers.h"

#define SDTV_TMC22071A_CONTROL_BITS 47
#define SDTV_TMC22071A_BITS 59 /* the status lies above the control */

typedef struct {
    uint64_t control;
    unsigned resets, gain_requests;
    SdtvDigitizerStatus status;
} SdtvTmc22071a;

/* The shift register between the pins and the registers. Make it with sdtv_tmc22071a_port(). */
typedef struct {
    uint64_t (*read)(void *chip);
    void (*write)(void *chip, uint64_t control);
    void *chip;
    uint64_t shifter;
    bool selected, reading, a0; /* as they were when CS fell */
} SdtvTmc22071aPort;

/* It has one register, at address 0. */
extern const SdtvRegisterMap sdtv_tmc22071a_map;

/* A pulse on the RESET pin. `chip` is zeroed, or has been in use. */
void sdtv_tmc22071a_reset(SdtvTmc22071a *chip);

/* Bits 58 to 0. */
uint64_t sdtv_tmc22071a_read(const SdtvTmc22071a *chip);
void sdtv_tmc22071a_write(SdtvTmc22071a *chip, uint64_t control);

SdtvDigitizerSettings sdtv_tmc22071a_settings(const SdtvTmc22071a *chip);
void sdtv_tmc22071a_report(SdtvTmc22071a *chip, const SdtvDigitizerStatus *status);

SdtvTmc22071aPort sdtv_tmc22071a_port(SdtvTmc22071a *chip);

/* Takes the levels of the four pins and returns that of D0: the chip's during a read, else `d0`.
 *
 * A write is 47 low pulses of CS with R/W low, bit 46 first, with A0 high for the last alone.
 * A read is one pulse with R/W and A0 high, and then one with A0 low for each bit from 58 down. */
bool sdtv_tmc22071a_drive(SdtvTmc22071aPort *port, bool cs, bool rw, bool a0, bool d0);
