/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The chip elements among others. */
#include "support/gst_chips.h"
#include "support/gst_run.h"

#include <gst/app/app.h>

#define RED "videotestsrc pattern=solid-color foreground-color=0xffbf0000 num-buffers=16 ! "
#define VGA "video/x-raw,width=640,height=480,framerate=60/1 ! "
#define DECODE "cvbsgenlock ! cvbsdec ! video/x-raw,format=UYVY ! appsink name=out"

/* 75 % red is 65, 100, 212 in BT.601. */
GST_START_TEST(colour_survives_the_converter_and_a_digitizer)
{
    const char *descriptions[] = {
        RED VGA "tmc2376 auto-preset=true ! tmc2072 registers=CK_RATE=1,ST=3,BPFOUT=1 ! " DECODE,
        RED VGA
        "tmc2376 auto-preset=true registers=PAL=1 ! tmc22071a registers=FORMAT=4 ! " DECODE};
    for (size_t i = 0; i < G_N_ELEMENTS(descriptions); i++) {
        g_autoptr(GstElement) pipeline = run_parse(descriptions[i]);
        g_autoptr(GPtrArray) samples = run_collect(pipeline);
        ck_assert_uint_ge(samples->len, 5);
        guint8 found[3];
        const int expected[] = {100, 65, 212};
        gst_buffer_extract(gst_sample_get_buffer(samples->pdata[3]), 240 * 1440 + 720, found, 3);
        for (int n = 0; n < 3; n++)
            fail_unless(ABS(found[n] - expected[n]) <= 3, "%d is not %d", found[n], expected[n]);
    }
}
GST_END_TEST

GST_START_TEST(the_serializers_pattern_is_received)
{
    g_autoptr(GstElement) pipeline =
        run_parse("sditestsrc num-buffers=6 ! clc021 tpg=true code=7 ! sdiparse ! sdidec ! "
                  "video/x-raw,format=UYVY,height=576 ! appsink name=out");
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    ck_assert_uint_ge(samples->len, 3);
    const guint8 white[] = {128, 235, 128, 235};
    fail_if(gst_buffer_memcmp(gst_sample_get_buffer(samples->pdata[1]), 100 * 1440, white, 4));
}
GST_END_TEST

GST_START_TEST(a_files_offsets_do_not_pass_the_serializer)
{
    g_autofree char *path = run_scratch_path("words");
    g_autoptr(GstElement) writer = run_parse("sditestsrc num-buffers=3 ! filesink name=file");
    run_set(writer, "file", "location", path, NULL);
    ck_assert_ptr_eq(run_to_end(writer), NULL);

    g_autoptr(GstElement) pipeline =
        run_parse("filesrc name=file ! clc021 name=chip ! sdiparse ! appsink name=out");
    run_set(pipeline, "file", "location", path, NULL);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    gst_element_get_state(pipeline, NULL, NULL, GST_CLOCK_TIME_NONE);
    g_autoptr(GstElement) chip = gst_bin_get_by_name(GST_BIN(pipeline), "chip");
    g_autoptr(GstPad) pad = gst_element_get_static_pad(chip, "src");
    ck_assert_int_eq(GST_PAD_MODE(pad), GST_PAD_MODE_PUSH);
    fail_if(gst_pad_query_duration(pad, GST_FORMAT_BYTES, NULL));
    fail_if(gst_element_seek_simple(chip, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, 1000));
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    ck_assert_uint_eq(samples->len, 3);
}
GST_END_TEST

static void assert_refused(GstElement *chip, const char *text)
{
    g_autoptr(GstBus) bus = gst_bus_new();
    gst_element_set_bus(chip, bus);
    ck_assert_int_eq(gst_element_set_state(chip, GST_STATE_READY), GST_STATE_CHANGE_FAILURE);
    chip_assert_message(chip, GST_MESSAGE_ERROR, text);
    gst_bus_set_flushing(bus, TRUE);
}

GST_START_TEST(a_named_device_must_be_usable)
{
    const char *names[] = {"tmc2072", "tmc22071a", "tmc2376", "clc021"};
    g_autofree char *missing = run_scratch_path("missing"), *file = run_scratch_path("file");
    fail_unless(g_file_set_contents(file, "", 0, NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        g_autoptr(GstElement) chip = run_parse(names[i]);
        g_object_set(chip, "device", missing, NULL);
        assert_refused(chip, missing);
        g_object_set(chip, "device", file, NULL);
        assert_refused(chip, file);
        g_object_set(chip, "device", "auto", NULL);
        ck_assert_int_eq(gst_element_set_state(chip, GST_STATE_READY), GST_STATE_CHANGE_SUCCESS);
        gst_element_set_state(chip, GST_STATE_NULL);
    }
}
GST_END_TEST

GST_START_TEST(a_bad_setting_keeps_a_chip_from_starting)
{
    g_autoptr(GstElement) chip = run_parse("tmc2376 registers=IHO=1,FLICKER=1");
    assert_refused(chip, "no register or field \"FLICKER\"");
    ck_assert_int_eq(chip_stat(chip, "IHO"), 128);
}
GST_END_TEST

GST_START_TEST(storms_are_survived)
{
    g_autoptr(GstElement) pipeline =
        run_parse("videotestsrc pattern=white ! " VGA "tmc2376 name=a auto-preset=true ! "
                  "tmc2072 name=b ! tmc22071a name=c ! appsink name=out max-buffers=1 sync=false");
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    g_autoptr(GRand) random = g_rand_new_with_seed(7);
    for (int round = 0; round < 24; round++) {
        const guint bits = g_rand_int(random);
        g_autofree char *a = g_strdup_printf("0x10=%u", bits & 0xff);
        g_autofree char *b = g_strdup_printf("8=%u,SOURCE=%u", bits >> 8 & 0xff, bits >> 16 & 3);
        g_autofree char *c = g_strdup_printf("0=%u", bits);
        run_set(pipeline, "a", "registers", a, NULL);
        run_set(pipeline, "b", "registers", b, NULL);
        run_set(pipeline, "c", "registers", c, NULL);
        if (round % 3 == 1)
            gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                    round * GST_SECOND);
        else if (round % 3 == 2)
            gst_element_set_state(pipeline, bits & 1 ? GST_STATE_NULL : GST_STATE_READY);
        gst_element_set_state(pipeline, GST_STATE_PLAYING);
        g_autoptr(GstSample) sample =
            gst_app_sink_try_pull_sample(GST_APP_SINK(sink), 100 * GST_SECOND);
        fail_unless(sample, "nothing came in round %d", round);
        if (round % 3 == 1)
            ck_assert_uint_eq(GST_BUFFER_PTS(gst_sample_get_buffer(sample)) / GST_SECOND, round);
    }
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    fail_if(gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR));
    gst_element_set_state(pipeline, GST_STATE_NULL);
}
GST_END_TEST

static Suite *chips_suite(void)
{
    Suite *suite = suite_create("chips");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, colour_survives_the_converter_and_a_digitizer);
    tcase_add_test(tests, the_serializers_pattern_is_received);
    tcase_add_test(tests, a_files_offsets_do_not_pass_the_serializer);
    tcase_add_test(tests, a_named_device_must_be_usable);
    tcase_add_test(tests, a_bad_setting_keeps_a_chip_from_starting);
    tcase_add_test(tests, storms_are_survived);
    return suite;
}

GST_CHECK_MAIN(chips)
