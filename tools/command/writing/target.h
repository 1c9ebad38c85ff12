/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Files that the command writes, and what keeps it from writing over the wrong one. */
#pragma once

#include "options/options.h"

/* Marks a file as an input, as the first operand and the sound are without this. */
void target_protect(const char *path);

/* Fails if `path` is one of the inputs under any name, if it exists and --force was not given, if
 * it cannot be made, or if it has been checked before, and so would be written twice. Pipes,
 * character devices and the command's own descriptors need no --force. "-" is standard output. */
bool target_check(const char *path, const Options *options, GError **error);

/* The command's own standard output or error, under any name, or a descriptor that it was handed;
 * or -1. Opening one again would lose the shell's O_APPEND, and empty a log. */
int target_inherited_fd(const char *path);

/* A pipe, a socket or a character device. */
bool target_is_stream(const char *path);

/* Whether it exists, or has been checked. */
bool target_is_taken(const char *path);

/* For messages. */
const char *target_name(const char *path);

/* Returns a descriptor, or -1. Without `force` it fails if a file has appeared since the check. */
int target_open(const char *path, bool force, GError **error);

/* A file that is being replaced keeps its content until this. */
bool target_empty(int fd, const char *path, GError **error);

/* Waits for the disk, since some file systems report a lack of space no sooner. Unless
 * `written`, it fails, and removes a file that is empty. */
bool target_close(int fd, const char *path, bool written, GError **error);

/* Opens, writes and closes. */
bool target_save(const char *path, bool force, const void *data, size_t size, GError **error);
