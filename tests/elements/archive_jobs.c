/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Archive files that are stopped, carried on, joined and damaged. */
#include "support/gst_archive.h"
#include "support/gst_peer.h"

#include <glib/gstdio.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#define N_FRAMES 60

static char *write_range(const char *name, int first, int end, bool has_extras,
                         const char *settings)
{
    char *path = run_scratch_path(name);
    g_autofree char *error =
        tape_write(&(Tape){first, end, 2, .has_extras = has_extras, .settings = settings}, path);
    fail_if(error, "%s", error);
    return path;
}

static void assert_says(char *text, const char *words)
{
    fail_unless(text && strstr(text, words), "wanted %s, got %s", words, text);
    g_free(text);
}

static void assert_same_file(const char *path, const char *other)
{
    g_autoptr(GBytes) first = file_bytes(path), second = file_bytes(other);
    fail_unless(g_bytes_equal(first, second));
}

static int frames_in(const char *path)
{
    g_autoptr(GstStructure) facts = archive_inspect(path, false);
    return (int)fact_number(facts, "frames");
}

/* A kill cuts the file anywhere, and a power cut leaves zeros. */
GST_START_TEST(any_cut_is_carried_on_to_the_same_bytes)
{
    g_autofree char *whole = write_range("whole.mkv", 0, N_FRAMES, false, "job=j");
    g_autofree char *path = write_range("a.mkv", 0, N_FRAMES, false, "job=j interrupted=true");
    fail_if(archive_is_finished(path));
    g_autoptr(GBytes) stopped = file_bytes(path);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    const gsize size = g_bytes_get_size(stopped);
    for (int trial = 0; trial < 12; trial++) {
        const int cut = trial == 0   ? (int)size
                        : trial == 1 ? 5000
                                     : g_rand_int_range(random, 1000, (int)size);
        file_save(path, g_bytes_get_data(stopped, NULL), cut);
        ck_assert_int_eq(truncate(path, trial % 3 ? cut : size), 0);
        const int held = frames_in(path);
        g_free(write_range("a.mkv", MAX(held - (trial + 1) % 4, 0), N_FRAMES, false,
                           "job=j append=true"));
        assert_same_file(path, whole);
    }
}
GST_END_TEST

GST_START_TEST(only_its_own_job_carries_it_on)
{
    g_autofree char *path = write_range("a.mkv", 0, 10, false, "job=j interrupted=true");
    g_autoptr(GBytes) before = file_bytes(path);
    assert_says(tape_write(&(Tape){8, 20, 2}, path), "exists already");
    assert_says(tape_write(&(Tape){8, 20, 2, .settings = "job=k append=true"}, path),
                "another input");
    assert_says(tape_write(&(Tape){8, 20, 1, .settings = "job=j append=true"}, path),
                "tracks are not those");
    assert_says(tape_write(&(Tape){11, 20, 2, .settings = "job=j append=true"}, path),
                "are missing");
    fail_if(tape_write(&(Tape){0, 0, 2, .settings = "overwrite=true"}, path));
    g_autoptr(GBytes) after = file_bytes(path);
    fail_unless(g_bytes_equal(before, after));
}
GST_END_TEST

GST_START_TEST(a_failed_write_counts_what_is_there)
{
    g_autofree char *path = run_scratch_path("a.mkv");
    g_autoptr(GstElement) pipeline =
        tape_pipeline(&(Tape){0, N_FRAMES, 2, .settings = "job=j"}, path);
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){200000, limit.rlim_max});
    char *error = run_to_end(pipeline);
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_says(error, "File too large");

    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "file");
    g_autoptr(GstStructure) stats = NULL, facts = archive_inspect(path, true);
    g_object_get(sink, "stats", &stats, NULL);
    const int held = frames_in(path);
    fail_unless(held > 10 && held < N_FRAMES && !gst_structure_has_field(facts, "damage") &&
                !archive_is_finished(path));
    ck_assert_uint_eq(fact_number(stats, "frames"), held);
    if (peer_is_installed("ffprobe")) {
        g_autofree char *count = peer_run((const char *[]){
            "ffprobe", "-v", "error", "-count_frames", "-select_streams", "v", "-of", "csv=p=0",
            "-show_entries", "stream=nb_read_frames", path, NULL});
        ck_assert_int_eq(atoi(count), held);
    }
}
GST_END_TEST

static char *join(const char *path, const char *const *parts)
{
    g_autoptr(GstElement) sink = gst_object_ref_sink(
        gst_element_factory_make_full("sdtvarchivesink", "location", path, NULL));
    char *fault = NULL;
    g_signal_emit_by_name(sink, "join", parts, &fault);
    return fault;
}

/* Of each frame with its time, and of each track as a whole. */
static char *digest(const char *path)
{
    return peer_run((const char *[]){"ffmpeg", "-v",   "error", "-i",         path, "-map", "0:v",
                                     "-c",     "copy", "-f",    "framecrc",   "-",  "-map", "0:a",
                                     "-c",     "copy", "-f",    "streamhash", "-",  NULL});
}

GST_START_TEST(parts_join_to_the_same_frames_and_sound)
{
    g_autofree char *whole = write_range("whole.mkv", 0, N_FRAMES, false, "job=j");
    g_autofree char *one = write_range("1.mkv", 0, 17, false, "job=j part=1 parts=3 report={}");
    g_autofree char *two = write_range("2.mkv", 17, 43, false, "job=j part=2 parts=3");
    g_autofree char *three = write_range("3.mkv", 43, N_FRAMES, false, "job=j part=3 parts=3");
    g_autofree char *foreign = write_range("k.mkv", 17, 43, false, "job=k part=2 parts=3");
    g_autofree char *stopped =
        write_range("s.mkv", 43, 50, false, "job=j part=3 parts=3 interrupted=true");
    g_autofree char *path = run_scratch_path("joined.mkv");
    assert_says(join(path, (const char *[]){one, three, NULL}), "part 2 of 3 is missing");
    assert_says(join(path, (const char *[]){one, two, NULL}), "part 3 of 3 is missing");
    assert_says(join(path, (const char *[]){one, two, two, three, NULL}), "both part 2");
    assert_says(join(path, (const char *[]){one, foreign, three, NULL}), "different jobs");
    assert_says(join(path, (const char *[]){one, two, stopped, NULL}), "s.mkv was not finished");
    assert_says(join(path, (const char *[]){whole, NULL}), "is not a part");
    fail_if(g_file_test(path, G_FILE_TEST_EXISTS));
    fail_if(join(path, (const char *[]){three, one, two, NULL}));
    fail_unless(archive_is_finished(path));
    if (!peer_is_installed("ffmpeg"))
        return;
    g_autofree char *found = digest(path), *wanted = digest(whole);
    ck_assert_str_eq(found, wanted);
}
GST_END_TEST

static char *describe_extras(const char *path)
{
    return peer_run((const char *[]){
        "ffprobe", "-v", "error", "-select_streams", "s", "-of", "csv", "-show_entries",
        "packet=pts,duration,size:chapter=start:chapter_tags", path, NULL});
}

/* The job is stopped while a caption is shown, and cut between two. */
GST_START_TEST(captions_chapters_and_time_code_survive)
{
    if (!peer_is_installed("ffprobe"))
        return;
    g_autofree char *whole = write_range("whole.mkv", 0, N_FRAMES, true, "job=j");
    g_autofree char *resumed = write_range("a.mkv", 0, 32, true, "job=j interrupted=true");
    g_free(write_range("a.mkv", 29, N_FRAMES, true, "job=j append=true"));
    g_autofree char *one = write_range("1.mkv", 0, 27, true, "job=j part=1 parts=2");
    g_autofree char *two = write_range("2.mkv", 27, N_FRAMES, true, "job=j part=2 parts=2");
    g_autofree char *joined = run_scratch_path("joined.mkv"), *wanted = describe_extras(whole);
    fail_if(join(joined, (const char *[]){one, two, NULL}));
    fail_unless(strstr(wanted, "Frame 40"));
    for (int i = 0; i < 2; i++) {
        g_autofree char *found = describe_extras(i ? joined : resumed);
        g_autoptr(GstStructure) facts = archive_inspect(i ? joined : resumed, true);
        ck_assert_str_eq(found, wanted);
        ck_assert_str_eq(gst_structure_get_string(facts, "time-code"), "01:00:10;00");
    }
}
GST_END_TEST

static char *damage_of(const char *path)
{
    g_autoptr(GstStructure) facts = archive_inspect(path, true);
    return g_strdup(gst_structure_get_string(facts, "damage"));
}

/* The second file is matroskamux's, as the first release's are, and has only FFV1's own CRCs. */
GST_START_TEST(damage_is_found)
{
    g_autofree char *path =
        __i__ == 0 ? write_range("a.mkv", 0, N_FRAMES, false, NULL) : run_scratch_path("a.mkv");
    if (__i__ == 1) {
        g_autoptr(GstElement) pipeline = run_parse(
            "videotestsrc pattern=snow num-buffers=60 ! video/x-raw, width=128, height=64 ! "
            "sdtvffv1enc ! matroskamux ! filesink name=out");
        run_set(pipeline, "out", "location", path, NULL);
        fail_if(run_to_end(pipeline));
    }
    fail_if(damage_of(path));
    gsize size;
    g_autofree guint8 *data = g_bytes_unref_to_data(file_bytes(path), &size);
    file_save(path, data, size * 3 / 4);
    assert_says(damage_of(path), "is cut short at 1.");
    data[size * 2 / 3] ^= 1;
    file_save(path, data, size);
    assert_says(damage_of(path), "fails a CRC at 1.");
    memset(data + size / 4, 0, size / 10);
    file_save(path, data, size);
    assert_says(damage_of(path), " at 0.");
}
GST_END_TEST

static Suite *archive_jobs_suite(void)
{
    Suite *suite = suite_create("archive_jobs");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, any_cut_is_carried_on_to_the_same_bytes);
    tcase_add_test(tests, only_its_own_job_carries_it_on);
    tcase_add_test(tests, a_failed_write_counts_what_is_there);
    tcase_add_test(tests, parts_join_to_the_same_frames_and_sound);
    tcase_add_test(tests, captions_chapters_and_time_code_survive);
    tcase_add_loop_test(tests, damage_is_found, 0, 2);
    return suite;
}

GST_CHECK_MAIN(archive_jobs)
