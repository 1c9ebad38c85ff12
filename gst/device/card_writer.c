/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/card_writer.h"

#include "common/messages.h"
#include "device/bin.h"
#include "device/linsys.h"

#include <errno.h>
#include <fcntl.h>
#include <gst/base/gstbasesink.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#define READER_POLL (20 * GST_MSECOND)

typedef struct {
    GstBaseSink parent;
    char *path;
    GstPoll *poll;
    GstPollFD node; /* closed while a FIFO has had no reader */

    /* Of a card. */
    bool is_card;
    guint64 start_bytes;  /* it sends nothing until it holds this much, at first and when dry */
    guint64 queued_bytes; /* since then */
    guint64 underruns;
    GstBuffer *last_frame;
} GstSdtvWriter;
typedef GstBaseSinkClass GstSdtvWriterClass;

GType gst_sdtv_writer_get_type(void);
G_DEFINE_TYPE(GstSdtvWriter, gst_sdtv_writer, GST_TYPE_BASE_SINK)

static GstFlowReturn fail(GstSdtvWriter *self, const char *action, int errnum)
{
    GError *error = NULL;
    gst_sdtv_node_fail(&error, action, self->path, errnum);
    gst_sdtv_post_error(GST_ELEMENT(self), error);
    return GST_FLOW_ERROR;
}

static void adopt(GstSdtvWriter *self, int fd)
{
    gst_poll_fd_init(&self->node);
    self->node.fd = fd;
    gst_poll_add_fd(self->poll, &self->node);
    gst_poll_fd_ctl_write(self->poll, &self->node, TRUE);
}

static bool open_card(GstSdtvWriter *self, GError **error)
{
    GstSdtvLinsys card = {0};
    if (!gst_sdtv_linsys_open(&card, self->path, GST_SDTV_KIND_SDI_TRANSMITTER, error))
        return false;
    adopt(self, card.fd);
    self->start_bytes = card.n_buffers / 2 * card.buffer_bytes;
    self->queued_bytes = self->underruns = 0;
    gst_sdtv_device_bin_report(GST_ELEMENT(self), "underruns", G_TYPE_UINT64, self->underruns,
                               NULL);
    return true;
}

/* Succeeds without opening a FIFO that nobody reads yet. */
static bool open_stream(GstSdtvWriter *self, GError **error)
{
    struct stat status;
    if (stat(self->path, &status) < 0)
        return gst_sdtv_node_fail(error, "open", self->path, errno);
    if (S_ISBLK(status.st_mode) || (S_ISREG(status.st_mode) && status.st_size > 0))
        return gst_sdtv_node_refuse(error, self->path, "what it holds would be overwritten");
    if (!gst_sdtv_check_stream(self->path, error))
        return false;
    const int fd = open(self->path, O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (fd >= 0)
        adopt(self, fd);
    return fd >= 0 || (errno == ENXIO && S_ISFIFO(status.st_mode)) ||
           gst_sdtv_node_fail(error, "open", self->path, errno);
}

static gboolean start(GstBaseSink *sink)
{
    GstSdtvWriter *self = (GstSdtvWriter *)sink;
    GError *error = NULL;
    self->is_card = gst_sdtv_linsys_is_node(self->path);
    if (self->is_card ? open_card(self, &error) : open_stream(self, &error))
        return TRUE;
    gst_sdtv_post_error(GST_ELEMENT(self), error);
    return FALSE;
}

static gboolean stop(GstBaseSink *sink)
{
    GstSdtvWriter *self = (GstSdtvWriter *)sink;
    if (self->node.fd >= 0) {
        gst_poll_remove_fd(self->poll, &self->node);
        close(self->node.fd);
    }
    self->node.fd = -1;
    gst_clear_buffer(&self->last_frame);
    return TRUE;
}

/* A pause interrupts the wait as a flush does, and the frame goes on from where it was. */
static GstFlowReturn wait_for(GstSdtvWriter *self, GstClockTime timeout)
{
    if (gst_poll_wait(self->poll, timeout) < 0 && errno == EBUSY)
        return gst_base_sink_wait_preroll(GST_BASE_SINK(self));
    return GST_FLOW_OK;
}

static GstFlowReturn await_reader(GstSdtvWriter *self)
{
    GstFlowReturn flow = GST_FLOW_OK;
    while (self->node.fd < 0 && flow == GST_FLOW_OK) {
        GError *error = NULL;
        if (!open_stream(self, &error)) {
            gst_sdtv_post_error(GST_ELEMENT(self), error);
            return GST_FLOW_ERROR;
        }
        flow = wait_for(self, READER_POLL);
    }
    return flow;
}

/* A FIFO whose reader has left raises SIGPIPE, which would end the application. */
static ssize_t write_quietly(int fd, const guint8 *bytes, size_t size)
{
    sigset_t broken_pipe, before;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, &before);
    const ssize_t written = write(fd, bytes, size);
    const int errnum = errno;
    if (written < (ssize_t)size && !sigismember(&before, SIGPIPE))
        sigtimedwait(&broken_pipe, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = errnum;
    return written;
}

static GstFlowReturn write_frame(GstSdtvWriter *self, GstBuffer *frame)
{
    GstMapInfo map;
    if (!gst_buffer_map(frame, &map, GST_MAP_READ))
        return GST_FLOW_ERROR;
    GstFlowReturn flow = await_reader(self);
    for (size_t done = 0; flow == GST_FLOW_OK && done < map.size;) {
        const ssize_t written = write_quietly(self->node.fd, map.data + done, map.size - done);
        if (written > 0)
            done += (size_t)written;
        else if (written == 0 || errno == EAGAIN || errno == EINTR)
            flow = wait_for(self, GST_CLOCK_TIME_NONE);
        else
            flow = fail(self, "write to", errno);
    }
    self->queued_bytes += map.size;
    gst_buffer_unmap(frame, &map);
    return flow;
}

static GstFlowReturn check_underrun(GstSdtvWriter *self)
{
    unsigned int events = 0;
    if (gst_sdtv_node_ioctl(self->node.fd, GST_SDTV_LINSYS_TX_EVENTS, &events) < 0)
        return fail(self, "query", errno);
    /* A card that has not started is dry too. */
    if (!(events & GST_SDTV_LINSYS_DATA_LOST) || self->queued_bytes < self->start_bytes)
        return GST_FLOW_OK;
    self->queued_bytes = 0;
    gst_sdtv_device_bin_report(GST_ELEMENT(self), "underruns", G_TYPE_UINT64, ++self->underruns,
                               NULL);
    g_autofree char *name = g_filename_display_name(self->path);
    GST_ELEMENT_WARNING(
        self, RESOURCE, WRITE,
        ("Underrun on %s: the output was interrupted, because the pipeline did not keep up", name),
        (NULL));
    return GST_FLOW_OK;
}

static GstFlowReturn render(GstBaseSink *sink, GstBuffer *frame)
{
    GstSdtvWriter *self = (GstSdtvWriter *)sink;
    if (!self->is_card)
        return write_frame(self, frame);
    gst_buffer_replace(&self->last_frame, frame);
    const GstFlowReturn flow = check_underrun(self);
    return flow == GST_FLOW_OK ? write_frame(self, frame) : flow;
}

/* A short clip would never start, so its last frame is repeated until the card does. */
static GstFlowReturn finish_card(GstSdtvWriter *self)
{
    GstFlowReturn flow = GST_FLOW_OK;
    while (flow == GST_FLOW_OK && self->last_frame && gst_buffer_get_size(self->last_frame) > 0 &&
           self->queued_bytes < self->start_bytes)
        flow = write_frame(self, self->last_frame);
    if (flow == GST_FLOW_OK && fsync(self->node.fd) < 0 && errno != EINVAL)
        return fail(self, "flush", errno);
    self->queued_bytes = 0;
    return flow;
}

static GstFlowReturn wait_event(GstBaseSink *sink, GstEvent *event)
{
    GstSdtvWriter *self = (GstSdtvWriter *)sink;
    const GstFlowReturn flow =
        GST_BASE_SINK_CLASS(gst_sdtv_writer_parent_class)->wait_event(sink, event);
    if (flow != GST_FLOW_OK || GST_EVENT_TYPE(event) != GST_EVENT_EOS || !self->is_card)
        return flow;
    return finish_card(self);
}

static gboolean unlock(GstBaseSink *sink)
{
    gst_poll_set_flushing(((GstSdtvWriter *)sink)->poll, TRUE);
    return TRUE;
}

static gboolean unlock_stop(GstBaseSink *sink)
{
    gst_poll_set_flushing(((GstSdtvWriter *)sink)->poll, FALSE);
    return TRUE;
}

static void finalize(GObject *object)
{
    GstSdtvWriter *self = (GstSdtvWriter *)object;
    g_free(self->path);
    gst_poll_free(self->poll);
    G_OBJECT_CLASS(gst_sdtv_writer_parent_class)->finalize(object);
}

static void gst_sdtv_writer_init(GstSdtvWriter *self)
{
    self->poll = gst_poll_new(TRUE);
    gst_poll_fd_init(&self->node);
    /* Waiting for the pipeline's clock too would let the card's queue drift until it ran dry. */
    gst_base_sink_set_sync(GST_BASE_SINK(self), FALSE);
}

static void gst_sdtv_writer_class_init(GstSdtvWriterClass *class)
{
    static GstStaticPadTemplate template = GST_STATIC_PAD_TEMPLATE(
        "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_SDTV_LINSYS_CAPS));
    G_OBJECT_CLASS(class)->finalize = finalize;
    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(class), &template);
    class->start = start;
    class->stop = stop;
    class->render = render;
    class->wait_event = wait_event;
    class->unlock = unlock;
    class->unlock_stop = unlock_stop;
}

GstElement *gst_sdtv_writer_new(const char *path)
{
    GstSdtvWriter *self = g_object_new(gst_sdtv_writer_get_type(), "name", "writer", NULL);
    self->path = g_strdup(path);
    return GST_ELEMENT(self);
}
