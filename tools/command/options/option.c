/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "option.h"

#include <math.h>
#include <string.h>

#define MAX_HOURS 10000

bool option_flag(const Option *option, G_GNUC_UNUSED const char *text, G_GNUC_UNUSED GError **error)
{
    *(bool *)option->target = true;
    return true;
}

bool option_text(const Option *option, const char *text, G_GNUC_UNUSED GError **error)
{
    char **target = option->target;
    g_free(*target);
    *target = g_strdup(text);
    return true;
}

bool option_texts(const Option *option, const char *text, G_GNUC_UNUSED GError **error)
{
    GStrv *list = option->target;
    const guint count = *list ? g_strv_length(*list) : 0;
    *list = g_renew(char *, *list, count + 2);
    (*list)[count] = g_strdup(text);
    (*list)[count + 1] = NULL;
    return true;
}

const char *option_parse_decimal(const char *text, double *value)
{
    const size_t length = strspn(text, "0123456789.");
    char *end;
    *value = g_ascii_strtod(text, &end);
    return length > 0 && end == text + length ? end : NULL;
}

static const char *after_sign(const char *text)
{
    return text + (*text == '-' || *text == '+');
}

static bool parse_time(const Option *option, const char *text, GstClockTime *time, GError **error)
{
    double seconds = 0, part;
    const char *rest = text;
    for (int i = 0; i < 3 && (rest = option_parse_decimal(rest, &part)); i++, rest++) {
        seconds = seconds * 60 + part;
        if (*rest == '\0' && seconds <= MAX_HOURS * 3600.0) {
            *time = (GstClockTime)llround(seconds * GST_SECOND);
            return true;
        }
        if (*rest != ':')
            break;
    }
    return fail_usage(error,
                      "--%s takes a time such as 90, 1:30 or 0:01:30.5, up to %d hours, not '%s'",
                      option->name, MAX_HOURS, text);
}

bool option_time(const Option *option, const char *text, GError **error)
{
    return parse_time(option, text, option->target, error);
}

bool option_offset(const Option *option, const char *text, GError **error)
{
    GstClockTime size;
    if (!parse_time(option, after_sign(text), &size, error))
        return false;
    *(GstClockTimeDiff *)option->target = (*text == '-' ? -1 : 1) * (GstClockTimeDiff)size;
    return true;
}

static char *list_choices(const Option *option)
{
    g_auto(GStrv) choices = g_strsplit(option->choices, "|", -1);
    return g_strjoinv(", ", choices);
}

bool option_choice(const Option *option, const char *text, GError **error)
{
    g_auto(GStrv) choices = g_strsplit(option->choices, "|", -1);
    for (char **choice = choices; *choice; choice++) {
        if (g_ascii_strcasecmp(text, *choice) != 0)
            continue;
        *(const char **)option->target =
            g_str_equal(*choice, "auto") ? NULL : g_intern_string(*choice);
        return true;
    }
    g_autofree char *list = list_choices(option);
    return fail_usage(error, "--%s takes one of %s, not '%s'", option->name, list, text);
}

static bool parse_number(const Option *option, const char *text, bool is_whole, double *number,
                         GError **error)
{
    const char *end = option_parse_decimal(after_sign(text), number);
    if (*text == '-')
        *number = -*number;
    return (end && !*end && *number >= option->min && *number <= option->max &&
            !(is_whole && strchr(text, '.'))) ||
           fail_usage(error, "--%s takes %g to %g, not '%s'", option->name, option->min,
                      option->max, text);
}

bool option_int(const Option *option, const char *text, GError **error)
{
    double number;
    if (!parse_number(option, text, true, &number, error))
        return false;
    *(int *)option->target = (int)number;
    return true;
}

bool option_number(const Option *option, const char *text, GError **error)
{
    return parse_number(option, text, false, option->target, error);
}

char *option_describe(const Option *option)
{
    g_autofree char *list = option->choices ? list_choices(option) : NULL;
    if (list)
        return g_strdup_printf("%s: %s", option->help, list);
    if (option->max > option->min)
        return g_strdup_printf("%s: %g to %g", option->help, option->min, option->max);
    return g_strdup(option->help);
}
