/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "options.h"

#include <math.h>
#include <sdtv/genlock.h>
#include <string.h>

#define MAX_HOURS 10000
#define MAX_THREADS 64

/* Digits with at most one point: no sign, exponent or "nan". Returns where they end, or NULL. */
static const char *parse_decimal(const char *text, double *value)
{
    const size_t length = strspn(text, "0123456789.");
    char *end;
    *value = g_ascii_strtod(text, &end);
    return length > 0 && end == text + length ? end : NULL;
}

static bool parse_time(const char *name, const char *text, GstClockTime *time, GError **error)
{
    double seconds = 0, part;
    const char *rest = text;
    for (int i = 0; i < 3 && (rest = parse_decimal(rest, &part)); i++, rest++) {
        seconds = seconds * 60 + part;
        if (*rest == '\0' && seconds <= MAX_HOURS * 3600.0) {
            *time = (GstClockTime)llround(seconds * GST_SECOND);
            return true;
        }
        if (*rest != ':')
            break;
    }
    return fail_usage(error,
                      "%s takes a time such as 90, 1:30 or 0:01:30.5, up to %d hours, not '%s'",
                      name, MAX_HOURS, text);
}

static gboolean on_start(const char *name, const char *text, gpointer data, GError **error)
{
    return parse_time(name, text, &((Options *)data)->start, error);
}

static gboolean on_length(const char *name, const char *text, gpointer data, GError **error)
{
    Options *options = data;
    return parse_time(name, text, &options->length, error) &&
           (options->length > 0 || fail_usage(error, "%s must be more than 0", name));
}

static gboolean on_audio_offset(const char *name, const char *text, gpointer data, GError **error)
{
    GstClockTime size;
    if (!parse_time(name, text + (*text == '-' || *text == '+'), &size, error))
        return FALSE;
    ((Options *)data)->audio_offset = (*text == '-' ? -1 : 1) * (GstClockTimeDiff)size;
    return TRUE;
}

static gboolean on_sample_rate(const char *name, const char *text, gpointer data, GError **error)
{
    double rate;
    const char *unit = parse_decimal(text, &rate);
    if (unit && (*unit == '\0' || strcmp(unit, "M") == 0 || strcmp(unit, "MHz") == 0)) {
        const double rate_hz = *unit || rate < 1000 ? rate * 1e6 : rate;
        ((Options *)data)->sample_rate_hz = rate_hz;
        if (rate_hz >= SDTV_GENLOCK_MIN_RATE_HZ && rate_hz <= SDTV_GENLOCK_MAX_RATE_HZ)
            return TRUE;
    }
    return fail_usage(error, "%s takes %g to %g MHz, as in 40 or 28636363.636, not '%s'", name,
                      SDTV_GENLOCK_MIN_RATE_HZ / 1e6, SDTV_GENLOCK_MAX_RATE_HZ / 1e6, text);
}

/* The index of `text` among the NULL-terminated `choices`, or -1. */
static int choose(const char *name, const char *text, const char *const *choices, GError **error)
{
    for (int i = 0; choices[i]; i++)
        if (g_ascii_strcasecmp(text, choices[i]) == 0)
            return i;
    g_autofree char *list = g_strjoinv(", ", (char **)choices);
    set_first_error(error, STATUS_USAGE, "%s takes one of %s, not '%s'", name, list, text);
    return -1;
}

/* The first choice, "auto", gives NULL. */
static bool choose_name(const char **chosen, const char *name, const char *text,
                        const char *const *choices, GError **error)
{
    const int index = choose(name, text, choices, error);
    *chosen = index > 0 ? choices[index] : NULL;
    return index >= 0;
}

#define CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})

static gboolean on_standard(const char *name, const char *text, gpointer data, GError **error)
{
    const char *choices[32] = {"auto"};
    for (int i = 1; sdtv_standard_info((SdtvStandard)i); i++)
        choices[i] = sdtv_standard_info((SdtvStandard)i)->name;
    return choose_name(&((Options *)data)->standard, name, text, choices, error);
}

static gboolean on_sample_format(const char *name, const char *text, gpointer data, GError **error)
{
    return choose_name(&((Options *)data)->sample_format, name, text,
                       CHOICES("auto", "u8", "s8", "u16le", "s16le", "f32le", "lds"), error);
}

static gboolean on_setup(const char *name, const char *text, gpointer data, GError **error)
{
    return choose_name(&((Options *)data)->setup, name, text, CHOICES("auto", "on", "off"), error);
}

static gboolean on_comb(const char *name, const char *text, gpointer data, GError **error)
{
    return choose_name(&((Options *)data)->comb, name, text,
                       CHOICES("auto", "3d", "2d", "notch", "mono"), error);
}

static gboolean on_aspect(const char *name, const char *text, gpointer data, GError **error)
{
    const int index = choose(name, text, CHOICES("auto", "4:3", "16:9"), error);
    ((Options *)data)->aspect = (Aspect)MAX(index, 0);
    return index >= 0;
}

static gboolean on_timing(const char *name, const char *text, gpointer data, GError **error)
{
    const int index = choose(name, text, CHOICES("capture", "clock"), error);
    ((Options *)data)->clock_timing = index == 1;
    return index >= 0;
}

static gboolean on_rows(const char *name, const char *text, gpointer data, GError **error)
{
    guint64 rows;
    if (!g_ascii_string_to_unsigned(text, 10, 1, G_MAXINT16, &rows, NULL) ||
        !sdtv_layout((int)rows))
        return fail_usage(error, "%s takes 240, 480, 486 or 525, or 288, 576 or 625, not '%s'",
                          name, text);
    ((Options *)data)->rows = (int)rows;
    return TRUE;
}

static gboolean on_threads(const char *name, const char *text, gpointer data, GError **error)
{
    guint64 threads;
    if (!g_ascii_string_to_unsigned(text, 10, 0, MAX_THREADS, &threads, NULL))
        return fail_usage(error, "%s takes 0 to %d, not '%s'", name, MAX_THREADS, text);
    ((Options *)data)->threads = (int)threads;
    return TRUE;
}

#define CALLBACK(name, function, help, value)                                                      \
    {                                                                                              \
        name, 0, 0, G_OPTION_ARG_CALLBACK, function, help, value                                   \
    }
#define PATH(name, field, help)                                                                    \
    {                                                                                              \
        name, 0, 0, G_OPTION_ARG_FILENAME, &options->field, help, "FILE"                           \
    }
#define FLAG(name, letter, field, help)                                                            \
    {                                                                                              \
        name, letter, 0, G_OPTION_ARG_NONE, &options->field, help, NULL                            \
    }

static GOptionGroup *make_group(Options *options, OptionGroups groups)
{
    const struct {
        OptionGroups groups;
        GOptionEntry entry;
    } table[] = {
        {OPTIONS_SIGNAL, CALLBACK("start", on_start, "Begin here: 90, 1:30 or 0:01:30.5", "TIME")},
        {OPTIONS_PICTURE, CALLBACK("length", on_length, "Stop this long after --start", "TIME")},
        {OPTIONS_SIGNAL, CALLBACK("standard", on_standard,
                                  "ntsc, ntsc-j, ntsc-443, pal, pal-m, pal-n or pal-60", "NAME")},
        {OPTIONS_SIGNAL,
         CALLBACK("sample-rate", on_sample_rate, "In Hz or MHz: 28636363.636 or 40", "RATE")},
        {OPTIONS_SIGNAL,
         CALLBACK("sample-format", on_sample_format, "u8, s8, u16le, s16le, f32le or lds", "NAME")},
        {OPTIONS_PICTURE,
         CALLBACK("setup", on_setup, "Whether black is at 7.5 IRE: on or off", "WORD")},
        {OPTIONS_PICTURE, CALLBACK("comb", on_comb, "3d, 2d, notch or mono", "NAME")},
        {OPTIONS_PICTURE, CALLBACK("aspect", on_aspect, "4:3 or 16:9", "SHAPE")},
        {OPTIONS_CONVERT,
         CALLBACK("rows", on_rows, "240, 480, 486 or 525; 288, 576 or 625", "NUMBER")},
        {OPTIONS_PICTURE, FLAG("no-conceal", 0, no_conceal, "Leave dropouts as they are")},
        {OPTIONS_CONVERT,
         CALLBACK("timing", on_timing, "capture keeps every frame; clock gives the standard's rate",
                  "WORD")},
        {OPTIONS_PICTURE, PATH("audio", audio_path, "Sound that was recorded alongside")},
        {OPTIONS_PICTURE, CALLBACK("audio-offset", on_audio_offset,
                                   "How long after the capture it began; may be negative", "TIME")},
        {OPTIONS_PICTURE, CALLBACK("threads", on_threads,
                                   "For each stage; 0, the default, is every core", "NUMBER")},
        {OPTIONS_CONVERT, PATH("report", report_path, "Write the summary as JSON")},
        {OPTIONS_JSON, FLAG("json", 0, json, "Print JSON")},
        {OPTIONS_PROBE,
         PATH("plot", plot_path, "Draw picture, waveform, vectorscope and timing as PNG")},
        {OPTIONS_CONVERT | OPTIONS_PROBE, FLAG("force", 'f', force, "Replace files that exist")},
        {OPTIONS_PICTURE, FLAG("quiet", 'q', quiet, "Print errors only")},
        {groups, {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->paths, 0, 0}},
    };
    GOptionGroup *group = g_option_group_new("sdtv", "", "", options, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(table); i++)
        if (table[i].groups & groups)
            g_option_group_add_entries(group, (GOptionEntry[]){table[i].entry, {0}});
    return group;
}

bool options_are_progressive(const Options *options)
{
    return options->rows && sdtv_layout(options->rows)->order == SDTV_FIELD_ORDER_PROGRESSIVE;
}

int options_standard_lines(const Options *options)
{
    for (int i = 1; sdtv_standard_info((SdtvStandard)i); i++)
        if (g_strcmp0(sdtv_standard_info((SdtvStandard)i)->name, options->standard) == 0)
            return sdtv_standard_info((SdtvStandard)i)->raster->lines;
    return 0;
}

bool options_parse(Options *options, const Command *command, int argc, char **argv, GError **error)
{
    *options = (Options){.start = GST_CLOCK_TIME_NONE, .length = GST_CLOCK_TIME_NONE};
    g_autoptr(GOptionContext) context = g_option_context_new(command->operands);
    g_option_context_set_summary(context, command->summary);
    g_option_context_set_description(context, command->examples);
    g_option_context_set_main_group(context, make_group(options, command->groups));

    g_autoptr(GError) fault = NULL;
    if (!g_option_context_parse(context, &argc, &argv, &fault))
        return fail_usage(error, "%s", fault->message);
    if ((options->paths ? g_strv_length(options->paths) : 0) != command->n_operands)
        return fail_usage(error, "%s takes %s", command->name,
                          command->n_operands ? command->operands : "no file");
    if (options->rows && options->standard &&
        sdtv_layout(options->rows)->lines != options_standard_lines(options))
        return fail_usage(error, "--rows %d does not suit --standard %s, which has %d lines",
                          options->rows, options->standard, options_standard_lines(options));
    return true;
}

void options_clear(Options *options)
{
    g_strfreev(options->paths);
    g_free(options->audio_path);
    g_free(options->report_path);
    g_free(options->plot_path);
}
