/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The chips' buses and register files, as firmware sees them. */
#include "chips/tmc2072.h"
#include "chips/tmc22071a.h"
#include "chips/tmc2376.h"

#include <string.h>

/* Every two-wire script runs twice: by bytes, and by pins. */
static bool by_pins;

static bool clock_bit(SdtvTwoWire *bus, bool bit)
{
    sdtv_two_wire_drive(bus, false, bit);
    const bool level = sdtv_two_wire_drive(bus, true, bit);
    sdtv_two_wire_drive(bus, false, bit);
    return level;
}

/* A start takes SDA from high to low while SCL is high, and a stop does the reverse. */
static void signal_edge(SdtvTwoWire *bus, bool start)
{
    if (!by_pins) {
        (start ? sdtv_two_wire_start : sdtv_two_wire_stop)(bus);
        return;
    }
    sdtv_two_wire_drive(bus, false, start);
    sdtv_two_wire_drive(bus, true, start);
    sdtv_two_wire_drive(bus, true, !start);
}

static bool put(SdtvTwoWire *bus, unsigned byte)
{
    if (!by_pins)
        return sdtv_two_wire_write(bus, (uint8_t)byte);
    for (int bit = 7; bit >= 0; bit--)
        clock_bit(bus, byte >> bit & 1);
    return !clock_bit(bus, true);
}

static unsigned get(SdtvTwoWire *bus, bool ack)
{
    if (!by_pins)
        return sdtv_two_wire_read(bus, ack);
    unsigned byte = 0;
    for (int bit = 0; bit < 8; bit++)
        byte = byte << 1 | clock_bit(bus, true);
    clock_bit(bus, !ack);
    return byte;
}

/* S starts and P stops; "80" sends a byte, "<97" expects one; a final "!" is no acknowledge. */
static void play(SdtvTwoWire *bus, const char *script)
{
    g_auto(GStrv) steps = g_strsplit(script, " ", -1);
    for (char **step = steps; *step; step++) {
        const bool reads = **step == '<', ack = !g_str_has_suffix(*step, "!");
        const unsigned byte = (unsigned)g_ascii_strtoull(*step + reads, NULL, 16);
        if (**step == 'S' || **step == 'P')
            signal_edge(bus, **step == 'S');
        else if (reads ? get(bus, ack) != byte : put(bus, byte) != ack)
            g_error("step %d of \"%s\" failed", (int)(step - steps), script);
    }
}

static SdtvTwoWire tmc2072_bus(SdtvTmc2072 *chip, unsigned pins, gconstpointer mode)
{
    by_pins = mode != NULL;
    *chip = (SdtvTmc2072){0};
    sdtv_tmc2072_reset(chip);
    return (SdtvTwoWire){.slave = sdtv_tmc2072_slave(chip, pins)};
}

static SdtvTwoWire tmc2376_bus(SdtvTmc2376 *chip, bool sa10_7, bool sa0, gconstpointer mode)
{
    by_pins = mode != NULL;
    *chip = (SdtvTmc2376){0};
    sdtv_tmc2376_reset(chip);
    return (SdtvTwoWire){.slave = sdtv_tmc2376_slave(chip, sa10_7, sa0)};
}

static void assert_answers_only(SdtvTwoWire *bus, unsigned first_byte)
{
    for (unsigned byte = 0; byte < 256; byte += 2) {
        play(bus, "S");
        g_assert_cmpint(put(bus, byte), ==, byte == first_byte);
        play(bus, "P");
    }
}

static void tmc2072_has_eight_addresses(gconstpointer mode)
{
    for (unsigned pins = 0; pins < 8; pins++) {
        SdtvTmc2072 chip;
        SdtvTwoWire bus = tmc2072_bus(&chip, pins, mode);
        assert_answers_only(&bus, 0x80 + 2 * pins);
    }
}

static void tmc2072_follows_its_protocol(gconstpointer mode)
{
    SdtvTmc2072 chip;
    SdtvTwoWire bus = tmc2072_bus(&chip, 0, mode);
    const char *reset_values =
        "S 80 00 P S 81 <97 <20 <72 <01 <00 <20 <00 <00 <03 <80 <00 <00 <00 <00 <00 <00 <00 <00! P";
    play(&bus, reset_values);
    /* Table 3: the reset bit sets itself again. */
    play(&bus, "S 80 08 10 P S 80 0d 03 08 P S 80 08 S 81 <11! S 80 0d S 81 <03 <08! P");
    /* Read-only registers stay, one-shots clear, and the pointer stops at 10h. */
    play(&bus, "S 80 00 ff ff ff ff ff ff ff ff ff ff ff ff ff ff ff ff 55 55 P");
    play(&bus, "S 80 00 S 81 <97 <20 <72 <01 <00 <20 <00 <00 <ff <ff <ff <ff <fe <ff <ff <ff <00 "
               "<00! P");
    play(&bus, "S 80 10 P S 80 09 P S 80 11! 00! P S 81 <ff! P");
    /* A software reset keeps the registers. */
    play(&bus, "S 80 08 fe 12 P S 80 08 S 81 <ff <12! P");
    /* Without an acknowledge it sends no more, and the pointer is after the last byte sent. */
    play(&bus, "S 80 01 S 81 <20! <ff! P S 81 <72! P");
    /* Another chip's traffic, and bytes without a start, pass it by. */
    play(&bus, "S 82! 09! 34! P 80! S 83! <ff! P S 80 09 S 81 <12! P");
    sdtv_tmc2072_reset(&chip);
    play(&bus, reset_values);
}

static void a_start_in_mid_byte_drops_the_byte(void)
{
    SdtvTmc2072 chip;
    SdtvTwoWire bus = tmc2072_bus(&chip, 0, "pins");
    play(&bus, "S 80 09");
    for (int bit = 0; bit < 5; bit++)
        clock_bit(&bus, false);
    play(&bus, "S 81 <80! P");
}

static void tmc2376_has_four_addresses(gconstpointer mode)
{
    SdtvTmc2376 chip;
    SdtvTwoWire bus = tmc2376_bus(&chip, true, true, mode);
    assert_answers_only(&bus, 0x4a << 1);
    bus = tmc2376_bus(&chip, true, false, mode);
    assert_answers_only(&bus, 0x6a << 1);
    bus = tmc2376_bus(&chip, false, true, mode);
    assert_answers_only(&bus, 0xf4);
    play(&bus, "S f4 76! P S f4 24 00 a1 01 P S f4 24 00 S f5 <a1 <01! S f5 <80! P");
    bus = tmc2376_bus(&chip, false, false, mode);
    play(&bus, "S f4 24! P S f4 76 06 P S f4 76 S f5 <dc! P");
    /* A read needs the whole address since the last stop. */
    play(&bus, "S f5! P S f4 76 S f4 24! S f5! P");
}

static void tmc2376_follows_its_protocol(gconstpointer mode)
{
    SdtvTmc2376 chip;
    SdtvTwoWire bus = tmc2376_bus(&chip, true, true, mode);
    /* Table 2. */
    play(&bus, "S 94 00 P S 95 <80 <00 <80 <00 <00 <02 <dc <00 <fe <02 <12 <01 <fe <02 <00 <00 "
               "<01 <00 <00 <00 <04 <00 <00 <00 <00 <00 <00 <00 <00 <00 <00 <00 "
               "<c0 <00 <20 <00 <00 <00 <00! P");
    /* The high byte loads the register. */
    play(&bus, "S 94 00 34 P S 94 00 S 95 <80 <00! P S 94 01 02 P S 94 00 S 95 <34 <02! P");
    play(&bus, "S 94 00");
    for (int i = 0; i < 0x2a; i++)
        play(&bus, "ff");
    /* Each keeps its own width. IHC is now counted in PAL's clock. */
    play(&bus, "S 94 00 S 95 <ff <03 <ff <03 <ff <03 <ff <03 <ff <03 <54 <01 <fe <02 <3f <00 "
               "<ff <03 <00 <00 <bf <00 <00 <00 <00 <00 <00 <00 <00 <00 <00 <00 "
               "<ff <00 <ff <00 <3f <00 <00 <00! P");
    play(&bus, "S 94 3f 12 34 S 95 <00 <00! P");
}

/* Returns what D0 held while CS was low. */
static bool pulse(SdtvTmc22071aPort *port, bool rw, bool a0, bool d0)
{
    /* R/W and A0 count only as CS falls, and D0 only as it rises. */
    sdtv_tmc22071a_drive(port, true, rw, a0, !d0);
    sdtv_tmc22071a_drive(port, false, rw, a0, !d0);
    const bool level = sdtv_tmc22071a_drive(port, false, !rw, !a0, d0);
    g_assert_cmpint(sdtv_tmc22071a_drive(port, true, !rw, !a0, d0), ==, d0);
    return level;
}

static uint64_t shift_out(SdtvTmc22071aPort *port, int count)
{
    uint64_t value = 0;
    for (int i = 0; i < count; i++)
        value = value << 1 | pulse(port, true, false, i & 1);
    return value;
}

static uint64_t table_3(const char *row)
{
    uint64_t value = 0;
    for (; *row; row++)
        if (*row != ' ')
            value = value << 1 | (*row == '1');
    return value;
}

static void tmc22071a_shifts_its_registers(void)
{
    SdtvTmc22071a chip = {0};
    sdtv_tmc22071a_reset(&chip);
    SdtvTmc22071aPort port = sdtv_tmc22071a_port(&chip);
    const uint64_t unlocked = UINT64_C(1) << 56;
    const uint64_t reset = table_3("0000 0110 0000 1001 0000 0010 0000 0000 0000 0000 0000 001");
    const uint64_t pal = table_3("0010 1110 0000 1001 1000 0010 0000 0000 0000 0000 0001 000");
    g_assert_cmphex(shift_out(&port, 59), ==, unlocked | reset);
    for (int bit = 46; bit >= 0; bit--) {
        g_assert_cmphex(chip.control, ==, reset);
        pulse(&port, false, bit == 0, pal >> bit & 1);
    }
    g_assert_cmphex(shift_out(&port, 59), ==, unlocked | pal);
    const SdtvDigitizerSettings settings = sdtv_tmc22071a_settings(&chip);
    g_assert_true(settings.held_in_reset && settings.block_sync && !settings.wide_loop);
    g_assert_cmpint(settings.standard, ==, SDTV_STANDARD_PAL);
    g_assert_cmpint(settings.pixels_per_line, ==, 864);
    g_assert_cmpint(settings.sync_tip, ==, 7);

    /* The status is taken by a read with A0 high, which also ends a partial read. */
    sdtv_tmc22071a_report(
        &chip, &(SdtvDigitizerStatus){.locked = true, .burst_found = true, .blanking = 0x40});
    g_assert_cmphex(shift_out(&port, 12), ==, 0x200);
    pulse(&port, true, true, false);
    g_assert_cmphex(shift_out(&port, 12), ==, 0x081);
    g_assert_cmphex(shift_out(&port, 47), ==, pal);
}

static void settings_are_parsed(void)
{
    SdtvRegisterSetting settings[SDTV_MAX_REGISTER_SETTINGS];
    g_assert_cmpint(sdtv_registers_parse(&sdtv_tmc2072_map, "", settings, NULL), ==, 0);
    g_assert_cmpint(sdtv_registers_parse(&sdtv_tmc2072_map, "V_STD=2, ck_rate=0b01 0x0d=3,13=010",
                                         settings, NULL),
                    ==, 3);
    g_assert_true(settings[0].address == 8 && settings[0].mask == 0xf0 && settings[0].bits == 0x90);
    g_assert_true(settings[1].address == 13 && settings[1].mask == 0xff && settings[1].bits == 3);
    g_assert_true(settings[2].address == 13 && settings[2].bits == 10);
}

static void bad_settings_are_named(void)
{
    g_autoptr(GString) too_many = g_string_new(NULL);
    for (int i = 0; i <= SDTV_MAX_REGISTER_SETTINGS; i++)
        g_string_append(too_many, "IHO=1,");
    const char *cases[][2] = {{"IHX=1", "\"IHX\""},   {"0x01=1", "\"0x01\""},
                              {"0x26=1", "\"0x26\""}, {"IHO", "IHO=VALUE"},
                              {"VSC=64", "0x3f"},     {"IHO=-1", "0x3ff"},
                              {"IVC=3", "read-only"}, {too_many->str, "more than 256"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        SdtvRegisterSetting settings[SDTV_MAX_REGISTER_SETTINGS];
        g_autoptr(GError) error = NULL;
        g_assert_cmpint(sdtv_registers_parse(&sdtv_tmc2376_map, cases[i][0], settings, &error), ==,
                        -1);
        g_assert_nonnull(strstr(error->message, cases[i][1]));
    }
}

#define ADD(test) g_test_add_func("/chips/" #test, test)
#define ADD_BOTH_WAYS(test)                                                                        \
    g_test_add_data_func("/chips/bytes/" #test, NULL, test);                                       \
    g_test_add_data_func("/chips/pins/" #test, "pins", test)

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    ADD_BOTH_WAYS(tmc2072_has_eight_addresses);
    ADD_BOTH_WAYS(tmc2072_follows_its_protocol);
    ADD_BOTH_WAYS(tmc2376_has_four_addresses);
    ADD_BOTH_WAYS(tmc2376_follows_its_protocol);
    ADD(a_start_in_mid_byte_drops_the_byte);
    ADD(tmc22071a_shifts_its_registers);
    ADD(settings_are_parsed);
    ADD(bad_settings_are_named);
    return g_test_run();
}
