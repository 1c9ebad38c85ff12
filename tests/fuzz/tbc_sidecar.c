/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every kind of sidecar. An input that begins as SQLite's files do is a database, and is tried as
 * the CVBS format's two as well. */
#include "fuzz/fuzz.h"
#include "tbc/tbc_listing.h"

#include <glib/gstdio.h>

#define MOST_FIELDS 16

static void read_fields(GstSdtvTbcSidecar *sidecar)
{
    static SdtvFieldInfo info;
    static int16_t samples[SDTV_MAX_SAMPLES_PER_LINE * SDTV_FIELD_MAX_ROWS];
    g_autoptr(GArray) dropouts = g_array_new(FALSE, FALSE, sizeof(SdtvDropout));
    SdtvTbcReader *reader = sdtv_tbc_reader_new(&sidecar->format, NULL);
    g_assert(reader);
    for (guint index = 0; index < MIN(sidecar->n_fields, MOST_FIELDS); index++) {
        g_autoptr(GError) error = NULL;
        GstSdtvTbcRecord record;
        const bool read = gst_sdtv_tbc_sidecar_read(sidecar, index, &record, dropouts, &error);
        g_assert(read == !error);
        if (dropouts->len == 0)
            continue;
        sdtv_tbc_reader_convert(
            reader,
            &(SdtvTbcField){.n_dropouts = dropouts->len, .dropouts = (SdtvDropout *)dropouts->data},
            index % 2, &(SdtvField){sidecar->format.width, samples, NULL, &info});
        for (int i = 0; i < info.n_dropouts; i++)
            g_assert(info.dropouts[i].end <= sidecar->format.width);
    }
    sdtv_tbc_reader_free(reader);
}

static void try_as(const char *path, GstSdtvTbcKind kind)
{
    g_autoptr(GError) error = NULL;
    GstSdtvTbcSidecar *sidecar = gst_sdtv_tbc_sidecar_open(path, kind, &error);
    if (sidecar && kind == GST_SDTV_TBC_META)
        gst_sdtv_tbc_meta_add_dropouts(sidecar, path, &error);
    if (sidecar)
        read_fields(sidecar);
    g_assert(error ? g_str_has_prefix(error->message, path) : sidecar != NULL);
    gst_sdtv_tbc_sidecar_free(sidecar);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *folder = g_dir_make_tmp("sdtv-fuzz-XXXXXX", NULL);
    g_autofree char *path = g_build_filename(folder, "sidecar", NULL);
    const bool is_database = size >= 6 && memcmp(data, "SQLite", 6) == 0;
    g_file_set_contents_full(path, size ? (const char *)data : "", (gssize)size,
                             G_FILE_SET_CONTENTS_NONE, 0600, NULL);
    try_as(path, is_database ? GST_SDTV_TBC_SQLITE : GST_SDTV_TBC_JSON);
    if (is_database)
        try_as(path, GST_SDTV_TBC_META);

    g_autoptr(GDir) files = g_dir_open(folder, 0, NULL);
    for (const char *name = g_dir_read_name(files); name; name = g_dir_read_name(files)) {
        g_autofree char *file = g_build_filename(folder, name, NULL);
        g_remove(file);
    }
    g_rmdir(folder);
    return 0;
}

static sqlite3 *new_database(void)
{
    sqlite3 *database = NULL;
    sqlite3_open(":memory:", &database);
    sqlite3_exec(database, "PRAGMA page_size = 512", NULL, NULL, NULL);
    return database;
}

static void add_database(GPtrArray *seeds, sqlite3 *database)
{
    sqlite3_int64 length = 0;
    unsigned char *image = sqlite3_serialize(database, "main", &length, 0);
    g_ptr_array_add(seeds, g_bytes_new(image, (gsize)length));
    sqlite3_free(image);
    sqlite3_close(database);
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

    SdtvTbcFormat format;
    sdtv_tbc_format_init(&format, SDTV_STANDARD_NTSC);
    GString *text = g_string_new(NULL);
    gst_sdtv_tbc_json_add_frame(text, 0, fields);
    gst_sdtv_tbc_json_add_ending(text, &format, 2);
    gsize size = 0;
    char *wide = g_convert(text->str, -1, "UTF-16", "UTF-8", NULL, &size, NULL);
    g_ptr_array_add(seeds, g_bytes_new_take(wide, size));
    g_ptr_array_add(seeds, g_string_free_to_bytes(text));

    sqlite3 *database = new_database();
    g_free(gst_sdtv_tbc_sqlite_add_frame(database, &format, 0, fields));
    add_database(seeds, database);

    database = new_database();
    sqlite3_exec(database,
                 "CREATE TABLE cvbs_file AS SELECT 1 cvbs_file_id, 'PAL' preset, 'CVBS_U10_4FSC' "
                 "sample_encoding_preset,"
                 " 'STANDARD_STABLE_LOCKED' signal_state_preset, 'yc' signal_type, 2 "
                 "number_of_sequential_frames, 256 black_level;"
                 "CREATE TABLE dropout_run (cvbs_file_id, frame_id, sample_start, sample_count);"
                 "INSERT INTO dropout_run VALUES (1, 0, 355000, 3000), (1, 1, 709000, 9000);",
                 NULL, NULL, NULL);
    add_database(seeds, database);
}
