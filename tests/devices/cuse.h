/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A stand-in for a driver that Debian lacks: a real character device, served through CUSE by a
 * child process, with sysfs files that only this process sees. */
#pragma once

#include <glib.h>
#include <sys/types.h>

/* An open() that returns this waits until a signal interrupts it. */
#define CUSE_BLOCK 1

/* The calls return what a driver's would, with errors as negative errno values. */
typedef struct {
    const char *subsystem, *name;
    unsigned major, minor;
    int (*open)(void);
    void (*release)(void);
    ssize_t (*read)(guint8 *bytes, size_t size);
    ssize_t (*write)(const guint8 *bytes, size_t size);
    int (*ioctl)(unsigned number, guint32 *value);
} CuseDriver;

/* Zeroed memory that the test shares with the driver. Get it before cuse_start(). */
void *cuse_share(size_t size);

void cuse_start(const CuseDriver *driver);
void cuse_stop(void);

/* Files in the device's sysfs folder, which only root may write. */
void cuse_set(const char *setting, int value);
int cuse_get(const char *setting);
