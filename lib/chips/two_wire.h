/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The slave's end of the two-wire bus of the TMC2072 and TMC2376, driven by bytes or by pins. */
#pragma once

#include <sdtv/common.h>

typedef struct {
    unsigned address;
    bool ten_bit;
    uint8_t last_pointer; /* where counting up stops */
    bool refuses_beyond;  /* a higher pointer is not acknowledged */
    uint8_t (*read)(void *chip, uint8_t pointer);
    void (*write)(void *chip, uint8_t pointer, uint8_t value);
    void *chip;
} SdtvTwoWireSlave;

typedef enum {
    SDTV_TWO_WIRE_IDLE,
    SDTV_TWO_WIRE_ADDRESS,
    SDTV_TWO_WIRE_LOW_ADDRESS,
    SDTV_TWO_WIRE_POINTER,
    SDTV_TWO_WIRE_WRITING,
    SDTV_TWO_WIRE_READING,
} SdtvTwoWireState;

/* Zero it and fill in `slave`. The bus is then idle, with both lines high. */
typedef struct {
    SdtvTwoWireSlave slave;
    SdtvTwoWireState state;
    uint8_t pointer;
    bool selected; /* by all ten bits, which a read after a repeated start relies on */

    bool scl_low, sda_low; /* as the master drives them */
    bool pulls_sda;
    bool sending, master_ack;
    int clocks; /* rising edges of SCL in this byte */
    uint8_t shifter;
} SdtvTwoWire;

/* A start or a repeated start. */
void sdtv_two_wire_start(SdtvTwoWire *bus);
void sdtv_two_wire_stop(SdtvTwoWire *bus);

/* Returns whether the slave acknowledged. */
bool sdtv_two_wire_write(SdtvTwoWire *bus, uint8_t byte);

/* FFh unless the slave is sending. It stops when the master does not acknowledge. */
uint8_t sdtv_two_wire_read(SdtvTwoWire *bus, bool ack);

/* Takes the levels that the master leaves on the lines and returns the level of SDA. When both
 * change in one call, SDA moves while SCL is low. */
bool sdtv_two_wire_drive(SdtvTwoWire *bus, bool scl, bool sda);
