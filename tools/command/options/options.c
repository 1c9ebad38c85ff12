/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "options.h"

#include <sdtv/demod.h>
#include <sdtv/genlock.h>
#include <string.h>

#define MAX_PARTS 1000
#define CHOICES_BYTES 256

static Options given = {.start = GST_CLOCK_TIME_NONE,
                        .length = GST_CLOCK_TIME_NONE,
                        .contrast = 1,
                        .saturation = 1,
                        .flicker_filter = -1};
static GSList *settings; /* for the fingerprint */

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

static bool parse_audio_offset(const Option *option, const char *text, GError **error)
{
    GstClockTimeDiff offset;
    if (!option_offset(&(Option){option->name, .target = &offset}, text, error))
        return false;
    if (!given.audio_offsets)
        given.audio_offsets = g_array_new(FALSE, FALSE, sizeof offset);
    g_array_append_val(given.audio_offsets, offset);
    return true;
}

static bool parse_part(const Option *option, const char *text, GError **error)
{
    g_auto(GStrv) numbers = g_strsplit(text, "/", 2);
    guint64 part, parts;
    if (g_strv_length(numbers) != 2 ||
        !g_ascii_string_to_unsigned(numbers[1], 10, 1, MAX_PARTS, &parts, NULL) ||
        !g_ascii_string_to_unsigned(numbers[0], 10, 1, parts, &part, NULL))
        return fail_usage(error, "--%s takes K/N, as in 2/8, with N up to %d, not '%s'",
                          option->name, MAX_PARTS, text);
    given.part = (guint)part;
    given.parts = (guint)parts;
    return true;
}

static bool parse_words(const Option *option, const char *text, GError **error)
{
    g_autofree char *converted = g_locale_to_utf8(text, -1, NULL, NULL, NULL);
    return converted || g_utf8_validate(text, -1, NULL)
               ? option_text(option, converted ? converted : text, error)
               : fail_usage(error, "--%s is not text in this locale, or in UTF-8", option->name);
}

static bool parse_language(const Option *option, const char *text, GError **error)
{
    return g_regex_match_simple("^[a-z]{2,3}(-[A-Za-z0-9]{1,8})*$", text, G_REGEX_RAW, 0)
               ? option_text(option, text, error)
               : fail_usage(error, "--%s takes a code such as eng, de or pt-BR, not '%s'",
                            option->name, text);
}

/* Filled from the library's tables. */
static char standards[CHOICES_BYTES], sources[CHOICES_BYTES];

static const Option shared_options[] = {
    {"start", "TIME", option_time, &given.start, "Begin here: 90, 1:30 or 0:01:30.5", "0"},
    {"length", "TIME", parse_length, &given.length, "Stop this long after --start", "to the end"},
    {"standard", "NAME", option_choice, &given.standard, "A capture's, or else the output's",
     "found", .choices = standards},
    {"sample-rate", "RATE", parse_sample_rate, &given.sample_rate_hz,
     "A capture's, or else the output's, in Hz or MHz: 28636363.636 or 40", "found"},
    {"sample-format", "NAME", option_choice, &given.sample_format, "Of raw samples", "found",
     .choices =
         "auto|u8|s8|u16le|s16le|s24le|s32le|f32le|f64le|u16be|s16be|s24be|s32be|f32be|f64be|lds"},
    {"source", "NAME", option_choice, &given.source, "What a capture is of", "found",
     .choices = sources},
    {"tape-speed", "NAME", option_choice, &given.tape_speed, "Of a tape's RF", "found",
     .choices = "auto|sp|lp|ep"},
    {"field-order", "WORD", option_choice, &given.field_order, "Which field a grabber gives first",
     "by its driver", .choices = "auto|top-first|bottom-first"},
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
    {"brightness", "NUMBER", option_number, &given.brightness, "Added to luma, as a share of white",
     "0", .min = -1, .max = 1},
    {"contrast", "NUMBER", option_number, &given.contrast, "The gain of luma", "1", .max = 2},
    {"saturation", "NUMBER", option_number, &given.saturation, "The gain of chroma", "1", .max = 2},
    {"hue", "DEGREES", option_number, &given.hue_degrees, "Turn the colours", "0", .min = -180,
     .max = 180},
    {"restore", NULL, option_flag, &given.restore,
     "Take out noise and streaks; a .mkv beside a copy is left as it is"},
    {"film", NULL, option_flag, &given.film, "Give back a film's own frames; likewise"},
    {"overscan", "SHARE", option_number, &given.overscan,
     "A black margin at each edge of a video file or picture", "0", .max = 0.25},
    {"fit", "WORD", option_choice, &given.fit, "For one that is not of the screen's shape",
     "letterbox", .choices = "letterbox|crop|stretch"},
    {"flicker-filter", "SHARE", option_number, &given.flicker_filter,
     "Softens one that is progressive, so that its lines do not flicker", "1", .max = 1},
    {"loop", NULL, option_flag, &given.loop, "Begin again at the end, for ever"},
    {"audio", "FILE", option_texts, &given.audio_paths,
     "Sound that was recorded alongside; once for each file", "the input's own",
     .is_neutral = true},
    {"audio-offset", "TIME", parse_audio_offset, NULL,
     "How long after the capture it began, or with a minus before; once, or once for each", "0"},
    {"to", "FORMAT", option_text, &given.to,
     "The extension that stands for -, or for a name without a known one", "y4m for -",
     .is_neutral = true},
    {"signal", "NAME", option_choice, &given.signal, "The channels of the samples that are written",
     "composite", .choices = "composite|yc|rgbs|ypbpr", .is_neutral = true},
    {"speakers", NULL, option_flag, &given.speakers, "Play the sound while the signal is sent",
     .is_neutral = true},
    {"title", "TEXT", parse_words, &given.title, "Of a .mkv, .mp4 or .mov"},
    {"language", "CODE", parse_language, &given.language, "Of their sound and captions", "none"},
    {"teletext-page", "NUMBER", option_int, &given.teletext_page,
     "The page that gives the captions", "the first that is marked as subtitles", .min = 100,
     .max = 899},
    {"quality", "WORD", option_choice, &given.quality, "Of a .mp4", "high",
     .choices = "low|medium|high|best", .is_neutral = true},
    {"mask", NULL, option_flag, &given.mask, "Black out the head switch and the edges in a .mp4",
     .is_neutral = true},
    {"resume", NULL, option_flag, &given.resume, "Carry on a .mkv whose job was stopped",
     .is_neutral = true},
    {"part", "K/N", parse_part, NULL, "Make only the Kth of N parts of a .mkv, for 'sdtv join'",
     .is_neutral = true},
    {"jobs", "NUMBER", option_int, &given.jobs, "Make a .mkv in so many parts, side by side", "1",
     .min = 1, .max = 64, .is_neutral = true},
    {"threads", "NUMBER", option_int, &given.threads, "Threads for each stage", "0, for every core",
     .max = 64, .is_neutral = true},
    {"report", "FILE", option_text, &given.report_path, "Write the summary as JSON",
     .is_neutral = true},
    {"json", NULL, option_flag, &given.json, "Print JSON", .is_neutral = true},
    {"plot", "FILE", option_text, &given.plot_path, "Draw what was measured, as PNG",
     .is_neutral = true},
    {"force", NULL, option_flag, &given.force, "Replace the files that are named", .letter = 'f',
     .is_neutral = true},
    {"quiet", NULL, option_flag, &given.quiet, "Print errors only", .letter = 'q',
     .is_neutral = true},
};

static void add_choice(char choices[CHOICES_BYTES], const char *name)
{
    g_strlcat(choices, "|", CHOICES_BYTES);
    g_strlcat(choices, name, CHOICES_BYTES);
}

static void list_choices(void)
{
    g_strlcpy(standards, "auto", sizeof standards);
    for (int i = 1; sdtv_standard_info((SdtvStandard)i); i++)
        add_choice(standards, sdtv_standard_info((SdtvStandard)i)->name);
    g_strlcpy(sources, "auto|baseband", sizeof sources);
    for (int i = 1; sdtv_source_name((SdtvSource)i); i++)
        if (i != SDTV_SOURCE_VHS_HIFI) /* which has no picture */
            add_choice(sources, sdtv_source_name((SdtvSource)i));
}

GPtrArray *options_of(const Command *command)
{
    list_choices();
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

/* 525 or 625, or 0 without --standard. */
static int standard_lines(const Options *options)
{
    for (int i = 1; sdtv_standard_info((SdtvStandard)i); i++)
        if (g_strcmp0(sdtv_standard_info((SdtvStandard)i)->name, options->standard) == 0)
            return sdtv_standard_info((SdtvStandard)i)->raster->lines;
    return 0;
}

GstClockTimeDiff options_audio_offset(const Options *options, guint index)
{
    const GArray *offsets = options->audio_offsets;
    return offsets ? g_array_index(offsets, GstClockTimeDiff, MIN(index, offsets->len - 1)) : 0;
}

static int compare_names(gconstpointer setting, gconstpointer other)
{
    return strncmp(setting, other, strcspn(setting, "=") + 1);
}

char *options_fingerprint(void)
{
    GString *text = g_string_new(NULL);
    settings = g_slist_sort(settings, compare_names);
    for (const GSList *each = settings; each; each = each->next)
        g_string_append_printf(text, "%s\n", (const char *)each->data);
    return g_string_free(text, FALSE);
}

/* `spelling` is "--force" or "-f". */
static gboolean on_option(const char *spelling, const char *text, gpointer data, GError **error)
{
    const GPtrArray *list = data;
    for (guint i = 0; i < list->len; i++) {
        const Option *option = list->pdata[i];
        if (spelling[1] == '-' ? !g_str_equal(spelling + 2, option->name)
                               : spelling[1] != option->letter)
            continue;
        if (!option->is_neutral)
            settings = g_slist_append(settings, g_strconcat(option->name, "=", text, NULL));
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
    if (given.audio_offsets && given.audio_offsets->len > 1 &&
        given.audio_offsets->len != (given.audio_paths ? g_strv_length(given.audio_paths) : 0))
        return fail_usage(error, "give --audio-offset once, or once for each --audio");
    if (given.rows && given.standard && sdtv_layout(given.rows)->lines != standard_lines(&given))
        return fail_usage(error, "--rows %d does not suit --standard %s, which has %d lines",
                          given.rows, given.standard, standard_lines(&given));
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
