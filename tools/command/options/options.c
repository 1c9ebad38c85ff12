/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "options.h"

#include <sdtv/genlock.h>
#include <string.h>

static Options given = {.start = GST_CLOCK_TIME_NONE, .length = GST_CLOCK_TIME_NONE};

static bool parse_length(const Option *option, const char *text, GError **error)
{
    return option_time(option, text, error) &&
           (given.length > 0 || fail_usage(error, "--%s must be more than 0", option->name));
}

static bool parse_sample_rate(const Option *option, const char *text, GError **error)
{
    double rate;
    const char *unit = option_parse_decimal(text, &rate);
    if (unit && (*unit == '\0' || strcmp(unit, "M") == 0 || strcmp(unit, "MHz") == 0)) {
        const double rate_hz = *unit || rate < 1000 ? rate * 1e6 : rate;
        given.sample_rate_hz = rate_hz;
        if (rate_hz >= SDTV_GENLOCK_MIN_RATE_HZ && rate_hz <= SDTV_GENLOCK_MAX_RATE_HZ)
            return true;
    }
    return fail_usage(error, "--%s takes %g to %g MHz, as in 40 or 28636363.636, not '%s'",
                      option->name, SDTV_GENLOCK_MIN_RATE_HZ / 1e6, SDTV_GENLOCK_MAX_RATE_HZ / 1e6,
                      text);
}

static bool parse_rows(const Option *option, const char *text, GError **error)
{
    guint64 rows;
    if (!g_ascii_string_to_unsigned(text, 10, 1, G_MAXINT16, &rows, NULL) ||
        !sdtv_layout((int)rows))
        return fail_usage(error, "--%s takes 240, 480, 486 or 525, or 288, 576 or 625, not '%s'",
                          option->name, text);
    given.rows = (int)rows;
    return true;
}

/* Filled from the library's table. */
static char standards[256];

static const Option shared_options[] = {
    {"start", "TIME", option_time, &given.start, "Begin here: 90, 1:30 or 0:01:30.5", "0"},
    {"length", "TIME", parse_length, &given.length, "Stop this long after --start", "to the end"},
    {"standard", "NAME", option_choice, &given.standard, "A capture's, or else the output's",
     "found", .choices = standards},
    {"sample-rate", "RATE", parse_sample_rate, &given.sample_rate_hz,
     "A capture's, or else the output's, in Hz or MHz: 28636363.636 or 40", "found"},
    {"sample-format", "NAME", option_choice, &given.sample_format, "Of raw samples", "found",
     .choices = "auto|u8|s8|u16le|s16le|f32le|lds"},
    {"setup", "WORD", option_choice, &given.setup, "Whether black is at 7.5 IRE",
     "by the standard or the sidecar", .choices = "auto|on|off"},
    {"comb", "NAME", option_choice, &given.comb, "The colour decoder",
     "3d to convert a file, otherwise 2d", .choices = "auto|3d|2d|notch|mono"},
    {"aspect", "SHAPE", option_choice, &given.aspect, "The picture's shape", "as signalled, or 4:3",
     .choices = "auto|4:3|16:9"},
    {"rows", "NUMBER", parse_rows, &given.rows,
     "240, 480, 486 or 525; 288, 576 or 625. With 240 and 288 each field is a frame",
     "by the output"},
    {"no-conceal", NULL, option_flag, &given.no_conceal, "Leave dropouts as they are"},
    {"timing", "WORD", option_choice, &given.timing,
     "Keep every frame at its own time, or give the standard's rate", "capture",
     .choices = "capture|clock"},
    {"audio", "FILE", option_text, &given.audio_path, "Sound that was recorded alongside"},
    {"audio-offset", "TIME", option_offset, &given.audio_offset,
     "How long after the capture the sound began; negative if before", "0"},
    {"threads", "NUMBER", option_int, &given.threads, "Threads for each stage", "0, for every core",
     .max = 64},
    {"report", "FILE", option_text, &given.report_path, "Write the summary as JSON"},
    {"json", NULL, option_flag, &given.json, "Print JSON"},
    {"plot", "FILE", option_text, &given.plot_path, "Draw what was measured, as PNG"},
    {"force", NULL, option_flag, &given.force, "Replace the files that are named", .letter = 'f'},
    {"quiet", NULL, option_flag, &given.quiet, "Print errors only", .letter = 'q'},
};

static void list_standards(void)
{
    g_strlcpy(standards, "auto", sizeof standards);
    for (int i = 1; sdtv_standard_info((SdtvStandard)i); i++) {
        g_strlcat(standards, "|", sizeof standards);
        g_strlcat(standards, sdtv_standard_info((SdtvStandard)i)->name, sizeof standards);
    }
}

GPtrArray *options_of(const Command *command)
{
    list_standards();
    GPtrArray *list = g_ptr_array_new();
    for (const Option *option = command->options; option && option->name; option++)
        g_ptr_array_add(list, (gpointer)option);
    g_auto(GStrv) names = g_strsplit(command->shared ? command->shared : "", " ", -1);
    for (size_t i = 0; i < G_N_ELEMENTS(shared_options); i++)
        if (g_strv_contains((const char *const *)names, shared_options[i].name))
            g_ptr_array_add(list, (gpointer)&shared_options[i]);
    return list;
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

/* `spelling` is "--force" or "-f". */
static gboolean on_option(const char *spelling, const char *text, gpointer data, GError **error)
{
    const GPtrArray *list = data;
    for (guint i = 0; i < list->len; i++) {
        const Option *option = list->pdata[i];
        if (spelling[1] == '-' ? g_str_equal(spelling + 2, option->name)
                               : spelling[1] == option->letter)
            return option->parse(option, text, error);
    }
    g_return_val_if_reached(FALSE);
}

static GOptionGroup *make_group(GPtrArray *list)
{
    GOptionGroup *group =
        g_option_group_new("sdtv", "", "", list, (GDestroyNotify)g_ptr_array_unref);
    for (guint i = 0; i < list->len; i++) {
        const Option *option = list->pdata[i];
        g_autofree char *help = option_describe(option);
        /* As a file name, the value keeps its bytes in any locale. */
        const GOptionEntry entry = {option->name,
                                    option->letter,
                                    option->value_name ? G_OPTION_FLAG_FILENAME
                                                       : G_OPTION_FLAG_NO_ARG,
                                    G_OPTION_ARG_CALLBACK,
                                    on_option,
                                    g_intern_string(help),
                                    option->value_name};
        g_option_group_add_entries(group, (GOptionEntry[]){entry, {0}});
    }
    const GOptionEntry operands = {G_OPTION_REMAINING, .arg = G_OPTION_ARG_FILENAME_ARRAY,
                                   .arg_data = &given.paths};
    g_option_group_add_entries(group, (GOptionEntry[]){operands, {0}});
    return group;
}

static bool check(const Command *command, GError **error)
{
    const guint count = given.paths ? g_strv_length(given.paths) : 0;
    if (count < command->min_operands || count > command->max_operands)
        return fail_usage(error, "%s takes %s", command->name,
                          command->operands ? command->operands : "no file");
    if (given.rows && given.standard &&
        sdtv_layout(given.rows)->lines != options_standard_lines(&given))
        return fail_usage(error, "--rows %d does not suit --standard %s, which has %d lines",
                          given.rows, given.standard, options_standard_lines(&given));
    return true;
}

const Options *options_parse(const Command *command, int argc, char **argv, GError **error)
{
    given.arguments = g_strdupv(argv);
    g_autoptr(GOptionContext) context = g_option_context_new(command->operands);
    g_autofree char *examples = g_strconcat("Examples:\n", command->examples, NULL);
    g_option_context_set_summary(context, command->summary);
    g_option_context_set_description(context, examples);
    g_option_context_set_main_group(context, make_group(options_of(command)));

    g_autoptr(GError) fault = NULL;
    if (!g_option_context_parse(context, &argc, &argv, &fault))
        set_first_error(error, STATUS_USAGE, "%s", fault->message);
    set_quiet(given.quiet);
    return !fault && check(command, error) ? &given : NULL;
}
