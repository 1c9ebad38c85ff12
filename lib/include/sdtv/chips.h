/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Models of the TMC2072 and TMC22071A digitizers and of the TMC2376 converter; the CLC021 is in
 * <sdtv/clc021.h>. docs/chips.md has the registers.
 *
 * An SdtvChip is the registers and their bus, and is cheap to call. The video goes through a second
 * object, which copies what it needs in `_configure` and so can work while another thread has the
 * registers. */
#pragma once

#include <sdtv/picture.h>
#include <sdtv/signal.h>

G_BEGIN_DECLS

typedef enum {
    SDTV_CHIP_TMC2072,
    SDTV_CHIP_TMC22071A,
    SDTV_CHIP_TMC2376,
} SdtvChipPart;

typedef struct SdtvChip SdtvChip;

/* A chip as after a reset, at its first bus address. NULL for a value that names no part. */
SDTV_API SdtvChip *sdtv_chip_new(SdtvChipPart part);
SDTV_API void sdtv_chip_free(SdtvChip *chip);

/* A pulse on RESET. */
SDTV_API void sdtv_chip_reset(SdtvChip *chip);

/* Whole registers. False for an address or a value that the chip lacks, or if the wires failed. */
SDTV_API bool sdtv_chip_read(SdtvChip *chip, unsigned address, uint64_t *value);
SDTV_API bool sdtv_chip_write(SdtvChip *chip, unsigned address, uint64_t value);

/* Writes a list such as "V_STD=2,0x0d=3", in order. A bad list is an error and changes nothing. */
SDTV_API bool sdtv_chip_write_list(SdtvChip *chip, const char *list, GError **error);

/* The model's control registers as such a list. Free it with g_free(). */
SDTV_API char *sdtv_chip_get_list(SdtvChip *chip);

/* Calls `func` for each field of each register, and for each status pin that is not a real chip's,
 * by its name in the data sheet. */
typedef void (*SdtvChipFieldFunc)(void *user_data, const char *name, int value);
SDTV_API void sdtv_chip_foreach_field(SdtvChip *chip, SdtvChipFieldFunc func, void *user_data);

/* The way to a real chip. A register is its bytes, low first: one, two in the TMC2376, and eight in
 * the TMC22071A. Either function returns false if it failed, and any may be NULL. */
typedef struct {
    bool (*read)(void *user_data, unsigned address, uint8_t *bytes, unsigned count);
    bool (*write)(void *user_data, unsigned address, const uint8_t *bytes, unsigned count);
    void (*wait_us)(void *user_data, unsigned microseconds);
    void *user_data;
    void *reserved[4];
} SdtvChipWires;

/* From now on each write goes to `wires` too, and reads come from there. The model's registers are
 * sent at once, and after each reset. NULL leaves the model alone again. */
SDTV_API void sdtv_chip_connect(SdtvChip *chip, const SdtvChipWires *wires);

/* The two-wire bus of the TMC2072 and the TMC2376. */

/* False unless the chip's address pins can select `address`. */
SDTV_API bool sdtv_chip_set_bus_address(SdtvChip *chip, unsigned address);
SDTV_API unsigned sdtv_chip_get_bus_address(const SdtvChip *chip);

/* Byte by byte. A write returns the acknowledge; a read gives FFh unless the chip is sending. */
SDTV_API void sdtv_chip_bus_start(SdtvChip *chip);
SDTV_API bool sdtv_chip_bus_write(SdtvChip *chip, uint8_t byte);
SDTV_API uint8_t sdtv_chip_bus_read(SdtvChip *chip, bool ack);
SDTV_API void sdtv_chip_bus_stop(SdtvChip *chip);

/* Edge by edge: takes the levels that the master leaves, and returns that of SDA. */
SDTV_API bool sdtv_chip_drive_bus(SdtvChip *chip, bool scl, bool sda);

/* The TMC22071A's port, edge by edge. Returns D0: the chip's during a read, and otherwise `d0`. */
SDTV_API bool sdtv_chip_drive_port(SdtvChip *chip, bool cs, bool rw, bool a0, bool d0);

/* The digitizers' video: samples in, lines of 8-bit codes out. */

#define SDTV_CHIP_DIGITIZER_INPUTS 3
#define SDTV_CHIP_DIGITIZER_MAX_PIXELS (960 * SDTV_FIELD_MAX_ROWS)

/* The levels of the pins beside the CVBS bus. GHSYNC, GVSYNC and INT are active low. */
typedef enum {
    SDTV_PIN_GHSYNC = 1 << 0,
    SDTV_PIN_GVSYNC = 1 << 1,
    SDTV_PIN_VALID = 1 << 2,
    SDTV_PIN_INT = 1 << 3,
    SDTV_PIN_FID0 = 1 << 4, /* the TMC22071A lacks these three */
    SDTV_PIN_FID1 = 1 << 5,
    SDTV_PIN_BURL = 1 << 6,
} SdtvChipDigitizerPins;

typedef struct SdtvChipDigitizer SdtvChipDigitizer;

typedef struct {
    size_t pixels;
    int64_t start_ns, duration_ns; /* counted from the first sample sent */
    uint64_t reserved[4];
} SdtvChipDigitizerField;

/* The input that the registers select, from 0. The caller sends that one's samples. */
SDTV_API int sdtv_chip_selected_input(const SdtvChip *chip);

SDTV_API SdtvChipDigitizer *sdtv_chip_digitizer_new(const SdtvChip *chip, SdtvSampleFormat format,
                                                    SdtvRatio sample_rate_hz, GError **error);
SDTV_API void sdtv_chip_digitizer_free(SdtvChipDigitizer *digitizer);

/* Call it between fields. The chip gets the status of the last field, and the digitizer the
 * registers. False after a reset or a change of standard, which need a new digitizer. */
SDTV_API bool sdtv_chip_digitizer_configure(SdtvChipDigitizer *digitizer, SdtvChip *chip);

/* As the genlock's. */
SDTV_API size_t sdtv_chip_digitizer_send(SdtvChipDigitizer *digitizer, const void *data,
                                         size_t size);
SDTV_API void sdtv_chip_digitizer_end(SdtvChipDigitizer *digitizer);

/* Whether a field is waiting, and then its pixel rate. */
SDTV_API bool sdtv_chip_digitizer_peek(SdtvChipDigitizer *digitizer, SdtvRatio *pixel_rate_hz);

/* Writes the waiting field's lines, each from 0H. A pixel is its code, or `with_pins` two bytes:
 * the pins, then the code. False if no field waits. */
SDTV_API bool sdtv_chip_digitizer_receive(SdtvChipDigitizer *digitizer, bool with_pins,
                                          uint8_t *out, SdtvChipDigitizerField *field);

/* The TMC2376's video: RGB pictures in, analogue television at 4fsc out. */

#define SDTV_CHIP_CONVERTER_MAX_SAMPLES 709380

typedef struct {
    int active, front_porch, sync, back_porch;
} SdtvVgaAxis;

typedef struct {
    SdtvVgaAxis horizontal, vertical; /* pixels and lines */
    double frame_rate_hz;
} SdtvVgaTiming;

/* The timing of pictures of one size and rate; the rate is 0 if unknown. `text` is a mode's name,
 * "auto", or six counts: front porch, sync and back porch in pixels and then in lines. "auto" takes
 * the mode of that size that is nearest in rate, or else gives blanking in VGA's proportions. A
 * mode runs at its own rate whatever the pictures' is. */
SDTV_API bool sdtv_vga_timing(SdtvVgaTiming *timing, const char *text, int width, int height,
                              double frame_rate_hz, GError **error);

/* Tells a TMC2376 of the syncs at its input. NULL tells any chip that its input has gone. */
SDTV_API void sdtv_chip_set_input(SdtvChip *chip, const SdtvVgaTiming *timing);

/* What the TMC2376's data sheet asks of firmware: tells the mode from the counts, and loads its
 * registers. Returns the mode, from 1 to 15, or 0 if none fits and the chart is shown. */
SDTV_API int sdtv_chip_load_preset(SdtvChip *chip);

/* Does that if the input's timing, the standard or zoom has changed since the last time, and leaves
 * alone the bits that the caller has written since. */
SDTV_API void sdtv_chip_follow_input(SdtvChip *chip);

typedef struct SdtvChipConverter SdtvChipConverter;

typedef struct {
    SdtvStandard standard;
    SdtvRatio sample_rate_hz;
    SdtvSignal signal; /* that the converters give; with composite comes Y/C */
    bool restarted;    /* by a reset or a new standard, so frames count from 0 again */
    uint64_t reserved[4];
} SdtvChipConverterStatus;

SDTV_API SdtvChipConverter *sdtv_chip_converter_new(void);
SDTV_API void sdtv_chip_converter_free(SdtvChipConverter *converter);

/* Takes the registers for the next frame. Call it before the first. */
SDTV_API void sdtv_chip_converter_configure(SdtvChipConverter *converter, const SdtvChip *chip,
                                            SdtvChipConverterStatus *status);

/* False while the frame store keeps the picture that it has, which must then be given again. */
SDTV_API bool sdtv_chip_converter_stores(const SdtvChipConverter *converter);

/* Draws the earlier (0) or the later (1) field from a progressive, full-range RGB picture, or from
 * NULL. */
SDTV_API void sdtv_chip_converter_draw(SdtvChipConverter *converter, const SdtvPicture *picture,
                                       const SdtvVgaTiming *timing, int field);

/* Writes what was drawn as frame `number`, and returns the samples of each channel. It may be
 * called for each signal that is wanted. One whose converters are off, or give another, is zeros.
 */
SDTV_API size_t sdtv_chip_converter_encode(SdtvChipConverter *converter, int64_t number,
                                           SdtvSignal signal, SdtvSampleFormat format, void *out);

G_END_DECLS
