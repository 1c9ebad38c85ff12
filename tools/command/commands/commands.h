/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The commands. Each is in a file of its own name. */
#pragma once

#include "options/options.h"

extern const Command record_command;
extern const Command convert_command;
extern const Command join_command;
extern const Command play_command;
extern const Command probe_command;
extern const Command check_command;
extern const Command devices_command;

/* In the order of --help, up to a NULL. */
extern const Command *const commands[];
