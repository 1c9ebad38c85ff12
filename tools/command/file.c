/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

/* With the default of 64 KiB, a capture tool that writes to us stalls 500 times a second. */
#define PIPE_BYTES (1 << 20)

static ssize_t read_pipe(File *file, void *data, size_t size)
{
    struct pollfd readable = {.fd = file->fd, .events = POLLIN};
    while (poll(&readable, 1, POLL_MS) <= 0)
        if (file->cancelled || stop_signal())
            return 0;
    const ssize_t count = read(file->fd, data, size);
    file->pipe_offset += MAX(count, 0);
    return count;
}

static ssize_t read_some(File *file, gint64 offset, void *data, size_t size)
{
    if (offset < (gint64)file->head_size) {
        const size_t count = MIN(size, file->head_size - (size_t)offset);
        memcpy(data, file->head + offset, count);
        return (ssize_t)count;
    }
    if (file->size >= 0)
        return pread(file->fd, data, size, offset);
    while (file->pipe_offset < offset) {
        const ssize_t count =
            read_pipe(file, data, MIN(size, (size_t)(offset - file->pipe_offset)));
        if (count <= 0)
            return count;
    }
    if (file->pipe_offset == offset)
        return read_pipe(file, data, size);
    errno = ESPIPE;
    return -1;
}

size_t file_read(File *file, gint64 offset, void *data, size_t size)
{
    size_t done = 0;
    while (done < size) {
        const gint64 at = offset + (gint64)done;
        const ssize_t count = read_some(file, at, (guint8 *)data + done, size - done);
        if (count < 0 && (errno == EINTR || errno == EAGAIN))
            continue;
        if (count < 0)
            set_first_error(&file->damage, STATUS_FAILED,
                            "%s cannot be read at byte %" G_GINT64_FORMAT ": %s", file->name, at,
                            g_strerror(errno));
        if (count <= 0)
            break;
        done += (size_t)count;
    }
    return done;
}

static bool read_head(File *file, GError **error)
{
    if (file->fd < 0 || fstat(file->fd, &file->status) != 0)
        return fail(error, "cannot open %s: %s", file->name, g_strerror(errno));
    if (S_ISDIR(file->status.st_mode))
        return fail(error, "%s is a folder", file->name);
    if (isatty(file->fd))
        return fail(error, "%s is a terminal", file->name);

    /* Standard input that has been read in part is taken from where it stands, as a pipe is. */
    file->size = lseek(file->fd, 0, SEEK_CUR) == 0 ? lseek(file->fd, 0, SEEK_END) : -1;
#ifdef F_SETPIPE_SZ
    if (S_ISFIFO(file->status.st_mode))
        fcntl(file->fd, F_SETPIPE_SZ, PIPE_BYTES);
#endif
    file->head = g_malloc(FILE_HEAD_BYTES);
    file->head_size = file_read(file, 0, file->head, FILE_HEAD_BYTES);
    if (file->head_size > 0)
        return true;
    return file->damage ? fail(error, "%s", file->damage->message)
                        : fail(error, "%s is empty", file->name);
}

File *file_open(const char *path, GError **error)
{
    const bool is_stdin = strcmp(path, "-") == 0;
    g_autoptr(File) file = g_new0(File, 1);
    file->name = is_stdin ? "standard input" : path;
    file->fd = is_stdin ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    return read_head(file, error) ? g_steal_pointer(&file) : NULL;
}

void file_free(File *file)
{
    if (file->fd >= 0)
        close(file->fd);
    g_clear_error(&file->damage);
    g_free(file->head);
    g_free(file);
}

bool file_head_has(const File *file, size_t offset, const char *text)
{
    const size_t length = strlen(text);
    return offset <= file->head_size && length <= file->head_size - offset &&
           memcmp(file->head + offset, text, length) == 0;
}
