/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* 143 and 177 Mb/s, against the levels and phases of SMPTE 244M and EBU Tech 3280. */
#include "support/gst_run.h"
#include "support/gst_sdi.h"

#define NTSC_SOURCE "sditestsrc code=3 num-buffers=6 ! sdidec ! "
#define PAL_SOURCE "sditestsrc code=7 num-buffers=6 ! sdidec ! "
#define THROUGH_GENLOCK "cvbsenc ! cvbsgenlock ! sdienc"

static GPtrArray *collect(const char *description)
{
    g_autofree char *whole = g_strconcat(description, " ! appsink name=out", NULL);
    g_autoptr(GstElement) pipeline = run_parse(whole);
    return run_collect(pipeline);
}

/* Words are numbered as the standards do, from the first active one. */
static int word_at(GstSample *sample, int line, int word)
{
    GstBuffer *frame = gst_sample_get_buffer(sample);
    const bool pal = gst_buffer_get_size(frame) == 2 * 709379;
    const int length = pal ? 1135 : 910, active = pal ? 948 : 768;
    const int index =
        (line - 1) * length + (pal && line > 313 ? 2 : 0) + (word + length - active) % length;
    uint16_t value = 0;
    gst_buffer_extract(frame, 2 * (gsize)index, &value, 2);
    return value;
}

static void assert_words(GstSample *sample, int line, int first, const int *expected, int count,
                         int tolerance)
{
    for (int i = 0; i < count; i++)
        fail_unless(abs(word_at(sample, line, first + i) - expected[i]) <= tolerance,
                    "line %d, word %d is %d, not %d", line, first + i,
                    word_at(sample, line, first + i), expected[i]);
}

static void assert_ntsc(const char *description)
{
    g_autoptr(GPtrArray) frames = collect(description);
    fail_unless(frames->len >= 4);
    for (int n = 0; n < 4; n++) {
        GstSample *frame = frames->pdata[n];
        fail_unless_equals_uint64(gst_buffer_get_size(gst_sample_get_buffer(frame)), 2 * 477750);
        assert_words(frame, 10, 790, (int[]){0x3ff, 0, 0, 0, model_parity(10 << 3 | n % 2 * 2)}, 5,
                     0);
        assert_words(frame, 400, 794, (int[]){model_parity(31 << 3 | n % 2 * 2 | 1)}, 1, 0);
        assert_words(frame, 272, 795, (int[]){0x3fc, 0x1f4, 0x200, 0x110}, 4, 0);
        assert_words(frame, 100, 820, (int[]){16}, 1, 2);
        assert_words(frame, 15, 100, (int[]){240}, 1, 2);
        assert_words(frame, 100, 60, (int[]){800}, 1, 3);
        assert_words(frame, 100, 720, (int[]){282}, 1, 3);
        assert_words(frame, 100 + n % 2, 864, (int[]){179, 334, 301, 146}, 4, 4);
    }
}

GST_START_TEST(ntsc_from_pictures_and_from_fields)
{
    assert_ntsc(NTSC_SOURCE "sdienc ! video/x-sdi,raster=ntsc-4fsc");
    assert_ntsc(NTSC_SOURCE THROUGH_GENLOCK);
}
GST_END_TEST

/* Samples lie 45 degrees off the axes, as the burst does: two of four are at blanking. */
static void assert_pal(const char *description)
{
    g_autoptr(GPtrArray) frames = collect(description);
    fail_unless(frames->len >= 4);
    for (int n = 0; n < 4; n++) {
        GstSample *frame = frames->pdata[n];
        assert_words(frame, 1, 967, (int[]){0x3ff, 0, 0, 0, model_parity(1 << 3 | 2 * n)}, 5, 0);
        assert_words(frame, 343, 967, (int[]){0x3ff, 0, 0, 0, model_parity(30 << 3 | 2 * n | 1)}, 5,
                     0);
        assert_words(frame, 318, 972, (int[]){0x3fc, 0x1f4}, 2, 0);
        assert_words(frame, 100, 1000, (int[]){4}, 1, 2);
        assert_words(frame, 100, 70, (int[]){844}, 1, 3);
        fail_unless(abs(word_at(frame, 1, 957) + word_at(frame, 1, 958) - 260) <= 10);
        for (int line = 100; line < 600; line += 333) {
            const int a = abs(word_at(frame, line, 1076) - 256),
                      b = abs(word_at(frame, line, 1077) - 256);
            fail_unless(MIN(a, b) <= 4 && abs(MAX(a, b) - 126) <= 4, "the burst is %d, %d", a, b);
        }
    }
}

GST_START_TEST(pal_from_pictures_and_from_fields)
{
    assert_pal(PAL_SOURCE "sdienc ! video/x-sdi,raster=pal-4fsc");
    assert_pal(PAL_SOURCE THROUGH_GENLOCK);
}
GST_END_TEST

GST_START_TEST(bars_come_back_with_sound_in_the_sync_tips)
{
    static const int bars[8][3] = {{940, 512, 512}, {646, 176, 567}, {525, 625, 176},
                                   {450, 289, 231}, {335, 735, 793}, {260, 399, 848},
                                   {139, 848, 457}, {64, 512, 512}};
    for (int pal = 0; pal < 2; pal++) {
        g_autofree char *description =
            g_strdup_printf("audiotestsrc ! embed. %s sdienc ! video/x-sdi,raster=%s ! sdiembed "
                            "name=embed ! sdiserialize "
                            "edh=force ! sdiparse ! sdidec ! video/x-raw,format=v210 ! sdienc",
                            pal ? PAL_SOURCE : NTSC_SOURCE, pal ? "pal-4fsc" : "ntsc-4fsc");
        g_autoptr(GPtrArray) frames = collect(description);
        fail_unless_equals_int(frames->len, 6);
        for (int i = 0; i < 8 * 6; i++) {
            uint16_t words[4];
            const int *bar = bars[i % 8];
            gst_buffer_extract(
                gst_sample_get_buffer(frames->pdata[i / 8]),
                2 * (gsize)(100 * model_rasters[pal].line_words - 1440 + i % 8 * 180 + 88), words,
                sizeof words);
            fail_unless(abs(words[1] - bar[0]) <= 6 && abs(words[0] - bar[1]) <= 6 &&
                            abs(words[2] - bar[2]) <= 6,
                        "bar %d is %d %d %d", i, words[1], words[0], words[2]);
        }
    }
}
GST_END_TEST

static Suite *sdi_composite_suite(void)
{
    Suite *suite = suite_create("sdi_composite");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, ntsc_from_pictures_and_from_fields);
    tcase_add_test(tests, pal_from_pictures_and_from_fields);
    tcase_add_test(tests, bars_come_back_with_sound_in_the_sync_tips);
    return suite;
}

GST_CHECK_MAIN(sdi_composite)
