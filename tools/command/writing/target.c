/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "target.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static GSList *protected_paths;

static bool is_standard_stream(const char *path)
{
    return strcmp(path, "-") == 0;
}

const char *target_name(const char *path)
{
    return is_standard_stream(path) ? "standard output" : path;
}

static bool is_stream(const struct stat *status)
{
    return S_ISFIFO(status->st_mode) || S_ISCHR(status->st_mode) || S_ISSOCK(status->st_mode);
}

static bool is_same_file(const struct stat *status, const struct stat *other)
{
    return status->st_dev == other->st_dev && status->st_ino == other->st_ino;
}

static bool is_file_at(const struct stat *status, const char *path)
{
    struct stat other;
    return path && stat(path, &other) == 0 && is_same_file(status, &other);
}

void target_protect(const char *path)
{
    protected_paths = g_slist_prepend(protected_paths, g_strdup(path));
}

static bool is_an_input(const struct stat *status, const Options *options)
{
    for (const GSList *each = protected_paths; each; each = each->next)
        if (is_file_at(status, each->data))
            return true;
    const char *input = options->paths[0];
    return is_file_at(status, options->audio_path) ||
           is_file_at(status, is_standard_stream(input) ? "/dev/stdin" : input);
}

static bool cannot_write(const char *path, GError **error)
{
    if (errno == EEXIST)
        return fail(error, "%s exists already; --force replaces it", path);
    return fail(error, "cannot write %s: %s", target_name(path), g_strerror(errno));
}

bool target_check(const char *path, const Options *options, GError **error)
{
    struct stat status;
    const bool is_stdout = is_standard_stream(path);
    if ((is_stdout ? fstat(STDOUT_FILENO, &status) : stat(path, &status)) != 0) {
        g_autofree char *folder = g_path_get_dirname(path);
        return (errno == ENOENT && access(folder, W_OK | X_OK) == 0) || cannot_write(path, error);
    }
    if (!S_ISSOCK(status.st_mode) && is_an_input(&status, options))
        return fail(error, "%s is an input, and is never written to", target_name(path));
    if (is_stdout || is_stream(&status))
        return true;
    errno = S_ISDIR(status.st_mode) ? EISDIR : EEXIST;
    return (options->force && errno == EEXIST && access(path, W_OK) == 0) ||
           cannot_write(path, error);
}

bool target_is_same(const char *path, const char *other)
{
    struct stat status;
    if (stat(path, &status) == 0)
        return is_file_at(&status, other);
    g_autofree char *folder = g_path_get_dirname(path), *name = g_path_get_basename(path);
    g_autofree char *other_folder = g_path_get_dirname(other);
    g_autofree char *other_name = g_path_get_basename(other);
    return strcmp(name, other_name) == 0 && stat(folder, &status) == 0 &&
           is_file_at(&status, other_folder);
}

int target_open(const char *path, bool force, GError **error)
{
    struct stat status;
    const bool is_there = stat(path, &status) == 0 && is_stream(&status);
    const int creation = is_there ? 0 : O_CREAT | (force ? 0 : O_EXCL);
    const int fd = is_standard_stream(path)
                       ? dup(STDOUT_FILENO)
                       : open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY | creation, 0666);
    if (fd < 0)
        cannot_write(path, error);
    return fd;
}

bool target_empty(int fd, const char *path, GError **error)
{
    struct stat status;
    return is_standard_stream(path) || (fstat(fd, &status) == 0 && !S_ISREG(status.st_mode)) ||
           ftruncate(fd, 0) == 0 || cannot_write(path, error);
}

static bool write_all(int fd, const char *path, const void *data, size_t size, GError **error)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(fd, (const guint8 *)data + done, size - done);
        if (count < 0 && errno != EINTR)
            return cannot_write(path, error);
        done += (size_t)MAX(count, 0);
    }
    return true;
}

bool target_close(int fd, const char *path, bool written, GError **error)
{
    struct stat status;
    if (!written && !is_standard_stream(path) && lstat(path, &status) == 0 &&
        S_ISREG(status.st_mode) && status.st_size == 0)
        unlink(path);
    const bool synced =
        fsync(fd) == 0 || errno == EINVAL || errno == ENOTSUP || cannot_write(path, error);
    return (close(fd) == 0 || cannot_write(path, error)) && synced && written;
}

bool target_save(const char *path, bool force, const void *data, size_t size, GError **error)
{
    const int fd = target_open(path, force, error);
    if (fd < 0)
        return false;
    const bool written = target_empty(fd, path, error) && write_all(fd, path, data, size, error);
    return target_close(fd, path, written, error);
}
