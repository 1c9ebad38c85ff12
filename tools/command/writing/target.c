/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "target.h"

#include <errno.h>
#include <fcntl.h>
#include <sdtv/tbc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAX_LINKS 40

static GSList *protected_paths, *claimed_paths;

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

int target_inherited_fd(const char *path)
{
    guint64 number;
    struct stat status;
    if (is_standard_stream(path))
        return STDOUT_FILENO;
    if ((g_str_has_prefix(path, "/dev/fd/") || g_str_has_prefix(path, "/proc/self/fd/")) &&
        g_ascii_string_to_unsigned(strrchr(path, '/') + 1, 10, 0, G_MAXINT, &number, NULL))
        return (int)number;
    for (int fd = STDOUT_FILENO; fd <= STDERR_FILENO; fd++)
        if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && is_file_at(&status, path))
            return fd;
    return -1;
}

static bool find_status(const char *path, struct stat *status)
{
    return (is_standard_stream(path) ? fstat(STDOUT_FILENO, status) : stat(path, status)) == 0;
}

void target_protect(const char *path)
{
    protected_paths = g_slist_prepend(protected_paths, g_strdup(path));
}

static bool is_read_at(const struct stat *status, const char *path)
{
    if (is_standard_stream(path))
        return is_file_at(status, "/dev/stdin");
    g_auto(GStrv) parts =
        sdtv_tbc_names(path, sdtv_tbc_is_name(path)
                                 ? SDTV_TBC_ROLE_ANY
                                 : SDTV_TBC_ROLE_CHROMA | SDTV_TBC_ROLE_META | SDTV_TBC_ROLE_WAV);
    for (char **part = parts; part && *part; part++)
        if (is_file_at(status, *part))
            return true;
    return is_file_at(status, path);
}

static bool is_an_input(const struct stat *status, const Options *options)
{
    for (const GSList *each = protected_paths; each; each = each->next)
        if (is_file_at(status, each->data))
            return true;
    for (char **path = options->audio_paths; path && *path; path++)
        if (is_read_at(status, *path))
            return true;
    return is_read_at(status, options->paths[0]);
}

static bool cannot_write(const char *path, GError **error)
{
    if (errno == EEXIST)
        return fail(error, "%s exists already; --force replaces it", path);
    return fail(error, "cannot write %s: %s", target_name(path), g_strerror(errno));
}

/* Where a file will appear when `path`, which may be a link to nothing, is written. */
static char *follow_links(const char *path)
{
    char *place = g_canonicalize_filename(path, NULL), *link;
    for (int i = 0; i < MAX_LINKS && (link = g_file_read_link(place, NULL)); i++) {
        g_autofree char *folder = g_path_get_dirname(place);
        g_free(place);
        place = g_canonicalize_filename(link, folder);
        g_free(link);
    }
    return place;
}

/* Whether two paths, which need not exist, name one file. */
static bool is_same_target(const char *path, const char *other)
{
    struct stat status, other_status;
    if (find_status(path, &status))
        return find_status(other, &other_status) && is_same_file(&status, &other_status);
    g_autofree char *place = follow_links(path), *other_place = follow_links(other);
    g_autofree char *folder = g_path_get_dirname(place), *name = g_path_get_basename(place);
    g_autofree char *other_folder = g_path_get_dirname(other_place);
    g_autofree char *other_name = g_path_get_basename(other_place);
    return strcmp(name, other_name) == 0 && stat(folder, &status) == 0 &&
           is_file_at(&status, other_folder);
}

static bool is_claimed(const char *path)
{
    for (const GSList *each = claimed_paths; each; each = each->next)
        if (is_same_target(path, each->data))
            return true;
    return false;
}

bool target_is_stream(const char *path)
{
    struct stat status;
    return find_status(path, &status) && is_stream(&status);
}

bool target_is_taken(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 || is_claimed(path);
}

bool target_check(const char *path, const Options *options, GError **error)
{
    struct stat status;
    const bool exists = find_status(path, &status);
    const int fault = errno;
    if (is_claimed(path) && !(exists && S_ISCHR(status.st_mode)))
        return fail_usage(error, "two of the outputs are both %s", target_name(path));
    claimed_paths = g_slist_prepend(claimed_paths, g_strdup(path));
    if (!exists) {
        g_autofree char *folder = g_path_get_dirname(path);
        errno = fault;
        return (errno == ENOENT && access(folder, W_OK | X_OK) == 0) || cannot_write(path, error);
    }
    if (!S_ISSOCK(status.st_mode) && is_an_input(&status, options))
        return fail(error, "%s is an input, and is never written to", target_name(path));
    if (target_inherited_fd(path) >= 0 || is_stream(&status))
        return true;
    errno = S_ISDIR(status.st_mode) ? EISDIR : EEXIST;
    return ((options->force || options->resume) && errno == EEXIST && access(path, W_OK) == 0) ||
           cannot_write(path, error);
}

int target_open(const char *path, bool force, GError **error)
{
    struct stat status;
    const bool is_there = stat(path, &status) == 0 && is_stream(&status);
    const int creation = is_there ? 0 : O_CREAT | (force ? 0 : O_EXCL);
    const int fd = target_inherited_fd(path) >= 0
                       ? dup(target_inherited_fd(path))
                       : open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY | creation, 0666);
    if (fd < 0)
        cannot_write(path, error);
    return fd;
}

bool target_empty(int fd, const char *path, GError **error)
{
    struct stat status;
    return target_inherited_fd(path) >= 0 ||
           (fstat(fd, &status) == 0 && !S_ISREG(status.st_mode)) || ftruncate(fd, 0) == 0 ||
           cannot_write(path, error);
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
    if (!written && target_inherited_fd(path) < 0 && lstat(path, &status) == 0 &&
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
