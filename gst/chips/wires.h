/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The way to a real chip, whether or not the plugin is built with devices. After an error in
 * `*error`, every call does nothing, so a sequence needs one check at its end. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>
#include <stdint.h>

#define GST_SDTV_MAX_PINS 16

typedef struct GstSdtvWires GstSdtvWires;

GParamSpec *gst_sdtv_param_spec_chip_device(void);
GParamSpec *gst_sdtv_param_spec_gpio_lines(void);

/* Buses are never probed, so `auto` names nothing. */
bool gst_sdtv_wires_are_named(const char *device);

GstSdtvWires *gst_sdtv_wires_open_i2c(const char *path, unsigned address, GError **error);

/* `lines` is such as "cs=0,rw=1". Pins are numbered by their place in `pin_names`, which ends with
 * NULL, and the first `n_needed` must have a line. */
GstSdtvWires *gst_sdtv_wires_open_gpio(const char *path, const char *lines,
                                       const char *const *pin_names, int n_needed, GError **error);
void gst_sdtv_wires_close(GstSdtvWires *wires);

void gst_sdtv_wires_write(GstSdtvWires *wires, uint8_t pointer, const uint8_t *bytes, size_t count,
                          GError **error);
void gst_sdtv_wires_read(GstSdtvWires *wires, uint8_t pointer, uint8_t *bytes, size_t count,
                         GError **error);

/* A pin without a line is left alone, and reads low. Reading stops driving. */
bool gst_sdtv_wires_has_pin(const GstSdtvWires *wires, int pin);
void gst_sdtv_wires_set(GstSdtvWires *wires, int pin, bool high, GError **error);
bool gst_sdtv_wires_get(GstSdtvWires *wires, int pin, GError **error);
