/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* tmc2072 and tmc22071a as elements. What their registers do is tested with the library. */
#include "support/generator.h"
#include "support/gst_chips.h"
#include "support/gst_run.h"

#include <gst/app/app.h>

#define RATE_HZ 18000000
#define FIELD_SAMPLES 300300
#define FIELDS 24
#define CAPS "video/x-cvbs, format=S16LE, sample-rate=18000000/1"

static GBytes *colour, *grey;

static void make_signals(void)
{
    GeneratorParams params = {.standard = SDTV_STANDARD_NTSC, .rate_hz = RATE_HZ};
    g_autoptr(GBytes) sequence = generator_capture(&params, 4.01, SDTV_SAMPLE_S16LE);
    params.no_burst = true;
    g_autoptr(GBytes) plain = generator_capture(&params, 4.01, SDTV_SAMPLE_S16LE);
    /* The colour sequence is a whole number of samples, so it can be repeated. */
    for (int which = 0; which < 2; which++) {
        GByteArray *bytes = g_byte_array_new();
        for (int i = 0; i < FIELDS / 4; i++)
            g_byte_array_append(bytes, g_bytes_get_data(which ? plain : sequence, NULL),
                                4 * 2 * FIELD_SAMPLES);
        *(which ? &grey : &colour) = g_byte_array_free_to_bytes(bytes);
    }
}

static void free_signals(void)
{
    g_bytes_unref(colour);
    g_bytes_unref(grey);
}

static GstBuffer *cut(GBytes *signal, gsize from, gsize size)
{
    g_autoptr(GBytes) part = g_bytes_new_from_bytes(signal, from, size);
    GstBuffer *buffer = gst_buffer_new_wrapped_bytes(part);
    GST_BUFFER_PTS(buffer) = gst_util_uint64_scale(from / 2, GST_SECOND, RATE_HZ);
    return buffer;
}

static void push_fields(GstHarness *harness, int from, int to)
{
    gst_harness_push(harness, cut(colour, 2 * FIELD_SAMPLES * (gsize)from,
                                  2 * FIELD_SAMPLES * (gsize)(to - from)));
    chip_settle(harness);
}

static guint code_at(GstBuffer *buffer, gsize offset)
{
    guint8 code = 0;
    fail_unless(gst_buffer_extract(buffer, offset, &code, 1));
    return code;
}

static void assert_time(GstBuffer *buffer, GstClockTime expected)
{
    fail_unless(ABS(GST_CLOCK_DIFF(GST_BUFFER_PTS(buffer), expected)) < 1000,
                "it is at %" G_GUINT64_FORMAT ", not %" G_GUINT64_FORMAT, GST_BUFFER_PTS(buffer),
                expected);
}

static GstClockTime field_time(guint64 field)
{
    return (field / 2 * 525 + field % 2 * 263) * 286 * 2000 / 9;
}

GST_START_TEST(fields_are_timed_flushed_and_drained)
{
    GstHarness *harness = chip_harness("tmc2072 registers=\"CK_RATE=1, ST=3\"", "vin_1", CAPS);
    push_fields(harness, 0, 8);
    chip_finish(harness);
    chip_assert_caps(harness, "video/x-cvbs, format=U8, sample-rate=13500000/1");
    ck_assert_int_eq(gst_harness_buffers_in_queue(harness), 8);
    for (guint64 field = 0; field < 8; field++) {
        g_autoptr(GstBuffer) buffer = gst_harness_pull(harness);
        ck_assert_int_eq(GST_BUFFER_IS_DISCONT(buffer), field == 0);
        if (field < 4)
            continue; /* it may take two frames to lock */
        assert_time(buffer, field_time(field));
        ck_assert_uint_eq(gst_buffer_get_size(buffer), (263 - field % 2) * 858);
        ck_assert_uint_eq(code_at(buffer, 100 * 858 + 40), 3);
    }
    ck_assert_int_eq(chip_stat(harness->element, "HLOCK"), 0);
    ck_assert_int_eq(chip_stat(harness->element, "FID"), 3);

    chip_flush(harness);
    push_fields(harness, 16, 20);
    g_autoptr(GstBuffer) buffer = gst_harness_pull(harness);
    assert_time(buffer, field_time(16));
    fail_unless(GST_BUFFER_IS_DISCONT(buffer));
    chip_harness_free(harness);
}
GST_END_TEST

GST_START_TEST(any_chunking_gives_the_same_output)
{
    g_autoptr(GBytes) first = NULL;
    const gsize total = 6 * 2 * FIELD_SAMPLES, sizes[] = {total, 4099};
    for (size_t i = 0; i < G_N_ELEMENTS(sizes); i++) {
        GstHarness *harness = chip_harness("tmc22071a", "vin_1", CAPS);
        for (gsize from = 0; from < total; from += sizes[i])
            gst_harness_push(harness, cut(colour, from, MIN(sizes[i], total - from)));
        chip_finish(harness);
        g_autoptr(GBytes) bytes = gst_harness_take_all_data_as_bytes(harness);
        ck_assert_uint_ge(g_bytes_get_size(bytes), 5 * 262 * 780);
        fail_unless(!first || g_bytes_equal(first, bytes));
        if (!first)
            first = g_bytes_ref(bytes);
        chip_harness_free(harness);
    }
}
GST_END_TEST

GST_START_TEST(caps_follow_the_registers_and_downstream)
{
    GstHarness *harness = chip_harness("tmc2072", "vin_1", CAPS);
    push_fields(harness, 0, 6);
    chip_assert_caps(harness, "video/x-cvbs, format=U8, sample-rate=135000000/11");
    ck_assert_int_eq(CHIP_BUS_SEND(harness->element, 0x80, 0x08, 0x13), 3);
    gst_harness_set_sink_caps_str(harness, "video/x-cvbs, format=U16LE");
    push_fields(harness, 6, 8);
    g_autoptr(GstBuffer) buffer = chip_last_buffer(harness);
    chip_assert_caps(harness, "video/x-cvbs, format=U16LE, sample-rate=13500000/1");
    ck_assert_uint_eq(code_at(buffer, 2 * (100 * 858 + 6)) & 0x4f, 0x4f);
    ck_assert_uint_eq(code_at(buffer, 2 * (100 * 858 + 7)) & 0x4f, 0x4e);

    g_object_set(harness->element, "registers", "CK_RATE=3", NULL);
    push_fields(harness, 8, 10);
    chip_assert_caps(harness, "video/x-cvbs, sample-rate=[15104895/1, 15104896/1]");

    /* NTSC does not lock as PAL. */
    g_object_set(harness->element, "registers", "V_STD=2,CK_RATE=2", NULL);
    push_fields(harness, 10, 16);
    chip_assert_caps(harness, "video/x-cvbs, sample-rate=14750000/1");
    ck_assert_int_eq(chip_stat(harness->element, "HLOCK"), 1);
    g_signal_emit_by_name(harness->element, "reset");
    push_fields(harness, 16, 22);
    ck_assert_int_eq(chip_register(harness->element, 0x05), 0xc0);

    gst_harness_set_src_caps_str(harness, CAPS ", signal=yc");
    chip_assert_message(harness->element, GST_MESSAGE_ERROR, "only composite");
    chip_harness_free(harness);
}
GST_END_TEST

GST_START_TEST(a_gap_is_silence)
{
    GstHarness *harness = chip_harness("tmc22071a", "vin_1", CAPS);
    push_fields(harness, 0, 8);
    gst_harness_push_event(harness, gst_event_new_gap(field_time(8), field_time(4)));
    chip_settle(harness);
    ck_assert_int_eq(chip_stat(harness->element, "INT"), 0);
    push_fields(harness, 12, 20);
    chip_finish(harness);
    ck_assert_int_eq(chip_stat(harness->element, "INT"), 1);
    ck_assert_int_eq(gst_harness_buffers_in_queue(harness), 20);
    chip_harness_free(harness);
}
GST_END_TEST

static void feed(GstElement *pipeline, const char *name, GBytes *signal, gsize size)
{
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), name);
    g_autoptr(GstCaps) caps = gst_caps_from_string(CAPS);
    g_object_set(source, "caps", caps, "format", GST_FORMAT_TIME, "max-bytes", (guint64)0, NULL);
    const gsize total = g_bytes_get_size(signal);
    for (gsize from = 0; from < total; from += size)
        gst_app_src_push_buffer(GST_APP_SRC(source), cut(signal, from, MIN(size, total - from)));
    gst_app_src_end_of_stream(GST_APP_SRC(source));
}

/* After every sixth field it notes the status and selects the next input. */
static GstPadProbeReturn step_source(GstPad *pad, GstPadProbeInfo *info, gpointer user_data)
{
    GArray *flags = user_data;
    GstElement *chip = GST_PAD_PARENT(pad);
    const guint8 value = (guint8)chip_register(chip, 0x05);
    g_array_append_val(flags, value);
    g_autofree char *setting = g_strdup_printf("SOURCE=%u", flags->len / 6 % 4);
    g_object_set(chip, "registers", setting, NULL);
    return GST_PAD_PROBE_OK;
}

GST_START_TEST(source_selects_among_three_inputs)
{
    g_autoptr(GstElement) pipeline =
        run_parse("appsrc name=a ! chip.vin_1 appsrc name=b ! chip.vin_2 "
                  "tmc2072 name=chip ! appsink name=out");
    g_autoptr(GstElement) chip = gst_bin_get_by_name(GST_BIN(pipeline), "chip");
    g_autoptr(GstPad) pad = gst_element_get_static_pad(chip, "src");
    g_autoptr(GArray) flags = g_array_new(FALSE, FALSE, 1);
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, step_source, flags, NULL);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    feed(pipeline, "a", colour, 100000);
    feed(pipeline, "b", grey, 77778);
    g_autoptr(GPtrArray) samples = run_collect(pipeline);
    ck_assert_uint_eq(samples->len, FIELDS);
    ck_assert_uint_eq(flags->data[5] & 0xe0, 0xc0);
    /* The inputs are in step, so lock is kept and only the burst goes. */
    for (int field = 6; field < 12; field++) {
        ck_assert_uint_eq(flags->data[field] & 0x20, 0);
        assert_time(gst_sample_get_buffer(samples->pdata[field]), field_time((guint64)field));
    }
    ck_assert_uint_eq(flags->data[11] & 0xe0, 0x00);
    ck_assert_uint_eq(flags->data[17] & 0xe0, 0x20);
    ck_assert_uint_eq(flags->data[23] & 0xe0, 0x20);

    g_autoptr(GstPad) third = gst_element_request_pad_simple(chip, "vin_%u");
    ck_assert_str_eq(GST_PAD_NAME(third), "vin_3");
    fail_if(gst_element_request_pad_simple(chip, "vin_%u"));
}
GST_END_TEST

static gboolean pulse(GstElement *chip, gboolean rw, gboolean a0, gboolean d0)
{
    gboolean level = FALSE, after = FALSE;
    g_signal_emit_by_name(chip, "bus-pins", FALSE, rw, a0, d0, &level);
    g_signal_emit_by_name(chip, "bus-pins", TRUE, rw, a0, d0, &after);
    return level;
}

GST_START_TEST(firmware_drives_the_one_bit_port)
{
    GstHarness *harness = chip_harness("tmc22071a", "vin_3", CAPS);
    ck_assert_int_eq(chip_register(harness->element, 0), 0x100030481000001);
    const guint64 control =
        0x130483000103; /* NTSC at 13.5 MHz from input 3, and measure the gain */
    for (int bit = 46; bit >= 0; bit--)
        pulse(harness->element, FALSE, bit == 0, control >> bit & 1);
    ck_assert_int_eq(chip_stat(harness->element, "AGC"), 1);
    push_fields(harness, 0, 6);
    chip_assert_caps(harness, "video/x-cvbs, sample-rate=13500000/1");
    guint64 read = 0;
    pulse(harness->element, TRUE, TRUE, FALSE);
    for (int bit = 58; bit >= 0; bit--)
        read = read << 1 | (guint64)pulse(harness->element, TRUE, FALSE, FALSE);
    ck_assert_uint_eq(read, 0x3c930481000103);
    chip_harness_free(harness);
}
GST_END_TEST

GST_START_TEST(firmware_drives_the_two_wires)
{
    g_autoptr(GstElement) chip = run_parse("tmc2072 address=0x45");
    ck_assert_int_eq(CHIP_BUS_SEND(chip, 0x80, 0x02), 0);
    ck_assert_int_eq(CHIP_BUS_SEND(chip, 0x8a, 0x02), 2);
    g_signal_emit_by_name(chip, "bus-stop");
    gboolean level = FALSE;
    g_signal_emit_by_name(chip, "bus-pins", TRUE, FALSE, &level);
    /* The address for reading, and then SDA is left high. */
    const guint sent = 0x8b << 10 | 0x3ff;
    guint seen = 0;
    for (int bit = 17; bit >= 0; bit--) {
        g_signal_emit_by_name(chip, "bus-pins", FALSE, sent >> bit & 1, &level);
        g_signal_emit_by_name(chip, "bus-pins", TRUE, sent >> bit & 1, &level);
        seen = seen << 1 | (guint)level;
    }
    ck_assert_uint_eq(seen, 0x8b << 10 | 0x72 << 1 | 1);
}
GST_END_TEST

GST_START_TEST(a_bad_setting_while_playing_changes_nothing)
{
    GstHarness *harness = chip_harness("tmc2072", "vin_1", CAPS);
    g_object_set(harness->element, "registers", "ST=3,LEAD_LAG=256", NULL);
    chip_assert_message(harness->element, GST_MESSAGE_WARNING, "LEAD_LAG=VALUE");
    ck_assert_int_eq(chip_stat(harness->element, "ST"), 0);
    gst_harness_set_src_caps_str(harness, "video/x-cvbs, format=S16LE, sample-rate=48000/1");
    push_fields(harness, 0, 1);
    chip_assert_message(harness->element, GST_MESSAGE_ERROR, "rate");
    chip_harness_free(harness);
}
GST_END_TEST

static Suite *digitizer_chips_suite(void)
{
    Suite *suite = suite_create("digitizer chips");
    TCase *tests = tcase_create("general");
    suite_add_tcase(suite, tests);
    tcase_add_unchecked_fixture(tests, make_signals, free_signals);
    tcase_add_test(tests, fields_are_timed_flushed_and_drained);
    tcase_add_test(tests, any_chunking_gives_the_same_output);
    tcase_add_test(tests, caps_follow_the_registers_and_downstream);
    tcase_add_test(tests, a_gap_is_silence);
    tcase_add_test(tests, source_selects_among_three_inputs);
    tcase_add_test(tests, firmware_drives_the_one_bit_port);
    tcase_add_test(tests, firmware_drives_the_two_wires);
    tcase_add_test(tests, a_bad_setting_while_playing_changes_nothing);
    return suite;
}

GST_CHECK_MAIN(digitizer_chips)
