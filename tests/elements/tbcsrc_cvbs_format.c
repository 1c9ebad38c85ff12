/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The CVBS file format: whole frames at exactly 4fsc, with 0H just before sample 0. */
#include "support/gst_tbc.h"

#include <glib/gstdio.h>
#include <math.h>
#include <sqlite3.h>
#include <unistd.h>

#define N_FRAMES 2

typedef struct {
    SdtvStandard standard;
    const char *preset, *encoding;
    int gain, zero; /* a 10-bit value v is stored as gain (v - zero) */
    const char *luma, *chroma;
    const char *black;
    bool begins_with_second;
} Recording;

static void run_sql(const char *name, const char *script)
{
    g_autofree char *path = run_scratch_path(name);
    sqlite3 *database = NULL;
    sqlite3_open(path, &database);
    sqlite3_exec(database, "PRAGMA synchronous = OFF", NULL, NULL, NULL);
    ck_assert_int_eq(sqlite3_exec(database, script, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(database);
}

static char *write_recording(const Recording *recording)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(recording->standard);
    const bool is_625 = standard->raster->lines == 625;
    const int frame = is_625                                       ? 709379
                      : recording->standard == SDTV_STANDARD_PAL_M ? 477225
                                                                   : 477750;
    const int blanking = is_625 ? 256 : 240, white = is_625 ? 844 : 800;
    const GeneratorParams params = {
        recording->standard, frame * sdtv_ratio_value(standard->raster->frame_rate),
        .start_fields = 8 + 0.8 / frame + (recording->begins_with_second ? 526.0 / 525 : 0)};
    size_t count = 0;
    g_autofree float *pairs = generator_make_yc(&params, 2 * N_FRAMES + 0.1, &count);
    g_autofree guint16 *stored = g_new(guint16, N_FRAMES * frame);
    g_autofree char *stem = run_scratch_path("a");
    for (int plane = 0; plane < (recording->chroma ? 2 : 1); plane++) {
        for (int i = 0; i < N_FRAMES * frame; i++) {
            const double volts =
                recording->chroma ? pairs[2 * i + plane] : pairs[2 * i] + pairs[2 * i + 1];
            const long value = lrint((plane ? 512 : blanking) +
                                     volts / standard->white_volts * (white - blanking));
            stored[i] = GUINT16_TO_LE((guint16)(recording->gain * (value - recording->zero)));
        }
        tbc_write_beside(stem, plane ? recording->chroma : recording->luma, (char *)stored,
                         2 * N_FRAMES * frame);
    }
    g_autofree char *script = g_strdup_printf(
        "CREATE TABLE cvbs_file AS SELECT 3 cvbs_file_id, '%s' preset, 'CVBS_%s_4FSC' "
        "sample_encoding_preset,"
        " 'STANDARD_STABLE_UNLOCKED' signal_state_preset, 1 sequence_continuous, '%s' signal_type,"
        " NULL number_of_sequential_frames, %s black_level",
        recording->preset, recording->encoding, recording->chroma ? "yc" : "composite",
        recording->black ? recording->black : "NULL");
    run_sql("a.meta", script);
    return g_strconcat(stem, recording->chroma ? recording->chroma : recording->luma, NULL);
}

static const Recording recordings[] = {
    {SDTV_STANDARD_NTSC, "NTSC", "U10", 1, 0, ".cvbs"},
    {SDTV_STANDARD_NTSC_J, "NTSC", "TPG21", 64, 508, ".composite", .black = "-17152"},
    {SDTV_STANDARD_NTSC_J, "NTSC", "U16", 64, 0, ".y", ".c", .black = "240"},
    {SDTV_STANDARD_PAL, "PAL", "S16", 32, 256, ".cvbsy", ".cvbsc"},
    {SDTV_STANDARD_PAL_M, "PAL_M", "U16", 64, 0, ".CVBS"},
    {SDTV_STANDARD_NTSC, "NTSC", "U10", 1, 0, ".cvbs", .begins_with_second = true},
};

GST_START_TEST(reads_each_encoding)
{
    const Recording *recording = &recordings[__i__];
    const SdtvStandardInfo *standard = sdtv_standard_info(recording->standard);
    g_autofree char *path = write_recording(recording);
    g_autoptr(GPtrArray) fields = tbc_read(path);
    ck_assert_uint_eq(fields->len, 2 * (N_FRAMES - recording->begins_with_second));
    for (guint i = 0; i < fields->len; i++) {
        const SdtvField field = tbc_field(fields, i);
        tbc_assert_grating(&field, standard, 3);
        ck_assert_uint_eq(!!(field.info->flags & SDTV_FIELD_SECOND), i % 2);
        ck_assert_int_eq(field.chroma != NULL, recording->chroma != NULL);
        g_assert_cmpfloat_with_epsilon(field.info->black_level,
                                       standard->black_volts / standard->white_volts, 0.002);
        g_assert_cmpfloat_with_epsilon(field.info->burst_level,
                                       standard->burst_volts / standard->white_volts, 0.01);
    }
}
GST_END_TEST;

GST_START_TEST(finds_dropouts_and_sound)
{
    g_autofree char *path = write_recording(&recordings[0]), *stem = run_scratch_path("a");
    run_sql("a.dropouts.meta",
            "CREATE TABLE dropout_run (cvbs_file_id, frame_id, sample_start, sample_count);"
            "INSERT INTO dropout_run VALUES (3, 1, 300 * 910 + 800, 200), (4, 0, 5000, 9)");
    static const SdtvDropout wanted[] = {{37, 800, 910}, {38, 0, 90}};
    g_autoptr(GPtrArray) fields = tbc_read(path);
    for (guint i = 0; i < 3; i++)
        ck_assert_int_eq(tbc_field(fields, i).info->n_dropouts, 0);
    const SdtvFieldInfo *info = tbc_field(fields, 3).info;
    g_assert_cmpmem(info->dropouts, info->n_dropouts * sizeof(SdtvDropout), wanted, sizeof wanted);

    tbc_write_beside(stem, "_audio_0.wav", "RIFF", -1);
    tbc_write_beside(stem, "_audio_7.wav", "RIFF", -1);
    g_autoptr(GstElement) source =
        gst_object_ref_sink(gst_element_factory_make_full("tbcsrc", "location", path, NULL));
    g_autoptr(GstStructure) sound = NULL;
    g_object_get(source, "sound", &sound, NULL);
    ck_assert_uint_eq(gst_value_array_get_size(gst_structure_get_value(sound, "uris")), 2);
}
GST_END_TEST;

GST_START_TEST(faults_are_named)
{
    static const char *const cases[][2] = {
        {"number_of_sequential_frames = -1", "number_of_sequential_frames is -1"},
        {"black_level = 700", "black_level is 700"},
        {"sample_encoding_preset = 'RAW_S16_40M'", "sample_encoding_preset is \"RAW_S16_40M\""},
        {"preset = 'SECAM'", "preset is \"SECAM\""},
        {"signal_state_preset = 'STANDARD_RAW'", "signal_state_preset is \"STANDARD_RAW\""},
    };
    g_autofree char *path = write_recording(&recordings[0]);
    ck_assert_int_eq(truncate(path, 1500000), 0);
    g_autofree char *warnings = tbc_warnings(path, NULL);
    fail_unless(strstr(warnings, "cut short"));
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree char *script = g_strconcat("UPDATE cvbs_file SET ", cases[i][0], NULL);
        run_sql("a.meta", script);
        g_autoptr(GstElement) pipeline = tbc_pipeline(path, "fakesink");
        g_autofree char *error = run_to_end(pipeline);
        fail_unless(error && strstr(error, "a.meta") && strstr(error, cases[i][1]), "%s", error);
    }
}
GST_END_TEST;

static Suite *tbcsrc_cvbs_format_suite(void)
{
    Suite *suite = suite_create("tbcsrc_cvbs_format");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, reads_each_encoding, 0, G_N_ELEMENTS(recordings));
    tcase_add_test(tests, finds_dropouts_and_sound);
    tcase_add_test(tests, faults_are_named);
    return suite;
}

GST_CHECK_MAIN(tbcsrc_cvbs_format)
