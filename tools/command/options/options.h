/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The command line: the options that several commands share, and the form of a command. */
#pragma once

#include "option.h"

/* A NULL or 0 stands for "find it". The names are those of the elements' properties. */
typedef struct {
    char **paths;
    char **arguments; /* the whole command line after "sdtv", as it was given */

    GstClockTime start, length; /* GST_CLOCK_TIME_NONE if not given */
    const char *standard, *sample_format, *source, *tape_speed, *field_order;
    double sample_rate_hz;

    const char *setup, *comb, *aspect;
    int rows;
    bool no_conceal;
    int threads;
    const char *timing;

    double brightness, contrast, saturation, hue_degrees;
    bool restore, film;

    double overscan, flicker_filter;
    const char *fit;
    bool loop;

    char **audio_paths;
    GArray *audio_offsets;

    char *to, *title, *language;
    const char *quality, *signal;
    bool mask, speakers, resume;
    guint part, parts;
    int jobs, teletext_page;

    char *report_path, *plot_path;
    bool force, quiet, json;
} Options;

static inline bool options_have_range(const Options *options)
{
    return GST_CLOCK_TIME_IS_VALID(options->start) || GST_CLOCK_TIME_IS_VALID(options->length);
}

static inline GstClockTime options_start(const Options *options)
{
    return GST_CLOCK_TIME_IS_VALID(options->start) ? options->start : 0;
}

static inline bool options_are_wide(const Options *options)
{
    return g_strcmp0(options->aspect, "16:9") == 0;
}

static inline bool options_follow_clock(const Options *options)
{
    return g_strcmp0(options->timing, "clock") == 0;
}

/* Of the file that the `index`th --audio names. */
GstClockTimeDiff options_audio_offset(const Options *options, guint index);

/* Those that were given and that bear on an archive file, in one order and spelling. */
char *options_fingerprint(void);

/* Whether --rows asks for a frame from each field. */
bool options_are_progressive(const Options *options);

/* Names for Command.shared. Each string ends in a space, so that more may follow. */
#define SHARED_SIGNAL "start standard sample-rate sample-format source tape-speed field-order "
#define SHARED_PICTURE                                                                             \
    "length setup comb aspect rows no-conceal brightness contrast saturation hue "                 \
    "restore film overscan fit flicker-filter loop threads quiet "
#define SHARED_FILES                                                                               \
    "to signal speakers title language quality mask resume part jobs teletext-page "
#define SHARED_SOUND "audio audio-offset "

typedef struct {
    const char *name, *operands;
    guint min_operands, max_operands;
    const char *purpose;            /* one line */
    const char *summary, *examples; /* for --help */
    const char *shared;             /* the shared options that it takes, with spaces between */
    const Option *options;          /* its own, up to one without a name; or NULL */
    bool (*run)(const Options *options, GError **error);
} Command;

/* Each `const Option *` that the command takes. */
GPtrArray *options_of(const Command *command);

/* `argv` starts with the command's name. --help prints and exits. The result lasts for ever. */
const Options *options_parse(const Command *command, int argc, char **argv, GError **error);
