/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The keys of `sdtv play`, from its window or its terminal. */
#pragma once

#include "common.h"

typedef enum {
    ACTION_NONE,
    ACTION_PAUSE,
    ACTION_STEP,
    ACTION_STEP_BACK,
    ACTION_SEEK,
    ACTION_FULL_SCREEN,
    ACTION_QUIT,
} Action;

typedef struct {
    const char *name, *bytes; /* in X11, and from a terminal */
    Action action;
    int seconds; /* to seek by */
} Key;

#define KEYS_HELP                                                                                  \
    "Keys, in the window or on the terminal:\n"                                                    \
    "  Space  pause         . ,  a frame on or back    Right Left  10 s on or back\n"              \
    "  f      full screen   q    quit                  Up Down     a minute on or back"

/* Has the terminal, if standard input is one, give keys as they are pressed. */
void keys_open_terminal(void);
void keys_close_terminal(void);

/* These give NULL for no key, or one that means nothing. */
const Key *key_from_terminal(void);
const Key *key_from_window(GstMessage *message);
