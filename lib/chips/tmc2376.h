/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The registers of the TMC2376 PC-to-TV converter. */
#pragma once

#include "chips/registers.h"
#include "chips/two_wire.h"

#include <sdtv/signal.h>

/* Each register has ten bits at most: eight at its address and two at the next. */
enum {
    SDTV_TMC2376_IHO = 0x00,
    SDTV_TMC2376_IVO = 0x02,
    SDTV_TMC2376_IHAW = 0x04,
    SDTV_TMC2376_ILS = 0x06,
    SDTV_TMC2376_IHS = 0x08,
    SDTV_TMC2376_IHC = 0x0a,
    SDTV_TMC2376_IVC = 0x0c,
    SDTV_TMC2376_VSC = 0x0e,
    SDTV_TMC2376_CR = 0x10,
    SDTV_TMC2376_STATUS = 0x12,
    SDTV_TMC2376_CRE = 0x14,
    SDTV_TMC2376_OHO = 0x20,
    SDTV_TMC2376_OVO = 0x22,
    SDTV_TMC2376_HSC = 0x24,
    SDTV_TMC2376_REGISTERS = SDTV_TMC2376_HSC / 2 + 1,
};

/* The built-in chart: a square in a frame of 767 pixels by 767 lines. */
#define SDTV_TMC2376_CHART_SIZE 512
#define SDTV_TMC2376_CHART_OFFSET 128
#define SDTV_TMC2376_CHART_TOTAL 767

/* The nine parameter registers. */
typedef struct {
    int iho, ivo, ihaw, ils, ihs, vsc, oho, ovo, hsc;
} SdtvTmc2376Window;

typedef struct {
    SdtvTmc2376Window window;
    SdtvStandard standard;
    SdtvSignal signal; /* with composite comes Y/C */
    bool composite_off, yc_off;
    bool held_in_reset;
    bool chart, late_sampling, high_gain, alternate_chroma, flicker_filter, zoom, freeze;
    bool luma_notch, chroma_band_pass, reduced_chroma;
    unsigned resets;
} SdtvTmc2376Settings;

typedef struct {
    uint16_t registers[SDTV_TMC2376_REGISTERS];
    uint8_t low_bytes[SDTV_TMC2376_REGISTERS]; /* waiting for their high bytes */
    unsigned resets;
    /* The syncs at the input, for the user to set; 0 when there are none. */
    double line_rate_hz;
    int lines;
} SdtvTmc2376;

/* Its addresses are the even ones, and its values whole registers. */
extern const SdtvRegisterMap sdtv_tmc2376_map;

/* A pulse on the RESET pin. `chip` is zeroed, or has been in use. */
void sdtv_tmc2376_reset(SdtvTmc2376 *chip);

/* The chip on a bus, by the levels of its pins SA10/7 and SA0. */
SdtvTwoWireSlave sdtv_tmc2376_slave(SdtvTmc2376 *chip, bool sa10_7, bool sa0);

/* One byte, as on the bus. A register changes when its odd address is written. */
uint8_t sdtv_tmc2376_read(const SdtvTmc2376 *chip, uint8_t pointer);
void sdtv_tmc2376_write(SdtvTmc2376 *chip, uint8_t pointer, uint8_t value);

SdtvTmc2376Settings sdtv_tmc2376_settings(const SdtvTmc2376 *chip);

/* The output's pixel rate, four times the subcarrier. */
SdtvRatio sdtv_tmc2376_clock_hz(SdtvStandard standard);
