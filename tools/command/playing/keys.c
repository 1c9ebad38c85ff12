/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "keys.h"

#include <gst/video/video.h>
#include <termios.h>
#include <unistd.h>

static const Key keys[] = {
    {"space", " ", ACTION_PAUSE},
    {"period", ".", ACTION_STEP},
    {"comma", ",", ACTION_STEP_BACK},
    {"Right", "\033[C", ACTION_SEEK, 10},
    {"Left", "\033[D", ACTION_SEEK, -10},
    {"Up", "\033[A", ACTION_SEEK, 60},
    {"Down", "\033[B", ACTION_SEEK, -60},
    {"f", "f", ACTION_FULL_SCREEN},
    {"q", "q", ACTION_QUIT},
    {"Escape", "\033", ACTION_QUIT},
};

static struct termios usual;
static bool has_terminal;

/* A job in the background that touched the terminal would be stopped. */
void keys_open_terminal(void)
{
    has_terminal = tcgetpgrp(STDIN_FILENO) == getpgrp() && tcgetattr(STDIN_FILENO, &usual) == 0;
    struct termios direct = usual;
    direct.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    direct.c_cc[VMIN] = direct.c_cc[VTIME] = 0;
    if (has_terminal)
        tcsetattr(STDIN_FILENO, TCSANOW, &direct);
}

void keys_close_terminal(void)
{
    if (has_terminal)
        tcsetattr(STDIN_FILENO, TCSANOW, &usual);
}

const Key *key_from_terminal(void)
{
    char bytes[4] = "";
    if (!has_terminal || read(STDIN_FILENO, bytes, 1) != 1 ||
        (bytes[0] == '\033' && read(STDIN_FILENO, bytes + 1, 2) < 0))
        return NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        if (g_str_equal(keys[i].bytes, bytes))
            return &keys[i];
    return NULL;
}

const Key *key_from_window(GstMessage *message)
{
    g_autoptr(GstEvent) event = NULL;
    const char *name;
    if (gst_navigation_message_get_type(message) != GST_NAVIGATION_MESSAGE_EVENT ||
        !gst_navigation_message_parse_event(message, &event) ||
        gst_navigation_event_get_type(event) != GST_NAVIGATION_EVENT_KEY_PRESS ||
        !gst_navigation_event_parse_key_event(event, &name))
        return NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        if (g_str_equal(keys[i].name, name) || g_str_equal(keys[i].bytes, name))
            return &keys[i];
    return NULL;
}
