/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A pretend USB device on vhci-hcd, so that one of Debian's unchanged drivers binds to it. */
#pragma once

#include <glib.h>

typedef struct {
    guint8 type, request;
    guint16 value, index, length;
} UsbSetup;

typedef struct {
    guint16 vendor, product;
    const char *node; /* that the driver makes */
    /* On a thread of its own. `data` is what the host sent, or zeroed room for the answer. */
    void (*vendor_request)(const UsbSetup *setup, guint8 *data);
} UsbDevice;

/* These return when the node has come or gone. */
void usb_plug(const UsbDevice *device);
void usb_unplug(void);
