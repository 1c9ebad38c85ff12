/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/udp_frame.h"

#include <gst/gst.h>
#include <string.h>

enum {
    LINK_BSD_LOOPBACK = 0,
    LINK_ETHERNET = 1,
    LINK_RAW_IP = 101,
    LINK_LINUX_COOKED = 113,
    LINK_IPV4 = 228,
    LINK_IPV6 = 229,
    LINK_LINUX_COOKED_2 = 276,

    ETHER_IPV4 = 0x0800,
    ETHER_IPV6 = 0x86dd,
    ETHER_VLAN = 0x8100,
    ETHER_OUTER_VLAN = 0x88a8,

    PROTOCOL_UDP = 17,
    FRAGMENT_BITS = 0x3fff,
    IPV4_BYTES = 20,
    IPV6_BYTES = 40,
    UDP_BYTES = 8,
};

/* `type_at` is where the link's header names what it holds. */
static gsize skip_tags(const guint8 *frame, gsize size, gsize type_at, gsize start)
{
    for (; start <= size; type_at = start + 2, start += 4) {
        const guint type = GST_READ_UINT16_BE(frame + type_at);
        if (type != ETHER_VLAN && type != ETHER_OUTER_VLAN)
            return type == ETHER_IPV4 || type == ETHER_IPV6 ? start : size;
    }
    return size;
}

/* `size` if there is no IP packet. */
static gsize find_ip(guint link_type, const guint8 *frame, gsize size)
{
    switch (link_type) {
    case LINK_BSD_LOOPBACK:
        return MIN(4, size);
    case LINK_ETHERNET:
        return skip_tags(frame, size, 12, 14);
    case LINK_LINUX_COOKED:
        return skip_tags(frame, size, 14, 16);
    case LINK_LINUX_COOKED_2:
        return skip_tags(frame, size, 0, 20);
    case LINK_RAW_IP:
    case LINK_IPV4:
    case LINK_IPV6:
        return 0;
    default:
        return size;
    }
}

bool gst_sdtv_find_datagram(guint link_type, const guint8 *frame, gsize size,
                            GstSdtvDatagram *datagram)
{
    gsize at = find_ip(link_type, frame, size);
    const guint8 *ip = frame + at;
    *datagram = (GstSdtvDatagram){0};
    if (size - at >= IPV4_BYTES && ip[0] >> 4 == 4 && ip[9] == PROTOCOL_UDP &&
        !(GST_READ_UINT16_BE(ip + 6) & FRAGMENT_BITS)) {
        memcpy(datagram->flow.addresses, ip + 12, 8);
        at += (gsize)(ip[0] & 15) * 4;
    } else if (size - at >= IPV6_BYTES && ip[0] >> 4 == 6 && ip[6] == PROTOCOL_UDP) {
        memcpy(datagram->flow.addresses, ip + 8, 32);
        at += IPV6_BYTES;
    } else {
        return false;
    }
    if (at + UDP_BYTES > size || GST_READ_UINT16_BE(frame + at + 4) < UDP_BYTES)
        return false;
    datagram->flow.port = GST_READ_UINT16_BE(frame + at + 2);
    datagram->offset = at + UDP_BYTES;
    datagram->size = GST_READ_UINT16_BE(frame + at + 4) - (gsize)UDP_BYTES;
    return true;
}
