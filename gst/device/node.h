/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Device nodes: what they are, their settings in sysfs, and errors that name them. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

/* Sets a GST_RESOURCE_ERROR that reads "Cannot ACTION PATH: cause". Returns false. */
bool gst_sdtv_node_fail(GError **error, const char *action, const char *path, int errnum);

/* The same, for a cause that has no errno. */
bool gst_sdtv_node_refuse(GError **error, const char *path, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* Whether the path leads to a character device of that kernel subsystem, such as "i2c-dev". It is
 * not opened: that can have effects, and some drivers answer every ioctl with success. */
bool gst_sdtv_node_is(const char *path, const char *subsystem);

/* Opens a node of that subsystem, called `noun` in errors, for ioctls. -1 on failure. */
int gst_sdtv_node_open(const char *path, const char *subsystem, const char *noun, GError **error);

/* Repeats an ioctl that a signal interrupted. */
int gst_sdtv_node_ioctl(int fd, unsigned long request, void *argument);

/* A number in the node's sysfs folder. One that is already right is not written, so that settings
 * made beforehand need no privilege. */
bool gst_sdtv_node_get_setting(const char *path, const char *name, int *value, GError **error);
bool gst_sdtv_node_set_setting(const char *path, const char *name, int value, GError **error);
