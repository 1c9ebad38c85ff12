/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/tmc2376.h"

#include "base/base.h"

#include <string.h>

#define LAST_POINTER 0x25
#define CHART_CLOCK_HZ 40e6
#define MIN_LINE_RATE_HZ 24e3
#define MAX_LINE_RATE_HZ 75e3
#define MIN_FRAME_RATE_HZ 50
#define MAX_FRAME_RATE_HZ 95

// clang-format off
#define FIELDS(X) \
    X(IHO, IHO, 0, 10) X(IVO, IVO, 0, 10) X(IHAW, IHAW, 0, 10) X(ILS, ILS, 0, 10) \
    X(IHS, IHS, 0, 10) X(IHC, IHC, 0, 9)  X(IVC, IVC, 0, 10)   X(VSC, VSC, 0, 6) \
    X(RESET, CR, 0, 1) X(PAL, CR, 1, 1)   X(ZOOM, CR, 2, 1)    X(RGBGAIN, CR, 3, 1) \
    X(FRZ, CR, 4, 1)   X(UVALT, CR, 5, 1) X(LUMNTCH, CR, 6, 1) X(CBPF, CR, 7, 1) \
    X(DACFMT, CR, 8, 2) \
    X(PLL_LOCK, STATUS, 0, 1) X(STRTERR, STATUS, 3, 1) X(REVID, STATUS, 4, 4) \
    X(FLICKON, CRE, 0, 1) X(OCS, CRE, 1, 1)   X(BIPGEN, CRE, 2, 1) X(ADCOFF, CRE, 3, 1) \
    X(COMPOFF, CRE, 4, 1) X(YCOFF, CRE, 5, 1) X(FAZE, CRE, 7, 1) \
    X(OHO, OHO, 0, 8)  X(OVO, OVO, 0, 8)  X(HSC, HSC, 0, 6)
// clang-format on
#define IS_MEASURED(address)                                                                       \
    ((address) == SDTV_TMC2376_IHC || (address) == SDTV_TMC2376_IVC ||                             \
     (address) == SDTV_TMC2376_STATUS)
#define FIELD(name, in, shift, width)                                                              \
    {#name, SDTV_TMC2376_##in, shift, width, IS_MEASURED(SDTV_TMC2376_##in)},

enum {
    FIELDS(SDTV_REGISTER_FIELD_ID)
};
static const SdtvRegisterField fields[] = {FIELDS(FIELD)};

const SdtvRegisterMap sdtv_tmc2376_map = {"TMC2376",        fields, G_N_ELEMENTS(fields),
                                          SDTV_TMC2376_HSC, 2,      10};

static int field(const SdtvTmc2376 *chip, int id)
{
    return sdtv_register_field_value(&fields[id], chip->registers[fields[id].address / 2]);
}

static SdtvStandard standard_of(const SdtvTmc2376 *chip)
{
    return field(chip, PAL) ? SDTV_STANDARD_PAL : SDTV_STANDARD_NTSC;
}

SdtvRatio sdtv_tmc2376_clock_hz(SdtvStandard standard)
{
    return standard == SDTV_STANDARD_PAL ? (SdtvRatio){17734475, 1} : (SdtvRatio){157500000, 11};
}

void sdtv_tmc2376_reset(SdtvTmc2376 *chip)
{
    static const uint16_t values[SDTV_TMC2376_REGISTERS] = {
        [SDTV_TMC2376_IHO / 2] = 128,   [SDTV_TMC2376_IVO / 2] = 128, [SDTV_TMC2376_IHAW / 2] = 512,
        [SDTV_TMC2376_ILS / 2] = 220,   [SDTV_TMC2376_IHS / 2] = 766, [SDTV_TMC2376_CR / 2] = 0x001,
        [SDTV_TMC2376_CRE / 2] = 0x004, [SDTV_TMC2376_OHO / 2] = 192, [SDTV_TMC2376_OVO / 2] = 32};
    memcpy(chip->registers, values, sizeof values);
    for (int i = 0; i < SDTV_TMC2376_REGISTERS; i++)
        chip->low_bytes[i] = (uint8_t)values[i];
    chip->resets++;
}

static bool pll_is_locked(const SdtvTmc2376 *chip)
{
    const double rate_hz = chip->line_rate_hz;
    return rate_hz >= MIN_LINE_RATE_HZ && rate_hz <= MAX_LINE_RATE_HZ &&
           rate_hz >= MIN_FRAME_RATE_HZ * chip->lines && rate_hz <= MAX_FRAME_RATE_HZ * chip->lines;
}

static int read_status(const SdtvTmc2376 *chip)
{
    const SdtvStandard standard = standard_of(chip);
    const double sync_clocks = sdtv_standard_info(standard)->raster->sync_us * 1e-6 *
                               sdtv_ratio_value(sdtv_tmc2376_clock_hz(standard));
    return pll_is_locked(chip) << fields[PLL_LOCK].shift | (field(chip, OHO) < sync_clocks)
                                                               << fields[STRTERR].shift;
}

/* The counters follow the chart while it is shown, and wrap. */
static int read_count(const SdtvTmc2376 *chip, int id)
{
    const bool chart = field(chip, BIPGEN);
    const double rate_hz = chart ? CHART_CLOCK_HZ / SDTV_TMC2376_CHART_TOTAL : chip->line_rate_hz;
    const int lines = chart ? SDTV_TMC2376_CHART_TOTAL : chip->lines;
    if (rate_hz < 1 || lines < 1)
        return 0;
    const double clocks = sdtv_ratio_value(sdtv_tmc2376_clock_hz(standard_of(chip))) / rate_hz;
    return sdtv_register_field_value(&fields[id], (uint64_t)(id == IHC ? clocks : lines - 1));
}

uint8_t sdtv_tmc2376_read(const SdtvTmc2376 *chip, uint8_t pointer)
{
    if (pointer > LAST_POINTER)
        return 0;
    const int address = pointer & ~1;
    const int value = address == SDTV_TMC2376_IHC      ? read_count(chip, IHC)
                      : address == SDTV_TMC2376_IVC    ? read_count(chip, IVC)
                      : address == SDTV_TMC2376_STATUS ? read_status(chip)
                                                       : chip->registers[address / 2];
    return (uint8_t)(pointer & 1 ? value >> 8 : value);
}

static uint64_t writable_bits(int address)
{
    uint64_t mask = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(fields); i++)
        if (fields[i].address == address && !fields[i].read_only)
            mask |= sdtv_register_field_mask(&fields[i]);
    return mask;
}

void sdtv_tmc2376_write(SdtvTmc2376 *chip, uint8_t pointer, uint8_t value)
{
    if (pointer > LAST_POINTER)
        return;
    const int index = pointer / 2, was_running = field(chip, RESET);
    if (pointer & 1)
        chip->registers[index] =
            (uint16_t)((unsigned)(value << 8 | chip->low_bytes[index]) & writable_bits(2 * index));
    else
        chip->low_bytes[index] = value;
    chip->resets += field(chip, RESET) != was_running;
}

static uint8_t bus_read(void *chip, uint8_t pointer)
{
    return sdtv_tmc2376_read(chip, pointer);
}

static void bus_write(void *chip, uint8_t pointer, uint8_t value)
{
    sdtv_tmc2376_write(chip, pointer, value);
}

SdtvTwoWireSlave sdtv_tmc2376_slave(SdtvTmc2376 *chip, bool sa10_7, bool sa0)
{
    static const unsigned addresses[2][2] = {{0x276, 0x224}, {0x6a, 0x4a}};
    return (SdtvTwoWireSlave){.address = addresses[sa10_7][sa0],
                              .ten_bit = !sa10_7,
                              .last_pointer = LAST_POINTER,
                              .read = bus_read,
                              .write = bus_write,
                              .chip = chip};
}

SdtvTmc2376Settings sdtv_tmc2376_settings(const SdtvTmc2376 *chip)
{
    static const SdtvSignal signals[] = {SDTV_SIGNAL_COMPOSITE, SDTV_SIGNAL_RGBS, SDTV_SIGNAL_YPBPR,
                                         SDTV_SIGNAL_YPBPR};
    return (SdtvTmc2376Settings){
        .window = {field(chip, IHO), field(chip, IVO), field(chip, IHAW), field(chip, ILS),
                   field(chip, IHS), field(chip, VSC), field(chip, OHO), field(chip, OVO),
                   field(chip, HSC)},
        .standard = standard_of(chip),
        .signal = signals[field(chip, DACFMT)],
        .composite_off = field(chip, COMPOFF),
        .yc_off = field(chip, YCOFF),
        .held_in_reset = !field(chip, RESET),
        .chart = field(chip, BIPGEN),
        .late_sampling = field(chip, FAZE),
        .high_gain = field(chip, RGBGAIN),
        .alternate_chroma = field(chip, UVALT),
        .flicker_filter = field(chip, FLICKON),
        .zoom = field(chip, ZOOM),
        .freeze = field(chip, FRZ),
        .luma_notch = field(chip, LUMNTCH),
        .chroma_band_pass = field(chip, CBPF),
        .reduced_chroma = field(chip, OCS),
        .resets = chip->resets,
    };
}
