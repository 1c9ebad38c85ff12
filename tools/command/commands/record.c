/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtv record */
#include "commands.h"
#include "recording/recorder.h"
#include "writing/target.h"

#include <stdio.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define SHOW_EVERY_US (G_USEC_PER_SEC / 2)
#define LOG_EVERY_US (10 * G_USEC_PER_SEC)
/* The recording ends with this much left, so that the file is finished. */
#define RESERVE_BYTES (32 << 20)
#define MAX_CLIPPED 0.001

static bool no_preview, two_channels;
static char *sound_device;

/* Negative if it is not known. */
static double free_bytes(const char *path)
{
    struct statvfs disk;
    if (!is_regular_file(path) || statvfs(path, &disk) != 0 || disk.f_blocks == 0)
        return -1;
    return (double)disk.f_bavail * (double)disk.f_frsize;
}

static void show_status(const RecorderStatus *status, double space, bool on_terminal)
{
    g_autofree char *size = g_format_size(status->n_bytes);
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "%s  %s  levels %.0f-%.0f %%  %s %.2f %%", time_text(status->length).text,
                    size, 100 * status->lowest, 100 * status->highest,
                    status->recently_clipped > MAX_CLIPPED ? "CLIPPED" : "clipped",
                    100 * status->recently_clipped);
    if (space >= 0 && status->n_bytes > 0) {
        g_autofree char *left = g_format_size((guint64)space);
        g_string_append_printf(line, "  %s left (%.0f min)", left,
                               space / (double)status->n_bytes * time_seconds(status->length) / 60);
    }
    if (status->n_overruns > 0)
        g_string_append_printf(line, "  OVERRUNS %u", status->n_overruns);
    fprintf(stderr, on_terminal ? CLEAR_LINE "%s" : "%s\n", line->str);
}

static void watch(Recorder *recorder, Preview *preview, const Options *options, GError **error)
{
    const bool on_terminal = isatty(STDERR_FILENO);
    gint64 due_us = g_get_monotonic_time() + SHOW_EVERY_US;
    while (recorder_run(recorder, error)) {
        const RecorderStatus status = recorder_status(recorder);
        const double space = free_bytes(options->paths[1]);
        const bool is_full = space >= 0 && space < RESERVE_BYTES && status.length > 0;
        if (is_full)
            set_first_error(error, STATUS_FAILED, "the disk is full, so %s ends at %s",
                            options->paths[1], time_text(status.length).text);
        if (is_full || stop_signal())
            recorder_stop(recorder);
        if (preview)
            preview_attend(preview);
        if (!options->quiet && g_get_monotonic_time() >= due_us) {
            show_status(&status, space, on_terminal);
            due_us = g_get_monotonic_time() + (on_terminal ? SHOW_EVERY_US : LOG_EVERY_US);
        }
    }
    if (!options->quiet && on_terminal)
        fputs(CLEAR_LINE, stderr);
}

static void sum_up(const RecorderStatus *status, const Options *options, const char *sound_path)
{
    if (status->clipped > MAX_CLIPPED)
        warn("%.1f %% of the samples are clipped: lower the gain", 100 * status->clipped);
    if (options->quiet || status->length == 0)
        return;
    fprintf(stderr, "Recorded %s to %s%s%s.\n", time_text(status->length).text, options->paths[1],
            sound_path ? ", and the sound to " : "", sound_path ? sound_path : "");
}

static bool record(const Options *options, GError **error)
{
    const char *path = options->paths[1];
    if (!has_extension(path, ".flac"))
        return fail_usage(error, "the name %s must end in .flac", path);
    g_autofree char *sound_path =
        sound_device
            ? g_strdup_printf("%.*s.sound.flac", (int)(strlen(path) - strlen(".flac")), path)
            : NULL;
    if (!target_check(path, options, error) ||
        (sound_path && !target_check(sound_path, options, error)))
        return false;
    const RecorderSetup setup = {sound_device, sound_path, two_channels,
                                 no_preview ? NULL : preview_new()};
    Recorder *recorder = recorder_start(options, &setup, error);
    if (recorder) {
        watch(recorder, setup.preview, options, error);
        const RecorderStatus status = recorder_status(recorder);
        if (recorder_finish(recorder, error))
            sum_up(&status, options, sound_path);
        if (status.n_overruns > 0)
            set_first_error(error, STATUS_FAILED,
                            "%s lacks samples, the first at %s: the card overran %u time%s", path,
                            time_text(status.first_overrun).text, status.n_overruns,
                            status.n_overruns == 1 ? "" : "s");
    }
    if (setup.preview)
        preview_free(setup.preview);
    return !*error;
}

static const Option record_options[] = {
    {"no-preview", NULL, option_flag, &no_preview, .help = "Show no picture while recording"},
    {"sound-device", "NAME", option_text, &sound_device,
     "Record this ALSA device, such as hw:1, to OUT.sound.flac", .fallback = "none"},
    {"two-channels", NULL, option_flag, &two_channels,
     .help = "A pipe's samples come in pairs: Y and C, or I and Q"},
    {0}};

const Command record_command = {
    .name = "record",
    .operands = "DEVICE OUT.flac",
    .min_operands = 2,
    .max_operands = 2,
    .purpose = "Keep every sample of a card or a pipe in FLAC",
    .shared = "length sample-rate sample-format force quiet",
    .options = record_options,
    .summary = "Records until Ctrl-C, --length or the end of a pipe, and shows the picture, the\n"
               "levels, the clipping and the space left. The preview may drop frames; the file\n"
               "drops nothing. A pipe's format and rate must be given.\n",
    .examples = "  sdtv record /dev/cxadc0 tape.flac --sound-device hw:1\n"
                "  sdtv record - tape.flac --sample-format s16le --sample-rate 40\n",
    .run = record,
};
