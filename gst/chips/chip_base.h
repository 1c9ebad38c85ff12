/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of the chips that have registers: the properties `device`, `registers` and `stats`, and
 * the actions `read-register`, `write-register` and `reset`. */
#pragma once

#include "chips/chip_output.h"
#include "chips/wires.h"

#include <sdtv/chips.h>

typedef struct {
    GstAggregator parent;
    GstSdtvChipOutput output;

    GMutex lock; /* over the rest */
    SdtvChip *model;
    char *device;
    GstSdtvWires *wires; /* from READY upwards, if `device` names a node */
    GError *error;       /* posted when the lock is released */
    GError *bad_settings;
} GstSdtvChip;

/* All are called under the lock, and leave a failure in `error`. */
typedef struct {
    GstAggregatorClass parent;

    SdtvChipPart part;
    const char *stats_name;
    void (*open)(GstSdtvChip *chip); /* sets `wires` */

    /* These reach the real chip, and are called only while there is one. The last two may be NULL.
     */
    void (*read)(GstSdtvChip *chip, uint8_t address, uint8_t *bytes, unsigned count);
    void (*write)(GstSdtvChip *chip, uint8_t address, const uint8_t *bytes, unsigned count);
    void (*pulse_reset)(GstSdtvChip *chip);
    void (*add_pin_stats)(GstSdtvChip *chip, GstStructure *stats);
} GstSdtvChipClass;

GType gst_sdtv_chip_get_type(void);

GST_DEBUG_CATEGORY_EXTERN(gst_sdtv_chip_debug);
#define GST_CAT_DEFAULT gst_sdtv_chip_debug

#define GST_SDTV_CHIP_GET_CLASS(chip) ((GstSdtvChipClass *)G_OBJECT_GET_CLASS(chip))

void gst_sdtv_chip_lock(GstSdtvChip *chip);

/* Returns false if there was an error to post. */
bool gst_sdtv_chip_unlock(GstSdtvChip *chip);

/* Adds an action signal. The rest is as for g_signal_new(). */
#define GST_SDTV_ADD_ACTION(klass, name, handler, ...)                                             \
    g_signal_new_class_handler(name, G_TYPE_FROM_CLASS(klass),                                     \
                               G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION, G_CALLBACK(handler), NULL,     \
                               NULL, NULL, __VA_ARGS__)

/* For a chip on the two-wire bus: fills in `open`, `read` and `write`, and adds the actions
 * `bus-start`, `bus-write`, `bus-read`, `bus-stop` and `bus-pins`. */
void gst_sdtv_chip_class_use_two_wire(GstSdtvChipClass *klass);
void gst_sdtv_chip_open_i2c(GstSdtvChip *chip);
