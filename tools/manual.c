/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prints the commands and their options: `sdtv-manual TEMPLATE` as the man page, and with no
 * argument as the table in docs/command.md. */
#include "commands/commands.h"

#include <stdio.h>

static void append_roff(GString *page, const char *text)
{
    g_autoptr(GString) escaped = g_string_new(text);
    g_string_replace(escaped, "\\", "\\e", 0);
    g_string_replace(escaped, "-", "\\-", 0);
    g_string_replace(escaped, "\n'", "\n\\&'", 0);
    g_string_replace(escaped, "\n.", "\n\\&.", 0);
    g_string_append_printf(page, "\\&%s\n", g_strchomp(escaped->str));
}

static char *spell(const Option *option)
{
    const char letter[] = {'-', option->letter, ',', ' ', '\0'};
    return g_strconcat(option->letter ? letter : "", "--", option->name,
                       option->value_name ? " " : NULL, option->value_name, NULL);
}

static void append_option(GString *page, const Option *option)
{
    g_autofree char *spelling = spell(option), *help = option_describe(option);
    g_autofree char *text =
        g_strconcat(help, ".", option->fallback ? " Default: " : NULL, option->fallback, ".", NULL);
    g_string_append(page, ".TP\n.B\n");
    append_roff(page, spelling);
    append_roff(page, text);
}

static void append_command(GString *page, const Command *command)
{
    g_string_append_printf(page, ".SS sdtv %s %s\n%s.\n.PP\n.nf\n", command->name,
                           command->operands ? command->operands : "", command->purpose);
    append_roff(page, command->summary);
    g_string_append(page, ".PP\n");
    append_roff(page, command->examples);
    g_string_append(page, ".fi\n");
    g_autoptr(GPtrArray) options = options_of(command);
    for (guint i = 0; i < options->len; i++)
        append_option(page, options->pdata[i]);
}

static bool print_man_page(const char *template_path)
{
    g_autofree char *template = NULL;
    if (!g_file_get_contents(template_path, &template, NULL, NULL))
        return false;
    g_autoptr(GString) page = g_string_new(template), sections = g_string_new(NULL);
    for (const Command *const *command = commands; *command; command++)
        append_command(sections, *command);
    g_string_replace(page, "@COMMANDS@\n", sections->str, 0);
    g_string_replace(page, "@VERSION@", SDTV_VERSION, 0);
    return fputs(page->str, stdout) >= 0;
}

static void print_row(const Option *option)
{
    g_autoptr(GString) users = g_string_new(NULL);
    for (const Command *const *command = commands; *command; command++) {
        g_autoptr(GPtrArray) options = options_of(*command);
        if (g_ptr_array_find(options, option, NULL))
            g_string_append_printf(users, "%s%s", users->len ? ", " : "", (*command)->name);
    }
    g_autofree char *spelling = spell(option), *help = option_describe(option);
    printf("| `%s` | %s | %s | %s |\n", spelling, help, option->fallback ? option->fallback : "",
           users->str);
}

static bool print_table(void)
{
    puts("| Option | Meaning | Default | For |\n|---|---|---|---|");
    g_autoptr(GHashTable) printed = g_hash_table_new(NULL, NULL);
    for (const Command *const *command = commands; *command; command++) {
        g_autoptr(GPtrArray) options = options_of(*command);
        for (guint i = 0; i < options->len; i++)
            if (g_hash_table_add(printed, options->pdata[i]))
                print_row(options->pdata[i]);
    }
    return true;
}

int main(int argc, char **argv)
{
    return !(argc > 1 ? print_man_page(argv[1]) : print_table());
}
