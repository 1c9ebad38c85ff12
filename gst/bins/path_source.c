/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/path_source.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gio.h>
#include <gst/base/gstbasesrc.h>
#include <sys/stat.h>
#include <unistd.h>

#define BLOCK_BYTES (512 << 10)
/* With the default of 64 KiB, a capture tool that writes to us stalls 500 times a second. */
#define PIPE_BYTES (1 << 20)

G_DECLARE_FINAL_TYPE(GstSdtvPathSource, gst_sdtv_path_source, GST_SDTV, PATH_SOURCE, GstBaseSrc)

struct _GstSdtvPathSource {
    GstBaseSrc parent;
    char *path;
    int fd;
    gint64 size; /* -1 for a pipe */
    GCancellable *cancellable;
    bool has_failed;
};

G_DEFINE_TYPE(GstSdtvPathSource, gst_sdtv_path_source, GST_TYPE_BASE_SRC)

static bool is_standard_input(const char *path)
{
    return g_str_equal(path, "-");
}

const char *gst_sdtv_path_name(const char *path)
{
    return is_standard_input(path) ? "standard input" : path;
}

static void close_input(GstSdtvPathSource *self)
{
    if (self->fd >= 0)
        close(self->fd);
    self->fd = -1;
}

/* The base class starts and stops once just to learn whether it can seek. A FIFO must stay open
 * through that, or its writer dies. */
static GstStateChangeReturn change_state(GstElement *element, GstStateChange change)
{
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_path_source_parent_class)->change_state(element, change);
    if (change == GST_STATE_CHANGE_PAUSED_TO_READY)
        close_input(GST_SDTV_PATH_SOURCE(element));
    return result;
}

static gboolean start(GstBaseSrc *base)
{
    GstSdtvPathSource *self = GST_SDTV_PATH_SOURCE(base);
    const char *name = gst_sdtv_path_name(self->path);
    struct stat status;
    if (self->fd >= 0)
        return TRUE;
    self->fd = is_standard_input(self->path)
                   ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                   : open(self->path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (self->fd < 0 || fstat(self->fd, &status) != 0) {
        const int cause = errno;
        GST_ELEMENT_ERROR(self, RESOURCE, OPEN_READ,
                          ("cannot open %s: %s", name, g_strerror(cause)), (NULL));
        close_input(self);
        return FALSE;
    }
    if (S_ISDIR(status.st_mode) || isatty(self->fd)) {
        GST_ELEMENT_ERROR(self, RESOURCE, OPEN_READ,
                          ("%s is a %s", name, S_ISDIR(status.st_mode) ? "folder" : "terminal"),
                          (NULL));
        close_input(self);
        return FALSE;
    }
    /* Standard input that has been read in part is taken from where it stands, as a pipe is. */
    self->size = lseek(self->fd, 0, SEEK_CUR) == 0 ? lseek(self->fd, 0, SEEK_END) : -1;
    if (self->size >= 0)
        lseek(self->fd, 0, SEEK_SET);
#ifdef F_SETPIPE_SZ
    if (S_ISFIFO(status.st_mode))
        fcntl(self->fd, F_SETPIPE_SZ, PIPE_BYTES);
#endif
    return TRUE;
}

static gboolean is_seekable(GstBaseSrc *base)
{
    return GST_SDTV_PATH_SOURCE(base)->size >= 0;
}

static gboolean get_size(GstBaseSrc *base, guint64 *size)
{
    *size = (guint64)GST_SDTV_PATH_SOURCE(base)->size;
    return is_seekable(base);
}

static gboolean unlock(GstBaseSrc *base)
{
    g_cancellable_cancel(GST_SDTV_PATH_SOURCE(base)->cancellable);
    return TRUE;
}

static gboolean unlock_stop(GstBaseSrc *base)
{
    g_cancellable_reset(GST_SDTV_PATH_SOURCE(base)->cancellable);
    return TRUE;
}

/* Fails with ECANCELED once unlocked. */
static ssize_t read_pipe(GstSdtvPathSource *self, guint8 *data, size_t size)
{
    GPollFD waits[2] = {{.fd = self->fd, .events = G_IO_IN}};
    const bool can_cancel = g_cancellable_make_pollfd(self->cancellable, &waits[1]);
    const int n_ready = g_poll(waits, can_cancel ? 2 : 1, -1);
    if (can_cancel)
        g_cancellable_release_fd(self->cancellable);
    if (n_ready > 0 && !waits[1].revents)
        return read(self->fd, data, size);
    errno = n_ready > 0 ? ECANCELED : EINTR;
    return -1;
}

static GstFlowReturn read_fully(GstSdtvPathSource *self, guint64 offset, GstMapInfo *map,
                                size_t *done)
{
    for (ssize_t count = 1; *done < map->size && count != 0; *done += (size_t)MAX(count, 0)) {
        const guint64 at = offset + *done;
        count = self->size >= 0 ? pread(self->fd, map->data + *done, map->size - *done, (off_t)at)
                                : read_pipe(self, map->data + *done, map->size - *done);
        const int cause = errno;
        if (count >= 0 || cause == EINTR || cause == EAGAIN)
            continue;
        if (cause == ECANCELED)
            return GST_FLOW_FLUSHING;
        if (!self->has_failed)
            GST_ELEMENT_WARNING(
                self, RESOURCE, READ,
                ("It cannot be read at byte %" G_GUINT64_FORMAT ": %s", at, g_strerror(cause)),
                (NULL));
        self->has_failed = true;
        break;
    }
    return *done > 0 ? GST_FLOW_OK : GST_FLOW_EOS;
}

static GstFlowReturn fill(GstBaseSrc *base, guint64 offset, guint size, GstBuffer *buffer)
{
    GstMapInfo map;
    gst_buffer_set_size(buffer, size);
    if (!gst_buffer_map(buffer, &map, GST_MAP_WRITE))
        return GST_FLOW_ERROR;
    size_t count = 0;
    const GstFlowReturn flow = read_fully(GST_SDTV_PATH_SOURCE(base), offset, &map, &count);
    gst_buffer_unmap(buffer, &map);
    gst_buffer_set_size(buffer, (gssize)count);
    GST_BUFFER_OFFSET(buffer) = offset;
    GST_BUFFER_OFFSET_END(buffer) = offset + count;
    return size == 0 ? GST_FLOW_OK : flow;
}

/* Readers find a file's sidecars by its name. */
static gboolean query(GstBaseSrc *base, GstQuery *asked)
{
    const GstSdtvPathSource *self = GST_SDTV_PATH_SOURCE(base);
    if (GST_QUERY_TYPE(asked) != GST_QUERY_URI || is_standard_input(self->path))
        return GST_BASE_SRC_CLASS(gst_sdtv_path_source_parent_class)->query(base, asked);
    g_autofree char *uri = gst_filename_to_uri(self->path, NULL);
    if (uri)
        gst_query_set_uri(asked, uri);
    return uri != NULL;
}

static void finalize(GObject *object)
{
    close_input(GST_SDTV_PATH_SOURCE(object));
    g_free(GST_SDTV_PATH_SOURCE(object)->path);
    g_object_unref(GST_SDTV_PATH_SOURCE(object)->cancellable);
    G_OBJECT_CLASS(gst_sdtv_path_source_parent_class)->finalize(object);
}

static void gst_sdtv_path_source_class_init(GstSdtvPathSourceClass *klass)
{
    static GstStaticPadTemplate source =
        GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &source);
    GST_ELEMENT_CLASS(klass)->change_state = change_state;
    G_OBJECT_CLASS(klass)->finalize = finalize;
    GstBaseSrcClass *base_class = GST_BASE_SRC_CLASS(klass);
    base_class->start = start;
    base_class->is_seekable = is_seekable;
    base_class->get_size = get_size;
    base_class->unlock = unlock;
    base_class->unlock_stop = unlock_stop;
    base_class->fill = fill;
    base_class->query = query;
}

static void gst_sdtv_path_source_init(GstSdtvPathSource *self)
{
    self->fd = -1;
    self->size = -1;
    self->cancellable = g_cancellable_new();
    gst_base_src_set_blocksize(GST_BASE_SRC(self), BLOCK_BYTES);
}

GstElement *gst_sdtv_path_source_new(const char *path)
{
    GstSdtvPathSource *self = g_object_new(gst_sdtv_path_source_get_type(), NULL);
    self->path = g_strdup(path);
    return GST_ELEMENT(self);
}
