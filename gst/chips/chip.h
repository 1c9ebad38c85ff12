/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of the chips that have registers: the properties `device`, `registers` and `stats`, and
 * the actions `read-register`, `write-register` and `reset`. */
#pragma once

#include "chips/chip_output.h"
#include "chips/registers.h"
#include "chips/two_wire.h"
#include "chips/wires.h"

typedef struct {
    GstAggregator parent;
    GstSdtvChipOutput output;

    /* The lock covers these and the subclass's model. */
    GMutex lock;
    char *device;
    GstSdtvWires *wires; /* from READY upwards, if `device` names a node */
    GError *error;       /* posted when the lock is released */
    GError *bad_settings;
    SdtvTwoWireSlave model_slave; /* for chips on the two-wire bus */
    SdtvTwoWire bus;
} GstSdtvChip;

/* All are called under the lock, and leave a failure in `error`. */
typedef struct {
    GstAggregatorClass parent;

    const SdtvRegisterMap *map;
    void (*reset)(GstSdtvChip *chip);
    void (*open)(GstSdtvChip *chip); /* sets `wires` */
    /* From the real chip if `wires` is given, else from the model. */
    uint64_t (*read)(GstSdtvChip *chip, GstSdtvWires *wires, uint8_t address);
    /* To the model, and to the real chip if there is one. */
    void (*write)(GstSdtvChip *chip, uint8_t address, uint64_t value);
    void (*add_stats)(GstSdtvChip *chip, GstStructure *stats);
} GstSdtvChipClass;

GType gst_sdtv_chip_get_type(void);

GST_DEBUG_CATEGORY_EXTERN(gst_sdtv_chip_debug);
#define GST_CAT_DEFAULT gst_sdtv_chip_debug

#define GST_SDTV_CHIP_GET_CLASS(chip) ((GstSdtvChipClass *)G_OBJECT_GET_CLASS(chip))

void gst_sdtv_chip_lock(GstSdtvChip *chip);

/* Returns false if there was an error to post. */
bool gst_sdtv_chip_unlock(GstSdtvChip *chip);

/* Under the lock. The first reads the real chip if there is one. */
uint64_t gst_sdtv_chip_read(GstSdtvChip *chip, uint8_t address);
void gst_sdtv_chip_write(GstSdtvChip *chip, uint8_t address, uint64_t value);

/* Adds an action signal. The rest is as for g_signal_new(). */
#define GST_SDTV_ADD_ACTION(klass, name, handler, ...)                                             \
    g_signal_new_class_handler(name, G_TYPE_FROM_CLASS(klass),                                     \
                               G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK(handler), NULL,     \
                               NULL, NULL, __VA_ARGS__)

/* For a chip on the two-wire bus: fills in `open`, `read` and `write`, and adds the actions
 * `bus-start`, `bus-write`, `bus-read`, `bus-stop` and `bus-pins`. */
void gst_sdtv_chip_class_use_two_wire(GstSdtvChipClass *klass);
void gst_sdtv_chip_open_i2c(GstSdtvChip *chip);

/* Puts the model on the bus, afresh. Under the lock. */
void gst_sdtv_chip_set_slave(GstSdtvChip *chip, SdtvTwoWireSlave slave);
