/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the UDP datagram in a frame that a network capture holds. */
#pragma once

#include <glib.h>
#include <stdbool.h>

typedef struct {
    guint8 addresses[32]; /* source, then destination */
    guint port;           /* the destination's */
} GstSdtvFlow;

typedef struct {
    GstSdtvFlow flow;
    gsize offset, size; /* of the payload, which the capture may have cut off */
} GstSdtvDatagram;

/* `link_type` is libpcap's. False if the frame holds none, or only a fragment. */
bool gst_sdtv_find_datagram(guint link_type, const guint8 *frame, gsize size,
                            GstSdtvDatagram *datagram);
