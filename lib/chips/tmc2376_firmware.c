/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps that the TMC2376's data sheet gives for loading a preset. */
#include "chips/chip.h"
#include "chips/tmc2376_presets.h"

#include <string.h>

#define BIPGEN_BIT 0x04u
#define TWO_INPUT_FRAMES_US 40000

static void write_unless_given(SdtvChip *chip, uint8_t address, uint64_t mask, int bits)
{
    mask &= ~(uint64_t)chip->given_bits[address / 2];
    if (mask)
        sdtv_chip_change(chip, address, mask, (uint64_t)bits);
}

static void write_window(SdtvChip *chip, SdtvTmc2376Window window)
{
    const struct {
        uint8_t address;
        int value;
    } registers[] = {{SDTV_TMC2376_IHO, window.iho},   {SDTV_TMC2376_IVO, window.ivo},
                     {SDTV_TMC2376_IHAW, window.ihaw}, {SDTV_TMC2376_ILS, window.ils},
                     {SDTV_TMC2376_IHS, window.ihs},   {SDTV_TMC2376_VSC, window.vsc},
                     {SDTV_TMC2376_OHO, window.oho},   {SDTV_TMC2376_OVO, window.ovo},
                     {SDTV_TMC2376_HSC, window.hsc}};
    for (size_t i = 0; i < G_N_ELEMENTS(registers); i++)
        write_unless_given(chip, registers[i].address, sdtv_bit_mask(chip->map->width),
                           registers[i].value);
}

static int read_count(SdtvChip *chip, uint8_t address)
{
    uint64_t count;
    sdtv_chip_read(chip, address, &count);
    return (int)count;
}

/* The counters follow the chart while it is on, so it goes off first. */
static void load(SdtvChip *chip)
{
    const SdtvTmc2376Settings settings = sdtv_tmc2376_settings(&chip->tmc2376);
    write_unless_given(chip, SDTV_TMC2376_CRE, BIPGEN_BIT, 0);
    if (settings.chart && chip->wires.wait_us)
        chip->wires.wait_us(chip->wires.user_data, TWO_INPUT_FRAMES_US);
    const int ihc = read_count(chip, SDTV_TMC2376_IHC);
    chip->mode = sdtv_tmc2376_classify(settings.standard, ihc, read_count(chip, SDTV_TMC2376_IVC));
    write_window(chip, sdtv_tmc2376_preset(settings.standard, chip->mode, settings.zoom));
    if (chip->mode == SDTV_TMC2376_CHART_MODE)
        write_unless_given(chip, SDTV_TMC2376_CRE, BIPGEN_BIT, BIPGEN_BIT);
    chip->preset_settings = settings;
    chip->preset_is_due = false;
}

int sdtv_chip_load_preset(SdtvChip *chip)
{
    g_return_val_if_fail(chip->part == SDTV_CHIP_TMC2376, SDTV_TMC2376_CHART_MODE);
    memset(chip->given_bits, 0, sizeof chip->given_bits);
    load(chip);
    return chip->mode;
}

void sdtv_chip_follow_input(SdtvChip *chip)
{
    g_return_if_fail(chip->part == SDTV_CHIP_TMC2376);
    const SdtvTmc2376Settings settings = sdtv_tmc2376_settings(&chip->tmc2376);
    if (chip->preset_is_due || settings.zoom != chip->preset_settings.zoom ||
        settings.standard != chip->preset_settings.standard)
        load(chip);
}
