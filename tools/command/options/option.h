/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The form in which an option is written once, for the parser, --help and the manual. */
#pragma once

#include "common.h"

typedef struct Option Option;

/* Stores `text` at the option's target. A flag's text is NULL. */
typedef bool OptionParser(const Option *option, const char *text, GError **error);

struct Option {
    const char *name;
    const char *value_name; /* NULL for a flag */
    OptionParser *parse;
    void *target;
    const char *help;
    const char *fallback; /* what holds without it, for the manual */
    char letter;
    const char *choices; /* "auto|on|off", which the help need not repeat */
    double min, max;
    bool
        is_neutral; /* it changes nothing that an archive file holds, so a job may resume without */
};

OptionParser option_flag;   /* bool */
OptionParser option_text;   /* char * */
OptionParser option_texts;  /* GStrv, as the option may repeat */
OptionParser option_time;   /* GstClockTime */
OptionParser option_offset; /* GstClockTimeDiff */
OptionParser option_choice; /* const char *; NULL for "auto" */
OptionParser option_int;    /* int, from `min` to `max` */
OptionParser option_number; /* double, likewise */

/* Digits with at most one point: no sign, exponent or "nan". Returns where they end, or NULL. */
const char *option_parse_decimal(const char *text, double *value);

/* The help, with the choices or the range. */
char *option_describe(const Option *option);
