/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/gst_peer.h"

gboolean peer_is_installed(const char *program)
{
    g_autofree char *path = g_find_program_in_path(program);
    if (!path)
        g_print("SKIP: %s is not installed, so the tests that need it are left out\n", program);
    return path != NULL;
}

char *peer_run(const char *const *argv)
{
    char *output = NULL;
    g_autofree char *errors = NULL;
    int status = -1;
    g_spawn_sync(NULL, (char **)argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &output, &errors,
                 &status, NULL);
    fail_unless(status == 0, "%s failed: %.1000s", argv[0], errors);
    return output;
}
