/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Other people's programs, which tests use where they are installed. */
#pragma once

#include <gst/check/gstcheck.h>

/* Says on the standard output when a test is left out for want of the program. */
gboolean peer_is_installed(const char *program);

/* Runs a program, which must succeed, and returns its standard output. */
char *peer_run(const char *const *argv);
