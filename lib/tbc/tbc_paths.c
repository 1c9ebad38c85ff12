/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc.h"

#include <string.h>

static char *chroma_path(const char *tbc_path)
{
    const size_t length = strlen(tbc_path);
    const bool suffixed = length >= 4 && g_ascii_strcasecmp(tbc_path + length - 4, ".tbc") == 0;
    const size_t stem = suffixed ? length - 4 : length;
    return g_strdup_printf("%.*s_chroma%s", (int)stem, tbc_path,
                           suffixed ? tbc_path + stem : ".tbc");
}

char **sdtv_tbc_paths(const char *tbc_path)
{
    char **paths = g_new0(char *, SDTV_TBC_N_FILES + 1);
    paths[SDTV_TBC_SAMPLES] = g_strdup(tbc_path);
    paths[SDTV_TBC_CHROMA] = chroma_path(tbc_path);
    paths[SDTV_TBC_JSON] = g_strconcat(tbc_path, ".json", NULL);
    paths[SDTV_TBC_DATABASE] = g_strconcat(tbc_path, ".db", NULL);
    paths[SDTV_TBC_JOURNAL] = g_strconcat(tbc_path, ".db-journal", NULL);
    paths[SDTV_TBC_WRITE_AHEAD_LOG] = g_strconcat(tbc_path, ".db-wal", NULL);
    return paths;
}
