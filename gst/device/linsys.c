/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/linsys.h"

#include "device/bin.h"
#include "device/card.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define MODE_10_BIT 1
#define RECEIVER_MINOR 0x80
#define BYTES_PER_SECOND (270000000 / 8)

bool gst_sdtv_linsys_is_node(const char *path)
{
    return gst_sdtv_node_is(path, gst_sdtv_kind_info(GST_SDTV_KIND_SDI_RECEIVER)->subsystem);
}

bool gst_sdtv_linsys_open(GstSdtvLinsys *node, const char *path, GstSdtvKind kind, GError **error)
{
    const GstSdtvKindInfo *info = gst_sdtv_kind_info(kind);
    struct stat status;
    if (stat(path, &status) < 0)
        return gst_sdtv_node_fail(error, "open", path, errno);
    if (info->is_sink == (bool)(minor(status.st_rdev) & RECEIVER_MINOR))
        return gst_sdtv_node_refuse(error, path, "it is not a %s", info->noun);
    int buffer_bytes = 0, n_buffers = 0;
    if (!gst_sdtv_node_set_setting(path, "mode", MODE_10_BIT, error) ||
        !gst_sdtv_node_get_setting(path, "bufsize", &buffer_bytes, error) ||
        !gst_sdtv_node_get_setting(path, "buffers", &n_buffers, error))
        return false;
    const int fd = open(path, (info->is_sink ? O_WRONLY : O_RDONLY) | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return gst_sdtv_node_fail(error, "open", path, errno);
    /* The driver lets one user open a node twice, and then each gets part of the stream. */
    if (flock(fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK) {
        close(fd);
        return gst_sdtv_node_fail(error, "open", path, EBUSY);
    }
    *node = (GstSdtvLinsys){fd, (guint64)buffer_bytes, (guint64)n_buffers};
    return true;
}

typedef GstSdtvCard GstSdtvLinsysReader;
typedef GstSdtvCardClass GstSdtvLinsysReaderClass;

GType gst_sdtv_linsys_reader_get_type(void);
G_DEFINE_TYPE(GstSdtvLinsysReader, gst_sdtv_linsys_reader, GST_TYPE_SDTV_CARD)

static bool open_receiver(GstSdtvCard *card, GError **error)
{
    GstSdtvLinsys node = {0};
    if (!gst_sdtv_linsys_open(&node, card->path, GST_SDTV_KIND_SDI_RECEIVER, error))
        return false;
    card->fd = node.fd;
    card->caps = gst_caps_from_string(GST_SDTV_LINSYS_CAPS ", alignment = (string) none");
    card->bytes_per_second = (SdtvRatio){BYTES_PER_SECOND, 1};
    card->step_bytes = node.buffer_bytes;
    card->queue_bytes = node.buffer_bytes * node.n_buffers;
    return true;
}

static bool watch(GstSdtvCard *card, gint64 time_us G_GNUC_UNUSED, size_t n_bytes G_GNUC_UNUSED,
                  GError **error)
{
    unsigned int events = 0;
    int carrier = 0;
    if (gst_sdtv_node_ioctl(card->fd, GST_SDTV_LINSYS_RX_EVENTS, &events) < 0 ||
        gst_sdtv_node_ioctl(card->fd, GST_SDTV_LINSYS_RX_CARRIER, &carrier) < 0)
        return gst_sdtv_node_fail(error, "query", card->path, errno);
    if (events & GST_SDTV_LINSYS_DATA_LOST)
        gst_sdtv_card_overran(card, 0);
    card->unanchored |= !carrier;
    gst_sdtv_device_bin_set_signal(GST_ELEMENT(card), carrier);
    return true;
}

static void gst_sdtv_linsys_reader_init(GstSdtvLinsysReader *self G_GNUC_UNUSED)
{
}

static void gst_sdtv_linsys_reader_class_init(GstSdtvLinsysReaderClass *class)
{
    class->open = open_receiver;
    class->watch = watch;
}

GstElement *gst_sdtv_linsys_reader_new(const char *path)
{
    GstSdtvCard *card = g_object_new(gst_sdtv_linsys_reader_get_type(), "name", "receiver", NULL);
    card->path = g_strdup(path);
    return GST_ELEMENT(card);
}
