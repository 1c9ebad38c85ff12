/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Both kinds of sidecar; an input that begins as SQLite's files do is a database. */
#include "fuzz/fuzz.h"
#include "tbc/tbc_listing.h"

#include <glib/gstdio.h>

#define MOST_FIELDS 64

static void read_fields(GstSdtvTbcSidecar *sidecar)
{
    static SdtvFieldInfo info;
    g_autoptr(GArray) dropouts = g_array_new(FALSE, FALSE, sizeof(SdtvDropout));
    SdtvTbcReader *reader = sdtv_tbc_reader_new(&sidecar->format);
    for (guint index = 0; index < MIN(sidecar->n_fields, MOST_FIELDS); index++) {
        g_autoptr(GError) error = NULL;
        GstSdtvTbcRecord record;
        const bool read = gst_sdtv_tbc_sidecar_read(sidecar, index, &record, dropouts, &error);
        g_assert(read == !error);
        sdtv_tbc_reader_describe(reader, &info, (SdtvDropout *)dropouts->data, dropouts->len);
        for (int i = 0; i < info.n_dropouts; i++)
            g_assert(info.dropouts[i].end <= sidecar->format.width);
    }
    sdtv_tbc_reader_free(reader);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *folder = g_dir_make_tmp("sdtv-fuzz-XXXXXX", NULL);
    g_autofree char *tbc = g_build_filename(folder, "a.tbc", NULL);
    const bool is_database = size >= 6 && memcmp(data, "SQLite", 6) == 0;
    g_auto(GStrv) paths = sdtv_tbc_paths(tbc);
    const char *path = paths[is_database ? SDTV_TBC_DATABASE : SDTV_TBC_JSON];
    g_file_set_contents_full(path, size ? (const char *)data : "", (gssize)size,
                             G_FILE_SET_CONTENTS_NONE, 0600, NULL);

    g_autoptr(GError) error = NULL;
    GstSdtvTbcSidecar *sidecar = gst_sdtv_tbc_sidecar_open(tbc, &error);
    if (sidecar)
        read_fields(sidecar);
    else
        g_assert(g_str_has_prefix(error->message, path));
    gst_sdtv_tbc_sidecar_free(sidecar);

    g_autoptr(GDir) files = g_dir_open(folder, 0, NULL);
    for (const char *name = g_dir_read_name(files); name; name = g_dir_read_name(files)) {
        g_autofree char *file = g_build_filename(folder, name, NULL);
        g_remove(file);
    }
    g_rmdir(folder);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    static const GstSdtvTbcEntry fields[2] = {{1, 100, 20.5, 2, {{5, 10, 20}, {200, 900, 910}}},
                                              {2}};
    static const char older[] =
        "\xef\xbb\xbf{\"videoParameters\": {\"isSourcePal\": true, \"fieldWidth\": 1135.0,\r\n"
        "\"fieldHeight\": 313, \"black16bIre\": 1.6384e4, \"white16bIre\": 54016, \"os\": "
        "\"\\u00e9\"},"
        "\"x\": [[]], \"fields\": [{\"isFirstField\": 1, \"pad\": null, \"m\": {\"wSNR\": NaN}}]}";
    g_ptr_array_add(seeds, g_bytes_new(older, sizeof older - 1));

    const SdtvTbcFormat format = sdtv_tbc_format(SDTV_STANDARD_NTSC);
    GString *text = g_string_new(NULL);
    gst_sdtv_tbc_json_add_frame(text, 0, fields);
    gst_sdtv_tbc_json_add_ending(text, &format, 2);
    gsize size = 0;
    char *wide = g_convert(text->str, -1, "UTF-16", "UTF-8", NULL, &size, NULL);
    g_ptr_array_add(seeds, g_bytes_new_take(wide, size));
    g_ptr_array_add(seeds, g_string_free_to_bytes(text));

    sqlite3 *database = NULL;
    sqlite3_int64 length = 0;
    sqlite3_open(":memory:", &database);
    sqlite3_exec(database, "PRAGMA page_size = 512", NULL, NULL, NULL);
    g_free(gst_sdtv_tbc_sqlite_add_frame(database, &format, 0, fields));
    unsigned char *image = sqlite3_serialize(database, "main", &length, 0);
    g_ptr_array_add(seeds, g_bytes_new(image, (gsize)length));
    sqlite3_free(image);
    sqlite3_close(database);
}
