/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/gst_chips.h"
#include "support/gst_run.h"

#include <sdtv/sdi.h>

#define WORDS "video/x-sdi, stream-format=words"
#define NTSC_LINE 1716
#define NTSC_FRAME (525 * NTSC_LINE)
#define EDH_CRC_WORD (271 * NTSC_LINE + 255) /* line 272's, before its SAV */

/* Undoes the channel code a bit at a time, as SMPTE 259M defines it. */
static GArray *receive(GBytes *bytes, gboolean nrzi, gboolean scrambled)
{
    gsize size = 0;
    const guint8 *levels = g_bytes_get_data(bytes, &size);
    GArray *words = g_array_new(FALSE, TRUE, sizeof(guint16));
    g_array_set_size(words, (guint)(size * 8 / 10));
    guint history = 0, last = 0;
    for (gsize i = 0; i < words->len * (gsize)10; i++) {
        const guint level = levels[i / 8] >> i % 8 & 1, bit = nrzi ? level ^ last : level;
        const guint data = scrambled ? (bit ^ history >> 4 ^ history >> 8) & 1 : bit;
        g_array_index(words, guint16, i / 10) |= (guint16)(data << i % 10);
        last = level;
        history = history << 1 | bit;
    }
    return words;
}

static guint16 *make_pattern(guint code, gsize *count)
{
    SdtvSdiEncoderParams params;
    sdtv_sdi_encoder_params_init(&params);
    params.format = (SdtvSdiFormat)(code >> 2);
    *count = (gsize)sdtv_sdi_raster(params.format)->frame_words;
    guint16 *frame = g_new(guint16, *count);
    SdtvSdiEncoder *encoder = sdtv_sdi_encoder_new(&params, NULL);
    sdtv_sdi_pattern_render(encoder, frame, (SdtvSdiPattern)(code & 3));
    sdtv_sdi_encoder_free(encoder);
    return frame;
}

static void push(GstHarness *harness, const void *words, gsize bytes)
{
    GstBuffer *buffer = gst_buffer_new_memdup(words, bytes);
    GST_BUFFER_PTS(buffer) = GST_SECOND;
    ck_assert_int_eq(gst_harness_push(harness, buffer), GST_FLOW_OK);
}

static void push_zeros(GstHarness *harness, gsize bytes)
{
    g_autofree void *zeros = g_malloc0(bytes);
    push(harness, zeros, bytes);
}

static GBytes *finish(GstHarness *harness)
{
    chip_finish(harness);
    ck_assert_int_eq(chip_stat(harness->element, "lock-detect"), FALSE);
    GBytes *bytes = gst_harness_take_all_data_as_bytes(harness);
    chip_harness_free(harness);
    return bytes;
}

static GBytes *serialize(const char *description, const guint16 *words, gsize count, int times)
{
    GstHarness *harness = chip_harness(description, "sink", WORDS);
    for (int i = 0; i < times; i++)
        push(harness, words, 2 * count);
    return finish(harness);
}

GST_START_TEST(pins_choose_the_channel_code_and_clipping)
{
    const guint16 words[] = {0x3fc, 0x001, 0x003, 0x274, 0x200, 0x040, 0x155, 0x2aa};
    const struct {
        const char *description;
        gboolean nrzi, scrambled, clipped;
    } cases[] = {{"clc021", TRUE, TRUE, TRUE},
                 {"clc021 nrzi=false", FALSE, TRUE, TRUE},
                 {"clc021 sync-detect=false", TRUE, TRUE, FALSE},
                 {"clc021 smpte=false", TRUE, FALSE, FALSE},
                 {"clc021 smpte=false nrzi=false", FALSE, FALSE, FALSE}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GBytes) bytes = serialize(cases[i].description, words, G_N_ELEMENTS(words), 1);
        g_autoptr(GArray) out = receive(bytes, cases[i].nrzi, cases[i].scrambled);
        const guint16 clipped[] = {0x3ff, 0, 0, 0x274, 0x200, 0x040, 0x155, 0x2aa};
        ck_assert_uint_eq(out->len, G_N_ELEMENTS(words));
        fail_if(memcmp(out->data, cases[i].clipped ? clipped : words, sizeof words), "%s",
                cases[i].description);
    }
}
GST_END_TEST

/* What goes out in the second frame, where black's check words belong. */
static gboolean has_check_words(const char *description, const guint16 *frame)
{
    static const guint16 black[] = {0x228, 0x248, 0x18c, 0x14c, 0x1f8, 0x29c};
    g_autoptr(GBytes) bytes = serialize(description, frame, NTSC_FRAME, 2);
    g_autoptr(GArray) out = receive(bytes, TRUE, TRUE);
    return !memcmp(&g_array_index(out, guint16, NTSC_FRAME + EDH_CRC_WORD), black, sizeof black);
}

GST_START_TEST(edh_is_inserted_kept_or_forced)
{
    gsize count = 0;
    g_autofree guint16 *bare = make_pattern(0, &count), *stale = make_pattern(0, &count);
    g_autofree guint16 *bars = make_pattern(3, &count);
    for (int i = -6; i < 17; i++) {
        bare[EDH_CRC_WORD + i] = i & 1 ? 0x200 : 0x040;
        stale[EDH_CRC_WORD + i] = bars[EDH_CRC_WORD + i];
    }
    fail_unless(has_check_words("clc021", bare));
    fail_if(has_check_words("clc021 edh=false", bare));
    fail_if(has_check_words("clc021", stale));
    fail_unless(has_check_words("clc021 edh-force=true", stale));
    fail_if(has_check_words("clc021 edh=false edh-force=true", stale));
}
GST_END_TEST

GST_START_TEST(the_generator_sends_each_pattern_and_tests_two)
{
    GstHarness *harness = chip_harness("clc021 tpg=true", "sink", WORDS);
    for (guint code = 0; code < 16; code++) {
        gsize count = 0;
        g_autofree guint16 *pattern = make_pattern(code, &count);
        chip_flush(harness);
        g_object_set(harness->element, "code", code, NULL);
        push_zeros(harness, 2 * count - 1001);
        fail_if(chip_stat(harness->element, "test-out"));
        push_zeros(harness, 1001);
        ck_assert_int_eq(chip_stat(harness->element, "test-out"), code == 3 || code == 5);
        ck_assert_int_eq(chip_stat(harness->element, "pal"), code >> 2 & 1);
        g_autoptr(GBytes) bytes = gst_harness_take_all_data_as_bytes(harness);
        g_autoptr(GBytes) top = g_bytes_new_from_bytes(bytes, 0, 100000);
        g_autoptr(GArray) out = receive(top, TRUE, TRUE);
        fail_if(memcmp(out->data + 2 * 40000, pattern + 40000, 2 * 40000), "code %u", code);
    }
    chip_harness_free(harness);
}
GST_END_TEST

GST_START_TEST(outputs_follow_the_words)
{
    gsize count = 0;
    g_autofree guint16 *frame = make_pattern(0, &count);
    GstHarness *harness = chip_harness("clc021", "sink", WORDS);
    const struct {
        gsize until;
        const char *high;
    } steps[] = {{100, "lock-detect h v f nsp"},
                 {8 * NTSC_LINE + 252, "lock-detect h v anc"},
                 {100 * NTSC_LINE + 1000, "lock-detect"},
                 {300 * NTSC_LINE + 100, "lock-detect h f"}};
    const char *pins[] = {"lock-detect", "test-out", "pal", "h", "v", "f", "nsp"};
    for (size_t i = 0, from = 0; i < G_N_ELEMENTS(steps); from = steps[i++].until) {
        push(harness, frame + from, 2 * (steps[i].until - from));
        g_auto(GStrv) high = g_strsplit(steps[i].high, " ", -1);
        for (size_t n = 0; n < G_N_ELEMENTS(pins); n++)
            fail_unless(chip_stat(harness->element, pins[n]) ==
                            g_strv_contains((const char *const *)high, pins[n]),
                        "%s at step %zu", pins[n], i);
    }
    ck_assert_int_eq(chip_stat(harness->element, "anc-flags"), 2);
    push(harness, frame, 200);
    ck_assert_int_eq(chip_stat(harness->element, "nsp"), TRUE);
    ck_assert_int_eq(chip_stat(harness->element, "sync-positions"), 2);
    g_autoptr(GstBuffer) buffer = gst_harness_pull(harness);
    ck_assert_uint_eq(GST_BUFFER_PTS(buffer), GST_SECOND);
    chip_harness_free(harness);
}
GST_END_TEST

GST_START_TEST(reset_silences_and_clears)
{
    gsize count = 0;
    g_autofree guint16 *frame = make_pattern(3, &count);
    g_autoptr(GBytes) fresh = serialize("clc021", frame + 1000, 400, 1);
    GstHarness *harness = chip_harness("clc021", "sink", WORDS);
    for (int step = 0; step < 3; step++) {
        g_object_set(harness->element, "reset", step == 1, NULL);
        push(harness, frame + 1000, 800);
        ck_assert_int_eq(chip_stat(harness->element, "lock-detect"), step != 1);
    }
    g_autoptr(GBytes) bytes = finish(harness);
    const guint8 *levels = g_bytes_get_data(bytes, NULL), silence[500] = {0};
    ck_assert_uint_eq(g_bytes_get_size(bytes), 1500);
    fail_if(memcmp(levels + 500, silence, 500));
    fail_if(memcmp(levels + 1000, g_bytes_get_data(fresh, NULL), 500));
}
GST_END_TEST

GST_START_TEST(pins_act_between_words)
{
    GstHarness *harness = chip_harness("clc021 smpte=false nrzi=false", "sink", WORDS);
    push(harness, (const guint8[]){0x55, 0x01, 0xaa}, 3);
    g_object_set(harness->element, "tpg", TRUE, NULL);
    push(harness, (const guint8[]){0x02, 1, 1, 1, 1}, 5);
    g_autoptr(GBytes) bytes = finish(harness);
    g_autoptr(GArray) out = receive(bytes, FALSE, FALSE);
    fail_if(memcmp(out->data, (const guint16[]){0x155, 0x2aa, 0x3ff, 0}, 8));
}
GST_END_TEST

GST_START_TEST(the_complement_is_the_inverse)
{
    GstHarness *harness = chip_harness("clc021 tpg=true code=3", "sink", WORDS);
    GstHarness *second = gst_harness_new_with_element(harness->element, NULL, "complement");
    push_zeros(harness, 10002);
    chip_finish(harness);
    g_autoptr(GBytes) levels = gst_harness_take_all_data_as_bytes(harness);
    g_autoptr(GBytes) inverse = gst_harness_take_all_data_as_bytes(second);
    gsize size = 0;
    const guint8 *a = g_bytes_get_data(levels, &size), *b = g_bytes_get_data(inverse, NULL);
    fail_unless(size == 6252 && g_bytes_get_size(inverse) == size);
    for (gsize i = 0; i < size; i++)
        g_assert_cmphex(a[i] ^ b[i], ==, 0xff);
    fail_unless(GST_PAD_IS_EOS(second->sinkpad));
    gst_harness_teardown(second);
    chip_harness_free(harness);
}
GST_END_TEST

GST_START_TEST(composite_ids_follow_the_pin_table_until_the_clock_stops)
{
    g_autoptr(GstElement) source = run_parse("videotestsrc num-buffers=1 ! video/x-raw,height=486 "
                                             "! sdienc ! video/x-sdi,raster=ntsc-4fsc"
                                             " ! appsink name=out sync=false");
    g_autoptr(GPtrArray) frames = run_collect(source);
    GstHarness *harness = chip_harness("clc021", "sink", WORDS);
    gst_harness_use_testclock(harness);
    gst_harness_push(harness, gst_buffer_ref(gst_sample_get_buffer(frames->pdata[0])));
    /* The last line is in colour field 2, whose ID is 1. */
    ck_assert_int_eq(chip_stat(harness->element, "h"), TRUE);
    ck_assert_int_eq(chip_stat(harness->element, "f"), FALSE);
    ck_assert_int_eq(chip_stat(harness->element, "lock-detect"), TRUE);
    gst_harness_set_time(harness, GST_SECOND / 2);
    ck_assert_int_eq(chip_stat(harness->element, "lock-detect"), FALSE);
    chip_harness_free(harness);
}
GST_END_TEST

static Suite *clc021_suite(void)
{
    Suite *suite = suite_create("clc021");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, pins_choose_the_channel_code_and_clipping);
    tcase_add_test(tests, edh_is_inserted_kept_or_forced);
    tcase_add_test(tests, the_generator_sends_each_pattern_and_tests_two);
    tcase_add_test(tests, outputs_follow_the_words);
    tcase_add_test(tests, reset_silences_and_clears);
    tcase_add_test(tests, pins_act_between_words);
    tcase_add_test(tests, the_complement_is_the_inverse);
    tcase_add_test(tests, composite_ids_follow_the_pin_table_until_the_clock_stops);
    return suite;
}

GST_CHECK_MAIN(clc021)
