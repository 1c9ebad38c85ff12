/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* cvbsparse gives the right samples of each container, from a file, a pipe and any time, whatever
 * the header says; and it tells of damage. */
#include "support/containers.h"
#include "support/gst_run.h"

#include <sndfile.h>

/* At the rate that is stated, a sample lasts 100 ns and a seek's lead-in is 3.2 million of them. */
#define PARSE "cvbsparse name=parse sample-rate=1e7 ! fakesink sync=false"
#define LEAD_IN_SAMPLES 3200000
#define N_SAMPLES 600001

typedef struct {
    GByteArray *samples;
    guint64 first;
    gint64 duration;
    GString *said;
} Result;

static void result_clear(Result *result)
{
    g_byte_array_unref(result->samples);
    g_string_free(result->said, TRUE);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Result, result_clear)

/* A sink would drop the lead-in. */
static GstPadProbeReturn keep(GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
    Result *result = data;
    if (!GST_IS_BUFFER(probe->data)) {
        if (GST_EVENT_TYPE(probe->data) == GST_EVENT_SEGMENT)
            g_byte_array_set_size(result->samples, 0);
        return GST_PAD_PROBE_OK;
    }
    const guint size = gst_buffer_get_size(probe->data), before = result->samples->len;
    result->first = before ? result->first : GST_BUFFER_OFFSET(probe->data);
    g_byte_array_set_size(result->samples, before + size);
    gst_buffer_extract(probe->data, 0, result->samples->data + before, size);
    return GST_PAD_PROBE_OK;
}

static void play(GstElement *pipeline, GString *said)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    for (;;) {
        g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
            bus, 60 * GST_SECOND, GST_MESSAGE_WARNING | GST_MESSAGE_ERROR | GST_MESSAGE_EOS);
        g_autoptr(GError) warning = NULL;
        fail_unless(message && message->type != GST_MESSAGE_ERROR);
        if (message->type == GST_MESSAGE_EOS)
            return;
        gst_message_parse_warning(message, &warning, NULL);
        g_string_append(said, warning->message);
    }
}

/* From sample `first` on; -1 reads as from a pipe. */
static Result read_bytes(const GByteArray *bytes, gint64 first)
{
    g_autofree char *path = run_scratch_path("capture");
    remove(path);
    fail_unless(g_file_set_contents_full(path, (char *)bytes->data, bytes->len, 0, 0600, NULL));
    g_autoptr(GstElement) pipeline =
        run_parse(first < 0 ? "filesrc name=in blocksize=30011 ! queue ! " PARSE
                            : "filesrc name=in ! " PARSE);
    run_set(pipeline, "in", "location", path, NULL);
    Result result = {g_byte_array_new(), .duration = -1, .said = g_string_new("")};
    g_autoptr(GstElement) parse = gst_bin_get_by_name(GST_BIN(pipeline), "parse");
    gst_pad_add_probe(parse->srcpads->data, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, keep, &result,
                      NULL);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    gst_element_get_state(pipeline, NULL, NULL, 60 * GST_SECOND);
    gst_element_query_duration(pipeline, GST_FORMAT_TIME, &result.duration);
    if (first > 0)
        fail_unless(gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                            (first + LEAD_IN_SAMPLES) * 100));
    play(pipeline, result.said);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    return result;
}

static int count_wrong(const Result *result, int bits)
{
    int n_wrong = 0;
    for (guint i = 0; i < result->samples->len / (bits > 8 ? 2 : 1); i++) {
        const gint32 sample = container_sample(result->first + i, 32) >> (32 - bits);
        n_wrong += bits == 8 ? (gint8)result->samples->data[i] != sample
                             : ((gint16 *)result->samples->data)[i] !=
                                   (gint32)((guint32)sample << (32 - bits)) >> 16;
    }
    return n_wrong;
}

static void assert_whole(const GByteArray *bytes, int bits, gint64 n_samples)
{
    const gint64 firsts[] = {-1, 0, n_samples / 3, n_samples / 2 + 1, n_samples - 10};
    for (size_t i = 0; i < G_N_ELEMENTS(firsts); i++) {
        g_auto(Result) result = read_bytes(bytes, firsts[i]);
        fail_unless_equals_string(result.said->str, "");
        fail_unless_equals_int64(result.first, MAX(firsts[i], 0));
        fail_unless_equals_int64(result.first + result.samples->len / (bits > 8 ? 2 : 1),
                                 n_samples);
        fail_unless_equals_int(count_wrong(&result, bits), 0);
        fail_unless(firsts[i] < 0 || result.duration == n_samples * 100);
    }
}

static const FlacParams flacs[] = {
    {false, 8, 65535, 5},
    {false, 16, 4096, 8, .stated_samples = 1000},
    {false, 12, 4096, .stated_samples = 0x7ffff000 / 2},
    {true, 16, 65535, 3, .stated_samples = 1000},
    {true, 8, 4096},
    {false, 24, 65535, 5, .stated_samples = N_SAMPLES},
};

GST_START_TEST(flac_of_any_stated_length)
{
    g_autoptr(GByteArray) bytes = container_flac(&flacs[__i__], NULL, 0, N_SAMPLES);
    assert_whole(bytes, flacs[__i__].bits, N_SAMPLES);
}
GST_END_TEST

/* With one serial number, so that only the frames' numbers tell the links apart. */
GST_START_TEST(joined_flac)
{
    const FlacParams params = {__i__, 16, 4096};
    const int lengths[] = {200000, 3000, 700001, 150000};
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    gint64 total = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(lengths); total += lengths[i++]) {
        g_autoptr(GByteArray) link = container_flac(&params, NULL, total, lengths[i]);
        g_byte_array_append(bytes, link->data, link->len);
    }
    assert_whole(bytes, 16, total);
}
GST_END_TEST

static void assert_damage(const GByteArray *bytes, const char *words, guint least_samples)
{
    for (int first = -1; first <= 0; first++) {
        g_auto(Result) result = read_bytes(bytes, first);
        fail_unless(g_regex_match_simple(words, result.said->str, 0, 0), "%s", result.said->str);
        fail_unless(result.samples->len / 2 >= least_samples);
        /* What follows a hole is where it belongs. */
        fail_unless(count_wrong(&result, 16) < 60000);
    }
}

GST_START_TEST(damaged_flac)
{
    const FlacParams params = {__i__, 16, 4096, .stated_samples = N_SAMPLES};
    g_autoptr(GByteArray) bytes = container_flac(&params, NULL, 0, N_SAMPLES);
    g_autoptr(GByteArray) other = container_flac(&(FlacParams){__i__, 8, 4096}, NULL, 0, 9000);
    const guint size = bytes->len;
    assert_damage(g_byte_array_append(bytes, other->data, other->len), "another rate or format",
                  N_SAMPLES);
    g_byte_array_set_size(bytes, size);

    memset(bytes->data + size * 3 / 4, 0x55, 20000);
    assert_damage(bytes, "corrupt at 0:00:00.04. \\(sample 44....\\)", N_SAMPLES);

    /* Within a frame, and then between two frames or pages. */
    g_byte_array_set_size(bytes, size / 2);
    assert_damage(bytes, "cut short at 0:00:00.02", 280000);
    g_autoptr(GByteArray) fewer = container_flac(&params, NULL, 0, 50 * 4096);
    const guint8 *page = memmem(bytes->data + size / 3, size / 6, "OggS", 4);
    assert_damage(params.ogg ? g_byte_array_set_size(bytes, page - bytes->data) : fewer,
                  "cut short", 190000);
}
GST_END_TEST

static GByteArray *make_sound_file(int format, int n_samples)
{
    g_autofree gint32 *samples = g_new(gint32, n_samples);
    for (int i = 0; i < n_samples; i++)
        samples[i] = container_sample(i, 32);
    return container_sound_file(format, 1, 10000, samples, n_samples);
}

static const int sound_formats[] = {
    SF_FORMAT_WAV | SF_FORMAT_PCM_16,
    SF_FORMAT_WAV | SF_FORMAT_PCM_24 | SF_ENDIAN_BIG,
    SF_FORMAT_WAVEX | SF_FORMAT_PCM_32,
    SF_FORMAT_RF64 | SF_FORMAT_PCM_24,
    SF_FORMAT_W64 | SF_FORMAT_PCM_16,
    SF_FORMAT_AIFF | SF_FORMAT_PCM_16,
    SF_FORMAT_AIFF | SF_FORMAT_PCM_16 | SF_ENDIAN_LITTLE,
    SF_FORMAT_CAF | SF_FORMAT_PCM_32,
    SF_FORMAT_AU | SF_FORMAT_PCM_16,
};

GST_START_TEST(sound_files)
{
    g_autoptr(GByteArray) bytes = make_sound_file(sound_formats[__i__], 30000);
    assert_whole(bytes, 16, 30000);
    assert_damage(g_byte_array_set_size(bytes, bytes->len / 2), "cut short", 13000);
}
GST_END_TEST

GST_START_TEST(wav_of_any_stated_length)
{
    const guint32 stated[] = {0, 1000, 0x7fffffff, 0xffffffff};
    g_autoptr(GByteArray) bytes = make_sound_file(SF_FORMAT_WAV | SF_FORMAT_PCM_16, N_SAMPLES);
    GST_WRITE_UINT32_LE(bytes->data + 4, stated[__i__]);
    GST_WRITE_UINT32_LE(bytes->data + 40, stated[__i__]);
    assert_whole(bytes, 16, N_SAMPLES);
}
GST_END_TEST

GST_START_TEST(tags_are_not_samples)
{
    g_autoptr(GByteArray) wav = make_sound_file(SF_FORMAT_WAV | SF_FORMAT_PCM_16, 1000);
    g_auto(Result) result = read_bytes(g_byte_array_append(wav, (guint8 *)"note\2\0\0\0hi", 10), 0);
    fail_unless_equals_int(result.samples->len, 2000);

    g_autoptr(GByteArray) flac = container_flac(&flacs[0], NULL, 0, 100000);
    g_byte_array_prepend(flac, (guint8 *)"ID3\4\0\0\0\0\0\2..", 12);
    assert_whole(g_byte_array_append(flac, (guint8[128]){"TAG"}, 128), 8, 100000);
}
GST_END_TEST

GST_START_TEST(refusals_name_the_cause)
{
    g_autoptr(GByteArray) lossy = make_sound_file(SF_FORMAT_WAV | SF_FORMAT_ULAW, 1000);
    g_autoptr(GByteArray) surround =
        container_flac(&(FlacParams){0, 16, .channels = 6}, NULL, 0, 99);
    g_autoptr(GByteArray) torn = g_byte_array_append(g_byte_array_new(), (guint8 *)"fLaC\0\0", 6);
    const GByteArray *files[] = {lossy, surround, torn};
    const char *const words[] = {"U-Law", "6 channels", "FLAC header"};
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        g_autofree char *path = run_scratch_path("refused");
        fail_unless(g_file_set_contents(path, (char *)files[i]->data, files[i]->len, NULL));
        g_autoptr(GstElement) pipeline = run_parse("filesrc name=in ! cvbsparse ! fakesink");
        run_set(pipeline, "in", "location", path, NULL);
        g_autofree char *error = run_to_end(pipeline);
        fail_unless(error && strstr(error, words[i]), "%s", error);
    }
}
GST_END_TEST

#define N_ROWS 3000

/* Each row is made from the time, the value, and the row's number. */
static const struct {
    const char *title, *row, *footer;
    bool decimal_commas;
} tables[] = {
    {"Time,CH1\n", "%.8e,%.4f\n"},
    {"\xef\xbb\xbfModel;DS1054\r\nPoints;3000\r\nTime (s);CH1 (V)\r\n", "%.8e;%.4f\r\n", ";\r\n",
     true},
    {"", "%.7f\t%.4f\t\r"},
    {"X,CH1,Start,Increment,\nSequence,Volt,-1e-4,1e-7\n", "%3$d,%2$.2e,%1$.0f\n"},
    {"\"Record Length\",3000,\"Points\",", "%.6e, %.4f\n,,,", "\n\nEnd of data"},
    {"# volts\n", "  %.6e   %+.4f\n"},
    {"Ampl\n"},
};

static float row_value(int row)
{
    return (float)(row * 37 % 101 - 50) / 100;
}

static GByteArray *make_table(size_t kind, int left_out)
{
    GString *text = g_string_new(tables[kind].title);
    for (int row = 0; row < N_ROWS; row++) {
        g_autofree char *line =
            !tables[kind].row
                ? g_strdup_printf("%.4f\n", row_value(row))
                : g_strdup_printf(tables[kind].row, row * 1e-7 - 1e-4, row_value(row), row);
        if (row != left_out)
            g_string_append(text,
                            tables[kind].decimal_commas ? g_strdelimit(line, ".", ',') : line);
    }
    g_string_append(text, tables[kind].footer ? tables[kind].footer : "");
    return g_bytes_unref_to_array(g_string_free_to_bytes(text));
}

GST_START_TEST(oscilloscope_text)
{
    g_autoptr(GByteArray) bytes = make_table(__i__, -1);
    for (int first = -1; first <= 1; first++) {
        g_auto(Result) result = read_bytes(bytes, first);
        fail_unless_equals_string(result.said->str, "");
        fail_unless_equals_int(result.first + result.samples->len / sizeof(float), N_ROWS);
        for (int row = result.first; row < N_ROWS; row++)
            fail_unless(((float *)result.samples->data)[row - result.first] == row_value(row));
    }
}
GST_END_TEST

GST_START_TEST(a_missing_row_keeps_its_time)
{
    g_autoptr(GByteArray) bytes = make_table(0, 2000);
    g_auto(Result) result = read_bytes(bytes, 0);
    fail_unless(strstr(result.said->str, "(sample 2000)"), "%s", result.said->str);
    fail_unless(((float *)result.samples->data)[2001] == row_value(2001));
}
GST_END_TEST

static Suite *capture_files_suite(void)
{
    Suite *suite = suite_create("capture_files");
    TCase *cases = tcase_create("general");
    suite_add_tcase(suite, cases);
    tcase_add_loop_test(cases, flac_of_any_stated_length, 0, G_N_ELEMENTS(flacs));
    tcase_add_loop_test(cases, joined_flac, 0, 2);
    tcase_add_loop_test(cases, damaged_flac, 0, 2);
    tcase_add_loop_test(cases, sound_files, 0, G_N_ELEMENTS(sound_formats));
    tcase_add_loop_test(cases, wav_of_any_stated_length, 0, 4);
    tcase_add_test(cases, tags_are_not_samples);
    tcase_add_test(cases, refusals_name_the_cause);
    tcase_add_loop_test(cases, oscilloscope_text, 0, G_N_ELEMENTS(tables));
    tcase_add_test(cases, a_missing_row_keeps_its_time);
    return suite;
}

GST_CHECK_MAIN(capture_files)
