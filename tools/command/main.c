/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sdtv command. */
#include "options.h"

#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>

#define STATUS_SIGNAL_BASE 128

static const Command *const commands[] = {&convert_command, &play_command, &probe_command,
                                          &devices_command};

static const char overview[] =
    "Usage:\n"
    "  sdtv convert IN OUT   Decode a capture, or make a signal from a video\n"
    "  sdtv play IN          Show a file or a device, with its lock status\n"
    "  sdtv probe IN         Say what a file is and how healthy its signal is\n"
    "  sdtv devices          List the hardware\n"
    "  sdtv --version\n"
    "\n"
    "Examples:\n"
    "  sdtv convert tape.flac tape.mkv\n"
    "  sdtv probe tape.flac --plot tape.png\n"
    "\n"
    "'sdtv COMMAND --help' lists a command's options.\n";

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
    g_auto(Options) options = {0};
    if (!options_parse(&options, command, argc, argv, error))
        return false;
    gst_init(NULL, NULL);
    catch_signals();
    return load_plugin(error) && command->run(&options, error);
}

static bool dispatch(int argc, char **argv, GError **error)
{
    if (argc < 2)
        return fail_usage(error, "name a command: convert, play, probe or devices");
    if (g_strv_contains((const char *[]){"--help", "-h", "help", NULL}, argv[1]))
        return fputs(overview, stdout) >= 0;
    if (strcmp(argv[1], "--version") == 0)
        return puts("sdtv " SDTV_VERSION) >= 0;
    for (size_t i = 0; i < G_N_ELEMENTS(commands); i++)
        if (strcmp(argv[1], commands[i]->name) == 0)
            return run_command(commands[i], argc - 1, argv + 1, error);
    return fail_usage(error, "'%s' is not a command: use convert, play, probe or devices", argv[1]);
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
