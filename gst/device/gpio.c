/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/gpio.h"

#include <errno.h>
#include <linux/gpio.h>
#include <unistd.h>

/* Each line is a request of its own: reconfiguring one line of a shared request drives the others
 * low unless their values are restated. */
typedef struct {
    bool claimed, output;
    int fd;
} Line;

struct GstSdtvGpio {
    char *path, *consumer;
    int fd;
    unsigned n_lines;
    Line lines[];
};

GstSdtvGpio *gst_sdtv_gpio_open(const char *path, const char *consumer, GError **error)
{
    const int fd = gst_sdtv_node_open(path, "gpio", "a GPIO chip", error);
    if (fd < 0)
        return NULL;
    struct gpiochip_info info = {0};
    if (gst_sdtv_node_ioctl(fd, GPIO_GET_CHIPINFO_IOCTL, &info) < 0) {
        gst_sdtv_node_fail(error, "query", path, errno);
        close(fd);
        return NULL;
    }
    GstSdtvGpio *gpio = g_malloc0(sizeof *gpio + info.lines * sizeof(Line));
    gpio->path = g_strdup(path);
    gpio->consumer = g_strdup(consumer);
    gpio->fd = fd;
    gpio->n_lines = info.lines;
    return gpio;
}

void gst_sdtv_gpio_close(GstSdtvGpio *gpio)
{
    if (!gpio)
        return;
    for (unsigned line = 0; line < gpio->n_lines; line++)
        if (gpio->lines[line].claimed)
            close(gpio->lines[line].fd);
    close(gpio->fd);
    g_free(gpio->path);
    g_free(gpio->consumer);
    g_free(gpio);
}

static bool line_ioctl(GstSdtvGpio *gpio, unsigned line, const char *verb, unsigned long request,
                       void *argument, GError **error)
{
    const int fd = gpio->lines[line].claimed ? gpio->lines[line].fd : gpio->fd;
    if (gst_sdtv_node_ioctl(fd, request, argument) == 0)
        return true;
    const int errnum = errno;
    g_autofree char *action = g_strdup_printf("%s line %u of", verb, line);
    return gst_sdtv_node_fail(error, action, gpio->path, errnum);
}

static bool is_directed(const GstSdtvGpio *gpio, unsigned line, bool output)
{
    return line < gpio->n_lines && gpio->lines[line].claimed && gpio->lines[line].output == output;
}

static bool direct(GstSdtvGpio *gpio, unsigned line, bool output, bool high, GError **error)
{
    if (line >= gpio->n_lines)
        return gst_sdtv_node_refuse(error, gpio->path, "it has %u lines, so no line %u",
                                    gpio->n_lines, line);
    struct gpio_v2_line_request request = {.offsets = {line}, .num_lines = 1};
    g_strlcpy(request.consumer, gpio->consumer, sizeof request.consumer);
    request.config.flags = output ? GPIO_V2_LINE_FLAG_OUTPUT : GPIO_V2_LINE_FLAG_INPUT;
    request.config.num_attrs = output;
    /* The kernel refuses an unused attribute that is not zero. */
    if (output)
        request.config.attrs[0] = (struct gpio_v2_line_config_attribute){
            .attr = {.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = high}, .mask = 1};

    Line *state = &gpio->lines[line];
    if (state->claimed) {
        if (!line_ioctl(gpio, line, "turn", GPIO_V2_LINE_SET_CONFIG_IOCTL, &request.config, error))
            return false;
    } else {
        if (!line_ioctl(gpio, line, "claim", GPIO_V2_GET_LINE_IOCTL, &request, error))
            return false;
        state->fd = request.fd;
    }
    state->claimed = true;
    state->output = output;
    return true;
}

bool gst_sdtv_gpio_set(GstSdtvGpio *gpio, unsigned line, bool high, GError **error)
{
    if (!is_directed(gpio, line, true))
        return direct(gpio, line, true, high, error);
    struct gpio_v2_line_values values = {.bits = high, .mask = 1};
    return line_ioctl(gpio, line, "set", GPIO_V2_LINE_SET_VALUES_IOCTL, &values, error);
}

/* Claims a line as an input, or stops driving it. */
static bool listen_to(GstSdtvGpio *gpio, unsigned line, GError **error)
{
    return is_directed(gpio, line, false) || direct(gpio, line, false, false, error);
}

bool gst_sdtv_gpio_get(GstSdtvGpio *gpio, unsigned line, bool *high, GError **error)
{
    struct gpio_v2_line_values values = {.mask = 1};
    if (!listen_to(gpio, line, error) ||
        !line_ioctl(gpio, line, "read", GPIO_V2_LINE_GET_VALUES_IOCTL, &values, error))
        return false;
    *high = values.bits & 1;
    return true;
}
