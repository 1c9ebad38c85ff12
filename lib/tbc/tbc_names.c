/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <sdtv/tbc.h>
#include <string.h>

#define MAX_WAV_TRACKS 8

typedef struct {
    const char *luma, *chroma_prefix, *chroma; /* what goes around the stem */
    bool is_cvbs_format;
    bool is_ambiguous; /* other kinds of file end so too */
} Convention;

static const Convention conventions[] = {
    {".tbc", "", "_chroma.tbc", false, false}, {".tbc", "chroma_", ".tbc", false, false},
    {".tbcy", "", ".tbcc", false, false},      {".ytbc", "", ".ctbc", false, false},
    {".cvbsy", "", ".cvbsc", true, false},     {".y", "", ".c", true, true},
    {".cvbs", NULL, NULL, true, true},         {".composite", NULL, NULL, true, true},
};
#define FOR_EACH_CONVENTION(each)                                                                  \
    for (const Convention *each = conventions; each < conventions + G_N_ELEMENTS(conventions);     \
         each++)

/* A file of any other name is known only by its sidecar, and all of that name is its stem. */
static const Convention unconventional = {"", "", "_chroma.tbc", false, true};

typedef struct {
    const char *path;
    int folder_length;
    const char *stem;
    int stem_length;
    const Convention *convention;
    bool is_chroma;
} Name;

static bool take_stem(Name *name, const char *prefix, const char *suffix)
{
    const char *base = name->path + name->folder_length;
    const size_t length = strlen(base);
    if (!suffix || length < strlen(prefix) + strlen(suffix) ||
        g_ascii_strncasecmp(base, prefix, strlen(prefix)) != 0 ||
        g_ascii_strcasecmp(base + length - strlen(suffix), suffix) != 0)
        return false;
    name->stem = base + strlen(prefix);
    name->stem_length = (int)(length - strlen(prefix) - strlen(suffix));
    return true;
}

static Name parse(const char *path)
{
    const char *slash = strrchr(path, G_DIR_SEPARATOR);
    Name name = {
        .path = path, .folder_length = slash ? (int)(slash + 1 - path) : 0, .is_chroma = true};
    FOR_EACH_CONVENTION(each)
    {
        name.convention = each;
        if (take_stem(&name, each->chroma_prefix, each->chroma))
            return name;
    }
    name.is_chroma = false;
    FOR_EACH_CONVENTION(each)
    {
        name.convention = each;
        if (take_stem(&name, "", each->luma))
            return name;
    }
    name.convention = &unconventional;
    take_stem(&name, "", "");
    return name;
}

bool sdtv_tbc_is_name(const char *path)
{
    return !parse(path).convention->is_ambiguous;
}

/* Takes `path`. */
static void add_once(GPtrArray *names, char *path)
{
    if (g_ptr_array_find_with_equal_func(names, path, g_str_equal, NULL))
        g_free(path);
    else
        g_ptr_array_add(names, path);
}

static void add(GPtrArray *names, const Name *name, const char *prefix, const char *suffix,
                const char *more)
{
    add_once(names, g_strdup_printf("%.*s%s%.*s%s%s", name->folder_length, name->path, prefix,
                                    name->stem_length, name->stem, suffix, more));
}

static void add_chroma(GPtrArray *names, const Name *name)
{
    if (name->is_chroma) {
        add_once(names, g_strdup(name->path));
        return;
    }
    if (name->convention->chroma)
        add(names, name, name->convention->chroma_prefix, name->convention->chroma, "");
    FOR_EACH_CONVENTION(each)
    {
        if (each->chroma && g_str_equal(each->luma, name->convention->luma))
            add(names, name, each->chroma_prefix, each->chroma, "");
    }
}

static void add_sidecars(GPtrArray *names, const Name *name, const char *extension)
{
    if (!name->is_chroma)
        add_once(names, g_strconcat(name->path, extension, NULL));
    add(names, name, "", name->convention->luma, extension);
    if (name->convention != &unconventional)
        add(names, name, "", ".tbc", extension);
    if (name->is_chroma)
        add_once(names, g_strconcat(name->path, extension, NULL));
}

static void add_cvbs_companions(GPtrArray *names, const Name *name, SdtvTbcRoles roles)
{
    if (roles & SDTV_TBC_ROLE_META)
        add(names, name, "", ".meta", "");
    if (roles & SDTV_TBC_ROLE_DROPOUTS)
        add(names, name, "", ".dropouts.meta", "");
    for (int track = 0; roles & SDTV_TBC_ROLE_WAV && track < MAX_WAV_TRACKS; track++) {
        g_autofree char *suffix = g_strdup_printf("_audio_%d", track);
        add(names, name, "", suffix, ".wav");
    }
}

char **sdtv_tbc_names(const char *path, SdtvTbcRoles roles)
{
    const Name name = parse(path);
    GPtrArray *names = g_ptr_array_new();
    if (roles & SDTV_TBC_ROLE_LUMA && name.is_chroma)
        add(names, &name, "", name.convention->luma, "");
    else if (roles & SDTV_TBC_ROLE_LUMA)
        add_once(names, g_strdup(path));
    if (roles & SDTV_TBC_ROLE_CHROMA)
        add_chroma(names, &name);
    if (roles & SDTV_TBC_ROLE_JSON)
        add_sidecars(names, &name, ".json");
    if (roles & SDTV_TBC_ROLE_DATABASE)
        add_sidecars(names, &name, ".db");
    if (name.convention->is_cvbs_format)
        add_cvbs_companions(names, &name, roles);
    else if (roles & SDTV_TBC_ROLE_PCM)
        add(names, &name, "", ".pcm", "");
    g_ptr_array_add(names, NULL);
    return (char **)g_ptr_array_free(names, FALSE);
}

/* The name's own extension keeps its letter case. */
static char *written_chroma_path(const char *path)
{
    Name name = {.path = path};
    return take_stem(&name, "", ".tbc")
               ? g_strdup_printf("%.*s_chroma%s", name.stem_length, path, path + name.stem_length)
               : g_strconcat(path, "_chroma.tbc", NULL);
}

char **sdtv_tbc_paths(const char *path)
{
    char **paths = g_new0(char *, SDTV_TBC_N_FILES + 1);
    paths[SDTV_TBC_SAMPLES] = g_strdup(path);
    paths[SDTV_TBC_CHROMA] = written_chroma_path(path);
    paths[SDTV_TBC_JSON] = g_strconcat(path, ".json", NULL);
    paths[SDTV_TBC_DATABASE] = g_strconcat(path, ".db", NULL);
    paths[SDTV_TBC_JOURNAL] = g_strconcat(path, ".db-journal", NULL);
    paths[SDTV_TBC_WRITE_AHEAD_LOG] = g_strconcat(path, ".db-wal", NULL);
    return paths;
}
