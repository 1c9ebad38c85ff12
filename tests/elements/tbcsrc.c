/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/gst_tbc.h"

#include <fcntl.h>
#include <glib/gstdio.h>
#include <gst/app/app.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

/* JSON is written here with single quotes. */
#define NTSC_SIZE "'fieldWidth':910,'fieldHeight':263"
#define NTSC_LEVELS "'black16bIre':18048,'white16bIre':51200"
#define NTSC "'system':'NTSC'," NTSC_SIZE "," NTSC_LEVELS
#define PAL                                                                                        \
    "'system':'PAL','fieldWidth':1135,'fieldHeight':313,'black16bIre':16384,'white16bIre':54016"
#define FIRST "{'isFirstField':true}"
#define SECOND "{'isFirstField':false}"
#define FRAME FIRST "," SECOND
#define DOCUMENT(parameters, fields) "{'videoParameters':{" parameters "},'fields':[" fields "]}"
#define NTSC_FIELD_BYTES 478660

static const TbcRecipe ntsc = {SDTV_STANDARD_NTSC, 910, 1.37, 15360, 51200};

static void write_json(const char *path, const char *text)
{
    g_autofree char *json = g_strdelimit(g_strdup(text), "'", '"');
    tbc_write_beside(path, ".json", json, -1);
}

/* As the ld-decode tools lay it out, with no index of dropouts. */
static void write_database(const char *path, const char *changes)
{
    g_autofree char *name = g_strconcat(path, ".db", NULL);
    g_autofree char *script =
        g_strconcat("PRAGMA synchronous = OFF;"
                    "CREATE TABLE capture AS SELECT 7 capture_id, 'NTSC' system, 910 field_width,"
                    " 263 field_height, 18048 black_16b_ire, 51200 white_16b_ire, 1 is_widescreen,"
                    " 2 number_of_sequential_fields, NULL video_sample_rate;"
                    "CREATE TABLE field_record (capture_id, field_id, is_first_field, pad);"
                    "INSERT INTO field_record VALUES (7, 0, 1, NULL), (7, 1, 0, 0);"
                    "CREATE TABLE drop_outs (capture_id, field_id, startx, endx, field_line);",
                    changes, NULL);
    sqlite3 *database = NULL;
    g_remove(name);
    sqlite3_open(name, &database);
    ck_assert_int_eq(sqlite3_exec(database, script, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(database);
}

static void assert_error(const char *path, const char *file_suffix, const char *words)
{
    g_autoptr(GstElement) pipeline = tbc_pipeline(path, "fakesink");
    g_autofree char *error = run_to_end(pipeline);
    g_autofree char *file = g_strconcat(path, file_suffix, NULL);
    fail_unless(error && strstr(error, file) && strstr(error, words), "wanted %s, got %s", words,
                error);
}

static const struct {
    TbcRecipe recipe;
    const char *json;
} layouts[] = {
    {{SDTV_STANDARD_NTSC, 910, 1.37, 15360, 51200}, DOCUMENT(NTSC, FRAME)},
    {{SDTV_STANDARD_NTSC, 910, 16.37, 15360, 51200, .separate_chroma = true},
     DOCUMENT(NTSC, FRAME)},
    {{SDTV_STANDARD_NTSC_J, 910, 0.45, 14000, 45000},
     DOCUMENT("'isSourcePal':false," NTSC_SIZE ",'black16bIre':14000.0,'white16bIre':4.5e4",
              FRAME)},
    {{SDTV_STANDARD_PAL, 1135, -0.43, 16384, 54016}, DOCUMENT(PAL ",'sampleRate':17734475", FRAME)},
    {{SDTV_STANDARD_PAL, 1135, 9.5, 16384, 54016, .subcarrier_locked = true},
     DOCUMENT(PAL ",'isSubcarrierLocked':true", FRAME)},
    /* The samples contradict these flags. */
    {{SDTV_STANDARD_PAL, 1135, 9.5, 16384, 54016, .subcarrier_locked = true}, DOCUMENT(PAL, FRAME)},
    {{SDTV_STANDARD_PAL, 1135, 0, 16384, 54016}, DOCUMENT(PAL ",'isSubcarrierLocked':true", FRAME)},
    {{SDTV_STANDARD_PAL, 1135, 9.5, 16384, 54016, .subcarrier_locked = true},
     DOCUMENT(PAL, SECOND "," FIRST)},
    {{SDTV_STANDARD_NTSC, 910, 1.37, 15360, 51200}, DOCUMENT(NTSC, SECOND "," SECOND)},
    {{SDTV_STANDARD_PAL_M, 909, 1, 15360, 51200},
     DOCUMENT("'system':'MPAL','fieldWidth':909,'fieldHeight':263," NTSC_LEVELS, FRAME)},
    {{SDTV_STANDARD_PAL_M, 909, 1, 15360, 51200},
     DOCUMENT("'isSourcePal':true,'fieldWidth':909,'fieldHeight':263," NTSC_LEVELS, FRAME)},
};

GST_START_TEST(reads_each_layout)
{
    const TbcRecipe *recipe = &layouts[__i__].recipe;
    const SdtvStandardInfo *standard = sdtv_standard_info(recipe->standard);
    g_autofree char *name = g_strdup_printf("it's \"été\" %d", __i__);
    g_autofree char *path = tbc_write_samples(name, recipe, 2);
    write_json(path, layouts[__i__].json);
    g_autoptr(GPtrArray) fields = tbc_read(path);
    ck_assert_uint_eq(fields->len, 2);
    for (guint i = 0; i < 2; i++) {
        const SdtvField field = tbc_field(fields, i);
        const uint32_t flags =
            SDTV_FIELD_BLACK_KNOWN | SDTV_FIELD_BURST_LOCK | (i ? SDTV_FIELD_SECOND : 0);
        tbc_assert_grating(&field, standard, 2);
        ck_assert_uint_eq(field.info->flags & (flags | SDTV_FIELD_SECOND), flags);
        ck_assert_int_eq(field.info->standard, recipe->standard == SDTV_STANDARD_NTSC_J
                                                   ? SDTV_STANDARD_NTSC
                                                   : recipe->standard);
        ck_assert_int_eq(field.chroma != NULL, recipe->separate_chroma);
        g_assert_cmpfloat_with_epsilon(field.info->black_level,
                                       standard->black_volts / standard->white_volts, 0.001);
        g_assert_cmpfloat_with_epsilon(field.info->burst_level,
                                       standard->burst_volts / standard->white_volts, 0.01);
    }
}
GST_END_TEST;

GST_START_TEST(order_and_padding)
{
    g_autofree char *path = tbc_write_samples("order", &ntsc, 2);
    tbc_arrange_fields(path, NTSC_FIELD_BYTES, "101001010");
    write_json(path,
               DOCUMENT(NTSC, SECOND "," FRAME "," FIRST "," FRAME ",{'isFirstField':1,'pad':1},"
                                     "{'isFirstField':0,'pad':true}," FIRST));
    g_autoptr(GPtrArray) fields = tbc_read(path);
    static const int kept[] = {1, 2, 4, 5, 6, 7};
    ck_assert_uint_eq(fields->len, 6);
    for (guint i = 0; i < 6; i++) {
        GstBuffer *buffer = gst_sample_get_buffer(fields->pdata[i]);
        const SdtvField field = tbc_field(fields, i);
        ck_assert_uint_eq(GST_BUFFER_PTS(buffer),
                          (kept[i] * 525 + i % 2) * 143 * GST_SECOND / 4500000);
        ck_assert_uint_eq(!!(field.info->flags & SDTV_FIELD_SECOND), i % 2);
        ck_assert_uint_eq(!!(field.info->flags & SDTV_FIELD_DISCONT), i == 0 || i == 2);
        ck_assert_uint_eq(!!(field.info->flags & SDTV_FIELD_NO_SIGNAL), i >= 4);
    }
    g_assert_cmpfloat_with_epsilon(tbc_field(fields, 5).samples[50000], 0.075 * SDTV_FIELD_WHITE,
                                   10);
}
GST_END_TEST;

static void assert_dropouts(const char *path)
{
    static const SdtvDropout wanted[] = {{9, 0, 19}, {199, 899, 910}};
    g_autoptr(GPtrArray) fields = tbc_read(path);
    const SdtvFieldInfo *info = tbc_field(fields, 1).info;
    ck_assert_int_eq(tbc_field(fields, 0).info->n_dropouts, 1);
    g_assert_cmpmem(info->dropouts, info->n_dropouts * sizeof(SdtvDropout), wanted, sizeof wanted);
    fail_unless(info->flags & SDTV_FIELD_WIDESCREEN);
}

GST_START_TEST(dropouts_from_either_sidecar)
{
    g_autofree char *path = tbc_write_samples("dropouts", &ntsc, 2);
    write_json(
        path, DOCUMENT(NTSC ",'isWidescreen':true",
                       "{'isFirstField':true,'dropOuts':{'fieldLine':[1],'startx':[5],'endx':[9]}},"
                       "{'isFirstField':false,'dropOuts':{'fieldLine':[200,0,10,264],"
                       "'startx':[900,1,-4,1],'endx':[1e9,9,20,9]}}"));
    assert_dropouts(path);
    write_json(path, "outdated");
    write_database(path, "INSERT INTO drop_outs VALUES (7, 1, 900, 950, 200), (7, 0, 5, 9, 1),"
                         " (8, 1, 5, 9, 1), (7, 1, 0, 20, 10);");
    assert_dropouts(path);

    /* Too many to list are joined, row by row. */
    write_database(path, "WITH n(i) AS (SELECT 0 UNION SELECT i + 1 FROM n WHERE i < 1999)"
                         " INSERT INTO drop_outs SELECT 7, 0, 11 + i / 100 * 10, 16 + i / 100 * "
                         "10, 1 + i % 100 FROM n");
    g_autoptr(GPtrArray) fields = tbc_read(path);
    const SdtvFieldInfo *info = tbc_field(fields, 0).info;
    ck_assert_int_eq(info->n_dropouts, 100);
    fail_unless(memcmp(&info->dropouts[99], &(SdtvDropout){99, 10, 205}, sizeof(SdtvDropout)) == 0);
}
GST_END_TEST;

GST_START_TEST(json_as_others_write_it)
{
    static const char text[] =
        "\xef\xbb\xbf{\r\n\t\"pcm\": {\"a\": [1, \"]}\\\"\"]},\r\n\t\"fields\": [\r\n"
        "{ \"isFirstField\": true, \"vitsMetrics\": {\"wSNR\": NaN, \"bPSNR\": -Infinity} },\r\n"
        "{ \"isFirstField\": false, \"dropOuts\": {}, \"pad\": null }\r\n],\r\n\"videoParameters\" "
        ": {"
        "\"osInfo\": \"C:\\\\Vid\xc3\xa9o \\ud83d NaN\", \"system\": \"ntsc\", \"fieldWidth\": "
        "910.0,"
        "\"fieldHeight\": 263, \"black16bIre\": 1.8048E+4, \"white16bIre\": 51200}\r\n}\r\n";
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "WINDOWS-1252"};
    g_autofree char *path = tbc_write_samples("others", &ntsc, 2);
    for (int k = 0; k < 4; k++) {
        gsize length = 0;
        g_autofree char *encoded =
            g_convert(text + (k == 3 ? 3 : 0), -1, encodings[k], "UTF-8", NULL, &length, NULL);
        tbc_write_beside(path, ".json", encoded, (gssize)length);
        g_autoptr(GPtrArray) fields = tbc_read(path);
        g_assert_cmpfloat_with_epsilon(tbc_field(fields, 1).info->black_level, 0.075, 0.001);
    }
}
GST_END_TEST;

GST_START_TEST(faulty_json_is_named)
{
    static const char *const cases[][2] = {
        {"", "truncated"},
        {"{'videoParameters':{" NTSC "},'fields':[" FRAME ",{'isF",
         "in fields, after 2 whole ones: the file is truncated"},
        {"{'videoParameters':{'syst", "in videoParameters: the file is truncated"},
        {"<html>", "not valid JSON"},
        {"{'fields':[]}", "videoParameters is missing"},
        {"{'videoParameters':{" NTSC "}}", "fields is missing"},
        {"{'a':[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "nested"},
        {DOCUMENT(NTSC ",'numberOfSequentialFields':4", FRAME), "numberOfSequentialFields is 4"},
        {DOCUMENT(NTSC ",'sampleRate':17734475", FRAME), "sampleRate is 17734475"},
        {DOCUMENT("'system':'PAL'," NTSC_SIZE "," NTSC_LEVELS, FRAME), "fieldHeight is 263"},
        {DOCUMENT("'system':'405'," NTSC_SIZE "," NTSC_LEVELS, FRAME), "system is \"405\""},
        {DOCUMENT("'system':'NTSC','fieldHeight':263," NTSC_LEVELS, FRAME),
         "fieldWidth is missing"},
        {DOCUMENT("'system':'NTSC','fieldWidth':'910'", FRAME), "fieldWidth must be a number"},
        {DOCUMENT("'system':'NTSC'," NTSC_SIZE ",'black16bIre':9000,'white16bIre':8000", FRAME),
         "white16bIre is 8000"},
        {DOCUMENT(NTSC, FIRST ",{'seqNo':2}"), "field 2 of 2: isFirstField is missing"},
        {DOCUMENT(NTSC, FIRST ",{'isFirstField':False}"), "field 2 of 2: what begins at byte"},
        {DOCUMENT(NTSC, FIRST ",{'isFirstField':0,'dropOuts':{'fieldLine':[1]}}"),
         "dropOuts has 1 of fieldLine but 0 of startx"},
        {DOCUMENT(NTSC, "{'isFirstField':1,'pad':1},{'isFirstField':1,'pad':1}"),
         "no first field is followed by a second"},
        {DOCUMENT(NTSC, ""), "no whole frame"},
    };
    g_autofree char *path = tbc_write_samples("faulty", &ntsc, 2);
    assert_error(path, ".json", "sidecar is missing");
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        write_json(path, cases[k][0]);
        assert_error(path, ".json", cases[k][1]);
    }
    g_autofree char *spaces = g_strnfill(1 << 20, ' ');
    g_autofree char *swollen = g_strdup_printf(DOCUMENT(NTSC, FIRST ",{%s}"), spaces);
    write_json(path, swollen);
    assert_error(path, ".json", "field 2 of 2: its entry is longer than");
    g_remove(path);
    assert_error(path, "", "No such file");
}
GST_END_TEST;

static void count_buffer(GstElement *sink, GstBuffer *buffer, GstPad *pad, int *count)
{
    ++*count;
}

GST_START_TEST(fields_before_a_faulty_entry_are_read)
{
    g_autofree char *path = tbc_write_samples("partly", &ntsc, 6);
    write_json(path, DOCUMENT(NTSC, FRAME "," FRAME ",{}," SECOND));
    g_autoptr(GstElement) pipeline = tbc_pipeline(path, "fakesink name=out signal-handoffs=true");
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    int count = 0;
    g_signal_connect(sink, "handoff", G_CALLBACK(count_buffer), &count);
    g_autofree char *error = run_to_end(pipeline);
    fail_unless(error && strstr(error, "field 5 of 6"));
    ck_assert_int_eq(count, 4);
}
GST_END_TEST;

GST_START_TEST(faulty_database_is_named)
{
    static const char *const cases[][2] = {
        {"DROP TABLE capture", "no such table: capture"},
        {"DELETE FROM capture", "capture is empty"},
        {"UPDATE capture SET field_width = NULL", "field_width is missing"},
        {"UPDATE capture SET white_16b_ire = 'high'", "white_16b_ire is not a number"},
        {"DELETE FROM field_record WHERE field_id = 1", "number_of_sequential_fields is 2"},
        {"UPDATE field_record SET field_id = 5 WHERE field_id = 1",
         "field 2 of 2: field_record has no row"},
        {"WITH n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 65536)"
         " INSERT INTO drop_outs SELECT 7, 0, 1, 2, 1 FROM n",
         "more than 65536 dropouts"},
        {"DROP TABLE field_record; CREATE VIEW field_record AS WITH n(capture_id) AS"
         " (SELECT 7 UNION ALL SELECT 7 FROM n) SELECT * FROM n",
         ""},
    };
    g_autofree char *path = tbc_write_samples("database", &ntsc, 2);
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        write_database(path, cases[k][0]);
        assert_error(path, ".db", cases[k][1]);
    }
    g_autofree char *database = g_strconcat(path, ".db", NULL);
    ck_assert_int_eq(truncate(database, 5000), 0);
    assert_error(path, ".db", "malformed");
}
GST_END_TEST;

GST_START_TEST(truncated_samples_are_read_with_a_warning)
{
    g_autofree char *path = tbc_write_samples("short", &ntsc, 4);
    write_json(path, DOCUMENT(NTSC, FRAME "," FRAME));
    ck_assert_int_eq(truncate(path, 4 * NTSC_FIELD_BYTES - 1), 0);
    g_autoptr(GPtrArray) fields = tbc_read(path);
    ck_assert_uint_eq(fields->len, 2);

    g_autofree char *warnings = tbc_warnings(path, NULL);
    fail_unless(strstr(warnings, "holds 3 whole fields") && strstr(warnings, "cut short"));
}
GST_END_TEST;

/* A sparse file of 10 000 fields, 4.8 GB, with the card in its last frame. */
static char *write_long_file(void)
{
    char *path = tbc_write_samples("long", &ntsc, 2);
    g_autofree char *frame = NULL;
    gsize size = 0;
    fail_unless(g_file_get_contents(path, &frame, &size, NULL));
    const int fd = open(path, O_WRONLY);
    ck_assert_int_eq(pwrite(fd, frame, size, (off_t)9998 * NTSC_FIELD_BYTES), size);
    close(fd);
    g_autoptr(GString) json = g_string_new("{'videoParameters':{" NTSC "},'fields':[" FRAME);
    for (int i = 1; i < 5000; i++)
        g_string_append(json, "," FRAME);
    write_json(path, g_string_append(json, "]}")->str);
    return path;
}

GST_START_TEST(seeks)
{
    g_autofree char *path = write_long_file();
    g_autoptr(GstElement) pipeline =
        tbc_pipeline(path, "appsink name=out sync=false max-buffers=4");
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    gst_base_sink_set_drop_out_of_segment(GST_BASE_SINK(sink), FALSE);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    ck_assert_int_eq(gst_element_get_state(pipeline, NULL, NULL, GST_CLOCK_TIME_NONE),
                     GST_STATE_CHANGE_SUCCESS);
    gint64 duration = 0;
    fail_unless(gst_element_query_duration(pipeline, GST_FORMAT_TIME, &duration));
    ck_assert_int_eq(duration, INT64_C(166833333333));

    /* From and to, in ms; the first field and the number of them that should come. */
    static const int cases[][4] = {
        {166830, -1, 9998, 2}, {1001, 1002, 60, 2}, {1020, 1100, 60, 6}, {200000, -1, 0, 0}};
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        fail_unless(gst_element_seek(pipeline, 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                     GST_SEEK_TYPE_SET, cases[k][0] * GST_MSECOND,
                                     GST_SEEK_TYPE_SET,
                                     cases[k][1] < 0 ? -1 : cases[k][1] * GST_MSECOND));
        g_autoptr(GPtrArray) fields =
            g_ptr_array_new_with_free_func((GDestroyNotify)gst_sample_unref);
        for (GstSample *sample = NULL; (sample = gst_app_sink_pull_sample(GST_APP_SINK(sink)));) {
            ck_assert_uint_eq(GST_BUFFER_OFFSET(gst_sample_get_buffer(sample)),
                              cases[k][2] + fields->len);
            g_ptr_array_add(fields, sample);
        }
        ck_assert_uint_eq(fields->len, cases[k][3]);
        if (k == 0)
            fail_unless(tbc_field(fields, 0).info->flags & SDTV_FIELD_BURST_LOCK);
    }
    gst_element_set_state(pipeline, GST_STATE_NULL);
}
GST_END_TEST;

static void note_stamp(GstElement *sink, GstBuffer *buffer, GstPad *pad, GArray *frames)
{
    const int frame =
        (int)gst_util_uint64_scale_round(GST_BUFFER_PTS(buffer), 30000, 1001 * GST_SECOND);
    g_array_append_val(frames, frame);
}

static const struct {
    double rate;
    GstSeekFlags flags;
    int start_ms, stop_ms, first_frame, step, n_frames;
} tricks[] = {
    {1, GST_SEEK_FLAG_ACCURATE, 1001, 1100, 30, 1, 3},
    {1, GST_SEEK_FLAG_KEY_UNIT | GST_SEEK_FLAG_SNAP_AFTER, 1010, 1100, 31, 1, 2},
    {-1, GST_SEEK_FLAG_ACCURATE, 0, 1100, 32, -1, 33},
    {8, GST_SEEK_FLAG_TRICKMODE | GST_SEEK_FLAG_TRICKMODE_KEY_UNITS, 0, 3500, 0, 30, 4},
};

GST_START_TEST(plays_tricks)
{
    g_autofree char *path = write_long_file();
    g_autoptr(GstElement) pipeline =
        tbc_pipeline(path, "cvbsdec ! fakesink name=out signal-handoffs=true");
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    g_autoptr(GArray) frames = g_array_new(FALSE, FALSE, sizeof(int));
    g_signal_connect(sink, "handoff", G_CALLBACK(note_stamp), frames);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    gst_element_get_state(pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
    fail_unless(gst_element_seek(pipeline, tricks[__i__].rate, GST_FORMAT_TIME,
                                 GST_SEEK_FLAG_FLUSH | tricks[__i__].flags, GST_SEEK_TYPE_SET,
                                 tricks[__i__].start_ms * GST_MSECOND, GST_SEEK_TYPE_SET,
                                 tricks[__i__].stop_ms * GST_MSECOND));
    fail_if(run_to_end(pipeline));
    /* A key unit's window may touch a second frame. */
    const int slack = tricks[__i__].step > 1;
    guint at = 0;
    for (int i = 0; i < tricks[__i__].n_frames; i++) {
        const int wanted = tricks[__i__].first_frame + i * tricks[__i__].step;
        const guint first = at;
        while (at < frames->len && abs(g_array_index(frames, int, at) - wanted) <= slack)
            at++;
        fail_unless(at > first && at <= first + 1 + 2 * slack, "frame %d", wanted);
    }
    ck_assert_uint_eq(at, frames->len);
}
GST_END_TEST;

static void assert_warns(const char *path, guint n_fields, const char *words)
{
    guint count;
    g_autofree char *warnings = tbc_warnings(path, &count);
    fail_unless(words ? strstr(warnings, words) != NULL : !*warnings, "wanted %s, got %s", words,
                warnings);
    ck_assert_uint_eq(count, n_fields);
}

GST_START_TEST(contradictions_are_told)
{
    g_autofree char *path = tbc_write_samples("told", &ntsc, 4);
    write_json(path, DOCUMENT(NTSC, FRAME "," FRAME));
    assert_warns(path, 4, NULL);
    write_json(path, DOCUMENT(NTSC, FRAME "," SECOND "," FIRST));
    assert_warns(path, 4, "the sync pulses say otherwise");
    write_json(path, DOCUMENT(NTSC, FRAME "," FRAME));
    tbc_arrange_fields(path, NTSC_FIELD_BYTES, "0000");
    assert_warns(path, 4, "not interlaced");
}
GST_END_TEST;

static const char *const pair_names[][3] = {
    {"p.tbc", "p_CHROMA.TBC", "p.tbc"}, {"p.TBC", "p_chroma.tbc", "p.TBC"},
    {"p.tbc", "chroma_p.tbc", "p.tbc"}, {"p.tbcy", "p.tbcc", "p.tbc"},
    {"p.tbcy", "p.tbcc", "p.tbcy"},     {"p.ytbc", "p.ctbc", "p.tbc"},
    {"P.YTBC", "P.CTBC", "P.YTBC"},
};

GST_START_TEST(either_half_of_a_pair_opens_both)
{
    TbcRecipe recipe = ntsc;
    recipe.separate_chroma = true;
    g_autofree char *made = tbc_write_samples("made", &recipe, 2),
                    *made_chroma = run_scratch_path("made_chroma.tbc");
    g_autofree char *luma = run_scratch_path(pair_names[__i__][0]),
                    *chroma = run_scratch_path(pair_names[__i__][1]);
    g_autofree char *listed = run_scratch_path(pair_names[__i__][2]);
    ck_assert_int_eq(g_rename(made, luma), 0);
    write_json(listed, DOCUMENT(NTSC, FRAME));
    assert_warns(luma, 2, "black and white");
    ck_assert_int_eq(g_rename(made_chroma, chroma), 0);
    for (int half = 0; half < 2; half++) {
        g_autoptr(GPtrArray) fields = tbc_read(half ? chroma : luma);
        const SdtvField field = tbc_field(fields, 1);
        tbc_assert_grating(&field, sdtv_standard_info(SDTV_STANDARD_NTSC), 2);
        fail_unless(field.chroma && field.info->flags & SDTV_FIELD_BURST_LOCK);
    }
    g_remove(luma);
    assert_error(chroma, "", "is the chroma half of a pair");
}
GST_END_TEST;

GST_START_TEST(wide_levels_leave_the_burst_whole)
{
    g_autofree char *path = tbc_write_samples("wide", &ntsc, 2);
    write_json(path,
               DOCUMENT("'system':'NTSC'," NTSC_SIZE ",'black16bIre':16243.2,'white16bIre':56320.0",
                        FRAME));
    g_autoptr(GPtrArray) fields = tbc_read(path);
    g_assert_cmpfloat_with_epsilon(tbc_field(fields, 1).info->burst_level, 0.2, 0.004);
    g_assert_cmpfloat_with_epsilon(tbc_field(fields, 1).info->black_level, 883.2 / 40960, 0.001);
}
GST_END_TEST;

GST_START_TEST(a_good_sidecar_stands_in)
{
    g_autofree char *path = tbc_write_samples("two", &ntsc, 2),
                    *json = g_strconcat(path, ".json", NULL);
    const struct timespec later[2] = {{time(NULL) + 60}, {time(NULL) + 60}};
    const char *const faulty[] = {"{'videoPar", DOCUMENT(NTSC, FIRST ",{}")};
    write_database(path, "");
    for (int i = 0; i < 2; i++) {
        write_json(path, faulty[i]);
        ck_assert_int_eq(utimensat(AT_FDCWD, json, later, 0), 0);
        assert_warns(path, 2, "two.tbc.db is used instead");
    }
}
GST_END_TEST;

/* With the rows in the database, and with them still in its log. */
GST_START_TEST(a_logged_database_opens_on_a_read_only_disk)
{
    g_autofree char *path = tbc_write_samples("logged", &ntsc, 2),
                    *folder = g_path_get_dirname(path);
    g_autofree char *name = g_strconcat(path, ".db", NULL),
                    *index = g_strconcat(name, "-shm", NULL);
    write_database(path, "UPDATE capture SET field_height = 1; PRAGMA journal_mode = WAL;");
    sqlite3 *database = NULL;
    sqlite3_open(name, &database);
    sqlite3_db_config(database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, __i__, NULL);
    ck_assert_int_eq(
        sqlite3_exec(database, "UPDATE capture SET field_height = 263", NULL, NULL, NULL),
        SQLITE_OK);
    sqlite3_close(database);
    g_remove(index);

    /* Nothing is read-only to root. The plugins are loaded while it still is that. */
    gst_object_unref(tbc_pipeline(path, "fakesink"));
    const bool is_root = geteuid() == 0;
    ck_assert_int_eq(g_chmod(path, 0444) | g_chmod(folder, 0555) | (is_root ? seteuid(65534) : 0),
                     0);
    guint count;
    g_free(tbc_warnings(path, &count));
    ck_assert_int_eq((is_root ? seteuid(0) : 0) | g_chmod(folder, 0700), 0);
    ck_assert_uint_eq(count, 2);
}
GST_END_TEST;

static int sound_rate(const char *path)
{
    g_autoptr(GstElement) source =
        gst_object_ref_sink(gst_element_factory_make_full("tbcsrc", "location", path, NULL));
    g_autoptr(GstStructure) sound = NULL;
    g_object_get(source, "sound", &sound, NULL);
    int rate = 0;
    return sound && gst_structure_get_int(sound, "rate", &rate) ? rate : 0;
}

GST_START_TEST(sound_beside_it_is_named)
{
    g_autofree char *path = tbc_write_samples("disc", &ntsc, 2), *stem = run_scratch_path("disc");
    g_autofree char *json = g_strconcat(path, ".json", NULL);
    write_json(path, DOCUMENT(NTSC, FRAME));
    ck_assert_int_eq(sound_rate(path), 0);
    tbc_write_beside(stem, ".pcm", "LLRR", -1);
    ck_assert_int_eq(sound_rate(path), 44100);
    write_json(path, "{'pcmAudioParameters':{'sampleRate':44055.944},'videoParameters':{" NTSC
                     "},'fields':[" FRAME "]}");
    ck_assert_int_eq(sound_rate(path), 44056);
    g_remove(json);
    write_database(path,
                   "CREATE TABLE pcm_audio_parameters AS SELECT 7 capture_id, 48000.0 sample_rate");
    ck_assert_int_eq(sound_rate(path), 48000);
}
GST_END_TEST;

static Suite *tbcsrc_suite(void)
{
    Suite *suite = suite_create("tbcsrc");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, reads_each_layout, 0, G_N_ELEMENTS(layouts));
    tcase_add_test(tests, order_and_padding);
    tcase_add_test(tests, dropouts_from_either_sidecar);
    tcase_add_test(tests, json_as_others_write_it);
    tcase_add_test(tests, faulty_json_is_named);
    tcase_add_test(tests, fields_before_a_faulty_entry_are_read);
    tcase_add_test(tests, faulty_database_is_named);
    tcase_add_test(tests, truncated_samples_are_read_with_a_warning);
    tcase_add_test(tests, seeks);
    tcase_add_loop_test(tests, plays_tricks, 0, G_N_ELEMENTS(tricks));
    tcase_add_test(tests, contradictions_are_told);
    tcase_add_loop_test(tests, either_half_of_a_pair_opens_both, 0, G_N_ELEMENTS(pair_names));
    tcase_add_test(tests, wide_levels_leave_the_burst_whole);
    tcase_add_test(tests, a_good_sidecar_stands_in);
    tcase_add_loop_test(tests, a_logged_database_opens_on_a_read_only_disk, 0, 2);
    tcase_add_test(tests, sound_beside_it_is_named);
    return suite;
}

GST_CHECK_MAIN(tbcsrc)
