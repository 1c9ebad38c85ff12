/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading a file or a pipe by offset. */
#pragma once

#include "common.h"

#include <stdatomic.h>
#include <sys/stat.h>

/* How much of its start a file is recognised by. */
#define FILE_HEAD_BYTES (1 << 20)

typedef struct {
    const char *name; /* for messages */
    int fd;
    struct stat status;
    gint64 size; /* -1 for a pipe, which past its head can only be read forwards */
    guint8 *head;
    size_t head_size;
    gint64 pipe_offset;
    atomic_bool cancelled; /* makes a read that waits on a pipe return short */
    GError *damage;        /* the first fault in reading or decoding; the rest is still used */
} File;

/* "-" is standard input. */
File *file_open(const char *path, GError **error);
void file_free(File *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(File, file_free)

/* Returns fewer than `size` bytes only at the end, on damage, or when cancelled. */
size_t file_read(File *file, gint64 offset, void *data, size_t size);

/* Whether the head holds the bytes of `text` at `offset`. */
bool file_head_has(const File *file, size_t offset, const char *text);
