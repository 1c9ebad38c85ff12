/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lines of a GPIO chip, by their offsets. Only the lines named are touched, one at a time, so their
 * edges come in the order of the calls. Errors name the node and the cause; post them with
 * gst_sdtv_post_error(). */
#pragma once

#include "common/messages.h"
#include "device/node.h"

typedef struct GstSdtvGpio GstSdtvGpio;

/* `consumer` is what gpioinfo shows as the lines' user. */
GstSdtvGpio *gst_sdtv_gpio_open(const char *path, const char *consumer, GError **error);

/* Releases every line. */
void gst_sdtv_gpio_close(GstSdtvGpio *gpio);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstSdtvGpio, gst_sdtv_gpio_close)

/* Drives a line. It is claimed, or turned into an output, at that level and without a glitch. */
bool gst_sdtv_gpio_set(GstSdtvGpio *gpio, unsigned line, bool high, GError **error);

/* Listens to a line and reads it. */
bool gst_sdtv_gpio_get(GstSdtvGpio *gpio, unsigned line, bool *high, GError **error);
