/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/gst_chips.h"
#include "support/gst_run.h"

#include <math.h>

#define VGA "video/x-raw, format=BGRx, width=640, height=480, framerate=60/1"
#define SVGA "video/x-raw, format=BGRx, width=800, height=600, framerate=60/1"
#define FLOATS "video/x-cvbs, format=F32LE"

typedef struct {
    GstHarness *harness;
    GstElement *chip;
    gsize frame_bytes;
    guint64 frames;
} Rig;

static Rig rig_start(const char *description)
{
    GstHarness *harness = chip_harness(description, "sink", VGA);
    gst_harness_set_sink_caps_str(harness, FLOATS);
    return (Rig){harness, harness->element, 640 * 480 * 4, 0};
}

static void push_grey(Rig *rig, guint8 level, int count)
{
    for (int i = 0; i < count; i++, rig->frames++) {
        GstBuffer *buffer = gst_buffer_new_allocate(NULL, rig->frame_bytes, NULL);
        gst_buffer_memset(buffer, 0, level, rig->frame_bytes);
        GST_BUFFER_PTS(buffer) = rig->frames * GST_SECOND / 60;
        GST_BUFFER_DURATION(buffer) = (rig->frames + 1) * GST_SECOND / 60 - GST_BUFFER_PTS(buffer);
        gst_harness_push(rig->harness, buffer);
    }
    chip_settle(rig->harness);
}

/* The level of 200 clocks of line 150 of composite NTSC, from black (0) to white (255). */
static int grey_at(GstBuffer *buffer, int clock)
{
    float volts[200], sum = 0;
    gst_buffer_extract(buffer, sizeof(float) * (gsize)(149 * 910 + clock), volts, sizeof volts);
    for (size_t i = 0; i < G_N_ELEMENTS(volts); i++)
        sum += volts[i];
    return (int)lroundf((sum / 200 * 140 - 7.5f) / 92.5f * 255);
}

static int show_grey(Rig *rig, guint8 level, int clock)
{
    push_grey(rig, level, 6);
    g_autoptr(GstBuffer) buffer = chip_last_buffer(rig->harness);
    return grey_at(buffer, clock);
}

GST_START_TEST(frames_come_at_the_television_rate)
{
    Rig rig = rig_start("tmc2376 auto-preset=true");
    push_grey(&rig, 128, 12);
    chip_finish(rig.harness);
    chip_assert_caps(rig.harness, FLOATS ", sample-rate=157500000/11, signal=composite");
    ck_assert_int_eq(gst_harness_buffers_in_queue(rig.harness), 6);
    for (guint64 i = 0; i < 6; i++) {
        g_autoptr(GstBuffer) buffer = gst_harness_pull(rig.harness);
        ck_assert_uint_eq(GST_BUFFER_PTS(buffer), i * GST_SECOND * 1001 / 30000);
        ck_assert_uint_eq(gst_buffer_get_size(buffer), sizeof(float) * 910 * 525);
        ck_assert_int_eq(GST_BUFFER_IS_DISCONT(buffer), i == 0);
        ck_assert_int_eq(grey_at(buffer, 400), 128);
    }
    chip_flush(rig.harness);
    rig.frames = 600;
    push_grey(&rig, 50, 4);
    g_autoptr(GstBuffer) buffer = gst_harness_pull(rig.harness);
    ck_assert_uint_eq(GST_BUFFER_PTS(buffer), 10 * GST_SECOND);
    ck_assert_int_eq(grey_at(buffer, 400), 50);
    chip_harness_free(rig.harness);
}
GST_END_TEST

GST_START_TEST(registers_choose_the_output_while_playing)
{
    Rig rig = rig_start("tmc2376");
    const struct {
        const char *registers, *caps;
        gsize samples;
    } cases[] = {{"0x10=0x103", FLOATS ", sample-rate=17734475/1, signal=rgbs", 4 * 709379},
                 {"DACFMT=2", FLOATS ", signal=ypbpr", 3 * 709379},
                 {"DACFMT=3,PAL=0", FLOATS ", sample-rate=157500000/11, signal=ypbpr", 3 * 477750},
                 {"DACFMT=0", FLOATS ", signal=composite", 477750}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_object_set(rig.chip, "registers", cases[i].registers, NULL);
        push_grey(&rig, 0, 5);
        g_autoptr(GstBuffer) buffer = chip_last_buffer(rig.harness);
        chip_assert_caps(rig.harness, cases[i].caps);
        ck_assert_uint_eq(gst_buffer_get_size(buffer), sizeof(float) * cases[i].samples);
    }
    gst_harness_set_sink_caps_str(rig.harness, "video/x-cvbs, format=U8, signal=yc");
    push_grey(&rig, 0, 5);
    g_autoptr(GstBuffer) buffer = chip_last_buffer(rig.harness);
    ck_assert_uint_eq(gst_buffer_get_size(buffer), 2 * 477750);
    g_object_set(rig.chip, "registers", "DACFMT=1", NULL);
    push_grey(&rig, 0, 3);
    chip_assert_message(rig.chip, GST_MESSAGE_ERROR, "what the chip's registers select");
    chip_harness_free(rig.harness);
}
GST_END_TEST

GST_START_TEST(freeze_holds_what_was_captured)
{
    Rig rig = rig_start("tmc2376 auto-preset=true");
    ck_assert_int_eq(show_grey(&rig, 100, 400), 100);
    g_object_set(rig.chip, "registers", "FRZ=1,RGBGAIN=1", NULL);
    gst_harness_set_src_caps_str(rig.harness, SVGA);
    rig.frame_bytes = 800 * 600 * 4;
    ck_assert_int_eq(show_grey(&rig, 10, 400), 100);
    /* The output's own registers still move it. */
    g_object_set(rig.chip, "registers", "OVO=200", NULL);
    ck_assert_int_eq(show_grey(&rig, 10, 400), 0);
    g_object_set(rig.chip, "registers", "OVO=39,FRZ=0", NULL);
    ck_assert_int_eq(show_grey(&rig, 100, 400), 143);
    g_object_set(rig.chip, "registers", "IHO=1000", NULL);
    ck_assert_int_eq(show_grey(&rig, 10, 400), 143);
    chip_harness_free(rig.harness);
}
GST_END_TEST

GST_START_TEST(presets_follow_the_input)
{
    Rig rig = rig_start("tmc2376");
    push_grey(&rig, 0, 1);
    ck_assert_int_eq(chip_stat(rig.chip, "IVC"), 766);
    int mode = 0;
    g_signal_emit_by_name(rig.chip, "load-preset", &mode);
    ck_assert_int_eq(mode, 7);
    g_autofree char *registers = NULL;
    g_object_get(rig.chip, "registers", &registers, NULL);
    ck_assert_str_eq(registers, "0x00=0xa1,0x02=0x1e,0x04=0x2ac,0x06=0xd4,0x08=0x31e,0x0e=0x09,"
                                "0x10=0x01,0x14=0x00,0x20=0x97,0x22=0x27,0x24=0x00");

    g_object_set(rig.chip, "auto-preset", TRUE, "input-timing", "MAC13LC", NULL);
    push_grey(&rig, 0, 1);
    ck_assert_int_eq(chip_stat(rig.chip, "mode"), 6);
    ck_assert_int_eq(chip_stat(rig.chip, "IHC"), 409);
    g_object_set(rig.chip, "registers", "PAL=1,ZOOM=1", NULL);
    push_grey(&rig, 0, 1);
    ck_assert_int_eq(chip_stat(rig.chip, "IHAW"), 380);
    g_object_set(rig.chip, "input-timing", "16,96,48,50,2,33", NULL);
    push_grey(&rig, 0, 1);
    ck_assert_int_eq(chip_stat(rig.chip, "mode"), 0);
    ck_assert_int_eq(chip_stat(rig.chip, "BIPGEN"), 1);
    g_object_set(rig.chip, "input-timing", "DMT8075", NULL);
    push_grey(&rig, 0, 1);
    chip_assert_message(rig.chip, GST_MESSAGE_ERROR, "input-timing: DMT8075 is 800x600");
    chip_harness_free(rig.harness);
}
GST_END_TEST

GST_START_TEST(firmware_drives_the_bus_while_playing)
{
    Rig rig = rig_start("tmc2376 auto-preset=true address=0x276");
    ck_assert_int_eq(show_grey(&rig, 100, 400), 100);
    ck_assert_int_eq(CHIP_BUS_SEND(rig.chip, 0x94, 0x10, 0x09, 0x00), 0);
    ck_assert_int_eq(CHIP_BUS_SEND(rig.chip, 0xf4, 0x76, 0x10, 0x09, 0x00), 5);
    ck_assert_int_eq(CHIP_BUS_SEND(rig.chip, 0xf5), 1);
    guint status = 0;
    g_signal_emit_by_name(rig.chip, "bus-read", FALSE, &status);
    g_signal_emit_by_name(rig.chip, "bus-stop");
    ck_assert_uint_eq(status, 0x01);
    ck_assert_int_eq(show_grey(&rig, 100, 400), 143);

    gboolean written = TRUE;
    g_signal_emit_by_name(rig.chip, "write-register", 0x11u, G_GUINT64_CONSTANT(0), &written);
    fail_if(written);
    g_signal_emit_by_name(rig.chip, "write-register", 0x10u, G_GUINT64_CONSTANT(0x400), &written);
    fail_if(written);
    g_signal_emit_by_name(rig.chip, "write-register", 0x10u, G_GUINT64_CONSTANT(0), &written);
    fail_unless(written);
    ck_assert_int_eq(show_grey(&rig, 100, 400), -21); /* 0 V */
    ck_assert_int_eq(chip_register(rig.chip, 0x26), -1);
    g_signal_emit_by_name(rig.chip, "reset");
    ck_assert_int_eq(chip_register(rig.chip, 0x08), 766);
    ck_assert_int_eq(CHIP_BUS_SEND(rig.chip, 0xf4, 0x76), 2);
    chip_harness_free(rig.harness);
}
GST_END_TEST

GST_START_TEST(flp_rst_sets_when_frames_start)
{
    Rig rig = rig_start("tmc2376");
    push_grey(&rig, 0, 1);
    chip_flush(rig.harness);
    g_signal_emit_by_name(rig.chip, "flp-rst", (guint64)(125 * GST_MSECOND));
    push_grey(&rig, 0, 6);
    g_autoptr(GstBuffer) buffer = gst_harness_pull(rig.harness);
    fail_unless(ABS(GST_CLOCK_DIFF(GST_BUFFER_PTS(buffer), 24900000)) <= 1);
    chip_harness_free(rig.harness);
}
GST_END_TEST

GST_START_TEST(live_output_goes_on_through_a_stall)
{
    g_autoptr(GstElement) chip = run_parse("tmc2376 auto-preset=true");
    GstHarness *harness = gst_harness_new_with_element(chip, "sink", "src");
    gst_harness_set_caps_str(harness, VGA, FLOATS);
    Rig rig = {harness, chip, 640 * 480 * 4, 0};
    push_grey(&rig, 77, 1);
    for (guint64 i = 0; i < 4; i++) {
        while (!gst_harness_buffers_in_queue(harness)) {
            gst_harness_crank_single_clock_wait(harness);
            fail_unless(gst_harness_wait_for_clock_id_waits(harness, 1, 100));
        }
        g_autoptr(GstBuffer) buffer = gst_harness_pull(harness);
        ck_assert_uint_eq(GST_BUFFER_PTS(buffer), i * GST_SECOND * 1001 / 30000);
        ck_assert_int_eq(grey_at(buffer, 400), 77);
    }
    gst_harness_teardown(harness);
}
GST_END_TEST

GST_START_TEST(a_short_picture_is_an_error)
{
    Rig rig = rig_start("tmc2376");
    rig.frame_bytes = 1000;
    push_grey(&rig, 0, 1);
    chip_assert_message(rig.chip, GST_MESSAGE_ERROR, "does not hold the");
    chip_harness_free(rig.harness);
}
GST_END_TEST

GST_START_TEST(any_register_value_is_survived)
{
    Rig rig = rig_start("tmc2376");
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int round = 0; round < 40; round++) {
        for (guint address = 0; address <= 0x24; address += 2) {
            const guint64 value = g_rand_int(random) >> g_rand_int_range(random, 22, 28);
            gboolean written = FALSE;
            g_signal_emit_by_name(rig.chip, "write-register", address, value, &written);
        }
        push_grey(&rig, 200, 5);
        gst_buffer_unref(chip_last_buffer(rig.harness));
    }
    chip_harness_free(rig.harness);
}
GST_END_TEST

GST_START_TEST(composite_and_y_c_come_at_once)
{
    Rig rig = rig_start("tmc2376 auto-preset=true");
    GstHarness *yc = gst_harness_new_with_element(rig.chip, NULL, "yc");
    gst_harness_set_sink_caps_str(yc, FLOATS);
    push_grey(&rig, 128, 6);
    g_autoptr(GstBuffer) whole = chip_last_buffer(rig.harness), apart = chip_last_buffer(yc);
    chip_assert_caps(yc, FLOATS ", signal=yc");
    fail_unless_equals_uint64(GST_BUFFER_PTS(whole), GST_BUFFER_PTS(apart));
    float composite[910], pairs[910][2];
    gst_buffer_extract(whole, 149 * sizeof composite, composite, sizeof composite);
    gst_buffer_extract(apart, 149 * sizeof pairs, pairs, sizeof pairs);
    for (int i = 0; i < 910; i++)
        g_assert_cmpfloat_with_epsilon(composite[i], pairs[i][0] + pairs[i][1], 0.002);
    g_assert_cmpfloat(composite[450], >, 0.3);
    gst_harness_teardown(yc);
    chip_harness_free(rig.harness);
}
GST_END_TEST

static Suite *tmc2376_suite(void)
{
    Suite *suite = suite_create("tmc2376");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_test(tests, frames_come_at_the_television_rate);
    tcase_add_test(tests, registers_choose_the_output_while_playing);
    tcase_add_test(tests, freeze_holds_what_was_captured);
    tcase_add_test(tests, presets_follow_the_input);
    tcase_add_test(tests, firmware_drives_the_bus_while_playing);
    tcase_add_test(tests, flp_rst_sets_when_frames_start);
    tcase_add_test(tests, live_output_goes_on_through_a_stall);
    tcase_add_test(tests, a_short_picture_is_an_error);
    tcase_add_test(tests, any_register_value_is_survived);
    tcase_add_test(tests, composite_and_y_c_come_at_once);
    return suite;
}

GST_CHECK_MAIN(tmc2376)
