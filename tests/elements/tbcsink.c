/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "common/locked.h"
#include "support/gst_tbc.h"

#include <complex.h>
#include <glib/gstdio.h>
#include <gst/check/gstharness.h>
#include <json-glib/json-glib.h>
#include <math.h>
#include <signal.h>
#include <sqlite3.h>
#include <sys/resource.h>

#define NTSC_FIELD_BYTES 478660

static char *write_from_capture(const char *name, GeneratorParams params, gboolean align)
{
    params.rate_hz = 20e6;
    params.start_fields = 1.7;
    g_autoptr(GBytes) capture = generator_capture(&params, 6.6, SDTV_SAMPLE_S16LE);
    g_autofree char *raw = run_scratch_path("capture");
    tbc_write_beside(raw, "", g_bytes_get_data(capture, NULL), (gssize)g_bytes_get_size(capture));
    g_autoptr(GstElement) pipeline =
        run_parse("filesrc name=in ! cvbsparse format=s16le sample-rate=20000000 ! cvbsgenlock ! "
                  "tbcsink name=out overwrite=true");
    char *path = run_scratch_path(name);
    run_set(pipeline, "in", "location", raw, NULL);
    run_set(pipeline, "out", "location", path, "align-chroma", align, NULL);
    g_autofree char *error = run_to_end(pipeline);
    fail_if(error, "%s", error);
    return path;
}

static JsonNode *load_json(const char *path)
{
    g_autofree char *name = g_strconcat(path, ".json", NULL), *text = NULL;
    fail_unless(g_file_get_contents(name, &text, NULL, NULL));
    JsonNode *root = json_from_string(text, NULL);
    fail_unless(root);
    return root;
}

static bool exists_beside(const char *path, const char *suffix)
{
    g_autofree char *name = g_strconcat(path, suffix, NULL);
    return g_file_test(name, G_FILE_TEST_EXISTS);
}

/* Reads with one sidecar alone. */
static GPtrArray *read_without(const char *path, const char *suffix)
{
    g_autofree char *name = g_strconcat(path, suffix, NULL), *aside = g_strconcat(name, "~", NULL);
    ck_assert_int_eq(g_rename(name, aside), 0);
    GPtrArray *fields = tbc_read(path);
    ck_assert_int_eq(g_rename(aside, name), 0);
    return fields;
}

static void assert_holds(const char *path, guint n_fields)
{
    g_autoptr(GPtrArray) by_json = read_without(path, ".db"),
                         by_database = read_without(path, ".json");
    ck_assert_uint_eq(by_json->len, n_fields);
    ck_assert_uint_eq(by_database->len, n_fields);
}

GST_START_TEST(each_system_reads_back)
{
    static const SdtvStandard standards[] = {SDTV_STANDARD_NTSC, SDTV_STANDARD_PAL,
                                             SDTV_STANDARD_PAL_M, SDTV_STANDARD_PAL_N};
    static const int widths[] = {910, 1135, 909, 1135};
    g_autofree char *path =
        write_from_capture("system.tbc", (GeneratorParams){standards[__i__]}, TRUE);
    for (int kind = 0; kind < 2; kind++) {
        g_autoptr(GPtrArray) fields = read_without(path, kind ? ".db" : ".json");
        const SdtvField field = tbc_field(fields, 5);
        ck_assert_int_eq(field.samples_per_line, widths[__i__]);
        ck_assert_int_eq(field.info->standard, standards[__i__]);
        tbc_assert_grating(&field, sdtv_standard_info(standards[__i__]), 4);
    }
}
GST_END_TEST;

/* The angle of A cos(pi n / 2 + angle) over twelve samples. */
static double degrees_at(const uint16_t *row, int first)
{
    double complex sum = 0;
    for (int n = first; n < first + 12; n++)
        sum += row[n] * cexp(-I * G_PI / 2 * n);
    return carg(sum) * 180 / G_PI;
}

/* ld-chroma-decoder trusts that the burst is at -33 degrees on the even rows of phases 1 and 4. */
GST_START_TEST(ntsc_has_the_phase_that_its_sidecar_states)
{
    const bool tape = __i__;
    g_autofree char *path =
        write_from_capture("phase.tbc",
                           (GeneratorParams){SDTV_STANDARD_NTSC, .speed_error = 0.001,
                                             .wow_s = 1e-6, .colour_under = tape},
                           TRUE);
    g_autoptr(JsonNode) root = load_json(path);
    JsonArray *fields = json_object_get_array_member(json_node_get_object(root), "fields");
    g_autofree uint16_t *codes = NULL;
    fail_unless(g_file_get_contents(path, (char **)&codes, NULL, NULL));
    ck_assert_uint_eq(json_array_get_length(fields), 6);
    const gint64 first_id =
        json_object_get_int_member(json_array_get_object_element(fields, 0), "fieldPhaseID");
    for (guint i = 0; i < 6; i++) {
        const gint64 id =
            json_object_get_int_member(json_array_get_object_element(fields, i), "fieldPhaseID");
        ck_assert_int_eq(id, (first_id - 1 + i) % 4 + 1);
        ck_assert_int_eq(id % 2, 1 - i % 2);
        for (int row = CARD_BARS_FIRST_ROW + 2; row < CARD_NUMBER_FIRST_ROW - 2; row++) {
            const uint16_t *samples = codes + (i * 263 + row) * 910;
            const double burst = -33 + 180 * (row + (id == 2 || id == 3));
            g_assert_cmpfloat_with_epsilon(remainder(degrees_at(samples, 88) - burst, 360), 0, 3);
            /* Blue, the seventh bar, is 167.1 degrees from the burst. */
            g_assert_cmpfloat_with_epsilon(remainder(degrees_at(samples, 724) - burst - 167.1, 360),
                                           0, 3);
        }
    }
}
GST_END_TEST;

/* ld-analyse would take any notes for the name of a tape format. */
GST_START_TEST(the_database_has_no_notes)
{
    g_autofree char *path =
        write_from_capture("notes.tbc", (GeneratorParams){SDTV_STANDARD_NTSC}, TRUE);
    g_autofree char *name = g_strconcat(path, ".db", NULL);
    sqlite3 *database = NULL;
    sqlite3_stmt *query = NULL;
    sqlite3_open(name, &database);
    sqlite3_prepare_v2(database, "SELECT capture_notes FROM capture", -1, &query, NULL);
    ck_assert_int_eq(sqlite3_step(query), SQLITE_ROW);
    ck_assert_int_eq(sqlite3_column_type(query, 0), SQLITE_NULL);
    sqlite3_finalize(query);
    sqlite3_close(database);
}
GST_END_TEST;

GST_START_TEST(a_tape_can_be_left_as_it_is)
{
    const GeneratorParams tape = {SDTV_STANDARD_NTSC, .speed_error = 0.001, .colour_under = true};
    g_autofree char *path = write_from_capture("left.tbc", tape, FALSE);
    g_autofree uint16_t *codes = NULL;
    fail_unless(g_file_get_contents(path, (char **)&codes, NULL, NULL));
    const double step = degrees_at(codes + 101 * 910, 88) - degrees_at(codes + 100 * 910, 88);
    g_assert_cmpfloat_with_epsilon(remainder(step - 360 * 227.5 / 1.001, 360), 0, 3);
}
GST_END_TEST;

static GstHarness *harness_new(const char *path, int planes)
{
    GstElement *sink =
        gst_element_factory_make_full("tbcsink", "location", path, "overwrite", TRUE, NULL);
    GstHarness *harness = gst_harness_new_with_element(sink, "sink", NULL);
    gst_object_unref(sink);
    gst_harness_set_src_caps(
        harness, gst_sdtv_locked_info_to_caps(&(GstSdtvLockedInfo){sdtv_raster(525), 910, planes}));
    return harness;
}

static GstFlowReturn push_field(GstHarness *harness, int number)
{
    GstBuffer *buffer = gst_buffer_new_allocate(NULL, 2 * NTSC_FIELD_BYTES, NULL);
    gst_buffer_memset(buffer, 0, 0, NTSC_FIELD_BYTES);
    gst_buffer_memset(buffer, NTSC_FIELD_BYTES, 1, NTSC_FIELD_BYTES);
    SdtvFieldInfo *info = gst_sdtv_buffer_add_field_info(buffer);
    info->standard = SDTV_STANDARD_NTSC_J;
    info->flags = SDTV_FIELD_WIDESCREEN | (number % 2 ? SDTV_FIELD_SECOND : 0);
    info->dropouts[info->n_dropouts++] = (SdtvDropout){number, 100, 200};
    return gst_harness_push(harness, buffer);
}

/* Whatever is on the disk between two fields is what a kill would leave. */
GST_START_TEST(opens_while_it_is_written)
{
    g_autofree char *path = run_scratch_path("live.tbc");
    GstHarness *harness = harness_new(path, 2);
    for (int number = 1; number <= 6; number++) {
        ck_assert_int_eq(push_field(harness, number), GST_FLOW_OK);
        if (number >= 3)
            assert_holds(path, (number - 1) / 2 * 2);
    }
    gst_harness_teardown(harness);
    GStatBuf status;
    ck_assert_int_eq(g_stat(path, &status), 0);
    ck_assert_int_eq(status.st_size, 4 * NTSC_FIELD_BYTES);

    for (int kind = 0; kind < 2; kind++) {
        g_autoptr(GPtrArray) fields = read_without(path, kind ? ".db" : ".json");
        const SdtvField field = tbc_field(fields, 3);
        ck_assert_int_eq(field.chroma[5000], 0x101);
        ck_assert_int_eq(field.info->n_dropouts, 1);
        ck_assert_int_eq(field.info->dropouts[0].row, 5);
        ck_assert_int_eq(field.info->dropouts[0].start, 101);
        fail_unless(field.info->flags & SDTV_FIELD_WIDESCREEN && field.info->black_level == 0);
    }
}
GST_END_TEST;

GST_START_TEST(a_full_disk_leaves_whole_frames)
{
    g_autofree char *path = run_scratch_path("full.tbc");
    GstHarness *harness = harness_new(path, 1);
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){5 * NTSC_FIELD_BYTES + 1000, before.rlim_max});
    for (int number = 0; number < 6; number++)
        ck_assert_int_eq(push_field(harness, number), number < 5 ? GST_FLOW_OK : GST_FLOW_ERROR);
    setrlimit(RLIMIT_FSIZE, &before);
    gst_harness_teardown(harness);
    assert_holds(path, 4);
}
GST_END_TEST;

GST_START_TEST(a_change_of_line_count_ends_the_file)
{
    g_autofree char *path = run_scratch_path("change.tbc");
    GstHarness *harness = harness_new(path, 1);
    for (int number = 0; number < 2; number++)
        ck_assert_int_eq(push_field(harness, number), GST_FLOW_OK);
    gst_harness_push_event(harness, gst_event_new_flush_start());
    gst_harness_push_event(harness, gst_event_new_flush_stop(TRUE));
    gst_harness_set_src_caps_str(harness,
                                 "video/x-cvbs-locked, samples-per-line=858, lines=525, planes=1");
    for (int number = 0; number < 2; number++)
        ck_assert_int_eq(push_field(harness, number), GST_FLOW_OK);
    g_autoptr(GstCaps) pal =
        gst_sdtv_locked_info_to_caps(&(GstSdtvLockedInfo){sdtv_raster(625), 1135, 1});
    gst_harness_push_event(harness, gst_event_new_caps(pal));
    ck_assert_int_eq(push_field(harness, 0), GST_FLOW_NOT_NEGOTIATED);
    gst_harness_teardown(harness);
    assert_holds(path, 4);
}
GST_END_TEST;

static char *write_nothing(const char *path, gboolean overwrite)
{
    g_autoptr(GstElement) pipeline = run_parse("fakesrc num-buffers=0 ! tbcsink name=out");
    run_set(pipeline, "out", "location", path, "overwrite", overwrite, NULL);
    return run_to_end(pipeline);
}

GST_START_TEST(nothing_is_overwritten_unasked)
{
    static const char *const suffixes[] = {".tbc", ".tbc.json", ".tbc.db", "_chroma.tbc"};
    g_autofree char *stem = run_scratch_path("kept"), *path = g_strconcat(stem, ".tbc", NULL);
    for (size_t k = 0; k < G_N_ELEMENTS(suffixes); k++) {
        g_autofree char *file = g_strconcat(stem, suffixes[k], NULL), *text = NULL;
        tbc_write_beside(file, "", "precious", -1);
        g_autofree char *refused = write_nothing(path, FALSE), *empty = write_nothing(path, TRUE);
        fail_unless(refused && strstr(refused, file) && strstr(refused, "overwrite=true"));
        fail_unless(empty && strstr(empty, "without a frame"));
        fail_unless(g_file_get_contents(file, &text, NULL, NULL) && g_str_equal(text, "precious"));
        g_remove(file);
        fail_if(exists_beside(path, ""));
    }

    /* An old chroma file would be taken as the new one's. */
    tbc_write_beside(stem, "_chroma.tbc", "old", -1);
    GstHarness *harness = harness_new(path, 1);
    ck_assert_int_eq(push_field(harness, 0), GST_FLOW_OK);
    fail_if(exists_beside(stem, "_chroma.tbc"));
    gst_harness_teardown(harness);
    fail_if(exists_beside(path, "") || exists_beside(path, ".json"));
}
GST_END_TEST;

static Suite *tbcsink_suite(void)
{
    Suite *suite = suite_create("tbcsink");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_loop_test(tests, each_system_reads_back, 0, 4);
    tcase_add_loop_test(tests, ntsc_has_the_phase_that_its_sidecar_states, 0, 2);
    tcase_add_test(tests, the_database_has_no_notes);
    tcase_add_test(tests, a_tape_can_be_left_as_it_is);
    tcase_add_test(tests, opens_while_it_is_written);
    tcase_add_test(tests, a_full_disk_leaves_whole_frames);
    tcase_add_test(tests, a_change_of_line_count_ends_the_file);
    tcase_add_test(tests, nothing_is_overwritten_unasked);
    return suite;
}

GST_CHECK_MAIN(tbcsink)
