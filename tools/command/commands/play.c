/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtv play */
#include "commands.h"
#include "writing/transfer.h"

static bool play(const Options *options, GError **error)
{
    g_autoptr(Input) input = input_open(options->paths[0], options, error);
    g_auto(Transfer) transfer = {0};
    return input && transfer_run(&transfer, input, options, &screen_format, NULL, error);
}

const Command play_command = {
    .name = "play",
    .operands = "IN",
    .min_operands = 1,
    .max_operands = 1,
    .purpose = "Show a file or a device, with its lock status",
    .shared = SHARED_SIGNAL SHARED_PICTURE SHARED_SOUND,
    .summary =
        "Shows anything that 'sdtv convert' reads. The state of the lock is in the window's\n"
        "title and on the terminal.",
    .examples = "  sdtv play /dev/cxadc0\n"
                "  sdtv play tape.flac --start 12:30 --audio tape.wav\n",
    .run = play,
};
