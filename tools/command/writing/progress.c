/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "progress.h"

#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define REDRAW_US 200000

void progress_begin(Progress *progress, const Options *options, bool is_playing)
{
    *progress = (Progress){.options = options,
                           .is_playing = is_playing,
                           .on_terminal = isatty(STDERR_FILENO) && !options->quiet,
                           .began_us = g_get_monotonic_time(),
                           .first = GST_CLOCK_TIME_NONE,
                           .position = GST_CLOCK_TIME_NONE};
}

void progress_add_frame(Progress *progress, const Frame *frame)
{
    if (frame->start < progress->first) {
        progress->first = frame->start;
        progress->first_frame_us = g_get_monotonic_time();
    }
    progress->position = frame->end;
}

static char *lock_status(const Progress *progress, const Findings *findings)
{
    if (!GST_CLOCK_TIME_IS_VALID(progress->first))
        return g_strdup("looking for a signal");
    const GArray *losses = findings->losses;
    if (losses->len && !findings->locked)
        return g_strconcat("no lock: ", g_array_index(losses, Loss, losses->len - 1).reason, NULL);
    return findings->standard ? g_strconcat("locked: ", findings->standard, NULL)
                              : g_strdup("running");
}

static void append_pace(GString *line, const Progress *progress, GstClockTime end, gint64 now_us)
{
    const double done = time_seconds(progress->position - progress->first);
    const double speed = done * 1e6 / (double)MAX(now_us - progress->first_frame_us, REDRAW_US);
    g_string_append_printf(line, "%.1fx  ", speed);
    if (GST_CLOCK_TIME_IS_VALID(end) && speed > 0) {
        const double left = time_seconds(end - MIN(end, progress->position));
        const TimeText wait = time_text((GstClockTime)(left / speed * GST_SECOND));
        g_string_append_printf(line, "%.0f %%  %.*s left  ", 100 * done / (done + left),
                               (int)strcspn(wait.text, "."), wait.text);
    }
}

static void draw(const Progress *progress, const Reader *reader, gint64 now_us)
{
    g_autoptr(GString) line = g_string_new(NULL);
    if (GST_CLOCK_TIME_IS_VALID(progress->first)) {
        const GstClockTime end = reader_range_end(reader);
        g_string_append(line, time_text(progress->position).text);
        if (GST_CLOCK_TIME_IS_VALID(end))
            g_string_append_printf(line, " of %s", time_text(end).text);
        g_string_append(line, "  ");
        if (!progress->is_playing)
            append_pace(line, progress, end, now_us);
    }
    g_string_append_printf(line, "%s%s", progress->is_paused ? "paused  " : "", progress->status);

    /* A line that wraps could not be drawn over. */
    struct winsize size;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1)
        g_string_truncate(line, size.ws_col - 1u);
    fprintf(stderr, CLEAR_LINE "%s", line->str);
}

const char *progress_show(Progress *progress, const Reader *reader)
{
    g_autofree char *status = lock_status(progress, reader_findings(reader));
    const bool changed = strncmp(status, progress->status, sizeof progress->status - 1) != 0;
    g_strlcpy(progress->status, status, sizeof progress->status);

    const gint64 now_us = g_get_monotonic_time();
    if (progress->on_terminal && now_us - progress->shown_us >= REDRAW_US) {
        progress->shown_us = now_us;
        draw(progress, reader, now_us);
    } else if (changed && progress->is_playing && !progress->on_terminal &&
               !progress->options->quiet) {
        fprintf(stderr, "%s\n", status);
    }
    const TimeText time =
        time_text(GST_CLOCK_TIME_IS_VALID(progress->first) ? progress->position : 0);
    g_autofree char *title =
        g_strdup_printf("%.*s  %s%s", (int)strcspn(time.text, progress->is_paused ? "" : "."),
                        time.text, progress->is_paused ? "paused  " : "", progress->status);
    if (g_str_equal(title, progress->title))
        return NULL;
    g_strlcpy(progress->title, title, sizeof progress->title);
    return progress->title;
}

void progress_end(Progress *progress)
{
    if (progress->on_terminal)
        fputs(CLEAR_LINE, stderr);
}

double progress_seconds(const Progress *progress)
{
    return (double)(g_get_monotonic_time() - progress->began_us) / 1e6;
}
