/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Under libFuzzer, writes the target's seeds into the folder that SDTV_FUZZ_CORPUS names. */
#include "fuzz/fuzz.h"

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    const char *folder = g_getenv("SDTV_FUZZ_CORPUS");
    g_log_set_always_fatal(G_LOG_LEVEL_CRITICAL);
    if (!folder)
        return 0;
    g_autoptr(GPtrArray) seeds = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    fuzz_make_seeds(seeds);
    for (guint i = 0; i < seeds->len; i++) {
        g_autofree char *path = g_strdup_printf("%s/seed-%u", folder, i);
        size_t size = 0;
        const char *data = g_bytes_get_data(seeds->pdata[i], &size);
        if (!g_file_set_contents(path, data, (gssize)size, NULL))
            g_error("cannot write %s", path);
    }
    return 0;
}
