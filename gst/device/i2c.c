/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/i2c.h"

#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <unistd.h>

#define MAX_7_BIT_ADDRESS 0x7f
#define MAX_10_BIT_ADDRESS 0x3ff

struct GstSdtvI2c {
    char *path;
    int fd;
    uint16_t address;
    bool ten_bit;
    bool smbus_only;
};

static bool fail(const GstSdtvI2c *i2c, const char *verb, int errnum, GError **error)
{
    /* Adapters differ in how they report being unplugged, and a missing acknowledge. */
    if (!gst_sdtv_node_is(i2c->path, "i2c-dev"))
        errnum = ENODEV;
    else if (errnum == ENXIO || errnum == EREMOTEIO || errnum == ENODEV)
        return gst_sdtv_node_refuse(error, i2c->path, "no chip acknowledges at address 0x%02x",
                                    i2c->address);
    g_autofree char *action = g_strdup_printf("%s address 0x%02x on", verb, i2c->address);
    return gst_sdtv_node_fail(error, action, i2c->path, errnum);
}

static bool select_chip(GstSdtvI2c *i2c, GError **error)
{
    unsigned long functions = 0;
    if (gst_sdtv_node_ioctl(i2c->fd, I2C_FUNCS, &functions) < 0)
        return gst_sdtv_node_fail(error, "query", i2c->path, errno);
    i2c->smbus_only = !(functions & I2C_FUNC_I2C);
    if (i2c->smbus_only && (functions & I2C_FUNC_SMBUS_I2C_BLOCK) != I2C_FUNC_SMBUS_I2C_BLOCK)
        return gst_sdtv_node_refuse(error, i2c->path, "the adapter has no I2C block transfers");
    /* Such an adapter may drop the upper bits and reach another chip. */
    if (i2c->ten_bit && !(functions & I2C_FUNC_10BIT_ADDR))
        return gst_sdtv_node_refuse(error, i2c->path, "the adapter has no 10-bit addresses");
    /* I2C_RDWR does without these, but only they tell that a kernel driver owns the chip. */
    if (gst_sdtv_node_ioctl(i2c->fd, I2C_TENBIT, GUINT_TO_POINTER(i2c->ten_bit)) < 0 ||
        gst_sdtv_node_ioctl(i2c->fd, I2C_SLAVE, GUINT_TO_POINTER(i2c->address)) < 0)
        return fail(i2c, "claim", errno, error);
    return true;
}

GstSdtvI2c *gst_sdtv_i2c_open(const char *path, unsigned address, GError **error)
{
    if (address > MAX_10_BIT_ADDRESS) {
        gst_sdtv_node_refuse(error, path, "0x%x is not an I2C address", address);
        return NULL;
    }
    const int fd = gst_sdtv_node_open(path, "i2c-dev", "an i2c-dev node", error);
    if (fd < 0)
        return NULL;
    GstSdtvI2c *i2c = g_new(GstSdtvI2c, 1);
    *i2c = (GstSdtvI2c){g_strdup(path), fd, (uint16_t)address, address > MAX_7_BIT_ADDRESS, false};
    if (select_chip(i2c, error))
        return i2c;
    gst_sdtv_i2c_close(i2c);
    return NULL;
}

void gst_sdtv_i2c_close(GstSdtvI2c *i2c)
{
    if (!i2c)
        return;
    close(i2c->fd);
    g_free(i2c->path);
    g_free(i2c);
}

/* The transfers return an errno, or 0. */
static int transfer_smbus(GstSdtvI2c *i2c, bool reading, uint8_t *frame, size_t count)
{
    union i2c_smbus_data data = {.block = {(uint8_t)count}};
    memcpy(data.block + 1, frame + 1, count);
    struct i2c_smbus_ioctl_data request = {reading ? I2C_SMBUS_READ : I2C_SMBUS_WRITE, frame[0],
                                           I2C_SMBUS_I2C_BLOCK_DATA, &data};
    if (gst_sdtv_node_ioctl(i2c->fd, I2C_SMBUS, &request) < 0)
        return errno;
    memcpy(frame + 1, data.block + 1, count);
    return data.block[0] == count ? 0 : EIO;
}

static int transfer_plain(GstSdtvI2c *i2c, bool reading, uint8_t *frame, size_t count)
{
    const uint16_t flags = i2c->ten_bit ? I2C_M_TEN : 0;
    struct i2c_msg messages[] = {
        {i2c->address, flags, (uint16_t)(reading ? 1 : 1 + count), frame},
        {i2c->address, flags | I2C_M_RD, (uint16_t)count, frame + 1},
    };
    struct i2c_rdwr_ioctl_data request = {messages, reading ? 2 : 1};
    const int done = gst_sdtv_node_ioctl(i2c->fd, I2C_RDWR, &request);
    if (done < 0)
        return errno;
    return done == (int)request.nmsgs ? 0 : EIO;
}

/* `frame` is the pointer and then `count` bytes. */
static bool transfer(GstSdtvI2c *i2c, bool reading, uint8_t *frame, size_t count, GError **error)
{
    const int errnum =
        (i2c->smbus_only ? transfer_smbus : transfer_plain)(i2c, reading, frame, count);
    return errnum == 0 || fail(i2c, reading ? "read from" : "write to", errnum, error);
}

bool gst_sdtv_i2c_write(GstSdtvI2c *i2c, uint8_t pointer, const uint8_t *bytes, size_t count,
                        GError **error)
{
    g_return_val_if_fail(count > 0 && count <= GST_SDTV_I2C_MAX_BYTES, false);
    uint8_t frame[1 + GST_SDTV_I2C_MAX_BYTES] = {pointer};
    memcpy(frame + 1, bytes, count);
    return transfer(i2c, false, frame, count, error);
}

bool gst_sdtv_i2c_read(GstSdtvI2c *i2c, uint8_t pointer, uint8_t *bytes, size_t count,
                       GError **error)
{
    g_return_val_if_fail(count > 0 && count <= GST_SDTV_I2C_MAX_BYTES, false);
    uint8_t frame[1 + GST_SDTV_I2C_MAX_BYTES] = {pointer};
    if (!transfer(i2c, true, frame, count, error))
        return false;
    memcpy(bytes, frame + 1, count);
    return true;
}
