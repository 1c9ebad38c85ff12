/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* A terminal, `timeout` and GNU Parallel may each deliver one request as two signals. */
#define SAME_REQUEST_MS 500

static bool is_quiet;
static GMutex warning_lock;
static char *recent_warnings[16];
static atomic_int first_signal;
static atomic_llong first_signal_ms;

void set_first_error(GError **error, int status, const char *format, ...)
{
    if (!error || *error)
        return;
    va_list arguments;
    va_start(arguments, format);
    *error = g_error_new_valist(COMMAND_ERROR, status, format, arguments);
    va_end(arguments);
}

void set_quiet(bool quiet)
{
    is_quiet = quiet;
}

/* The parts of a job, and the passes of a loop, all have the same to say. */
static bool was_just_given(const char *text)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&warning_lock);
    const size_t last = G_N_ELEMENTS(recent_warnings) - 1;
    for (size_t i = 0; i <= last; i++)
        if (g_strcmp0(recent_warnings[i], text) == 0)
            return true;
    g_free(recent_warnings[last]);
    memmove(recent_warnings + 1, recent_warnings, last * sizeof(char *));
    recent_warnings[0] = g_strdup(text);
    return false;
}

void warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (!is_quiet &&
        !was_just_given(text)) /* On a terminal it takes the place of the progress line. */
        fprintf(stderr, "%ssdtv: warning: %s\n", isatty(STDERR_FILENO) ? CLEAR_LINE : "", text);
}

static void on_signal(int number)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const long long now_ms = now.tv_sec * 1000LL + now.tv_nsec / 1000000;
    if (!first_signal) {
        first_signal_ms = now_ms;
        first_signal = number;
    } else if (now_ms - first_signal_ms > SAME_REQUEST_MS) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

void catch_signals(void)
{
    const struct sigaction catcher = {.sa_handler = on_signal};
    struct sigaction hangup;
    sigaction(SIGINT, &catcher, NULL);
    sigaction(SIGTERM, &catcher, NULL);
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* as under nohup */
        sigaction(SIGHUP, &catcher, NULL);

    /* The write fails instead, and is reported with the file's name. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

int stop_signal(void)
{
    return first_signal;
}

TimeText time_text(GstClockTime time)
{
    const guint64 hundredths = (time + 5 * GST_MSECOND) / (10 * GST_MSECOND);
    TimeText result;
    g_snprintf(result.text, sizeof result.text, "%u:%02u:%02u.%02u", (guint)(hundredths / 360000),
               (guint)(hundredths / 6000 % 60), (guint)(hundredths / 100 % 60),
               (guint)(hundredths % 100));
    return result;
}

NumberText number_text(double number)
{
    NumberText result;
    g_ascii_dtostr(result.text, sizeof result.text, number);
    return result;
}

SdtvFieldInfo *field_info_of(GstBuffer *buffer)
{
    const GType api = g_type_from_name("GstSdtvFieldMetaAPI");
    struct {
        GstMeta meta;
        SdtvFieldInfo info;
    } *meta = api ? (gpointer)gst_buffer_get_meta(buffer, api) : NULL;
    return meta ? &meta->info : NULL;
}

bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && g_ascii_strcasecmp(dot, extension) == 0;
}
