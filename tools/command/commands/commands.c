/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "commands.h"

/* clang-format off */
const Command *const commands[] = {
    &record_command,
    &convert_command,
    &join_command,
    &play_command,
    &probe_command,
    &check_command,
    &devices_command,
    NULL,
};
/* clang-format on */
