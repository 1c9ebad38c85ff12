/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/node.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

static GstResourceError error_code(int errnum)
{
    switch (errnum) {
    case ENOENT:
    case ENODEV:
    case ENXIO:
        return GST_RESOURCE_ERROR_NOT_FOUND;
    case EBUSY:
        return GST_RESOURCE_ERROR_BUSY;
    case EACCES:
    case EPERM:
        return GST_RESOURCE_ERROR_NOT_AUTHORIZED;
    case ENOSPC:
        return GST_RESOURCE_ERROR_NO_SPACE_LEFT;
    default:
        return GST_RESOURCE_ERROR_FAILED;
    }
}

bool gst_sdtv_node_fail(GError **error, const char *action, const char *path, int errnum)
{
    g_autofree char *name = g_filename_display_name(path);
    g_set_error(error, GST_RESOURCE_ERROR, (int)error_code(errnum), "Cannot %s %s: %s%s", action,
                name, g_strerror(errnum), errnum == ENODEV ? " (it was unplugged)" : "");
    return false;
}

bool gst_sdtv_node_refuse(GError **error, const char *path, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *name = g_filename_display_name(path);
    g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_SETTINGS, "Cannot use %s: %s", name,
                cause);
    return false;
}

/* NULL, with errno set, unless the path leads to a character device. */
static char *sysfs_path(const char *path, const char *name)
{
    struct stat status;
    if (stat(path, &status) < 0)
        return NULL;
    if (!S_ISCHR(status.st_mode)) {
        errno = ENOTTY;
        return NULL;
    }
    return g_strdup_printf("/sys/dev/char/%u:%u/%s", major(status.st_rdev), minor(status.st_rdev),
                           name);
}

bool gst_sdtv_node_is(const char *path, const char *subsystem)
{
    g_autofree char *link = sysfs_path(path, "subsystem");
    g_autofree char *target = link ? g_file_read_link(link, NULL) : NULL;
    g_autofree char *name = target ? g_path_get_basename(target) : NULL;
    return g_strcmp0(name, subsystem) == 0;
}

int gst_sdtv_node_open(const char *path, const char *subsystem, const char *noun, GError **error)
{
    if (access(path, F_OK) == 0 && !gst_sdtv_node_is(path, subsystem)) {
        gst_sdtv_node_refuse(error, path, "it is not %s", noun);
        return -1;
    }
    const int fd = open(path, O_RDWR | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        gst_sdtv_node_fail(error, "open", path, errno);
    return fd;
}

int gst_sdtv_node_ioctl(int fd, unsigned long request, void *argument)
{
    int result;
    do
        result = ioctl(fd, request, argument);
    while (result < 0 && errno == EINTR);
    return result;
}

static bool fail_setting(GError **error, const char *verb, const char *file, const char *path,
                         int errnum)
{
    g_autofree char *action = g_strdup_printf("%s %s for", verb, file ? file : "a setting");
    return gst_sdtv_node_fail(error, action, path, errnum);
}

bool gst_sdtv_node_get_setting(const char *path, const char *name, int *value, GError **error)
{
    g_autofree char *file = sysfs_path(path, name);
    const int fd = file ? open(file, O_RDONLY | O_CLOEXEC) : -1;
    if (fd < 0)
        return fail_setting(error, "read", file, path, errno);
    char text[32] = "";
    const int errnum = read(fd, text, sizeof text - 1) < 0 ? errno : EINVAL;
    close(fd);
    gint64 number;
    if (!g_ascii_string_to_signed(g_strstrip(text), 10, G_MININT, G_MAXINT, &number, NULL))
        return fail_setting(error, "read", file, path, errnum);
    *value = (int)number;
    return true;
}

bool gst_sdtv_node_set_setting(const char *path, const char *name, int value, GError **error)
{
    int present = 0;
    if (!gst_sdtv_node_get_setting(path, name, &present, error))
        return false;
    if (present == value)
        return true;
    g_autofree char *text = g_strdup_printf("%d\n", value);
    g_autofree char *file = sysfs_path(path, name);
    const int fd = file ? open(file, O_WRONLY | O_TRUNC | O_CLOEXEC) : -1;
    if (fd < 0)
        return fail_setting(error, "write", file, path, errno);
    const int errnum = write(fd, text, strlen(text)) < 0 ? errno : 0;
    close(fd);
    return errnum == 0 || fail_setting(error, "write", file, path, errnum);
}
