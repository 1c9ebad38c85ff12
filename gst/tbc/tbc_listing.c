/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_listing.h"

#include <json-glib/json-glib.h>

#define OF_FIELD "capture_id INTEGER NOT NULL, field_id INTEGER NOT NULL"
#define BY_FIELD "PRIMARY KEY (capture_id, field_id)"

/* The ld-decode tools select every one of these columns, and later fill the empty tables. */
static const char schema[] =
    "PRAGMA user_version = 1;"
    "CREATE TABLE capture (capture_id INTEGER PRIMARY KEY, system TEXT NOT NULL,"
    " decoder TEXT NOT NULL, git_branch TEXT, git_commit TEXT, video_sample_rate REAL,"
    " active_video_start INTEGER, active_video_end INTEGER, field_width INTEGER,"
    " field_height INTEGER, number_of_sequential_fields INTEGER, colour_burst_start INTEGER,"
    " colour_burst_end INTEGER, is_mapped INTEGER, is_subcarrier_locked INTEGER,"
    " is_widescreen INTEGER, white_16b_ire INTEGER, black_16b_ire INTEGER,"
    " blanking_16b_ire INTEGER, capture_notes TEXT);"
    "CREATE TABLE pcm_audio_parameters (capture_id INTEGER PRIMARY KEY, bits INTEGER,"
    " is_signed INTEGER, is_little_endian INTEGER, sample_rate REAL);"
    "CREATE TABLE field_record (" OF_FIELD ", audio_samples INTEGER, decode_faults INTEGER,"
    " disk_loc REAL, efm_t_values INTEGER, field_phase_id INTEGER, file_loc INTEGER,"
    " is_first_field INTEGER, median_burst_ire REAL, pad INTEGER, sync_conf INTEGER,"
    " ntsc_is_fm_code_data_valid INTEGER, ntsc_fm_code_data INTEGER, ntsc_field_flag INTEGER,"
    " ntsc_is_video_id_data_valid INTEGER, ntsc_video_id_data INTEGER, ntsc_white_flag INTEGER,"
    " ac3_symbols INTEGER, " BY_FIELD ");"
    "CREATE TABLE drop_outs (" OF_FIELD ", field_line INTEGER NOT NULL, startx INTEGER NOT NULL,"
    " endx INTEGER NOT NULL, PRIMARY KEY (capture_id, field_id, field_line, startx, endx));"
    "CREATE TABLE vits_metrics (" OF_FIELD ", b_psnr REAL, w_snr REAL, " BY_FIELD ");"
    "CREATE TABLE vbi (" OF_FIELD ", vbi0 INTEGER, vbi1 INTEGER, vbi2 INTEGER, " BY_FIELD ");"
    "CREATE TABLE vitc (" OF_FIELD ", vitc0 INTEGER, vitc1 INTEGER, vitc2 INTEGER, vitc3 INTEGER,"
    " vitc4 INTEGER, vitc5 INTEGER, vitc6 INTEGER, vitc7 INTEGER, " BY_FIELD ");"
    "CREATE TABLE closed_caption (" OF_FIELD ", data0 INTEGER, data1 INTEGER, " BY_FIELD ");";

static double parameter(const SdtvTbcFormat *format, guint n_fields, GstSdtvTbcKey key)
{
    const double values[GST_SDTV_TBC_N_KEYS] = {
        [GST_SDTV_TBC_WIDTH] = format->width,
        [GST_SDTV_TBC_HEIGHT] = sdtv_tbc_raster(format)->field_rows,
        [GST_SDTV_TBC_SAMPLE_RATE] = 4 * sdtv_subcarrier_hz(sdtv_standard_info(format->standard)),
        [GST_SDTV_TBC_N_FIELDS] = n_fields,
        [GST_SDTV_TBC_BLACK] = format->black,
        [GST_SDTV_TBC_WHITE] = format->white,
        [GST_SDTV_TBC_BLANKING] = format->blanking,
        [GST_SDTV_TBC_BURST_START] = format->burst_start,
        [GST_SDTV_TBC_BURST_END] = format->burst_end,
        [GST_SDTV_TBC_PICTURE_START] = format->picture_start,
        [GST_SDTV_TBC_PICTURE_END] = format->picture_end,
        [GST_SDTV_TBC_SUBCARRIER_LOCKED] = format->subcarrier_locked,
        [GST_SDTV_TBC_WIDESCREEN] = format->widescreen,
    };
    return values[key];
}

/* Takes the object. */
static void add_object(GString *text, JsonObject *object)
{
    g_autoptr(JsonNode) node = json_node_new(JSON_NODE_OBJECT);
    json_node_take_object(node, object);
    g_autofree char *written = json_to_string(node, FALSE);
    g_string_append(text, written);
}

static JsonObject *dropouts_object(const GstSdtvTbcEntry *entry)
{
    JsonArray *lines = json_array_new(), *starts = json_array_new(), *ends = json_array_new();
    for (int i = 0; i < entry->n_dropouts; i++) {
        json_array_add_int_element(lines, entry->dropouts[i].row + 1);
        json_array_add_int_element(starts, entry->dropouts[i].start);
        json_array_add_int_element(ends, entry->dropouts[i].end);
    }
    JsonObject *object = json_object_new();
    json_object_set_array_member(object, "fieldLine", lines);
    json_object_set_array_member(object, "startx", starts);
    json_object_set_array_member(object, "endx", ends);
    return object;
}

void gst_sdtv_tbc_json_add_frame(GString *text, guint first_field, const GstSdtvTbcEntry fields[2])
{
    for (guint i = 0; i < 2; i++) {
        JsonObject *object = json_object_new();
        json_object_set_int_member(object, "seqNo", first_field + i + 1);
        json_object_set_boolean_member(object, "isFirstField", i == 0);
        json_object_set_int_member(object, "fieldPhaseID", fields[i].phase_id);
        json_object_set_int_member(object, "syncConf", fields[i].sync_confidence);
        json_object_set_double_member(object, "medianBurstIRE", fields[i].burst_ire);
        if (fields[i].n_dropouts > 0)
            json_object_set_object_member(object, "dropOuts", dropouts_object(&fields[i]));
        g_string_append(text, first_field + i == 0 ? "{\"fields\":[\n" : ",\n");
        add_object(text, object);
    }
}

void gst_sdtv_tbc_json_add_ending(GString *text, const SdtvTbcFormat *format, guint n_fields)
{
    JsonObject *object = json_object_new();
    json_object_set_string_member(object, "system",
                                  gst_sdtv_tbc_system_name(format->standard, GST_SDTV_TBC_JSON));
    for (GstSdtvTbcKey key = 0; key < GST_SDTV_TBC_N_KEYS; key++) {
        const char *name = gst_sdtv_tbc_key_name(key, GST_SDTV_TBC_JSON);
        const double value = parameter(format, n_fields, key);
        if (key == GST_SDTV_TBC_SAMPLE_RATE)
            json_object_set_double_member(object, name, value);
        else if (key >= GST_SDTV_TBC_SUBCARRIER_LOCKED)
            json_object_set_boolean_member(object, name, value > 0);
        else
            json_object_set_int_member(object, name, (gint64)value);
    }
    g_string_append(text, "\n],\"videoParameters\":");
    add_object(text, object);
    g_string_append(text, "}\n");
}

/* The tools' own schema allows only their two names as the decoder, and they copy it across.
 * ld-analyse takes capture_notes for a tape format, so it stays empty. */
static void add_capture(sqlite3_str *sql, const SdtvTbcFormat *format)
{
    sqlite3_str_appendall(sql, schema);
    sqlite3_str_appendf(
        sql,
        "INSERT INTO capture (capture_id, system, decoder, is_mapped, git_branch, git_commit)"
        " VALUES (1, %Q, 'ld-decode', 0, 'gst-sdtv', '" SDTV_VERSION "');",
        gst_sdtv_tbc_system_name(format->standard, GST_SDTV_TBC_SQLITE));
    for (GstSdtvTbcKey key = 0; key < GST_SDTV_TBC_N_KEYS; key++)
        sqlite3_str_appendf(sql, "UPDATE capture SET %s = %.6f;",
                            gst_sdtv_tbc_key_name(key, GST_SDTV_TBC_SQLITE),
                            parameter(format, 0, key));
}

static void add_field(sqlite3_str *sql, guint index, const GstSdtvTbcEntry *entry)
{
    sqlite3_str_appendf(
        sql,
        "INSERT INTO field_record (capture_id, field_id, is_first_field, pad,"
        " field_phase_id, sync_conf, median_burst_ire) VALUES (1, %u, %d, 0, %d, %d, %.3f);",
        index, index % 2 == 0, entry->phase_id, entry->sync_confidence, entry->burst_ire);
    for (int i = 0; i < entry->n_dropouts; i++)
        sqlite3_str_appendf(sql, "INSERT OR IGNORE INTO drop_outs VALUES (1, %u, %d, %d, %d);",
                            index, entry->dropouts[i].row + 1, entry->dropouts[i].start,
                            entry->dropouts[i].end);
}

char *gst_sdtv_tbc_sqlite_add_frame(sqlite3 *database, const SdtvTbcFormat *format,
                                    guint first_field, const GstSdtvTbcEntry fields[2])
{
    sqlite3_str *sql = sqlite3_str_new(database);
    if (first_field == 0)
        sqlite3_str_appendall(sql, "PRAGMA synchronous = OFF;");
    sqlite3_str_appendall(sql, "BEGIN;");
    if (first_field == 0)
        add_capture(sql, format);
    for (guint i = 0; i < 2; i++)
        add_field(sql, first_field + i, &fields[i]);
    sqlite3_str_appendf(sql, "UPDATE capture SET number_of_sequential_fields = %u; COMMIT;",
                        first_field + 2);
    char *text = sqlite3_str_finish(sql), *message = NULL;
    if (!text || sqlite3_exec(database, text, NULL, NULL, NULL) != SQLITE_OK) {
        message = g_strdup(sqlite3_errmsg(database));
        sqlite3_exec(database, "ROLLBACK", NULL, NULL, NULL);
    }
    sqlite3_free(text);
    return message;
}
