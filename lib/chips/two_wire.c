/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/two_wire.h"

#define TEN_BIT_PREFIX 0x78 /* 11110, before the top two bits of the address */

static void release(SdtvTwoWire *bus, SdtvTwoWireState state)
{
    bus->state = state;
    bus->pulls_sda = bus->sending = false;
    bus->clocks = 0;
}

void sdtv_two_wire_start(SdtvTwoWire *bus)
{
    release(bus, SDTV_TWO_WIRE_ADDRESS);
}

void sdtv_two_wire_stop(SdtvTwoWire *bus)
{
    release(bus, SDTV_TWO_WIRE_IDLE);
    bus->selected = false;
}

static uint8_t take_pointer(SdtvTwoWire *bus)
{
    return bus->pointer < bus->slave.last_pointer ? bus->pointer++ : bus->pointer;
}

static SdtvTwoWireState match_address(SdtvTwoWire *bus, uint8_t byte)
{
    const SdtvTwoWireSlave *slave = &bus->slave;
    const unsigned expected =
        slave->ten_bit ? TEN_BIT_PREFIX | slave->address >> 8 : slave->address;
    const bool matches = byte >> 1 == expected, reads = byte & 1;
    bus->selected = bus->selected && matches && reads;
    if (!matches)
        return SDTV_TWO_WIRE_IDLE;
    if (reads)
        return !slave->ten_bit || bus->selected ? SDTV_TWO_WIRE_READING : SDTV_TWO_WIRE_IDLE;
    return slave->ten_bit ? SDTV_TWO_WIRE_LOW_ADDRESS : SDTV_TWO_WIRE_POINTER;
}

static SdtvTwoWireState receive(SdtvTwoWire *bus, uint8_t byte)
{
    const SdtvTwoWireSlave *slave = &bus->slave;
    switch (bus->state) {
    case SDTV_TWO_WIRE_ADDRESS:
        return match_address(bus, byte);
    case SDTV_TWO_WIRE_LOW_ADDRESS:
        bus->selected = byte == (slave->address & 0xff);
        return bus->selected ? SDTV_TWO_WIRE_POINTER : SDTV_TWO_WIRE_IDLE;
    case SDTV_TWO_WIRE_POINTER:
        if (slave->refuses_beyond && byte > slave->last_pointer)
            return SDTV_TWO_WIRE_IDLE;
        bus->pointer = byte;
        return SDTV_TWO_WIRE_WRITING;
    case SDTV_TWO_WIRE_WRITING:
        slave->write(slave->chip, take_pointer(bus), byte);
        return SDTV_TWO_WIRE_WRITING;
    default:
        return SDTV_TWO_WIRE_IDLE;
    }
}

bool sdtv_two_wire_write(SdtvTwoWire *bus, uint8_t byte)
{
    bus->state = receive(bus, byte);
    return bus->state != SDTV_TWO_WIRE_IDLE;
}

uint8_t sdtv_two_wire_read(SdtvTwoWire *bus, bool ack)
{
    if (bus->state != SDTV_TWO_WIRE_READING)
        return 0xff;
    if (!ack)
        bus->state = SDTV_TWO_WIRE_IDLE;
    return bus->slave.read(bus->slave.chip, take_pointer(bus));
}

static bool sda_level(const SdtvTwoWire *bus)
{
    return !bus->sda_low && !bus->pulls_sda;
}

static void clock_rises(SdtvTwoWire *bus)
{
    if (++bus->clocks == 9)
        bus->master_ack = !sda_level(bus);
    else if (!bus->sending)
        bus->shifter = (uint8_t)(bus->shifter << 1 | sda_level(bus));
}

static void clock_falls(SdtvTwoWire *bus)
{
    if (bus->clocks == 9) {
        release(bus, bus->sending && !bus->master_ack ? SDTV_TWO_WIRE_IDLE : bus->state);
        bus->sending = bus->state == SDTV_TWO_WIRE_READING;
        bus->shifter = sdtv_two_wire_read(bus, true);
    }
    if (bus->clocks == 8)
        bus->pulls_sda = !bus->sending && sdtv_two_wire_write(bus, bus->shifter);
    else
        bus->pulls_sda = bus->sending && !(bus->shifter & 0x80 >> bus->clocks);
}

bool sdtv_two_wire_drive(SdtvTwoWire *bus, bool scl, bool sda)
{
    const bool scl_was = !bus->scl_low, sda_was = sda_level(bus);
    bus->scl_low = !scl;
    bus->sda_low = !sda;
    if (scl && !scl_was)
        clock_rises(bus);
    else if (!scl && scl_was)
        clock_falls(bus);
    else if (scl && sda_was && !sda_level(bus))
        sdtv_two_wire_start(bus);
    else if (scl && !sda_was && sda_level(bus))
        sdtv_two_wire_stop(bus);
    return sda_level(bus);
}
