/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One chip behind an i2c-dev node. Nothing goes on the bus but the transfers asked for. Errors name
 * the node and the cause; post them with gst_sdtv_post_error(). */
#pragma once

#include "common/messages.h"
#include "device/node.h"

#include <stdint.h>

/* The most that an adapter with only SMBus can move at once. */
#define GST_SDTV_I2C_MAX_BYTES 32

typedef struct GstSdtvI2c GstSdtvI2c;

/* An address above 0x7f is a 10-bit one. */
GstSdtvI2c *gst_sdtv_i2c_open(const char *path, unsigned address, GError **error);
void gst_sdtv_i2c_close(GstSdtvI2c *i2c);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstSdtvI2c, gst_sdtv_i2c_close)

/* Start, address, pointer, the bytes, stop. */
bool gst_sdtv_i2c_write(GstSdtvI2c *i2c, uint8_t pointer, const uint8_t *bytes, size_t count,
                        GError **error);

/* Start, address, pointer, repeated start, address, the bytes, stop. */
bool gst_sdtv_i2c_read(GstSdtvI2c *i2c, uint8_t pointer, uint8_t *bytes, size_t count,
                       GError **error);
