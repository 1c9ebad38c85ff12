/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Any traffic on the chips' buses, and any text as a list of settings or as a timing. */
#include "fuzz.h"

#include "chips/tmc2072.h"
#include "chips/tmc22071a.h"
#include "chips/tmc2376_presets.h"
#include "chips/vga_modes.h"

#include <string.h>

enum {
    START,
    STOP,
    WRITE,
    READ,
    PINS, /* four states of SCL and SDA */
    OPERATIONS,
};

static void drive_two_wire(SdtvTwoWire *bus, const uint8_t *data, size_t size)
{
    for (size_t i = 0; i + 1 < size; i += 2) {
        const int operation = data[i] % OPERATIONS, value = data[i + 1];
        if (operation == START)
            sdtv_two_wire_start(bus);
        else if (operation == STOP)
            sdtv_two_wire_stop(bus);
        else if (operation == WRITE)
            sdtv_two_wire_write(bus, (uint8_t)value);
        else if (operation == READ)
            sdtv_two_wire_read(bus, value & 1);
        else
            for (int shift = 0; shift < 8; shift += 2)
                sdtv_two_wire_drive(bus, value >> shift & 1, value >> shift & 2);
    }
    /* The usual recovery, nine clocks with SDA released, frees the bus from any state. */
    int clocks = 0;
    for (; !sdtv_two_wire_drive(bus, false, true); clocks++) {
        g_assert_cmpint(clocks, <, 9);
        sdtv_two_wire_drive(bus, true, true);
    }
}

static void check_digitizer(SdtvDigitizerSettings settings)
{
    g_assert_nonnull(sdtv_standard_info(settings.standard));
    g_assert_true(settings.input >= 0 && settings.input < SDTV_CHIP_DIGITIZER_INPUTS);
    g_assert_true(settings.pixels_per_line >= 780 && settings.pixels_per_line <= 960);
}

static void fuzz_tmc2072(const uint8_t *data, size_t size)
{
    SdtvTmc2072 chip = {0};
    sdtv_tmc2072_reset(&chip);
    SdtvTwoWire bus = {.slave = sdtv_tmc2072_slave(&chip, 0)};
    drive_two_wire(&bus, data, size);
    g_assert_cmpuint(bus.pointer, <=, 0x10);
    g_assert_cmphex(sdtv_tmc2072_read(&chip, 2), ==, 0x72);
    check_digitizer(sdtv_tmc2072_settings(&chip));
}

static void fuzz_tmc2376(const uint8_t *data, size_t size, bool seven_bit)
{
    SdtvTmc2376 chip = {0};
    sdtv_tmc2376_reset(&chip);
    SdtvTwoWire bus = {.slave = sdtv_tmc2376_slave(&chip, seven_bit, true)};
    drive_two_wire(&bus, data, size);
    for (uint8_t pointer = 1; pointer < 0x40; pointer += 2)
        g_assert_cmpuint(sdtv_tmc2376_read(&chip, pointer), <, 4);
    const SdtvTmc2376Settings settings = sdtv_tmc2376_settings(&chip);
    const int mode =
        sdtv_tmc2376_classify(settings.standard, settings.window.iho, settings.window.ivo);
    g_assert_cmpint(sdtv_tmc2376_preset(settings.standard, mode, settings.zoom).ils, >, 0);
}

static void fuzz_tmc22071a(const uint8_t *data, size_t size)
{
    SdtvTmc22071a chip = {0};
    sdtv_tmc22071a_reset(&chip);
    SdtvTmc22071aPort port = sdtv_tmc22071a_port(&chip);
    for (size_t i = 0; i < 2 * size; i++) {
        const int pins = data[i / 2] >> 4 * (i & 1);
        sdtv_tmc22071a_drive(&port, pins & 1, pins & 2, pins & 4, pins & 8);
    }
    g_assert_cmphex(sdtv_tmc22071a_read(&chip) >> SDTV_TMC22071A_CONTROL_BITS, ==, 0x200);
    check_digitizer(sdtv_tmc22071a_settings(&chip));
}

static void fuzz_text(const char *text)
{
    const SdtvRegisterMap *maps[] = {&sdtv_tmc2072_map, &sdtv_tmc22071a_map, &sdtv_tmc2376_map};
    for (size_t i = 0; i < G_N_ELEMENTS(maps); i++) {
        SdtvRegisterSetting settings[SDTV_MAX_REGISTER_SETTINGS];
        g_autoptr(GError) error = NULL;
        const int count = sdtv_registers_parse(maps[i], text, settings, &error);
        g_assert_true(count >= 0 || g_utf8_validate(error->message, -1, NULL));
        for (int n = 0; n < count; n++) {
            g_assert_true(sdtv_register_exists(maps[i], settings[n].address));
            g_assert_cmphex(settings[n].bits & ~settings[n].mask, ==, 0);
        }
    }
    SdtvVgaTiming timing;
    if (sdtv_vga_timing(&timing, text, 640, 480, 60, NULL))
        g_assert_cmpint(sdtv_vga_total(timing.vertical), >=, 480);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_tmc2072(data, size);
    fuzz_tmc2376(data, size, true);
    fuzz_tmc2376(data, size, false);
    fuzz_tmc22071a(data, size);
    g_autofree char *text = g_strndup(size ? (const char *)data : "", size);
    fuzz_text(text);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    static const uint8_t addresses[][2] = {{0x80, 0x08}, {0x94, 0x10}, {0xf4, 0x24}};
    for (size_t i = 0; i < G_N_ELEMENTS(addresses); i++) {
        const uint8_t first = addresses[i][0], second = addresses[i][1];
        const uint8_t steps[][2] = {{START, 0},         {WRITE, first}, {WRITE, second},
                                    {WRITE, 0x13},      {WRITE, 0x01},  {START, 0},
                                    {WRITE, first | 1}, {READ, 1},      {PINS, 0xee},
                                    {PINS, 0x47},       {READ, 0},      {STOP, 0}};
        g_ptr_array_add(seeds, g_bytes_new(steps, sizeof steps));
    }
    static const char *const texts[] = {"V_STD=2,CK_RATE=0b01 0x0d=3", "0=0x0c0481000001,AGC=1",
                                        "IHO=161,PAL=1", "16,96,48,10,2,33", "VGA_m3"};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_ptr_array_add(seeds, g_bytes_new(texts[i], strlen(texts[i])));
}
