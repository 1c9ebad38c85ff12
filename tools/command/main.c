/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sdtv command. */
#include "commands/commands.h"

#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>

#define STATUS_SIGNAL_BASE 128

static void print_overview(void)
{
    puts("Usage:");
    for (const Command *const *each = commands; *each; each++)
        printf("  sdtv %-7s %-12s %s\n", (*each)->name, (*each)->operands ? (*each)->operands : "",
               (*each)->purpose);
    puts("  sdtv --version\n"
         "\n"
         "Examples:\n"
         "  sdtv convert tape.flac tape.mkv\n"
         "  sdtv probe tape.flac --plot tape.png\n"
         "\n"
         "'sdtv COMMAND --help' lists a command's options.");
}

/* The plugin that was built or installed with this program is used in place of any other, and is
 * found from where the program lies, so any prefix works and an installed tree can be moved. */
static bool load_plugin(GError **error)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *folder = program ? g_path_get_dirname(program) : g_strdup(SDTV_BINDIR);
    const char *const places[] = {SDTV_PLUGIN_FROM_BUILD, SDTV_PLUGIN_FROM_BINDIR};
    for (size_t i = 0; i < G_N_ELEMENTS(places); i++) {
        g_autofree char *path = g_canonicalize_filename(places[i], folder);
        if (!g_file_test(path, G_FILE_TEST_EXISTS))
            continue;
        g_autoptr(GError) fault = NULL;
        g_autoptr(GstPlugin) plugin = gst_plugin_load_file(path, &fault);
        return plugin || fail(error, "%s", fault->message);
    }
    g_autoptr(GstPlugin) plugin = gst_plugin_load_by_name("sdtv");
    return plugin || fail(error, "the sdtv plugin is not installed; GST_PLUGIN_PATH can name it");
}

static bool run_command(const Command *command, int argc, char **argv, GError **error)
{
    g_autofree char *title = g_strconcat("sdtv ", command->name, NULL);
    g_set_prgname(title);
    const Options *options = options_parse(command, argc, argv, error);
    if (!options)
        return false;
    gst_init(NULL, NULL);
    catch_signals();
    return load_plugin(error) && command->run(options, error);
}

static bool dispatch(int argc, char **argv, GError **error)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (const Command *const *each = commands; *each; each++) {
        if (argc > 1 && strcmp(argv[1], (*each)->name) == 0)
            return run_command(*each, argc - 1, argv + 1, error);
        g_string_append_printf(names, "%s%s",
                               !names->len ? ""
                               : each[1]   ? ", "
                                           : " or ",
                               (*each)->name);
    }
    if (argc < 2)
        return fail_usage(error, "name a command: %s", names->str);
    if (g_strv_contains((const char *[]){"--help", "-h", "help", NULL}, argv[1]))
        print_overview();
    else if (strcmp(argv[1], "--version") == 0)
        puts("sdtv " SDTV_VERSION);
    else
        return fail_usage(error, "'%s' is not a command: use %s", argv[1], names->str);
    return true;
}

int main(int argc, char **argv)
{
    /* Numbers stay as the options take them. */
    setlocale(LC_CTYPE, "");
    g_autoptr(GError) error = NULL;
    dispatch(argc, argv, &error);
    if (fflush(stdout) != 0)
        set_first_error(&error, STATUS_FAILED, "cannot write to standard output: %s",
                        g_strerror(errno));
    if (error)
        fprintf(stderr, "sdtv: %s\n", error->message);
    if (error && error->code == STATUS_USAGE)
        fprintf(stderr, "Try '%s --help'.\n", g_get_prgname() ? g_get_prgname() : "sdtv");
    if (stop_signal())
        return STATUS_SIGNAL_BASE + stop_signal();
    return error ? error->code : 0;
}
