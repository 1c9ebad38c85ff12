/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_files.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SIDECAR_HEAD_BYTES (1 << 20)

/* The folder's names that differ from `path`'s only in letter case, if at all. */
static GPtrArray *find_in_any_case(const char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    const char *slash = strrchr(path, G_DIR_SEPARATOR), *base = slash ? slash + 1 : path;
    GPtrArray *found = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GDir) listing = g_dir_open(folder, 0, NULL);
    for (const char *name; listing && (name = g_dir_read_name(listing));)
        if (g_ascii_strcasecmp(name, base) == 0)
            g_ptr_array_add(found, g_strdup_printf("%.*s%s", (int)(base - path), path, name));
    return found;
}

GStrv gst_sdtv_tbc_files(const char *path, SdtvTbcRoles roles)
{
    /* Where tape.tbc and TAPE.tbc lie side by side, case tells their files apart. */
    g_autoptr(GPtrArray) twins = find_in_any_case(path);
    g_auto(GStrv) names = sdtv_tbc_names(path, roles);
    GPtrArray *files = g_ptr_array_new();
    for (char **name = names; *name; name++) {
        const bool exists = g_file_test(*name, G_FILE_TEST_EXISTS);
        g_autoptr(GPtrArray) others = exists || twins->len > 1 ? NULL : find_in_any_case(*name);
        const char *file = exists ? *name : others && others->len == 1 ? others->pdata[0] : NULL;
        if (file && !g_ptr_array_find_with_equal_func(files, file, g_str_equal, NULL))
            g_ptr_array_add(files, g_strdup(file));
    }
    g_ptr_array_add(files, NULL);
    return (GStrv)g_ptr_array_free(files, FALSE);
}

char *gst_sdtv_tbc_file(const char *path, SdtvTbcRoles role)
{
    g_auto(GStrv) files = gst_sdtv_tbc_files(path, role);
    return g_strdup(files[0]);
}

static void clear_candidate(gpointer candidate)
{
    g_free(((GstSdtvTbcCandidate *)candidate)->path);
}

static int compare_ages(gconstpointer first, gconstpointer second)
{
    const GstSdtvTbcCandidate *a = first, *b = second;
    return (a->changed_us < b->changed_us) - (a->changed_us > b->changed_us);
}

GArray *gst_sdtv_tbc_find_sidecars(const char *path)
{
    static const struct {
        SdtvTbcRoles role;
        GstSdtvTbcKind kind;
    } kinds[] = {{SDTV_TBC_ROLE_META, GST_SDTV_TBC_META},
                 {SDTV_TBC_ROLE_DATABASE, GST_SDTV_TBC_SQLITE},
                 {SDTV_TBC_ROLE_JSON, GST_SDTV_TBC_JSON}};
    GArray *candidates = g_array_new(FALSE, FALSE, sizeof(GstSdtvTbcCandidate));
    g_array_set_clear_func(candidates, clear_candidate);
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        g_autofree char *file = gst_sdtv_tbc_file(path, kinds[i].role);
        struct stat status;
        if (!file || stat(file, &status) != 0 || !S_ISREG(status.st_mode))
            continue;
        const GstSdtvTbcCandidate candidate = {g_steal_pointer(&file), kinds[i].kind,
                                               (gint64)status.st_mtim.tv_sec * G_USEC_PER_SEC +
                                                   status.st_mtim.tv_nsec / 1000};
        g_array_append_val(candidates, candidate);
    }
    g_array_sort(candidates, compare_ages);
    return candidates;
}

static GBytes *read_head(const char *path, size_t n_bytes)
{
    char *head = g_malloc(n_bytes);
    const int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    const ssize_t size = fd < 0 ? 0 : pread(fd, head, n_bytes, 0);
    if (fd >= 0)
        close(fd);
    return g_bytes_new_take(head, (gsize)MAX(size, 0));
}

static bool holds(GBytes *bytes, const char *mark)
{
    return g_bytes_get_size(bytes) > 0 &&
           memmem(g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), mark, strlen(mark));
}

/* Composite that is compressed, or not time-base corrected, is a capture like any other. */
static bool is_stable(const char *path, const char *meta_path)
{
    g_autoptr(GBytes) magic = read_head(path, 4);
    g_autoptr(GError) error = NULL;
    gst_sdtv_tbc_sidecar_free(gst_sdtv_tbc_sidecar_open(meta_path, GST_SDTV_TBC_META, &error));
    g_auto(GStrv) chroma = gst_sdtv_tbc_files(path, SDTV_TBC_ROLE_CHROMA);
    return !holds(magic, "fLaC") && !holds(magic, "OggS") &&
           (chroma[0] || !g_error_matches(error, GST_STREAM_ERROR, GST_STREAM_ERROR_WRONG_TYPE));
}

bool gst_sdtv_tbc_is_input(const char *path)
{
    if (sdtv_tbc_is_name(path))
        return true;
    g_autoptr(GArray) sidecars = gst_sdtv_tbc_find_sidecars(path);
    for (guint i = 0; i < sidecars->len; i++) {
        const GstSdtvTbcCandidate *sidecar = &g_array_index(sidecars, GstSdtvTbcCandidate, i);
        g_autoptr(GBytes) head = read_head(sidecar->path, SIDECAR_HEAD_BYTES);
        if (sidecar->kind == GST_SDTV_TBC_META
                ? holds(head, "SQLite format") && is_stable(path, sidecar->path)
                : holds(head, "\"isFirstField\"") || holds(head, "field_record"))
            return true;
    }
    return false;
}
