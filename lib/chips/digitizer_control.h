/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the registers of the TMC2072 and the TMC22071A both come to, and what both report. */
#pragma once

#include <sdtv/chips.h>

#define SDTV_DIGITIZER_RESET_LEAD_LAG 0x80

typedef struct {
    SdtvChipPart part;
    SdtvStandard standard;
    int pixels_per_line;
    int input;         /* from 0 */
    int lead_lag;      /* the register's value */
    int advance_32nds; /* of a pixel, by which samples are taken early */
    int sync_tip;      /* a code */
    bool held_in_reset;
    bool free_run;
    bool wide_loop;
    bool block_sync;
    bool clamp;
    bool high_gain;
    bool reference_data; /* GRS */
    bool zero_when_unlocked;
    bool two_field_id; /* NTSC's field number counts to 2 */
    bool late_field_id;
    bool late_vsync;
    /* One-shot bits are counted, so that none is missed between fields. */
    unsigned resets, gain_requests;
} SdtvDigitizerSettings;

/* All zero is a chip that has seen nothing. */
typedef struct {
    bool locked;
    bool sync_valid;
    bool burst_found;
    bool burst_locked;
    int field_id;           /* from 0 */
    int sync_tip, blanking; /* codes */
    unsigned gain_requests_served;
} SdtvDigitizerStatus;

/* SUBPIX is five bits of two's complement. */
static inline int sdtv_digitizer_subpixel(int bits)
{
    return (bits ^ 16) - 16;
}
