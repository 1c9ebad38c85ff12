/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/tmc22071a.h"

// clang-format off
#define FIELDS(X) \
    X(SRESET,  0, 1) X(FORMAT,  1, 3) X(SOURCE,  7, 2) X(VGAIN,   9, 1) X(SUBPIX, 12, 5) \
    X(LEADLAG, 17, 8) X(AGC,   25, 1) X(FRERUN, 26, 1) X(VCR_TV, 30, 1) X(CVBSEN, 31, 1) \
    X(BPFOUT, 33, 1) X(DCLAMP, 34, 1) X(STVAL,  40, 4) X(VCR,    44, 1) X(GRSONLY, 46, 1) \
    X(COLOR,  47, 1) X(BLKAMP, 48, 8) X(LOCK,   56, 1)
// clang-format on
#define FIELD(name, shift, width) {#name, 0, shift, width, shift >= SDTV_TMC22071A_CONTROL_BITS},

enum {
    FIELDS(SDTV_REGISTER_FIELD_ID)
};
static const SdtvRegisterField fields[] = {FIELDS(FIELD)};

const SdtvRegisterMap sdtv_tmc22071a_map = {"TMC22071A", fields, G_N_ELEMENTS(fields),
                                            0,           1,      SDTV_TMC22071A_CONTROL_BITS};

#define FORMAT_PAL 4
#define FORMAT_601 1

static int field(const SdtvTmc22071a *chip, int id)
{
    return sdtv_register_field_value(&fields[id], chip->control);
}

static uint64_t bits(int id, int value)
{
    return (uint64_t)value << fields[id].shift;
}

static void restart(SdtvTmc22071a *chip)
{
    chip->resets++;
    chip->status = (SdtvDigitizerStatus){0};
}

void sdtv_tmc22071a_reset(SdtvTmc22071a *chip)
{
    chip->control = bits(SRESET, 1) | bits(LEADLAG, SDTV_DIGITIZER_RESET_LEAD_LAG) |
                    bits(CVBSEN, 1) | bits(DCLAMP, 1) | bits(STVAL, 3);
    restart(chip);
}

uint64_t sdtv_tmc22071a_read(const SdtvTmc22071a *chip)
{
    return chip->control | bits(COLOR, chip->status.burst_found) |
           bits(BLKAMP, chip->status.blanking) | bits(LOCK, !chip->status.locked);
}

void sdtv_tmc22071a_write(SdtvTmc22071a *chip, uint64_t control)
{
    const uint64_t changed = chip->control ^ control;
    chip->control = control & sdtv_bit_mask(SDTV_TMC22071A_CONTROL_BITS);
    if (changed & bits(SRESET, 1))
        restart(chip);
    if (changed & control & bits(AGC, 1))
        chip->gain_requests++;
}

void sdtv_tmc22071a_report(SdtvTmc22071a *chip, const SdtvDigitizerStatus *status)
{
    chip->status = *status;
    if (status->gain_requests_served == chip->gain_requests)
        chip->control &= ~bits(AGC, 1);
}

SdtvDigitizerSettings sdtv_tmc22071a_settings(const SdtvTmc22071a *chip)
{
    const int format = field(chip, FORMAT);
    const SdtvStandard standard = format & FORMAT_PAL ? SDTV_STANDARD_PAL : SDTV_STANDARD_NTSC;
    const int pixels_601 = sdtv_standard_info(standard)->raster->pixels_per_line;
    return (SdtvDigitizerSettings){
        .part = SDTV_CHIP_TMC22071A,
        .standard = standard,
        .pixels_per_line = format & (FORMAT_PAL | FORMAT_601) ? pixels_601 : 780,
        .input = MIN(field(chip, SOURCE), SDTV_CHIP_DIGITIZER_INPUTS - 1),
        .lead_lag = field(chip, LEADLAG),
        .advance_32nds = sdtv_digitizer_subpixel(field(chip, SUBPIX)),
        .sync_tip = field(chip, STVAL),
        .held_in_reset = !field(chip, SRESET),
        .free_run = field(chip, FRERUN),
        .wide_loop = !field(chip, VCR),
        .block_sync = field(chip, VCR_TV),
        .clamp = field(chip, DCLAMP),
        .high_gain = field(chip, VGAIN),
        .reference_data = !field(chip, BPFOUT),
        .zero_when_unlocked = field(chip, GRSONLY),
        .resets = chip->resets,
        .gain_requests = chip->gain_requests,
    };
}

static uint64_t port_read(void *chip)
{
    return sdtv_tmc22071a_read(chip);
}

static void port_write(void *chip, uint64_t control)
{
    sdtv_tmc22071a_write(chip, control);
}

SdtvTmc22071aPort sdtv_tmc22071a_port(SdtvTmc22071a *chip)
{
    return (SdtvTmc22071aPort){
        .read = port_read, .write = port_write, .chip = chip, .shifter = sdtv_tmc22071a_read(chip)};
}

static bool last_stage(const SdtvTmc22071aPort *port)
{
    return port->shifter >> (SDTV_TMC22071A_BITS - 1);
}

static void end_cycle(SdtvTmc22071aPort *port, bool d0)
{
    /* What is read goes round, so that it can be read again. */
    const bool incoming = port->reading ? last_stage(port) : d0;
    port->shifter = (port->shifter << 1 | incoming) & sdtv_bit_mask(SDTV_TMC22071A_BITS);
    if (!port->a0)
        return;
    if (!port->reading)
        port->write(port->chip, port->shifter & sdtv_bit_mask(SDTV_TMC22071A_CONTROL_BITS));
    port->shifter = port->read(port->chip);
}

bool sdtv_tmc22071a_drive(SdtvTmc22071aPort *port, bool cs, bool rw, bool a0, bool d0)
{
    if (!cs && !port->selected) {
        port->reading = rw;
        port->a0 = a0;
    } else if (cs && port->selected) {
        end_cycle(port, d0);
    }
    port->selected = !cs;
    return port->selected && port->reading ? last_stage(port) : d0;
}
