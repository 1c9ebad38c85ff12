/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The link is a socket pair that carries the USB/IP protocol. The guest is little-endian. */
#include "devices/usb.h"

#include "devices/live.h"

#include <errno.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    SUBMIT = 1,
    UNLINK,
    SUBMITTED,
    UNLINKED
};
enum {
    GET_DESCRIPTOR = 6,
    VENDOR_OR_CLASS = 0x60,
    HIGH_SPEED = 3
};

/* Big-endian. */
typedef struct {
    guint32 command, sequence, device, inward, endpoint;
    guint32 status, length, unused[3];
    UsbSetup setup;
} Header;

static const UsbDevice *device;
static GThread *thread;
static int link_fd = -1;

/* The size, or -1 for one that the device lacks. */
static int describe(int kind, guint8 *data)
{
    const guint8 identity[] = {18,
                               1,
                               0,
                               2,
                               0,
                               0,
                               0,
                               64,
                               device->vendor & 0xff,
                               device->vendor >> 8,
                               device->product & 0xff,
                               device->product >> 8,
                               0,
                               1,
                               0,
                               0,
                               0,
                               1};
    /* One vendor-specific interface, with a bulk endpoint each way. */
    static const guint8 configuration[] = {9, 2, 32, 0,    1, 1,    0, 0x80, 50, 9,    4,
                                           0, 0, 2,  0xff, 0, 0,    0, 7,    5,  0x81, 2,
                                           0, 2, 0,  7,    5, 0x01, 2, 0,    2,  0};
    if (kind != 1 && kind != 2)
        return -1;
    const int size = kind == 1 ? sizeof identity : sizeof configuration;
    memcpy(data, kind == 1 ? identity : configuration, size);
    return size;
}

static bool receive(void *data, size_t size)
{
    return size == 0 || recv(link_fd, data, size, MSG_WAITALL) == (ssize_t)size;
}

static bool answer(const Header *request)
{
    static struct {
        Header header;
        guint8 data[G_MAXUINT16];
    } reply;
    int size = request->setup.length;
    reply.header = (Header){g_htonl(SUBMITTED), request->sequence};
    if (g_ntohl(request->command) == UNLINK) {
        reply.header.command = g_htonl(UNLINKED);
        return send(link_fd, &reply, sizeof(Header), MSG_NOSIGNAL) > 0;
    }
    memset(reply.data, 0, size);
    if (request->endpoint != 0 || (!request->inward && !receive(reply.data, size)))
        return false;
    if (request->setup.type & VENDOR_OR_CLASS) {
        device->vendor_request(&request->setup, reply.data);
    } else if (request->setup.request == GET_DESCRIPTOR) {
        const int available = describe(request->setup.value >> 8, reply.data);
        reply.header.status = g_htonl(available < 0 ? -EPIPE : 0);
        size = CLAMP(available, 0, size);
    }
    reply.header.length = g_htonl(size);
    return send(link_fd, &reply, sizeof(Header) + (request->inward ? size : 0), MSG_NOSIGNAL) > 0;
}

static gpointer serve(gpointer unused)
{
    Header request;
    while (receive(&request, sizeof request) && answer(&request))
        continue;
    return NULL;
}

static bool attach(int fd)
{
    FILE *file = fopen("/sys/devices/platform/vhci_hcd.0/attach", "w");
    fail_unless(file);
    fprintf(file, "0 %d 1 %d", fd, HIGH_SPEED);
    return fclose(file) == 0;
}

void usb_plug(const UsbDevice *new_device)
{
    int ends[2];
    device = new_device;
    ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends), 0);
    link_fd = ends[0];
    LIVE_AWAIT(access(device->node, F_OK) != 0);
    thread = g_thread_new("usb", serve, NULL);
    LIVE_AWAIT(attach(ends[1]));
    close(ends[1]);
    LIVE_AWAIT(access(device->node, F_OK) == 0);
}

void usb_unplug(void)
{
    shutdown(link_fd, SHUT_RDWR);
    g_thread_join(thread);
    close(link_fd);
    LIVE_AWAIT(access(device->node, F_OK) != 0);
}
