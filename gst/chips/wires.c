/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/wires.h"

#include "common/element.h"

#include <string.h>

#ifdef SDTV_HAVE_DEVICES
#include "device/gpio.h"
#include "device/i2c.h"
#endif

GParamSpec *gst_sdtv_param_spec_chip_device(void)
{
    return g_param_spec_string("device", "Device",
                               "The node of a real chip, which is then given the same settings and "
                               "asked for the status; none for the model alone",
                               "none", G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS);
}

GParamSpec *gst_sdtv_param_spec_gpio_lines(void)
{
    return g_param_spec_string("gpio-lines", "GPIO lines",
                               "The device's line for each of the chip's pins, as PIN=LINE,...",
                               NULL, G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS);
}

bool gst_sdtv_wires_are_named(const char *device)
{
    return device && strcmp(device, "none") != 0 && strcmp(device, "auto") != 0;
}

#ifdef SDTV_HAVE_DEVICES

#define NO_LINE (-1)

struct GstSdtvWires {
    GstSdtvI2c *i2c;
    GstSdtvGpio *gpio;
    int lines[GST_SDTV_MAX_PINS];
};

GstSdtvWires *gst_sdtv_wires_open_i2c(const char *path, unsigned address, GError **error)
{
    const GstSdtvWires wires = {.i2c = gst_sdtv_i2c_open(path, address, error)};
    return wires.i2c ? g_memdup2(&wires, sizeof wires) : NULL;
}

static bool assign_line(GstSdtvWires *wires, const char *item, const char *const *pin_names)
{
    g_auto(GStrv) parts = g_strsplit(item, "=", 2);
    guint64 line = 0;
    if (!parts[1] || !g_ascii_string_to_unsigned(parts[1], 10, 0, G_MAXUINT16, &line, NULL))
        return false;
    int found = -1;
    for (int pin = 0; pin_names[pin]; pin++) {
        if (wires->lines[pin] == (int)line)
            return false;
        if (g_ascii_strcasecmp(parts[0], pin_names[pin]) == 0 && wires->lines[pin] == NO_LINE)
            found = pin;
    }
    if (found >= 0)
        wires->lines[found] = (int)line;
    return found >= 0;
}

static bool assign_lines(GstSdtvWires *wires, const char *text, const char *const *pin_names,
                         int n_needed, GError **error)
{
    for (int pin = 0; pin < GST_SDTV_MAX_PINS; pin++)
        wires->lines[pin] = NO_LINE;
    g_auto(GStrv) items = g_strsplit_set(text ? text : "", ", ", -1);
    bool valid = items[0] != NULL;
    for (char **item = items; valid && *item; item++)
        valid = !**item || assign_line(wires, *item, pin_names);
    if (!valid) {
        g_autofree char *names = g_strjoinv(", ", (char **)pin_names);
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "gpio-lines must list PIN=LINE, each pin and line once. The pins are %s",
                    names);
        return false;
    }
    for (int pin = 0; pin < n_needed; pin++)
        if (wires->lines[pin] == NO_LINE) {
            g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "gpio-lines has no line for %s",
                        pin_names[pin]);
            return false;
        }
    return true;
}

GstSdtvWires *gst_sdtv_wires_open_gpio(const char *path, const char *lines,
                                       const char *const *pin_names, int n_needed, GError **error)
{
    /* Opening claims no line, and a missing node is the first thing to put right. */
    GstSdtvWires *wires = g_new0(GstSdtvWires, 1);
    wires->gpio = gst_sdtv_gpio_open(path, "gst-sdtv", error);
    if (!wires->gpio || !assign_lines(wires, lines, pin_names, n_needed, error))
        g_clear_pointer(&wires, gst_sdtv_wires_close);
    return wires;
}

void gst_sdtv_wires_close(GstSdtvWires *wires)
{
    g_clear_pointer(&wires->i2c, gst_sdtv_i2c_close);
    g_clear_pointer(&wires->gpio, gst_sdtv_gpio_close);
    g_free(wires);
}

void gst_sdtv_wires_write(GstSdtvWires *wires, uint8_t pointer, const uint8_t *bytes, size_t count,
                          GError **error)
{
    if (!*error)
        gst_sdtv_i2c_write(wires->i2c, pointer, bytes, count, error);
}

void gst_sdtv_wires_read(GstSdtvWires *wires, uint8_t pointer, uint8_t *bytes, size_t count,
                         GError **error)
{
    if (!*error)
        gst_sdtv_i2c_read(wires->i2c, pointer, bytes, count, error);
}

void gst_sdtv_wires_set(GstSdtvWires *wires, int pin, bool high, GError **error)
{
    if (!*error && gst_sdtv_wires_has_pin(wires, pin))
        gst_sdtv_gpio_set(wires->gpio, (unsigned)wires->lines[pin], high, error);
}

bool gst_sdtv_wires_get(GstSdtvWires *wires, int pin, GError **error)
{
    bool high = false;
    if (!*error && gst_sdtv_wires_has_pin(wires, pin))
        gst_sdtv_gpio_get(wires->gpio, (unsigned)wires->lines[pin], &high, error);
    return high;
}

bool gst_sdtv_wires_has_pin(const GstSdtvWires *wires, int pin)
{
    return wires->lines[pin] != NO_LINE;
}

#else

/* Nothing opens, so the other functions have nothing to do. */
#pragma GCC diagnostic ignored "-Wunused-parameter"

GstSdtvWires *gst_sdtv_wires_open_i2c(const char *path, unsigned address, GError **error)
{
    g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_OPEN_READ_WRITE,
                "Cannot use %s: the plugin was built without devices", path);
    return NULL;
}

GstSdtvWires *gst_sdtv_wires_open_gpio(const char *path, const char *lines,
                                       const char *const *pin_names, int n_needed, GError **error)
{
    return gst_sdtv_wires_open_i2c(path, 0, error);
}

void gst_sdtv_wires_close(GstSdtvWires *wires)
{
}

void gst_sdtv_wires_write(GstSdtvWires *wires, uint8_t pointer, const uint8_t *bytes, size_t count,
                          GError **error)
{
}

void gst_sdtv_wires_read(GstSdtvWires *wires, uint8_t pointer, uint8_t *bytes, size_t count,
                         GError **error)
{
}

void gst_sdtv_wires_set(GstSdtvWires *wires, int pin, bool high, GError **error)
{
}

bool gst_sdtv_wires_get(GstSdtvWires *wires, int pin, GError **error)
{
    return false;
}

bool gst_sdtv_wires_has_pin(const GstSdtvWires *wires, int pin)
{
    return false;
}

#endif
