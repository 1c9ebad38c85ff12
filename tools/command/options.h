/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The command line. */
#pragma once

#include "common.h"

typedef enum {
    ASPECT_AUTO,
    ASPECT_4_3,
    ASPECT_16_9,
} Aspect;

/* A NULL or 0 stands for "find it". The names are those of the elements' properties. */
typedef struct {
    char **paths; /* as many as the command takes */

    GstClockTime start, length; /* GST_CLOCK_TIME_NONE if not given */
    const char *standard, *sample_format;
    double sample_rate_hz;

    const char *setup, *comb;
    Aspect aspect;
    int rows;
    gboolean no_conceal;
    int threads;
    bool clock_timing;

    char *audio_path;
    GstClockTimeDiff audio_offset;

    char *report_path, *plot_path;
    gboolean force, quiet, json;
} Options;

static inline bool options_have_range(const Options *options)
{
    return GST_CLOCK_TIME_IS_VALID(options->start) || GST_CLOCK_TIME_IS_VALID(options->length);
}

static inline GstClockTime options_start(const Options *options)
{
    return GST_CLOCK_TIME_IS_VALID(options->start) ? options->start : 0;
}

/* Whether --rows asks for a frame from each field. */
bool options_are_progressive(const Options *options);

/* 525 or 625, or 0 without --standard. */
int options_standard_lines(const Options *options);

typedef enum {
    OPTIONS_SIGNAL = 1 << 0,
    OPTIONS_PICTURE = 1 << 1, /* with sound and length */
    OPTIONS_CONVERT = 1 << 2,
    OPTIONS_PROBE = 1 << 3,
    OPTIONS_JSON = 1 << 4,
} OptionGroups;

typedef struct {
    const char *name, *operands, *summary, *examples;
    guint n_operands;
    OptionGroups groups;
    bool (*run)(const Options *options, GError **error);
} Command;

extern const Command convert_command, play_command, probe_command, devices_command;

/* `argv` starts with the command's name. --help prints and exits. */
bool options_parse(Options *options, const Command *command, int argc, char **argv, GError **error);
void options_clear(Options *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Options, options_clear)
