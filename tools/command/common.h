/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What every part of the command uses: errors, signals and times. */
#pragma once

#include <gst/gst.h>
#include <sdtv/picture.h>
#include <sdtv/signal.h>
#include <stdbool.h>

/* An error's code is the exit status that it causes. */
#define COMMAND_ERROR (g_quark_from_static_string("sdtv-command-error"))
enum {
    STATUS_FAILED = 1,
    STATUS_USAGE = 2,
};

/* Sets `error` unless it is set already, as the first fault is the cause of those that follow.
 * These are macros so that static analysis sees the `false`. */
#define fail(error, ...) (set_first_error(error, STATUS_FAILED, __VA_ARGS__), false)
#define fail_usage(error, ...) (set_first_error(error, STATUS_USAGE, __VA_ARGS__), false)
void set_first_error(GError **error, int status, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Prints "sdtv: warning: ..." on a line of its own, unless the command is quiet. */
void warn(const char *format, ...) G_GNUC_PRINTF(1, 2);
void set_quiet(bool quiet);

/* After this a first Ctrl-C or SIGTERM only asks the work to stop, and a second one ends it. */
void catch_signals(void);

/* The signal that asked the work to stop, or 0. */
int stop_signal(void);

/* The longest that any wait goes without looking at stop_signal(). */
#define POLL_MS 100

#define CLEAR_LINE "\r\033[K"

typedef struct {
    char text[32];
} TimeText;

/* "1:02:03.45", which --start accepts. */
TimeText time_text(GstClockTime time);

static inline double time_seconds(GstClockTime time)
{
    return (double)time / GST_SECOND;
}

typedef struct {
    char text[G_ASCII_DTOSTR_BUF_SIZE];
} NumberText;

NumberText number_text(double number);

/* What the genlock measured of a locked field, or NULL for another kind of buffer. */
SdtvFieldInfo *field_info_of(GstBuffer *buffer);

static inline bool is_standard_stream(const char *path)
{
    return g_str_equal(path, "-");
}

/* For messages. */
static inline const char *input_name(const char *path)
{
    return is_standard_stream(path) ? "standard input" : path;
}

/* So it can be read again. */
static inline bool is_regular_file(const char *path)
{
    return !is_standard_stream(path) && g_file_test(path, G_FILE_TEST_IS_REGULAR);
}

/* Whether `path` ends with the lower-case `extension`, in either case. */
bool has_extension(const char *path, const char *extension);
