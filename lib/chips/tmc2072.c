/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/tmc2072.h"

#include <string.h>

#define BASE_ADDRESS 0x40
#define LOCK_FLAGS 0x05
#define BLANK_LEVEL 0x06
#define FIRST_CONTROL 0x08
#define LAST_CONTROL 0x0f
#define LAST_POINTER 0x10

// clang-format off
#define FIELDS(X) \
    X(BURST_DET,  0x05, 7, 1) X(BURST_LOCK, 0x05, 6, 1) X(HLOCK,    0x05, 5, 1) \
    X(ST_LEVEL,   0x05, 0, 5) X(BP,         0x06, 0, 8) \
    X(V_STD,      0x08, 6, 2) X(CK_RATE,    0x08, 4, 2) X(FREERUN,  0x08, 3, 1) \
    X(BPFOUT,     0x08, 2, 1) X(DC_CLAMP,   0x08, 1, 1) X(S_RESET,  0x08, 0, 1) \
    X(LEAD_LAG,   0x09, 0, 8) \
    X(V_GAIN,     0x0a, 7, 1) X(HFILT,      0x0a, 5, 1) X(SUBPIX,   0x0a, 0, 5) \
    X(SOURCE,     0x0b, 4, 2) X(SCALE,      0x0b, 3, 1) \
    X(FID_FREE,   0x0c, 6, 1) X(DLYRPTF,    0x0c, 2, 1) X(DLYRPT,   0x0c, 1, 1) \
    X(ENAGC,      0x0c, 0, 1) X(ST,         0x0d, 0, 4) \
    X(FLIPPX,     0x0e, 7, 1) X(FLIPLDV,    0x0e, 6, 1) X(XDLY,     0x0e, 5, 1) \
    X(VDLY,       0x0e, 4, 1) X(ENVHCVBS,   0x0e, 3, 1) X(FORCEZERO, 0x0e, 2, 1)
// clang-format on
#define FIELD(name, address, shift, width) {#name, address, shift, width, address < FIRST_CONTROL},

enum {
    FIELDS(SDTV_REGISTER_FIELD_ID)
};
static const SdtvRegisterField fields[] = {FIELDS(FIELD)};

const SdtvRegisterMap sdtv_tmc2072_map = {"TMC2072",    fields, G_N_ELEMENTS(fields),
                                          LAST_POINTER, 1,      8};

static int field(const SdtvTmc2072 *chip, int id)
{
    return sdtv_register_field_value(&fields[id], chip->registers[fields[id].address]);
}

static void flip(SdtvTmc2072 *chip, int id)
{
    chip->registers[fields[id].address] ^= (uint8_t)sdtv_register_field_mask(&fields[id]);
}

static void restart(SdtvTmc2072 *chip)
{
    chip->resets++;
    chip->status = (SdtvDigitizerStatus){0};
}

void sdtv_tmc2072_reset(SdtvTmc2072 *chip)
{
    static const uint8_t values[sizeof chip->registers] = {
        0x97, 0x20, 0x72, 0x01, [0x08] = 0x03, [0x09] = SDTV_DIGITIZER_RESET_LEAD_LAG};
    memcpy(chip->registers, values, sizeof values);
    restart(chip);
}

uint8_t sdtv_tmc2072_read(const SdtvTmc2072 *chip, uint8_t pointer)
{
    const SdtvDigitizerStatus *status = &chip->status;
    if (pointer == LOCK_FLAGS)
        return (uint8_t)(status->burst_found << fields[BURST_DET].shift |
                         status->burst_locked << fields[BURST_LOCK].shift |
                         !status->locked << fields[HLOCK].shift | MIN(status->sync_tip, 31));
    if (pointer == BLANK_LEVEL)
        return (uint8_t)status->blanking;
    return pointer <= LAST_CONTROL ? chip->registers[pointer] : 0;
}

void sdtv_tmc2072_write(SdtvTmc2072 *chip, uint8_t pointer, uint8_t value)
{
    if (pointer < FIRST_CONTROL || pointer > LAST_CONTROL)
        return;
    chip->registers[pointer] = value;
    if (!field(chip, S_RESET)) {
        flip(chip, S_RESET);
        restart(chip);
    }
    if (field(chip, ENAGC)) {
        flip(chip, ENAGC);
        chip->gain_requests++;
    }
}

static uint8_t bus_read(void *chip, uint8_t pointer)
{
    return sdtv_tmc2072_read(chip, pointer);
}

static void bus_write(void *chip, uint8_t pointer, uint8_t value)
{
    sdtv_tmc2072_write(chip, pointer, value);
}

SdtvTwoWireSlave sdtv_tmc2072_slave(SdtvTmc2072 *chip, unsigned address_pins)
{
    return (SdtvTwoWireSlave){.address = BASE_ADDRESS | (address_pins & 7),
                              .last_pointer = LAST_POINTER,
                              .refuses_beyond = true,
                              .read = bus_read,
                              .write = bus_write,
                              .chip = chip};
}

SdtvDigitizerSettings sdtv_tmc2072_settings(const SdtvTmc2072 *chip)
{
    static const SdtvStandard standards[] = {SDTV_STANDARD_NTSC, SDTV_STANDARD_PAL_M,
                                             SDTV_STANDARD_PAL, SDTV_STANDARD_PAL_N};
    const SdtvStandard standard = standards[field(chip, V_STD)];
    const int pixels[] = {780, sdtv_standard_info(standard)->raster->pixels_per_line, 944, 960};
    return (SdtvDigitizerSettings){
        .part = SDTV_CHIP_TMC2072,
        .standard = standard,
        .pixels_per_line = pixels[field(chip, CK_RATE)],
        .input = MIN(field(chip, SOURCE), SDTV_CHIP_DIGITIZER_INPUTS - 1),
        .lead_lag = field(chip, LEAD_LAG),
        .advance_32nds = sdtv_digitizer_subpixel(field(chip, SUBPIX)),
        .sync_tip = field(chip, ST),
        .free_run = field(chip, FREERUN),
        .wide_loop = field(chip, HFILT),
        .block_sync = true,
        .clamp = field(chip, DC_CLAMP),
        .high_gain = field(chip, V_GAIN),
        .reference_data = !field(chip, BPFOUT),
        .zero_when_unlocked = field(chip, FORCEZERO),
        .two_field_id = field(chip, FID_FREE),
        .late_field_id = field(chip, DLYRPTF),
        .late_vsync = field(chip, DLYRPT),
        .resets = chip->resets,
        .gain_requests = chip->gain_requests,
    };
}
